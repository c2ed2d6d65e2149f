//! One instruction in one calling context of the sparse engine, as a rule sees it.

use pellucid_flow::{Guards, Kinds, ObjectId, ObjectView, Place, Run, Sorts, Value};
use pellucid_ir::{Key, Location, Name, Op, Site};
use pellucid_points_to::Token;

use crate::trail::Trail;
use crate::{Context, Finding, Rule, Severity};

/// How many calls that lead to a step are looked at.
const LONGEST_CHAIN: usize = 40;

pub(crate) struct Step<'a> {
    pub context: &'a Context<'a>,
    pub run: &'a Run<'a>,
    pub place: Place,
    pub guards: &'a Guards<'a>,
}

/// An operand of which no value will do.
pub(crate) struct Fault {
    pub operand: Place,
    pub value: Value,
    /// The witness search has found no guard that may keep the value away.
    pub is_trusted: bool,
}

impl Fault {
    /// The object of a read that finds nothing.
    pub fn of_object(run: &Run, object: Place) -> Fault {
        Fault { operand: object, value: run.value(object).only(!(Kinds::NULLISH | Kinds::INEXACT)), is_trusted: true }
    }
}

impl<'a> Step<'a> {
    pub fn op(&self) -> &'a Op {
        self.run.op(self.place)
    }

    pub fn site(&self) -> Site {
        self.run.site(self.place)
    }

    pub fn value(&self, operand: pellucid_ir::Value) -> &'a Value {
        self.run.value(self.place.at(operand))
    }

    /// The instruction that makes an object.
    pub fn origin_of(&self, object: ObjectId) -> Option<Site> {
        match self.run.view(object) {
            ObjectView::Ambient(token) => self.context.facts.origin(token),
            ObjectView::Local { origin, .. } => Some(origin),
        }
    }

    /// What stands for an object in the points-to analysis.
    pub fn tokens_of(&self, object: ObjectId) -> Vec<Token> {
        match self.run.view(object) {
            ObjectView::Ambient(token) => vec![token],
            ObjectView::Local { origin, .. } => self.context.facts.tokens(origin),
        }
    }

    pub fn location(&self) -> Location {
        self.context.program.location(self.site())
    }

    /// The fault to report, if each value of `operand` is of the `bad` kinds or is a bad object, and one can get here.
    pub fn fault(&self, operand: pellucid_ir::Value, bad: Kinds, is_bad: impl Fn(ObjectId) -> bool) -> Option<Fault> {
        let all = self.value(operand);
        let value = all.only(!Kinds::INEXACT);
        if value.is_bottom()
            || value.kinds().intersects(!(bad | Kinds::OBJECT))
            || !all.objects().iter().all(|&it| is_bad(it))
        {
            return None;
        }
        let operand = self.place.at(operand);
        let passage = self.guards.passage(self.site(), operand.value, self.sorts(&value))?;
        if passage.is_inspected && self.is_conditional() || !self.is_context_real() {
            return None;
        }
        // Whoever leaves something out has usually also seen to whatever keeps it from being used.
        let is_from_elsewhere =
            passage.is_input || all.kinds().contains(Kinds::INEXACT) || !self.run.is_root(self.place.frame);
        let is_missing =
            Kinds::NULLISH.contains(value.kinds()) && (passage.is_input || self.missing_property(operand).is_none());
        let is_guarded = passage.is_conditional && self.is_conditional() && is_missing && is_from_elsewhere;
        let read = self.missing_property(operand);
        if read.is_some_and(|(_, name)| self.context.is_supplied_unseen(name)) {
            return None;
        }
        let is_guessed = read.is_some_and(|(object, name)| self.is_guessed(object, name));
        let fault = Fault { operand, value, is_trusted: !is_guarded && !is_guessed };
        (!self.is_turned_away(&fault)).then_some(fault)
    }

    /// Where a method's `this` is a guess, a name that the program defines may be on the real one. And a primitive
    /// that shares a place with other values may go with a flag that keeps it from here.
    fn is_guessed(&self, object: Place, name: Name) -> bool {
        let (context, site) = (self.context, self.run.site(object));
        let value = self.run.value(object);
        let is_of_other_kind =
            value.objects().is_empty() && context.is_passed_in(site) && context.facts.all_tokens(site).len() > 1;
        let is_of_other_class = context.is_this(site) && !context.vocabulary.writes(name).is_empty();
        value.kinds().contains(Kinds::INEXACT) && is_of_other_class
            || is_of_other_kind && context.vocabulary.is_defined(name)
            || context.is_guessed_receiver(site, name)
    }

    /// Whether a call that passes the value on is made only after a look at it.
    fn is_turned_away(&self, fault: &Fault) -> bool {
        let trail = Trail::new(self, fault);
        let is_inspected = |(call, operand): (Site, pellucid_ir::Value), value: &Value| {
            self.guards.passage(call, operand, self.sorts(value)).is_none_or(|passage| passage.is_inspected)
        };
        trail.handovers.iter().any(|&handover| is_inspected(handover, &fault.value))
            || trail.places.last().is_some_and(|&read| self.is_ruled_out(read))
    }

    /// Whether `read` finds nothing on an object that some test on its way may have turned away.
    pub fn is_ruled_out(&self, read: Place) -> bool {
        let is_seen_here =
            |object: Place| !self.run.value(object).kinds().contains(Kinds::INEXACT) && self.run.is_root(object.frame);
        self.missing_property(read).filter(|&(object, _)| !is_seen_here(object)).is_some_and(|(object, _)| {
            let fault = Fault::of_object(self.run, object);
            let (sorts, own) = (self.sorts(&fault.value), (self.run.site(read), object.value));
            let mut ways = Trail::new(self, &fault).handovers.into_iter().chain([own]);
            ways.any(|(site, operand)| self.guards.passage(site, operand, sorts).is_none_or(|it| it.is_inspected))
        })
    }

    fn sorts(&self, value: &Value) -> Sorts {
        let kinds = [
            (Kinds::UNDEFINED, Sorts::UNDEFINED),
            (Kinds::NULL, Sorts::NULL),
            (Kinds::TRUE, Sorts::TRUE),
            (Kinds::FALSE, Sorts::FALSE),
            (Kinds::NUMBER, Sorts::NUMBER),
            (Kinds::BIGINT, Sorts::BIGINT),
            (Kinds::STRING, Sorts::STRING),
            (Kinds::SYMBOL, Sorts::SYMBOL),
            (Kinds::UNKNOWN, Sorts::all()),
        ];
        let primitives =
            kinds.into_iter().filter(|&(kinds, _)| value.kinds().intersects(kinds)).map(|(_, sorts)| sorts);
        let objects =
            value.objects().iter().map(|&it| if self.run.is_function(it) { Sorts::FUNCTION } else { Sorts::OBJECT });
        primitives.chain(objects).collect()
    }

    /// A run takes both ways at a branch that it cannot decide, so it also enters callees in ways that never occur. The
    /// witness search sees to those. This holds for a root, and for a callee that the run knows to be called.
    pub fn is_context_real(&self) -> bool {
        let is_certain = |place: Place| {
            let is_only_callee = |call: &pellucid_ir::Call| self.run.value(place.at(call.callee)).objects().len() == 1;
            let is_call = matches!(self.run.op(place), Op::Call(call) if is_only_callee(call));
            (place == self.place || is_call) && (self.run.is_root(place.frame) || !self.is_conditional_at(place))
        };
        // A model stands for any number of rounds of its callback, none included.
        self.call_chain().into_iter().all(|place| !self.run.is_in_model(place) && is_certain(place))
    }

    /// Whether a branch that the run could not decide stands between the function's start and this step.
    pub fn is_conditional(&self) -> bool {
        self.is_conditional_at(self.place)
    }

    fn is_conditional_at(&self, place: Place) -> bool {
        let function = self.run.function(place.frame);
        let mut blocks = std::iter::successors(function.blocks[function.block_of(place.value)].dominator, |&block| {
            function.blocks[block].dominator
        });
        blocks.any(|block| match function.blocks[block].exit {
            pellucid_ir::Exit::Branch { condition, .. } => {
                self.run.value(place.at(condition)).truthiness() == Kinds::BOOLEAN
            }
            _ => false,
        })
    }

    /// This step, and the calls that lead to it.
    pub fn call_chain(&self) -> Vec<Place> {
        let (mut chain, mut next) = (vec![self.place], 0);
        while next < chain.len() && chain.len() < LONGEST_CHAIN {
            let callers: Vec<Place> =
                self.run.callers(chain[next].frame).filter(|caller| !chain.contains(caller)).collect();
            chain.extend(callers);
            next += 1;
        }
        chain
    }

    /// The object and the name, if `read` finds nothing for sure.
    pub fn missing_property(&self, read: Place) -> Option<(Place, Name)> {
        let Op::Get { object, key: Key::Named(name), .. } = *self.run.op(read) else { return None };
        let lookup = self.run.lookup(read);
        (lookup.may_miss && !lookup.may_find).then_some((read.at(object), name))
    }

    /// A finding about `fault`, with the way that its value came.
    pub fn finding(
        &self,
        rule: &'static Rule,
        severity: Severity,
        at: Location,
        message: String,
        fault: &Fault,
    ) -> Finding {
        let trail = Trail::new(self, fault);
        let label = format!("this is {}", self.context.describe_value(self.run, &fault.value));
        let severity = if fault.is_trusted { severity } else { Severity::Warning };
        let omission = matches!(self.context.op(trail.origin), Op::Call(_)).then_some(trail.origin);
        let suppressed = self.context.policy(trail.handovers.iter().map(|&(call, _)| call).chain(omission));
        let finding = Finding { source: trail.source(), suppressed, ..Finding::new(rule, severity, at, message) };
        finding.labelled(label).caused_by(trail.origin).related(trail.notes(at)).trusted_if(fault.is_trusted)
    }

    /// Marks a finding about this step if a policy silences it.
    pub fn apply_policy(&self, finding: Finding) -> Finding {
        let calls: Vec<Site> = self.call_chain().into_iter().map(|place| self.run.site(place)).collect();
        Finding { suppressed: finding.suppressed.or_else(|| self.context.policy(calls.iter().copied())), ..finding }
    }
}

//! One instruction in one calling context, as a rule sees it.

use pellucid_flow::{Kinds, ObjectId, Place, Run, Value};
use pellucid_ir::{Location, Op, Site};

use crate::guards::{Guards, Subject, conditions};
use crate::trail::Trail;
use crate::{Context, Finding, Rule, Severity};

pub(crate) struct Step<'a> {
    pub context: &'a Context<'a>,
    pub run: &'a Run<'a>,
    pub place: Place,
    pub guards: &'a Guards<'a>,
}

/// An operand that will not do.
pub(crate) struct Fault {
    pub operand: Place,
    /// The part of its value that fails.
    pub value: Value,
    /// There is no other part.
    pub is_certain: bool,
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

    pub fn location(&self) -> Location {
        self.context.program.location(self.site())
    }

    /// The fault to report, if `operand` has members of the `bad` kinds or objects that are bad.
    pub fn fault(&self, operand: pellucid_ir::Value, bad: Kinds, is_bad: impl Fn(ObjectId) -> bool) -> Option<Fault> {
        let all = self.value(operand);
        let has_good_primitives = all.kinds().intersects(!(bad | Kinds::OBJECT | Kinds::INEXACT));
        let is_certain = !has_good_primitives && all.objects().iter().all(|&object| is_bad(object));
        if !is_certain && !self.context.options.strict {
            return None;
        }
        let mut value = all.only(bad | Kinds::OBJECT);
        value.retain_objects(is_bad);
        let fault = Fault { operand: self.place.at(operand), value, is_certain };
        (!fault.value.is_bottom() && !self.is_excused(&fault)).then_some(fault)
    }

    /// Whether the program shows that it reckons with this value, or the context may be one that never occurs.
    pub fn is_excused(&self, fault: &Fault) -> bool {
        let (program, site) = (self.context.program, self.site());
        let subject = Subject::of(program, self.run.site(fault.operand));
        if self.is_caught() || self.guards.is_inspected(site, subject) {
            return true;
        }
        let is_exact = fault.is_certain && !self.run.value(fault.operand).kinds().contains(Kinds::INEXACT);
        !is_exact && self.guards.is_tested(site.function, subject)
    }

    /// Whether a branch that the run could not decide stands between the function's start and this step.
    pub fn is_conditional(&self) -> bool {
        self.is_conditional_at(self.place)
    }

    pub fn is_conditional_at(&self, place: Place) -> bool {
        let function = self.run.function(place.frame);
        conditions(function, place.value).any(|condition| {
            !matches!(function.op(condition), Op::HasNext(_)) && self.run.value(place.at(condition)).truthiness() == Kinds::BOOLEAN
        })
    }

    /// By a `catch` in this function, or around a call that leads here.
    fn is_caught(&self) -> bool {
        let (mut places, mut next) = (vec![self.place], 0);
        while let Some(&place) = places.get(next) {
            if self.guards.is_caught(self.run.site(place)) {
                return true;
            }
            next += 1;
            for caller in self.run.callers(place.frame) {
                if !places.contains(&caller) {
                    places.push(caller);
                }
            }
        }
        false
    }

    /// A finding about `fault`, with the way that its value came. A merely possible one is a warning.
    pub fn finding(&self, rule: &'static Rule, severity: Severity, at: Location, message: String, fault: &Fault, trail: Trail) -> Finding {
        let verb = if fault.is_certain { "is" } else { "may be" };
        let finding = Finding::new(rule, if fault.is_certain { severity } else { Severity::Warning }, at, message);
        let label = format!("this {verb} {}", self.context.describe_value(self.run, &fault.value));
        finding.labelled(label).caused_by(trail.origin).related(trail.notes(self.context, at))
    }
}

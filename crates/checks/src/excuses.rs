//! Why a value that would fail may never get there. A run takes both ways at every branch that it
//! cannot decide, so it also sees contexts that the program rules out in ways that it cannot follow.

use pellucid_flow::{Kinds, Place, Value};
use pellucid_ir::{Element, FunctionId, Op, Site, Test};

use crate::guards::{Look, Subject, conditions};
use crate::step::{Fault, Step};
use crate::trail::Trail;

impl Step<'_> {
    /// Whether the program shows that it reckons with this value, or the context may be one that never occurs.
    pub fn is_excused(&self, fault: &Fault) -> bool {
        let (site, operand) = (self.site(), self.run.site(fault.operand));
        let subject = Subject::of(self.context.program, operand);
        // A direct test of a local has narrowed it, so what is left has not been ruled out.
        let is_narrowed = matches!(subject, Subject::Local(..));
        let is_exact = fault.is_certain && !self.run.value(fault.operand).kinds().contains(Kinds::INEXACT);
        self.is_inspected(site, operand, &fault.value)
            || !is_exact && !is_narrowed && self.guards.is_tested(site.function, subject)
            || self.is_caught()
    }

    /// Whether a branch before `site` may have turned away `bad`, a value of `operand`.
    pub fn is_inspected(&self, site: Site, operand: Site, bad: &Value) -> bool {
        let subject = Subject::of(self.context.program, operand);
        let ways = match subject {
            Subject::Local(..) if Kinds::NULLISH.contains(bad.kinds()) => &[Look::Predicate],
            // Methods look at their own fields all the time.
            Subject::Local(function, value) if matches!(self.context.op(function.at(value)), Op::This) => {
                &[Look::Direct, Look::Predicate][..]
            }
            _ => Look::ANY,
        };
        self.guards.is_inspected(site, subject, ways)
    }

    /// Whether a branch that the run could not decide stands between the function's start and this step.
    pub fn is_conditional(&self) -> bool {
        self.is_conditional_at(self.place)
    }

    fn is_conditional_at(&self, place: Place) -> bool {
        let function = self.run.function(place.frame);
        conditions(function, place.value).any(|condition| {
            !matches!(function.op(condition), Op::HasNext(_))
                && self.run.value(place.at(condition)).truthiness() == Kinds::BOOLEAN
        })
    }

    /// Whether an exception here is expected: by a `catch` in this function or around the very call of
    /// it, or by a test. A `catch` further up is there for other errors.
    fn is_caught(&self) -> bool {
        let Step { run, guards, .. } = self;
        guards.is_caught(self.site())
            || run.callers(self.place.frame).any(|caller| guards.is_caught(run.site(caller)))
            || self.call_chain().into_iter().any(|place| guards.is_expected_to_throw(run.site(place).function))
    }

    /// This step, and the calls that lead to it.
    pub fn call_chain(&self) -> Vec<Place> {
        const LONGEST: usize = 40;
        let (mut chain, mut next) = (vec![self.place], 0);
        while let Some(place) = chain.get(next).filter(|_| chain.len() < LONGEST) {
            let callers: Vec<Place> = self.run.callers(place.frame).filter(|caller| !chain.contains(caller)).collect();
            chain.extend(callers);
            next += 1;
        }
        chain
    }

    /// The excuses that take the way of the value to see.
    pub fn is_doubtful(&self, fault: &Fault, trail: &Trail) -> bool {
        if trail.is_inspected || trail.places.last().is_some_and(|&read| self.is_ruled_out(read)) {
            return true;
        }
        // A use in the very branch that has found the value missing has no excuse.
        let is_proven = matches!(
            self.run.op(fault.operand),
            Op::Narrow { test: Test::Nullish | Test::StrictEquals(_), holds: true, .. }
        );
        fault.is_certain
            && !is_proven
            && fault.value.kinds().intersects(Kinds::NULLISH)
            && (self.is_optional(trail)
                || self.is_left_out_on_purpose(fault, trail)
                || self.is_checked_by_caller(fault)
                || self.is_meant_for_another(trail.origin))
    }

    /// Whether `read` finds nothing on an object that some test on the way may have turned away.
    pub fn is_ruled_out(&self, read: Place) -> bool {
        self.missing_property(read).is_some_and(|(object, _)| {
            let fault = Fault::of_object(self.run, object);
            self.is_inspected(self.run.site(read), self.run.site(object), &fault.value)
                || Trail::new(self, &fault).is_inspected
        })
    }

    /// A value that is tested somewhere on its way is optional, and the condition under which it is
    /// used may well imply that it is there.
    fn is_optional(&self, trail: &Trail) -> bool {
        let is_tested = |&place: &Place| {
            let site = self.run.site(place);
            !matches!(self.run.op(place), Op::Constant(_))
                && self.guards.is_tested(site.function, Subject::of(self.context.program, site))
        };
        trail.places.iter().any(is_tested)
            && trail.places.iter().chain([&self.place]).any(|&place| self.is_conditional_at(place))
    }

    /// A callback gets no result beside an error. And whoever passes `null`, or leaves out an option, has
    /// usually also passed whatever keeps the callee from using it.
    fn is_left_out_on_purpose(&self, fault: &Fault, trail: &Trail) -> bool {
        let is_conditional = || {
            let mut callees =
                self.call_chain().into_iter().filter(|&place| self.run.site(place).function != trail.origin.function);
            callees.any(|place| self.is_conditional_at(place))
        };
        let is_passed = trail.places.iter().any(|&place| matches!(self.run.op(place), Op::Parameter(_)));
        match self.context.op(trail.origin) {
            Op::Call(call) if let [Element::Single(only)] = *call.arguments => {
                let name = self.context.text(self.context.program.location(trail.origin));
                let argument = name.get(call.callee_span.size() as usize..).unwrap_or_default().to_ascii_lowercase();
                argument.contains("err") || matches!(self.context.op(trail.origin.function.at(only)), Op::Caught)
            }
            Op::Constant(_) if self.is_spelled_out(trail.origin) => is_passed && is_conditional(),
            Op::Get { .. } => {
                self.run.value(fault.operand).kinds().contains(Kinds::INEXACT)
                    && trail.places.len() > 1
                    && self.is_conditional()
            }
            _ => false,
        }
    }

    /// Whether `site` is a literal `undefined` or `null`.
    pub fn is_spelled_out(&self, site: Site) -> bool {
        matches!(self.context.op(site), Op::Constant(_))
            && matches!(self.context.text(self.context.program.location(site)), "undefined" | "void 0" | "null")
    }

    /// As in `if (isList(config.format)) eachFormat(config)`.
    fn is_checked_by_caller(&self, fault: &Fault) -> bool {
        let subject = Subject::of(self.context.program, self.run.site(fault.operand));
        matches!(subject, Subject::Name(_))
            && self
                .call_chain()
                .into_iter()
                .skip(1)
                .any(|call| self.guards.is_inspected(self.run.site(call), subject, Look::ANY))
    }

    /// Whether `call` has other callees that do without the first argument that it leaves out.
    fn is_meant_for_another(&self, call: Site) -> bool {
        let Op::Call(written) = self.context.op(call) else { return false };
        let callees = || self.context.graph.edges_from(call.function).iter().filter(|edge| edge.site == call);
        let is_content = |callee: FunctionId| {
            let mut instructions = self.context.program.function(callee).instructions.iter();
            let missing = instructions
                .position(|it| matches!(it.op, Op::Parameter(at) if at as usize == written.arguments.len()));
            missing.is_none_or(|value| self.guards.is_tested(callee, Subject::Local(callee, value.into())))
        };
        callees().any(|edge| is_content(edge.callee)) && !callees().all(|edge| is_content(edge.callee))
    }
}

//! Why a value that would fail may never get there. A run takes both ways at every branch that it
//! cannot decide, so it also sees contexts that the program rules out in ways that it cannot follow.

use pellucid_flow::{Kinds, Place, Value};
use pellucid_ir::{Constant, Element, Function, FunctionId, Instruction, Location, Op, Site, Test};
use pellucid_points_to::{Kind, Token};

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
            || self.is_for_another_version()
            || self.is_entered_by_mistake()
    }

    /// A write under an unknown name makes a run mix up an object's methods, where points-to may know better.
    fn is_entered_by_mistake(&self) -> bool {
        let Step { run, context, .. } = self;
        self.call_chain().into_iter().filter(|&place| !run.is_in_model(place)).any(|place| {
            let is_mistake = |call: Place| {
                let (site, entered) = (run.site(call), run.site(place).function);
                let mut callees =
                    context.graph.edges_from(site.function).iter().filter(|edge| edge.site == site).peekable();
                matches!(run.op(call), Op::Call(written) if run.value(call.at(written.callee)).objects().len() > 1)
                    && callees.peek().is_some()
                    && callees.all(|edge| edge.callee != entered)
            };
            run.callers(place.frame).next().is_some() && run.callers(place.frame).all(is_mistake)
        })
    }

    /// As in the `else` of `if (tls.TLSSocket)`.
    fn is_for_another_version(&self) -> bool {
        let facts = self.context.facts;
        let is_built_in = |&token: &Token| facts.is_function(token) && matches!(facts.kind(token), Kind::Host(_));
        let is_feature =
            |test| matches!(self.context.op(test), Op::Get { .. }) && facts.tokens(test).iter().any(is_built_in);
        self.guards
            .outwards(self.site())
            .any(|site| self.guards.follows(site, |test, holds| !holds && is_feature(site.function.at(test))))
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
        if trail.places.iter().any(|&place| self.is_vouched_for(place)) {
            return true;
        }
        // A use in the very branch that has found the value missing has no excuse.
        let is_proven = match *self.run.op(fault.operand) {
            // It is only equal to what may be missing, which says nothing of what the program expects.
            Op::Narrow { value, test: Test::StrictEquals(other), holds: true }
                if !matches!(self.run.op(fault.operand.at(other)), Op::Constant(_))
                    && self
                        .run
                        .value(fault.operand.at(value))
                        .kinds()
                        .intersects(!(Kinds::NULLISH | Kinds::INEXACT)) =>
            {
                return true;
            }
            Op::Narrow { test: Test::Nullish | Test::StrictEquals(_), holds, .. } => holds,
            _ => false,
        };
        fault.is_certain
            && !is_proven
            && fault.value.kinds().intersects(Kinds::NULLISH)
            && (self.is_optional(trail)
                || self.is_left_out_on_purpose(fault, trail)
                || self.is_checked_by_caller(fault)
                || self.is_meant_for_another(trail.origin)
                || self.is_one_of_several_forms(trail)
                || self.is_switched_off(fault))
    }

    /// The result of `map.get(key)` after `map.has(key)`, or of `work()` after `isAsync(work)`.
    fn is_vouched_for(&self, place: Place) -> bool {
        let (site, program) = (self.run.site(place), self.context.program);
        let Op::Call(call) = self.run.op(place) else { return false };
        let (function, subject) =
            (self.run.function(place.frame), |value| Subject::of(program, site.function.at(value)));
        let was_asked = |asked| {
            let is_question = |test| {
                matches!(function.op(test), Op::Call(it) if it.this.map(subject) == Some(asked))
                    && function.method_name(test) == Some("has")
            };
            self.guards.follows(site, |test, holds| holds && is_question(test))
        };
        let was_judged = |callee| {
            let judged = Subject::of(program, program.definition(site.function.at(callee)));
            self.guards.outwards(site).any(|site| self.guards.is_inspected(site, judged, &[Look::Predicate]))
        };
        match (function.method_name(place.value), call.this) {
            (Some("get"), Some(map)) => was_asked(subject(map)),
            (Some("call" | "apply"), Some(callee)) => was_judged(callee),
            (method, _) => method.is_none() && was_judged(call.callee),
        }
    }

    /// A call that leaves out several arguments, or `this` where its neighbour gives one, takes another way through its callee.
    fn is_one_of_several_forms(&self, trail: &Trail) -> bool {
        let (Op::Call(call), Some(&input), origin) = (self.context.op(trail.origin), trail.places.last(), trail.origin)
        else {
            return false;
        };
        let callee = self.run.site(input).function;
        let written = |span| self.context.text(Location { module: origin.function.module, span });
        let gives_this = |other: &Instruction| matches!(&other.op, Op::Call(other) if matches!(written(other.callee_span).strip_prefix(written(call.callee_span)), Some(".call" | ".apply")));
        self.is_conditional()
            && match self.run.op(input) {
                Op::Parameter(_) => {
                    call.arguments.len() + 1 < self.context.program.function(callee).parameter_count as usize
                        && !call.arguments.is_empty()
                }
                Op::This => self.context.program.function(origin.function).instructions.iter().any(gives_this),
                _ => false,
            }
    }

    /// A variable that nothing sets, behind a flag: a bundler has taken a feature out.
    fn is_switched_off(&self, fault: &Fault) -> bool {
        let (&Op::ReadCell(cell), function) = (self.run.op(fault.operand), self.run.function(self.place.frame)) else {
            return false;
        };
        let sets = |function: &Function| {
            function.instructions.iter().any(|it| matches!(it.op, Op::WriteCell(other, value) if other == cell && !matches!(function.op(value), Op::Constant(Constant::Undefined))))
        };
        conditions(function, self.place.value).any(|test| matches!(function.op(test), Op::ReadCell(_) | Op::Get { .. }))
            && self.is_conditional()
            && !self.context.program.functions_of(self.site().function.module).any(|(_, function)| sets(function))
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
                || matches!(self.run.op(place), Op::Parameter(_)) && self.guards.is_tested_inside(site)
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

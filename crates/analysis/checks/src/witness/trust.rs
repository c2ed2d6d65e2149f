//! Which witnesses are shown by default, which only under `--strict`, and which not at all.

use pellucid_flow::{Branch, Cause, Evidence, Failure, Usage};
use pellucid_ir::{Element, Function, FunctionId, FunctionIndex, Instruction, Key, Name, Op, Site, UnaryOp};
use pellucid_points_to::Kind;

use crate::{Consumers, Context};

/// How many operators and calls of a condition are looked through.
const DEEPEST_CONDITION: u8 = 3;

/// Each call on the way may have been resolved too loosely.
const MOST_CALLS: usize = 3;

impl Context<'_> {
    /// Whether this kind of witness is right often enough to show by default: docs/benchmarks.md has the measurements.
    /// Gives `None` if it is not worth showing at all.
    pub(super) fn is_trusted(&self, failure: &Failure) -> Option<bool> {
        let Failure { evidence, at, .. } = failure;
        if !at.usage.throws() {
            return self.is_conversion_unmeant(failure).then_some(failure.is_certain && failure.calls.is_empty());
        }
        if self.is_asked_twice(evidence)
            || self.is_shown_to_predicate(failure)
            || matches!(evidence.cause, Cause::Absent(name) if self.is_supplied_unseen(name))
        {
            return None;
        }
        let is_strong = match evidence.cause {
            _ if failure.calls.len() > MOST_CALLS || self.follows_look_at_error(failure) => false,
            Cause::MissingArgument | Cause::MissingReceiver if self.is_resolved_loosely(failure) => false,
            // A test may take success for granted, since it is meant to fail otherwise.
            _ if self.relies_on_success(failure) => false,
            // An empty default only puts off the error of a caller that leaves out what is required.
            Cause::Absent(_) if !evidence.branches.is_empty() && self.is_empty_default(evidence.origin) => false,
            Cause::Tested => self.is_belief_founded(failure)? || failure.is_certain,
            Cause::MissingReceiver => {
                !self.program.function(at.site.function).name.is_some_and(|method| self.is_rebound(method))
            }
            Cause::OptionalChain => evidence.branches.len() <= 1,
            Cause::Search => self.is_search_open_ended(evidence),
            Cause::TableEntry => self.is_key_from_host(evidence) || self.is_usually_tested(evidence),
            Cause::Literal | Cause::NoResult if self.is_from_stub(evidence) => false,
            _ => !evidence.rests_on_state || self.is_usually_tested(evidence) || self.is_bail_out(failure),
        };
        // A caller that leaves an argument out can hardly answer for the state of the callee's object.
        let is_excused = |it: &Branch| evidence.cause == Cause::MissingArgument && self.tests_state(it.condition);
        let is_plain = failure.assumptions.iter().all(is_excused) && !failure.has_rivals && !evidence.is_by_default;
        (is_strong || is_plain).then_some(is_strong && is_plain)
    }

    /// Whether the call that gives the value runs only after another call of that function has given something.
    fn is_asked_twice(&self, evidence: &Evidence) -> bool {
        let Some(&call) = evidence.returns.last() else { return false };
        let (function, callee) = (self.program.function(call.function), |site| self.graph.edges_at(site).next());
        function.conditions(call.value).any(|(condition, holds)| {
            let tested = function.presence_test(condition).filter(|&(_, when_missing)| when_missing != holds);
            let earlier = tested.and_then(|(subject, _)| callee(call.function.at(subject)));
            earlier.zip(callee(call)).is_some_and(|(earlier, later)| earlier.callee == later.callee)
        })
    }

    /// Whether a branch on the way to the value asks a function about the variable that holds it.
    fn is_shown_to_predicate(&self, Failure { evidence, at, .. }: &Failure) -> bool {
        let function = self.program.function(at.operand.function);
        let is_operand = |argument| {
            function.unnarrowed(argument) == function.unnarrowed(at.operand.value)
                || matches!(
                    (function.op(argument), function.op(function.unnarrowed(at.operand.value))),
                    (Op::ReadCell(one), Op::ReadCell(other)) if one == other
                )
        };
        evidence.branches.iter().filter(|it| it.holds && it.condition.function == at.operand.function).any(
            |branch| matches!(self.op(branch.condition), Op::Call(call) if call.argument(0).is_some_and(is_operand)),
        )
    }

    /// Whether the call that leaves something out takes its callee from under a computed key, or calls a method as a
    /// plain function with too few arguments. Points-to mixes up what is stored in lists and tables.
    fn is_resolved_loosely(&self, Failure { evidence, at, .. }: &Failure) -> bool {
        let Op::Call(call) = self.op(evidence.origin) else { return false };
        let callee = self.program.definition(evidence.origin.function.at(call.callee));
        let is_method = || self.members.is_method(at.site.function) && call.this.is_none();
        matches!(self.op(callee), Op::Get { key: Key::Computed(_), .. })
            || is_method() && (evidence.cause == Cause::MissingArgument || !self.is_closed(callee))
    }

    /// Whether a callback first hands its error to something like `assert.ifError`, which is there to stop it.
    fn follows_look_at_error(&self, Failure { at, calls, .. }: &Failure) -> bool {
        let Some(root) = self.roots(at.operand).pop().filter(|_| !calls.is_empty()) else { return false };
        let function = self.program.function(root.function);
        let is_error = |value| matches!(function.op(value), Op::Parameter(0));
        let takes_error = |op: &Op| matches!(op, Op::Call(call) if call.argument(0).is_some_and(is_error));
        matches!(self.op(root), Op::Parameter(1..))
            && function.name.is_none()
            && function.blocks[Function::ENTRY].values().any(|value| takes_error(function.op(value)))
    }

    fn relies_on_success(&self, Failure { at, calls, is_certain, .. }: &Failure) -> bool {
        (!is_certain || !calls.is_empty()) && self.is_in_test(at.site)
    }

    fn is_empty_default(&self, object: Site) -> bool {
        matches!(self.op(object), Op::NewObject) && self.text(self.program.location(object)).len() == "{}".len()
    }

    /// Whether the callee gives up for a reason that lies outside its arguments, and without the result that callers
    /// count on. A `return null` is taken for part of a contract, unless it stands in for a promise.
    fn is_bail_out(&self, Failure { evidence, at, calls, .. }: &Failure) -> bool {
        let is_chained = matches!(at.usage, Usage::Read(Key::Named(name)) if matches!(name.as_str(), "then" | "catch"));
        let is_bare = evidence.cause == Cause::NoResult && self.last_before_end(evidence.origin).is_none();
        let inside = evidence.branches.iter().rfind(|it| it.condition.function == evidence.origin.function);
        let is_for_state = || inside.is_some_and(|it| !self.depends_on_input(it.condition, DEEPEST_CONDITION));
        evidence.returns.len() == 1
            && calls.is_empty()
            && (is_bare && is_for_state() || is_chained && evidence.cause == Cause::Literal)
    }

    fn depends_on_input(&self, value: Site, depth: u8) -> bool {
        let mut is_input = self.is_passed_in(value);
        if let Some(depth) = depth.checked_sub(1).filter(|_| !matches!(self.op(value), Op::Phi(_))) {
            self.op(value).for_each_operand(|it| is_input |= self.depends_on_input(value.function.at(it), depth));
        }
        is_input
    }

    /// Whether a condition asks for something that the method's object holds.
    fn tests_state(&self, condition: Site) -> bool {
        let subject = self.program.function(condition.function).presence_test(condition.value);
        let access = subject.and_then(|(subject, _)| self.program.access(condition.function.at(subject)));
        access.is_some_and(|(object, _)| self.is_this(object))
    }

    /// Whether most other calls of the function that gives the value ask if it is there.
    fn is_usually_tested(&self, evidence: &Evidence) -> bool {
        let Some(&call) = evidence.returns.last() else { return false };
        let Op::Call(written) = self.op(call) else { return false };
        let is_constant = |argument: &Element| {
            argument.value().is_some_and(|it| matches!(self.op(call.function.at(it)), Op::Constant(_)))
        };
        // A caller that spells out its arguments knows what it asks for.
        if written.arguments.iter().any(is_constant) {
            return false;
        }
        let others = self
            .graph
            .edges_at(call)
            .take(1)
            .flat_map(|edge| self.graph.edges_to(edge.callee))
            .filter(|it| it.site != call);
        let consumers: Vec<Consumers> = others.map(|edge| self.consumers(edge.site)).collect();
        let count = |wanted: Consumers| consumers.iter().filter(|it| it.contains(wanted)).count();
        count(Consumers::TESTED) > 2 * count(Consumers::REQUIRED)
    }

    /// Nothing throws, so the value must be one that nobody has written down or tested.
    fn is_conversion_unmeant(&self, failure: &Failure) -> bool {
        let is_spelled_out =
            matches!(self.op(failure.at.operand), Op::Constant(_)) && self.is_spelled_out(failure.at.operand);
        matches!(
            failure.evidence.cause,
            Cause::Unassigned | Cause::NoResult | Cause::MissingArgument | Cause::Absent(_)
        ) && failure.assumptions.is_empty()
            && !failure.evidence.is_by_default
            && !is_spelled_out
            && !self.consumers(failure.at.site).contains(Consumers::TESTED)
    }

    /// Whether a constant stands in the source, rather than for a variable that is declared without a value.
    pub fn is_spelled_out(&self, site: Site) -> bool {
        let (value, location) = (self.op(site), self.program.location(site));
        let function = self.program.function(site.function);
        let is_inside = |user: &Instruction| {
            let mut is_operand = false;
            user.op.for_each_operand(|operand| is_operand |= operand == site.value);
            is_operand && user.span.contains_inclusive(location.span)
        };
        matches!(value, Op::Constant(_)) && function.instructions[site.value..].iter().take(40).any(is_inside)
    }

    /// Whether the program's test is more than a habit. Gives `None` if every value that gets there is known to pass
    /// it.
    fn is_belief_founded(&self, failure: &Failure) -> Option<bool> {
        let test = failure.evidence.origin;
        let (subject, _) = self.program.function(test.function).presence_test(test.value)?;
        let mut kinds = self.facts.all_tokens(test.function.at(subject)).into_iter().map(|it| self.facts.kind(it));
        let may_be_missing = kinds.any(|kind| matches!(kind, Kind::Undefined | Kind::Null | Kind::Unknown));
        let definition = self.program.definition(test.function.at(subject));
        if self.program.access(definition).is_none() && !may_be_missing {
            return None;
        }
        let is_of_primitives = |name: Name| {
            let prototypes = ["String.prototype", "Number.prototype"].map(pellucid_hosts::shape_named);
            prototypes.into_iter().flatten().any(|shape| shape.get().find(name.as_str()).is_some())
        };
        // A test of a string or a number may be meant for an empty one or a zero.
        let is_for_emptiness = subject == test.value
            && matches!(failure.at.usage, Usage::Read(Key::Named(name)) if is_of_primitives(name));
        Some(failure.calls.is_empty() && !is_for_emptiness && self.is_optional_parameter(definition, test))
    }

    /// Where only outsiders call a function, its own tests are all that says what they may pass. Where the program
    /// calls it, a test in passing, such as `a?.b` or `a && b`, is mostly there just in case.
    fn is_optional_parameter(&self, parameter: Site, test: Site) -> bool {
        let (id, function) = (parameter.function, self.program.function(parameter.function));
        if !matches!(self.op(parameter), Op::Parameter(_)) {
            return false;
        }
        if self.facts.has_escaped(id) {
            return function.name.is_some() && self.graph.edges_to(id).len() == 0;
        }
        let is_result = |op: &Op| match op {
            Op::Phi(operands) => operands.iter().any(|&(_, it)| function.unnarrowed(it) == parameter.value),
            _ => false,
        };
        let is_in_passing = matches!(self.op(test), Op::Unary(UnaryOp::IsNullish, _))
            || function.instructions.iter().any(|it| is_result(&it.op));
        let mut kinds = self.facts.tokens(parameter).into_iter().map(|token| self.facts.kind(token));
        !is_in_passing && kinds.any(|kind| matches!(kind, Kind::Undefined | Kind::Null | Kind::Unknown))
    }

    /// Whether a search goes through a list that the source spells out, for something that it does not.
    fn is_search_open_ended(&self, evidence: &Evidence) -> bool {
        let Op::Call(call) = self.op(evidence.origin) else { return false };
        let definition = |value| self.op(self.program.definition(evidence.origin.function.at(value)));
        let is_listed =
            call.this.is_some_and(|list| matches!(definition(list), Op::NewArray(items) if !items.is_empty()));
        let takes_input = |test: FunctionIndex| {
            let id = FunctionId { index: test, ..evidence.origin.function };
            let mut values = self.program.function(id).instructions.iter_enumerated();
            values.any(|(value, it)| matches!(it.op, Op::ReadCell(_)) && self.is_passed_in(id.at(value)))
        };
        is_listed && matches!(call.argument(0).map(definition), Some(&Op::Closure(test)) if takes_input(test))
    }

    /// Whether the function that looks up an entry is asked for one that the host supplies, such as a word of the
    /// command line.
    fn is_key_from_host(&self, evidence: &Evidence) -> bool {
        let Some((&call, Op::Call(written))) = evidence.returns.last().map(|call| (call, self.op(*call))) else {
            return false;
        };
        let mut roots = written.argument(0).into_iter().flat_map(|key| self.roots(call.function.at(key)));
        roots.any(|root| {
            matches!(self.op(root), Op::ReadGlobal { .. })
                && self
                    .facts
                    .tokens(root)
                    .iter()
                    .any(|&it| matches!(self.facts.kind(it), Kind::Host(_) | Kind::Instance(_)))
        })
    }

    /// Whether the value is the result of a method with no body to speak of, which is there to be overridden.
    fn is_from_stub(&self, evidence: &Evidence) -> bool {
        let function = self.program.function(evidence.origin.function);
        let is_method = evidence
            .returns
            .first()
            .is_some_and(|&call| matches!(self.op(call), Op::Call(call) if call.this.is_some()));
        is_method && function.instructions.iter().all(|it| matches!(it.op, Op::Constant(_) | Op::Parameter(_)))
    }
}

//! Turns the failures that the witness search has found into findings, and tells each as a person would.

use pellucid_flow::{Branch, Cause, Evidence, Failure, Sorts, Usage};
use pellucid_ir::{Constant, Exit, FunctionKind, Key, Location, Op, Site};
use pellucid_points_to::Kind;

use crate::rules::{absent_property, bad_argument, not_callable, null_access, suspicious_conversion};
use crate::{Consumers, Context, Finding, Related, Severity};

/// More notes would bury the finding.
const MOST_BRANCHES: usize = 2;

impl Context<'_> {
    pub fn finding_for(&self, failure: &Failure) -> Option<Finding> {
        let Failure { evidence, at, .. } = failure;
        let is_trusted = self.is_trusted(failure)?;
        let is_certain = failure.is_certain && !failure.has_rivals;
        let what = describe(failure.sorts, at.usage);

        let (rule, location, message) = match (evidence.cause, at.usage) {
            (Cause::Absent(name), _) if self.program.access(at.operand).is_some_and(|(_, read)| read == name) => {
                let what = self.describe_tokens(&self.facts.tokens(evidence.origin));
                let state = if self.vocabulary.writes(name).is_empty() { "does not exist" } else { "is not yet set" };
                let location = self.program.key_location(at.operand, name.spelling());
                (&absent_property::RULE, location, format!("`{name}` {state} on {what}"))
            }
            (_, Usage::Call | Usage::Construct) => {
                let (location, message) = not_callable::complaint(self, at.site, is_certain)?;
                (&not_callable::RULE, location, message)
            }
            (_, Usage::Argument(position)) => {
                (&bad_argument::RULE, self.program.location(at.site), bad_argument::complaint(self, at.site, position)?)
            }
            (_, Usage::Text | Usage::Arithmetic) => {
                let message = suspicious_conversion::complaint(at.usage, is_certain).to_owned();
                (&suspicious_conversion::RULE, self.program.location(at.site), message)
            }
            (_, usage) => {
                (&null_access::RULE, self.program.location(at.site), null_access::complaint(usage, what, is_certain))
            }
        };

        // A use in a package is none of the user's code, so the call that leads there stands for it.
        let own = failure.calls.iter().rev().find(|call| self.is_own(call.function.module));
        let shown = if self.is_own(location.module) { location } else { self.head_of(*own?) };
        let severity = if is_certain && at.usage.throws() { Severity::Error } else { Severity::Warning };
        let mut notes = self.narrate(failure);
        notes.extend((shown != location).then(|| Related { location, message: "it fails here".to_owned() }));
        let source = notes.first().cloned().filter(|_| evidence.cause == Cause::NoResult && is_certain);
        notes.retain(|note| note.location.module != shown.module || !shown.span.contains_inclusive(note.location.span));

        let sites = failure.calls.iter().copied().chain([at.site]);
        let mut finding = Finding { source, ..Finding::new(rule, severity, shown, message) }
            .labelled(format!("this {} {what}", if is_certain { "is" } else { "may be" }))
            .related(notes)
            .caused_by(if matches!(evidence.cause, Cause::Absent(_)) { at.operand } else { evidence.origin })
            .trusted_if(is_trusted);
        finding.suppressed = self.policy(sites);
        if std::env::var_os("WHY").is_some() {
            finding.message += &format!(
                " [{:?} assume={} default={} rivals={} calls={} returns={} use={}]",
                evidence.cause,
                failure.assumptions.len(),
                evidence.is_by_default.to_string() + if evidence.rests_on_state { "S" } else { "" },
                failure.has_rivals,
                failure.calls.len(),
                evidence.returns.len(),
                at.usage.throws()
            );
        }
        Some(finding)
    }

    /// Whether this kind of witness is right often enough to show by default: docs/benchmarks.md has the measurements.
    /// Gives `None` if it is not worth showing at all.
    fn is_trusted(&self, failure: &Failure) -> Option<bool> {
        let Failure { evidence, at, .. } = failure;
        if !at.usage.throws() {
            return self.is_conversion_unmeant(failure).then_some(failure.is_certain && failure.calls.is_empty());
        }
        let is_strong = match evidence.cause {
            Cause::Tested => self.is_belief_founded(failure)? || failure.is_certain,
            Cause::Search => self.is_search_open_ended(evidence),
            Cause::TableEntry => self.is_key_from_host(evidence) || self.is_usually_tested(evidence),
            Cause::Literal | Cause::NoResult if self.is_from_stub(evidence) => false,
            _ => !evidence.rests_on_state || self.is_usually_tested(evidence),
        };
        let is_plain = failure.assumptions.is_empty() && !failure.has_rivals && !evidence.is_by_default;
        (is_strong || is_plain).then_some(is_strong && is_plain)
    }

    /// Whether most other calls of the function that gives the value ask if it is there.
    fn is_usually_tested(&self, evidence: &Evidence) -> bool {
        let Some(&call) = evidence.returns.last() else { return false };
        let Op::Call(written) = self.op(call) else { return false };
        let is_constant = |argument: &pellucid_ir::Element| {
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
        let is_inside = |user: &pellucid_ir::Instruction| {
            let mut is_operand = false;
            user.op.for_each_operand(|operand| is_operand |= operand == site.value);
            is_operand && user.span.contains_inclusive(location.span)
        };
        matches!(value, Op::Constant(_)) && function.instructions[site.value..].iter().take(40).any(is_inside)
    }

    /// Whether the program's test is more than a habit: the program itself passes nothing there, or outside code may.
    /// Gives `None` if every value that gets there is known to pass it.
    fn is_belief_founded(&self, failure: &Failure) -> Option<bool> {
        let test = failure.evidence.origin;
        let (subject, _) = self.program.function(test.function).presence_test(test.value)?;
        let kinds: Vec<Kind> =
            self.facts.all_tokens(test.function.at(subject)).into_iter().map(|it| self.facts.kind(it)).collect();
        let definition = self.program.definition(test.function.at(subject));
        let has_missing = kinds.iter().any(|kind| matches!(kind, Kind::Undefined | Kind::Null));
        if self.program.access(definition).is_none() && !has_missing && !kinds.contains(&Kind::Unknown) {
            return None;
        }
        let root = self.program.access(definition).map_or(definition, |(object, _)| self.program.definition(object));
        let is_passed_in = matches!(self.op(root), Op::Parameter(_)) && self.facts.has_escaped(root.function);
        let is_of_primitives = |name: pellucid_ir::Name| {
            let prototypes =
                ["String.prototype", "Number.prototype"].into_iter().filter_map(pellucid_hosts::shape_named);
            prototypes.into_iter().any(|shape| shape.get().find(name.as_str()).is_some())
        };
        // A test of a string or a number may be meant for an empty one or a zero.
        let is_for_emptiness = subject == test.value
            && matches!(failure.at.usage, Usage::Read(Key::Named(name)) if is_of_primitives(name));
        Some(failure.calls.is_empty() && !is_for_emptiness && (is_passed_in || has_missing && root == definition))
    }

    /// Whether a search goes through a list that the source spells out, for something that it does not.
    fn is_search_open_ended(&self, evidence: &Evidence) -> bool {
        let Op::Call(call) = self.op(evidence.origin) else { return false };
        let definition = |value| self.op(self.program.definition(evidence.origin.function.at(value)));
        let is_listed =
            call.this.is_some_and(|list| matches!(definition(list), Op::NewArray(items) if !items.is_empty()));
        let takes_input = |test: pellucid_ir::FunctionIndex| {
            let id = pellucid_ir::FunctionId { index: test, ..evidence.origin.function };
            let mut values = self.program.function(id).instructions.iter_enumerated();
            values.any(|(value, it)| matches!(it.op, Op::ReadCell(_)) && self.is_passed_in(id.at(value)))
        };
        is_listed && matches!(call.argument(0).map(definition), Some(&Op::Closure(test)) if takes_input(test))
    }

    /// Whether the function that looks up an entry is asked for one that the host supplies, such as a word of the command
    /// line.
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

    /// Where the value arises, the branches taken, and the calls on the way to its use.
    fn narrate(&self, failure: &Failure) -> Vec<Related> {
        let Failure { evidence, .. } = failure;
        let note = |site: Site, message: &str| Related { location: self.head_of(site), message: message.to_owned() };
        let (location, message) = self.origin_of(evidence, failure.sorts, failure.at.usage);
        let mut notes = vec![Related { location, message }];
        let nearest = evidence.branches.iter().rev().take(MOST_BRANCHES).rev();
        notes.extend(nearest.map(|&branch| self.branch_note(branch, "when")));
        let returned =
            if evidence.cause == Cause::Cleared { "this callback may run after that" } else { "it is returned here" };
        notes.extend(evidence.returns.iter().map(|&call| note(call, returned)));
        for &call in failure.calls.iter().filter(|&&call| call != evidence.origin) {
            notes.push(note(
                call,
                if matches!(self.op(call), Op::Call(_)) { "it is passed here" } else { "this function captures it" },
            ));
        }
        notes.extend(
            failure.assumptions.iter().take(MOST_BRANCHES).map(|&branch| self.branch_note(branch, "assuming that")),
        );
        notes.dedup_by_key(|note| note.location);
        notes
    }

    fn branch_note(&self, Branch { condition, holds }: Branch, lead: &str) -> Related {
        let outcome = match (self.op(condition), holds) {
            (Op::Caught, _) => "something is caught here",
            (Op::Closure(_), _) => "this function is called",
            (Op::HasNext(_), true) => "this loop runs",
            (Op::HasNext(_), false) => "this loop ends",
            (Op::Unary(pellucid_ir::UnaryOp::IsNullish, _), true) => "this is missing",
            (Op::Unary(pellucid_ir::UnaryOp::IsNullish, _), false) => "this is there",
            (_, true) => "this is true",
            (_, false) => "this is false",
        };
        Related { location: self.head_of(condition), message: format!("{lead} {outcome}") }
    }

    fn origin_of(&self, evidence: &Evidence, sorts: Sorts, usage: Usage) -> (Location, String) {
        let (origin, what) = (evidence.origin, describe(sorts, usage));
        let is_result =
            || self.program.function(origin.function).blocks.iter().any(|it| it.exit == Exit::Return(origin.value));
        let message = match evidence.cause {
            Cause::NoResult if let Some(last) = self.last_before_end(origin) => {
                return (last, "the function ends here without returning a value".to_owned());
            }
            Cause::NoResult => "the function returns nothing here".to_owned(),
            Cause::Literal if matches!(self.op(origin), Op::Constant(Constant::Null)) && is_result() => {
                "the function returns null here".to_owned()
            }
            Cause::Literal if self.program.function(origin.function).is_clearing(origin.value) => {
                "it is cleared here".to_owned()
            }
            Cause::Literal => format!("{} comes from here", crate::describe::definite(what)),
            Cause::Unassigned if matches!(self.op(origin), Op::WriteCell(..)) => {
                "it gets its value only here".to_owned()
            }
            Cause::Unassigned => "it is still undefined from here".to_owned(),
            Cause::MissingArgument => "this call leaves the argument out".to_owned(),
            Cause::MissingReceiver => "this call gives no `this`".to_owned(),
            Cause::OptionalChain => "this gives undefined if its chain stops short".to_owned(),
            Cause::Tested => "this test says that it may be missing".to_owned(),
            Cause::Search => "this may find nothing".to_owned(),
            Cause::TableEntry => "the table may have no such entry".to_owned(),
            Cause::Absent(name) => format!("the object is made here, without `{name}`"),
            Cause::Cleared => "it is cleared here".to_owned(),
        };
        let is_initializer = matches!(self.program.function(origin.function).kind, FunctionKind::Initializer { .. });
        (if is_initializer { self.first_line(self.program.location(origin)) } else { self.head_of(origin) }, message)
    }
}

/// As in "null" or "a number".
fn describe(sorts: Sorts, usage: Usage) -> &'static str {
    let bad = sorts & usage.rejects();
    match bad & Sorts::NULLISH {
        Sorts::NULL => "null",
        Sorts::UNDEFINED => "undefined",
        Sorts::NULLISH => "null or undefined",
        _ if Sorts::STRING.contains(bad) => "a string",
        _ if Sorts::NUMBER.contains(bad) => "a number",
        _ if Sorts::BOOLEAN.contains(bad) => "a boolean",
        _ if bad == Sorts::OBJECT => "an object",
        _ => "a primitive",
    }
}

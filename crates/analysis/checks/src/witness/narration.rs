//! Tells a witness as a person would.

use pellucid_flow::{Branch, Cause, Evidence, Failure, Sorts, Usage};
use pellucid_ir::{Constant, Exit, FunctionKind, Location, Op, Site};

use super::describe;
use crate::{Context, Related};

/// More notes would bury the finding.
const MOST_BRANCHES: usize = 2;

impl Context<'_> {
    /// Where the value arises, the branches taken, and the calls on the way to its use.
    pub(super) fn narrate(&self, failure: &Failure) -> Vec<Related> {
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

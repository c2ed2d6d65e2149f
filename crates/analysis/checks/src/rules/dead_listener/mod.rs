//! A listener that can never be called: it has the wrong name, is on the wrong object, or comes too late.

mod host;
mod lifecycle;
mod unknown;
mod web;

use pellucid_events::{Operation, OperationId};
use pellucid_points_to::{Emitter, EventName};

use super::rule;
use crate::events::{Mismatch, is_listen};
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("dead-listener") };

const WRONG_NAME: &str = "has the wrong name";
const WRONG_OBJECT: &str = "is on the wrong object";
const TOO_LATE: &str = "comes too late";

struct Listen<'a> {
    context: &'a Context<'a>,
    id: OperationId,
    operation: &'a Operation,
    name: EventName,
}

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let listens =
        context.own_operations(is_listen).map(|(id, operation, name)| Listen { context, id, operation, name });
    let on_unknown = context.at_each_site(|call| unknown::check(context, call));
    listens.filter_map(|listen| listen.check()).chain(on_unknown).collect()
}

impl Listen<'_> {
    fn emitters(&self) -> impl Iterator<Item = &Emitter> {
        self.context.events.operations.emitters(self.operation)
    }

    fn emits(&self) -> &[OperationId] {
        self.context.events.operations.partners(self.id)
    }

    fn check(&self) -> Option<Finding> {
        if self.operation.emitters.is_all && self.emitters().all(Emitter::is_web) {
            return self.check_on_page();
        }
        if !self.context.events.operations.is_in_sight(self.operation) {
            return self.check_abbreviation();
        }
        // A listener for errors is a precaution, and the emitter itself tells of its listeners.
        if matches!(self.name.text(), Some("error" | "newListener" | "removeListener"))
            || self.context.is_offered(self.operation)
        {
            return None;
        }
        match (self.emitters().all(Emitter::is_plain), self.emits()) {
            (true, _) if self.context.is_named_blindly(&["emit"], self.name) => None,
            (true, []) => self.check_unmatched(),
            (true, _) => self.check_order(),
            (false, []) => self.check_on_host_object(),
            (false, _) => None,
        }
    }

    fn check_unmatched(&self) -> Option<Finding> {
        let Listen { context, operation, .. } = *self;
        let unseen = format!("nothing emits {} on this object", self.event());
        match context.mismatch(operation, self.name) {
            Mismatch::Name(emit, meant)
                if !self.is_installed()
                    || self.name.text().is_some_and(|name| crate::events::is_near_miss(name, meant)) =>
            {
                Some(
                    self.finding(WRONG_NAME, unseen)
                        .related([context.note_at(emit, "this is emitted on it")])
                        .suggesting(Some(meant)),
                )
            }
            _ if self.is_installed() => None,
            Mismatch::Object(emit) => {
                let cause = format!("{} is only emitted on another one", self.event());
                Some(self.finding(WRONG_OBJECT, cause).related([context.note_at(emit, "it is emitted here")]))
            }
            _ => Some(self.finding(WRONG_NAME, unseen)),
        }
    }

    fn check_order(&self) -> Option<Finding> {
        let events = &self.context.events;
        let is_missed = |&emit: &OperationId| events.may_happen(emit) && !events.is_heard(self.id, emit);
        (events.may_happen(self.id) && self.emits().iter().all(is_missed)).then(|| {
            let note = self.context.note_at(&events.operations[self.emits()[0]], "it is emitted here, earlier");
            self.finding(TOO_LATE, format!("{} is only emitted before it is added", self.event())).related([note])
        })
    }

    fn is_installed(&self) -> bool {
        self.context.is_installed(self.operation.site.function.module)
    }

    fn event(&self) -> String {
        self.context.event_name(self.operation, self.name)
    }

    fn finding(&self, fault: &str, cause: String) -> Finding {
        let message = format!("this listener {fault}: {cause}");
        Finding::new(&RULE, Severity::Warning, self.context.event_location(self.operation), message)
    }
}

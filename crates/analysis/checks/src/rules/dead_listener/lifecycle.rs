//! A host object goes through stages, so a listener that is added in one of them misses the events of earlier ones.

use pellucid_events::Operation;
use pellucid_hosts::stage_of;
use pellucid_ir::Op;
use pellucid_points_to::Emitter;

use super::{Listen, TOO_LATE};
use crate::Finding;

/// These start an object's life over.
const RESTARTS: [&str; 4] = ["bind", "connect", "listen", "open"];

impl Listen<'_> {
    pub(super) fn check_lifecycle(&self) -> Option<Finding> {
        let Listen { context, operation, .. } = *self;
        let is_web = self.emitters().any(Emitter::is_web);
        let stage =
            |listen: &Operation| stage_of(listen.names.only()?.text()?, is_web).filter(|_| self.is_same_object(listen));
        let (own, comes_once) = stage(operation)?;
        let enclosing = |fits: &dyn Fn((u8, bool)) -> bool| {
            context.events.enclosing_listen(operation.site.function, |outer| stage(outer).is_some_and(fits))
        };
        let (outer, fault) = match enclosing(&|(outer, _)| outer > own || outer == own && comes_once) {
            Some(outer) => (outer, TOO_LATE),
            // An object may well be closed before it has given any data.
            None if context.options.strict && comes_once => {
                (enclosing(&|(outer, is_certain)| outer < own && !is_certain)?, "may come too late")
            }
            None => return None,
        };
        let during = context.event_name(outer, *outer.names.only()?);
        let cause = format!(
            "it is added during {during}, when {} {} over",
            self.event(),
            if fault == TOO_LATE { "is" } else { "may be" }
        );
        (!self.is_restarted(outer)).then(|| {
            self.finding(fault, cause).related([context.note_at(outer, "it is only added from this listener")])
        })
    }

    fn is_same_object(&self, other: &Operation) -> bool {
        let context = self.context;
        let is_page = |listen| {
            context.events.operations.emitters(listen).all(|it| {
                it.shapes.first().is_some_and(|shape| matches!(shape.name(), "window" | "Document.prototype"))
            })
        };
        let is_global = |listen: &Operation| {
            context.receiver(listen.site).is_none_or(|it| matches!(context.op(it), Op::ReadGlobal { .. }))
        };
        if self.emitters().any(Emitter::is_web) {
            return [self.operation, other]
                .into_iter()
                .all(|listen| listen.emitters.is_all && is_page(listen) && is_global(listen));
        }
        // `connect` on a server or a request is about proxies, and may come at any time.
        let is_proxying = other.names.only().and_then(|name| name.text()) == Some("connect")
            && !self.emitters().all(|it| it.own_events().any(|event| event == "lookup"));
        let own = context
            .receiver(self.operation.site)
            .filter(|&own| !matches!(context.op(own), Op::ReadCell(_) | Op::Get { .. }));
        // As in `net.connect(port, listener)`.
        !is_proxying && own.is_some_and(|own| own == other.site || context.receiver(other.site) == Some(own))
    }

    fn is_restarted(&self, outer: &Operation) -> bool {
        let context = self.context;
        let functions = context
            .program
            .functions_of(self.operation.site.function.module)
            .filter(|&(id, _)| id != outer.site.function);
        let calls = functions.flat_map(|(id, function)| {
            function
                .instructions
                .indices()
                .filter(|&value| function.method_name(value).is_some_and(|name| RESTARTS.contains(&name)))
                .map(move |value| id.at(value))
        });
        calls.filter_map(|call| context.receiver(call)).any(|receiver| {
            context
                .facts
                .tokens(receiver)
                .iter()
                .any(|token| self.operation.emitters.known.contains(token) && !self.emitters().any(Emitter::is_web))
        })
    }
}

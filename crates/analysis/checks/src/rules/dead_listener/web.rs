//! On a page, where an event can bubble up from anywhere, so that only its name tells whether it can come.

use pellucid_hosts::{is_legacy_name, is_web_event, web_events};
use pellucid_ir::Op;

use super::{Listen, WRONG_NAME, WRONG_OBJECT};
use crate::events::is_near_miss;
use crate::{Finding, spelling};

impl Listen<'_> {
    pub(super) fn check_on_page(&self) -> Option<Finding> {
        let Listen { context, operation, .. } = *self;
        let name = self.name.text()?;
        let emits = || self.emits().iter().map(|&emit| &context.events.operations[emit]);
        if emits().any(|emit| emit.names.known.contains(&self.name))
            || is_legacy_name(name)
            || is_legacy_name(&format!("on{name}"))
        {
            return None;
        }
        if is_web_event(name) {
            return self.check_load_of_document().or_else(|| self.check_lifecycle());
        }
        // A string that stands elsewhere too may be on its way to something that fires it.
        if context.vocabulary.times_spelled(name)
            > context.own_operations(crate::events::is_listen).filter(|&(.., other)| other == self.name).count()
            && !web_events().any(|event| is_near_miss(name, event))
        {
            return None;
        }
        let dispatched = context
            .events
            .operations
            .iter()
            .filter(|(_, it)| it.action == pellucid_points_to::Action::Emit)
            .flat_map(|(_, it)| &it.names.known);
        let known: Vec<&str> = web_events().chain(dispatched.filter_map(|name| name.text())).collect();
        let slip = known.iter().copied().find(|event| is_near_miss(name, event));
        // An attribute that starts with `on` need not be meant as a handler.
        let is_closed = emits().next().is_none()
            && !context.facts.document().has_unseen_code
            && matches!(context.op(operation.site), Op::Call(_))
            && !self.is_installed();
        let suggestion = slip.or_else(|| spelling::nearest(name, known));
        (slip.is_some() || is_closed)
            .then(|| self.finding(WRONG_NAME, format!("nothing fires `{name}`")).suggesting(suggestion))
    }

    /// The `load` of a page goes to its window, and that of an image reaches the document only while capturing.
    fn check_load_of_document(&self) -> Option<Finding> {
        let Listen { context, operation, .. } = *self;
        let receiver = context.op(context.receiver(operation.site)?);
        let is_document = matches!(receiver, Op::ReadGlobal { name, .. } if name.as_str() == "document");
        let captures = context
            .argument(operation.site, 2)
            .is_some_and(|options| context.text(context.program.location(options)) != "false");
        (self.name.text() == Some("load") && is_document && !captures)
            .then(|| self.finding(WRONG_OBJECT, "`load` is fired on `window`, not on `document`".to_owned()))
    }
}

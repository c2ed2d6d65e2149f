//! On Node's own emitters, whose events the tables list.

use pellucid_points_to::Emitter;

use super::{Listen, TOO_LATE, WRONG_NAME, WRONG_OBJECT};
use crate::events::is_near_miss;
use crate::{Finding, spelling};

/// What tells a readable stream, a writable one and their owners apart. Node emits these nowhere undeclared.
const STREAM_EVENTS: [&str; 5] = ["data", "drain", "end", "finish", "readable"];

impl Listen<'_> {
    /// Unseen code may hold the host's emitter, but it will not emit `err` beside the host's own `error`.
    pub(super) fn check_abbreviation(&self) -> Option<Finding> {
        const SHORTEST: usize = 3;
        let name = self.name.text().filter(|name| name.len() >= SHORTEST && !pellucid_hosts::is_node_event(name))?;
        if !self.emits().is_empty()
            || self.emitters().any(|emitter| !emitter.is_declared || may_have_other_events(emitter))
            || self.context.is_named_blindly(&["emit"], self.name)
        {
            return None;
        }
        let mut events = self.emitters().flat_map(Emitter::own_events);
        let meant = events.find(|event| event.starts_with(name) || is_near_miss(name, event))?;
        let what = self.context.describe_tokens(&self.operation.emitters.known);
        Some(self.finding(WRONG_NAME, format!("{what} never emits `{name}`")).suggesting(Some(meant)))
    }

    pub(super) fn check_on_host_object(&self) -> Option<Finding> {
        let name = self.name.text()?;
        if matches!(name, "connect" | "ready") && self.emitters().all(|emitter| emitter.is_accepted) {
            return Some(self.finding(TOO_LATE, "a socket that a server hands out is already connected".to_owned()));
        }
        let events = || self.emitters().flat_map(Emitter::own_events);
        if events().any(|event| event == name) {
            return self.check_lifecycle();
        }
        let what = self.context.describe_tokens(&self.operation.emitters.known);
        let cause = format!("{what} never emits `{name}`");
        let is_foreign = !pellucid_hosts::is_node_event(name);
        if let Some(meant) = events().find(|event| is_foreign && is_near_miss(name, event)) {
            return Some(self.finding(WRONG_NAME, cause).suggesting(Some(meant)));
        }
        if self.is_installed()
            || self.emitters().any(may_have_other_events)
            || self.context.is_named_blindly(&["emit"], self.name)
        {
            return None;
        }
        if STREAM_EVENTS.contains(&name) {
            return Some(self.finding(WRONG_OBJECT, cause));
        }
        is_foreign.then(|| self.finding(WRONG_NAME, cause).suggesting(spelling::nearest(name, events())))
    }
}

/// Anyone can emit on `process`, and an object that is declared as some stream may be any other too.
fn may_have_other_events(emitter: &Emitter) -> bool {
    let path = emitter.shapes.first().map_or("", |shape| shape.path);
    let is_general = !path.starts_with("node:") || path.starts_with("node:stream.") || path.starts_with("node:events.");
    emitter.is_declared && is_general
        || !emitter.is_declared && !path.ends_with(".prototype")
        || emitter.own_events().next().is_none()
}

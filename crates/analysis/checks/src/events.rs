//! What the rules about events share.

use pellucid_events::{Operation, OperationId};
use pellucid_ir::{CallKind, Constant, Location, Name, Op, Site};
use pellucid_points_to::{Action, EventName};

use crate::{Context, Related, spelling};

pub(crate) const LISTENING_METHODS: [&str; 6] =
    ["on", "once", "addListener", "prependListener", "prependOnceListener", "addEventListener"];

/// Why an operation has no partner.
pub(crate) enum Mismatch<'a> {
    /// This one has its emitter, and a name that is near.
    Name(&'a Operation, &'static str),
    /// This one has its name, and another emitter.
    Object(&'a Operation),
    Unexplained,
}

pub(crate) fn is_listen(action: Action) -> bool {
    matches!(action, Action::Listen { .. })
}

/// Whether an event's name is all but certainly meant to be another.
pub(crate) fn is_near_miss(name: &str, meant: &str) -> bool {
    name != meant
        && (spelling::is_slip(name, meant) || name.strip_prefix("on").unwrap_or(name).eq_ignore_ascii_case(meant))
}

impl Context<'_> {
    /// Those that the project spells out, each with the one event that it names.
    pub fn own_operations(
        &self,
        is_wanted: fn(Action) -> bool,
    ) -> impl Iterator<Item = (OperationId, &Operation, EventName)> {
        let all = &self.events.operations;
        let own = all
            .iter()
            .filter(move |&(id, operation)| is_wanted(operation.action) && operation.is_direct && all.is_own(id));
        own.filter_map(|(id, operation)| Some((id, operation, *operation.names.only()?)))
    }

    pub fn mismatch(&self, operation: &Operation, name: EventName) -> Mismatch<'_> {
        let is_opposite = |other: &Operation| {
            if is_listen(operation.action) { other.action == Action::Emit } else { is_listen(other.action) }
        };
        let others = || self.events.operations.iter().filter(|(_, other)| other.is_direct && is_opposite(other));
        let beside: Vec<&Operation> = others()
            .map(|(_, other)| other)
            .filter(|other| other.emitters.known.iter().any(|it| operation.emitters.known.contains(it)))
            .collect();
        let names = beside.iter().flat_map(|other| &other.names.known).filter_map(|name| name.text());
        let near = name.text().and_then(|name| {
            names.clone().find(|meant| is_near_miss(name, meant)).or_else(|| spelling::nearest(name, names))
        });
        let misnamed = near.and_then(|meant| {
            Some(Mismatch::Name(
                beside.iter().find(|other| other.names.known.contains(&EventName::Text(meant)))?,
                meant,
            ))
        });
        let elsewhere =
            others().find(|&(id, other)| other.names.known.contains(&name) && self.events.operations.is_own(id));
        elsewhere.map(|(_, other)| Mismatch::Object(other)).or(misnamed).unwrap_or(Mismatch::Unexplained)
    }

    /// Whether the project calls one of these methods with that name on something of which too little is known.
    pub fn is_named_blindly(&self, methods: &[&str], name: EventName) -> bool {
        let Some(text) = name.text() else { return false };
        let calls = self.blind_calls.get_or_init(|| {
            let sites = self.own_functions().flat_map(|(id, it)| it.instructions.indices().map(move |it| id.at(it)));
            sites.filter_map(|site| self.blind_call(site)).collect()
        });
        methods.iter().any(|method| calls.contains(&(Name::new(method), Name::new(text))))
    }

    /// The method and the constant first argument of a call whose receivers are not all known emitters.
    fn blind_call(&self, site: Site) -> Option<(Name, Name)> {
        let method = self.program.function(site.function).method_name(site.value)?;
        let &Op::Constant(Constant::String(text)) = self.op(self.program.definition(self.argument(site, 0)?)) else {
            return None;
        };
        let is_known = self.events.operations.at(site).any(|(_, operation)| operation.emitters.is_all);
        (!is_known).then(|| (Name::new(method), text))
    }

    /// Whether a class that a module exports does this to its own instances. Its users may not be in sight.
    pub fn is_offered(&self, operation: &Operation) -> bool {
        let is_this = |receiver| {
            matches!(self.op(receiver), Op::This)
                || matches!(self.op(receiver), Op::Call(call) if call.kind == CallKind::Super)
        };
        self.events.operations.emitters(operation).any(|emitter| emitter.is_of_exported_class)
            && self.receiver(operation.site).is_none_or(is_this)
    }

    pub fn argument(&self, call: Site, position: usize) -> Option<Site> {
        if let Op::Call(written) = self.op(call) { Some(call.function.at(written.argument(position)?)) } else { None }
    }

    /// Where the receiver of a call is made. A chain of `on` calls has one receiver.
    pub fn receiver(&self, call: Site) -> Option<Site> {
        let Op::Call(written) = self.op(call) else { return None };
        let receiver = call.function.at(written.this?);
        let is_chained =
            matches!(self.program.function(call.function).method_name(receiver.value), Some("on" | "once"));
        if is_chained { self.receiver(receiver) } else { Some(self.program.definition(receiver)) }
    }

    /// The argument that names the event, or else the start of the operation.
    pub fn event_location(&self, operation: &Operation) -> Location {
        let whole = self.program.location(operation.site);
        let first = self.argument(operation.site, 0).map(|argument| self.program.location(argument));
        let is_name = |first: &Location| {
            operation.is_direct && whole.span.contains_inclusive(first.span) && self.quote(*first).is_some()
        };
        first.filter(is_name).unwrap_or_else(|| self.first_line(whole))
    }

    pub fn event_name(&self, operation: &Operation, name: EventName) -> String {
        let written = || self.quote(self.event_location(operation)).unwrap_or_else(|| "this event".to_owned());
        name.text().map_or_else(written, |name| format!("`{name}`"))
    }

    pub fn note_at(&self, operation: &Operation, message: impl Into<String>) -> Related {
        Related { location: self.event_location(operation), message: message.into() }
    }
}

//! The browser: its window, the elements of the page, handlers, and the globals that classic scripts share.
//!
//! All the objects of one interface are one token, as all `input` elements are.

use pellucid_dom::{Document, Lookup};
use pellucid_hosts::{Atom, Shape, ShapeId};
use pellucid_ir::{CodeKind, ExportSource, Host, ModuleId, Name, PageElement, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Receiver;
use super::{Call, CallId, FrameId, Place, Rule, Solver};
use crate::heap::{Field, ObjectKind, Property, Text};
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};
use crate::{Action, EdgeKind, Timing};

pub(crate) struct Web<'p> {
    pub document: Document,
    /// By the module of each handler attribute: its element and its event.
    handlers: FxHashMap<ModuleId, (&'p PageElement, &'p str)>,
    /// What the program adds to the objects of one family of interfaces. Two tokens may be one object, so all inherit
    /// it.
    additions: FxHashMap<&'static str, Token>,
    /// The names that are written on values of which we know nothing.
    pub loose_names: FxHashSet<Name>,
    /// How many classic scripts declare each global.
    pub declarations: FxHashMap<Name, u32>,
}

impl<'p> Web<'p> {
    pub fn new(program: &'p Program) -> Web<'p> {
        let all =
            program.pages.iter().flat_map(|page| page.code(program).map(move |(code, target)| (page, code, target)));
        let handlers = all.filter_map(|(page, code, target)| match &code.kind {
            CodeKind::Handler { event, .. } => {
                Some((target.module()?, (&page.html.elements[code.element], event.as_str())))
            }
            CodeKind::Script { .. } => None,
        });
        Web {
            document: Document::new(program),
            handlers: handlers.collect(),
            additions: FxHashMap::default(),
            loose_names: FxHashSet::default(),
            declarations: FxHashMap::default(),
        }
    }

    pub fn event_of(&self, module: ModuleId) -> Option<&str> {
        Some(self.handlers.get(&module)?.1)
    }

    /// The prototype of what a handler attribute finds `name` on, before it looks among the globals.
    pub fn scope_of(&self, module: ModuleId, name: Name) -> Option<ShapeId> {
        let (element, _) = self.handlers.get(&module)?;
        let own = pellucid_dom::prototype_of(element).or_else(|| pellucid_hosts::shape_named("web:HTMLElement.any"));
        let form = pellucid_hosts::element_prototype("form", false).filter(|_| element.is_in_form);
        let document = pellucid_hosts::shape_named("web:Document.prototype");
        [own, form, document].into_iter().flatten().find(|shape| shape.get().find(name.as_str()).is_some())
    }

    /// Whether one of the browser's objects may have a property that its interface does not declare.
    pub fn may_have(&self, shape: &Shape, name: Name) -> bool {
        let text = name.as_str();
        let is_anything = shape.path == "web:window" || !pellucid_hosts::is_member_name(text);
        self.loose_names.contains(&name)
            || pellucid_hosts::is_legacy_name(text)
            || self.document.is_element_name(text)
            || self.document.has_unseen_code && is_anything
    }
}

impl Solver<'_> {
    pub(super) fn global_of(&mut self, module: ModuleId) -> Token {
        let is_browser = self.program.modules[module].host == Host::Browser;
        self.host_object(if is_browser { pellucid_hosts::window() } else { pellucid_hosts::global_object() })
    }

    /// What holds the variable `name`, which the file does not declare.
    pub(super) fn holder_of_global(&mut self, module: ModuleId, name: Name) -> Token {
        match self.web.scope_of(module, name) {
            Some(shape) => self.host_value(shape, None),
            None => self.global_of(module),
        }
    }

    /// Each top-level variable of a classic script is one with the window's property of that name.
    pub(super) fn share_declarations(&mut self, module: ModuleId, frame: FrameId) {
        let window = self.global_of(module);
        for export in &self.program.modules[module].code.exports {
            if let ExportSource::Cell(cell) = export.source {
                let (cell, slot) = (self.cell(frame, cell), self.slot(window, Field::data(export.name)));
                self.heap.slots[slot].is_defined = true;
                self.network.flow(cell, self.heap.slots[slot].node);
                self.network.flow(self.heap.slots[slot].node, cell);
                *self.web.declarations.entry(export.name).or_default() += 1;
            }
        }
    }

    pub(super) fn link_additions(&mut self, value: Token, shape: &'static Shape) {
        let holder = self.additions_of(shape);
        self.add_prototype(value, holder);
    }

    fn additions_of(&mut self, shape: &'static Shape) -> Token {
        let family = shape.chain().into_iter().rfind(|ancestor| ancestor.is_web()).unwrap_or(shape).path;
        *self.web.additions.entry(family).or_insert_with(|| self.heap.allocate(Class::Object, ObjectKind::Plain, None))
    }

    /// Where a write to `object` goes. `None` if the browser converts the value, and keeps nothing of it.
    pub(super) fn write_target(&mut self, object: Token, field: Field) -> Option<Token> {
        let Some(shape) = self.web_shape(object).filter(|_| matches!(field, Field::Data(_) | Field::AnyName)) else {
            return Some(object);
        };
        let is_primitive = |atom: &Atom| matches!(atom, Atom::String | Atom::Number | Atom::Boolean);
        let is_converting = shape.has_string_index || shape.find("cssText").is_some();
        match field {
            Field::Data(Property::Name(name)) if let Some(member) = shape.find(name.as_str()) => {
                (!member.ty.iter().any(is_primitive)).then_some(object)
            }
            _ => (!is_converting).then(|| self.additions_of(shape)),
        }
    }

    fn web_shape(&self, value: Token) -> Option<&'static Shape> {
        (self.heap[value].kind == ObjectKind::HostValue)
            .then(|| self.host.declared[&value].get())
            .filter(|shape| shape.is_web())
    }

    fn any_element(&mut self) -> Token {
        self.instance_at(if self.web.document.has_svg { "web:Element.any" } else { "web:HTMLElement.any" })
    }

    fn instance_at(&mut self, path: &str) -> Token {
        pellucid_hosts::shape_named(path).map_or(Token::UNKNOWN, |shape| self.host_value(shape, None))
    }

    /// A custom element is an instance of some class of the program.
    fn element_of(&mut self, prototype: Option<ShapeId>) -> Token {
        prototype.map_or(Token::UNKNOWN, |shape| self.host_value(shape, None))
    }

    /// `into` gets the elements that a look-up with `text` finds.
    pub(super) fn select(&mut self, lookup: Lookup, text: Token, into: NodeId) {
        let text = match self.heap.text(text) {
            Some(Text::AnyOf(texts)) => return self.watch(texts, Rule::Select(lookup, into)),
            Some(Text::Exact(text)) => Some(text.as_str()),
            _ => None,
        };
        let elements = match text.and_then(|text| self.web.document.kinds(lookup, text)) {
            Some(kinds) => kinds.into_iter().map(|kind| self.element_of(kind)).collect(),
            None => vec![self.any_element()],
        };
        for element in elements {
            self.network.flow(element, into);
        }
        if lookup == Lookup::Id && !text.is_some_and(|id| self.web.document.has_id(id)) {
            self.network.flow(Token::NULL, into);
        }
    }

    /// An element stands on the window under its id.
    pub(super) fn fill_window_slot(&mut self, name: Name, into: NodeId) {
        if pellucid_hosts::window().get().find(name.as_str()).is_none() && self.web.document.has_id(name.as_str()) {
            let id = self.string(name);
            self.select(Lookup::Id, id, into);
            // A script's own global of that name hides the element.
            if self.web.document.has_unseen_code {
                self.network.flow(Token::UNKNOWN, into);
            }
        }
    }

    /// `into` gets what a listener for `name` is given.
    pub(super) fn event_object(&mut self, targets: Term, name: Token, into: NodeId) {
        let event = match self.heap.text(name) {
            Some(Text::Exact(name)) if pellucid_hosts::is_web_event(name.as_str()) => {
                let tables = self.load(targets, self.host.fields.events);
                let arguments = self.load(tables, Field::data(name));
                self.load(arguments, Field::position(0))
            }
            _ => self.instance_at("web:Event.any").into(),
        };
        self.network.flow(event, into);
    }

    /// What the browser makes of `path`, with just `items` in it.
    pub(super) fn collection(&mut self, id: CallId, shape: ShapeId, items: Term) -> Term {
        let origin = self.origin_of_call(id);
        self.product(id, Token::UNDEFINED, |solver| {
            let collection = solver.new_host_value(shape, origin);
            let positions = (0..=crate::limits::POSITIONS).map(Field::Position);
            for field in positions.chain([Field::AnyPosition, Field::Items, solver.host.fields.items]) {
                solver.define(collection, field, items);
            }
            collection.into()
        })
    }

    /// `target.on... = handler`.
    pub(super) fn set_handler(&mut self, place: Place, target: Token, key: Name, handler: Term) {
        let shape = match target.is(Filter::HEAP).then(|| self.heap[target].kind) {
            Some(ObjectKind::Host(shape)) => Some(shape.get()).filter(|shape| shape.is_web()),
            Some(_) => self.web_shape(target),
            None => None,
        };
        match shape {
            Some(shape) if shape.find(key.as_str()).is_some() => {
                self.handle(place, target, &key.as_str()["on".len()..], handler)
            }
            None if target == Token::UNKNOWN
                || target.is(Filter::HEAP)
                    && matches!(self.heap[target].kind, ObjectKind::HostValue | ObjectKind::Library) =>
            {
                self.hand_over(Some(place), handler);
            }
            _ => {}
        }
    }

    /// `closure` is made at the top level of a module. If that is a handler attribute, it listens.
    pub(super) fn attach_attribute(&mut self, place: Place, module: ModuleId, closure: Token) {
        let Some(&(element, event)) = self.web.handlers.get(&module) else { return };
        let is_for_window = element.tag == "body"
            && (event == "load"
                || pellucid_hosts::shape_named("web:HTMLElement.prototype")
                    .is_none_or(|shape| shape.get().find(&format!("on{event}")).is_none()));
        let target =
            if is_for_window { self.global_of(module) } else { self.element_of(pellucid_dom::prototype_of(element)) };
        self.handle(place, target, event, closure.into());
    }

    fn handle(&mut self, place: Place, target: Token, event: &str, handler: Term) {
        let name = self.string(Name::new(event));
        let object = self.network.node();
        // `onerror` on a window gets a message, and more.
        match event {
            "error" => self.network.flow(Token::UNTRACKED, object),
            _ => self.event_object(target.into(), name, object),
        }
        self.signal(place, Action::Listen { is_once: false }, [target.into(), name.into(), handler]);
        let mut call = Call::new(Some(place), EdgeKind::Callback, handler)
            .on(Receiver::Given(target.into()))
            .with([object.into()]);
        (call.timing, call.arguments.rest) = (Timing::OnEvent, super::calls::Rest::Each(Token::UNTRACKED.into()));
        self.call(call);
    }
}

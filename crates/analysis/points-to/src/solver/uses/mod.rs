//! Use analysis: what the project does with an unknown value says what that value is.
//!
//! It runs once the rest has settled, and never for `check`. A *symbolic* object stands for an opaque module, an undeclared
//! global, or a dead value: one that has no object and has a property read. It flows like any other. Each call of it, and
//! each read that finds nothing on it, gives a further one. `unify` links it with the known objects that fit its reads.

mod declared;
mod unify;

use std::sync::Arc;

use pellucid_ir::{FunctionId, Key, ModuleId, Name, Op, Ownership, RequestId};
use pellucid_models::{Declarations, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Invocation;
use super::{CallId, FrameId, Place, Rule, Solver};
use crate::heap::{Field, ObjectKind, Property, Slot, SlotId};
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};
use crate::{Origin, Segment, Symbolic, limits};

#[derive(Default)]
pub(crate) struct Uses {
    pub is_on: bool,
    pub symbolics: FxHashMap<Token, Symbolic>,
    /// The calls of the project that have had a callee without it.
    pub resolved_before: FxHashSet<pellucid_ir::Site>,
    /// The nodes that hold opaque modules, by specifier, with a module that requests each.
    modules: Vec<(Name, ModuleId, NodeId)>,
    children: FxHashMap<(Token, Segment, Option<pellucid_ir::Site>), Token>,
    pub declarations: FxHashMap<Name, Arc<Declarations>>,
    index: Option<unify::Index>,
    /// The reads that may have found nothing.
    reads: Vec<(Token, Name)>,
    seen_reads: FxHashSet<(Token, Name)>,
    /// The frames before this one have their reads watched.
    watched: usize,
}

/// Which dead values get a symbolic object. Those of an earlier wave bring many later ones to life.
#[derive(Clone, Copy)]
enum Wave {
    Returns,
    Arguments,
    Others,
}

impl Solver<'_> {
    /// An unknown value that can become a symbolic object later.
    pub(super) fn opaque_module(&mut self, importer: ModuleId, request: RequestId) -> Term {
        let module = &self.program.modules[importer];
        if !self.uses.is_on || module.ownership == Ownership::Dependency {
            return Token::UNKNOWN.into();
        }
        let node = self.network.node();
        self.network.flow(Token::UNKNOWN, node);
        self.uses.modules.push((module.code.requests[request].specifier, importer, node));
        node.into()
    }

    pub fn guess_from_uses(&mut self) {
        self.guessed_from = self.calls.targets.len();
        self.source = Source::Guess;
        self.note_resolved();
        self.add_roots();
        let mut waves = [Wave::Returns, Wave::Arguments, Wave::Others, Wave::Others].into_iter();
        for _ in 0..limits::USE_ROUNDS {
            self.watch_reads();
            self.settle();
            if !self.answer_reads() {
                let Some(wave) = waves.next() else { return };
                self.revive(wave);
            }
        }
        self.settle();
    }

    fn is_own(&self, function: FunctionId) -> bool {
        self.program.modules[function.module].ownership == Ownership::Project
    }

    fn own_frames(&self, first: usize) -> Vec<FrameId> {
        let frames = self.frames.all.iter_enumerated().skip(first);
        frames.filter(|(_, frame)| frame.key.is_none() && self.is_own(frame.function)).map(|(id, _)| id).collect()
    }

    fn note_resolved(&mut self) {
        for (frame, id) in self
            .frames
            .all
            .iter_enumerated()
            .map(|(frame, it)| (frame, it.function))
            .filter(|&(_, id)| self.is_own(id))
            .collect::<Vec<_>>()
        {
            for (value, instruction) in self.program.function(id).instructions.iter_enumerated() {
                if matches!(&instruction.op, Op::Call(call) if self.network.tokens_of(self.frames.value(Place { frame, value: call.callee })).count(Filter::FUNCTIONS) > 0)
                {
                    self.uses.resolved_before.insert(id.at(value));
                }
            }
        }
    }

    fn add_roots(&mut self) {
        let mut roots: FxHashMap<Name, Token> = FxHashMap::default();
        for (specifier, importer, node) in std::mem::take(&mut self.uses.modules) {
            let root = *roots.entry(specifier).or_insert_with(|| self.module_root(specifier, importer));
            self.network.flow(root, node);
        }
        for frame in self.own_frames(0) {
            let module = self.frames.all[frame].function.module;
            for instruction in &self.function_of(frame).instructions {
                if let Op::ReadGlobal { name, probing: false } = instruction.op
                    && let global = self.holder_of_global(module, name)
                    && let slot = self.slot(global, Field::data(name))
                    && self.is_dead(slot)
                    && !pellucid_ir::COMMON_JS_PARAMETERS.contains(&name.as_str())
                {
                    let root = self.new_symbolic(Origin::Global(name), None);
                    self.network.flow(root, self.heap.slots[slot].node);
                }
            }
        }
    }

    fn is_dead(&self, slot: SlotId) -> bool {
        let Slot { node, is_written, is_defined, .. } = self.heap.slots[slot];
        !is_written && !is_defined && self.network.tokens(node).count(!Filter::OPAQUE) == 0
    }

    fn new_symbolic(&mut self, origin: Origin, parent: Option<(Token, Segment)>) -> Token {
        let token = self.heap.allocate(Class::Object, ObjectKind::Symbolic, None);
        let depth = parent.map_or(0, |(parent, _)| self.uses.symbolics[&parent].depth + 1);
        self.uses.symbolics.insert(token, Symbolic { origin, parent, depth, ..Symbolic::default() });
        token
    }

    /// What `step` leads to. Calls share their results, unless `site` keeps one apart.
    fn child(&mut self, parent: Token, step: Segment, site: Option<pellucid_ir::Site>) -> Term {
        let Symbolic { origin, depth, .. } = self.uses.symbolics[&parent];
        if let Some(&known) = self.uses.children.get(&(parent, step, site)) {
            return known.into();
        }
        // To an importer, the default export is the module.
        if matches!((origin, depth, step), (Origin::Module(_), 0, Segment::Member(Name::DEFAULT))) {
            return parent.into();
        }
        if depth >= limits::SYMBOLIC_DEPTH || self.uses.symbolics.len() >= limits::SYMBOLICS {
            return Term::Nothing;
        }
        let child = self.new_symbolic(origin, Some((parent, step)));
        let child = self.declare(child, parent, step);
        self.uses.children.insert((parent, step, site), child);
        child.into()
    }

    fn watch_reads(&mut self) {
        let first = std::mem::replace(&mut self.uses.watched, self.frames.all.len());
        for frame in self.own_frames(first) {
            for instruction in &self.function_of(frame).instructions {
                if let Op::Get { object, key: Key::Named(name), .. } = instruction.op {
                    self.watch(self.frames.value(Place { frame, value: object }), Rule::Read(name));
                }
            }
        }
    }

    pub(super) fn note_read(&mut self, object: Token, name: Name) {
        let may_miss = object.is(Filter::HEAP)
            && self.heap.find_slot(object, Field::data(name)).is_some_and(|slot| !slot.is_written && !slot.is_defined);
        if may_miss && self.uses.seen_reads.insert((object, name)) {
            self.uses.reads.push((object, name));
        }
    }

    /// A read that finds nothing counts for the nearest symbolic object on the chain. Returns whether there was one.
    fn answer_reads(&mut self) -> bool {
        let mut dead: Vec<(Token, Name)> = Vec::new();
        for (object, name) in std::mem::take(&mut self.uses.reads) {
            let slot = self.slot(object, Field::data(name));
            let is_symbolic = |token: &Token| self.heap[*token].kind == ObjectKind::Symbolic;
            let holder = self.is_dead(slot).then(|| self.providers(object).0.into_iter().find(is_symbolic)).flatten();
            dead.extend(holder.map(|holder| (holder, name)));
        }
        dead.sort_unstable_by_key(|&(holder, name)| (holder, name.as_str()));
        dead.dedup();
        for reads in dead.chunk_by(|a, b| a.0 == b.0) {
            let holder = reads[0].0;
            self.uses.symbolics.entry(holder).or_default().reads.extend(reads.iter().map(|&(_, name)| name));
            self.unify(holder);
            for &(_, name) in reads.iter().filter(|&&(_, name)| !self.has(holder, name)).collect::<Vec<_>>() {
                let (member, node) =
                    (self.child(holder, Segment::Member(name), None), self.own(holder, Field::data(name)));
                self.network.flow(member, node);
            }
        }
        !dead.is_empty()
    }

    /// What the language itself asks of a symbolic object: its elements, and the prototype of a base class.
    pub(super) fn fill_symbolic_slot(&mut self, slot: SlotId) {
        let Slot { object, field, node, .. } = self.heap.slots[slot];
        let step = match field {
            Field::Data(Property::Name(Name::PROTOTYPE)) => Segment::Instance,
            Field::AnyPosition | Field::Items | Field::Values => Segment::Element,
            _ if field == self.host.fields.items => Segment::Element,
            _ if field == self.host.fields.value => Segment::Fulfilment,
            _ => return,
        };
        let value = self.child(object, step, None);
        self.network.flow(value, node);
    }

    pub(super) fn call_symbolic(&mut self, id: CallId, callee: Token) {
        let call = self.calls.all[id].clone();
        let Some(place) = call.place.filter(|place| {
            call.root.is_none()
                && call.edge <= crate::EdgeKind::New
                && self.is_own(self.frames.all[place.frame].function)
        }) else {
            return;
        };
        let makes_class = matches!(self.uses.symbolics[&callee].parent, Some((_, Segment::Member(name))) if is_class_maker(name.as_str()));
        let step = if call.invocation == Invocation::Call { Segment::Result } else { Segment::Instance };
        let result = self.child(callee, step, self.origin(place).filter(|_| makes_class));
        if call.invocation != Invocation::Super {
            self.give(id, result);
        }
        for (position, &argument) in (0..).zip(call.arguments.fixed.iter().take(usize::from(u8::MAX))) {
            self.watch(argument, Rule::Handed { callee, position });
            if let (Term::One(class), true) = (result, makes_class) {
                self.watch(argument, Rule::Members(class));
            }
        }
    }

    /// `function` is passed to a symbolic function, which will call it with further ones.
    pub(super) fn hand_to_symbolic(&mut self, callee: Token, position: u8, function: Token) {
        let Some(ObjectKind::Closure { function, .. }) =
            function.is(Filter::FUNCTIONS).then(|| self.heap[function].kind)
        else {
            return;
        };
        for frame in self.frames.state(function).frames.clone() {
            for (parameter, node) in
                self.frames.all[frame].ports.parameters.clone().into_iter().filter(|&(parameter, _)| parameter < 4)
            {
                let argument =
                    self.child(callee, Segment::Argument { callback: position, parameter: parameter as u8 }, None);
                self.network.flow(argument, node);
            }
        }
    }

    /// As in `Base.extend({ ... })`: the instances of the result have the members of `literal`, and are `this` to them.
    pub(super) fn add_members(&mut self, class: Token, literal: Token) {
        if !literal.is(Filter::HEAP)
            || self.heap[literal].kind != ObjectKind::Plain
            || !self.uses.symbolics.contains_key(&class)
        {
            return;
        }
        let Term::One(instance) = self.child(class, Segment::Instance, None) else { return };
        self.link(instance, literal);
        let members = self.own(literal, Field::Values);
        self.watch(members, Rule::BindThis(instance));
    }

    fn revive(&mut self, wave: Wave) {
        let mut revived: FxHashSet<NodeId> = FxHashSet::default();
        for frame in self.own_frames(0) {
            let (id, function) = (self.frames.all[frame].function, self.function_of(frame));
            for (read, instruction) in function.instructions.iter_enumerated() {
                let Op::Get { object, key: Key::Named(_), .. } = instruction.op else { continue };
                let value = function.unnarrowed(object);
                let term = |value| self.frames.value(Place { frame, value });
                let Term::Node(node) = term(value) else { continue };
                let tokens = self.network.tokens(node);
                let is_vague = |token: Token| {
                    self.host.declared.get(&token).is_some_and(|shape| shape.get().path.ends_with(".any"))
                };
                let is_dead =
                    self.network.tokens_of(term(read)).count(!Filter::OPAQUE) == 0 && tokens.count(Filter::HEAP) == 0;
                let is_due = || match (wave, self.program.op(self.program.definition(id.at(value)))) {
                    (Wave::Returns, Op::Call(call)) => {
                        self.network.tokens_of(term(call.callee)).count(Filter::FUNCTIONS) > 0
                            || self.program.definition(id.at(value)).function != id
                    }
                    (Wave::Arguments, Op::Parameter(_) | Op::This) | (Wave::Others, _) => true,
                    _ => false,
                };
                let is_unplaced = || tokens.count(Filter::HEAP) == 1 && tokens.iter().any(is_vague);
                if (is_dead || is_unplaced())
                    && self.uses.symbolics.len() < limits::SYMBOLICS
                    && is_due()
                    && revived.insert(node)
                {
                    let symbolic = self.new_symbolic(Origin::Unnamed, None);
                    self.network.flow(symbolic, node);
                }
            }
        }
    }
}

fn is_class_maker(name: &str) -> bool {
    matches!(name, "extend" | "define" | "declare" | "subclass") || name.ends_with("Class")
}

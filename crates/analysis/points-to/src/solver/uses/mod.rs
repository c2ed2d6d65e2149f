//! Use analysis: what the project does with an unknown value says what that value is.
//!
//! It runs once the rest has settled, and never for `check`. A *symbolic* object stands for an opaque module, an
//! undeclared global, or a dead value: one that has no object and has a property read. It flows like any other. Each
//! call of it, and each read that finds nothing on it, gives a further one. `unify` links it with the known objects
//! that fit its reads.

mod declared;
mod unify;

use pellucid_hosts::ShapeId;
use pellucid_ir::{FunctionId, Host, Key, Name, Op, Ownership, Site};
use pellucid_models::Source;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Invocation;
use super::{CallId, FrameId, Place, Rule, Solver};
use crate::heap::{Field, ObjectKind, Property, Slot, SlotId};
use crate::network::{AccountId, NodeId, Term};
use crate::symbolic::Guesses;
use crate::token::{Class, Filter, Token};
use crate::{Origin, Segment, Symbolic, limits};

/// What the solver tells use analysis about a token.
#[derive(Clone, Copy)]
pub(super) enum Use {
    /// The project reads this property of the token.
    Read(Name),
    /// The token is symbolic, and has got this slot.
    Slot(SlotId),
    /// The token is symbolic, and is a callee of this call.
    Call(CallId),
    /// The token is an argument of a symbolic function.
    Argument { callee: Token, position: u8 },
    /// The token is given to a symbolic function that has made this class.
    Members(Token),
}

pub(crate) struct UseAnalysis<'s, 'p> {
    solver: &'s mut Solver<'p>,
    guesses: Guesses,
    children: FxHashMap<(Token, Segment, Option<Site>), Token>,
    /// By the specifier of their package.
    declarations: FxHashMap<Name, declared::Declarations>,
    index: Option<unify::Index>,
    /// The host's prototypes that have a member of each name.
    host_owners: FxHashMap<Name, Vec<ShapeId>>,
    /// Some module runs in a browser.
    is_browser: bool,
    /// The reads that may have found nothing.
    reads: Vec<(Token, Name, AccountId)>,
    seen_reads: FxHashSet<(Token, Name)>,
    /// The frames before this one have their reads watched.
    watched: usize,
    /// How many symbolic objects each account has asked for.
    made: FxHashMap<AccountId, u32>,
}

/// Which dead values get a symbolic object. Those of an earlier wave bring many later ones to life.
#[derive(Clone, Copy)]
enum Wave {
    Returns,
    Arguments,
    Others,
}

impl UseAnalysis<'_, '_> {
    /// Continues from a solver that has settled.
    pub fn run(solver: &mut Solver) -> Guesses {
        solver.guessed_from = solver.calls.targets.len();
        solver.source = Source::Guess;
        let mut analysis = UseAnalysis {
            is_browser: solver.program.modules.iter().any(|module| module.host == Host::Browser),
            solver,
            host_owners: FxHashMap::default(),
            guesses: Guesses::default(),
            children: FxHashMap::default(),
            declarations: FxHashMap::default(),
            index: None,
            reads: Vec::new(),
            seen_reads: FxHashSet::default(),
            watched: 0,
            made: FxHashMap::default(),
        };
        analysis.note_resolved();
        analysis.add_roots();
        analysis.run_rounds();
        analysis.guesses
    }

    fn run_rounds(&mut self) {
        let mut waves = [Wave::Returns, Wave::Arguments, Wave::Others, Wave::Others].into_iter();
        loop {
            self.watch_reads();
            self.settle();
            if !self.answer_reads() {
                let Some(wave) = waves.next() else { return };
                self.revive(wave);
            }
        }
    }

    /// As [`Solver::settle`], and answers what the program does with symbolic objects on the way.
    fn settle(&mut self) {
        loop {
            self.solver.propagate();
            if self.solver.uses.is_empty() && !self.solver.decide() {
                return;
            }
            for (usage, token, payer) in std::mem::take(&mut self.solver.uses) {
                self.solver.network.payer = payer;
                match usage {
                    Use::Read(name) => self.note_read(token, name),
                    Use::Slot(slot) => self.fill_symbolic_slot(slot),
                    Use::Call(call) => self.call_symbolic(call, token),
                    Use::Argument { callee, position } => self.hand_to_symbolic(callee, position, token),
                    Use::Members(class) => self.add_members(class, token),
                }
            }
        }
    }

    fn is_own(&self, function: FunctionId) -> bool {
        self.solver.program.modules[function.module].ownership == Ownership::Project
    }

    fn own_frames(&self, first: usize) -> Vec<FrameId> {
        let frames = self.solver.frames.all.iter_enumerated().skip(first);
        frames.filter(|(_, frame)| frame.key.is_none() && self.is_own(frame.function)).map(|(id, _)| id).collect()
    }

    fn note_resolved(&mut self) {
        let Solver { frames, network, program, .. } = &*self.solver;
        for (frame, id) in frames.all.iter_enumerated().map(|(frame, it)| (frame, it.function)) {
            if !self.is_own(id) {
                continue;
            }
            for (value, instruction) in program.function(id).instructions.iter_enumerated() {
                let Op::Call(call) = &instruction.op else { continue };
                if network.tokens_of(frames.value(Place { frame, value: call.callee })).count(Filter::FUNCTIONS) > 0 {
                    self.guesses.resolved_before.insert(id.at(value));
                }
            }
        }
    }

    fn add_roots(&mut self) {
        let mut roots: FxHashMap<Name, Token> = FxHashMap::default();
        for (importer, request, node) in std::mem::take(&mut self.solver.modules.opaque) {
            let specifier = self.solver.program.modules[importer].code.requests[request].specifier;
            self.solver.network.payer = super::account_of(importer);
            let root = *roots.entry(specifier).or_insert_with(|| self.module_root(specifier, importer, request));
            self.solver.network.flow(root, node);
        }
        for frame in self.own_frames(0) {
            self.solver.network.payer = self.solver.frames.all[frame].account;
            let module = self.solver.frames.all[frame].function.module;
            for instruction in &self.solver.function_of(frame).instructions {
                if let Op::ReadGlobal { name, probing: false } = instruction.op
                    && let global = self.solver.holder_of_global(module, name)
                    && let slot = self.solver.slot(global, Field::data(name))
                    && self.is_dead(slot)
                    && !pellucid_ir::COMMON_JS_PARAMETERS.contains(&name.as_str())
                {
                    let root = self.new_symbolic(Origin::Global(name), None);
                    self.solver.network.flow(root, self.solver.heap.slots[slot].node);
                }
            }
        }
    }

    fn is_dead(&self, slot: SlotId) -> bool {
        let Slot { node, is_written, is_defined, .. } = self.solver.heap.slots[slot];
        !is_written && !is_defined && self.solver.network.tokens(node).count(!Filter::OPAQUE) == 0
    }

    /// Whether the payer may have another symbolic object.
    fn has_room(&self) -> bool {
        self.made.get(&self.solver.network.payer).is_none_or(|&count| count < limits::SYMBOLICS)
    }

    fn new_symbolic(&mut self, origin: Origin, parent: Option<(Token, Segment)>) -> Token {
        *self.made.entry(self.solver.network.payer).or_default() += 1;
        let token = self.solver.heap.allocate(Class::Object, ObjectKind::Symbolic, None);
        let depth = parent.map_or(0, |(parent, _)| self.guesses.symbolics[&parent].depth + 1);
        self.guesses.symbolics.insert(token, Symbolic { origin, parent, depth, ..Symbolic::default() });
        token
    }

    /// What `step` leads to. Calls share their results, unless `site` keeps one apart.
    fn child(&mut self, parent: Token, step: Segment, site: Option<Site>) -> Term {
        let Symbolic { origin, depth, .. } = self.guesses.symbolics[&parent];
        if let Some(&known) = self.children.get(&(parent, step, site)) {
            return known.into();
        }
        // To an importer, the default export is the module.
        if matches!((origin, depth, step), (Origin::Module(_), 0, Segment::Member(Name::DEFAULT))) {
            return parent.into();
        }
        if depth >= limits::SYMBOLIC_DEPTH || !self.has_room() {
            return Term::Nothing;
        }
        let child = self.new_symbolic(origin, Some((parent, step)));
        let child = self.declare(child, parent, step);
        self.children.insert((parent, step, site), child);
        child.into()
    }

    fn watch_reads(&mut self) {
        let first = std::mem::replace(&mut self.watched, self.solver.frames.all.len());
        for frame in self.own_frames(first) {
            self.solver.network.payer = self.solver.frames.all[frame].account;
            for instruction in &self.solver.function_of(frame).instructions {
                if let Op::Get { object, key: Key::Named(name), .. } = instruction.op {
                    self.solver
                        .watch(self.solver.frames.value(Place { frame, value: object }), Rule::Report(Use::Read(name)));
                }
            }
        }
    }

    fn note_read(&mut self, object: Token, name: Name) {
        let may_miss = object.is(Filter::HEAP)
            && self
                .solver
                .heap
                .find_slot(object, Field::data(name))
                .is_some_and(|slot| !slot.is_written && !slot.is_defined);
        if may_miss && self.seen_reads.insert((object, name)) {
            self.reads.push((object, name, self.solver.network.payer));
        }
    }

    /// A read that finds nothing counts for the nearest symbolic object on the chain. Returns whether there was one.
    fn answer_reads(&mut self) -> bool {
        let mut dead: Vec<(Token, Name, AccountId)> = Vec::new();
        for (object, name, payer) in std::mem::take(&mut self.reads) {
            let slot = self.solver.slot(object, Field::data(name));
            let is_symbolic = |token: &Token| self.solver.heap[*token].kind == ObjectKind::Symbolic;
            if self.is_dead(slot)
                && let Some(holder) = self.solver.providers(object).0.into_iter().find(is_symbolic)
            {
                dead.push((holder, name, payer));
            }
        }
        dead.sort_unstable_by_key(|&(holder, name, payer)| (holder, name.as_str(), payer));
        dead.dedup_by_key(|&mut (holder, name, _)| (holder, name));
        for reads in dead.chunk_by(|a, b| a.0 == b.0) {
            let (holder, _, payer) = reads[0];
            self.solver.network.payer = payer;
            self.guesses.symbolics.entry(holder).or_default().reads.extend(reads.iter().map(|&(_, name, _)| name));
            self.unify(holder);
            for &(_, name, payer) in reads {
                if !self.has(holder, name) {
                    self.solver.network.payer = payer;
                    let member = self.child(holder, Segment::Member(name), None);
                    let node = self.solver.own(holder, Field::data(name));
                    self.solver.network.flow(member, node);
                }
            }
        }
        !dead.is_empty()
    }

    /// What the language itself asks of a symbolic object: its elements, and the prototype of a base class.
    fn fill_symbolic_slot(&mut self, slot: SlotId) {
        let Slot { object, field, node, .. } = self.solver.heap.slots[slot];
        let step = match field {
            Field::Data(Property::Name(Name::PROTOTYPE)) => Segment::Instance,
            Field::AnyPosition | Field::Items | Field::Values => Segment::Element,
            _ if field == self.solver.host.fields.items => Segment::Element,
            _ if field == self.solver.host.fields.value => Segment::Fulfilment,
            _ => return,
        };
        let value = self.child(object, step, None);
        self.solver.network.flow(value, node);
    }

    fn call_symbolic(&mut self, id: CallId, callee: Token) {
        let call = self.solver.calls.all[id].clone();
        let Some(place) = call.place.filter(|place| {
            call.root.is_none()
                && call.edge <= crate::EdgeKind::New
                && self.is_own(self.solver.frames.all[place.frame].function)
        }) else {
            return;
        };
        let parent = self.guesses.symbolics[&callee].parent;
        let makes_class = matches!(parent, Some((_, Segment::Member(name))) if is_class_maker(name.as_str()));
        let step = if call.invocation == Invocation::Call { Segment::Result } else { Segment::Instance };
        let result = self.child(callee, step, if makes_class { self.solver.origin(place) } else { None });
        if call.invocation != Invocation::Super {
            self.solver.give(id, result);
        }
        for (position, &argument) in (0..).zip(call.arguments.fixed.iter().take(usize::from(u8::MAX))) {
            self.solver.watch(argument, Rule::Report(Use::Argument { callee, position }));
            if let (Term::One(class), true) = (result, makes_class) {
                self.solver.watch(argument, Rule::Report(Use::Members(class)));
            }
        }
    }

    /// `function` is passed to a symbolic function, which will call it with symbolic arguments.
    fn hand_to_symbolic(&mut self, callee: Token, position: u8, function: Token) {
        let Some(ObjectKind::Closure { function, .. }) =
            function.is(Filter::FUNCTIONS).then(|| self.solver.heap[function].kind)
        else {
            return;
        };
        for frame in self.solver.frames.state(function).frames.clone() {
            for (parameter, node) in self.solver.frames.all[frame]
                .ports
                .parameters
                .clone()
                .into_iter()
                .filter(|&(parameter, _)| parameter < 4)
            {
                let argument =
                    self.child(callee, Segment::Argument { callback: position, parameter: parameter as u8 }, None);
                self.solver.network.flow(argument, node);
            }
        }
    }

    /// For a call such as `Base.extend({ ... })`, the instances of the result have the members of `literal`, and are
    /// `this` to them.
    fn add_members(&mut self, class: Token, literal: Token) {
        if !literal.is(Filter::HEAP)
            || self.solver.heap[literal].kind != ObjectKind::Plain
            || !self.guesses.symbolics.contains_key(&class)
        {
            return;
        }
        let Term::One(instance) = self.child(class, Segment::Instance, None) else { return };
        self.link(instance, literal);
        let members = self.solver.own(literal, Field::Values);
        self.solver.watch(members, Rule::BindThis(instance));
    }

    fn revive(&mut self, wave: Wave) {
        let mut revived: FxHashSet<NodeId> = FxHashSet::default();
        for frame in self.own_frames(0) {
            self.solver.network.payer = self.solver.frames.all[frame].account;
            let (id, function) = (self.solver.frames.all[frame].function, self.solver.function_of(frame));
            for (read, instruction) in function.instructions.iter_enumerated() {
                let Op::Get { object, key: Key::Named(_), .. } = instruction.op else { continue };
                let value = function.unnarrowed(object);
                let term = |value| self.solver.frames.value(Place { frame, value });
                let Term::Node(node) = term(value) else { continue };
                let tokens = self.solver.network.tokens(node);
                let is_vague = |token: Token| {
                    self.solver.host.declared.get(&token).is_some_and(|shape| shape.get().path.ends_with(".any"))
                };
                let is_dead = self.solver.network.tokens_of(term(read)).count(!Filter::OPAQUE) == 0
                    && tokens.count(Filter::HEAP) == 0;
                let is_due = || match (wave, self.solver.program.op(self.solver.program.definition(id.at(value)))) {
                    (Wave::Returns, Op::Call(call)) => {
                        self.solver.network.tokens_of(term(call.callee)).count(Filter::FUNCTIONS) > 0
                            || self.solver.program.definition(id.at(value)).function != id
                    }
                    (Wave::Arguments, Op::Parameter(_) | Op::This) | (Wave::Others, _) => true,
                    _ => false,
                };
                let is_unplaced = || tokens.count(Filter::HEAP) == 1 && tokens.iter().any(is_vague);
                if (is_dead || is_unplaced()) && self.has_room() && is_due() && revived.insert(node) {
                    let symbolic = self.new_symbolic(Origin::Unnamed, None);
                    self.solver.network.flow(symbolic, node);
                }
            }
        }
    }
}

fn is_class_maker(name: &str) -> bool {
    matches!(name, "extend" | "define" | "declare" | "subclass") || name.ends_with("Class")
}

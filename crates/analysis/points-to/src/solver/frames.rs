//! Frames: the copies of a function that the analysis keeps apart. `contexts` decides which there are.

use std::collections::VecDeque;

use index_vec::IndexVec;
use pellucid_ir::{CellId, Exit, Function, FunctionId, Module, ModuleId, Name, Op, Ownership, Program, Site, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Solver;
use super::contexts::Nesting;
use crate::heap::{Field, ObjectKind};
use crate::network::{AccountId, NodeId, Term};
use crate::token::{Class, Token};

index_vec::define_index_type! { pub(crate) struct FrameId = u32; }

/// An instruction in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub frame: FrameId,
    pub value: Value,
}

pub(crate) struct Frame {
    pub function: FunctionId,
    /// The frame that made the closure, and holds the cells that it captures.
    pub scope: Option<FrameId>,
    /// For a model: the user's call that led here.
    pub origin: Option<Site>,
    pub nesting: Nesting,
    /// It pays for the constraints of the frame.
    pub account: AccountId,
    pub key: Option<KeyFrame>,
    /// The position of the selector, and the one string that it is in this frame.
    pub selected: Option<(u32, Name)>,
    pub ports: Ports,
    /// The tokens of each instruction, from `first_value` on.
    pub values: Vec<Term>,
    pub first_value: usize,
}

/// Marks a frame that repeats part of `base` for one key, and shares the rest with it.
#[derive(Clone, Copy)]
pub(crate) struct KeyFrame {
    pub base: FrameId,
    pub split: u16,
    pub token: Token,
}

/// Where values enter and leave a frame.
#[derive(Clone)]
pub(crate) struct Ports {
    pub callee: Term,
    pub this: Option<NodeId>,
    pub new_target: Option<NodeId>,
    /// The parameters that the function reads, by position.
    pub parameters: SmallVec<[(u32, NodeId); 3]>,
    /// The rest array and `arguments`, with the position of their first element.
    pub lists: SmallVec<[(u32, Token); 1]>,
    /// What `return` is given.
    pub returns: NodeId,
    /// What a call gives: the same, or a promise or a generator.
    pub result: Term,
    /// The function has `return this`, which each call answers with its own receiver.
    pub returns_this: bool,
}

#[derive(Default)]
pub(crate) struct FunctionState {
    pub frames: SmallVec<[FrameId; 2]>,
    pub closures: SmallVec<[Token; 2]>,
    pub is_called: bool,
}

pub(crate) struct Frames {
    pub all: IndexVec<FrameId, Frame>,
    pub(super) ungenerated: VecDeque<FrameId>,
    functions: IndexVec<ModuleId, Vec<FunctionState>>,
    cells: FxHashMap<(FrameId, CellId), NodeId>,
}

impl Frames {
    pub fn new(program: &Program) -> Frames {
        let states = |module: &Module| module.code.functions.iter().map(|_| FunctionState::default()).collect();
        Frames {
            all: IndexVec::new(),
            ungenerated: VecDeque::new(),
            functions: program.modules.iter().map(states).collect(),
            cells: FxHashMap::default(),
        }
    }

    pub fn state(&self, function: FunctionId) -> &FunctionState {
        &self.functions[function.module][function.index.index()]
    }

    pub fn state_mut(&mut self, function: FunctionId) -> &mut FunctionState {
        &mut self.functions[function.module][function.index.index()]
    }

    pub fn value(&self, Place { frame, value }: Place) -> Term {
        let frame = &self.all[frame];
        match (frame.values.get(value.index().wrapping_sub(frame.first_value)), frame.key) {
            (Some(&term), _) => term,
            (None, Some(key)) => self.value(Place { frame: key.base, value }),
            (None, None) => Term::Nothing,
        }
    }

    fn push(&mut self, frame: Frame) -> FrameId {
        let function = frame.function;
        let id = self.all.push(frame);
        self.state_mut(function).frames.push(id);
        self.ungenerated.push_back(id);
        id
    }
}

impl<'p> Solver<'p> {
    pub(super) fn function_of(&self, frame: FrameId) -> &'p Function {
        self.program.function(self.frames.all[frame].function)
    }

    pub fn is_model(&self, function: FunctionId) -> bool {
        self.program.modules[function.module].ownership == Ownership::Model
    }

    /// The user's instruction that is at, or has led to, `place`.
    pub fn origin(&self, place: Place) -> Option<Site> {
        let frame = &self.frames.all[place.frame];
        if self.is_model(frame.function) { frame.origin } else { Some(frame.function.at(place.value)) }
    }

    pub(super) fn new_closure(&mut self, function: FunctionId, place: Place) -> Token {
        let kind = ObjectKind::Closure { function, scope: Some(place.frame), receivers: self.network.node() };
        let closure = self.new_object(kind, self.origin(place));
        self.frames.state_mut(function).closures.push(closure);
        closure
    }

    /// The closures of a function. If the analysis has not reached the place where it is made, one is made in the
    /// nearest function that it has reached.
    pub(super) fn closures_of(&mut self, id: FunctionId) -> Vec<Token> {
        if self.frames.state(id).closures.is_empty() {
            let top = self.evaluate(id.module).frame;
            let around = std::iter::successors(Some(id), |id| {
                Some(FunctionId { index: self.program.function(*id).parent?, ..*id })
            });
            let frame = around.skip(1).find_map(|outer| self.frames.state(outer).frames.first().copied());
            let closure = self.new_closure(id, Place { frame: frame.unwrap_or(top), value: Value::new(0) });
            self.heap[closure].origin = None;
        }
        self.frames.state(id).closures.to_vec()
    }

    pub(super) fn new_frame(
        &mut self,
        function: FunctionId,
        scope: Option<FrameId>,
        callee: Term,
        nesting: Nesting,
        origin: Option<Site>,
        account: AccountId,
    ) -> FrameId {
        let ports = self.new_ports(function, callee, origin);
        self.frames.push(Frame {
            function,
            scope,
            origin,
            nesting,
            account,
            key: None,
            selected: None,
            ports,
            values: Vec::new(),
            first_value: 0,
        })
    }

    pub(super) fn new_key_frame(&mut self, key: KeyFrame, nesting: Nesting) {
        let base = &self.frames.all[key.base];
        self.frames.push(Frame { nesting, key: Some(key), ports: base.ports.clone(), values: Vec::new(), ..*base });
    }

    fn new_ports(&mut self, id: FunctionId, callee: Term, origin: Option<Site>) -> Ports {
        let function = self.program.function(id);
        let returns = self.network.node();
        let mut ports = Ports {
            callee,
            this: None,
            new_target: None,
            parameters: SmallVec::new(),
            lists: SmallVec::new(),
            returns,
            result: returns.into(),
            returns_this: function.blocks.iter().any(|block| returns_this(function, block.exit)),
        };
        for value in function.blocks[Function::ENTRY].values() {
            let here = if self.is_model(id) { origin } else { Some(id.at(value)) };
            match *function.op(value) {
                Op::This => ports.this = Some(self.network.node()),
                Op::NewTarget => ports.new_target = Some(self.network.node()),
                Op::Parameter(position) => ports.parameters.push((position, self.network.node())),
                Op::Rest(position) => ports.lists.push((position, self.new_object(ObjectKind::Array, here))),
                Op::Arguments => ports.lists.push((0, self.new_arguments(callee, here))),
                _ => {}
            }
        }
        if function.is_generator {
            let prototype = if function.is_async { "AsyncGenerator.prototype" } else { "Generator.prototype" };
            let generator = self.new_builtin(Class::Object, ObjectKind::Generator, prototype, origin);
            self.write(generator, self.host.fields.result, returns.into());
            ports.result = generator.into();
        } else if function.is_async {
            ports.result = self.new_promise(returns.into(), origin).into();
        }
        ports
    }

    fn new_arguments(&mut self, callee: Term, origin: Option<Site>) -> Token {
        let arguments = self.new_object(ObjectKind::Arguments, origin);
        for (name, value) in [("length", Token::NUMBER.into()), ("callee", callee)] {
            let slot = self.slot(arguments, Field::data(Name::new(name)));
            // Not marked as written, which would list it among the keys.
            self.heap.slots[slot].is_defined = true;
            self.network.flow(value, self.heap.slots[slot].node);
        }
        arguments
    }

    /// The node of a cell, as seen from `frame`.
    pub(super) fn cell(&mut self, mut frame: FrameId, cell: CellId) -> NodeId {
        let declared = &self.program.modules[self.frames.all[frame].function.module].code.cells[cell];
        while self.frames.all[frame].function.index != declared.owner
            && let Some(scope) = self.frames.all[frame].scope
        {
            frame = scope;
        }
        if let Some(&node) = self.frames.cells.get(&(frame, cell)) {
            return node;
        }
        let node = match self.frames.all[frame].key {
            Some(KeyFrame { base, split, .. }) => {
                let shared = self.cell(base, cell);
                if !self.contexts.plan(self.frames.all[frame].function).splits[usize::from(split)].cells.contains(&cell)
                {
                    return shared;
                }
                // Closures made outside the split see all its keys.
                let node = self.network.node();
                self.network.flow(node, shared);
                node
            }
            None if declared.is_reassigned || declared.starts_undefined => self.network.storage_node(),
            None => self.network.node(),
        };
        if declared.starts_undefined {
            self.network.flow(Token::UNDEFINED, node);
        }
        self.frames.cells.insert((frame, cell), node);
        node
    }
}

/// Whether `exit` is a `return this` that callers can answer for themselves.
pub(super) fn returns_this(function: &Function, exit: Exit) -> bool {
    !function.is_async
        && !function.is_generator
        && matches!(exit, Exit::Return(value) if matches!(function.op(function.unnarrowed(value)), Op::This))
}

//! Frames: the copies of a function that the analysis keeps apart.
//!
//! A closure is a function together with the frame that made it, and has one shared frame. Models
//! and small helpers get a further frame for each call, and a [`Split`](crate::plan::Split) one for
//! each key. Depth limits and a budget keep their number finite.

use std::collections::VecDeque;
use std::rc::Rc;

use index_vec::IndexVec;
use pellucid_ir::{CellId, Function, FunctionId, ModuleId, Op, Ownership, Program, Site, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{CallId, Rule, Solver};
use crate::heap::{Field, ObjectKind, Text};
use crate::limits;
use crate::network::{NodeId, Term};
use crate::plan::{Plan, nested_sizes};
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
    pub depth: u8,
    pub key: Option<KeyFrame>,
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
    plan: Option<Rc<Plan>>,
    pub frames: SmallVec<[FrameId; 2]>,
    pub closures: SmallVec<[Token; 2]>,
    pub is_called: bool,
}

pub(crate) struct Frames {
    pub all: IndexVec<FrameId, Frame>,
    pub(super) ungenerated: VecDeque<FrameId>,
    functions: IndexVec<ModuleId, Vec<FunctionState>>,
    sizes: IndexVec<ModuleId, Vec<u32>>,
    /// By closure, and by call unless it is the shared frame.
    by_context: FxHashMap<(Token, Option<CallId>), FrameId>,
    cells: FxHashMap<(FrameId, CellId), NodeId>,
    split_keys: FxHashSet<(FrameId, u16, Token)>,
    split_counts: FxHashMap<(FrameId, u16), u32>,
    /// How many more instructions extra frames may have.
    budget: usize,
}

impl Frames {
    pub fn new(program: &Program) -> Frames {
        let codes = || program.modules.iter().map(|module| &module.code);
        let sizes: IndexVec<ModuleId, Vec<u32>> = codes().map(nested_sizes).collect();
        Frames {
            all: IndexVec::new(),
            ungenerated: VecDeque::new(),
            functions: codes().map(|code| code.functions.iter().map(|_| FunctionState::default()).collect()).collect(),
            budget: limits::context_budget(sizes.iter().map(|sizes| sizes[0] as usize).sum()),
            sizes,
            by_context: FxHashMap::default(),
            cells: FxHashMap::default(),
            split_keys: FxHashSet::default(),
            split_counts: FxHashMap::default(),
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

    fn spend(&mut self, size: u32) -> bool {
        self.budget.checked_sub(size as usize).map(|left| self.budget = left).is_some()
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
    pub(super) fn origin(&self, place: Place) -> Option<Site> {
        let frame = &self.frames.all[place.frame];
        if self.is_model(frame.function) { frame.origin } else { Some(frame.function.at(place.value)) }
    }

    pub(super) fn plan(&mut self, id: FunctionId) -> Rc<Plan> {
        let (code, sizes) = (&self.program.modules[id.module].code, &self.frames.sizes[id.module]);
        let plan = &mut self.frames.functions[id.module][id.index.index()].plan;
        plan.get_or_insert_with(|| Rc::new(Plan::new(code, id.index, sizes))).clone()
    }

    pub(super) fn new_closure(&mut self, function: FunctionId, place: Place) -> Token {
        let kind = ObjectKind::Closure { function, scope: Some(place.frame), receivers: self.network.node() };
        let closure = self.new_object(kind, self.origin(place));
        self.frames.state_mut(function).closures.push(closure);
        closure
    }

    /// The frame in which `call` runs a closure, and whether all calls share it.
    pub(super) fn frame_for(
        &mut self,
        closure: Token,
        function: FunctionId,
        scope: Option<FrameId>,
        call: CallId,
    ) -> (FrameId, bool) {
        let root = self.calls.all[call].root.unwrap_or(call);
        if let Some(&frame) = self.frames.by_context.get(&(closure, Some(root))) {
            return (frame, false);
        }
        let scope_depth = scope.map_or(0, |scope| self.frames.all[scope].depth);
        if let Some(place) = self.calls.all[call].place.filter(|_| !self.calls.all[call].is_shallow) {
            let depth = scope_depth.max(self.frames.all[place.frame].depth) + 1;
            let is_worth_it = if self.is_model(function) {
                depth <= limits::MODEL_DEPTH
            } else {
                depth <= limits::CONTEXT_DEPTH
                    && !self.is_doubting
                    && self.frames.all[place.frame].function != function
                    && self.plan(function).is_helper
                    && self.frames.spend(self.frames.sizes[function.module][function.index.index()])
            };
            if is_worth_it {
                let frame = self.new_frame(function, scope, closure.into(), depth, self.origin(place));
                self.frames.by_context.insert((closure, Some(root)), frame);
                return (frame, false);
            }
        }
        if let Some(&frame) = self.frames.by_context.get(&(closure, None)) {
            return (frame, true);
        }
        let frame = self.new_frame(function, scope, closure.into(), scope_depth, self.heap[closure].origin);
        self.frames.by_context.insert((closure, None), frame);
        if let (Some(this), ObjectKind::Closure { receivers, .. }) =
            (self.frames.all[frame].ports.this, self.heap[closure].kind)
        {
            self.network.flow(receivers, this);
        }
        (frame, true)
    }

    pub(super) fn new_frame(
        &mut self,
        function: FunctionId,
        scope: Option<FrameId>,
        callee: Term,
        depth: u8,
        origin: Option<Site>,
    ) -> FrameId {
        let ports = self.new_ports(function, callee, origin);
        self.frames.push(Frame { function, scope, origin, depth, key: None, ports, values: Vec::new(), first_value: 0 })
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
            let slot = self.slot(arguments, Field::data(pellucid_ir::Name::new(name)));
            // Not marked as written, which would list it among the keys.
            self.heap.slots[slot].is_defined = true;
            self.network.flow(value, self.heap.slots[slot].own);
        }
        arguments
    }

    /// The node of a cell, as seen from `frame`.
    pub(super) fn cell(&mut self, mut frame: FrameId, cell: CellId) -> NodeId {
        let declared = &self.program.modules[self.frames.all[frame].function.module].code.cells[cell];
        while let Some(scope) =
            self.frames.all[frame].scope.filter(|_| self.frames.all[frame].function.index != declared.owner)
        {
            frame = scope;
        }
        if let Some(&node) = self.frames.cells.get(&(frame, cell)) {
            return node;
        }
        let node = match self.frames.all[frame].key {
            Some(KeyFrame { base, split, .. }) => {
                let shared = self.cell(base, cell);
                if !self.plan(self.frames.all[frame].function).splits[usize::from(split)].cells.contains(&cell) {
                    return shared;
                }
                // Closures made outside the split see all its keys.
                let node = self.network.node();
                self.network.flow(node, shared);
                node
            }
            None => self.network.node(),
        };
        if declared.starts_undefined {
            self.network.flow(Token::UNDEFINED, node);
        }
        self.frames.cells.insert((frame, cell), node);
        node
    }

    pub(super) fn split_on(&mut self, base: FrameId, split: u16, rest: NodeId, token: Token) {
        let text = self.heap.text(token);
        if text.is_none() {
            return self.network.flow(token, rest);
        }
        if !self.frames.split_keys.insert((base, split, token)) {
            return;
        }
        if let Some(Text::KeyOf(object)) = text {
            let keys = self.own(object, Field::Keys);
            return self.watch(keys, Rule::Split { frame: base, split, rest });
        }
        let Frame { function, scope, origin, depth, .. } = self.frames.all[base];
        let size = self.plan(function).splits[usize::from(split)].size;
        let count = self.frames.split_counts.entry((base, split)).or_default();
        *count += 1;
        let is_deep = depth >= if self.is_model(function) { limits::MODEL_DEPTH } else { limits::CONTEXT_DEPTH };
        if self.frames.split_counts[&(base, split)] > limits::SPLIT_KEYS || is_deep || !self.frames.spend(size) {
            return self.network.flow(Token::STRING, rest);
        }
        let (key, ports) = (Some(KeyFrame { base, split, token }), self.frames.all[base].ports.clone());
        self.frames.push(Frame {
            function,
            scope,
            origin,
            depth: depth + 1,
            key,
            ports,
            values: Vec::new(),
            first_value: 0,
        });
    }
}

/// Whether `exit` is a `return this` that callers can answer for themselves.
pub(super) fn returns_this(function: &Function, exit: pellucid_ir::Exit) -> bool {
    !function.is_async
        && !function.is_generator
        && matches!(exit, pellucid_ir::Exit::Return(value) if matches!(function.op(function.unnarrowed(value)), Op::This))
}

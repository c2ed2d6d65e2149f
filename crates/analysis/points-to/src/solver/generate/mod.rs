//! The constraints of each instruction.

mod literals;
mod operators;
mod texts;

use std::sync::Arc;

use pellucid_ir::{BlockId, CallKind, Exit, Function, FunctionId, Key, Name, Op, Value, Walk};

use super::calls::{Invocation, Receiver, Rest};
use super::frames::{KeyFrame, returns_this};
use super::properties::{Access, Mode};
use super::{Call, FrameId, Place, Rule, Solver};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind};
use crate::network::Term;
use crate::plan::{Plan, copied_from, live_blocks};
use crate::token::{Filter, Token};

/// States the constraints of one frame.
pub(super) struct Generator<'s, 'p> {
    solver: &'s mut Solver<'p>,
    frame: FrameId,
    id: FunctionId,
    function: &'p Function,
    plan: Arc<Plan>,
}

impl<'s, 'p> Generator<'s, 'p> {
    pub fn new(solver: &'s mut Solver<'p>, frame: FrameId) -> Self {
        let id = solver.frames.all[frame].function;
        Generator { frame, id, function: solver.program.function(id), plan: solver.contexts.plan(id).clone(), solver }
    }

    /// States the constraints of the whole frame.
    pub fn run(mut self) {
        self.solver.network.payer = self.solver.frames.all[self.frame].account;
        match self.solver.frames.all[self.frame].key {
            Some(key) => self.repeat_split(key),
            None => self.run_function(),
        }
    }

    fn run_function(&mut self) {
        let (frame, function, plan) = (self.frame, self.function, self.plan.clone());
        self.solver.frames.all[frame].values = vec![Term::Nothing; function.instructions.len()];
        if function.parent.is_none() {
            self.solver.link_exports(self.id.module, frame);
        }
        let mut splits = (0..).zip(&plan.splits).peekable();
        let live = self.solver.frames.all[frame].selected.map(|selected| live_blocks(function, selected));
        for value in function.instructions.indices() {
            let is_live = live.as_ref().is_none_or(|live| live[function.block_of(value).index()]);
            let mut term = if is_live { self.instruction(Place { frame, value }) } else { Term::Nothing };
            if let Some((split, _)) = splits.next_if(|(_, split)| split.key == value) {
                term = self.solver.derive(term, |rest| Rule::Split { frame, split, rest });
            }
            self.solver.frames.all[frame].values[value.index()] = term;
        }
        for block in function.blocks.indices() {
            self.leave_block(block);
        }
    }

    /// Covers only the blocks of a split, with one name for its key.
    fn repeat_split(&mut self, key: KeyFrame) {
        let (frame, function, plan) = (self.frame, self.function, self.plan.clone());
        let split = &plan.splits[usize::from(key.split)];
        let first = split.key.index();
        let end = function.blocks[split.blocks[split.blocks.len() - 1]].values.end;
        let frames = &mut self.solver.frames.all;
        frames[frame].first_value = first;
        frames[frame].values = frames[key.base].values[first..end.index()].to_vec();
        frames[frame].values[0] = key.token.into();
        for value in split.blocks.iter().flat_map(|&block| function.blocks[block].values()) {
            if value > split.key {
                self.solver.frames.all[frame].values[value.index() - first] = self.instruction(Place { frame, value });
            }
        }
        for &block in &split.blocks {
            self.leave_block(block);
        }
    }

    fn term(&self, value: Value) -> Term {
        self.solver.frames.value(Place { frame: self.frame, value })
    }

    /// `⟦operand⟧ ⊆ ⟦phi⟧` in each successor, and what `return` and `throw` do.
    fn leave_block(&mut self, id: BlockId) {
        let (frame, function) = (self.frame, self.function);
        let block = &function.blocks[id];
        for successor in block.exit.successors().chain(block.handler) {
            for phi in function.blocks[successor].values() {
                let Op::Phi(operands) = function.op(phi) else { break };
                if let Term::Node(node) = self.term(phi)
                    && let Ok(at) = operands.binary_search_by_key(&id, |&(from, _)| from)
                {
                    self.solver.network.flow(self.term(operands[at].1), node);
                }
            }
        }
        match block.exit {
            exit if returns_this(function, exit) => {}
            Exit::Return(value) => {
                let returned = self.term(value);
                let returned =
                    if function.is_async { self.solver.awaited(Place { frame, value }, returned) } else { returned };
                self.solver.network.flow(returned, self.solver.frames.all[frame].ports.returns);
            }
            Exit::Throw(value) => self.solver.release(self.term(value), Token::UNTRACKED),
            Exit::Jump(_) | Exit::Branch { .. } => {}
        }
    }

    fn instruction(&mut self, place: Place) -> Term {
        let function = self.function;
        let frame = &self.solver.frames.all[place.frame];
        let (module, ports) = (frame.function.module, &frame.ports);
        let port = |node: Option<_>| node.map_or(Term::Nothing, Term::Node);
        match *function.op(place.value) {
            Op::Constant(constant) => self.constant(constant).into(),
            Op::Unknown => Token::UNKNOWN.into(),
            Op::Caught => Token::UNTRACKED.into(),
            Op::Parameter(position) => port(ports.parameters.iter().find(|port| port.0 == position).map(|port| port.1)),
            Op::Rest(_) | Op::Arguments => {
                let kind = if let Op::Arguments = function.op(place.value) {
                    ObjectKind::Arguments
                } else {
                    ObjectKind::Array
                };
                ports
                    .lists
                    .iter()
                    .find(|list| self.solver.heap[list.1].kind == kind)
                    .map_or(Term::Nothing, |list| list.1.into())
            }
            Op::This => port(ports.this),
            Op::NewTarget => port(ports.new_target),
            Op::Callee => ports.callee,
            Op::Phi(_) => self.solver.network.node().into(),
            Op::Narrow { value, test, holds } => self.narrow(value, test, holds),

            Op::ReadCell(cell) => self.solver.cell(place.frame, cell).into(),
            Op::WriteCell(cell, value) => {
                let code = &self.solver.program.modules[module].code;
                if code.functions[code.cells[cell].owner].has_direct_eval {
                    self.solver.release(self.term(value), Token::EXTERNAL);
                }
                let cell = self.solver.cell(place.frame, cell);
                self.solver.network.flow(self.term(value), cell);
                Term::Nothing
            }
            Op::ReadGlobal { name, .. } => {
                let is_model = self.solver.is_model(frame.function);
                if is_model && let Some(token) = self.solver.model_global(name) {
                    return token.into();
                }
                let global = self.solver.holder_of_global(module, name);
                self.solver.get(place, global.into(), Field::data(name), None)
            }
            Op::WriteGlobal(name, value) => {
                let object = self.solver.holder_of_global(module, name).into();
                self.solver.access(Access { place, object, mode: Mode::Write(self.term(value)) }, Field::data(name));
                Term::Nothing
            }

            Op::NewObject => self.literal(place, ObjectKind::Plain).into(),
            Op::NewArray(ref elements) => self.array_literal(place, elements).into(),
            Op::NewRegExp { .. } => self.solver.regexp().into(),
            Op::Closure(index) => {
                let closure = self.solver.new_closure(FunctionId { module, index }, place);
                if function.parent.is_none() {
                    self.solver.attach_attribute(place, module, closure);
                }
                closure.into()
            }
            Op::NewClass { constructor: index, heritage } => {
                let class = self.solver.new_closure(FunctionId { module, index }, place);
                if let Some(heritage) = heritage {
                    self.extend(class, self.term(heritage));
                }
                class.into()
            }

            Op::Get { object, key, receiver } => self.get_key(place, object, key, receiver),
            Op::Set { object, key, value } => self.set_key(place, object, key, value),
            Op::Define { object, key, value, role } => {
                self.access_key(place, object, key, Mode::Define(role, self.term(value)))
            }
            Op::Delete { .. } | Op::Has { .. } => Token::BOOLEAN.into(),
            Op::CopyProperties { target, source, .. } => self.store_value(target, Field::Sources, source),
            Op::PrototypeOf(object) => self.solver.load(self.term(object), Field::Prototypes),
            Op::SetPrototype { object, prototype } => self.store_value(object, Field::Prototypes, prototype),

            Op::Call(ref call) => self.call_instruction(place, call),
            Op::Unary(operator, operand) => self.unary(place, operator, operand),
            Op::Binary(operator, left, right) => self.binary(place, operator, [left, right]),
            Op::Template(ref parts) => self.concatenate(place, parts),

            Op::Iterate(value, walk) => self.solver.iterate(place, self.term(value), walk),
            Op::HasNext(_) => Token::BOOLEAN.into(),
            Op::Next { walk, .. } if matches!(function.op(walk), Op::Iterate(_, Walk::Keys)) => self.term(walk),
            Op::Next { walk, position } => {
                self.solver.load(self.term(walk), position.map_or(Field::Items, |at| Field::position(at as usize)))
            }
            Op::Await(value) => self.solver.awaited(place, self.term(value)),
            Op::Yield(value) => {
                let generator = ports.result;
                self.solver.store(generator, self.solver.host.fields.items, self.term(value));
                // `yield*` in another generator may send values too.
                let sent = self.solver.load(generator, self.solver.host.fields.sent);
                self.solver.union([sent, Token::PLACEHOLDER.into()])
            }
            Op::Import(request) => self.solver.import(place, request),
            Op::DynamicImport(specifier) => self.solver.dynamic_import(place, specifier).into(),
        }
    }

    /// The field of a literal key. In models, `$name` is hidden state.
    fn field(&self, name: Name) -> Field {
        let is_hidden = self.solver.is_model(self.id) && name.as_str().starts_with('$');
        if is_hidden { Field::Hidden(name) } else { Field::named(name) }
    }

    fn get_key(&mut self, place: Place, object: Value, key: Key, receiver: Option<Value>) -> Term {
        if let Key::Named(name) = key {
            if let Some(letter) = self.first_letter(self.term(object), name) {
                return letter;
            }
            let receiver = receiver.map(|receiver| self.term(receiver));
            return self.solver.get(place, self.term(object), self.field(name), receiver);
        }
        let into = self.solver.network.node();
        self.access_key(place, object, key, Mode::Read(into));
        into.into()
    }

    fn set_key(&mut self, place: Place, object: Value, key: Key, value: Value) -> Term {
        let function = self.function;
        let mut mode = Mode::Write(self.term(value));
        match key {
            Key::Computed(key) => {
                if let Some(source) = copied_from(function, key, value) {
                    mode = Mode::Copy(self.term(source));
                }
            }
            Key::Named(name) if name.as_str().starts_with("on") => {
                self.solver.watch(self.term(object), Rule::Handler { place, key: name, value: self.term(value) });
            }
            Key::Named(_) => {}
        }
        self.access_key(place, object, key, mode)
    }

    fn access_key(&mut self, place: Place, object: Value, key: Key, mode: Mode) -> Term {
        let access = Access { place, object: self.term(object), mode };
        match key {
            Key::Named(name) => self.solver.access(access, self.field(name)),
            Key::Computed(key) => self.solver.access_computed(access, self.term(key)),
        }
        Term::Nothing
    }

    fn store_value(&mut self, object: Value, field: Field, value: Value) -> Term {
        self.solver.store(self.term(object), field, self.term(value));
        Term::Nothing
    }

    pub fn written_call(&mut self, place: Place, written: &pellucid_ir::Call) -> Call {
        let function = self.function;
        let mut call = Call::new(Some(place), EdgeKind::Call, self.term(written.callee));
        call.arguments = self.arguments(&written.arguments);
        if let Some(this) = written.this {
            call.receiver = match method_key(function, written.callee, this) {
                Some(name) => self.solver.method_receiver(self.term(this), self.field(name)),
                None => Receiver::Given(self.term(this)),
            };
        }
        match written.kind {
            CallKind::New => (call.invocation, call.edge) = (Invocation::New, EdgeKind::New),
            CallKind::Super => call.invocation = Invocation::Super,
            _ => {}
        }
        call
    }

    fn call_instruction(&mut self, place: Place, written: &pellucid_ir::Call) -> Term {
        if let Some(text) = self.evaluate_text_method(place, written) {
            return text;
        }
        let (function, result) = (self.function, self.solver.network.node());
        let mut call = self.written_call(place, written).giving(result);
        match written.kind {
            CallKind::Plain | CallKind::New => {}
            CallKind::Super => self.solver.network.flow(call.receiver.term(), result),
            CallKind::Initializer => call.edge = EdgeKind::Implicit,
            CallKind::Jsx | CallKind::Decorator => {
                // A framework makes the call, keeps what comes of it, and gives us something of its own.
                call.edge = if written.kind == CallKind::Jsx { EdgeKind::Jsx } else { EdgeKind::Call };
                (call.invocation, call.result) = (Invocation::Either, Some(self.solver.escaped));
                call.arguments.rest = Rest::Each(Token::UNKNOWN.into());
                self.solver.network.flow(Token::UNKNOWN, result);
                if written.kind == CallKind::Jsx
                    && let Some(&props) = call.arguments.fixed.first()
                {
                    self.solver.network.flow_only(props, self.solver.escaped, Filter::HEAP);
                    if !matches!(function.op(written.callee), Op::Constant(_)) {
                        self.solver.call(call);
                        return result.into();
                    }
                    let handlers = self.solver.load(props, Field::Values);
                    self.solver.hand_over(Some(place), handlers);
                }
            }
        }
        self.solver.call(call);
        result.into()
    }
}

/// The `name` of a call written `this.name(...)`.
fn method_key(function: &Function, callee: Value, this: Value) -> Option<Name> {
    match *function.op(function.unnarrowed(callee)) {
        Op::Get { object, key: Key::Named(name), receiver: None } if object == this => Some(name),
        _ => None,
    }
}

//! The constraints of each instruction.

use pellucid_ir::{BlockId, CallKind, Exit, Function, FunctionId, Key, Name, Op, Value, Walk};

use super::calls::{Invocation, Receiver, Rest};
use super::frames::returns_this;
use super::properties::{Access, Mode};
use super::{Call, FrameId, Place, Rule, Solver};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind};
use crate::network::Term;
use crate::plan::{copied_from, live_blocks};
use crate::token::{Filter, Token};

impl Solver<'_> {
    pub(super) fn generate(&mut self, frame: FrameId) {
        let function = self.function_of(frame);
        let plan = self.plan(self.frames.all[frame].function);
        let Some(key) = self.frames.all[frame].key else {
            self.frames.all[frame].values = vec![Term::Nothing; function.instructions.len()];
            let id = self.frames.all[frame].function;
            if function.parent.is_none() {
                self.link_exports(id.module, frame);
            }
            let mut splits = (0..).zip(&plan.splits).peekable();
            let live = self.frames.all[frame].selected.map(|selected| live_blocks(function, selected));
            for value in function.instructions.indices() {
                let is_live = live.as_ref().is_none_or(|live| live[function.block_of(value).index()]);
                let mut term = if is_live { self.instruction(Place { frame, value }) } else { Term::Nothing };
                if let Some((split, _)) = splits.next_if(|(_, split)| split.key == value) {
                    term = self.derive(term, |rest| Rule::Split { frame, split, rest });
                }
                self.frames.all[frame].values[value.index()] = term;
            }
            return function.blocks.indices().for_each(|block| self.leave_block(frame, block));
        };
        let split = &plan.splits[usize::from(key.split)];
        let end = function.blocks[split.blocks[split.blocks.len() - 1]].values.end;
        let first = split.key.index();
        self.frames.all[frame].first_value = first;
        self.frames.all[frame].values = self.frames.all[key.base].values[first..end.index()].to_vec();
        self.frames.all[frame].values[0] = key.token.into();
        for value in split.blocks.iter().flat_map(|&block| function.blocks[block].values()) {
            if value > split.key {
                self.frames.all[frame].values[value.index() - first] = self.instruction(Place { frame, value });
            }
        }
        split.blocks.iter().for_each(|&block| self.leave_block(frame, block));
    }

    /// `⟦operand⟧ ⊆ ⟦phi⟧` in each successor, and what `return` and `throw` do.
    fn leave_block(&mut self, frame: FrameId, id: BlockId) {
        let function = self.function_of(frame);
        let block = &function.blocks[id];
        let term = |solver: &Self, value| solver.frames.value(Place { frame, value });
        for successor in block.exit.successors().chain(block.handler) {
            for phi in function.blocks[successor].values() {
                let Op::Phi(operands) = function.op(phi) else { break };
                if let Term::Node(node) = term(self, phi)
                    && let Ok(at) = operands.binary_search_by_key(&id, |&(from, _)| from)
                {
                    self.network.flow(term(self, operands[at].1), node);
                }
            }
        }
        match block.exit {
            exit if returns_this(function, exit) => {}
            Exit::Return(value) => {
                let returned = term(self, value);
                let returned =
                    if function.is_async { self.awaited(Place { frame, value }, returned) } else { returned };
                self.network.flow(returned, self.frames.all[frame].ports.returns);
            }
            Exit::Throw(value) => self.release(term(self, value), Token::UNTRACKED),
            Exit::Jump(_) | Exit::Branch { .. } => {}
        }
    }

    pub(super) fn term(&self, place: Place, value: Value) -> Term {
        self.frames.value(Place { value, ..place })
    }

    fn instruction(&mut self, place: Place) -> Term {
        let function = self.function_of(place.frame);
        let frame = &self.frames.all[place.frame];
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
                    .find(|list| self.heap[list.1].kind == kind)
                    .map_or(Term::Nothing, |list| list.1.into())
            }
            Op::This => port(ports.this),
            Op::NewTarget => port(ports.new_target),
            Op::Callee => ports.callee,
            Op::Phi(_) => self.network.node().into(),
            Op::Narrow { value, test, holds } => self.narrow(place, value, test, holds),

            Op::ReadCell(cell) => self.cell(place.frame, cell).into(),
            Op::WriteCell(cell, value) => {
                let code = &self.program.modules[module].code;
                if code.functions[code.cells[cell].owner].has_direct_eval {
                    self.release(self.term(place, value), Token::EXTERNAL);
                }
                let cell = self.cell(place.frame, cell);
                self.network.flow(self.term(place, value), cell);
                Term::Nothing
            }
            Op::ReadGlobal { name, .. } => {
                let is_model = self.is_model(frame.function);
                if is_model && let Some(token) = self.model_global(name) {
                    return token.into();
                }
                let global = self.holder_of_global(module, name);
                self.get(place, global.into(), Field::data(name), None)
            }
            Op::WriteGlobal(name, value) => {
                let object = self.holder_of_global(module, name).into();
                self.access(Access { place, object, mode: Mode::Write(self.term(place, value)) }, Field::data(name));
                Term::Nothing
            }

            Op::NewObject => self.literal(place, ObjectKind::Plain).into(),
            Op::NewArray(ref elements) => self.array_literal(place, elements).into(),
            Op::NewRegExp { .. } => self.regexp().into(),
            Op::Closure(index) => {
                let closure = self.new_closure(FunctionId { module, index }, place);
                if function.parent.is_none() {
                    self.attach_attribute(place, module, closure);
                }
                closure.into()
            }
            Op::NewClass { constructor: index, heritage } => {
                let class = self.new_closure(FunctionId { module, index }, place);
                if let Some(heritage) = heritage {
                    self.extend(class, self.term(place, heritage));
                }
                class.into()
            }

            Op::Get { object, key, receiver } => self.get_key(place, object, key, receiver),
            Op::Set { object, key, value } => self.set_key(place, object, key, value),
            Op::Define { object, key, value, role } => {
                self.access_key(place, object, key, Mode::Define(role, self.term(place, value)))
            }
            Op::Delete { .. } | Op::Has { .. } => Token::BOOLEAN.into(),
            Op::CopyProperties { target, source, .. } => self.store_value(place, target, Field::Sources, source),
            Op::PrototypeOf(object) => self.load(self.term(place, object), Field::Prototypes),
            Op::SetPrototype { object, prototype } => self.store_value(place, object, Field::Prototypes, prototype),

            Op::Call(ref call) => self.call_instruction(place, call),
            Op::Unary(operator, operand) => self.unary(place, operator, operand),
            Op::Binary(operator, left, right) => self.binary(place, operator, [left, right]),
            Op::Template(ref parts) => self.concatenate(place, parts),

            Op::Iterate(value, walk) => self.iterate(place, self.term(place, value), walk),
            Op::HasNext(_) => Token::BOOLEAN.into(),
            Op::Next { walk, .. } if matches!(function.op(walk), Op::Iterate(_, Walk::Keys)) => self.term(place, walk),
            Op::Next { walk, position } => {
                self.load(self.term(place, walk), position.map_or(Field::Items, |at| Field::position(at as usize)))
            }
            Op::Await(value) => self.awaited(place, self.term(place, value)),
            Op::Yield(value) => {
                let generator = ports.result;
                self.store(generator, self.host.fields.items, self.term(place, value));
                // `yield*` in another generator may send values too.
                let sent = self.load(generator, self.host.fields.sent);
                self.union([sent, Token::PLACEHOLDER.into()])
            }
            Op::Import(request) => self.import(place, request),
            Op::DynamicImport(specifier) => self.dynamic_import(place, specifier).into(),
        }
    }

    /// The field of a literal key. In models, `$name` is hidden state.
    fn field(&self, place: Place, name: Name) -> Field {
        let is_hidden = self.is_model(self.frames.all[place.frame].function) && name.as_str().starts_with('$');
        if is_hidden { Field::Hidden(name) } else { Field::named(name) }
    }

    fn get_key(&mut self, place: Place, object: Value, key: Key, receiver: Option<Value>) -> Term {
        if let Key::Named(name) = key {
            if let Some(letter) = self.first_letter(self.term(place, object), name) {
                return letter;
            }
            let receiver = receiver.map(|receiver| self.term(place, receiver));
            return self.get(place, self.term(place, object), self.field(place, name), receiver);
        }
        let into = self.network.node();
        self.access_key(place, object, key, Mode::Read(into));
        into.into()
    }

    fn set_key(&mut self, place: Place, object: Value, key: Key, value: Value) -> Term {
        let function = self.function_of(place.frame);
        let mut mode = Mode::Write(self.term(place, value));
        match key {
            Key::Computed(key) => {
                if let Some(source) = copied_from(function, key, value) {
                    mode = Mode::Copy(self.term(place, source));
                }
            }
            Key::Named(name) if name.as_str().starts_with("on") => {
                self.watch(
                    self.term(place, object),
                    Rule::Handler { place, key: name, value: self.term(place, value) },
                );
            }
            Key::Named(_) => {}
        }
        self.access_key(place, object, key, mode)
    }

    fn access_key(&mut self, place: Place, object: Value, key: Key, mode: Mode) -> Term {
        let access = Access { place, object: self.term(place, object), mode };
        match key {
            Key::Named(name) => self.access(access, self.field(place, name)),
            Key::Computed(key) => self.access_computed(access, self.term(place, key)),
        }
        Term::Nothing
    }

    fn store_value(&mut self, place: Place, object: Value, field: Field, value: Value) -> Term {
        self.store(self.term(place, object), field, self.term(place, value));
        Term::Nothing
    }

    pub(super) fn written_call(&mut self, place: Place, written: &pellucid_ir::Call) -> Call {
        let function = self.function_of(place.frame);
        let mut call = Call::new(Some(place), EdgeKind::Call, self.term(place, written.callee));
        call.arguments = self.arguments(place, &written.arguments);
        if let Some(this) = written.this {
            call.receiver = match method_key(function, written.callee, this) {
                Some(name) => self.method_receiver(self.term(place, this), self.field(place, name)),
                None => Receiver::Given(self.term(place, this)),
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
        let (function, result) = (self.function_of(place.frame), self.network.node());
        let mut call = self.written_call(place, written).giving(result);
        match written.kind {
            CallKind::Plain | CallKind::New => {}
            CallKind::Super => self.network.flow(call.receiver.term(), result),
            CallKind::Initializer => call.edge = EdgeKind::Implicit,
            CallKind::Jsx | CallKind::Decorator => {
                // A framework makes the call, keeps what comes of it, and gives us something of its own.
                call.edge = if written.kind == CallKind::Jsx { EdgeKind::Jsx } else { EdgeKind::Call };
                (call.invocation, call.result) = (Invocation::Either, Some(self.escaped));
                call.arguments.rest = Rest::Each(Token::UNKNOWN.into());
                self.network.flow(Token::UNKNOWN, result);
                if let Some(&props) = call.arguments.fixed.first().filter(|_| written.kind == CallKind::Jsx) {
                    self.network.flow_only(props, self.escaped, Filter::HEAP);
                    if !matches!(function.op(written.callee), Op::Constant(_)) {
                        self.call(call);
                        return result.into();
                    }
                    let handlers = self.load(props, Field::Values);
                    self.hand_over(Some(place), handlers);
                }
            }
        }
        self.call(call);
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

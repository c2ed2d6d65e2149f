//! What a variable or a property holds at an instruction. A load walks back along the path to the last write that
//! matters, and jumps over each region that has none.

use pellucid_ir::{BlockId, CallKind, Function, Key, Name, Op, Role, Value};
use pellucid_points_to::Presence;

use super::body::Body;
use super::control::Arrival;
use super::evaluate::{Origin, Symbol};
use super::evidence::Cause;
use super::path::{Choice, LATER_ROUND, Path};
use super::sorts::Literal;
use super::terms::{Address, Epoch, Root, Term, TermId};
use super::writes::Slot;
use crate::limits;

/// What one instruction does to one address.
enum Effect {
    None,
    Stores(Symbol),
    /// It may put anything there.
    Clobbers,
}

impl Body<'_> {
    /// What `address` holds just before the instruction `at`.
    pub fn load(&mut self, path: &Path, address: Address, at: Value, depth: u8) -> Result<Symbol, Choice> {
        self.load_in(path, address, self.function.block_of(at), at, depth)
    }

    pub fn load_at_end(&mut self, path: &Path, address: Address, block: BlockId) -> Result<Symbol, Choice> {
        self.load_in(path, address, block, self.function.blocks[block].values.end, limits::EVALUATION_DEPTH)
    }

    fn load_in(
        &mut self,
        path: &Path,
        address: Address,
        mut block: BlockId,
        mut before: Value,
        depth: u8,
    ) -> Result<Symbol, Choice> {
        let slot = match address {
            Address::Cell(cell) => Slot::Cell(self.id.module, cell),
            Address::Global(name) | Address::Field(_, name) => Slot::Named(name),
            Address::Entry(..) => Slot::Computed,
        };
        self.find_writers(slot);
        // Nothing before an object's own instruction can write to it.
        let birth = self.birth(address).map_or(0, Value::index);
        let mut skipped = 0;
        while let Some(writer) = self.last_writer(slot, before).filter(|writer| writer.index() >= birth) {
            if writer < self.function.blocks[block].values.start {
                match self.previous_block(path, block, slot)? {
                    Some(previous) => (block, before) = (previous, self.function.blocks[previous].values.end),
                    None => return Ok(self.plain(Term::Contents(address, Epoch::Block(block)))),
                }
                continue;
            }
            match self.effect(path, writer, address, depth)? {
                Effect::Stores(symbol) => return Ok(symbol),
                Effect::None if skipped < limits::SKIPPED_WRITES => (before, skipped) = (writer, skipped + 1),
                Effect::None | Effect::Clobbers => return Ok(self.plain(Term::Contents(address, Epoch::After(writer)))),
            }
        }
        match self.repeating_block(path, block, slot, birth)? {
            Some(header) => Ok(self.plain(Term::Contents(address, Epoch::Block(header)))),
            None => self.initial(path, address),
        }
    }

    fn birth(&self, address: Address) -> Option<Value> {
        match address {
            Address::Field(object, _) | Address::Entry(object, _) => self.allocation(object),
            _ => None,
        }
    }

    /// The instruction that makes the object, if that is new.
    fn allocation(&self, object: TermId) -> Option<Value> {
        let Term::Result(value) = self.terms.get(object) else { return None };
        let is_new = match self.op(value) {
            Op::NewObject | Op::NewArray(_) | Op::Closure(_) | Op::NewClass { .. } => true,
            op => matches!(op, Op::Call(call) if call.kind == CallKind::New),
        };
        is_new.then_some(value)
    }

    fn last_writer(&self, slot: Slot, before: Value) -> Option<Value> {
        let writers = &self.writers[&slot];
        writers[..writers.partition_point(|&writer| writer < before)].last().copied()
    }

    /// Whether the blocks from `first` to `last` may write the slot.
    fn is_written_in(&self, slot: Slot, first: BlockId, last: BlockId) -> bool {
        let blocks = &self.function.blocks;
        first <= last
            && self.last_writer(slot, blocks[last].values.end).is_some_and(|it| it >= blocks[first].values.start)
    }

    /// The block at whose end the slot is as at the start of `block`. Gives `None` if there is no telling.
    fn previous_block(&mut self, path: &Path, block: BlockId, slot: Slot) -> Result<Option<BlockId>, Choice> {
        let dominator = self.control.dominator(block);
        let last = match self.control.arrival(block) {
            Arrival::Entry => return Ok(None),
            Arrival::From(previous) => return Ok(Some(previous)),
            Arrival::Exception => {
                return Ok((!self.is_written_in(slot, dominator, block - 1)).then_some(dominator));
            }
            Arrival::Join => block - 1,
            Arrival::Loop(end) => end,
        };
        if !self.is_written_in(slot, dominator + 1, last) {
            return Ok(Some(dominator));
        }
        let from = self.answer(path, Choice::Edge(block))?;
        Ok((from != LATER_ROUND).then(|| BlockId::new(from)))
    }

    /// No earlier instruction writes the slot, but a later one may have in an earlier round of a loop around `block`.
    /// This gives the header of that loop.
    fn repeating_block(
        &mut self,
        path: &Path,
        mut block: BlockId,
        slot: Slot,
        birth: usize,
    ) -> Result<Option<BlockId>, Choice> {
        if !self.control.has_loops() || self.writers[&slot].is_empty() {
            return Ok(None);
        }
        while block != Function::ENTRY && self.function.blocks[block].values.start.index() > birth {
            if let Arrival::Loop(end) = self.control.arrival(block)
                && self.is_written_in(slot, block, end)
                && self.answer(path, Choice::Edge(block))? == LATER_ROUND
            {
                return Ok(Some(block));
            }
            block = self.control.dominator(block);
        }
        Ok(None)
    }

    fn find_writers(&mut self, slot: Slot) {
        if !self.writers.contains_key(&slot) {
            let indirect = self.effects.indirect().iter().filter(|&&effect| self.may_write(effect, slot));
            let mut writers: Vec<Value> = indirect.chain(self.effects.direct(slot)).copied().collect();
            writers.sort_unstable();
            self.steps += self.effects.indirect().len() as u64 / 16;
            self.writers.insert(slot, writers);
        }
    }

    fn may_write(&self, effect: Value, slot: Slot) -> bool {
        let is_field = !matches!(slot, Slot::Cell(..));
        let may_change = || match slot {
            Slot::Cell(module, cell) => {
                let cell = &self.world.program.modules[module].code.cells[cell];
                cell.is_reassigned || cell.owner == self.id.index && self.last_own_write(slot).is_none()
            }
            _ => true,
        };
        match *self.op(effect) {
            Op::Set { key, .. } | Op::Define { key, .. } | Op::Delete { key, .. } => match key {
                Key::Named(name) if slot == Slot::Named(name) => true,
                Key::Computed(_) if is_field => slot == Slot::Computed || !self.effects.has_index(effect),
                _ => self.callee_writes(effect, slot),
            },
            Op::CopyProperties { .. } | Op::SetPrototype { .. } => is_field,
            Op::Await(_) | Op::Yield(_) => may_change(),
            _ => {
                let changes_operands = self.callees(effect).is_some_and(|callees| callees.may_change_operands());
                let runs_unseen = self.callees(effect).is_none_or(|callees| callees.has_unknown);
                let evaluates =
                    self.callees(effect).and_then(|it| it.builtin).is_some_and(|it| it.behaviour.evaluates_code);
                // The call graph has no edge to a listener whose event has a computed name.
                let is_emit = || matches!(self.function.method_name(effect), Some("emit" | "dispatchEvent"));
                is_field && changes_operands
                    || !is_field && is_emit() && may_change()
                    || self.callee_writes(effect, slot) && may_change()
                    || !is_field && (evaluates || runs_unseen && self.world.shared_cells.contains(&slot))
            }
        }
    }

    fn last_own_write(&self, slot: Slot) -> Option<Value> {
        self.effects.direct(slot).last().copied()
    }

    fn callee_writes(&self, effect: Value, slot: Slot) -> bool {
        self.effects.callee_writes(effect).iter().any(|writes| writes.includes(slot))
    }

    fn effect(&mut self, path: &Path, writer: Value, address: Address, depth: u8) -> Result<Effect, Choice> {
        let holder = match address {
            Address::Field(object, _) | Address::Entry(object, _) => Some(object),
            Address::Cell(_) | Address::Global(_) => None,
        };
        Ok(match *self.op(writer) {
            Op::WriteCell(_, value) => Effect::Stores(self.evaluate_within(path, value, depth)?),
            Op::WriteGlobal(_, value) if holder.is_none() => Effect::Stores(self.evaluate_within(path, value, depth)?),
            Op::WriteGlobal(..) => Effect::None,
            _ if self.world.facts.runs_accessor(self.site(writer)) => Effect::Clobbers,
            Op::Define { role: Role::Getter | Role::Setter, .. } => Effect::Clobbers,
            Op::Set { object, key, .. } | Op::Define { object, key, .. } | Op::Delete { object, key } => {
                let written = self.address(path, object, key, depth)?;
                match *self.op(writer) {
                    _ if written != address => self.alias_effect(written, address),
                    Op::Set { value, .. } | Op::Define { value, .. } => {
                        Effect::Stores(self.evaluate_within(path, value, depth)?)
                    }
                    _ => Effect::Stores(self.undefined(Cause::Literal, writer)),
                }
            }
            Op::CopyProperties { target: object, .. } | Op::SetPrototype { object, .. } => {
                let is_target = Some(self.evaluate_within(path, object, depth)?.term) == holder;
                if is_target { Effect::Clobbers } else { Effect::None }
            }
            Op::Call(_) => self.call_effect(path, writer, address, depth)?,
            _ => Effect::Clobbers,
        })
    }

    /// What a write to one address does to another with the same slot.
    fn alias_effect(&self, written: Address, address: Address) -> Effect {
        let may_alias = match (written, address) {
            (Address::Field(one, _), Address::Field(other, _)) => {
                self.allocation(one).is_none() && !self.is_private(other)
            }
            (Address::Field(..), _) => true,
            (Address::Entry(one, _), Address::Field(other, _) | Address::Entry(other, _)) => one == other,
            _ => false,
        };
        if may_alias { Effect::Clobbers } else { Effect::None }
    }

    /// Whether the object is made here, and is never stored, captured or handed to anything.
    fn is_private(&self, object: TermId) -> bool {
        self.allocation(object).is_some_and(|made| self.effects.first_leak(made).is_none())
    }

    fn call_effect(&mut self, path: &Path, call: Value, address: Address, depth: u8) -> Result<Effect, Choice> {
        if let Some((callee, summary)) = self.summary_at(call).filter(|_| !self.gives_promise(call)) {
            for (index, clear) in summary.clears.iter().enumerate() {
                if self.is_address_of(path, call, callee, &clear.path, address, depth)? {
                    let symbol = self.plain(Term::Literal(clear.literal));
                    return Ok(Effect::Stores(Symbol { origin: Some(Origin::Cleared { call, index }), ..symbol }));
                }
            }
        }
        let (slot, holder) = match address {
            Address::Field(object, name) => (Slot::Named(name), object),
            Address::Entry(object, _) => (Slot::Computed, object),
            Address::Cell(_) => return Ok(Effect::Clobbers),
            Address::Global(name) => {
                return Ok(if self.callee_writes(call, Slot::Named(name)) { Effect::Clobbers } else { Effect::None });
            }
        };
        // Once unknown code has been able to get hold of a new object, what it lacks is no longer known.
        let made = self.allocation(holder);
        let has_leaked =
            made.is_some_and(|made| made == call || self.effects.first_leak(made).is_some_and(|at| at <= call));
        let is_unseen = self.callees(call).is_some_and(|callees| callees.may_change_operands());
        if (made.is_none() || has_leaked) && self.callee_writes(call, slot) || has_leaked && is_unseen {
            return Ok(Effect::Clobbers);
        }
        let mut operands = Vec::new();
        if let (Op::Call(written), true) = (self.op(call), is_unseen) {
            operands.extend(written.arguments.iter().filter_map(|argument| argument.value()).chain(written.this));
        }
        let likeness = self.likeness_of_term(holder);
        operands.retain(|&operand| likeness.is_none_or(|likeness| self.likeness(operand) == likeness));
        let is_passed =
            operands.into_iter().any(|it| self.evaluate_within(path, it, depth).is_ok_and(|it| it.term == holder));
        Ok(if is_passed { Effect::Clobbers } else { Effect::None })
    }

    /// Whether an access path of `callee` names `address` at this call.
    fn is_address_of(
        &mut self,
        path: &Path,
        call: Value,
        callee: pellucid_ir::FunctionId,
        input: &super::terms::AccessPath,
        address: Address,
        depth: u8,
    ) -> Result<bool, Choice> {
        let mut holder = input.clone();
        Ok(match (holder.names.pop(), address) {
            (None, Address::Cell(cell)) => input.root == Root::Cell(cell) && callee.module == self.id.module,
            (Some(name), Address::Field(object, field)) if name == field => {
                let is_constructed =
                    holder.root == Root::This && holder.names.is_empty() && self.birth(address) == Some(call);
                let binding = self.callees(call).map(|callees| callees.binding).unwrap_or_default();
                is_constructed
                    || self.actual(path, call, callee, binding, &holder, depth)?.is_some_and(|it| it.term == object)
            }
            _ => false,
        })
    }

    /// What an address holds before this function has written to it.
    fn initial(&mut self, path: &Path, address: Address) -> Result<Symbol, Choice> {
        let opaque = self.plain(Term::Contents(address, Epoch::Start));
        Ok(match address {
            Address::Cell(cell) => {
                let declared = &self.world.program.modules[self.id.module].code.cells[cell];
                match self.last_own_write(Slot::Cell(self.id.module, cell)) {
                    Some(write) if declared.owner == self.id.index && declared.starts_undefined => {
                        self.undefined(Cause::Unassigned, write)
                    }
                    _ => opaque,
                }
            }
            Address::Field(object, name) => match (self.terms.get(object), self.allocation(object)) {
                (_, Some(made)) if self.lacks(made, name) => self.undefined(Cause::Absent(name), made),
                (Term::Result(result), None) => self.field_of_result(path, result, name, opaque)?,
                (Term::Literal(Literal::String(text)), _) if name == Name::LENGTH => {
                    let length = text.as_str().encode_utf16().count() as f64;
                    self.plain(Term::Literal(Literal::Number(length.to_bits())))
                }
                _ => opaque,
            },
            _ => opaque,
        })
    }

    /// Whether a new object inherits nothing under that name.
    fn lacks(&self, made: Value, name: Name) -> bool {
        let facts = self.world.facts;
        let is_known = match self.op(made) {
            Op::NewObject => true,
            Op::Call(_) => self.summary_at(made).is_some_and(|(_, summary)| !summary.replaces_this),
            _ => false,
        };
        let objects = facts.tokens(self.site(made));
        is_known && !objects.is_empty() && objects.into_iter().all(|it| facts.inherited(it, name) == Presence::Absent)
    }

    fn field_of_result(&mut self, path: &Path, result: Value, name: Name, opaque: Symbol) -> Result<Symbol, Choice> {
        let call = if let Op::Await(promise) = *self.op(result) { self.function.unnarrowed(promise) } else { result };
        let is_value = self.gives_promise(call) == (call != result);
        let Some((_, summary)) = self.summary_at(call).filter(|(_, summary)| is_value && !summary.cases.is_empty())
        else {
            return Ok(opaque);
        };
        let case = self.answer(path, Choice::Case(call))?;
        Ok(match summary.cases[case].fields.iter().find(|&&(field, _)| field == name) {
            Some((_, outcome)) => self.received(outcome, Origin::Returned { call, case, field: Some(name) }, opaque),
            None => opaque,
        })
    }
}

//! The symbolic value of an instruction on a path. It follows def-use edges backwards, and stops with a [`Choice`]
//! where the value depends on a part of the path that is still open.

use pellucid_ir::{CallKind, Exit, FunctionId, Key, Name, Op, UnaryOp, Value};
use pellucid_points_to::Kind;

use super::body::Body;
use super::calls::{Binding, Operand};
use super::control::Arrival;
use super::evidence::{Cause, Evidence};
use super::path::{Choice, LATER_ROUND, Path};
use super::sorts::{Literal, Sorts};
use super::summary::Outcome;
use super::terms::{AccessPath, Address, Root, Term, TermId};
use super::writes::{Slot, is_index};
use crate::limits;

/// A term, with the evidence that travels with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Symbol {
    pub term: TermId,
    pub origin: Option<Origin>,
}

/// Where in this function a value that may be bad turns up.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    /// The instruction is a constant.
    Constant(Value),
    Here(Cause, Value),
    /// The call gives it in this case of its summary, as the result or as a field of the result.
    Returned {
        call: Value,
        case: usize,
        field: Option<Name>,
    },
    /// The call leaves it behind, as this entry of its summary's `clears` says.
    Cleared {
        call: Value,
        index: usize,
    },
}

impl Origin {
    pub fn value(self) -> Value {
        match self {
            Origin::Constant(value) | Origin::Here(_, value) => value,
            Origin::Returned { call, .. } | Origin::Cleared { call, .. } => call,
        }
    }
}

impl<'a> Body<'a> {
    pub fn plain(&mut self, term: Term) -> Symbol {
        Symbol { term: self.terms.intern(term), origin: None }
    }

    pub fn undefined(&mut self, cause: Cause, at: Value) -> Symbol {
        Symbol { origin: Some(Origin::Here(cause, at)), ..self.plain(Term::Literal(Literal::Undefined)) }
    }

    pub fn evaluate(&mut self, path: &Path, value: Value) -> Result<Symbol, Choice> {
        self.evaluate_within(path, value, limits::EVALUATION_DEPTH)
    }

    /// The term of a value that is the same on every path.
    pub fn fixed_term(&mut self, value: Value) -> Option<TermId> {
        self.evaluate(&Path::new(0), value).ok().map(|symbol| symbol.term)
    }

    pub fn evaluate_within(&mut self, path: &Path, value: Value, depth: u8) -> Result<Symbol, Choice> {
        let value = self.function.unnarrowed(value);
        if let Some(symbol) = self.fixed[value.index()] {
            return Ok(symbol);
        }
        if depth == 0 || self.is_out_of_steps() {
            // What a later query makes of the value must not rest on this.
            self.consulted += 1;
            return Ok(self.plain(Term::Result(value)));
        }
        let depth = depth - 1;
        let consulted = self.consulted;
        let symbol = self.evaluate_op(path, value, depth);
        match symbol {
            Ok(symbol) if self.consulted == consulted => self.fixed[value.index()] = Some(symbol),
            _ => self.steps += 1,
        }
        symbol
    }

    fn evaluate_op(&mut self, path: &Path, value: Value, depth: u8) -> Result<Symbol, Choice> {
        Ok(match *self.op(value) {
            Op::Constant(constant) if let Some(literal) = Literal::of(constant) => {
                Symbol { origin: Some(Origin::Constant(value)), ..self.plain(Term::Literal(literal)) }
            }
            Op::Parameter(position) => self.plain(Term::Parameter(position)),
            Op::This => self.plain(Term::This),
            Op::Phi(ref operands) => {
                let block = self.function.block_of(value);
                let from = match self.control.arrival(block) {
                    Arrival::Exception => LATER_ROUND,
                    _ => self.answer(path, Choice::Edge(block))?,
                };
                match operands.binary_search_by_key(&from, |&(block, _)| block.index()) {
                    Ok(index) => self.evaluate_within(path, operands[index].1, depth)?,
                    Err(_) => self.plain(Term::Result(value)),
                }
            }
            Op::ReadCell(cell) => self.load(path, Address::Cell(cell), value, depth)?,
            Op::ReadGlobal { name, .. } => self.load(path, Address::Global(name), value, depth)?,
            Op::Get { object, key, receiver: None } => {
                let address = self.address(path, object, key, depth)?;
                self.load(path, address, value, depth)?
            }
            Op::Call(ref call) => match (call.kind, call.this) {
                (CallKind::Super, Some(this)) => self.evaluate_within(path, this, depth)?,
                (CallKind::Plain, _) if !self.gives_promise(value) => self.result(path, value, value, depth)?,
                _ => self.plain(Term::Result(value)),
            },
            Op::Await(promise) => self.awaited(path, promise, value, depth)?,
            _ => self.plain(Term::Result(value)),
        })
    }

    pub fn address(&mut self, path: &Path, object: Value, key: Key, depth: u8) -> Result<Address, Choice> {
        let object = self.evaluate_within(path, object, depth)?.term;
        let key = match key {
            Key::Named(name) => return Ok(Address::Field(object, name)),
            Key::Computed(key) => self.function.unnarrowed(key),
        };
        // Which key a loop has got to never matters.
        let key = match self.op(key) {
            Op::Phi(_) => self.terms.intern(Term::Result(key)),
            _ => self.evaluate_within(path, key, depth)?.term,
        };
        Ok(match self.terms.literal(key) {
            Some(Literal::String(name)) => Address::Field(object, name),
            _ => Address::Entry(object, key),
        })
    }

    pub fn gives_promise(&self, call: Value) -> bool {
        self.summary_at(call).is_some_and(|(callee, _)| self.world.program.function(callee).is_async)
    }

    /// What `await promise` gives at the instruction `at`.
    fn awaited(&mut self, path: &Path, promise: Value, at: Value, depth: u8) -> Result<Symbol, Choice> {
        let symbol = self.evaluate_within(path, promise, depth)?;
        match self.terms.get(symbol.term) {
            Term::Literal(_) => Ok(symbol),
            Term::Result(call) if self.gives_promise(call) => self.result(path, call, at, depth),
            _ => Ok(self.plain(Term::Result(at))),
        }
    }

    /// What the callee of `call` returns, which the instruction `at` receives.
    fn result(&mut self, path: &Path, call: Value, at: Value, depth: u8) -> Result<Symbol, Choice> {
        let opaque = self.plain(Term::Result(at));
        let Some((callee, summary)) = self.summary_at(call).filter(|(_, summary)| !summary.cases.is_empty()) else {
            return Ok(Symbol { origin: self.is_search(call).then_some(Origin::Here(Cause::Search, call)), ..opaque });
        };
        let case = self.answer(path, Choice::Case(call))?;
        let outcome = &summary.cases[case].result;
        let binding = self.callees(call).map_or(Binding::Direct, |callees| callees.binding);
        if let Some(input) = &outcome.input {
            return Ok(self.actual(path, call, callee, binding, input, depth)?.unwrap_or(opaque));
        }
        Ok(self.received(outcome, Origin::Returned { call, case, field: None }, opaque))
    }

    pub fn received(&mut self, outcome: &Outcome, origin: Origin, opaque: Symbol) -> Symbol {
        let symbol = outcome.literal.map_or(opaque, |literal| self.plain(Term::Literal(literal)));
        Symbol { origin: outcome.evidence.is_some().then_some(origin), ..symbol }
    }

    /// Whether a built-in or a library is known to give nothing for some arguments.
    fn is_search(&self, call: Value) -> bool {
        let (facts, Some(callees)) = (self.world.facts, self.callees(call)) else { return false };
        if let Some(builtin) = callees.builtin {
            return builtin.behaviour.may_find_nothing;
        }
        let is_library = || callees.functions.is_empty() && facts.call_graph().edges_at(self.site(call)).len() == 0;
        let kinds: Vec<Kind> = facts.tokens(self.site(call)).into_iter().map(|token| facts.kind(token)).collect();
        let is_missing = |kind: &Kind| matches!(kind, Kind::Null | Kind::Undefined);
        kinds.iter().any(is_missing) && !kinds.iter().all(is_missing) && is_library()
    }

    /// What the instruction `call` supplies for an input of `callee`. Gives `None` if that is not known.
    pub fn actual(
        &mut self,
        path: &Path,
        call: Value,
        callee: FunctionId,
        binding: Binding,
        input: &AccessPath,
        depth: u8,
    ) -> Result<Option<Symbol>, Choice> {
        let (operand, cause) = match input.root {
            Root::Parameter(position) => (binding.argument(self.op(call), position as usize), Cause::MissingArgument),
            Root::This => (binding.receiver(self.op(call)), Cause::MissingReceiver),
            Root::Cell(_) => (Operand::Unknown, Cause::Unassigned),
        };
        // A callback runs when memory may have changed, so it can rely only on variables that are set once.
        let is_later = matches!(binding, Binding::Then | Binding::Captures);
        let mut symbol = match (operand, input.root) {
            (Operand::Given(value), _) => self.evaluate_within(path, value, depth)?,
            (Operand::Awaited(promise), _) => self.awaited(path, promise, call, depth)?,
            (Operand::Missing, _) => self.undefined(cause, call),
            (Operand::Unknown, Root::Cell(cell)) if self.shares(callee, cell, call, is_later) => {
                self.load(path, Address::Cell(cell), call, depth)?
            }
            (Operand::Unknown, _) => return Ok(None),
        };
        let is_boxed = input.root == Root::This && !self.world.program.function(callee).is_strict;
        if is_boxed && self.terms.literal(symbol.term).is_some() || is_later && !input.names.is_empty() {
            return Ok(None);
        }
        for &name in &input.names {
            symbol = self.load(path, Address::Field(symbol.term, name), call, depth)?;
        }
        Ok(Some(symbol))
    }

    /// Whether this function and `callee` mean the same variable by `cell`.
    fn shares(&self, callee: FunctionId, cell: pellucid_ir::CellId, call: Value, is_later: bool) -> bool {
        let code = &self.world.program.modules[callee.module].code;
        let declared = &code.cells[cell];
        let mut around = std::iter::successors(Some(self.id.index), |&index| code.functions[index].parent);
        let is_set = || {
            let writes = self.effects.direct(Slot::Cell(callee.module, cell));
            declared.owner != self.id.index || writes.first().is_some_and(|&write| write < call)
        };
        callee.module == self.id.module
            && around.any(|index| index == declared.owner)
            && (!is_later || !declared.is_reassigned && is_set())
    }

    /// What a term is, before any branch has looked at it.
    pub fn natural_sorts(&self, term: TermId) -> Sorts {
        let value = match self.terms.get(term) {
            Term::Literal(literal) => return literal.sort(),
            Term::Relation(..) => return Sorts::BOOLEAN,
            Term::Result(value) => value,
            _ => return Sorts::all(),
        };
        match self.op(value) {
            Op::NewObject | Op::NewArray(_) | Op::NewRegExp { .. } | Op::Rest(_) | Op::Arguments => Sorts::OBJECT,
            Op::Closure(_) | Op::NewClass { .. } | Op::Callee => Sorts::FUNCTION,
            Op::Call(call) if call.kind == CallKind::New => Sorts::OBJECT | Sorts::FUNCTION,
            Op::Call(_) if self.gives_promise(value) => Sorts::OBJECT,
            Op::Caught => Sorts::TRUTHY,
            Op::Template(_) | Op::Unary(UnaryOp::TypeOf, _) => Sorts::STRING,
            Op::Unary(..) | Op::Binary(..) => Sorts::BOOLEAN | Sorts::NUMBER | Sorts::STRING | Sorts::BIGINT,
            Op::Has { .. } | Op::HasNext(_) | Op::Delete { .. } => Sorts::BOOLEAN,
            _ => Sorts::all(),
        }
    }

    pub fn sorts(&self, path: &Path, term: TermId) -> Sorts {
        path.constraints(term).fold(self.natural_sorts(term), |sorts, constraint| sorts & constraint.sorts())
    }

    /// Whether the instruction reads a table under a key that is no index.
    pub fn is_table_lookup(&self, value: Value) -> bool {
        let Op::Get { key: Key::Computed(key), .. } = *self.op(value) else { return false };
        !is_index(self.world.facts, self.site(key))
    }

    pub fn evidence(&self, origin: Origin) -> Option<Evidence> {
        let new = Evidence::new;
        let mut evidence = match origin {
            Origin::Constant(value) => return Some(new(self.cause_of_constant(value), self.site(value))),
            Origin::Here(cause, value) => return Some(new(cause, self.site(value))),
            Origin::Cleared { call, index } => new(Cause::Literal, self.summary_at(call)?.1.clears[index].write),
            Origin::Returned { call, case, field } => {
                let case = &self.summary_at(call)?.1.cases[case];
                let field = case.fields.iter().find(|&&(name, _)| Some(name) == field);
                field.map_or(&case.result, |(_, outcome)| outcome).evidence.clone()?
            }
        };
        evidence.returns.push(self.site(origin.value()));
        Some(evidence)
    }

    fn cause_of_constant(&self, value: Value) -> Cause {
        let block = self.function.block_of(value);
        let follows_nullish_test = || {
            let Arrival::From(test) = self.control.arrival(block) else { return false };
            let Exit::Branch { condition, then, .. } = self.function.blocks[test].exit else { return false };
            then == block && matches!(self.op(condition), Op::Unary(UnaryOp::IsNullish, _))
        };
        match self.op(value) {
            Op::Constant(constant) if Literal::of(*constant) != Some(Literal::Undefined) => Cause::Literal,
            _ if self.function.blocks[block].exit == Exit::Return(value) => Cause::NoResult,
            _ if follows_nullish_test() => Cause::OptionalChain,
            _ => Cause::Unassigned,
        }
    }
}

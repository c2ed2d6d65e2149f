//! The uses and the tests in a function: what it takes for granted, and what it believes may be missing.

use pellucid_hosts::{Atom, Shape, Type};
use pellucid_ir::{BinaryOp, BlockId, CallKind, CellId, Constant, Exit, Key, Name, Op, UnaryOp, Value, Walk};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::evidence::{Usage, Use};
use super::path::Path;
use super::sorts::Sorts;
use super::terms::{Address, Term, TermId};

/// A branch on whether `subject` is there.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub subject: Value,
    pub condition: Value,
    /// Where it goes if the subject is missing.
    pub missing: BlockId,
}

/// A cheap key that two values share if they may have one term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Likeness {
    Value(Value),
    Parameter(u32),
    Cell(CellId),
    Name(Name),
}

#[derive(Default)]
pub(super) struct Index {
    tests: FxHashMap<Likeness, Vec<Test>>,
    /// The instructions that throw if their operand is missing, each with that operand.
    uses: FxHashMap<Likeness, Vec<(Value, Value)>>,
}

impl Body<'_> {
    pub fn uses_at(&self, value: Value) -> Vec<Use> {
        let mut uses = Vec::new();
        let mut add = |operand, usage| uses.push(Use { site: self.site(value), operand: self.site(operand), usage });
        let is_text = |operand: Value| matches!(self.op(operand), Op::Constant(Constant::String(_)) | Op::Template(_));
        match *self.op(value) {
            Op::Get { object, key, .. } => add(object, Usage::Read(key)),
            Op::Set { object, key, .. } => add(object, Usage::Write(key)),
            Op::Delete { object, key } => add(object, Usage::Delete(key)),
            Op::Has { object, .. } => add(object, Usage::Search),
            Op::Iterate(object, Walk::Values | Walk::AsyncValues) => add(object, Usage::Iterate),
            Op::Call(ref call) if matches!(call.kind, CallKind::Plain | CallKind::New) => {
                add(call.callee, if call.kind == CallKind::New { Usage::Construct } else { Usage::Call });
                let builtin = self.callees(value).and_then(|callees| callees.builtin);
                for (position, ty) in builtin.into_iter().flat_map(checked_parameters) {
                    if !ty.iter().any(|atom| matches!(atom, Atom::Unknown | Atom::Undefined | Atom::Null)) {
                        call.argument(position)
                            .into_iter()
                            .for_each(|argument| add(argument, Usage::Argument(position)));
                    }
                }
            }
            Op::Template(ref parts) => parts.iter().for_each(|&part| add(part, Usage::Text)),
            Op::Binary(BinaryOp::Add, left, right) if is_text(left) => add(right, Usage::Text),
            Op::Binary(BinaryOp::Add, left, right) if is_text(right) => add(left, Usage::Text),
            Op::Binary(BinaryOp::Add, left, right) => {
                for (operand, other) in [(left, right), (right, left)] {
                    if matches!(self.op(other), Op::Constant(Constant::Number(_))) {
                        add(operand, Usage::Arithmetic);
                    }
                }
            }
            Op::Binary(
                BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder,
                left,
                right,
            ) => {
                add(left, Usage::Arithmetic);
                add(right, Usage::Arithmetic);
            }
            Op::Unary(UnaryOp::ToNumeric | UnaryOp::Negate, operand) => add(operand, Usage::Arithmetic),
            _ => {}
        }
        uses
    }

    pub fn likeness(&self, value: Value) -> Likeness {
        let value = self.function.unnarrowed(value);
        match *self.op(value) {
            Op::Parameter(position) => Likeness::Parameter(position),
            Op::ReadCell(cell) => Likeness::Cell(cell),
            Op::Get { key: Key::Named(name), .. } | Op::ReadGlobal { name, .. } => Likeness::Name(name),
            _ => Likeness::Value(value),
        }
    }

    pub fn likeness_of_term(&self, term: TermId) -> Option<Likeness> {
        Some(match self.terms.get(term) {
            Term::Parameter(position) => Likeness::Parameter(position),
            Term::Contents(Address::Cell(cell), _) => Likeness::Cell(cell),
            Term::Contents(Address::Field(_, name), _) => Likeness::Name(name),
            Term::Result(value) => Likeness::Value(value),
            _ => return None,
        })
    }

    fn index(&mut self) -> &Index {
        let index = self.index.take().unwrap_or_else(|| {
            let mut index = Index::default();
            for block in &self.function.blocks {
                if let Exit::Branch { condition, then, otherwise } = block.exit
                    && let Some((subject, is_missing)) = self.function.presence_test(condition)
                {
                    let test = Test { subject, condition, missing: if is_missing { then } else { otherwise } };
                    index.tests.entry(self.likeness(subject)).or_default().push(test);
                }
            }
            let uses = self.function.instructions.indices().flat_map(|value| self.uses_at(value));
            for Use { site, operand, .. } in uses.filter(|it| it.usage.throws()) {
                index.uses.entry(self.likeness(operand.value)).or_default().push((site.value, operand.value));
            }
            index
        });
        self.index.insert(index)
    }

    /// The nearest tests before `before` that may be about a value of that likeness.
    pub fn tests_of(&mut self, likeness: Likeness, before: Value) -> Vec<Test> {
        let tests = self.index().tests.get(&likeness).map_or(&[][..], Vec::as_slice);
        let earlier = tests.iter().rev().filter(|test| test.condition < before);
        earlier.take(crate::limits::NEAREST_TESTS).copied().collect()
    }

    /// Whether the path has already used a value in a way that throws if it is missing.
    pub fn has_used(
        &mut self,
        path: &Path,
        likeness: Likeness,
        is_meant: &mut dyn FnMut(&mut Self, Value) -> bool,
    ) -> bool {
        let function = self.function;
        let uses = self.index().uses.get(&likeness).map_or(&[][..], Vec::as_slice);
        let is_passed =
            |&&(site, _): &&(Value, Value)| path.extent(function.block_of(site)).is_some_and(|end| site < end);
        let passed: Vec<_> = uses.iter().filter(is_passed).take(crate::limits::NEAREST_TESTS).copied().collect();
        passed.into_iter().any(|(_, operand)| is_meant(self, operand))
    }

    /// Whether the path takes a value for missing that it has used.
    pub fn contradicts_uses(&mut self, path: &Path) -> bool {
        let missing = path.facts.iter().filter(|fact| Sorts::FALSY.contains(fact.constraint.sorts()));
        let terms: Vec<TermId> = missing.map(|fact| fact.term).collect();
        terms.into_iter().any(|term| self.has_used_term(path, term))
    }

    pub fn has_used_term(&mut self, path: &Path, term: TermId) -> bool {
        self.likeness_of_term(term).is_some_and(|likeness| {
            self.has_used(path, likeness, &mut |body, operand| {
                body.evaluate(path, operand).is_ok_and(|it| it.term == term)
            })
        })
    }
}

/// The required parameters of a built-in that throws if one of them is missing.
fn checked_parameters(builtin: &'static Shape) -> impl Iterator<Item = (usize, &'static Type)> {
    let required = builtin.call.iter().flat_map(|signature| signature.parameters.iter().take(signature.required));
    let is_callback = |ty: &Type| ty.iter().all(|atom| matches!(atom, Atom::Callback(_)));
    required.enumerate().filter(move |(_, ty)| builtin.behaviour.checks_types || is_callback(ty))
}

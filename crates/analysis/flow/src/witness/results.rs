//! Lists the ways in which a function returns, and what it leaves empty.

use std::ops::ControlFlow;

use pellucid_ir::{BinaryOp, BlockId, Exit, Key, Name, Op, UnaryOp, Value};

use super::body::Body;
use super::evaluate::{Origin, Symbol};
use super::evidence::{Branch, Cause, Evidence};
use super::path::{Goal, Path, Role};
use super::sorts::{Literal, Sorts};
use super::summary::{Case, Clear, Outcome, Summary};
use super::terms::{AccessPath, Address, Epoch, Root, Term};
use crate::limits;

impl<'a> Body<'a> {
    /// The summary, apart from its needs.
    pub fn summarize(&mut self) -> Summary {
        let returns: Vec<(BlockId, Value)> = (self.function.blocks.iter_enumerated())
            .filter(|&(id, _)| !self.control.is_dead_end(id))
            .filter_map(|(id, block)| if let Exit::Return(value) = block.exit { Some((id, value)) } else { None })
            .collect();
        if self.function.is_generator || self.function.parent.is_none() {
            return Summary::default();
        }
        self.start(0);
        let is_own_object = |body: &mut Self, value| {
            body.fixed_term(value).is_some_and(|term| matches!(body.terms.get(term), Term::This | Term::Literal(_)))
        };
        let mut summary = Summary {
            never_returns: returns.is_empty() && !self.function.is_async && !self.is_abstract(),
            replaces_this: !returns.iter().all(|&(_, value)| is_own_object(self, value)),
            clears: self.clears(&returns),
            ..Summary::default()
        };
        let Some(mut cases) = self.cases(&returns) else { return summary };
        let may_throw = (self.function.blocks.iter_enumerated())
            .any(|(id, block)| matches!(block.exit, Exit::Throw(_)) || self.control.is_dead_end(id));
        summary.is_assertion = (may_throw || !self.assertions.is_empty())
            && !self.function.is_async
            && cases.iter().all(|case| !case.requirements.is_empty())
            && !cases.is_empty();
        if !summary.is_assertion && cases.iter().all(|case| Sorts::NULLISH.contains(case.result.sorts)) {
            // It does not matter how a function gets to give nothing, if it always does.
            cases.sort_by_key(|case| case.result.evidence.is_none());
            let is_alike = cases.iter().all(|case| case.result.literal == cases[0].result.literal);
            cases.truncate(if is_alike { 1 } else { cases.len() });
            for case in cases.iter_mut().filter(|_| is_alike) {
                (case.requirements, case.undecided) = (Vec::new(), None);
                case.result.evidence = case
                    .result
                    .evidence
                    .take()
                    .map(|it| Evidence { returns: it.returns, ..Evidence::new(it.cause, it.origin) });
            }
        }
        let tells = |case: &Case| {
            let is_decided = case.result.literal.is_some() && !case.requirements.is_empty();
            is_decided || case.result.evidence.is_some() || case.fields.iter().any(|(_, it)| it.evidence.is_some())
        };
        let hands_back =
            |case: &Case| case.result.input.as_ref().is_some_and(|it| it.root != Root::This || !it.names.is_empty());
        if summary.is_assertion || cases.iter().any(tells) || cases.iter().all(hands_back) {
            summary.cases = cases;
        }
        summary
    }

    /// A method that does nothing but throw is there to be overridden.
    fn is_abstract(&self) -> bool {
        let takes_message =
            self.function.instructions.iter().any(|it| matches!(it.op, Op::Parameter(_) | Op::Rest(_) | Op::Arguments));
        self.function.blocks.len() == 1 && !takes_message
    }

    /// Gives `None` if the ways to return are past counting. Beyond a bound, one case stands for all the rest.
    fn cases(&mut self, returns: &[(BlockId, Value)]) -> Option<Vec<Case>> {
        let (mut cases, mut is_complete) = (Vec::<Case>::new(), returns.len() <= limits::RETURNS);
        let mut returns = returns.to_vec();
        // What is missing matters most, so it gets the room.
        returns.sort_by_key(|&(_, value)| !matches!(self.op(value), Op::Constant(_)));
        for (block, value) in returns.into_iter().take(limits::RETURNS) {
            let mut path = self.start(usize::MAX);
            path.goals.push((self.reach_end(block), Role::Evidence));
            let mut count = 0;
            let flow = self.explore(path, &|body, path| body.evaluate(path, value), &mut |body, path, symbol| {
                for (path, symbol) in body.truth_values(path, symbol) {
                    body.solve(path, &mut |body, path, ()| {
                        count += 1;
                        cases.push(body.case(&path, block, value, symbol));
                        if count < limits::CASES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                    })?;
                }
                ControlFlow::Continue(())
            });
            is_complete &= flow.is_continue();
        }
        if cases.len() > limits::CASES {
            cases.sort_by_key(|case| case.result.evidence.is_none());
            cases.truncate(limits::CASES);
            is_complete = false;
        }
        if !is_complete {
            let undecided = cases.iter().find_map(|case| case.undecided.or(Some(case.requirements.first()?.branch)))?;
            let result = Outcome::of(Sorts::all());
            cases.push(Case { requirements: Vec::new(), undecided: Some(undecided), result, fields: Vec::new() });
        }
        Some(cases)
    }

    /// Splits the path on the outcome of a comparison, so that a predicate has a case for each.
    fn truth_values(&mut self, path: Path<'a>, symbol: Symbol) -> Vec<(Path<'a>, Symbol)> {
        use BinaryOp::{Equal, InstanceOf, NotEqual, StrictEqual, StrictNotEqual};
        let Term::Result(value) = self.terms.get(symbol.term) else { return vec![(path, symbol)] };
        if !matches!(
            self.op(value),
            Op::Unary(UnaryOp::Not, _) | Op::Binary(Equal | NotEqual | StrictEqual | StrictNotEqual | InstanceOf, ..)
        ) {
            return vec![(path, symbol)];
        }
        let outcome = |holds| {
            let mut path = path.clone();
            path.goals.push((Goal::Holds(Branch { condition: self.site(value), holds }), Role::Evidence));
            (path, self.plain(Term::Literal(Literal::Boolean(holds))))
        };
        [true, false].map(outcome).into()
    }

    fn case(&mut self, path: &Path<'a>, block: BlockId, returned: Value, mut symbol: Symbol) -> Case {
        let returned = self.function.unnarrowed(returned);
        if symbol.origin.is_none()
            && self.is_table_lookup(returned)
            && matches!(self.terms.get(symbol.term), Term::Contents(Address::Entry(..), Epoch::Start))
        {
            symbol.origin = Some(Origin::Here(Cause::TableEntry, returned));
        }
        let mut result = self.outcome(path, symbol, returned);
        if self.function.is_async && result.literal.is_none() {
            // It may be a promise, of which `await` gives something else.
            result = Outcome { evidence: result.evidence, ..Outcome::of(Sorts::all()) };
        }
        let mut fields = Vec::new();
        if let Term::Result(made) = self.terms.get(symbol.term)
            && matches!(self.op(made), Op::NewObject)
            && self.effects.first_leak(made).is_none()
        {
            for name in self.defined_names(made) {
                let address = Address::Field(symbol.term, name);
                if let Ok(field) = self.load_at_end(path, address, block) {
                    let outcome = self.outcome(path, field, returned);
                    fields.extend(outcome.literal.is_some().then_some((name, outcome)));
                }
            }
        }
        Case { requirements: self.requirements(path), undecided: path.undecided, result, fields }
    }

    fn defined_names(&self, made: Value) -> Vec<Name> {
        let later = self.function.instructions[made..].iter().take(limits::LITERAL_SIZE);
        let name = |op: &Op| match *op {
            Op::Define { object, key: Key::Named(name), .. } if object == made => Some(name),
            _ => None,
        };
        later.filter_map(|instruction| name(&instruction.op)).collect()
    }

    fn outcome(&mut self, path: &Path<'a>, symbol: Symbol, returned: Value) -> Outcome {
        let sorts = self.sorts(path, symbol.term);
        let mut evidence = symbol.origin.filter(|_| sorts.intersects(Sorts::NULLISH)).and_then(|it| self.evidence(it));
        evidence.take_if(|it| matches!(it.cause, Cause::Search | Cause::TableEntry) && self.has_looked(path, it));
        evidence.take_if(|_| self.contradicts_uses(path));
        if let Some(evidence) = &mut evidence {
            let is_on_state = self.requirements(path).iter().any(|it| self.is_state(&it.path));
            evidence.rests_on_state |= is_on_state || path.undecided.is_some();
            evidence.is_by_default |= self.skips_loop(path, returned) || self.is_default_case(path, evidence.cause);
            evidence
                .branches
                .extend(path.branches(Role::Evidence).into_iter().filter(|it| it.condition.function == self.id));
        }
        let cells = &self.world.program.modules[self.id.module].code.cells;
        let is_outer =
            |input: &AccessPath| !matches!(input.root, Root::Cell(cell) if cells[cell].owner == self.id.index);
        let input = self.terms.access_path(symbol.term).filter(is_outer);
        Outcome { sorts, literal: self.terms.literal(symbol.term), input, evidence }
    }

    /// The inputs that hold `null` or `undefined` at every return.
    fn clears(&mut self, returns: &[(BlockId, Value)]) -> Vec<Clear> {
        let (path, mut clears) = (self.start(0), Vec::<Clear>::new());
        for write in self.function.instructions.indices() {
            let Some(address) = self.cleared_address(&path, write) else { continue };
            let start = self.terms.intern(Term::Contents(address, Epoch::Start));
            let Some(input) = self.terms.access_path(start) else { continue };
            let mut left = returns.iter().map(|&(block, _)| {
                let symbol = self.load_at_end(&path, address, block).ok()?;
                self.terms.literal(symbol.term).filter(|literal| Sorts::NULLISH.contains(literal.sort()))
            });
            if let Some(Some(literal)) = left.next()
                && left.all(|other| other.is_some())
                && clears.len() < limits::NEEDS
                && clears.iter().all(|clear| clear.path != input)
            {
                clears.push(Clear { path: input, literal, write: self.site(write) });
            }
        }
        clears
    }

    /// The address that an instruction sets to `null` or `undefined`, or deletes.
    pub fn cleared_address(&mut self, path: &Path, write: Value) -> Option<Address> {
        let cells = &self.world.program.modules[self.id.module].code.cells;
        match *self.op(write) {
            _ if !self.function.is_clearing(write) => None,
            Op::WriteCell(cell, _) => (cells[cell].owner != self.id.index).then_some(Address::Cell(cell)),
            Op::Set { object, key, .. } | Op::Define { object, key, .. } | Op::Delete { object, key } => {
                self.address(path, object, key, limits::EVALUATION_DEPTH).ok()
            }
            _ => None,
        }
    }
}

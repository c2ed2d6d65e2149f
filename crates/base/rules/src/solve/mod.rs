//! The least solution: stratum by stratum, each in rounds that join only with what the last round has changed.

mod cells;
mod explain;
mod join;
mod plan;
mod table;

use std::ops::Range;

use index_vec::IndexVec;
use rayon::prelude::*;

pub use explain::{Derivation, Fact};
use join::{Derived, Join};
use plan::Plan;
use table::{Row, Table};

use crate::eval::Machine;
use crate::program::{Literal, Program, RelationId};
use crate::values::{Datum, Word};
use crate::{Error, Result};

/// A thread joins so many rows at a time, and what so many of these shares derive is stored before the next ones start.
/// That keeps duplicates few.
const SHARE: Row = 256;
const SHARES_AT_ONCE: Row = 16;
const MOST_BYTES_OF_VALUES: usize = 1 << 31;

#[derive(Clone, Copy)]
pub struct Limits {
    /// The most rounds in which one cell may rise.
    pub rises: u32,
    pub facts: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { rises: 10_000, facts: 100_000_000 }
    }
}

pub struct Database<'p> {
    program: &'p Program,
    limits: Limits,
    tables: IndexVec<RelationId, Table>,
    progress: IndexVec<RelationId, Progress>,
    facts: usize,
    reasons: Option<explain::Reasons>,
}

#[derive(Default)]
struct Progress {
    /// The rows that the last round has added. Joins see no later ones.
    fresh: Range<Row>,
    /// The cells that it has raised, with what each has gained.
    risen: Vec<(Row, Word)>,
    cells: cells::Rising,
}

impl<'p> Database<'p> {
    /// An empty database. Its facts can be explained only if `keeps_reasons` is set.
    pub fn new(program: &'p Program, limits: Limits, keeps_reasons: bool) -> Database<'p> {
        Database {
            program,
            limits,
            tables: program.relations.iter().map(|it| Table::new(it.columns.len(), it.key_width())).collect(),
            progress: program.relations.iter().map(|_| Progress::default()).collect(),
            facts: 0,
            reasons: keeps_reasons.then(Default::default),
        }
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// Adds an input fact. This has to happen before solving.
    pub fn insert(&mut self, id: RelationId, row: &[Datum]) -> Result<()> {
        let (Program { values, types, .. }, relation) = (self.program, &self.program.relations[id]);
        let words: Option<Vec<Word>> =
            relation.types.iter().zip(row).map(|(&ty, datum)| values.word(types, ty, datum)).collect();
        let misfit =
            || Error::new(relation.span, format!("({}) does not fit `{}`", crate::values::listed(row), relation.name));
        if row.len() != relation.types.len() {
            return Err(misfit());
        }
        self.insert_words(id, &words.ok_or_else(misfit)?)
    }

    pub(crate) fn insert_words(&mut self, id: RelationId, row: &[Word]) -> Result<()> {
        self.store(&mut Machine::new(self.program, 0), id, row, None)
    }

    /// Completes the `wanted` relations, and only what they need.
    pub fn solve(&mut self, wanted: &[RelationId]) -> Result<()> {
        let needed = self.program.needed_for(wanted);
        let mut rules: IndexVec<RelationId, Vec<usize>> = self.tables.iter().map(|_| Vec::new()).collect();
        for (index, rule) in self.program.rules.iter().enumerate() {
            rules[rule.relation].push(index);
        }
        crate::with_large_stacks(|| {
            let strata = self.program.strata.iter().filter(|stratum| needed[stratum[0]]);
            for stratum in strata {
                self.solve_stratum(stratum, stratum.iter().flat_map(|&id| rules[id].clone()).collect())?;
            }
            Ok(())
        })
    }

    fn solve_stratum(&mut self, stratum: &[RelationId], rules: Vec<usize>) -> Result<()> {
        let (program, mut recursive) = (self.program, Vec::new());
        for rule in rules {
            let is_recursive =
                |literal: &Literal| matches!(literal, Literal::Atom { relation, .. } if stratum.contains(relation));
            let body = &program.rules[rule].body;
            if !body.iter().any(is_recursive) {
                let plan = plan::plan(program, &mut self.tables, stratum, rule, None);
                self.run(&plan)?;
            }
            let deltas = (0..body.len()).filter(|&at| is_recursive(&body[at]));
            recursive.extend(deltas.map(|at| plan::plan(program, &mut self.tables, stratum, rule, Some(at))));
        }
        loop {
            for &id in stratum.iter() {
                self.end_round(id)?;
            }
            if stratum.iter().all(|&id| self.changes(id).is_empty()) {
                return Ok(());
            }
            for plan in recursive.iter() {
                self.run(plan)?;
            }
        }
    }

    fn end_round(&mut self, id: RelationId) -> Result<()> {
        self.progress[id].fresh = self.progress[id].fresh.end..self.tables[id].len();
        self.program.relations[id].cell_type().map_or(Ok(()), |ty| self.settle_cells(id, ty))
    }

    /// Rows, or places among the cells that have risen.
    fn changes(&self, id: RelationId) -> Range<Row> {
        if self.program.relations[id].has_cell {
            0..self.progress[id].risen.len() as Row
        } else {
            self.progress[id].fresh.clone()
        }
    }

    fn run(&mut self, plan: &Plan) -> Result<()> {
        let rows = plan
            .driver
            .map_or(0..1, |(id, is_delta)| if is_delta { self.changes(id) } else { 0..self.progress[id].fresh.end });
        if !rows.is_empty() {
            for &(id, index) in &plan.indexes {
                self.tables[id].update_index(index);
            }
        }
        for start in rows.clone().step_by((SHARE * SHARES_AT_ONCE) as usize) {
            let count = (rows.end - start).min(SHARE * SHARES_AT_ONCE).div_ceil(SHARE);
            let join = |at: Row| Join::run(self, plan, start + at * SHARE..(start + (at + 1) * SHARE).min(rows.end));
            let derived: Vec<Result<Derived>> =
                if count == 1 { vec![join(0)] } else { (0..count).into_par_iter().map(join).collect() };
            for derived in derived {
                self.store_all(plan.rule, &derived?)?;
            }
        }
        Ok(())
    }

    fn store_all(&mut self, index: usize, derived: &Derived) -> Result<()> {
        let (rule, mut machine) = (&self.program.rules[index], Machine::new(self.program, 0));
        for at in 0..derived.count {
            let frame = derived.frames.get(at * rule.slots..(at + 1) * rule.slots).map(|frame| (index, frame));
            self.store(&mut machine, rule.relation, &derived.rows[at * rule.head.len()..][..rule.head.len()], frame)?;
        }
        Ok(())
    }

    /// `cause` is a rule and its variables.
    #[inline]
    fn store(
        &mut self,
        machine: &mut Machine,
        id: RelationId,
        row: &[Word],
        cause: Option<(usize, &[Word])>,
    ) -> Result<()> {
        let (table, before) = (&mut self.tables[id], self.facts);
        let count = table.len();
        let changed = match self.program.relations[id].cell_type() {
            Some(ty) => self.progress[id].cells.raise(machine, table, ty, row)?,
            None => table.find(row.iter().copied()).is_none().then(|| table.push(row)),
        };
        self.facts = before + (table.len() - count) as usize;
        if let (Some(reasons), Some(changed)) = (&mut self.reasons, changed) {
            reasons.add(id, changed, row, cause);
        }
        Ok(())
    }

    #[inline]
    fn check_room(&self, more: usize) -> std::result::Result<(), String> {
        if self.facts + more > self.limits.facts {
            Err(format!(
                "there are more than {} facts (--max-facts), and this rule derives further ones",
                self.limits.facts
            ))
        } else if self.program.values.bytes() > MOST_BYTES_OF_VALUES {
            Err("the symbols and collections take more than 2 GB, and this rule derives further ones".to_owned())
        } else {
            Ok(())
        }
    }

    pub fn count(&self, id: RelationId) -> usize {
        self.tables[id].len() as usize
    }

    /// The encoded rows of a relation, in ascending order.
    pub(crate) fn words(&self, id: RelationId) -> impl Iterator<Item = &[Word]> {
        let (Program { values, types, relations, .. }, table) = (self.program, &self.tables[id]);
        let compare = |&a: &Row, &b: &Row| {
            let mut columns = table.row(a).iter().zip(table.row(b)).zip(&relations[id].types);
            columns
                .find(|((a, b), _)| a != b)
                .map_or(std::cmp::Ordering::Equal, |((&a, &b), &ty)| values.compare(types, ty, a, b))
        };
        let mut rows: Vec<Row> = (0..table.len()).collect();
        crate::with_large_stacks(|| rows.par_sort_unstable_by(compare));
        rows.into_iter().map(|row| table.row(row))
    }

    /// The rows of a relation, in ascending order.
    pub fn rows(&self, id: RelationId) -> impl Iterator<Item = Vec<Datum>> {
        self.words(id).map(move |row| self.fact(id, row).values)
    }
}

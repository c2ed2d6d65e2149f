//! Runs a plan on one thread. It only reads the tables, and gathers what is new.

use std::ops::Range;

use super::Database;
use super::plan::{Access, Instruction, Plan, Scan};
use super::table::Row;
use crate::eval::Machine;
use crate::program::{Builtin, Expr, Op, QueryKind, Rule, Slot};
use crate::values::Word;
use crate::{Error, Result};

#[derive(Default)]
pub struct Derived {
    pub count: usize,
    pub rows: Vec<Word>,
    /// The variables for each row, if the database keeps reasons.
    pub frames: Vec<Word>,
}

pub struct Join<'a> {
    database: &'a Database<'a>,
    rule: &'a Rule,
    machine: Machine<'a>,
    share: Range<Row>,
    /// The running totals of the queries that are under way.
    totals: Vec<Option<Word>>,
    derived: Derived,
}

impl<'a> Join<'a> {
    pub fn run(database: &'a Database, plan: &Plan, share: Range<Row>) -> Result<Derived> {
        let rule = &database.program.rules[plan.rule];
        let machine = Machine::new(database.program, rule.slots);
        let mut join = Join { database, rule, machine, share, totals: Vec::new(), derived: Derived::default() };
        join.steps(&plan.steps).map(|_| join.derived)
    }

    /// Returns whether to go on with the query around the steps.
    fn steps(&mut self, mut steps: &[Instruction]) -> Result<bool> {
        while let [step, rest @ ..] = steps {
            let holds = match step {
                Instruction::Scan(scan) => return self.scan(scan, rest),
                Instruction::Each { item, value, of } => return self.each(*item, *value, of, rest),
                Instruction::Match(pattern, value) => {
                    let value = self.machine.value(value)?;
                    self.machine.matches(pattern, value)?
                }
                Instruction::Test(test) => self.machine.value(test)? != 0,
                Instruction::Query { kind, steps, result } => {
                    self.totals.push((*kind == QueryKind::Sum).then_some(0));
                    let has_none = self.steps(steps)?;
                    let total = self.totals.pop().flatten();
                    if *kind == QueryKind::Absent {
                        has_none
                    } else {
                        total.is_some_and(|total| self.take(*result, total))
                    }
                }
                Instruction::Gather(QueryKind::Absent, _) => return Ok(false),
                Instruction::Gather(kind, target) => return self.gather(*kind, target).map(|()| true),
                Instruction::Emit => return self.emit().map(|()| true),
            };
            steps = if holds { rest } else { &[] };
        }
        Ok(true)
    }

    fn take(&mut self, (slot, is_bound): (Slot, bool), value: Word) -> bool {
        if !is_bound {
            self.machine.stack[slot] = value;
        }
        self.machine.stack[slot] == value
    }

    fn scan(&mut self, scan: &Scan, rest: &[Instruction]) -> Result<bool> {
        let (table, progress) = (&self.database.tables[scan.relation], &self.database.progress[scan.relation]);
        let end = if scan.is_old { progress.fresh.start } else { progress.fresh.end };
        let key = scan.key.iter().map(|&slot| self.machine.stack[slot]);
        let whole = |row: Row| (row, None);
        match scan.access {
            Access::All => self.rows(scan, (0..end).map(whole), rest),
            Access::Share => self.rows(scan, self.share.clone().map(whole), rest),
            Access::Key => self.rows(scan, table.find(key).filter(|&row| row < end).into_iter().map(whole), rest),
            Access::Index(index) => {
                self.rows(scan, table.group(index, key).iter().copied().take_while(|&row| row < end).map(whole), rest)
            }
            Access::Risen { is_increment } => {
                let share = progress.risen[self.share.start as usize..self.share.end as usize].iter();
                self.rows(scan, share.map(|&(row, increment)| (row, is_increment.then_some(increment))), rest)
            }
        }
    }

    /// Each row may come with a value to use in the place of its cell.
    #[inline]
    fn rows(
        &mut self,
        scan: &Scan,
        rows: impl Iterator<Item = (Row, Option<Word>)>,
        rest: &[Instruction],
    ) -> Result<bool> {
        let table = &self.database.tables[scan.relation];
        for (row, cell) in rows {
            let (row, stack) = (table.row(row), &mut self.machine.stack);
            for &(column, slot) in &scan.binds {
                stack[slot] = row[column];
            }
            if let (Some(cell), Some(&(_, slot))) = (cell, scan.binds.last()) {
                stack[slot] = cell;
            }
            if scan.checks.iter().all(|&(column, slot)| stack[slot] == row[column]) {
                let goes_on = self.steps(rest)?;
                if !goes_on || scan.needs_one {
                    return Ok(goes_on);
                }
            }
        }
        Ok(true)
    }

    fn each(
        &mut self,
        item: (Slot, bool),
        value: Option<(Slot, bool)>,
        of: &Expr,
        rest: &[Instruction],
    ) -> Result<bool> {
        let values = &self.database.program.values;
        let found: Box<dyn Iterator<Item = [Word; 2]>> = if let Op::Builtin(Builtin::Range) = of.op {
            let numbers =
                of.parts.iter().map(|part| Ok(self.machine.value(part)?.cast_signed())).collect::<Result<Vec<_>>>()?;
            let (from, to) = (numbers[0], numbers[1]);
            let step = numbers.get(2).copied().unwrap_or(if from <= to { 1 } else { -1 });
            let all = std::iter::successors(
                Some(from),
                move |number| if step == 0 { None } else { number.checked_add(step) },
            );
            let is_before_end = move |number: &i32| *number != to && (step == 0 || (*number < to) == (step > 0));
            Box::new(all.take_while(is_before_end).map(|number| [number.cast_unsigned(), 0]))
        } else {
            let (whole, sought) = (self.machine.value(of)?, self.machine.stack[item.0]);
            match (value.is_some(), item.1) {
                (true, true) => Box::new(values.get(whole, sought).map(|value| [sought, value]).into_iter()),
                (true, false) => Box::new(values.entries(whole).iter().copied()),
                (false, true) => Box::new(values.items(whole).binary_search(&sought).map(|_| [sought, 0]).into_iter()),
                (false, false) => Box::new(values.items(whole).iter().map(|&item| [item, 0])),
            }
        };
        for [first, second] in found {
            if self.take(item, first) && value.is_none_or(|value| self.take(value, second)) && !self.steps(rest)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn gather(&mut self, kind: QueryKind, target: &Expr) -> Result<()> {
        let (next, program) = (self.machine.value(target)?, self.database.program);
        let combine = |total: Word| match kind {
            QueryKind::Sum => total.wrapping_add(next),
            _ if program.values.compare(&program.types, target.ty, next, total).is_lt() == (kind == QueryKind::Min) => {
                next
            }
            _ => total,
        };
        if let Some(total) = self.totals.last_mut() {
            *total = Some(total.map_or(next, combine));
        }
        Ok(())
    }

    fn emit(&mut self) -> Result<()> {
        let (rule, database, start) = (self.rule, self.database, self.derived.rows.len());
        for argument in &rule.head {
            let word = self.machine.value(argument)?;
            self.derived.rows.push(word);
        }
        let (relation, table, row) =
            (&database.program.relations[rule.relation], &database.tables[rule.relation], &self.derived.rows[start..]);
        let is_known = match (table.find(row[..relation.key_width()].iter().copied()), relation.cell_type()) {
            (Some(known), Some(ty)) => self.machine.is_below(ty, row[row.len() - 1], table.cell(known))?,
            (known, _) => known.is_some(),
        };
        if is_known {
            self.derived.rows.truncate(start);
            return Ok(());
        }
        self.derived.count += 1;
        if database.reasons.is_some() {
            self.derived.frames.extend_from_slice(&self.machine.stack);
        }
        database.check_room(self.derived.count).map_err(|cause| Error::new(rule.span, cause))
    }
}

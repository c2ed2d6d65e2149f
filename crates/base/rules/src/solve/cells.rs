//! How the cells of a relation rise.

use super::Database;
use super::table::{Row, Table};
use crate::eval::Machine;
use crate::program::RelationId;
use crate::types::{Shape, Type};
use crate::values::Word;
use crate::{Error, Result};

#[derive(Default)]
pub struct Rising {
    bottom: Option<Word>,
    /// The cells that this round has raised, with what they held before. The first mention counts.
    raised: Vec<(Row, Word)>,
    /// Sets take their new items at the end of the round, since each version of a set costs its whole size.
    items: Vec<(Row, Word)>,
    /// For each row, the number of rounds in which its cell has risen.
    rises: Vec<u32>,
}

impl Rising {
    /// Gives the row if that changes.
    pub fn raise(&mut self, machine: &mut Machine, table: &mut Table, ty: Type, fact: &[Word]) -> Result<Option<Row>> {
        let (key, value) = (&fact[..fact.len() - 1], fact[fact.len() - 1]);
        let Some(row) = table.find(key.iter().copied()) else {
            let (bottom, value) = (
                *self.bottom.insert(self.bottom.map_or_else(|| machine.bottom(ty), Ok)?),
                machine.normalize(ty, value)?,
            );
            let row = (value != bottom).then(|| table.push(fact));
            if let Some(row) = row {
                table.set_cell(row, value);
            }
            self.raised.extend(row.map(|row| (row, bottom)));
            return Ok(row);
        };
        let old = table.cell(row);
        if let Shape::Set(_) = machine.program.types.shape(ty) {
            self.items.extend(machine.program.values.items(value).iter().map(|&item| (row, item)));
        } else {
            let new = machine.join(ty, old, value)?;
            if new == old {
                return Ok(None);
            }
            table.set_cell(row, new);
        }
        self.raised.push((row, old));
        Ok(Some(row))
    }
}

impl Database<'_> {
    pub(super) fn settle_cells(&mut self, id: RelationId, ty: Type) -> Result<()> {
        let (table, progress, values) = (&mut self.tables[id], &mut self.progress[id], &self.program.values);
        let Rising { raised, items, rises, .. } = &mut progress.cells;
        items.sort_unstable();
        for new in std::mem::take(items).chunk_by(|a, b| a.0 == b.0) {
            let all = values.items(table.cell(new[0].0)).iter().copied().chain(new.iter().map(|&(_, item)| item));
            table.set_cell(new[0].0, values.set(all.collect()));
        }
        raised.sort_by_key(|&(row, _)| row);
        raised.dedup_by_key(|&mut (row, _)| row);
        rises.resize(table.len() as usize, 0);
        let machine = Machine::new(self.program, 0);
        progress.risen =
            raised.drain(..).map(|(row, old)| (row, machine.increment(ty, old, table.cell(row)))).collect();
        for &(row, _) in &progress.risen {
            rises[row as usize] += 1;
        }
        let Some(&(row, _)) = progress.risen.iter().find(|&&(row, _)| rises[row as usize] > self.limits.rises) else {
            return Ok(());
        };
        let fact = self.fact(id, self.tables[id].row(row)).to_string();
        let shown = &fact[..fact.floor_char_boundary(200)];
        let message =
            format!("a cell has risen more than {} times (--max-rises), and is now {shown}", self.limits.rises);
        let help = "the lattice may have no finite height; `pellucid rules verify` checks that";
        Err(Error::new(self.program.relations[id].span, message).help(help))
    }
}

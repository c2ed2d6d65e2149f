//! Why a fact holds. Each change to a row notes the rule and the variables that have made it.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Database;
use super::table::Row;
use crate::program::{Literal, QueryKind, RelationId};
use crate::syntax::{Kind, parse_term};
use crate::values::{Datum, Word, listed};
use crate::{Span, files};

#[derive(Default)]
pub struct Reasons {
    /// The reasons, in the order in which they were found.
    all: Vec<Reason>,
    by_row: FxHashMap<(RelationId, Row), Vec<usize>>,
}

struct Reason {
    relation: RelationId,
    /// The derived row. Its cell holds only what this reason contributes.
    row: Box<[Word]>,
    cause: Option<(usize, Box<[Word]>)>,
}

impl Reasons {
    pub fn add(&mut self, relation: RelationId, changed: Row, row: &[Word], cause: Option<(usize, &[Word])>) {
        self.by_row.entry((relation, changed)).or_default().push(self.all.len());
        self.all.push(Reason { relation, row: row.into(), cause: cause.map(|(rule, frame)| (rule, frame.into())) });
    }
}

pub struct Fact {
    pub relation: String,
    pub values: Vec<Datum>,
    has_cell: bool,
}

/// One line of a tree, which is listed parents first.
pub struct Derivation {
    pub depth: usize,
    pub fact: Fact,
    /// A fact of the input has no rule.
    pub rule: Option<Span>,
    /// The premises of this fact are already listed further up.
    pub is_repeat: bool,
    /// The negations that it relies on, as they are written.
    pub absences: Vec<String>,
}

impl fmt::Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.values.split_last() {
            Some((cell, keys)) if self.has_cell => write!(out, "{}({}; {cell})", self.relation, listed(keys)),
            _ => write!(out, "{}({})", self.relation, listed(&self.values)),
        }
    }
}

impl Database<'_> {
    pub(super) fn fact(&self, id: RelationId, row: &[Word]) -> Fact {
        let (program, relation) = (self.program, &self.program.relations[id]);
        let values = relation.types.iter().zip(row).map(|(&ty, &word)| program.values.datum(&program.types, ty, word));
        Fact { relation: relation.name.clone(), values: values.collect(), has_cell: relation.has_cell }
    }

    /// The relation and the key of a fact as users write it. A cell may be left out, and does not count.
    pub fn read_fact(&self, text: &str) -> Result<(RelationId, Vec<Word>), String> {
        let term = parse_term(text, 0).map_err(|error| error.0.message)?;
        let Kind::Call(name) = &term.kind else { return Err("a fact looks like `path(1, \"a\")`".to_owned()) };
        let id = self
            .program
            .relations
            .rposition(|relation| relation.name == *name)
            .ok_or(format!("there is no relation `{name}`"))?;
        let relation = &self.program.relations[id];
        if !(relation.key_width()..=relation.columns.len()).contains(&term.parts.len()) {
            return Err(format!("`{name}` has the columns {}", listed(&relation.columns)));
        }
        let word = |column: usize| {
            let word = files::constant(&term.parts[column])
                .and_then(|it| self.program.values.word(&self.program.types, relation.types[column], &it));
            word.ok_or_else(|| {
                format!(
                    "`{}` takes a constant `{}`",
                    relation.columns[column],
                    self.program.types.name(relation.types[column])
                )
            })
        };
        Ok((id, (0..relation.key_width()).map(word).collect::<Result<_, _>>()?))
    }

    /// The derivation of a fact, which is empty if the fact does not hold. A cell has a tree for each value that has
    /// been joined into it.
    pub fn explain(&self, id: RelationId, key: &[Word]) -> Vec<Derivation> {
        let Some(reasons) = &self.reasons else { return Vec::new() };
        let before = |id: RelationId, key: &[Word], time: usize| {
            let all = self.tables[id].find(key.iter().copied()).and_then(|row| reasons.by_row.get(&(id, row)));
            all.into_iter().flatten().copied().filter(move |&reason| reason < time)
        };
        let (mut lines, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<(usize, usize)> = before(id, key, usize::MAX).map(|time| (time, 0)).rev().collect();
        while let Some((time, depth)) = pending.pop() {
            let Reason { relation, row, cause } = &reasons.all[time];
            let (rule, frame) = cause.as_ref().map(|(rule, frame)| (&self.program.rules[*rule], frame)).unzip();
            let has_premises = rule.is_some_and(|rule| !rule.body.is_empty());
            let (is_repeat, mut absences) = (!seen.insert(time) && has_premises, Vec::new());
            if !is_repeat {
                for literal in rule.into_iter().flat_map(|rule| &rule.body).rev() {
                    match (literal, frame) {
                        (Literal::Atom { relation, slots, .. }, Some(frame)) => {
                            let key: Vec<Word> = slots[..self.program.relations[*relation].key_width()]
                                .iter()
                                .map(|&slot| frame[slot])
                                .collect();
                            pending.extend(before(*relation, &key, time).map(|time| (time, depth + 1)).rev());
                        }
                        (Literal::Query(query), _) if query.kind == QueryKind::Absent => {
                            absences.insert(0, self.program.excerpt(query.span))
                        }
                        _ => {}
                    }
                }
            }
            lines.push(Derivation {
                depth,
                fact: self.fact(*relation, row),
                rule: rule.map(|rule| rule.span),
                is_repeat,
                absences,
            });
        }
        lines
    }
}

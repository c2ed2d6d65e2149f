//! The order in which relations are completed, and what recursion may do with a value that can still rise.

use std::collections::BTreeMap;

use petgraph::graphmap::DiGraphMap;

use crate::program::{Expr, Literal, Op, Program, RelationId, Rule, Slot, Slots, Transfer, oriented};
use crate::types::{BOOL, Type};
use crate::{Error, Result, Span};

pub fn stratify(program: &mut Program) -> Result<()> {
    let mut uses = DiGraphMap::<RelationId, ()>::new();
    for id in program.relations.indices() {
        uses.add_node(id);
    }
    for rule in &program.rules {
        for (used, ..) in rule.body.iter().flat_map(Literal::relations) {
            uses.add_edge(rule.relation, used, ());
        }
    }
    program.strata = petgraph::algo::kosaraju_scc(&uses);
    let mut stratum_of = vec![0; program.relations.len()];
    for (at, stratum) in program.strata.iter().enumerate() {
        for id in stratum.iter() {
            stratum_of[id.index()] = at;
        }
    }

    let mut transfers = Vec::new();
    for rule in &program.rules {
        let is_recursive = |id: RelationId| stratum_of[id.index()] == stratum_of[rule.relation.index()];
        if let Some((id, _, span)) =
            rule.body.iter().flat_map(Literal::relations).find(|&(id, is_query, _)| is_query && is_recursive(id))
        {
            let (used, head) = (&program.relations[id].name, &program.relations[rule.relation].name);
            let message = format!("`{used}` depends on `{head}`, so a rule for `{head}` cannot negate or aggregate it");
            return Err(Error::new(span, message).help("the program cannot be stratified"));
        }
        Rising { program, slots: BTreeMap::new(), transfers: &mut transfers }.follow(rule, is_recursive)?;
    }
    program.transfers = transfers;
    Ok(())
}

/// The variables of a rule whose values come from cells that are not complete.
struct Rising<'a> {
    program: &'a Program,
    slots: BTreeMap<Slot, Type>,
    transfers: &'a mut Vec<Transfer>,
}

impl Rising<'_> {
    fn follow(mut self, rule: &Rule, is_recursive: impl Fn(RelationId) -> bool) -> Result<()> {
        let mut bound = Slots::new();
        for literal in &rule.body {
            match literal {
                Literal::Atom { relation, slots, .. }
                    if self.program.relations[*relation].has_cell && is_recursive(*relation) =>
                {
                    self.slots.extend(slots.last().copied().zip(self.program.relations[*relation].cell_type()));
                }
                Literal::Equal(a, b) if self.rises(a) || self.rises(b) => match oriented(a, b, &bound) {
                    Some((pattern, value)) if self.takes_anything(&pattern) => {
                        self.transfer(Expr { ty: pattern.ty, ..value.clone() });
                        let parts = pattern
                            .nodes()
                            .filter_map(|it| if let Op::Bind(slot) = it.op { Some((slot, it.ty)) } else { None });
                        self.slots.extend(parts);
                    }
                    _ => return Err(too_early(a.span)),
                },
                Literal::Test(test) => self.transfer(Expr { ty: BOOL, ..test.clone() }),
                Literal::Each { value, of, .. } if self.rises(of) => {
                    self.program
                        .is_lattice(of.ty)
                        .then(|| self.transfer(of.clone()))
                        .ok_or_else(|| too_early(of.span))?;
                    self.slots.extend(value.zip(self.program.types.parts(of.ty).pop()));
                }
                Literal::Query(query) if query.inputs.iter().any(|slot| self.slots.contains_key(slot)) => {
                    return Err(too_early(query.span));
                }
                _ => {}
            }
            bound.extend(literal.slots());
        }
        let (keys, cell) = rule.head.split_at(self.program.relations[rule.relation].key_width());
        for cell in cell {
            self.transfer(cell.clone());
        }
        keys.iter().find(|key| self.rises(key)).map_or(Ok(()), |key| Err(too_early(key.span)))
    }

    fn rises(&self, expr: &Expr) -> bool {
        expr.slots().any(|slot| self.slots.contains_key(&slot))
    }

    fn takes_anything(&self, pattern: &Expr) -> bool {
        pattern.nodes().all(|node| matches!(node.op, Op::Bind(_) | Op::Tuple)) && self.program.is_lattice(pattern.ty)
    }

    /// Notes what is not monotone by its form alone.
    fn transfer(&mut self, expr: Expr) {
        let own_type = |part: &Expr| Expr { ty: expr.parts[0].ty, ..part.clone() };
        match expr.op {
            _ if !self.rises(&expr) => {}
            Op::Variable(_) => {}
            Op::Join | Op::Meet => {
                for part in &expr.parts {
                    self.transfer(Expr { ty: expr.ty, ..part.clone() });
                }
            }
            Op::Below if !self.rises(&expr.parts[0]) => self.transfer(own_type(&expr.parts[1])),
            Op::Tuple => {
                for (part, ty) in expr.parts.iter().zip(self.program.types.parts(expr.ty)) {
                    self.transfer(Expr { ty, ..part.clone() });
                }
            }
            Op::Map if expr.parts.len() == 2 && !self.rises(&expr.parts[0]) => {
                self.transfer(Expr { ty: self.program.types.parts(expr.ty)[1], ..expr.parts[1].clone() });
            }
            _ => self.transfers.push(Transfer {
                rising: expr.slots().filter_map(|slot| Some((slot, *self.slots.get(&slot)?))).collect(),
                expr,
            }),
        }
    }
}

fn too_early(span: Span) -> Error {
    Error::new(span, "this needs the exact value of a cell that the recursion may still raise")
        .help("use `<:` or a monotone function, or move this to a rule that is not part of the recursion")
}

//! The binding requirement: an order of the literals in which each variable has its final value before it is used.
//!
//! A variable that is only known to be below some values stands for their meet, so it waits for all of them.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::program::{Expr, Literal, Op, Query, QueryKind, Slot, Slots};
use crate::{Error, Result};

impl Checker<'_> {
    /// Afterwards, the variables of `results` have values too.
    pub(super) fn order(
        &mut self,
        mut pending: Vec<Literal>,
        mut bound: Slots,
        results: &[Expr],
    ) -> Result<Vec<Literal>> {
        let (mut ordered, mut open_queries) = (Vec::new(), Vec::new());
        loop {
            let literal = if let Some(at) = pending.iter().position(|literal| literal.is_ready(&bound)) {
                pending.remove(at)
            } else if let Some(meet) = self.take_meet(&mut pending, &bound)? {
                meet
            } else if let Some(at) =
                pending.iter().position(|it| matches!(it, Literal::Query(query) if query.kind != QueryKind::Absent))
            {
                // The variables that nothing else gives a value are the aggregate's own.
                open_queries.push(pending[at].clone());
                let mut closed = pending.remove(at);
                if let Literal::Query(query) = &mut closed {
                    query.inputs.retain(|slot| bound.contains(slot));
                    self.rename_own(query, &bound);
                }
                closed
            } else if let Some(Literal::Query(query)) = open_queries.pop() {
                pending.extend(self.witnesses(*query, &bound));
                continue;
            } else {
                break;
            };
            bound.extend(literal.slots());
            ordered.push(match literal {
                Literal::Below(variable, value) => {
                    Literal::Test(Op::Below.test(Expr { ty: value.ty, ..variable }, value))
                }
                Literal::Query(mut query) => {
                    query.body = self.order(query.body, query.inputs.clone(), std::slice::from_ref(&query.target))?;
                    Literal::Query(query)
                }
                other => other,
            });
        }
        let needed = pending.iter().flat_map(Literal::slots).chain(results.iter().flat_map(Expr::slots));
        match needed.filter(|slot| !bound.contains(slot)).min_by_key(|&slot| self.frame.variables[slot].name.is_empty())
        {
            Some(slot) => Err(self.unbound(slot, &pending)),
            None => Ok(ordered),
        }
    }

    /// Takes all the upper bounds of a variable, if they are known, and gives its definition.
    fn take_meet(&mut self, pending: &mut Vec<Literal>, bound: &Slots) -> Result<Option<Literal>> {
        let bounded =
            |literal: &Literal| if let Literal::Below(variable, _) = literal { variable.slot() } else { None };
        let is_known = |literal: &Literal| matches!(literal, Literal::Below(_, value) if value.is_known(bound));
        let is_final = |&slot: &Slot| pending.iter().filter(|it| bounded(it) == Some(slot)).all(is_known);
        let Some(slot) = pending.iter().filter_map(bounded).find(is_final) else { return Ok(None) };
        let mut meet: Option<Expr> = None;
        for literal in pending.extract_if(.., |literal| bounded(literal) == Some(slot)) {
            let Literal::Below(variable, value) = literal else { continue };
            let ty = value.ty;
            self.frame.variables[slot].ty = ty;
            if meet.is_some() {
                self.require_meet(
                    ty,
                    variable.span,
                    &format!("`{}` is below two values, so it", self.frame.variables[slot].name),
                )?;
            }
            meet = Some(meet.map_or(value.clone(), |earlier| Op::Meet.of([earlier, value], ty, variable.span)));
        }
        Ok(meet.map(|meet| Literal::Equal(self.frame.read(slot), meet)))
    }

    /// Gives new slots to all of its variables but those in `kept`.
    fn rename_own(&mut self, query: &mut Query, kept: &Slots) {
        let (variables, mut copies) = (&mut self.frame.variables, FxHashMap::default());
        let mut copy = |slot: Slot| match kept.contains(&slot) {
            true => slot,
            false => *copies.entry(slot).or_insert_with(|| {
                variables.push(variables[slot].clone());
                variables.len() - 1
            }),
        };
        for literal in &mut query.body {
            literal.rename(&mut copy);
        }
        query.target.rename(&mut copy);
    }

    /// In `n = max h : { height(who, h) }`, `who` is whoever has the greatest height. So the body is asked once more.
    fn witnesses(&mut self, mut query: Query, bound: &Slots) -> Vec<Literal> {
        if query.kind == QueryKind::Sum || query.inputs.is_subset(bound) {
            return Vec::new();
        }
        let shared = query.inputs.clone();
        self.rename_own(&mut query, &shared);
        query.body.push(Literal::Equal(query.target, self.frame.read(query.result)));
        query.body
    }

    fn unbound(&self, slot: Slot, pending: &[Literal]) -> Error {
        let variable = &self.frame.variables[slot];
        if pending.iter().any(|it| matches!(it, Literal::Below(below, _) if below.slot() == Some(slot))) {
            let message = format!("`{}` is needed before all the values that it is below are known", variable.name);
            return Error::new(variable.span, message).help("no order of the body meets the binding requirement");
        }
        Error::new(variable.span, format!("nothing gives `{}` a value", variable.name)).help(
            "a variable has to stand in an atom that is not negated, or be equal to something known; \
                a tag below a lattice gives none",
        )
    }
}

//! The order in which a rule's body is joined, and the indexes for that.

use index_vec::IndexSlice;

use super::table::Table;
use crate::program::{Expr, Literal, Op, Program, QueryKind, RelationId, Rule, Slot, Slots, oriented};

/// A relation that is still growing counts as at least this large.
const GROWING: u32 = 1 << 20;

pub struct Plan {
    pub rule: usize,
    pub steps: Vec<Instruction>,
    /// The scan whose rows are shared out among the threads, and whether it is one of those that the last round
    /// changed.
    pub driver: Option<(RelationId, bool)>,
    pub indexes: Vec<(RelationId, usize)>,
}

pub enum Instruction {
    Scan(Scan),
    Match(Expr, Expr),
    Test(Expr),
    /// Walks over a collection. Each variable comes with whether it has a value already.
    Each {
        item: (Slot, bool),
        value: Option<(Slot, bool)>,
        of: Expr,
    },
    Query {
        kind: QueryKind,
        steps: Vec<Instruction>,
        result: (Slot, bool),
    },
    /// Ends a query, by adding to its total.
    Gather(QueryKind, Expr),
    /// Ends a rule, by deriving its head.
    Emit,
}

pub struct Scan {
    pub relation: RelationId,
    pub access: Access,
    pub key: Vec<Slot>,
    /// Columns and their variables.
    pub binds: Vec<(usize, Slot)>,
    pub checks: Vec<(usize, Slot)>,
    /// The scan sees only the rows from before the last round.
    pub is_old: bool,
    /// Nothing depends on which row it is.
    pub needs_one: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    All,
    Key,
    Index(usize),
    /// This thread's share of the rows.
    Share,
    /// This thread's share of the cells that have risen. With `is_increment`, the scan sees only what they have gained.
    Risen {
        is_increment: bool,
    },
}

pub struct Planner<'a> {
    program: &'a Program,
    tables: &'a mut IndexSlice<RelationId, [Table]>,
    stratum: &'a [RelationId],
    rule: &'a Rule,
    delta: Option<usize>,
    plan: Plan,
}

/// `delta` is the literal that takes only what the last round has changed.
pub fn plan(
    program: &Program,
    tables: &mut IndexSlice<RelationId, [Table]>,
    stratum: &[RelationId],
    index: usize,
    delta: Option<usize>,
) -> Plan {
    let (rule, plan) =
        (&program.rules[index], Plan { rule: index, steps: Vec::new(), driver: None, indexes: Vec::new() });
    let mut planner = Planner { program, tables, stratum, rule, delta, plan };
    let steps = planner.steps(&rule.body, Slots::new(), &rule.head, Instruction::Emit);
    Plan { steps, ..planner.plan }
}

impl Planner<'_> {
    fn steps(&mut self, body: &[Literal], mut bound: Slots, results: &[Expr], end: Instruction) -> Vec<Instruction> {
        let (is_rule, is_counting) =
            (matches!(end, Instruction::Emit), matches!(end, Instruction::Gather(QueryKind::Sum, _)));
        let delta = if is_rule { self.delta } else { None };
        let (mut pending, mut steps): (Vec<usize>, Vec<Instruction>) = ((0..body.len()).collect(), Vec::new());
        loop {
            let mut mentions = vec![0; self.rule.slots];
            for slot in pending.iter().flat_map(|&at| body[at].slots()).chain(results.iter().flat_map(Expr::slots)) {
                mentions[slot] += 1;
            }
            let needs_one = |at: usize| {
                !is_counting && body[at].slots().iter().all(|slot| bound.contains(slot) || mentions[*slot] == 1)
            };
            let cost = |at: usize| if Some(at) == delta { -1.0 } else { self.cost(&body[at], &bound, needs_one(at)) };
            let ready = pending.iter().copied().filter(|&at| body[at].is_ready(&bound));
            let Some(at) = ready.min_by(|&a, &b| cost(a).total_cmp(&cost(b))) else { break };
            let state = |slot: Slot| (slot, bound.contains(&slot));
            steps.push(match &body[at] {
                Literal::Atom { relation, slots, .. } => {
                    let mut scan = self.scan(*relation, slots, &bound, Some(at) == delta);
                    let has_cell = self.program.relations[*relation].has_cell;
                    scan.is_old = delta.is_some_and(|delta| at < delta) && self.stratum.contains(relation) && !has_cell;
                    scan.needs_one = needs_one(at);
                    if is_rule
                        && self.plan.driver.is_none()
                        && scan.access == Access::All
                        && (Some(at) == delta || !scan.needs_one)
                    {
                        self.plan.driver = Some((*relation, Some(at) == delta));
                        scan.access = match slots.last() {
                            Some(&cell) if has_cell && Some(at) == delta => {
                                Access::Risen { is_increment: self.distributes_over(cell, at) }
                            }
                            _ => Access::Share,
                        };
                    }
                    Instruction::Scan(scan)
                }
                Literal::Equal(a, b) if let Some((pattern, value)) = oriented(a, b, &bound) => {
                    Instruction::Match(pattern, value.clone())
                }
                Literal::Equal(a, b) => Instruction::Test(Op::Equal.test(a.clone(), b.clone())),
                Literal::Below(a, b) => Instruction::Test(Op::Below.test(a.clone(), b.clone())),
                Literal::Test(test) => Instruction::Test(test.clone()),
                Literal::Each { item, value, of } => {
                    Instruction::Each { item: state(*item), value: value.map(state), of: of.clone() }
                }
                Literal::Query(query) => {
                    let end = Instruction::Gather(query.kind, query.target.clone());
                    let steps = self.steps(&query.body, query.inputs.clone(), std::slice::from_ref(&query.target), end);
                    Instruction::Query { kind: query.kind, steps, result: state(query.result) }
                }
            });
            bound.extend(body[at].slots());
            pending.retain(|&other| other != at);
        }
        steps.push(end);
        steps
    }

    /// What only filters comes first, so that a guard protects a division. Then the fewer results, the sooner.
    fn cost(&self, literal: &Literal, bound: &Slots, needs_one: bool) -> f64 {
        let may_fail = |expr: &Expr| {
            expr.nodes().any(|node| matches!(node.op, Op::Arithmetic { .. } | Op::Call(_) | Op::Builtin(_)))
        };
        match literal {
            Literal::Test(test) if !may_fail(test) => 0.0,
            Literal::Equal(a, b) if !may_fail(a) && !may_fail(b) => 0.0,
            Literal::Query(query) if query.kind == QueryKind::Absent => 0.2,
            Literal::Test(_) => 0.3,
            Literal::Equal(..) | Literal::Below(..) => 0.4,
            Literal::Each { item, .. } => {
                if bound.contains(item) {
                    0.5
                } else {
                    8.0
                }
            }
            Literal::Query(_) => 0.9,
            Literal::Atom { .. } if needs_one => 0.1,
            Literal::Atom { relation, slots, .. } => {
                let keys = &slots[..self.program.relations[*relation].key_width()];
                let free = keys.iter().filter(|slot| !bound.contains(slot)).count();
                let size = self.tables[*relation].len().max(if self.stratum.contains(relation) { GROWING } else { 0 });
                // A scan of all its rows is a last resort, however few they are.
                let penalty = if free == keys.len() && size > 1 { 1e4 } else { 0.0 };
                penalty + f64::from(size).powf(free as f64 / keys.len().max(1) as f64)
            }
        }
    }

    fn scan(&mut self, relation: RelationId, slots: &[Slot], bound: &Slots, is_delta: bool) -> Scan {
        let key_width = self.program.relations[relation].key_width();
        let (known, others): (Vec<_>, Vec<_>) = slots
            .iter()
            .copied()
            .enumerate()
            .partition(|(column, slot)| *column < key_width && bound.contains(slot) && !is_delta);
        let (checks, binds) =
            others.into_iter().partition(|(column, slot)| bound.contains(slot) || slots[..*column].contains(slot));
        let (columns, key): (Vec<usize>, Vec<Slot>) = known.into_iter().unzip();
        let access = match columns.len() {
            0 => Access::All,
            count if count == key_width => Access::Key,
            _ => {
                let index = self.tables[relation].index_on(columns);
                self.plan.indexes.push((relation, index));
                Access::Index(index)
            }
        };
        Scan { relation, access, key, binds, checks, is_old: false, needs_one: false }
    }

    /// Whether the rule derives as much from two values of the variable as from their join. Then it needs only what is
    /// new.
    /// It does if the value has one use, which takes one item, or hands it to the head through distributive functions.
    fn distributes_over(&self, slot: Slot, definition: usize) -> bool {
        let others = || self.rule.body.iter().enumerate().filter(|&(at, _)| at != definition);
        let mentions =
            others().flat_map(|(_, literal)| literal.slots()).chain(self.rule.head.iter().flat_map(Expr::slots));
        mentions.filter(|&other| other == slot).count() == 1
            && match others().find(|(_, literal)| literal.slots().contains(&slot)) {
                Some((at, Literal::Equal(a, b))) => {
                    a.slot().is_some_and(|next| self.passes_on(b, slot) && self.distributes_over(next, at))
                }
                Some((_, Literal::Each { of, .. })) => self.passes_on(of, slot),
                Some(_) => false,
                None => self.rule.head.last().is_some_and(|cell| self.passes_on(cell, slot)),
            }
    }

    fn passes_on(&self, expr: &Expr, slot: Slot) -> bool {
        let is_distributive = matches!(expr.op, Op::Call(function) if self.program.functions[function].is_distributive);
        expr.slot() == Some(slot) || is_distributive && expr.parts.iter().any(|part| self.passes_on(part, slot))
    }
}

//! Random changes to what is open. Expressions are drawn to fit their place, small ones and recent variables first.

use fastrand::Rng;

use crate::program::{Node, Op, block, constant, length_of, variable, when};
use crate::solve::{Atom, Draft, Open, Sort, TypeSet};
use crate::value::Value;

const MOST_STATEMENTS: usize = 4;

pub struct Proposer<'p> {
    pub draft: &'p Draft,
    pub rng: &'p mut Rng,
}

/// Draws for one open place.
struct Writer<'w> {
    draft: &'w Draft,
    open: &'w Open,
    rng: &'w mut Rng,
}

impl Proposer<'_> {
    /// The places that change, each with its new filling.
    pub fn propose(&mut self, fills: &[Node]) -> Vec<(usize, Node)> {
        let opens = &self.draft.opens;
        let weights: Vec<u32> = opens
            .iter()
            .zip(fills)
            .map(|(open, fill)| match open.sort {
                Sort::Statements => 2 + 3 * u32::from(open.is_in_loop) + 4 * fill.parts.len() as u32,
                Sort::Start | Sort::Any => 2,
                Sort::Number | Sort::Condition => 4,
            })
            .collect();
        let at = weighted(self.rng, &weights);
        let mut fill = fills[at].clone();
        let mut changes = Vec::new();
        if opens[at].sort != Sort::Statements {
            self.writer(at).alter(&mut fill, opens[at].sort);
            return vec![(at, fill)];
        }
        let (count, chosen) = (fill.parts.len(), self.rng.usize(..fill.parts.len().max(1)));
        match weighted(self.rng, &if count == 0 { [1, 0, 0, 0, 0] } else { [6, 1, 8, 5, 1] }) {
            0 => {
                if count >= MOST_STATEMENTS || count > 0 && self.rng.bool() {
                    fill.parts.remove(chosen);
                }
                let statement = self.writer(at).statement();
                // A fold is right only with its start. The first two places are the starts.
                let start = usize::from(statement.writes(self.draft.state[1]) > 0);
                changes.extend(
                    (self.rng.f32() < [0.25, 0.5][start]
                        && (start == 1 || statement.writes(self.draft.state[0]) > 0 || self.rng.f32() < 0.2))
                        .then(|| (start, self.writer(start).draw(Sort::Start, 0))),
                );
                // And it may be only half of the result, as a sum is of a mean.
                if let Some(end) = opens.iter().rposition(|open| open.sort == Sort::Any)
                    && self.draft.sought == TypeSet::NUMBER
                    && self.rng.f32() < 0.2
                {
                    let mut writer = self.writer(end);
                    let op = writer.pick(&[Op::Divide, Op::Divide, Op::Add, Op::Subtract, Op::Multiply]);
                    changes.push((end, op.of([writer.result(), writer.atom(TypeSet::NUMBER)])));
                }
                fill.parts.insert(self.rng.usize(..=fill.parts.len()), statement);
                fill = fill.filled(&[]);
            }
            1 => _ = fill.parts.remove(chosen),
            2 => self.writer(at).alter(&mut fill.parts[chosen], Sort::Statements),
            3 => self.writer(at).reguard(&mut fill.parts[chosen]),
            _ => {
                let (moved, to) = (fill.parts.remove(chosen), self.rng.usize(..opens.len()));
                let knows = |open: &Open, op| open.atoms.iter().any(|atom| atom.node.op == op);
                let fits = !moved.has(|op| {
                    op == Op::Break || matches!(op, Op::Variable(_)) && knows(&opens[at], op) && !knows(&opens[to], op)
                });
                if to != at && opens[to].sort == Sort::Statements && fits {
                    changes.push((to, block(fills[to].parts.iter().cloned().chain([moved]).collect())));
                } else {
                    fill.parts.insert(self.rng.usize(..count), moved);
                }
            }
        }
        changes.push((at, fill));
        changes
    }

    fn writer(&mut self, at: usize) -> Writer<'_> {
        Writer { draft: self.draft, open: &self.draft.opens[at], rng: self.rng }
    }
}

fn weighted(rng: &mut Rng, weights: &[u32]) -> usize {
    let mut left = rng.u32(..weights.iter().sum::<u32>());
    weights.iter().position(|&weight| left.checked_sub(weight).map(|rest| left = rest).is_none()).unwrap_or(0)
}

/// What belongs at that part of the operation. `None` if it is to stay.
fn sort_of_part(op: Op, position: usize) -> Option<Sort> {
    match (op, position) {
        (Op::If | Op::Choice, 0) | (Op::Not | Op::And | Op::Or, _) => Some(Sort::Condition),
        (Op::If | Op::Block, _) => Some(Sort::Statements),
        (
            Op::Push | Op::Unshift | Op::Skip | Op::Set | Op::Delete | Op::Get | Op::Ensure | Op::Has | Op::Includes,
            0,
        ) => None,
        (
            Op::Subtract
            | Op::Multiply
            | Op::Divide
            | Op::Min
            | Op::Max
            | Op::Less
            | Op::AtMost
            | Op::Floor
            | Op::Abs
            | Op::Remainder
            | Op::NewArray,
            _,
        ) => Some(Sort::Number),
        _ => Some(Sort::Any),
    }
}

impl Writer<'_> {
    fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from[self.rng.usize(..from.len())].clone()
    }

    fn choose<const N: usize>(&mut self, weights: [u32; N]) -> usize {
        weighted(self.rng, &weights)
    }

    fn result(&self) -> Node {
        variable(self.draft.state[0])
    }

    /// Replaces one expression within the node, or builds on it.
    fn alter(&mut self, node: &mut Node, sort: Sort) {
        let position = self.rng.usize(..node.parts.len().max(1));
        let part_sort = node.parts.get(position).map(|_| sort_of_part(node.op, position));
        match part_sort {
            Some(None) if !node.parts[position].parts.is_empty() => {
                self.alter(&mut node.parts[position], Sort::Statements)
            }
            Some(Some(inner)) if sort == Sort::Statements || self.rng.f32() < 0.6 => {
                self.alter(&mut node.parts[position], inner)
            }
            _ if sort == Sort::Statements => {}
            Some(Some(_)) if self.rng.f32() < 0.25 => *node = node.parts.swap_remove(position),
            _ if sort != Sort::Start && self.rng.f32() < 0.25 => *node = self.extend(node.clone(), sort),
            _ => *node = self.draw(sort, 0),
        }
    }

    fn extend(&mut self, old: Node, sort: Sort) -> Node {
        match (sort, self.choose([5, 2, 2, 1])) {
            (Sort::Condition, 0 | 1) => self.pick(&[Op::And, Op::Or]).of([self.draw(sort, 1), old]),
            (Sort::Condition, _) => old.negated(),
            (_, 0) => self.combine(old, 1),
            (_, 1) => Op::Coalesce.of([old, self.constant()]),
            (_, 2) => Op::Choice.of([self.draw(Sort::Condition, 1), self.draw(Sort::Any, 2), old]),
            _ => Op::Floor.of([old]),
        }
    }

    /// A random piece of arithmetic that has `old` in it.
    fn combine(&mut self, old: Node, depth: usize) -> Node {
        let op = [Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Min, Op::Max][self.choose([8, 2, 3, 2, 1, 1])];
        let other = self.draw(
            if op == Op::Add && self.draft.sought - TypeSet::NULLISH != TypeSet::NUMBER {
                Sort::Any
            } else {
                Sort::Number
            },
            depth,
        );
        if self.rng.f32() < 0.8 { op.of([old, other]) } else { op.of([other, old]) }
    }

    fn reguard(&mut self, statement: &mut Node) {
        if statement.op != Op::If {
            *statement = when(self.draw(Sort::Condition, 0), vec![statement.clone()]);
        } else if self.rng.f32() < 0.15 && statement.parts[1].parts.len() == 1 {
            *statement = statement.parts[1].parts.remove(0);
        } else if self.rng.f32() < 0.15 {
            statement.parts[2].parts = Vec::from_iter(statement.parts[2].parts.is_empty().then(|| self.action()));
        } else {
            self.alter(&mut statement.parts[0], Sort::Condition);
        }
    }

    fn statement(&mut self) -> Node {
        let [result, other] = self.draft.state;
        match self.choose([55, 35, 8, 4, 2 * u32::from(self.open.is_in_loop)]) {
            0 => self.action(),
            1 => when(self.draw(Sort::Condition, 0), vec![self.action()]),
            // The best so far, kept beside what it belongs to or alone.
            2 => {
                let (score, best) = (self.atom(TypeSet::NUMBER), self.pick(&[result, other]));
                let beats =
                    if self.rng.bool() { [variable(best), score.clone()] } else { [score.clone(), variable(best)] };
                let test = Op::Or.of([
                    Op::Equal.of([variable(best), constant(Value::Undefined)]),
                    self.pick(&[Op::Less, Op::Less, Op::AtMost]).of(beats),
                ]);
                let kept = (best == other).then(|| Op::Assign(result).of([self.atom(TypeSet::all())]));
                when(test, [Op::Assign(best).of([score])].into_iter().chain(kept).collect())
            }
            // A running value shows its worth only with a use.
            3 => {
                let (update, mut action) = (Op::Assign(other).of([self.combine(variable(other), 2)]), self.action());
                if let (false, Some(value)) = (action.op == Op::Skip, action.parts.last_mut()) {
                    *value = variable(other);
                }
                block(vec![update, action])
            }
            _ => when(self.draw(Sort::Condition, 0), vec![Op::Break.of([])]),
        }
    }

    fn action(&mut self) -> Node {
        let ([state, other], result) = (self.draft.state, self.result());
        let [array, object] = [TypeSet::ARRAY, TypeSet::OBJECT].map(|kind| u32::from(self.draft.sought.contains(kind)));
        let plain = if array + object == 0 { 10 } else { 1 };
        let value = self.draw(Sort::Any, 0);
        match self.choose([
            40 * array,
            8 * array,
            4 * array,
            10 * array + 40 * object,
            10 * (array + object),
            8 * object,
            3 * plain,
            5 * plain,
            4,
        ]) {
            0 => Op::Push.of([result, value]),
            1 => Op::Skip.of([result]),
            2 => Op::Unshift.of([result, value]),
            3 => Op::Set.of([result, self.key(), value]),
            4 => Op::Push.of([Op::Ensure.of([result, self.key()]), value]),
            5 => {
                let key = self.key();
                let old = Op::Coalesce.of([Op::Get.of([result.clone(), key.clone()]), constant(0.0)]);
                Op::Set.of([result, key, Op::Add.of([old, self.draw(Sort::Number, 2)])])
            }
            6 => Op::Assign(state).of([value]),
            7 => Op::Assign(state).of([self.combine(result, 0)]),
            _ => Op::Assign(other).of([if self.rng.bool() { value } else { self.combine(variable(other), 1) }]),
        }
    }

    fn key(&mut self) -> Node {
        match self.choose([12, if self.draft.sought.contains(TypeSet::ARRAY) { 8 } else { 1 }, 4, 2]) {
            0 => self.atom(TypeSet::NUMBER | TypeSet::STRING),
            1 => self.draw(Sort::Number, 0),
            2 => Op::Floor.of([Op::Divide.of([self.atom(TypeSet::NUMBER), self.atom(TypeSet::NUMBER)])]),
            _ => Op::Choice.of([self.atom(TypeSet::all()), constant(0.0), constant(1.0)]),
        }
    }

    fn constant(&mut self) -> Node {
        let numbers = [0.0, 0.0, 1.0, 1.0, -1.0, 2.0].map(Value::from);
        constant(if self.rng.bool() {
            self.pick(&numbers)
        } else {
            self.pick(&[
                Value::Undefined,
                Value::Null,
                Value::Boolean(true),
                Value::Boolean(false),
                "".into(),
                "".into(),
            ])
        })
    }

    fn atom(&mut self, kinds: TypeSet) -> Node {
        let atoms: Vec<&Atom> = self.open.atoms.iter().filter(|atom| atom.kinds.intersects(kinds)).collect();
        let of_result = if self.draft.sought.intersects(TypeSet::ARRAY | TypeSet::OBJECT) { 0 } else { 3 };
        match self.choose([25 * u32::from(!atoms.is_empty()), of_result, 1]) {
            // The smaller of two draws favours what is recent.
            0 => atoms[self.rng.usize(..atoms.len()).min(self.rng.usize(..atoms.len() * 3 / 2 + 1))].node.clone(),
            state => variable(self.draft.state[state - 1]),
        }
    }

    /// The deeper, the more likely it is a leaf.
    fn draw(&mut self, sort: Sort, depth: usize) -> Node {
        let (leaf, inner) = (1 + 3 * depth as u32 * depth as u32, depth + 1);
        match sort {
            Sort::Number => match self.choose([12 * leaf, 5 * leaf, 3, 1, 1]) {
                0 => self.atom(TypeSet::NUMBER),
                1 => constant(if self.rng.f32() < 0.85 {
                    self.pick(&[0.0, 0.0, 1.0, 1.0, 1.0, 2.0])
                } else {
                    f64::from(self.rng.i32(-1..=12))
                }),
                2 => self
                    .pick(&[Op::Add, Op::Subtract, Op::Subtract, Op::Multiply])
                    .of([self.atom(TypeSet::NUMBER), self.draw(sort, inner)]),
                3 => Op::Abs.of([self.atom(TypeSet::NUMBER)]),
                _ => length_of(self.result()),
            },
            Sort::Condition => self.condition(depth),
            Sort::Start => match self.choose([6, 4, 2, 2, 1, 4]) {
                0 => self.constant(),
                5 => constant(0.0),
                1 => self.atom(TypeSet::all()),
                2 => constant(self.pick(&[f64::INFINITY, f64::NEG_INFINITY])),
                3 => Op::Get.of([self.atom(TypeSet::ARRAY), constant(0.0)]),
                _ => {
                    let (empty, length) = (Op::Array.of([]), self.atom(TypeSet::NUMBER));
                    self.pick(&[
                        empty.clone(),
                        Op::Object.of([]),
                        Op::Array.of([empty.clone(), empty]),
                        Op::NewArray.of([length]),
                    ])
                }
            },
            _ => match self.choose([30 * leaf, 4 * leaf, 6, 3, 2, 2]) {
                0 => self.atom(TypeSet::all() - TypeSet::FUNCTION),
                1 => self.constant(),
                2 => {
                    let first = self.atom(TypeSet::NUMBER | TypeSet::STRING);
                    self.combine(first, inner)
                }
                3 => Node {
                    op: Op::Array,
                    parts: (0..self.pick(&[1, 2, 2, 2, 3])).map(|_| self.draw(sort, inner + 1)).collect(),
                },
                4 => Op::Get.of([
                    self.atom(TypeSet::ARRAY | TypeSet::OBJECT | TypeSet::STRING),
                    self.draw(Sort::Number, inner),
                ]),
                _ => Op::Coalesce.of([self.atom(TypeSet::NULLISH), self.constant()]),
            },
        }
    }

    fn condition(&mut self, depth: usize) -> Node {
        let [array, object] = [TypeSet::ARRAY, TypeSet::OBJECT].map(|kind| u32::from(self.draft.sought.contains(kind)));
        let test = match self.choose([10, 12, 6, 3, 3, 2, 2 + 3 * array, 3 * object, 1, 2]) {
            0 => self.atom(TypeSet::all() - TypeSet::FUNCTION),
            1 => {
                let mut sides = [self.atom(TypeSet::NUMBER), self.draw(Sort::Number, depth + 1)];
                self.rng.shuffle(&mut sides);
                return self.pick(&[Op::Less, Op::Less, Op::AtMost]).of(sides);
            }
            2 => Op::Equal.of([self.atom(TypeSet::all()), self.draw(Sort::Any, depth + 2)]),
            3 => Op::Equal.of([self.atom(TypeSet::NULLISH), constant(Value::Undefined)]),
            4 => Op::IsNullish.of([self.atom(TypeSet::NULLISH)]),
            5 => self
                .pick(&[Op::IsArray, Op::IsType("number"), Op::IsType("string"), Op::IsType("function")])
                .of([self.atom(TypeSet::all())]),
            6 => Op::Includes.of([
                if array == 1 && self.rng.bool() { self.result() } else { self.atom(TypeSet::ARRAY) },
                self.atom(TypeSet::all()),
            ]),
            7 => Op::Has.of([self.result(), self.atom(TypeSet::STRING | TypeSet::NUMBER)]),
            8 => Op::Equal.of([length_of(self.result()), constant(0.0)]),
            _ => Op::Equal.of([
                Op::Remainder.of([
                    self.atom(TypeSet::NUMBER),
                    if self.rng.bool() { constant(2.0) } else { self.draw(Sort::Number, 2) },
                ]),
                constant(0.0),
            ]),
        };
        if self.rng.bool() { test.negated() } else { test }
    }
}

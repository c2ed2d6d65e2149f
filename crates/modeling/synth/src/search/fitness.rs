//! How far a run of a candidate is from the real one.

use crate::case::{Action, Case};
use crate::program::{Machine, Node, Run, Stop};
use crate::value::{Class, Object, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fitness {
    /// Credit for each operand of an effect and each part of the result that is right.
    #[default]
    Partial,
    /// Credit only for whole effects and whole results.
    Exact,
}

/// What any flaw costs, so that a candidate gains by getting a case all right.
const FLAW: f32 = 0.2;
const STUCK: f32 = 2.5;
const DEEPEST: usize = 6;

impl Machine {
    pub fn agrees(&mut self, body: &Node, fills: &[Node], case: &Case) -> bool {
        self.cost(body, fills, case, Fitness::Exact) == 0.0
    }

    /// How far the program is from the function on this case. The cost is 0 if they agree.
    pub fn cost(&mut self, body: &Node, fills: &[Node], case: &Case, fitness: Fitness) -> f32 {
        let mut run = self.start(case, fills);
        let stop = run.finish(body);
        let judge = Judge { run: &run, is_partial: fitness == Fitness::Partial };
        let of_outcome = match (stop, case.thrown) {
            (Stop::Stuck | Stop::Break, _) => return STUCK,
            (Stop::Return(value), None) => judge.distance(value, case.returned, 0),
            (Stop::Throw(ours), Some((theirs, _))) if ours == theirs => 0.0,
            _ => 1.0,
        };
        let cost = of_outcome + judge.of_effects();
        if cost > 0.0 { FLAW + cost } else { 0.0 }
    }
}

struct Judge<'j> {
    run: &'j Run<'j>,
    is_partial: bool,
}

impl Judge<'_> {
    /// Effects are paired off kind by kind. A wrong one costs at most half of one that is missing or surplus.
    fn of_effects(&self) -> f32 {
        let real = &self.run.case.effects;
        let (mut cost, mut count) = (0.0, 0);
        for action in Action::EFFECTS {
            let mut ours = self.run.effects().filter(|effect| effect.0 == action).map(|effect| effect.1);
            for event in real.iter().filter(|event| event.action == action) {
                cost += ours.next().map_or(1.0, |operands| self.of_operands(operands, &event.operands));
            }
            count += ours.count();
        }
        let is_in_order = self.run.effects().map(|effect| effect.0).eq(real.iter().map(|event| event.action));
        if cost == 0.0 && is_in_order { 0.0 } else { (cost + count as f32).max(0.1) / (real.len() + count) as f32 }
    }

    fn of_operands(&self, ours: &[Value], theirs: &[Value]) -> f32 {
        let wrong = ours.iter().zip(theirs).filter(|&(&a, &b)| self.distance(a, b, 1) > 0.0).count()
            + ours.len().abs_diff(theirs.len());
        if self.is_partial { 0.5 * wrong as f32 / ours.len().max(theirs.len()) as f32 } else { wrong.min(1) as f32 }
    }

    /// The distance of two values, from 0 to 1. Objects of the input are compared by identity, and new ones by what
    /// they hold.
    fn distance(&self, ours: Value, theirs: Value, depth: usize) -> f32 {
        let case = self.run.case;
        let distance = match (ours, theirs) {
            (Value::Object(id), _)
                if id >= case.input.objects.len()
                    && let Some(made) = case.made(theirs) =>
            {
                if depth > DEEPEST {
                    1.0
                } else {
                    self.between(self.run.object(id), made, depth)
                }
            }
            _ if ours == theirs || ours.equals(theirs) => 0.0,
            (Value::Number(a), Value::Number(b)) if depth == 0 && (a - b).is_finite() => {
                0.6 + 0.4 * ((a - b).abs() / (a.abs() + b.abs() + 1.0)) as f32
            }
            (_, Value::String(theirs)) if let Some(ours) = self.run.string(ours) => match ours == theirs.as_str() {
                true => 0.0,
                false if depth == 0 && self.is_partial => {
                    0.9 * unlike(ours.as_bytes(), theirs.as_bytes(), |a, b| f32::from(a != b))
                }
                false => 1.0,
            },
            _ => 1.0,
        };
        if self.is_partial { distance } else { distance.ceil() }
    }

    fn between(&self, ours: &Object, theirs: &Object, depth: usize) -> f32 {
        let inner = |a: Value, b: Value| self.distance(a, b, depth + 1);
        let (shared, wrong) =
            theirs.fields.iter().fold((0, 0.0), |(shared, wrong), &(key, value)| match ours.get(key) {
                Value::Missing => (shared, wrong + 1.0),
                own => (shared + 1, wrong + 0.6 * inner(own, value)),
            });
        let surplus = ours.fields.len().saturating_sub(shared);
        let of_fields = (wrong + surplus as f32) / (theirs.fields.len() + surplus).max(1) as f32;
        match ours.kind {
            kind if kind != theirs.kind => 1.0,
            Class::Array
                if ours.items.len() != theirs.items.len()
                    || ours.items.iter().zip(&theirs.items).any(|(&a, &b)| inner(a, b) > 0.0) =>
            {
                0.9 * if self.is_partial { unlike(&ours.items, &theirs.items, inner).max(of_fields) } else { 1.0 }
            }
            _ => 0.9 * of_fields,
        }
    }
}

/// The share of two sequences that their best alignment leaves unmatched.
fn unlike<T: Copy>(a: &[T], b: &[T], distance: impl Fn(T, T) -> f32) -> f32 {
    const LONGEST: usize = 63;
    let mut row = [0f32; LONGEST + 1];
    let (total, a, b) = (a.len() + b.len(), &a[..a.len().min(LONGEST)], &b[..b.len().min(LONGEST)]);
    for &x in a {
        let mut diagonal = 0.0;
        for (at, &y) in b.iter().enumerate() {
            let best = (diagonal + 1.0 - distance(x, y)).max(row[at]).max(row[at + 1]);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    (1.0 - 2.0 * row[b.len()] / total as f32).max(0.01)
}

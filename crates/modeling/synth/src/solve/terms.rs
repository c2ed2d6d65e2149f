//! Finds arithmetic that gives the sought numbers. Terms are enumerated by size on a few rows, keeping one for each
//! behaviour there, and two of them are joined by looking up the one that the other needs. A row on which a term fails
//! joins the few.

use rustc_hash::FxHashMap;

use super::table::{Role, Rows, Table};
use crate::program::{Node, Op, arithmetic, constant};

const LANES: usize = 32;
/// The largest term that is enumerated, and the largest that is put together from two.
const LARGEST: usize = 5;
const LARGEST_JOINED: usize = 9;
const MOST_ATOMS: usize = 12;
const MOST_RETRIES: usize = 14;

type Lanes = [f32; LANES];

enum Source {
    Atom(Node),
    Apply(Op, usize, usize),
}

struct Term {
    lanes: Lanes,
    source: Source,
    size: usize,
}

#[derive(Default)]
struct Bank {
    /// The terms, ordered by size.
    terms: Vec<Term>,
    by_hash: FxHashMap<u64, usize>,
    lengths: Vec<usize>,
    /// The counters join late, as terms of size 4.
    counters: Vec<(Lanes, Node)>,
}

pub fn solve(table: &Table, rows: Rows, sought: &[f64]) -> Option<Node> {
    let mut sample: [usize; LANES] = std::array::from_fn(|lane| lane * rows.len() / LANES);
    let columns = table.numeric(rows);
    for retry in 0..MOST_RETRIES {
        let mut bank = Bank::default();
        for column in columns.iter().take(MOST_ATOMS) {
            let lanes = sample.map(|at| column.values[rows[at]].number().unwrap_or(0.0) as f32);
            if column.role == Role::Counter {
                bank.counters.push((lanes, column.node.clone()));
                continue;
            }
            bank.lengths.extend((column.role == Role::Length).then(|| bank.find(&lanes).unwrap_or(bank.terms.len())));
            bank.add(lanes, Source::Atom(column.node.clone()), 1);
        }
        for number in [0.0, 1.0, 2.0] {
            bank.add([number; LANES], Source::Atom(constant(f64::from(number))), 1);
        }
        let node = bank.search(&sample.map(|at| sought[at] as f32))?;
        let wrong = table.evaluate(&node, rows).zip(sought).position(|(value, &sought)| !value.equals(sought.into()));
        match wrong {
            Some(at) if sample.contains(&at) => return None,
            Some(at) => sample[2 * retry] = at,
            None => return Some(node),
        }
    }
    None
}

fn hash(lanes: &Lanes) -> u64 {
    lanes.iter().fold(0u64, |hash, lane| {
        (hash ^ u64::from((lane + 0.0).to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
    })
}

fn zip(a: &Lanes, b: &Lanes, join: impl Fn(f32, f32) -> f32) -> Lanes {
    std::array::from_fn(|lane| join(a[lane], b[lane]))
}

fn apply(op: Op, a: &Lanes, b: &Lanes) -> Lanes {
    match op {
        Op::Add => zip(a, b, |a, b| a + b),
        Op::Subtract => zip(a, b, |a, b| a - b),
        Op::Min => zip(a, b, f32::min),
        Op::Max => zip(a, b, f32::max),
        // Half, rounded down.
        Op::Floor => a.map(|a| (a / 2.0).floor()),
        _ => zip(a, b, |a, b| arithmetic(op, a.into(), b.into()) as f32),
    }
}

impl Bank {
    fn find(&self, lanes: &Lanes) -> Option<usize> {
        self.by_hash.get(&hash(lanes)).copied()
    }

    fn add(&mut self, lanes: Lanes, source: Source, size: usize) {
        if !lanes.iter().any(|lane| lane.is_nan())
            && *self.by_hash.entry(hash(&lanes)).or_insert(self.terms.len()) == self.terms.len()
        {
            self.terms.push(Term { lanes, source, size });
        }
    }

    fn of_size(&self, size: usize) -> std::ops::Range<usize> {
        self.terms.partition_point(|term| term.size < size)..self.terms.partition_point(|term| term.size <= size)
    }

    fn node(&self, term: usize) -> Node {
        match self.terms[term].source {
            Source::Atom(ref node) => node.clone(),
            Source::Apply(Op::Floor, a, _) => Op::Floor.of([Op::Divide.of([self.node(a), constant(2.0)])]),
            Source::Apply(Op::Abs, a, _) => Op::Abs.of([self.node(a)]),
            Source::Apply(op, a, b) => op.of([self.node(a), self.node(b)]),
        }
    }

    fn grow(&mut self, size: usize) {
        let add = |bank: &mut Bank, op, a: usize, b: usize| {
            bank.add(apply(op, &bank.terms[a].lanes, &bank.terms[b].lanes), Source::Apply(op, a, b), size)
        };
        for op in
            [Op::Add, Op::Subtract, Op::Min, Op::Max, Op::Wrap, Op::Clamp, Op::Multiply, Op::Divide, Op::Remainder]
        {
            let is_rare = matches!(op, Op::Multiply | Op::Divide | Op::Remainder);
            let is_symmetric = matches!(op, Op::Add | Op::Min | Op::Max | Op::Multiply);
            // Rare operations count for more.
            for left in (1..size - 1).filter(|&left| !is_rare || size == 4 && left == 1) {
                let right = if is_rare { 1 } else { size - 1 - left };
                let seconds: Vec<usize> = self
                    .of_size(right)
                    .filter(|b| !matches!(op, Op::Wrap | Op::Clamp) || self.lengths.contains(b))
                    .collect();
                if !is_symmetric || left >= right {
                    for a in self.of_size(left) {
                        // The older variable goes first.
                        for &b in seconds.iter() {
                            if is_symmetric && left == right { add(self, op, b, a) } else { add(self, op, a, b) }
                        }
                    }
                }
            }
        }
        if size == 4 {
            for (lanes, node) in self.counters.clone() {
                self.add(lanes, Source::Atom(node), size);
            }
        }
        if size > 3 {
            for op in [Op::Floor, Op::Abs] {
                for a in self.of_size(if size == 4 { 1 } else { size - 2 }) {
                    add(self, op, a, a);
                }
            }
        }
    }

    fn search(&mut self, sought: &Lanes) -> Option<Node> {
        for size in [1, 3, 4, LARGEST] {
            if size > 1 {
                self.grow(size);
            }
            if let Some(term) = self.find(sought) {
                return Some(self.node(term));
            }
            // A joined term may be larger than one that is still to be enumerated.
            let largest = match size {
                1 => continue,
                3 | 4 => LARGEST,
                _ => LARGEST_JOINED,
            };
            if let Some(node) = self.join(sought, largest).or_else(|| self.scale(sought)) {
                return Some(node);
            }
        }
        None
    }

    fn join(&self, sought: &Lanes, largest: usize) -> Option<Node> {
        let mut found: Vec<(Op, usize, usize)> = Vec::new();
        for (b, term) in self.terms.iter().enumerate() {
            found.extend(self.find(&apply(Op::Subtract, sought, &term.lanes)).map(|a| (Op::Add, b, a)));
            found.extend(self.find(&apply(Op::Add, sought, &term.lanes)).map(|a| (Op::Subtract, a, b)));
        }
        for op in [Op::Min, Op::Max] {
            let fitting = self.terms.iter().enumerate().filter(|(_, term)| apply(op, &term.lanes, sought) == *sought);
            let hits = fitting.map(|(at, term)| {
                (at, (0..LANES).fold(0u32, |hits, lane| hits | u32::from(term.lanes[lane] == sought[lane]) << lane))
            });
            let hits: Vec<(usize, u32)> = hits.filter(|&(_, hits)| hits != 0).collect();
            for &(b, these) in hits.iter().filter(|&&(b, _)| 2 * self.terms[b].size < largest) {
                found.extend(hits.iter().find(|&&(_, others)| these | others == u32::MAX).map(|&(a, _)| (op, a, b)));
            }
        }
        let size = |&(_, a, b): &(Op, usize, usize)| 1 + self.terms[a].size + self.terms[b].size;
        found
            .into_iter()
            .filter(|it| size(it) <= largest)
            .min_by_key(size)
            .map(|(op, a, b)| op.of([self.node(a), self.node(b)]))
    }

    /// A small term times a constant, or plus one.
    fn scale(&self, sought: &Lanes) -> Option<Node> {
        self.terms.iter().enumerate().take_while(|(_, term)| term.size <= 3).find_map(|(at, Term { lanes, .. })| {
            let lane = lanes.iter().position(|&it| it != 0.0)?;
            let [offset, factor] = [sought[lane] - lanes[lane], sought[lane] / lanes[lane]];
            let (op, number) = [(Op::Add, offset), (Op::Multiply, factor)]
                .into_iter()
                .find(|&(op, number)| apply(op, lanes, &[number; LANES]) == *sought)?;
            Some(op.of([self.node(at), constant(f64::from(number))]))
        })
    }
}

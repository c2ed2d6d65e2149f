//! Times both solvers on synthetic programs: a top level that writes globals and starts chains of calls.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pellucid_fixpoint::{Dense, Graph, Lattice, Node, Point, Solver, Sparse};

/// The sizes of an address and a value are those of the flow engine.
type Address = (u64, u64);

#[derive(Clone, PartialEq)]
struct Value([u64; 7]);

impl Lattice for Value {
    fn bottom() -> Value {
        Value([0; 7])
    }

    fn join_with(&mut self, other: &Value) -> bool {
        let joined = Value(std::array::from_fn(|index| self.0[index] | other.0[index]));
        std::mem::replace(self, joined) != *self
    }
}

/// A loop of nodes 1 to 3, then a call at node 4, which lands at the exit.
const FUNCTION: [(Node, Node); 6] = [(0, 1), (1, 2), (2, 3), (3, 1), (1, 4), (4, 5)];
const EXIT: Node = 5;

#[derive(Clone, Copy, Debug)]
struct Shape {
    globals: u32,
    chains: u32,
    depth: u32,
    /// How many solvers are made and run.
    repeats: u32,
}

const GLOBAL: u64 = u64::MAX;
const UNWRITTEN: u64 = u64::MAX - 1;

/// Returns the number of visits, and a checksum of what the top level finds at its end.
fn run(solver: &mut dyn Solver<Address, Value>, shape: Shape, [top, function]: &[Arc<Graph>; 2]) -> (u64, u64) {
    let root = solver.add_procedure(top.clone());
    solver.start(root);
    let (mut visits, mut checksum, mut callees) = (0, 0, Vec::new());
    while let Some(Point { procedure, node }) = solver.next() {
        visits += 1;
        let own = procedure.index() as u64;
        let scattered = (own * 6 + u64::from(node)) * 7919 % u64::from(shape.globals);
        let mut value = Value([1 << (scattered % 64); 7]);
        for address in [(UNWRITTEN, scattered), (UNWRITTEN, own), (GLOBAL, scattered), (own, 0)] {
            value.join_with(&solver.read(address));
        }
        // Each procedure has its own callee, as with call strings of any length.
        let mut call = |solver: &mut dyn Solver<Address, Value>, callee: usize| {
            if callee == callees.len() {
                callees.push(solver.add_procedure(function.clone()));
            }
            solver.return_through(callees[callee], EXIT, node + 1);
        };
        if procedure != root {
            solver.write((own, u64::from(node % 3)), value);
            match node {
                4 if !own.is_multiple_of(shape.depth.into()) => call(solver, procedure.index()),
                _ => {
                    for edge in FUNCTION.iter().filter(|edge| edge.0 == node) {
                        solver.continue_to(edge.1);
                    }
                }
            }
        } else if node < shape.globals {
            solver.write((GLOBAL, node.into()), value);
            solver.continue_to(node + 1);
        } else if node < shape.globals + shape.chains {
            call(solver, ((node - shape.globals) * shape.depth) as usize);
        } else {
            let deepest = (1..=shape.chains).map(|chain| solver.read(((chain * shape.depth).into(), 0)).0[0]);
            checksum = deepest.fold(0, u64::wrapping_add);
        }
    }
    (visits, checksum)
}

fn measure<S: Solver<Address, Value>>(new: fn(Value) -> S, shape: Shape) -> (Duration, (u64, u64)) {
    let last = shape.globals + shape.chains;
    let line = Vec::from_iter((0..last).map(|node| (node, node + 1)));
    let graphs = [Graph::new(last + 1, &line), Graph::new(EXIT + 1, &FUNCTION)].map(Arc::new);
    let (start, mut result) = (Instant::now(), (0, 0));
    for _ in 0..shape.repeats {
        result = run(&mut new(Value([1; 7])), shape, &graphs);
    }
    (start.elapsed() / shape.repeats, result)
}

fn main() {
    let tiny = Shape { globals: 4, chains: 1, depth: 3, repeats: 20_000 };
    let large = Shape { globals: 500, chains: 8, depth: 60, repeats: 1 };
    let beyond_dense = Shape { globals: 5000, chains: 200, depth: 60, repeats: 1 };
    for (shape, fits_dense) in [(tiny, true), (large, true), (beyond_dense, false)] {
        let (time, (visits, checksum)) = measure(Sparse::new, shape);
        println!("{shape:?}\n  sparse: {time:.1?}, {visits} visits");
        if fits_dense {
            let (time, (visits, dense_checksum)) = measure(Dense::new, shape);
            assert_eq!(checksum, dense_checksum);
            println!("  dense:  {time:.1?}, {visits} visits");
        }
    }
}

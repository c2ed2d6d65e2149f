//! Small programs whose answers can be worked out on paper.

use std::collections::BTreeMap;
use std::sync::Arc;

use pellucid_fixpoint::{Graph, Node, Point, ProcedureId};

use crate::{AnySolver, Bits, INITIAL, dense_and_sparse};

/// A procedure and a node.
type At = (usize, Node);

const X: u32 = 0;
const Y: u32 = 1;

/// Solves from procedure 0 and returns the visits.
fn solve(solver: &mut AnySolver, graphs: &[&[(Node, Node)]], mut transfer: impl FnMut(&mut AnySolver, At)) -> Vec<At> {
    for edges in graphs {
        let last = edges.iter().map(|&(from, to)| from.max(to)).max().unwrap_or(0);
        solver.add_procedure(Arc::new(Graph::new(last + 1, edges)));
    }
    solver.start(ProcedureId::new(0));
    let mut visits = Vec::new();
    while let Some(Point { procedure, node }) = solver.next() {
        visits.push((procedure.index(), node));
        transfer(solver, (procedure.index(), node));
    }
    visits
}

/// Checks the values of `X` and `Y` before some points. `None` is for a point that is not reached.
fn check(graphs: &[&[(Node, Node)]], transfer: impl Fn(&mut AnySolver, At), expected: &[(At, Option<[u32; 2]>)]) {
    for mut solver in dense_and_sparse() {
        let mut states = BTreeMap::new();
        solve(&mut *solver, graphs, |solver, at| {
            states.insert(at, [X, Y].map(|address| solver.read(address).0));
            transfer(solver, at);
        });
        for &(at, state) in expected {
            assert_eq!(states.get(&at).copied(), state, "before {at:?}");
            assert_eq!(solver.is_reached(Point { procedure: ProcedureId::new(at.0), node: at.1 }), state.is_some());
        }
    }
}

fn step(solver: &mut AnySolver, writes: &[(u32, u32)], successors: &[Node]) {
    for &(address, value) in writes.iter() {
        solver.write(address, Bits(value));
    }
    for &node in successors.iter() {
        solver.continue_to(node);
    }
}

#[test]
fn a_pruned_branch_adds_nothing_to_the_join() {
    let transfer = |solver: &mut AnySolver, (_, node)| match node {
        0 => step(solver, &[(X, 1)], &[1, 2]),
        1 => step(solver, &[(X, 2), (Y, 2)], &[4]),
        2 => step(solver, &[(X, 4)], &[4]),
        3 => step(solver, &[(X, 8)], &[4]),
        _ => {}
    };
    let graph = [(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4)];
    check(&[&graph], transfer, &[((0, 3), None), ((0, 4), Some([2 | 4, 2 | INITIAL]))]);
}

#[test]
fn a_transfer_sees_its_own_writes_and_the_last_one_counts() {
    let transfer = |solver: &mut AnySolver, (_, node)| {
        if node == 0 {
            solver.write(X, Bits(1));
            let x = solver.read(X).0;
            step(solver, &[(Y, x), (X, 2)], &[1]);
        }
    };
    check(&[&[(0, 1)]], transfer, &[((0, 1), Some([2, 1]))]);
}

#[test]
fn the_writes_of_a_failed_visit_are_dropped() {
    let transfer = |solver: &mut AnySolver, (_, node)| match node {
        0 => step(solver, &[(X, 1)], &[1]),
        1 => step(solver, &[], &[2, 3]),
        2 if solver.read(X).0 == 1 => step(solver, &[(Y, 4)], &[]),
        2 => step(solver, &[(Y, 8)], &[1, 4]),
        3 => step(solver, &[(X, 2)], &[1]),
        _ => {}
    };
    check(&[&[(0, 1), (1, 2), (1, 3), (2, 1), (2, 4), (3, 1)]], transfer, &[((0, 4), Some([1 | 2, 8]))]);
}

#[test]
fn a_write_that_some_visit_leaves_out_is_weak() {
    for writes_first in [true, false] {
        let transfer = |solver: &mut AnySolver, (_, node)| match node {
            0 => step(solver, &[(X, 1), (Y, 1)], &[1]),
            1 if (solver.read(X).0 == 1) == writes_first => step(solver, &[(Y, 4)], &[2]),
            1 => step(solver, &[], &[2]),
            _ => step(solver, &[(X, 2), (Y, 2)], &[1]),
        };
        check(&[&[(0, 1), (1, 2), (2, 1)]], transfer, &[((0, 2), Some([1 | 2, 1 | 2 | 4]))]);
    }
}

#[test]
fn callers_mix_only_what_their_callee_writes() {
    let transfer = |solver: &mut AnySolver, at| match at {
        (0, node @ (0 | 1)) => {
            step(solver, &[(X, 1 << node), (Y, 1 << node)], &[]);
            solver.return_through(ProcedureId::new(1), 1, node + 1);
        }
        (1, 0) => solver.return_through(ProcedureId::new(2), 0, 1),
        (2, 0) => {
            let y = solver.read(Y).0;
            solver.write(Y, Bits(y | 8));
        }
        _ => {}
    };
    let expected = [((0, 1), Some([1, 1 | 2 | 8])), ((0, 2), Some([2, 1 | 2 | 8])), ((2, 0), Some([1 | 2, 1 | 2]))];
    check(&[&[(0, 1), (1, 2)], &[(0, 1)], &[]], transfer, &expected);
}

#[test]
fn a_landing_waits_for_its_own_exit() {
    let transfer = |solver: &mut AnySolver, at| match at {
        (0, 0) => {
            for exit in [1, 2] {
                solver.return_through(ProcedureId::new(1), exit, exit);
            }
        }
        (1, 0) => step(solver, &[(X, 1)], &[2]),
        _ => {}
    };
    let fork = [(0, 1), (0, 2)];
    check(&[&fork, &fork], transfer, &[((0, 1), None), ((0, 2), Some([1, INITIAL]))]);
}

#[test]
fn a_write_found_late_in_a_caller_gets_to_an_earlier_read() {
    // Procedures 0 to 3 call each other in turn. On the second round of the loop in 0, procedure 2 writes `X` first.
    let transfer = |solver: &mut AnySolver, at| match at {
        (0, 0) => step(solver, &[], &[1]),
        (0, 1) => {
            solver.call(ProcedureId::new(1));
            solver.continue_to(2);
        }
        (0, 2) => step(solver, &[(Y, 1)], &[1]),
        (1, 0) | (2, 2) => solver.call(ProcedureId::new(at.0 + 1)),
        (2, 0) if solver.read(Y).0 == INITIAL => step(solver, &[], &[2]),
        (2, 0) => step(solver, &[], &[1, 2]),
        (2, 1) => step(solver, &[(X, 2)], &[2]),
        _ => step(solver, &[(X, 4)], &[]),
    };
    let graphs: [&[_]; 4] = [&[(0, 1), (1, 2), (2, 1)], &[], &[(0, 1), (0, 2), (1, 2)], &[]];
    check(&graphs, transfer, &[((3, 0), Some([INITIAL | 2, INITIAL | 1]))]);
}

#[test]
fn callees_and_loops_are_finished_first() {
    // Node 2 follows the loop of nodes 1 and 3, although its number is lower.
    let transfer = |solver: &mut AnySolver, at| match at {
        (0, 0) => {
            solver.call(ProcedureId::new(1));
            solver.continue_to(1);
        }
        (0, 1) => step(solver, &[], &[2, 3]),
        (0, 3) => step(solver, &[(X, 1)], &[1]),
        (1, 0) => solver.continue_to(1),
        _ => {}
    };
    let visits = dense_and_sparse()
        .map(|mut solver| solve(&mut *solver, &[&[(0, 1), (1, 2), (1, 3), (3, 1)], &[(0, 1)]], transfer));
    assert_eq!(visits[0], [(0, 0), (1, 0), (1, 1), (0, 1), (0, 3), (0, 1), (0, 3), (0, 2)]);
    // Nothing reads `X`, so the sparse solver has no reason to go round again.
    assert_eq!(visits[1], [(0, 0), (1, 0), (1, 1), (0, 1), (0, 3), (0, 2)]);
}

#[test]
fn calls_may_nest_to_any_depth() {
    const DEPTH: usize = 20_000;
    let transfer = |solver: &mut AnySolver, at| match at {
        (DEPTH, 0) => step(solver, &[(X, 1)], &[1]),
        (procedure, 0) => solver.return_through(ProcedureId::new(procedure + 1), 1, 1),
        _ => {}
    };
    for mut solver in dense_and_sparse() {
        let mut result = None;
        solve(&mut *solver, &vec![&[(0, 1)][..]; DEPTH + 1], |solver, at| {
            transfer(solver, at);
            result = (at == (0, 1)).then(|| solver.read(X));
        });
        assert_eq!(result, Some(Bits(1)));
    }
}

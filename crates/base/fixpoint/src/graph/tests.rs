use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const NODES: u32 = 14;

/// What the entry reaches without passing through `avoided`.
fn reached(edges: &[(Node, Node)], avoided: Node) -> Vec<Node> {
    let mut nodes = Vec::from_iter((avoided != 0).then_some(0));
    while let Some(edge) = edges.iter().find(|(from, to)| *to != avoided && nodes.contains(from) && !nodes.contains(to))
    {
        nodes.push(edge.1);
    }
    nodes
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn dominance_and_frontiers_meet_their_definitions(mut edges in vec((0..NODES, 1..NODES), 0..36)) {
        edges.push((0, 1));
        let (graph, reachable) = (Graph::new(NODES, &edges), reached(&edges, NONE));
        for &node in &reachable {
            let around = reached(&edges, node);
            let dominates = |other: Node| reachable.contains(&other) && !around.contains(&other);
            for &other in &reachable {
                prop_assert_eq!(graph.dominance(node).contains(graph.dominance(other)), dominates(other));
            }
            let is_entered = |target: Node| edges.iter().any(|&(from, to)| to == target && dominates(from));
            let expected = (0..NODES).filter(|&target| is_entered(target) && (target == node || !dominates(target)));
            let mut frontier = Vec::from_iter(graph.frontier(node));
            frontier.sort_unstable();
            prop_assert_eq!(frontier, Vec::from_iter(expected));
        }
    }
}

#[test]
fn ranks_keep_nested_loops_together() {
    let graph = Graph::new(7, &[(0, 1), (1, 2), (1, 3), (3, 4), (3, 5), (5, 3), (4, 1), (2, 6)]);
    assert_eq!([0, 1, 3, 5, 4, 2, 6].map(|node| graph.rank(node)), [0, 1, 2, 3, 4, 5, 6]);
    assert!((0..7).filter(|&node| graph.may_repeat(node)).eq([1, 3, 4, 5]));
}

#[test]
fn a_huge_switch_may_fall_through() {
    const CASES: u32 = 100_000;
    let edges = (0..CASES).map(|test| (test, CASES + test));
    let chains = (1..CASES).flat_map(|next| [(next - 1, next), (CASES + next - 1, CASES + next)]);
    let graph = Graph::new(2 * CASES, &Vec::from_iter(edges.chain(chains)));
    assert_eq!(graph.frontier(1).count(), CASES as usize - 1);
    assert!(graph.frontier(CASES).eq([CASES + 1]));
}

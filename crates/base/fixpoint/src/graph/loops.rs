//! Where the loops are.

use super::{Adjacency, Node, Span};

/// For each node, the header of the innermost loop around it, or else the entry. A header is outside its own loop.
///
/// This only guides the order of visits, so irreducible loops are left out.
pub fn enclosing_headers(reverse_postorder: &[Node], predecessors: &Adjacency, dominance: &[Span]) -> Vec<Node> {
    let mut headers = vec![0; dominance.len()];
    // A union-find structure: each finished loop has shrunk to its header.
    let mut leaders: Vec<Node> = (0..dominance.len() as Node).collect();
    let mut body: Vec<Node> = Vec::new();
    for &header in reverse_postorder.iter().rev() {
        let closes_loop = |node: &&Node| dominance[header as usize].contains(dominance[**node as usize]);
        body.extend(predecessors.of(header).iter().filter(closes_loop));
        while let Some(node) = body.pop() {
            let node = leader(&mut leaders, node);
            if node != header {
                headers[node as usize] = header;
                leaders[node as usize] = header;
                body.extend(predecessors.of(node));
            }
        }
    }
    headers
}

/// For each rank, whether an edge goes back to it, from it or across it, as one must on any cycle through its node.
pub fn may_repeat(reachable: &[Node], predecessors: &Adjacency, ranks: &[Span]) -> Vec<bool> {
    let mut by_rank = vec![0; reachable.len()];
    for &node in reachable {
        by_rank[ranks[node as usize].discovery as usize] = node;
    }
    let mut furthest_source = None;
    let is_crossed = |(rank, node)| {
        let sources = predecessors.of(node).iter().map(|&source| ranks[source as usize].discovery);
        furthest_source = furthest_source.max(sources.max());
        furthest_source >= Some(rank)
    };
    (0..).zip(by_rank).map(is_crossed).collect()
}

fn leader(leaders: &mut [Node], mut node: Node) -> Node {
    while leaders[node as usize] != node {
        leaders[node as usize] = leaders[leaders[node as usize] as usize];
        node = leaders[node as usize];
    }
    node
}

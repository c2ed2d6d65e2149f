//! A control-flow graph, and what the solvers need to know of its shape.

mod adjacency;
mod dominators;
mod frontiers;
mod loops;
mod search;

use adjacency::Adjacency;
use frontiers::Frontiers;
use search::Search;

pub type Node = u32;

/// Stands for a missing node or number.
const NONE: u32 = u32::MAX;

/// An immutable control-flow graph, which any number of procedures may share.
pub struct Graph {
    successors: Adjacency,
    dominance: Vec<Span>,
    frontiers: Frontiers,
    ranks: Vec<Span>,
    may_repeat_by_rank: Vec<bool>,
}

/// The two numbers of a node in a tree: its descendants, itself included, are discovered in `discovery..exit`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub discovery: u32,
    pub exit: u32,
}

impl Span {
    fn contains(self, other: Span) -> bool {
        (self.discovery..self.exit).contains(&other.discovery)
    }
}

impl Graph {
    /// Node 0 is the entry. Irreducible loops, self loops, repeated edges and unreachable nodes are all fine.
    ///
    /// # Panics
    /// If there is no node, or an edge leads to the entry or mentions a node that does not exist.
    pub fn new(node_count: u32, edges: &[(Node, Node)]) -> Graph {
        assert!(node_count > 0, "a graph needs an entry");
        for &(from, to) in edges {
            assert!(from < node_count && (1..node_count).contains(&to), "bad edge from {from} to {to}");
        }
        let (successors, search, predecessors) = explore(node_count, edges);
        let dominators = dominators::immediate(&search, &predecessors);
        let dominance = number_tree(&search.reverse_postorder, &dominators);
        let frontiers = Frontiers::new(&search.reverse_postorder, &successors, &dominators, &dominance);
        let headers = loops::enclosing_headers(&search.reverse_postorder, &predecessors, &dominance);
        let ranks = number_tree(&search.reverse_postorder, &headers);
        let may_repeat_by_rank = loops::may_repeat(&search.reverse_postorder, &predecessors, &ranks);
        Graph { successors, dominance, frontiers, ranks, may_repeat_by_rank }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.dominance.len()
    }

    /// The successors of `node`, in ascending order.
    pub(crate) fn successors(&self, node: Node) -> &[Node] {
        self.successors.of(node)
    }

    /// The place of `node` in the dominator tree.
    pub(crate) fn dominance(&self, node: Node) -> Span {
        self.dominance[node as usize]
    }

    pub(crate) fn frontier(&self, node: Node) -> impl Iterator<Item = Node> {
        self.frontiers.of(self.dominance(node))
    }

    /// The place of `node` in a reverse postorder that keeps each loop together.
    pub(crate) fn rank(&self, node: Node) -> u32 {
        self.ranks[node as usize].discovery
    }

    /// Whether `node` may lie on a cycle. The answer may err towards yes.
    pub(crate) fn may_repeat(&self, node: Node) -> bool {
        self.may_repeat_by_rank[self.rank(node) as usize]
    }
}

/// The immediate dominator of each node. It is the entry, node 0, for the entry itself and for unreachable nodes.
pub fn immediate_dominators(node_count: u32, edges: &[(Node, Node)]) -> Vec<Node> {
    let (_, search, predecessors) = explore(node_count, edges);
    dominators::immediate(&search, &predecessors)
}

/// The successors of each node, a search from the entry, and the predecessors that it has reached.
fn explore(node_count: u32, edges: &[(Node, Node)]) -> (Adjacency, Search, Adjacency) {
    let successors = Adjacency::new(node_count, edges.iter().copied());
    let search = Search::new(&successors);
    let reachable = edges.iter().filter(|&&(from, _)| search.numbers[from as usize] != NONE);
    let predecessors = Adjacency::new(node_count, reachable.map(|&(from, to)| (to, from)));
    (successors, search, predecessors)
}

/// Numbers the tree given by `parents` depth first. `order` has parents before children, and decides among siblings.
fn number_tree(order: &[Node], parents: &[Node]) -> Vec<Span> {
    let mut sizes = vec![1; parents.len()];
    for &node in order[1..].iter().rev() {
        sizes[parents[node as usize] as usize] += sizes[node as usize];
    }
    // Each `exit` moves up as the node's children take their places.
    let mut spans = vec![Span::default(); parents.len()];
    spans[0].exit = 1;
    for &node in &order[1..] {
        let parent = &mut spans[parents[node as usize] as usize];
        let discovery = parent.exit;
        parent.exit += sizes[node as usize];
        spans[node as usize] = Span { discovery, exit: discovery + 1 };
    }
    spans
}

#[cfg(test)]
mod tests;

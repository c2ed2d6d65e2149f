//! The neighbors of every node, in one array.

use super::Node;

pub struct Adjacency {
    starts: Vec<u32>,
    neighbors: Vec<Node>,
}

impl Adjacency {
    pub fn new(node_count: u32, edges: impl Iterator<Item = (Node, Node)> + Clone) -> Adjacency {
        let mut starts = vec![0; node_count as usize + 1];
        for (from, _) in edges.clone() {
            starts[from as usize] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut neighbors = vec![0; total as usize];
        for (from, to) in edges {
            starts[from as usize] -= 1;
            neighbors[starts[from as usize] as usize] = to;
        }
        for bounds in starts.windows(2) {
            neighbors[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        Adjacency { starts, neighbors }
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The neighbours of `node`, in ascending order.
    pub fn of(&self, node: Node) -> &[Node] {
        &self.neighbors[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

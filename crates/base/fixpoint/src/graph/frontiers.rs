//! Dominance frontiers in linear space. Written out as sets they can be quadratic, as for cases that fall through.
//!
//! The frontier of `x` is where the edges that leave its subtree of the dominator tree lead, counting an edge back to
//! `x` itself. With edges sorted by the discovery number of their source, those of one subtree are a range.

use super::{Adjacency, Node, Span};

pub struct Frontiers(Vec<JoinEdge>);

/// An edge whose source is not the immediate dominator of its target.
struct JoinEdge {
    /// A discovery number.
    source: u32,
    target: Node,
    /// The discovery number of the source of the previous edge to `target`, or else of its immediate dominator.
    /// If that lies before a subtree, this edge leaves the subtree and is the first in it to go to `target`.
    previous: u32,
    /// The index of the next edge with a lower `previous`.
    skip: u32,
}

impl Frontiers {
    pub fn new(reachable: &[Node], successors: &Adjacency, dominators: &[Node], dominance: &[Span]) -> Frontiers {
        let mut by_discovery = vec![0; reachable.len()];
        for &node in reachable {
            by_discovery[dominance[node as usize].discovery as usize] = node;
        }
        let mut latest: Vec<u32> = dominators.iter().map(|&node| dominance[node as usize].discovery).collect();
        let mut edges = Vec::new();
        for (source, node) in (0..).zip(by_discovery) {
            for &target in successors.of(node).iter().filter(|&&target| dominators[target as usize] != node) {
                let previous = std::mem::replace(&mut latest[target as usize], source);
                edges.push(JoinEdge { source, target, previous, skip: 0 });
            }
        }
        for index in (0..edges.len()).rev() {
            let mut skip = index + 1;
            while let Some(later) = edges.get(skip).filter(|later| later.previous >= edges[index].previous) {
                skip = later.skip as usize;
            }
            edges[index].skip = skip as u32;
        }
        Frontiers(edges)
    }

    /// Each node in the frontier of the root of `subtree`, once.
    pub fn of(&self, subtree: Span) -> impl Iterator<Item = Node> {
        let mut index = self.0.partition_point(|edge| edge.source < subtree.discovery);
        std::iter::from_fn(move || {
            loop {
                let edge = self.0.get(index).filter(|edge| edge.source < subtree.exit)?;
                if edge.previous < subtree.discovery {
                    index += 1;
                    return Some(edge.target);
                }
                index = edge.skip as usize;
            }
        })
    }
}

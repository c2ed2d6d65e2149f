//! Immediate dominators by the algorithm of Lengauer and Tarjan, in O(m log n) whatever the shape of the graph.
//!
//! The iterative algorithm found in graph libraries is quadratic on a long run of cases that fall through.

use super::{Adjacency, NONE, Node, Search};

/// All fields are preorder numbers.
#[derive(Clone, Copy)]
struct Vertex {
    semidominator: u32,
    dominator: u32,
    /// The link in the forest of finished vertices, and the vertex of least semidominator that the link spans.
    ancestor: u32,
    least: u32,
    /// The vertices that have this one as semidominator, as a linked list.
    bucket: u32,
    next_in_bucket: u32,
}

/// The immediate dominator of each reachable node other than the entry.
pub fn immediate(search: &Search, predecessors: &Adjacency) -> Vec<Node> {
    let count = search.preorder.len();
    let fresh = |own| Vertex {
        semidominator: own,
        dominator: 0,
        ancestor: NONE,
        least: own,
        bucket: NONE,
        next_in_bucket: NONE,
    };
    let mut vertices: Vec<Vertex> = (0..count as u32).map(fresh).collect();
    let mut path = Vec::new();

    for number in (1..count).rev() {
        let (node, parent) = search.preorder[number];
        let mut semidominator = parent;
        for &predecessor in predecessors.of(node) {
            let least = least_above(&mut vertices, search.numbers[predecessor as usize], &mut path);
            semidominator = semidominator.min(vertices[least as usize].semidominator);
        }
        let next_in_bucket = std::mem::replace(&mut vertices[semidominator as usize].bucket, number as u32);
        vertices[number] = Vertex { semidominator, ancestor: parent, next_in_bucket, ..vertices[number] };

        let mut waiting = std::mem::replace(&mut vertices[parent as usize].bucket, NONE);
        while waiting != NONE {
            let least = least_above(&mut vertices, waiting, &mut path);
            let is_bypassed = vertices[least as usize].semidominator < parent;
            vertices[waiting as usize].dominator = if is_bypassed { least } else { parent };
            waiting = vertices[waiting as usize].next_in_bucket;
        }
    }

    let mut dominators = vec![0; search.numbers.len()];
    for number in 1..count {
        let Vertex { dominator, semidominator, .. } = vertices[number];
        if dominator != semidominator {
            vertices[number].dominator = vertices[dominator as usize].dominator;
        }
        dominators[search.preorder[number].0 as usize] = search.preorder[vertices[number].dominator as usize].0;
    }
    dominators
}

/// The vertex of least semidominator on the forest path from `start` to just below its root. Compresses that path.
fn least_above(vertices: &mut [Vertex], start: u32, path: &mut Vec<usize>) -> u32 {
    let mut current = start as usize;
    while vertices.get(vertices[current].ancestor as usize).is_some_and(|above| above.ancestor != NONE) {
        path.push(current);
        current = vertices[current].ancestor as usize;
    }
    while let Some(below) = path.pop() {
        let above = vertices[vertices[below].ancestor as usize];
        if vertices[above.least as usize].semidominator < vertices[vertices[below].least as usize].semidominator {
            vertices[below].least = above.least;
        }
        vertices[below].ancestor = above.ancestor;
    }
    vertices[start as usize].least
}

//! Depth-first search from the entry.

use super::{Adjacency, NONE, Node};

pub struct Search {
    /// The reachable nodes in preorder, each with the preorder number of its parent.
    pub preorder: Vec<(Node, u32)>,
    /// The preorder number of each node, or `NONE` if it is unreachable.
    pub numbers: Vec<u32>,
    pub reverse_postorder: Vec<Node>,
}

impl Search {
    pub fn new(successors: &Adjacency) -> Search {
        let count = successors.node_count();
        let mut numbers = vec![NONE; count];
        let (mut preorder, mut postorder) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut stack = Vec::with_capacity(count);
        numbers[0] = 0;
        preorder.push((0, 0));
        stack.push((0, successors.of(0).iter()));
        while let Some((node, remaining)) = stack.last_mut() {
            // Taking the highest successor first keeps the reverse postorder close to the client's numbering.
            if let Some(&next) = remaining.rfind(|&&next| numbers[next as usize] == NONE) {
                numbers[next as usize] = preorder.len() as u32;
                preorder.push((next, numbers[*node as usize]));
                stack.push((next, successors.of(next).iter()));
            } else {
                postorder.push(*node);
                stack.pop();
            }
        }
        postorder.reverse();
        Search { preorder, numbers, reverse_postorder: postorder }
    }
}

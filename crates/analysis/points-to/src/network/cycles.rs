//! Merges the nodes of each cycle of unfiltered edges: they end up with the same set anyway.

use std::mem;

use index_vec::{IndexVec, index_vec};

use super::{BOUNDED, Network, NodeId, TokenSet};
use crate::token::{Class, Filter};

/// Small programs are solved before a search for cycles could pay.
pub(super) const FIRST_COLLAPSE: u64 = 500_000;
/// Steps of propagation between two searches, for each node and edge that a search visits.
const STEPS_PER_VISIT: u64 = 8;

impl Network {
    pub(super) fn collapse_cycles(&mut self) {
        for cycle in self.cycles() {
            self.merge(&cycle);
        }
        self.edge_count = 0;
        for id in self.nodes.indices() {
            // A leader from an earlier search may just have got a leader of its own.
            self.leaders[id] = self.leaders[self.leaders[id]];
        }
        for (id, node) in self.nodes.iter_mut_enumerated() {
            node.edges.iter_mut().for_each(|edge| edge.to = self.leaders[edge.to]);
            node.edges.retain(|edge| edge.to != id);
            node.edges.sort_unstable();
            node.edges.dedup();
            self.edge_count += node.edges.len() as u64;
        }
        self.next_collapse = self.steps + STEPS_PER_VISIT * (self.edge_count + self.nodes.len() as u64);
    }

    fn merge(&mut self, cycle: &[NodeId]) {
        let mut all = TokenSet::default();
        cycle.iter().for_each(|&member| all.union_with(&self.nodes[member].tokens));
        let census = all.census();
        // The members' watchers would get far more than any node may hold, and little flows here any more.
        if [Class::Function, Class::Object].into_iter().any(|class| census[class as usize] > self.capacity.of(class)) {
            return;
        }
        let unseen: Vec<TokenSet> = (cycle.iter())
            .map(|&member| {
                let node = &mut self.nodes[member];
                let mut unseen = all.minus(&node.tokens, Filter::ALL);
                unseen.union_with(&mem::take(&mut node.fresh));
                unseen
            })
            .collect();
        let leader = cycle[0];
        cycle.iter().for_each(|&member| self.leaders[member] = leader);
        let node = &mut self.nodes[leader];
        node.counts = BOUNDED.map(|(class, _)| census[class as usize].try_into().unwrap_or(u16::MAX));
        node.tokens = all;
        // Each member's own edges and watchers catch up first, so that none sees a token twice.
        for (&member, unseen) in cycle.iter().zip(unseen) {
            for edge in &mut self.nodes[member].edges {
                edge.to = self.leaders[edge.to];
            }
            self.pass_on(member, unseen);
            if member != leader {
                let member = mem::take(&mut self.nodes[member]);
                let leader = &mut self.nodes[leader];
                leader.edges.extend(member.edges);
                leader.watchers.extend(member.watchers);
                leader.room = leader.room.max(member.room);
                leader.is_storage |= member.is_storage;
            }
        }
    }

    /// The strongly connected components of more than one node, by Tarjan's algorithm.
    fn cycles(&self) -> Vec<Vec<NodeId>> {
        const UNVISITED: u32 = 0;
        const DONE: u32 = u32::MAX;
        let mut lowest: IndexVec<NodeId, u32> = index_vec![UNVISITED; self.nodes.len()];
        let (mut cycles, mut open, mut path) = (Vec::new(), Vec::new(), Vec::new());
        let mut clock = 0;
        for root in self.nodes.indices() {
            let mut next = (lowest[root] == UNVISITED && !self.nodes[root].edges.is_empty()).then_some(root);
            loop {
                if let Some(node) = next.take() {
                    clock += 1;
                    lowest[node] = clock;
                    path.push((node, clock, open.len(), self.nodes[node].edges.iter()));
                    open.push(node);
                }
                let Some((node, entered, height, edges)) = path.last_mut() else { break };
                let (node, entered, height) = (*node, *entered, *height);
                if let Some(edge) = edges.find(|edge| edge.filter == Filter::ALL) {
                    let to = self.leaders[edge.to];
                    match lowest[to] {
                        UNVISITED => next = Some(to),
                        low => lowest[node] = lowest[node].min(low),
                    }
                    continue;
                }
                path.pop();
                if lowest[node] == entered {
                    open[height..].iter().for_each(|&member| lowest[member] = DONE);
                    if open.len() > height + 1 {
                        cycles.push(open[height..].to_vec());
                    }
                    open.truncate(height);
                } else if let Some(&(parent, ..)) = path.last() {
                    lowest[parent] = lowest[parent].min(lowest[node]);
                }
            }
        }
        cycles
    }
}

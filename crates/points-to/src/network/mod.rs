//! A network of subset constraints. It knows nothing of JavaScript.
//!
//! A *node* holds a set of tokens. An *edge* makes one node's set a subset of another's. A *watcher*
//! is told once of each token that reaches its node, and may then add nodes, edges and watchers.
//! Only the tokens that are new to a node travel on, and nodes on a cycle are merged into one.

mod cycles;
mod set;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::mem;

use index_vec::IndexVec;
pub(crate) use set::TokenSet;
use smallvec::{SmallVec, smallvec};

use crate::token::{Class, Kinds, Token};

index_vec::define_index_type! { pub(crate) struct NodeId = u32; }
index_vec::define_index_type! { pub(crate) struct WatcherId = u32; }

/// A set of values. One that is known outright needs no node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Nothing,
    One(Token),
    Node(NodeId),
}

impl From<Token> for Term {
    fn from(token: Token) -> Term {
        Term::One(token)
    }
}

impl From<NodeId> for Term {
    fn from(node: NodeId) -> Term {
        Term::Node(node)
    }
}

/// Tokens that some watchers have not yet seen.
pub(crate) struct Notice {
    pub watchers: SmallVec<[WatcherId; 4]>,
    pub tokens: TokenSet,
}

/// How much a node takes before it sums up the rest as [`Token::STRING`] or [`Token::UNTRACKED`].
#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    pub texts: u32,
    pub objects: u32,
}

#[derive(Default)]
struct Node {
    tokens: TokenSet,
    /// The part of `tokens` that has not travelled on. The node is in the worklist if there is any.
    fresh: TokenSet,
    edges: SmallVec<[Edge; 2]>,
    watchers: SmallVec<[WatcherId; 4]>,
    objects: u32,
    texts: u16,
    is_unbounded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    to: NodeId,
    kinds: Kinds,
}

pub(crate) struct Network {
    nodes: IndexVec<NodeId, Node>,
    /// The node that stands for each node since its cycle was merged.
    leaders: IndexVec<NodeId, NodeId>,
    worklist: VecDeque<NodeId>,
    notices: VecDeque<Notice>,
    pub capacity: Capacity,
    /// The objects that some full node has turned away.
    pub dropped: TokenSet,
    /// How often tokens have crossed an edge or met a watcher: a repeatable measure of time.
    pub steps: u64,
    edge_count: u64,
    next_collapse: u64,
}

impl Network {
    pub fn new(capacity: Capacity) -> Network {
        Network {
            nodes: IndexVec::new(),
            leaders: IndexVec::new(),
            worklist: VecDeque::new(),
            notices: VecDeque::new(),
            capacity,
            dropped: TokenSet::default(),
            steps: 0,
            edge_count: 0,
            next_collapse: cycles::FIRST_COLLAPSE,
        }
    }

    pub fn node(&mut self) -> NodeId {
        let node = self.nodes.push(Node::default());
        self.leaders.push(node)
    }

    /// A node that [`Capacity`] does not apply to.
    pub fn unbounded_node(&mut self) -> NodeId {
        let node = self.node();
        self.nodes[node].is_unbounded = true;
        node
    }

    pub fn tokens(&self, node: NodeId) -> &TokenSet {
        &self.nodes[self.leaders[node]].tokens
    }

    pub fn tokens_of(&self, term: Term) -> TokenSet {
        match term {
            Term::Nothing => TokenSet::default(),
            Term::One(token) => TokenSet::of(token),
            Term::Node(node) => self.tokens(node).clone(),
        }
    }

    /// `from ⊆ to`.
    pub fn flow(&mut self, from: impl Into<Term>, to: NodeId) {
        self.flow_only(from, to, Kinds::ALL);
    }

    /// `from ∩ kinds ⊆ to`.
    pub fn flow_only(&mut self, from: impl Into<Term>, to: NodeId, kinds: Kinds) {
        let to = self.leaders[to];
        match from.into() {
            Term::Nothing => {}
            Term::One(token) => self.add(to, &TokenSet::of(token), kinds),
            Term::Node(from) => {
                let (from, edge) = (self.leaders[from], Edge { to, kinds });
                if from != to && self.nodes[from].edges.last() != Some(&edge) {
                    self.nodes[from].edges.push(edge);
                    self.edge_count += 1;
                    self.steps += 1;
                    let new = self.nodes[from].tokens.minus(&self.nodes[to].tokens, kinds);
                    self.admit(to, new);
                }
            }
        }
    }

    /// `term ∩ kinds`.
    pub fn filter(&mut self, term: Term, kinds: Kinds) -> Term {
        match term {
            Term::One(token) if !token.is(kinds) => Term::Nothing,
            Term::Node(_) if kinds != Kinds::ALL => {
                let node = self.node();
                self.flow_only(term, node, kinds);
                node.into()
            }
            _ => term,
        }
    }

    pub fn watch(&mut self, term: Term, watcher: WatcherId) {
        let tokens = match term {
            Term::Node(node) => {
                let node = &mut self.nodes[self.leaders[node]];
                node.watchers.push(watcher);
                node.tokens.minus(&node.fresh, Kinds::ALL)
            }
            _ => self.tokens_of(term),
        };
        if !tokens.is_empty() {
            self.notices.push_back(Notice { watchers: smallvec![watcher], tokens });
        }
    }

    /// Moves tokens until some watcher has news. `None` means that every constraint holds.
    pub fn next_notice(&mut self) -> Option<Notice> {
        loop {
            if let Some(notice) = self.notices.pop_front() {
                self.steps += notice.watchers.len() as u64 * u64::from(notice.tokens.count(Kinds::ALL));
                return Some(notice);
            }
            if self.steps >= self.next_collapse {
                self.collapse_cycles();
                continue;
            }
            let node = self.worklist.pop_front()?;
            let fresh = mem::take(&mut self.nodes[node].fresh);
            self.pass_on(node, fresh);
        }
    }

    fn pass_on(&mut self, node: NodeId, tokens: TokenSet) {
        if tokens.is_empty() {
            return;
        }
        let edges = mem::take(&mut self.nodes[node].edges);
        self.steps += edges.len() as u64;
        for edge in &edges {
            self.add(self.leaders[edge.to], &tokens, edge.kinds);
        }
        let node = &mut self.nodes[node];
        node.edges = edges;
        if !node.watchers.is_empty() {
            self.notices.push_back(Notice { watchers: SmallVec::from_slice(&node.watchers), tokens });
        }
    }

    fn add(&mut self, node: NodeId, tokens: &TokenSet, kinds: Kinds) {
        let new = tokens.minus(&self.nodes[node].tokens, kinds);
        self.admit(node, new);
    }

    fn admit(&mut self, id: NodeId, mut new: TokenSet) {
        if new.is_empty() {
            return;
        }
        let node = &mut self.nodes[id];
        if !node.is_unbounded {
            let (texts, objects) = (new.count(TEXTS), new.count(Kinds::HEAP));
            if texts > 0 && u32::from(node.texts) + texts > self.capacity.texts {
                new = new.only(!TEXTS);
                new.union_with(&TokenSet::of(Token::STRING).minus(&node.tokens, Kinds::ALL));
            } else {
                node.texts += texts as u16;
            }
            if objects > 0 && node.objects + objects > self.capacity.objects {
                self.dropped.union_with(&new.only(Kinds::HEAP));
                new = new.only(!Kinds::HEAP);
                new.union_with(&TokenSet::of(Token::UNTRACKED).minus(&node.tokens, Kinds::ALL));
            } else {
                node.objects += objects;
            }
        }
        if node.fresh.is_empty() && !new.is_empty() {
            self.worklist.push_back(id);
        }
        node.tokens.union_with(&new);
        node.fresh.union_with(&new);
    }
}

const TEXTS: Kinds = Kinds::class(Class::Text);

//! A network of subset constraints. It knows nothing of JavaScript.
//!
//! A *node* holds a set of tokens. An *edge* makes one node's set a subset of another's. A *watcher*
//! is told once of each token that reaches its node, and may then add nodes, edges and watchers.
//! Only the tokens that are new to a node travel on, and nodes on a cycle are merged into one.

mod cycles;
mod set;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, VecDeque};
use std::mem;

use index_vec::IndexVec;
pub(crate) use set::TokenSet;
use smallvec::{SmallVec, smallvec};

use crate::token::{Class, Filter, Token};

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
    pub functions: u32,
    pub objects: u32,
}

impl Capacity {
    fn of(self, class: Class) -> u32 {
        match class {
            Class::Text => self.texts,
            Class::Function => self.functions,
            _ => self.objects,
        }
    }
}

#[derive(Default)]
struct Node {
    tokens: TokenSet,
    /// The part of `tokens` that has not travelled on. The node is in the worklist if there is any.
    fresh: TokenSet,
    edges: SmallVec<[Edge; 2]>,
    watchers: SmallVec<[WatcherId; 4]>,
    /// How many of `tokens` are of each class in [`BOUNDED`].
    counts: [u16; 3],
    room: Room,
    /// See [`Network::storage_node`].
    is_storage: bool,
}

/// From the least to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Room {
    /// For this many objects, and as many functions.
    Objects(u8),
    #[default]
    Usual,
    Unbounded,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    to: NodeId,
    filter: Filter,
}

pub(crate) struct Network {
    nodes: IndexVec<NodeId, Node>,
    /// The node that stands for each node since its cycle was merged.
    leaders: IndexVec<NodeId, NodeId>,
    worklist: VecDeque<NodeId>,
    notices: VecDeque<Notice>,
    pub capacity: Capacity,
    dropped: TokenSet,
    overflowed: BTreeSet<NodeId>,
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
            overflowed: BTreeSet::new(),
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
        self.nodes[node].room = Room::Unbounded;
        node
    }

    /// A node that outlasts a call, and so turns [`Token::EXTERNAL`] into [`Token::STORED_EXTERNAL`].
    pub fn storage_node(&mut self) -> NodeId {
        let node = self.node();
        self.nodes[node].is_storage = true;
        node
    }

    /// A node that takes only so many objects.
    pub fn small_node(&mut self, objects: u8) -> NodeId {
        let node = self.node();
        self.nodes[node].room = Room::Objects(objects);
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
        self.flow_only(from, to, Filter::ALL);
    }

    /// `from ∩ filter ⊆ to`.
    pub fn flow_only(&mut self, from: impl Into<Term>, to: NodeId, filter: Filter) {
        let to = self.leaders[to];
        match from.into() {
            Term::Nothing => {}
            Term::One(token) => self.add(to, &TokenSet::of(token), filter),
            Term::Node(from) => {
                let (from, edge) = (self.leaders[from], Edge { to, filter });
                if from != to && self.nodes[from].edges.last() != Some(&edge) {
                    self.nodes[from].edges.push(edge);
                    self.edge_count += 1;
                    self.steps += 1;
                    let new = self.offer(from, Some(to), filter);
                    self.admit(to, new);
                }
            }
        }
    }

    /// `term ∩ filter`.
    pub fn filter(&mut self, term: Term, filter: Filter) -> Term {
        match term {
            Term::One(token) if !token.is(filter) => Term::Nothing,
            Term::Node(_) if filter != Filter::ALL => {
                let node = self.node();
                self.flow_only(term, node, filter);
                node.into()
            }
            _ => term,
        }
    }

    pub fn watch(&mut self, term: Term, watcher: WatcherId) {
        let tokens = match term {
            Term::Node(node) => {
                self.nodes[self.leaders[node]].watchers.push(watcher);
                self.offer(self.leaders[node], None, Filter::ALL)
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
                self.steps += notice.watchers.len() as u64 * u64::from(notice.tokens.count(Filter::ALL));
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
            self.add(self.leaders[edge.to], &tokens, edge.filter);
        }
        let node = &mut self.nodes[node];
        node.edges = edges;
        if !node.watchers.is_empty() {
            self.notices.push_back(Notice { watchers: SmallVec::from_slice(&node.watchers), tokens });
        }
    }

    fn add(&mut self, node: NodeId, tokens: &TokenSet, filter: Filter) {
        let new = tokens.minus(&self.nodes[node].tokens, filter);
        self.admit(node, new);
    }

    fn admit(&mut self, id: NodeId, mut new: TokenSet) {
        if new.is_empty() {
            return;
        }
        let node = &mut self.nodes[id];
        if node.is_storage && new.contains_basic(Token::EXTERNAL) {
            new = new.only(!Filter::of(Token::EXTERNAL));
            new.union_with(&TokenSet::of(Token::STORED_EXTERNAL).minus(&node.tokens, Filter::ALL));
        }
        if node.room != Room::Unbounded {
            let census = new.census();
            for (index, (class, summary)) in BOUNDED.into_iter().enumerate() {
                let count = u32::from(node.counts[index]) + census[class as usize];
                let room = match node.room {
                    Room::Objects(room) if class != Class::Text => room.into(),
                    _ => self.capacity.of(class),
                };
                if count <= room {
                    node.counts[index] = count as u16;
                } else if census[class as usize] > 0 {
                    self.dropped.union_with(&new.only(Filter::class(class)));
                    new = new.only(!Filter::class(class));
                    new.union_with(&TokenSet::of(summary).minus(&node.tokens, Filter::ALL));
                }
            }
        }
        if node.fresh.is_empty() && !new.is_empty() {
            self.worklist.push_back(id);
        }
        node.tokens.union_with(&new);
        node.fresh.union_with(&new);
    }

    /// What a new edge or watcher gets from a node. One that is over capacity, since that has
    /// shrunk, keeps the excess class to itself, as the other end would turn it away.
    fn offer(&mut self, id: NodeId, known: Option<NodeId>, filter: Filter) -> TokenSet {
        let node = &self.nodes[id];
        let known = known.map_or(&node.fresh, |known| &self.nodes[known].tokens);
        let is_over =
            |&(index, (class, _)): &(usize, (Class, Token))| u32::from(node.counts[index]) > self.capacity.of(class);
        let Some((_, (class, summary))) = BOUNDED.into_iter().enumerate().skip(1).find(is_over) else {
            return node.tokens.minus(known, filter);
        };
        let mut offered = node.tokens.before(class);
        offered.union_with(&TokenSet::of(summary));
        let offered = offered.minus(known, filter | Filter::of(summary));
        self.overflowed.insert(id);
        offered
    }

    /// The objects that some node has turned away or kept to itself.
    pub fn lost(&self) -> TokenSet {
        let mut lost = self.dropped.clone();
        self.overflowed.iter().for_each(|&node| lost.union_with(self.tokens(node)));
        lost.only(Filter::HEAP)
    }
}

/// The classes that [`Capacity`] bounds, each with the token that sums up the excess.
const BOUNDED: [(Class, Token); 3] =
    [(Class::Text, Token::STRING), (Class::Function, Token::UNTRACKED), (Class::Object, Token::UNTRACKED)];

//! A network of subset constraints. It knows nothing of JavaScript.
//!
//! A *node* holds a set of tokens. An *edge* makes one node's set a subset of another's. A *watcher* is told once of
//! each token that reaches its node, and may then add nodes, edges and watchers. Only the tokens that are new to a node
//! travel on.
//!
//! Sets are bounded. A node that is full turns further tokens away, and an edge or a watcher is *cut* once its node
//! holds more than its account can pay for. In both cases one summary token goes on in place of the rest, and the
//! objects that were held back go to [`Network::lost`].

mod accounts;
mod set;
mod spread;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::mem;

pub(crate) use accounts::{AccountId, Accounts, Capacity, GroupId};
use index_vec::IndexVec;
pub(crate) use set::TokenSet;
use smallvec::SmallVec;
use spread::Spread;

use crate::token::{Class, Filter, Token};

index_vec::define_index_type! { pub(crate) struct NodeId = u32; }
index_vec::define_index_type! { pub(crate) struct WatcherId = u32; }

/// The classes that [`Capacity`] bounds, each with the token that sums up the excess.
const BOUNDED: [(Class, Token); 4] = [
    (Class::Text, Token::STRING),
    (Class::Symbol, Token::SYMBOL),
    (Class::Function, Token::UNTRACKED),
    (Class::Object, Token::UNTRACKED),
];

/// The bounds that hold whoever pays.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    /// How many functions a node holds.
    pub functions: u8,
    /// How many other objects it holds.
    pub objects: u8,
    /// A set with more functions and objects than this is *large*.
    pub large_set: u32,
    /// How many large sets an object may join.
    pub spread: u32,
    /// For how many each one counts that lies outside the object's first group.
    pub spread_away_from_home: u32,
}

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

/// Tokens that a watcher has not yet seen.
pub(crate) struct Notice {
    pub watcher: WatcherId,
    pub tokens: TokenSet,
    account: AccountId,
    /// How many functions and objects their node holds.
    pub size: u16,
}

#[derive(Default)]
struct Node {
    tokens: TokenSet,
    /// The part of `tokens` that has not travelled on. The node is in the worklist if there is any.
    fresh: TokenSet,
    constraints: SmallVec<[Constraint; 2]>,
    /// How many of `tokens` are of each class in [`BOUNDED`]. An unbounded node does not count.
    counts: [u8; 4],
    room: Room,
    /// The classes for which some constraint on the node was cut.
    cut: Filter,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Room {
    #[default]
    Usual,
    /// See [`Network::storage_node`].
    Storage,
    /// For this many objects, and as many functions.
    Objects(u8),
    Unbounded,
    /// See [`Network::sink`].
    Sink,
}

/// An edge or a watcher, as its node keeps it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Constraint {
    /// The number of a [`WatcherId`] if it `is_watcher`, and else of a [`NodeId`].
    target: u32,
    account: AccountId,
    filter: Filter,
    is_watcher: bool,
    /// It leads to a sink, so it costs little and is never cut.
    is_free: bool,
}

pub(crate) struct Network {
    nodes: IndexVec<NodeId, Node>,
    worklist: VecDeque<NodeId>,
    notices: VecDeque<Notice>,
    bounds: Bounds,
    spread: Spread,
    pub accounts: Accounts,
    /// It pays for the constraints that are added now.
    pub payer: AccountId,
    /// The objects that the network has held back somewhere.
    pub lost: NodeId,
}

impl Network {
    pub fn new(bounds: Bounds, accounts: Accounts) -> Network {
        let mut nodes = IndexVec::new();
        let lost = nodes.push(Node { room: Room::Sink, ..Node::default() });
        Network {
            nodes,
            worklist: VecDeque::new(),
            notices: VecDeque::new(),
            bounds,
            spread: Spread::new(bounds),
            accounts,
            payer: AccountId::new(0),
            lost,
        }
    }

    pub fn node(&mut self) -> NodeId {
        self.nodes.push(Node::default())
    }

    /// A node that [`Capacity`] does not apply to.
    pub fn unbounded_node(&mut self) -> NodeId {
        self.nodes.push(Node { room: Room::Unbounded, ..Node::default() })
    }

    /// An unbounded node that collects objects and functions from all over the program, and ignores other tokens.
    pub fn sink(&mut self) -> NodeId {
        self.nodes.push(Node { room: Room::Sink, ..Node::default() })
    }

    /// A node that outlasts a call, and so turns [`Token::EXTERNAL`] into [`Token::STORED_EXTERNAL`].
    pub fn storage_node(&mut self) -> NodeId {
        self.nodes.push(Node { room: Room::Storage, ..Node::default() })
    }

    /// A node that takes only so many objects.
    pub fn small_node(&mut self, objects: u8) -> NodeId {
        self.nodes.push(Node { room: Room::Objects(objects), ..Node::default() })
    }

    #[inline]
    pub fn tokens(&self, node: NodeId) -> &TokenSet {
        &self.nodes[node].tokens
    }

    pub fn tokens_of(&self, term: Term) -> Cow<'_, TokenSet> {
        match term {
            Term::Nothing => Cow::Owned(TokenSet::default()),
            Term::One(token) => Cow::Owned(TokenSet::of(token)),
            Term::Node(node) => Cow::Borrowed(self.tokens(node)),
        }
    }

    /// `from ⊆ to`.
    pub fn flow(&mut self, from: impl Into<Term>, to: NodeId) {
        self.add_edge(from.into(), to, Filter::ALL);
    }

    /// `from ∩ filter ⊆ to`.
    pub fn flow_only(&mut self, from: impl Into<Term>, to: NodeId, filter: Filter) {
        self.add_edge(from.into(), to, filter);
    }

    /// `term ∩ filter`.
    pub fn filter(&mut self, term: Term, filter: Filter) -> Term {
        match term {
            Term::One(token) if !token.is(filter) => Term::Nothing,
            Term::Node(_) if filter != Filter::ALL => {
                let node = self.node();
                self.add_edge(term, node, filter);
                node.into()
            }
            _ => term,
        }
    }

    /// Tells `watcher` of each token of `term` that passes `filter`.
    pub fn watch(&mut self, term: Term, watcher: WatcherId, filter: Filter) {
        let constraint =
            Constraint { target: watcher.raw(), account: self.payer, filter, is_watcher: true, is_free: false };
        self.add(term, constraint);
    }

    fn add_edge(&mut self, from: Term, to: NodeId, filter: Filter) {
        let is_free = self.nodes[to].room == Room::Sink;
        let filter = if is_free { filter & Filter::HEAP } else { filter };
        if from != Term::Node(to) {
            self.add(from, Constraint { target: to.raw(), account: self.payer, filter, is_watcher: false, is_free });
        }
    }

    fn add(&mut self, from: Term, mut constraint: Constraint) {
        match from {
            Term::Nothing => {}
            Term::One(token) if !token.is(constraint.filter) => {}
            Term::One(token) => self.deliver(&TokenSet::of(token), 1, constraint),
            Term::Node(from) if self.nodes[from].constraints.last() == Some(&constraint) => {}
            Term::Node(from) => {
                self.accounts.charge(constraint.account, 1);
                if !self.nodes[from].tokens.is_empty() {
                    self.cut_if_too_large(from, self.nodes[from].counts, &mut constraint);
                    // The fresh tokens follow when it is the node's turn.
                    let Node { tokens, fresh, .. } = &self.nodes[from];
                    let settled = tokens.minus(fresh, constraint.filter);
                    if !settled.is_empty() {
                        self.deliver(&settled, self.nodes[from].size(), constraint);
                    }
                }
                self.nodes[from].constraints.push(constraint);
            }
        }
    }

    /// Moves tokens until some watcher has news, and makes its account the payer. `None` means that every constraint
    /// holds.
    pub fn next_notice(&mut self) -> Option<Notice> {
        loop {
            if let Some(notice) = self.notices.pop_front() {
                self.payer = notice.account;
                return Some(notice);
            }
            let node = self.worklist.pop_front()?;
            self.pass_on(node);
        }
    }

    fn pass_on(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        let (fresh, counts, size) = (mem::take(&mut node.fresh), node.counts, node.size());
        let present = fresh.classes();
        // A cut may add a constraint, which then has all the tokens already.
        for index in 0..node.constraints.len() {
            let mut constraint = self.nodes[id].constraints[index];
            if !constraint.filter.meets(present) {
                continue;
            }
            if self.cut_if_too_large(id, counts, &mut constraint) {
                self.nodes[id].constraints[index] = constraint;
            }
            if constraint.filter.meets(present) {
                self.deliver(&fresh, size, constraint);
            }
        }
    }

    /// Closes the constraint to each class of which `from` holds more than its account allows. Returns whether it has.
    #[inline]
    fn cut_if_too_large(&mut self, from: NodeId, counts: [u8; 4], constraint: &mut Constraint) -> bool {
        let capacity = self.accounts.capacity(constraint.account);
        let mut has_cut = false;
        for ((class, summary), count) in BOUNDED.into_iter().zip(counts) {
            if count > capacity.of(class) && !constraint.is_free && constraint.filter.meets(Filter::class(class)) {
                self.cut(from, constraint, class, summary);
                has_cut = true;
            }
        }
        has_cut
    }

    fn cut(&mut self, from: NodeId, constraint: &mut Constraint, class: Class, summary: Token) {
        let closed = Filter::class(class);
        constraint.filter = constraint.filter & !closed;
        self.deliver(&TokenSet::of(summary), 1, Constraint { filter: Filter::ALL, ..*constraint });
        // It has had the summary, and needs it no second time.
        constraint.filter = constraint.filter & !Filter::of(summary);
        if closed.meets(Filter::HEAP) && !self.nodes[from].cut.meets(closed) {
            self.nodes[from].cut = self.nodes[from].cut | closed;
            self.add_edge(from.into(), self.lost, closed);
        }
    }

    #[inline]
    fn deliver(
        &mut self,
        tokens: &TokenSet,
        size: u16,
        Constraint { target, account, filter, is_watcher, .. }: Constraint,
    ) {
        if is_watcher {
            let tokens = tokens.only(filter);
            self.accounts.charge(account, tokens.count(Filter::ALL));
            self.notices.push_back(Notice { watcher: WatcherId::from_raw(target), tokens, account, size });
        } else {
            self.accounts.charge(account, 1);
            let to = NodeId::from_raw(target);
            let new = tokens.minus(&self.nodes[to].tokens, filter);
            if !new.is_empty() {
                self.admit(to, new, account);
            }
        }
    }

    /// Adds `new`, which the node lacks, as far as the bounds allow.
    fn admit(&mut self, id: NodeId, mut new: TokenSet, account: AccountId) {
        let node = &mut self.nodes[id];
        let keys = self.accounts.capacity(account).keys;
        let capacity = match node.room {
            Room::Usual | Room::Storage => {
                Capacity { keys, functions: self.bounds.functions, objects: self.bounds.objects }
            }
            Room::Objects(room) => Capacity { keys, functions: room, objects: room },
            Room::Unbounded | Room::Sink => return self.insert(id, &new),
        };
        if node.room == Room::Storage && new.contains_basic(Token::EXTERNAL) {
            new.replace(Filter::of(Token::EXTERNAL), Token::STORED_EXTERNAL, &node.tokens);
        }
        let added = new.count(Filter::HEAP);
        let is_large = added > 0 && u32::from(node.size()) + added > self.bounds.large_set;
        let mut refused = if is_large { self.spread.exhausted(&new) } else { TokenSet::default() };
        if !refused.is_empty() {
            new = new.minus(&refused, Filter::ALL);
            new.replace(Filter::NONE, Token::UNTRACKED, &node.tokens);
        }
        let census = new.census();
        for ((class, summary), count) in BOUNDED.into_iter().zip(&mut node.counts) {
            let added = census[class as usize];
            if u32::from(*count) + added <= capacity.of(class).into() {
                *count += added as u8;
            } else if added > 0 {
                refused.union_with(&new.only(Filter::class(class) & Filter::HEAP));
                new.replace(Filter::class(class), summary, &node.tokens);
            }
        }
        if is_large {
            self.spread.charge(&new, self.accounts.group(account));
        }
        self.insert(id, &new);
        if !refused.is_empty() {
            self.insert(self.lost, &refused.minus(self.tokens(self.lost), Filter::ALL));
        }
    }

    #[inline]
    fn insert(&mut self, id: NodeId, new: &TokenSet) {
        let node = &mut self.nodes[id];
        if !new.is_empty() {
            if node.fresh.is_empty() {
                self.worklist.push_back(id);
            }
            node.tokens.union_with(new);
            node.fresh.union_with(new);
        }
    }
}

impl Node {
    /// How many functions and objects it holds, if it is bounded.
    #[inline]
    fn size(&self) -> u16 {
        let [.., functions, objects] = self.counts;
        u16::from(functions) + u16::from(objects)
    }
}

//! The event-based call graph: who listens, who emits, and what may happen before what. Internal to Pellucid: not a
//! public API.
//!
//! `operations` pairs each listen with the emits that name its emitter and its event. `links` says when each function
//! may run, `skeleton` keeps just the control flow that leads to an operation, and `order` finds out what may have
//! happened at each point of it. The turns of the event loop are unfolded in `event_loop`, as far as the policy says.

mod edges;
mod event_loop;
mod limits;
mod links;
mod once;
mod operations;
mod order;
mod skeleton;

use std::sync::OnceLock;

pub use edges::{EventEdge, EventEdges};
use links::Links;
pub use operations::{Operation, OperationId, Operations};
use order::Order;
use pellucid_ir::{FunctionId, Program, Site};
use pellucid_points_to::CallGraph;
use rustc_hash::FxHashSet;

/// Which turns of the event loop are kept apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// No turns: every listener and callback may run at any time, any number of times.
    Baseline,
    /// The turns after different sets of events.
    Event,
    /// The turns with different sets of waiting listeners.
    #[default]
    Listener,
}

pub struct EventGraph<'a> {
    pub operations: Operations<'a>,
    policy: Policy,
    // Most questions are answered without these.
    links: OnceLock<Links>,
    order: OnceLock<Option<Order>>,
}

impl<'a> EventGraph<'a> {
    pub fn new(program: &'a Program, calls: &'a CallGraph, policy: Policy) -> EventGraph<'a> {
        EventGraph {
            operations: Operations::new(program, calls),
            policy,
            links: OnceLock::new(),
            order: OnceLock::new(),
        }
    }

    fn links(&self) -> &Links {
        self.links.get_or_init(|| Links::new(&self.operations, self.policy))
    }

    /// `None` if the program is too large for it. Then anything may happen before anything.
    fn order(&self) -> Option<&Order> {
        self.order.get_or_init(|| Order::new(&self.operations, self.links(), self.policy)).as_ref()
    }

    /// Whether some run may get to the operation.
    pub fn may_happen(&self, id: OperationId) -> bool {
        self.order().is_none_or(|order| order.may_happen(self.operations[id].site))
    }

    /// Whether `first` may be over when `second` starts.
    pub fn may_precede(&self, first: OperationId, second: OperationId) -> bool {
        self.order().is_none_or(|order| order.may_precede(self.operations[first].site, self.operations[second].site))
    }

    /// Whether `emit`, one of the partners of `listen`, may find the listener in place.
    pub fn is_heard(&self, listen: OperationId, emit: OperationId) -> bool {
        !self.operations.is_ordered_pair(listen, emit) || self.order().is_none_or(|order| order.is_heard(listen, emit))
    }

    /// A call that may have come before `during`, and has left `awaited` to a callback that runs once.
    pub fn pending_call(&self, awaited: OperationId, during: OperationId) -> Option<Site> {
        self.order()?.pending_call(self.operations[awaited].site, self.operations[during].site)
    }

    /// If every way to `function` passes through a listener whose registration `fits`, one of those registrations.
    pub fn enclosing_listen(&self, function: FunctionId, fits: impl Fn(&Operation) -> bool) -> Option<&Operation> {
        let (mut pending, mut seen, mut found) = (vec![function], FxHashSet::default(), None);
        while let Some(function) = pending.pop() {
            let links = self.links().to(function);
            if links.is_empty() || function == FunctionId::top_level(function.module) || seen.len() > limits::CALLERS {
                return None;
            }
            for link in links {
                match link.listen.map(|listen| &self.operations[listen]).filter(|listen| fits(listen)) {
                    Some(listen) => found = Some(listen),
                    None => pending.extend(Some(link.site?.function).filter(|&caller| seen.insert(caller))),
                }
            }
        }
        found
    }
}

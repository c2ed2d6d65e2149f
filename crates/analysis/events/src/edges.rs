//! The graph as users see it.

use pellucid_ir::{FunctionId, Site};
use pellucid_points_to::{Action, EventName};

use crate::{EventGraph, Operation, OperationId, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EventEdge {
    pub site: Site,
    /// `None` for a symbol, or a name that is not known.
    pub event: Option<&'static str>,
    /// `None` if the site has no known listener at all.
    pub listener: Option<FunctionId>,
}

/// Each list is sorted.
#[derive(Debug, Default)]
pub struct EventEdges {
    pub listens: Vec<EventEdge>,
    pub emits: Vec<EventEdge>,
    /// The order among the sites of the project, or `None` if there are too many.
    pub may_happen_before: Option<Vec<(Site, Site)>>,
}

impl EventGraph<'_> {
    pub fn edges(&self) -> EventEdges {
        let operations = &self.operations;
        let (mut listens, mut emits, mut own) = (Vec::new(), Vec::new(), Vec::<OperationId>::new());
        for (id, operation) in operations.iter() {
            let (list, edges) = match operation.action {
                Action::Listen { .. } if operation.is_direct || !operation.functions.is_empty() => {
                    (&mut listens, edges(operation, operation))
                }
                Action::Emit if operation.is_direct => {
                    let heard = operations.partners(id).iter().filter(|&&listen| self.is_heard(listen, id));
                    (&mut emits, heard.flat_map(|&listen| edges(operation, &operations[listen])).collect())
                }
                _ => continue,
            };
            if edges.is_empty() {
                list.extend(names(operation).map(|name| EventEdge {
                    site: operation.site,
                    event: name.and_then(EventName::text),
                    listener: None,
                }));
            }
            list.extend(edges);
            own.extend(Some(id).filter(|&id| operations.is_own(id)));
        }
        for list in [&mut listens, &mut emits] {
            list.sort_unstable();
            list.dedup();
        }
        own.dedup_by_key(|&mut id| operations[id].site);
        let pairs = own.iter().flat_map(|&first| own.iter().map(move |&second| (first, second)));
        let order = pairs.filter(|&(first, second)| first != second && self.may_precede(first, second));
        let sites = order.map(|(first, second)| (operations[first].site, operations[second].site));
        EventEdges { listens, emits, may_happen_before: (own.len() <= limits::LISTED_SITES).then(|| sites.collect()) }
    }
}

/// The names of its events, where `None` stands for those that are not known.
fn names(operation: &Operation) -> impl Iterator<Item = Option<EventName>> {
    operation.names.known.iter().copied().map(Some).chain((!operation.names.is_all).then_some(None))
}

/// The edges from the site of `from` to the listeners of `listen`, for each name that both may have.
fn edges(from: &Operation, listen: &Operation) -> Vec<EventEdge> {
    let is_shared =
        |name: &Option<EventName>| name.is_none_or(|name| !listen.names.is_all || listen.names.known.contains(&name));
    let edge = |name: Option<EventName>, &listener| EventEdge {
        site: from.site,
        event: name.and_then(EventName::text),
        listener: Some(listener),
    };
    names(from)
        .filter(is_shared)
        .flat_map(|name| listen.functions.iter().map(move |listener| edge(name, listener)))
        .collect()
}

//! Links a symbolic object with the known ones that have all the properties that are read from it. Prototypes come
//! first, so that a `trim` makes it a string rather than each string of the program.

use pellucid_hosts::{Shape, ShapeId};
use pellucid_ir::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::UseAnalysis;
use crate::heap::{Field, ObjectKind, Property};
use crate::solver::Solver;
use crate::token::{Filter, Token};
use crate::{Origin, Segment};

/// More candidates than this say nothing.
const MOST_CANDIDATES: usize = 3;
/// A name that more of the project's objects have does not lead to any of them.
const MOST_OWNERS: usize = 40;
/// Too many kinds of object have these names.
const COMMON: [&str; 11] = [
    "apply",
    "bind",
    "call",
    "constructor",
    "default",
    "hasOwnProperty",
    "length",
    "name",
    "prototype",
    "toString",
    "valueOf",
];
/// These prototypes win against the many prototypes that copy their methods.
const USUAL: [&str; 6] = [
    "Array.prototype",
    "String.prototype",
    "Promise.prototype",
    "Number.prototype",
    "RegExp.prototype",
    "node:events.EventEmitter.prototype",
];

/// The project's own objects.
#[derive(Default)]
pub(super) struct Index {
    by_name: FxHashMap<Name, Vec<Token>>,
    /// Only those that have escaped can come back from opaque code.
    escaped_by_name: FxHashMap<Name, Vec<Token>>,
}

impl UseAnalysis<'_, '_> {
    pub(super) fn unify(&mut self, token: Token) {
        let symbolic = &self.guesses.symbolics[&token];
        let names: Vec<Name> = symbolic.reads.iter().copied().filter(|name| !COMMON.contains(&name.as_str())).collect();
        // A module is what its name says, and so are its members.
        let is_made = self.guesses.path_of(token).iter().any(|step| !matches!(step, Segment::Member(_)));
        let (is_named, is_free) =
            (!matches!(symbolic.origin, Origin::Unnamed), matches!(symbolic.origin, Origin::Unnamed) || is_made);
        if names.is_empty()
            || symbolic.declared.is_some()
            || !symbolic.unified.is_empty()
            || matches!(symbolic.origin, Origin::Module(_)) && !is_free
        {
            return;
        }
        if let Some(interface) = self.declared_match(token, &names) {
            return self.guesses.symbolics.entry(token).or_default().declared = Some(interface);
        }
        let index = self.index.take().unwrap_or_else(|| self.index());
        let by_name = if is_named { &index.escaped_by_name } else { &index.by_name };
        let owners =
            |name: &Name| by_name.get(name).filter(|owners| owners.len() <= MOST_OWNERS).into_iter().flatten().copied();
        let mut own: Vec<Token> =
            names.iter().flat_map(owners).filter(|&object| names.iter().all(|&name| self.has(object, name))).collect();
        own.sort_unstable();
        own.dedup();
        let prototypes = own.iter().copied().filter(|&object| self.solver.heap[object].heir.is_some()).collect();
        // A method that only the project has, though the object has more that the project does not know.
        let is_method = |object: Token, name| {
            self.solver
                .heap
                .find_slot(object, Field::data(name))
                .is_some_and(|slot| self.solver.network.tokens(slot.node).count(Filter::FUNCTIONS) > 0)
        };
        let telling = names.iter().filter(|name| !pellucid_hosts::is_member_name(name.as_str()));
        let partial = telling
            .map(|name| owners(name).filter(|&object| is_method(object, *name)).collect::<Vec<_>>())
            .find(|owners| owners.len() == 1);
        self.index = Some(index);

        let of_host = if is_free { self.host_matches(&names, is_named) } else { Vec::new() };
        let of_host = of_host.into_iter().map(|shape| self.solver.host_object(shape)).collect();
        let found = [prototypes, of_host, own, partial.unwrap_or_default()]
            .into_iter()
            .find(|found: &Vec<Token>| (1..=MOST_CANDIDATES).contains(&found.len()));
        for object in found.into_iter().flatten() {
            self.link(token, object);
        }
    }

    pub(super) fn link(&mut self, symbolic: Token, object: Token) {
        self.guesses.symbolics.entry(symbolic).or_default().unified.push(object);
        self.solver.add_prototype(symbolic, object);
    }

    pub(super) fn has(&self, object: Token, name: Name) -> bool {
        let (objects, shapes) = self.solver.providers(object);
        shapes.iter().any(|shape| shape.member(name.as_str()).is_some())
            || objects
                .into_iter()
                .any(|object| self.solver.heap.find_slot(object, Field::data(name)).is_some_and(|slot| slot.is_written))
    }

    /// The most general prototypes. Libraries borrow the host's names, so for their objects one name does only if few
    /// have it.
    fn host_matches(&mut self, names: &[Name], is_of_library: bool) -> Vec<ShapeId> {
        let is_browser = self.is_browser;
        // Node's interfaces without a class are mostly bags of options.
        let is_of_host = |shape: &ShapeId| {
            shape.get().is_web()
                || shape.get().is_complete
                || !is_browser && shape.get().member("constructor").is_some()
        };
        if !names.iter().all(|name| pellucid_hosts::is_member_name(name.as_str())) {
            return Vec::new();
        }
        let mut fitting: Vec<ShapeId> = Vec::new();
        for &name in names.iter().take(4) {
            let owners = self.host_owners.entry(name).or_insert_with(|| {
                let mut owners = pellucid_hosts::owners_of(name.as_str(), false);
                if is_browser {
                    owners.extend(pellucid_hosts::owners_of(name.as_str(), true));
                }
                owners.retain(|shape| is_of_host(shape) && has_instances(shape.get()));
                owners
            });
            for shape in owners {
                if !fitting.contains(shape) && names.iter().all(|name| shape.get().find(name.as_str()).is_some()) {
                    fitting.push(*shape);
                }
            }
        }
        let all = fitting.clone();
        fitting.retain(|shape| {
            !shape.get().chain()[1..].iter().any(|parent| all.iter().any(|other| other.get().path == parent.path))
        });
        if fitting.iter().any(|shape| USUAL.contains(&shape.get().path)) {
            fitting.retain(|shape| USUAL.contains(&shape.get().path));
        }
        let is_borrowed = |name: &Name| {
            matches!(
                name.as_str(),
                "find" | "filter" | "map" | "on" | "off" | "once" | "at" | "keys" | "values" | "test"
            ) || !fitting.iter().all(|shape| USUAL.contains(&shape.get().path))
        };
        if is_of_library && names.len() == 1 && is_borrowed(&names[0]) { Vec::new() } else { fitting }
    }

    fn index(&self) -> Index {
        let Solver { heap, network, .. } = &*self.solver;
        let is_own = |object: Token| {
            heap[object].origin.is_some_and(|origin| self.is_own(origin.function))
                && !matches!(heap[object].kind, ObjectKind::HostValue | ObjectKind::Array)
        };
        let mut escaped = FxHashSet::default();
        let mut pending: Vec<Token> = network.tokens(self.solver.escaped).iter().collect();
        while let Some(object) = pending.pop() {
            if is_own(object) && escaped.insert(object) {
                for slot in heap.slots_of(object).filter(|slot| slot.is_written) {
                    pending.extend(network.tokens(slot.node).only(Filter::HEAP).iter());
                }
                pending.extend(&heap[object].prototypes);
            }
        }
        let mut index = Index::default();
        for slot in heap.slots.iter().filter(|slot| slot.is_written && is_own(slot.object)) {
            if let Field::Data(Property::Name(name)) = slot.field {
                index.by_name.entry(name).or_default().push(slot.object);
                if escaped.contains(&slot.object) {
                    index.escaped_by_name.entry(name).or_default().push(slot.object);
                }
            }
        }
        index
    }
}

/// Whether it is a prototype, or one of the browser's namespaces, rather than a constructor or a function.
fn has_instances(shape: &Shape) -> bool {
    shape.is_prototype() || shape.is_web() && !shape.path.contains('.') && shape.construct.is_none()
}

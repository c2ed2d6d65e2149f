//! Links a symbolic object with the known ones that have all the properties that are read from it. Prototypes come first,
//! so that a `trim` makes it a string rather than each string of the program.

use pellucid_hosts::ShapeId;
use pellucid_ir::{Host, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::UseAnalysis;
use crate::heap::{Field, ObjectKind, Property};
use crate::token::{Filter, Token};
use crate::{Origin, Segment};

/// More candidates than this say nothing.
const MOST_CANDIDATES: usize = 3;
/// Too many kinds of object have these.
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
/// They win against the many prototypes that copy their methods.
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
    /// Only these can come back from opaque code.
    escaped: FxHashSet<Token>,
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
        let owners = |name: &Name| {
            index
                .by_name
                .get(name)
                .into_iter()
                .flatten()
                .copied()
                .filter(|object| !is_named || index.escaped.contains(object))
        };
        let mut own: Vec<Token> = names
            .iter()
            .flat_map(owners)
            .filter(|&object| names.iter().all(|&name| self.has(object, name)))
            .take(100)
            .collect();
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
        found.into_iter().flatten().for_each(|object| self.link(token, object));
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

    /// The most general prototypes. Libraries borrow the host's names, so for their objects one name does only if few have it.
    fn host_matches(&self, names: &[Name], is_of_library: bool) -> Vec<ShapeId> {
        let is_browser = self.solver.program.modules.iter().any(|module| module.host == Host::Browser);
        // Node's interfaces without a class are mostly bags of options.
        let is_of_host = |shape: &ShapeId| {
            shape.get().is_web()
                || shape.get().is_complete
                || !is_browser && shape.get().member("constructor").is_some()
        };
        let tables = [false, true].into_iter().filter(|&is_web| is_browser || !is_web);
        if !names.iter().all(|name| pellucid_hosts::is_member_name(name.as_str())) {
            return Vec::new();
        }
        let mut fitting: Vec<ShapeId> = Vec::new();
        for shape in tables
            .flat_map(|is_web| {
                names.iter().take(4).flat_map(move |name| pellucid_hosts::owners_of(name.as_str(), is_web))
            })
            .filter(is_of_host)
        {
            let is_prototype = shape.get().path.ends_with(".prototype")
                || shape.get().is_web() && !shape.get().path.contains('.') && shape.get().construct.is_none();
            if is_prototype
                && !fitting.contains(&shape)
                && names.iter().all(|name| shape.get().find(name.as_str()).is_some())
            {
                fitting.push(shape);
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
        let mut index = Index::default();
        let is_own = |object: Token| {
            self.solver.heap[object].origin.is_some_and(|origin| self.is_own(origin.function))
                && !matches!(self.solver.heap[object].kind, ObjectKind::HostValue | ObjectKind::Array)
        };
        for slot in self.solver.heap.slots.iter().filter(|slot| slot.is_written && is_own(slot.object)) {
            if let Field::Data(Property::Name(name)) = slot.field {
                index.by_name.entry(name).or_default().push(slot.object);
            }
        }
        let mut pending: Vec<Token> = self.solver.network.tokens(self.solver.escaped).iter().collect();
        while let Some(object) = pending.pop() {
            if is_own(object) && index.escaped.insert(object) {
                let written = self.solver.heap.slots_of(object).filter(|slot| slot.is_written);
                pending.extend(written.flat_map(|slot| {
                    self.solver.network.tokens(slot.node).only(Filter::HEAP).iter().collect::<Vec<_>>()
                }));
                pending.extend(&self.solver.heap[object].prototypes);
            }
        }
        index
    }
}

//! What a finished analysis says about the members of a package's values, and about those that packages add to others.

use std::sync::PoisonError;

use pellucid_hosts::Shape;
use pellucid_ir::{Name, is_near};

use super::LibraryValue;
use crate::Presence;
use crate::heap::ObjectKind;
use crate::solver::Solver;
use crate::token::{Filter, Token};

impl Solver<'_> {
    /// The namespace of a package counts as its exports.
    fn library_value(&self, token: Token) -> Option<LibraryValue> {
        let wrapped = match token.is(Filter::HEAP).then(|| &self.heap[token])? {
            object if object.kind == ObjectKind::Namespace(None) => object.prototypes.first().copied(),
            _ => None,
        };
        self.libraries.values.get(&wrapped.unwrap_or(token)).copied()
    }

    /// Corrects `presence`, which is what the heap shows. `objects` and `shapes` are the providers of `token`.
    pub(crate) fn presence_with_packages(
        &self,
        token: Token,
        name: Name,
        presence: Presence,
        (objects, shapes): (&[Token], &[&'static Shape]),
    ) -> Presence {
        let surfaces = &self.models.surfaces;
        let mut described = objects.iter().filter_map(|object| self.libraries.values.get(object)?.object);
        if described.any(|object| surfaces.types().member(object, name.as_str()).is_some()) {
            return Presence::Present;
        }
        let is_absent = match self.library_value(token) {
            Some(LibraryValue { package, is_exports, .. }) => {
                let of_hosts = shapes.iter().flat_map(|shape| &shape.members).map(|member| member.name);
                let known: Vec<&str> =
                    objects.iter().flat_map(|&it| self.described_names(it)).chain(of_hosts).collect();
                let is_absent = match is_exports {
                    true => surfaces.exports_lack(self.program, package, name, &known),
                    false => surfaces.object_lacks(self.program, package, name, &known),
                };
                // Some code has a name that looks misspelled, so no check of spelling may report it.
                if !is_absent && known.iter().any(|known| is_near(name.as_str(), known)) {
                    return Presence::Present;
                }
                is_absent
            }
            None => presence == Presence::Absent,
        };
        let is_added = || shapes.iter().any(|shape| surfaces.may_extend(self.program, shape, name));
        if is_absent && !is_added() { Presence::Absent } else { Presence::Unknown }
    }

    fn described_names(&self, token: Token) -> Vec<&'static str> {
        let Some(object) = self.libraries.values.get(&token).and_then(|value| value.object) else { return Vec::new() };
        let mut known = self.libraries.member_names.lock().unwrap_or_else(PoisonError::into_inner);
        let names =
            || self.models.surfaces.types().member_names(object).iter().map(|it| Name::new(it).as_str()).collect();
        known.entry(object).or_insert_with(names).clone()
    }

    /// The names of its members, if it is a package's value.
    pub(crate) fn library_names(&self, token: Token) -> Vec<&'static str> {
        let exports = self.libraries.values.get(&token).filter(|value| value.is_exports);
        let seen = exports.into_iter().flat_map(|value| self.models.surfaces.seen_exports(value.package));
        self.described_names(token).into_iter().chain(seen.map(|name| Name::new(name).as_str())).collect()
    }

    /// In words, for a message.
    pub(crate) fn describe_library(&self, token: Token) -> Option<String> {
        let (LibraryValue { object, package, is_exports }, surfaces) =
            (self.library_value(token)?, &self.models.surfaces);
        let (specifier, name) = (surfaces.specifier(package), object.and_then(|object| surfaces.types().name(object)));
        Some(match (name, token.is(Filter::FUNCTIONS)) {
            _ if is_exports => format!("the package `{specifier}`"),
            (Some(name), true) => format!("`{name}` of `{specifier}`"),
            (Some(name), false) => format!("an instance of `{name}`"),
            (None, true) => format!("a function of `{specifier}`"),
            (None, false) => format!("an object of `{specifier}`"),
        })
    }

    pub(crate) fn is_es_package(&self, token: Token) -> bool {
        self.library_value(token).is_some_and(|it| it.is_exports && self.models.surfaces.is_es_module(it.package))
    }

    /// The most arguments that any declared signature of the function takes.
    pub(crate) fn most_arguments(&self, function: Token) -> Option<usize> {
        let (object, mut types) = (self.libraries.values.get(&function)?.object?, self.models.surfaces.types());
        let signatures = types.overloads(object, false).into_iter().map(|it| types.signature(it, |_| None));
        let counts: Option<Vec<usize>> =
            signatures.map(|it| it.rest.is_none().then_some(it.parameters.len())).collect();
        counts?.into_iter().max()
    }
}

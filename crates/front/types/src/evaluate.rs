//! From a term, under the bindings of its type parameters, to a [`Type`].

use std::path::Path as FilePath;

use pellucid_hosts::shape_named;
use rustc_hash::FxHashMap;

use crate::names::{Entity, Meaning};
use crate::objects::{Body, Part};
use crate::outline::{Path, Term, TermIndex};
use crate::{FileId, Parameter, Table, Type, TypeId, Types};

/// How many types may wait for one another to be resolved.
const LONGEST_CHAIN: usize = 60;
/// How deeply type arguments may be nested. A type such as `interface A<T> { next: A<T[]> }` has no end otherwise.
const DEEPEST_ARGUMENT: u8 = 5;
/// A union of more is unknown.
const MOST_ALTERNATIVES: usize = 64;

/// What the type parameters in scope stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Environment(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Entry {
    Written(FileId, TermIndex, Environment),
    Resolved(Type),
}

#[derive(Default)]
pub(crate) struct Terms {
    entries: Table<Entry>,
    /// Each with the depth of its arguments.
    environments: Table<(Vec<(Parameter, TypeId)>, u8)>,
    /// Unknown while it is being resolved, which ends cycles.
    resolved: FxHashMap<TypeId, Type>,
    depth: usize,
}

impl Types {
    /// What `require` gives for `specifier`, which the file at `path` describes.
    pub fn module(&mut self, path: &FilePath, specifier: &str) -> TypeId {
        let file = self.modules.open(path);
        let entities = self.modules.module(file, specifier);
        self.value_of(&entities)
    }

    /// Reads a file for what it adds to the declarations of others.
    pub fn include(&mut self, path: &FilePath) {
        self.modules.open(path);
    }

    /// The names that an ES module exports, if its code shows them all.
    pub fn exact_exports(&mut self, path: &FilePath) -> Option<Vec<String>> {
        let file = self.modules.open(path);
        let Entity::Scope(scope) = *self.modules.module(file, "").first()? else { return None };
        let (names, is_exact) = self.modules.names(scope);
        // Under this name, a module chooses what `require` gives for it.
        (is_exact && !names.iter().any(|name| name == "module.exports")).then_some(names)
    }

    /// The types that a module exports under a name.
    pub fn exported_types(&mut self, path: &FilePath, specifier: &str) -> Vec<TypeId> {
        let (file, mut types) = (self.modules.open(path), Vec::new());
        for entity in self.modules.module(file, specifier) {
            let Entity::Scope(scope) = entity else { continue };
            let outline = self.modules.outline(scope.0);
            for name in outline.scopes[scope.1].symbols.keys().chain(outline.scopes[scope.1].renamed.keys()) {
                let entities = self.modules.exported(scope, name);
                types.extend(self.type_of(&entities, &[]));
            }
        }
        types
    }

    /// Whether a file that has been read declares a global variable of that name.
    pub fn declares_global(&mut self, name: &str) -> bool {
        self.modules.global(name).iter().any(|entity| matches!(entity, Entity::Value(..)))
    }

    pub fn get(&mut self, id: TypeId) -> Type {
        let (file, term, environment) = match &self.terms.entries.values[id.0] {
            Entry::Resolved(resolved) => return resolved.clone(),
            &Entry::Written(file, term, environment) => (file, term, environment),
        };
        if let Some(resolved) = self.terms.resolved.get(&id) {
            return resolved.clone();
        }
        if self.terms.depth >= LONGEST_CHAIN {
            return Type::Unknown;
        }
        self.terms.resolved.insert(id, Type::Unknown);
        self.terms.depth += 1;
        let meant = self.evaluate(file, term, environment);
        let resolved = self.get(meant);
        self.terms.depth -= 1;
        self.terms.resolved.insert(id, resolved.clone());
        resolved
    }

    /// The members of a union, or else the type itself.
    pub fn alternatives(&mut self, id: TypeId) -> Vec<Type> {
        match self.get(id) {
            Type::Union(all) => all.into_iter().map(|one| self.get(one)).collect(),
            other => vec![other],
        }
    }

    pub(crate) fn id(&mut self, resolved: Type) -> TypeId {
        TypeId(self.terms.entries.number(Entry::Resolved(resolved)))
    }

    pub(crate) fn unknown(&mut self) -> TypeId {
        self.id(Type::Unknown)
    }

    pub(crate) fn no_bindings(&mut self) -> Environment {
        Environment(self.terms.environments.number((Vec::new(), 0)))
    }

    pub(crate) fn written(&mut self, file: FileId, term: TermIndex, environment: Environment) -> TypeId {
        let outline = self.modules.outline(file);
        if let Term::Parameter(index) = outline.terms[term] {
            let bindings = &self.terms.environments.values[environment.0].0;
            let bound = bindings.iter().rfind(|(parameter, _)| *parameter == Parameter(file, index)).map(|it| it.1);
            return bound.unwrap_or_else(|| self.unknown());
        }
        let environment = if outline.is_generic[term] { environment } else { self.no_bindings() };
        TypeId(self.terms.entries.number(Entry::Written(file, term, environment)))
    }

    /// The shape that a type is written as, if it is one.
    pub(crate) fn shape_written_as(&self, id: TypeId) -> Option<Body> {
        let Entry::Written(file, term, environment) = self.terms.entries.values[id.0] else { return None };
        let Term::Shape(shape) = self.modules.outline(file).terms[term] else { return None };
        Some(Body::Shape(file, shape, environment))
    }

    pub(crate) fn bind(&mut self, outer: Environment, parameter: Parameter, mut argument: TypeId) -> Environment {
        let (mut bindings, mut depth) = self.terms.environments.values[outer.0].clone();
        if let Entry::Written(_, _, inner) = self.terms.entries.values[argument.0] {
            match self.terms.environments.values[inner.0].1 {
                DEEPEST_ARGUMENT.. => argument = self.unknown(),
                inner => depth = depth.max(inner + 1),
            }
        }
        bindings.push((parameter, argument));
        Environment(self.terms.environments.number((bindings, depth)))
    }

    fn evaluate(&mut self, file: FileId, term: TermIndex, environment: Environment) -> TypeId {
        let outline = self.modules.outline(file);
        let one = |types: &mut Types, term: &TermIndex| types.written(file, *term, environment);
        let all = |types: &mut Types, terms: &[TermIndex]| terms.iter().map(|it| one(types, it)).collect::<Vec<_>>();
        let resolved = match &outline.terms[term] {
            Term::Unknown | Term::Parameter(_) => Type::Unknown,
            Term::Undefined => Type::Undefined,
            Term::Null => Type::Null,
            Term::Boolean => Type::Boolean,
            Term::Number => Type::Number,
            Term::BigInt => Type::BigInt,
            Term::String => Type::String,
            Term::Text(text) => Type::Text(text.clone()),
            Term::Symbol => Type::Symbol,
            Term::This => Type::This,
            Term::Array(item) => Type::Array(one(self, item)),
            Term::Tuple(items) => Type::Tuple(all(self, items)),
            Term::Promise(value) => Type::Promise(one(self, value)),
            Term::Shape(shape) => self.object(vec![Part::new(Body::Shape(file, *shape, environment))]),
            Term::Union(parts) => {
                let parts = all(self, parts);
                return self.union(&parts);
            }
            Term::Intersection(parts) => {
                let parts = all(self, parts);
                return self.intersection(&parts);
            }
            Term::Named(path, arguments) => {
                let arguments = all(self, arguments);
                return self.named(file, path, &arguments);
            }
            Term::ValueOf(path) => return self.value_at(file, path),
            Term::Member(object, key) => {
                let (object, key) = (one(self, object), one(self, key));
                return self.indexed(object, key);
            }
            Term::ItemOf(list) => {
                let list = one(self, list);
                return self.item_of(list);
            }
            Term::InstanceOf(class) => {
                let class = one(self, class);
                return self.result_of(class, true);
            }
        };
        self.id(resolved)
    }

    pub(crate) fn union(&mut self, parts: &[TypeId]) -> TypeId {
        let mut all = Vec::new();
        for &part in parts {
            for alternative in self.alternatives(part) {
                let id = self.id(alternative);
                if !all.contains(&id) {
                    all.push(id);
                }
            }
            if all.len() > MOST_ALTERNATIVES {
                return self.unknown();
            }
        }
        match all[..] {
            [] => self.unknown(),
            [only] => only,
            _ => self.id(Type::Union(all)),
        }
    }

    fn named(&mut self, file: FileId, path: &Path, arguments: &[TypeId]) -> TypeId {
        let entities = self.modules.find(file, path, Meaning::Type);
        self.type_of(&entities, arguments).unwrap_or_else(|| {
            // A class may extend a variable that holds a constructor.
            let class = self.value_at(file, path);
            self.result_of(class, true)
        })
    }

    fn type_of(&mut self, entities: &[Entity], arguments: &[TypeId]) -> Option<TypeId> {
        let mut parts = Vec::new();
        for entity in entities {
            match entity {
                Entity::Type(file, parameters, term) => {
                    let (outline, mut environment) = (self.modules.outline(*file), self.no_bindings());
                    for (position, &index) in parameters.iter().enumerate() {
                        let argument = match (arguments.get(position), outline.parameters[index].default) {
                            (Some(&argument), _) => argument,
                            (None, Some(default)) => self.written(*file, default, environment),
                            (None, None) => self.unknown(),
                        };
                        environment = self.bind(environment, Parameter(*file, index), argument);
                    }
                    parts.push(self.written(*file, *term, environment));
                }
                Entity::Host(path) => parts.extend(self.host_type(path, arguments)),
                Entity::Value(..) | Entity::Scope(_) => {}
            }
        }
        (!parts.is_empty()).then(|| self.intersection(&parts))
    }

    /// A type of TypeScript's own library, or of the host.
    fn host_type(&mut self, path: &str, arguments: &[TypeId]) -> Option<TypeId> {
        let unknown = self.unknown();
        let [first, second] = [0, 1].map(|position| arguments.get(position).copied().unwrap_or(unknown));
        let resolved = match path {
            "Array" | "ReadonlyArray" => Type::Array(first),
            "ArrayLike" | "Iterable" => Type::Iterable(first),
            "Promise" => Type::Promise(first),
            "Partial" | "Required" | "Readonly" | "Pick" => return Some(first),
            "Omit" => self.omit(first, second),
            "Record" => self.object(vec![Part::new(Body::Dictionary(second))]),
            "ReturnType" => return Some(self.result_of(first, false)),
            "InstanceType" => return Some(self.result_of(first, true)),
            "NonNullable" => {
                let kept =
                    self.alternatives(first).into_iter().filter(|it| !matches!(it, Type::Null | Type::Undefined));
                let kept: Vec<_> = kept.map(|it| self.id(it)).collect();
                return Some(self.union(&kept));
            }
            "Object" | "Function" | "String" | "Number" | "Boolean" | "Symbol" => Type::Unknown,
            _ => {
                let prototype =
                    ["", "web:"].iter().find_map(|table| shape_named(&format!("{table}{path}.prototype")))?;
                self.object(vec![Part::new(Body::Host(prototype))])
            }
        };
        Some(self.id(resolved))
    }

    fn value_at(&mut self, file: FileId, path: &Path) -> TypeId {
        let (entities, steps) = self.modules.find_start(file, path, Meaning::Value);
        let mut value = self.value_of(&entities);
        for step in steps {
            let key = self.id(Type::Text(step.clone()));
            value = self.indexed(value, key);
        }
        value
    }

    pub(crate) fn value_of(&mut self, entities: &[Entity]) -> TypeId {
        let (mut parts, environment) = (Vec::new(), self.no_bindings());
        for entity in entities {
            let resolved = match entity {
                Entity::Value(file, term) => {
                    parts.push(self.written(*file, *term, environment));
                    continue;
                }
                Entity::Scope(scope) if self.modules.has_values(*scope) => {
                    self.object(vec![Part::new(Body::Scope(*scope))])
                }
                Entity::Host(path) => shape_named(path).map_or(Type::Unknown, Type::Builtin),
                Entity::Scope(_) | Entity::Type(..) => continue,
            };
            parts.push(self.id(resolved));
        }
        self.intersection(&parts)
    }

    fn indexed(&mut self, object: TypeId, key: TypeId) -> TypeId {
        let found = match (self.get(object), self.get(key)) {
            (Type::Object(object), Type::Text(name)) => self.member(object, &name),
            (Type::Array(item), Type::Number) => Some(item),
            _ => None,
        };
        found.unwrap_or_else(|| self.unknown())
    }

    fn item_of(&mut self, list: TypeId) -> TypeId {
        match self.get(list) {
            Type::Array(item) => item,
            _ => self.unknown(),
        }
    }
}

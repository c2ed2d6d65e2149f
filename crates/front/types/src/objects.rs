//! Objects and functions: their members, what they inherit, and their signatures.

use std::sync::Arc;

use pellucid_hosts::{ShapeId, shape_named};
use rustc_hash::FxHashMap;

use crate::evaluate::Environment;
use crate::names::{Entity, ScopeId};
use crate::outline::{Outline, ShapeIndex};
use crate::{FileId, ObjectId, Parameter, Table, Type, TypeId, Types};

/// An object is not searched beyond this many parts.
const MOST_PARTS: usize = 100;

/// One of the declarations that an object is merged from, or inherits.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    body: Body,
    /// The members that `Omit` has taken away.
    without: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Body {
    Shape(FileId, ShapeIndex, Environment),
    /// The values that a module or a namespace exports.
    Scope(ScopeId),
    /// It has this under any key.
    Dictionary(TypeId),
    /// It inherits from this object of the host.
    Host(ShapeId),
    Array(TypeId),
    Promise(TypeId),
}

impl Part {
    pub fn new(body: Body) -> Part {
        Part { body, without: Vec::new() }
    }
}

#[derive(Default)]
pub(crate) struct Objects {
    own: Table<Vec<Part>>,
    /// The own parts, and then the inherited ones, nearest first.
    chains: FxHashMap<ObjectId, Arc<[Part]>>,
}

/// One of the ways to call a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Overload {
    file: FileId,
    shape: ShapeIndex,
    environment: Environment,
    is_new: bool,
    position: usize,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub this: Option<TypeId>,
    pub parameters: Vec<TypeId>,
    /// How many arguments a call needs.
    pub required: usize,
    /// The type of each further argument.
    pub rest: Option<TypeId>,
    pub result: TypeId,
}

impl Signature {
    pub fn parameter(&self, position: usize) -> Option<TypeId> {
        self.parameters.get(position).copied().or(self.rest)
    }
}

impl Types {
    /// A type without members, such as `{}`, fits any value. One that only renames another is that one.
    pub(crate) fn object(&mut self, parts: Vec<Part>) -> Type {
        let mut kept = Vec::new();
        for part in parts {
            if !self.is_blank(&part) && !kept.contains(&part) {
                kept.push(part);
            }
        }
        match kept[..] {
            [] => Type::Unknown,
            [Part { body: Body::Array(item), .. }] => Type::Array(item),
            [Part { body: Body::Promise(value), .. }] => Type::Promise(value),
            [Part { body: Body::Shape(file, index, environment), .. }]
                if let shape = &self.modules.outline(file).shapes[index]
                    && let [parent] = shape.parents[..]
                    && has_only_parents(shape)
                    && let parent = self.written(file, parent, environment)
                    && let renamed @ (Type::Array(_) | Type::Promise(_) | Type::Unknown) = self.get(parent) =>
            {
                renamed
            }
            _ => Type::Object(ObjectId(self.objects.own.number(kept))),
        }
    }

    fn is_blank(&self, part: &Part) -> bool {
        let Body::Shape(file, index, _) = part.body else { return false };
        let shape = &self.modules.outline(file).shapes[index];
        has_only_parents(shape) && shape.parents.is_empty()
    }

    /// `None` for what is no object.
    fn parts_of(&self, resolved: &Type) -> Option<Vec<Part>> {
        Some(match *resolved {
            Type::Object(object) => self.objects.own.values[object.0].clone(),
            Type::Builtin(shape) => vec![Part::new(Body::Host(shape))],
            Type::Array(item) => vec![Part::new(Body::Array(item))],
            Type::Promise(value) => vec![Part::new(Body::Promise(value))],
            _ => return None,
        })
    }

    /// A value that is all of these at once.
    pub(crate) fn intersection(&mut self, sides: &[TypeId]) -> TypeId {
        let sides: Vec<TypeId> = sides.iter().copied().filter(|&side| !self.is_blank_shape(side)).collect();
        if let [only] = sides[..] {
            return only;
        }
        let (mut parts, mut has_unknown) = (Vec::new(), false);
        for side in sides {
            let resolved = self.get(side);
            match (self.parts_of(&resolved), &resolved) {
                (Some(more), _) => parts.extend(more),
                // The other sides are mere brands.
                (None, Type::String | Type::Number | Type::Boolean | Type::Text(_)) => return side,
                (None, _) => has_unknown = true,
            }
        }
        let object = self.object(parts);
        // The side that we do not know may make it a function, an array or a string.
        let is_certain = !has_unknown || matches!(object, Type::Object(object) if self.is_function(object));
        let (object, unknown) = (self.id(object), self.unknown());
        if is_certain { object } else { self.union(&[object, unknown]) }
    }

    fn is_blank_shape(&self, id: TypeId) -> bool {
        self.shape_written_as(id).is_some_and(|body| self.is_blank(&Part::new(body)))
    }

    pub(crate) fn omit(&mut self, object: TypeId, keys: TypeId) -> Type {
        let as_name = |key| if let Type::Text(name) = key { Some(name) } else { None };
        let names: Option<Vec<String>> = self.alternatives(keys).into_iter().map(as_name).collect();
        let (Type::Object(object), Some(names)) = (self.get(object), names) else { return Type::Unknown };
        let mut parts = self.objects.own.values[object.0].clone();
        for part in &mut parts {
            part.without.extend(names.iter().cloned());
            part.without.sort_unstable();
            part.without.dedup();
        }
        self.object(parts)
    }

    fn chain(&mut self, object: ObjectId) -> Arc<[Part]> {
        if let Some(chain) = self.objects.chains.get(&object) {
            return chain.clone();
        }
        let (mut chain, mut next) = (self.objects.own.values[object.0].clone(), 0);
        // A parent may be written in terms of its heir.
        self.objects.chains.insert(object, chain.clone().into());
        while let Some(Part { body, without }) = chain.get(next).cloned().filter(|_| next < MOST_PARTS) {
            next += 1;
            let Body::Shape(file, index, environment) = body else { continue };
            for &parent in &self.modules.outline(file).shapes[index].parents {
                let parent = self.written(file, parent, environment);
                for parent in self.alternatives(parent) {
                    for mut part in self.parts_of(&parent).unwrap_or_default() {
                        part.without.extend(without.iter().cloned());
                        if chain.iter().all(|known| known.body != part.body) {
                            chain.push(part);
                        }
                    }
                }
            }
        }
        self.objects.chains.insert(object, chain.into());
        self.objects.chains[&object].clone()
    }

    /// The type of a member that declarations or code give the object. Those of the host's prototypes do not count.
    pub fn member(&mut self, object: ObjectId, name: &str) -> Option<TypeId> {
        let (own, mut methods, mut entities) = (self.objects.own.values[object.0].len(), Vec::new(), Vec::new());
        for (position, part) in self.chain(object).iter().enumerate() {
            // Merged declarations add overloads, and an heir replaces them.
            if position >= own && !(methods.is_empty() && entities.is_empty()) {
                break;
            }
            match part.body {
                _ if part.without.iter().any(|omitted| omitted == name) => {}
                Body::Shape(file, index, environment) => {
                    if let Some(member) = self.modules.outline(file).shapes[index].members.get(name) {
                        methods.push(self.written(file, member.term, environment));
                        if !member.is_method {
                            return Some(methods[0]);
                        }
                    }
                }
                Body::Scope(scope) => {
                    let exported = self.modules.exported(scope, name);
                    entities.extend(exported.into_iter().filter(|it| !matches!(it, Entity::Type(..))));
                }
                _ => {}
            }
        }
        match (methods.is_empty(), entities.is_empty()) {
            (false, _) => Some(self.intersection(&methods)),
            (true, false) => Some(self.value_of(&entities)),
            (true, true) if name == "prototype" && !self.overloads(object, true).is_empty() => {
                let class = self.id(Type::Object(object));
                Some(self.result_of(class, true))
            }
            (true, true) => None,
        }
    }

    /// Sorted.
    pub fn member_names(&mut self, object: ObjectId) -> Vec<String> {
        let mut names = Vec::new();
        for part in self.chain(object).iter() {
            let all = match part.body {
                Body::Shape(file, index, _) => {
                    self.modules.outline(file).shapes[index].members.keys().cloned().collect()
                }
                Body::Scope(scope) => self.modules.names(scope).0,
                _ => Vec::new(),
            };
            names.extend(all.into_iter().filter(|name| !part.without.contains(name)));
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    /// That of its interface, class or function.
    pub fn name(&self, object: ObjectId) -> Option<String> {
        self.objects.own.values[object.0].iter().find_map(|part| match part.body {
            Body::Shape(file, index, _) => self.modules.outline(file).shapes[index].name.clone(),
            Body::Host(shape) => Some(shape.get().name().trim_end_matches(".prototype").to_owned()),
            _ => None,
        })
    }

    /// The objects of the host that it inherits from.
    pub fn host_prototypes(&mut self, object: ObjectId) -> Vec<ShapeId> {
        let prototype = |part: &Part| match part.body {
            Body::Host(shape) => Some(shape),
            Body::Array(_) => shape_named("Array.prototype"),
            Body::Promise(_) => shape_named("Promise.prototype"),
            _ => None,
        };
        self.chain(object).iter().filter_map(prototype).collect()
    }

    /// What it holds under an index, or under a name that is no member.
    pub fn index(&mut self, object: ObjectId) -> Option<TypeId> {
        self.chain(object).iter().find_map(|part| match part.body {
            Body::Dictionary(value) | Body::Array(value) => Some(value),
            Body::Shape(file, index, environment) => {
                self.modules.outline(file).shapes[index].index.map(|term| self.written(file, term, environment))
            }
            _ => None,
        })
    }

    /// What `await` gives for it, unless that is the object itself.
    pub fn fulfilment(&mut self, object: ObjectId) -> Option<TypeId> {
        let promised = |part: &Part| if let Body::Promise(value) = part.body { Some(value) } else { None };
        self.chain(object).iter().find_map(promised).or_else(|| self.member(object, "then").map(|_| self.unknown()))
    }

    pub fn is_function(&mut self, object: ObjectId) -> bool {
        [false, true].into_iter().any(|is_new| !self.overloads(object, is_new).is_empty())
    }

    /// In the order in which they are tried.
    pub fn overloads(&mut self, object: ObjectId, is_new: bool) -> Vec<Overload> {
        let (own, mut overloads) = (self.objects.own.values[object.0].len(), Vec::new());
        for (position, part) in self.chain(object).iter().enumerate() {
            // The constructor of a base class makes something else.
            if is_new && position >= own && !overloads.is_empty() {
                break;
            }
            if let Body::Shape(file, shape, environment) = part.body {
                let count = signatures(&self.modules.outline(file), shape, is_new).len();
                overloads.extend((0..count).map(|position| Overload { file, shape, environment, is_new, position }));
            }
        }
        overloads
    }

    /// `variable` gives the number of the [`Type::Variable`] for each type parameter that the arguments tell of. With
    /// `None`, it is unknown.
    pub fn signature(&mut self, overload: Overload, mut variable: impl FnMut(Parameter) -> Option<u32>) -> Signature {
        let Overload { file, shape, mut environment, is_new, position } = overload;
        let outline = self.modules.outline(file);
        let written = &signatures(&outline, shape, is_new)[position];
        for &index in &written.type_parameters {
            let declared = &outline.parameters[index];
            let argument = match declared.default.map(|default| self.written(file, default, environment)) {
                _ if declared.is_input => {
                    self.id(variable(Parameter(file, index)).map_or(Type::Unknown, Type::Variable))
                }
                // JavaScript cannot choose another, so a default such as `string` may well be wrong.
                Some(default) if matches!(self.get(default), Type::Object(_)) => default,
                _ => self.unknown(),
            };
            environment = self.bind(environment, Parameter(file, index), argument);
        }
        let mut bound = |term| self.written(file, term, environment);
        Signature {
            this: written.this.map(&mut bound),
            parameters: written.parameters.iter().copied().map(&mut bound).collect(),
            required: written.required,
            rest: written.rest.map(&mut bound),
            result: bound(written.result),
        }
    }

    /// What a call may give, whatever its arguments.
    pub fn result_of(&mut self, callee: TypeId, is_new: bool) -> TypeId {
        let object = match self.get(callee) {
            Type::Object(object) => object,
            Type::Builtin(class) if is_new => {
                let prototype = shape_named(&format!("{}.prototype", class.get().path));
                let instance = self.object(Vec::from_iter(prototype.map(|it| Part::new(Body::Host(it)))));
                return self.id(instance);
            }
            _ => return self.unknown(),
        };
        let results: Vec<_> =
            self.overloads(object, is_new).into_iter().map(|it| self.signature(it, |_| None).result).collect();
        self.union(&results)
    }
}

fn has_only_parents(shape: &crate::outline::Shape) -> bool {
    shape.members.is_empty() && shape.calls.is_empty() && shape.constructs.is_empty() && shape.index.is_none()
}

fn signatures(outline: &Outline, shape: ShapeIndex, is_new: bool) -> &[crate::outline::Signature] {
    if is_new { &outline.shapes[shape].constructs } else { &outline.shapes[shape].calls }
}

//! Partial inference: a symbolic object of a package has the type that the package's declarations give it.

use std::path::PathBuf;

use pellucid_ir::{ModuleId, Name, RequestId};
use pellucid_types::{ObjectId, Type, TypeId, Types};

use super::UseAnalysis;
use crate::token::Token;
use crate::{Origin, Segment, limits};

/// The file that describes a package, and the objects that it names, once they are needed.
pub(super) struct Declarations {
    file: PathBuf,
    named: Option<Vec<ObjectId>>,
}

impl UseAnalysis<'_, '_> {
    pub(super) fn module_root(&mut self, specifier: Name, importer: ModuleId, request: RequestId) -> Token {
        let (root, surfaces) = (self.new_symbolic(Origin::Module(specifier), None), &self.solver.models.surfaces);
        if let Some(file) = surfaces.declarations(self.solver.program, importer, request) {
            let mut types = surfaces.types();
            let exports = types.module(&file, specifier.as_str());
            self.guesses.symbolics.entry(root).or_default().declared = objects_of(&mut types, exports).first().copied();
            self.declarations.insert(specifier, Declarations { file, named: None });
        }
        root
    }

    /// Gives `child` the type that `step` has on that of `parent`, or else gives the value to use in its place.
    pub(super) fn declare(&mut self, child: Token, parent: Token, step: Segment) -> Token {
        let symbolic = &self.guesses.symbolics[&parent];
        let Some(object) = symbolic.declared else { return child };
        let mut types = self.solver.models.surfaces.types();
        // To an importer, the default export is the module.
        let default = types.member(object, "default").filter(|_| symbolic.parent.is_none());
        let holders = [vec![object], default.map(|it| objects_of(&mut types, it)).unwrap_or_default()].concat();
        let candidates: Vec<TypeId> = holders.into_iter().flat_map(|it| types_at(&mut types, it, step)).collect();
        let declared = most_telling(&mut types, &candidates);
        drop(types);
        match (declared, symbolic.parent) {
            (Type::This, Some((receiver, _))) => receiver,
            (declared, _) => self.value_of_declared(child, declared),
        }
    }

    fn value_of_declared(&mut self, symbolic: Token, declared: Type) -> Token {
        match declared {
            Type::String | Type::Text(_) => Token::STRING,
            Type::Number => Token::NUMBER,
            Type::Boolean => Token::BOOLEAN,
            Type::Array(inner) | Type::Promise(inner)
                if self.guesses.symbolics[&symbolic].depth < limits::SYMBOLIC_DEPTH =>
            {
                let (origin, is_array) = (self.guesses.symbolics[&symbolic].origin, matches!(declared, Type::Array(_)));
                let step = if is_array { Segment::Element } else { Segment::Fulfilment };
                let part = self.new_symbolic(origin, Some((symbolic, step)));
                let inner = most_telling(&mut self.solver.models.surfaces.types(), &[inner]);
                let part = self.value_of_declared(part, inner).into();
                if is_array { self.solver.new_array(part, None) } else { self.solver.new_promise(part, None) }
            }
            Type::Object(object) => {
                self.guesses.symbolics.entry(symbolic).or_default().declared = Some(object);
                symbolic
            }
            _ => symbolic,
        }
    }

    /// The most general interface of its own package that has all the names.
    pub(super) fn declared_match(&mut self, token: Token, names: &[Name]) -> Option<ObjectId> {
        let Origin::Module(specifier) = self.guesses.symbolics[&token].origin else { return None };
        let Declarations { file, named } = self.declarations.get_mut(&specifier)?;
        let mut types = self.solver.models.surfaces.types();
        let named = named.get_or_insert_with(|| {
            let exported = types.exported_types(file, specifier.as_str());
            exported.into_iter().flat_map(|ty| objects_of(&mut types, ty)).collect()
        });
        let mut fitting = named.clone();
        fitting.retain(|&object| names.iter().all(|name| types.member(object, name.as_str()).is_some()));
        fitting.into_iter().min_by_key(|&object| types.member_names(object).len())
    }
}

fn objects_of(types: &mut Types, ty: TypeId) -> Vec<ObjectId> {
    let as_object = |ty| if let Type::Object(object) = ty { Some(object) } else { None };
    types.alternatives(ty).into_iter().filter_map(as_object).collect()
}

/// One for each overload.
fn types_at(types: &mut Types, object: ObjectId, step: Segment) -> Vec<TypeId> {
    let signatures = |types: &mut Types, object, is_new| -> Vec<_> {
        types.overloads(object, is_new).into_iter().map(|overload| types.signature(overload, |_| None)).collect()
    };
    match step {
        Segment::Member(name) => Vec::from_iter(types.member(object, name.as_str())),
        Segment::Result | Segment::Instance => {
            signatures(types, object, step == Segment::Instance).iter().map(|signature| signature.result).collect()
        }
        Segment::Argument { callback, parameter } => {
            let mut found = Vec::new();
            for passed in signatures(types, object, false).iter().filter_map(|it| it.parameter(callback.into())) {
                for function in objects_of(types, passed) {
                    found.extend(
                        signatures(types, function, false).first().and_then(|it| it.parameter(parameter.into())),
                    );
                }
            }
            found
        }
        Segment::Element => Vec::from_iter(types.index(object)),
        Segment::Fulfilment => Vec::from_iter(types.fulfilment(object)),
    }
}

/// A symbolic object has one type: of the first candidate that says anything, an object if it may be one.
fn most_telling(types: &mut Types, candidates: &[TypeId]) -> Type {
    let telling = candidates.iter().find_map(|&candidate| {
        let known = types
            .alternatives(candidate)
            .into_iter()
            .filter(|it| !matches!(it, Type::Unknown | Type::Null | Type::Undefined));
        known.min_by_key(|it| !matches!(it, Type::Object(_)))
    });
    telling.unwrap_or(Type::Unknown)
}

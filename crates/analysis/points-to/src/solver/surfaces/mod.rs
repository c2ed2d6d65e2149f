//! The values of packages that are known by their surfaces: each object of their types is one token.
//!
//! So what one handler writes on a request is seen by the next. The package holds such an object too, so it has
//! escaped from the start. A type parameter of a call is a node, so a generic result has a token for each call.

mod calls;
mod members;

use std::sync::Mutex;

pub(super) use calls::PassingId;
use index_vec::IndexVec;
use pellucid_ir::{ModuleId, RequestId, Site};
use pellucid_surfaces::PackageId;
use pellucid_types::{ObjectId, Parameter, Type, TypeId};
use rustc_hash::FxHashMap;

use super::{CallId, Solver};
use crate::heap::{Field, ObjectKind, Property, Slot, SlotId};
use crate::limits;
use crate::network::{NodeId, Term};
use crate::token::{Class, Token};

/// What a token of [`ObjectKind::Library`] stands for.
#[derive(Clone, Copy)]
pub(crate) struct LibraryValue {
    /// `None` for exports that nothing describes.
    object: Option<ObjectId>,
    /// The package through which the program has first met it.
    package: PackageId,
    is_exports: bool,
}

#[derive(Default)]
pub(crate) struct Libraries {
    values: FxHashMap<Token, LibraryValue>,
    objects: FxHashMap<ObjectId, Token>,
    /// What `require` and `import *` give.
    modules: FxHashMap<PackageId, (Term, Term)>,
    variables: Vec<NodeId>,
    numbers: FxHashMap<(CallId, Parameter), u32>,
    passings: IndexVec<PassingId, calls::Passing>,
    member_names: Mutex<FxHashMap<ObjectId, Vec<&'static str>>>,
}

/// Where a value of some type arises.
#[derive(Clone, Copy)]
struct Setting {
    package: PackageId,
    this: Term,
    origin: Option<Site>,
    /// How many arrays, promises and dictionaries are around it.
    depth: u8,
}

impl Setting {
    fn new(package: PackageId, this: Term) -> Setting {
        Setting { package, this, origin: None, depth: 0 }
    }
}

impl Solver<'_> {
    /// What `require` and `import *` give for a request, if it names a package with a surface.
    pub(super) fn library(&mut self, importer: ModuleId, request: RequestId) -> Option<(Term, Term)> {
        let surfaces = &self.models.surfaces;
        // Use analysis wants its own objects.
        let package = surfaces.package(importer, request).filter(|_| !self.modules.keeps_opaque)?;
        if let Some(&known) = self.libraries.modules.get(&package) {
            return Some(known);
        }
        if self.libraries.modules.is_empty() {
            surfaces.include_declarations();
            // A sample may give a primitive that nothing else in the program does.
            for primitive in [Token::BOOLEAN, Token::NUMBER, Token::STRING] {
                self.boxed(primitive);
            }
        }
        let (ty, setting) = (surfaces.exports(package), Setting::new(package, Token::UNKNOWN.into()));
        let alternatives = surfaces.types().alternatives(ty);
        let (mut values, mut has_default) = (Vec::new(), false);
        for alternative in &alternatives {
            if let Type::Object(object) = *alternative {
                has_default |= surfaces.types().member(object, "default").is_some();
                values.push(self.new_library_value(Some(object), true, setting).into());
                continue;
            }
            if alternatives == [Type::Unknown] {
                values.push(self.new_library_value(None, true, setting).into());
            }
            values.push(self.value_of(alternative.clone(), setting));
        }
        let exports = self.union(values);
        let namespace = if has_default { exports } else { self.wrap_exports(exports) };
        self.libraries.modules.insert(package, (exports, namespace));
        Some((exports, namespace))
    }

    fn values_of(&mut self, ty: TypeId, setting: Setting) -> Term {
        if setting.depth > limits::TYPE_DEPTH {
            return Token::UNKNOWN.into();
        }
        let alternatives = self.models.surfaces.types().alternatives(ty);
        let objects = alternatives.iter().filter(|it| matches!(it, Type::Object(_))).count();
        // A declaration that allows only nothing tends to mean that the value is not for us.
        if objects > limits::TYPE_ALTERNATIVES || alternatives.iter().all(is_nullish) {
            return Token::UNKNOWN.into();
        }
        let mut values = Vec::new();
        for alternative in alternatives {
            let value = self.value_of(alternative, setting);
            values.extend((!values.contains(&value)).then_some(value));
        }
        self.union(values)
    }

    fn value_of(&mut self, ty: Type, setting: Setting) -> Term {
        let inner = Setting { depth: setting.depth + 1, ..setting };
        Term::One(match ty {
            Type::Unknown | Type::Iterable(_) | Type::Union(_) => Token::UNKNOWN,
            Type::Undefined => Token::UNDEFINED,
            Type::Null => Token::NULL,
            Type::Boolean => Token::BOOLEAN,
            Type::Number => Token::NUMBER,
            Type::BigInt => Token::BIGINT,
            Type::String | Type::Text(_) => Token::STRING,
            Type::Symbol => Token::SYMBOL,
            Type::This => return setting.this,
            Type::Variable(number) => return self.libraries.variables[number as usize].into(),
            Type::Builtin(shape) => self.host_object(shape),
            Type::Array(item) => {
                let items = self.values_of(item, inner);
                self.new_array(items, setting.origin)
            }
            Type::Tuple(items) => {
                let array = self.new_object(ObjectKind::Array, setting.origin);
                for (position, item) in items.into_iter().enumerate() {
                    let item = self.values_of(item, inner);
                    self.write(array, Field::position(position), item);
                }
                array
            }
            Type::Promise(value) => {
                let value = self.values_of(value, inner);
                let value = self.settled(value);
                self.new_promise(value, setting.origin)
            }
            Type::Object(object) => match self.libraries.objects.get(&object) {
                Some(&token) => token,
                None => self.new_library_value(Some(object), false, setting),
            },
        })
    }

    /// A promise never holds another.
    fn settled(&mut self, value: Term) -> Term {
        match value {
            Term::One(token) if !self.is_thenable(token) => value,
            _ => self.derive(value, super::Rule::Settle),
        }
    }

    pub(super) fn settle_token(&mut self, token: Token, into: NodeId) {
        self.network.flow(if self.is_thenable(token) { Token::UNKNOWN } else { token }, into);
    }

    fn is_thenable(&self, token: Token) -> bool {
        token.class() == Class::Object && self.heap[token].kind == ObjectKind::Promise
            || self.is_library_thenable(token)
    }

    fn is_library_thenable(&self, token: Token) -> bool {
        let object = self.libraries.values.get(&token).and_then(|value| value.object);
        object.is_some_and(|object| self.models.surfaces.types().fulfilment(object).is_some())
    }

    /// What `await` gives for a library's own kind of promise.
    pub(super) fn library_fulfilment(&mut self, token: Token) -> Option<Term> {
        self.is_library_thenable(token).then(|| self.own(token, self.host.fields.value).into())
    }

    fn new_library_value(&mut self, object: Option<ObjectId>, is_exports: bool, setting: Setting) -> Token {
        let mut types = self.models.surfaces.types();
        let is_function = object.is_some_and(|object| types.is_function(object));
        let hosts = object.map(|object| types.host_prototypes(object)).unwrap_or_default();
        let index = object.and_then(|object| types.index(object));
        drop(types);

        let token =
            self.heap.allocate(if is_function { Class::Function } else { Class::Object }, ObjectKind::Library, None);
        self.libraries.values.insert(token, LibraryValue { object, package: setting.package, is_exports });
        self.libraries.objects.extend(object.filter(|_| !is_exports).map(|object| (object, token)));
        for shape in hosts {
            let prototype = self.host_object(shape);
            self.add_prototype(token, prototype);
        }
        let prototype = self.builtin(if is_function { "Function.prototype" } else { "Object.prototype" });
        self.add_prototype(token, prototype);
        let inner = Setting { depth: setting.depth + 1, origin: None, this: token.into(), ..setting };
        let indexed = index.map_or(Term::Nothing, |index| self.values_of(index, inner));
        for field in [Field::AnyName, Field::AnyPosition] {
            self.write(token, field, Token::UNKNOWN.into());
            self.write(token, field, indexed);
        }
        self.network.flow(token, self.escaped);
        token
    }

    pub(super) fn fill_library_slot(&mut self, slot: SlotId) {
        let Slot { object: token, field, node, .. } = self.heap.slots[slot];
        let LibraryValue { object: Some(object), package, .. } = self.libraries.values[&token] else { return };
        let ty = match field {
            Field::Data(Property::Name(name)) => self.models.surfaces.types().member(object, name.as_str()),
            _ if field == self.host.fields.value => self.models.surfaces.types().fulfilment(object),
            _ => None,
        };
        if let Some(ty) = ty {
            self.heap.slots[slot].is_defined = true;
            let value = self.values_of(ty, Setting::new(package, token.into()));
            self.network.flow(value, node);
        }
    }
}

fn is_nullish(ty: &Type) -> bool {
    matches!(ty, Type::Null | Type::Undefined)
}

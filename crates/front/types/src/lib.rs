//! Types as evidence about values. Internal to Pellucid: not a public API.
//!
//! This is no type checker. It says what a value may be, as far as unions, shapes, signatures and type parameters
//! tell, and all else is [`Type::Unknown`]. It reads no file, and knows no engine.
//!
//! A reader turns one file into an [`Outline`], which depends on that text alone: `read::declarations` does so for a
//! `.d.ts` file, and `read::code` for JavaScript. [`Types`] links outlines, one question at a time. For
//!
//! ```ts
//! import { Reply } from './reply';
//! export function get<T>(url: string): Promise<Reply<T>>;
//! ```
//!
//! the module is an *object* with the member `get`, which is an object with one signature. Its result is a *term* of
//! the outline, paired with an *environment* that binds `T`. Only when somebody asks what that promise holds is `Reply`
//! looked up, and `./reply` read. So a package costs as much as the project uses of it.

mod evaluate;
mod names;
mod objects;
mod outline;
mod read;

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use objects::{Overload, Signature};
pub use outline::Outline;
use pellucid_hosts::ShapeId;
use rustc_hash::FxHashMap;

/// Where outlines come from.
pub trait Files: Send {
    /// The file that describes what `specifier` names.
    fn resolve(&self, importer: &Path, specifier: &str) -> Option<PathBuf>;
    /// `None` if it cannot be read.
    fn outline(&self, path: &Path) -> Option<Arc<Outline>>;
}

/// A type that need not be resolved yet: see [`Types::get`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(usize);

/// A type parameter, by where it is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter(FileId, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct FileId(usize);

/// The outermost level of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Unknown,
    Undefined,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    /// Just this string.
    Text(String),
    Symbol,
    /// The receiver.
    This,
    /// What the caller of [`Types::signature`] has put for a type parameter.
    Variable(u32),
    Array(TypeId),
    /// Something that has such items, and need not be an array.
    Iterable(TypeId),
    Tuple(Vec<TypeId>),
    Promise(TypeId),
    /// Of at least two types, none of them a union.
    Union(Vec<TypeId>),
    /// An object or a function.
    Object(ObjectId),
    /// That very object of the host.
    Builtin(ShapeId),
}

/// All the types that have been asked for so far.
pub struct Types {
    modules: names::Modules,
    terms: evaluate::Terms,
    objects: objects::Objects,
}

impl Types {
    pub fn new(files: Box<dyn Files>) -> Types {
        Types { modules: names::Modules::new(files), terms: Default::default(), objects: Default::default() }
    }
}

/// Gives equal values one number.
struct Table<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Table<T> {
    fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }
}

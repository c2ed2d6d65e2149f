//! Each value is one word, whose meaning its type gives. Equal values are equal words.
//!
//! A number or a boolean is its own word; all else is interned. A tagged value is a list of its tag and its fields, a
//! set a sorted list, and a map a list of keys and values by turns, sorted by key.

use std::fmt;
use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use crate::types::{Shape, Type, Types};

pub type Word = u32;

/// A value outside of the solver. They are ordered as output is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Datum {
    Number(i32),
    Symbol(String),
    Bool(bool),
    Tagged(String, Vec<Datum>),
    Tuple(Vec<Datum>),
    Set(Vec<Datum>),
    Map(Vec<(Datum, Datum)>),
}

struct Interner<T: ?Sized> {
    words: RwLock<FxHashMap<Arc<T>, Word>>,
    all: boxcar::Vec<Arc<T>>,
    bytes: AtomicUsize,
}

impl<T: ?Sized> Default for Interner<T> {
    fn default() -> Self {
        Interner { words: RwLock::default(), all: boxcar::Vec::new(), bytes: AtomicUsize::new(0) }
    }
}

impl<T: ?Sized + Hash + Eq> Interner<T>
where
    Arc<T>: for<'a> From<&'a T>,
{
    fn word(&self, value: &T) -> Word {
        if let Some(&word) = self.words.read().unwrap_or_else(PoisonError::into_inner).get(value) {
            return word;
        }
        self.bytes.fetch_add(size_of_val(value), Ordering::Relaxed);
        let mut words = self.words.write().unwrap_or_else(PoisonError::into_inner);
        *words.entry(value.into()).or_insert_with_key(|value| self.all.push(Arc::clone(value)) as Word)
    }
}

#[derive(Default)]
pub struct Values {
    symbols: Interner<str>,
    lists: Interner<[Word]>,
}

impl Values {
    pub fn symbol(&self, text: &str) -> Word {
        self.symbols.word(text)
    }

    pub fn text(&self, word: Word) -> &str {
        &self.symbols.all[word as usize]
    }

    pub fn symbol_count(&self) -> usize {
        self.symbols.all.count()
    }

    pub fn list(&self, words: &[Word]) -> Word {
        self.lists.word(words)
    }

    pub fn items(&self, word: Word) -> &[Word] {
        &self.lists.all[word as usize]
    }

    pub fn entries(&self, map: Word) -> &[[Word; 2]] {
        self.items(map).as_chunks().0
    }

    pub fn get(&self, map: Word, key: Word) -> Option<Word> {
        let entries = self.entries(map);
        entries.binary_search_by_key(&key, |entry| entry[0]).ok().map(|at| entries[at][1])
    }

    pub fn set(&self, mut items: Vec<Word>) -> Word {
        items.sort();
        items.dedup();
        self.list(&items)
    }

    /// Makes a map. Of several entries with the same key, the last counts.
    pub fn map(&self, mut entries: Vec<[Word; 2]>) -> Word {
        entries.reverse();
        entries.sort_by_key(|entry| entry[0]);
        entries.dedup_by_key(|entry| entry[0]);
        self.list(entries.as_flattened())
    }

    pub fn bytes(&self) -> usize {
        self.symbols.bytes.load(Ordering::Relaxed) + self.lists.bytes.load(Ordering::Relaxed)
    }

    pub fn datum(&self, types: &Types, ty: Type, word: Word) -> Datum {
        let all = |tys: &[Type], words: &[Word]| {
            tys.iter().zip(words).map(|(&ty, &word)| self.datum(types, ty, word)).collect()
        };
        match *types.shape(ty) {
            Shape::Symbol => Datum::Symbol(self.text(word).to_owned()),
            Shape::Bool => Datum::Bool(word != 0),
            Shape::Tagged { ref variants, .. } => {
                let (name, fields) = &variants[self.items(word)[0] as usize];
                Datum::Tagged(name.clone(), all(fields, &self.items(word)[1..]))
            }
            Shape::Tuple(ref parts) => Datum::Tuple(all(parts, self.items(word))),
            Shape::Set(item) => Datum::Set(sorted(self.items(word).iter().map(|&it| self.datum(types, item, it)))),
            Shape::Map(keys, values) => {
                let entry =
                    |&[key, value]: &[Word; 2]| (self.datum(types, keys, key), self.datum(types, values, value));
                Datum::Map(sorted(self.entries(word).iter().map(entry)))
            }
            _ => Datum::Number(word.cast_signed()),
        }
    }

    /// Encodes `datum`, unless its type is not `ty`.
    pub fn word(&self, types: &Types, ty: Type, datum: &Datum) -> Option<Word> {
        let all = |tys: &[Type], data: &[Datum]| -> Option<Vec<Word>> {
            (tys.len() == data.len())
                .then(|| tys.iter().zip(data).map(|(&ty, datum)| self.word(types, ty, datum)).collect())?
        };
        Some(match (types.shape(ty), datum) {
            (Shape::Number, Datum::Number(number)) => number.cast_unsigned(),
            (Shape::Symbol, Datum::Symbol(text)) => self.symbol(text),
            (Shape::Bool, &Datum::Bool(truth)) => truth.into(),
            (Shape::Tagged { variants, .. }, Datum::Tagged(name, fields)) => {
                let tag = variants.iter().position(|variant| variant.0 == *name)?;
                self.list(&[vec![tag as Word], all(&variants[tag].1, fields)?].concat())
            }
            (Shape::Tuple(tys), Datum::Tuple(parts)) => self.list(&all(tys, parts)?),
            (&Shape::Set(item), Datum::Set(items)) => self.set(all(&vec![item; items.len()], items)?),
            (Shape::Map(..), Datum::Set(items)) if items.is_empty() => self.list(&[]),
            (&Shape::Map(keys, values), Datum::Map(entries)) => {
                let entry = |(key, value): &(Datum, Datum)| {
                    Some([self.word(types, keys, key)?, self.word(types, values, value)?])
                };
                self.map(entries.iter().map(entry).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    pub fn compare(&self, types: &Types, ty: Type, a: Word, b: Word) -> std::cmp::Ordering {
        match types.shape(ty) {
            _ if a == b => std::cmp::Ordering::Equal,
            Shape::Number | Shape::Bool => a.cast_signed().cmp(&b.cast_signed()),
            Shape::Symbol => self.text(a).cmp(self.text(b)),
            _ => self.datum(types, ty, a).cmp(&self.datum(types, ty, b)),
        }
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort();
    items
}

pub fn listed<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Prints the value as a program would write it.
impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Datum::Number(number) => write!(out, "{number}"),
            Datum::Symbol(text) => {
                let escapes = [("\\", "\\\\"), ("\"", "\\\""), ("\n", "\\n"), ("\r", "\\r"), ("\t", "\\t")];
                write!(
                    out,
                    "\"{}\"",
                    escapes.iter().fold(text.clone(), |text, (plain, escape)| text.replace(plain, escape))
                )
            }
            Datum::Bool(truth) => write!(out, "{truth}"),
            Datum::Tagged(name, fields) if fields.is_empty() => write!(out, "${name}"),
            Datum::Tagged(name, fields) => write!(out, "${name}({})", listed(fields)),
            Datum::Tuple(parts) => write!(out, "[{}]", listed(parts)),
            Datum::Set(items) => write!(out, "{{{}}}", listed(items)),
            Datum::Map(entries) => {
                write!(out, "{{{}}}", listed(entries.iter().map(|(key, value)| format!("{key} -> {value}"))))
            }
        }
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Datum {
        Datum::Symbol(text.to_owned())
    }
}

impl From<i32> for Datum {
    fn from(number: i32) -> Datum {
        Datum::Number(number)
    }
}

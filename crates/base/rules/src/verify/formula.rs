//! Terms of SMT-LIB, with constants folded. Each term that is built gets a name, so that sharing costs nothing.

use std::fmt::Write;

use pellucid_smt::Value;
use rustc_hash::FxHashMap;

/// A name or a constant.
pub type Term = String;

pub const BOOL: &str = "Bool";
pub const INT: &str = "Int";
/// The SMT sort of a set of numbers or symbols.
pub const SET: &str = "(Array Int Bool)";

#[derive(Default)]
pub struct Formula {
    definitions: String,
    names: FxHashMap<String, Term>,
    unknowns: Vec<Term>,
    numbers: Vec<Term>,
}

pub fn integer(number: i32) -> Term {
    if number < 0 { format!("(- {})", number.unsigned_abs()) } else { number.to_string() }
}

pub fn as_integer(term: &str) -> Option<i32> {
    term.strip_prefix("(- ").map_or(term.to_owned(), |rest| format!("-{}", rest.trim_end_matches(')'))).parse().ok()
}

impl Formula {
    pub fn unknown(&mut self, sort: &str) -> Term {
        let name = format!("u{}", self.unknowns.len());
        _ = writeln!(self.definitions, "(declare-const {name} {sort})");
        self.unknowns.push(name.clone());
        name
    }

    pub fn number(&mut self) -> Term {
        let name = self.within(i32::MIN, i32::MAX);
        self.numbers.push(name.clone());
        name
    }

    pub fn within(&mut self, least: i32, most: i32) -> Term {
        let name = self.unknown(INT);
        _ = writeln!(self.definitions, "(assert (<= {} {name} {}))", integer(least), integer(most));
        name
    }

    pub fn name(&mut self, sort: &str, text: String) -> Term {
        let count = self.names.len();
        let define = |text: &String| {
            _ = writeln!(self.definitions, "(declare-const t{count} {sort}) (assert (= t{count} {text}))");
            format!("t{count}")
        };
        self.names.entry(text).or_insert_with_key(define).clone()
    }

    pub fn size(&self) -> usize {
        self.names.len() + self.unknowns.len()
    }

    pub fn choose(&mut self, sort: &str, condition: &str, then: &str, otherwise: &str) -> Term {
        match (condition, then, otherwise) {
            ("true", ..) => then.to_owned(),
            ("false", ..) => otherwise.to_owned(),
            (_, "true", "false") => condition.to_owned(),
            _ if then == otherwise => then.to_owned(),
            _ => self.name(sort, format!("(ite {condition} {then} {otherwise})")),
        }
    }

    pub fn not(&mut self, a: &str) -> Term {
        self.choose(BOOL, a, "false", "true")
    }

    pub fn and(&mut self, a: &str, b: &str) -> Term {
        self.choose(BOOL, a, b, "false")
    }

    pub fn or(&mut self, a: &str, b: &str) -> Term {
        self.choose(BOOL, a, "true", b)
    }

    pub fn equal(&mut self, a: &str, b: &str) -> Term {
        let is_constant = |term: &str| as_integer(term).is_some() || term.parse::<bool>().is_ok();
        if a == b || is_constant(a) && is_constant(b) {
            (a == b).to_string()
        } else {
            self.name(BOOL, format!("(= {a} {b})"))
        }
    }

    /// The script for the solver. If there is a `bound`, no unknown number is further from zero than that.
    pub fn script(&self, assertion: &str, bound: Option<u32>) -> String {
        let limits = bound.into_iter().flat_map(|bound| {
            self.numbers.iter().map(move |name| format!("(assert (<= (- {bound}) {name} {bound}))\n"))
        });
        format!("{}{}(assert {assertion})\n", self.definitions, limits.collect::<String>())
    }

    pub fn unknowns(&self) -> &[Term] {
        &self.unknowns
    }

    pub fn model<'v>(&self, values: &'v [Value]) -> FxHashMap<Term, &'v Value> {
        self.unknowns.iter().cloned().zip(values).collect()
    }
}

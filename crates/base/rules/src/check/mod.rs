//! From text to a [`Program`]: names, types, the binding requirement and strata.

mod binding;
mod declarations;
mod expressions;
mod functions;
mod patterns;
mod rules;
mod settle;
mod strata;

use rustc_hash::FxHashMap;

use crate::program::{Expr, Literal, Op, Program, RelationId, Slot};
use crate::syntax::{self, Definition, Items, Name};
use crate::types::Type;
use crate::{Error, External, Result, Source, Span};

/// A name in a later source hides that in an earlier one, so a library can grow without breaking its users.
pub fn compile(sources: &[Source], externals: &'static [External]) -> std::result::Result<Program, Vec<Error>> {
    crate::with_large_stacks(|| {
        let mut items = Items::default();
        for (index, source) in sources.iter().enumerate() {
            syntax::parse(&source.text, index, &mut items).map_err(|error| vec![error])?;
        }
        let mut checker =
            Checker { program: Program { sources: sources.to_vec(), ..Program::default() }, ..Checker::default() };
        checker.declare(&items, externals).map_err(|error| vec![error])?;
        let mut errors: Vec<Error> =
            items.rules.iter().filter_map(|(head, body)| checker.rule(head, body).err()).collect();
        if errors.is_empty() {
            errors.extend(strata::stratify(&mut checker.program).err());
        }
        errors.dedup();
        if errors.is_empty() { Ok(checker.program) } else { Err(errors) }
    })
}

#[derive(Default)]
struct Checker<'i> {
    program: Program,
    type_names: Names<(&'i Name, &'i Definition)>,
    /// The types that names resolve to, by the span of the name. An entry is `None` while it is being resolved.
    resolved: std::collections::BTreeMap<Span, Option<Type>>,
    tags: Names<(Type, u32)>,
    callees: Names<Callee>,
    frame: Frame,
}

#[derive(Clone, Copy)]
enum Callee {
    Relation(RelationId),
    Function(usize),
}

/// The rule or function that is being checked.
#[derive(Default)]
struct Frame {
    variables: Vec<Variable>,
    /// The variables in scope, with the innermost last.
    visible: Vec<Slot>,
    is_rule: bool,
    /// Arithmetic is that of the verifier: it does not wrap around.
    is_exact: bool,
    /// The body so far. Aggregates and ranges in expressions join it.
    literals: Vec<Literal>,
}

#[derive(Clone)]
struct Variable {
    /// The name is empty for a variable that the checker has made up.
    name: String,
    ty: Type,
    span: Span,
}

impl Frame {
    fn add(&mut self, name: &str, ty: Type, span: Span) -> Slot {
        self.variables.push(Variable { name: name.to_owned(), ty, span });
        self.variables.len() - 1
    }

    fn declare(&mut self, name: &str, ty: Type, span: Span) -> Slot {
        let slot = self.add(name, ty, span);
        self.visible.push(slot);
        slot
    }

    fn find(&self, name: &str) -> Option<Slot> {
        self.visible.iter().copied().rfind(|&slot| self.variables[slot].name == name)
    }

    fn read(&self, slot: Slot) -> Expr {
        Op::Variable(slot).of([], self.variables[slot].ty, self.variables[slot].span)
    }
}

struct Names<T>(FxHashMap<(usize, String), T>);

impl<T> Default for Names<T> {
    fn default() -> Self {
        Names(FxHashMap::default())
    }
}

impl<T: Copy> Names<T> {
    fn add(&mut self, name: &Name, meaning: T) -> Result<()> {
        match self.0.insert((name.span.source, name.text.clone()), meaning) {
            Some(_) => Err(Error::new(name.span, format!("`{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    fn get(&self, name: &str, at: Span) -> Option<T> {
        (0..=at.source).rev().find_map(|source| self.0.get(&(source, name.to_owned())).copied())
    }

    fn find(&self, name: &str, at: Span, what: &str) -> Result<T> {
        self.get(name, at).ok_or_else(|| {
            let error = Error::new(at, format!("there is no {what} `{name}`"));
            let distances = self
                .0
                .keys()
                .map(|(_, known)| (strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase()), known));
            match distances.min() {
                Some((distance, known)) if distance <= name.len() / 3 => error.help(format!("did you mean `{known}`?")),
                _ => error,
            }
        })
    }
}

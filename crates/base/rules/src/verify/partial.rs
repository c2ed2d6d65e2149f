//! Values whose structure is known, with terms at their leaves.

use pellucid_smt::Value;
use rustc_hash::FxHashMap;

use super::formula::{BOOL, Formula, INT, SET, Term};
use crate::program::Program;
use crate::types::{Shape, Type, Types};
use crate::values::Word;

#[derive(Clone)]
pub enum Partial {
    Bool(Term),
    Number(Term),
    /// A symbol is encoded as a number, since only its equality counts.
    Symbol(Term),
    Set(Term),
    Tuple(Vec<Partial>),
    /// The tag, and a tuple of fields for each variant that it may be.
    Tagged(Term, Vec<Option<Partial>>),
    /// A function, with the frame that it has captured.
    Closure(usize, Vec<Partial>),
    /// Nothing is known of it. Whatever looks at it gets a new unknown, which is sound for proofs.
    Opaque,
}

impl Partial {
    pub fn unknown(formula: &mut Formula, types: &Types, ty: Type) -> Partial {
        let all = |formula: &mut Formula, parts: &[Type]| {
            Partial::Tuple(parts.iter().map(|&part| Partial::unknown(formula, types, part)).collect())
        };
        match types.shape(ty) {
            Shape::Bool => Partial::Bool(formula.unknown(BOOL)),
            Shape::Number => Partial::Number(formula.number()),
            Shape::Symbol => Partial::Symbol(formula.within(0, i32::MAX)),
            &Shape::Set(item) if matches!(types.shape(item), Shape::Number | Shape::Symbol) => {
                Partial::Set(formula.unknown(SET))
            }
            Shape::Tuple(parts) => all(formula, parts),
            Shape::Tagged { variants, .. } => {
                let tag = formula.within(0, variants.len() as i32 - 1);
                Partial::Tagged(tag, variants.iter().map(|(_, fields)| Some(all(formula, fields))).collect())
            }
            _ => Partial::Opaque,
        }
    }

    /// A new unknown of that sort, if it is no leaf.
    pub fn term(&self, formula: &mut Formula, sort: &str) -> Term {
        match self {
            Partial::Bool(term) | Partial::Number(term) | Partial::Symbol(term) | Partial::Set(term) => term.clone(),
            _ => formula.unknown(sort),
        }
    }

    pub fn part(&self, at: usize) -> Partial {
        if let Partial::Tuple(parts) = self { parts[at].clone() } else { Partial::Opaque }
    }

    pub fn choose(formula: &mut Formula, condition: &str, then: &Partial, otherwise: &Partial) -> Partial {
        match (then, otherwise) {
            _ if condition == "true" => then.clone(),
            _ if condition == "false" => otherwise.clone(),
            (Partial::Bool(a), Partial::Bool(b)) => Partial::Bool(formula.choose(BOOL, condition, a, b)),
            (Partial::Number(a), Partial::Number(b)) => Partial::Number(formula.choose(INT, condition, a, b)),
            (Partial::Symbol(a), Partial::Symbol(b)) => Partial::Symbol(formula.choose(INT, condition, a, b)),
            (Partial::Set(a), Partial::Set(b)) => Partial::Set(formula.choose(SET, condition, a, b)),
            (Partial::Tuple(a), Partial::Tuple(b)) => {
                Partial::Tuple(a.iter().zip(b).map(|(a, b)| Partial::choose(formula, condition, a, b)).collect())
            }
            (Partial::Tagged(first, a), Partial::Tagged(second, b)) => {
                let tag = formula.choose(INT, condition, first, second);
                let variant = |pair: (&Option<Partial>, &Option<Partial>)| match pair {
                    (Some(a), Some(b)) => Some(Partial::choose(formula, condition, a, b)),
                    (a, b) => a.clone().or(b.clone()),
                };
                Partial::Tagged(tag, a.iter().zip(b).map(variant).collect())
            }
            _ => Partial::Opaque,
        }
    }

    pub fn equal(formula: &mut Formula, a: &Partial, b: &Partial) -> Term {
        match (a, b) {
            (Partial::Tuple(a), Partial::Tuple(b)) => a.iter().zip(b).fold("true".to_owned(), |all, (a, b)| {
                let next = Partial::equal(formula, a, b);
                formula.and(&all, &next)
            }),
            (Partial::Tagged(first, a), Partial::Tagged(second, b)) => {
                let mut all = formula.equal(first, second);
                for (tag, (a, b)) in
                    a.iter().zip(b).enumerate().filter_map(|(tag, (a, b))| Some((tag, (a.as_ref()?, b.as_ref()?))))
                {
                    let (applies, fields) = (formula.equal(first, &tag.to_string()), Partial::equal(formula, a, b));
                    let next = formula.choose(BOOL, &applies, &fields, "true");
                    all = formula.and(&all, &next);
                }
                all
            }
            (Partial::Opaque, _) | (_, Partial::Opaque) => formula.unknown(BOOL),
            _ => {
                let (a, b) = (a.term(formula, BOOL), b.term(formula, BOOL));
                formula.equal(&a, &b)
            }
        }
    }

    /// The value of an unknown one in a model.
    pub fn read(&self, program: &Program, model: &FxHashMap<Term, &Value>) -> Option<Word> {
        let integer = |term: &Term| Some(i32::try_from(model.get(term)?.integer()?).ok()?.cast_unsigned());
        let all = |whole: &Partial| match whole {
            Partial::Tuple(parts) => parts.iter().map(|part| part.read(program, model)).collect::<Option<Vec<_>>>(),
            _ => None,
        };
        match self {
            Partial::Bool(term) => model.get(term)?.truth().map(Word::from),
            Partial::Number(term) => integer(term),
            Partial::Symbol(term) => integer(term).map(|word| {
                if (word as usize) < program.values.symbol_count() {
                    word
                } else {
                    program.values.symbol(&format!("s{word}"))
                }
            }),
            Partial::Tuple(_) => Some(program.values.list(&all(self)?)),
            Partial::Tagged(tag, variants) => {
                let tag = integer(tag)?;
                Some(program.values.list(&[vec![tag], all(variants.get(tag as usize)?.as_ref()?)?].concat()))
            }
            Partial::Set(_) | Partial::Closure(..) | Partial::Opaque => None,
        }
    }
}

//! Evaluates expressions.

mod builtins;
mod lattices;

use rustc_hash::FxHashMap;

pub use builtins::{OVERFLOW, arithmetic};

use crate::program::{Expr, Op, Program};
use crate::types::SYMBOL;
use crate::values::{Datum, Word};
use crate::{Error, Result};

const DEEPEST_CALL: usize = 500;

pub struct Machine<'p> {
    pub program: &'p Program,
    /// The frame of the rule comes first, and then those of the calls.
    pub stack: Vec<Word>,
    base: usize,
    depth: usize,
    patterns: FxHashMap<Word, regex::Regex>,
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program, slots: usize) -> Machine<'p> {
        Machine { program, stack: vec![0; slots], base: 0, depth: 0, patterns: FxHashMap::default() }
    }

    #[inline]
    pub fn value(&mut self, expr: &Expr) -> Result<Word> {
        match expr.op {
            Op::Variable(slot) | Op::Bind(slot) => Ok(self.stack[self.base + slot]),
            Op::Constant(word) => Ok(word),
            _ => self.compute(expr),
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<smallvec::SmallVec<[Word; 4]>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn compute(&mut self, expr: &Expr) -> Result<Word> {
        let (Program { values, types, .. }, parts) = (self.program, &expr.parts[..]);
        Ok(match expr.op {
            Op::Variable(_) | Op::Bind(_) | Op::Constant(_) => self.value(expr)?,
            Op::Tag(tag) => {
                let mut fields = self.values(parts)?;
                fields.insert(0, tag);
                values.list(&fields)
            }
            Op::Tuple => values.list(&self.values(parts)?),
            Op::Set => values.set(self.values(parts)?.to_vec()),
            Op::Map => values.map(self.values(parts)?.as_chunks().0.to_vec()),
            Op::Arithmetic { operator, is_exact } => {
                let (a, b) = (self.value(&parts[0])?.cast_signed(), self.value(&parts[1])?.cast_signed());
                arithmetic(operator, a, b, is_exact)
                    .map_err(|cause| Error::new(expr.span, format!("{cause}, for {a} and {b}")))?
                    .cast_unsigned()
            }
            Op::Equal => (self.value(&parts[0])? == self.value(&parts[1])?).into(),
            Op::Less => {
                let (a, b) = (self.value(&parts[0])?, self.value(&parts[1])?);
                Word::from(if types.erase(parts[0].ty) == SYMBOL {
                    values.text(a) < values.text(b)
                } else {
                    a.cast_signed() < b.cast_signed()
                })
            }
            Op::Not => self.value(&parts[0])? ^ 1,
            Op::If => {
                let branch = if self.value(&parts[0])? != 0 { 1 } else { 2 };
                self.value(&parts[branch])?
            }
            Op::Match => self.case(expr)?,
            Op::Call(function) => {
                let arguments = self.values(parts)?;
                self.call(function, &arguments)?
            }
            Op::Closure(function) => {
                let captured =
                    self.program.functions[function].captures.iter().map(|&slot| self.stack[self.base + slot]);
                values.list(&[function as Word].into_iter().chain(captured).collect::<Vec<_>>())
            }
            Op::Apply => {
                let all = self.values(parts)?;
                self.apply(all[0], &all[1..])?
            }
            Op::External(external) => {
                let words = self.values(parts)?;
                let arguments: Vec<Datum> =
                    parts.iter().zip(words).map(|(part, word)| values.datum(types, part.ty, word)).collect();
                let typed = |result| values.word(types, expr.ty, &result).ok_or(format!("it has returned {result}"));
                (external.call)(&arguments).and_then(typed).map_err(|cause| Error::new(expr.span, cause))?
            }
            Op::Below | Op::Join | Op::Meet | Op::In => {
                let (a, b) = (self.value(&parts[0])?, self.value(&parts[1])?);
                match expr.op {
                    Op::Below => self.is_below(parts[0].ty, a, b)?.into(),
                    Op::Join => self.join(expr.ty, a, b)?,
                    Op::Meet => self.meet(expr.ty, a, b)?,
                    _ => values.items(b).binary_search(&a).is_ok().into(),
                }
            }
            Op::Bottom => self.bottom(expr.ty)?,
            Op::Normalize => {
                let value = self.value(&parts[0])?;
                self.normalize(expr.ty, value)?
            }
            Op::Builtin(builtin) => {
                let arguments = self.values(parts)?;
                self.builtin(builtin, expr, &arguments)?
            }
        })
    }

    fn case(&mut self, expr: &Expr) -> Result<Word> {
        let subject = self.value(&expr.parts[0])?;
        for [pattern, guard, result] in expr.parts[1..].as_chunks().0 {
            if self.matches(pattern, subject)? && self.value(guard)? != 0 {
                return self.value(result);
            }
        }
        let subject = self.program.values.datum(&self.program.types, expr.parts[0].ty, subject);
        Err(Error::new(expr.span, format!("no case matches {subject}")))
    }

    pub fn matches(&mut self, pattern: &Expr, value: Word) -> Result<bool> {
        let items = match pattern.op {
            Op::Bind(slot) => {
                self.stack[self.base + slot] = value;
                return Ok(true);
            }
            Op::Tag(tag) => match self.program.values.items(value) {
                [found, fields @ ..] if *found == tag => fields,
                _ => return Ok(false),
            },
            _ if pattern.is_destructurable() => self.program.values.items(value),
            _ => return Ok(self.value(pattern)? == value),
        };
        for (part, &item) in pattern.parts.iter().zip(items) {
            if !self.matches(part, item)? {
                return Ok(false);
            }
        }
        Ok(items.len() == pattern.parts.len())
    }

    fn apply(&mut self, closure: Word, arguments: &[Word]) -> Result<Word> {
        let closure = self.program.values.items(closure);
        self.enter(closure[0] as usize, &closure[1..], arguments)
    }

    pub fn call(&mut self, function: usize, arguments: &[Word]) -> Result<Word> {
        self.enter(function, &[], arguments)
    }

    fn enter(&mut self, function: usize, captured: &[Word], arguments: &[Word]) -> Result<Word> {
        let function = &self.program.functions[function];
        if self.depth >= DEEPEST_CALL {
            return Err(Error::new(function.span, format!("calls are nested more than {DEEPEST_CALL} deep")));
        }
        let (outer, base) = (self.base, self.stack.len());
        self.stack.resize(base + function.slots, 0);
        for (&slot, &word) in function.captures.iter().zip(captured) {
            self.stack[base + slot] = word;
        }
        for (slot, &word) in function.parameters.iter().filter_map(Expr::slot).zip(arguments) {
            self.stack[base + slot] = word;
        }
        (self.base, self.depth) = (base, self.depth + 1);
        let result = self.value(&function.body);
        (self.base, self.depth) = (outer, self.depth - 1);
        self.stack.truncate(base);
        result
    }
}

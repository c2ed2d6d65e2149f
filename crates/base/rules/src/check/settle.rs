//! What has to wait until all the types of a rule or a function are known: overloads, and which lattice is meant.

use super::Checker;
use crate::program::{Arithmetic, Builtin, Expr, Op};
use crate::types::{NUMBER, SYMBOL, Shape, Type};
use crate::{Error, Result, Span};

impl Checker<'_> {
    pub(super) fn settle(&mut self, expr: &mut Expr) -> Result<()> {
        for part in &mut expr.parts {
            self.settle(part)?;
        }
        if let Op::Closure(index) = expr.op
            && self.program.functions[index].name.is_none()
        {
            let mut body = self.program.functions[index].body.clone();
            self.settle(&mut body)?;
            self.program.functions[index].body = body;
        }
        let (types, span) = (&self.program.types, expr.span);
        expr.ty = types.resolve(expr.ty);
        let misfit = |ty: Type, needed: &str| {
            Err(Error::new(span, format!("expected {needed}, and found `{}`", types.name(ty))))
        };
        let is_collection = |ty| matches!(types.shape(ty), Shape::Set(_) | Shape::Map(..));
        let (base, first) = (types.erase(expr.ty), expr.parts.first().map_or(expr.ty, |part| part.ty));
        match expr.op {
            // A variable with no type has no value either, which gets the better message.
            Op::Variable(_) => {}
            _ if *types.shape(base) == Shape::Unknown && expr.slots().next().is_none() => {
                return Err(Error::new(span, "the type of this is not clear").help("name it: `as(…, TYPE)`"));
            }
            _ if *types.shape(first) == Shape::Unknown => {}
            Op::Set if !is_collection(base) => return misfit(base, "the type of a set or a map"),
            Op::Arithmetic { operator: Arithmetic::Add, .. } if base == SYMBOL => expr.op = Op::Builtin(Builtin::Cat),
            Op::Arithmetic { .. } if base != NUMBER => return misfit(base, "numbers or symbols"),
            Op::Builtin(extreme @ (Builtin::Least | Builtin::Greatest)) if base == NUMBER && expr.parts.len() == 2 => {
                let operator = if extreme == Builtin::Least { Arithmetic::Min } else { Arithmetic::Max };
                expr.op = Op::Arithmetic { operator, is_exact: true };
            }
            Op::Less | Op::Builtin(Builtin::Least | Builtin::Greatest | Builtin::ToNumber)
                if ![NUMBER, SYMBOL].contains(&types.erase(first)) =>
            {
                return misfit(first, "numbers or symbols");
            }
            Op::Builtin(Builtin::Size) if !is_collection(first) => return misfit(first, "a set or a map"),
            Op::Equal | Op::Set | Op::Map | Op::Builtin(Builtin::ToString | Builtin::Ordinal) => {
                self.require_data(first, span)?
            }
            Op::Bottom | Op::Builtin(Builtin::Get) => self.require_lattice(expr.ty, span)?,
            Op::Below => expr.parts[0].ty = self.lattice_among(expr, span)?,
            Op::Join | Op::Meet => {
                expr.ty = self.lattice_among(expr, span)?;
                if matches!(expr.op, Op::Meet) {
                    self.require_meet(expr.ty, span, "this")?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The lattice in which `expr` is computed. Between a subtype with a lattice and a plain number, the subtype wins.
    fn lattice_among(&self, expr: &Expr, span: Span) -> Result<Type> {
        let own = if matches!(expr.op, Op::Below) { None } else { Some(expr.ty) };
        let ty = expr
            .parts
            .iter()
            .rev()
            .map(|part| part.ty)
            .chain(own)
            .find(|&ty| self.program.is_lattice(ty))
            .unwrap_or(expr.parts[0].ty);
        self.require_lattice(ty, span).map(|()| ty)
    }

    pub(super) fn require_meet(&self, ty: Type, span: Span, what: &str) -> Result<()> {
        if self.program.has_operation(ty, &|lattice| lattice.meet.is_some()) {
            return Ok(());
        }
        Err(Error::new(
            span,
            format!("{what} needs a `meet`, and the lattice `{}` has none", self.program.types.name(ty)),
        ))
    }
}

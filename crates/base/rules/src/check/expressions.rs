//! The types of expressions, from the top down. What is not known yet is left to unification.

use super::{Callee, Checker};
use crate::program::{Arithmetic, Builtin, Expr, Literal, Op};
use crate::syntax::{Kind, Term};
use crate::types::{BOOL, NUMBER, SYMBOL, Shape, Type};
use crate::{Error, Result, Span};

const ARITHMETIC: [(&str, Arithmetic); 14] = [
    ("-", Arithmetic::Subtract),
    ("*", Arithmetic::Multiply),
    ("/", Arithmetic::Divide),
    ("%", Arithmetic::Remainder),
    ("^", Arithmetic::Power),
    ("band", Arithmetic::BitAnd),
    ("bor", Arithmetic::BitOr),
    ("bxor", Arithmetic::BitXor),
    ("bshl", Arithmetic::ShiftLeft),
    ("bshr", Arithmetic::ShiftRight),
    ("bshru", Arithmetic::ShiftRightUnsigned),
    ("land", Arithmetic::And),
    ("lor", Arithmetic::Or),
    ("lxor", Arithmetic::Xor),
];

impl Checker<'_> {
    pub(super) fn fit(&mut self, found: Type, expected: Type, span: Span) -> Result<()> {
        let types = &mut self.program.types;
        if types.unify(found, expected) {
            return Ok(());
        }
        Err(Error::new(span, format!("expected `{}`, and found `{}`", types.name(expected), types.name(found))))
    }

    pub(super) fn expression(&mut self, term: &Term, expected: Type) -> Result<Expr> {
        let (parts, span) = (&term.parts[..], term.span);
        let found = match &term.kind {
            Kind::Number(number) => Op::Constant(number.cast_unsigned()).of([], NUMBER, span),
            Kind::Text(text) => Op::Constant(self.program.values.symbol(text)).of([], SYMBOL, span),
            Kind::Name(name) => self.name(name, span)?,
            Kind::Call(name) => self.call(name, term, expected)?,
            Kind::Apply => {
                let ty = self.program.types.unknown();
                let callee = self.expression(&parts[0], ty)?;
                self.apply(callee, &parts[1..], expected, span)?
            }
            Kind::Tag(_) | Kind::Tuple | Kind::Set | Kind::Map => {
                self.construct(term, expected, Checker::expression)?
            }
            Kind::Operator(sign) => self.operator(sign, term, expected)?,
            Kind::Cast(text) => {
                let ty = self.type_of(text)?;
                Expr { ty, ..self.expression(&parts[0], ty)? }
            }
            Kind::Aggregate(name) => self.aggregate(name, term, expected)?,
            Kind::If => self.typed(Op::If, term, &[BOOL, expected, expected], expected)?,
            Kind::Match => self.case(term, expected)?,
            Kind::Lambda(fields) => self.lambda(fields, &parts[0], expected, span)?,
        };
        self.fit(found.ty, expected, span)?;
        // A plain number takes on the subtype, and so the lattice, of its place.
        let is_plain = [NUMBER, SYMBOL].contains(&self.program.types.resolve(found.ty)) && found.slot().is_none();
        Ok(Expr { ty: if is_plain { expected } else { found.ty }, ..found })
    }

    fn name(&mut self, name: &str, span: Span) -> Result<Expr> {
        let slot = match (name, self.frame.find(name)) {
            (_, Some(slot)) => slot,
            ("true" | "false", _) => return Ok(Expr::truth(name == "true", span)),
            ("_", _) if self.frame.is_rule => self.frame.add(name, self.program.types.unknown(), span),
            _ if let Some(Callee::Function(index)) = self.callees.get(name, span) => {
                return Ok(Op::Closure(index).of([], self.signature(index), span));
            }
            _ => return Err(Error::new(span, format!("there is no variable `{name}`"))),
        };
        Ok(Expr { span, ..self.frame.read(slot) })
    }

    fn typed(&mut self, op: Op, term: &Term, parameters: &[Type], result: Type) -> Result<Expr> {
        Ok(op.of(self.arguments(&term.parts, parameters, term.span, Checker::expression)?, result, term.span))
    }

    pub(super) fn arguments(
        &mut self,
        terms: &[Term],
        types: &[Type],
        span: Span,
        check: Check<Self>,
    ) -> Result<Vec<Expr>> {
        if terms.len() != types.len() {
            let plural = if types.len() == 1 { "" } else { "s" };
            return Err(Error::new(
                span,
                format!("this takes {} argument{plural}, and gets {}", types.len(), terms.len()),
            ));
        }
        terms.iter().zip(types).map(|(term, &ty)| check(self, term, ty)).collect()
    }

    fn construct(&mut self, term: &Term, expected: Type, check: Check<Self>) -> Result<Expr> {
        let types = &mut self.program.types;
        let (first, second, count) = (types.unknown(), types.unknown(), term.parts.len());
        let (op, ty, parts) = match &term.kind {
            Kind::Tag(name) => {
                let (ty, tag) = self.tags.find(name, term.span, "tag")?;
                (Op::Tag(tag), ty, types.fields(ty, tag).to_vec())
            }
            Kind::Tuple => {
                let parts: Vec<Type> = (0..count).map(|_| types.unknown()).collect();
                (Op::Tuple, types.add(Shape::Tuple(parts.clone())), parts)
            }
            // An empty literal may as well be a map.
            Kind::Set if count == 0 => (Op::Set, first, Vec::new()),
            Kind::Set => (Op::Set, types.add(Shape::Set(first)), vec![first; count]),
            _ => (Op::Map, types.add(Shape::Map(first, second)), [first, second].repeat(count / 2)),
        };
        self.fit(ty, expected, term.span)?;
        Ok(op.of(self.arguments(&term.parts, &parts, term.span, check)?, ty, term.span))
    }

    fn case(&mut self, term: &Term, expected: Type) -> Result<Expr> {
        let subject = self.program.types.unknown();
        let mut parts = vec![self.expression(&term.parts[0], subject)?];
        for [pattern, guard, result] in term.parts[1..].as_chunks().0 {
            let outer = self.frame.visible.len();
            parts.extend([
                self.pattern(pattern, subject)?,
                self.expression(guard, BOOL)?,
                self.expression(result, expected)?,
            ]);
            self.frame.visible.truncate(outer);
        }
        Ok(Op::Match.of(parts, expected, term.span))
    }

    fn pattern(&mut self, term: &Term, expected: Type) -> Result<Expr> {
        match (&term.kind, term.parts.len()) {
            (Kind::Name(name), _) if name != "true" && name != "false" => {
                let slot = if name == "_" {
                    self.frame.add(name, expected, term.span)
                } else {
                    self.frame.declare(name, expected, term.span)
                };
                Ok(Op::Bind(slot).of([], expected, term.span))
            }
            (Kind::Tag(_) | Kind::Tuple, _) | (Kind::Set, 1) | (Kind::Map, 2) => {
                self.construct(term, expected, Checker::pattern)
            }
            _ => self.expression(term, expected),
        }
    }

    fn apply(&mut self, callee: Expr, arguments: &[Term], expected: Type, span: Span) -> Result<Expr> {
        let parameters: Vec<Type> = arguments.iter().map(|_| self.program.types.unknown()).collect();
        let needed = self.program.types.add(Shape::Function(parameters.clone(), expected));
        self.fit(callee.ty, needed, callee.span)?;
        Ok(Op::Apply.of(
            [vec![callee], self.arguments(arguments, &parameters, span, Checker::expression)?].concat(),
            expected,
            span,
        ))
    }

    fn call(&mut self, name: &str, term: &Term, expected: Type) -> Result<Expr> {
        if let Some(slot) = self.frame.find(name)
            && !self.frame.is_rule
        {
            return self.apply(Expr { span: term.span, ..self.frame.read(slot) }, &term.parts, expected, term.span);
        }
        match self.callees.get(name, term.span) {
            Some(Callee::Relation(_)) => {
                Err(Error::new(term.span, format!("`{name}` is a relation, and has no value")))
            }
            Some(Callee::Function(index)) => {
                let function = &self.program.functions[index];
                let parameters: Vec<Type> = function.parameters.iter().map(|it| it.ty).collect();
                self.typed(Op::Call(index), term, &parameters, function.body.ty)
            }
            None => self.builtin(name, term, expected),
        }
    }

    fn builtin(&mut self, name: &str, term: &Term, expected: Type) -> Result<Expr> {
        let types = &mut self.program.types;
        let (any, count) = (types.unknown(), term.parts.len());
        let (builtin, parameters, result) = match name {
            "cat" => (Builtin::Cat, vec![SYMBOL; count], SYMBOL),
            "strlen" => (Builtin::Length, vec![SYMBOL], NUMBER),
            "substr" => (Builtin::Substring, vec![SYMBOL, NUMBER, NUMBER], SYMBOL),
            "ord" => (Builtin::Ordinal, vec![any], NUMBER),
            "to_number" => (Builtin::ToNumber, vec![any], NUMBER),
            "to_string" => (Builtin::ToString, vec![any], SYMBOL),
            "contains" => (Builtin::Contains, vec![SYMBOL; 2], BOOL),
            "match" => (Builtin::Matches, vec![SYMBOL; 2], BOOL),
            "min" => (Builtin::Least, vec![expected; count.max(2)], expected),
            "max" => (Builtin::Greatest, vec![expected; count.max(2)], expected),
            "size" => (Builtin::Size, vec![any], NUMBER),
            "get" => (Builtin::Get, vec![types.add(Shape::Map(any, expected)), any], expected),
            "fold" => {
                let step = types.add(Shape::Function(vec![expected, any], expected));
                (Builtin::Fold, vec![types.add(Shape::Set(any)), expected, step], expected)
            }
            "range" if self.frame.is_rule => {
                let of = self.typed(Op::Builtin(Builtin::Range), term, &vec![NUMBER; count.clamp(2, 3)], NUMBER)?;
                let item = self.frame.add("", NUMBER, term.span);
                self.frame.literals.push(Literal::Each { item, value: None, of });
                return Ok(self.frame.read(item));
            }
            "join" => return self.typed(Op::Join, term, &[expected; 2], expected),
            "meet" => return self.typed(Op::Meet, term, &[expected; 2], expected),
            "bottom" => return self.typed(Op::Bottom, term, &[], expected),
            "autoinc" | "to_float" | "to_unsigned" => return Err(Error::unsupported(term.span, &format!("`{name}`"))),
            _ => {
                return self
                    .callees
                    .find(name, term.span, "relation or function")
                    .map(|_| Expr::truth(false, term.span));
            }
        };
        self.typed(Op::Builtin(builtin), term, &parameters, result)
    }

    fn operator(&mut self, sign: &str, term: &Term, expected: Type) -> Result<Expr> {
        let (span, any, is_exact) = (term.span, self.program.types.unknown(), self.frame.is_exact);
        let arithmetic = |operator| Op::Arithmetic { operator, is_exact };
        let constant = |number: i32| Op::Constant(number.cast_unsigned()).of([], NUMBER, span);
        if let [operand] = &term.parts[..] {
            let operand = self.expression(operand, if sign == "!" { BOOL } else { NUMBER })?;
            return Ok(match sign {
                "!" => Expr { span, ..operand.negated() },
                "-" => arithmetic(Arithmetic::Subtract).of([constant(0), operand], NUMBER, span),
                "bnot" => arithmetic(Arithmetic::BitXor).of([constant(-1), operand], NUMBER, span),
                _ => arithmetic(Arithmetic::Xor).of([constant(1), operand], NUMBER, span),
            });
        }
        let whole = match sign {
            "&&" | "||" => {
                let parts = self.arguments(&term.parts, &vec![BOOL; term.parts.len()], span, Checker::expression)?;
                parts
                    .into_iter()
                    .reduce(if sign == "&&" { Expr::and } else { Expr::or })
                    .unwrap_or(Expr::truth(true, span))
            }
            "+" => self.typed(arithmetic(Arithmetic::Add), term, &[expected; 2], expected)?,
            "=" | "!=" => self.typed(Op::Equal, term, &[any; 2], BOOL)?,
            "<:" => self.typed(Op::Below, term, &[any; 2], BOOL)?,
            "in" => {
                let set = self.program.types.add(Shape::Set(any));
                self.typed(Op::In, term, &[any, set], BOOL)?
            }
            _ if let Some(&(_, operator)) = ARITHMETIC.iter().find(|(known, _)| *known == sign) => {
                self.typed(arithmetic(operator), term, &[NUMBER; 2], NUMBER)?
            }
            _ => {
                let mut less = self.typed(Op::Less, term, &[any; 2], BOOL)?;
                less.parts.rotate_left(usize::from(sign == ">" || sign == "<="));
                less
            }
        };
        Ok(Expr { span, ..if matches!(sign, "!=" | "<=" | ">=") { whole.negated() } else { whole } })
    }
}

/// Checks a term as an expression, or as a pattern.
type Check<C> = fn(&mut C, &Term, Type) -> Result<Expr>;

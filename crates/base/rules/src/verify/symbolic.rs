//! Partial evaluation: it takes tuples, tags, patterns and calls away, and leaves a formula over integers and sets.

use super::formula::{BOOL, Formula, INT, SET, Term, as_integer, integer};
use super::partial::Partial;
use crate::program::{Arithmetic, Builtin, Expr, Op, Program};
use crate::types::{Shape, Type};

/// Beyond these, calls count as unknown.
const MOST_CALLS: usize = 20_000;
const LARGEST_FORMULA: usize = 100_000;

pub struct Evaluator<'p> {
    program: &'p Program,
    pub formula: Formula,
    frame: Vec<Partial>,
    /// When evaluation gets here, and when it has failed so far.
    path: Term,
    failure: Term,
    calls: usize,
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program) -> Evaluator<'p> {
        Evaluator {
            program,
            formula: Formula::default(),
            frame: Vec::new(),
            path: "true".to_owned(),
            failure: "false".to_owned(),
            calls: 0,
        }
    }

    /// Unknown values of the variables, and when the claim is false or fails for them.
    pub fn deny(&mut self, variables: &[(String, Type)], claim: &Expr) -> (Vec<Partial>, Term) {
        let unknowns: Vec<Partial> = variables.iter().map(|&(_, ty)| self.unknown(ty)).collect();
        self.frame = [&unknowns[..], &[Partial::Opaque]].concat();
        let holds = self.term(claim, BOOL);
        (unknowns, self.formula.choose(BOOL, &holds, &self.failure, "true"))
    }

    fn unknown(&mut self, ty: Type) -> Partial {
        Partial::unknown(&mut self.formula, &self.program.types, ty)
    }

    fn unknown_or_failure(&mut self, ty: Type) -> Partial {
        let fails = self.formula.unknown(BOOL);
        self.fail_if(&fails);
        self.unknown(ty)
    }

    fn fail_if(&mut self, condition: &str) {
        let here = self.formula.and(&self.path, condition);
        self.failure = self.formula.or(&self.failure, &here);
    }

    fn under<T>(&mut self, condition: &str, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.formula.and(&self.path, condition);
        let outer = std::mem::replace(&mut self.path, inner);
        let result = evaluate(self);
        self.path = outer;
        result
    }

    fn term(&mut self, expr: &Expr, sort: &str) -> Term {
        self.value(expr).term(&mut self.formula, sort)
    }

    fn value(&mut self, expr: &Expr) -> Partial {
        let (types, ty) = (&self.program.types, expr.ty);
        match expr.op {
            Op::If => return self.branch(expr),
            Op::Match => {
                let subject = self.value(&expr.parts[0]);
                return self.arms(&subject, expr.parts[1..].as_chunks().0).unwrap_or(Partial::Opaque);
            }
            _ => {}
        }
        let parts: Vec<Partial> = expr.parts.iter().map(|part| self.value(part)).collect();
        match (expr.op, &parts[..], types.shape(ty)) {
            (Op::Constant(word), _, Shape::Bool) => Partial::Bool((word != 0).to_string()),
            (Op::Constant(word), _, Shape::Symbol) => Partial::Symbol(word.to_string()),
            (Op::Constant(word), ..) => Partial::Number(integer(word.cast_signed())),
            (Op::Variable(slot), ..) => self.frame[slot].clone(),
            (Op::Tuple, ..) => Partial::Tuple(parts),
            (Op::Tag(tag), _, Shape::Tagged { variants, .. }) => Partial::Tagged(
                tag.to_string(),
                (0..variants.len()).map(|at| (at == tag as usize).then(|| Partial::Tuple(parts.clone()))).collect(),
            ),
            (Op::Set, ..) => self.set(ty, &parts),
            (Op::Arithmetic { operator, .. }, [a, b], _) => self.arithmetic(operator, a, b, ty),
            (Op::Equal, [a, b], _) => Partial::Bool(Partial::equal(&mut self.formula, a, b)),
            (Op::Less, [Partial::Number(a), Partial::Number(b)], _) => {
                Partial::Bool(match as_integer(a).zip(as_integer(b)) {
                    Some((a, b)) => (a < b).to_string(),
                    None => self.formula.name(BOOL, format!("(< {a} {b})")),
                })
            }
            (Op::Not, [Partial::Bool(a)], _) => Partial::Bool(self.formula.not(a)),
            (Op::In, [Partial::Number(item) | Partial::Symbol(item), Partial::Set(set)], _) => {
                Partial::Bool(self.formula.name(BOOL, format!("(select {set} {item})")))
            }
            (Op::Call(function), ..) => self.call(function, Vec::new(), &parts),
            (Op::Closure(function), ..) => Partial::Closure(function, self.frame.clone()),
            (Op::Apply, [Partial::Closure(function, frame), arguments @ ..], _) => {
                self.call(*function, frame.clone(), arguments)
            }
            // A fold does not fail if none of its steps does.
            (Op::Builtin(Builtin::Fold), [_, _, Partial::Closure(step, frame)], _) => {
                let arguments = [self.unknown(ty), self.unknown(types.parts(expr.parts[0].ty)[0])];
                self.call(*step, frame.clone(), &arguments);
                self.unknown(ty)
            }
            (Op::Below, [a, b], _) => Partial::Bool(self.is_below(expr.parts[0].ty, a, b)),
            (op @ (Op::Join | Op::Meet | Op::Bottom | Op::Normalize), ..) => self.operate(op, ty, &parts),
            (Op::Apply | Op::External(_) | Op::Builtin(Builtin::Fold | Builtin::ToNumber | Builtin::Matches), ..) => {
                self.unknown_or_failure(ty)
            }
            _ => self.unknown(ty),
        }
    }

    fn branch(&mut self, expr: &Expr) -> Partial {
        let condition = self.term(&expr.parts[0], BOOL);
        if let Ok(holds) = condition.parse::<bool>() {
            return self.value(&expr.parts[if holds { 1 } else { 2 }]);
        }
        let opposite = self.formula.not(&condition);
        let (then, otherwise) = (
            self.under(&condition, |it| it.value(&expr.parts[1])),
            self.under(&opposite, |it| it.value(&expr.parts[2])),
        );
        Partial::choose(&mut self.formula, &condition, &then, &otherwise)
    }

    /// The value of a `match`, or `None` if no arm can match.
    fn arms(&mut self, subject: &Partial, arms: &[[Expr; 3]]) -> Option<Partial> {
        let Some(([pattern, guard, result], rest)) = arms.split_first() else {
            self.fail_if("true");
            return None;
        };
        let matches = self.matches(pattern, subject);
        if matches == "false" {
            return self.arms(subject, rest);
        }
        let allows = self.under(&matches, |it| it.term(guard, BOOL));
        let taken = self.formula.and(&matches, &allows);
        let (then, passed) = (self.under(&taken, |it| it.value(result)), self.formula.not(&taken));
        let otherwise = (taken != "true").then(|| self.under(&passed, |it| it.arms(subject, rest))).flatten();
        Some(otherwise.map_or(then.clone(), |otherwise| Partial::choose(&mut self.formula, &taken, &then, &otherwise)))
    }

    fn matches(&mut self, pattern: &Expr, value: &Partial) -> Term {
        let (mut all, fields) = match (pattern.op, value) {
            (Op::Bind(slot), _) => {
                self.frame[slot] = value.clone();
                return "true".to_owned();
            }
            (Op::Tuple, _) => ("true".to_owned(), value.clone()),
            (Op::Tag(tag), Partial::Tagged(actual, variants)) => match &variants[tag as usize] {
                Some(fields) => (self.formula.equal(actual, &tag.to_string()), fields.clone()),
                None => return "false".to_owned(),
            },
            _ if pattern.is_destructurable() => (self.formula.unknown(BOOL), Partial::Opaque),
            _ => {
                let expected = self.value(pattern);
                return Partial::equal(&mut self.formula, &expected, value);
            }
        };
        for (at, part) in pattern.parts.iter().enumerate() {
            let next = self.matches(part, &fields.part(at));
            all = self.formula.and(&all, &next);
        }
        all
    }

    fn call(&mut self, function: usize, mut frame: Vec<Partial>, arguments: &[Partial]) -> Partial {
        let function = &self.program.functions[function];
        self.calls += 1;
        if self.calls > MOST_CALLS || self.formula.size() > LARGEST_FORMULA {
            return self.unknown_or_failure(function.body.ty);
        }
        frame.resize(function.slots, Partial::Opaque);
        for (slot, argument) in function.parameters.iter().filter_map(Expr::slot).zip(arguments) {
            frame[slot] = argument.clone();
        }
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = self.value(&function.body);
        self.frame = outer;
        result
    }

    fn arithmetic(&mut self, operator: Arithmetic, a: &Partial, b: &Partial, ty: Type) -> Partial {
        let (a, b) = (a.term(&mut self.formula, INT), b.term(&mut self.formula, INT));
        if let Some(Ok(result)) =
            as_integer(&a).zip(as_integer(&b)).map(|(a, b)| crate::eval::arithmetic(operator, a, b, true))
        {
            return Partial::Number(integer(result));
        }
        let text = match operator {
            Arithmetic::Add => format!("(+ {a} {b})"),
            Arithmetic::Subtract => format!("(- {a} {b})"),
            Arithmetic::Multiply => format!("(* {a} {b})"),
            Arithmetic::Min => format!("(ite (< {a} {b}) {a} {b})"),
            Arithmetic::Max => format!("(ite (< {a} {b}) {b} {a})"),
            // The language's division rounds towards zero, unlike that of SMT-LIB.
            Arithmetic::Divide | Arithmetic::Remainder => {
                let (is_zero, name) =
                    (self.formula.equal(&b, "0"), if operator == Arithmetic::Divide { "div" } else { "mod" });
                self.fail_if(&is_zero);
                format!("(ite (< {a} 0) (- ({name} (- {a}) {b})) ({name} {a} {b}))")
            }
            _ => return self.unknown(ty),
        };
        Partial::Number(self.formula.name(INT, text))
    }

    fn set(&mut self, ty: Type, items: &[Partial]) -> Partial {
        let &Shape::Set(item) = self.program.types.shape(ty) else { return Partial::Opaque };
        if !matches!(self.program.types.shape(item), Shape::Number | Shape::Symbol) {
            return Partial::Opaque;
        }
        let text = items.iter().fold(format!("((as const {SET}) false)"), |set, item| {
            format!("(store {set} {} true)", item.term(&mut self.formula, INT))
        });
        Partial::Set(self.formula.name(SET, text))
    }

    fn is_below(&mut self, ty: Type, a: &Partial, b: &Partial) -> Term {
        let operands = [a.clone(), b.clone()];
        match self.program.types.shape(ty) {
            _ if let Some(lattice) = self.program.user_lattice(ty) => {
                self.call(lattice.below, Vec::new(), &operands).term(&mut self.formula, BOOL)
            }
            Shape::Tuple(parts) => parts.iter().enumerate().fold("true".to_owned(), |all, (at, &ty)| {
                let next = self.is_below(ty, &a.part(at), &b.part(at));
                self.formula.and(&all, &next)
            }),
            _ => {
                let join = self.operate(Op::Join, ty, &operands);
                Partial::equal(&mut self.formula, &join, b)
            }
        }
    }

    /// A join, a meet, the bottom or a normal form.
    fn operate(&mut self, op: Op, ty: Type, operands: &[Partial]) -> Partial {
        if let Some(lattice) = self.program.user_lattice(ty) {
            let first = match op {
                Op::Join => Some(lattice.join),
                Op::Meet => lattice.meet,
                Op::Bottom => Some(lattice.bottom),
                _ => None,
            };
            let steps = first.into_iter().chain(lattice.normalize);
            return steps
                .fold(operands.to_vec(), |arguments, step| vec![self.call(step, Vec::new(), &arguments)])
                .swap_remove(0);
        }
        let connective = if let Op::Join = op { "or" } else { "and" };
        match (self.program.types.shape(ty), operands) {
            (Shape::Tuple(parts), _) => {
                let part = |(at, &ty)| {
                    self.operate(op, ty, &operands.iter().map(|operand| operand.part(at)).collect::<Vec<_>>())
                };
                Partial::Tuple(parts.iter().enumerate().map(part).collect())
            }
            (Shape::Bool, []) => Partial::Bool("false".to_owned()),
            (_, []) => self.set(ty, &[]),
            (_, [normal]) => normal.clone(),
            (_, [Partial::Bool(a), Partial::Bool(b)]) => {
                Partial::Bool(self.formula.name(BOOL, format!("({connective} {a} {b})")))
            }
            (_, [Partial::Set(a), Partial::Set(b)]) => {
                Partial::Set(self.formula.name(SET, format!("((_ map {connective}) {a} {b})")))
            }
            _ => Partial::Opaque,
        }
    }
}

//! Operators, and what a branch shows about the value that it tests.

use pellucid_ir::{BinaryOp, Constant, Function, Key, Name, Op, Test, UnaryOp, Value};

use super::Generator;
use crate::heap::Text;
use crate::network::Term;
use crate::solver::{Place, Rule};
use crate::token::{Class, Filter, Token};

impl Generator<'_, '_> {
    pub(super) fn unary(&mut self, place: Place, operator: UnaryOp, operand: Value) -> Term {
        match operator {
            UnaryOp::Not | UnaryOp::IsNullish => Token::BOOLEAN,
            UnaryOp::TypeOf => Token::STRING,
            UnaryOp::Plus | UnaryOp::Negate => {
                self.solver.convert(place, operand, None);
                Token::NUMBER
            }
            UnaryOp::BitNot | UnaryOp::ToNumeric | UnaryOp::Increment | UnaryOp::Decrement => Token::NUMBER,
        }
        .into()
    }

    pub(super) fn binary(&mut self, place: Place, operator: BinaryOp, operands: [Value; 2]) -> Term {
        use BinaryOp::*;
        let result = match operator {
            Add => {
                let is_string = |term| matches!(term, Term::One(token) if token.is(Filter::STRINGS));
                if operands.iter().any(|&operand| is_string(self.term(operand))) {
                    return self.concatenate(place, &operands);
                }
                let sum = self.solver.network.node();
                for operand in operands {
                    self.solver.convert(place, operand, Some(sum));
                }
                return sum.into();
            }
            Equal | NotEqual | StrictEqual | StrictNotEqual | InstanceOf => return Token::BOOLEAN.into(),
            ShiftLeft | ShiftRight | ShiftRightUnsigned | BitAnd | BitOr | BitXor => return Token::NUMBER.into(),
            Less | LessOrEqual | Greater | GreaterOrEqual => Token::BOOLEAN,
            Subtract | Multiply | Divide | Remainder | Power => Token::NUMBER,
        };
        for operand in operands {
            self.solver.convert(place, operand, None);
        }
        result.into()
    }

    /// Exact where every part is, as a key is in the frame made for it.
    pub(super) fn concatenate(&mut self, place: Place, parts: &[Value]) -> Term {
        const LONGEST_KEY: usize = 100;
        let exact = |&part: &Value| match self.term(part) {
            Term::One(token) if let Some(Text::Exact(text)) = self.solver.heap.text(token) => Some(text.as_str()),
            _ => None,
        };
        let texts: Option<Vec<&str>> = parts.iter().map(exact).collect();
        match texts.filter(|texts| texts.iter().map(|text| text.len()).sum::<usize>() <= LONGEST_KEY) {
            Some(texts) => self.solver.string(Name::new(&texts.concat())).into(),
            None => {
                for &part in parts.iter() {
                    self.solver.convert(place, part, None);
                }
                let plan = self.plan.clone();
                let string =
                    if plan.composed_keys.contains(&place.value) { self.pattern(parts) } else { Token::STRING };
                // Where every key has a frame of its own, the base frame must not make up a further one.
                let variable = parts.iter().map(|&part| self.term(part)).find(|part| !matches!(part, Term::One(_)));
                match variable {
                    Some(variable) if !plan.splits.is_empty() => {
                        self.solver.derive(variable, |into| Rule::Stringify { string, into })
                    }
                    _ => string.into(),
                }
            }
        }
    }

    /// What the string domain keeps of a key such as `'parse' + type`.
    fn pattern(&mut self, parts: &[Value]) -> Token {
        let (function, strings) = (self.function, self.solver.strings);
        let mut pattern = strings.of("");
        let mut pending: Vec<Value> = parts.iter().rev().copied().collect();
        while let Some(part) = pending.pop() {
            match *function.op(part) {
                Op::Constant(Constant::String(text)) => pattern = pattern.concat(&strings.of(text.as_str())),
                Op::Binary(BinaryOp::Add, left, right)
                    if matches!(function.op(left), Op::Constant(Constant::String(_))) =>
                {
                    pending.extend([right, left]);
                }
                _ => pattern = pattern.concat(&strings.any()),
            }
        }
        if pattern.is_any() {
            return Token::STRING;
        }
        self.solver.heap.patterns.push(pattern);
        self.solver.heap.text_token(Text::Pattern(self.solver.heap.patterns.len() - 1))
    }

    pub(super) fn narrow(&mut self, value: Value, test: Test, holds: bool) -> Term {
        let term = self.term(value);
        match test {
            Test::Predicate(call) if is_array_test(self.function, call) => {
                self.solver.derive(term, |into| Rule::IsArray { holds, into })
            }
            Test::StrictEquals(other) if !holds => match self.function.op(other) {
                Op::Constant(Constant::Null) => self.solver.network.filter(term, !Filter::of(Token::NULL)),
                Op::Constant(Constant::Undefined) => self.solver.network.filter(term, !Filter::of(Token::UNDEFINED)),
                _ => term,
            },
            _ => self.solver.network.filter(term, passing(test, holds)),
        }
    }
}

/// Whether `call` is `Array.isArray(...)`.
fn is_array_test(function: &Function, call: Value) -> bool {
    let Op::Call(call) = function.op(call) else { return false };
    let Op::Get { object, key: Key::Named(method), .. } = *function.op(call.callee) else { return false };
    method.as_str() == "isArray"
        && matches!(function.op(object), Op::ReadGlobal { name, .. } if name.as_str() == "Array")
}

/// The tokens for which `test` can give `holds`.
fn passing(test: Test, holds: bool) -> Filter {
    let (can_hold, must_hold) = match test {
        Test::Truthy => (!Filter::NULLISH, Filter::HEAP | Filter::SYMBOLS),
        Test::Nullish => (Filter::NULLISH, Filter::NULLISH),
        Test::InstanceOf(_) | Test::Has(_) if holds => return Filter::HEAP | Filter::OPAQUE,
        Test::TypeOf(name) => {
            let kinds = match name.as_str() {
                "undefined" => Filter::of(Token::UNDEFINED),
                "boolean" => Filter::of(Token::BOOLEAN),
                // Arithmetic is taken to give numbers, though it may give bigints.
                "number" | "bigint" if holds => Filter::of(Token::NUMBER) | Filter::of(Token::BIGINT),
                "number" => Filter::of(Token::NUMBER),
                "string" => Filter::STRINGS,
                "symbol" => Filter::SYMBOLS,
                "function" => Filter::FUNCTIONS,
                "object" => Filter::class(Class::Object) | Filter::of(Token::NULL),
                _ => return Filter::ALL,
            };
            (kinds, kinds)
        }
        _ => return Filter::ALL,
    };
    if holds { can_hold | Filter::OPAQUE } else { !must_hold }
}

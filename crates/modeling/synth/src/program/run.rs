//! What each operation means. It is JavaScript's meaning, or else [`Stop::Stuck`].

use super::machine::type_error;
use super::{Node, Op, Run, Stop};
use crate::value::{Class, Object, Value};

/// `b` means nothing to an operation with one part.
pub fn arithmetic(op: Op, a: f64, b: f64) -> f64 {
    let min = |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { std::cmp::min_by(a, b, f64::total_cmp) };
    let max = |a: f64, b: f64| -min(-a, -b);
    match op {
        Op::Floor => a.floor(),
        Op::Trunc => a.trunc(),
        Op::Abs => a.abs(),
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => a / b,
        Op::Remainder => a % b,
        Op::Min => min(a, b),
        Op::Max => max(a, b),
        Op::Wrap if a < 0.0 => b + a,
        Op::Wrap => a,
        Op::Clamp if a < 0.0 => max(b + a, 0.0),
        Op::Clamp => min(a, b),
        _ => f64::NAN,
    }
}

impl Run<'_> {
    /// Runs the body of a function.
    pub fn finish(&mut self, body: &Node) -> Stop {
        match self.evaluate(body) {
            Ok(_) => Stop::Return(Value::Undefined),
            Err(Stop::Break) => Stop::Stuck,
            Err(stop) => stop,
        }
    }

    /// A statement gives `undefined`.
    #[inline]
    pub fn evaluate(&mut self, node: &Node) -> Result<Value, Stop> {
        match node.op {
            Op::Constant(value) => Ok(value),
            Op::Variable(variable) => Ok(self.variable(variable)),
            _ => self.operate(node),
        }
    }

    fn operate(&mut self, node: &Node) -> Result<Value, Stop> {
        let parts = &node.parts[..];
        match node.op {
            Op::Open(index) => return self.evaluate(self.fills.get(index).ok_or(Stop::Stuck)?),
            Op::ArgumentCount => return Ok(self.case.input.arguments.len().into()),
            Op::Block => {
                for part in parts.iter() {
                    self.evaluate(part)?;
                }
            }
            Op::If | Op::Choice => {
                let branch = if self.evaluate(&parts[0])?.is_truthy() { 1 } else { 2 };
                return self.evaluate(&parts[branch]);
            }
            Op::And | Op::Or | Op::Coalesce => {
                let first = self.evaluate(&parts[0])?;
                let goes_on = if node.op == Op::Coalesce {
                    first.is_nullish()
                } else {
                    first.is_truthy() == (node.op == Op::And)
                };
                return if goes_on { self.evaluate(&parts[1]) } else { Ok(first) };
            }
            Op::For { .. } | Op::ForOf(_) => match self.repeat(node) {
                Ok(()) | Err(Stop::Break) => {}
                Err(stop) => return Err(stop),
            },
            Op::Assign(variable) => {
                let value = self.evaluate(&parts[0])?;
                self.assign(variable, value);
            }
            Op::Break => return Err(Stop::Break),
            Op::Throw(class, _) => return Err(Stop::Throw(class)),
            Op::Array | Op::Object | Op::Call => return self.apply_to_all(node),
            op => {
                let mut part =
                    |position: usize| parts.get(position).map_or(Ok(Value::Undefined), |part| self.evaluate(part));
                let values = [part(0)?, part(1)?, part(2)?];
                return self.apply(op, values);
            }
        }
        Ok(Value::Undefined)
    }

    fn repeat(&mut self, node: &Node) -> Result<(), Stop> {
        let first = self.evaluate(&node.parts[0])?;
        match node.op {
            Op::For { index, stride } => {
                self.assign(index, first);
                loop {
                    let (at, bound) =
                        (self.variable(index).number().ok_or(Stop::Stuck)?, self.evaluate(&node.parts[1])?);
                    let bound = self.to_number(bound)?;
                    let goes_on = if stride > 0 { at < bound } else { at >= bound };
                    if !goes_on {
                        return Ok(());
                    }
                    self.count_round()?;
                    self.evaluate(&node.parts[2])?;
                    self.assign(index, Value::Number(at + f64::from(stride)));
                }
            }
            _ => {
                let array = first.object().filter(|&id| self.object(id).kind == Class::Array);
                let array =
                    array.ok_or_else(|| if self.string(first).is_some() { Stop::Stuck } else { type_error() })?;
                for position in 0.. {
                    let Some(item) = self.object(array).items.get(position) else { break };
                    self.assign(node.op.assigned().unwrap_or_default(), item.or_undefined());
                    self.count_round()?;
                    self.evaluate(&node.parts[1])?;
                }
                Ok(())
            }
        }
    }

    fn apply_to_all(&mut self, node: &Node) -> Result<Value, Stop> {
        let start = self.machine.stack.len();
        for part in &node.parts {
            let value = self.evaluate(part)?;
            self.machine.stack.push(value);
        }
        if node.op == Op::Call {
            return self.call(start);
        }
        let id = self.allocate(if node.op == Op::Array { Class::Array } else { Class::Object });
        let mut stack = std::mem::take(&mut self.machine.stack);
        match node.op {
            Op::Array => self.object_mut(id).items.extend(&stack[start..]),
            _ => {
                for pair in stack[start..].chunks(2) {
                    self.set(Value::Object(id), pair[0], pair[1])?;
                }
            }
        }
        stack.truncate(start);
        self.machine.stack = stack;
        Ok(Value::Object(id))
    }

    fn apply(&mut self, op: Op, [a, b, c]: [Value; 3]) -> Result<Value, Stop> {
        let class = |value: Value| value.object().map(|id| self.object(id).kind);
        let is_text = |value| matches!(value, Value::String(_) | Value::Built(_) | Value::Object(_));
        let is_same = |a, b| self.string(a).zip(self.string(b)).map_or(a == b, |(a, b)| a == b);
        let truth = match op {
            Op::Get => return Ok(self.get(a, b)?.or_undefined()),
            Op::Not => !a.is_truthy(),
            Op::IsNullish => a.is_nullish(),
            Op::IsArray => class(a) == Some(Class::Array),
            Op::IsType(name) => name == self.type_of(a),
            Op::Equal if a.number().is_some() => a.equals(b),
            Op::Equal | Op::Same => is_same(a, b),
            Op::Less | Op::AtMost => {
                let order = if is_text(a) && is_text(b) {
                    Some(self.to_text(a)?.encode_utf16().cmp(self.to_text(b)?.encode_utf16()))
                } else {
                    self.to_number(a)?.partial_cmp(&self.to_number(b)?)
                };
                order.is_some_and(|order| order.is_lt() || op == Op::AtMost && order.is_eq())
            }
            Op::Has if a.object().is_none() => return Err(type_error()),
            Op::Has | Op::HasOwn => self.get(a, b)? != Value::Missing,
            Op::Includes => {
                if class(a) != Some(Class::Array) {
                    return Err(Stop::Stuck);
                }
                let items = &self.object(a.object().ok_or(Stop::Stuck)?).items;
                items.iter().any(|&item| is_same(item.or_undefined(), b) || item.equals(b))
            }
            Op::Add if is_text(a) || is_text(b) => return self.concatenate(a, b),
            Op::Wrap | Op::Clamp if a.number().is_none() || b.number().is_none() => return Err(Stop::Stuck),
            _ => return self.act(op, [a, b, c]),
        };
        Ok(Value::Boolean(truth))
    }

    fn act(&mut self, op: Op, [a, b, c]: [Value; 3]) -> Result<Value, Stop> {
        match op {
            Op::Keys => return self.keys(a),
            Op::NewArray => {
                let array = Value::Object(self.allocate(Class::Array));
                return self.set(array, "length".into(), a).map(|()| array);
            }
            Op::Ensure => {
                if self.get(a, b)?.or_undefined().is_nullish() {
                    let array = Value::Object(self.allocate(Class::Array));
                    self.set(a, b, array)?;
                }
                return self.get(a, b);
            }
            Op::Set => self.set(a, b, c)?,
            Op::Delete => self.set(a, b, Value::Missing)?,
            Op::Push => self.own_items(a)?.push(b),
            Op::Unshift => self.own_items(a)?.insert(0, b),
            Op::Skip => self.own_items(a)?.push(Value::Missing),
            Op::Return => return Err(Stop::Return(a)),
            _ => return Ok(arithmetic(op, self.to_number(a)?, self.to_number(b)?).into()),
        }
        Ok(Value::Undefined)
    }

    fn keys(&mut self, of: Value) -> Result<Value, Stop> {
        let Object { items, fields, .. } =
            self.object(of.object().ok_or_else(|| if of.is_nullish() { type_error() } else { Stop::Stuck })?);
        let indexes = (0..items.len()).filter(|&index| items[index] != Value::Missing).map(Value::from);
        let mut keys: Vec<Value> = indexes.chain(fields.iter().map(|field| field.0)).collect();
        keys.sort_by_key(|key| key.index().unwrap_or(usize::MAX));
        let keys = keys.into_iter().map(|key| Ok(Value::from(&*self.to_text(key)?))).collect::<Result<Vec<_>, _>>()?;
        let id = self.allocate(Class::Array);
        self.object_mut(id).items.extend(keys);
        Ok(Value::Object(id))
    }

    fn type_of(&self, value: Value) -> &'static str {
        match value {
            Value::Undefined | Value::Missing => "undefined",
            Value::Boolean(_) => "boolean",
            Value::Number(_) => "number",
            Value::String(_) | Value::Built(_) => "string",
            Value::Object(id) if self.object(id).kind == Class::Function => "function",
            Value::Object(_) | Value::Null => "object",
        }
    }
}

//! The state of the interpreter: a heap that copies the objects of a case only to change them, strings, and effects.

use std::borrow::Cow;
use std::ops::Range;

use pellucid_domains::Number;
use ustr::{Ustr, existing_ustr};

use super::Node;
use crate::case::{Action, Case};
use crate::value::{Class, Object, Value, numeric_key};

const MOST_ROUNDS: u32 = 1500;
const LARGEST: usize = 256;
const LONGEST_TEXT: usize = 2000;

/// Why evaluation does not go on.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    Break,
    Return(Value),
    Throw(Ustr),
    /// The program has run too long, or has done what the interpreter does not follow. No model may rely on that.
    Stuck,
}

/// The interpreter. Its buffers serve one run after another, so that a run allocates nothing.
#[derive(Default)]
pub struct Machine {
    pub(super) variables: Vec<Value>,
    heap: Vec<Object>,
    /// For each object, whether `heap` has it, and how often it has been called.
    states: Vec<(bool, usize)>,
    text: String,
    texts: Vec<Range<usize>>,
    effects: Vec<(Action, Range<usize>)>,
    operands: Vec<Value>,
    pub(super) stack: Vec<Value>,
}

pub struct Run<'r> {
    pub case: &'r Case,
    pub(super) fills: &'r [Node],
    pub(super) machine: &'r mut Machine,
    rounds: u32,
}

impl Machine {
    pub fn start<'r>(&'r mut self, case: &'r Case, fills: &'r [Node]) -> Run<'r> {
        self.variables.clone_from(&case.bindings);
        self.states.clear();
        self.states.resize(case.objects.len(), (false, 0));
        self.text.clear();
        self.texts.clear();
        self.effects.clear();
        self.operands.clear();
        self.stack.clear();
        Run { case, fills, machine: self, rounds: 0 }
    }
}

pub(super) fn type_error() -> Stop {
    Stop::Throw("TypeError".into())
}

impl Run<'_> {
    pub fn variable(&self, variable: usize) -> Value {
        self.machine.variables.get(variable).copied().unwrap_or(Value::Undefined)
    }

    pub fn assign(&mut self, variable: usize, value: Value) {
        let variables = &mut self.machine.variables;
        if variables.len() <= variable {
            variables.resize(variable + 8, Value::Undefined);
        }
        variables[variable] = value;
    }

    pub(super) fn count_round(&mut self) -> Result<(), Stop> {
        self.rounds += 1;
        if self.rounds > MOST_ROUNDS { Err(Stop::Stuck) } else { Ok(()) }
    }

    pub fn object(&self, id: usize) -> &Object {
        if self.machine.states[id].0 { &self.machine.heap[id] } else { &self.case.objects[id] }
    }

    pub(super) fn object_mut(&mut self, id: usize) -> &mut Object {
        let Machine { heap, states, .. } = &mut *self.machine;
        if heap.len() <= id {
            heap.resize_with(id + 1, Object::default);
        }
        let object = &mut heap[id];
        if !std::mem::replace(&mut states[id].0, true) {
            let original = self.case.objects.get(id);
            object.kind = original.map_or(Class::Object, |original| original.kind);
            object.items.clear();
            object.fields.clear();
            object.items.extend(original.iter().flat_map(|original| &original.items));
            object.fields.extend(original.iter().flat_map(|original| &original.fields));
        }
        object
    }

    pub(super) fn allocate(&mut self, kind: Class) -> usize {
        let id = self.machine.states.len();
        self.machine.states.push((false, 0));
        self.object_mut(id).kind = kind;
        id
    }

    /// The items of an array that the run has made, with room for another.
    pub(super) fn own_items(&mut self, array: Value) -> Result<&mut Vec<Value>, Stop> {
        let id = array.object().filter(|&id| id >= self.case.input.objects.len()).ok_or(Stop::Stuck)?;
        let object = self.object_mut(id);
        if object.kind == Class::Array && object.items.len() < LARGEST {
            Ok(&mut object.items)
        } else {
            Err(Stop::Stuck)
        }
    }

    pub(super) fn get(&self, object: Value, key: Value) -> Result<Value, Stop> {
        match object {
            Value::Object(id) => Ok(self.object(id).get(self.key(key)?)),
            Value::Undefined | Value::Null => Err(type_error()),
            _ => match self.string(object) {
                Some(text) if key.is_length() => Ok(text.encode_utf16().count().into()),
                Some(text) if !text.is_ascii() => Err(Stop::Stuck),
                Some(text) => {
                    Ok(self.key(key)?.index().and_then(|at| text.get(at..=at)).map_or(Value::Missing, Value::from))
                }
                None => Ok(Value::Missing),
            },
        }
    }

    /// [`Value::Missing`] deletes the property.
    pub(super) fn set(&mut self, object: Value, key: Value, value: Value) -> Result<(), Stop> {
        let id = object.object().ok_or_else(|| if object.is_nullish() { type_error() } else { Stop::Stuck })?;
        let key = self.key(key)?;
        if id < self.case.input.objects.len() {
            match value {
                Value::Missing => self.record(Action::Delete, &[object, key])?,
                _ => self.record(Action::Set, &[object, key, value])?,
            }
        }
        let object = self.object_mut(id);
        match object.kind {
            Class::Array if key.is_length() => {
                object
                    .items
                    .resize(value.index().filter(|&length| length < LARGEST).ok_or(Stop::Stuck)?, Value::Missing);
            }
            Class::Array if key.index().is_some_and(|index| index >= LARGEST) => return Err(Stop::Stuck),
            Class::Function => return Err(Stop::Stuck),
            _ => object.set(key, value),
        }
        Ok(())
    }

    /// The callee, `this` and the arguments are on the stack from `start` on.
    pub(super) fn call(&mut self, start: usize) -> Result<Value, Stop> {
        let stack = std::mem::take(&mut self.machine.stack);
        let callee = stack[start].object().filter(|&id| self.object(id).kind == Class::Function);
        let recorded =
            callee.ok_or_else(type_error).and_then(|id| self.record(Action::Call, &stack[start..]).map(|()| id));
        self.machine.stack = stack;
        self.machine.stack.truncate(start);
        let id = recorded?;
        let (results, calls) = (&self.case.objects[id].items, &mut self.machine.states[id].1);
        *calls += 1;
        Ok(results.get((*calls - 1) % results.len().max(1)).copied().unwrap_or(Value::Undefined))
    }

    fn record(&mut self, action: Action, values: &[Value]) -> Result<(), Stop> {
        let Machine { effects, operands, .. } = &mut *self.machine;
        effects.push((action, operands.len()..operands.len() + values.len()));
        operands.extend(values);
        if effects.len() > 2 * self.case.effects.len() + 20 { Err(Stop::Stuck) } else { Ok(()) }
    }

    pub fn effects(&self) -> impl Iterator<Item = (Action, &[Value])> {
        self.machine.effects.iter().map(|(action, range)| (*action, &self.machine.operands[range.clone()]))
    }

    pub fn string(&self, value: Value) -> Option<&str> {
        match value {
            Value::String(text) => Some(text.as_str()),
            Value::Built(index) => Some(&self.machine.text[self.machine.texts[index as usize].clone()]),
            _ => None,
        }
    }

    pub fn to_text(&self, value: Value) -> Result<Cow<'_, str>, Stop> {
        Ok(match value {
            Value::Undefined | Value::Missing => "undefined".into(),
            Value::Null => "null".into(),
            Value::Boolean(truth) => if truth { "true" } else { "false" }.into(),
            Value::Number(number) => Number::format(number).into(),
            Value::String(_) | Value::Built(_) => self.string(value).unwrap_or_default().into(),
            Value::Object(id) => match self.object(id) {
                Object { kind: Class::Object, .. } => "[object Object]".into(),
                // Deeper arrays may hold themselves.
                Object { kind: Class::Array, items, .. } if items.iter().all(|item| item.object().is_none()) => {
                    let text = |&item: &Value| {
                        if item.or_undefined().is_nullish() { Ok("".into()) } else { self.to_text(item) }
                    };
                    items.iter().map(text).collect::<Result<Vec<_>, _>>()?.join(",").into()
                }
                _ => return Err(Stop::Stuck),
            },
        })
    }

    pub(super) fn to_number(&self, value: Value) -> Result<f64, Stop> {
        Ok(match value {
            Value::Number(number) => number,
            Value::Undefined | Value::Missing => f64::NAN,
            Value::Null => 0.0,
            Value::Boolean(truth) => truth.into(),
            _ => Number::parse(&self.to_text(value)?),
        })
    }

    fn key(&self, value: Value) -> Result<Value, Stop> {
        match value {
            Value::Number(number) => Ok(Value::Number(number + 0.0)),
            Value::String(text) => Ok(numeric_key(&text).unwrap_or(value)),
            // A key that no trace has is of no use, and would stay in memory.
            _ => self.to_text(value).and_then(|text| {
                numeric_key(&text).or_else(|| existing_ustr(&text).map(Value::String)).ok_or(Stop::Stuck)
            }),
        }
    }

    pub(super) fn concatenate(&mut self, a: Value, b: Value) -> Result<Value, Stop> {
        let joined = [self.to_text(a)?, self.to_text(b)?].concat();
        if joined.is_empty() || joined.len() > LONGEST_TEXT {
            return if joined.is_empty() { Ok("".into()) } else { Err(Stop::Stuck) };
        }
        let Machine { text, texts, .. } = &mut *self.machine;
        texts.push(text.len()..text.len() + joined.len());
        text.push_str(&joined);
        Ok(Value::Built(texts.len() as u32 - 1))
    }
}

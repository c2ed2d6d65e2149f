//! The values and objects of inputs, traces and the interpreter.

use pellucid_domains::Number;
use ustr::{Ustr, ustr};

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(Ustr),
    /// A string that the interpreter has put together, by its number in that run.
    Built(u32),
    Object(usize),
    /// A hole of an array, or a variable that has no value at some point.
    Missing,
}

/// Compares as `Object.is` does.
impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (*self, *other) {
            (Value::Number(a), Value::Number(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
            (Value::Boolean(a), Value::Boolean(b)) => a == b,
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Built(a), Value::Built(b)) => a == b,
            (Value::Object(a), Value::Object(b)) => a == b,
            (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Value {
        Value::Number(number)
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Value {
        Value::Number(number as f64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::String(ustr(text))
    }
}

impl Value {
    pub fn is_nullish(self) -> bool {
        matches!(self, Value::Undefined | Value::Null)
    }

    pub fn is_truthy(self) -> bool {
        match self {
            Value::Undefined | Value::Null | Value::Missing => false,
            Value::Boolean(truth) => truth,
            Value::Number(number) => number != 0.0 && !number.is_nan(),
            Value::String(text) => !text.is_empty(),
            Value::Built(_) | Value::Object(_) => true,
        }
    }

    /// Compares as `===` does. Neither value may be [`Value::Built`].
    pub fn equals(self, other: Value) -> bool {
        self.number().zip(other.number()).map_or(self == other, |(a, b)| a == b)
    }

    pub fn is_length(self) -> bool {
        matches!(self, Value::String(text) if text == "length")
    }

    pub fn number(self) -> Option<f64> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    pub fn index(self) -> Option<usize> {
        self.number().filter(|&number| number as u32 as f64 == number).map(|number| number as usize)
    }

    pub fn object(self) -> Option<usize> {
        if let Value::Object(id) = self { Some(id) } else { None }
    }

    pub fn or_undefined(self) -> Value {
        if matches!(self, Value::Missing) { Value::Undefined } else { self }
    }
}

/// A key that is the text of a number is kept as that number.
pub fn numeric_key(text: &str) -> Option<Value> {
    let number = Number::parse(
        Some(text).filter(|text| text.starts_with(|it: char| it.is_ascii_digit() || "-NI".contains(it)))?,
    );
    (Number::format(number) == text).then_some(Value::Number(number))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Class {
    Array,
    #[default]
    Object,
    /// A function that returns its items in turn.
    Function,
}

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Object {
    pub kind: Class,
    pub items: Vec<Value>,
    pub fields: Vec<(Value, Value)>,
}

impl Object {
    pub fn array(items: Vec<Value>) -> Object {
        Object { kind: Class::Array, items, fields: Vec::new() }
    }

    /// [`Value::Missing`] if it has no such property.
    pub fn get(&self, key: Value) -> Value {
        match (self.kind, key.index()) {
            (Class::Array, Some(index)) => self.items.get(index).copied().unwrap_or(Value::Missing),
            (Class::Array, None) if key.is_length() => self.items.len().into(),
            _ => self.fields.iter().find(|field| field.0 == key).map_or(Value::Missing, |field| field.1),
        }
    }

    /// [`Value::Missing`] deletes the property.
    pub fn set(&mut self, key: Value, value: Value) {
        match (self.kind, key.index(), self.fields.iter().position(|field| field.0 == key), value) {
            (Class::Array, Some(index), ..) if index < self.items.len() => self.items[index] = value,
            (_, _, Some(position), Value::Missing) => _ = self.fields.remove(position),
            (.., Value::Missing) => {}
            (Class::Array, Some(index), ..) => {
                self.items.resize(index, Value::Missing);
                self.items.push(value);
            }
            (_, _, Some(position), _) => self.fields[position].1 = value,
            _ => self.fields.push((key, value)),
        }
    }
}

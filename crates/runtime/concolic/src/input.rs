//! The arguments of a call, as a tree. What is missing from it is `undefined`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::json;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(untagged)]
pub enum PathSegment {
    Index(usize),
    Field(String),
    Call,
}

pub type Path = Vec<PathSegment>;

/// A set of bits, in the order of [`Value`]'s variants.
pub type Types = u8;
pub const NULL: Types = 1 << 1;
pub const OBJECTS: Types = 1 << 5 | 1 << 6;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(String),
    Array(Vec<Value>),
    Object(BTreeMap<String, Value>),
    /// A function that returns this value.
    Function(Box<Value>),
    /// The very object that stands at that path.
    Same(Path),
}

/// The plainest value of each of the types.
pub fn blanks(types: Types) -> impl Iterator<Item = Value> {
    let all = [
        Value::String(String::new()),
        Value::Number(0.0),
        Value::Object(BTreeMap::new()),
        Value::Array(Vec::new()),
        Value::Boolean(false),
        Value::Function(Box::new(Value::Undefined)),
        Value::Null,
        Value::Undefined,
    ];
    all.into_iter().filter(move |blank| blank.type_bit() & types != 0)
}

impl Value {
    pub fn type_bit(&self) -> Types {
        1 << match self {
            Value::Undefined => 0,
            Value::Null => 1,
            Value::Boolean(_) => 2,
            Value::Number(_) => 3,
            Value::String(_) => 4,
            Value::Array(_) => 5,
            Value::Object(_) | Value::Same(_) => 6,
            Value::Function(_) => 7,
        }
    }

    pub fn at(&self, path: &[PathSegment]) -> &Value {
        path.iter().fold(self, |value, step| match (value, step) {
            (Value::Array(items), PathSegment::Index(index)) => items.get(*index).unwrap_or(&Value::Undefined),
            (Value::Object(fields), PathSegment::Field(name)) => fields.get(name).unwrap_or(&Value::Undefined),
            (Value::Function(result), PathSegment::Call) => result,
            _ => &Value::Undefined,
        })
    }

    /// Like [`Value::at`], but it also looks into shared objects.
    pub fn at_shared(&self, path: &[PathSegment]) -> &Value {
        path.iter().fold(self, |value, step| match value.at(std::slice::from_ref(step)) {
            Value::Same(other) => self.at(other),
            own => own,
        })
    }

    /// Does nothing if what lies on the way cannot hold the next step.
    pub fn set(&mut self, path: &[PathSegment], new: Value) {
        match (self, path) {
            (whole, []) => *whole = new,
            (Value::Array(items), [PathSegment::Index(index), rest @ ..]) => {
                items.resize(items.len().max(index + 1), Value::Undefined);
                items[*index].set(rest, new);
            }
            (Value::Object(fields), [PathSegment::Field(name)]) if new == Value::Undefined => drop(fields.remove(name)),
            (Value::Object(fields), [PathSegment::Field(name), rest @ ..]) => {
                fields.entry(name.clone()).or_insert(Value::Undefined).set(rest, new)
            }
            (Value::Function(result), [PathSegment::Call, rest @ ..]) => result.set(rest, new),
            _ => {}
        }
    }

    /// A copy of this list of arguments, with `new` at `path`. The list never ends in `undefined`.
    pub fn with(&self, path: &[PathSegment], new: Value) -> Value {
        let mut changed = self.clone();
        changed.set(path, new);
        while let Value::Array(arguments) = &mut changed
            && arguments.last() == Some(&Value::Undefined)
        {
            arguments.pop();
        }
        changed
    }

    fn children(&self) -> Vec<(PathSegment, &Value)> {
        match self {
            Value::Array(items) => {
                items.iter().enumerate().map(|(index, item)| (PathSegment::Index(index), item)).collect()
            }
            Value::Object(fields) => {
                fields.iter().map(|(name, field)| (PathSegment::Field(name.clone()), field)).collect()
            }
            Value::Function(result) => vec![(PathSegment::Call, result)],
            _ => Vec::new(),
        }
    }

    /// Every value that lies within this one, parents first.
    pub fn parts(&self) -> Vec<(Path, &Value)> {
        let mut all: Vec<(Path, &Value)> = vec![(Vec::new(), self)];
        let mut next = 0;
        while let Some((path, value)) = all.get(next).cloned() {
            all.extend(value.children().into_iter().map(|(step, child)| ([&path[..], &[step]].concat(), child)));
            next += 1;
        }
        all.split_off(1)
    }

    /// Smaller is plainer to a reader.
    pub fn size(&self) -> f64 {
        let own = match self {
            Value::Undefined => 0.0,
            Value::Boolean(truth) => 1.2 + 0.1 * f64::from(*truth),
            Value::Number(number) => {
                1.0 + (1.0 + number.abs()).log10()
                    + if *number < 0.0 { 0.1 } else { 0.0 }
                    + if number.fract() == 0.0 { 0.0 } else { 2.0 }
            }
            Value::String(text) => {
                text.chars()
                    .map(|c| {
                        if c == 'a' || c == '0' {
                            1.0
                        } else if (' '..='~').contains(&c) {
                            1.1
                        } else {
                            3.0
                        }
                    })
                    .sum::<f64>()
                    + 1.1
            }
            Value::Array(items) => 1.6 + items.len() as f64,
            _ => 1.5,
        };
        own + self.children().iter().map(|(_, child)| child.size()).sum::<f64>()
    }

    /// What `path` leads to, if that can be shared: an object or an array that shares nothing itself.
    fn shared(&self, path: &[PathSegment]) -> Option<&Value> {
        let is_same = |value: &Value| matches!(value, Value::Same(_));
        Some(self.at(path)).filter(|it| {
            it.type_bit() & OBJECTS != 0 && !is_same(it) && !it.parts().iter().any(|(_, part)| is_same(part))
        })
    }

    pub fn to_call(&self) -> Call {
        let targets = self
            .parts()
            .into_iter()
            .filter_map(|(_, part)| if let Value::Same(path) = part { Some(path) } else { None });
        let mut shared: Vec<&Path> = targets.filter(|path| self.shared(path).is_some()).collect();
        shared.sort_by_key(|path| (std::cmp::Reverse(path.len()), *path));
        shared.dedup();
        let declare = |(number, path): (usize, &&Path)| {
            format!("const shared{} = {};", number + 1, self.at(path).script(path, &shared[..number]))
        };
        let arguments = self.children().into_iter().map(|(step, argument)| argument.script(&[step], &shared));
        Call {
            declarations: shared.iter().enumerate().map(declare).collect(),
            arguments: arguments.collect::<Vec<_>>().join(", "),
        }
    }

    fn script(&self, path: &[PathSegment], shared: &[&Path]) -> String {
        let own_path = if let Value::Same(other) = self { other } else { path };
        if let Some(number) = shared.iter().position(|&known| known == own_path) {
            return format!("shared{}", number + 1);
        }
        let part = |(step, child): (PathSegment, &Value)| {
            let text = child.script(&[path, std::slice::from_ref(&step)].concat(), shared);
            match step {
                PathSegment::Field(name) if name == "__proto__" => format!("[{}]: {text}", quote(&name)),
                PathSegment::Field(name) if is_identifier(&name) => format!("{name}: {text}"),
                PathSegment::Field(name) => format!("{}: {text}", quote(&name)),
                _ => text,
            }
        };
        let parts = self.children().into_iter().map(part).collect::<Vec<_>>().join(", ");
        match self {
            Value::Undefined => "undefined".to_owned(),
            Value::Null => "null".to_owned(),
            Value::Boolean(truth) => truth.to_string(),
            Value::Number(number) => ryu_js::Buffer::new().format(*number).to_owned(),
            Value::String(text) => quote(text),
            Value::Array(_) => format!("[{parts}]"),
            Value::Function(_) if parts.starts_with('{') => format!("() => ({parts})"),
            Value::Function(_) => format!("() => {parts}"),
            _ if parts.is_empty() => "{}".to_owned(),
            _ => format!("{{ {parts} }}"),
        }
    }

    /// The value as `JSON.stringify` would give it.
    pub fn to_json(&self, root: &Value) -> serde_json::Value {
        match self {
            Value::Undefined | Value::Null | Value::Function(_) => json!(null),
            Value::Boolean(truth) => json!(truth),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e18 => json!(*number as i64),
            Value::Number(number) => json!(number),
            Value::String(text) => json!(text),
            Value::Array(items) => items.iter().map(|item| item.to_json(root)).collect(),
            Value::Object(fields) => fields.iter().map(|(name, field)| (name.clone(), field.to_json(root))).collect(),
            Value::Same(path) => root.shared(path).map_or(json!({}), |object| object.to_json(root)),
        }
    }
}

/// Arguments as JavaScript.
#[derive(Clone, Debug)]
pub struct Call {
    /// The declarations of the objects that stand in several places.
    pub declarations: Vec<String>,
    pub arguments: String,
}

impl Call {
    pub(crate) fn expression(&self) -> String {
        format!("(() => {{ {} return [{}]; }})()", self.declarations.concat(), self.arguments)
    }
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
}

/// A literal in plain ASCII.
pub fn quote(text: &str) -> String {
    ascii(&json!(text).to_string())
}

/// Escapes every character that is not ASCII. In `script`, all such characters must stand in strings.
pub fn ascii(script: &str) -> String {
    let spell = |unit: u16| {
        char::from_u32(unit.into()).filter(|c| (' '..='~').contains(c)).map_or(format!("\\u{unit:04x}"), String::from)
    };
    script.encode_utf16().map(spell).collect()
}

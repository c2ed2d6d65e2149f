//! An input, and what the real function has done with it.

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::value::{Class, Object, Value};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Input {
    pub objects: Vec<Object>,
    /// `None` stands for the object that holds the function.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub this: Option<Value>,
    pub arguments: Vec<Value>,
}

impl Input {
    pub fn add(&mut self, object: Object) -> Value {
        self.objects.push(object);
        Value::Object(self.objects.len() - 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Action {
    Get,
    Has,
    HasOwn,
    Keys,
    Set,
    Delete,
    Call,
    ToString,
    ToNumber,
}

impl Action {
    /// A model must have the same effects in the same order. It may read what it likes.
    pub const EFFECTS: [Action; 3] = [Action::Set, Action::Delete, Action::Call];
}

#[derive(Clone, Debug, Deserialize)]
pub struct Event {
    pub action: Action,
    pub result: Value,
    /// The object, the key and the value; or the callee, `this` and the arguments.
    pub operands: Vec<Value>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Trace {
    pub events: Vec<Event>,
    pub returned: Value,
    /// The class and the message.
    pub thrown: Option<(String, String)>,
    /// The objects that the function has made, as they are at its end. They are numbered after those of the input.
    pub made: Vec<Object>,
}

impl Trace {
    pub fn effects(&self) -> impl Iterator<Item = &Event> {
        self.events.iter().filter(|event| Action::EFFECTS.contains(&event.action))
    }
}

pub struct Case {
    pub input: Input,
    pub events: Vec<Event>,
    pub effects: Vec<Event>,
    pub returned: Value,
    pub thrown: Option<(Ustr, Ustr)>,
    /// The objects of the input, the objects that were made, and the array of the rest parameter.
    pub objects: Vec<Object>,
    /// The first variables of a program: `this`, the parameters, and the rest parameter.
    pub bindings: Vec<Value>,
}

impl Case {
    pub fn new(input: Input, trace: Trace, parameters: usize) -> Case {
        let effects = trace.effects().cloned().collect();
        let rest = Object::array(input.arguments.iter().skip(parameters).copied().collect());
        let objects: Vec<Object> = input.objects.iter().cloned().chain(trace.made).chain([rest]).collect();
        let arguments = (0..parameters).map(|position| input.arguments.get(position).copied());
        let mut bindings: Vec<Value> =
            [input.this].into_iter().chain(arguments).map(|it| it.unwrap_or(Value::Undefined)).collect();
        bindings.push(Value::Object(objects.len() - 1));
        let thrown = trace.thrown.map(|(class, message)| (class.into(), message.into()));
        Case { input, events: trace.events, effects, returned: trace.returned, thrown, objects, bindings }
    }

    pub fn object(&self, value: Value) -> Option<&Object> {
        self.objects.get(value.object()?)
    }

    pub fn class(&self, value: Value) -> Option<Class> {
        Some(self.object(value)?.kind)
    }

    /// The object, if the function has made it.
    pub fn made(&self, value: Value) -> Option<&Object> {
        if value.object() >= Some(self.input.objects.len()) { self.object(value) } else { None }
    }

    /// Whether it has tripped over its input, as a model will of its own accord.
    pub fn is_accident(&self) -> bool {
        const SIGNS: [&str; 5] = ["Cannot read", "Cannot set", "Cannot convert", "Cannot use 'in'", "is not iterable"];
        self.thrown.is_some_and(|(_, message)| SIGNS.iter().any(|sign| message.contains(sign)))
    }
}

//! What may stand at each place of an input.

use crate::case::Input;
use crate::value::{Class, Value};

const DEEPEST: usize = 5;

/// A union of all that it names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shape {
    /// The numbers in the examples. They stand for all numbers like them.
    pub numbers: Vec<f64>,
    pub texts: Vec<Value>,
    /// The strings here are names of properties.
    pub is_key: bool,
    pub has_booleans: bool,
    pub has_undefined: bool,
    pub has_null: bool,
    pub list: Option<Box<Shape>>,
    pub tuple: Option<Vec<Shape>>,
    pub record: Option<Vec<(Value, Shape)>>,
    /// If the value is a function, the shape of what it returns.
    pub function: Option<Box<Shape>>,
    /// The function only hands it on or compares it, so it gets values of all sorts too.
    pub has_oddities: bool,
    pub has_fractions: bool,
    /// The function may not return for less than 1.
    pub is_positive: bool,
    /// Each value is a new, empty object, by which a probe sees what the function does with this place.
    pub is_spy: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub this: Option<Shape>,
    pub parameters: Vec<Shape>,
    pub rest: Option<Shape>,
    /// The fewest arguments that a call has.
    pub fewest: usize,
    /// The keys of the examples' objects, and a few more.
    pub keys: Vec<Value>,
}

impl Shape {
    pub fn number() -> Shape {
        Shape { numbers: vec![1.0], ..Shape::default() }
    }

    pub fn text() -> Shape {
        Shape { texts: vec!["-".into()], ..Shape::default() }
    }

    pub fn is_any(&self) -> bool {
        self.has_oddities && self.is_primitive()
    }

    pub fn is_primitive(&self) -> bool {
        self.list.is_none() && self.tuple.is_none() && self.record.is_none() && self.function.is_none()
    }

    /// A number that the function computes with.
    pub fn is_number(&self) -> bool {
        self.is_primitive() && !self.has_oddities && !self.numbers.is_empty() && self.texts.is_empty()
    }

    /// Whether a value for one will do for the other.
    pub fn is_like(&self, other: &Shape) -> bool {
        let sort = |it: &Shape| {
            (
                it.is_any(),
                it.is_number(),
                it.is_key,
                it.is_positive,
                it.tuple.is_some(),
                it.record.is_some(),
                it.function.is_some(),
            )
        };
        let items = self.list.as_ref().zip(other.list.as_ref());
        sort(self) == sort(other) && items.map_or(self.list == other.list, |(a, b)| a.is_like(b))
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        let boxed = self.list.iter_mut().chain(&mut self.function).map(|shape| &mut **shape);
        boxed.chain(self.tuple.iter_mut().flatten()).chain(self.record.iter_mut().flatten().map(|field| &mut field.1))
    }

    /// `depth` counts the objects around the value.
    fn add(&mut self, value: Value, input: &Input, keys: &[Value], depth: usize) {
        let object = match value {
            Value::Object(id) if depth < DEEPEST => &input.objects[id],
            Value::Number(number) => return self.numbers.push(number),
            Value::String(_) => {
                self.is_key |= keys.contains(&value);
                return self.texts.push(value);
            }
            Value::Boolean(_) => return self.has_booleans = true,
            Value::Null => return self.has_null = true,
            Value::Undefined | Value::Object(_) => return self.has_undefined = true,
            Value::Missing | Value::Built(_) => return,
        };
        let add = |shape: &mut Shape, value| shape.add(value, input, keys, depth + 1);
        let is_pair = matches!(object.items[..], [Value::String(_), second] if !matches!(second, Value::String(_)));
        match object.kind {
            Class::Array if depth > 0 && is_pair && self.list.is_none() => {
                let tuple = self.tuple.get_or_insert_with(|| vec![Shape::default(); 2]);
                for (shape, &item) in tuple.iter_mut().zip(&object.items) {
                    add(shape, item);
                }
            }
            Class::Array | Class::Function => {
                let items = if object.kind == Class::Array { &mut self.list } else { &mut self.function }
                    .get_or_insert_default();
                for &item in &object.items {
                    add(items, item);
                }
            }
            Class::Object => {
                let record = self.record.get_or_insert_default();
                for &(key, value) in &object.fields {
                    let position = record.iter().position(|field| field.0 == key).unwrap_or(record.len());
                    record.extend((position == record.len()).then(|| (key, Shape::default())));
                    add(&mut record[position].1, value);
                }
            }
        }
    }

    /// An empty array says nothing about its items.
    fn fill_blanks(&mut self) {
        if *self == Shape::default() {
            *self = Shape::number();
        }
        for part in self.parts_mut() {
            part.fill_blanks();
        }
    }
}

impl Signature {
    pub fn of(examples: &[Input]) -> Signature {
        let mut keys: Vec<Value> = Vec::new();
        for (key, _) in examples.iter().flat_map(|input| &input.objects).flat_map(|object| &object.fields) {
            keys.extend((!keys.contains(key)).then_some(*key));
        }
        let counts = || examples.iter().map(|input| input.arguments.len());
        let parameters = vec![Shape::default(); counts().max().unwrap_or(0)];
        let mut signature = Signature { parameters, fewest: counts().min().unwrap_or(0), ..Signature::default() };
        for input in examples {
            if let Some(this) = input.this {
                signature.this.get_or_insert_default().add(this, input, &keys, 0);
            }
            for (shape, &value) in signature.parameters.iter_mut().zip(&input.arguments) {
                shape.add(value, input, &keys, 0);
            }
        }
        for root in signature.roots_mut() {
            root.fill_blanks();
        }
        keys.extend(["p", "q", "r"].map(Value::from).into_iter().filter(|key| !keys.contains(key)).collect::<Vec<_>>());
        Signature { keys, ..signature }
    }

    pub fn roots_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        self.this.iter_mut().chain(&mut self.parameters).chain(&mut self.rest)
    }

    /// The places that hold only primitives, each with whether it is an argument itself.
    pub fn leaves_mut(&mut self) -> Vec<(&mut Shape, bool)> {
        let (mut pending, mut leaves): (Vec<_>, _) = (self.roots_mut().map(|root| (root, true)).collect(), Vec::new());
        while let Some((shape, is_root)) = pending.pop() {
            if shape.is_primitive() {
                leaves.push((shape, is_root));
            } else {
                pending.extend(shape.parts_mut().map(|part| (part, false)));
            }
        }
        leaves
    }
}

//! Abstract values that carry their objects with them, so that they mean the same outside an engine.

use std::collections::BTreeSet;

use pellucid_domains::{Kinds, Number};

/// More constants than this are summed up.
const MOST_CONSTANTS: usize = 16;

/// A set of values. The default is the empty one. `text` has the notation.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sketch {
    /// All but numbers, constant strings and objects. [`Kinds::ABSENT`] makes a field optional.
    pub kinds: Kinds,
    pub numbers: Vec<Number>,
    pub strings: BTreeSet<String>,
    pub objects: Vec<Object>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Object {
    Compound(Compound),
    /// Any `function`, any `object`, or any instance of the built-in class with this name.
    Class(String),
    /// The very object that was passed: the receiver is number 0.
    Input(usize),
    /// What this JavaScript gives.
    Expression(String),
}

/// An array or a plain object.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Compound {
    pub is_array: bool,
    /// The first elements of an array.
    pub items: Vec<Sketch>,
    pub fields: Vec<(String, Sketch)>,
    /// Any number of further elements, or of further properties of an object.
    pub rest: Sketch,
}

impl Sketch {
    pub fn of(kinds: Kinds) -> Sketch {
        let numbers = kinds.contains(Kinds::NUMBER).then_some(Number::Any);
        Sketch {
            kinds: kinds - Kinds::NUMBER - Kinds::OBJECT,
            numbers: numbers.into_iter().collect(),
            ..Sketch::default()
        }
    }

    pub fn unknown() -> Sketch {
        Sketch::of(Kinds::UNKNOWN)
    }

    pub fn number(number: Number) -> Sketch {
        Sketch { numbers: vec![number], ..Sketch::default() }
    }

    pub fn string(text: &str) -> Sketch {
        Sketch { strings: [text.to_owned()].into(), ..Sketch::default() }
    }

    pub fn object(object: Object) -> Sketch {
        Sketch { objects: vec![object], ..Sketch::default() }
    }

    pub fn is_empty(&self) -> bool {
        *self == Sketch::default()
    }

    /// Whether it stands for only so many values.
    pub fn is_finite(&self) -> bool {
        let is_finite = |object: &Object| match object {
            Object::Compound(compound) => compound.rest.is_empty() && compound.parts().all(Sketch::is_finite),
            Object::Class(_) => false,
            Object::Input(_) | Object::Expression(_) => true,
        };
        (Kinds::NULLISH | Kinds::BOOLEAN | Kinds::ABSENT).contains(self.kinds)
            && self.numbers.iter().all(|number| matches!(number, Number::Exact(_)))
            && self.objects.iter().all(is_finite)
    }

    /// All arrays become one, and so do all plain objects.
    pub fn join(&mut self, other: &Sketch) {
        self.kinds |= other.kinds;
        self.strings.extend(other.strings.iter().cloned());
        if self.kinds.contains(Kinds::STRING) || self.strings.len() > MOST_CONSTANTS {
            self.forget_strings();
        }
        for number in &other.numbers {
            if !self.numbers.contains(number) {
                self.numbers.push(*number);
            }
        }
        if self.numbers.len() > MOST_CONSTANTS || self.numbers.iter().any(|number| !matches!(number, Number::Exact(_)))
        {
            self.numbers = self.numbers.iter().copied().reduce(Number::join).into_iter().collect();
        }
        for object in &other.objects {
            let is_alike = |own: &&mut Object| match (&**own, object) {
                (Object::Compound(a), Object::Compound(b)) => a.is_array == b.is_array,
                (own, object) => own == object,
            };
            match (self.objects.iter_mut().find(is_alike), object) {
                (Some(Object::Compound(own)), Object::Compound(other)) => own.join(other),
                (Some(_), _) => {}
                (None, _) => self.objects.push(object.clone()),
            }
        }
    }

    fn forget_strings(&mut self) {
        if !std::mem::take(&mut self.strings).is_empty() {
            self.kinds |= Kinds::STRING;
        }
    }

    /// Goes from what some runs have given to what others may. A clock or a time zone `is_volatile`, and may also
    /// change its sign.
    pub(crate) fn broaden(&mut self, is_volatile: bool) {
        self.forget_strings();
        if self.kinds.intersects(Kinds::BOOLEAN) {
            self.kinds |= Kinds::BOOLEAN;
        }
        if !self.numbers.is_empty() {
            let least = if is_volatile { Number::NotNaN } else { Number::Natural };
            self.numbers = vec![self.numbers.iter().copied().fold(least, Number::join)];
        }
        for object in &mut self.objects {
            if let Object::Compound(compound) = object {
                compound.broaden(is_volatile);
            }
        }
    }
}

impl Compound {
    pub fn parts(&self) -> impl Iterator<Item = &Sketch> {
        self.items.iter().chain(self.fields.iter().map(|(_, value)| value))
    }

    fn join(&mut self, other: &Compound) {
        let shared = self.items.len().min(other.items.len());
        for item in self.items.split_off(shared).iter().chain(&other.items[shared..]).chain([&other.rest]) {
            self.rest.join(item);
        }
        self.items.iter_mut().zip(&other.items).for_each(|(own, other)| own.join(other));
        let absent = Sketch::of(Kinds::ABSENT);
        for (name, own) in &mut self.fields {
            own.join(other.fields.iter().find(|field| field.0 == *name).map_or(&absent, |field| &field.1));
        }
        for (name, value) in &other.fields {
            if !self.fields.iter().any(|field| field.0 == *name) {
                self.fields.push((name.clone(), Sketch { kinds: value.kinds | Kinds::ABSENT, ..value.clone() }));
            }
        }
    }

    /// An array that has had several lengths may have any. The names that only some runs have given stand for any
    /// names.
    fn broaden(&mut self, is_volatile: bool) {
        let loose: Vec<Sketch> = if !self.is_array {
            self.fields
                .extract_if(.., |(_, value)| value.kinds.contains(Kinds::ABSENT))
                .map(|(_, value)| value)
                .collect()
        } else if self.rest.is_empty() {
            Vec::new()
        } else {
            std::mem::take(&mut self.items)
        };
        loose.iter().for_each(|value| self.rest.join(value));
        self.rest.kinds -= Kinds::ABSENT;
        let fields = self.fields.iter_mut().map(|(_, value)| value);
        self.items.iter_mut().chain(fields).chain([&mut self.rest]).for_each(|part| part.broaden(is_volatile));
    }
}

//! Reading and writing properties.

use pellucid_domains::{Kinds, Number, ObjectId};
use pellucid_ir::Name;
use pellucid_points_to::Presence;
use smallvec::{SmallVec, smallvec};

use super::ambient::token;
use super::heap::{Address, Key, ObjectKind};
use super::{Lookup, Place, Run};
use crate::{Value, assumptions, limits};

/// The properties that an access may mean.
pub(super) struct Keys {
    exact: SmallVec<[Key; 4]>,
    /// Any string that this may be, besides.
    vague: Option<Value>,
}

impl Keys {
    pub fn one(key: Key) -> Keys {
        Keys { exact: smallvec![key], vague: None }
    }

    fn single(&self) -> Option<Key> {
        if let ([key], None) = (&self.exact[..], &self.vague) { Some(*key) } else { None }
    }
}

impl Run<'_> {
    pub(super) fn keys_for(&self, place: Place, key: pellucid_ir::Key) -> Keys {
        let key = match key {
            pellucid_ir::Key::Named(name) => return Keys::one(Key::named(name)),
            pellucid_ir::Key::Computed(key) => self.value(place.at(key)),
        };
        let is_inexact = key.kinds().contains(Kinds::INEXACT);
        let mut keys = Keys { exact: SmallVec::new(), vague: None };
        match key.as_number() {
            Some(Number::Exact(index)) if index >= 0.0 && index.fract() == 0.0 && !is_inexact => {
                keys.exact.push(Key::position(index as usize));
            }
            Some(_) => keys.exact.push(Key::Items),
            None => {}
        }
        let others = key.only(!(Kinds::NUMBER | Kinds::INEXACT));
        if others.kinds().intersects(Kinds::SYMBOL | Kinds::UNKNOWN | Kinds::OBJECT)
            || is_inexact && !others.is_bottom()
        {
            keys.vague = Some(Value::of(Kinds::STRING));
        } else if !others.is_bottom() {
            let text = others.to_text(self.world.options.strings);
            match text.string_constants() {
                Some(names) => keys.exact.extend(names.into_iter().map(|name| Key::named(name.0))),
                None => keys.vague = Some(text),
            }
        }
        keys
    }

    pub(super) fn get(&mut self, place: Place, receiver: &Value, keys: &Keys) -> Value {
        let (mut value, mut lookup) = (Value::default(), Lookup::default());
        let ambient = receiver.objects().iter().filter(|&&object| self.local(object).is_none()).count();
        let has_site_answer = receiver.kinds().contains(Kinds::UNKNOWN) || ambient > limits::SEPARATE_OBJECTS;
        if has_site_answer {
            value = self.fallback(place);
            lookup = self.ambient_lookup(receiver, keys);
            if !lookup.may_find {
                value = Value::of(Kinds::UNDEFINED | Kinds::INEXACT);
            }
        }
        let boxes = self.prototypes_of_primitives(receiver);
        for &object in receiver.objects().iter().chain(boxes.objects()) {
            if !has_site_answer || self.local(object).is_some() {
                value.join_with(&self.get_from(place, object, keys, &mut lookup));
            }
        }
        if boxes.kinds().contains(Kinds::UNKNOWN) {
            lookup.may_find = true;
            value.join_with(&self.fallback(place));
        }
        if let (Some(text), Some(Key::LENGTH), Kinds::STRING) =
            (receiver.exact_string(), keys.single(), receiver.kinds())
        {
            value = Value::number(Number::Exact(text.0.as_str().encode_utf16().count() as f64));
        }
        let known = &mut self.frames[place.frame.index()].lookups[place.value.index()];
        known.may_find |= lookup.may_find;
        known.may_miss |= lookup.may_miss;
        if value.is_bottom() { value } else { value.with(receiver.kinds() & Kinds::INEXACT) }
    }

    fn ambient_lookup(&self, receiver: &Value, keys: &Keys) -> Lookup {
        let lacks = |&object: &ObjectId| {
            self.local(object).is_some()
                || match keys.single() {
                    Some(Key::Name(name)) => self.world.facts.presence(token(object), name) == Presence::Absent,
                    _ => false,
                }
        };
        let is_absent = !receiver.kinds().intersects(!(Kinds::OBJECT | Kinds::NULLISH | Kinds::INEXACT))
            && receiver.objects().iter().all(lacks);
        Lookup { may_find: !is_absent, may_miss: is_absent }
    }

    fn prototypes_of_primitives(&self, value: &Value) -> Value {
        let mut prototypes = Value::default();
        for (kinds, path) in [
            (Kinds::STRING, "String.prototype"),
            (Kinds::NUMBER, "Number.prototype"),
            (Kinds::BOOLEAN, "Boolean.prototype"),
            (Kinds::BIGINT, "BigInt.prototype"),
            (Kinds::SYMBOL, "Symbol.prototype"),
        ] {
            if value.kinds().intersects(kinds) {
                prototypes.join_with(&self.builtin(path));
            }
        }
        prototypes
    }

    pub(super) fn get_from(&mut self, place: Place, object: ObjectId, keys: &Keys, lookup: &mut Lookup) -> Value {
        let mut value = Value::default();
        for &key in &keys.exact {
            value.join_with(&match key {
                Key::Name(name) => self.look_up(place, object, name, lookup),
                _ => self.element(place, object, key, lookup),
            });
        }
        if let Some(text) = &keys.vague {
            lookup.may_find = true;
            if self.local(object).is_some() {
                for key in self.keys(object) {
                    if !matches!(key, Key::Prototype)
                        && !matches!(key, Key::Name(name) if !text.may_be_string(name.as_str()))
                    {
                        value.join_with(&self.own(object, key).only(!Kinds::ABSENT));
                    }
                }
            }
            // It may as well be inherited, or nothing.
            let others = if self.has_listed_keys(place) { Kinds::empty() } else { Kinds::UNKNOWN };
            value.join_with(&self.fallback(place).with(others));
        }
        value
    }

    /// Whether points-to knows each key that a computed read may have.
    fn has_listed_keys(&self, place: Place) -> bool {
        let pellucid_ir::Op::Get { key: pellucid_ir::Key::Computed(key), .. } = *self.op(place) else { return false };
        let keys = self.world.facts.tokens(self.site(place.at(key)));
        !keys.is_empty() && keys.into_iter().all(|key| self.world.facts.text(key).is_some())
    }

    /// Along the prototype chain.
    fn look_up(&mut self, place: Place, start: ObjectId, name: Name, lookup: &mut Lookup) -> Value {
        let (mut value, mut chain, mut next): (Value, SmallVec<[ObjectId; 4]>, usize) =
            (Value::default(), smallvec![start], 0);
        while let Some(&object) = chain.get(next) {
            next += 1;
            if self.local(object).is_none() {
                value.join_with(&self.ambient_property(place, object, name, lookup));
                continue;
            }
            let own = self.own(object, Key::Name(name));
            let status = self.read(Address::Status(object));
            let is_volatile = self.is_volatile(&status)
                && !assumptions::methods_stay(&own, own.objects().iter().all(|&object| self.is_function(object)));
            if is_volatile {
                value.join_with(&self.volatile_property(place, name, own.kinds() == Kinds::ABSENT, lookup));
            }
            if status.may_be_string(name.as_str()) {
                lookup.may_find = true;
                value.join_with(&self.own(object, Key::Unnamed).only(!Kinds::ABSENT).with(Kinds::INEXACT));
            }
            lookup.may_find |= own.kinds() != Kinds::ABSENT;
            value.join_with(&own.only(!Kinds::ABSENT));
            if own.kinds().contains(Kinds::ABSENT) {
                let prototypes = self.own(object, Key::Prototype);
                if prototypes.kinds().contains(Kinds::UNKNOWN) {
                    lookup.may_find = true;
                    value.join_with(&self.fallback(place).with(Kinds::UNKNOWN));
                }
                if prototypes.kinds().intersects(Kinds::NULLISH) {
                    lookup.may_miss = true;
                    value = value.with(Kinds::UNDEFINED);
                }
                for &prototype in prototypes.objects() {
                    if !chain.contains(&prototype) {
                        chain.push(prototype);
                    }
                }
            }
        }
        value
    }

    /// What outside code may have put in an escaped object.
    fn volatile_property(&mut self, place: Place, name: Name, is_unset: bool, lookup: &mut Lookup) -> Value {
        if let pellucid_ir::Op::Get { object, .. } = *self.op(place)
            && is_unset
        {
            let (facts, objects) = (self.world.facts, self.world.facts.tokens(self.site(place.at(object))));
            if !objects.is_empty() && objects.iter().all(|&object| facts.presence(object, name) == Presence::Absent) {
                return Value::of(Kinds::INEXACT);
            }
        }
        lookup.may_find = true;
        self.fallback(place)
    }

    /// At an index, or the prototype.
    pub(super) fn element(&mut self, place: Place, object: ObjectId, key: Key, lookup: &mut Lookup) -> Value {
        lookup.may_find = true;
        if self.local(object).is_none() {
            return self.fallback(place);
        }
        let status = self.read(Address::Status(object));
        let mut value = if self.is_volatile(&status) { self.fallback(place) } else { Value::default() };
        let mut loose = Value::default();
        match key {
            Key::Items => {
                for key in self
                    .keys(object)
                    .into_iter()
                    .filter(|key| matches!(key, Key::Position(_) | Key::Items | Key::Unnamed))
                {
                    loose.join_with(&self.own(object, key));
                }
            }
            Key::Position(_) => {
                loose = self.own(object, Key::Items);
                loose.join_with(&self.own(object, Key::Unnamed));
                let own = self.own(object, key);
                value.join_with(&own.only(!Kinds::ABSENT));
                if own.kinds().contains(Kinds::ABSENT) {
                    value = value.with(Kinds::UNDEFINED);
                }
            }
            _ => _ = value.join_with(&self.own(object, key)),
        }
        value.join_with(&assumptions::indexes_are_in_range(loose));
        value
    }

    /// Gives bottom if the receiver is `undefined` or `null` for sure.
    pub(super) fn set_property(&mut self, place: Place, receiver: &Value, keys: &Keys, value: &Value) -> Value {
        let is_certain = receiver.only(!Kinds::NULLISH).kinds() == Kinds::OBJECT
            && receiver.objects().len() == 1
            && keys.single().is_some()
            && !self.world.is_model(self.frame(place.frame).id);
        if receiver.kinds().contains(Kinds::UNKNOWN) {
            self.escape(value);
        }
        for &object in receiver.objects() {
            let Some(kind) = self.kind(object) else {
                self.escape(value);
                continue;
            };
            for &key in &keys.exact {
                self.put(object, key, value.clone(), is_certain && self.is_singleton(object));
            }
            if let Some(text) = &keys.vague {
                self.put(object, Key::Unnamed, value.clone(), false);
                self.add(Address::Status(object), text.only(Kinds::STRING));
            }
            if kind == ObjectKind::Array && !matches!(keys.single(), Some(Key::Name(name)) if name != Name::LENGTH) {
                self.loosen(object);
            }
        }
        if receiver.only(!(Kinds::NULLISH | Kinds::INEXACT)).is_bottom() {
            Value::default()
        } else {
            Value::of(Kinds::UNDEFINED)
        }
    }

    /// The array may have changed its length.
    pub(super) fn loosen(&mut self, array: ObjectId) {
        self.put(array, Key::LENGTH, Value::number(Number::Natural), false);
    }

    pub(super) fn define_property(&mut self, place: Place, receiver: &Value, keys: &Keys, value: &Value) {
        match (receiver.objects(), keys.single()) {
            (&[object], Some(key)) if self.local(object).is_some() && receiver.kinds() == Kinds::OBJECT => {
                self.define(object, key, value.clone());
            }
            _ => _ = self.set_property(place, receiver, keys, value),
        }
    }

    /// `key in receiver`.
    pub(super) fn has(&mut self, place: Place, receiver: &Value, keys: &Keys) -> Kinds {
        let is_exact = |&object: &ObjectId| self.local(object).is_some();
        if receiver.kinds() != Kinds::OBJECT
            || !receiver.objects().iter().all(is_exact)
            || !matches!(keys.single(), Some(Key::Name(_)))
        {
            return Kinds::BOOLEAN;
        }
        let (mut lookup, mut found) = (Lookup::default(), Value::default());
        for &object in receiver.objects() {
            found.join_with(&self.get_from(place, object, keys, &mut lookup));
        }
        let mut outcomes = if found.kinds().contains(Kinds::INEXACT) { Kinds::BOOLEAN } else { Kinds::empty() };
        outcomes.set(Kinds::TRUE, lookup.may_find || outcomes.contains(Kinds::TRUE));
        outcomes.set(Kinds::FALSE, lookup.may_miss || outcomes.contains(Kinds::FALSE));
        outcomes
    }

    /// `{ ...source }`, onto a new object.
    pub(super) fn copy_properties(&mut self, target: &Value, source: &Value, except: &[Name]) {
        let mut is_known = !source.kinds().intersects(Kinds::UNKNOWN | Kinds::STRING | Kinds::INEXACT);
        let replaces = source.objects().len() == 1 && source.kinds() == Kinds::OBJECT;
        for &from in source.objects() {
            let is_plain = matches!(self.kind(from), Some(ObjectKind::Plain | ObjectKind::Instance(_)));
            let status = self.read(Address::Status(from));
            is_known &= is_plain && !self.is_volatile(&status) && !status.kinds().contains(Kinds::STRING);
            let keys = if is_plain { self.keys(from) } else { Vec::new() };
            for key in keys
                .into_iter()
                .filter(|key| *key != Key::Prototype && !matches!(key, Key::Name(name) if except.contains(name)))
            {
                let value = self.own(from, key);
                for &to in target.objects() {
                    if self.local(to).is_some() && value.kinds() != Kinds::ABSENT {
                        let is_certain =
                            replaces && !value.kinds().contains(Kinds::ABSENT) && target.objects().len() == 1;
                        self.put(to, key, value.only(!Kinds::ABSENT), is_certain && self.is_singleton(to));
                    }
                }
            }
        }
        if !is_known {
            self.escape(source);
            self.escape(target);
        }
    }
}

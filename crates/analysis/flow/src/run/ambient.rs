//! Answers from the points-to analysis, for whatever the run has not seen.

use pellucid_domains::{Kinds, ObjectId};
use pellucid_ir::Name;
use pellucid_points_to::{Kind, Presence, Token};

use super::{Lookup, Place, Run};
use crate::value::Word;
use crate::{Value, limits};

pub(super) fn token(object: ObjectId) -> Token {
    Token::from_raw(object.0)
}

impl Run<'_> {
    /// What points-to says that the instruction gives, in any context.
    pub(super) fn fallback(&mut self, place: Place) -> Value {
        let frame = self.frame(place.frame);
        if self.world.is_model(frame.id) {
            // Points-to keeps the calls of a model apart, and together they would say nothing.
            return Value::of(Kinds::UNKNOWN);
        }
        let site = frame.id.at(place.value);
        if let Some(value) = self.fallbacks.get(&site) {
            return value.clone();
        }
        let value = self.ambient(&self.world.facts.tokens(site));
        self.fallbacks.insert(site, value.clone());
        value
    }

    /// No tokens mean that points-to never saw a value get there, which tells nothing about one that does.
    pub(super) fn ambient(&self, tokens: &[Token]) -> Value {
        let facts = self.world.facts;
        let (mut value, mut objects) = (Value::of(Kinds::INEXACT), Vec::new());
        for &token in tokens {
            let kinds = match facts.kind(token) {
                Kind::Unknown => Kinds::UNKNOWN,
                Kind::Undefined => Kinds::UNDEFINED,
                Kind::Null => Kinds::NULL,
                Kind::Boolean => Kinds::BOOLEAN,
                Kind::Number => Kinds::NUMBER,
                Kind::BigInt => Kinds::BIGINT,
                Kind::Symbol => Kinds::SYMBOL,
                Kind::String if let Some(text) = facts.text(token) => {
                    value.join_with(&self.string(text));
                    continue;
                }
                Kind::String => Kinds::STRING,
                _ => {
                    objects.push(ObjectId(token.raw()));
                    continue;
                }
            };
            value = value.with(kinds);
        }
        if tokens.is_empty() || objects.len() > limits::AMBIENT_OBJECTS {
            return value.with(Kinds::UNKNOWN);
        }
        value.join_with(&Value::objects_of(objects));
        value
    }

    pub(super) fn string(&self, text: Name) -> Value {
        Value::string(Word(text), self.world.options.strings)
    }

    pub(super) fn builtin(&self, path: &str) -> Value {
        let token = self.world.facts.builtin(path);
        token.map_or(Value::of(Kinds::UNKNOWN), |token| Value::object(ObjectId(token.raw())))
    }

    /// A named property of one ambient object.
    pub(super) fn ambient_property(
        &mut self,
        place: Place,
        object: ObjectId,
        name: Name,
        lookup: &mut Lookup,
    ) -> Value {
        let facts = self.world.facts;
        let tokens = facts.property(token(object), name);
        let is_blank = tokens.iter().flatten().all(|&token| facts.kind(token) == Kind::Unknown);
        if is_blank && facts.presence(token(object), name) == Presence::Absent {
            lookup.may_miss = true;
            // What a built-in prototype lacks is as certain as what a local object lacks.
            let is_certain = matches!(facts.kind(token(object)), Kind::Host(shape) if shape.get().is_complete);
            return Value::of(if is_certain { Kinds::UNDEFINED } else { Kinds::UNDEFINED | Kinds::INEXACT });
        }
        lookup.may_find = true;
        match tokens {
            Some(tokens) => self.ambient(&tokens),
            None => self.fallback(place),
        }
    }
}

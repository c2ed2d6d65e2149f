//! Opaque calls that the sandbox answers: from the run's values to sketches, and back.

use pellucid_domains::{Kinds, Number, ObjectId};
use pellucid_hosts::{Effect, Shape};
use pellucid_ir::{CallKind, Name, Op};
use pellucid_models::{Compound, Input, Object, Outcome, Sketch, Source};

use super::calls::Invocation;
use super::heap::{Address, Key, ObjectKind};
use super::{Place, Run};
use crate::{Value, assumptions, limits};

pub struct Answer {
    pub source: Source,
    /// The class and the message of what the call throws, if it always does.
    pub thrown: Option<String>,
}

impl Run<'_> {
    pub fn answer(&self, call: Place) -> Option<&Answer> {
        self.answers.get(&call)
    }

    /// Returns whether the call has its result. Constants win against a model, which is never exact.
    pub(super) fn sample_builtin(&mut self, invocation: &Invocation, shape: &Shape, has_model: bool) -> bool {
        let Invocation { place, kind, this, .. } = invocation;
        let is_method = shape.is_method();
        let has_objects = invocation
            .arguments
            .iter()
            .chain(Some(this).filter(|_| is_method))
            .flat_map(Value::objects)
            .any(|&object| self.local(object).is_some());
        if !shape.is_complete
            || *kind == CallKind::Super
            || has_model && has_objects && shape.behaviour.effect == Effect::Unknown
            || shape.behaviour.evaluates_code
        {
            return false;
        }
        let Some(input) = self.input_of(invocation, is_method) else { return false };
        // Packages have so many calls that only those on constants are worth the time.
        let module = &self.world.program.modules[self.site(*place).function.module];
        if !input.is_finite() && (has_model || has_objects || *kind == CallKind::New || !module.is_authored()) {
            return false;
        }
        let Ok(outcome) = self.world.facts.models().call_builtin(shape.path, *kind == CallKind::New, &input) else {
            return false;
        };
        if let (true, true, Some(class), Some(message)) =
            (outcome.is_exact, outcome.returns.is_empty(), outcome.throws.first(), &outcome.message)
        {
            self.answers.insert(*place, Answer { source: Source::Sample, thrown: Some(format!("{class}: {message}")) });
        }
        outcome.changed.is_empty() && self.take_outcome(invocation, &outcome, true)
    }

    /// Where the inputs are not constant, the samples only stand in for a result that is otherwise unknown.
    pub(super) fn sample_library(&mut self, invocation: &Invocation) -> bool {
        let (program, models, site) = (self.world.program, self.world.facts.models(), self.site(invocation.place));
        if !models.is_library_call(program, site) {
            return false;
        }
        let input = self
            .input_of(invocation, false)
            .filter(|input| input.is_finite() || self.fallback(invocation.place).kinds().contains(Kinds::UNKNOWN));
        let Some(outcome) = input.and_then(|input| models.call_library(program, site, &input)) else { return false };
        // The library may keep what it is given.
        self.let_go(invocation, &Value::default());
        self.take_outcome(invocation, &outcome, false)
    }

    fn take_outcome(&mut self, invocation: &Invocation, outcome: &Outcome, is_builtin: bool) -> bool {
        let returns = &outcome.returns;
        let is_vague = |object: &Object| !outcome.is_exact || matches!(object, Object::Class(_));
        let is_blank = Kinds::NULLISH.contains(returns.kinds) && *returns == Sketch::of(returns.kinds);
        if returns.is_empty()
            || returns.kinds.intersects(Kinds::UNKNOWN | Kinds::SYMBOL)
            || returns.objects.iter().any(is_vague)
            || is_blank && !outcome.is_exact
        {
            return false;
        }
        let Some(result) = self.value_of(returns, invocation, &mut 0) else { return false };
        self.answers.insert(invocation.place, Answer { source: Source::Sample, thrown: None });
        self.finish(invocation.place, &result.with(assumptions::samples_suffice(outcome.is_exact, is_builtin)));
        true
    }

    fn input_of(&mut self, invocation: &Invocation, has_this: bool) -> Option<Input> {
        let Invocation { place, this, arguments, forwardings, .. } = invocation;
        let written = if let (Op::Call(call), 0) = (self.op(*place), forwardings) { Some(call) } else { None };
        let mut sketch = |value: &Value, operand: Option<pellucid_ir::Value>| match operand
            .map(|operand| self.op(place.at(operand)))
        {
            // All regular expressions are one object to the engines, but a literal is a new one each time.
            Some(Op::NewRegExp { pattern, flags }) => {
                Some(Sketch::object(Object::Expression(format!("/{pattern}/{flags}"))))
            }
            _ => self.sketch_of(value, limits::SAMPLED_DEPTH),
        };
        let this = if has_this { Some(sketch(this, written.and_then(|call| call.this))?) } else { None };
        let fixed = arguments
            .fixed
            .iter()
            .enumerate()
            .map(|(position, value)| sketch(value, written.and_then(|call| call.argument(position))));
        Some(Input { this, arguments: fixed.collect::<Option<_>>().filter(|_| arguments.rest.is_bottom())? })
    }

    /// `None` unless the run knows all that the value may be.
    fn sketch_of(&mut self, value: &Value, depth: u8) -> Option<Sketch> {
        if value.is_bottom() || value.kinds().intersects(Kinds::UNKNOWN | Kinds::INEXACT | Kinds::SYMBOL) {
            return None;
        }
        let mut sketch = Sketch::of(value.kinds() - Kinds::NUMBER - Kinds::STRING);
        sketch.numbers.extend(value.as_number());
        match value.string_constants() {
            Some(texts) => sketch.strings.extend(texts.iter().map(|text| text.0.as_str().to_owned())),
            None => sketch.kinds |= Kinds::STRING,
        }
        for &object in value.objects() {
            sketch.objects.push(Object::Compound(self.compound_of(object, depth.checked_sub(1)?)?));
        }
        Some(sketch)
    }

    fn compound_of(&mut self, object: ObjectId, depth: u8) -> Option<Compound> {
        let is_array = self.kind(object).filter(|kind| matches!(kind, ObjectKind::Plain | ObjectKind::Array))?
            == ObjectKind::Array;
        let status = self.read(Address::Status(object));
        let mut compound = Some(Compound { is_array, ..Compound::default() }).filter(|_| !self.is_volatile(&status))?;
        let length = if is_array { self.own(object, Key::LENGTH).as_number()? } else { Number::Exact(0.0) };
        let Number::Exact(length) = length else { return None };
        for position in 0..length as usize {
            let item = self.own(object, Some(Key::position(position)).filter(|&key| key != Key::Items)?);
            compound.items.push(self.sketch_of(&item, depth).filter(|_| !item.kinds().contains(Kinds::ABSENT))?);
        }
        for key in self.keys(object) {
            let value = self.own(object, key);
            match key {
                _ if value.kinds() == Kinds::ABSENT => {}
                Key::Position(_) | Key::LENGTH if is_array => {}
                Key::Name(name) => compound.fields.push((name.as_str().to_owned(), self.sketch_of(&value, depth)?)),
                _ => return None,
            }
        }
        Some(compound)
    }

    /// `made` counts the objects of this result.
    fn value_of(&mut self, sketch: &Sketch, invocation: &Invocation, made: &mut u32) -> Option<Value> {
        const MOST_OBJECTS: u32 = 50;
        let mut value = Value::of(sketch.kinds);
        sketch.numbers.iter().for_each(|&number| _ = value.join_with(&Value::number(number)));
        sketch.strings.iter().for_each(|text| _ = value.join_with(&self.string(Name::new(text))));
        for object in &sketch.objects {
            let part = match object {
                Object::Input(0) => invocation.this.clone(),
                &Object::Input(position) => invocation.arguments.get(position - 1),
                // It may be a part of an input, which the sketch cannot say.
                Object::Compound(_)
                    if *made > 0
                        && invocation
                            .arguments
                            .iter()
                            .chain([&invocation.this])
                            .any(|it| it.objects().iter().any(|&it| self.local(it).is_some())) =>
                {
                    return None;
                }
                Object::Compound(compound)
                    if *made < MOST_OBJECTS && (compound.is_array || compound.rest.is_empty()) =>
                {
                    self.object_of(compound, invocation, made)?
                }
                _ => Value::of(Kinds::UNKNOWN),
            };
            value.join_with(&part);
        }
        Some(value)
    }

    fn object_of(&mut self, compound: &Compound, invocation: &Invocation, made: &mut u32) -> Option<Value> {
        *made += 1;
        let object = self.allocate_part(
            invocation.place,
            if compound.is_array { ObjectKind::Array } else { ObjectKind::Plain },
            *made,
        );
        let items = compound.items.iter().enumerate().map(|(position, item)| (Key::position(position), item));
        let fields = compound.fields.iter().map(|(name, value)| (Key::named(Name::new(name)), value));
        for (key, part) in
            items.chain(fields).chain(Some((Key::Items, &compound.rest)).filter(|_| !compound.rest.is_empty()))
        {
            let part = self.value_of(part, invocation, made)?;
            self.define(object, key, part);
        }
        if compound.is_array {
            let length =
                if compound.rest.is_empty() { Number::Exact(compound.items.len() as f64) } else { Number::Natural };
            self.define(object, Key::LENGTH, Value::number(length));
        }
        Some(Value::object(object))
    }
}

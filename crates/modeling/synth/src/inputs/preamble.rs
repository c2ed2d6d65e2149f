//! What a function does with a missing, undefined or fractional argument is mostly what it does with some constant.
//! Finding that constant by experiment leaves the search with usual arguments only.

use super::Prober;
use super::probe::{are_alike, edited};
use crate::Error;
use crate::case::{Input, Trace};
use crate::program::{Node, Op, constant, variable, when};
use crate::value::{Class, Value};

/// A missing argument may differ from `undefined` only where the other inputs are unusual too.
const ODD_TRIALS: usize = 120;
const NUMBERS: [f64; 4] = [0.0, f64::INFINITY, 1.0, -1.0];
const TEXTS: [&str; 9] = ["", ",", " ", ", ", "-", "_", ".", "/", "\n"];

/// A rule that says: with this many arguments, the parameter is that constant.
struct CountRule {
    counts: std::ops::RangeInclusive<usize>,
    position: usize,
    value: Value,
}

impl Prober<'_> {
    pub(super) fn preamble(&mut self) -> Result<Vec<Node>, Error> {
        let count = self.signature.parameters.len();
        let signature = self.signature.clone();
        let mut inputs = [self.trials(&signature), signature.generate(self.rng, ODD_TRIALS)].concat();
        inputs.retain(|input| input.arguments.len() >= count);
        let (whole, inputs) = (inputs.clone(), edited(&inputs, |arguments| arguments.truncate(count)));
        let (mut defaults, mut guards, mut roundings) = (Vec::new(), Vec::new(), Vec::new());
        for position in 0..count {
            let (parameter, assign) = (variable(position + 1), |value| Op::Assign(position + 1).of([value]));
            if self.drops_fractions(&inputs, position)? {
                self.signature.parameters[position].has_fractions = true;
                roundings.push(assign(Op::Or.of([Op::Trunc.of([parameter.clone()]), constant(0.0)])));
            }
            if let Some(value) =
                self.constant_like(&inputs, position, count, |arguments| arguments[position] = Value::Undefined)?
            {
                defaults
                    .push(when(Op::Equal.of([parameter, constant(Value::Undefined)]), vec![assign(constant(value))]));
            } else if let Some(guard) = self.guard(&whole[..whole.len() / 2], position)? {
                guards.push(guard);
            } else if position < signature.fewest {
                continue;
            }
            self.signature.parameters[position].has_undefined = true;
        }
        let by_count = self.count_rules(&inputs)?.into_iter().map(|CountRule { counts, position, value }| {
            let test = match (*counts.start(), *counts.end()) {
                (fewest, most) if fewest == self.signature.fewest => {
                    Op::Less.of([Op::ArgumentCount.of([]), constant(most + 1)])
                }
                (_, most) => Op::Equal.of([Op::ArgumentCount.of([]), constant(most)]),
            };
            when(test, vec![Op::Assign(position + 1).of([constant(value)])])
        });
        Ok(defaults.into_iter().chain(guards).chain(by_count).chain(roundings).collect())
    }

    fn drops_fractions(&mut self, inputs: &[Input], position: usize) -> Result<bool, Error> {
        let shape = &self.signature.parameters[position];
        if !shape.is_number() || shape.is_positive {
            return Ok(false);
        }
        let mut digests = |change: fn(f64) -> f64| {
            self.digests(inputs, |arguments| {
                arguments[position] = change(arguments[position].number().unwrap_or(0.0)).into()
            })
        };
        Ok(are_alike(&digests(|it| it + 0.5)?, &digests(|it| (it + 0.5).trunc() + 0.0)?)
            && are_alike(&digests(|_| f64::NAN)?, &digests(|_| 0.0)?))
    }

    /// The constant at `position`, of `count` arguments, that acts as the edit does.
    fn constant_like(
        &mut self,
        inputs: &[Input],
        position: usize,
        count: usize,
        edit: impl Fn(&mut Vec<Value>),
    ) -> Result<Option<Value>, Error> {
        let shape = &self.signature.parameters[position];
        let constants: Vec<Value> = match shape.texts.is_empty() {
            _ if shape.has_oddities || !shape.is_primitive() || shape.is_key => return Ok(None),
            true => NUMBERS.into_iter().filter(|&number| number > 0.0 || !shape.is_positive).map(Value::from).collect(),
            false => TEXTS.map(Value::from).into(),
        };
        let sought = self.digests(inputs, edit)?;
        for value in constants {
            let put = |arguments: &mut Vec<Value>| {
                arguments[position] = value;
                arguments.truncate(count);
            };
            // A few inputs rule out most, and an infinite count may take long.
            let few = self.digests(&inputs[..2], put)?;
            if few == sought[..2] && are_alike(&sought, &self.digests(inputs, put)?) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// A statement that refuses what is no function, or gives a constant for a missing collection.
    fn guard(&mut self, inputs: &[Input], position: usize) -> Result<Option<Node>, Error> {
        let inputs = [Value::Undefined, Value::Null]
            .map(|nullish| edited(inputs, |arguments| arguments[position] = nullish))
            .concat();
        let shape = &mut self.signature.parameters[position];
        if shape.is_primitive() {
            return Ok(None);
        }
        let parameter = variable(position + 1);
        let endings: Vec<Option<Node>> = self
            .oracle
            .traces(&inputs)?
            .iter()
            .zip(&inputs)
            .map(|(trace, input)| constant_ending(trace.as_ref()?, input))
            .collect();
        let Some(Some(ending)) = endings.first().filter(|&first| endings.iter().all(|other| other == first)).cloned()
        else {
            return Ok(None);
        };
        let test = match (ending.op, &shape.function) {
            (Op::Throw(..), Some(_)) => Op::IsType("function").of([parameter]).negated(),
            (Op::Throw(..), None) => return Ok(None),
            _ => Op::IsNullish.of([parameter]),
        };
        shape.has_null = true;
        Ok(Some(when(test, vec![ending])))
    }

    /// Finds the count rules. It also lowers the fewest arguments as far as the function is then understood.
    fn count_rules(&mut self, inputs: &[Input]) -> Result<Vec<CountRule>, Error> {
        let (all, mut rules) = (self.signature.parameters.len(), Vec::<CountRule>::new());
        for count in (0..all).rev() {
            let shape = &self.signature.parameters[count];
            let is_any = shape.is_any();
            if !shape.has_undefined && !is_any {
                break;
            }
            let cut = self.digests(inputs, |arguments| arguments.truncate(count))?;
            let mut is_like_padded = |length: usize| {
                let pad = |arguments: &mut Vec<Value>| {
                    *arguments =
                        arguments[..count].iter().copied().chain(vec![Value::Undefined; length - count]).collect()
                };
                self.digests(inputs, pad).map(|padded| are_alike(&cut, &padded))
            };
            if is_like_padded(all)? {
            } else if let Some(rule) = rules.last_mut().filter(|rule| *rule.counts.start() == count + 1)
                && is_like_padded(count + 1)?
            {
                rule.counts = count..=*rule.counts.end();
            } else if let Some(value) =
                self.constant_like(inputs, count, count + 1, |arguments| arguments.truncate(count))?
            {
                rules.push(CountRule { counts: count..=count, position: count, value });
            } else if !is_any && count < self.signature.fewest {
                break;
            }
            self.signature.fewest = self.signature.fewest.min(count);
        }
        Ok(rules)
    }
}

/// How the call ends, if it has no effect and throws, or gives a primitive or something empty.
fn constant_ending(trace: &Trace, input: &Input) -> Option<Node> {
    let value = match (&trace.thrown, trace.returned) {
        _ if trace.effects().next().is_some() => return None,
        (Some((class, _)), _) => return Some(Op::Throw(class.as_str().into(), "not a function".into()).of([])),
        (_, Value::Object(id)) => {
            let made = trace
                .made
                .get(id.checked_sub(input.objects.len())?)
                .filter(|made| made.items.is_empty() && made.fields.is_empty())?;
            if made.kind == Class::Array { Op::Array } else { Op::Object }.of([])
        }
        (_, primitive) => constant(primitive),
    };
    Some(Op::Return.of([value]))
}

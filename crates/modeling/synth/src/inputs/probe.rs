//! Widens the examples' signature by experiments: which places take any value, and which further arguments matter.

use fastrand::Rng;

use super::guess::{has_action, is_looked_into};
use super::{Shape, Signature};
use crate::Error;
use crate::case::{Action, Input, Trace};
use crate::oracle::{Digest, Oracle};
use crate::program::Node;
use crate::value::Value;

/// The inputs of one experiment.
const TRIALS: usize = 30;
const MOST_ADDED: usize = 3;

pub struct Prober<'p> {
    pub oracle: &'p mut Oracle,
    pub rng: &'p mut Rng,
    pub signature: Signature,
}

/// What the function does with an empty object in some place.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    ToNumber,
    ToString,
    /// The function reads from the value, or refuses it.
    Inspects,
    HandsOn,
    Unseen,
}

impl Prober<'_> {
    /// Finds the signature, and the statements that reduce unusual arguments to usual ones.
    pub fn probe(mut self) -> Result<(Signature, Vec<Node>), Error> {
        self.allow_small_numbers()?;
        self.allow_oddities()?;
        self.add_parameters()?;
        let preamble = self.preamble()?;
        Ok((self.signature, preamble))
    }

    pub(super) fn trials(&mut self, signature: &Signature) -> Vec<Input> {
        (0..TRIALS).map(|_| signature.draw(self.rng, true).0).collect()
    }

    /// The digests of the inputs after their arguments have been edited.
    pub(super) fn digests(
        &mut self,
        inputs: &[Input],
        edit: impl Fn(&mut Vec<Value>),
    ) -> Result<Vec<Option<Digest>>, Error> {
        self.oracle.digests(&edited(inputs, edit), None)
    }

    fn allow_small_numbers(&mut self) -> Result<(), Error> {
        for shape in &mut self.signature.parameters {
            shape.is_positive = shape.is_number();
        }
        let inputs = self.trials(&self.signature.clone());
        for position in 0..self.signature.parameters.len() {
            if self.signature.parameters[position].is_positive {
                let small = [0.0, -1.0]
                    .map(|small| edited(&inputs[..4], |arguments| arguments[position] = small.into()))
                    .concat();
                self.signature.parameters[position].is_positive = self.oracle.digests(&small, None)?.contains(&None);
            }
        }
        Ok(())
    }

    fn allow_oddities(&mut self) -> Result<(), Error> {
        for leaf in 0..self.signature.leaves_mut().len() {
            let mut spying = self.signature.clone();
            spying.leaves_mut()[leaf].0.is_spy = true;
            let usage = self.usage(&spying)?;
            let (shape, is_argument) = self.signature.leaves_mut().swap_remove(leaf);
            match usage {
                _ if shape.is_key => {}
                Usage::HandsOn | Usage::Unseen => shape.has_oddities = true,
                Usage::ToString if !is_argument => (shape.has_undefined, shape.has_null) = (true, true),
                _ => {}
            }
        }
        // Without 'use strict', a model gets no primitive as its `this`.
        if let Some(this) = &mut self.signature.this {
            this.has_oddities = false;
        }
        Ok(())
    }

    fn usage(&mut self, spying: &Signature) -> Result<Usage, Error> {
        let (inputs, spies): (Vec<Input>, Vec<Vec<Value>>) = (0..TRIALS).map(|_| spying.draw(self.rng, true)).unzip();
        let traces = self.oracle.traces(&inputs)?;
        let seen: Vec<(&Trace, Value)> = traces
            .iter()
            .zip(&spies)
            .flat_map(|(trace, spies)| trace.iter().flat_map(|trace| spies.iter().map(move |&spy| (trace, spy))))
            .collect();
        let does = |action| seen.iter().any(|&(trace, spy)| has_action(trace, spy, |other| other == action));
        let is_handed_on = |&(trace, spy): &(&Trace, Value)| {
            let kept =
                trace.made.iter().flat_map(|made| made.items.iter().chain(made.fields.iter().map(|field| &field.1)));
            trace
                .effects()
                .flat_map(|event| &event.operands)
                .chain(kept)
                .chain([&trace.returned])
                .any(|&value| value == spy)
        };
        let failures = traces.iter().filter(|trace| trace.as_ref().is_none_or(|trace| trace.thrown.is_some())).count();
        Ok(match () {
            () if does(Action::ToNumber) => Usage::ToNumber,
            () if does(Action::ToString) => Usage::ToString,
            () if 3 * failures > TRIALS || seen.iter().any(|&(trace, spy)| has_action(trace, spy, |_| true)) => {
                Usage::Inspects
            }
            () if seen.iter().any(is_handed_on) => Usage::HandsOn,
            () => Usage::Unseen,
        })
    }

    /// A further argument counts if the function converts it or hands it on. One that it only tests is a flag of its
    /// own.
    fn add_parameters(&mut self) -> Result<(), Error> {
        for _ in 0..MOST_ADDED {
            let mut spying = self.signature.clone();
            spying.parameters.push(Shape { is_spy: true, ..Shape::default() });
            let added = match self.usage(&spying)? {
                Usage::ToNumber => Some(Shape::number()),
                Usage::ToString => Some(Shape::text()),
                Usage::HandsOn => Some(Shape { has_oddities: true, ..Shape::number() }),
                Usage::Inspects | Usage::Unseen => None,
            };
            if let Some(rest) = added.as_ref().or(self.signature.parameters.last()).cloned()
                && self.takes_many(&rest)?
            {
                return self.add_rest(rest);
            }
            let Some(added) = added else { break };
            self.signature.parameters.push(added);
        }
        Ok(())
    }

    fn extended(&self, shape: &Shape, count: usize) -> Signature {
        let mut longer = self.signature.clone();
        longer.parameters.extend(vec![shape.clone(); count]);
        longer
    }

    fn takes_many(&mut self, shape: &Shape) -> Result<bool, Error> {
        let longer = self.extended(shape, MOST_ADDED + 1);
        let inputs = [self.trials(&longer), self.trials(&longer)].concat();
        Ok(!are_alike(&self.digests(&inputs, |_| {})?, &self.digests(&inputs, |arguments| _ = arguments.pop())?))
    }

    /// The last parameters join it, as far as they are treated like the others.
    fn add_rest(&mut self, mut rest: Shape) -> Result<(), Error> {
        while let Some(last) = self.signature.parameters.last().cloned() {
            let position = self.signature.parameters.len() - 1;
            let inputs = self.trials(&self.extended(&last, 1));
            let traces = self.oracle.traces(&inputs)?;
            let holds = |position: usize, test: &dyn Fn(&Trace, Value) -> bool| {
                inputs
                    .iter()
                    .zip(&traces)
                    .any(|(input, trace)| trace.as_ref().is_some_and(|trace| test(trace, input.arguments[position])))
            };
            let is_target =
                |trace: &Trace, object| has_action(trace, object, |action| Action::EFFECTS.contains(&action));
            if holds(position, &is_target) != holds(position + 1, &is_target) {
                break;
            } else if rest.is_any() && last.list.is_some() && holds(position + 1, &is_looked_into) {
                rest.list = last.list;
            } else if !(rest.is_like(&last) || rest.has_oddities && last.is_any()) {
                break;
            }
            self.signature.parameters.pop();
        }
        let inputs = self.trials(&self.extended(&rest, 1));
        let with_null = self.oracle.traces(&edited(&inputs, |arguments| arguments.push(Value::Null)))?;
        if !rest.is_primitive() && with_null.iter().flatten().all(|trace| trace.thrown.is_none()) {
            (rest.has_undefined, rest.has_null) = (true, true);
        }
        self.signature.fewest = self.signature.fewest.min(self.signature.parameters.len());
        self.signature.rest = Some(rest);
        Ok(())
    }
}

pub(super) fn edited(inputs: &[Input], edit: impl Fn(&mut Vec<Value>)) -> Vec<Input> {
    let mut inputs = inputs.to_vec();
    for input in inputs.iter_mut() {
        edit(&mut input.arguments);
    }
    inputs
}

pub(super) fn are_alike(a: &[Option<Digest>], b: &[Option<Digest>]) -> bool {
    let both = || a.iter().zip(b).filter(|(a, b)| a.is_some() && b.is_some());
    both().all(|(a, b)| a == b) && 2 * both().count() >= a.iter().chain(b).flatten().count() / 2
}

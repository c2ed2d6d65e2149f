//! From events to labelled steps. Two steps with one label may come from one statement.
//!
//! Reads of `length` are left out, since a program has each length at hand anyway. No proxy sees the reads of the rest
//! parameter and of a list of keys, so a step is put in for each item just before its first use.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::{Reading, Rereads};
use crate::case::{Action, Case, Event};
use crate::value::{Class, Value};

pub type Label = usize;

pub struct LabelledEvent {
    pub event: Event,
    pub label: Label,
}

impl LabelledEvent {
    pub fn object(&self) -> Value {
        self.event.operands[0]
    }

    /// The key of the event, if that is a number.
    pub fn index(&self) -> Option<f64> {
        if self.event.action == Action::Call { None } else { self.event.operands.get(1)?.number() }
    }
}

/// The steps of one case.
pub struct Walk<'c> {
    pub case: &'c Case,
    pub steps: Vec<LabelledEvent>,
}

/// Where a value has come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Binding(usize),
    Step(Label),
}

/// The action, the origin of the object, a key that the function has not got from its input, and the number of
/// operands.
type Labels = FxHashMap<(Action, Option<Origin>, Option<Ustr>, usize), Label>;

struct Labeller<'l, 'c> {
    walk: Walk<'c>,
    labels: &'l mut Labels,
    known: Vec<(Value, Origin)>,
    /// The lists that no proxy watches, the outermost first, each with how many of its items have been read.
    lists: Vec<(Value, usize)>,
}

/// Whether some value could have come from several places, which may mislead the labels.
pub fn is_ambiguous(case: &Case) -> bool {
    let Some((rest, _)) = case.objects.split_last() else { return false };
    let within = case
        .input
        .objects
        .iter()
        .flat_map(|object| object.items.iter().chain(object.fields.iter().map(|field| &field.1)));
    let all: Vec<Value> = case.input.this.iter().chain(&case.input.arguments).chain(within).copied().collect();
    let is_filled = |value: &Value| {
        case.object(*value).is_some_and(|object| {
            object.kind != Class::Object
                || !object.fields.is_empty()
                || case.events.iter().any(|event| event.operands[0] == *value)
        })
    };
    rest.items
        .iter()
        .chain(all.iter().filter(|it| is_filled(it)))
        .any(|value| all.iter().filter(|&other| other == value).count() > 1)
}

impl<'c> Walk<'c> {
    pub fn all(cases: &[&'c Case], has_rest: bool, reading: Reading) -> Vec<Walk<'c>> {
        let mut labels = Labels::default();
        let walk = |&case: &&'c Case| {
            let known = case
                .bindings
                .iter()
                .enumerate()
                .rev()
                .map(|(position, &value)| (value, Origin::Binding(position)))
                .collect();
            let lists = match case.bindings.last() {
                Some(&rest) if has_rest => vec![(rest, 0)],
                _ => Vec::new(),
            };
            let mut labeller = Labeller { walk: Walk { case, steps: Vec::new() }, labels: &mut labels, known, lists };
            for event in &case.events {
                labeller.take(event, reading);
            }
            labeller.close_lists(0, reading);
            labeller.walk
        };
        cases.iter().map(walk).collect()
    }
}

impl Labeller<'_, '_> {
    fn take(&mut self, event: &Event, reading: Reading) {
        // Listing keys asks each whether it is enumerable.
        if event.action == Action::HasOwn
            && event.result.is_truthy()
            && self.since_change(event).any(|earlier| earlier.action == Action::Keys)
        {
            return;
        }
        let is_length = event.action == Action::Get && event.operands[1].is_length();
        let uses = if event.operands.get(1).is_some_and(|key| key.is_length()) {
            &event.operands[..1]
        } else {
            &event.operands
        };
        for list in 0..self.lists.len() {
            let Some(&(array, read)) = self.lists.get(list) else { break };
            let is_rest = self.walk.case.bindings.last() == Some(&array);
            let is_used = |item: &Value| {
                uses.iter()
                    .enumerate()
                    .any(|(position, it)| it == item && (position == 1 && event.action != Action::Call) != is_rest)
            };
            if let Some(ahead) = self.items(array)[read..].iter().position(is_used) {
                self.close_lists(list + 1, reading);
                self.read_list(list, read + ahead + 1);
            }
        }
        let is_idle = match event.action {
            Action::ToString | Action::ToNumber => true,
            Action::Get if is_length => {
                self.walk.case.class(event.operands[0]) == Some(Class::Array) || event.result == Value::Undefined
            }
            Action::Set | Action::Delete | Action::Call => false,
            _ => {
                let mut earlier = self
                    .since_change(event)
                    .filter(|earlier| earlier.action == event.action)
                    .map(|earlier| &earlier.operands);
                match reading.rereads {
                    Rereads::DropNear => earlier.next() == Some(&event.operands),
                    Rereads::Keep => false,
                    Rereads::DropAll => earlier.any(|operands| *operands == event.operands),
                }
            }
        };
        if !is_idle {
            self.lists.extend((event.action == Action::Keys).then_some((event.result, 0)));
            self.push(event.clone());
        }
    }

    /// The events on the same object since it was last changed, the latest first.
    fn since_change(&self, event: &Event) -> impl Iterator<Item = &Event> {
        let on_it =
            self.walk.steps.iter().rev().filter(|step| step.object() == event.operands[0]).map(|step| &step.event);
        on_it.take_while(|earlier| !Action::EFFECTS.contains(&earlier.action))
    }

    fn items(&self, array: Value) -> &[Value] {
        self.walk.case.object(array).map_or(&[], |array| &array.items)
    }

    fn read_list(&mut self, list: usize, end: usize) {
        let (array, read) = self.lists[list];
        self.lists[list].1 = end;
        for index in read..end {
            self.push(Event {
                action: Action::Get,
                result: self.items(array)[index],
                operands: vec![array, index.into()],
            });
        }
    }

    fn close_lists(&mut self, outermost: usize, reading: Reading) {
        if reading.finishes_lists {
            for list in (outermost..self.lists.len()).rev() {
                self.read_list(list, self.items(self.lists[list].0).len());
            }
        }
        self.lists.truncate(outermost);
    }

    fn push(&mut self, event: Event) {
        let origin = |value: Value| self.known.iter().rfind(|known| known.0 == value).map(|known| known.1);
        let name = match event.operands.get(1) {
            Some(&key @ Value::String(name)) if event.action != Action::Call && origin(key).is_none() => Some(name),
            _ => None,
        };
        let next = self.labels.len();
        let label =
            *self.labels.entry((event.action, origin(event.operands[0]), name, event.operands.len())).or_insert(next);
        self.known.push((event.result, Origin::Step(label)));
        self.walk.steps.push(LabelledEvent { event, label });
    }
}

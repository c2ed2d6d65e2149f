//! Walks over elements and keys, and the unrolling of loops over keys that are known.
//!
//! Each round is a frame of its own, which starts at the loop's header and runs the rest of the
//! function. Where it would jump back, it calls the next round; the last one leaves the loop.

use std::sync::Arc;

use pellucid_domains::{Kinds, Number, ObjectId};
use pellucid_ir::{BlockId, Name, Op, Walk};

use super::frames::{Arguments, Context, Frame};
use super::heap::{Address, Key, ObjectKind};
use super::{FrameId, Lookup, Place, Run};
use crate::layout::Layout;
use crate::{Value, limits};

pub(super) struct Round {
    /// The frame of the call.
    pub whole: FrameId,
    header: BlockId,
    walk: pellucid_ir::Value,
    /// The key of this round and those of the later ones.
    keys: Vec<Name>,
}

impl Frame<'_> {
    /// Whether an unrolled round takes this register from the frame before it.
    pub fn is_inherited(&self, value: pellucid_ir::Value) -> bool {
        self.round.as_ref().is_some_and(|round| value < self.function.blocks[round.header].values.start)
    }
}

impl Run<'_> {
    /// The register of a walk holds what is walked over. Gives bottom if none of that can be.
    pub(super) fn iterate(&mut self, value: &Value, walk: Walk) -> Value {
        if walk == Walk::Keys {
            return value.clone();
        }
        let mut others = value.only(Kinds::OBJECT);
        others.retain_objects(|object| !self.is_list(object));
        // Their iterators run unseen.
        self.escape(&others);
        let iterable = value.only(Kinds::OBJECT | Kinds::STRING | Kinds::UNKNOWN);
        if iterable.is_bottom() { iterable } else { iterable.with(value.kinds() & Kinds::INEXACT) }
    }

    pub(super) fn is_list(&self, object: ObjectId) -> bool {
        matches!(self.kind(object), Some(ObjectKind::Array | ObjectKind::Arguments))
    }

    fn round_of(&self, walk: Place) -> Option<&Round> {
        self.frame(walk.frame).round.as_ref().filter(|round| round.walk == walk.value)
    }

    pub(super) fn has_next(&mut self, walk: Place) -> Kinds {
        match self.round_of(walk) {
            Some(round) if round.keys.is_empty() => Kinds::FALSE,
            Some(_) => Kinds::TRUE,
            None => Kinds::BOOLEAN,
        }
    }

    pub(super) fn next(&mut self, place: Place, walk: Place, position: Option<u32>) -> Value {
        if let Some(&key) = self.round_of(walk).and_then(|round| round.keys.first()) {
            return self.string(key);
        }
        let walked = self.value(walk).clone();
        if let Op::Iterate(_, Walk::Keys) = self.op(walk) {
            return Value::of(Kinds::STRING);
        }
        let mut item = Value::of(walked.kinds() & Kinds::STRING);
        let key = position.map_or(Key::Items, |position| Key::position(position as usize));
        for &object in walked.objects() {
            let found = if self.is_list(object) {
                self.element(place, object, key, &mut Lookup::default())
            } else {
                self.fallback(place)
            };
            item.join_with(&found);
        }
        if walked.kinds().contains(Kinds::UNKNOWN) {
            item.join_with(&self.fallback(place));
        }
        if item.is_bottom() { item } else { item.with(walked.kinds() & Kinds::INEXACT) }
    }

    /// The elements of a list, as arguments.
    pub(super) fn spread(&mut self, list: &Value) -> Arguments {
        if let Some(elements) = self.exact_elements(list) {
            return Arguments::new(elements, Value::default());
        }
        let mut rest = Value::of(Kinds::UNKNOWN);
        for &object in list.objects() {
            if self.is_list(object) {
                for key in self.keys(object).into_iter().filter(|key| matches!(key, Key::Position(_) | Key::Items)) {
                    rest.join_with(&self.own(object, key).only(!Kinds::ABSENT));
                }
            }
        }
        Arguments::new(Vec::new(), rest)
    }

    /// The one local object that `value` is, unless it may have changed unseen or under unknown keys.
    fn undisturbed(&mut self, value: &Value) -> Option<ObjectId> {
        let (&[object], Kinds::OBJECT) = (value.objects(), value.kinds()) else { return None };
        self.local(object)?;
        let status = self.read(Address::Status(object));
        (!self.is_volatile(&status) && !status.kinds().contains(Kinds::STRING)).then_some(object)
    }

    fn exact_elements(&mut self, list: &Value) -> Option<Vec<Value>> {
        let list = self.undisturbed(list).filter(|&list| self.is_list(list))?;
        let Some(Number::Exact(length)) = self.own(list, Key::LENGTH).as_number() else { return None };
        let positions = (length as usize <= limits::POSITIONS).then_some(0..length as usize)?;
        let element = |position| {
            Some(self.own(list, Key::position(position))).filter(|item| !item.kinds().contains(Kinds::ABSENT))
        };
        positions.map(element).collect()
    }

    /// The keys of an object literal, if each is there for sure.
    pub(super) fn exact_keys(&mut self, object: &Value) -> Option<Vec<Name>> {
        let object = self.undisturbed(object).filter(|&object| self.kind(object) == Some(ObjectKind::Plain))?;
        let mut names = Vec::new();
        for key in self.keys(object) {
            match (key, self.read(Address::Slot(object, key)).kinds()) {
                (_, Kinds::ABSENT) => {}
                (Key::Name(name), kinds) if !kinds.contains(Kinds::ABSENT) => names.push(name),
                _ => return None,
            }
        }
        (names.len() <= limits::POSITIONS).then_some(names)
    }

    fn walked_keys(&mut self, walk: Place) -> Option<Vec<Name>> {
        let walked = self.value(walk).clone();
        if let Op::Iterate(_, Walk::Keys) = self.op(walk) {
            return self.exact_keys(&walked);
        }
        let key = |item: Value| item.exact_string().filter(|_| item.kinds() == Kinds::STRING).map(|text| text.0);
        self.exact_elements(&walked)?.into_iter().map(key).collect()
    }

    /// Takes the jump from `from` to a loop's `header` as a call of the next round, if the keys are known.
    pub(super) fn unroll(&mut self, from: BlockId, header: BlockId) -> bool {
        let frame = self.point.procedure;
        let Some(&(_, walk)) = self.frame(frame).layout.loops.iter().find(|(candidate, _)| *candidate == header) else {
            return false;
        };
        let current = self.frame(frame).round.as_ref().filter(|round| round.header == header);
        let (keys, layout) = match current {
            Some(round) => (round.keys.iter().skip(1).copied().collect(), Some(self.frame(frame).layout.clone())),
            None if from >= header || self.frame(frame).depth >= limits::DEPTH - limits::POSITIONS as u8 => {
                return false;
            }
            None => match self.walked_keys(Place { frame, value: walk }) {
                Some(keys) => (keys, None),
                None => return false,
            },
        };
        let next = match self.contexts.get(&Context::Round(frame, header)) {
            // The keys have changed since the loop was unrolled, so it is a plain loop as well.
            Some(&next) if self.frame(next).round.as_ref().is_some_and(|round| round.keys != keys) => return false,
            Some(&next) => next,
            None => self.add_round(frame, layout, Round { whole: self.whole(frame), header, walk, keys }),
        };
        self.move_phis(from, header, next);
        self.pass_control(next);
        true
    }

    fn add_round(&mut self, previous: FrameId, layout: Option<Arc<Layout>>, round: Round) -> FrameId {
        let &Frame { id, function, scope, site, depth, is_many, .. } = self.frame(previous);
        let layout = layout.unwrap_or_else(|| Arc::new(Layout::new(function, false, Some(round.header))));
        let next = self.add_frame(id, layout, scope);
        self.contexts.insert(Context::Round(previous, round.header), next);
        self.frames[previous.index()].rounds.push(next);
        let inherited = self.frame(previous).registers[..function.blocks[round.header].values.start.index()].to_vec();
        let frame = &mut self.frames[next.index()];
        frame.registers[..inherited.len()].clone_from_slice(&inherited);
        (frame.site, frame.depth, frame.is_many, frame.round) = (site, depth + 1, is_many, Some(round));
        next
    }
}

//! Local objects, and the addresses under which the solver keeps their state.

use pellucid_domains::{Kinds, ObjectId};
use pellucid_fixpoint::Point;
use pellucid_ir::{CellId, FunctionId, Name};
use rustc_hash::FxHashMap;

use super::{FrameId, Place, Run};
use crate::value::Stored;
use crate::{Value, limits};

/// Each starts out [`Kinds::ABSENT`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Address {
    Slot(ObjectId, Key),
    Cell(FrameId, CellId),
    /// Whether the object has escaped (see `escape`), and as its string part, the keys of [`Key::Unnamed`].
    Status(ObjectId),
    CellStatus(FrameId, CellId),
    /// Whether an `await` has let other code run.
    Suspended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Name(Name),
    Position(u8),
    /// What is written at other indexes, or at unknown ones.
    Items,
    /// What is written under keys that are not known exactly.
    Unnamed,
    Prototype,
    /// What `bind` was given.
    BoundTarget,
    BoundThis,
}

impl Key {
    pub const LENGTH: Key = Key::Name(Name::LENGTH);

    pub fn position(position: usize) -> Key {
        if position < limits::POSITIONS { Key::Position(position as u8) } else { Key::Items }
    }

    pub fn named(name: Name) -> Key {
        let text = name.as_str();
        match text.starts_with(|first: char| first.is_ascii_digit()).then(|| text.parse().ok()).flatten() {
            Some(position) => Key::position(position),
            None if name == Name::PROTO => Key::Prototype,
            None => Key::Name(name),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ObjectKind {
    Plain,
    /// Made by `new` of this function.
    Instance(ObjectId),
    Array,
    Arguments,
    /// The result of a call of an async function.
    Promise,
    Closure(FunctionId),
    /// The object that this closure's `prototype` starts as.
    Prototype(ObjectId),
    Bound,
}

pub(super) struct Object {
    pub place: Place,
    pub kind: ObjectKind,
    /// Every key that is written anywhere, in order.
    pub keys: Vec<Key>,
    /// The nodes that have gone through `keys`.
    listers: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Objects {
    all: Vec<Object>,
    ids: FxHashMap<(Place, ObjectKind, u32), ObjectId>,
    written: rustc_hash::FxHashSet<(ObjectId, Key)>,
    /// Some object that was taken for a single one has turned out to be many.
    pub is_stale: bool,
}

impl Run<'_> {
    pub(super) fn read(&mut self, address: Address) -> Value {
        self.footprint.steps += 1;
        self.solver.read(address).0
    }

    pub(super) fn write(&mut self, address: Address, value: Value) {
        self.footprint.steps += 4;
        self.solver.write(address, Stored(value));
    }

    /// A weak update.
    pub(super) fn add(&mut self, address: Address, mut value: Value) {
        value.join_with(&self.read(address));
        self.write(address, value);
    }

    /// `None` for an ambient object, whose numbers lie far above.
    pub(super) fn local(&self, object: ObjectId) -> Option<&Object> {
        self.objects.all.get(object.0 as usize)
    }

    pub(super) fn kind(&self, object: ObjectId) -> Option<ObjectKind> {
        self.local(object).map(|object| object.kind)
    }

    pub(super) fn allocate(&mut self, place: Place, kind: ObjectKind) -> ObjectId {
        self.allocate_part(place, kind, 0)
    }

    /// For an instruction that makes several objects of one kind.
    pub(super) fn allocate_part(&mut self, place: Place, kind: ObjectKind, part: u32) -> ObjectId {
        let Objects { all, ids, .. } = &mut self.objects;
        *ids.entry((place, kind, part)).or_insert_with(|| {
            all.push(Object { place, kind, keys: Vec::new(), listers: Vec::new() });
            ObjectId(all.len() as u32 - 1)
        })
    }

    /// Whether it stands for one real object, so that a write replaces what was there.
    pub(super) fn is_singleton(&self, object: ObjectId) -> bool {
        self.local(object).is_some_and(|object| !self.repeats(object.place))
    }

    /// The keys that a local object may have. The current node is visited again if there are more.
    pub(super) fn keys(&mut self, object: ObjectId) -> Vec<Key> {
        let object = &mut self.objects.all[object.0 as usize];
        if !object.listers.contains(&self.point) {
            object.listers.push(self.point);
        }
        object.keys.clone()
    }

    /// Writes a slot of a local object; `replaces` makes it a strong update.
    pub(super) fn put(&mut self, id: ObjectId, key: Key, value: Value, replaces: bool) {
        if self.objects.written.insert((id, key)) {
            let object = &mut self.objects.all[id.0 as usize];
            object.keys.push(key);
            object.listers.iter().for_each(|&point| self.solver.revisit(point));
        }
        let status = self.read(Address::Status(id));
        self.spread_escape(&status, &value);
        if replaces && !matches!(key, Key::Items | Key::Unnamed) {
            self.write(Address::Slot(id, key), value);
        } else {
            self.add(Address::Slot(id, key), value);
        }
    }

    /// Gives a new object a property. Its older namesakes had that too, so it is absent from none.
    pub(super) fn define(&mut self, object: ObjectId, key: Key, mut value: Value) {
        if !self.is_singleton(object) {
            value.join_with(&self.read(Address::Slot(object, key)).only(!Kinds::ABSENT));
        }
        self.put(object, key, value, true);
    }

    /// What a local object itself holds under `key`, with what the language puts there unasked.
    pub(super) fn own(&mut self, object: ObjectId, key: Key) -> Value {
        let mut value = self.read(Address::Slot(object, key));
        if value.kinds().contains(Kinds::ABSENT)
            && let Some(implied) = self.implied(object, key)
        {
            value = value.only(!Kinds::ABSENT);
            value.join_with(&implied);
        }
        value
    }

    fn implied(&mut self, object: ObjectId, key: Key) -> Option<Value> {
        let &Object { place, kind, .. } = self.local(object)?;
        match (key, kind) {
            (Key::Prototype, _) => Some(self.builtin(match kind {
                ObjectKind::Array => "Array.prototype",
                ObjectKind::Promise => "Promise.prototype",
                ObjectKind::Closure(_) | ObjectKind::Bound => "Function.prototype",
                _ => "Object.prototype",
            })),
            (Key::Name(Name::PROTOTYPE), ObjectKind::Closure(function)) => {
                let function = self.world.program.function(function);
                let has_one = function.is_constructor() || function.is_generator;
                has_one.then(|| Value::object(self.allocate(place, ObjectKind::Prototype(object))))
            }
            (Key::Name(Name::CONSTRUCTOR), ObjectKind::Prototype(closure)) => Some(Value::object(closure)),
            (Key::Name(name), ObjectKind::Arguments) if name.as_str() == "callee" => Some(Value::of(Kinds::UNKNOWN)),
            _ => None,
        }
    }
}

//! What each instruction gives, calls apart.

use pellucid_domains::{Kinds, Number};
use pellucid_ir::{CellId, Constant, Element, ExportSource, FunctionId, ModuleFormat, Name, Op, Role};

use super::frames::Arguments;
use super::heap::{Address, Key, ObjectKind};
use super::properties::Keys;
use super::{FrameId, Place, Run};
use crate::{Value, assumptions};

impl Run<'_> {
    /// `None` if a branch has led here that no value can take.
    pub(super) fn evaluate(&mut self, place: Place, op: &Op) -> Option<Value> {
        let operand = |run: &Self, value| run.value(place.at(value)).clone();
        let module = self.frame(place.frame).id.module;
        let done = Value::of(Kinds::UNDEFINED);
        Some(match *op {
            Op::Constant(constant) => self.constant(constant),
            Op::Unknown => Value::of(Kinds::UNKNOWN),
            Op::Caught => assumptions::throws_come_between_calls(),
            Op::Parameter(_) | Op::Rest(_) | Op::Arguments | Op::This | Op::NewTarget | Op::Callee => {
                self.input(place, op)
            }
            Op::Narrow { value, test, holds } => return self.narrow(place, &operand(self, value), test, holds),
            Op::Phi(_) | Op::Call(_) => return None,

            Op::ReadCell(cell) => self.read_cell(place, cell),
            Op::WriteCell(cell, value) => {
                self.write_cell(place, cell, operand(self, value));
                done
            }
            Op::ReadGlobal { name, .. } if self.world.is_model(self.frame(place.frame).id) => match name.as_str() {
                "$maybe" => Value::of(Kinds::BOOLEAN),
                "$string" => Value::of(Kinds::STRING),
                path => self.builtin(path),
            },
            Op::ReadGlobal { .. } | Op::NewRegExp { .. } | Op::Import(_) | Op::DynamicImport(_) => self.fallback(place),
            Op::WriteGlobal(_, value) => {
                self.escape(&operand(self, value));
                done
            }

            Op::NewObject => Value::object(self.allocate(place, ObjectKind::Plain)),
            Op::NewArray(ref elements) => {
                let elements = self.arguments(place, elements);
                self.new_list(place, ObjectKind::Array, &elements)
            }
            Op::Closure(index) => {
                Value::object(self.allocate(place, ObjectKind::Closure(FunctionId { module, index })))
            }
            Op::NewClass { constructor: index, heritage } => {
                self.new_class(place, FunctionId { module, index }, heritage.map(|heritage| operand(self, heritage)))
            }

            // A model takes a length for any index.
            Op::Get { key: pellucid_ir::Key::Named(Name::LENGTH), .. } if self.is_in_model(place) => {
                Value::number(Number::Natural)
            }
            Op::Get { object, key, .. } => {
                let (receiver, keys) = (operand(self, object), self.keys_for(place, key));
                let found = self.get(place, &receiver, &keys);
                if !found.is_bottom() && self.world.facts.runs_accessor(self.site(place)) {
                    self.escape(&receiver);
                    return Some(self.fallback(place));
                }
                found
            }
            Op::Set { object, key, value } => {
                let (receiver, keys, value) = (operand(self, object), self.keys_for(place, key), operand(self, value));
                if self.world.facts.runs_accessor(self.site(place)) {
                    self.escape(&receiver);
                }
                self.set_property(place, &receiver, &keys, &value)
            }
            Op::Define { object, key, value, role } => {
                let mut value = operand(self, value);
                if matches!(role, Role::Getter | Role::Setter) {
                    self.escape(&value);
                    value = Value::of(Kinds::UNKNOWN);
                }
                self.define_property(place, &operand(self, object), &self.keys_for(place, key), &value);
                done
            }
            Op::Delete { object, key } => {
                let (receiver, keys) = (operand(self, object), self.keys_for(place, key));
                let outcome = self.set_property(place, &receiver, &keys, &Value::of(Kinds::ABSENT));
                if outcome.is_bottom() { outcome } else { Value::of(Kinds::BOOLEAN) }
            }
            Op::Has { object, key } => Value::of(self.has(place, &operand(self, object), &self.keys_for(place, key))),
            Op::CopyProperties { target, source, ref except } => {
                self.copy_properties(&operand(self, target), &operand(self, source), except);
                done
            }
            Op::PrototypeOf(object) => self.get(place, &operand(self, object), &Keys::one(Key::Prototype)),
            Op::SetPrototype { object, prototype } => {
                self.define_property(
                    place,
                    &operand(self, object),
                    &Keys::one(Key::Prototype),
                    &operand(self, prototype),
                );
                done
            }

            Op::Unary(operator, value) => self.unary(operator, self.value(place.at(value))),
            Op::Binary(operator, left, right) => self.binary(operator, &operand(self, left), &operand(self, right)),
            Op::Template(ref parts) => {
                let strings = self.world.options.strings;
                let concat = |text: Value, &part| text.concat(self.value(place.at(part)), strings);
                // Whatever the parts may also be, this is a string.
                parts.iter().fold(self.string(Name::EMPTY), concat).only(!Kinds::INEXACT)
            }

            Op::Iterate(value, walk) => self.iterate(&operand(self, value), walk),
            Op::HasNext(walk) => Value::of(self.has_next(place.at(walk))),
            Op::Next { walk, position } => self.next(place, place.at(walk), position),
            Op::Await(value) => self.awaited(place, &operand(self, value)),
            Op::Yield(value) => {
                self.escape(&operand(self, value));
                self.suspend();
                Value::of(Kinds::UNKNOWN)
            }
        })
    }

    fn constant(&self, constant: Constant) -> Value {
        match constant {
            Constant::Undefined => Value::of(Kinds::UNDEFINED),
            Constant::Null => Value::of(Kinds::NULL),
            Constant::Boolean(value) => Value::boolean(value),
            Constant::Number(value) => Value::number(Number::Exact(value)),
            Constant::BigInt(_) => Value::of(Kinds::BIGINT),
            Constant::String(text) => self.string(text),
            Constant::IllFormedString => Value::of(Kinds::STRING),
        }
    }

    fn input(&mut self, place: Place, op: &Op) -> Value {
        let Some(inputs) = &self.frame(place.frame).inputs else {
            let given = self.fallback(place);
            return if let Op::This = op { assumptions::known_receivers_suffice(given) } else { given };
        };
        match *op {
            Op::Parameter(position) => inputs.arguments.get(position as usize),
            Op::Rest(position) => self.new_list(place, ObjectKind::Array, &inputs.arguments.skip(position as usize)),
            Op::Arguments => self.new_list(place, ObjectKind::Arguments, &inputs.arguments.clone()),
            Op::NewTarget => inputs.new_target.clone(),
            Op::Callee => inputs.callee.clone(),
            _ if self.frame(place.frame).function.is_strict || !inputs.this.kinds().intersects(Kinds::NULLISH) => {
                inputs.this.clone()
            }
            // Sloppy code gets the global object, which has whatever any script has put there.
            _ => inputs.this.only(!Kinds::NULLISH).with(Kinds::UNKNOWN),
        }
    }

    fn read_cell(&mut self, place: Place, cell: CellId) -> Value {
        let Some(holder) = self.holder(place.frame, cell) else { return self.fallback(place) };
        let declared = &self.world.program.modules[self.frame(holder).id.module].code.cells[cell];
        let stored = self.read(Address::Cell(holder, cell));
        let may_be_unset = stored.kinds().contains(Kinds::ABSENT);
        let mut value = stored.only(!Kinds::ABSENT);
        if may_be_unset && declared.starts_undefined {
            value = value.with(Kinds::UNDEFINED);
        }
        if self.frame(holder).function.has_direct_eval {
            value = value.with(Kinds::UNKNOWN);
        }
        if self.outside_uses(holder, cell).1 {
            value.join_with(&self.fallback(place));
        } else if declared.is_reassigned || may_be_unset {
            let status = self.read(Address::CellStatus(holder, cell));
            if self.is_volatile(&status) {
                value.join_with(&self.fallback(place));
            }
        }
        value
    }

    fn write_cell(&mut self, place: Place, cell: CellId, mut value: Value) {
        let Some(holder) = self.holder(place.frame, cell) else { return self.escape(&value) };
        let declared = &self.world.program.modules[self.frame(holder).id.module].code.cells[cell];
        if self.outside_uses(holder, cell).0 || self.frame(holder).function.has_direct_eval {
            self.escape_cell(holder, cell);
        }
        let status = self.read(Address::CellStatus(holder, cell));
        self.spread_escape(&status, &value);
        if declared.repeats || self.frame(holder).is_many {
            let others = self.read(Address::Cell(holder, cell));
            value.join_with(&if declared.starts_undefined { others } else { others.only(!Kinds::ABSENT) });
        }
        self.write(Address::Cell(holder, cell), value);
    }

    /// Whether other files may read the cell, and whether they may write it.
    fn outside_uses(&self, holder: FrameId, cell: CellId) -> (bool, bool) {
        let code = &self.world.program.modules[self.frame(holder).id.module].code;
        let is_exported = self.frame(holder).function.parent.is_none()
            && code
                .exports
                .iter()
                .any(|export| matches!(export.source, ExportSource::Cell(exported) if exported == cell));
        match code.format {
            ModuleFormat::Script if is_exported => self.world.facts.uses_of_page_global(code.cells[cell].name),
            _ => (is_exported, false),
        }
    }

    fn new_class(&mut self, place: Place, constructor: FunctionId, heritage: Option<Value>) -> Value {
        let class = self.allocate(place, ObjectKind::Closure(constructor));
        if let Some(heritage) = heritage {
            let prototype = self.allocate(place, ObjectKind::Prototype(class));
            let mut inherited = heritage.only(Kinds::NULL | Kinds::UNKNOWN);
            for &base in heritage.objects() {
                inherited.join_with(&self.prototype_property(base));
            }
            if inherited.is_bottom() {
                return inherited;
            }
            self.define(class, Key::Prototype, heritage);
            self.define(prototype, Key::Prototype, inherited);
        }
        Value::object(class)
    }

    pub(super) fn arguments(&mut self, place: Place, elements: &[Element]) -> Arguments {
        let (mut fixed, mut rest, mut is_open) = (Vec::with_capacity(elements.len()), Value::default(), false);
        for element in elements {
            let more = match *element {
                Element::Single(value) => Arguments::new(vec![self.value(place.at(value)).clone()], Value::default()),
                Element::Hole => Arguments::new(vec![Value::of(Kinds::UNDEFINED)], Value::default()),
                Element::Spread(walk) => self.spread(&self.value(place.at(walk)).clone()),
            };
            if is_open {
                more.fixed.iter().for_each(|item| _ = rest.join_with(item));
            } else {
                fixed.extend(more.fixed);
            }
            rest.join_with(&more.rest);
            is_open |= !more.rest.is_bottom();
        }
        Arguments::new(fixed, rest)
    }

    fn awaited(&mut self, place: Place, value: &Value) -> Value {
        self.suspend();
        let mut result = value.only(!Kinds::OBJECT);
        if !value.objects().is_empty() {
            // Any object may be a thenable.
            self.escape(value);
            result.join_with(&self.fallback(place));
        }
        result
    }
}

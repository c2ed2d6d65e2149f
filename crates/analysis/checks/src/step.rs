//! One instruction in one calling context, as a rule sees it.

use pellucid_flow::{Kinds, ObjectId, Place, Run, Value};
use pellucid_ir::{Key, Location, Name, Op, Site};

use crate::guards::Guards;
use crate::trail::Trail;
use crate::{Context, Finding, Rule, Severity};

pub(crate) struct Step<'a> {
    pub context: &'a Context<'a>,
    pub run: &'a Run<'a>,
    pub place: Place,
    pub guards: &'a Guards<'a>,
}

/// An operand that will not do.
pub(crate) struct Fault {
    pub operand: Place,
    /// The part of its value that fails.
    pub value: Value,
    /// There is no other part.
    pub is_certain: bool,
}

impl Fault {
    /// The object of a read that finds nothing.
    pub fn of_object(run: &Run, object: Place) -> Fault {
        Fault { operand: object, value: run.value(object).only(!(Kinds::NULLISH | Kinds::INEXACT)), is_certain: true }
    }
}

impl<'a> Step<'a> {
    pub fn op(&self) -> &'a Op {
        self.run.op(self.place)
    }

    pub fn site(&self) -> Site {
        self.run.site(self.place)
    }

    pub fn value(&self, operand: pellucid_ir::Value) -> &'a Value {
        self.run.value(self.place.at(operand))
    }

    pub fn location(&self) -> Location {
        self.context.program.location(self.site())
    }

    /// The fault to report, if `operand` has members of the `bad` kinds or objects that are bad.
    pub fn fault(&self, operand: pellucid_ir::Value, bad: Kinds, is_bad: impl Fn(ObjectId) -> bool) -> Option<Fault> {
        let all = self.value(operand);
        let has_good_primitives = all.kinds().intersects(!(bad | Kinds::OBJECT | Kinds::INEXACT));
        let is_certain = !has_good_primitives && all.objects().iter().all(|&object| is_bad(object));
        if !is_certain && !self.context.options.strict {
            return None;
        }
        let mut value = all.only(bad | Kinds::OBJECT);
        value.retain_objects(is_bad);
        let fault = Fault { operand: self.place.at(operand), value, is_certain };
        (!fault.value.is_bottom() && !self.is_excused(&fault)).then_some(fault)
    }

    /// The object and the name, if `read` finds nothing for sure.
    pub fn missing_property(&self, read: Place) -> Option<(Place, Name)> {
        let Op::Get { object, key: Key::Named(name), .. } = *self.run.op(read) else { return None };
        let lookup = self.run.lookup(read);
        (lookup.may_miss && !lookup.may_find).then_some((read.at(object), name))
    }

    /// A finding about `fault`, with the way that its value came. A merely possible one is a warning.
    pub fn finding(
        &self,
        rule: &'static Rule,
        severity: Severity,
        at: Location,
        message: String,
        fault: &Fault,
        trail: Trail,
    ) -> Finding {
        let verb = if fault.is_certain { "is" } else { "may be" };
        let finding = Finding::new(rule, if fault.is_certain { severity } else { Severity::Warning }, at, message);
        let label = format!("this {verb} {}", self.context.describe_value(self.run, &fault.value));
        let finding = Finding { source: trail.source(), ..finding };
        finding.labelled(label).caused_by(trail.origin).related(trail.notes(at))
    }
}

//! Calls of built-ins: the few that the engine knows itself, the models that it runs, and signatures.

use pellucid_domains::{Kinds, ObjectId};
use pellucid_hosts::{Atom, Shape};
use pellucid_ir::CallKind;
use pellucid_points_to::{Kind, Source};

use super::ambient::token;
use super::calls::Invocation;
use super::frames::Arguments;
use super::heap::{Key, ObjectKind};
use super::{Answer, Run};
use crate::{Value, assumptions};

impl Run<'_> {
    pub fn builtin_shape(&self, object: ObjectId) -> Option<&'static Shape> {
        match self.local(object).is_none().then(|| self.world.facts.kind(token(object))) {
            Some(Kind::Host(shape)) => Some(shape.get()),
            _ => None,
        }
    }

    pub(super) fn call_builtin(&mut self, invocation: &Invocation, callee: ObjectId, shape: &'static Shape) {
        let Invocation { place, this, arguments, .. } = invocation;
        let model = self.world.facts.model(shape.path);
        self.answers.insert(
            *place,
            Answer { source: if model.is_some() { Source::Model } else { Source::Declaration }, thrown: None },
        );
        if invocation.kind != CallKind::Super && self.call_reflective(invocation, shape.path)
            || self.sample_builtin(invocation, shape, model.is_some())
        {
            return;
        }
        // Array methods move values about and call back at once, so their models can run like any function.
        if let Some(model) = model.filter(|_| shape.path.starts_with("Array.prototype."))
            && !self.world.program.function(model).is_generator
            && this.kinds() - Kinds::INEXACT == Kinds::OBJECT
            && this.objects().iter().all(|&object| self.is_list(object))
        {
            if matches!(shape.path, "Array.prototype.pop" | "Array.prototype.shift") {
                this.objects().iter().for_each(|&array| self.loosen(array));
            }
            return self.call_function(&Invocation { forwardings: 1, ..invocation.clone() }, callee, model);
        }

        let takes_callback = |atom: &Atom| matches!(atom, Atom::Callback(_));
        let signature = if invocation.kind == CallKind::Plain { &shape.call } else { &shape.construct };
        let is_pure = shape.is_complete
            && model.is_none()
            && signature.iter().flat_map(|it| &it.parameters).flatten().all(|atom| !takes_callback(atom));
        if assumptions::callbacks_come_later(shape) {
            arguments.iter().for_each(|argument| self.escape_later(argument));
        } else if invocation.kind == CallKind::Super || !is_pure && !assumptions::conversions_are_pure(shape) {
            self.let_go(invocation, &Value::default());
        }
        if signature.as_ref().is_some_and(|signature| signature.returns.is_empty()) {
            // As `process.exit`, it never returns.
            return;
        }
        let declared = signature
            .as_ref()
            .filter(|_| invocation.kind == CallKind::Plain)
            .and_then(|it| primitive_kinds(&it.returns));
        let result = match declared {
            _ if invocation.kind == CallKind::Super => this.clone(),
            Some(kinds) if shape.is_complete => Value::of(kinds),
            _ => self.fallback(*place),
        };
        self.finish(*place, &result);
    }

    /// Returns `false` if it is none of these, or too little is known.
    fn call_reflective(&mut self, invocation: &Invocation, path: &str) -> bool {
        let Invocation { place, this, arguments, .. } = invocation;
        let (first, is_fixed) = (arguments.get(0), arguments.rest.is_bottom());
        let result = match path {
            "Function.prototype.call" | "Function.prototype.apply" => {
                let arguments = match arguments.get(1) {
                    _ if path.ends_with("call") => arguments.skip(1),
                    list if Kinds::NULLISH.contains(list.kinds()) => Arguments::new(Vec::new(), Value::default()),
                    list => self.spread(&list),
                };
                self.forward(&Invocation { this: first, arguments, ..invocation.clone() }, this);
                return true;
            }
            "Function.prototype.bind" if is_fixed && arguments.fixed.len() <= 1 => {
                let bound = self.allocate(*place, ObjectKind::Bound);
                self.define(bound, Key::BoundTarget, this.clone());
                self.define(bound, Key::BoundThis, first);
                Value::object(bound)
            }
            "Object.create" if is_fixed && arguments.fixed.len() == 1 => {
                let object = self.allocate(*place, ObjectKind::Plain);
                self.define(object, Key::Prototype, first);
                Value::object(object)
            }
            "Object.keys" if let Some(names) = self.exact_keys(&first) => {
                let keys = Arguments::new(names.into_iter().map(|name| self.string(name)).collect(), Value::default());
                self.new_list(*place, ObjectKind::Array, &keys)
            }
            "Boolean" if invocation.kind == CallKind::Plain => Value::of(first.truthiness()),
            "Object.freeze" | "Object.seal" => first,
            "Array" if is_fixed && (arguments.fixed.len() != 1 || first.kinds() - Kinds::INEXACT == Kinds::NUMBER) => {
                let is_length = arguments.fixed.len() == 1;
                let elements = Arguments { count: Value::of(Kinds::NUMBER), ..Arguments::default() };
                self.new_list(*place, ObjectKind::Array, if is_length { &elements } else { arguments })
            }
            "Array.isArray" => {
                let others = if first.kinds().intersects(Kinds::UNKNOWN | Kinds::INEXACT) {
                    Kinds::BOOLEAN
                } else {
                    Kinds::FALSE
                };
                let outcome =
                    |&object: &ObjectId| self.is_array(object).map_or(Kinds::BOOLEAN, |is| Value::boolean(is).kinds());
                let objects: Kinds = first.objects().iter().map(outcome).collect();
                Value::of(if first.kinds() == Kinds::OBJECT { objects } else { objects | others })
            }
            _ => return false,
        };
        self.finish(*place, &result);
        true
    }
}

/// The kinds of a declared type, if it has only primitives.
fn primitive_kinds(ty: &[Atom]) -> Option<Kinds> {
    let kinds = |atom: &Atom| match atom {
        Atom::Undefined => Some(Kinds::UNDEFINED),
        Atom::Null => Some(Kinds::NULL),
        Atom::Boolean => Some(Kinds::BOOLEAN),
        Atom::Number => Some(Kinds::NUMBER),
        Atom::BigInt => Some(Kinds::BIGINT),
        Atom::String => Some(Kinds::STRING),
        _ => None,
    };
    ty.iter().map(kinds).collect::<Option<Kinds>>().filter(|kinds| !kinds.is_empty())
}

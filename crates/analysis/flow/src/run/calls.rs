//! Calls: those that the run follows, and those that points-to answers for.

use pellucid_domains::{Kinds, ObjectId};
use pellucid_ir::{Call, CallKind, Constant, Exit, Function, FunctionId, Name, Op};
use pellucid_points_to::{Kind, Presence};

use super::ambient::token;
use super::frames::{Arguments, Caller, Context, Inputs};
use super::heap::{Key, ObjectKind};
use super::{FrameId, Lookup, Place, Run};
use crate::{Value, assumptions, limits};

/// A call, with what it passes. `call`, `apply` and `bind` hand it on with changes.
#[derive(Clone)]
pub(super) struct Invocation {
    pub place: Place,
    pub kind: CallKind,
    pub this: Value,
    pub arguments: Arguments,
    pub forwardings: u8,
}

impl Run<'_> {
    /// Gives `None` if some callee may return, and bottom if the call fails for all of them.
    pub(super) fn call(&mut self, place: Place, call: &Call) -> Option<Value> {
        let mut callee = self.value(place.at(call.callee)).clone();
        let this = call.this.map_or(Value::of(Kinds::UNDEFINED), |this| self.value(place.at(this)).clone());
        let arguments = self.arguments(place, &call.arguments);
        let mut invocation = Invocation { place, kind: call.kind, this, arguments, forwardings: 0 };
        if matches!(call.kind, CallKind::Jsx | CallKind::Decorator) {
            self.call_unseen(&invocation, &callee);
            return None;
        }
        if self.sample_library(&invocation) {
            return None;
        }
        let is_method = matches!(*self.op(place.at(self.frame(place.frame).function.unnarrowed(call.callee))),
            Op::Get { object, key: pellucid_ir::Key::Named(_), .. } if Some(object) == call.this);
        if is_method {
            callee = assumptions::known_methods_suffice(callee);
            invocation.this = invocation.this.only(!Kinds::NULLISH);
        }
        (!self.invoke(&invocation, &callee, is_method.then_some(call.callee))).then(Value::default)
    }

    /// Returns whether anything in `callee` can be called so. `method` is the read that found it.
    pub(super) fn invoke(
        &mut self,
        invocation: &Invocation,
        callee: &Value,
        method: Option<pellucid_ir::Value>,
    ) -> bool {
        let ambient = callee.objects().iter().filter(|&&object| self.local(object).is_none()).count();
        // Of several functions that points-to finds in a variable, most never get these arguments.
        // Nor does a method that may as well be a number or a string: it was found under an unknown key.
        let is_guess = ambient > 0
            && match method {
                None => callee.kinds().contains(Kinds::UNKNOWN) || !self.is_one_function(callee),
                Some(_) => callee.kinds().contains(Kinds::NUMBER | Kinds::STRING),
            };
        if is_guess || ambient > limits::SEPARATE_OBJECTS || invocation.forwardings > 3 {
            let is_possible = callee.kinds().contains(Kinds::UNKNOWN)
                || callee.objects().iter().any(|&object| self.accepts(object, invocation.kind));
            if is_possible {
                self.call_unseen(invocation, callee);
            }
            return is_possible;
        }
        let mut is_possible = callee.kinds().contains(Kinds::UNKNOWN);
        if is_possible {
            self.call_unseen(invocation, &Value::default());
        }
        for &object in callee.objects() {
            if !self.accepts(object, invocation.kind) {
                continue;
            }
            is_possible = true;
            if let Some(function) = self.function_of(object) {
                let has_rivals = callee.objects().len() > 1;
                match self.receivers(invocation, object, has_rivals, method) {
                    Some(all) => all.into_iter().for_each(|this| {
                        self.call_function(&Invocation { this, ..invocation.clone() }, object, function)
                    }),
                    None => self.call_unseen(invocation, &Value::object(object)),
                }
            } else if self.kind(object) == Some(ObjectKind::Bound) && invocation.kind == CallKind::Plain {
                let (target, this) = (self.own(object, Key::BoundTarget), self.own(object, Key::BoundThis));
                self.forward(&Invocation { this, ..invocation.clone() }, &target);
            } else if let Some(shape) = self.builtin_shape(object) {
                self.call_builtin(invocation, object, shape);
            } else {
                self.call_unseen(invocation, &Value::object(object));
            }
        }
        is_possible
    }

    fn is_one_function(&self, callee: &Value) -> bool {
        let mut functions = callee
            .objects()
            .iter()
            .filter(|&&object| self.is_function(object))
            .map(|&object| self.function_of(object).ok_or(object));
        let first = functions.next();
        functions.all(|function| Some(function) == first)
    }

    pub(super) fn forward(&mut self, invocation: &Invocation, callee: &Value) {
        let invocation = Invocation { forwardings: invocation.forwardings + 1, ..invocation.clone() };
        if !self.invoke(&invocation, callee, None) {
            self.stuck.push((invocation.place, self.point));
            if self.frame(invocation.place.frame).forced.contains(&invocation.place.value) {
                self.solver.continue_to(self.point.node + 2);
            }
        }
    }

    /// Each local receiver on which `callee` was found, and then all the others together. `None` if
    /// points-to has other functions under that name on the same objects.
    fn receivers(
        &mut self,
        invocation: &Invocation,
        callee: ObjectId,
        has_rivals: bool,
        method: Option<pellucid_ir::Value>,
    ) -> Option<Vec<Value>> {
        let Some(method) = method else { return Some(vec![invocation.this.clone()]) };
        let read = invocation.place.at(self.frame(invocation.place.frame).function.unnarrowed(method));
        let Op::Get { key, .. } = *self.op(read) else { return None };
        if self.local(callee).is_none() && !self.is_found_by_name(&invocation.this, key) {
            return None;
        }
        let (keys, flag) = (self.keys_for(read, key), invocation.this.kinds() & Kinds::INEXACT);
        let mut others = invocation.this.clone();
        let (mut receivers, mut is_guess) = (Vec::new(), false);
        others.retain_objects(|object| {
            let is_local = self.local(object).is_some();
            let is_found = !has_rivals || {
                let found = self.get_from(read, object, &keys, &mut Lookup::default());
                is_guess |=
                    self.local(callee).is_none() && found.objects().contains(&callee) && !self.is_one_function(&found);
                found.objects().contains(&callee) || found.kinds().contains(Kinds::UNKNOWN)
            };
            if is_local && is_found {
                receivers.push(Value::object(object));
            }
            !is_local && is_found
        });
        if !others.objects().is_empty() || !has_rivals && others.kinds() != flag {
            receivers.push(others);
        }
        is_guess |= receivers.is_empty() && self.local(callee).is_none() && has_rivals;
        (!is_guess).then(|| if receivers.is_empty() { vec![invocation.this.clone()] } else { receivers })
    }

    /// Points-to guesses at a method that none of the objects has under that name.
    fn is_found_by_name(&self, this: &Value, key: pellucid_ir::Key) -> bool {
        let pellucid_ir::Key::Named(name) = key else { return false };
        let has_it = |&object: &ObjectId| {
            self.local(object).is_some() || self.world.facts.presence(token(object), name) == Presence::Present
        };
        this.objects().iter().all(has_it) && this.kinds().intersects(Kinds::OBJECT | Kinds::STRING | Kinds::NUMBER)
    }

    pub(super) fn call_function(&mut self, invocation: &Invocation, callee: ObjectId, id: FunctionId) {
        let (place, function) = (invocation.place, self.world.program.function(id));
        let Some(frame) = self.frame_for(invocation, callee, id) else {
            if returns_nothing(function) && invocation.kind == CallKind::Plain {
                self.let_go(invocation, &Value::object(callee));
                let flag = if self.local(callee).is_some() { Kinds::empty() } else { Kinds::INEXACT };
                return self.finish(place, &Value::of(Kinds::UNDEFINED | flag));
            }
            return self.call_unseen(invocation, &Value::object(callee));
        };
        let mut inputs = Inputs {
            callee: Value::object(callee),
            this: invocation.this.clone(),
            new_target: Value::of(Kinds::UNDEFINED),
            arguments: invocation.arguments.clone(),
        };
        match invocation.kind {
            CallKind::New => {
                let (object, prototype) =
                    (self.allocate(place, ObjectKind::Instance(callee)), self.prototype_property(callee));
                self.define(object, Key::Prototype, prototype);
                (inputs.this, inputs.new_target) = (Value::object(object), Value::object(callee));
            }
            CallKind::Super => inputs.new_target = Value::of(Kinds::UNKNOWN),
            _ => {}
        }
        if function.is_async || function.is_generator {
            // The caller goes on while the callee is suspended, and either may change what they share.
            self.let_go(invocation, &inputs.callee);
            let result = if function.is_generator {
                self.fallback(place)
            } else {
                Value::object(self.allocate(place, ObjectKind::Promise))
            };
            self.finish(place, &result);
        } else if self.world.is_model(id) {
            // Its callback may run no time at all.
            self.solver.continue_to(self.point.node + 2);
        }
        let constructed = matches!(invocation.kind, CallKind::New | CallKind::Super).then(|| inputs.this.clone());
        self.link(frame, Caller { place, constructed, is_direct: invocation.forwardings == 0 }, &inputs);
    }

    /// `None` if the call is not followed.
    fn frame_for(&mut self, invocation: &Invocation, callee: ObjectId, id: FunctionId) -> Option<FrameId> {
        let place = invocation.place;
        let caller = self.frame(place.frame);
        let site = if self.world.is_model(caller.id) { caller.site? } else { self.site(place) };
        let context = if self.world.is_model(id) || caller.round.is_some() {
            Context::Exact(callee, place)
        } else {
            let receiver = invocation.this.objects().first().and_then(|&object| self.local(object));
            Context::Call(callee, site, receiver.map(|receiver| self.site(receiver.place)).or(caller.site))
        };
        if let Some(&frame) = self.contexts.get(&context) {
            return Some(frame);
        }
        let depth = caller.depth + 1;
        if depth > limits::DEPTH || !self.can_afford(invocation, id) {
            self.footprint.is_out_of_budget = true;
            return None;
        }
        let scope = self.local(callee).map(|closure| closure.place.frame);
        if scope.is_some() {
            self.footprint.entered.insert(id);
        }
        let frame = self.add_frame(id, self.world.layout(id), scope);
        (self.frames[frame.index()].site, self.frames[frame.index()].depth) = (Some(site), depth);
        self.contexts.insert(context, frame);
        Some(frame)
    }

    fn can_afford(&mut self, invocation: &Invocation, callee: FunctionId) -> bool {
        let Some(budget) = self.budget else { return false };
        let (function, layout) = (self.world.program.function(callee), self.world.layout(callee));
        let cost = self.footprint.steps + function.instructions.len() as u64;
        // A function that is given nothing where it relies on something is where the crashes are.
        let is_suspect = || {
            layout.relied_on.iter().any(|&input| match *function.op(input) {
                Op::Parameter(position) => is_nullish(&invocation.arguments.get(position as usize)),
                _ => invocation.kind == CallKind::Plain && function.is_strict && is_nullish(&invocation.this),
            })
        };
        if cost <= budget {
            return true;
        }
        let is_affordable = self.suspects < limits::SUSPECTS && is_suspect();
        self.suspects += u32::from(is_affordable);
        self.patience += if is_affordable { limits::patience(0, function.instructions.len()) } else { 0 };
        is_affordable
    }

    /// Everything that the call passes escapes.
    pub(super) fn let_go(&mut self, invocation: &Invocation, callee: &Value) {
        for value in invocation.arguments.iter().chain([&invocation.this, callee]) {
            self.escape(value);
        }
    }

    pub(super) fn call_unseen(&mut self, invocation: &Invocation, callee: &Value) {
        self.let_go(invocation, callee);
        let mut result = self.fallback(invocation.place);
        if invocation.kind == CallKind::Super {
            result = invocation.this.clone();
        }
        self.finish(invocation.place, &result);
    }

    /// The call returns `result` without entering a frame.
    pub(super) fn finish(&mut self, place: Place, result: &Value) {
        self.set(place, result);
        self.solver.continue_to(self.point.node + 2);
    }

    pub(super) fn prototype_property(&mut self, constructor: ObjectId) -> Value {
        if self.local(constructor).is_some() {
            let status = self.read(super::heap::Address::Status(constructor));
            let own = self.own(constructor, Key::Name(Name::PROTOTYPE));
            let is_unsure =
                own.kinds().contains(Kinds::ABSENT) || self.is_volatile(&status) && !self.is_class(constructor);
            return own.only(!Kinds::ABSENT).with(if is_unsure { Kinds::UNKNOWN } else { Kinds::empty() });
        }
        let tokens = self.world.facts.property(token(constructor), Name::PROTOTYPE).unwrap_or_default();
        self.ambient(&tokens)
    }

    fn is_class(&self, object: ObjectId) -> bool {
        self.function_of(object).is_some_and(|id| self.world.program.function(id).kind.is_class())
    }

    /// The program's function that `object` is a closure of.
    pub fn function_of(&self, object: ObjectId) -> Option<FunctionId> {
        match self.kind(object) {
            Some(ObjectKind::Closure(function)) => Some(function),
            Some(_) => None,
            None => {
                if let Kind::Function(function) = self.world.facts.kind(token(object)) {
                    Some(function)
                } else {
                    None
                }
            }
        }
    }

    pub fn is_function(&self, object: ObjectId) -> bool {
        match self.kind(object) {
            Some(kind) => matches!(kind, ObjectKind::Closure(_) | ObjectKind::Bound),
            None => self.world.facts.is_function(token(object)),
        }
    }

    pub(super) fn may_be_callable(&self, object: ObjectId) -> bool {
        self.is_function(object) || self.local(object).is_none() && self.world.facts.may_be_callable(token(object))
    }

    /// Whether `object` can be called in this way.
    pub fn accepts(&self, object: ObjectId, kind: CallKind) -> bool {
        let is_new = matches!(kind, CallKind::New | CallKind::Super);
        if let Some(id) = self.function_of(object) {
            let function = self.world.program.function(id);
            return if is_new { function.is_constructor() } else { !function.kind.is_class() };
        }
        match self.builtin_shape(object) {
            // Many of Node's functions and classes work either way, whatever their declarations say.
            Some(shape) if shape.is_complete => {
                if is_new {
                    shape.construct.is_some()
                } else {
                    shape.call.is_some() || shape.path == "Function.prototype"
                }
            }
            _ => self.may_be_callable(object),
        }
    }
}

fn is_nullish(value: &Value) -> bool {
    (value.kinds() - Kinds::INEXACT - Kinds::NULLISH).is_empty()
}

fn returns_nothing(function: &Function) -> bool {
    let mut returned = function
        .blocks
        .iter()
        .filter_map(|block| if let Exit::Return(value) = block.exit { Some(value) } else { None })
        .peekable();
    !function.is_async
        && !function.is_generator
        && returned.peek().is_some()
        && returned.all(|value| matches!(function.op(value), Op::Constant(Constant::Undefined)))
}

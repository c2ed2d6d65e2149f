//! What each call of a function is known to run, and how its operands get there.

use pellucid_hosts::{Shape, Timing};
use pellucid_ir::{Call, CallKind, Element, FunctionId, Op, Ownership, Program, Site, Value};
use pellucid_points_to::{Facts, Kind};
use smallvec::SmallVec;

use crate::limits;

/// The callees of one instruction.
#[derive(Default)]
pub(super) struct Callees {
    pub functions: SmallVec<[FunctionId; 1]>,
    pub binding: Binding,
    /// The one built-in that it calls, if it calls nothing else.
    pub builtin: Option<&'static Shape>,
    /// It may run code that has no summary.
    pub has_unknown: bool,
    /// It may also be a built-in or a bound function.
    pub has_native: bool,
    /// It hands its callee to something that may never call it, as `forEach` does for an empty list.
    pub may_not_run: bool,
    /// The callee is a parameter, so each function that a caller passes gets this call.
    pub is_callback: bool,
}

/// How the operands of an instruction become the inputs of its callees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Binding {
    #[default]
    Direct,
    /// `callee.call(this, ...arguments)`.
    ThroughCall,
    /// `promise.then(callee)`, where the first parameter is what the promise gives.
    Then,
    /// The callee is a closure that is made here and handed on. Only its captured variables are known.
    Captures,
    /// The same, for a closure that runs before memory can change.
    AtOnce,
}

impl Callees {
    /// The function whose summary tells what the call gives.
    pub fn sole(&self) -> Option<FunctionId> {
        match (&self.functions[..], self.binding) {
            (&[only], Binding::Direct | Binding::ThroughCall) if !self.has_unknown => Some(only),
            _ => None,
        }
    }
}

/// Gives the calls of a function in order, and the closures that it hands to one.
pub(super) fn find(program: &Program, facts: &Facts, id: FunctionId) -> Vec<(Value, Callees)> {
    let (function, mut found) = (program.function(id), Vec::new());
    for (value, instruction) in function.instructions.iter_enumerated() {
        let Op::Call(call) = &instruction.op else { continue };
        let callees = of_call(program, facts, id.at(value), call);
        for argument in call.arguments.iter().filter_map(|argument| argument.value()) {
            if let Op::Closure(index) = *function.op(argument)
                && callees.binding != Binding::Then
                && function.block_of(argument) == function.block_of(value)
            {
                let functions = SmallVec::from_buf([FunctionId { index, ..id }]);
                let timing = callees.builtin.map(Shape::timing);
                let is_filled = |list: Value| match function.op(list) {
                    Op::NewArray(items) => matches!(items.first(), Some(Element::Single(_))),
                    _ => false,
                };
                let (binding, may_not_run) = match timing {
                    Some(Timing::Now) if call.kind == CallKind::New || call.this.is_some_and(is_filled) => {
                        (Binding::AtOnce, false)
                    }
                    Some(Timing::Now) => (Binding::AtOnce, true),
                    Some(Timing::Soon | Timing::Once | Timing::Repeatedly) => (Binding::Captures, false),
                    _ => (Binding::Captures, true),
                };
                found.push((argument, Callees { functions, binding, may_not_run, ..Callees::default() }));
            }
        }
        found.push((value, callees));
    }
    found.sort_by_key(|&(value, _)| value);
    found.dedup_by_key(|&mut (value, _)| value);
    found
}

fn of_call(program: &Program, facts: &Facts, site: Site, call: &Call) -> Callees {
    if matches!(call.kind, CallKind::Jsx | CallKind::Decorator) {
        return Callees { has_unknown: true, ..Callees::default() };
    }
    let of_operand = |operand: Value| of_value(program, facts, site.function.at(operand));
    let callees = of_operand(call.callee);
    match (callees.builtin.map(|shape| shape.path), call.this, call.argument(0)) {
        (Some("Function.prototype.call"), Some(target), _) => {
            let target = of_operand(target);
            let has_unknown = target.may_change_operands();
            Callees { binding: Binding::ThroughCall, builtin: None, has_unknown, ..target }
        }
        (Some("Promise.prototype.then"), _, Some(handler)) => {
            Callees { binding: Binding::Then, builtin: callees.builtin, ..of_operand(handler) }
        }
        _ => callees,
    }
}

fn of_value(program: &Program, facts: &Facts, callee: Site) -> Callees {
    let (mut callees, mut builtins, mut has_data) = (Callees::default(), Vec::new(), false);
    for token in facts.tokens(callee) {
        match facts.kind(token) {
            Kind::Function(function) if program.modules[function.module].ownership != Ownership::Model => {
                if !callees.functions.contains(&function) {
                    callees.functions.push(function);
                }
            }
            Kind::Host(shape) if facts.is_function(token) => builtins.push(shape.get()),
            Kind::Undefined | Kind::Null => {}
            Kind::Number | Kind::String => has_data = true,
            // What outside code may put in the place of a method is left to that code.
            Kind::Unknown if matches!(program.op(callee), Op::Get { .. }) => {}
            kind => {
                callees.has_unknown = true;
                callees.has_native |= kind == Kind::OtherFunction;
            }
        }
    }
    callees.has_native |=
        !builtins.is_empty() || !callees.functions.is_empty() && hides_builtin(program, facts, callee);
    // A callee that may as well be data was found under an unknown key, and is no more than a guess.
    callees.is_callback = matches!(program.op(program.definition(callee)), Op::Parameter(_));
    if has_data || callees.functions.len() > if callees.is_callback { limits::CALLBACKS } else { limits::CALLEES } {
        return Callees { has_unknown: true, ..Callees::default() };
    }
    match builtins[..] {
        [only] if callees.functions.is_empty() && !callees.has_unknown => callees.builtin = Some(only),
        [] => callees.has_unknown |= callees.functions.is_empty(),
        _ => callees.has_unknown = true,
    }
    callees
}

/// Classes that one helper derives share an abstract prototype, where the method of one hides the built-in of another.
fn hides_builtin(program: &Program, facts: &Facts, callee: Site) -> bool {
    let Some((object, name)) =
        program.access(callee).filter(|it| matches!(program.op(it.0), Op::This | Op::ReadCell(_)))
    else {
        return false;
    };
    let mut shapes = facts.tokens(object).into_iter().take(limits::CALLEES).flat_map(|token| facts.shapes(token));
    shapes.any(|shape| shape.member(name.as_str()).is_some())
}

/// What a call passes for one input of its callee.
pub(super) enum Operand {
    Given(Value),
    /// What this promise is fulfilled with.
    Awaited(Value),
    Missing,
    Unknown,
}

impl Binding {
    pub fn argument(self, op: &Op, position: usize) -> Operand {
        let Op::Call(call) = op else { return Operand::Unknown };
        let position = match self {
            Binding::Direct => position,
            Binding::ThroughCall => position + 1,
            Binding::Then if position == 0 => return call.this.map_or(Operand::Unknown, Operand::Awaited),
            Binding::Then | Binding::Captures | Binding::AtOnce => return Operand::Unknown,
        };
        match call.argument(position) {
            Some(value) => Operand::Given(value),
            None if call.arguments.iter().all(|argument| matches!(argument, Element::Single(_))) => Operand::Missing,
            None => Operand::Unknown,
        }
    }

    pub fn receiver(self, op: &Op) -> Operand {
        match (self, op) {
            (Binding::Direct, Op::Call(call)) if call.kind != CallKind::New => {
                call.this.map_or(Operand::Missing, Operand::Given)
            }
            (Binding::ThroughCall, _) => Binding::Direct.argument(op, 0),
            (Binding::Then, _) => Operand::Missing,
            _ => Operand::Unknown,
        }
    }
}

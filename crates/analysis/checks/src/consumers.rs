//! What a function goes on to do with each of its values.

use pellucid_ir::{BinaryOp, CallKind, Exit, Function, Op, UnaryOp, Value, Walk};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Consumers: u8 {
        /// It is used as it comes, in a way that `undefined` does not survive.
        const REQUIRED = 1;
        const CALLED = 1 << 1;
        /// The function asks whether it is there, or what type it has.
        const TESTED = 1 << 2;
        /// It is compared with something other than `null` and `undefined`.
        const COMPARED = 1 << 3;
        /// It becomes a number or a string.
        const CONVERTED = 1 << 4;
        /// It is stored, passed, returned, or used after a test.
        const KEPT = 1 << 5;
    }
}

impl Consumers {
    pub fn of(function: &Function) -> Vec<Consumers> {
        let mut all = vec![Consumers::empty(); function.instructions.len()];
        let mut add = |value: Value, consumers: Consumers| {
            let original = function.unnarrowed(value);
            let is_direct = original == value || !consumers.contains(Consumers::REQUIRED);
            all[original.index()] |= if is_direct { consumers } else { Consumers::KEPT };
        };
        for block in &function.blocks {
            match block.exit {
                Exit::Branch { condition, .. } => add(condition, Consumers::TESTED),
                Exit::Return(value) | Exit::Throw(value) => add(value, Consumers::KEPT),
                Exit::Jump(_) => {}
            }
        }
        for (value, instruction) in function.instructions.iter_enumerated() {
            let mut rest = Consumers::KEPT;
            let required = match instruction.op {
                Op::Narrow { .. } => continue,
                Op::Get { object, .. }
                | Op::Set { object, .. }
                | Op::Delete { object, .. }
                | Op::Has { object, .. } => Some(object),
                Op::Iterate(object, Walk::Values | Walk::AsyncValues) => Some(object),
                Op::Call(ref call) if matches!(call.kind, CallKind::Plain | CallKind::New) => {
                    add(call.callee, Consumers::REQUIRED | Consumers::CALLED);
                    for argument in call.arguments.iter().filter_map(|argument| argument.value()) {
                        add(argument, Consumers::KEPT);
                    }
                    continue;
                }
                ref op => {
                    rest = by_operator(function, value, op);
                    None
                }
            };
            instruction.op.for_each_operand(|operand| {
                add(operand, if Some(operand) == required { Consumers::REQUIRED } else { rest });
            });
        }
        // Whatever a predicate is given, it looks at.
        for (value, instruction) in function.instructions.iter_enumerated() {
            if let (Op::Call(call), Consumers::TESTED) = (&instruction.op, all[value.index()])
                && let Some(subject) = call.argument(0)
            {
                all[function.unnarrowed(subject).index()] |= Consumers::TESTED;
            }
        }
        all
    }
}

fn by_operator(function: &Function, value: Value, op: &Op) -> Consumers {
    use BinaryOp::*;
    match op {
        Op::Unary(UnaryOp::Not | UnaryOp::TypeOf | UnaryOp::IsNullish, _) | Op::Binary(InstanceOf, ..) => {
            Consumers::TESTED
        }
        Op::Binary(..) if function.presence_test(value).is_some() => Consumers::TESTED,
        // As in `options.cache !== false`, which gives a missing option its default.
        Op::Binary(_, _, other) if matches!(function.op(*other), Op::Constant(pellucid_ir::Constant::Boolean(_))) => {
            Consumers::TESTED
        }
        Op::Binary(Equal | NotEqual | StrictEqual | StrictNotEqual, ..) => Consumers::COMPARED,
        Op::Unary(..) | Op::Binary(..) | Op::Template(_) => Consumers::CONVERTED,
        _ => Consumers::KEPT,
    }
}

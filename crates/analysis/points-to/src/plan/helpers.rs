//! Functions that are worth a frame for each call.

use pellucid_ir::{CallKind, Code, Exit, Function, FunctionIndex, FunctionKind, Key, Name, Op, Value};

use super::method_name;

pub(super) fn is_helper(code: &Code, index: FunctionIndex, is_own: bool) -> bool {
    (is_generic(&code.functions[index]) || is_own && is_factory(&code.functions[index])) && !is_recursive(code, index)
}

/// Whether the function, or one inside it, refers to the variable that holds it.
fn is_recursive(code: &Code, index: FunctionIndex) -> bool {
    let function = &code.functions[index];
    // Inner functions follow their parent.
    let inner = code.functions.raw[index.index() + 1..].iter().take_while(|inner| inner.parent >= Some(index));
    std::iter::once(function).chain(inner).flat_map(|function| &function.instructions).any(|instruction| {
        match instruction.op {
            Op::ReadCell(cell) => Some(code.cells[cell].name) == function.name,
            _ => false,
        }
    })
}

/// Whether it does little but return what it makes with `new`, so that each call should give an object of its own.
fn is_factory(function: &Function) -> bool {
    const LARGEST: usize = 24;
    let is_made = |value| matches!(function.op(value), Op::Call(call) if call.kind == CallKind::New);
    matches!(function.kind, FunctionKind::Plain | FunctionKind::Arrow)
        && function.instructions.len() <= LARGEST
        && function.blocks.len() == 1
        && matches!(function.blocks[Function::ENTRY].exit, Exit::Return(value) if is_made(value))
}

/// Whether it returns, stores, calls, captures or reflects on what it is given.
fn is_generic(function: &Function) -> bool {
    if !matches!(function.kind, FunctionKind::Plain | FunctionKind::Arrow | FunctionKind::Method) {
        return false;
    }
    // Which values are arguments, or parts of them.
    let mut given = vec![false; function.instructions.len()];
    let (mut captures, mut makes_closure) = (false, false);
    for (value, instruction) in function.instructions.iter_enumerated() {
        let is_given = |value: Value| given[value.index()];
        given[value.index()] = match &instruction.op {
            Op::Parameter(_) | Op::Rest(_) | Op::Arguments => true,
            Op::Narrow { value, .. } | Op::Iterate(value, _) | Op::Next { walk: value, .. } => is_given(*value),
            Op::Phi(operands) => operands.iter().any(|&(_, operand)| is_given(operand)),
            Op::Get { object, key, .. } if is_given(*object) => match key {
                Key::Computed(_) => return true,
                Key::Named(_) => true,
            },
            Op::Set { key: Key::Computed(key), .. } if is_given(*key) => return true,
            Op::Set { object, value, .. } if is_given(*object) && is_given(*value) => return true,
            Op::Set { object, key: Key::Named(Name::PROTOTYPE), .. } if is_given(*object) => return true,
            Op::Define { value, .. } | Op::CopyProperties { source: value, .. } if is_given(*value) => return true,
            Op::NewClass { heritage: Some(heritage), .. } if is_given(*heritage) => return true,
            Op::Call(call) => {
                let passes = call.arguments.iter().filter_map(|element| element.value()).any(is_given);
                let method = method_name(function, call);
                let is_reflective = matches!(
                    method,
                    Some(
                        "assign"
                            | "create"
                            | "defineProperty"
                            | "defineProperties"
                            | "setPrototypeOf"
                            | "keys"
                            | "getOwnPropertyNames"
                            | "addEventListener"
                    )
                );
                if is_given(call.callee) && matches!(method, None | Some("call" | "apply")) || passes && is_reflective {
                    return true;
                }
                passes
            }
            Op::WriteCell(_, value) => {
                captures |= is_given(*value);
                false
            }
            Op::Closure(_) => {
                makes_closure = true;
                false
            }
            _ => false,
        };
    }
    captures && makes_closure
        || function.blocks.iter().any(|block| matches!(block.exit, Exit::Return(value) if given[value.index()]))
}

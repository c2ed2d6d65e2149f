//! Functions that do one of several things, as a string tells them: `bind('click', handler)`, `run('start', job)`.

use pellucid_ir::{BinaryOp, BlockId, Constant, Exit, Function, Name, Op, Value};

/// With fewer, it is an option rather than a command.
const FEWEST_CASES: usize = 3;

/// The position of the parameter that picks the case.
pub(super) fn find(function: &Function) -> Option<u32> {
    let tested = function.blocks.iter().filter_map(|block| {
        if let Exit::Branch { condition, .. } = block.exit { case(function, condition) } else { None }
    });
    let positions: Vec<u32> = tested.map(|(position, _)| position).collect();
    positions.first().copied().filter(|first| {
        function.parameter_count > 1 && positions.iter().filter(|it| *it == first).count() >= FEWEST_CASES
    })
}

/// The parameter and the string that `condition` compares.
fn case(function: &Function, condition: Value) -> Option<(u32, Name)> {
    let Op::Binary(BinaryOp::StrictEqual | BinaryOp::Equal, left, right) = *function.op(condition) else { return None };
    match (function.op(function.unnarrowed(left)), function.op(right)) {
        (&Op::Parameter(position), &Op::Constant(Constant::String(text))) => Some((position, text)),
        _ => None,
    }
}

/// For each block, whether it can run when the parameter at `position` is `text`.
pub(crate) fn live_blocks(function: &Function, (position, text): (u32, Name)) -> Vec<bool> {
    let mut is_live = vec![false; function.blocks.len()];
    let mut pending: Vec<BlockId> = vec![Function::ENTRY];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut is_live[id.index()], true) {
            continue;
        }
        match function.blocks[id].exit {
            Exit::Branch { condition, then, otherwise }
                if let Some((_, case)) = case(function, condition).filter(|case| case.0 == position) =>
            {
                pending.extend(function.blocks[id].handler.into_iter().chain([if case == text {
                    then
                } else {
                    otherwise
                }]));
            }
            _ => pending.extend(function.blocks[id].successors()),
        }
    }
    is_live
}

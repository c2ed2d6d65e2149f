//! Removes the phis that choose nothing, and the values that nobody uses.

use index_vec::{IndexVec, index_vec};

use super::{Action, Body};
use crate::{BlockId, Op, Value};

/// How many narrows deep to look for a wider operand of the same phi. The bound keeps the pass linear.
const NARROW_DEPTH: usize = 8;

/// Leaves in `layout` only the steps that become instructions.
pub(super) fn prune(body: &mut Body, layout: &mut Vec<(BlockId, Value)>, probed: Option<Value>) {
    let mut phis: Vec<_> = layout.iter().map(|&(_, value)| value).collect();
    phis.retain(|&value| matches!(body.op(value), Some(Op::Phi(_))));
    forward_trivial_phis(body, phis);
    let is_live = liveness(body, layout, probed);
    layout.retain(|&(_, value)| is_live[value]);
}

fn forward_trivial_phis(body: &mut Body, mut phis: Vec<Value>) {
    if phis.is_empty() {
        return;
    }
    let mut arriving = ValueSet { members: Vec::new(), contains: index_vec![false; body.steps.len()] };
    loop {
        let count = phis.len();
        phis.retain(|&phi| {
            body.forwards[phi] = sole_operand(body, phi, &mut arriving).unwrap_or(phi);
            body.forwards[phi] == phi
        });
        if phis.len() == count {
            return;
        }
    }
}

/// The one value that `phi` always gives. After `if (x) {...}` that is `x`: its two halves meet again.
fn sole_operand(body: &mut Body, phi: Value, arriving: &mut ValueSet) -> Option<Value> {
    arriving.clear();
    arriving.insert(phi);
    let mut index = 0;
    while let Action::Op(Op::Phi(operands)) = &body.steps[phi].action
        && let Some(&(_, operand)) = operands.get(index)
    {
        arriving.insert(body.resolve(operand));
        index += 1;
    }

    index = 0;
    while let Some(&member) = arriving.members.get(index) {
        if let Some(&Op::Narrow { value, holds, .. }) = body.op(member)
            && arriving.contains[if holds { member + 1 } else { member - 1 }]
        {
            arriving.insert(body.resolve(value));
        }
        index += 1;
    }

    let mut widest = arriving.members[1..].iter().filter(|&&member| !narrows_a_member(body, member, arriving));
    let first = *widest.next()?;
    widest.next().is_none().then_some(first)
}

fn narrows_a_member(body: &mut Body, mut value: Value, set: &ValueSet) -> bool {
    for _ in 0..NARROW_DEPTH {
        let Some(&Op::Narrow { value: wider, .. }) = body.op(value) else { break };
        value = body.resolve(wider);
        if set.contains[value] {
            return true;
        }
    }
    false
}

fn liveness(body: &mut Body, layout: &[(BlockId, Value)], probed: Option<Value>) -> IndexVec<Value, bool> {
    let mut is_live = index_vec![false; body.steps.len()];
    let mut used: Vec<_> = body.blocks.iter().filter_map(|block| block.exit.operand()).chain(probed).collect();
    for &(_, value) in layout {
        if let Some(op) = body.op(value)
            && !matches!(op, Op::Phi(_) | Op::Narrow { .. } | Op::Constant(_))
        {
            is_live[value] = true;
            op.for_each_operand(|operand| used.push(operand));
        }
    }
    while let Some(value) = used.pop() {
        let value = body.resolve(value);
        if !std::mem::replace(&mut is_live[value], true)
            && let Some(op) = body.op(value)
        {
            op.for_each_operand(|operand| used.push(operand));
        }
    }
    is_live
}

/// A set that is cleared in the time it took to fill.
struct ValueSet {
    members: Vec<Value>,
    contains: IndexVec<Value, bool>,
}

impl ValueSet {
    fn insert(&mut self, value: Value) {
        if !std::mem::replace(&mut self.contains[value], true) {
            self.members.push(value);
        }
    }

    fn clear(&mut self) {
        for member in self.members.drain(..) {
            self.contains[member] = false;
        }
    }
}

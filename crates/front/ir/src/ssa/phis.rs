//! Places phis where different writes of a local may meet.

use index_vec::{IndexVec, index_vec};

use super::{Action, Body, Graph, Position, Storage, VariableId};
use crate::{BlockId, Op, Value};

/// For each block, its new phis and their variables. `rename` fills in the operands.
pub(super) type Phis = IndexVec<BlockId, Vec<(VariableId, Value)>>;

struct Access {
    variable: VariableId,
    block: BlockId,
    is_write: bool,
}

pub(super) fn place(
    body: &mut Body,
    graph: &Graph,
    layout: &[(BlockId, Value)],
    storage: impl Fn(VariableId) -> Storage,
) -> Phis {
    let mut phis = index_vec![Vec::new(); body.blocks.len()];
    if graph.predecessors.iter().all(|predecessors| predecessors.len() < 2) {
        return phis;
    }
    let frontiers = graph.frontiers(&body.blocks);
    let mut pending = Vec::new();
    for accesses in accesses_by_variable(body, layout).chunk_by(|a, b| a.variable == b.variable) {
        let variable = accesses[0].variable;
        let Storage::Local { declaration, .. } = storage(variable) else { continue };
        if accesses.iter().all(|access| access.is_write) {
            continue;
        }
        let home = home(graph, accesses);
        pending.extend(accesses.iter().filter(|access| access.is_write).map(|access| access.block));
        pending.dedup();
        while let Some(block) = pending.pop() {
            for &meeting in &frontiers[block] {
                let is_dead = home.is_some_and(|home| home == meeting || !graph.dominates(home, meeting));
                if is_dead || phis[meeting].last().is_some_and(|&(last, _)| last == variable) {
                    continue;
                }
                let phi = body.steps.next_idx();
                let operands = graph.predecessors[meeting].iter().map(|&predecessor| (predecessor, phi)).collect();
                body.add(Op::Phi(operands), declaration, Position::In(meeting));
                phis[meeting].push((variable, phi));
                pending.push(meeting);
            }
        }
    }
    phis
}

fn accesses_by_variable(body: &Body, layout: &[(BlockId, Value)]) -> Vec<Access> {
    let access = |&(block, value): &(BlockId, Value)| match body.steps[value].action {
        Action::Read(variable) => Some(Access { variable, block, is_write: false }),
        Action::Write(variable, _) | Action::Refine(variable, _) => Some(Access { variable, block, is_write: true }),
        Action::Op(_) => None,
    };
    let mut accesses: Vec<_> = layout.iter().filter_map(access).collect();
    accesses.sort_by_key(|access| access.variable);
    accesses
}

/// The block of a write that comes before every other access, as a declaration does. The variable is
/// dead outside of what that block dominates, which spares a large function most of its phis.
fn home(graph: &Graph, accesses: &[Access]) -> Option<BlockId> {
    let first = accesses.first().filter(|first| first.is_write)?;
    accesses.iter().all(|access| graph.dominates(first.block, access.block)).then_some(first.block)
}

//! Checks the invariants that the IR's documentation promises. For tests.

use index_vec::{IndexVec, index_vec};

use crate::ssa::Graph;
use crate::{BlockId, CellId, Code, Element, Exit, Function, FunctionIndex, FunctionKind, Op, Value};

type Verdict = Result<(), String>;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(format!($($message)*));
        }
    };
}

impl Code {
    /// Names the first broken invariant, if there is one.
    pub fn verify(&self) -> Result<(), String> {
        let mut creations = index_vec![0; self.functions.len()];
        let mut writes = index_vec![0; self.cells.len()];
        for (index, function) in self.functions.iter_enumerated() {
            let probed = self.probe.filter(|probe| probe.function == index).map(|probe| probe.value);
            let verdict =
                verify_function(function, probed).and_then(|()| self.verify_links(index, &mut creations, &mut writes));
            verdict.map_err(|problem| format!("f{}: {problem}", index.index()))?;
        }
        ensure!(creations.iter().all(|&count| count <= 1), "a function is created in two places");
        for (cell, &count) in self.cells.iter().zip(&writes) {
            ensure!(cell.is_reassigned == (count > 1), "the cell {} has {count} writes", cell.name);
        }
        Ok(())
    }

    /// What a function says about other functions, cells and requests.
    fn verify_links(
        &self,
        index: FunctionIndex,
        creations: &mut IndexVec<FunctionIndex, u32>,
        writes: &mut IndexVec<CellId, u32>,
    ) -> Verdict {
        let function = &self.functions[index];
        ensure!((function.kind == FunctionKind::Module) == (index == Code::TOP_LEVEL), "the top level must be first");
        ensure!(function.parent.map_or(index == Code::TOP_LEVEL, |parent| parent < index), "must follow its parent");
        let file = self.functions[Code::TOP_LEVEL].span;
        for (value, instruction) in function.instructions.iter_enumerated() {
            let span = instruction.span;
            ensure!(span.start <= span.end && span.end <= file.end, "{value} lies outside the file");
            match instruction.op {
                Op::Closure(inner) | Op::NewClass { constructor: inner, .. } => {
                    ensure!(self.functions[inner].parent == Some(index), "{value} creates a stranger");
                    let is_class = matches!(instruction.op, Op::NewClass { .. });
                    ensure!(self.functions[inner].kind.is_class() == is_class, "{value} creates the wrong kind");
                    creations[inner] += 1;
                }
                Op::ReadCell(cell) | Op::WriteCell(cell, _) => {
                    let mut around = std::iter::successors(Some(index), |&inner| self.functions[inner].parent);
                    ensure!(around.any(|outer| outer == self.cells[cell].owner), "{value} cannot see its cell");
                    writes[cell] += u32::from(matches!(instruction.op, Op::WriteCell(..)));
                }
                Op::Import(request) => ensure!(request < self.requests.next_idx(), "{value} has no request"),
                _ => {}
            }
        }
        Ok(())
    }
}

fn verify_function(function: &Function, probed: Option<Value>) -> Verdict {
    verify_layout(function)?;
    let graph = Graph::new(&function.blocks);
    for block in function.blocks.indices() {
        verify_edges(function, &graph, block).map_err(|problem| format!("b{}: {problem}", block.index()))?;
    }
    let mut given = Vec::new();
    for value in function.instructions.indices() {
        verify_instruction(function, &graph, value, &mut given).map_err(|problem| format!("{value} {problem}"))?;
    }
    verify_pruned(function, probed)
}

fn verify_layout(function: &Function) -> Verdict {
    let mut next = Value::new(0);
    for (id, block) in function.blocks.iter_enumerated() {
        ensure!(block.values.start == next && next <= block.values.end, "blocks must tile the instructions");
        ensure!(block.successors().all(|successor| successor < function.blocks.next_idx()), "a jump leads nowhere");
        ensure!(block.dominator.map_or(id == Function::ENTRY, |above| above < id), "a dominator must come earlier");
        next = block.values.end;
    }
    ensure!(!function.blocks.is_empty() && next == function.instructions.next_idx(), "blocks must cover all");
    Ok(())
}

fn verify_edges(function: &Function, graph: &Graph, id: BlockId) -> Verdict {
    let (block, predecessors) = (&function.blocks[id], &graph.predecessors[id]);
    match block.dominator {
        None => ensure!(predecessors.is_empty(), "the entry has a predecessor"),
        Some(dominator) => {
            let (earlier, later) = predecessors.split_at(predecessors.partition_point(|&other| other < id));
            ensure!(later.iter().all(|&other| graph.dominates(id, other)), "not in reverse postorder");
            let mut above = std::iter::successors(earlier.first().copied(), |&other| function.blocks[other].dominator);
            let nearest = above.find(|&above| earlier.iter().all(|&other| graph.dominates(above, other)));
            ensure!(nearest == Some(dominator), "unreachable, or the wrong dominator");
        }
    }
    if let Exit::Branch { then, otherwise, .. } = block.exit {
        let is_own = |target: BlockId| graph.predecessors[target].len() == 1;
        ensure!(is_own(then) && is_own(otherwise), "a branch target has another predecessor");
    }
    if let Some(operand) = block.exit.operand() {
        ensure!(is_available(function, graph, operand, id, block.values.end), "{operand} does not dominate the exit");
    }

    let first = block.values().find(|&value| !matches!(function.op(value), Op::Phi(_)));
    let is_handler = first.is_some_and(|value| matches!(function.op(value), Op::Caught));
    let throws_here = |&other: &BlockId| function.blocks[other].handler == Some(id);
    ensure!(predecessors.iter().all(|other| throws_here(other) == is_handler), "only exceptions lead to `caught`");
    if is_handler && let Some(dominator) = block.dominator {
        ensure!(function.blocks[dominator].values.is_empty(), "a handler's dominator must be empty");
    }
    Ok(())
}

fn verify_instruction(function: &Function, graph: &Graph, value: Value, given: &mut Vec<String>) -> Verdict {
    let (op, id) = (function.op(value), function.block_of(value));
    let follows_phis = value == function.blocks[id].values.start || matches!(function.op(value - 1), Op::Phi(_));
    match op {
        Op::Phi(operands) => {
            ensure!(follows_phis, "is a phi after other instructions");
            return verify_phi(function, graph, value, operands);
        }
        Op::Caught => ensure!(follows_phis, "does not start its block"),
        Op::Parameter(_) | Op::Rest(_) | Op::Arguments | Op::This | Op::NewTarget | Op::Callee => {
            let is_allowed = function.kind != FunctionKind::Arrow || matches!(op, Op::Parameter(_) | Op::Rest(_));
            let description = format!("{op:?}");
            ensure!(is_allowed && id == Function::ENTRY && !given.contains(&description), "may not stand here");
            given.push(description);
        }
        Op::Yield(_) => ensure!(function.is_generator, "is not in a generator"),
        _ => {}
    }
    let mut operands = Vec::new();
    op.for_each_operand(|operand| operands.push(operand));
    let walks = walk_operands(op);
    for operand in operands {
        ensure!(is_available(function, graph, operand, id, value), "is not dominated by {operand}");
        let operand_op = function.op(operand);
        ensure!(matches!(operand_op, Op::Iterate(..)) == walks.binary_search(&operand).is_ok(), "misuses a walk");
        let has_no_value =
            matches!(operand_op, Op::WriteCell(..) | Op::WriteGlobal(..) | Op::Set { .. } | Op::Define { .. });
        ensure!(!has_no_value, "uses {operand}, which gives nothing");
    }
    Ok(())
}

fn verify_phi(function: &Function, graph: &Graph, phi: Value, operands: &[(BlockId, Value)]) -> Verdict {
    let id = function.block_of(phi);
    ensure!(operands.iter().map(|(block, _)| block).eq(&graph.predecessors[id]), "does not match the predecessors");
    for &(predecessor, operand) in operands {
        let block = &function.blocks[predecessor];
        let leaves_early = block.handler == Some(id) && !matches!(function.op(operand), Op::Phi(_));
        let limit = if leaves_early { block.values.start } else { block.values.end };
        ensure!(is_available(function, graph, operand, predecessor, limit), "takes {operand} where it is not valid");
    }
    let mut others = operands.iter().map(|&(_, operand)| operand).filter(|&operand| operand != phi);
    let first = others.next();
    ensure!(others.any(|other| Some(other) != first), "is a trivial phi");
    Ok(())
}

/// The items stand in ascending order.
fn walk_operands(op: &Op) -> Vec<Value> {
    let elements = match op {
        Op::HasNext(walk) | Op::Next { walk, .. } => return vec![*walk],
        Op::NewArray(elements) => elements,
        Op::Call(call) => &call.arguments,
        _ => return Vec::new(),
    };
    elements.iter().filter_map(|&element| if let Element::Spread(walk) = element { Some(walk) } else { None }).collect()
}

/// Whether `value` has been computed on every path to the point before `limit` in `block`.
fn is_available(function: &Function, graph: &Graph, value: Value, block: BlockId, limit: Value) -> bool {
    value < limit && graph.dominates(function.block_of(value), block)
}

fn verify_pruned(function: &Function, probed: Option<Value>) -> Verdict {
    let needs_a_use = |value: &Value| matches!(function.op(*value), Op::Phi(_) | Op::Narrow { .. });
    let mut is_live = index_vec![false; function.instructions.len()];
    let mut used: Vec<_> = function.instructions.indices().filter(|value| !needs_a_use(value)).collect();
    used.extend(function.blocks.iter().filter_map(|block| block.exit.operand()).chain(probed));
    while let Some(value) = used.pop() {
        if !std::mem::replace(&mut is_live[value], true) {
            function.op(value).for_each_operand(|operand| used.push(operand));
        }
    }
    is_live.position(|is_live| !is_live).map_or(Ok(()), |value: Value| Err(format!("{value} is never used")))
}

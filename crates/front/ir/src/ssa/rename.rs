//! Replaces the reads and writes of variables by SSA values and cell instructions.

use rustc_hash::FxHashMap;

use super::phis::Phis;
use super::unread::Reads;
use super::{Action, Body, Graph, Position, Storage, VariableId};
use crate::{BlockId, Constant, Op, Span, Value};

pub(super) fn rename(
    body: &mut Body,
    graph: &Graph,
    layout: &[(BlockId, Value)],
    phis: &Phis,
    storage: impl Fn(VariableId) -> Storage,
) -> Reads {
    let mut renamer = Renamer {
        body,
        bound: FxHashMap::default(),
        shadowed: Vec::new(),
        initial: FxHashMap::default(),
        reads: Reads::default(),
    };
    let mut dominators: Vec<(BlockId, usize)> = Vec::new();
    for block in graph.dominator_preorder() {
        while let Some((_, mark)) = dominators.pop_if(|&mut (above, _)| !graph.dominates(above, block)) {
            renamer.unbind_to(mark);
        }
        dominators.push((block, renamer.shadowed.len()));

        for &(variable, phi) in phis[block].iter() {
            renamer.bind(variable, Some(phi));
        }
        if let Some(handler) = renamer.body.blocks[block].handler {
            renamer.feed(&phis[handler], block);
        }
        let start = layout.partition_point(|&(other, _)| other < block);
        for &(_, step) in layout[start..].iter().take_while(|&&(other, _)| other == block) {
            renamer.rewrite(step, &storage);
        }
        for successor in renamer.body.blocks[block].exit.successors() {
            renamer.feed(&phis[successor], block);
        }
    }
    renamer.reads
}

struct Renamer<'b> {
    body: &'b mut Body,
    /// The step that defines each variable at this point of the walk, if one is known to.
    bound: FxHashMap<VariableId, Option<Value>>,
    /// Earlier entries of `bound`, to restore on the way up the dominator tree.
    shadowed: Vec<(VariableId, Option<Value>)>,
    /// The `undefined` that a local holds before its first write.
    initial: FxHashMap<VariableId, Value>,
    reads: Reads,
}

impl Renamer<'_> {
    fn rewrite(&mut self, step: Value, storage: impl Fn(VariableId) -> Storage) {
        match self.body.steps[step].action {
            Action::Op(_) => {}
            Action::Read(variable) => match (storage(variable), self.known(variable)) {
                (_, Some(definition)) => {
                    self.body.forwards[step] = definition;
                    self.reads.definitions.push(definition);
                }
                (Storage::Local { declaration, .. }, None) => {
                    self.body.forwards[step] = self.initial_value(variable, declaration);
                }
                (Storage::StableCell(cell) | Storage::Cell(cell), None) => {
                    self.body.steps[step].action = Action::Op(Op::ReadCell(cell));
                }
            },
            Action::Write(variable, value) => {
                let value = self.body.resolve(value);
                self.body.forwards[step] = value;
                let (known, cell) = match storage(variable) {
                    Storage::Local { mirror, .. } => (Some(step), mirror),
                    Storage::StableCell(cell) | Storage::Cell(cell) => (None, Some(cell)),
                };
                self.bind(variable, known);
                if let Some(cell) = cell {
                    self.body.steps[step].action = Action::Op(Op::WriteCell(cell, value));
                }
            }
            Action::Refine(variable, narrow) => {
                self.body.forwards[step] = narrow;
                let Some(&Op::Narrow { value: tested, .. }) = self.body.op(narrow) else { return };
                let previous = self.known(variable);
                let still_holds = match storage(variable) {
                    Storage::Local { .. } => {
                        previous.is_some_and(|previous| self.body.resolve(previous) == self.body.resolve(tested))
                    }
                    Storage::StableCell(_) => true,
                    Storage::Cell(_) => false,
                };
                if still_holds {
                    self.reads.refined.extend(previous.map(|previous| (step, previous)));
                    self.bind(variable, Some(step));
                }
            }
        }
    }

    /// Gives each of `phis` its operand for the edge from `predecessor`.
    fn feed(&mut self, phis: &[(VariableId, Value)], predecessor: BlockId) {
        for &(variable, phi) in phis {
            let value = self.known(variable).unwrap_or_else(|| self.initial_value(variable, self.body.steps[phi].span));
            if let Action::Op(Op::Phi(operands)) = &mut self.body.steps[phi].action
                && let Ok(index) = operands.binary_search_by_key(&predecessor, |&(block, _)| block)
            {
                operands[index].1 = value;
            }
        }
    }

    fn known(&self, variable: VariableId) -> Option<Value> {
        self.bound.get(&variable).copied().flatten()
    }

    fn initial_value(&mut self, variable: VariableId, declaration: Span) -> Value {
        let undefined = || self.body.add(Op::Constant(Constant::Undefined), declaration, Position::Prologue);
        *self.initial.entry(variable).or_insert_with(undefined)
    }

    fn bind(&mut self, variable: VariableId, value: Option<Value>) {
        self.shadowed.push((variable, self.bound.insert(variable, value).flatten()));
    }

    fn unbind_to(&mut self, mark: usize) {
        self.bound.extend(self.shadowed.drain(mark..).rev());
    }
}

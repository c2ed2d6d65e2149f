//! Chooses the roots, and runs them in parallel.

use std::sync::{Arc, OnceLock};

use pellucid_ir::{CellId, FunctionId, Op, Ownership, Program};
use pellucid_points_to::Facts;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::layout::Layout;
use crate::{Options, Run, limits};

/// Which roots follow their calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Only top levels do, which run once and in a known order. Each function is a root, and its summary speaks for it.
    TopLevels,
    /// All do, so that a value is seen in each of its contexts.
    Everywhere,
}

/// How the budgets went.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The functions and top levels of the project.
    pub functions: usize,
    /// The functions in which a budget ran out, so that points-to answered for some calls or a search found nothing.
    pub out_of_budget: FxHashSet<FunctionId>,
    /// The roots that did not settle even without following calls. Only points-to speaks for them.
    pub given_up: usize,
    pub steps: u64,
}

/// What all runs share.
pub(crate) struct World<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts<'a>,
    pub options: Options,
    layouts: Vec<Vec<OnceLock<Arc<Layout>>>>,
    captures: Vec<OnceLock<Vec<Vec<CellId>>>>,
}

impl World<'_> {
    pub fn is_model(&self, id: FunctionId) -> bool {
        self.program.modules[id.module].ownership == Ownership::Model
    }

    pub fn layout(&self, id: FunctionId) -> Arc<Layout> {
        let make = || Arc::new(Layout::new(self.program.function(id), self.is_model(id), None));
        self.layouts[id.module.index()][id.index.index()].get_or_init(make).clone()
    }

    /// The cells of outer functions that a function, or one inside it, uses.
    pub fn captures(&self, id: FunctionId) -> &[CellId] {
        let code = &self.program.modules[id.module].code;
        let of_module = self.captures[id.module.index()].get_or_init(|| {
            let mut captures = vec![Vec::new(); code.functions.len()];
            for (index, function) in code.functions.iter_enumerated().rev() {
                let mut cells = std::mem::take(&mut captures[index.index()]);
                cells.extend(function.instructions.iter().filter_map(|instruction| match instruction.op {
                    Op::ReadCell(cell) | Op::WriteCell(cell, _) => Some(cell),
                    _ => None,
                }));
                cells.retain(|&cell| code.cells[cell].owner != index);
                cells.sort_unstable();
                cells.dedup();
                if let Some(parent) = function.parent {
                    captures[parent.index()].extend_from_slice(&cells);
                }
                captures[index.index()] = cells;
            }
            captures
        });
        &of_module[id.index.index()]
    }
}

/// Analyzes every function of the project, and gives what `observe` makes of each run, in a fixed order.
pub fn analyze<T: Send>(
    program: &Program,
    facts: &Facts,
    options: Options,
    depth: Depth,
    observe: impl Fn(&Run) -> T + Sync,
) -> (Vec<T>, Summary) {
    let codes = || program.modules.iter().map(|module| &module.code);
    let world = World {
        program,
        facts,
        options,
        layouts: codes().map(|code| code.functions.iter().map(|_| OnceLock::new()).collect()).collect(),
        captures: codes().map(|_| OnceLock::new()).collect(),
    };
    let budget = |root: FunctionId| {
        let (size, is_top_level) = (program.function(root).instructions.len(), program.function(root).parent.is_none());
        let is_public = program.modules[root.module].is_public || program.modules[root.module].source.is_inline();
        options.budget.or(match (is_top_level, depth) {
            (true, _) if is_public => Some(limits::top_level_budget(size) + limits::ENTRY_BUDGET),
            (true, _) => Some(limits::top_level_budget(size)),
            (false, Depth::Everywhere) => Some(limits::budget(size)),
            (false, Depth::TopLevels) => None,
        })
    };

    let (mut observations, mut summary) = (Vec::new(), Summary::default());
    let (mut entered, mut released) = (FxHashSet::default(), FxHashSet::default());
    // Only the runs of outer functions can make a closure, so theirs decide whether it needs a run of its own.
    for mut roots in by_nesting(program) {
        summary.functions += roots.len();
        roots.retain(|root| depth == Depth::TopLevels || !entered.contains(root) || released.contains(root));
        let outcomes: Vec<_> = (roots.into_par_iter())
            .map(|root| {
                program.cancellation.check();
                let run = Run::settle(&world, root, budget(root))
                    .or_else(|| budget(root).and_then(|_| Run::settle(&world, root, None)))?;
                Some((root, observe(&run), run.into_footprint()))
            })
            .collect();
        for outcome in outcomes {
            let Some((root, observation, footprint)) = outcome else {
                summary.given_up += 1;
                continue;
            };
            observations.push(observation);
            entered.extend(footprint.entered);
            released.extend(footprint.released);
            summary.out_of_budget.extend((footprint.is_out_of_budget && budget(root).is_some()).then_some(root));
            summary.steps += footprint.steps;
        }
    }
    (observations, summary)
}

/// The project's top levels, then the functions directly in them, and so on.
fn by_nesting(program: &Program) -> Vec<Vec<FunctionId>> {
    let mut levels: Vec<Vec<FunctionId>> = Vec::new();
    for (module, _) in program.modules.iter_enumerated().filter(|(_, module)| module.ownership == Ownership::Project) {
        let mut depths: Vec<usize> = Vec::new();
        for (id, function) in program.functions_of(module) {
            let depth = function.parent.map_or(0, |parent| depths[parent.index()] + 1);
            depths.push(depth);
            levels.resize_with(levels.len().max(depth + 1), Vec::new);
            levels[depth].push(id);
        }
    }
    levels
}

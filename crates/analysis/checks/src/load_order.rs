//! The order in which the files of a program start and finish loading.
//!
//! Within a cycle of requests, that order depends on which file is loaded first. A public file that others load too is
//! a package's main module, and comes before the programs and tests that use parts of the package. Otherwise the public
//! file that reaches the most others comes first.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{FunctionId, ModuleId, Program, Site};
use rustc_hash::FxHashSet;

/// An `import` or a `require` at the top level of a file.
#[derive(Clone, Copy)]
pub(crate) struct Load {
    /// The instruction that gives the exports.
    pub site: Site,
    pub target: ModuleId,
}

/// A load of a file that has started and not finished.
pub(crate) struct Reentry {
    pub load: Load,
    /// The load in which that file is waiting.
    pub waiting_at: Site,
}

pub(crate) struct LoadOrder {
    /// For each file that is loaded, how many have finished before it.
    pub finish: IndexVec<ModuleId, Option<usize>>,
    finished: usize,
    pub reentries: Vec<Reentry>,
}

type Loads = IndexVec<ModuleId, Vec<Load>>;

impl LoadOrder {
    pub fn of(program: &Program) -> LoadOrder {
        let loads: Loads = program.modules.indices().map(|module| loads_of(program, module)).collect();
        let mut roots: Vec<ModuleId> = program.modules.indices().filter(|&id| program.modules[id].is_public).collect();
        let order = LoadOrder::from(&roots, &loads);
        if order.reentries.is_empty() {
            return order;
        }
        let loaded: FxHashSet<ModuleId> = loads.iter().flatten().map(|load| load.target).collect();
        roots.sort_by_cached_key(|&root| Reverse((loaded.contains(&root), LoadOrder::from(&[root], &loads).finished)));
        LoadOrder::from(&roots, &loads)
    }

    fn from(roots: &[ModuleId], loads: &Loads) -> LoadOrder {
        let mut order = LoadOrder { finish: index_vec![None; loads.len()], finished: 0, reentries: Vec::new() };
        // For each file that has started, how many of its loads it has begun.
        let mut begun: IndexVec<ModuleId, Option<usize>> = index_vec![None; loads.len()];
        for &root in roots {
            let mut stack = Vec::from_iter(begun[root].is_none().then_some(root));
            while let Some(&module) = stack.last() {
                let count = begun[module].get_or_insert(0);
                let Some(&load) = loads[module].get(*count) else {
                    order.finish[module] = Some(order.finished);
                    order.finished += 1;
                    stack.pop();
                    continue;
                };
                *count += 1;
                match (begun[load.target], order.finish[load.target]) {
                    (None, _) => stack.push(load.target),
                    (Some(count), None) => {
                        order.reentries.push(Reentry { load, waiting_at: loads[load.target][count - 1].site });
                    }
                    (Some(_), Some(_)) => {}
                }
            }
        }
        order
    }
}

fn loads_of(program: &Program, module: ModuleId) -> Vec<Load> {
    let (file, top_level) = (&program.modules[module], FunctionId::top_level(module));
    let sites = program.function(top_level).instructions.indices().map(|value| top_level.at(value));
    sites.filter_map(|site| Some(Load { site, target: file.targets[program.request_at(site)?].module()? })).collect()
}

//! Which files are the user's own.

use std::path::{Path, PathBuf};

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{Module, ModuleId, Ownership, Program, SkipReason, Skipped};
use pellucid_syntax::{installed_package, is_code};
use rustc_hash::FxHashSet;

use crate::Inputs;
use crate::provenance::sign_of;

/// A request that led to a module.
pub(super) struct Edge {
    pub importer: ModuleId,
    pub target: ModuleId,
    pub is_other_package: bool,
}

/// Own files are those within the named paths, and those that an own file reaches without entering another package,
/// apart from bundles, copied libraries and their like. `edges` are sorted by importer.
pub(super) fn mark_dependencies(program: &mut Program, edges: &[Edge], inputs: &Inputs) {
    let (is_foreign, roots) = (find_foreign(program, inputs), &inputs.roots);
    let modules = &program.modules;
    let path = |id: ModuleId| modules[id].source.path();
    let packages: IndexVec<ModuleId, _> = modules.indices().map(|id| installed_package(path(id))).collect();

    let mut pending: Vec<_> = modules.indices().filter(|&id| is_named(&modules[id], roots)).collect();
    // An installed package that reaches out of `node_modules` by a path finds the user's files there.
    let reaches_out =
        |edge: &&Edge| !edge.is_other_package && packages[edge.importer].is_some() && packages[edge.target].is_none();
    pending.extend(edges.iter().filter(reaches_out).map(|edge| edge.target));

    let mut is_own: IndexVec<ModuleId, bool> = index_vec![false; modules.len()];
    while let Some(id) = pending.pop() {
        if is_foreign[id] || std::mem::replace(&mut is_own[id], true) {
            continue;
        }
        let first = edges.partition_point(|edge| edge.importer < id);
        let requests = edges[first..].iter().take_while(|edge| edge.importer == id);
        let stays = |edge: &&Edge| !edge.is_other_package && packages[edge.target] == packages[id];
        pending.extend(requests.filter(stays).map(|edge| edge.target));
    }
    for (module, is_own) in program.modules.iter_mut().zip(is_own) {
        if !is_own {
            module.ownership = Ownership::Dependency;
        }
    }
}

/// Within a named folder lie more files than its entries: JSON, and those that Git ignores.
fn is_named(module: &Module, roots: &[PathBuf]) -> bool {
    let is_own_within = |inner: &Path| inner.iter().all(|name| name != "node_modules" && name != "bower_components");
    module.is_entry || roots.iter().any(|root| module.source.path().strip_prefix(root).is_ok_and(is_own_within))
}

/// For each module, whether nobody edits it. The files that no walk has met are judged here, by their own signs.
fn find_foreign(program: &mut Program, inputs: &Inputs) -> IndexVec<ModuleId, bool> {
    let entries: FxHashSet<&Path> = inputs.entries.iter().map(|entry| &*entry.path).collect();
    let known: FxHashSet<&Path> =
        program.skipped.iter().filter(|it| it.reason.is_foreign()).map(|it| &*it.path).collect();
    let mut found = Vec::new();
    let mut is_foreign = |module: &Module| {
        let path = module.source.path();
        if entries.contains(path) || known.contains(path) {
            return !entries.contains(path);
        }
        let reason = own_sign(module, &inputs.roots);
        found.extend(reason.clone().map(|reason| Skipped { path: path.to_owned(), reason }));
        reason.is_some()
    };
    let verdicts = program.modules.iter().map(&mut is_foreign).collect();
    program.skipped.extend(found);
    verdicts
}

fn own_sign(module: &Module, roots: &[PathBuf]) -> Option<SkipReason> {
    let path = module.source.path();
    let is_in_other_package = !roots.iter().any(|root| installed_package(root) == installed_package(path));
    if is_in_other_package || !is_code(path) {
        return None;
    }
    let shared = path.ancestors().find(|folder| roots.iter().any(|root| root.starts_with(folder)))?;
    sign_of(shared, path, module.source.text())
}

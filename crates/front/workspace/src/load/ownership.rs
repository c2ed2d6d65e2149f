//! Which files are the user's own.

use std::path::{Path, PathBuf};

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{Module, ModuleFormat, ModuleId, Ownership, Program};
use pellucid_syntax::installed_package;

/// A request that led to a module.
pub(super) struct Edge {
    pub importer: ModuleId,
    pub target: ModuleId,
    pub is_other_package: bool,
}

/// Own files are those within the named paths, and those that an own file reaches without entering
/// another package. `edges` are sorted by importer.
pub(super) fn mark_dependencies(program: &mut Program, edges: &[Edge], roots: &[PathBuf]) {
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
        if std::mem::replace(&mut is_own[id], true) {
            continue;
        }
        let first = edges.partition_point(|edge| edge.importer < id);
        let requests = edges[first..].iter().take_while(|edge| edge.importer == id);
        let stays = |edge: &&Edge| {
            !edge.is_other_package
                && packages[edge.target] == packages[id]
                && !is_minified_script(&modules[edge.target])
        };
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
    let is_own_within = |inner: &Path| {
        inner.iter().all(|name| {
            name != "node_modules" && name != "bower_components" && !name.to_string_lossy().ends_with(".min.js")
        })
    };
    module.is_entry
        || !is_minified_script(module)
            && roots.iter().any(|root| module.source.path().strip_prefix(root).is_ok_and(is_own_within))
}

/// Pages keep their libraries anywhere, and nobody edits such a file.
fn is_minified_script(module: &Module) -> bool {
    const LONGEST_MEAN_LINE: usize = 200;
    let text = module.source.text();
    module.code.format == ModuleFormat::Script
        && !module.source.is_inline()
        && text.len() > 10_000
        && text.len() > LONGEST_MEAN_LINE * text.lines().count()
}

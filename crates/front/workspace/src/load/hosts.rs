//! Which host runs each file. A file that both kinds of entry reach counts as one for Node.

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{Host, Module, ModuleId, Op, Program, Request, Target};

use crate::Resolver;

/// `chosen` is the host of the entries that are not pages, if the user has said so.
pub(super) fn assign(program: &mut Program, chosen: Option<Host>) {
    let of_pages = reached(program, program.pages.iter().map(|page| page.module).collect());
    let pages: Vec<ModuleId> = program.pages.iter().map(|page| page.module).collect();
    // A folder lists the scripts of its pages too, and they do not run on their own.
    for (id, module) in program.modules.iter_mut_enumerated().filter(|&(id, _)| of_pages[id]) {
        (module.is_entry, module.is_public) = (pages.contains(&id), false);
    }
    let entries = program.modules.iter_enumerated().filter(|&(id, module)| module.is_entry && !of_pages[id]);
    let for_node = entries.filter(|(_, module)| chosen.unwrap_or_else(|| inferred(module)) == Host::Node);
    let of_node = reached(program, for_node.map(|(id, _)| id).collect());
    for (module, is_of_node) in program.modules.iter_mut().zip(of_node) {
        module.host = if is_of_node { Host::Node } else { Host::Browser };
    }
}

/// Whether some package offers a browser other files than it offers Node.
pub(super) fn resolve_differently(program: &Program, resolver: &Resolver) -> bool {
    let differs = |module: &Module, request: &Request| {
        let resolve = |host| resolver.resolve_for(host, module.source.path(), request.specifier.as_str(), request.kind);
        !request.specifier.as_str().starts_with('.') && resolve(Host::Node) != resolve(Host::Browser)
    };
    let mut of_browser = program.modules.iter().filter(|module| module.host == Host::Browser);
    of_browser.any(|module| module.code.requests.iter().any(|request| differs(module, request)))
}

/// Tells for each module whether one of `pending` loads it, directly or not.
pub(super) fn reached(program: &Program, mut pending: Vec<ModuleId>) -> IndexVec<ModuleId, bool> {
    let mut is_reached = index_vec![false; program.modules.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(program.modules[id].targets.iter().filter_map(Target::module));
        }
    }
    is_reached
}

/// A file is for a browser if it takes `document` or `window` for granted, and shows no sign of Node.
fn inferred(module: &Module) -> Host {
    let mut uses_browser = false;
    for instruction in module.code.functions.iter().flat_map(|function| &function.instructions) {
        match instruction.op {
            Op::ReadGlobal { name, probing } => match (name.as_str(), probing) {
                ("document" | "window", false) => uses_browser = true,
                ("document" | "window" | "process" | "Buffer" | "global", _) => return Host::Node,
                _ => {}
            },
            Op::WriteGlobal(name, _) if matches!(name.as_str(), "document" | "window") => return Host::Node,
            _ => {}
        }
    }
    let uses_node = module.targets.iter().any(|target| matches!(target, Target::Builtin(_)));
    if uses_browser && !uses_node { Host::Browser } else { Host::Node }
}

//! What runs at most once in a whole run. Only then can it be known to be over.

use pellucid_ir::{FunctionId, ModuleId, Site};
use pellucid_points_to::Action;

use crate::links::{Link, Links, Manner};
use crate::{Operations, limits};

/// If `site` runs at most once, the module whose top level it goes back to.
pub fn sole_source(operations: &Operations, links: &Links, mut site: Site) -> Option<ModuleId> {
    for _ in 0..limits::CALLERS {
        if is_in_loop(operations, site) {
            return None;
        }
        if site.function == FunctionId::top_level(site.function.module) {
            return Some(site.function.module);
        }
        let all = links.to(site.function);
        site = match *all {
            // However many emits there are, the first one removes such a listener.
            [Link { listen: Some(listen), .. }, ..]
                if operations[listen].action == (Action::Listen { is_once: true })
                    && all.iter().all(|link| link.listen == Some(listen)) =>
            {
                operations[listen].site
            }
            [Link { site, manner: Manner::Now { repeats: false } | Manner::Later { repeats: false, .. }, .. }] => site?,
            [Link { site, manner: Manner::Emitted(_), listen: Some(listen), .. }]
                if is_at_top(operations, operations[listen].site) =>
            {
                site?
            }
            _ => return None,
        };
    }
    None
}

fn is_at_top(operations: &Operations, site: Site) -> bool {
    site.function == FunctionId::top_level(site.function.module) && !is_in_loop(operations, site)
}

/// Blocks are in reverse postorder, so a loop lies between the ends of an edge that leads back.
fn is_in_loop(operations: &Operations, site: Site) -> bool {
    let function = operations.program.function(site.function);
    let own = function.block_of(site.value);
    function.blocks.raw[own.index()..].iter().any(|block| block.successors().any(|next| next <= own))
}

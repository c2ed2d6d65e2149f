//! A relative `import` or `require` that leads to no file.

use pellucid_ir::{AbsentFile, Constant, Location, ModuleId, Op, Program, Request, RequestKind, Site, Target};
use pellucid_syntax::relative_path;

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("unresolved-import") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let mut findings = Vec::new();
    // A file that has moved breaks all its requests at once, and that is one mistake.
    for absent in context.program.absent_files.chunk_by(|first, second| first.module == second.module) {
        let mut of_file = absent.iter().filter_map(|absent| check_absent(context, absent));
        let Some(first) = of_file.next() else { continue };
        let (separate, others): (Vec<Finding>, Vec<Finding>) =
            of_file.partition(|it| it.suggestion.is_some() || it.suppressed != first.suppressed);
        let note = |other: Finding| Related { location: other.location, message: "nor does this".to_owned() };
        findings.push(first.related(others.into_iter().map(note)));
        findings.extend(separate);
    }
    for (module, file) in context.own_modules().filter(|&(id, _)| context.program.is_native_es_module(id)) {
        for (request, target) in file.code.requests.iter().zip(&file.targets) {
            findings.extend(check_full_path(context, module, request, target));
        }
    }
    findings
}

fn check_absent(context: &Context, absent: &AbsentFile) -> Option<Finding> {
    let request = &context.program.modules[absent.module].code.requests[absent.request];
    let is_mention = |&(site, op): &(Site, &Op)| {
        matches!(op, Op::Constant(Constant::String(_))) && context.program.location(site).span == request.span
    };
    // An `import` declaration has no such instruction.
    let mention = context.program.instructions_of(absent.module).find(is_mention).map(|(site, _)| site);
    if absent.meant.is_none() && mention.is_some_and(|site| is_conditional(context.program, site)) {
        return None;
    }
    let message = format!("'{}' leads to no file", request.specifier);
    let found = finding(absent.module, request, message).suggesting(absent.meant.as_deref());
    Some(found.suppressed_by(context.policy(mention)))
}

fn finding(module: ModuleId, request: &Request, message: String) -> Finding {
    Finding::new(&RULE, Severity::Error, Location { module, span: request.span }, message)
}

/// A test, as in `process.env.COVERAGE ? './lib-cov' : './lib'`, may well show whether the file is there.
fn is_conditional(program: &Program, site: Site) -> bool {
    let function = program.function(site.function);
    !function.certain_blocks().contains(&function.block_of(site.value))
}

/// Node's `import` adds no extension, and looks for no index.js.
fn check_full_path(context: &Context, module: ModuleId, request: &Request, target: &Target) -> Option<Finding> {
    let (modules, specifier) = (&context.program.modules, request.specifier.as_str());
    if request.kind != RequestKind::Import || request.is_optional || !specifier.starts_with('.') {
        return None;
    }
    let path = relative_path(modules[target.module()?].source.path(), modules[module].source.path().parent()?);
    let full = if path.starts_with("../") { path } else { format!("./{path}") };
    let added = full.strip_prefix(specifier.trim_end_matches('/'))?;
    matches!(added, ".js" | ".mjs" | ".cjs" | ".json" | "/index.js" | "/index.mjs").then(|| {
        let message = format!("'{specifier}' leads to no file, since Node's `import` needs the full path");
        finding(module, request, message).suggesting(Some(&full))
    })
}

//! A call of the default import of a module that was compiled to CommonJS.
//!
//! Compilers and bundlers give its `exports.default`. Node gives all of `exports`, which is no function.

use pellucid_ir::{CallKind, Constant, Key, Location, ModuleFormat, ModuleId, Name, Op, Program, Site};

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("default-import") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let program = context.program;
    let mut findings = Vec::new();
    for (module, _) in context.own_modules().filter(|&(id, _)| program.is_native_es_module(id)) {
        for (site, op) in program.instructions_of(module) {
            let callee = match op {
                Op::Call(call) if matches!(call.kind, CallKind::Plain | CallKind::New) => call.callee,
                Op::NewClass { heritage: Some(heritage), .. } => *heritage,
                _ => continue,
            };
            // A callee that a test has narrowed is the program's own way of coping with both.
            let callee = site.function.at(callee);
            if let Op::Get { object, key: Key::Named(Name::DEFAULT), .. } = *program.op(callee)
                && let import = program.definition(site.function.at(object))
                && let Op::Import(request) = *program.op(import)
                && program.modules[module].targets[request]
                    .module()
                    .is_some_and(|it| is_compiled_to_common_js(program, it))
            {
                findings.push(finding(context, callee, import).suppressed_by(context.policy([site])));
            }
        }
    }
    findings
}

fn finding(context: &Context, callee: Site, import: Site) -> Finding {
    let location: Location = context.program.location(callee);
    let name = context.text(location);
    let message =
        format!("`{name}` is not a function, since Node imports all the exports of a CommonJS module as its default");
    let related = Related { location: context.program.location(import), message: "it is imported here".to_owned() };
    Finding::new(&RULE, Severity::Error, location, message)
        .suggesting(Some(&format!("{name}.default")))
        .related([related])
        .caused_by(import)
}

/// Whether it marks its exports with `__esModule`, gives them a `default`, and never replaces them.
fn is_compiled_to_common_js(program: &Program, module: ModuleId) -> bool {
    let (mut is_marked, mut has_default) = (false, false);
    for (_, op) in program.instructions_of(module) {
        match *op {
            Op::Set { key: Key::Named(Name::EXPORTS), .. } => return false,
            Op::Set { key: Key::Named(name), .. } | Op::Constant(Constant::String(name)) => {
                is_marked |= name.as_str() == "__esModule";
                has_default |= name == Name::DEFAULT;
            }
            _ => {}
        }
    }
    program.modules[module].code.format == ModuleFormat::CommonJs && is_marked && has_default
}

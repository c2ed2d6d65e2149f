//! A variable that nothing declares: reading it throws a ReferenceError, as does writing it in strict code.
//!
//! A name is declared if the file's host has it, or the program makes it (`globals`). It may also belong to another
//! host that the code is written for (`hosts`). Where code that we cannot see shares the file's globals, only a slip
//! of a known name is reported.

mod globals;
mod hosts;

use std::cell::LazyCell;

use pellucid_diagnostics::Policy;
use pellucid_ir::{COMMON_JS_PARAMETERS, Host, ModuleFormat, ModuleId, Name, Op, Program, Site, is_slip};
use rustc_hash::{FxHashMap, FxHashSet};

use self::globals::Globals;
use self::hosts::Hosts;
use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity, spelling};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("undeclared-variable") };

/// More would bury the finding.
const MOST_OTHER_USES: usize = 8;

/// A name that so many files use without declaring it most likely comes from whatever loads them, as with plugins.
const MANY_FILES: usize = 4;

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let globals = LazyCell::new(|| Globals::new(context));
    let (mut undeclared, mut users) = (Vec::new(), FxHashMap::<Name, FxHashSet<ModuleId>>::default());
    for (module, _) in context.own_modules() {
        let mut uses = global_uses(context.program, module);
        uses.retain(|&(_, name)| !is_standard(context, module, name) && !globals.is_made(module, name));
        for &(_, name) in &uses {
            users.entry(name).or_default().insert(module);
        }
        undeclared.push((module, uses));
    }
    let is_supplied = |name: Name| users[&name].len() >= MANY_FILES && !is_declared_often(context, name);
    let files = undeclared.into_iter().filter(|(_, uses)| !uses.is_empty());
    files.flat_map(|(module, uses)| in_file(context, module, uses, &globals, &is_supplied)).collect()
}

/// A name that many files declare, such as `self` or `err`, is one that many files can forget.
fn is_declared_often(context: &Context, name: Name) -> bool {
    context.own_modules().filter(|(_, it)| it.code.declared_names.contains(&name)).nth(MANY_FILES).is_some()
}

fn in_file(
    context: &Context,
    module: ModuleId,
    uses: Vec<(Site, Name)>,
    globals: &Globals,
    is_supplied: &dyn Fn(Name) -> bool,
) -> Vec<Finding> {
    let (program, code) = (context.program, &context.program.modules[module].code);
    let hosts = Hosts::new(program, module);
    let is_open = globals.is_open(module, &hosts);
    let mut findings: Vec<Finding> = Vec::new();
    let (mut mistakes, mut suggestions) = (FxHashMap::default(), FxHashMap::default());
    for (site, name) in uses {
        if hosts.provide(site, name, globals) {
            continue;
        }
        let meant = *suggestions.entry(name).or_insert_with(|| suggestion(context, module, name));
        let is_out_of_scope = code.declared_names.contains(&name);
        let has_evidence = meant.is_some_and(|meant| is_slip(name.as_str(), meant))
            || is_of_common_js(name)
            || globals.is_doubted(module, name)
            // A script may pass a global to a parameter of the same name, but a module has no need to.
            || is_out_of_scope && code.format == ModuleFormat::Esm;
        if is_open && !has_evidence {
            continue;
        }
        let policy = if hosts.follows_test_for_another_host(site) || context.is_for_another_host(site) {
            Some(Policy::OtherHost)
        } else if hosts.is_probed(name) || is_tried(context, site) {
            Some(Policy::Probe)
        } else {
            // A test that misses one of its own variables throws for the wrong reason.
            (!is_out_of_scope && context.is_expected_to_throw(site)).then_some(Policy::ExpectedThrow)
        };
        // One import mends all the uses in a file. A variable of another scope is missed by each function on its own.
        let mistake = (name, is_out_of_scope.then_some(site.function), policy.is_some());
        let first = *mistakes.entry(mistake).or_insert(findings.len());
        match findings.get_mut(first) {
            None => {
                findings.push(finding(program, site, name, meant).suppressed_by(policy).trusted_if(!is_supplied(name)))
            }
            Some(first) if first.related.len() < MOST_OTHER_USES => {
                first.related.push(Related { location: program.location(site), message: "it is used here too".into() });
            }
            Some(_) => {}
        }
    }
    findings
}

fn finding(program: &Program, site: Site, name: Name, meant: Option<&str>) -> Finding {
    let finding = Finding::new(&RULE, Severity::Error, program.location(site), format!("`{name}` is not declared"));
    if is_of_common_js(name) {
        finding.labelled("Node gives it only to CommonJS, and this file is an ES module")
    } else {
        finding.suggesting(meant)
    }
}

fn is_of_common_js(name: Name) -> bool {
    COMMON_JS_PARAMETERS.contains(&name.as_str())
}

/// The uses of globals that throw if there is no such global, in the order of the text.
fn global_uses(program: &Program, module: ModuleId) -> Vec<(Site, Name)> {
    let mut uses = Vec::new();
    for (site, op) in program.instructions_of(module) {
        match *op {
            Op::ReadGlobal { name, probing: false } => uses.push((site, name)),
            Op::WriteGlobal(name, _) if program.function(site.function).is_strict => uses.push((site, name)),
            _ => {}
        }
    }
    uses.sort_by_key(|&(site, _)| program.location(site));
    uses
}

/// Whether the file's host has the name.
fn is_standard(context: &Context, module: ModuleId, name: Name) -> bool {
    let (facts, text) = (context.facts, name.as_str());
    let is_of_window = || {
        pellucid_hosts::window().get().find(text).is_some()
            || pellucid_hosts::is_legacy_name(text)
            || facts.document().is_element_name(text)
    };
    // Compilers and bundlers supply the variables of CommonJS to ES modules too.
    is_of_common_js(name) && !context.program.is_native_es_module(module)
        || pellucid_hosts::global_object().get().find(text).is_some()
        || context.program.modules[module].host == Host::Browser && is_of_window()
        || facts.is_in_handler_scope(module, name)
}

/// Whether a `try` is there to see if the name exists: it calls nothing before the use, and drops the error.
fn is_tried(context: &Context, site: Site) -> bool {
    let function = context.program.function(site.function);
    let handler = function.blocks[function.block_of(site.value)].handler;
    let tried = function.blocks.iter().filter(|block| block.handler == handler).flat_map(|block| block.values());
    let mut earlier = tried.filter(|&value| value < site.value);
    context.is_probe(site) && !earlier.any(|value| matches!(function.op(value), Op::Call(_)))
}

fn suggestion(context: &Context, module: ModuleId, name: Name) -> Option<&'static str> {
    let file = &context.program.modules[module];
    let scripts = context.program.modules.iter().filter(|module| module.code.format == ModuleFormat::Script);
    let shared = scripts.flat_map(|script| &script.code.exports).map(|export| export.name);
    let declared = file.code.declared_names.iter().copied().chain(shared.filter(|_| file.host == Host::Browser));
    let global = if file.host == Host::Browser { pellucid_hosts::window() } else { pellucid_hosts::global_object() };
    let standard = global.get().members.iter().map(|member| member.name);
    let literals = ["undefined", "null", "true", "false", "this", "arguments"];
    // There are so many standard names that most words are near one of them.
    let mut standard = standard.chain(COMMON_JS_PARAMETERS).chain(literals);
    let slip = standard.find(|other| is_slip(name.as_str(), other));
    spelling::nearest(name.as_str(), declared.map(Name::as_str).chain(slip))
}

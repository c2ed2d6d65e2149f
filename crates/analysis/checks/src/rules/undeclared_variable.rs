//! A variable that nothing declares: reading it throws a ReferenceError, as does writing it in strict code.

use std::cell::LazyCell;

use pellucid_ir::{COMMON_JS_PARAMETERS, FunctionId, Host, Key, ModuleFormat, ModuleId, Name, Op, Site, UnaryOp};
use pellucid_points_to::{Kind, Presence};
use rustc_hash::FxHashSet;

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity, spelling};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("undeclared-variable") };

/// A file with more undeclared names than this is a piece of something that is put together elsewhere.
const MOST_IN_A_FILE: usize = 10;

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let provided = LazyCell::new(|| provided_globals(context));
    let mut findings = Vec::new();
    for (module, file) in context.own_modules() {
        let uses = global_uses(context, module);
        let mut reported = FxHashSet::default();
        let undeclared: Vec<(Site, Name)> = (uses.iter().copied())
            .filter(|&(site, name)| {
                !is_standard(context, module, name) && !provided.contains(&name) && !is_excused(context, site, name)
            })
            .filter(|&(_, name)| reported.insert(name))
            .collect();
        if undeclared.len() > MOST_IN_A_FILE {
            continue;
        }
        // On a page, any other script may have declared it.
        let is_for_page = match file.host {
            Host::Browser => context.facts.document().has_unseen_code,
            Host::Node => uses.iter().any(|(_, name)| matches!(name.as_str(), "window" | "document" | "define")),
        };
        for (site, name) in undeclared {
            let suggestion = suggestion(context, site.function, name);
            if !is_for_page || suggestion.is_some_and(|meant| spelling::is_slip(name.as_str(), meant)) {
                let location = context.program.location(site);
                let finding = Finding::new(&RULE, Severity::Error, location, format!("`{name}` is not declared"));
                findings.push(finding.suggesting(suggestion));
            }
        }
    }
    findings
}

/// The uses of globals that throw if there is no such global.
fn global_uses(context: &Context, module: ModuleId) -> Vec<(Site, Name)> {
    let mut uses = Vec::new();
    for (id, function) in context.program.functions_of(module).filter(|&(id, _)| context.facts.is_analyzed(id)) {
        for (value, instruction) in function.instructions.iter_enumerated() {
            match instruction.op {
                Op::ReadGlobal { name, probing: false } => uses.push((id.at(value), name)),
                Op::WriteGlobal(name, _) if function.is_strict => uses.push((id.at(value), name)),
                _ => {}
            }
        }
    }
    uses.sort_by_key(|&(site, _)| context.program.location(site));
    uses
}

fn is_excused(context: &Context, site: Site, name: Name) -> bool {
    COMMON_JS_PARAMETERS.contains(&name.as_str()) && !is_run_as_is(context, site.function)
        || is_computed_global(context, site.function.module, name)
        || context.is_probe(site)
        || depends_on_host(context, site)
        || context.program.function(FunctionId::top_level(site.function.module)).has_direct_eval
}

fn is_standard(context: &Context, module: ModuleId, name: Name) -> bool {
    let (facts, is_in_scope) = (context.facts, context.facts.is_in_handler_scope(module, name));
    let name = name.as_str();
    let is_of_window = || {
        pellucid_hosts::window().get().find(name).is_some()
            || pellucid_hosts::is_legacy_name(name)
            || facts.document().is_element_name(name)
    };
    is_in_scope
        || context.program.modules[module].host == Host::Browser && is_of_window()
        || pellucid_hosts::global_object().get().member(name).is_some()
        || pellucid_hosts::is_foreign_global(name)
        || pellucid_hosts::shape_named("Object.prototype").is_some_and(|shape| shape.get().member(name).is_some())
}

/// The globals that the program makes, vouches for or probes.
fn provided_globals(context: &Context) -> FxHashSet<Name> {
    let Context { program, facts, .. } = context;
    let mut names = FxHashSet::from_iter(program.globals.iter().copied());
    for (module, file) in program.modules.iter_enumerated() {
        let global = facts.global_object(module);
        names.extend(&file.code.declared_globals);
        if file.code.format == ModuleFormat::Script {
            names.extend(file.code.exports.iter().map(|export| export.name));
        }
        for (id, function) in program.functions_of(module) {
            for instruction in &function.instructions {
                match instruction.op {
                    Op::ReadGlobal { name, probing: true } => _ = names.insert(name),
                    Op::WriteGlobal(name, _) if !function.is_strict => _ = names.insert(name),
                    // Also `root.name = ...` and `if (window.name)`, where the object may be the global one.
                    Op::Set { object, key: Key::Named(name), .. }
                    | Op::Get { object, key: Key::Named(name), .. }
                    | Op::Has { object, key: Key::Named(name) } => {
                        let is_write = matches!(instruction.op, Op::Set { .. });
                        let is_window = matches!(function.op(object), Op::ReadGlobal { name, .. } if matches!(name.as_str(), "window" | "self"));
                        let may_be_global =
                            |token| Some(token) == global || is_write && facts.kind(token) == Kind::Unknown;
                        if is_window || facts.tokens(id.at(object)).into_iter().any(may_be_global) {
                            names.insert(name);
                        }
                    }
                    _ => {}
                }
            }
        }
    }
    names
}

/// Compilers and bundlers supply CommonJS's variables to ES modules; Node does not.
fn is_run_as_is(context: &Context, function: FunctionId) -> bool {
    context.program.modules[function.module].source.path().extension().is_some_and(|extension| extension == "mjs")
}

/// As after `Object.assign(globalThis, helpers)` or `global[name] = value`.
fn is_computed_global(context: &Context, module: ModuleId, name: Name) -> bool {
    let Context { facts, vocabulary, .. } = context;
    facts.global_object(module).is_some_and(|global| {
        vocabulary.is_defined(name)
            && (facts.presence(global, name) == Presence::Present || facts.has_unnamed_properties(global))
    }) || facts.is_global_of_package(name)
}

/// Whether `site` runs only after a `typeof` test of some global: code for another host.
fn depends_on_host(context: &Context, site: Site) -> bool {
    let function = context.program.function(site.function);
    let is_probe = |value| matches!(*function.op(value), Op::Unary(UnaryOp::TypeOf, operand) if matches!(function.op(operand), Op::ReadGlobal { .. }));
    function.conditions(site.value).map(|it| it.0).any(
        |condition| matches!(*function.op(condition), Op::Binary(_, left, right) if is_probe(left) || is_probe(right)),
    )
}

fn suggestion(context: &Context, function: FunctionId, name: Name) -> Option<&'static str> {
    let file = &context.program.modules[function.module];
    // Locals have no names in the IR, so the candidates are the words of the file.
    let words = file.source.text().split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$');
    let scripts = context.program.modules.iter().filter(|module| module.code.format == ModuleFormat::Script);
    let shared = scripts.flat_map(|script| &script.code.exports).map(|export| export.name.as_str());
    let global = if file.host == Host::Browser { pellucid_hosts::window() } else { pellucid_hosts::global_object() };
    let globals = global.get().members.iter().map(|member| member.name);
    spelling::nearest(name.as_str(), shared.chain(words).chain(globals)).map(|word| Name::new(word).as_str())
}

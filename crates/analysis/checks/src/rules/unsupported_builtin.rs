//! A call of a built-in that no release of Node has which the package's `engines` allow.

use std::ops::RangeInclusive;

use pellucid_hosts::{NODE_RELEASES, releases_with};
use pellucid_ir::{Host, Key, Name, Op, Program, Site, UnaryOp};

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("unsupported-builtin") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let program = context.program;
    let mut findings = Vec::new();
    for (module, _) in context.own_modules().filter(|(_, file)| file.host == Host::Node) {
        let Some(allowed) = program.package_of(module).map(|package| &package.node_releases) else { continue };
        if allowed.is_empty() || NODE_RELEASES.iter().all(|&release| stands_for_any(release, allowed)) {
            continue;
        }
        for (site, op) in program.instructions_of(module) {
            if let Op::Call(call) = op {
                let found = check(context, program.definition(site.function.at(call.callee)), allowed);
                findings.extend(found.map(|finding| finding.suppressed_by(context.policy([site]))));
            }
        }
    }
    findings
}

fn check(context: &Context, callee: Site, allowed: &[RangeInclusive<u32>]) -> Option<Finding> {
    let (object, name) = context.program.access(callee)?;
    let &[receiver] = &context.facts.tokens(object)[..] else { return None };
    let owner = context.facts.shapes(receiver).into_iter().find(|shape| shape.member(name.as_str()).is_some())?;
    let releases = releases_with(owner.path, name.as_str())?;
    if releases.iter().any(|&release| stands_for_any(release, allowed)) || is_provided_for(context.program, name) {
        return None;
    }
    let message = format!("`{}.{name}` is in no release of Node that `engines` allows", owner.name());
    let releases: Vec<String> = releases.iter().map(u32::to_string).collect();
    let location = context.program.key_location(callee, name.as_str());
    Some(
        Finding::new(&RULE, Severity::Error, location, message)
            .labelled(format!("it is in Node {}", releases.join(", "))),
    )
}

/// A release that the tables know stands for its neighbours too, and the first and the last for all beyond them.
fn stands_for_any(release: u32, allowed: &[RangeInclusive<u32>]) -> bool {
    let least = if NODE_RELEASES.first() == Some(&release) { 0 } else { release - 1 };
    let most = if NODE_RELEASES.last() == Some(&release) { u32::MAX } else { release + 1 };
    allowed.iter().any(|range| *range.start() <= most && least <= *range.end())
}

/// Whether the program writes or tests a member of that name, as a polyfill and a fallback do.
fn is_provided_for(program: &Program, name: Name) -> bool {
    program.modules.indices().flat_map(|module| program.instructions_of(module)).any(|(site, op)| match *op {
        Op::Set { key: Key::Named(key), .. } | Op::Has { key: Key::Named(key), .. } => key == name,
        Op::Unary(UnaryOp::TypeOf | UnaryOp::IsNullish, value) | Op::Narrow { value, .. } => {
            program.access(site.function.at(value)).is_some_and(|(_, key)| key == name)
        }
        Op::Get { key: Key::Named(key), .. } => key == name && program.function(site.function).branches_on(site.value),
        _ => false,
    })
}

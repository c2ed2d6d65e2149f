//! A use of what `require` gave for a file that was still loading.
//!
//! Such a file has only the exports that it made before it began the cycle. If it later replaces `module.exports`, the
//! files in the cycle keep the old object for good.

use pellucid_ir::{Function, FunctionId, Key, ModuleFormat, Name, Op, Program, Site};
use rustc_hash::FxHashMap;

use super::rule;
use crate::load_order::{LoadOrder, Reentry};
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("require-cycle") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let reentries = LoadOrder::of(context.program).reentries;
    reentries.iter().filter_map(|reentry| check(context, reentry)).collect()
}

fn check(context: &Context, &Reentry { load, waiting_at }: &Reentry) -> Option<Finding> {
    let program = context.program;
    let is_common_js = program.modules[load.target].code.format == ModuleFormat::CommonJs;
    if !is_common_js || !context.is_own(load.site.function.module) || !matches!(program.op(load.site), Op::Call(_)) {
        return None;
    }
    let exports = Exports::of(program, waiting_at)?;
    uses_of(program, load.site).into_iter().find_map(|(site, member)| {
        // A member that is added later is there by the time that a function needs it.
        let added =
            member.filter(|_| site.function == load.site.function).and_then(|name| exports.added_later.get(&name));
        let made_at = *exports.replaced_later.as_ref().or(added)?;
        if member.is_some_and(|name| exports.so_far.contains(&name)) {
            return None;
        }
        let message = match member {
            Some(name) => {
                format!("`{name}` is undefined here, since a cycle of `require` loads this file before it is exported")
            }
            None => "this is an empty object, since a cycle of `require` loads this file before the export is made"
                .to_owned(),
        };
        let note = |site, message: &str| Related {
            location: context.first_line(program.location(site)),
            message: message.to_owned(),
        };
        let notes = [
            note(load.site, "this file is still loading when it is required here"),
            note(waiting_at, "it is waiting for this"),
            note(made_at, "and exports this only afterwards"),
        ];
        let location = context.first_line(program.location(site));
        Some(
            Finding::new(&RULE, Severity::Error, location, message)
                .related(notes)
                .caused_by(load.site)
                .suppressed_by(context.policy([site])),
        )
    })
}

/// What the top level of a file does to its exports, before and after the load that it is waiting for.
#[derive(Default)]
struct Exports {
    so_far: Vec<Name>,
    added_later: FxHashMap<Name, Site>,
    replaced_later: Option<Site>,
}

impl Exports {
    /// `None` if the exports may already have members that are not known.
    fn of(program: &Program, waiting_at: Site) -> Option<Exports> {
        let top_level = waiting_at.function;
        let is_module = |value| program.is_common_js_parameter(top_level.at(value), "module");
        let is_exports = |value| match *program.op(program.definition(top_level.at(value))) {
            Op::Get { object, key: Key::Named(Name::EXPORTS), .. } => is_module(object),
            _ => program.is_common_js_parameter(top_level.at(value), "exports"),
        };
        let mut exports = Exports::default();
        for (value, instruction) in program.function(top_level).instructions.iter_enumerated() {
            let (site, is_later) = (top_level.at(value), waiting_at.value < value);
            match instruction.op {
                Op::Set { object, key: Key::Named(Name::EXPORTS), value } if is_module(object) => {
                    if !is_later || is_exports(value) {
                        return None;
                    }
                    exports.replaced_later.get_or_insert(site);
                }
                Op::Set { object, key, .. } if is_exports(object) => match key {
                    Key::Named(name) if is_later => _ = exports.added_later.entry(name).or_insert(site),
                    Key::Named(name) => exports.so_far.push(name),
                    Key::Computed(_) => return None,
                },
                // A function that gets the exports may add anything to them.
                Op::Call(ref call) if call.arguments.iter().filter_map(|it| it.value()).any(is_exports) => return None,
                _ => {}
            }
        }
        Some(exports)
    }
}

/// Where the file reads a member of what `required` gives, and where it calls or extends that.
fn uses_of(program: &Program, required: Site) -> Vec<(Site, Option<Name>)> {
    let (module, top_level) = (required.function.module, program.function(required.function));
    let cell = top_level.instructions.iter().find_map(|instruction| match instruction.op {
        Op::WriteCell(cell, value) if value == required.value => Some(cell),
        _ => None,
    });
    let cell = cell.filter(|&cell| !program.modules[module].code.cells[cell].is_reassigned);
    let is_required = |id: FunctionId, function: &Function, value| {
        id.at(value) == required || matches!(*function.op(value), Op::ReadCell(read) if Some(read) == cell)
    };
    let (mut uses, mut written) = (Vec::new(), Vec::new());
    for (id, function) in program.functions_of(module) {
        for (value, instruction) in function.instructions.iter_enumerated() {
            let (object, member) = match instruction.op {
                Op::Get { object, key: Key::Named(name), .. } => (object, Some(name)),
                Op::Call(ref call) => (call.callee, None),
                Op::NewClass { heritage: Some(heritage), .. } => (heritage, None),
                Op::Set { object, key: Key::Named(name), .. } if is_required(id, function, object) => {
                    written.push(Some(name));
                    continue;
                }
                _ => continue,
            };
            if is_required(id, function, object) && (member.is_none() || is_relied_on(program, id.at(value))) {
                uses.push((id.at(value), member));
            }
        }
    }
    uses.retain(|(_, member)| !written.contains(member));
    uses
}

/// A member that is only tested, or that is taken out and never used, does no harm.
fn is_relied_on(program: &Program, site: Site) -> bool {
    let function = program.function(site.function);
    function.is_used(site.value) && !function.branches_on(site.value)
}

//! A name that is read and that nothing defines, or that is written and that nothing reads.
//!
//! There are three kinds of evidence. A run may show that every object that arrives lacks the property at that moment.
//! `shapes` finds what the known receivers never have, and `slips` what only its spelling gives away.

mod shapes;
mod slips;

use pellucid_flow::{ObjectId, ObjectView, Place};
use pellucid_ir::{Key, ModuleFormat, Name, Op, Site};
use pellucid_points_to::{Kind, Token};

use super::rule;
use crate::describe::PRIMITIVES;
use crate::stats::Coverage;
use crate::step::{Fault, Step};
use crate::trail::Trail;
use crate::{Consumers, Context, Finding, Related, Rule, Severity, spelling};

pub(crate) static RULE: Rule = Rule { at_step: Some(check), in_program: Some(find), ..rule!("absent-property") };

/// A read or a write of a named property in the project's code.
#[derive(Clone, Copy)]
struct Access {
    site: Site,
    object: Site,
    name: Name,
}

impl Access {
    fn finding(self, context: &Context, message: String) -> Finding {
        let throws = context.consumers(self.site).contains(Consumers::REQUIRED);
        let location = context.program.key_location(self.site, self.name.spelling());
        Finding::new(&RULE, if throws { Severity::Error } else { Severity::Warning }, location, message)
            .caused_by(self.site)
    }
}

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.in_each_function(|id, function, guards| {
        let check = |(value, instruction): (pellucid_ir::Value, &pellucid_ir::Instruction)| {
            let access = |object, name| Access { site: id.at(value), object: id.at(object), name };
            match instruction.op {
                Op::Get { object, key: Key::Named(name), .. } => {
                    let read = access(object, name);
                    slips::check_writes_near(context, read)
                        .or_else(|| shapes::check(context, guards, read))
                        .or_else(|| slips::check_read(context, read))
                }
                Op::Set { object, key: Key::Named(name), .. } => slips::check_write(context, access(object, name)),
                _ => None,
            }
        };
        function.instructions.iter_enumerated().filter_map(check).collect()
    })
}

/// Node refuses to load a module that imports a name which an ES module does not export.
fn check(step: &Step) -> Option<Finding> {
    let Step { run, context, .. } = *step;
    let (object, _) = step.missing_property(step.place)?;
    let is_es_module = |&object: &ObjectId| match context.kind_of(run, object) {
        Kind::Module(id) => context.program.modules[id].code.format == ModuleFormat::Esm,
        _ => matches!(run.view(object), ObjectView::Ambient(token) if context.facts.is_es_package(token)),
    };
    // TypeScript's imports may be of types.
    let extension = context.program.modules[step.site().function.module].source.path().extension();
    let is_script = extension.is_some_and(|it| it == "js" || it == "mjs");
    let is_import = context.is_imported_binding(step.site());
    if is_import && is_script && run.value(object).objects().iter().all(is_es_module) {
        report(step, step.place)
    } else {
        None
    }
}

/// If `fault` is the `undefined` of a missing property, and that read is the mistake, this gives the finding for it.
pub(super) fn blame_read(step: &Step, fault: &Fault) -> Option<Finding> {
    let read = *Trail::new(step, fault).places.last()?;
    let (object, name) = step.missing_property(read)?;
    let site = step.run.site(read);
    let is_slip = property_names(step, object).iter().any(|known| spelling::is_slip(name.spelling(), known));
    let is_direct =
        read == fault.operand && step.location().span.contains_inclusive(step.context.program.location(site).span);
    if !step.context.is_own(site.function.module) || !is_direct && !is_slip {
        return None;
    }
    let effect = Related { location: step.context.head_of(step.site()), message: "which makes this fail".to_owned() };
    Some(report(step, read)?.related((!is_direct).then_some(effect)).trusted_if(fault.is_trusted))
}

/// Points-to supplies the names that a local object inherits, and those of primitives.
fn property_names(step: &Step, object: Place) -> Vec<&'static str> {
    let (run, facts, value) = (step.run, step.context.facts, step.run.value(object));
    let has_local = value.objects().iter().any(|&object| matches!(run.view(object), ObjectView::Local { .. }));
    let is_meant = |token: &Token| match PRIMITIVES.iter().find(|(_, kind)| *kind == facts.kind(*token)) {
        Some(&(kinds, _)) => value.kinds().intersects(kinds),
        None => has_local || value.objects().contains(&ObjectId(token.raw())),
    };
    let known =
        facts.tokens(run.site(object)).into_iter().filter(is_meant).flat_map(|token| facts.property_names(token));
    value.objects().iter().flat_map(|&object| run.field_names(object)).chain(known).collect()
}

fn report(step: &Step, read: Place) -> Option<Finding> {
    let Step { run, context, .. } = *step;
    let (object, name) = step.missing_property(read)?;
    let (site, names) = (run.site(read), property_names(step, object));
    let fault = Fault::of_object(run, object);
    let is_early =
        run.value(object).objects().iter().any(|&it| run.field_names(it).any(|field| field == name.spelling()));
    let state = if is_early { "is not yet set" } else { "does not exist" };
    let message = format!("`{name}` {state} on {}", context.describe_value(run, &fault.value));
    let finding = Finding::new(&RULE, Severity::Error, context.program.key_location(site, name.spelling()), message);
    let notes = Trail::new(step, &fault).notes(context.program.location(site));
    let suggestion = if is_early { None } else { spelling::suggest(name.spelling(), &names) };
    Some(finding.labelled("this is always undefined").caused_by(site).related(notes).suggesting(suggestion))
}

//! A look-up in the document that finds nothing: there is no such element, or it has not been parsed yet.

use pellucid_dom::{Lookup, Missing, Trait};
use pellucid_flow::Place;
use pellucid_ir::{Constant, FunctionId, Key, Location, ModuleId, Op, Site};

use super::rule;
use crate::step::Step;
use crate::{Consumers, Finding, Related, Rule, Severity, spelling};

pub(super) static RULE: Rule = Rule { at_step: Some(check), ..rule!("unknown-element") };

fn check(step: &Step) -> Option<Finding> {
    let Step { run, context, place, .. } = *step;
    let document = Some(context.facts.document()).filter(|document| document.has_page)?;
    let call = match step.op() {
        Op::Call(call) => call,
        &Op::Get { object, key: Key::Named(name), .. }
            if name.as_str() == "body" && is_document(step.run.op(place.at(object))) =>
        {
            return check_body(step);
        }
        _ => return None,
    };
    let &[callee] = step.value(call.callee).objects() else { return None };
    let lookup = Lookup::of_method(run.builtin_shape(callee).filter(|shape| shape.is_web())?.path)?;
    let argument = place.at(call.argument(0)?);
    let text = run.value(argument).exact_string()?.0.as_str();
    let (is_tested, location) = (is_tested(step), literal(step, argument).unwrap_or(step.location()));
    if let Some(Missing { of, name, is_certain }) = document.missing(lookup, text) {
        let slip = document.names(of).find(|known| spelling::is_slip(&name, known));
        let noun = match of {
            Trait::Id => "id",
            Trait::Class => "class",
            Trait::Name => "name",
            Trait::Tag => "tag",
        };
        let finding =
            Finding::new(&RULE, severity(step, lookup), location, format!("no element has the {noun} `{name}`"));
        let suggestion = slip.or_else(|| spelling::nearest(&name, document.names(of)));
        return (slip.is_some() || is_certain && !is_tested).then(|| finding.suggesting(suggestion));
    }
    // These collections are live: they fill up as the page is parsed.
    let is_live = !matches!(lookup, Lookup::Id | Lookup::Selector) && !is_required(step);
    let (page, element) = document
        .not_yet_parsed(context.program, waiting_script(step)?, lookup, text)
        .filter(|_| !is_tested && !is_live)?;
    let note = Related {
        location: context.first_line(Location { module: page, span: element.span }),
        message: "the element comes after the script".to_owned(),
    };
    Some(
        Finding::new(
            &RULE,
            severity(step, lookup),
            location,
            format!("`{text}` is looked up before the browser has parsed it"),
        )
        .related([note]),
    )
}

fn check_body(step: &Step) -> Option<Finding> {
    let is_early = step.context.facts.document().is_before_body(step.context.program, waiting_script(step)?);
    let message = "`document.body` is null until the browser has parsed the head".to_owned();
    (is_early && is_required(step) && !is_tested(step) && !step.is_conditional())
        .then(|| Finding::new(&RULE, Severity::Error, step.location(), message))
}

fn is_document(op: &Op) -> bool {
    matches!(*op, Op::ReadGlobal { name, .. } if name.as_str() == "document")
}

/// The script whose top level gets to this step without a pause.
fn waiting_script(step: &Step) -> Option<ModuleId> {
    let root = step.run.root();
    let may_pause =
        |place: &Place| step.run.function(place.frame).is_async || step.run.function(place.frame).is_generator;
    (root == FunctionId::top_level(root.module) && !step.call_chain().iter().any(may_pause)).then_some(root.module)
}

fn is_required(step: &Step) -> bool {
    step.context.consumers(step.site()).contains(Consumers::REQUIRED)
}

fn severity(step: &Step, lookup: Lookup) -> Severity {
    let gives_one = lookup == Lookup::Id
        || step.run.function(step.place.frame).method_name(step.place.value) == Some("querySelector");
    if gives_one && is_required(step) { Severity::Error } else { Severity::Warning }
}

/// Whether the result, or what a caller makes of it, is tested: one script may serve many pages.
fn is_tested(step: &Step) -> bool {
    let context = step.context;
    let is_tested = |read: Site| context.is_tested(read);
    let is_tested_where_stored = |site: Site, write: &Op| match *write {
        Op::Set { key: Key::Named(name), value, .. } | Op::Define { key: Key::Named(name), value, .. } => {
            value == site.value && context.vocabulary.reads(name).iter().any(|&read| is_tested(read))
        }
        // Any script may test a global.
        Op::WriteGlobal(_, value) => value == site.value,
        _ => false,
    };
    step.call_chain().into_iter().map(|place| step.run.site(place)).any(|site| {
        let instructions = &context.program.function(site.function).instructions;
        is_tested(site) || instructions.iter().any(|write| is_tested_where_stored(site, &write.op))
    })
}

/// The string that a helper has been given, where the project spells it out.
fn literal(step: &Step, mut place: Place) -> Option<Location> {
    const LONGEST: usize = 10;
    for _ in 0..LONGEST {
        if let Op::Constant(Constant::String(_)) = step.run.op(place) {
            return Some(step.context.program.location(step.run.site(place)))
                .filter(|it| step.context.is_own(it.module));
        }
        place = *step.run.sources(place).first()?;
    }
    None
}

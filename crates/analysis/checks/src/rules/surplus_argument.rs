//! A call passes more than the function takes, in a way that shows a misunderstanding.

use pellucid_ir::{Call, CallKind, FunctionId, Op, Site};

use super::rule;
use crate::stats::Coverage;
use crate::types::Types;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("surplus-argument") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| {
        let Op::Call(call) = context.op(site) else { return None };
        call.argument(call.arguments.len().checked_sub(1)?)?;
        let finding = check_own(context, site, call).or_else(|| check_package(context, site, call))?;
        Some(finding.caused_by(site)).filter(|_| matches!(call.kind, CallKind::Plain | CallKind::New))
    })
}

fn finding(context: &Context, site: Site, call: &Call, most: usize, effect: &str) -> Finding {
    let callee = pellucid_ir::Location { module: site.function.module, span: call.callee_span };
    let name = context.quote(callee).unwrap_or_else(|| "this function".to_owned());
    let plural = if most == 1 { "" } else { "s" };
    let message = format!("{name} takes {most} argument{plural}, not {}{effect}", call.arguments.len());
    Finding::new(&RULE, Severity::Warning, context.head_of(site), message)
}

fn check_package(context: &Context, site: Site, call: &Call) -> Option<Finding> {
    let &[callee] = &context.facts.tokens(site.function.at(call.callee))[..] else { return None };
    let most = context.facts.most_arguments(callee).filter(|&most| most < call.arguments.len())?;
    // Declarations leave out what is internal, so only options or a callback behind a gap show another signature.
    let is_gap = |position| context.argument(site, position).is_some_and(|it| context.types(it) == Types::NULLISH);
    let is_trusted = most > 0 && is_gap(most - 1) && !is_gap(most);
    (call.kind == CallKind::Plain).then(|| finding(context, site, call, most, "").trusted_if(is_trusted))
}

fn check_own(context: &Context, site: Site, call: &Call) -> Option<Finding> {
    let callee = site.function.at(call.callee);
    let &[id] = &context.functions(callee)[..] else { return None };
    let function = context.program.function(id);
    let most = function.parameter_count as usize;
    if call.arguments.len() <= most
        || function.has_direct_eval
        || function.instructions.iter().any(|it| matches!(it.op, Op::Arguments | Op::Rest(_)))
        || context.is_passed_in(callee)
        || matches!(context.op(context.source(callee)), Op::Phi(_) | Op::Get { key: pellucid_ir::Key::Computed(_), .. })
        || !context.is_closed(callee) && call.this.is_none_or(|this| !context.is_this(site.function.at(this)))
    {
        return None;
    }
    let defined = context.note_on(id, "this is the function");
    if let Some(name) = shifted(context, site, call, id) {
        return Some(
            finding(context, site, call, most, &format!(", so `{name}` does not get to its parameter"))
                .related([defined]),
        );
    }
    let surplus = context.argument(site, most)?;
    let is_spelled_here =
        context.program.location(site).span.contains_inclusive(context.program.location(surplus).span);
    let (effect, is_trusted) = match context.op(surplus) {
        Op::Closure(_) if is_spelled_here => (", so the callback is never called", most > 0),
        // A function that works out a number gives the wrong one if it ignores a number, unless it has that built in.
        _ => {
            let is_number = |it: Site| context.types(it) == Types::NUMBER;
            let calculates = !context.returns_nothing(id) && context.returned(id).all(is_number) && most > 0;
            let is_new =
                |number| function.instructions.indices().all(|it| context.constant_number(id.at(it)) != Some(number));
            ("", calculates && context.constant_number(surplus).is_some_and(is_new))
        }
    };
    Some(finding(context, site, call, most, effect).related([defined]).trusted_if(is_trusted))
}

/// The last argument, if it is spelled as a parameter that the function uses, and that gets another value.
fn shifted<'a>(context: &Context<'a>, site: Site, call: &Call, callee: FunctionId) -> Option<&'a str> {
    let spelling = |it: Site| {
        let it = it.function.at(context.program.function(it.function).unnarrowed(it.value));
        match *context.op(it) {
            Op::Parameter(_) => Some(context.text(context.program.location(it))),
            Op::ReadCell(cell) => Some(context.program.modules[it.function.module].code.cells[cell].name.spelling()),
            _ => context.program.access(it).map(|(_, name)| name.spelling()),
        }
    };
    // Minifiers give one letter to many things.
    let name = spelling(context.argument(site, call.arguments.len() - 1)?).filter(|name| name.len() > 2)?;
    let function = context.program.function(callee);
    let is_missed = |value| match *function.op(value) {
        Op::Parameter(position) => {
            spelling(callee.at(value)) == Some(name)
                && context.argument(site, position as usize).and_then(spelling) != Some(name)
                && !context.consumers(callee.at(value)).is_empty()
        }
        _ => false,
    };
    function.instructions.indices().any(is_missed).then_some(name)
}

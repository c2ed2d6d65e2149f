//! A read of a property that the object does not have.
//!
//! There are two kinds of evidence. Either every object that can arrive is fully known and lacks the
//! property. Or no known object has it, one has a name that is a slip away, and one of the two
//! spellings stands nowhere else in the program or the host, so that no other code could mean it.

use pellucid_ir::{CallKind, Function, Key, Location, Name, Op, Site, Span, Value, Walk};
use pellucid_points_to::{Kind, Presence};
use rustc_hash::FxHashSet;

use crate::guards::{Guards, Subject};
use crate::{Context, Finding, Related, Rule, Severity, spelling};

pub(super) static RULE: Rule = Rule { name: "absent-property", find };

fn find(context: &Context) -> Vec<Finding> {
    let mut guards = Guards::new(context.program);
    let mut findings = Vec::new();
    for (id, function) in context.own_functions() {
        let required = required_values(function);
        for (value, instruction) in function.instructions.iter_enumerated() {
            if let Op::Get { object, key: Key::Named(name), .. } = instruction.op
                && !name.as_str().starts_with(|first: char| first.is_ascii_digit())
            {
                let read = Read { site: id.at(value), object: id.at(object), name, throws: required.contains(&value) };
                findings.extend(check_read(context, &mut guards, &read));
            }
        }
    }
    findings
}

struct Read {
    site: Site,
    object: Site,
    name: Name,
    /// The function goes on to use the result in a way that `undefined` does not survive.
    throws: bool,
}

fn required_values(function: &Function) -> FxHashSet<Value> {
    (function.instructions.iter())
        .filter_map(|instruction| match instruction.op {
            Op::Get { object, .. } | Op::Set { object, .. } | Op::Iterate(object, Walk::Values) => Some(object),
            Op::Call(ref call) if matches!(call.kind, CallKind::Plain | CallKind::New) => Some(call.callee),
            _ => None,
        })
        .collect()
}

fn check_read(context: &Context, guards: &mut Guards, read: &Read) -> Option<Finding> {
    let Context { program, facts, vocabulary, .. } = context;
    let mut objects = facts.tokens(read.object);
    objects.retain(|&token| !matches!(facts.kind(token), Kind::Undefined | Kind::Null));
    let mut is_certain = objects.iter().all(|&token| facts.kind(token) != Kind::Unknown);
    objects.retain(|&token| facts.kind(token) != Kind::Unknown);
    // The names of the whole program are quicker to search than those of many objects.
    let slips = vocabulary.lone_writes_near(read.name);
    if objects.is_empty() || !is_certain && slips.is_empty() && !vocabulary.is_lone_read(read.name) {
        return None;
    }
    for &object in &objects {
        match facts.presence(object, read.name) {
            Presence::Present => return None,
            Presence::Unknown => is_certain = false,
            Presence::Absent => {}
        }
    }
    if !read.throws && guards.is_tested(read.site.function, Subject::Name(read.name)) {
        return None;
    }

    let names: Vec<&str> = objects.iter().flat_map(|&object| facts.property_names(object)).collect();
    let slip = names.iter().copied().find(|name| spelling::is_slip(read.name.spelling(), name));
    if let Some(&(written, write)) = slips.iter().find(|(written, _)| names.contains(&written.spelling()))
        && !vocabulary.is_lone_read(read.name)
        && !is_alias(context, write, read.name)
    {
        return Some(misspelled_write(context, write, written.spelling(), read));
    }
    let is_misspelled = slip.is_some() && vocabulary.is_lone_read(read.name);
    let is_guarded = guards.is_caught(read.site)
        || guards.is_tested(read.site.function, Subject::Name(read.name))
        || guards.is_inspected(read.site, Subject::of(program, read.object));
    if !(is_misspelled || is_certain && !is_guarded && (read.throws || slip.is_some())) {
        return None;
    }

    if let Some(slip) = slip {
        objects.retain(|&object| facts.property_names(object).contains(&slip));
    }
    let severity = if read.throws { Severity::Error } else { Severity::Warning };
    let message = format!("`{}` does not exist on {}", read.name, context.describe(&objects));
    let finding = Finding::new(&RULE, severity, key_location(context, read.site, read.name.spelling()), message);
    let origins = context.origins(read.object, &objects, program.location(read.site));
    let suggestion = slip.or_else(|| spelling::nearest(read.name.spelling(), names));
    Some(finding.labelled("this is always undefined").related(origins).suggesting(suggestion))
}

/// As in `api.oldSpeling = api.oldSpelling`, which keeps a slip alive on purpose.
fn is_alias(context: &Context, write: Site, name: Name) -> bool {
    matches!(*context.op(write), Op::Set { value, .. } | Op::Define { value, .. }
        if Subject::of(context.program, write.function.at(value)) == Subject::Name(name))
}

/// The mistake is in the one write, not in the many reads.
fn misspelled_write(context: &Context, write: Site, written: &str, read: &Read) -> Finding {
    let severity = if read.throws { Severity::Error } else { Severity::Warning };
    let message = format!("`{}` is read but never set, and `{written}` is set but never read", read.name);
    let location = key_location(context, read.site, read.name.spelling());
    Finding::new(&RULE, severity, key_location(context, write, written), message)
        .related([Related { location, message: "this is always undefined".to_owned() }])
        .suggesting(Some(read.name.spelling()))
}

/// The key within a member expression or the member of a literal.
fn key_location(context: &Context, site: Site, key: &str) -> Location {
    let location = context.program.location(site);
    let text = context.text(location);
    let offset = if matches!(context.op(site), Op::Define { .. }) { text.find(key) } else { text.rfind(key) };
    offset.map_or(location, |at| Location {
        span: Span::sized(location.span.start + at as u32, key.len() as u32),
        ..location
    })
}

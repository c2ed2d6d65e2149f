//! Names that their spelling gives away: nothing else in the program or the host has them, and a near name fits.

use pellucid_ir::{FunctionId, Name, Op, Role, Site};
use pellucid_points_to::{Presence, Token};

use super::{Access, RULE};
use crate::rules::dead_listener;
use crate::spelling::{MOST_COMPARED, is_near, is_slip, is_swap, is_variant};
use crate::{Consumers, Context, Finding, Related, Severity};

/// The receivers lack the name, and get a near one that nothing reads. Then the mistake is in that write.
pub(super) fn check_writes_near(context: &Context, read: Access) -> Option<Finding> {
    let (facts, Access { site, name, .. }) = (context.facts, read);
    let near = context.vocabulary.lone_writes_near(name);
    let objects = if near.is_empty() { Vec::new() } else { context.known_values(read.object) };
    let has = |name: Name| objects.iter().any(|&object| facts.presence(object, name) == Presence::Present);
    let &(written, write) = near.iter().find(|&&(written, _)| has(written))?;
    let is_option =
        context.is_passed_in(read.object) && matches!(context.op(write), Op::Define { role: Role::Field, .. });
    if has(name) || is_alias(context, write, name) || context.vocabulary.is_lone_read(name) && !is_option {
        return None;
    }
    let throws = context.consumers(site).contains(Consumers::REQUIRED);
    let message = format!("`{name}` is read but never set, and `{written}` is set but never read");
    let location = context.program.key_location(write, written.spelling());
    let note = Related {
        location: context.program.key_location(site, name.spelling()),
        message: "this is always undefined".to_owned(),
    };
    let finding = Finding::new(&RULE, if throws { Severity::Error } else { Severity::Warning }, location, message);
    Some(finding.related([note]).caused_by(site).suggesting(Some(name.spelling())))
}

/// Nothing defines the name, and the receiver is not known. Its other uses tell what it has.
pub(super) fn check_read(context: &Context, read: Access) -> Option<Finding> {
    let (vocabulary, Access { site, object, name }) = (&context.vocabulary, read);
    let (text, consumers) = (name.spelling(), context.consumers(site));
    if vocabulary.is_defined(name) || consumers.is_empty() {
        return None;
    }
    let throws = consumers.contains(Consumers::REQUIRED);
    let is_called = consumers.contains(Consumers::CALLED);
    let peers = context.members.peers(object);
    let times = |name: Name| vocabulary.reads(name).len();

    // The same receiver is used under a near name, which is defined somewhere, or is the usual one.
    let is_usual = |peer: Name| vocabulary.is_defined(peer) || times(peer) >= 3 * times(name);
    let is_plural = |peer: Name| throws && !is_called && peer.spelling().strip_suffix('s') == Some(text);
    // Whoever tests the name expects that it may be missing, and may well try each spelling in turn.
    let is_alone = times(name) == 1 && !consumers.contains(Consumers::TESTED);
    let is_meant = |&peer: &Name| {
        let is_like = is_slip(text, peer.spelling());
        (is_like || is_plural(peer)) && is_alone && is_usual(peer) || is_like && is_guard_of(context, peer, site)
    };
    let on_same = peers.iter().copied().find(is_meant).map(Name::spelling);
    // Its other uses fit a built-in type that has a near name.
    let of_type = || {
        let members = context.members.inferred_types(object, name).into_iter().flat_map(|shape| &shape.members);
        members.map(|member| member.name).find(|known| is_slip(text, known) || is_near(text, known) && times(name) == 1)
    };
    // It is called, and is all but the same as a method of the language, or as one of the program that nothing calls.
    let anywhere = || {
        let is_meant = |known: &str| {
            let other = Name::new(known);
            let is_builtin = vocabulary.writes(other).is_empty();
            let is_idle = !known.eq_ignore_ascii_case(text)
                && vocabulary.is_unread(other)
                && !pellucid_hosts::is_member_name(known);
            let is_alike = throws
                && is_alone
                && (is_slip(text, known) || is_plural(other))
                && context.members.is_used_like(name, other);
            is_alike && !known.eq_ignore_ascii_case(text)
                || is_called && is_slip(text, known) && (is_builtin || is_idle)
        };
        throws.then(|| vocabulary.defined_near(name).find(|known| is_meant(known))).flatten()
    };
    // Two names hardly ever differ by the order of two letters on purpose.
    let swapped = || is_alone.then(|| vocabulary.defined_near(name).find(|known| is_swap(text, known))).flatten();
    let meant = on_same.or_else(of_type).or_else(anywhere).or_else(swapped);
    let meant = meant.filter(|_| !context.facts.is_spelled_by_package(name))?;
    let mut finding = read.finding(context, format!("nothing defines a property `{name}`"));
    finding.suppressed = context.policy([site]);
    finding.severity = Severity::Warning;
    Some(finding.suggesting(Some(meant)))
}

/// Whether `site` runs only if a property of that name is there.
fn is_guard_of(context: &Context, name: Name, site: Site) -> bool {
    let function = context.program.function(site.function);
    function.conditions(site.value).any(|(condition, holds)| {
        let tested = function.presence_test(condition).filter(|&(_, when_missing)| when_missing != holds);
        tested.and_then(|(subject, _)| context.program.access(site.function.at(subject))).is_some_and(|it| it.1 == name)
    })
}

/// Nothing reads what it writes, and its object has a name that is nearly the same.
pub(super) fn check_write(context: &Context, write: Access) -> Option<Finding> {
    let (facts, vocabulary, Access { site, name, .. }) = (context.facts, &context.vocabulary, write);
    let text = name.spelling();
    if !vocabulary.is_unread(name) || context.is_installed(site.function.module) || pellucid_hosts::is_legacy_name(text)
    {
        return None;
    }
    let objects = context.known_values(write.object);
    let is_of_web =
        |&object: &Token| facts.shapes(object).first().is_some_and(|it| it.is_web() && !it.has_string_index);
    let is_web = objects.iter().all(is_of_web);
    let is_read_by_key = !is_web && objects.iter().any(|&object| facts.is_read_by_key(object));
    let is_table = |&object: &Token| facts.own_names(object).nth(MOST_COMPARED).is_some();
    if objects.is_empty() || objects.iter().any(is_table) {
        return None;
    }
    let names = objects.iter().flat_map(|&object| facts.property_names(object)).take(if is_web {
        usize::MAX
    } else {
        MOST_COMPARED
    });
    // Two names that nothing reads say nothing about each other.
    let mut used = names.filter(|known| !vocabulary.is_unread(Name::new(known)));
    let meant = used.find(|known| match () {
        () if is_web => is_near(text, known),
        () if is_read_by_key => vocabulary.is_lone_write(name) && is_swap(text, known),
        () if vocabulary.is_lone_write(name) && is_slip(text, known) => true,
        () => is_variant(text, known) && is_stuck_flag(context, write, Name::new(known)),
    })?;
    let (rule, message) = match text.strip_prefix("on") {
        Some(event) if is_web => {
            (&dead_listener::RULE, format!("this listener has the wrong name: nothing fires `{event}`"))
        }
        _ => (&RULE, format!("`{name}` is set on {}, and nothing reads it", context.describe_tokens(&objects))),
    };
    let finding = Finding::new(rule, Severity::Warning, context.program.key_location(site, text), message);
    let is_known_to_host = is_web && pellucid_hosts::is_member_name(text) && !is_slip(text, meant);
    (!is_known_to_host && !is_alias(context, site, Name::new(meant)) && !facts.is_spelled_by_package(name))
        .then(|| finding.suggesting(Some(meant)))
}

/// Whether `write` stores one boolean, while `flag` is read and only ever set to the other.
fn is_stuck_flag(context: &Context, write: Access, flag: Name) -> bool {
    let stored = |site: Site| match *context.op(site) {
        Op::Set { value, .. } | Op::Define { value, .. } => match *context.op(site.function.at(value)) {
            Op::Constant(pellucid_ir::Constant::Boolean(value)) => Some(value),
            _ => None,
        },
        _ => None,
    };
    let writes = context.vocabulary.writes(flag);
    !writes.is_empty() && stored(write.site).is_some_and(|new| writes.iter().all(|&other| stored(other) == Some(!new)))
}

/// As in `api.oldSpeling = api.oldSpelling`, or a function that only passes its call on, which keep a slip alive on
/// purpose.
fn is_alias(context: &Context, write: Site, name: Name) -> bool {
    let (Op::Set { value, .. } | Op::Define { value, .. }) = *context.op(write) else { return false };
    let Op::Closure(index) = *context.op(write.function.at(value)) else {
        return context.program.access(write.function.at(value)).is_some_and(|(_, read)| read == name);
    };
    let function = context.program.function(FunctionId { index, ..write.function });
    let calls = function.instructions.indices().filter(|&value| matches!(function.op(value), Op::Call(_)));
    function.blocks.len() == 1 && calls.map(|call| function.method_name(call)).eq([Some(name.as_str())])
}

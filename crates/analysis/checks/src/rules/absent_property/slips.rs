//! Names that stand in one place and nowhere else in the program or the host, so that no other code can mean them.

use pellucid_ir::{Key, Name, Op, Site};
use pellucid_points_to::{Kind, Presence, Token};

use super::{RULE, required_values};
use crate::describe::definite;
use crate::guards::{Guards, Subject};
use crate::rules::dead_listener;
use crate::spelling::{is_near, is_slip};
use crate::{Context, Finding, Related, Severity};

/// A read or a write of a named property.
struct Access<'a> {
    context: &'a Context<'a>,
    site: Site,
    name: Name,
    /// Those that points-to knows.
    objects: Vec<Token>,
    has_unknown: bool,
}

pub(super) fn find(context: &Context) -> Vec<Finding> {
    let (guards, vocabulary) = (Guards::new(context.program), &context.vocabulary);
    let (mut of_reads, mut of_writes) = (Vec::new(), Vec::new());
    for (id, function) in context.own_functions() {
        for (value, instruction) in function.instructions.iter_enumerated() {
            let access = |object, name| Access::new(context, id.at(value), id.at(object), name);
            match instruction.op {
                Op::Get { object, key: Key::Named(name), .. }
                    if vocabulary.is_lone_read(name) || !vocabulary.lone_writes_near(name).is_empty() =>
                {
                    of_reads.extend(access(object, name).check_read(&guards));
                }
                Op::Set { object, key: Key::Named(name), .. } if vocabulary.is_lone_write(name) => {
                    of_writes.extend(access(object, name).check_write())
                }
                _ => {}
            }
        }
    }
    of_reads.into_iter().chain(of_writes).collect()
}

impl<'a> Access<'a> {
    fn new(context: &'a Context<'a>, site: Site, object: Site, name: Name) -> Access<'a> {
        let mut objects = context.facts.tokens(object);
        let has_unknown = objects.iter().any(|&token| context.facts.kind(token) == Kind::Unknown);
        objects.retain(|&token| !matches!(context.facts.kind(token), Kind::Undefined | Kind::Null | Kind::Unknown));
        Access { context, site, name, objects, has_unknown }
    }

    fn names(&self) -> Vec<&'static str> {
        self.objects.iter().flat_map(|&object| self.context.facts.property_names(object)).collect()
    }

    /// Whether the user has written it, and all of its objects are known.
    fn is_in_sight(&self) -> bool {
        !self.has_unknown && !self.objects.is_empty() && !self.context.is_installed(self.site.function.module)
    }

    fn check_read(mut self, guards: &Guards) -> Option<Finding> {
        let Access { context, site, name, .. } = self;
        let Context { program, facts, vocabulary, .. } = context;
        let presences = || self.objects.iter().map(|&token| facts.presence(token, name));
        let throws = required_values(program.function(site.function)).contains(&site.value);
        let is_tested = !throws && guards.is_tested(site.function, Subject::Name(name));
        if presences().any(|presence| presence == Presence::Present) {
            return None;
        }
        let severity = if throws { Severity::Error } else { Severity::Warning };
        let (location, names) = (context.program.key_location(site, name.spelling()), self.names());
        let near_writes = vocabulary.lone_writes_near(name);
        if let Some(&(written, write)) = near_writes.iter().find(|(written, _)| names.contains(&written.spelling())) {
            // The mistake is in the one write, not in the many reads.
            let message = format!("`{name}` is read but never set, and `{written}` is set but never read");
            let finding =
                Finding::new(&RULE, severity, context.program.key_location(write, written.spelling()), message)
                    .related([Related { location, message: "this is always undefined".to_owned() }]);
            if !vocabulary.is_lone_read(name) {
                return (!is_tested && !is_alias(context, write, name))
                    .then(|| finding.caused_by(site).suggesting(Some(name.spelling())));
            }
        }

        // Any other script may add to the global object.
        let is_global = facts.global_object(site.function.module).is_some_and(|global| self.objects.contains(&global));
        let is_certain = self.is_in_sight() && !is_global && presences().all(|presence| presence == Presence::Absent);
        let find =
            |is_meant: fn(&str, &str) -> bool| names.iter().copied().find(|known| is_meant(name.spelling(), known));
        let slip = find(is_slip).or_else(|| find(is_near).filter(|_| self.is_in_sight() && !is_global));
        // A plain object may be a bag of options, of which a program uses only some, and a function may be given settings.
        // Node has undeclared members.
        let has_fixed_members = is_certain
            && self.objects.iter().all(|&token| match facts.kind(token) {
                _ if facts.is_function(token) => false,
                Kind::Host(shape) => shape.get().is_complete,
                kind => kind != Kind::Object,
            });
        if !vocabulary.is_lone_read(name)
            || slip.is_some() && !is_certain && facts.is_spelled_by_package(name)
            || if is_tested { !is_certain || slip.is_none() } else { slip.is_none() && (throws || !has_fixed_members) }
        {
            return None;
        }
        self.objects.retain(|&object| slip.is_none_or(|slip| facts.property_names(object).contains(&slip)));
        let what = context.describe_tokens(&self.objects);
        let origin = self.objects.iter().find_map(|&object| facts.origin(object));
        let note = origin.map(|origin| Related {
            location: context.head_of(origin),
            message: format!("{} comes from here", definite(&what)),
        });
        let finding = Finding::new(&RULE, severity, location, format!("`{name}` does not exist on {what}"));
        Some(finding.labelled("this is always undefined").caused_by(site).related(note).suggesting(slip))
    }

    /// Nothing reads what it writes, and its object has a name that is nearly the same.
    fn check_write(self) -> Option<Finding> {
        let Access { context, site, name, .. } = self;
        let (facts, text) = (context.facts, name.spelling());
        let is_web = self
            .objects
            .iter()
            .all(|&object| facts.shapes(object).first().is_some_and(|shape| shape.is_web() && !shape.has_string_index));
        if self.objects.is_empty()
            || context.is_installed(site.function.module)
            || pellucid_hosts::is_legacy_name(text)
            || !is_web && self.objects.iter().any(|&object| facts.is_read_by_key(object))
        {
            return None;
        }
        // Two names that nothing reads say nothing about each other.
        let is_used = |known: &&str| !context.vocabulary.is_lone_write(Name::new(known));
        let is_meant = if is_web { is_near } else { is_slip };
        let meant = self.names().into_iter().filter(|known| is_meant(text, known)).find(is_used)?;
        let (rule, message) = match text.strip_prefix("on").filter(|_| is_web) {
            Some(event) => (&dead_listener::RULE, format!("this listener has the wrong name: nothing fires `{event}`")),
            None => {
                (&RULE, format!("`{name}` is set on {}, and nothing reads it", context.describe_tokens(&self.objects)))
            }
        };
        let finding = Finding::new(rule, Severity::Warning, context.program.key_location(site, text), message);
        (!is_alias(context, site, Name::new(meant)) && !facts.is_spelled_by_package(name))
            .then(|| finding.suggesting(Some(meant)))
    }
}

/// As in `api.oldSpeling = api.oldSpelling`, or a function that only passes its call on, which keep a slip alive on purpose.
fn is_alias(context: &Context, write: Site, name: Name) -> bool {
    let (Op::Set { value, .. } | Op::Define { value, .. }) = *context.op(write) else { return false };
    let Op::Closure(index) = *context.op(write.function.at(value)) else {
        return Subject::of(context.program, write.function.at(value)) == Subject::Name(name);
    };
    let function = context.program.function(pellucid_ir::FunctionId { index, ..write.function });
    let calls = function.instructions.indices().filter(|&value| matches!(function.op(value), Op::Call(_)));
    function.blocks.len() == 1 && calls.map(|call| function.method_name(call)).eq([Some(name.as_str())])
}

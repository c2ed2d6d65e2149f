//! The members of a class or an object are what its family, its mixins and its users write, even if it is exported.
//! This finds a read of a name that is no member of any known receiver.

use pellucid_diagnostics::Policy;
use pellucid_flow::{Guards, Sorts};
use pellucid_ir::{Function, FunctionKind, ModuleFormat, Name, Op, Site};
use pellucid_points_to::{Kind, Presence, Token};

use super::Access;
use crate::describe::definite;
use crate::spelling::{self, is_near, is_variant};
use crate::{Consumers, Context, Finding, Related};

/// More known receivers than this are a sign of generic code, or of imprecision.
const MOST_RECEIVERS: usize = 12;

/// How many other uses of a name are looked at.
const MOST_SITES: usize = 40;

/// How sure we are that the members which we know are all that a receiver has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// It inherits from, or is filled by, code that we cannot see, or it has members under computed names.
    Open,
    /// It is a plain object or a function, which may be a bag of options that nobody has filled yet.
    Bag,
    /// It is an instance of a class that its users may be meant to complete.
    Abstract,
    /// It is an instance, a module, or one of the host's objects.
    Fixed,
}

pub(super) fn check(context: &Context, guards: &Guards, read: Access) -> Option<Finding> {
    let (facts, Access { site, object, name }) = (context.facts, read);
    let debug = std::env::var("DBG").is_ok_and(|it| it == name.as_str());
    let mut receivers = facts.tokens(object);
    if debug {
        eprintln!(
            "DBG {:?} {:?}",
            context.program.location(site).span,
            facts
                .all_tokens(object)
                .iter()
                .map(|&it| (
                    facts.kind(it),
                    facts.presence(it, name),
                    facts.written_presence(it, name),
                    facts.kind(it) != Kind::Unknown && context.members.is_extended_unseen(it),
                    context.members.is_in_family(object, it, name)
                ))
                .collect::<Vec<_>>()
        );
    }
    receivers.retain(|&token| !matches!(facts.kind(token), Kind::Undefined | Kind::Null | Kind::Unknown));
    let consumers = context.consumers(site);
    if consumers.is_empty() || name.as_str().starts_with(|first: char| first.is_ascii_digit()) || name == Name::PROTO {
        return None;
    }
    if receivers.is_empty()
        || receivers.len() > MOST_RECEIVERS
        || receivers.iter().any(|&it| is_member(context, read, it))
    {
        return check_method_as_data(context, read, &receivers);
    }
    // A module that replaces its `exports` object still has the first one, which tells nothing.
    if receivers.len() > 1 {
        receivers.retain(|&it| !matches!(facts.kind(it), Kind::Module(_)) || facts.own_names(it).next().is_some());
    }
    let is_global = facts.global_object(site.function.module).is_some_and(|global| receivers.contains(&global));
    let shape = receivers.iter().map(|&receiver| shape_of(context, receiver, name)).min().filter(|_| !is_global)?;

    let throws = consumers.contains(Consumers::REQUIRED);
    let is_tested = !throws && context.is_tested(site);
    let is_defined_elsewhere = context.vocabulary.is_defined(name);
    let is_this = context.is_this(object);
    let is_builtin = receivers.iter().all(|&it| context.members.is_builtin(it));
    let is_known = |tokens: Vec<Token>| tokens.into_iter().all(|token| facts.kind(token) != Kind::Unknown);
    let is_closed =
        is_this || context.is_closed(object) || shape > Shape::Bag && !is_builtin && is_known(facts.tokens(object));
    let is_exposed = receivers.iter().any(|&it| facts.presence(it, name) != Presence::Absent);
    let is_written_blindly =
        context.members.is_written_blindly(name) && (is_exposed || !is_closed) && !(is_builtin && is_closed);
    if debug {
        eprintln!(
            "DBG {shape:?} closed={is_closed} blind={is_written_blindly} defined={is_defined_elsewhere} {:?}",
            guards.passage(site, site.value, Sorts::UNDEFINED)
        );
    }
    if is_defined_elsewhere && (!is_closed || shape == Shape::Open && !is_this) {
        return None;
    }
    let passage = guards.passage(site, site.value, Sorts::UNDEFINED)?;
    let is_parameter = passage.is_input || context.is_passed_in(object);
    // A constant of a table is compared after others of that table, and that tells nothing of the table.
    let is_label = consumers == Consumers::COMPARED && !is_parameter && receivers.len() == 1;
    if passage.is_inspected && !is_label {
        return None;
    }

    let names: Vec<&str> = receivers.iter().flat_map(|&receiver| facts.property_names(receiver)).collect();
    let find = |is_meant: fn(&str, &str) -> bool| names.iter().copied().find(|known| is_meant(name.spelling(), known));
    let slip =
        find(spelling::is_slip).or_else(|| find(is_near).filter(|_| !is_tested && is_closed && shape > Shape::Open));
    let variant = slip.or_else(|| find(is_variant));
    let holder =
        if is_closed && shape > Shape::Open && !is_builtin { field_with(context, &receivers, name) } else { None };
    let is_unmentioned = context.vocabulary.times_spelled(name.as_str()) == 0;
    let is_written_on_this = context
        .vocabulary
        .writes(name)
        .iter()
        .any(|&write| context.program.access(write).is_some_and(|it| context.is_this(it.0)));

    let why = match shape {
        _ if slip.is_some_and(|it| shape == Shape::Open && context.vocabulary.is_lone_write(Name::new(it)))
            && !throws =>
        {
            return None;
        }
        _ if (!is_closed || shape == Shape::Open)
            && (slip.is_some() || throws)
            && facts.is_spelled_by_package(name) =>
        {
            return None;
        }
        _ if slip.is_some() && !is_defined_elsewhere => "slip",
        Shape::Fixed
            if !is_closed
                && throws
                && !is_builtin
                && receivers.iter().all(|&it| matches!(facts.kind(it), Kind::Instance(_))) =>
        {
            "mixed"
        }
        _ if !is_closed => return None,
        Shape::Open if throws && variant.is_some() && is_this && !is_defined_elsewhere => "open-variant",
        Shape::Open
            if throws
                && !consumers.contains(Consumers::CALLED)
                && is_this
                && is_plural(name, variant)
                && !is_written_on_this =>
        {
            "open-plural"
        }
        Shape::Open => return None,
        _ if is_written_blindly && variant.is_none() && holder.is_none() => "blind",
        _ if !is_unmentioned
            && !throws
            && !is_this
            && is_exposed
            && !is_builtin
            && variant.is_none()
            && holder.is_none() =>
        {
            "mentioned"
        }
        Shape::Bag if is_parameter && !throws => return None,
        Shape::Bag if is_parameter => "bag-parameter",
        _ if is_tested && is_optional_member(context, read) => return None,
        _ if is_tested && slip.is_some() => "tested-slip",
        _ if is_tested && holder.is_some() => "tested-holder",
        Shape::Fixed if is_tested && !is_builtin => "tested",
        _ if is_tested => return None,
        Shape::Abstract if variant.is_some() || holder.is_some() => "abstract-variant",
        Shape::Abstract => "abstract",
        Shape::Bag => "bag",
        Shape::Fixed => "fixed",
    };
    let is_trusted = !matches!(why, "mentioned" | "bag-parameter" | "tested" | "abstract" | "blind");

    let what = context.describe_tokens(&receivers);
    let origin = receivers.iter().find_map(|&receiver| facts.origin(receiver));
    let made = origin.map(|origin| Related {
        location: context.head_of(origin),
        message: format!("{} comes from here", definite(&what)),
    });
    let hint = holder.map_or(String::new(), |field| format!(", but on its `{field}`"));
    let hint = if std::env::var_os("WHY").is_some() {
        format!("{hint} [{why} {consumers:?} this={is_this} param={is_parameter} builtin={is_builtin}]")
    } else {
        hint
    };
    let suggestion = slip.or_else(|| spelling::suggest(name.spelling(), &names).filter(|_| holder.is_none()));
    let mut finding = read.finding(context, format!("`{name}` does not exist on {what}{hint}"));
    // A class has no need to probe for its own members.
    finding.suppressed = context.policy([site]).filter(|&policy| policy != Policy::Probe || !is_this && slip.is_none());
    Some(finding.labelled("this is always undefined").related(made).suggesting(suggestion).trusted_if(is_trusted))
}

fn is_plural(name: Name, other: Option<&str>) -> bool {
    other.is_some_and(|other| {
        other.strip_suffix('s') == Some(name.as_str()) || name.as_str().strip_suffix('s') == Some(other)
    })
}

/// What a promise lacks is left to the rule `missing-await`.
fn is_member(context: &Context, Access { object, name, .. }: Access, receiver: Token) -> bool {
    context.facts.kind(receiver) == Kind::Promise
        || context.facts.presence(receiver, name) == Presence::Present
        || context.members.is_in_family(object, receiver, name)
}

fn shape_of(context: &Context, receiver: Token, name: Name) -> Shape {
    let (facts, members) = (context.facts, &context.members);
    if facts.written_presence(receiver, name) != Presence::Absent || members.is_extended_unseen(receiver) {
        return Shape::Open;
    }
    match facts.kind(receiver) {
        Kind::Module(module) if context.program.modules[module].code.format == ModuleFormat::Json => Shape::Bag,
        Kind::Instance(class) if let Kind::Function(constructor) = facts.kind(class) => {
            let is_made = facts.origin(receiver).is_some_and(|origin| matches!(context.op(origin), Op::Call(_)));
            let has_state = facts.own_names(receiver).next().is_some();
            let is_offered = facts.has_escaped(constructor);
            // A class whose base is unknown may be the subclass that has the name.
            let is_of_unseen_heir = |&write: &Site| {
                let objects = context.program.access(write).map(|(object, _)| facts.tokens(object)).unwrap_or_default();
                objects
                    .into_iter()
                    .any(|object| facts.kind(object) != Kind::Unknown && members.is_extended_unseen(object))
            };
            let has_heir = || {
                members.has_subclass(class)
                    || context.vocabulary.writes(name).iter().take(MOST_SITES).any(is_of_unseen_heir)
            };
            if !is_made && (is_offered && !has_state || has_heir()) { Shape::Abstract } else { Shape::Fixed }
        }
        Kind::Object if facts.own_names(receiver).next().is_none() && facts.providers(receiver).len() <= 2 => {
            Shape::Open
        }
        Kind::Object
            if facts.origin(receiver).is_some_and(|it| context.program.function(it.function).has_direct_eval) =>
        {
            Shape::Open
        }
        Kind::Object | Kind::Function(_) | Kind::OtherFunction => Shape::Bag,
        _ => Shape::Fixed,
    }
}

/// A field of the receivers whose value has the name, as `settings` in `this.settings.unlocked`.
fn field_with(context: &Context, receivers: &[Token], name: Name) -> Option<Name> {
    let accesses = context.vocabulary.reads(name).iter().chain(context.vocabulary.writes(name));
    let on_field = accesses.take(MOST_SITES).find_map(|&access| {
        let (holder, field) = context.program.access(context.program.definition(context.program.access(access)?.0))?;
        context.facts.tokens(holder).iter().any(|token| receivers.contains(token)).then_some(field)
    });
    on_field.or_else(|| {
        let fields =
            receivers.iter().flat_map(|&it| context.facts.own_names(it).map(move |field| (it, Name::new(field))));
        let has_it = |&(receiver, field): &(Token, Name)| {
            context.facts.stored(receiver, field).into_iter().any(|it| context.facts.is_own_property(it, name))
        };
        fields.take(MOST_SITES).find(has_it).map(|(_, field)| field)
    })
}

/// Whether the function goes on to use what it has tested for, as with a hook that users may set.
fn is_optional_member(context: &Context, read: Access) -> bool {
    let is_used = |&other: &Site| {
        let consumers = context.consumers(other);
        other.function == read.site.function
            && consumers.intersects(Consumers::REQUIRED | Consumers::KEPT | Consumers::CONVERTED)
    };
    let is_same_object = |&&other: &&Site| {
        context
            .program
            .access(other)
            .is_some_and(|(object, _)| context.facts.tokens(object) == context.facts.tokens(read.object))
    };
    let mut others = context.vocabulary.reads(read.name).iter().take(MOST_SITES).filter(is_same_object);
    others.any(is_used)
}

/// As in `this.flush.push(job)`, where `flush` is a method. Unseen code is trusted not to put data in its place.
fn check_method_as_data(context: &Context, read: Access, receivers: &[Token]) -> Option<Finding> {
    let facts = context.facts;
    let (holder, method) = context.program.access(read.object)?;
    let is_bare = |&token: &Token| {
        let is_method = |function: &Function| matches!(function.kind, FunctionKind::Method | FunctionKind::Plain);
        matches!(facts.kind(token), Kind::Function(id) if is_method(context.program.function(id)))
            && read.name == Name::LENGTH
    };
    let is_called = context.consumers(read.site).contains(Consumers::CALLED);
    (is_called && !receivers.is_empty() && receivers.iter().all(is_bare) && context.is_this(holder))
        .then(|| read.finding(context, format!("`{method}` is a method, and has no method `{}`", read.name)))
}

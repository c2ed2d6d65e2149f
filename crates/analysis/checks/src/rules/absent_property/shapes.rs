//! The members of a class or an object are what its family, its mixins and its users write, even if it is exported.
//! This finds a read of a name that is no member of any known receiver.

use pellucid_diagnostics::Policy;
use pellucid_flow::{Guards, Sorts};
use pellucid_ir::{ModuleFormat, Name, Op, Site, Test};
use pellucid_points_to::{Kind, Presence, Token};

use super::Access;
use crate::describe::definite;
use crate::spelling::{is_near, is_slip, is_variant, suggest};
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

/// What is known about a read of a name that its receivers lack.
struct Miss<'a> {
    context: &'a Context<'a>,
    read: Access,
    receivers: Vec<Token>,
    shape: Shape,
    /// The program puts nothing else there.
    is_closed: bool,
    is_builtin: bool,
    is_parameter: bool,
    /// The function asks whether the property is there, and does not count on it.
    is_tested: bool,
}

/// What the program may have meant.
struct Hints {
    names: Vec<&'static str>,
    /// A member that is a slip of the pen away.
    slip: Option<&'static str>,
    /// That, or a member that differs by a prefix or an ending.
    variant: Option<&'static str>,
    /// A field of the receivers whose value has the name.
    holder: Option<Name>,
}

pub(super) fn check(context: &Context, guards: &Guards, read: Access) -> Option<Finding> {
    let Access { site, name, .. } = read;
    let is_index = name.as_str().starts_with(|first: char| first.is_ascii_digit());
    if context.consumers(site).is_empty() || is_index || name == Name::PROTO {
        return None;
    }
    let receivers = receivers_of(context, read);
    if !(1..=MOST_RECEIVERS).contains(&receivers.len()) || receivers.iter().any(|&it| is_member(context, read, it)) {
        return check_method_as_data(context, read, &receivers);
    }
    let Some(miss) = Miss::new(context, guards, read, receivers.clone()) else {
        return check_method_as_data(context, read, &receivers);
    };
    let hints = miss.hints();
    let is_trusted = miss.is_trusted(&hints).filter(|_| !context.is_supplied_unseen(name))?;
    let is_guessed = !is_misused_string(context, read) && context.is_guessed_receiver(read.object, name);
    Some(miss.finding(&hints).trusted_if(is_trusted && (hints.slip.is_some() || !is_guessed)))
}

fn receivers_of(context: &Context, read: Access) -> Vec<Token> {
    if is_misused_string(context, read) { vec![Token::STRING] } else { context.known_values(read.object) }
}

/// Whether `typeof` has shown the receiver to be a string, and the name belongs to arrays instead.
fn is_misused_string(context: &Context, Access { object, name, .. }: Access) -> bool {
    let has = |path| pellucid_hosts::shape_named(path).is_some_and(|shape| shape.get().find(name.as_str()).is_some());
    matches!(*context.op(object), Op::Narrow { test: Test::TypeOf(is), holds: true, .. } if is.as_str() == "string")
        && has("Array.prototype")
        && !has("String.prototype")
}

impl<'a> Miss<'a> {
    /// Gives `None` if the name may well be on a receiver that we do not know, or if a guard keeps those that we know
    /// away.
    fn new(context: &'a Context<'a>, guards: &Guards, read: Access, mut receivers: Vec<Token>) -> Option<Miss<'a>> {
        let (facts, Access { site, object, name }) = (context.facts, read);
        // A module that replaces its `exports` object still has the first one, which tells nothing.
        if receivers.len() > 1 {
            receivers.retain(|&it| !matches!(facts.kind(it), Kind::Module(_)) || facts.own_names(it).next().is_some());
        }
        let is_global = facts.global_object(site.function.module).is_some_and(|global| receivers.contains(&global));
        let shape = receivers.iter().map(|&it| shape_of(context, it, name)).min().filter(|_| !is_global)?;
        let is_this = context.is_this(object);
        let is_builtin = receivers.iter().all(|&it| context.members.is_builtin(it));
        let is_known = || facts.tokens(object).into_iter().all(|token| facts.kind(token) != Kind::Unknown);
        // A package's code has been asked, which is more than its type can tell.
        let is_denied =
            |&it: &Token| facts.describe_library(it).is_some() && facts.presence(it, name) == Presence::Absent;
        let is_closed = is_this
            || receivers.iter().all(is_denied) && !context.is_passed_in(object)
            || is_misused_string(context, read)
            || context.is_closed(object)
            || shape > Shape::Bag && !is_builtin && is_known();
        if context.vocabulary.is_defined(name) && (!is_closed || shape == Shape::Open && !is_this) {
            return None;
        }

        let passage = guards.passage(site, site.value, Sorts::UNDEFINED)?;
        let (consumers, is_parameter) = (context.consumers(site), passage.is_input || context.is_passed_in(object));
        // A constant of a table is compared after others of that table, and that tells nothing of the table.
        let is_label = consumers == Consumers::COMPARED && !is_parameter && receivers.len() == 1;
        let is_tested = !consumers.contains(Consumers::REQUIRED) && context.is_tested(site);
        let miss = Miss { context, read, receivers, shape, is_closed, is_builtin, is_parameter, is_tested };
        (!passage.is_inspected || is_label).then_some(miss)
    }

    /// Whether we know all the receivers, and all their members.
    fn is_complete(&self) -> bool {
        self.is_closed && self.shape > Shape::Open
    }

    fn throws(&self) -> bool {
        self.context.consumers(self.read.site).contains(Consumers::REQUIRED)
    }

    fn hints(&self) -> Hints {
        let (context, name) = (self.context, self.read.name);
        let names: Vec<&str> = self.receivers.iter().flat_map(|&it| context.facts.property_names(it)).collect();
        let find = |is_meant: fn(&str, &str) -> bool| names.iter().copied().find(|it| is_meant(name.spelling(), it));
        let slip = find(is_slip).or_else(|| find(is_near).filter(|_| !self.is_tested && self.is_complete()));
        let variant = slip.or_else(|| find(is_variant));
        let holder = (self.is_complete() && !self.is_builtin).then(|| field_with(context, &self.receivers, name));
        Hints { names, slip, variant, holder: holder.flatten() }
    }

    /// Whether this kind of miss is a bug often enough to show by default. Gives `None` if it is not worth showing at
    /// all.
    fn is_trusted(&self, hints: &Hints) -> Option<bool> {
        let (context, name, throws) = (self.context, self.read.name, self.throws());
        // If nothing reads the near name either, each of them may be meant for code that we cannot see.
        let is_unread = hints.slip.is_some_and(|it| context.vocabulary.is_lone_write(Name::new(it)));
        if is_unread && self.shape == Shape::Open && !throws
            || !self.is_complete() && (hints.slip.is_some() || throws) && context.facts.is_spelled_by_package(name)
        {
            None
        } else if hints.slip.is_some() && !context.vocabulary.is_defined(name) {
            Some(true)
        } else if self.is_complete() {
            self.weigh_complete(hints)
        } else {
            (throws && self.is_evident(hints)).then_some(true)
        }
    }

    /// Whether a read that throws is wrong even though some receivers or members are not known.
    fn is_evident(&self, hints: &Hints) -> bool {
        let (context, Access { object, name, .. }) = (self.context, self.read);
        if !self.is_closed {
            let is_instance = |&token: &Token| matches!(context.facts.kind(token), Kind::Instance(_));
            return self.shape == Shape::Fixed && !self.is_builtin && self.receivers.iter().all(is_instance);
        }
        // Fields with computed names often differ from their methods and options only by an underscore.
        let has_twin = hints.names.iter().any(|it| it.trim_start_matches('_') == name.as_str().trim_start_matches('_'));
        let is_unheard_of = hints.variant.is_some() && !has_twin && !context.vocabulary.is_defined(name);
        context.is_this(object) && (is_unheard_of || self.is_singular_of_neighbour())
    }

    /// As in `this.item[i]`, in a method that also reads `this.items`.
    fn is_singular_of_neighbour(&self) -> bool {
        let (context, Access { site, object, name }) = (self.context, self.read);
        let is_plural = |peer: &Name| peer.as_str().strip_suffix('s') == Some(name.as_str());
        !context.consumers(site).contains(Consumers::CALLED) && context.members.peers(object).iter().any(is_plural)
    }

    fn weigh_complete(&self, hints: &Hints) -> Option<bool> {
        let (context, Access { object, name, .. }) = (self.context, self.read);
        let has_hint = hints.variant.is_some() || hints.holder.is_some();
        let is_exposed = self.receivers.iter().any(|&it| context.facts.presence(it, name) != Presence::Absent);
        let is_mentioned =
            !self.throws() && !context.is_this(object) && context.vocabulary.times_spelled(name.as_str()) > 0;
        let is_written_unseen = context.members.is_written_blindly(name) && !has_hint;
        // Code that we have lost sight of may put the name there.
        if is_exposed && !self.is_builtin && (is_mentioned && hints.holder.is_none() || is_written_unseen) {
            return Some(false);
        }
        let is_of_host = self.receivers.iter().all(|&it| matches!(context.facts.kind(it), Kind::Host(_)));
        match self.shape {
            // A test often asserts that something is absent.
            _ if !self.throws() && hints.slip.is_none() && context.is_in_test(self.read.site) => Some(false),
            Shape::Bag if self.is_parameter => self.throws().then_some(false),
            // Code compares a member with that of a built-in to see whether someone has tampered with it.
            _ if is_of_host && context.consumers(self.read.site) == Consumers::COMPARED => Some(has_hint),
            _ if self.is_tested && is_optional_member(context, self.read) => None,
            _ if self.is_tested && (hints.slip.is_some() || hints.holder.is_some()) => Some(true),
            _ if self.is_tested => (self.shape == Shape::Fixed && !self.is_builtin).then_some(false),
            Shape::Abstract => Some(has_hint),
            // The methods of a literal are often copied to an object that has the name.
            Shape::Bag if context.is_this(object) && !context.vocabulary.writes(name).is_empty() => Some(has_hint),
            // Functions are told apart less well than objects, and generated code hangs its results on them.
            Shape::Bag if self.receivers.iter().all(|&it| context.facts.is_function(it)) => {
                Some(has_hint || self.throws() || !context.vocabulary.is_defined(name))
            }
            _ => Some(true),
        }
    }

    fn finding(&self, hints: &Hints) -> Finding {
        let (context, Access { site, object, name }) = (self.context, self.read);
        let what = context.describe_tokens(&self.receivers);
        let made = self.receivers.iter().find_map(|&it| context.facts.origin(it)).map(|origin| Related {
            location: context.head_of(origin),
            message: format!("{} comes from here", definite(&what)),
        });
        let hint = hints.holder.map_or(String::new(), |field| format!(", but on its `{field}`"));
        let nearest = || suggest(name.spelling(), &hints.names).filter(|_| hints.holder.is_none());
        // A class has no need to probe for its own members.
        let may_probe = !context.is_this(object) && hints.slip.is_none();
        (self.read.finding(context, format!("`{name}` does not exist on {what}{hint}")))
            .labelled("this is always undefined")
            .related(made)
            .suggesting(hints.slip.or_else(nearest))
            .suppressed_by(context.policy([site]).filter(|&policy| policy != Policy::Probe || may_probe))
    }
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
            // A method that fills its `this` may have been taken for a constructor.
            if !is_made && members.is_method(constructor) && !context.has_methods(class) {
                Shape::Open
            } else if !is_made && (is_offered && !has_state || has_heir()) {
                Shape::Abstract
            } else {
                Shape::Fixed
            }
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
    let (facts, consumers) = (context.facts, context.consumers(read.site));
    let (holder, method) = context.program.access(read.object)?;
    let is_bare = |&token: &Token| {
        matches!(facts.kind(token), Kind::Function(id) if context.members.is_method(id))
            && (read.name == Name::LENGTH || facts.written_presence(token, read.name) == Presence::Absent)
            && !context.members.is_extended_unseen(token)
    };
    let is_instance = |&token: &Token| matches!(facts.kind(token), Kind::Instance(_));
    // Frameworks turn the functions of a literal into getters.
    let is_on_instance = || context.known_values(holder).iter().all(is_instance);
    // Any of the program's writes of data under that name may be to this object.
    let may_be_data = |&write: &Site| match *context.op(write) {
        Op::Set { object, value, .. } => {
            !matches!(context.op(write.function.at(value)), Op::Closure(_))
                && (write.function.module == read.site.function.module || !context.is_this(write.function.at(object)))
        }
        _ => false,
    };
    let is_wrong = consumers.contains(Consumers::CALLED)
        && !receivers.is_empty()
        && receivers.iter().all(is_bare)
        && is_on_instance()
        && !context.vocabulary.writes(method).iter().any(may_be_data)
        && !context.may_be_stubbed(read.object)
        && !context.is_supplied_unseen(read.name);
    let message = || format!("`{method}` is a method, and has no method `{}`", read.name);
    is_wrong.then(|| read.finding(context, message()).suppressed_by(context.policy([read.site])))
}

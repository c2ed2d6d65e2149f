//! Code that takes `this` for one object, and gets another or none.

use pellucid_ir::{Call, CallKind, Exit, Function, FunctionId, FunctionKind, Location, Name, Op, Site, Test, Value};
use pellucid_points_to::{EdgeKind, Kind, Presence, Token};
use rustc_hash::FxHashSet;

use super::rule;
use crate::stats::Coverage;
use crate::{Consumers, Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("wrong-this") };

const LONGEST_CHAIN: usize = 20;

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.in_each_function(|id, function, _| {
        let calls = function.instructions.iter_enumerated().filter_map(|(value, instruction)| match &instruction.op {
            Op::Call(call) if call.kind == CallKind::Plain => {
                check_missing_new(context, id.at(value), call).or_else(|| check_unbound(context, id.at(value), call))
            }
            _ => None,
        });
        check_inner_function(context, id).into_iter().chain(calls).collect()
    })
}

fn this_of(id: FunctionId, function: &Function) -> Option<Site> {
    let mut entry = function.blocks[Function::ENTRY].values();
    entry.find(|&value| matches!(function.op(value), Op::This)).map(|value| id.at(value))
}

/// A plain function inside a method uses the members of the method's object through its own `this`.
fn check_inner_function(context: &Context, id: FunctionId) -> Option<Finding> {
    let (program, facts) = (context.program, context.facts);
    let function = program.function(id);
    let own_this = this_of(id, function).filter(|_| function.kind == FunctionKind::Plain)?;
    let made = program.creation(id)?;
    let accesses = context.members.accesses_through(own_this);
    if accesses.is_empty() || !is_callback(context, id, made) {
        return None;
    }
    let method = enclosing_method(context, made)?;
    let objects = match this_of(method, program.function(method)) {
        Some(this) => context.known_values(this),
        None => context.members.receivers(method),
    };
    let given = context.known_values(own_this);
    let is_related = |&token: &Token| objects.contains(&token) || context.members.are_kin(&objects, token);
    if given.iter().any(is_related)
        || is_given_unknown_this(context, id, own_this)
        || is_given_receiver(context, made, &objects)
    {
        return None;
    }

    let used: FxHashSet<Name> = context.members.names_used_beside(method).collect();
    let is_member =
        |name: Name| used.contains(&name) || objects.iter().any(|&object| facts.is_own_property(object, name));
    let is_elsewhere = |name: Name, access: Site| {
        let is_written_only_here = context.vocabulary.writes(name).iter().all(|&write| {
            let object = program.access(write).map(|(object, _)| object);
            write == access || object.is_none_or(|object| !facts.tokens(object).iter().any(|it| given.contains(it)))
        });
        let has_it = |&token: &Token| {
            let is_declared = facts.shapes(token).iter().any(|shape| shape.member(name.as_str()).is_some());
            is_declared || !is_written_only_here && facts.presence(token, name) == Presence::Present
        };
        given.iter().any(has_it)
    };
    // An unknown library may give a `this` of its own. Then a name says something only if no host has it, and one that
    // the method's object lacks shows that the author knows.
    let is_this_unknown = given.is_empty() && !is_called_plainly(context, id);
    let names = || accesses.iter().filter_map(|&access| Some((access, program.access(access)?.1)));
    if names().any(|(access, name)| {
        is_elsewhere(name, access) || is_this_unknown && !is_member(name) && !is_write(context, access)
    }) {
        return None;
    }
    let (access, name) = names().find(|&(access, name)| {
        is_member(name)
            && (!is_this_unknown
                || !pellucid_hosts::is_member_name(name.as_str())
                || is_own_method(context, &objects, name))
            && !(is_this_unknown
                && context.is_tested(access)
                && !context.consumers(access).contains(Consumers::KEPT)
                && accesses.len() == 1)
    })?;

    let owner = program.function(method).display_name();
    let message = format!("`this` in this function is not the `this` of `{owner}`, which has `{name}`");
    let note = Related {
        location: Location { module: id.module, span: function.head },
        message: "a plain function has its own `this`; an arrow function would not".to_owned(),
    };
    let throws = context.consumers(access).contains(Consumers::REQUIRED) && !is_this_unknown;
    let severity = if throws { Severity::Error } else { Severity::Warning };
    let finding = Finding::new(&RULE, severity, context.head_of(access), message).related([note]);
    let others = accesses.iter().filter(|&&other| other != access).take(2);
    let finding = finding.related(
        others.map(|&other| Related { location: context.head_of(other), message: "it is used here too".to_owned() }),
    );
    let causes = accesses.iter().copied().chain([own_this]).chain(context.graph.edges_to(id).map(|edge| edge.site));
    Some(causes.fold(finding, Finding::caused_by).suppressed_by(context.policy([access])))
}

fn is_write(context: &Context, access: Site) -> bool {
    matches!(context.op(access), Op::Set { .. })
}

fn is_own_method(context: &Context, objects: &[Token], name: Name) -> bool {
    let mut stored = objects.iter().flat_map(|&object| context.facts.stored(object, name));
    stored.any(|token| matches!(context.facts.kind(token), Kind::Function(_)))
}

/// Whether the program picks a `this` for the function on purpose, as with `visit.call(item)`, and we do not know it.
fn is_given_unknown_this(context: &Context, id: FunctionId, this: Site) -> bool {
    let picks_this =
        |call: Site| matches!(context.program.function(call.function).method_name(call.value), Some("call" | "apply"));
    context.graph.edges_to(id).any(|edge| picks_this(edge.site))
        && context.facts.all_tokens(this).into_iter().any(|token| context.facts.kind(token) == Kind::Unknown)
}

/// Whether the program itself calls the function, and nothing else can.
fn is_called_plainly(context: &Context, id: FunctionId) -> bool {
    let mut edges = context.graph.edges_to(id);
    edges.len() > 0 && edges.all(|edge| edge.kind != EdgeKind::Host) && !context.facts.has_escaped(id)
}

/// Whether a function is only called or handed to calls. One that is stored, returned, bound or constructed gets its
/// `this` in some other way.
fn is_callback(context: &Context, id: FunctionId, made: Site) -> bool {
    let uses = context.members.users_of_closure(id);
    let is_handed_or_called = |&(user, value): &(Site, Value)| match context.op(user) {
        Op::Call(call) => {
            call.kind == CallKind::Plain && call.this != Some(value)
                || call.kind == CallKind::New && call.callee != value
        }
        Op::WriteCell(..) | Op::Narrow { .. } => true,
        _ => false,
    };
    let is_returned =
        context.program.function(made.function).blocks.iter().any(|block| block.exit.operand() == Some(made.value));
    let is_constructed = context.graph.edges_to(id).any(|edge| edge.kind == EdgeKind::New);
    !is_returned
        && !is_constructed
        && uses.iter().any(|(user, _)| matches!(context.op(*user), Op::Call(_)))
        && uses.iter().all(is_handed_or_called)
}

/// The nearest function around `made` that has a `this` of its own to speak of.
fn enclosing_method(context: &Context, made: Site) -> Option<FunctionId> {
    context.outwards(made).map(|site| site.function).find(|&id| {
        let function = context.program.function(id);
        match function.kind {
            FunctionKind::Module | FunctionKind::Arrow => false,
            FunctionKind::Plain => {
                let is_constructor = context.graph.edges_to(id).any(|edge| edge.kind == EdgeKind::New);
                let is_free = context.program.creation(id).is_some_and(|made| is_callback(context, id, made));
                context.members.is_method(id) || is_constructor || !is_free && this_of(id, function).is_some()
            }
            _ => true,
        }
    })
}

/// Whether a call that gets the function also gets one of `objects`, as its receiver or as a further argument, and goes
/// to code that we cannot see. That code may well pass it on as `this`.
fn is_given_receiver(context: &Context, made: Site, objects: &[Token]) -> bool {
    let Op::Closure(index) = *context.op(made) else { return false };
    let is_meant =
        |value: Site| context.is_this(value) || context.facts.tokens(value).iter().any(|it| objects.contains(it));
    context.members.users_of_closure(FunctionId { index, ..made.function }).iter().any(|&(user, closure)| {
        let Op::Call(call) = context.op(user) else { return false };
        let function = context.program.function(user.function);
        let gets_object =
            |call: &Call| call.arguments.iter().filter_map(|it| it.value()).any(|it| is_meant(user.function.at(it)));
        let is_after = |position: usize| call.argument(position + 1).is_some_and(|it| is_meant(user.function.at(it)));
        let is_this_argument = call.arguments.iter().position(|it| it.value() == Some(closure)).is_some_and(is_after);
        // A chain of calls may carry a receiver along, as in `promise.bind(this).then(...)` and `this.on(...).on(...)`.
        let previous =
            |call: &&Call| if let Op::Call(previous) = function.op(call.this?) { Some(&**previous) } else { None };
        let chain: Vec<&Call> = std::iter::successors(Some(&**call), previous).take(LONGEST_CHAIN).collect();
        let listens = |call: &&Call| {
            let method = context.program.access(user.function.at(call.callee));
            matches!(method.map(|(_, name)| name.as_str()), Some("on" | "once" | "addListener"))
        };
        let is_own_event =
            chain.iter().all(listens) && chain[chain.len() - 1].this.is_some_and(|it| is_meant(user.function.at(it)));
        // A wrapper such as `debounce` passes on the `this` that it gets as a method.
        let is_wrapper = call.this.is_none_or(|it| !matches!(function.op(it), Op::Call(_)))
            && function.instructions[user.value..]
                .iter()
                .take(3)
                .any(|it| matches!(it.op, Op::Set { value, .. } | Op::Define { value, .. } if value == user.value))
            && call.argument(0) == Some(closure)
            && !call.this.is_some_and(|it| is_meant(user.function.at(it)));
        is_this_argument
            || !is_known_callee(context, user, call)
                && (is_own_event || is_wrapper || chain.into_iter().any(gets_object))
    })
}

fn is_known_callee(context: &Context, site: Site, call: &Call) -> bool {
    let callees = context.facts.tokens(site.function.at(call.callee));
    !callees.is_empty()
        && callees.into_iter().all(|token| matches!(context.facts.kind(token), Kind::Function(_) | Kind::Host(_)))
}

/// A function that fills `this`, and that the program treats as a constructor, is called without `new`.
fn check_missing_new(context: &Context, site: Site, call: &Call) -> Option<Finding> {
    let (program, facts) = (context.program, context.facts);
    let callees = context.known_values(site.function.at(call.callee));
    let mut functions = callees.iter().filter(|&&token| facts.is_function(token));
    let (&closure, None) = (functions.next()?, functions.next()) else { return None };
    let Kind::Function(id) = facts.kind(closure) else { return None };
    let function = program.function(id);
    let this = this_of(id, function).filter(|_| function.kind == FunctionKind::Plain && call.this.is_none())?;
    let looks_at_this = |op: &Op| match *op {
        Op::NewTarget => true,
        Op::Binary(_, value, _)
        | Op::Unary(_, value)
        | Op::Narrow { value, test: Test::Truthy | Test::Nullish, .. } => function.unnarrowed(value) == this.value,
        _ => false,
    };
    let is_computed = |value| !matches!(function.op(value), Op::Constant(_));
    let is_returned = function.blocks.iter().any(|it| matches!(it.exit, Exit::Return(value) if is_computed(value)));
    let write = context
        .members
        .accesses_through(this)
        .iter()
        .copied()
        .find(|&it| it.function == id && is_write(context, it))?;
    if is_returned || context.is_tested(this) || function.instructions.iter().any(|it| looks_at_this(&it.op)) {
        return None;
    }
    let is_constructed = context.graph.edges_to(id).any(|edge| edge.kind == EdgeKind::New);
    if !context.has_methods(closure) && !is_constructed && context.consumers(site).is_empty() {
        return None;
    }
    let location = Location { module: site.function.module, span: call.callee_span };
    let name = context.quote(location).unwrap_or_else(|| "this constructor".to_owned());
    let effect = if function.is_strict { "so this throws" } else { "so this writes to the global object" };
    let severity = if function.is_strict { Severity::Error } else { Severity::Warning };
    let finding = Finding::new(&RULE, severity, location, format!("{name} is called without `new`"));
    let note = Related { location: context.head_of(write), message: effect.to_owned() };
    Some(finding.related([note]).caused_by(site).suppressed_by(context.policy([site])))
}

/// A method that relies on `this` is taken from its object and handed to code that calls it on something else.
fn check_unbound(context: &Context, site: Site, call: &Call) -> Option<Finding> {
    let (program, facts, at) = (context.program, context.facts, |value| site.function.at(value));
    let arguments = || call.arguments.iter().filter_map(|argument| argument.value());
    let (read, name) = arguments().find_map(|argument| {
        let (object, name) = program.access(at(argument))?;
        context.is_this(object).then_some((at(argument), name))
    })?;
    let methods = context.known_values(read);
    let &Kind::Function(id) = &facts.kind(*methods.first()?) else { return None };
    let used =
        context.witnesses.use_of_this(id).filter(|_| methods.iter().all(|&it| facts.kind(it) == Kind::Function(id)))?;
    let objects = context.known_values(program.access(read)?.0);
    let is_open = objects.iter().any(|&it| context.members.is_extended_unseen(it) || facts.has_unnamed_properties(it));
    let has_receiver = arguments().chain(call.this).any(|operand| context.is_this(at(operand)));
    let is_called_back = context.graph.edges_at(site).any(|edge| edge.callee == id && edge.kind >= EdgeKind::Callback);
    let is_removal = matches!(
        program.function(site.function).method_name(site.value),
        Some("off" | "removeListener" | "removeEventListener")
    );
    if context.is_rebound(name) || is_open || has_receiver || !is_called_back || is_removal {
        return None;
    }
    let message = format!("the method `{name}` is passed without its object, and uses `this`");
    let note = Related { location: context.head_of(used.site), message: "`this` is something else here".to_owned() };
    let finding = Finding::new(&RULE, Severity::Warning, program.location(read), message);
    Some(finding.related([note]).caused_by(site).suppressed_by(context.policy([site])))
}

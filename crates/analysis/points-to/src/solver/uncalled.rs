//! Most projects are libraries or servers, so their functions that nothing calls are analyzed too.

use pellucid_ir::{FunctionId, Name, Ownership};
use rustc_hash::FxHashMap;

use super::calls::{Invocation, Receiver};
use super::{Call, Solver, account_of};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind, Property};
use crate::network::Term;
use crate::token::{Class, Filter, Token};

/// Calls some of them, with `argument` for every argument. Returns `false` if none is left.
pub(super) fn call_some(solver: &mut Solver, argument: Token) -> bool {
    let mut uncalled: Vec<(FunctionId, Token)> = Vec::new();
    for (id, module) in solver.program.modules.iter_enumerated() {
        if module.ownership == Ownership::Project {
            for (function, _) in solver.program.functions_of(id) {
                let state = solver.frames.state(function);
                if !state.is_called
                    && let Some(&closure) = state.closures.first()
                {
                    uncalled.push((function, closure));
                }
            }
        }
    }
    // Constructors go first, so that methods have an instance to run on.
    if uncalled.iter().any(|&(function, closure)| solver.is_meant_for_new(closure, function)) {
        uncalled.retain(|&(function, closure)| solver.is_meant_for_new(closure, function));
    }
    let mut holders: FxHashMap<Token, Option<Token>> = uncalled.iter().map(|&(_, closure)| (closure, None)).collect();
    for slot in solver.heap.slots.iter().filter(|slot| slot.is_written && is_method_slot(slot.field)) {
        for method in solver.network.tokens(slot.node).only(Filter::FUNCTIONS).iter() {
            if let Some(holder @ None) = holders.get_mut(&method) {
                *holder = Some(slot.object);
            }
        }
    }
    let mut receivers: FxHashMap<Token, Token> = FxHashMap::default();
    for &(function, closure) in &uncalled {
        solver.network.payer = account_of(function.module);
        let receiver =
            holders[&closure].map(|holder| *receivers.entry(holder).or_insert_with(|| receiver_for(solver, holder)));
        let this = solver.union([receiver.map_or(Term::Nothing, Term::One), argument.into()]);
        let mut call = Call::new(None, EdgeKind::Host, closure.into()).with_only(argument).on(Receiver::Given(this));
        call.invocation = Invocation::Either;
        solver.call(call);
    }
    !uncalled.is_empty()
}

/// An instance if `holder` is its prototype. Any other holder may be meant as a prototype or a
/// mixin, so its methods get an heir that may have anything.
fn receiver_for(solver: &mut Solver, holder: Token) -> Token {
    let is_instance = |token: &Token| matches!(solver.heap[*token].kind, ObjectKind::Instance(_));
    if holder.is(Filter::FUNCTIONS) {
        return holder;
    }
    if let Some(instance) = solver.heap[holder].heir.filter(is_instance) {
        return instance;
    }
    let heir = solver.heap.allocate(Class::Object, ObjectKind::Plain, solver.heap[holder].origin);
    // It must not count as the holder's heir, which would make the holder a prototype.
    let real_heir = solver.heap[holder].heir;
    solver.add_prototype(heir, holder);
    solver.heap[holder].heir = real_heir;
    solver.write(heir, Field::AnyName, Token::PLACEHOLDER.into());
    // The class that a mixin ends up in is not known, and is hardly `Object`.
    let constructor = Field::data(Name::CONSTRUCTOR);
    if !solver.heap.find_slot(holder, constructor).is_some_and(|slot| slot.is_written) {
        solver.define(heir, constructor, Token::PLACEHOLDER);
    }
    heir
}

/// The members of a property descriptor run on some other object.
fn is_method_slot(field: Field) -> bool {
    match field {
        Field::Data(Property::Name(name)) => !matches!(name.as_str(), "get" | "set" | "value"),
        field => matches!(field, Field::Data(_) | Field::Getter(_) | Field::Setter(_)),
    }
}

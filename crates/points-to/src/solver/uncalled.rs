//! Most projects are libraries or servers, so their functions that nothing calls are analyzed too.

use pellucid_ir::{FunctionId, Ownership};
use rustc_hash::FxHashMap;

use super::calls::{Invocation, Receiver};
use super::{Call, Solver};
use crate::EdgeKind;
use crate::heap::Field;
use crate::network::Term;
use crate::token::{Kinds, Token};

impl Solver<'_> {
    /// Calls some of them, with `argument` for every argument. Returns `false` if none is left.
    pub(super) fn call_uncalled(&mut self, argument: Token) -> bool {
        let mut uncalled: Vec<(FunctionId, Token)> = Vec::new();
        for (id, module) in self.program.modules.iter_enumerated() {
            if module.ownership == Ownership::Project {
                for (function, _) in self.program.functions_of(id) {
                    let state = self.frames.state(function);
                    uncalled.extend(
                        state.closures.first().filter(|_| !state.is_called).map(|&closure| (function, closure)),
                    );
                }
            }
        }
        // Constructors go first, so that methods have an instance to run on.
        if uncalled.iter().any(|&(function, closure)| self.is_meant_for_new(closure, function)) {
            uncalled.retain(|&(function, closure)| self.is_meant_for_new(closure, function));
        }
        let mut holders: FxHashMap<Token, Term> =
            uncalled.iter().map(|&(_, closure)| (closure, Term::Nothing)).collect();
        for slot in &self.heap.slots {
            if slot.is_written && matches!(slot.field, Field::Data(_) | Field::Getter(_) | Field::Setter(_)) {
                for method in self.network.tokens(slot.node).only(Kinds::FUNCTIONS).iter() {
                    if let Some(holder @ Term::Nothing) = holders.get_mut(&method) {
                        *holder = self.heap[slot.object].heir.unwrap_or(slot.object).into();
                    }
                }
            }
        }
        for &(_, closure) in &uncalled {
            let this = self.union([holders[&closure], argument.into()]);
            let mut call =
                Call::new(None, EdgeKind::Host, closure.into()).with_only(argument).on(Receiver::Given(this));
            call.invocation = Invocation::Either;
            self.call(call);
        }
        !uncalled.is_empty()
    }
}

//! What the rules about promises share.

use pellucid_ir::{FunctionId, Key, Op, Site};

use crate::Context;
use crate::types::Types;

/// How many calls deep a promise is looked for.
const DEPTH: u8 = 2;

/// The methods that make a promise of a promise, whichever library it comes from.
pub(crate) fn is_chaining(method: &str) -> bool {
    matches!(method, "then" | "catch" | "finally")
}

impl Context<'_> {
    /// Whether the instruction is a call that always gives a promise.
    pub fn makes_promise(&self, site: Site) -> bool {
        self.makes_promise_within(site, DEPTH)
    }

    fn makes_promise_within(&self, site: Site, depth: u8) -> bool {
        let Op::Call(call) = self.op(site) else { return matches!(self.op(site), Op::DynamicImport(_)) };
        let gives_one = |&callee: &FunctionId| {
            let function = self.program.function(callee);
            let is_promise = |block: &pellucid_ir::Block| match block.exit {
                pellucid_ir::Exit::Return(value) => self.makes_promise_within(self.source(callee.at(value)), depth - 1),
                _ => true,
            };
            let always = || self.returned(callee).next().is_some() && function.blocks.iter().all(is_promise);
            !function.is_generator && (function.is_async || depth > 0 && always())
        };
        let callees = self.callees(site);
        // A function that is passed in may be of either kind, whatever the program itself passes.
        let is_fixed = || call.this.is_some() || !self.is_passed_in(site.function.at(call.callee));
        if callees.is_empty() {
            self.method_name(site).is_some_and(|name| name == "then" || name == "catch")
                || self.types(site) == Types::PROMISE && is_fixed()
        } else {
            callees.iter().all(gives_one) && is_fixed()
        }
    }

    /// Whether `user` awaits the value that it takes, or chains to it.
    pub fn waits(&self, user: Site) -> bool {
        match *self.op(user) {
            Op::Get { key: Key::Named(name), .. } => is_chaining(name.as_str()),
            ref op => matches!(op, Op::Await(_)),
        }
    }

    /// Whether the call ends a chain with a handler for its failure, as one does that is meant to run on its own.
    pub fn handles_failure(&self, call: Site) -> bool {
        match self.method_name(call) {
            Some("then") => self.argument(call, 1).is_some(),
            Some("finally") => self.receiver(call).is_some_and(|it| it < call && self.handles_failure(it)),
            name => name == Some("catch"),
        }
    }

    /// The async functions that a call is given first, if it is given no other.
    pub fn async_callbacks(&self, call: Site) -> Vec<FunctionId> {
        let argument = self.argument(call, 0).filter(|&it| !self.is_passed_in(it));
        let callbacks = argument.map(|it| self.functions(it)).unwrap_or_default();
        let is_async = |&id: &FunctionId| self.program.function(id).is_async && !self.program.function(id).is_generator;
        if callbacks.iter().all(is_async) { callbacks } else { Vec::new() }
    }
}

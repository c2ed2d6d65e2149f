//! Variables that a replay cannot keep by itself.

use oxc_ast::ast::*;
use oxc_semantic::{Reference, Scoping, SymbolFlags, SymbolId};
use pellucid_syntax::Goal;

use super::{Rewriter, TAPE, Taping};
use crate::sites::quote;

impl Taping {
    pub(in crate::rewrite) fn new(scoping: &Scoping, goal: Goal) -> Taping {
        let around = |reference: &Reference| scoping.scope_ancestors(reference.scope_id());
        let is_under_with = |reference: &Reference| around(reference).any(|scope| scoping.scope_flags(scope).is_with());
        let is_shared = |symbol: SymbolId| match goal {
            Goal::Script => true,
            Goal::CommonJs => {
                matches!(
                    scoping.symbol_name(symbol),
                    "exports" | "require" | "module" | "__filename" | "__dirname" | "arguments"
                )
            }
            // In a cycle of imports, a function can be read before its module has told the trace about it.
            Goal::Module => scoping.symbol_flags(symbol).intersects(SymbolFlags::Import | SymbolFlags::Function),
        };
        let is_volatile = |&symbol: &SymbolId| {
            let scope = scoping.symbol_scope_id(symbol);
            scope == scoping.root_scope_id() && is_shared(symbol)
                || scoping.scope_flags(scope).contains_direct_eval()
                || scoping.get_resolved_references(symbol).any(is_under_with)
        };
        let has_own_arguments =
            |&scope: &_| scoping.scope_flags(scope).is_function() && !scoping.scope_flags(scope).is_arrow();
        let mentions = scoping.root_unresolved_references().iter().filter(|(name, _)| name.as_str() == "arguments");
        Taping {
            volatile: scoping.symbol_ids().filter(is_volatile).collect(),
            argument_users: (mentions.flat_map(|(_, references)| references))
                .filter_map(|&reference| around(scoping.get_reference(reference)).find(has_own_arguments))
                .collect(),
            names_yield: (scoping
                .symbol_names()
                .chain(scoping.root_unresolved_references().keys().map(|name| name.as_str())))
            .any(|name| name == "yield"),
            ..Taping::default()
        }
    }
}

impl Rewriter<'_> {
    pub(in crate::rewrite) fn is_volatile(&self, variable: &IdentifierReference) -> bool {
        self.is_taped()
            && match self.scoping.get_reference(variable.reference_id()).symbol_id() {
                Some(symbol) => self.taping.volatile.contains(&symbol),
                None => variable.name != "arguments" || !self.taping.context.has_arguments,
            }
    }

    /// What the values of volatile variables are foreseen from, by their names.
    pub(super) fn scope_shadow(&self) -> String {
        if self.request.goal == Goal::Script || self.withs > 0 {
            format!("{TAPE}.globals")
        } else {
            self.own_name("scope")
        }
    }

    /// What a variable is foreseen to hold.
    pub(in crate::rewrite) fn foreseen(&self, name: &str) -> String {
        format!("{}.{name}", self.scope_shadow())
    }

    pub(in crate::rewrite) fn variable_value(&mut self, variable: &IdentifierReference) -> String {
        let name = self.request.source.slice(variable.span);
        if !self.is_volatile(variable) {
            return name.to_owned();
        }
        let operands = format!("{},{},", self.scope_shadow(), quote(variable.name.as_str()));
        self.compared("variable", variable.span.start, &operands, &self.foreseen(name), name)
    }

    /// `value` is a temporary.
    pub(in crate::rewrite) fn variable_store(&self, variable: &IdentifierReference, value: &str) -> String {
        let name = self.text(variable.span);
        let native = format!("{name}={value}");
        if !self.is_volatile(variable) {
            return native;
        }
        self.taped("assign", variable.span.start, &format!("{}={value},", self.foreseen(name)), &native)
    }

    pub(in crate::rewrite) fn this_value(&self, offset: u32) -> String {
        if self.taping.context.has_this { "this".to_owned() } else { self.taped("value", offset, "", "this") }
    }
}

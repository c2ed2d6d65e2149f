//! Uses of variables that the language forbids, and that the IR would not show.

use oxc_ast::ast::IdentifierReference;
use oxc_semantic::{SymbolFlags, SymbolId};

use super::Lowerer;
use super::variables::Binding;
use crate::{BindingFault, BindingFaultKind};

impl Lowerer<'_> {
    /// Notes a reference to `symbol` that throws whenever control gets to it. Tells whether it is in the dead zone.
    pub(super) fn check_reference(&mut self, identifier: &IdentifierReference, symbol: SymbolId) -> bool {
        if !self.draft().is_reachable() || !self.with_objects.is_empty() || self.texts.is_inside {
            return false;
        }
        let (scoping, Some(binding)) = (self.scoping, self.binding(symbol)) else { return false };
        let flags = scoping.symbol_flags(symbol);
        let is_write = identifier.reference_id.get().is_some_and(|id| scoping.get_reference(id).is_write());
        let is_own_name = flags.contains(SymbolFlags::FunctionExpression) && self.function().is_strict;
        let kind = match binding {
            _ if is_write && flags.is_import() => BindingFaultKind::ImportAssigned,
            _ if is_write && (flags.is_const_variable() || is_own_name) => BindingFaultKind::ConstantAssigned,
            Binding::Variable(variable) if self.variables.is_in_dead_zone(variable, self.frame.index) => {
                BindingFaultKind::DeadZone
            }
            _ => return false,
        };
        let (name, declaration) = (self.name(&identifier.name), scoping.symbol_span(symbol));
        self.code.binding_faults.push(BindingFault {
            kind,
            function: self.frame.index,
            name,
            span: identifier.span,
            declaration,
        });
        kind == BindingFaultKind::DeadZone
    }
}

//! The exact depth of a tree.

use std::cell::Cell;

use oxc_ast::AstKind;
use oxc_ast::ast::{Expression, JSXMemberExpression, Program, Statement, TSType, TSTypeName};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::Stats;
use oxc_syntax::scope::{ScopeFlags, ScopeId};

use super::{LimitError, MAX_DEPTH, MAX_NESTING};

/// Also counts what the semantic builder wants to know ahead, which saves it a pass of its own.
pub(crate) fn check_program(program: &Program) -> Result<Stats, LimitError> {
    let mut gauge = Gauge::default();
    gauge.visit_program(program);
    gauge.exceeded.map_or(Ok(gauge.stats), Err)
}

pub(crate) fn check_expression(expression: &Expression) -> Result<(), LimitError> {
    let mut gauge = Gauge::default();
    gauge.visit_expression(expression);
    gauge.exceeded.map_or(Ok(()), Err)
}

#[derive(Default)]
struct Gauge {
    depth: u32,
    nesting: u32,
    exceeded: Option<LimitError>,
    stats: Stats,
}

/// Whether a node is a link of a chain. Generated code strings such nodes together by the thousand.
fn is_chain_link(kind: AstKind) -> bool {
    matches!(
        kind,
        AstKind::BinaryExpression(_)
            | AstKind::LogicalExpression(_)
            | AstKind::ConditionalExpression(_)
            | AstKind::AssignmentExpression(_)
            | AstKind::CallExpression(_)
            | AstKind::StaticMemberExpression(_)
            | AstKind::ComputedMemberExpression(_)
            | AstKind::PrivateFieldExpression(_)
            | AstKind::IfStatement(_)
    )
}

/// Overrides the visits that deep trees recur through, to go no deeper once a limit is exceeded.
macro_rules! stop_when_exceeded {
    ($($visit:ident $walk:ident $node:ident;)*) => {$(
        fn $visit(&mut self, node: &$node<'a>) {
            if self.exceeded.is_none() {
                walk::$walk(self, node);
            }
        }
    )*};
}

impl<'a> Visit<'a> for Gauge {
    #[inline]
    fn enter_node(&mut self, kind: AstKind<'a>) {
        self.depth += 1;
        self.nesting += u32::from(!is_chain_link(kind));
        if self.nesting > MAX_NESTING {
            self.exceeded = Some(LimitError::Nesting);
        } else if self.depth > MAX_DEPTH {
            self.exceeded = Some(LimitError::Depth);
        }
        self.stats.nodes += 1;
        self.stats.symbols += u32::from(matches!(kind, AstKind::BindingIdentifier(_) | AstKind::TSEnumMember(_)));
        self.stats.references += u32::from(matches!(kind, AstKind::IdentifierReference(_)));
    }

    #[inline]
    fn leave_node(&mut self, kind: AstKind<'a>) {
        self.depth -= 1;
        self.nesting -= u32::from(!is_chain_link(kind));
    }

    fn enter_scope(&mut self, _: ScopeFlags, _: &Cell<Option<ScopeId>>) {
        self.stats.scopes += 1;
    }

    stop_when_exceeded! {
        visit_expression walk_expression Expression;
        visit_statement walk_statement Statement;
        visit_ts_type walk_ts_type TSType;
        visit_ts_type_name walk_ts_type_name TSTypeName;
        visit_jsx_member_expression walk_jsx_member_expression JSXMemberExpression;
    }
}

//! The variables of a file. The IR has lost the names of most.

use oxc_allocator::Allocator;
use oxc_ast::AstKind;
use oxc_ast_visit::Visit;
use oxc_semantic::{ScopeFlags, ScopeId, Scoping, SymbolId};
use oxc_span::{GetSpan, Span};
use pellucid_syntax::{SourceFile, Tree, with_tree};

pub struct Variable {
    pub name: String,
    pub declaration: Span,
    /// The range in which the variable is visible.
    pub scope: Span,
    /// The mentions include the declaration.
    pub mentions: Vec<Span>,
}

/// The variables of a file. There are none if it does not parse.
pub fn variables(source: &SourceFile) -> Vec<Variable> {
    with_tree(&mut Allocator::default(), source, |tree| variables_of(tree, source)).unwrap_or_default()
}

pub fn variables_of(tree: &Tree, source: &SourceFile) -> Vec<Variable> {
    let Tree::Script { program, scoping, .. } = tree else { return Vec::new() };
    let mut walk = Walk {
        scoping,
        around: Vec::new(),
        scopes: vec![source.code_span(); scoping.scopes_len()],
        mentions: vec![Vec::new(); scoping.symbols_len()],
    };
    walk.visit_program(program);
    let variable = |(symbol, mentions): (SymbolId, _)| Variable {
        name: scoping.symbol_name(symbol).to_owned(),
        declaration: scoping.symbol_span(symbol),
        scope: walk.scopes[scoping.symbol_scope_id(symbol).index()],
        mentions,
    };
    // Variables in the text of an `eval` have no place of their own.
    scoping.symbol_ids().zip(walk.mentions).map(variable).filter(|it| source.slice(it.declaration) == it.name).collect()
}

struct Walk<'s> {
    scoping: &'s Scoping,
    around: Vec<Span>,
    scopes: Vec<Span>,
    mentions: Vec<Vec<Span>>,
}

impl<'a> Visit<'a> for Walk<'_> {
    fn enter_node(&mut self, node: AstKind<'a>) {
        self.around.push(node.span());
        let symbol = match node {
            AstKind::BindingIdentifier(it) => it.symbol_id.get(),
            AstKind::IdentifierReference(it) => {
                it.reference_id.get().and_then(|id| self.scoping.get_reference(id).symbol_id())
            }
            _ => None,
        };
        if let Some(symbol) = symbol {
            self.mentions[symbol.index()].push(node.span());
        }
    }

    fn leave_node(&mut self, _: AstKind<'a>) {
        self.around.pop();
    }

    fn enter_scope(&mut self, _: ScopeFlags, scope: &std::cell::Cell<Option<ScopeId>>) {
        if let (Some(scope), [_, .., span]) = (scope.get(), &self.around[..]) {
            self.scopes[scope.index()] = *span;
        }
    }
}

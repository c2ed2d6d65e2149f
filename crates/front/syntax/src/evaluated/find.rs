//! Finds the calls of `eval` and `Function` whose text is constant.

use oxc_ast::ast::{Argument, BindingPattern, Expression, IdentifierReference, Program, VariableDeclaration};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ReferenceId, Scoping, SymbolId};
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashMap;

use super::Evaluation;
use crate::constant_string;
use crate::limits::MAX_CONSTANT_BYTES;

pub(super) struct Text {
    pub evaluation: Evaluation,
    pub callee: ReferenceId,
    pub parameters: String,
    pub body: String,
    /// The argument that gives the body.
    pub span: Span,
}

/// A call that looks like one of `eval` or `Function`.
pub(super) struct Invocation<'t> {
    pub evaluation: Evaluation,
    pub callee: &'t IdentifierReference<'t>,
    arguments: &'t [Argument<'t>],
    /// Only its first argument is text.
    pub is_timer: bool,
}

impl<'t> Invocation<'t> {
    pub fn of(expression: &'t Expression<'t>) -> Option<Invocation<'t>> {
        let (callee, arguments, is_new) = match expression {
            Expression::CallExpression(call) if !call.optional => (&call.callee, &call.arguments, false),
            Expression::NewExpression(new) => (&new.callee, &new.arguments, true),
            _ => return None,
        };
        let is_timer = |name: &str| matches!(name, "setTimeout" | "setInterval") && !is_new;
        let timer = match callee {
            Expression::Identifier(timer) if is_timer(&timer.name) => Some(&**timer),
            Expression::StaticMemberExpression(member) if is_timer(&member.property.name) => {
                member.object.get_identifier_reference()
            }
            _ => None,
        };
        if let Some(callee) = timer {
            return Some(Invocation {
                evaluation: Evaluation::Function,
                callee,
                arguments: arguments.get(..1)?,
                is_timer: true,
            });
        }
        let (callee, eval) = match callee.get_inner_expression() {
            Expression::SequenceExpression(sequence) => match sequence.expressions.as_slice() {
                [first, last] if first.is_literal() => (last, Evaluation::IndirectEval),
                _ => return None,
            },
            callee => (callee, Evaluation::DirectEval),
        };
        let callee = callee.get_identifier_reference()?;
        let evaluation = match callee.name.as_str() {
            "eval" if !is_new && arguments.len() == 1 => eval,
            "Function" => Evaluation::Function,
            _ => return None,
        };
        Some(Invocation { evaluation, callee, arguments, is_timer: false })
    }
}

/// Finds the constant texts in source order, for as long as they fit in `bytes_left`.
pub(super) fn constant_texts(
    program: &Program,
    scoping: &Scoping,
    has_timers: bool,
    bytes_left: &mut usize,
) -> Vec<Text> {
    if !has_timers
        && !scoping.root_unresolved_references().keys().any(|name| matches!(name.as_str(), "eval" | "Function"))
    {
        return Vec::new();
    }
    let mut finder = Finder { scoping, invocations: Vec::new(), constants: FxHashMap::default() };
    finder.visit_program(program);
    let texts = finder
        .invocations
        .iter()
        .filter(|invocation| has_timers || !invocation.is_timer)
        .filter_map(|invocation| finder.text(invocation));
    let afford = |text: Text| {
        *bytes_left = bytes_left.checked_sub(text.parameters.len() + text.body.len())?;
        Some(text)
    };
    texts.map_while(afford).collect()
}

struct Finder<'t> {
    scoping: &'t Scoping,
    invocations: Vec<Invocation<'t>>,
    /// The initializers of `const` variables.
    constants: FxHashMap<SymbolId, &'t Expression<'t>>,
}

impl<'t> Finder<'t> {
    fn text(&self, &Invocation { evaluation, callee, arguments, .. }: &Invocation<'t>) -> Option<Text> {
        let (last, others) = arguments.split_last().filter(|_| self.symbol_of(callee).is_none())?;
        let body = self.string(last)?;
        let mut parameters = String::new();
        for (position, parameter) in others.iter().enumerate() {
            parameters += if position > 0 { "," } else { "" };
            parameters += &self.string(parameter)?;
            if parameters.len() + body.len() > MAX_CONSTANT_BYTES {
                return None;
            }
        }
        Some(Text { evaluation, callee: callee.reference_id(), parameters, body, span: last.span() })
    }

    fn string(&self, argument: &'t Argument<'t>) -> Option<String> {
        constant_string(argument.as_expression()?, |name| self.constants.get(&self.symbol_of(name)?).copied())
    }

    fn symbol_of(&self, identifier: &IdentifierReference) -> Option<SymbolId> {
        self.scoping.get_reference(identifier.reference_id.get()?).symbol_id()
    }
}

impl<'t> Visit<'t> for Finder<'t> {
    fn visit_expression(&mut self, expression: &Expression<'t>) {
        self.invocations.extend(Invocation::of(self.alloc(expression)));
        walk::walk_expression(self, expression);
    }

    fn visit_variable_declaration(&mut self, declaration: &VariableDeclaration<'t>) {
        for declarator in self.alloc(declaration).declarations.iter().filter(|_| declaration.kind.is_const()) {
            if let (BindingPattern::BindingIdentifier(id), Some(init)) = (&declarator.id, &declarator.init) {
                self.constants.insert(id.symbol_id(), init);
            }
        }
        walk::walk_variable_declaration(self, declaration);
    }
}

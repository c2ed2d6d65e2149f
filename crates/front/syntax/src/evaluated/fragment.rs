//! Parses one text as a function that can stand in another file's tree.

use oxc_allocator::Allocator;
use oxc_ast::AstType;
use oxc_ast::ast::{Expression, FormalParameters, Program, Statement};
use oxc_ast_visit::{VisitMut, walk_mut};
use oxc_parser::Parser;
use oxc_semantic::SemanticBuilder;
use oxc_span::{SourceType, Span};

use super::Evaluation;
use super::find::Text;
use crate::language::Language;
use crate::limits;

/// The most levels that the tree of a text may have.
const MAX_DEPTH: u32 = 200;

/// Parses a text, unless it is not valid on its own or is too deep.
pub(super) fn parse<'a>(allocator: &'a Allocator, text: &Text) -> Option<Expression<'a>> {
    // A function allows more than `eval` does, such as `return`.
    if text.evaluation != Evaluation::Function {
        parse_script(allocator, &text.body)?;
    }
    let head = format!("(function _({}\n)", text.parameters);
    let mut program = parse_script(allocator, &format!("{head}{{{}\n}})", text.body))?;

    // Text such as `}, {` parses, but not as the parts of one function.
    let Statement::ExpressionStatement(statement) = program.body.pop().filter(|_| program.body.is_empty())? else {
        return None;
    };
    let Expression::ParenthesizedExpression(outer) = statement.unbox().expression else { return None };
    let Expression::FunctionExpression(mut function) = outer.unbox().expression else { return None };
    if function.body.as_ref()?.span.start as usize != head.len() {
        return None;
    }
    function.id.as_mut()?.name = text.evaluation.marker().into();

    let mut function = Expression::FunctionExpression(function);
    let mut relocator = Relocator { span: text.span, depth: 0, deepest: 0 };
    relocator.visit_expression(&mut function);
    (relocator.deepest <= MAX_DEPTH).then_some(function)
}

fn parse_script<'a>(allocator: &'a Allocator, text: &str) -> Option<Program<'a>> {
    limits::check_text(text, Language::JavaScript).ok()?;
    let parsed = Parser::new(allocator, allocator.alloc_str(text), SourceType::mjs().with_script(true)).parse();
    let is_valid = !parsed.diagnostics.has_errors()
        && !SemanticBuilder::new_compiler().build(&parsed.program).diagnostics.has_errors();
    is_valid.then_some(parsed.program)
}

/// Points all spans at the argument, and measures the depth on its way.
struct Relocator {
    span: Span,
    depth: u32,
    deepest: u32,
}

impl<'a> VisitMut<'a> for Relocator {
    fn enter_node(&mut self, _: AstType) {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
    }

    fn leave_node(&mut self, _: AstType) {
        self.depth -= 1;
    }

    fn visit_span(&mut self, span: &mut Span) {
        *span = self.span;
    }

    /// Parameters are told from other variables by ending earlier.
    fn visit_formal_parameters(&mut self, parameters: &mut FormalParameters<'a>) {
        let whole = self.span;
        self.span = Span::empty(whole.start);
        walk_mut::walk_formal_parameters(self, parameters);
        self.span = whole;
    }
}

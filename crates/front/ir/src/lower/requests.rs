//! The modules that a file names: `require` calls and `import()`.

use oxc_ast::ast::{CallExpression, Expression, ImportExpression};
use oxc_span::GetSpan;
use oxc_syntax::operator::BinaryOperator;
use pellucid_syntax::constant_string;

use super::Lowerer;
use crate::{Element, Op, Request, RequestId, RequestKind, Span, Value};

impl Lowerer<'_> {
    pub(super) fn request(&mut self, specifier: &str, kind: RequestKind, span: Span, is_optional: bool) -> RequestId {
        let specifier = self.name(specifier);
        let requests = &mut self.code.requests;
        let add = || requests.push(Request { specifier, kind, span, is_optional });
        let id = *self.request_ids.entry((specifier, kind)).or_insert_with(add);
        let request = &mut requests[id];
        request.is_optional &= is_optional;
        // Hoisted functions are lowered before the code above them.
        request.span = request.span.min(span);
        id
    }

    /// The arguments of a call that looks like `require(specifier)`. `None`, with nothing evaluated, for any other.
    pub(super) fn require_arguments(&mut self, call: &CallExpression) -> Option<Box<[Element]>> {
        let [argument] = call.arguments.as_slice() else { return None };
        let is_declared = match call.callee.get_inner_expression() {
            Expression::Identifier(callee) if matches!(callee.name.as_str(), "require" | "__require") => {
                self.symbol_of(callee).is_some_and(|symbol| !self.scoping.symbol_flags(symbol).is_ambient())
            }
            callee if callee.is_specific_member_access("module", "require") => false,
            _ => return None,
        };
        let specifier = self.specifier(argument.as_expression()?, RequestKind::Require, is_declared);
        Some(Box::new([Element::Single(specifier)]))
    }

    pub(super) fn dynamic_import(&mut self, import: &ImportExpression) -> Value {
        let specifier = self.specifier(&import.source, RequestKind::Import, false);
        if let Some(options) = &import.options {
            self.expression(options);
        }
        self.emit(Op::DynamicImport(specifier), import.span)
    }

    /// Lowers a specifier, and records the constant strings that it may be.
    fn specifier(&mut self, expression: &Expression, kind: RequestKind, is_optional: bool) -> Value {
        if let Expression::ConditionalExpression(conditional) = expression.get_inner_expression() {
            return self.conditional(conditional, |this, arm| this.specifier(arm, kind, is_optional));
        }
        let text = match constant(expression) {
            Some(text) => text,
            None => {
                let value = self.expression(expression);
                let Some(path) = after_dirname(expression).filter(|path| path.starts_with('/')) else { return value };
                format!(".{path}")
            }
        };
        if self.draft().is_reachable() {
            let is_optional = is_optional || self.draft().is_caught();
            self.request(&text, kind, expression.span(), is_optional);
        }
        let value = self.string(&text, expression.span());
        self.observe(value, expression.span())
    }
}

fn constant(expression: &Expression) -> Option<String> {
    constant_string(expression, |_| None)
}

/// The `/a` of `__dirname + '/a'`, of such a template, or of `path.join(__dirname, 'a')`.
fn after_dirname(expression: &Expression) -> Option<String> {
    match expression.get_inner_expression() {
        Expression::BinaryExpression(sum) if sum.operator == BinaryOperator::Addition => {
            Some(after_dirname(&sum.left)? + &constant(&sum.right)?)
        }
        Expression::TemplateLiteral(template) => match (template.quasis.as_slice(), template.expressions.as_slice()) {
            ([before, after], [folder]) if before.value.raw.is_empty() => {
                Some(after_dirname(folder)? + after.value.cooked.as_deref()?)
            }
            _ => None,
        },
        Expression::CallExpression(call) => {
            let function = call.callee_name().filter(|&name| name == "join" || name == "resolve")?;
            let (folder, parts) = call.arguments.split_first()?;
            parts.iter().try_fold(after_dirname(folder.as_expression()?)?, |path, part| {
                // `resolve` starts over at an absolute path.
                let part =
                    constant(part.as_expression()?).filter(|part| function == "join" || !part.starts_with('/'))?;
                Some(path + "/" + part.trim_start_matches('/'))
            })
        }
        other => other.is_specific_id("__dirname").then(String::new),
    }
}

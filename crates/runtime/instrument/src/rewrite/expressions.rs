//! Literals, variables and operators.

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};

use super::tape::{Role, is_primitive};
use super::{RUNTIME, Rewriter, naming};
use crate::Hooks;
use crate::sites::quote;

/// Bits of the last argument of the hooks for fields and operators.
pub(super) const COMPUTED: u32 = 1;
pub(super) const OP_ASSIGN: u32 = 2;
pub(super) const METHOD_CALL: u32 = 4;
pub(super) const SWITCH_CASE: u32 = 8;

impl Rewriter<'_> {
    /// `name` is what the language calls a nameless function that stands here.
    pub(super) fn named(&mut self, expression: &Expression, name: Option<&str>) {
        if self.frame.is_in_parameters {
            return self.apart(expression, |this| this.named(expression, name));
        }
        let span = expression.span();
        self.out.copy_to(span.start);
        match expression {
            Expression::ParenthesizedExpression(inner) => self.named(&inner.expression, name),
            Expression::Identifier(variable)
                if matches!(variable.name.as_str(), "undefined" | "NaN" | "Infinity") && self.is_global(variable) =>
            {
                self.literal(expression, None);
            }
            Expression::Identifier(variable) if self.wants(Hooks::READ) || self.is_volatile(variable) => {
                let read = self.read(variable);
                self.replace(span, |this| this.out.put_for(span.start, read));
            }
            Expression::ThisExpression(_) if self.wants(Hooks::READ) => {
                let iid = self.site(span);
                self.replace(span, |this| {
                    this.out.put(format!(
                        r#"{},"this",{},false,false)"#,
                        this.hook("read", iid),
                        this.this_value(span.start)
                    ))
                });
            }
            Expression::ThisExpression(_) if self.is_taped() => {
                self.replace(span, |this| this.out.put(this.this_value(span.start)))
            }
            Expression::NewTarget(_) | Expression::ImportMeta(_) if self.is_taped() => {
                let native = if matches!(expression, Expression::NewTarget(_)) { "new.target" } else { "import.meta" };
                self.replace(span, |this| this.out.put(this.taped("value", span.start, "", native)));
            }
            Expression::BooleanLiteral(_)
            | Expression::NullLiteral(_)
            | Expression::NumericLiteral(_)
            | Expression::BigIntLiteral(_)
            | Expression::StringLiteral(_)
            | Expression::RegExpLiteral(_)
            | Expression::ArrayExpression(_)
            | Expression::ObjectExpression(_)
            | Expression::FunctionExpression(_)
            | Expression::ArrowFunctionExpression(_)
            | Expression::ClassExpression(_) => self.literal(expression, name),

            Expression::BinaryExpression(binary) => self.binary(binary),
            Expression::UnaryExpression(unary) => self.unary(unary),
            Expression::LogicalExpression(logical) if logical.operator != LogicalOperator::Coalesce => {
                self.pass(Hooks::CONDITIONAL, "conditional", span, &logical.left);
                self.visit_expression(&logical.right);
            }
            Expression::ConditionalExpression(choice) => {
                self.condition(&choice.test);
                self.visit_expression(&choice.consequent);
                self.visit_expression(&choice.alternate);
            }
            Expression::AssignmentExpression(assignment) => self.assignment(assignment),
            Expression::UpdateExpression(update) => self.update(update),
            Expression::NewExpression(new) => self.construction(new),
            Expression::CallExpression(_) | Expression::ChainExpression(_) => self.chain(expression),
            _ if expression.is_member_expression() => self.chain(expression),
            Expression::TemplateLiteral(template) if self.wants(Hooks::TEMPLATE) => self.template(template),
            Expression::TemplateLiteral(template) => {
                for part in &template.expressions {
                    self.converted("text", "", part);
                }
            }
            Expression::TaggedTemplateExpression(tagged) if self.is_taped() => self.taped_tag(tagged),
            Expression::TaggedTemplateExpression(tagged) => {
                self.reference(&tagged.tag);
                self.visit_template_literal(&tagged.quasi);
            }
            Expression::AwaitExpression(wait) => {
                self.suspension(span, "await", Some(&wait.argument), Hooks::AWAIT_PRE | Hooks::AWAIT_POST)
            }
            Expression::YieldExpression(give) => {
                let keyword = if give.delegate { "yield*" } else { "yield" };
                self.suspension(span, keyword, give.argument.as_ref(), Hooks::YIELD_PRE | Hooks::YIELD_POST);
            }
            Expression::ImportExpression(import) => self.dynamic_import(import),
            _ => walk::walk_expression(self, expression),
        }
    }

    fn dynamic_import(&mut self, import: &ImportExpression) {
        let arguments = |this: &mut Self| {
            this.pass(Hooks::IMPORT_MODULE, "dynamicImport", import.span, &import.source);
            if let Some(options) = &import.options {
                this.visit_expression(options);
            }
        };
        self.as_written(
            import.span,
            import.span.start + self.text(import.span).find('(').unwrap_or(0) as u32,
            arguments,
        );
    }

    pub(super) fn condition(&mut self, test: &Expression) {
        self.pass(Hooks::CONDITIONAL, "conditional", test.span(), test);
    }

    pub(super) fn is_global(&self, variable: &IdentifierReference) -> bool {
        self.scoping.get_reference(variable.reference_id()).symbol_id().is_none()
    }

    /// The arguments `isGlobal` and `isScriptLocal`.
    pub(super) fn scope_flags(&self, variable: &IdentifierReference) -> String {
        let symbol = self.scoping.get_reference(variable.reference_id()).symbol_id();
        let is_implied = variable.name == "arguments"
            || self.is_common_js() && matches!(variable.name.as_str(), "require" | "module" | "exports");
        let is_script_local =
            symbol.is_some_and(|symbol| self.scoping.symbol_scope_id(symbol) == self.scoping.root_scope_id());
        format!("{},{is_script_local}", symbol.is_none() && !is_implied)
    }

    /// The text that reads a variable.
    pub(super) fn read(&mut self, variable: &IdentifierReference) -> String {
        if !self.wants(Hooks::READ) {
            return self.variable_value(variable);
        }
        let (iid, value) = (self.site(variable.span), self.variable_value(variable));
        format!(
            "{},{},{},{})",
            self.hook("read", iid),
            quote(variable.name.as_str()),
            value,
            self.scope_flags(variable)
        )
    }

    fn literal(&mut self, expression: &Expression, name: Option<&str>) {
        let span = expression.span();
        let is_function =
            matches!(expression, Expression::FunctionExpression(_) | Expression::ArrowFunctionExpression(_));
        // The runtime has to know a function to pass it to `functionEnter`.
        let is_reported = self.wants(if is_function { Hooks::LITERAL | Hooks::FUNCTION_ENTER } else { Hooks::LITERAL });
        let is_born = self.is_taped() && !is_primitive(expression) && !expression.is_identifier_reference();
        if !is_reported && !is_born {
            return self.inside_literal(expression, name);
        }
        let is_accessor =
            |member: &ObjectPropertyKind| member.as_property().is_some_and(|it| it.kind != PropertyKind::Init);
        let has_accessors =
            matches!(expression, Expression::ObjectExpression(object) if object.properties.iter().any(is_accessor));
        self.replace(span, |this| {
            if is_reported {
                let iid = this.site(span);
                this.out.put(this.hook(if is_function { "closure" } else { "literal" }, iid) + ",");
            }
            this.born(expression, name, naming(expression, name));
            if is_reported {
                this.out.put(format!(",{has_accessors})"));
            }
        });
    }

    /// `open` and `close` give a function its name.
    fn born(&mut self, literal: &Expression, name: Option<&str>, (open, close): (String, String)) {
        let (before, after) = self.around_birth(literal);
        self.out.put(before + &open);
        self.inside_literal(literal, name);
        self.out.copy_to(literal.span().end);
        self.out.put(close + after);
    }

    pub(super) fn inside_literal(&mut self, expression: &Expression, name: Option<&str>) {
        match expression {
            Expression::ParenthesizedExpression(inner) => self.inside_literal(&inner.expression, name),
            Expression::FunctionExpression(function) => self.function(function, function.span, name, Role::Function),
            Expression::ArrowFunctionExpression(arrow) => self.arrow(arrow, name),
            Expression::ClassExpression(class) => self.class(class, name),
            _ => walk::walk_expression(self, expression),
        }
    }

    pub(super) fn key(&mut self, key: &PropertyKey, is_computed: bool) {
        if let Some(key) = key.as_expression()
            && is_computed
        {
            self.converted("key", "", key);
        }
    }

    /// The value of a property or a field, which takes its key as its name.
    pub(super) fn member_value(
        &mut self,
        key: &PropertyKey,
        is_computed: bool,
        key_text: Option<String>,
        value: &Expression,
    ) {
        let name = match key {
            PropertyKey::PrivateIdentifier(private) => Some(format!("#{}", private.name)),
            PropertyKey::StaticIdentifier(name) => Some(name.name.to_string()),
            PropertyKey::StringLiteral(text) if !is_computed && !text.lone_surrogates => Some(text.value.to_string()),
            _ => None,
        };
        match name {
            None if value.is_anonymous_function_definition() => self.named_by(key_text, value),
            _ => self.named(value, name.as_deref()),
        }
    }

    /// A nameless function whose name is known only when it runs. `key` is the text that gives that name, if any does.
    fn named_by(&mut self, key: Option<String>, function: &Expression) {
        if !self.is_taped() {
            return self.inside_literal(function, None);
        }
        let naming = key.map(|key| (format!("{{[{key}]:"), format!("}}[{key}]"))).unwrap_or_default();
        self.replace(function.span(), |this| this.born(function, None, naming));
    }

    pub(super) fn property(&mut self, property: &ObjectProperty) {
        if let (true, Expression::FunctionExpression(method)) = (property.method, &property.value) {
            let words = if property.computed { "*[" } else { "*" };
            self.without_async(method.r#async, property.span.start, property.key.span().start, words);
        }
        let is_named_by_key = !property.method && property.value.is_anonymous_function_definition();
        let key_text = match property.key.as_expression() {
            Some(key) if self.is_taped() && property.computed && is_named_by_key => {
                let kept = self.temporary();
                self.out.copy_to(key.span().start);
                self.out.put(format!("{kept}="));
                Some(kept)
            }
            _ => (!property.computed).then(|| self.text(property.key.span()).to_owned()),
        };
        self.key(&property.key, property.computed);
        let is_prototype = !property.computed && property.key.is_specific_static_name("__proto__");
        match &property.value {
            Expression::FunctionExpression(method) if property.method || property.kind != PropertyKind::Init => {
                let role = if property.kind == PropertyKind::Set { Role::Setter } else { Role::Method };
                self.function(method, property.span, property.key.static_name().as_deref(), role);
            }
            Expression::Identifier(variable) if property.shorthand => {
                self.out.copy_to(property.span.start);
                // Only the computed form of `__proto__` makes a property, as the shorthand does.
                self.out.put(if is_prototype {
                    r#"["__proto__"]:"#.to_owned()
                } else {
                    quote(variable.name.as_str()) + ":"
                });
                self.visit_expression(&property.value);
            }
            value if is_prototype => self.visit_expression(value),
            value => self.member_value(&property.key, property.computed, key_text, value),
        }
    }

    /// `a + b + c` becomes one list, since generated code has chains that are too long to nest.
    fn binary(&mut self, whole: &BinaryExpression) {
        let is_strict = matches!(whole.operator, BinaryOperator::StrictEquality | BinaryOperator::StrictInequality);
        if !self.wants(Hooks::BINARIES) && (is_strict || !self.is_taped()) {
            return walk::walk_binary_expression(self, whole);
        }
        let (mut links, mut first) = (vec![whole], &whole.left);
        while let Expression::BinaryExpression(inner) = first {
            links.push(inner);
            first = &inner.left;
        }
        self.replace(whole.span, |this| {
            let (left, right) = (this.keep(first), this.temporary());
            for link in links.into_iter().rev() {
                let (iid, operator) = (this.site(link.span), link.operator.as_str());
                this.keep_in(&right, &link.right);
                let operands = [(left.as_str(), is_primitive(&link.left)), (&right, is_primitive(&link.right))];
                let native = this.binary_value(link.left.span().end, operator, operands);
                let operation = this.operation(iid, operator, &left, &right, &native, 0);
                let text = if link.span == whole.span { operation } else { format!("{left}={operation},") };
                this.out.put_for(link.left.span().end, text);
            }
        });
    }

    /// The text that reports a binary operation, which `native` carries out unless an analysis changes it.
    pub(super) fn operation(
        &self,
        iid: u32,
        operator: &str,
        left: &str,
        right: &str,
        native: &str,
        flags: u32,
    ) -> String {
        let operands = format!(r#""{operator}",{left},{right}"#);
        self.hooked([Hooks::BINARY_PRE, Hooks::BINARY], "binary", iid, &operands, native, flags)
    }

    /// `namePre(operands) ? nameChanged() : name(operands, native)`, less the hooks that nobody wants.
    pub(super) fn hooked(
        &self,
        [before, after]: [Hooks; 2],
        name: &str,
        iid: u32,
        operands: &str,
        native: &str,
        flags: u32,
    ) -> String {
        let plain = if self.wants(after) {
            format!("{},{operands},{native},{flags})", self.hook(name, iid))
        } else {
            format!("({native})")
        };
        if !self.wants(before) {
            return plain;
        }
        format!(
            "({},{operands},{flags})?{},{flags}):{plain})",
            self.hook(&format!("{name}Pre"), iid),
            self.hook(&format!("{name}Changed"), iid)
        )
    }

    fn unary(&mut self, unary: &UnaryExpression) {
        let operator = unary.operator.as_str();
        if unary.operator == UnaryOperator::Delete {
            return self.deletion(unary);
        }
        let operand = unary.argument.without_parentheses();
        let may_be_undeclared = unary.operator == UnaryOperator::Typeof
            && matches!(operand, Expression::Identifier(variable) if self.is_global(variable));
        let converts = unary.operator.is_arithmetic() || unary.operator.is_bitwise();
        let is_operation = self.is_taped() && (may_be_undeclared || converts && !is_primitive(&unary.argument));
        if !self.wants(Hooks::UNARIES) && !is_operation {
            return if may_be_undeclared {
                self.reference(&unary.argument)
            } else {
                self.visit_expression(&unary.argument)
            };
        }
        let iid = self.site(unary.span);
        self.replace(unary.span, |this| {
            let (operand, native) = match unary.argument.without_parentheses() {
                Expression::Identifier(variable) if may_be_undeclared => {
                    // A second read could run a getter again, so the runtime looks without reading.
                    let (operand, kind, name) =
                        (this.temporary(), this.temporary(), this.text(variable.span).to_owned());
                    this.out.put(format!(
                        "{kind}={},",
                        this.taped("value", unary.span.start, "", &format!("typeof {name}"))
                    ));
                    if this.wants(Hooks::UNARIES) {
                        this.out.put(format!("{operand}={RUNTIME}.peek({}),", quote(variable.name.as_str())));
                    }
                    (operand, kind)
                }
                _ => {
                    let operand = this.keep(&unary.argument);
                    let native =
                        this.unary_value(unary.span.start, operator, (&operand, is_primitive(&unary.argument)));
                    (operand, native)
                }
            };
            let operands = format!(r#""{operator}",{operand}"#);
            this.out.put_for(
                unary.span.start,
                this.hooked([Hooks::UNARY_PRE, Hooks::UNARY], "unary", iid, &operands, &native, 0),
            );
        });
    }

    /// Each part is still converted before the next is evaluated.
    fn template(&mut self, template: &TemplateLiteral) {
        let iid = self.site(template.span);
        self.replace(template.span, |this| {
            let parts = this.temporary();
            this.out.put(format!(
                "{},{parts}=[{}],",
                this.hook("template", iid),
                "0,".repeat(template.expressions.len())
            ));
            for (index, part) in template.expressions.iter().enumerate() {
                this.converted("text", &format!("{parts}[{index}]="), part);
            }
            this.out.copy_to(template.span.end);
            this.out.put(")");
        });
    }

    fn deletion(&mut self, deletion: &UnaryExpression) {
        let operand = deletion.argument.without_parentheses();
        let member = match operand {
            Expression::ChainExpression(chain) => chain.expression.as_member_expression(),
            Expression::Identifier(variable) if self.is_taped() => {
                let text =
                    self.taped("outcome", deletion.span.start, "", &format!("delete {}", self.text(variable.span)));
                return self.replace(deletion.span, |this| this.out.put(text));
            }
            _ => operand.as_member_expression(),
        };
        let is_wanted = |member: &&MemberExpression| {
            self.is_taped() || self.wants(Hooks::BINARIES | Hooks::GETS) && !member.object().is_super()
        };
        let Some(member) = member.filter(is_wanted) else { return self.reference(&deletion.argument) };
        let iid = self.site(deletion.span);
        self.replace(deletion.span, |this| {
            this.on_field(member, |this, field| {
                let native = this.field_removal(field);
                this.muted(member.object().is_super(), |this| {
                    this.operation(iid, "delete", &field.base, &field.key, &native, field.flags)
                })
            });
        });
    }

    fn suspension(&mut self, span: Span, keyword: &str, argument: Option<&Expression>, hooks: Hooks) {
        if !self.wants(hooks) && !self.is_taped() {
            if let Some(argument) = argument {
                self.visit_expression(argument);
            }
            return;
        }
        let (iid, name) = (self.site(span), keyword.trim_end_matches('*'));
        self.replace(span, |this| {
            let value = argument.map_or("void 0".to_owned(), |argument| this.keep(argument));
            let (open, close) = this.around_suspension(keyword);
            let (before, after) = (this.hook(&format!("{name}Pre"), iid), this.hook(&format!("{name}Post"), iid));
            let text = match this.wants(hooks) {
                true => format!("{after},{value},{open}{before},{value}){close})"),
                false => format!("{open}{value}{close}"),
            };
            this.out.put_for(span.start, text);
        });
    }
}

//! Fields, operators, calls and literals.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::{Rewriter, TAPE};
use crate::rewrite::RUNTIME;
use crate::rewrite::chains::{Field, FieldKind};

/// How many copies the runtime has of the function that finds a shadow.
const LOOKUPS: u32 = 251;

/// Whether its value is never an object, so that an operator runs no code on it.
pub(in crate::rewrite) fn is_primitive(expression: &Expression) -> bool {
    match expression.without_parentheses() {
        Expression::RegExpLiteral(_) => false,
        Expression::BinaryExpression(_)
        | Expression::UnaryExpression(_)
        | Expression::UpdateExpression(_)
        | Expression::TemplateLiteral(_) => true,
        other => other.is_literal(),
    }
}

impl Rewriter<'_> {
    pub(in crate::rewrite) fn field_value(&mut self, field: &Field) -> String {
        let Field { base, key, access, at, kind, .. } = field;
        match kind {
            _ if !self.is_taped() => access.clone(),
            FieldKind::Named(name) if name == "length" => self.taped("length", *at, &format!("{base},"), access),
            FieldKind::Named(name) => {
                let foreseen = format!("{}.{name}", self.shadow_of(field));
                self.compared("get", *at, &format!("{base},{key},"), &foreseen, access)
            }
            FieldKind::Computed => {
                let (operands, foreseen) = (format!("{base},{key},"), format!("{}[{key}]", self.shadow_of(field)));
                let element = self.compared("get", *at, &operands, &foreseen, access);
                format!(
                    r#"(typeof {key}=="number"&&typeof {base}=="object"?{element}:{})"#,
                    self.taped("item", *at, &operands, access)
                )
            }
            FieldKind::Super => self.taped("value", *at, "", access),
            // Only instrumented code can touch it, so a replay has it too.
            FieldKind::Private(name) => match self.holder_of_private_method(name) {
                Some(holder) => format!("{TAPE}.privately({holder},{access})"),
                None => access.clone(),
            },
        }
    }

    /// A load. One that is as foreseen only counts down, on the spot, where the engine knows the types.
    pub(super) fn compared(&mut self, name: &str, offset: u32, operands: &str, foreseen: &str, native: &str) -> String {
        let (left, right) = (self.temporary(), self.temporary());
        self.frame.temporaries -= 2;
        let otherwise = self.taped(name, offset, &format!("{operands}{left},"), &right);
        match self.is_replay() {
            true => format!("({left}={foreseen},{TAPE}.left-->0?{left}:{otherwise})"),
            // `0` equals `-0`.
            false => format!(
                "(({left}={foreseen})===({right}={native})&&({right}!==0||1/{left}===1/{right})&&\
                 {TAPE}.left-->0?{right}:{otherwise})"
            ),
        }
    }

    /// The text that gives the shadow of a field's object. The shadow of `this` is looked up once in a function.
    fn shadow_of(&mut self, field: &Field) -> String {
        let lookup = format!("{TAPE}.of{}({})", self.at(field.at) % LOOKUPS, field.base);
        if !field.is_of_this || !self.taping.context.has_this {
            return lookup;
        }
        self.frame.keeps_shadow = true;
        format!("({}??={lookup})", self.own_name("shadow"))
    }

    /// `value` is a temporary.
    pub(in crate::rewrite) fn field_store(&mut self, field: &Field, value: &str) -> String {
        let Field { base, key, access, at, kind, .. } = field;
        let native = format!("{access}={value}");
        match kind {
            _ if !self.is_taped() => native,
            FieldKind::Named(name) => {
                let (shadow, put) =
                    (self.shadow_of(field), self.taped("put", *at, &format!("{base},{key},{value}"), ""));
                let first = if self.is_replay() { format!("!{TAPE}.isMirrored&&") } else { native + "," };
                format!("({shadow}.{name}={value},{first}{TAPE}.left-->0?{value}:{put})")
            }
            FieldKind::Computed => self.taped("putItem", *at, &format!("{base},{key},{value},"), &native),
            FieldKind::Super => self.taped("assign", *at, &format!("{value},"), &native),
            FieldKind::Private(_) => native,
        }
    }

    pub(in crate::rewrite) fn field_removal(&self, Field { base, key, access, at, kind, .. }: &Field) -> String {
        let native = format!("delete {access}");
        match kind {
            FieldKind::Super => self.taped("outcome", *at, "", &native),
            _ => self.taped("remove", *at, &format!("{base},{key},"), &native),
        }
    }

    /// Each operand is a temporary, with whether it is known to be a primitive.
    pub(in crate::rewrite) fn binary_value(&self, offset: u32, operator: &str, operands: [(&str, bool); 2]) -> String {
        let [(left, _), (right, _)] = operands;
        let native = format!("{left} {operator} {right}");
        match operator {
            "===" | "!==" => native,
            "in" => self.taped("has", offset, &format!("{left},{right},"), &native),
            "instanceof" => self.taped("isInstance", offset, &format!("{left},{right},"), &native),
            // Engines round a power differently.
            "**" => self.taped("value", offset, "", &native),
            "==" | "!=" => self.unless_plain(offset, &format!("areAlike({left},{right})"), &operands, native),
            _ => self.unless_plain(offset, &format!("arePlain({left},{right})"), &operands, native),
        }
    }

    pub(in crate::rewrite) fn unary_value(&self, offset: u32, operator: &str, operand: (&str, bool)) -> String {
        let native = format!("{operator} {}", operand.0);
        match operator {
            "+" | "-" | "~" => self.unless_plain(offset, &format!("arePlain({})", operand.0), &[operand], native),
            _ => native,
        }
    }

    /// An operation only if `test` finds that an operand has to be converted.
    fn unless_plain(&self, offset: u32, test: &str, operands: &[(&str, bool)], native: String) -> String {
        let unknown = operands.iter().filter(|(_, is_primitive)| !is_primitive);
        let numbers: Vec<String> = unknown.map(|(operand, _)| format!(r#"typeof {operand}=="number""#)).collect();
        if !self.is_taped() || numbers.is_empty() {
            return native;
        }
        format!("({}||{TAPE}.{test}?{native}:{})", numbers.join("&&"), self.taped("outcome", offset, "", &native))
    }

    /// What comes before `++` or `--` on a temporary.
    pub(in crate::rewrite) fn made_numeric(&self, offset: u32, operand: &str) -> String {
        if !self.is_taped() {
            return String::new();
        }
        format!(r#"typeof {operand}=="number"||({operand}={}{operand})),"#, self.operation_start("numeric", offset))
    }

    /// Writes `expression`, turned into a string or a key as the language would do next.
    pub(in crate::rewrite) fn converted(&mut self, conversion: &str, before: &str, expression: &Expression) {
        match self.is_taped() {
            true => self.wrap(&(self.operation_start(conversion, expression.span().start) + before), expression, ")"),
            false if before.is_empty() => self.visit_expression(expression),
            false => self.wrap(before, expression, ""),
        }
    }

    /// A call that is direct where it can be. `receiver` is `None` for `new`.
    pub(in crate::rewrite) fn call_value(
        &self,
        offset: u32,
        callee: &Expression,
        [function, list]: [&str; 2],
        receiver: Option<&str>,
        native: String,
    ) -> String {
        if !self.is_taped() {
            return native;
        }
        let test =
            receiver.map_or(format!("constructs({function})"), |receiver| format!("calls({function},{receiver})"));
        let operands = format!("{function},{},{list},", receiver.unwrap_or("void 0"));
        let name = callee.as_member_expression().and_then(MemberExpression::static_property_name);
        let relayed = match receiver {
            Some(target) if matches!(name, Some("call" | "apply")) => format!(
                "{TAPE}.relays({function},{target},{list})?{RUNTIME}.apply({target},{list}[0],{}{function},{list})):",
                self.operation_start("relayed", offset)
            ),
            _ => String::new(),
        };
        format!("({relayed}{TAPE}.{test}?{native}:{})", self.taped("result", offset, &operands, &native))
    }

    /// Writes a call or a template that has to stay as it is written. `callee` ends at `arguments`, and `write` writes
    /// from there.
    pub(in crate::rewrite) fn outside_call(
        &mut self,
        span: Span,
        callee: &str,
        arguments: u32,
        write: impl FnOnce(&mut Self),
    ) {
        self.out.put(self.operation_start("outcome", span.start));
        self.out.skip_to(arguments);
        self.out.put_for(span.start, if self.is_replay() { format!("{TAPE}.ignore") } else { callee.to_owned() });
        write(self);
        self.out.copy_to(span.end);
        self.out.put(")");
    }

    pub(in crate::rewrite) fn taped_tag(&mut self, tagged: &TaggedTemplateExpression) {
        self.replace(tagged.span, |this| {
            let tag = match tagged.tag.without_parentheses() {
                Expression::Identifier(variable) => this.text(variable.span).to_owned(),
                tag => match tag.as_member_expression() {
                    Some(member) => this.field(member).access,
                    None => this.keep(tag),
                },
            };
            this.outside_call(tagged.span, &tag, tagged.quasi.span.start, |this| {
                this.visit_template_literal(&tagged.quasi)
            });
        });
    }

    /// What goes before and after a literal that makes an object.
    pub(in crate::rewrite) fn around_birth(&mut self, literal: &Expression) -> (String, &'static str) {
        let method = |member: &ObjectPropertyKind| match member {
            ObjectPropertyKind::ObjectProperty(property) if property.method || property.kind != PropertyKind::Init => {
                Some(property.value.span().start)
            }
            _ => None,
        };
        let (maker, functions, end) = match literal.without_parentheses() {
            _ if !self.is_taped() => return Default::default(),
            Expression::ArrayExpression(_) => ("array", Vec::new(), ")"),
            Expression::RegExpLiteral(_) => ("regExp", Vec::new(), ")"),
            Expression::ObjectExpression(object) => {
                let methods: Vec<u32> = object.properties.iter().filter_map(method).collect();
                (if methods.is_empty() { "object" } else { "holder" }, methods, ")")
            }
            Expression::FunctionExpression(function) => (
                "closure",
                vec![function.span.start],
                if function.r#async || function.generator { ",true)" } else { ")" },
            ),
            Expression::ArrowFunctionExpression(arrow) => {
                ("closure", vec![arrow.span.start], if arrow.r#async { ",true)" } else { ")" })
            }
            _ => return Default::default(),
        };
        if functions.is_empty() {
            return (format!("{TAPE}.{maker}("), end);
        }
        let slot = self.slot();
        self.taping.selves.extend(functions.into_iter().map(|start| (start, slot.clone())));
        (format!("{slot}={TAPE}.{maker}("), end)
    }
}

//! Assignments, updates and declarations.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::chains::Field;
use super::expressions::OP_ASSIGN;
use super::tape::is_primitive;
use super::{RUNTIME, Rewriter, naming};
use crate::Hooks;
use crate::sites::{Detail, Kind, quote, range};

/// What is assigned to, with all its parts evaluated.
enum Target<'t, 'a> {
    Variable(&'t IdentifierReference<'a>),
    Field(Field),
}

/// The name that a nameless function gets when it is assigned to `target`.
pub(super) fn name_of<'t>(target: &'t AssignmentTarget) -> Option<&'t str> {
    if let AssignmentTarget::AssignmentTargetIdentifier(variable) = target {
        Some(variable.name.as_str())
    } else {
        None
    }
}

impl Rewriter<'_> {
    /// Whether assigning to `target` is spelled out, and if so, whether that is without events.
    fn spelling(&self, target: &SimpleAssignmentTarget, is_compound: bool) -> Option<bool> {
        let is_local = match target {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(variable) => !self.is_volatile(variable),
            _ => false,
        };
        let is_watched = self.is_watched(target, is_compound);
        (is_watched || self.is_taped() && (is_compound || !is_local)).then_some(!is_watched)
    }

    /// Whether assigning to `target` has events. `is_compound` means that it is read and operated on first.
    fn is_watched(&self, target: &SimpleAssignmentTarget, is_compound: bool) -> bool {
        let (write, read) = match target.as_member_expression() {
            Some(member) if member.object().is_super() => return false,
            Some(_) => (Hooks::PUTS, Hooks::GETS),
            // Under `with`, looking the name up twice may find two different things.
            None if is_compound && self.withs > 0 => return false,
            None => (Hooks::WRITE, Hooks::READ),
        };
        self.wants(if is_compound { write | read | Hooks::BINARIES } else { write })
    }

    fn target<'t, 'a>(
        &mut self,
        span: Span,
        target: &'t SimpleAssignmentTarget<'a>,
        flags: u32,
    ) -> Option<(u32, Target<'t, 'a>)> {
        let iid = self.site_of(span, Kind::Other, Detail::Member(range(self.request.origin, target.span())));
        if let SimpleAssignmentTarget::AssignmentTargetIdentifier(variable) = target {
            return Some((iid, Target::Variable(variable)));
        }
        let mut field = self.field(target.as_member_expression()?);
        field.flags |= flags;
        Some((iid, Target::Field(field)))
    }

    /// Writes `temporary = target,` and gives the temporary.
    fn load(&mut self, iid: u32, target: &Target) -> String {
        let (at, text) = match target {
            Target::Variable(variable) => (variable.span.start, self.read(variable)),
            Target::Field(field) => (field.at, self.get(iid + 2, field)),
        };
        let temporary = self.temporary();
        self.out.put_for(at, format!("{temporary}={text},"));
        temporary
    }

    /// The text that assigns the temporary `value`.
    fn store(&mut self, iid: u32, target: &Target, value: &str) -> String {
        match target {
            Target::Variable(variable) if !self.wants(Hooks::WRITE) => self.variable_store(variable, value),
            Target::Variable(variable) => {
                let (start, end) = (self.write_start(iid, &variable.name), self.write_end(variable));
                format!("({value}={start}{value}{end},{})", self.variable_store(variable, value))
            }
            Target::Field(field @ Field { base, key, flags, .. }) => {
                let (hooks, native) = ([Hooks::PUT_FIELD_PRE, Hooks::PUT_FIELD], self.field_store(field, value));
                self.hooked(hooks, "putField", iid, &format!("{base},{key},{value}"), &native, *flags)
            }
        }
    }

    fn write_start(&self, iid: u32, name: &str) -> String {
        format!("{},{},", self.hook("write", iid), quote(name))
    }

    fn write_end(&self, variable: &IdentifierReference) -> String {
        let is_plain = !self.is_global(variable) && self.withs == 0;
        let old = if self.is_replay() && self.is_volatile(variable) {
            self.foreseen(&variable.name)
        } else if is_plain {
            self.text(variable.span).to_owned()
        } else {
            format!("{RUNTIME}.peek({})", quote(variable.name.as_str()))
        };
        format!(",{old},{})", self.scope_flags(variable))
    }

    /// Like [`Self::wrap`], for an expression that has to keep the name that it would have got.
    fn wrap_named(&mut self, before: &str, value: &Expression, name: Option<&str>, after: &str) {
        let (open, close) = naming(value, name);
        self.out.copy_to(value.span().start);
        self.out.put(format!("({before}{open}("));
        self.named_operand(value, name);
        self.out.put(format!("){close}{after})"));
    }

    pub(super) fn assignment(&mut self, assignment: &AssignmentExpression) {
        let AssignmentExpression { span, operator, ref left, ref right, .. } = *assignment;
        // `(x) = function () {}` names nothing.
        let name = if (operator.is_assign() || operator.is_logical()) && left.span().start == span.start {
            name_of(left)
        } else {
            None
        };
        if self.taped_destructuring(assignment) {
            return;
        }
        let simple = left.as_simple_assignment_target();
        let Some((simple, is_muted)) =
            simple.zip(simple.and_then(|simple| self.spelling(simple, !operator.is_assign())))
        else {
            self.visit_assignment_target(left);
            return self.named(right, name);
        };
        let mut place = span;
        if let (SimpleAssignmentTarget::AssignmentTargetIdentifier(variable), true) = (simple, operator.is_assign()) {
            place = right.span();
            if !self.is_volatile(variable) {
                let iid = self.site(place);
                return self.wrap_named(&self.write_start(iid, &variable.name), right, name, &self.write_end(variable));
            }
        }
        self.replace(span, |this| {
            let Some((iid, target)) = this.target(place, simple, if operator.is_assign() { 0 } else { OP_ASSIGN })
            else {
                return;
            };
            let old = (!operator.is_assign()).then(|| this.muted(is_muted, |this| this.load(iid, &target)));
            let symbol = operator.as_str().trim_end_matches('=');
            let value = this.temporary();
            if let Some(old) = &old
                && operator.is_logical()
            {
                this.out.put(format!("{old}{symbol}("));
            }
            this.out.skip_to(right.span().start);
            this.wrap_named(&format!("{value}=(0,"), right, name, ")");
            this.out.put(",");
            if let Some(old) = &old
                && !operator.is_logical()
            {
                let native = this.binary_value(left.span().end, symbol, [(old, false), (&value, is_primitive(right))]);
                let operation =
                    this.muted(is_muted, |this| this.operation(iid, symbol, old, &value, &native, OP_ASSIGN));
                this.out.put_for(left.span().end, format!("{value}={operation},"));
            }
            let store = this.muted(is_muted, |this| this.store(iid, &target, &value))
                + if operator.is_logical() { ")" } else { "" };
            let equals = this.text(Span::new(left.span().end, right.span().start)).find('=').unwrap_or(0);
            this.out.put_for(left.span().end + equals as u32, store);
        });
    }

    pub(super) fn update(&mut self, update: &UpdateExpression) {
        let Some(is_muted) = self.spelling(&update.argument, true) else {
            return self.visit_simple_assignment_target(&update.argument);
        };
        self.replace(update.span, |this| {
            let Some((iid, target)) = this.target(update.span, &update.argument, OP_ASSIGN) else { return };
            this.muted(is_muted, |this| {
                let (new, old, operator) = (this.load(iid, &target), this.temporary(), update.operator.as_str());
                // The native operator converts the old value just once, and knows a bigint from a number.
                let one = format!(r#"typeof {old}=="bigint"?1n:1"#);
                let operation = this.operation(iid, &operator[..1], &old, &one, &new, OP_ASSIGN);
                let (numeric, store) = (this.made_numeric(update.span.start, &new), this.store(iid, &target, &new));
                let result = if update.prefix { String::new() } else { format!(",{old}") };
                this.out.put_for(
                    update.span.start,
                    format!("{numeric}{old}={new}{operator},{new}={operation},{store}{result}"),
                );
            });
        });
    }

    pub(super) fn declarator(&mut self, declarator: &VariableDeclarator) {
        self.visit_binding_pattern(&declarator.id);
        let Some(value) = &declarator.init else { return };
        let name = declarator.id.get_identifier_name();
        if !self.wants(Hooks::WRITE | Hooks::END_EXPRESSION) {
            return self.assigned(&declarator.id, value, name.as_deref());
        }
        let iid = self.site(value.span());
        let whole = self.hook("endExpression", iid) + ",";
        let end = |this: &Self, variable: &BindingIdentifier| {
            format!(
                ",void 0,false,{})",
                this.scoping.symbol_scope_id(variable.symbol_id()) == this.scoping.root_scope_id()
            )
        };
        if let BindingPattern::BindingIdentifier(variable) = &declarator.id {
            let (before, after) = (whole + &self.write_start(iid, &variable.name), end(self, variable) + ")");
            return self.wrap_named(&before, value, name.as_deref(), &after);
        }
        // A pattern does its own assigning, so its writes are reported afterwards, by a further declarator.
        self.assigned(&declarator.id, value, None);
        self.out.copy_to(declarator.span.end);
        let variables = if self.withs == 0 { declarator.id.get_binding_identifiers() } else { Vec::new() };
        let writes: Vec<String> = variables
            .into_iter()
            .map(|variable| self.write_start(iid, &variable.name) + self.text(variable.span) + &end(self, variable))
            .collect();
        self.out.put(format!(",{{}}={whole}[{}])", writes.join(",")));
    }
}

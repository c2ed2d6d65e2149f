//! Property reads and calls. A chain such as `a.b?.c(d)` becomes one list of assignments to temporaries.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::expressions::{COMPUTED, METHOD_CALL};
use super::{RUNTIME, Rewriter};
use crate::Hooks;
use crate::sites::{Detail, Kind, quote, range};

/// Bits of the last argument of the hooks for calls.
const CONSTRUCTOR: u32 = 1;
const METHOD: u32 = 2;

/// With any of these hooks, the runtime makes each call, since V8 would quote a rewritten callee in its error message.
const SPELLED_OUT: Hooks = Hooks::CALLS.union(Hooks::READ);

/// A member expression whose object and key are in temporaries.
pub(super) struct Field {
    pub base: String,
    /// The key as the hooks get it.
    pub key: String,
    /// The member expression itself.
    pub access: String,
    pub flags: u32,
    /// Where an error in it is shown.
    pub at: u32,
    pub kind: FieldKind,
    pub is_of_this: bool,
}

#[derive(PartialEq, Eq)]
pub(super) enum FieldKind {
    Named(String),
    Computed,
    Private(String),
    Super,
}

/// The temporaries of a chain, and how many of its optional links are still open.
struct Chain {
    value: String,
    receiver: String,
    open: usize,
    /// The value of a chain that such a link ends.
    skipped: &'static str,
}

#[derive(Clone, Copy)]
enum Link<'t, 'a> {
    Member(&'t MemberExpression<'a>),
    Call(&'t CallExpression<'a>),
}

impl<'t, 'a> Link<'t, 'a> {
    fn of(expression: &'t Expression<'a>) -> Option<Link<'t, 'a>> {
        match expression {
            Expression::CallExpression(call) => Some(Link::Call(call)),
            Expression::ChainExpression(chain) => match &chain.expression {
                ChainElement::CallExpression(call) => Some(Link::Call(call)),
                element => element.as_member_expression().map(Link::Member),
            },
            _ => expression.as_member_expression().map(Link::Member),
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn chain(&mut self, expression: &Expression) {
        let Some(link) = Link::of(expression) else { return };
        let is_wanted = match link {
            Link::Member(_) if !matches!(expression, Expression::ChainExpression(_)) => self.wants(Hooks::GETS),
            _ => self.wants(Hooks::GETS | SPELLED_OUT),
        };
        if self.is_taped() && self.stays(link) {
            return self.taped_as_written(link);
        }
        if !is_wanted && !self.is_taped() || self.stays(link) {
            return self.native(link);
        }
        self.replace(expression.span(), |this| {
            let mut chain = Chain { value: this.temporary(), receiver: this.temporary(), open: 0, skipped: "void 0" };
            this.link(link, &mut chain, None);
            this.out.put(chain.value + &")".repeat(chain.open));
        });
    }

    /// Whether the link means what it does only as it is written.
    fn stays(&self, link: Link) -> bool {
        match link {
            Link::Member(member) => member.object().is_super(),
            Link::Call(call) => match call.callee.without_parentheses() {
                Expression::Super(_) => true,
                Expression::Identifier(callee) => self.withs > 0 || callee.name == "eval" && !call.optional,
                _ => false,
            },
        }
    }

    fn taped_as_written(&mut self, link: Link) {
        match link {
            Link::Member(member) => self.replace(member.span(), |this| {
                let field = this.field(member);
                let value = this.field_value(&field);
                this.out.put_for(field.at, value);
            }),
            Link::Call(call) if call.callee.is_super() => self.taped_super_call(call),
            Link::Call(call) => self.as_written(call.span, call.callee.span().end, |this| {
                this.arguments(call.span, &call.arguments, this.evaluator(&call.callee, true));
            }),
        }
    }

    /// Writes a call whose callee, which ends at `arguments`, must stay as it is.
    pub(super) fn as_written(&mut self, span: Span, arguments: u32, write: impl FnOnce(&mut Self)) {
        if !self.is_taped() {
            return write(self);
        }
        let callee = self.text(Span::new(span.start, arguments)).to_owned();
        self.replace(span, |this| this.outside_call(span, &callee, arguments, write));
    }

    /// Leaves the link as it is, and rewrites what is inside it.
    fn native(&mut self, link: Link) {
        match link {
            Link::Member(member) => {
                self.inner(member.object());
                if let MemberExpression::ComputedMemberExpression(member) = member {
                    self.visit_expression(&member.expression);
                }
                self.out.copy_to(key_start(member));
            }
            Link::Call(call) => {
                match call.callee.without_parentheses() {
                    Expression::Identifier(_) if !self.stays(link) => self.visit_expression(&call.callee),
                    callee if Link::of(callee).is_some_and(|callee| matches!(callee, Link::Call(_))) => {
                        self.inner(&call.callee)
                    }
                    _ => self.reference(&call.callee),
                }
                let evaluator = self.evaluator(&call.callee, self.stays(link));
                self.arguments(call.span, &call.arguments, evaluator);
            }
        }
    }

    /// What a link that stays is applied to. Parentheses around it would end an optional chain.
    fn inner(&mut self, expression: &Expression) {
        match Link::of(expression) {
            Some(link) if is_within_optional_chain(expression) => self.native(link),
            _ => self.visit_expression(expression),
        }
    }

    /// Rewrites a callee, a tag, or the operand of `delete` or `typeof`, which has to stay a reference.
    pub(super) fn reference(&mut self, expression: &Expression) {
        match expression.without_parentheses() {
            Expression::Identifier(_) | Expression::Super(_) => self.out.copy_to(expression.span().start),
            inner => match Link::of(inner).filter(|link| matches!(link, Link::Member(_))) {
                Some(link) => self.native(link),
                None => self.visit_expression(expression),
            },
        }
    }

    /// Writes the assignments that leave the link's value in the chain. `call` is the site of the call of it, if any.
    fn link(&mut self, link: Link, chain: &mut Chain, call: Option<u32>) {
        match link {
            Link::Member(member) => {
                self.evaluate(member.object(), chain);
                self.skip_if_nullish(member.optional(), chain);
                self.out.put(format!("{}={},", chain.receiver, chain.value));
                let mut field = self.field_of(chain.receiver.clone(), member);
                field.flags |= if call.is_some() { METHOD_CALL } else { 0 };
                let iid = call.map_or_else(|| self.site(member.span()), |call| call + 2);
                let value = self.get(iid, &field);
                self.out.put_for(field.at, format!("{}={value},", chain.value));
            }
            Link::Call(call) => self.call(call, chain),
        }
    }

    fn evaluate(&mut self, expression: &Expression, chain: &mut Chain) {
        match Link::of(expression)
            .filter(|&link| !self.stays(link) && !matches!(expression, Expression::ChainExpression(_)))
        {
            Some(link) => self.link(link, chain, None),
            None => self.keep_in(&chain.value, expression),
        }
    }

    fn skip_if_nullish(&mut self, is_optional: bool, chain: &mut Chain) {
        if is_optional {
            let Chain { value, skipped, .. } = chain;
            self.out.put(format!("{value}===null||{value}===void 0?{value}={skipped}:("));
            chain.open += 1;
        }
    }

    pub(super) fn field(&mut self, member: &MemberExpression) -> Field {
        let base = if member.object().is_super() { "super".to_owned() } else { self.keep(member.object()) };
        self.field_of(base, member)
    }

    /// Writes the text that `operate` gives, or `true` if an optional link before the field ends the chain.
    pub(super) fn on_field(&mut self, member: &MemberExpression, operate: impl FnOnce(&mut Self, &Field) -> String) {
        let mut chain = Chain { value: self.temporary(), receiver: self.temporary(), open: 0, skipped: "true" };
        let field = if member.optional() || is_within_optional_chain(member.object()) {
            self.evaluate(member.object(), &mut chain);
            self.skip_if_nullish(member.optional(), &mut chain);
            self.field_of(chain.value, member)
        } else {
            self.field(member)
        };
        let text = operate(self, &field);
        self.out.put_for(field.at, text + &")".repeat(chain.open));
    }

    fn field_of(&mut self, base: String, member: &MemberExpression) -> Field {
        let (key, access, kind) = match member {
            MemberExpression::ComputedMemberExpression(member) => {
                let key = self.keep(&member.expression);
                (key.clone(), format!("{base}[{key}]"), FieldKind::Computed)
            }
            MemberExpression::StaticMemberExpression(member) => {
                let name = member.property.name.to_string();
                (quote(&name), format!("{base}.{name}"), FieldKind::Named(name))
            }
            MemberExpression::PrivateFieldExpression(member) => {
                let name = member.field.name.to_string();
                (quote(&format!("#{name}")), format!("{base}.#{name}"), FieldKind::Private(name))
            }
        };
        let flags = if kind == FieldKind::Computed { COMPUTED } else { 0 };
        let kind = if member.object().is_super() { FieldKind::Super } else { kind };
        Field {
            base,
            key,
            access,
            flags,
            at: key_start(member),
            kind,
            is_of_this: matches!(member.object(), Expression::ThisExpression(_)),
        }
    }

    /// The text that reads a field.
    pub(super) fn get(&mut self, iid: u32, field: &Field) -> String {
        let operands = format!("{},{}", field.base, field.key);
        let value = self.field_value(field);
        self.hooked([Hooks::GET_FIELD_PRE, Hooks::GET_FIELD], "getField", iid, &operands, &value, field.flags)
    }

    fn call(&mut self, call: &CallExpression, chain: &mut Chain) {
        let callee = call.callee.without_parentheses();
        let member = if let Some(Link::Member(member)) = Link::of(callee) { Some(member) } else { None };
        let detail = member.map_or(Detail::None, |member| Detail::Member(range(self.request.origin, member.span())));
        let iid = self.site_of(call.span, Kind::Call, detail);
        match member {
            None => self.evaluate(&call.callee, chain),
            Some(member) if member.object().is_super() => {
                self.keep_in(&chain.value, callee);
                self.out.put(format!("{}=this,", chain.receiver));
            }
            // In `(a?.b)()`, a missing `a` skips no further than the parenthesis.
            Some(member) if matches!(callee, Expression::ChainExpression(_)) => {
                let outer = std::mem::take(&mut chain.open);
                self.out.put("(");
                self.link(Link::Member(member), chain, Some(iid));
                self.out.put(format!("0{}),", ")".repeat(std::mem::replace(&mut chain.open, outer))));
            }
            Some(member) => self.link(Link::Member(member), chain, Some(iid)),
        }
        self.skip_if_nullish(call.optional, chain);
        let (receiver, flags) = if member.is_some() { (chain.receiver.as_str(), METHOD) } else { ("void 0", 0) };
        let invocation =
            self.invocation(iid, call.span, &call.callee, &call.arguments, [&chain.value, receiver], flags);
        self.out.put_for(member.map_or(call.span.start, key_start), format!("{}={invocation},", chain.value));
    }

    pub(super) fn construction(&mut self, new: &NewExpression) {
        if !self.wants(Hooks::GETS | SPELLED_OUT) && !self.is_taped() {
            self.visit_expression(&new.callee);
            return self.arguments(new.span, &new.arguments, self.evaluator(&new.callee, false));
        }
        let iid = self.site_of(new.span, Kind::Call, Detail::None);
        self.replace(new.span, |this| {
            let callee = this.keep(&new.callee);
            let invocation =
                this.invocation(iid, new.span, &new.callee, &new.arguments, [&callee, "void 0"], CONSTRUCTOR);
            this.out.put_for(new.span.start, invocation);
        });
    }

    /// Writes the arguments into an array, and gives the text that makes the call.
    fn invocation(
        &mut self,
        iid: u32,
        span: Span,
        callee: &Expression,
        arguments: &[Argument],
        [function, receiver]: [&str; 2],
        flags: u32,
    ) -> String {
        let taken = self.frame.temporaries;
        let list = self.temporary();
        self.out.put(format!("{list}=["));
        if let (Some(first), Some(last)) = (arguments.first(), arguments.last()) {
            self.out.skip_to(first.span().start);
            self.arguments(span, arguments, self.evaluator(callee, false));
            self.out.copy_to(last.span().end);
        }
        self.out.put("],");
        self.frame.temporaries = taken;

        let text = self.quoted(callee.span());
        let native = match flags {
            CONSTRUCTOR => format!("{RUNTIME}.construct({RUNTIME}.constructible({function},{text}),{list})"),
            _ => format!("{RUNTIME}.apply({RUNTIME}.callable({function},{text}),{receiver},{list})"),
        };
        // The text that a recording evaluates is instrumented, and a replay cannot compare its own with that.
        let compared = if self.evaluator(callee, false).is_some() { "[]" } else { &list };
        let native = self.call_value(
            span.end - 1,
            callee,
            [function, compared],
            (flags != CONSTRUCTOR).then_some(receiver),
            native,
        );
        self.hooked(
            [Hooks::INVOKE_FUN_PRE, Hooks::INVOKE_FUN],
            "invokeFun",
            iid,
            &format!("{function},{receiver},{list}"),
            &native,
            flags,
        )
    }

    /// The part of the runtime that instruments the text given to this callee, if it is `eval` or `Function`.
    fn evaluator(&self, callee: &Expression, is_direct: bool) -> Option<(&'static str, &'static str)> {
        let last = match callee.without_parentheses() {
            Expression::SequenceExpression(sequence) => sequence.expressions.last()?,
            callee => callee,
        };
        match last {
            Expression::Identifier(variable) if self.is_global(variable) && self.withs == 0 => {
                match variable.name.as_str() {
                    "eval" => Some((if is_direct { "directEval" } else { "indirectEval" }, "eval")),
                    "Function" => Some(("functionText", "Function")),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn arguments(&mut self, span: Span, arguments: &[Argument], evaluator: Option<(&str, &str)>) {
        match (evaluator, arguments) {
            (Some((name, "Function")), [first, ..]) => {
                let iid = self.site(span);
                self.out.copy_to(first.span().start);
                self.out.put(format!("...{},Function,[", self.hook(name, iid)));
                for argument in arguments.iter() {
                    self.visit_argument(argument);
                }
                self.out.copy_to(arguments[arguments.len() - 1].span().end);
                self.out.put("])");
            }
            // A spread here would make a direct `eval` indirect.
            (Some((name, _)), [first, rest @ ..]) if let Some(text) = first.as_expression() => {
                let iid = self.site(span);
                self.wrap(&(self.hook(name, iid) + ",eval,"), text, ")");
                for argument in rest.iter() {
                    self.visit_argument(argument);
                }
            }
            _ => {
                for argument in arguments.iter() {
                    self.visit_argument(argument);
                }
            }
        }
    }
}

/// Where V8 shows an error in a member expression.
fn key_start(member: &MemberExpression) -> u32 {
    match member {
        MemberExpression::StaticMemberExpression(member) => member.property.span.start,
        MemberExpression::PrivateFieldExpression(member) => member.field.span.start,
        MemberExpression::ComputedMemberExpression(member) => member.object.span().end,
    }
}

fn is_within_optional_chain(mut expression: &Expression) -> bool {
    loop {
        expression = match expression {
            Expression::CallExpression(call) if call.optional => return true,
            Expression::CallExpression(call) => &call.callee,
            _ => match expression.as_member_expression() {
                Some(member) if member.optional() => return true,
                Some(member) => member.object(),
                None => return false,
            },
        };
    }
}

//! A comparison or a test that comes out the same way each time, since it asks the wrong question.

use pellucid_ir::{BinaryOp, Constant, Location, Name, Op, Site, UnaryOp};

use super::rule;
use crate::stats::Coverage;
use crate::types::Types;
use crate::uses::User;
use crate::{Consumers, Context, Finding, Rule, Severity, spelling};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("constant-condition") };

/// What `typeof` can give. Internet Explorer had the last two.
const TYPE_NAMES: [&str; 10] =
    ["undefined", "boolean", "number", "bigint", "string", "symbol", "function", "object", "unknown", "date"];

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    use BinaryOp::*;
    context.at_each_site(|site| match *context.op(site) {
        Op::Binary(operator @ (Equal | NotEqual | StrictEqual | StrictNotEqual), left, right) => {
            let is_strict = matches!(operator, StrictEqual | StrictNotEqual);
            let finding = [(left, right), (right, left)].into_iter().find_map(|(subject, other)| {
                let (subject, other) = (site.function.at(subject), site.function.at(other));
                Comparison { context, site, subject, other, is_strict }.check()
            });
            Some(finding.or_else(|| check_settled(context, site))?.caused_by(site))
        }
        Op::Binary(operator @ (Less | LessOrEqual | Greater | GreaterOrEqual), left, right) => {
            check_bound(context, site, operator, site.function.at(left), site.function.at(right))
        }
        Op::Binary(InstanceOf, object, _) | Op::Has { key: pellucid_ir::Key::Computed(object), .. } => {
            check_negated(context, site, site.function.at(object))
        }
        Op::Closure(_) => check_function(context, site),
        Op::Call(_) => check_array(context, site),
        _ => None,
    })
}

struct Comparison<'a> {
    context: &'a Context<'a>,
    site: Site,
    subject: Site,
    other: Site,
    is_strict: bool,
}

impl Comparison<'_> {
    fn check(&self) -> Option<Finding> {
        let context = self.context;
        if context.constant(self.subject).is_some() {
            return None;
        }
        let by_constant = match context.constant(self.other) {
            Some(Constant::String(text)) => {
                let text = text.as_str();
                self.check_type_name(text).or_else(|| self.check_text(text)).or_else(|| self.check_tag(text))
            }
            Some(Constant::Number(number)) if number.is_nan() => Some(self.finding("nothing equals NaN")),
            Some(Constant::Undefined | Constant::Null) => return self.check_missing(),
            _ => self.check_literal(),
        };
        by_constant.or_else(|| self.check_types())
    }

    fn finding(&self, reason: &str) -> Finding {
        let message = format!("these are never equal: {reason}");
        Finding::new(&RULE, Severity::Warning, self.context.head_of(self.site), message)
    }

    fn source(&self) -> &Op {
        self.context.op(self.context.source(self.subject))
    }

    /// As in `typeof list === 'array'`.
    fn check_type_name(&self, text: &str) -> Option<Finding> {
        let Op::Unary(UnaryOp::TypeOf, _) = self.source() else { return None };
        let meant = spelling::nearest(text, TYPE_NAMES[..8].iter().copied());
        (!TYPE_NAMES.contains(&text))
            .then(|| self.finding(&format!("`typeof` never gives \"{text}\"")).suggesting(meant))
    }

    /// As in `typeof tags !== undefined`. Any other value may be tested for out of caution.
    fn check_missing(&self) -> Option<Finding> {
        let Op::Unary(UnaryOp::TypeOf, _) = self.source() else { return None };
        Some(self.finding("`typeof` always gives a string"))
    }

    /// As in `list === []`.
    fn check_literal(&self) -> Option<Finding> {
        let context = self.context;
        let is_literal = matches!(context.op(self.other), Op::NewObject | Op::NewArray(_));
        let is_inside =
            context.program.location(self.site).span.contains_inclusive(context.program.location(self.other).span);
        (is_literal && is_inside && self.is_strict).then(|| self.finding("a literal makes a new object each time"))
    }

    /// As in `line.charAt(0) === '//'` and `name.toLowerCase() === 'GET'`.
    fn check_text(&self, text: &str) -> Option<Finding> {
        let (context, call) = (self.context, self.context.source(self.subject));
        let method = context.method_name(call)?;
        let number = |position| context.constant_number(context.argument(call, position)?);
        let longest = match method {
            "toLowerCase" if text != text.to_lowercase() => return Some(self.finding("one is in lower case")),
            "toUpperCase" if text != text.to_uppercase() => return Some(self.finding("one is in upper case")),
            "charAt" => 1.0,
            "slice" | "substr" if context.argument(call, 1).is_none() => -number(0).filter(|&it| it < 0.0)?,
            "substr" => number(1)?,
            "slice" | "substring" => {
                let (start, end) = (number(0)?, number(1)?);
                (0.0 <= start && start <= end).then_some(end - start)?
            }
            _ => return None,
        };
        context.standard_method(call)?;
        let length = text.encode_utf16().count();
        (length as f64 > longest)
            .then(|| self.finding(&format!("one has {length} characters, and the other at most {longest}")))
    }

    /// As in `shape.kind === 'cirlce'`, where that word stands nowhere else.
    fn check_tag(&self, text: &str) -> Option<Finding> {
        let context = self.context;
        let tags: Vec<&str> = context
            .known_part(self.subject)
            .into_iter()
            .filter_map(|it| Some(context.facts.text(it)?.as_str()))
            .collect();
        if tags.contains(&text) || context.vocabulary.times_spelled(text) > 1 {
            return None;
        }
        let meant = tags.iter().copied().find(|tag| spelling::is_slip(text, tag))?;
        // Where both spellings are accepted, the value comes from outside.
        let is_rival = |user: Site| {
            let Op::Binary(_, left, right) = *context.op(user) else { return false };
            [left, right].into_iter().any(|it| context.constant_text(user.function.at(it)) == Some(meant))
        };
        let function = context.program.function(self.site.function);
        let has_rival = function.instructions.indices().any(|it| is_rival(self.site.function.at(it)));
        let is_listed = |tokens: Vec<_>| tokens.into_iter().all(|it| context.facts.text(it).is_some());
        let is_trusted =
            !has_rival && (context.known(self.subject).is_some_and(is_listed) || !text.eq_ignore_ascii_case(meant));
        Some(self.finding(&format!("nothing gives \"{text}\"")).suggesting(Some(meant)).trusted_if(is_trusted))
    }

    /// As in `list === 0`.
    fn check_types(&self) -> Option<Finding> {
        let context = self.context;
        let [one, other] = [self.subject, self.other].map(|it| context.types(it) - Types::NULLISH);
        let is_objects = |types: Types| types.intersects(Types::OBJECTS);
        if !self.is_strict || one.is_empty() || other.is_empty() || one.intersects(other) {
            return None;
        }
        // A promise is left to the rule `missing-await`. A function may be ready for more than its callers pass.
        let is_input = |it: Site| context.is_passed_in(it) && !context.is_length(it);
        if is_objects(one) && is_objects(other)
            || (one | other).contains(Types::PROMISE)
            || is_input(self.subject)
            || is_input(self.other)
        {
            return None;
        }
        let is_evident = |it: Site| {
            let source = context.source(it);
            match context.op(source) {
                Op::Call(_) => !context.builtins(source).is_empty() || context.method_name(source) == Some("toString"),
                Op::Get { .. } => context.is_length(it) || context.types(it) == Types::FUNCTION,
                Op::Constant(_)
                | Op::Unary(..)
                | Op::Binary(..)
                | Op::Template(_)
                | Op::NewArray(_)
                | Op::Closure(_) => true,
                _ => false,
            }
        };
        let finding = self.finding(&format!("one is {}, and the other {}", one.describe(), other.describe()));
        Some(finding.trusted_if(is_evident(self.subject) && is_evident(self.other) && !self.is_one_of_several()))
    }

    /// As in `flag === true || flag === 'true'`, where another comparison does the work.
    fn is_one_of_several(&self) -> bool {
        let context = self.context;
        context.using(context.program.definition(self.subject)).any(|user| match *context.op(user) {
            Op::Binary(BinaryOp::StrictEqual | BinaryOp::StrictNotEqual, left, right) => {
                let [left, right] = [left, right].map(|it| context.types(user.function.at(it)));
                (left - Types::NULLISH).intersects(right)
            }
            _ => false,
        })
    }
}

/// As in `kind !== 'a' || kind !== 'b'`, where the first comparison settles the second.
fn check_settled(context: &Context, site: Site) -> Option<Finding> {
    use BinaryOp::*;
    let function = context.program.function(site.function);
    let parts = |value| {
        let Op::Binary(operator @ (Equal | NotEqual | StrictEqual | StrictNotEqual), left, right) = *function.op(value)
        else {
            return None;
        };
        let constant = context.constant(site.function.at(right))?;
        let is_plain = matches!(constant, Constant::String(_) | Constant::Number(_));
        is_plain.then_some((site.function.at(left), constant, matches!(operator, Equal | StrictEqual)))
    };
    let ((subject, constant, asks_equal), (earlier, holds)) =
        (parts(site.value)?, function.conditions(site.value).next()?);
    let (other, known, asked_equal) = parts(earlier)?;
    let block = &function.blocks[function.block_of(site.value)];
    let is_next = block.first_statement.is_none()
        && block.dominator == Some(function.block_of(earlier))
        && !block.values().any(|it| matches!(function.op(it), Op::Call(_) | Op::Set { .. } | Op::WriteCell(..)));
    let is_alike = std::mem::discriminant(&constant) == std::mem::discriminant(&known);
    let is_mistake = asks_equal == asked_equal && holds == asked_equal && constant != known;
    (is_next && is_alike && is_mistake && context.is_same(subject, other)).then(|| {
        let message = "one value cannot equal both, so the whole condition never changes; are `&&` and `||` mixed up?";
        Finding::new(&RULE, Severity::Warning, context.head_of(site), message.to_owned())
    })
}

/// As in `text.indexOf(word) >= -1` and `list.includes(item) > -1`.
fn check_bound(context: &Context, site: Site, operator: BinaryOp, left: Site, right: Site) -> Option<Finding> {
    let (bound, call) = (context.constant_number(right)?, context.source(left));
    let is_index = |name| matches!(name, "indexOf" | "lastIndexOf" | "findIndex" | "findLastIndex" | "search");
    let (least, what) = match context.method_name(call) {
        Some(name) if is_index(name) => (-1.0, "an index is never below -1"),
        Some("includes" | "startsWith" | "endsWith" | "some" | "every") => (0.0, "this is a boolean, not an index"),
        _ => return None,
    };
    context.standard_method(call)?;
    let is_constant = bound < least || bound == least && matches!(operator, BinaryOp::Less | BinaryOp::GreaterOrEqual);
    let message = format!("this comparison never changes: {what}");
    is_constant.then(|| Finding::new(&RULE, Severity::Warning, context.head_of(site), message))
}

/// As in `!key in table` and `!value instanceof Class`.
fn check_negated(context: &Context, site: Site, operand: Site) -> Option<Finding> {
    let Op::Unary(UnaryOp::Not, _) = context.op(operand) else { return None };
    let message = "`!` applies only to the left operand, so this asks about a boolean".to_owned();
    Some(Finding::new(&RULE, Severity::Warning, context.head_of(site), message))
}

/// The tests of a value's truth, each as the value that is tested and its place.
fn tests_of(context: &Context, definition: Site) -> Vec<(Site, Location)> {
    let tested = |user: &User| match *user {
        User::Branch(at, location) => Some((at, location)),
        User::Instruction(at) if let Op::Unary(UnaryOp::Not, operand) = *context.op(at) => {
            Some((at.function.at(operand), context.head_of(at)))
        }
        _ => None,
    };
    context.users(definition).iter().filter_map(tested).filter(|&(at, _)| context.source(at) == definition).collect()
}

/// As in `while (hasFuel)`, where the function is not called after the test.
fn check_function(context: &Context, closure: Site) -> Option<Finding> {
    let &Op::Closure(index) = context.op(closure) else { return None };
    let id = pellucid_ir::FunctionId { index, ..closure.function };
    context.returned(id).next()?;
    let is_guard = |test: Site| {
        let is_below = |user: Site| {
            let here = context.outwards(user).find(|it| it.function == test.function);
            let function = context.program.function(test.function);
            here.is_some_and(|here| {
                matches!(context.op(user), Op::Phi(_))
                    || function.conditions(here.value).any(|(condition, _)| condition == test.value)
            })
        };
        context.using(closure).any(is_below)
    };
    let (_, at) = tests_of(context, closure).into_iter().find(|&(test, _)| !is_guard(test))?;
    let message = "a function is tested, not called, so this is always true".to_owned();
    let function = context.program.function(id);
    let finding =
        Finding::new(&RULE, Severity::Warning, at, message).related([context.note_on(id, "this is the function")]);
    let is_predicate = context.returned(id).all(|it| context.types(it) == Types::BOOLEAN);
    Some(finding.caused_by(closure).trusted_if(is_predicate || function.parameter_count == 0))
}

/// As in `if (!matches)`, where `filter` has made them, and nothing asks how many there are.
fn check_array(context: &Context, call: Site) -> Option<Finding> {
    if context.method_name(call) != Some("filter") || !context.consumers(call).contains(Consumers::TESTED) {
        return None;
    }
    context.standard_method(call)?;
    let is_counted = |user: Site| {
        context.program.access(user).is_some_and(|it| it.1 == Name::LENGTH) || matches!(context.op(user), Op::Phi(_))
    };
    if context.using(call).any(is_counted) {
        return None;
    }
    let &(_, at) = tests_of(context, call).first()?;
    let message = "an array is true even if it is empty, so this test never fails".to_owned();
    let finding = Finding::new(&RULE, Severity::Warning, at, message).caused_by(call);
    Some(finding.related((at != context.head_of(call)).then(|| context.note(call, "the array comes from here"))))
}

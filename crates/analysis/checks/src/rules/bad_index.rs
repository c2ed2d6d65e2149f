//! An index at which there is never anything.

use pellucid_ir::{BinaryOp, Key, Name, Op, Site};

use super::rule;
use crate::stats::Coverage;
use crate::types::Types;
use crate::{Consumers, Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("bad-index") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| {
        let at = |value| site.function.at(value);
        let message = match *context.op(site) {
            Op::Get { object, key: Key::Computed(index), .. } => check_end(context, site, at(object), at(index))
                .or_else(|| check_minus_one(context, site, at(object), at(index))),
            Op::Set { object, key: Key::Computed(index), .. } => check_minus_one(context, site, at(object), at(index)),
            Op::Get { object, key: Key::Named(name), .. } => match name.as_str().parse::<i32>() {
                Ok(index) => check_constant(context, site, at(object), index),
                Err(_) => check_group_name(context, at(object), name),
            },
            Op::Next { walk, position: Some(position) } if let Op::Iterate(list, _) = *context.op(at(walk)) => {
                check_constant(context, site, at(list), position as i32)
            }
            _ => None,
        }?;
        let consumers = context.consumers(site);
        let severity = if consumers.contains(Consumers::REQUIRED) { Severity::Error } else { Severity::Warning };
        let finding = Finding::new(&RULE, severity, context.head_of(site), message);
        // As the fallback in `found[1] || found[2]`, it does no harm.
        let is_fallback = context.using(site).any(|user| matches!(context.op(user), Op::Phi(_)));
        let is_on_number = context.program.access(site).is_some_and(|(list, _)| context.is_length(list));
        Some(finding.caused_by(site).trusted_if(is_on_number || !consumers.contains(Consumers::TESTED) && !is_fallback))
    })
}

fn is_length_of(context: &Context, value: Site, list: Site) -> bool {
    let read = context.source(value);
    context.program.access(read).is_some_and(|(object, name)| name == Name::LENGTH && context.is_same(object, list))
}

/// `list[list.length]`, or a loop that gets there.
fn check_end(context: &Context, read: Site, list: Site, index: Site) -> Option<String> {
    let (function, at) = (context.program.function(read.function), |value| read.function.at(value));
    let whole = context.program.location(read).span;
    if is_length_of(context, index, list) && whole.contains_inclusive(context.program.location(index).span) {
        let is_read_only = !context.consumers(read).is_empty();
        return is_read_only.then(|| "this reads one past the end, and is always undefined".to_owned());
    }
    // A scanner may look at the end on purpose, but it does not use what it finds there as an object.
    let counter = context.source(index);
    let Op::Phi(ref operands) = *context.op(counter) else { return None };
    if !context.consumers(read).contains(Consumers::REQUIRED) || counter.function != read.function {
        return None;
    }
    let mut conditions = function.conditions(read.value);
    let (condition, holds) = conditions.next()?;
    let Op::Binary(operator, left, right) = *function.op(condition) else { return None };
    let steps_by = |step: pellucid_ir::UnaryOp| {
        operands
            .iter()
            .any(|&(_, it)| matches!(*function.op(function.unnarrowed(it)), Op::Unary(other, _) if other == step))
    };
    let counts_up = operator == BinaryOp::LessOrEqual
        && is_length_of(context, at(right), list)
        && steps_by(pellucid_ir::UnaryOp::Increment);
    let counts_down = matches!(operator, BinaryOp::Greater | BinaryOp::GreaterOrEqual)
        && operands.iter().any(|&(_, start)| is_length_of(context, at(start), list))
        && steps_by(pellucid_ir::UnaryOp::Decrement);
    (holds && context.source(at(left)) == counter && (counts_up || counts_down))
        .then(|| "the loop lets this read one past the end".to_owned())
}

/// `list[-1]`, or the result of a search where a test has shown that it found nothing.
fn check_minus_one(context: &Context, access: Site, list: Site, index: Site) -> Option<String> {
    if let Some(number) = context.constant_number(index) {
        return check_constant(context, access, list, number as i32).filter(|_| number < 0.0);
    }
    let search = context.source(index);
    if !matches!(context.method_name(search)?, "indexOf" | "lastIndexOf" | "findIndex" | "findLastIndex") {
        return None;
    }
    let function = context.program.function(access.function);
    let shows_failure = |(condition, holds)| {
        let Op::Binary(operator, left, right) = *function.op(condition) else { return false };
        let Some(bound) = context.constant_number(access.function.at(right)) else { return false };
        let outcome = |position: f64| match operator {
            BinaryOp::Less => Some(position < bound),
            BinaryOp::LessOrEqual => Some(position <= bound),
            BinaryOp::Greater => Some(position > bound),
            BinaryOp::GreaterOrEqual => Some(position >= bound),
            BinaryOp::Equal | BinaryOp::StrictEqual => Some(position == bound),
            BinaryOp::NotEqual | BinaryOp::StrictNotEqual => Some(position != bound),
            _ => None,
        };
        context.source(access.function.at(left)) == search
            && outcome(-1.0) == Some(holds)
            && [0.0, bound.max(0.0), f64::MAX].into_iter().all(|position| outcome(position) == Some(!holds))
    };
    let is_failed = function.conditions(access.value).any(shows_failure);
    is_failed.then(|| "this index is always -1 here, since the search has found nothing".to_owned())
}

fn check_constant(context: &Context, access: Site, list: Site, index: i32) -> Option<String> {
    if context.consumers(access).is_empty() {
        return None;
    }
    if let Some(groups) = groups_of(context, list) {
        let count = groups.len();
        return (index > count as i32)
            .then(|| format!("there is no group {index}: the regular expression has {count}"));
    }
    let types = context.types(list);
    if index < 0 && (Types::ARRAY | Types::STRING).contains(types) {
        let is_written =
            context.using(context.program.definition(list)).any(|it| matches!(context.op(it), Op::Set { .. }));
        return (!is_written).then(|| "a negative index does not count from the end, as that of `at` does".to_owned());
    }
    let is_length = context.is_length(list);
    (types == Types::NUMBER
        && (is_length || !context.is_passed_in(list))
        && !matches!(context.op(access), Op::Next { .. }))
    .then(|| "a number has no elements, so this is always undefined".to_owned())
}

/// `found.groups.name`.
fn check_group_name(context: &Context, groups: Site, name: Name) -> Option<String> {
    let (found, _) = context.program.access(context.source(groups)).filter(|it| it.1.as_str() == "groups")?;
    let is_absent = !groups_of(context, found)?.contains(&name.as_str());
    is_absent.then(|| format!("the regular expression has no group `{name}`"))
}

/// If the value is a match of a literal regular expression: the name of each group, which is empty if it has none.
fn groups_of(context: &Context, found: Site) -> Option<Vec<&'static str>> {
    let call = context.source(found);
    let method = context.method_name(call)?;
    let regexp = match method {
        "exec" => context.receiver(call)?,
        "match" => context.argument(call, 0)?,
        _ => return None,
    };
    let Op::NewRegExp { pattern, flags } = *context.op(context.source(regexp)) else { return None };
    let lists_matches = method == "match" && flags.as_str().contains('g');
    let is_changed = context
        .using(call)
        .any(|it| matches!(context.op(it), Op::Set { .. }) || context.method_name(it) == Some("push"));
    (!lists_matches && !is_changed).then(|| groups_in(pattern.as_str()))
}

fn groups_in(pattern: &str) -> Vec<&str> {
    let (mut groups, mut is_in_class) = (Vec::new(), false);
    let mut characters = pattern.char_indices();
    while let Some((position, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '[' => is_in_class = true,
            ']' => is_in_class = false,
            '(' if !is_in_class => match pattern[position + 1..].strip_prefix('?') {
                None => groups.push(""),
                Some(rest) => {
                    let named = rest.strip_prefix('<').filter(|it| !it.starts_with(['=', '!']));
                    groups.extend(named.and_then(|it| it.split('>').next()));
                }
            },
            _ => {}
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_capturing_groups_count() {
        assert_eq!(super::groups_in(r"(a(?<b>c))(?:d)(?<=e)(?<!f)\([(\]]"), ["", "b"]);
    }
}

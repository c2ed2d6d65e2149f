//! An operator or a statement is given a value that the language refuses there.

use pellucid_flow::{Kinds, ObjectId};
use pellucid_ir::{BinaryOp, CallKind, Constant, ModuleFormat, Op, Site, UnaryOp, Value, Walk};
use pellucid_points_to::Kind;

use super::{absent_property, rule};
use crate::stats::Coverage;
use crate::step::Step;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), in_program: Some(find), ..rule!("bad-operand") };

const SCALARS: Kinds = Kinds::NUMBER.union(Kinds::BOOLEAN).union(Kinds::BIGINT).union(Kinds::SYMBOL);

/// How many operators deep we look for a bigint.
const DEPTH: u8 = 4;

fn check(step: &Step) -> Option<Finding> {
    let Step { run, context, .. } = *step;
    let primitives = SCALARS | Kinds::STRING | Kinds::UNDEFINED;
    let (fault, action) = match *step.op() {
        Op::Iterate(operand, Walk::Values | Walk::AsyncValues) => {
            let is_bare = |object: ObjectId| {
                let tokens = step.tokens_of(object);
                run.function_of(object).is_some() && tokens.iter().all(|&it| !context.facts.has_symbol_keys(it))
                    || !tokens.is_empty() && tokens.iter().all(|&it| context.is_bare_object(it, "next"))
            };
            (step.fault(operand, SCALARS, is_bare)?, "iterate over")
        }
        Op::NewClass { heritage: Some(base), .. } => {
            // A build may make `require` give the default export of an ES module.
            let is_compiled = |object| match context.kind_of(run, object) {
                Kind::Module(id) => context.program.modules[id].code.format == ModuleFormat::Esm,
                _ => false,
            };
            (
                step.fault(base, primitives, |object| !run.accepts(object, CallKind::New) && !is_compiled(object))?,
                "extend",
            )
        }
        Op::Binary(BinaryOp::InstanceOf, _, class) => {
            let is_bare = |object: ObjectId| {
                let tokens = step.tokens_of(object);
                !tokens.is_empty() && tokens.iter().all(|&it| context.is_bare_object(it, "prototype"))
            };
            (step.fault(class, primitives | Kinds::NULL, is_bare)?, "use `instanceof` with")
        }
        _ => return None,
    };
    if context.is_read_from_section(run.site(fault.operand)) {
        return None;
    }
    if let Some(finding) = absent_property::blame_read(step, &fault) {
        return Some(finding);
    }
    let message = format!("cannot {action} {}", context.describe_value(run, &fault.value));
    Some(step.finding(&RULE, Severity::Error, context.head_of(step.site()), message, &fault))
}

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| {
        let (left, right) = operands_of_arithmetic(context.op(site))?;
        let [left, right] = [left, right].map(|it| numeric_kind(context, site.function.at(it), DEPTH));
        let message = "cannot calculate with a bigint and a number".to_owned();
        (left? != right?).then(|| Finding::new(&RULE, Severity::Error, context.head_of(site), message))
    })
}

fn operands_of_arithmetic(op: &Op) -> Option<(Value, Value)> {
    use BinaryOp::*;
    match *op {
        Op::Binary(Less | LessOrEqual | Greater | GreaterOrEqual | InstanceOf, ..) => None,
        Op::Binary(Equal | NotEqual | StrictEqual | StrictNotEqual, ..) => None,
        Op::Binary(_, left, right) => Some((left, right)),
        _ => None,
    }
}

/// Whether the value is always a number or always a bigint. Points-to takes the result of any arithmetic for a number,
/// so its word counts only for a bigint and for what a built-in gives.
fn numeric_kind(context: &Context, site: Site, depth: u8) -> Option<Kind> {
    let source = context.source(site);
    let of = |operand| numeric_kind(context, source.function.at(operand), depth.checked_sub(1)?);
    match *context.op(source) {
        Op::Constant(Constant::Number(_)) => Some(Kind::Number),
        Op::Constant(Constant::BigInt(_)) => Some(Kind::BigInt),
        Op::Constant(_) => None,
        Op::Unary(UnaryOp::Negate, operand) => of(operand),
        ref op if let Some((left, right)) = operands_of_arithmetic(op) => {
            let left = of(left)?;
            (of(right)? == left).then_some(left)
        }
        ref op => {
            let &[token] = &context.known(site)?[..] else { return None };
            let is_declared =
                || matches!(op, Op::Call(_)) && context.builtins(source).iter().any(|it| !it.path.starts_with("Array"));
            match context.facts.kind(token) {
                Kind::BigInt => Some(Kind::BigInt),
                Kind::Number if is_declared() => Some(Kind::Number),
                _ => None,
            }
        }
    }
}

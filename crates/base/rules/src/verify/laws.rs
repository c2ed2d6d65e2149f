//! The laws that make the solver find the least solution and end, each as a claim in the language itself.

use std::collections::{BTreeMap, BTreeSet};

use crate::Span;
use crate::program::{Expr, Function, Lattice, Op, Program, Transfer};
use crate::types::{BOOL, NUMBER, Type};

pub struct Law {
    pub name: &'static str,
    pub subject: String,
    pub span: Span,
    /// The law is claimed for all values of these variables. The slot of each is its position in this list.
    pub variables: Vec<(String, Type)>,
    /// The expression that has to be true, and so must not fail. `Err` says why the law cannot be stated.
    pub claim: Result<Expr, &'static str>,
}

pub fn laws(program: &Program) -> Vec<Law> {
    let lattices: BTreeMap<Span, _> =
        program.lattices.iter().map(|(&ty, lattice)| (lattice.span, (ty, lattice))).collect();
    let mut all: Vec<Law> = lattices.into_values().flat_map(|(ty, lattice)| of_lattice(program, ty, lattice)).collect();
    for (index, function) in program.functions.iter().enumerate() {
        all.extend(of_function(program, index, function));
    }
    let mut seen = BTreeSet::new();
    let transfers = program.transfers.iter().filter(|it| !is_declared(program, &it.expr));
    all.extend(
        transfers
            .flat_map(|it| of_transfer(program, it))
            .filter(|law| seen.insert((law.subject.clone(), law.variables.clone()))),
    );
    all
}

fn is_declared(program: &Program, expr: &Expr) -> bool {
    let is_plain = expr.parts.iter().all(|part| part.slot().is_some() || part.slots().next().is_none());
    matches!(expr.op, Op::Call(index) if is_plain && program.functions[index].is_monotone)
}

fn implies(condition: Expr, consequence: Expr) -> Expr {
    condition.negated().or(consequence)
}

fn below(a: &Expr, b: &Expr) -> Expr {
    Op::Below.test(a.clone(), b.clone())
}

fn equal(a: &Expr, b: &Expr) -> Expr {
    Op::Equal.test(a.clone(), b.clone())
}

fn combined(op: Op, a: &Expr, b: &Expr) -> Expr {
    op.of([a.clone(), b.clone()], a.ty, a.span)
}

/// A variable of a lattice ranges over its normal forms, since cells hold only these.
fn variable(program: &Program, slot: usize, ty: Type, span: Span) -> Expr {
    let raw = Op::Variable(slot).of([], ty, span);
    if program.is_lattice(ty) { Op::Normalize.of([raw], ty, span) } else { raw }
}

/// An expression that is true unless `expr` fails.
fn succeeds(expr: Expr) -> Expr {
    let (ty, span) = (expr.ty, expr.span);
    Op::Match.of([expr, Op::Bind(0).of([], ty, span), Expr::truth(true, span), Expr::truth(true, span)], BOOL, span)
}

fn of_lattice(program: &Program, ty: Type, lattice: &Lattice) -> Vec<Law> {
    let span = lattice.span;
    let [x, y, z] = &[0, 1, 2].map(|slot| variable(program, slot, ty, span));
    let (join, meet) = (&combined(Op::Join, x, y), &combined(Op::Meet, x, y));
    let mut claims = vec![
        ("reflexivity", Ok(below(x, x))),
        ("anti-symmetry", Ok(implies(below(x, y).and(below(y, x)), equal(x, y)))),
        ("transitivity", Ok(implies(below(x, y).and(below(y, z)), below(x, z)))),
        ("least element", Ok(below(&Op::Bottom.of([], ty, span), x))),
        ("join is an upper bound", Ok(below(x, join).and(below(y, join)))),
        ("join is the least one", Ok(implies(below(x, z).and(below(y, z)), below(join, z)))),
    ];
    if lattice.meet.is_some() {
        claims.push(("meet is a lower bound", Ok(below(meet, x).and(below(meet, y)))));
        claims.push(("meet is the greatest one", Ok(implies(below(z, x).and(below(z, y)), below(z, meet)))));
    }
    if lattice.normalize.is_some() {
        let raw = &x.parts[0];
        claims.push(("normalization keeps the order", Ok(below(raw, x).and(below(x, raw)))));
    }
    if let Some(height) = lattice.height {
        let [of_x, of_y] = [x, y].map(|it| Op::Call(height).of([it.clone()], NUMBER, span));
        claims.push(("height is total", Ok(succeeds(of_x.clone()))));
        claims.push((
            "height decreases",
            Ok(implies(below(x, y).and(equal(x, y).negated()), Op::Less.test(of_y, of_x.clone()))),
        ));
        claims
            .push(("height is not negative", Ok(Op::Less.test(of_x, Op::Constant(0).of([], NUMBER, span)).negated())));
    } else if !super::samples::is_finite(&program.types, ty) {
        claims.push(("finite height", Err("the type is infinite, so the lattice needs a `height`")));
    }
    let law = |(name, claim): (_, Result<Expr, _>)| {
        let count = claim.iter().flat_map(Expr::slots).max().map_or(0, |last| last + 1);
        let variables = ["x", "y", "z"][..count].iter().map(|&name| (name.to_owned(), ty)).collect();
        Law { name, subject: program.types.name(ty), span, variables, claim }
    };
    claims.into_iter().map(law).collect()
}

fn of_function(program: &Program, index: usize, function: &Function) -> Vec<Law> {
    // The sources before the last are libraries, which answer for themselves.
    let is_own = function.span.source + 1 == program.sources.len();
    let (Some(name), span, true) = (&function.name, function.span, is_own) else { return Vec::new() };
    let variables: Vec<(String, Type)> =
        function.parameters.iter().map(|it| (program.excerpt(it.span), it.ty)).collect();
    let call = Op::Call(index).of(function.parameters.clone(), function.body.ty, span);
    let mut laws = Vec::new();
    // A parameter that is a function is checked with each caller.
    if variables.iter().all(|&(_, ty)| !program.types.has_function(ty)) {
        laws.push(Law {
            name: "totality",
            subject: name.clone(),
            span,
            variables: variables.clone(),
            claim: Ok(succeeds(call.clone())),
        });
    }
    for varying in (0..variables.len()).filter(|&slot| program.is_lattice(variables[slot].1)) {
        let law = |law_name, claim| varied(program, law_name, name, &call, variables.clone(), varying, claim);
        laws.extend(function.is_monotone.then(|| law("monotonicity", is_monotone)));
        laws.extend(function.is_distributive.then(|| law("distributivity", is_distributive)));
    }
    laws
}

fn of_transfer(program: &Program, Transfer { expr, rising }: &Transfer) -> Vec<Law> {
    let (mut slots, mut variables, mut renamed) = (Vec::new(), Vec::new(), expr.clone());
    for node in expr.nodes() {
        if let Some(slot) = node.slot().filter(|slot| !slots.contains(slot)) {
            slots.push(slot);
            variables.push((program.excerpt(node.span), rising.get(&slot).copied().unwrap_or(node.ty)));
        }
    }
    renamed.rename(&mut |slot| slots.iter().position(|&known| known == slot).unwrap_or_default());
    let law = |varying| {
        varied(program, "monotonicity", &program.excerpt(expr.span), &renamed, variables.clone(), varying, is_monotone)
    };
    (0..slots.len()).filter(|&at| rising.contains_key(&slots[at])).map(law).collect()
}

/// States a claim about a function and two of its arguments.
type Claim = fn(&dyn Fn(&Expr) -> Expr, &Expr, &Expr) -> Expr;

fn is_monotone(f: &dyn Fn(&Expr) -> Expr, x: &Expr, y: &Expr) -> Expr {
    implies(below(x, y), below(&f(x), &f(y)))
}

fn is_distributive(f: &dyn Fn(&Expr) -> Expr, x: &Expr, y: &Expr) -> Expr {
    let (whole, parts) = (f(&combined(Op::Join, x, y)), combined(Op::Join, &f(x), &f(y)));
    below(&whole, &parts).and(below(&parts, &whole))
}

/// The `claim` for `expr` as a function of one variable.
fn varied(
    program: &Program,
    name: &'static str,
    subject: &str,
    expr: &Expr,
    mut variables: Vec<(String, Type)>,
    varying: usize,
    claim: Claim,
) -> Law {
    fn substitute(expr: &Expr, value: &dyn Fn(usize) -> Expr) -> Expr {
        let parts = || expr.parts.iter().map(|part| substitute(part, value)).collect::<Vec<_>>();
        expr.slot().map_or_else(|| expr.op.of(parts(), expr.ty, expr.span), value)
    }
    let (parameter, ty) = variables[varying].clone();
    variables.push((format!("{parameter}'"), ty));
    let read = |slot: usize| variable(program, slot, variables[slot].1, expr.span);
    let function =
        |argument: &Expr| substitute(expr, &|slot| if slot == varying { argument.clone() } else { read(slot) });
    let claim = Ok(claim(&function, &read(varying), &read(variables.len() - 1)));
    Law { name, subject: format!("{subject}, in `{parameter}`"), span: expr.span, variables, claim }
}

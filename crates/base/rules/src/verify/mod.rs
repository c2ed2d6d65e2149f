//! Proves or refutes the laws of a program.
//!
//! A law is first tried on values: all of them if there are few, which proves it. Otherwise it is evaluated on symbolic
//! values, and what is left of it goes to an SMT solver. A counter-example counts only once the evaluator has confirmed
//! it.

mod formula;
mod laws;
mod partial;
mod samples;
mod symbolic;

use std::time::Duration;

use laws::Law;
use pellucid_smt::{Answer, Solver};

use crate::Span;
use crate::eval::Machine;
use crate::program::{Expr, Program};
use crate::values::{Datum, Word};

const MOST_TRIALS: usize = 30_000;
const MOST_TRIALS_OF_FINITE: usize = 20_000_000;

pub struct Obligation {
    pub law: &'static str,
    pub subject: String,
    pub span: Span,
    pub verdict: Verdict,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    /// The law holds. The text says by what means it was proved.
    Proved(&'static str),
    /// The law is false for these values of its variables, or fails with the message.
    Refuted(Vec<(String, Datum)>, Option<String>),
    Unproved(String),
    /// A verdict would take an SMT solver, and there is none.
    NoSolver,
}

/// `timeout` is for each question to the solver.
pub fn verify(program: &Program, mut solver: Option<&mut Solver>, timeout: Duration) -> Vec<Obligation> {
    crate::with_large_stacks(|| {
        let decide = |law: Law| {
            let verdict = match &law.claim {
                Ok(claim) => Trial { program, law: &law, claim }.decide(solver.as_deref_mut(), timeout),
                Err(reason) => Verdict::Unproved((*reason).to_owned()),
            };
            Obligation { law: law.name, subject: law.subject, span: law.span, verdict }
        };
        laws::laws(program).into_iter().map(decide).collect()
    })
}

struct Trial<'a> {
    program: &'a Program,
    law: &'a Law,
    claim: &'a Expr,
}

impl Trial<'_> {
    fn decide(&self, solver: Option<&mut Solver>, timeout: Duration) -> Verdict {
        let each: Vec<_> = self.law.variables.iter().map(|&(_, ty)| samples::samples(self.program, ty)).collect();
        let (mut rows, is_complete) = match samples::product(&each, MOST_TRIALS_OF_FINITE) {
            all @ (_, true) => all,
            _ => samples::product(&each, MOST_TRIALS),
        };
        let mut machine = Machine::new(self.program, 0);
        if let Some(refuted) = rows.find_map(|row| self.refute(&mut machine, &row)) {
            return refuted;
        }
        if is_complete {
            return Verdict::Proved("enumeration");
        }
        let mut evaluator = symbolic::Evaluator::new(self.program);
        let (variables, denial) = evaluator.deny(&self.law.variables, self.claim);
        if denial == "false" {
            return Verdict::Proved("partial evaluation");
        }
        let Some(solver) = solver else { return Verdict::NoSolver };
        let formula = &evaluator.formula;
        // Small numbers make for a counter-example that can be read, and that does not overflow.
        for bound in [Some(100), None] {
            match solver.check(&formula.script(&denial, bound), formula.unknowns(), timeout) {
                Answer::Unsat if bound.is_none() => return Verdict::Proved("SMT"),
                Answer::Sat(model) => {
                    let row: Option<Vec<Word>> =
                        variables.iter().map(|it| it.read(self.program, &formula.model(&model))).collect();
                    if let Some(refuted) = row.and_then(|row| self.refute(&mut machine, &row)) {
                        return refuted;
                    }
                }
                Answer::Unknown(reason) if bound.is_none() => return Verdict::Unproved(reason),
                _ => {}
            }
        }
        Verdict::Unproved(
            "it rests on what the solver cannot reason about: strings, bits, maps, `fold`, `size` or Rust".to_owned(),
        )
    }

    fn refute(&self, machine: &mut Machine, row: &[Word]) -> Option<Verdict> {
        machine.stack = [row, &[0]].concat();
        let failure = match machine.value(self.claim) {
            Ok(0) => None,
            // The laws are about integers. An overflow stops a run, and so gives no wrong result.
            Err(error) if !error.0.message.starts_with(crate::eval::OVERFLOW) => Some(error.0.message),
            _ => return None,
        };
        let shown = |((name, ty), &word): (&(String, _), &Word)| {
            (name.clone(), self.program.values.datum(&self.program.types, *ty, word))
        };
        Some(Verdict::Refuted(self.law.variables.iter().zip(row).map(shown).collect(), failure))
    }
}

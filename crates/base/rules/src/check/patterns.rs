//! Takes apart each `pattern <: value`, until only single variables are below anything.

use super::Checker;
use crate::Result;
use crate::program::{Expr, Literal, Op};

impl Checker<'_> {
    /// Expands the literals, and settles the expressions in them.
    pub(super) fn expand(&mut self, literals: Vec<Literal>) -> Result<Vec<Literal>> {
        let mut all = Vec::new();
        for mut literal in literals {
            match &mut literal {
                Literal::Atom { .. } => {}
                Literal::Equal(a, b) => {
                    for side in [a, b] {
                        self.settle(side)?;
                    }
                }
                Literal::Test(expr) | Literal::Each { of: expr, .. } => self.settle(expr)?,
                Literal::Query(query) => {
                    self.settle(&mut query.target)?;
                    query.body = self.expand(std::mem::take(&mut query.body))?;
                }
                Literal::Below(pattern, value) => {
                    let mut test = Op::Below.test(pattern.clone(), value.clone());
                    self.settle(&mut test)?;
                    let value = Expr { ty: test.parts[0].ty, ..test.parts.remove(1) };
                    self.below(test.parts.remove(0), value, &mut all);
                    continue;
                }
            }
            all.push(literal);
        }
        Ok(all)
    }

    fn below(&mut self, pattern: Expr, value: Expr, all: &mut Vec<Literal>) {
        let types = self.program.types.parts(value.ty);
        let mut fresh = |at: usize| {
            let slot = self.frame.add("", types[at % types.len()], pattern.span);
            (slot, self.frame.read(slot))
        };
        match pattern.op {
            Op::Variable(_) => all.push(Literal::Below(pattern, value)),
            Op::Tuple => {
                let parts: Vec<Expr> = (0..types.len()).map(|at| fresh(at).1).collect();
                all.push(Literal::Equal(Op::Tuple.of(parts.clone(), value.ty, pattern.span), value));
                for (pattern, part) in pattern.parts.into_iter().zip(parts) {
                    self.below(pattern, part, all);
                }
            }
            Op::Set | Op::Map => {
                let (slots, found): (Vec<_>, Vec<_>) = (0..pattern.parts.len()).map(fresh).unzip();
                let is_map = matches!(pattern.op, Op::Map);
                let keys = (0..slots.len()).step_by(1 + usize::from(is_map));
                for at in keys.clone() {
                    all.push(Literal::Each {
                        item: slots[at],
                        value: is_map.then(|| slots[at + 1]),
                        of: value.clone(),
                    });
                    all.push(Literal::Equal(pattern.parts[at].clone(), found[at].clone()));
                    let differs = |earlier: usize| {
                        Literal::Test(Op::Equal.test(found[earlier].clone(), found[at].clone()).negated())
                    };
                    all.extend(keys.clone().take_while(|&earlier| earlier < at).map(differs));
                    if is_map {
                        self.below(pattern.parts[at + 1].clone(), found[at + 1].clone(), all);
                    }
                }
            }
            // Only the user's order knows what is below a tagged value, so it cannot give values to variables.
            _ => all.push(Literal::Test(Op::Below.test(Expr { ty: value.ty, ..pattern }, value))),
        }
    }
}

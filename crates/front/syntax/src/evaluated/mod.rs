//! Puts the constant text of `eval` and `Function` into the tree, so that scopes are resolved across it.
//!
//! | Source | Tree |
//! |---|---|
//! | `eval('a')` | `(function <eval>() { a })('a')` |
//! | `(0, eval)('a')` | `(function <global eval>() { a })('a')` |
//! | `new Function('a', 'b')` | `function <Function>(a) { b }` |
//! | `setTimeout('a', 1)`, on a page | `setTimeout(function <Function>() { a }, 1)` |
//!
//! No source can spell those names. They tell later passes that the usual rules of a function do not all apply.

mod find;
mod fragment;
mod strictness;

use oxc_allocator::Allocator;
use oxc_ast::ast::{Expression, Function, Program};
use oxc_ast_visit::{VisitMut, walk_mut};
use oxc_semantic::{ReferenceId, Scoping, SemanticBuilder};
use rustc_hash::FxHashMap;

/// How deep texts may stand in texts.
const MAX_ROUNDS: usize = 3;
/// The most text that is parsed for one file.
const MAX_TOTAL_BYTES: usize = 250_000;

/// How a text becomes code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    DirectEval,
    IndirectEval,
    Function,
}

impl Evaluation {
    /// Tells how a function came from a text, or gives `None` if the source writes it as a function.
    pub fn of(function: &Function) -> Option<Evaluation> {
        let name = function.id.as_ref()?.name;
        let all = [Evaluation::DirectEval, Evaluation::IndirectEval, Evaluation::Function];
        all.into_iter().find(|evaluation| name == evaluation.marker())
    }

    /// The text sees nothing of what is around it.
    pub fn is_global(self) -> bool {
        self != Evaluation::DirectEval
    }

    fn marker(self) -> &'static str {
        match self {
            Evaluation::DirectEval => "<eval>",
            Evaluation::IndirectEval => "<global eval>",
            Evaluation::Function => "<Function>",
        }
    }
}

/// Gives the scopes of the changed program.
pub(crate) fn splice_texts<'a>(
    allocator: &'a Allocator,
    program: &mut Program<'a>,
    mut scoping: Scoping,
    has_timers: bool,
) -> Scoping {
    let mut bytes_left = MAX_TOTAL_BYTES;
    for _ in 0..MAX_ROUNDS {
        let texts = find::constant_texts(program, &scoping, has_timers, &mut bytes_left);
        let parse = |text: &find::Text| Some((text.callee, fragment::parse(allocator, text)?));
        let functions: FxHashMap<_, _> = texts.iter().filter_map(parse).collect();
        if functions.is_empty() {
            break;
        }
        Splicer { functions }.visit_program(program);
        scoping = SemanticBuilder::new().build(program).semantic.into_scoping();
        strictness::restart_in_global_texts(program, &mut scoping);
    }
    scoping
}

struct Splicer<'a> {
    /// The parsed texts, each under the mention of `eval` or `Function` that it replaces.
    functions: FxHashMap<ReferenceId, Expression<'a>>,
}

impl<'a> VisitMut<'a> for Splicer<'a> {
    fn visit_expression(&mut self, expression: &mut Expression<'a>) {
        if let Some(call) = find::Invocation::of(expression)
            && let Some(function) = self.functions.remove(&call.callee.reference_id())
        {
            let is_timer = call.is_timer;
            match (call.evaluation, expression) {
                (_, Expression::CallExpression(timer)) if is_timer => timer.arguments[0] = function.into(),
                (Evaluation::DirectEval | Evaluation::IndirectEval, Expression::CallExpression(call)) => {
                    call.callee = function;
                }
                (_, expression) => *expression = function,
            }
        } else {
            walk_mut::walk_expression(self, expression);
        }
    }
}

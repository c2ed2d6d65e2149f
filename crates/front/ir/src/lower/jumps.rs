//! `break`, `continue` and `return`, and the statements that they leave.

use oxc_ast::ast::{BreakStatement, ContinueStatement, Expression, LabeledStatement};

use super::Lowerer;
use crate::ssa::Paths;
use crate::{Constant, Exit, FunctionKind, Name, Op, Span, Value};

/// A statement around the current point that a jump can name.
pub(super) struct JumpTarget {
    kind: TargetKind,
    pub breaks: Paths,
    pub continues: Paths,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TargetKind {
    Loop,
    Switch,
    Label(Name),
}

/// A jump to the target at some position in the frame's list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Jump {
    Break(usize),
    Continue(usize),
}

impl Lowerer<'_> {
    /// Lowers `body`, and gives the jumps that leave it.
    pub(super) fn jump_target(&mut self, kind: TargetKind, body: impl FnOnce(&mut Self)) -> JumpTarget {
        let unused = || JumpTarget { kind, breaks: Paths::default(), continues: Paths::default() };
        self.frame.jump_targets.push(unused());
        body(self);
        self.frame.jump_targets.pop().unwrap_or_else(unused)
    }

    pub(super) fn labeled_statement(&mut self, statement: &LabeledStatement) {
        let label = TargetKind::Label(self.name(&statement.label.name));
        let exits = self.jump_target(label, |this| this.statement(&statement.body));
        self.draft().resume(exits.breaks);
    }

    pub(super) fn break_statement(&mut self, statement: &BreakStatement) {
        let target = match &statement.label {
            Some(label) => self.find_label(&label.name),
            None => self.frame.jump_targets.iter().rposition(|target| !matches!(target.kind, TargetKind::Label(_))),
        };
        if let Some(target) = target {
            self.jump(Jump::Break(target), statement.span);
        }
    }

    pub(super) fn continue_statement(&mut self, statement: &ContinueStatement) {
        let label = statement.label.as_ref().and_then(|label| self.find_label(&label.name));
        let targets = self.frame.jump_targets.iter().enumerate();
        let mut loops = targets.filter(|(_, target)| target.kind == TargetKind::Loop).map(|(index, _)| index);
        let target = match label {
            Some(label) => loops.find(|&index| index > label),
            None => loops.next_back(),
        };
        if let Some(target) = target {
            self.jump(Jump::Continue(target), statement.span);
        }
    }

    fn find_label(&mut self, label: &str) -> Option<usize> {
        let kind = TargetKind::Label(self.name(label));
        self.frame.jump_targets.iter().rposition(|target| target.kind == kind)
    }

    pub(super) fn jump(&mut self, jump: Jump, span: Span) {
        if self.defer_jump(jump, span) {
            return;
        }
        let paths = self.draft().leave();
        match jump {
            Jump::Break(target) => self.frame.jump_targets[target].breaks.add(paths),
            Jump::Continue(target) => self.frame.jump_targets[target].continues.add(paths),
        }
    }

    pub(super) fn return_statement(&mut self, argument: Option<&Expression>, span: Span) {
        let mut value = self.expression_or_undefined(argument, span);
        if argument.is_some() && self.function().is_async && self.function().is_generator {
            value = self.emit(Op::Await(value), span);
        }
        self.return_value(value, span);
    }

    pub(super) fn return_value(&mut self, mut value: Value, span: Span) {
        if !self.draft().is_reachable() || self.defer_return(value, span) {
            return;
        }
        if self.function().kind == FunctionKind::DerivedConstructor {
            value = match self.draft().as_constant(value) {
                Some(Constant::Undefined) => self.this(span),
                _ => self.or_else(value, span, |this| this.this(span)),
            };
        }
        self.draft().exit(Exit::Return(value));
    }
}

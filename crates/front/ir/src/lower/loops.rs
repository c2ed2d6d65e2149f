//! Loops.

use oxc_ast::ast::{
    DoWhileStatement, Expression, ForInStatement, ForOfStatement, ForStatement, ForStatementInit, ForStatementLeft,
    Statement, WhileStatement,
};
use oxc_span::GetSpan;

use super::Lowerer;
use super::jumps::TargetKind;
use super::patterns::Pattern;
use crate::ssa::Paths;
use crate::{Op, Span, Value, Walk};

impl Lowerer<'_> {
    pub(super) fn while_loop(&mut self, statement: &WhileStatement) {
        self.tested_loop(Some(&statement.test), &statement.body, None);
    }

    pub(super) fn for_loop(&mut self, statement: &ForStatement) {
        self.repeating(|this| this.open_scope(statement.scope_id()));
        self.disposing(|this| {
            match &statement.init {
                Some(ForStatementInit::VariableDeclaration(declaration)) => this.variable_declaration(declaration),
                Some(init) => _ = this.expression(init.to_expression()),
                None => {}
            }
            this.tested_loop(statement.test.as_ref(), &statement.body, statement.update.as_ref());
        });
    }

    fn tested_loop(&mut self, test: Option<&Expression>, body: &Statement, update: Option<&Expression>) {
        self.cycle(|this| {
            let mut exits = test.map(|test| this.go_on_if(test)).unwrap_or_default();
            exits.add(this.iteration(|this| this.statement(body)));
            if let Some(update) = update {
                this.effect(update);
            }
            exits
        });
    }

    pub(super) fn do_while_loop(&mut self, statement: &DoWhileStatement) {
        self.cycle(|this| {
            let mut exits = this.iteration(|this| this.statement(&statement.body));
            exits.add(this.go_on_if(&statement.test));
            exits
        });
    }

    pub(super) fn for_in_loop(&mut self, statement: &ForInStatement) {
        self.repeating(|this| this.open_scope(statement.scope_id()));
        // Sloppy code may say `for (var key = first in object)`.
        if let ForStatementLeft::VariableDeclaration(declaration) = &statement.left
            && declaration.has_init()
        {
            self.variable_declaration(declaration);
        }
        self.walking_loop(Walk::Keys, &statement.left, &statement.right, &statement.body);
    }

    pub(super) fn for_of_loop(&mut self, statement: &ForOfStatement) {
        self.repeating(|this| this.open_scope(statement.scope_id()));
        let kind = if statement.r#await { Walk::AsyncValues } else { Walk::Values };
        self.walking_loop(kind, &statement.left, &statement.right, &statement.body);
    }

    fn walking_loop(&mut self, kind: Walk, left: &ForStatementLeft, source: &Expression, body: &Statement) {
        let value = self.expression(source);
        let walk = self.emit(Op::Iterate(value, kind), source.span());
        self.cycle(|this| {
            let (mut item, mut exits) = this.next_item(walk, left.span());
            if kind == Walk::AsyncValues {
                item = this.emit(Op::Await(item), left.span());
            }
            exits.add(this.iteration(|this| {
                this.disposing(|this| {
                    this.bind_item(left, item);
                    this.statement(body);
                });
            }));
            exits
        });
    }

    fn bind_item(&mut self, left: &ForStatementLeft, item: Value) {
        let ForStatementLeft::VariableDeclaration(declaration) = left else {
            return self.receive(Pattern::Assignment(left.to_assignment_target()), None, item);
        };
        for declarator in &declaration.declarations {
            self.receive(Pattern::Binding(&declarator.id), None, item);
            self.acquire(declaration.kind, declarator);
        }
    }

    /// The next item of a walk, and the path on which there is none.
    pub(super) fn next_item(&mut self, walk: Value, span: Span) -> (Value, Paths) {
        let has_next = self.emit(Op::HasNext(walk), span);
        let fork = self.draft().branch(has_next);
        self.draft().resume(fork.yes);
        (self.emit(Op::Next { walk, position: None }, span), fork.no)
    }

    /// Repeats what `round` lowers, and goes on at the paths that it gives.
    fn cycle(&mut self, round: impl FnOnce(&mut Self) -> Paths) {
        let head = self.draft().loop_head();
        let exits = self.repeating(round);
        self.draft().jump_back(head);
        self.draft().resume(exits);
    }

    /// Gives the paths on which `test` fails.
    fn go_on_if(&mut self, test: &Expression) -> Paths {
        let literal_conditions = self.frame.literal_conditions;
        let fork = self.condition(test);
        self.frame.literal_conditions = literal_conditions;
        self.draft().resume(fork.yes);
        fork.no
    }

    /// Lowers a loop's body, goes on where it continues, and gives the paths that break.
    fn iteration(&mut self, body: impl FnOnce(&mut Self)) -> Paths {
        let exits = self.jump_target(TargetKind::Loop, body);
        self.draft().resume(exits.continues);
        exits.breaks
    }

    /// Variables that `lower` declares are made anew in each round.
    fn repeating<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.loop_depth += 1;
        let result = lower(self);
        self.frame.loop_depth -= 1;
        result
    }
}

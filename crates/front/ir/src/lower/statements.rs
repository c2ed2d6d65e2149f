//! Statements: the dispatch, declarations, `if`, `switch` and `with`.

use oxc_ast::ast::{
    BlockStatement, Declaration, Expression, IfStatement, Statement, SwitchStatement, VariableDeclaration,
    WithStatement,
};
use oxc_ast::{match_declaration, match_module_declaration};
use oxc_semantic::ScopeId;
use oxc_span::GetSpan;

use super::Lowerer;
use super::conditions::type_test;
use super::jumps::TargetKind;
use super::notes::is_placeholder;
use super::patterns::Pattern;
use crate::ssa::{Draft, Fork, Paths};
use crate::{BinaryOp, Constant, Exit, Op, Test, UnaryOp, Value};

impl Lowerer<'_> {
    /// The statements of a scope that is open already.
    pub(super) fn body(&mut self, statements: &[Statement], scope: ScopeId) {
        self.hoist_functions(statements, scope);
        self.disposing(|this| this.statements(statements));
    }

    pub(super) fn block(&mut self, block: &BlockStatement) {
        self.open_scope(block.scope_id());
        self.body(&block.body, block.scope_id());
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for (position, statement) in statements.iter().enumerate() {
            let (was_reachable, literal_conditions) = (self.draft().is_reachable(), self.frame.literal_conditions);
            self.statement(statement);
            // Code that a literal condition switches off is dead on purpose.
            if was_reachable && !self.draft().is_reachable() && self.frame.literal_conditions == literal_conditions {
                self.note_dropped(&statements[position + 1..]);
            }
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        self.note_start(statement);
        match statement {
            Statement::EmptyStatement(_) | Statement::DebuggerStatement(_) => {}
            Statement::ExpressionStatement(statement) => {
                self.note_discarded(&statement.expression);
                let value = self.effect(&statement.expression);
                self.complete_with(value, statement.span);
            }
            Statement::BlockStatement(block) => self.block(block),
            Statement::IfStatement(statement) => self.if_statement(statement),
            Statement::SwitchStatement(statement) => self.switch(statement),
            Statement::WithStatement(statement) => self.with(statement),
            Statement::WhileStatement(statement) => self.while_loop(statement),
            Statement::DoWhileStatement(statement) => self.do_while_loop(statement),
            Statement::ForStatement(statement) => self.for_loop(statement),
            Statement::ForInStatement(statement) => self.for_in_loop(statement),
            Statement::ForOfStatement(statement) => self.for_of_loop(statement),
            Statement::LabeledStatement(statement) => self.labeled_statement(statement),
            Statement::BreakStatement(jump) => self.break_statement(jump),
            Statement::ContinueStatement(jump) => self.continue_statement(jump),
            Statement::ReturnStatement(statement) => self.return_statement(statement.argument.as_ref(), statement.span),
            Statement::TryStatement(statement) => self.try_statement(statement),
            Statement::ThrowStatement(statement) => {
                let value = self.expression(&statement.argument);
                self.draft().exit(Exit::Throw(value));
            }
            match_declaration!(Statement) => self.declaration(statement.to_declaration()),
            match_module_declaration!(Statement) => self.module_declaration(statement.to_module_declaration()),
        }
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        if declaration.declare() {
            return self.declare_ambient(declaration);
        }
        match declaration {
            Declaration::VariableDeclaration(variables) => self.variable_declaration(variables),
            Declaration::FunctionDeclaration(function) => self.publish_block_function(function),
            Declaration::ClassDeclaration(class) => _ = self.class(class, None),
            Declaration::TSEnumDeclaration(declaration) => self.enumeration(declaration),
            Declaration::TSNamespaceDeclaration(declaration) => self.namespace(declaration),
            Declaration::TSImportEqualsDeclaration(declaration) => self.import_equals(declaration),
            Declaration::TSGlobalDeclaration(_)
            | Declaration::TSExternalModuleDeclaration(_)
            | Declaration::TSTypeAliasDeclaration(_)
            | Declaration::TSInterfaceDeclaration(_) => {}
        }
    }

    pub(super) fn variable_declaration(&mut self, declaration: &VariableDeclaration) {
        for declarator in &declaration.declarations {
            let pattern = Pattern::Binding(&declarator.id);
            self.excusing_writes(declarator.init.as_ref().is_none_or(is_placeholder), |this| match &declarator.init {
                Some(init) => {
                    let init = this.emitted_helper(declarator).unwrap_or(init);
                    this.bind(pattern, None, |this| this.labeled_expression(init, |this| this.pattern_label(pattern)));
                }
                None if declaration.kind.is_var() => {
                    if let Some(id) = declarator.id.get_binding_identifier() {
                        this.observe_declared(id);
                    }
                }
                None => this.bind(pattern, None, |this| this.constant(Constant::Undefined, declarator.span)),
            });
            self.acquire(declaration.kind, declarator);
        }
    }

    fn if_statement(&mut self, statement: &IfStatement) {
        let test = self.condition(&statement.test);
        self.draft().resume(test.yes);
        self.arm(&statement.consequent);
        let done = self.draft().leave();
        self.draft().resume(test.no);
        if let Some(alternate) = &statement.alternate {
            self.arm(alternate);
        }
        self.draft().resume(done);
    }

    fn arm(&mut self, statement: &Statement) {
        // Sloppy code may declare a function here, without a block to hoist it in.
        if let Statement::FunctionDeclaration(function) = statement {
            self.declare_function(function, None);
        }
        self.statement(statement);
    }

    fn with(&mut self, statement: &WithStatement) {
        let object = self.expression(&statement.object);
        let variable = self.keep("<with>", object, statement.object.span());
        self.with_objects.push(variable);
        self.open_scope(statement.scope_id());
        self.statement(&statement.body);
        self.with_objects.pop();
    }

    fn switch(&mut self, statement: &SwitchStatement) {
        let discriminant = self.expression(&statement.discriminant);
        self.open_scope(statement.scope_id());
        for case in statement.cases.iter() {
            self.hoist_functions(&case.consequent, statement.scope_id());
        }

        let mut remaining = None;
        let mut entries: Vec<Paths> = Vec::with_capacity(statement.cases.len());
        for case in &statement.cases {
            let Some(test) = &case.test else {
                entries.push(Paths::default());
                continue;
            };
            let matches = self.case_test(discriminant, &mut remaining, test);
            entries.push(matches.yes);
            self.draft().resume(matches.no);
        }
        let mut unmatched = self.draft().leave();
        if let Some(default) = statement.cases.iter().position(|case| case.is_default_case()) {
            entries[default] = std::mem::take(&mut unmatched);
        }

        let exits = self.jump_target(TargetKind::Switch, |this| {
            let mut arriving = Paths::default();
            for (case, entry) in statement.cases.iter().zip(entries) {
                arriving.add(entry);
                if !case.consequent.is_empty() {
                    this.draft().resume(std::mem::take(&mut arriving));
                    this.disposing(|this| this.statements(&case.consequent));
                }
            }
            unmatched.add(arriving);
        });
        unmatched.add(exits.breaks);
        self.draft().resume(unmatched);
    }

    /// `remaining` is the tested value, the `x` of `switch (x)` or `switch (typeof x)`, as earlier cases left it.
    fn case_test(&mut self, discriminant: Value, remaining: &mut Option<Value>, test: &Expression) -> Fork {
        if self.draft().as_constant(discriminant) == Some(Constant::Boolean(true)) {
            return self.case_of_true(discriminant, test);
        }
        let value = self.expression(test);
        let is_equal = self.emit(Op::Binary(BinaryOp::StrictEqual, discriminant, value), test.span());
        let draft = self.draft();
        let (subject, test) = match type_test(draft, discriminant, value) {
            Some((subject, name)) => (subject, Test::TypeOf(name)),
            None if draft.variable_of(discriminant).is_some() => (discriminant, Test::StrictEquals(value)),
            None => return draft.branch(is_equal),
        };
        let fork = draft.branch_on_test(is_equal, remaining.unwrap_or(subject), test);
        *remaining = fork.no.values().next();
        fork
    }

    /// A case of `switch (true)` is a condition, except that being truthy is not enough.
    fn case_of_true(&mut self, discriminant: Value, test: &Expression) -> Fork {
        let truthy = self.condition(test);
        if truthy.yes.values().all(|value| is_boolean(&self.frame.draft, value)) {
            return truthy;
        }
        let value = self.draft().join(truthy.yes, test.span());
        let mut fork = self.branch_on_equal(value, discriminant, test.span());
        fork.no.add(truthy.no);
        fork
    }
}

fn is_boolean(draft: &Draft, value: Value) -> bool {
    use BinaryOp::*;
    match draft.op(value) {
        Some(&Op::Narrow { value, .. }) => is_boolean(draft, value),
        Some(Op::Binary(op, ..)) => matches!(
            op,
            Less | LessOrEqual
                | Greater
                | GreaterOrEqual
                | Equal
                | NotEqual
                | StrictEqual
                | StrictNotEqual
                | InstanceOf
        ),
        op => matches!(op, Some(Op::Constant(Constant::Boolean(_)) | Op::Has { .. } | Op::Unary(UnaryOp::Not, _))),
    }
}

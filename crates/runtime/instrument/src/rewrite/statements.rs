//! Statements that have events of their own.

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::expressions::SWITCH_CASE;
use super::functions::static_request;
use super::tape::TAPE;
use super::{RUNTIME, Rewriter};
use crate::Hooks;
use crate::sites::{Detail, Kind, quote};

impl Rewriter<'_> {
    /// Writes the hook before a statement. Returns whether that has opened a block, for the caller to close.
    pub(super) fn announce(&mut self, statement: &Statement) -> bool {
        let is_idle = |statement: &Statement| match statement {
            Statement::BlockStatement(_) | Statement::EmptyStatement(_) | Statement::FunctionDeclaration(_) => true,
            Statement::LabeledStatement(labelled) => matches!(labelled.body, Statement::FunctionDeclaration(_)),
            _ => static_request(statement).is_some(),
        };
        if !self.wants(Hooks::STATEMENT) || is_idle(statement) {
            return false;
        }
        // Any other statement may be the whole body of an `if` or a loop.
        let needs_block = match statement {
            Statement::VariableDeclaration(declaration) => declaration.kind.is_var(),
            _ => !statement.is_declaration() && !statement.is_module_declaration(),
        };
        let iid = self.site_of(statement.span(), Kind::Statement, Detail::None);
        self.out.put(format!("{}let{{}}=[{})];", if needs_block { "{" } else { "" }, self.hook("statement", iid)));
        needs_block
    }

    pub(super) fn unannounced(&mut self, statement: &Statement) {
        self.out.copy_to(statement.span().start);
        if let Some(declaration) = statement.as_module_declaration()
            && self.is_taped()
        {
            self.taped_module_declaration(declaration);
        }
        match statement {
            // Nothing may come between a label and its loop.
            Statement::LabeledStatement(labelled) => self.unannounced(&labelled.body),
            Statement::ExpressionStatement(statement) => {
                // A parenthesis at the start of a line would call the line before. A keyword may stand right before.
                self.out.put(" 0,");
                self.pass(Hooks::END_EXPRESSION, "endExpression", statement.span, &statement.expression);
            }
            Statement::IfStatement(choice) => {
                self.test(&choice.test);
                self.visit_statement(&choice.consequent);
                if let Some(alternate) = &choice.alternate {
                    self.visit_statement(alternate);
                }
            }
            Statement::WhileStatement(repeat) => {
                self.test(&repeat.test);
                self.loop_body(&repeat.body);
            }
            Statement::DoWhileStatement(repeat) => {
                self.loop_body(&repeat.body);
                self.test(&repeat.test);
            }
            Statement::ForStatement(repeat) => {
                if let Some(init) = &repeat.init {
                    self.visit_for_statement_init(init);
                }
                if let Some(test) = &repeat.test {
                    self.test(test);
                }
                if let Some(update) = &repeat.update {
                    self.pass(Hooks::END_EXPRESSION, "endExpression", update.span(), update);
                }
                self.loop_body(&repeat.body);
            }
            Statement::ForInStatement(repeat) if self.is_taped() => self.taped_for_in(repeat),
            Statement::ForOfStatement(repeat) if self.is_taped() => self.taped_for_of(repeat),
            Statement::TryStatement(attempt) if self.is_taped() => self.taped_try(attempt),
            Statement::ForInStatement(repeat) => {
                self.visit_for_statement_left(&repeat.left);
                self.pass(Hooks::FORIN_OBJECT, "forinObject", repeat.span, &repeat.right);
                self.loop_body(&repeat.body);
            }
            Statement::WithStatement(with) => self.with(with),
            Statement::SwitchStatement(switch) if self.wants(Hooks::BINARIES | Hooks::CONDITIONAL) => {
                self.switch(switch)
            }
            Statement::SwitchStatement(switch) => {
                self.visit_expression(&switch.discriminant);
                self.hoist_in_switch(switch);
                self.visit_switch_cases(&switch.cases);
            }
            Statement::ThrowStatement(throw) => self.pass(Hooks::THROW, "throw", throw.span, &throw.argument),
            Statement::ReturnStatement(exit) => self.exit(exit),
            Statement::ExportDefaultDeclaration(export) if let Some(value) = export.declaration.as_expression() => {
                self.named(value, Some("default"));
            }
            _ => walk::walk_statement(self, statement),
        }
    }

    fn exit(&mut self, exit: &ReturnStatement) {
        let is_reported = self.wants(Hooks::RETURN) || self.frame.keeps_result;
        let awaited = self.around_awaited_result();
        match &exit.argument {
            Some(result) if is_reported || awaited.is_some() => {
                let ((open, close), (before, after)) = (awaited.unwrap_or_default(), self.around_result(exit.span));
                self.wrap(&(open + &before), result, &format!("{after}{close}"));
            }
            Some(result) => self.visit_expression(result),
            None if is_reported => {
                let (before, after) = self.around_result(exit.span);
                // In an async generator, `return undefined` would await.
                self.out.put(format!("{{{before}void 0{after};"));
                self.out.copy_to(exit.span.end);
                self.out.put("}");
            }
            None => {}
        }
    }

    /// The block of a `switch` has no start, so its functions are born in a first case that never matches.
    fn hoist_in_switch(&mut self, switch: &SwitchStatement) {
        let statements = switch.cases.iter().flat_map(|case| &case.consequent);
        let births = self.hoisted_births(statements, |this, name| this.text(name).to_owned());
        if let Some(first) = switch.cases.first()
            && !births.is_empty()
        {
            self.out.copy_to(first.span.start);
            self.out.put(format!("case[{births}]:"));
        }
    }

    fn test(&mut self, test: &Expression) {
        if !self.wants(Hooks::END_EXPRESSION) {
            return self.condition(test);
        }
        let iid = self.site(test.span());
        self.replace(test.span(), |this| {
            this.out.put(this.hook("endExpression", iid) + ",(");
            this.condition(test);
            this.out.copy_to(test.span().end);
            this.out.put("))");
        });
    }

    /// The object must not be asked for our own names, so they are bound anew inside it.
    fn with(&mut self, with: &WithStatement) {
        self.out.copy_to(with.object.span().start);
        self.pass(Hooks::WITH, "with", with.span, &with.object);
        self.out.copy_to(with.object.span().end);
        self.out.put(if self.is_replay() { ",{__proto__:null}" } else { "" });
        self.out.copy_to(with.body.span().start);
        let start = self.out.gap();
        self.withs += 1;
        let temporaries = self.in_frame(self.frame.keeps_result, |this| this.visit_statement(&with.body));
        self.withs -= 1;
        let tape = if self.is_taped() { format!(",{TAPE}") } else { String::new() };
        self.out.fill(start, format!("{{let {temporaries}{{{RUNTIME}{tape}}}=function(){{return this}}();"));
        self.out.copy_to(with.span.end);
        self.out.put("}");
    }

    /// What goes before and after the value that a function returns.
    pub(super) fn around_result(&mut self, span: Span) -> (String, &'static str) {
        let kept = if self.frame.keeps_result { self.own_name("result") + "=" } else { String::new() };
        if !self.wants(Hooks::RETURN) {
            return (kept + "(0,", ")");
        }
        let iid = self.site(span);
        (format!("{kept}{},", self.hook("return", iid)), ")")
    }

    /// `switch (true)`, with a comparison in each case.
    fn switch(&mut self, switch: &SwitchStatement) {
        let subject = self.temporary();
        self.wrap(&format!("{subject}=(0,"), &switch.discriminant, "),true");
        self.hoist_in_switch(switch);
        for case in &switch.cases {
            if let Some(test) = &case.test {
                let iid = self.site_of(test.span(), Kind::Branch, Detail::None);
                self.replace(test.span(), |this| {
                    let value = this.keep(test);
                    let comparison =
                        this.operation(iid + 1, "===", &subject, &value, &format!("{subject}==={value}"), SWITCH_CASE);
                    let is_reported = this.wants(Hooks::CONDITIONAL);
                    this.out.put(if is_reported {
                        format!("!!{},{comparison})", this.hook("conditional", iid))
                    } else {
                        format!("!!{comparison}")
                    });
                });
            }
            self.visit_statements(&case.consequent);
        }
        self.frame.temporaries -= 1;
    }

    pub(super) fn catch_body(&mut self, clause: &CatchClause) {
        if let Some(CatchParameter { pattern: BindingPattern::BindingIdentifier(caught), .. }) = &clause.param
            && self.wants(Hooks::DECLARE)
        {
            let (iid, name) = (self.site(caught.span), self.text(caught.span).to_owned());
            self.out.copy_to(clause.body.span.start + 1);
            // A declaration leaves the block's completion value alone.
            self.out.put(format!(
                "let{{}}=[{name}={},{},{name},false,-1,true)];",
                self.hook("declare", iid),
                quote(caught.name.as_str())
            ));
        }
        self.visit_block_statement(&clause.body);
    }
}

//! Handlers, loops and suspensions.
//!
//! A replay runs each async function as a generator, so the trace alone says when it goes on.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::GetSpan;

use super::{Rewriter, TAPE};
use crate::Hooks;

impl Rewriter<'_> {
    /// What follows `try {...` to tell the trace of each exception, and of a coroutine that is woken by one or by
    /// `return()`.
    pub(in crate::rewrite) fn guard_end(&self, offset: u32) -> String {
        self.guard_end_with(offset, "")
    }

    fn guard_end_with(&self, offset: u32, last: &str) -> String {
        let (unwind, error, activation) =
            (self.operation_start("unwind", offset), self.own_name("error"), self.activation());
        match (self.taping.context.is_coroutine, self.is_replay()) {
            (false, _) => format!("}}catch({error}){{{unwind}{error})}}"),
            (true, true) => format!("}}catch({error}){{{unwind}{error})}}finally{{{last}}}"),
            (true, false) => {
                format!("}}catch({error}){{{unwind}{error},{activation})}}finally{{{TAPE}.woken({activation});{last}}}")
            }
        }
    }

    fn guarded(&mut self, span: Span, write: impl FnOnce(&mut Self)) {
        self.out.copy_to(span.start);
        self.out.put("{try{");
        write(self);
        self.out.copy_to(span.end);
        self.out.put(self.guard_end(span.start) + "}");
    }

    pub(in crate::rewrite) fn taped_try(&mut self, statement: &TryStatement) {
        self.guarded(statement.block.span, |this| this.visit_block_statement(&statement.block));
        if let Some(clause) = &statement.handler {
            let caught = self.own_name("caught");
            let pattern = clause.param.as_ref().map(|parameter| &parameter.pattern);
            let binding = pattern.and_then(|pattern| Some((pattern, self.around_facade(pattern, r#""undefined""#)?)));
            let binding = binding.map(|(pattern, facade)| {
                let moved = self.cut(pattern.span(), |this| this.visit_binding_pattern(pattern));
                self.out.put(caught.clone());
                (moved, facade)
            });
            self.guarded(clause.body.span, |this| {
                if let Some((moved, (before, after))) = binding {
                    this.out.put("let ");
                    this.out.paste(moved);
                    this.out.put(format!("={before}{caught}{after};"));
                }
                this.catch_body(clause);
            });
        }
        if let Some(block) = &statement.finalizer {
            self.visit_block_statement(block);
        }
    }

    /// What goes before and after the operand of `await` or `yield`.
    pub(in crate::rewrite) fn around_suspension(&self, keyword: &str) -> (String, &'static str) {
        let activation = self.activation();
        match self.is_taped() {
            false => (format!("{keyword} ("), ")"),
            true if self.is_replay() => ("(".to_owned(), ",yield)"),
            true => (format!("{TAPE}.resume({activation},{keyword} {TAPE}.suspend({activation},"), "))"),
        }
    }

    /// An async generator awaits what it returns.
    pub(in crate::rewrite) fn around_awaited_result(&self) -> Option<(String, &'static str)> {
        let around = if self.is_replay() {
            ("(".to_owned(), ",yield)")
        } else {
            (format!("{TAPE}.suspend({},", self.activation()), ")")
        };
        self.taping.context.is_async_generator.then_some(around)
    }

    pub(in crate::rewrite) fn loop_body(&mut self, body: &Statement) {
        if !self.is_taped() {
            return self.visit_statement(body);
        }
        self.out.copy_to(body.span().start);
        let (start, outer) = (self.out.gap(), std::mem::take(&mut self.frame.slots));
        self.visit_statement(body);
        let slots = std::mem::replace(&mut self.frame.slots, outer);
        if !slots.is_empty() {
            self.out.fill(start, format!("{{let {slots}{{}}=0;"));
            self.out.copy_to(body.span().end);
            self.out.put("}");
        }
    }

    pub(in crate::rewrite) fn taped_for_in(&mut self, ForInStatement { span, left, right, body, .. }: &ForInStatement) {
        if let ForStatementLeft::VariableDeclaration(declaration) = left
            && declaration.has_init()
        {
            self.refusal = Some(crate::Refusal::Unrecordable("a `for in` loop whose variable has an initializer"));
        }
        self.visit_for_statement_left(left);
        let keyword =
            left.span().end + self.text(Span::new(left.span().end, right.span().start)).rfind("in").unwrap_or(0) as u32;
        self.out.copy_to(keyword);
        self.out.skip_to(right.span().start);
        let (before, after) = self.around_steps("keys", left, right.span());
        self.out.put(format!(" of {before}("));
        self.pass(Hooks::FORIN_OBJECT, "forinObject", *span, right);
        self.out.copy_to(right.span().end);
        self.out.put(format!("){after}"));
        self.loop_body(body);
    }

    pub(in crate::rewrite) fn taped_for_of(&mut self, repeat: &ForOfStatement) {
        if repeat.r#await {
            return self.for_await(repeat);
        }
        self.visit_for_statement_left(&repeat.left);
        let (before, after) = self.around_steps("iterate", &repeat.left, repeat.right.span());
        self.wrap(&before, &repeat.right, &after);
        // The trace has to know that the coroutine is awake before the iterator is closed.
        if self.taping.context.is_coroutine {
            self.guarded(repeat.body.span(), |this| this.loop_body(&repeat.body));
        } else {
            self.loop_body(&repeat.body);
        }
    }

    /// The coroutine counts as suspended wherever it is outside the loop's body.
    fn for_await(&mut self, ForOfStatement { span, left, right, body, .. }: &ForOfStatement) {
        let (item, activation) = (self.own_name("item"), self.activation());
        let suspend = format!("{TAPE}.suspend({activation},");
        let [head, tail, taken, last] = match self.is_replay() {
            true => [
                format!("for(let {item}=("),
                format!(",yield);{item}!=={TAPE}.END;)"),
                String::new(),
                format!("{item}=yield"),
            ],
            false => [
                format!("for await(let {item} of {suspend}"),
                "))".to_owned(),
                format!("{TAPE}.resume({activation},{item});"),
                format!("{suspend})"),
            ],
        };
        self.out.skip_to(left.span().start);
        let moved = self.cut(left.span(), |this| this.visit_for_statement_left(left));
        self.out.put(head);
        self.operand(right);
        self.out.put(tail);
        self.out.skip_to(body.span().start);
        let (open, close) =
            if matches!(left, ForStatementLeft::VariableDeclaration(_)) { ("", "") } else { ("0,(", ")") };
        let (before, after) = self.around_facade(left, r#"".for""#).unwrap_or_default();
        self.out.put(format!("try{{{taken}{open}"));
        self.out.paste(moved);
        self.out.put(format!("={before}{item}{after}{close};"));
        self.loop_body(body);
        self.out.copy_to(span.end);
        self.out.put(self.guard_end_with(span.start, &last));
    }

    /// What goes before a `for await`, labels included, and after it.
    pub(in crate::rewrite) fn around_for_await(&self, statement: &Statement) -> Option<(&'static str, String)> {
        match statement {
            Statement::LabeledStatement(labelled) => self.around_for_await(&labelled.body),
            Statement::ForOfStatement(repeat) if repeat.r#await && self.is_taped() => {
                let (error, activation) = (self.own_name("error"), self.activation());
                let unwind = self.operation_start("unwind", repeat.span.start);
                Some((
                    "try{",
                    format!(
                        "}}catch({error}){{{unwind}{error},{activation})}}\
                         finally{{{TAPE}.resume({activation},{TAPE}.END)}}"
                    ),
                ))
            }
            _ => None,
        }
    }

    /// Writes the source of `span`, to be pasted further on.
    fn cut(&mut self, span: Span, write: impl FnOnce(&mut Self)) -> crate::output::Cut {
        self.out.copy_to(span.start);
        let start = self.out.gap();
        write(self);
        self.out.copy_to(span.end);
        self.out.cut(start)
    }
}

//! `try` and `using`.
//!
//! A `finally` block stands in the IR once. Each way into it first notes a tag, and after the block a
//! chain of tests on that tag takes up what was under way.

use oxc_ast::ast::{CatchClause, TryStatement, VariableDeclarationKind, VariableDeclarator};

use super::Lowerer;
use super::calls::Callee;
use super::jumps::Jump;
use super::patterns::Pattern;
use crate::ssa::{Draft, Guard, Paths, VariableId};
use crate::{BinaryOp, CallKind, Constant, Exit, Key, Op, Span, Value};

/// A region that control can leave only through some cleanup code.
pub(super) struct Finally {
    guard: Guard,
    /// How many jump targets lie around it.
    target_depth: usize,
    cleanup: Cleanup,
    /// What to dispose of, if a `using` opened it.
    resource: Option<Resource>,
}

/// The ways into cleanup code.
struct Cleanup {
    entries: Paths,
    /// The distinct completions that enter the cleanup code. The position of each is its tag.
    completions: Vec<Completion>,
    tag: VariableId,
    returned: VariableId,
    thrown: VariableId,
    span: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Completion {
    Normal,
    Throw,
    Return,
    Jump(Jump),
}

#[derive(Clone, Copy)]
struct Resource {
    value: Value,
    is_async: bool,
    span: Span,
}

impl Lowerer<'_> {
    pub(super) fn try_statement(&mut self, statement: &TryStatement) {
        if let Some(finalizer) = &statement.finalizer {
            self.open_finally(None, finalizer.span);
        }
        match &statement.handler {
            Some(clause) => {
                let guard = self.draft().enter_try(true);
                self.block(&statement.block);
                self.catch_clause(guard, clause);
            }
            None => self.block(&statement.block),
        }
        if let Some(finalizer) = &statement.finalizer {
            // The statements of a `finally` give `eval` no value.
            let completion = self.frame.completion.take();
            self.close_finally(|this| this.block(finalizer));
            self.frame.completion = completion;
        }
    }

    fn catch_clause(&mut self, guard: Guard, clause: &CatchClause) {
        let done = self.draft().leave();
        let span = clause.param.as_ref().map_or(clause.span, |parameter| parameter.span);
        let thrown = self.draft().enter_handler(guard, span);
        self.open_scope(clause.scope_id());
        // The scope of the body holds the parameter.
        self.open_scope(clause.body.scope_id());
        if let Some(parameter) = &clause.param {
            self.receive(Pattern::Binding(&parameter.pattern), None, thrown);
        }
        self.block(&clause.body);
        self.draft().resume(done);
    }

    /// After `using name = ...`, guards the rest of the nearest [`Lowerer::disposing`].
    pub(super) fn acquire(&mut self, kind: VariableDeclarationKind, declarator: &VariableDeclarator) {
        if kind.is_using()
            && let Some(id) = declarator.id.get_binding_identifier()
        {
            let value = self.load_symbol(id.symbol_id(), id.span);
            let resource = Resource { value, is_async: kind.is_await(), span: declarator.span };
            self.open_finally(Some(resource), declarator.span);
        }
    }

    /// Lowers `body`, then disposes of what it has acquired.
    pub(super) fn disposing(&mut self, body: impl FnOnce(&mut Self)) {
        let depth = self.frame.finallies.len();
        body(self);
        while let Some(resource) = self.frame.finallies[depth..].last().and_then(|finally| finally.resource) {
            self.close_finally(|this| this.dispose(resource));
        }
    }

    fn dispose(&mut self, Resource { value, is_async, span }: Resource) {
        let is_absent = self.branch_on_nullish(value, span);
        let object = self.draft().join(is_absent.no, span);
        let function = if is_async {
            let preferred = self.symbol_method(object, "asyncDispose", span);
            self.or_else(preferred, span, |this| this.symbol_method(object, "dispose", span))
        } else {
            self.symbol_method(object, "dispose", span)
        };
        let callee = Callee { function, this: Some(object), span };
        let result = self.emit(callee.call(CallKind::Plain, Box::default(), span), span);
        if is_async {
            self.emit(Op::Await(result), span);
        }
        self.draft().resume(is_absent.yes);
    }

    /// Reads `object[Symbol.name]`.
    fn symbol_method(&mut self, object: Value, name: &str, span: Span) -> Value {
        let global = Op::ReadGlobal { name: self.name("Symbol"), probing: false };
        let symbols = self.emit(global, span);
        let key = Key::Computed(self.get(symbols, name, span));
        self.emit(Op::Get { object, key, receiver: None }, span)
    }

    fn open_finally(&mut self, resource: Option<Resource>, span: Span) {
        let undefined = self.constant(Constant::Undefined, span);
        let [tag, returned, thrown] = ["<tag>", "<returned>", "<thrown>"].map(|name| self.keep(name, undefined, span));
        let cleanup = Cleanup { entries: Paths::default(), completions: Vec::new(), tag, returned, thrown, span };
        let guard = self.draft().enter_try(false);
        self.frame.finallies.push(Finally { guard, target_depth: self.frame.jump_targets.len(), cleanup, resource });
    }

    fn close_finally(&mut self, body: impl FnOnce(&mut Self)) {
        let Some(Finally { guard, mut cleanup, .. }) = self.frame.finallies.pop() else { return };
        let span = cleanup.span;
        cleanup.enter(self.draft(), Completion::Normal, span);
        let thrown = self.draft().enter_handler(guard, span);
        self.write(cleanup.thrown, thrown, span);
        cleanup.enter(self.draft(), Completion::Throw, span);
        self.draft().resume(std::mem::take(&mut cleanup.entries));
        body(self);
        self.dispatch(&cleanup);
    }

    fn dispatch(&mut self, cleanup: &Cleanup) {
        let span = cleanup.span;
        let mut done = Paths::default();
        for (tag, &completion) in cleanup.completions.iter().enumerate() {
            let mut others = Paths::default();
            if tag + 1 < cleanup.completions.len() {
                let (actual, expected) =
                    (self.read(cleanup.tag, span), self.constant(Constant::Number(tag as f64), span));
                let matches = self.emit(Op::Binary(BinaryOp::StrictEqual, actual, expected), span);
                let fork = self.draft().branch(matches);
                self.draft().resume(fork.yes);
                others = fork.no;
            }
            match completion {
                Completion::Normal => done = self.draft().leave(),
                Completion::Jump(jump) => self.jump(jump, span),
                Completion::Return => {
                    let value = self.read(cleanup.returned, span);
                    self.return_value(value, span);
                }
                Completion::Throw => {
                    let value = self.read(cleanup.thrown, span);
                    self.draft().exit(Exit::Throw(value));
                }
            }
            self.draft().resume(others);
        }
        self.draft().resume(done);
    }

    /// Sends the jump through the cleanup code that lies in its way. False if none does.
    pub(super) fn defer_jump(&mut self, jump: Jump, span: Span) -> bool {
        let (Jump::Break(target) | Jump::Continue(target)) = jump;
        let finally = self.frame.finallies.last_mut().filter(|finally| finally.target_depth > target);
        let Some(finally) = finally else { return false };
        finally.cleanup.enter(&mut self.frame.draft, Completion::Jump(jump), span);
        true
    }

    /// Sends a `return` through the cleanup code that lies in its way. Gives false if none does.
    pub(super) fn defer_return(&mut self, value: Value, span: Span) -> bool {
        let Some(Finally { cleanup, .. }) = self.frame.finallies.last_mut() else { return false };
        self.frame.draft.write(cleanup.returned, value, span);
        cleanup.enter(&mut self.frame.draft, Completion::Return, span);
        true
    }
}

impl Cleanup {
    fn enter(&mut self, draft: &mut Draft, completion: Completion, span: Span) {
        if !draft.is_reachable() {
            return;
        }
        let position = self.completions.iter().position(|&known| known == completion).unwrap_or_else(|| {
            self.completions.push(completion);
            self.completions.len() - 1
        });
        let tag = draft.emit(Op::Constant(Constant::Number(position as f64)), span);
        draft.write(self.tag, tag, span);
        self.entries.add(draft.leave());
    }
}

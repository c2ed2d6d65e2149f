//! Functions: their frames, parameters and hoisting.

use index_vec::IndexVec;
use oxc_ast::ast::{
    self, ArrowFunctionBody, ArrowFunctionExpression, Declaration, ExportDefaultDeclarationKind, FormalParameters,
    Statement,
};
use oxc_semantic::{ScopeId, SymbolFlags};
use oxc_span::GetSpan;
use pellucid_syntax::Evaluation;

use super::Lowerer;
use super::classes::InstanceSetup;
use super::exceptions::Finally;
use super::jumps::JumpTarget;
use super::naming::Label;
use super::patterns::Pattern;
use super::variables::{Binding, Implicit};
use crate::ssa::{Draft, VariableId};
use crate::{Constant, Exit, Function, FunctionIndex, FunctionKind, Name, Op, Probe, Span, Value};

/// The state of one function while it is being lowered.
pub(super) struct Frame {
    pub index: FunctionIndex,
    pub draft: Draft,
    /// The implicit variables that the body has mentioned so far.
    pub implicits: Vec<(Implicit, VariableId)>,
    pub jump_targets: Vec<JumpTarget>,
    pub finallies: Vec<Finally>,
    pub loop_depth: u32,
    /// Names declared before this offset are parameters.
    pub parameters_end: u32,
    /// The object whose prototype `super` means.
    pub home: Option<VariableId>,
    /// What the function does to a new instance, if it is a constructor.
    pub setup: InstanceSetup,
    /// In the text of an `eval`, this variable holds the value of the last expression statement.
    pub completion: Option<VariableId>,
    /// The writes that are a mistake if nothing reads them.
    pub watched_writes: Vec<Value>,
    pub expressions: Vec<(Value, Span)>,
    /// How many branches a literal has decided so far, not counting the tests of loops.
    pub literal_conditions: u32,
}

/// A method or an accessor, of a class or of an object literal.
pub(super) struct Member {
    pub kind: FunctionKind,
    pub label: Option<Label>,
    pub span: Span,
    pub head: Span,
    pub home: Option<VariableId>,
}

impl Frame {
    pub fn new(index: FunctionIndex) -> Frame {
        Frame {
            index,
            draft: Draft::new(),
            implicits: Vec::new(),
            jump_targets: Vec::new(),
            finallies: Vec::new(),
            loop_depth: 0,
            parameters_end: 0,
            home: None,
            setup: InstanceSetup::default(),
            completion: None,
            watched_writes: Vec::new(),
            expressions: Vec::new(),
            literal_conditions: 0,
        }
    }
}

/// A function that has no body yet.
pub(super) fn header(kind: FunctionKind, name: Option<Name>, span: Span, head: Span) -> Function {
    Function {
        name,
        kind,
        is_async: false,
        is_generator: false,
        is_strict: false,
        has_direct_eval: false,
        parent: None,
        span,
        head,
        parameter_count: 0,
        blocks: IndexVec::new(),
        instructions: IndexVec::new(),
        dead_writes: Vec::new(),
        dropped_code: Vec::new(),
        discarded: Vec::new(),
        creation: None,
    }
}

impl Lowerer<'_> {
    pub(super) fn plain_function(&mut self, function: &ast::Function, context: Option<Label>) -> Value {
        if let Some(how) = Evaluation::of(function) {
            return self.evaluated(function, how, context);
        }
        let label = self.best_label(function.id.as_ref(), context);
        let head = label.map_or_else(|| self.first_token(function.span), |label| label.span);
        self.method(function, Member { kind: FunctionKind::Plain, label, span: function.span, head, home: None })
    }

    pub(super) fn method(&mut self, function: &ast::Function, member: Member) -> Value {
        self.enter_function(member.kind, member.label, member.span, member.head);
        self.frame.home = member.home;
        self.set_modifiers(function.r#async, function.generator);
        self.open_function_scope(function.scope_id());
        self.parameters(&function.params);
        self.function_body(function);
        let index = self.leave_function();
        let closure = self.emit(Op::Closure(index), member.span);
        self.observe(closure, member.span)
    }

    pub(super) fn arrow_function(&mut self, arrow: &ArrowFunctionExpression, label: Option<Label>) -> Value {
        let head = label.map_or_else(|| self.first_token(arrow.span), |label| label.span);
        self.enter_function(FunctionKind::Arrow, label, arrow.span, head);
        self.set_modifiers(arrow.r#async, false);
        self.open_function_scope(arrow.scope_id());
        self.parameters(&arrow.params);
        match &arrow.body {
            ArrowFunctionBody::FunctionBody(body) => self.body(&body.statements, arrow.scope_id()),
            body => self.return_statement(body.as_expression(), body.span()),
        }
        let index = self.leave_function();
        let closure = self.emit(Op::Closure(index), arrow.span);
        self.observe(closure, arrow.span)
    }

    pub(super) fn enter_function(&mut self, kind: FunctionKind, label: Option<Label>, span: Span, head: Span) {
        let header = header(kind, label.map(|label| label.name), span, head);
        let index = self.code.functions.push(Function { parent: Some(self.frame.index), ..header });
        let is_ever_made = self.draft().is_reachable();
        self.outer_frames.push(std::mem::replace(&mut self.frame, Frame::new(index)));
        // A function in dead code is dead code itself, and not one that unseen code may call.
        if !is_ever_made {
            let undefined = self.constant(Constant::Undefined, head);
            self.draft().exit(Exit::Return(undefined));
        }
    }

    pub(super) fn leave_function(&mut self) -> FunctionIndex {
        let (index, end) = (self.frame.index, self.function().span.end);
        let last_character = Span::new(end.saturating_sub(1), end);
        let undefined = self.constant(Constant::Undefined, last_character);
        self.return_value(undefined, last_character);
        if let Some(outer) = self.outer_frames.pop() {
            let frame = std::mem::replace(&mut self.frame, outer);
            self.finish_frame(frame);
        }
        index
    }

    pub(super) fn finish_frame(&mut self, frame: Frame) {
        let Frame { index, draft, watched_writes, implicits, parameters_end, expressions, .. } = frame;
        let probe = self.search.as_ref().and_then(|search| search.found_in(index));
        let storage = |variable| self.variables.storage(variable, index);
        let answers = draft.finish(
            &mut self.code.functions[index],
            &watched_writes,
            probe.map(|probe| probe.value),
            expressions,
            storage,
        );
        self.code.expressions.extend(answers.expressions.into_iter().map(|(value, span)| Probe {
            function: index,
            value,
            span,
        }));
        self.code.functions[index].dead_writes = self.dead_writes(answers.unread_writes, &implicits, parameters_end);
        if let (Some(probe), Some(value)) = (probe, answers.probed) {
            self.code.probe = Some(Probe { value, ..probe });
        }
    }

    fn set_modifiers(&mut self, is_async: bool, is_generator: bool) {
        let function = &mut self.code.functions[self.frame.index];
        (function.is_async, function.is_generator) = (is_async, is_generator);
    }

    pub(super) fn open_function_scope(&mut self, scope: ScopeId) {
        self.open_scope(scope);
        self.inherit_flags(scope);
    }

    pub(super) fn inherit_flags(&mut self, scope: ScopeId) {
        let flags = self.scoping.scope_flags(scope);
        let function = &mut self.code.functions[self.frame.index];
        (function.is_strict, function.has_direct_eval) = (flags.is_strict_mode(), flags.contains_direct_eval());
    }

    pub(super) fn parameters(&mut self, parameters: &FormalParameters) {
        let count = parameters.items.len() as u32;
        self.code.functions[self.frame.index].parameter_count = count;
        self.frame.parameters_end = parameters.span.end;
        for (position, parameter) in (0..).zip(&parameters.items) {
            let value = self.draft().emit_on_entry(Op::Parameter(position), parameter.pattern.span());
            self.receive(Pattern::Binding(&parameter.pattern), parameter.initializer.as_deref(), value);
        }
        if let Some(rest) = &parameters.rest {
            let value = self.draft().emit_on_entry(Op::Rest(count), rest.rest.span);
            self.receive(Pattern::Binding(&rest.rest.argument), None, value);
        }
    }

    pub(super) fn function_body(&mut self, function: &ast::Function) {
        if let Some(body) = &function.body {
            self.body(&body.statements, function.scope_id());
        }
    }

    /// Creates the functions that `statements` declare, which stand directly in `scope`.
    pub(super) fn hoist_functions(&mut self, statements: &[Statement], scope: ScopeId) {
        for mut statement in statements {
            while let Statement::LabeledStatement(labeled) = statement {
                statement = &labeled.body;
            }
            match statement {
                Statement::FunctionDeclaration(function) => self.declare_function(function, Some(scope)),
                Statement::ExportDeclaration(export)
                    if let Declaration::FunctionDeclaration(function) = &export.declaration =>
                {
                    self.declare_function(function, Some(scope));
                }
                Statement::ExportDefaultDeclaration(export)
                    if let ExportDefaultDeclarationKind::FunctionDeclaration(function) = &export.declaration =>
                {
                    self.export_default_function(function, scope);
                }
                _ => {}
            }
        }
    }

    /// Creates a declared function. If it is hoisted, `scope` is the scope at whose start that happens.
    pub(super) fn declare_function(&mut self, function: &ast::Function, scope: Option<ScopeId>) {
        let (Some(id), Some(_)) = (&function.id, &function.body) else { return };
        let symbol = id.symbol_id();
        // In sloppy code, the name may belong to the whole function, and be read before its block starts.
        if scope != Some(self.scoping.symbol_scope_id(symbol))
            && let Some(Binding::Variable(variable)) = self.binding(symbol)
        {
            self.mark_as_var(variable);
        }
        let closure = self.plain_function(function, None);
        self.initialize(symbol, closure, id.span);
    }

    /// Annex B: where sloppy code passes a function declared in a block, it also assigns the `var` of that name.
    pub(super) fn publish_block_function(&mut self, function: &ast::Function) {
        let Some(id) = &function.id else { return };
        let scoping = self.scoping;
        let scope = scoping.symbol_scope_id(id.symbol_id());
        let flags = scoping.scope_flags(scope);
        if flags.is_var() || flags.is_strict_mode() || function.r#async || function.generator {
            return;
        }
        if let Some(outer) = scoping.scope_parent_id(scope).and_then(|parent| scoping.find_binding(parent, id.name))
            && scoping.symbol_flags(outer).intersects(SymbolFlags::FunctionScopedVariable | SymbolFlags::Function)
            && scoping.symbol_span(outer).end > self.frame.parameters_end
            && self.scope_of(outer).is_some_and(|scope| scope.owner == self.frame.index)
        {
            let closure = self.load_symbol(id.symbol_id(), id.span);
            self.initialize(outer, closure, id.span);
        }
    }
}

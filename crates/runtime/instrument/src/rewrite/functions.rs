//! Scripts, functions and classes: their temporaries, and the events at their start and end.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_semantic::{ScopeId, SymbolFlags};
use oxc_span::{GetSpan, Span};
use pellucid_syntax::Goal;

use super::tape::{Head, Role, is_primitive};
use super::{RUNTIME, Rewriter};
use crate::Hooks;
use crate::sites::{Detail, Kind, quote};

/// What a function's hooks are told about it.
struct Entry<'t, 'a> {
    iid: u32,
    /// The name of the hooks: `function` or `script`.
    kind: &'static str,
    /// The further arguments of the hook at its start.
    arguments: String,
    scope: ScopeId,
    parameters: &'t [FormalParameter<'a>],
}

impl Rewriter<'_> {
    pub(super) fn script(&mut self, program: &Program) {
        let end = self.request.source.text().len() as u32;
        let iid = self.site_of(Span::new(0, end), Kind::Script, Detail::None);
        let entry = Entry {
            iid,
            kind: "script",
            arguments: String::new(),
            scope: self.scoping.root_scope_id(),
            parameters: &[],
        };
        if self.taped_function_text(program) {
            return;
        }
        let has_try = self.is_common_js() && self.wants(Hooks::SCRIPT_EXIT);
        // Nothing can go before a shebang, nor after it on its line.
        if let Some(line) = &program.hashbang {
            self.out.skip_to(line.span.end);
        }
        self.skip_directives(0, &program.directives);
        let start = self.out.gap();
        let (declarations, opening) = self.script_opening(program);
        let temporaries = self.in_frame(false, |this| this.body(&entry, &program.body, end, has_try));

        // Only declarations are added, since any other statement would become the value of an `eval`.
        let sid = self.request.sid;
        let table = if self.request.is_evaluated {
            String::new()
        } else {
            format!("{RUNTIME}.script({sid},{}),", self.table.to_json())
        };
        let mut imports = String::new();
        if self.wants(Hooks::IMPORT_MODULE) {
            for request in program.body.iter().filter_map(|statement| static_request(statement)) {
                imports += &format!("{},{},false),", self.hook("importModule", iid), quote(request.value.as_str()));
            }
        }
        // Other modules can call a module's functions before it runs, but those have their own temporaries.
        let keyword = if self.is_common_js() { "var" } else { "let" };
        self.out.fill(start, format!("{declarations}{keyword} {temporaries}{{}}=[{table}{opening}{imports}];"));
    }

    fn skip_directives(&mut self, start: u32, directives: &[Directive]) {
        self.out.copy_to(directives.last().map_or(start, |last| last.span.end));
        if !directives.is_empty() {
            self.out.put(";");
        }
    }

    /// Writes the statements up to `end`, with the hooks around them.
    fn body(&mut self, entry: &Entry, statements: &[Statement], end: u32, has_try: bool) {
        // The top level of a script or a module cannot stand in a `try`.
        let is_guarded = self.is_taped() && (entry.kind == "function" || self.is_common_js());
        // In the block of a `try`, a function may not share its name with a `var` or another function.
        let clashes = |statement: &Statement| match statement {
            Statement::FunctionDeclaration(function) if has_try || is_guarded => function
                .id
                .as_ref()
                .filter(|id| !self.scoping.symbol_redeclarations(id.symbol_id()).is_empty())
                .map(|id| id.span),
            _ => None,
        };
        let renamed: Vec<Option<Span>> = statements.iter().map(clashes).collect();
        let alias = |this: &Self, name: Span| this.own_name(format_args!("f{}", name.start));
        self.enter(entry, has_try);
        self.out.put(if is_guarded { "try{" } else { "" });
        let variable = |this: &Self, name| {
            if renamed.contains(&Some(name)) { alias(this, name) } else { this.text(name).to_owned() }
        };
        let births = self.hoisted_births(statements, variable);
        if !births.is_empty() {
            self.out.put(format!("let{{}}=[{births}];"));
        }
        for name in renamed.iter().flatten().copied() {
            self.out.put(format!(
                "var {0}={RUNTIME}.rename({1},{2});",
                self.text(name),
                alias(self, name),
                quote(self.text(name))
            ));
        }
        self.declare_all(entry, statements);
        for (statement, renamed) in statements.iter().zip(renamed) {
            if let (Some(name), Statement::FunctionDeclaration(function)) = (renamed, statement) {
                self.function_without_async(function);
                self.out.copy_to(name.start);
                self.out.skip_to(name.end);
                self.out.put(alias(self, name));
            }
            self.visit_statement(statement);
        }
        self.out.copy_to(end);
        // A script may end in a comment.
        self.out.put(if entry.kind == "script" { "\n;" } else { ";" });
        if is_guarded {
            self.out.put(self.guard_end(end));
        }
        self.leave(entry, has_try);
    }

    fn enter(&mut self, entry: &Entry, has_try: bool) {
        if self.wants(if entry.kind == "script" { Hooks::SCRIPT_ENTER } else { Hooks::FUNCTION_ENTER }) {
            self.out.put(format!(
                "let{{}}=[{}{})];",
                self.hook(&format!("{}Enter", entry.kind), entry.iid),
                entry.arguments
            ));
        }
        if has_try {
            let (result, thrown, again) = (self.own_name("result"), self.own_name("thrown"), self.own_name("again"));
            self.out.put(format!("var {result},{thrown};{again}:for(;;)try{{{thrown}=void 0;"));
        }
    }

    fn leave(&mut self, entry: &Entry, has_try: bool) {
        let exit = self.hook(&format!("{}Exit", entry.kind), entry.iid);
        if !has_try {
            if entry.kind == "script" && self.wants(Hooks::SCRIPT_EXIT) {
                self.out.put(format!("let{{}}=[{exit})];"));
            }
            return;
        }
        let [result, thrown, error, again] = ["result", "thrown", "error", "again"].map(|name| self.own_name(name));
        self.out.put(format!(
            "{result}=void 0;break}}catch({error}){{{thrown}={{exception:{error}}};\
                 {result}=void 0;{RUNTIME}.rethrow({error})}}\
             finally{{if({exit},{result},{thrown})){{if({RUNTIME}.isBacktrack)continue {again};\
                 return {RUNTIME}.outcome()}}}}"
        ));
    }

    /// A declared function is made, like a literal, when its scope is entered.
    fn announce_hoisted(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Statement::FunctionDeclaration(function) = statement
                && let Some(name) = function.name()
                && self.wants(Hooks::LITERAL)
            {
                let iid = self.site(function.span);
                self.out.put(format!("let{{}}=[{},{name},false)];", self.hook("literal", iid)));
            }
        }
    }

    fn declare_all(&mut self, entry: &Entry, statements: &[Statement]) {
        self.announce_hoisted(statements);
        if !self.wants(Hooks::DECLARE) {
            return;
        }
        let mut symbols = self.variables.remove(&entry.scope).unwrap_or_default();
        symbols.sort_by_key(|&symbol| self.scoping.symbol_span(symbol));
        let mut declarations = Vec::new();
        if entry.arguments.ends_with(",arguments") {
            declarations.push(format!(r#"{},"arguments",arguments,true,-1,false)"#, self.hook("declare", entry.iid)));
        }
        for symbol in symbols {
            let (span, name) = (self.scoping.symbol_span(symbol), self.scoping.symbol_name(symbol));
            let position = entry.parameters.iter().position(|parameter| parameter.span.contains_inclusive(span));
            let is_hoisted = self.scoping.symbol_flags(symbol).contains(SymbolFlags::Function)
                && statements.iter().any(|statement| match statement {
                    Statement::FunctionDeclaration(function) => function.name().is_some_and(|it| it == name),
                    _ => false,
                });
            // One in a block must not undo a parameter or a function of the same name.
            let is_inner = self.scoping.symbol_scope_id(symbol) != entry.scope;
            if is_inner && (position.is_some() || self.scoping.get_binding(entry.scope, name.into()).is_some()) {
                continue;
            }
            let iid = self.site(span);
            let start = format!("{},{}", self.hook("declare", iid), quote(name));
            declarations.push(match position {
                Some(position) => format!("{name}={start},{name},true,{position},false)"),
                None if is_hoisted && (entry.kind == "function" || self.request.goal == Goal::CommonJs) => {
                    format!("{name}={start},{name},false,-1,false)")
                }
                None => format!("{start},{},false,-1,false)", if is_hoisted { name } else { "void 0" }),
            });
        }
        self.out.put(format!("let{{}}=[{}];", declarations.join(",")));
    }

    /// Writes the comment by which the runtime finds a function's site and its original text.
    fn mark(&mut self, iid: u32) {
        self.out.put(format!("/*{RUNTIME} {} {iid}*/", self.request.sid));
    }

    fn function_site(&mut self, span: Span, name: Option<&str>) -> u32 {
        self.site_of(span, Kind::Function, name.map_or(Detail::None, |name| Detail::Name(name.to_owned())))
    }

    /// `span` is the text that `toString` gives.
    pub(super) fn function(&mut self, function: &Function, span: Span, name: Option<&str>, role: Role) {
        if role == Role::Function {
            self.function_without_async(function);
        }
        let iid = self.function_site(span, function.name().as_deref().or(name));
        let own = match function.name().as_deref() {
            // In the body, the name may be a keyword, a property or another variable.
            Some(own) if matches!(own, "await" | "yield") || self.withs > 0 || self.is_hidden(function, own) => None,
            // A global, or what `eval` declares, can be deleted.
            Some(own) if self.request.goal == Goal::Script => {
                Some(format!(r#"typeof {own}=="function"&&{own}||void 0"#))
            }
            own => own.map(str::to_owned),
        };
        self.function_at(iid, function, own.as_deref().unwrap_or("void 0"), role);
    }

    /// Whether a parameter or a variable of the function has this name.
    fn is_hidden(&self, function: &Function, name: &str) -> bool {
        let own = function.id.as_ref().map(BindingIdentifier::symbol_id);
        let mut symbols = self.scoping.iter_bindings_in(function.scope_id());
        symbols.any(|symbol| self.scoping.symbol_name(symbol) == name && Some(symbol) != own)
    }

    /// `own` is an expression that may give the function itself.
    fn function_at(&mut self, iid: u32, function: &Function, own: &str, role: Role) {
        let Some(body) = &function.body else { return };
        // Before `super()`, a derived class has no `this`.
        let receiver = if role == Role::DerivedConstructor { "void 0" } else { "this" };
        let scope = function.scope_id();
        let list = if self.is_hidden(function, "arguments") { "[]" } else { "arguments" };
        let entry = Entry {
            iid,
            kind: "function",
            arguments: format!(",{own},{receiver},{list}"),
            scope,
            parameters: &function.params.items,
        };
        let (start, parameters) = (function.span.start, &*function.params);
        let head =
            Head { start, scope, parameters, role, is_async: function.r#async, is_generator: function.generator };
        self.block_body(head, &entry, body);
    }

    fn block_body(&mut self, head: Head, entry: &Entry, body: &FunctionBody) {
        self.function_body(
            head,
            entry,
            body.span,
            |this| {
                // Its parameters have become a pattern, after which a directive is an error.
                if this.is_taped() && head.role == Role::LateConstructor {
                    this.out.copy_to(body.span.start + 1);
                    this.out.skip_to(body.directives.last().map_or(0, |last| last.span.end));
                }
                this.skip_directives(body.span.start + 1, &body.directives);
            },
            |this, has_try| this.body(entry, &body.statements, body.span.end - 1, has_try),
        );
    }

    /// `open` writes the body's brace, and `write` what is inside. The closing brace is still to come.
    fn function_body(
        &mut self,
        head: Head,
        entry: &Entry,
        body: Span,
        open: impl FnOnce(&mut Self),
        write: impl FnOnce(&mut Self, bool),
    ) {
        let has_try = self.wants(Hooks::FUNCTION_EXIT);
        self.with_entry(head, |this, prologue, around| {
            // No line may end before the arrow of a setter's inner function.
            this.out.copy_to(if head.role == Role::Arrow { body.start } else { head.parameters.span.end });
            let (before, after) = around.map(|(before, after)| (before, format!("}}{after}"))).unwrap_or_default();
            this.out.put(before);
            open(this);
            let start = this.out.gap();
            let temporaries = this.in_frame(has_try, |this| write(this, has_try));
            this.out.fill(start, declaration(&temporaries) + &prologue);
            this.out.put(after);
        });
        self.mark(entry.iid);
    }

    pub(super) fn arrow(&mut self, arrow: &ArrowFunctionExpression, name: Option<&str>) {
        let iid = self.function_site(arrow.span, name);
        self.without_async(arrow.r#async, arrow.span.start, arrow.params.span.start, "");
        let names = arrow.params.items.iter().map(|parameter| {
            parameter.pattern.get_identifier_name().map_or("void 0".to_owned(), |name| name.to_string())
        });
        let arguments = format!(",void 0,void 0,[{}]", names.collect::<Vec<_>>().join(","));
        let (start, scope, parameters) = (arrow.span.start, arrow.scope_id(), &*arrow.params);
        let entry = Entry { iid, kind: "function", arguments, scope, parameters: &parameters.items };
        let head = Head { start, scope, parameters, role: Role::Arrow, is_async: arrow.r#async, is_generator: false };
        let result = match &arrow.body {
            ArrowFunctionBody::FunctionBody(body) => return self.block_body(head, &entry, body),
            body => body.to_expression(),
        };
        self.function_body(
            head,
            &entry,
            result.span(),
            |this| this.out.put("{"),
            |this, has_try| {
                this.enter(&entry, has_try);
                this.declare_all(&entry, &[]);
                let (before, after) = this.around_result(result.span());
                this.out.put(if this.is_taped() { "try{return" } else { "return" });
                this.wrap(&before, result, after);
                this.out.put(if this.is_taped() { this.guard_end(start) } else { ";".to_owned() });
                this.leave(&entry, has_try);
            },
        );
        self.out.put("}");
    }

    pub(super) fn parameters(&mut self, parameters: &FormalParameters) {
        let outer = std::mem::replace(&mut self.frame.is_in_parameters, true);
        for parameter in &parameters.items {
            self.visit_binding_pattern(&parameter.pattern);
            if let Some(value) = &parameter.initializer {
                self.named(value, parameter.pattern.get_identifier_name().as_deref());
            }
        }
        if let Some(rest) = &parameters.rest {
            self.visit_formal_parameter_rest(rest);
        }
        self.frame.is_in_parameters = outer;
    }

    pub(super) fn class(&mut self, class: &Class, name: Option<&str>) {
        let name = class.id.as_ref().map(|id| id.name.as_str()).or(name);
        let iid =
            self.site_of(class.span, Kind::Class, name.map_or(Detail::None, |name| Detail::Name(name.to_owned())));
        self.open_class(class);
        for element in &class.body.body {
            match element {
                ClassElement::MethodDefinition(method) if method.kind == MethodDefinitionKind::Constructor => {
                    self.function_at(iid, &method.value, "new.target", self.constructor_role(class));
                }
                ClassElement::MethodDefinition(method) => {
                    let words = format!(
                        "{}*{}",
                        if method.r#static { ";static" } else { ";" },
                        if method.computed { "[" } else { "" }
                    );
                    self.without_async(method.value.r#async, method.span.start, method.key.span().start, &words);
                    self.key(&method.key, method.computed);
                    let role = match method.kind {
                        kind if kind.is_accessor() && method.key.is_private_identifier() => Role::PrivateAccessor,
                        MethodDefinitionKind::Set => Role::Setter,
                        _ => Role::Method,
                    };
                    let text = self.text(method.span);
                    let modifier =
                        if method.r#static { text.len() - text["static".len()..].trim_start().len() } else { 0 };
                    let member = method.key.name().map(|key| format!("{}.{key}", name.unwrap_or("<anonymous>")));
                    self.function(&method.value, method.span.shrink_left(modifier as u32), member.as_deref(), role);
                }
                ClassElement::PropertyDefinition(field) => {
                    self.key(&field.key, field.computed);
                    if let Some(value) = &field.value {
                        self.field_initializer(field, value, |this| {
                            this.apart(value, |this| this.member_value(&field.key, field.computed, None, value));
                        });
                        self.end_statement(field.span);
                    }
                }
                ClassElement::StaticBlock(block) => {
                    self.out.copy_to(block.body.first().map_or(block.span.start, |first| first.span().start));
                    let start = self.out.gap();
                    let temporaries = self.in_frame(false, |this| {
                        this.hoist(&block.body);
                        this.in_class_code(|this| this.visit_statements(&block.body));
                    });
                    self.out.fill(start, declaration(&temporaries));
                }
                ClassElement::AccessorProperty(_) | ClassElement::TSIndexSignature(_) => {}
            }
        }
        self.close_class();
        self.out.copy_to(class.span.end - 1);
        self.mark(iid);
    }

    /// A parenthesis at its end could take in what the next line starts with.
    fn end_statement(&mut self, span: Span) {
        self.out.copy_to(span.end);
        if !self.text(span).ends_with(';') {
            self.out.put(";");
        }
    }

    /// Defaults of parameters and values of fields run where no variable can be declared. If they need
    /// temporaries, they get an arrow function of their own.
    pub(super) fn apart(&mut self, value: &Expression, write: impl FnOnce(&mut Self)) {
        self.out.copy_to(value.span().start);
        let start = self.out.gap();
        let temporaries = self.in_frame(false, write);
        if self.is_taped() && !(value.is_literal() && is_primitive(value)) {
            self.out.fill(start, format!("(({temporaries})=>{{try{{return("));
            self.out.copy_to(value.span().end);
            self.out.put(format!("){}}})()", self.guard_end(value.span().start)));
        } else if !temporaries.is_empty() {
            self.out.fill(start, format!("(({temporaries})=>("));
            self.out.copy_to(value.span().end);
            self.out.put("))()");
        }
    }
}

fn declaration(temporaries: &str) -> String {
    temporaries.strip_suffix(',').map_or(String::new(), |names| format!("var {names};"))
}

pub(super) fn static_request<'t, 'a>(statement: &'t Statement<'a>) -> Option<&'t StringLiteral<'a>> {
    match statement {
        Statement::ImportDeclaration(import) => Some(&import.source),
        Statement::ExportAllDeclaration(export) => Some(&export.source),
        Statement::ExportFromDeclaration(export) => Some(&export.source),
        _ => None,
    }
}

//! The start of a function, where the trace learns that the outside has called it.
//!
//! Nothing of the function may run before that. So parameters with patterns or defaults move into a pattern on the
//! rest array, whose properties are all missing and whose defaults therefore all run, in order:
//!
//! ```js
//! function f(a0, a1 = void 0, ...{ _: {} = entry, _: a = a0, _: b = a1 !== void 0 ? a1 : 1 }) {}
//! ```

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_semantic::ScopeId;
use oxc_span::GetSpan;

use super::{Context, Rewriter, TAPE};

const MISSING: &str = "__pellucid";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rewrite) enum Role {
    /// A function that can be called with `new`, unless it is a coroutine.
    Function,
    Arrow,
    Method,
    Setter,
    /// Only instrumented code can call a private accessor, and a replay does so natively.
    PrivateAccessor,
    BaseConstructor,
    /// The constructor of a base class whose fields run first, and have made the entry.
    LateConstructor,
    DerivedConstructor,
}

/// How the outside starts a function, as the runtime's tape/format.js numbers it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Plain = 0,
    Coroutine = 2,
    Parked = 3,
}

#[derive(Clone, Copy)]
pub(in crate::rewrite) struct Head<'t, 'a> {
    pub start: u32,
    pub scope: ScopeId,
    pub parameters: &'t FormalParameters<'a>,
    pub role: Role,
    pub is_async: bool,
    pub is_generator: bool,
}

impl Head<'_, '_> {
    fn has_moved_parameters(&self) -> bool {
        let is_plain = |pattern: &BindingPattern| pattern.is_binding_identifier();
        self.role == Role::LateConstructor
            || self
                .parameters
                .items
                .iter()
                .any(|parameter| parameter.initializer.is_some() || !is_plain(&parameter.pattern))
            || self.parameters.rest.iter().any(|rest| !is_plain(&rest.rest.argument))
    }

    fn how(&self) -> Start {
        match (self.is_generator, self.is_async) {
            (true, _) if self.has_moved_parameters() => Start::Parked,
            (false, false) => Start::Plain,
            _ => Start::Coroutine,
        }
    }

    fn names(&self) -> Vec<&BindingIdentifier<'_>> {
        let rest = self.parameters.rest.iter().map(|rest| &rest.rest.argument);
        self.parameters
            .items
            .iter()
            .map(|parameter| &parameter.pattern)
            .chain(rest)
            .flat_map(BindingPattern::get_binding_identifiers)
            .collect()
    }
}

impl Rewriter<'_> {
    /// Writes a function from its parameters on. `write_body` gets the statements that it has to start with,
    /// and what has to stand around its braces. In a replay, that makes the body of an async arrow a generator.
    pub(in crate::rewrite) fn with_entry(
        &mut self,
        head: Head,
        write_body: impl FnOnce(&mut Self, String, Option<(String, String)>),
    ) {
        if !self.is_taped() {
            self.parameters(head.parameters);
            return write_body(self, String::new(), None);
        }
        if head.is_async && self.taping.names_yield {
            self.refusal = Some(crate::Refusal::Unrecordable("both an async function and a variable named `yield`"));
        }
        let (outer, is_arrow) = (self.taping.context, head.role == Role::Arrow);
        let context = Context {
            is_coroutine: false,
            is_async_generator: head.is_async && head.is_generator,
            has_this: !is_arrow || outer.has_this,
            has_arguments: if is_arrow {
                outer.has_arguments && !head.is_async
            } else {
                head.role != Role::LateConstructor
            },
        };
        let mut prologue = String::new();
        let is_moved = head.has_moved_parameters();
        let is_wrapped =
            is_moved && head.parameters.items.len() == 1 && matches!(head.role, Role::Setter | Role::PrivateAccessor);
        if is_moved {
            self.in_context(context, |this| this.moved_parameters(head, is_wrapped));
        } else {
            prologue = self.plain_parameters(head);
        }
        let activation = self.activation();
        match head.how() {
            Start::Plain => {}
            Start::Coroutine => prologue += &format!("var {activation}={TAPE}.begin();"),
            Start::Parked => prologue += &format!("{TAPE}.resume({activation});"),
        }
        let around = if is_wrapped {
            Some(("=>".to_owned(), format!(")({})", self.own_name("a0"))))
        } else if is_arrow && head.is_async && self.is_replay() {
            let names: String = head.names().iter().map(|name| format!("{},", self.text(name.span))).collect();
            Some((format!("{{return function*({names})"), format!(".call({TAPE}.lexical(()=>this),{names})")))
        } else {
            None
        };
        self.in_context(Context { is_coroutine: head.how() != Start::Plain, ..context }, |this| {
            write_body(this, prologue, around)
        });
    }

    /// The test that lets the function run, and what is born with it. `given` are its arguments, where it has no
    /// `arguments`.
    fn opening(&self, head: Head, given: &str) -> (String, Vec<String>) {
        let Head { role, start, scope, .. } = head;
        if matches!(role, Role::PrivateAccessor | Role::LateConstructor) {
            return ("true".to_owned(), Vec::new());
        }
        let has_arguments = role != Role::Arrow && self.scoping.get_binding(scope, "arguments".into()).is_none();
        let has_target = matches!(role, Role::Function | Role::BaseConstructor | Role::DerivedConstructor)
            && head.how() == Start::Plain;
        let receiver = if matches!(role, Role::Arrow | Role::DerivedConstructor) { "void 0" } else { "this" };
        let own = self.taping.selves.get(&start).map_or("void 0", String::as_str);
        let test = self.entry_test(
            start,
            head.how() as u8,
            own,
            receiver,
            if has_arguments { "arguments" } else { given },
            has_target,
        );
        let mut births = Vec::new();
        if has_target && role != Role::DerivedConstructor {
            births.push(format!("new.target&&{}this,new.target)", self.operation_start("instance", start)));
        }
        if self.taping.argument_users.contains(&scope) {
            births.push(self.born_array("arguments"));
        }
        (test, births)
    }

    /// Is `null` in a replay if an analysis has called the function.
    pub(super) fn entry_test(
        &self,
        offset: u32,
        how: u8,
        own: &str,
        receiver: &str,
        given: &str,
        has_target: bool,
    ) -> String {
        let target = if has_target { ",new.target" } else { "" };
        let otherwise = match self.is_replay() {
            true => "null".to_owned(),
            false => format!("{}{how},{own},{receiver},{given}{target})", self.operation_start("enter", offset)),
        };
        format!("({TAPE}.direct({})||{otherwise})", self.at(offset))
    }

    fn plain_parameters(&mut self, head: Head) -> String {
        let names = head.names();
        let mut texts: Vec<&str> = names.iter().map(|name| self.request.source.slice(name.span)).collect();
        let rest = head.parameters.rest.as_ref().and_then(|_| texts.pop());
        let (test, mut births) = self.opening(head, &listed(&texts.join(","), rest));
        births.extend(rest.map(|rest| self.born_array(rest)));
        // In sloppy code, whoever has `arguments` can write the parameters.
        if self.taping.argument_users.contains(&head.scope) && !self.scoping.scope_flags(head.scope).is_strict_mode() {
            self.taping.volatile.extend(names.iter().map(|name| name.symbol_id()));
            births.extend(texts.iter().map(|name| format!("{}={name}", self.foreseen(name))));
        }
        format!("if(!{test})return;{};", births.join(","))
    }

    /// A setter can have no rest, so it calls an arrow function that does.
    fn moved_parameters(&mut self, head: Head, is_wrapped: bool) {
        let FormalParameters { span, items, rest, .. } = head.parameters;
        let given: Vec<String> = (0..items.len()).map(|index| self.own_name(format_args!("a{index}"))).collect();
        let others = rest.as_ref().map(|_| self.own_name("others"));
        let (test, births) = self.opening(head, &listed(&given.join(","), others.as_deref()));
        let (is_late, at) = (head.role == Role::LateConstructor, self.at(head.start));
        let supplied = |name: &str, value: &str| {
            if is_late { format!("{TAPE}.{name}({at},this,{value})") } else { value.to_owned() }
        };

        self.out.copy_to(span.start + 1);
        if is_wrapped {
            self.out.put(format!("{}){{((", given[0]));
        }
        for (name, parameter) in given.iter().zip(items) {
            self.out.put(format!("{name}{},", if parameter.initializer.is_some() { "=void 0" } else { "" }));
        }
        let all = others.as_ref().map_or(String::new(), |others| format!("[{TAPE}.all()]:{others},"));
        self.out.put(format!("...{{{all}{MISSING}:{{}}={test}&&[{}]", births.join(",")));
        let outer = std::mem::replace(&mut self.frame.is_in_parameters, true);
        for (name, parameter) in given.iter().zip(items) {
            let after = self.moved_parameter(&parameter.pattern);
            self.out.put(format!("({name}={})", supplied("argument", name)));
            if let Some(value) = &parameter.initializer {
                self.out.put(format!("!==void 0?{name}:"));
                self.named_operand(value, parameter.pattern.get_identifier_name().as_deref());
            }
            self.out.put(after);
        }
        if let (Some(rest), Some(others)) = (rest, &others) {
            let after = self.moved_parameter(&rest.rest.argument);
            self.out.put(self.born_array(&supplied("arguments", others)) + &after);
        }
        self.frame.is_in_parameters = outer;
        if head.how() == Start::Parked {
            self.out.put(format!(",{MISSING}:{}={TAPE}.begin(true)", self.activation()));
        }
        self.out.put("}");
        self.out.skip_to(span.end - 1);
    }

    /// Writes it up to its value, and gives what follows that.
    fn moved_parameter(&mut self, pattern: &BindingPattern) -> String {
        self.out.skip_to(pattern.span().start);
        self.out.put(format!(",{MISSING}:"));
        self.visit_binding_pattern(pattern);
        self.out.copy_to(pattern.span().end);
        let (before, after) = self.around_facade(pattern, r#""undefined""#).unwrap_or_default();
        self.out.put(format!("={before}"));
        after
    }

    /// In a replay, replaces the words from `start` up to the name by `words`.
    pub(in crate::rewrite) fn without_async(&mut self, is_async: bool, start: u32, name: u32, words: &str) {
        if is_async && self.is_replay() && self.out.cursor() <= start {
            self.out.copy_to(start);
            self.out.skip_to(name);
            self.out.put(words);
        }
    }

    pub(in crate::rewrite) fn function_without_async(&mut self, function: &Function) {
        let name = function.id.as_ref().map_or(function.params.span.start, |id| id.span.start);
        self.without_async(function.r#async, function.span.start, name, "function* ");
    }

    /// The births of the functions that `statements` declare, each followed by a comma. `name_of` gives a function's
    /// variable.
    pub(in crate::rewrite) fn hoisted_births<'t, 'a: 't>(
        &mut self,
        statements: impl IntoIterator<Item = &'t Statement<'a>>,
        name_of: impl Fn(&Self, Span) -> String,
    ) -> String {
        let mut births = String::new();
        for function in statements.into_iter().filter_map(declared_function) {
            if let Some(id) = &function.id
                && self.is_taped()
                && !self.has_self(function)
            {
                let slot = self.slot();
                births += &format!(
                    "{slot}={TAPE}.closure({},{}),",
                    name_of(self, id.span),
                    function.r#async || function.generator
                );
                self.taping.selves.insert(function.span.start, slot);
            }
        }
        births
    }

    pub(in crate::rewrite) fn has_self(&self, function: &Function) -> bool {
        self.taping.selves.contains_key(&function.span.start)
    }

    /// Writes the births of a block's functions.
    pub(in crate::rewrite) fn hoist(&mut self, statements: &[Statement]) {
        let births = self.hoisted_births(statements, |this, name| this.text(name).to_owned());
        if !births.is_empty() {
            self.out.put(format!("let{{}}=[{births}];"));
        }
    }
}

fn listed(first: &str, rest: Option<&str>) -> String {
    rest.map_or(format!("[{first}]"), |rest| format!("{TAPE}.joined([{first}],{rest})"))
}

pub(super) fn declared_function<'t, 'a>(statement: &'t Statement<'a>) -> Option<&'t Function<'a>> {
    match statement {
        Statement::FunctionDeclaration(function) => Some(function),
        Statement::LabeledStatement(labelled) => declared_function(&labelled.body),
        Statement::ExportDeclaration(export)
            if let Declaration::FunctionDeclaration(function) = &export.declaration =>
        {
            Some(function)
        }
        Statement::ExportDefaultDeclaration(export)
            if let ExportDefaultDeclarationKind::FunctionDeclaration(function) = &export.declaration =>
        {
            Some(function)
        }
        _ => None,
    }
}

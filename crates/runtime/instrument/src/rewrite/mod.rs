//! The walk over the tree. Each file rewrites one part of the language.
//!
//! A method that is given a node writes all of it, having first copied the source up to it. Every
//! rewritten expression stands in parentheses.

mod assignments;
mod chains;
mod expressions;
mod functions;
mod statements;
mod tape;

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeId, Scoping, SymbolFlags, SymbolId};
use oxc_span::{GetSpan, Span};
use pellucid_syntax::Goal;
use rustc_hash::FxHashMap;

use self::tape::Taping;
use crate::output::Output;
use crate::sites::{Detail, Kind, Table, quote};
use crate::{Hooks, Instrumented, MAX_DEPTH, Refusal, Request};

/// The global through which instrumented code reaches the runtime.
const RUNTIME: &str = "__pellucid";

struct Rewriter<'s> {
    request: &'s Request<'s>,
    scoping: &'s Scoping,
    /// The hooks of the request, unless they are muted.
    hooks: Hooks,
    out: Output<'s>,
    table: Table,
    frame: Frame,
    /// How many `with` statements lie around this place. Inside one, a name may stand for a property.
    withs: u32,
    /// How many rewritten expressions lie around this place, and the most there have been.
    depth: u32,
    deepest: u32,
    /// The variables of each function or script, those of its blocks included.
    variables: FxHashMap<ScopeId, Vec<SymbolId>>,
    taping: Taping,
    refusal: Option<Refusal>,
}

/// The function being rewritten, or whatever else has temporaries of its own.
#[derive(Default)]
struct Frame {
    /// Temporaries are taken and given back like a stack.
    temporaries: u32,
    most_temporaries: u32,
    /// `return` keeps its value for the hook that ends the function.
    keeps_result: bool,
    /// The walk is in the parameters of an inner function, which cannot use these temporaries.
    is_in_parameters: bool,
    /// Further variables to declare, each followed by a comma.
    slots: String,
    /// The function needs a variable for the shadow of `this`.
    keeps_shadow: bool,
}

pub(crate) fn rewrite(request: &Request, program: &Program, scoping: &Scoping) -> Result<Instrumented, Refusal> {
    let (out, table) = (Output::new(request.source, request.origin), Table::new(request.origin.source));
    let variables = if request.hooks.contains(Hooks::DECLARE) { variables(scoping) } else { FxHashMap::default() };
    let taping = request.tape.map_or_else(Taping::default, |_| Taping::new(scoping, request.goal));
    let (hooks, frame) = (request.hooks, Frame::default());
    let mut rewriter = Rewriter {
        request,
        scoping,
        hooks,
        out,
        table,
        frame,
        withs: 0,
        depth: 0,
        deepest: 0,
        variables,
        taping,
        refusal: None,
    };
    rewriter.script(program);
    if rewriter.deepest > MAX_DEPTH {
        return Err(Refusal::TooDeep);
    }
    let has_no_map = request.is_evaluated || rewriter.is_replay();
    let Rewriter { out, table, refusal, .. } = rewriter;
    refusal.map_or(Ok(()), Err)?;
    let code = if has_no_map { out.code() } else { out.code() + &out.source_map() };
    Ok(Instrumented { code, table })
}

/// A caught exception is declared when it is caught.
fn variables(scoping: &Scoping) -> FxHashMap<ScopeId, Vec<SymbolId>> {
    let mut variables: FxHashMap<ScopeId, Vec<SymbolId>> = FxHashMap::default();
    for symbol in
        scoping.symbol_ids().filter(|&symbol| !scoping.symbol_flags(symbol).contains(SymbolFlags::CatchVariable))
    {
        let owner =
            scoping.scope_ancestors(scoping.symbol_scope_id(symbol)).find(|&scope| scoping.scope_flags(scope).is_var());
        variables.entry(owner.unwrap_or(scoping.root_scope_id())).or_default().push(symbol);
    }
    variables
}

/// What goes before and after a nameless function, so that it still gets `name` inside other code.
fn naming(value: &Expression, name: Option<&str>) -> (String, String) {
    let name = match name {
        Some(name) if value.is_anonymous_function_definition() => name,
        _ => return Default::default(),
    };
    let key = quote(name);
    // Under a computed key, V8 would overwrite a static member `name`.
    (if name == "__proto__" { format!("{{[{key}]:") } else { format!("{{{key}:") }, format!("}}[{key}]"))
}

impl Rewriter<'_> {
    fn wants(&self, hooks: Hooks) -> bool {
        self.hooks.intersects(hooks)
    }

    /// Turns the hooks off for code that has no events, and is spelled out only for a trace.
    fn muted<T>(&mut self, is_muted: bool, text: impl FnOnce(&mut Self) -> T) -> T {
        if is_muted {
            self.hooks = Hooks::empty();
        }
        let text = text(self);
        self.hooks = self.request.hooks;
        text
    }

    /// An operand in quotes, as V8 names it in an error.
    fn quoted(&self, span: Span) -> String {
        const LONGEST: usize = 80;
        let text = Some(self.text(span)).filter(|text| text.len() <= LONGEST && !text.contains(['\n', '\r']));
        quote(text.unwrap_or("(intermediate value)"))
    }

    fn text(&self, span: Span) -> &str {
        self.request.source.slice(span)
    }

    fn site(&mut self, span: Span) -> u32 {
        self.site_of(span, Kind::Other, Detail::None)
    }

    fn site_of(&mut self, span: Span, kind: Kind, detail: Detail) -> u32 {
        self.table.add(self.request.origin, span, kind, detail)
    }

    /// The start of a call of the runtime, up to its first own argument.
    fn hook(&self, name: &str, iid: u32) -> String {
        format!("{RUNTIME}.{name}({},{iid}", self.request.sid)
    }

    /// Scripts share one scope, so the names of their own variables tell them apart.
    fn own_name(&self, name: impl std::fmt::Display) -> String {
        format!("__p{}_{name}", self.request.sid)
    }

    fn temporary(&mut self) -> String {
        self.frame.temporaries += 1;
        self.frame.most_temporaries = self.frame.most_temporaries.max(self.frame.temporaries);
        self.own_name(self.frame.temporaries)
    }

    /// Runs `write` with temporaries of its own, and gives their names, each followed by a comma.
    fn in_frame(&mut self, keeps_result: bool, write: impl FnOnce(&mut Self)) -> String {
        let outer = std::mem::replace(&mut self.frame, Frame { keeps_result, ..Frame::default() });
        write(self);
        let inner = std::mem::replace(&mut self.frame, outer);
        let numbered = (1..=inner.most_temporaries).map(|number| self.own_name(number));
        numbered.chain(inner.keeps_shadow.then(|| self.own_name("shadow"))).map(|name| name + ",").collect::<String>()
            + &inner.slots
    }

    /// Writes `expression`, and drops the source before it.
    fn operand(&mut self, expression: &Expression) {
        self.named_operand(expression, None);
    }

    fn named_operand(&mut self, expression: &Expression, name: Option<&str>) {
        self.out.skip_to(expression.span().start);
        self.named(expression, name);
        self.out.copy_to(expression.span().end);
    }

    /// Writes `temporary = expression,` and gives the temporary.
    fn keep(&mut self, expression: &Expression) -> String {
        let temporary = self.temporary();
        self.keep_in(&temporary, expression);
        temporary
    }

    fn keep_in(&mut self, temporary: &str, expression: &Expression) {
        // The comma keeps a nameless function from taking the temporary's name.
        self.out.put(format!("{temporary}=({}", if expression.is_anonymous_function_definition() { "0," } else { "" }));
        self.operand(expression);
        self.out.put("),");
    }

    /// Writes `before`, `expression` and `after` in the place of the expression.
    fn wrap(&mut self, before: &str, expression: &Expression, after: &str) {
        self.out.copy_to(expression.span().start);
        self.out.put(format!("({before}("));
        self.deeper(|this| this.operand(expression));
        self.out.put(format!("){after})"));
    }

    /// Passes the value of `expression` through the runtime, if an analysis wants that.
    fn pass(&mut self, hook: Hooks, name: &str, span: Span, expression: &Expression) {
        if !self.wants(hook) {
            return self.visit_expression(expression);
        }
        let iid = self.site_of(span, if hook == Hooks::CONDITIONAL { Kind::Branch } else { Kind::Other }, Detail::None);
        self.wrap(&(self.hook(name, iid) + ","), expression, ")");
    }

    /// Replaces the source of `span` by what `write` puts in parentheses.
    fn replace(&mut self, span: Span, write: impl FnOnce(&mut Self)) {
        let taken = self.frame.temporaries;
        self.out.copy_to(span.start);
        self.out.put("(");
        self.deeper(write);
        self.out.skip_to(span.end);
        self.out.put(")");
        self.frame.temporaries = taken;
    }

    fn deeper(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        write(self);
        self.depth -= 1;
    }

    fn is_common_js(&self) -> bool {
        self.request.goal == Goal::CommonJs
    }
}

impl<'a> Visit<'a> for Rewriter<'_> {
    fn visit_expression(&mut self, expression: &Expression<'a>) {
        self.named(expression, None);
    }

    fn visit_statement(&mut self, statement: &Statement<'a>) {
        self.out.copy_to(statement.span().start);
        let mut end = if self.announce(statement) { "}" } else { "" }.to_owned();
        if let Some((before, after)) = self.around_for_await(statement) {
            self.out.put(before);
            end.insert_str(0, &after);
        }
        // In sloppy code, a function declaration may be the whole branch of an `if`.
        if matches!(statement, Statement::FunctionDeclaration(function) if self.is_taped() && !self.has_self(function))
        {
            self.out.put("{");
            self.hoist(std::slice::from_ref(statement));
            end.push('}');
        }
        self.unannounced(statement);
        if !end.is_empty() {
            self.out.copy_to(statement.span().end);
            self.out.put(end);
        }
    }

    fn visit_block_statement(&mut self, block: &BlockStatement<'a>) {
        self.out.copy_to(block.span.start + 1);
        self.hoist(&block.body);
        self.visit_statements(&block.body);
    }

    fn visit_function(&mut self, function: &Function<'a>, _: oxc_syntax::scope::ScopeFlags) {
        self.function(function, function.span, None, tape::Role::Function);
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        self.class(class, None);
    }

    fn visit_object_property_kind(&mut self, member: &ObjectPropertyKind<'a>) {
        match member {
            ObjectPropertyKind::ObjectProperty(property) => self.property(property),
            ObjectPropertyKind::SpreadProperty(spread) => self.spread(&spread.argument, true),
        }
    }

    fn visit_spread_element(&mut self, spread: &SpreadElement<'a>) {
        self.spread(&spread.argument, false);
    }

    fn visit_object_pattern(&mut self, pattern: &ObjectPattern<'a>) {
        self.visit_binding_properties(&pattern.properties);
        if let Some(rest) = &pattern.rest {
            self.rest_as_part(rest.span, true);
        }
    }

    fn visit_binding_rest_element(&mut self, rest: &BindingRestElement<'a>) {
        self.rest_as_part(rest.span, false);
        self.visit_binding_pattern(&rest.argument);
    }

    fn visit_object_assignment_target(&mut self, target: &ObjectAssignmentTarget<'a>) {
        self.visit_assignment_target_properties(&target.properties);
        if let Some(rest) = &target.rest {
            self.rest_as_part(rest.span, true);
            self.visit_assignment_target(&rest.target);
        }
    }

    fn visit_assignment_target_rest(&mut self, rest: &AssignmentTargetRest<'a>) {
        self.rest_as_part(rest.span, false);
        self.visit_assignment_target(&rest.target);
    }

    fn visit_simple_assignment_target(&mut self, target: &SimpleAssignmentTarget<'a>) {
        if self.is_taped() { self.taped_target(target) } else { walk::walk_simple_assignment_target(self, target) }
    }

    fn visit_variable_declarator(&mut self, declarator: &VariableDeclarator<'a>) {
        self.declarator(declarator);
    }

    fn visit_binding_property(&mut self, property: &BindingProperty<'a>) {
        self.key(&property.key, property.computed);
        self.visit_binding_pattern(&property.value);
    }

    fn visit_assignment_target_property_property(&mut self, property: &AssignmentTargetPropertyProperty<'a>) {
        self.key(&property.name, property.computed);
        self.visit_assignment_target_maybe_default(&property.binding);
    }

    fn visit_assignment_pattern(&mut self, pattern: &AssignmentPattern<'a>) {
        self.visit_binding_pattern(&pattern.left);
        self.assigned(&pattern.left, &pattern.right, pattern.left.get_identifier_name().as_deref());
    }

    fn visit_assignment_target_with_default(&mut self, target: &AssignmentTargetWithDefault<'a>) {
        self.visit_assignment_target(&target.binding);
        self.assigned(&target.binding, &target.init, assignments::name_of(&target.binding));
    }

    fn visit_assignment_target_property_identifier(&mut self, target: &AssignmentTargetPropertyIdentifier<'a>) {
        if self.is_volatile(&target.binding) {
            self.out.copy_to(target.span.start);
            self.out.put(quote(target.binding.name.as_str()) + ":");
            self.variable_target(&target.binding);
        }
        if let Some(init) = &target.init {
            self.named(init, Some(&target.binding.name));
        }
    }

    fn visit_catch_clause(&mut self, clause: &CatchClause<'a>) {
        if let Some(parameter) = &clause.param {
            self.visit_binding_pattern(&parameter.pattern);
        }
        self.catch_body(clause);
    }
}

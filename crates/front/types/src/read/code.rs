//! The types that JavaScript shows without being run.
//!
//! The reader walks the top level once, in order, and builds the functions, classes and objects that it makes. It keeps
//! no primitive, since data changes, and forgets whatever [`Writes`] says that other code may replace. Of a function's
//! body it reads only what is returned.

use oxc_ast::ast::{
    self, ArrowFunctionExpression, AssignmentExpression, AssignmentTarget, BindingPattern, Class, ClassElement,
    ExportDefaultDeclarationKind, Expression, Function, FunctionBody, IdentifierReference, MethodDefinitionKind,
    ObjectExpression, ObjectPropertyKind, Program, PropertyKind, ReturnStatement, Statement,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::Scoping;
use oxc_syntax::scope::ScopeFlags;
use pellucid_syntax::ModuleFormat;
use rustc_hash::FxHashMap;

use super::modules::{export, read_link};
use super::writes::{Writes, is_followed};
use crate::outline::{Declaration, Member, Outline, Path, Shape, ShapeIndex, Signature, Term, TermIndex};

const UNKNOWN: TermIndex = Outline::UNKNOWN;
const FILE: usize = Outline::FILE;

struct Reader<'s> {
    outline: Outline,
    scoping: &'s Scoping,
    writes: Writes,
    /// What each variable of the top level holds by now.
    variables: FxHashMap<String, TermIndex>,
    /// For each constructor's shape, the term of its instances.
    instances: FxHashMap<ShapeIndex, TermIndex>,
}

pub(super) fn read(program: &Program, scoping: &Scoping, format: ModuleFormat) -> Outline {
    let (outline, writes) = (Outline::new(), Writes::of(program));
    let mut reader =
        Reader { outline, scoping, writes, variables: FxHashMap::default(), instances: FxHashMap::default() };
    let is_es_module = format == ModuleFormat::Esm;
    if !is_es_module {
        reader.wrap_common_js();
    }
    for statement in &program.body {
        let declaration = match statement {
            Statement::ExportDeclaration(exported) => Some(&exported.declaration),
            other => other.as_declaration(),
        };
        if let Some(ast::Declaration::FunctionDeclaration(function)) = declaration {
            reader.declare_function(function);
        }
    }
    for statement in &program.body {
        reader.statement(statement);
    }
    reader.finish(is_es_module)
}

impl Reader<'_> {
    fn wrap_common_js(&mut self) {
        let [module, exports] = [(); 2].map(|()| self.object(Shape::default()));
        self.set_member(module, "exports", exports);
        self.variables.extend([("module".to_owned(), module), ("exports".to_owned(), exports)]);
    }

    fn finish(mut self, is_es_module: bool) -> Outline {
        if !is_es_module {
            let exports = self.variables.get("module").copied().map_or(UNKNOWN, |it| self.member(it, "exports"));
            // A file that seems to export nothing does so in some way that we do not see.
            let is_blank = self.shape_of(exports).is_some_and(|it| self.outline.shapes[it] == Shape::default());
            self.outline.declare(FILE, "module.exports", Declaration::Value(if is_blank { UNKNOWN } else { exports }));
            self.outline.scopes[FILE].assigned = Some(Path::name(FILE, "module.exports"));
            if self.writes.holders.contains("module") {
                self.forget_members(exports);
            }
        }
        for (name, term) in std::mem::take(&mut self.variables) {
            if self.writes.holders.contains(&name) {
                self.forget_members(term);
            }
            self.outline.declare(FILE, &name, Declaration::Value(term));
        }
        self.outline.scopes[FILE].has_export_list = true;
        Outline { is_module: true, is_exact: is_es_module, ..self.outline }
    }

    /// Keeps their names.
    fn forget_members(&mut self, holder: TermIndex) {
        let own = self.shape_of(holder);
        let instance = own.and_then(|own| self.shape_of(*self.instances.get(&own)?));
        for shape in own.into_iter().chain(instance) {
            for member in self.outline.shapes[shape].members.values_mut() {
                member.term = UNKNOWN;
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        read_link(&mut self.outline, FILE, statement);
        match statement {
            Statement::ExpressionStatement(statement) => _ = self.value(&statement.expression),
            Statement::ExportDeclaration(exported) => {
                let names = self.declaration(&exported.declaration);
                self.outline.scopes[FILE].exported.extend(names);
            }
            Statement::ExportDefaultDeclaration(default) => {
                let term = match &default.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(function) => self.declare_function(function),
                    ExportDefaultDeclarationKind::ClassDeclaration(class) => self.declare_class(class),
                    other => other.as_expression().map_or(UNKNOWN, |expression| self.value(expression)),
                };
                self.bind("default", term);
                export(&mut self.outline, FILE, "default", Path::name(FILE, "default"));
            }
            _ if let Some(declaration) = statement.as_declaration() => _ = self.declaration(declaration),
            _ => {}
        }
    }

    /// Gives the names that it declares.
    fn declaration(&mut self, declaration: &ast::Declaration) -> Vec<String> {
        let mut names = Vec::from_iter(declaration.id().map(|id| id.name.to_string()));
        match declaration {
            ast::Declaration::ClassDeclaration(class) => _ = self.declare_class(class),
            ast::Declaration::VariableDeclaration(all) => {
                for variable in &all.declarations {
                    let term = variable.init.as_ref().map_or(UNKNOWN, |value| self.value(value));
                    self.bind_pattern(&variable.id, term);
                    names.extend(variable.id.get_binding_identifiers().iter().map(|id| id.name.to_string()));
                }
            }
            _ => {}
        }
        names
    }

    fn declare_function(&mut self, function: &Function) -> TermIndex {
        let term = self.function(function);
        function.id.as_ref().map_or(term, |id| self.bind(&id.name, term))
    }

    fn declare_class(&mut self, class: &Class) -> TermIndex {
        let term = self.class(class);
        class.id.as_ref().map_or(term, |id| self.bind(&id.name, term))
    }

    fn bind_pattern(&mut self, pattern: &BindingPattern, term: TermIndex) {
        match pattern {
            BindingPattern::BindingIdentifier(id) => _ = self.bind(&id.name, term),
            BindingPattern::ObjectPattern(object) if object.rest.is_none() => {
                for property in &object.properties {
                    let part = property.key.static_name().map_or(UNKNOWN, |name| self.member(term, &name));
                    self.bind_pattern(&property.value, part);
                }
            }
            other => {
                for id in other.get_binding_identifiers() {
                    self.bind(&id.name, UNKNOWN);
                }
            }
        }
    }

    fn bind(&mut self, name: &str, term: TermIndex) -> TermIndex {
        let term = self.extensible(term);
        self.variables.insert(name.to_owned(), if self.writes.variables.contains(name) { UNKNOWN } else { term });
        term
    }

    /// The same value, with a shape in front of it that takes what this file adds.
    fn extensible(&mut self, term: TermIndex) -> TermIndex {
        if self.shape_of(term).is_some() {
            return term;
        }
        let additions = self.object(Shape::default());
        self.add(Term::Intersection(vec![additions, term]))
    }

    fn add(&mut self, term: Term) -> TermIndex {
        self.outline.add(term, false)
    }

    fn object(&mut self, shape: Shape) -> TermIndex {
        let shape = self.outline.add_shape(shape);
        self.add(Term::Shape(shape))
    }

    fn shape_of(&self, term: TermIndex) -> Option<ShapeIndex> {
        match &self.outline.terms[term] {
            Term::Shape(shape) => Some(*shape),
            Term::Intersection(parts) => self.shape_of(parts[0]),
            _ => None,
        }
    }

    fn value(&mut self, expression: &Expression) -> TermIndex {
        match expression.without_parentheses() {
            Expression::Identifier(name) => match self.variables.get(name.name.as_str()) {
                Some(&term) => term,
                None => self.variable(name),
            },
            Expression::FunctionExpression(function) => self.function(function),
            Expression::ArrowFunctionExpression(arrow) => self.arrow(arrow),
            Expression::ClassExpression(class) => self.class(class),
            Expression::ObjectExpression(literal) => self.literal(literal),
            Expression::AssignmentExpression(assignment) if is_followed(assignment) => self.assign(assignment),
            Expression::StaticMemberExpression(member) => {
                let object = self.value(&member.object);
                self.member(object, &member.property.name)
            }
            Expression::NewExpression(new) => {
                let class = self.value(&new.callee);
                self.add(Term::InstanceOf(class))
            }
            Expression::CallExpression(call) => match call.common_js_require() {
                Some(specifier) => self.add(Term::ValueOf(Path::module(FILE, &specifier.value))),
                None => UNKNOWN,
            },
            _ => UNKNOWN,
        }
    }

    /// The last value of a variable of the top level.
    fn variable(&mut self, name: &IdentifierReference) -> TermIndex {
        let symbol = name.reference_id.get().and_then(|id| self.scoping.get_reference(id).symbol_id());
        match symbol.is_some_and(|symbol| self.scoping.symbol_scope_id(symbol) == self.scoping.root_scope_id()) {
            true => self.add(Term::ValueOf(Path::name(FILE, &name.name))),
            false => UNKNOWN,
        }
    }

    fn member(&mut self, object: TermIndex, name: &str) -> TermIndex {
        if let Some(shape) = self.shape_of(object) {
            if let Some(&instance) = self.instances.get(&shape).filter(|_| name == "prototype") {
                return instance;
            }
            if let Some(member) = self.outline.shapes[shape].members.get(name) {
                return member.term;
            }
        }
        let key = self.add(Term::Text(name.to_owned()));
        self.add(Term::Member(object, key))
    }

    fn set_member(&mut self, object: TermIndex, name: &str, term: TermIndex) {
        let Some(shape) = self.shape_of(object) else { return };
        if name == "prototype" {
            if let Some(instance) = self.instances.get(&shape).and_then(|&instance| self.shape_of(instance)) {
                self.outline.shapes[instance].parents.push(term);
            }
            return;
        }
        let term = if self.writes.members.contains(name) { UNKNOWN } else { term };
        self.outline.shapes[shape].members.insert(name.to_owned(), Member { term, is_method: false });
    }

    fn assign(&mut self, assignment: &AssignmentExpression) -> TermIndex {
        let term = self.value(&assignment.right);
        match &assignment.left {
            AssignmentTarget::AssignmentTargetIdentifier(name) => self.bind(&name.name, term),
            AssignmentTarget::StaticMemberExpression(member) => {
                let (object, term) = (self.value(&member.object), self.extensible(term));
                self.set_member(object, &member.property.name, term);
                term
            }
            _ => UNKNOWN,
        }
    }

    fn literal(&mut self, literal: &ObjectExpression) -> TermIndex {
        let object = self.object(Shape::default());
        for property in &literal.properties {
            match property {
                ObjectPropertyKind::ObjectProperty(property) if let Some(name) = property.key.static_name() => {
                    let term = if property.kind == PropertyKind::Init { self.value(&property.value) } else { UNKNOWN };
                    self.set_member(object, &name, term);
                }
                _ => self.forget_members(object),
            }
        }
        object
    }

    fn class(&mut self, class: &Class) -> TermIndex {
        let name = class.id.as_ref().map(|id| id.name.to_string());
        let base = class.heritage.as_ref().map(|heritage| self.value(&heritage.expression));
        let parents = Vec::from_iter(base.map(|base| self.add(Term::InstanceOf(base))));
        let instance = self.object(Shape { name: name.clone(), parents, ..Shape::default() });
        let statics = self.outline.add_shape(Shape { name, parents: Vec::from_iter(base), ..Shape::default() });
        self.instances.insert(statics, instance);
        let (value, mut result) = (self.add(Term::Shape(statics)), instance);
        for element in &class.body.body {
            let term = match element {
                ClassElement::MethodDefinition(method) if method.kind == MethodDefinitionKind::Constructor => {
                    result = method.value.body.as_ref().map_or(UNKNOWN, |body| self.constructed(body, instance));
                    continue;
                }
                ClassElement::MethodDefinition(method) if method.kind == MethodDefinitionKind::Method => {
                    self.function(&method.value)
                }
                _ => UNKNOWN,
            };
            if let Some(name) = element.static_name() {
                self.set_member(if element.r#static() { value } else { instance }, &name, term);
            }
        }
        self.outline.shapes[statics].constructs.push(Signature::giving(result));
        value
    }

    fn function(&mut self, function: &Function) -> TermIndex {
        let Some(body) = &function.body else { return UNKNOWN };
        let name = function.id.as_ref().map(|id| id.name.to_string());
        let result = if function.generator { UNKNOWN } else { self.result(body, function.r#async) };
        let instance = self.object(Shape { name: name.clone(), ..Shape::default() });
        let constructs = vec![Signature::giving(self.constructed(body, instance))];
        let shape = Shape { name, calls: vec![Signature::giving(result)], constructs, ..Shape::default() };
        let shape = self.outline.add_shape(shape);
        self.instances.insert(shape, instance);
        self.add(Term::Shape(shape))
    }

    fn arrow(&mut self, arrow: &ArrowFunctionExpression) -> TermIndex {
        let result = if arrow.r#async { self.add(Term::Promise(UNKNOWN)) } else { UNKNOWN };
        self.object(Shape { calls: vec![Signature::giving(result)], ..Shape::default() })
    }

    /// What `new` gives: `instance`, with the fields that `body` sets, unless it returns something else.
    fn constructed(&mut self, body: &FunctionBody, instance: TermIndex) -> TermIndex {
        let Body { returned, fields } = Body::of(body, self);
        for field in fields {
            self.set_member(instance, &field, UNKNOWN);
        }
        let is_instance = |&term: &TermIndex| matches!(self.outline.terms[term], Term::This | Term::InstanceOf(_));
        if returned.iter().flatten().all(is_instance) { instance } else { UNKNOWN }
    }

    fn result(&mut self, body: &FunctionBody, is_async: bool) -> TermIndex {
        let ends_in_return = matches!(body.statements.last(), Some(Statement::ReturnStatement(_)));
        let returned: Option<Vec<TermIndex>> = Body::of(body, self).returned.into_iter().collect();
        let known = returned.filter(|all| ends_in_return && !all.contains(&UNKNOWN));
        let result = known.map_or(UNKNOWN, |all| self.add(Term::Union(all)));
        if is_async { self.add(Term::Promise(result)) } else { result }
    }

    fn returned(&mut self, expression: &Expression) -> TermIndex {
        match expression.without_parentheses() {
            Expression::ThisExpression(_) => self.add(Term::This),
            Expression::NewExpression(new) if let Expression::Identifier(name) = &new.callee => {
                let is_global =
                    name.reference_id.get().is_some_and(|id| self.scoping.get_reference(id).symbol_id().is_none());
                if is_global && name.name == "Promise" {
                    return self.add(Term::Promise(UNKNOWN));
                }
                let class = self.variable(name);
                if class == UNKNOWN { UNKNOWN } else { self.add(Term::InstanceOf(class)) }
            }
            _ => UNKNOWN,
        }
    }
}

/// What a function's own statements do.
#[derive(Default)]
struct Body {
    /// `None` for a bare `return`.
    returned: Vec<Option<TermIndex>>,
    /// The properties that it sets on `this`.
    fields: Vec<String>,
}

impl Body {
    fn of(body: &FunctionBody, reader: &mut Reader) -> Body {
        let mut walker = BodyWalker { body: Body::default(), reader };
        walker.visit_function_body(body);
        walker.body
    }
}

struct BodyWalker<'r, 's> {
    body: Body,
    reader: &'r mut Reader<'s>,
}

impl<'a> Visit<'a> for BodyWalker<'_, '_> {
    fn visit_function(&mut self, _: &Function<'a>, _: ScopeFlags) {}

    fn visit_arrow_function_expression(&mut self, _: &ArrowFunctionExpression<'a>) {}

    fn visit_return_statement(&mut self, statement: &ReturnStatement<'a>) {
        self.body.returned.push(statement.argument.as_ref().map(|value| self.reader.returned(value)));
    }

    fn visit_assignment_target(&mut self, target: &AssignmentTarget<'a>) {
        if let AssignmentTarget::StaticMemberExpression(member) = target
            && matches!(member.object, Expression::ThisExpression(_))
        {
            self.body.fields.push(member.property.name.to_string());
        }
        walk::walk_assignment_target(self, target);
    }
}

//! The parts of TypeScript that do something at run time.

use oxc_ast::ast::{
    BindingIdentifier, Expression, Statement, TSEnumDeclaration, TSExportAssignment, TSImportEqualsDeclaration,
    TSModuleReference, TSNamespaceDeclaration, TSNamespaceDeclarationBody, TSQualifiedName, TSTypeName,
    VariableDeclarator,
};
use oxc_semantic::{SymbolFlags, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::calls::Callee;
use super::modules::declared_names;
use super::variables::Binding;
use crate::ssa::VariableId;
use crate::{CallKind, Constant, Element, Key, ModuleFormat, Name, Op, RequestKind, Span, UnaryOp, Value};

/// Enums and namespaces. Several declarations may add to one object, and see each other's members.
#[derive(Default)]
pub(super) struct Namespaces {
    /// The members declared so far.
    members: FxHashMap<SymbolId, FxHashSet<Name>>,
    /// The enums and namespaces around this point, with their objects.
    open: Vec<(SymbolId, VariableId)>,
}

impl Namespaces {
    pub fn member_in_scope(&self, name: Name) -> Option<Binding> {
        let has_member = |symbol| self.members.get(symbol).is_some_and(|members| members.contains(&name));
        self.open.iter().rfind(|(symbol, _)| has_member(symbol)).map(|&(_, object)| Binding::Member { object, name })
    }
}

impl Lowerer<'_> {
    /// What follows `var __name = (this && this.__name) ||`, with which tsc begins a helper. Only scripts share theirs.
    pub(super) fn emitted_helper<'d, 'a>(&self, declarator: &'d VariableDeclarator<'a>) -> Option<&'d Expression<'a>> {
        let Expression::LogicalExpression(choice) = declarator.init.as_ref()? else { return None };
        let Expression::LogicalExpression(shared) = choice.left.without_parentheses() else { return None };
        let Expression::StaticMemberExpression(member) = &shared.right else { return None };
        let name = declarator.id.get_identifier_name()?;
        let is_helper = choice.operator.is_or()
            && shared.operator.is_and()
            && matches!((&shared.left, &member.object), (Expression::ThisExpression(_), Expression::ThisExpression(_)))
            && name.starts_with("__")
            && member.property.name == name;
        (is_helper && self.outer_frames.is_empty() && self.code.format != ModuleFormat::Script).then_some(&choice.right)
    }

    pub(super) fn enumeration(&mut self, declaration: &TSEnumDeclaration) {
        let object = self.open_namespace(&declaration.id, declaration.span);
        let scope = declaration.body.scope_id();
        self.open_scope(scope);
        for member in self.scoping.iter_bindings_in(scope) {
            self.declare_member(member);
        }
        let mut previous = None;
        for member in &declaration.body.members {
            let span = member.span;
            let value = match (&member.initializer, previous) {
                (Some(initializer), _) => self.expression(initializer),
                (None, Some(previous)) => self.fold_unary(UnaryOp::Increment, previous, span),
                (None, None) => self.constant(Constant::Number(0.0), span),
            };
            let name = self.name(&member.id.static_name());
            self.define_field(object, Key::Named(name), value, span);
            // A number maps back to its name.
            if !matches!(self.draft().op(value), Some(Op::Constant(Constant::String(_)) | Op::Template(_))) {
                let (key, name) = (self.key_of(value), self.constant(Constant::String(name), span));
                self.define_field(object, key, name, span);
            }
            previous = Some(value);
        }
        self.namespaces.open.pop();
    }

    pub(super) fn namespace(&mut self, declaration: &TSNamespaceDeclaration) {
        if !self.scoping.symbol_flags(declaration.id.symbol_id()).is_value_module() {
            return;
        }
        self.open_namespace(&declaration.id, declaration.span);
        self.open_scope(declaration.scope_id());
        match &declaration.body {
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                self.declare_member(inner.id.symbol_id());
                self.namespace(inner);
            }
            TSNamespaceDeclarationBody::TSModuleBlock(block) => {
                for statement in &block.body {
                    if let Statement::ExportDeclaration(export) = statement {
                        for id in declared_names(&export.declaration).iter() {
                            self.declare_member(id.symbol_id());
                        }
                    }
                }
                self.body(&block.body, declaration.scope_id());
            }
        }
        self.namespaces.open.pop();
    }

    /// Gives the object of an enum or a namespace, which its first declaration makes.
    fn open_namespace(&mut self, id: &BindingIdentifier, span: Span) -> Value {
        let symbol = id.symbol_id();
        let is_merged = self.namespaces.members.contains_key(&symbol)
            || self.scoping.symbol_flags(symbol).intersects(SymbolFlags::Function | SymbolFlags::Class);
        let object = if is_merged {
            self.load_symbol(symbol, id.span)
        } else {
            let object = self.new_namespace_object(symbol, span);
            self.initialize(symbol, object, id.span);
            object
        };
        let variable = self.keep(&id.name, object, id.span);
        self.namespaces.members.entry(symbol).or_default();
        self.namespaces.open.push((symbol, variable));
        object
    }

    /// `namespace A.B` twice declares two symbols for `B`, so a member first looks for an earlier object.
    fn new_namespace_object(&mut self, symbol: SymbolId, span: Span) -> Value {
        let Some(Binding::Member { object, name }) = self.binding(symbol) else {
            return self.emit(Op::NewObject, span);
        };
        let object = self.read(object, span);
        let earlier = self.emit(Op::Get { object, key: Key::Named(name), receiver: None }, span);
        self.or_else(earlier, span, |this| this.emit(Op::NewObject, span))
    }

    /// Makes `symbol` a property of the innermost open namespace.
    fn declare_member(&mut self, symbol: SymbolId) {
        let Some(&(namespace, object)) = self.namespaces.open.last() else { return };
        let name = self.name(self.scoping.symbol_name(symbol));
        self.variables.bind(symbol, Binding::Member { object, name });
        self.namespaces.members.entry(namespace).or_default().insert(name);
    }

    /// `import name = require("module")`, or `import name = Some.Namespace`.
    pub(super) fn import_equals(&mut self, declaration: &TSImportEqualsDeclaration) {
        let symbol = declaration.id.symbol_id();
        if declaration.import_kind.is_type() || !(self.is_used_as_value(symbol) || self.is_visible_outside(symbol)) {
            return;
        }
        let value = match &declaration.module_reference {
            TSModuleReference::ExternalModuleReference(module) => {
                self.require(&module.expression.value, module.expression.span, module.span)
            }
            TSModuleReference::IdentifierReference(identifier) => self.identifier(identifier),
            TSModuleReference::QualifiedName(name) => self.qualified_name(name),
        };
        self.initialize(symbol, value, declaration.id.span);
    }

    fn is_visible_outside(&mut self, symbol: SymbolId) -> bool {
        match self.binding(symbol) {
            Some(Binding::Variable(variable)) => self.variables.has_cell(variable),
            binding => binding.is_some(),
        }
    }

    fn require(&mut self, specifier: &str, specifier_span: Span, span: Span) -> Value {
        let request = self.request(specifier, RequestKind::Require, specifier_span, false);
        if self.code.format == ModuleFormat::Esm {
            // There is no `require` to call, but `default` is the `module.exports` of CommonJS.
            let namespace = self.emit(Op::Import(request), span);
            let exports = self.get(namespace, "default", span);
            return self.or_else(exports, span, |_| namespace);
        }
        let keyword = self.first_token(span);
        let place = self.free_place("require", keyword);
        let callee = Callee::without_receiver(self.load(place), keyword);
        let argument = Element::Single(self.string(specifier, specifier_span));
        self.emit(callee.call(CallKind::Plain, Box::new([argument]), span), span)
    }

    fn qualified_name(&mut self, name: &TSQualifiedName) -> Value {
        let object = match &name.left {
            TSTypeName::IdentifierReference(identifier) => self.identifier(identifier),
            TSTypeName::QualifiedName(inner) => self.qualified_name(inner),
            TSTypeName::ThisExpression(this) => self.this(this.span),
        };
        self.get(object, &name.right.name, name.span)
    }

    /// Lowers `export = value`.
    pub(super) fn export_assignment(&mut self, export: &TSExportAssignment) {
        if self.names_a_type(&export.expression) {
            return;
        }
        let value = self.expression(&export.expression);
        match self.code.format {
            ModuleFormat::Esm => _ = self.export_default_value(value, export.span),
            _ => self.set_module_exports(value, export.span),
        }
    }

    /// The operand of `export default` and of `export =` may be a mere type.
    pub(super) fn names_a_type(&self, expression: &Expression) -> bool {
        let symbol = expression.get_identifier_reference().and_then(|identifier| self.symbol_of(identifier));
        symbol
            .map(|symbol| self.scoping.symbol_flags(symbol))
            .is_some_and(|flags| !flags.is_value() && !flags.is_import())
    }
}

//! `import` and `export` declarations.

use oxc_ast::ast::{
    self, BindingIdentifier, Declaration, ExportAllDeclaration, ExportDefaultDeclaration, ExportDefaultDeclarationKind,
    ExportFromDeclaration, ImportDeclaration, ImportDeclarationSpecifier, ModuleDeclaration, ModuleExportName, Program,
    Statement, StringLiteral,
};
use oxc_semantic::{ScopeId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::variables::Binding;
use crate::ssa::VariableId;
use crate::{CellId, Export, ExportSource, Name, Op, RequestId, RequestKind, Span, Value};

/// What the declarations of a file take from other modules.
#[derive(Default)]
pub(super) struct Imports {
    /// The imported modules, in source order.
    loads: Vec<Load>,
    /// What an export of each imported name means.
    sources: FxHashMap<SymbolId, ExportSource>,
}

struct Load {
    request: RequestId,
    /// The variable that gets the namespace object.
    namespace: Option<VariableId>,
    span: Span,
}

impl Lowerer<'_> {
    /// Binds the imported names and lists the exports, before any code can mention them.
    pub(super) fn declare_imports(&mut self, program: &Program) -> Imports {
        let mut imports = Imports::default();
        for statement in &program.body {
            let load = match statement {
                Statement::ImportDeclaration(import) if !self.is_erased(import, program) => {
                    Some(self.import(import, &mut imports.sources))
                }
                Statement::ExportFromDeclaration(export) => self.export_from(export),
                Statement::ExportAllDeclaration(export) => self.export_all(export),
                _ => None,
            };
            imports.loads.extend(load);
        }
        for statement in program.body.iter() {
            self.declare_exports(statement, &imports.sources);
        }
        imports
    }

    pub(super) fn evaluate_imports(&mut self, imports: Imports) {
        for Load { request, namespace, span } in imports.loads {
            let value = self.emit(Op::Import(request), span);
            if let Some(variable) = namespace {
                self.write(variable, value, span);
            }
        }
    }

    /// Overloads and merged declarations export one name several times.
    pub(super) fn drop_repeated_exports(&mut self) {
        let mut seen = FxHashSet::default();
        self.code.exports.retain(|export| seen.insert(export.name));
    }

    /// TypeScript drops an import of which no name is used as a value.
    fn is_erased(&self, import: &ImportDeclaration, program: &Program) -> bool {
        let specifiers = import.specifiers.as_ref().filter(|specifiers| !specifiers.is_empty());
        let is_used = |specifier: &ImportDeclarationSpecifier| self.is_used_as_value(specifier.local().symbol_id());
        import.import_kind.is_type()
            || program.source_type.is_typescript() && specifiers.is_some_and(|all| !all.iter().any(is_used))
    }

    pub(super) fn is_used_as_value(&self, symbol: SymbolId) -> bool {
        !self.scoping.symbol_flags(symbol).is_type_import()
            && self.scoping.get_resolved_references(symbol).any(|reference| reference.is_value())
    }

    fn import(&mut self, import: &ImportDeclaration, sources: &mut FxHashMap<SymbolId, ExportSource>) -> Load {
        let request = self.import_request(&import.source);
        let object = self.temporary(&import.source.value, import.source.span);
        self.variables.describe(object).namespace_of = Some(request);
        for specifier in import.specifiers.iter().flatten() {
            let name = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(named) if named.import_kind.is_type() => continue,
                ImportDeclarationSpecifier::ImportSpecifier(named) => Some(self.name(&named.imported.name())),
                ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => Some(Name::DEFAULT),
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => None,
            };
            let (binding, source) = match name {
                Some(name) => (Binding::Member { object, name }, ExportSource::Reexport { request, name }),
                None => (Binding::Variable(object), ExportSource::Namespace(request)),
            };
            self.variables.bind(specifier.local().symbol_id(), binding);
            sources.insert(specifier.local().symbol_id(), source);
        }
        Load { request, namespace: Some(object), span: import.span }
    }

    fn export_from(&mut self, export: &ExportFromDeclaration) -> Option<Load> {
        let mut values = export.specifiers.iter().filter(|specifier| specifier.export_kind.is_value()).peekable();
        if export.export_kind.is_type() || (values.peek().is_none() && !export.specifiers.is_empty()) {
            return None;
        }
        let request = self.import_request(&export.source);
        for specifier in values {
            let name = self.name(&specifier.local.name());
            self.export(&specifier.exported.name(), ExportSource::Reexport { request, name });
        }
        Some(Load { request, namespace: None, span: export.span })
    }

    fn export_all(&mut self, export: &ExportAllDeclaration) -> Option<Load> {
        if export.export_kind.is_type() {
            return None;
        }
        let request = self.import_request(&export.source);
        match &export.exported {
            Some(name) => self.export(&name.name(), ExportSource::Namespace(request)),
            None => self.code.star_exports.push(request),
        }
        Some(Load { request, namespace: None, span: export.span })
    }

    fn import_request(&mut self, source: &StringLiteral) -> RequestId {
        self.request(&source.value, RequestKind::Import, source.span, false)
    }

    fn declare_exports(&mut self, statement: &Statement, imported: &FxHashMap<SymbolId, ExportSource>) {
        match statement {
            Statement::ExportDeclaration(export) => {
                for id in declared_names(&export.declaration) {
                    self.export_symbol(&id.name, id.symbol_id());
                }
            }
            Statement::ExportNamedDeclaration(export) if export.export_kind.is_value() => {
                for specifier in export.specifiers.iter().filter(|specifier| specifier.export_kind.is_value()) {
                    let ModuleExportName::IdentifierReference(local) = &specifier.local else { continue };
                    let Some(symbol) = self.symbol_of(local) else { continue };
                    match imported.get(&symbol) {
                        Some(&source) => self.export(&specifier.exported.name(), source),
                        None => self.export_symbol(&specifier.exported.name(), symbol),
                    }
                }
            }
            _ => {}
        }
    }

    fn export_symbol(&mut self, name: &str, symbol: SymbolId) {
        if let Some(Binding::Variable(variable)) = self.binding(symbol) {
            let cell = self.cell(variable);
            self.export(name, ExportSource::Cell(cell));
        }
    }

    fn export(&mut self, name: &str, source: ExportSource) {
        let name = self.name(name);
        self.code.exports.push(Export { name, source });
    }

    /// What a declaration does when control reaches it.
    pub(super) fn module_declaration(&mut self, declaration: &ModuleDeclaration) {
        match declaration {
            ModuleDeclaration::ExportDeclaration(export) => self.declaration(&export.declaration),
            ModuleDeclaration::ExportDefaultDeclaration(export) => self.export_default(export),
            ModuleDeclaration::TSExportAssignment(export) => self.export_assignment(export),
            ModuleDeclaration::ImportDeclaration(_)
            | ModuleDeclaration::ExportAllDeclaration(_)
            | ModuleDeclaration::ExportNamedDeclaration(_)
            | ModuleDeclaration::ExportFromDeclaration(_)
            | ModuleDeclaration::TSNamespaceExportDeclaration(_) => {}
        }
    }

    fn export_default(&mut self, export: &ExportDefaultDeclaration) {
        let label = Some(self.label("default", self.first_token(export.span)));
        let value = match &export.declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(_)
            | ExportDefaultDeclarationKind::TSInterfaceDeclaration(_) => return,
            ExportDefaultDeclarationKind::ClassDeclaration(class) => {
                let value = self.class(class, label);
                if let Some(id) = &class.id {
                    return self.export_symbol("default", id.symbol_id());
                }
                value
            }
            expression if self.names_a_type(expression.to_expression()) => return,
            expression => self.labeled_expression(expression.to_expression(), |_| label),
        };
        let cell = self.export_default_value(value, export.span);
        self.code.cells[cell].has_dead_zone = true;
    }

    pub(super) fn export_default_function(&mut self, function: &ast::Function, scope: ScopeId) {
        if let Some(id) = &function.id {
            self.declare_function(function, Some(scope));
            self.export_symbol("default", id.symbol_id());
        } else if function.body.is_some() {
            let label = self.label("default", self.first_token(function.span));
            let closure = self.plain_function(function, Some(label));
            self.export_default_value(closure, function.span);
        }
    }

    pub(super) fn export_default_value(&mut self, value: Value, span: Span) -> CellId {
        let variable = self.keep("default", value, span);
        let cell = self.cell(variable);
        self.export("default", ExportSource::Cell(cell));
        cell
    }
}

pub(super) fn declared_names<'t>(declaration: &'t Declaration<'t>) -> Vec<&'t BindingIdentifier<'t>> {
    match declaration {
        Declaration::VariableDeclaration(variables) => {
            variables.declarations.iter().flat_map(|declarator| declarator.id.get_binding_identifiers()).collect()
        }
        Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_) => Vec::new(),
        _ => declaration.id().into_iter().collect(),
    }
}

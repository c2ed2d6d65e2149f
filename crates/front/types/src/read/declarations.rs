//! The statements of a `.d.ts` file.

use oxc_ast::ast::{
    self, Class, ClassElement, ExportDefaultDeclarationKind, Function, MethodDefinitionKind, Program, Statement,
    TSEnumDeclaration, TSInterfaceDeclaration, TSModuleReference, TSNamespaceDeclaration, TSNamespaceDeclarationBody,
};

use super::annotations::{Head, Reader};
use super::modules::{export, read_link};
use crate::outline::{Declaration, Member, Outline, ParameterIndex, Path, Scope, ScopeKind, Shape, Signature, Term};

pub(super) fn read(program: &Program) -> Outline {
    let mut reader = Reader::new();
    let comments = program.comments.iter().map(|comment| comment.span.source_text(program.source_text));
    reader.outline.references = comments.filter_map(referenced_path).collect();
    reader.outline.is_module = program.body.iter().any(|statement| {
        statement.is_module_declaration() || matches!(statement, Statement::TSImportEqualsDeclaration(_))
    });
    reader.statements(&program.body);
    reader.outline
}

/// The specifier for `/// <reference path="..." />`.
fn referenced_path(comment: &str) -> Option<String> {
    let attribute = comment.strip_prefix("///")?.trim_start().strip_prefix("<reference")?.trim_start();
    let path = attribute.strip_prefix("path")?.split(['"', '\'']).nth(1)?;
    Some(if path.starts_with('.') { path.to_owned() } else { format!("./{path}") })
}

fn head<'h, 'a>(function: &'h Function<'a>) -> Head<'h, 'a> {
    Head {
        type_parameters: function.type_parameters.as_deref(),
        this: function.this_param.as_deref(),
        parameters: &function.params,
        result: function.return_type.as_deref(),
    }
}

impl Reader {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            read_link(&mut self.outline, self.scope, statement);
            match statement {
                Statement::ImportDeclaration(import) if import.specifiers.is_none() => {
                    self.outline.references.push(import.source.value.to_string());
                }
                Statement::ExportDeclaration(exported) => {
                    let names = self.declaration(&exported.declaration);
                    self.outline.scopes[self.scope].exported.extend(names);
                }
                Statement::ExportDefaultDeclaration(default) => self.default_export(&default.declaration),
                Statement::TSExportAssignment(assignment) => {
                    self.outline.scopes[self.scope].assigned = self.path_of_value(&assignment.expression);
                }
                _ if let Some(declaration) = statement.as_declaration() => _ = self.declaration(declaration),
                _ => {}
            }
        }
    }

    fn default_export(&mut self, declaration: &ExportDefaultDeclarationKind) {
        let name = match declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) => Some(self.function(function)),
            ExportDefaultDeclarationKind::ClassDeclaration(class) => Some(self.class(class)),
            ExportDefaultDeclarationKind::TSInterfaceDeclaration(interface) => Some(self.interface(interface)),
            _ => None,
        };
        let path = name.map(|name| Path::name(self.scope, &name));
        if let Some(path) = path.or_else(|| self.path_of_value(declaration.as_expression()?)) {
            export(&mut self.outline, self.scope, "default", path);
        }
    }

    /// Gives the names that it declares.
    fn declaration(&mut self, declaration: &ast::Declaration) -> Vec<String> {
        let name = match declaration {
            ast::Declaration::VariableDeclaration(all) => {
                let named = all.declarations.iter().filter_map(|it| Some((it.id.get_identifier_name()?, it)));
                let declare = |(name, variable): (_, &ast::VariableDeclarator)| {
                    let term = self.annotated(variable.type_annotation.as_deref());
                    self.declare(AsRef::<str>::as_ref(&name), Declaration::Value(term))
                };
                return named.map(declare).collect();
            }
            ast::Declaration::FunctionDeclaration(function) => self.function(function),
            ast::Declaration::ClassDeclaration(class) => self.class(class),
            ast::Declaration::TSInterfaceDeclaration(interface) => self.interface(interface),
            ast::Declaration::TSEnumDeclaration(enumeration) => self.enumeration(enumeration),
            ast::Declaration::TSNamespaceDeclaration(namespace) => self.namespace(namespace),
            ast::Declaration::TSTypeAliasDeclaration(alias) => {
                self.with_parameters(alias.type_parameters.as_deref(), |reader, parameters| {
                    let term = reader.written(&alias.type_annotation);
                    reader.declare(&alias.id.name, Declaration::Type { parameters, term })
                })
            }
            ast::Declaration::TSImportEqualsDeclaration(import) => {
                let path = match &import.module_reference {
                    TSModuleReference::ExternalModuleReference(it) => {
                        Some(Path::module(self.scope, &it.expression.value))
                    }
                    TSModuleReference::IdentifierReference(it) => Some(Path::name(self.scope, &it.name)),
                    TSModuleReference::QualifiedName(it) => self.path(&it.left).map(|left| left.then(&it.right.name)),
                };
                return Vec::from_iter(path.map(|path| self.declare(&import.id.name, Declaration::Import(path))));
            }
            ast::Declaration::TSExternalModuleDeclaration(module) => {
                if let Some(block) = &module.body {
                    self.within(ScopeKind::Module(module.id.value.to_string()), |it| it.statements(&block.body));
                }
                return Vec::new();
            }
            ast::Declaration::TSGlobalDeclaration(global) => {
                self.within(ScopeKind::Global, |reader| reader.statements(&global.body.body));
                return Vec::new();
            }
        };
        vec![name]
    }

    fn declare(&mut self, name: &str, declaration: Declaration) -> String {
        self.outline.declare(self.scope, name, declaration);
        name.to_owned()
    }

    fn within(&mut self, kind: ScopeKind, read: impl FnOnce(&mut Reader)) -> usize {
        let (outer, inner) = (self.scope, self.outline.scopes.len());
        self.outline.scopes.push(Scope { kind, parent: Some(outer), ..Scope::default() });
        self.scope = inner;
        read(self);
        self.scope = outer;
        inner
    }

    fn namespace(&mut self, namespace: &TSNamespaceDeclaration) -> String {
        let scope = self.within(ScopeKind::Namespace(namespace.id.name.to_string()), |reader| match &namespace.body {
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => _ = reader.namespace(inner),
            TSNamespaceDeclarationBody::TSModuleBlock(block) => reader.statements(&block.body),
        });
        self.declare(&namespace.id.name, Declaration::Namespace(scope))
    }

    fn function(&mut self, function: &Function) -> String {
        let name = function.id.as_ref().map_or("default", |id| id.name.as_str());
        let shape =
            Shape { name: Some(name.to_owned()), calls: vec![self.signature(head(function))], ..Shape::default() };
        let term = self.term(|reader| reader.shape(shape, &[]));
        self.declare(name, Declaration::Value(term))
    }

    fn enumeration(&mut self, enumeration: &TSEnumDeclaration) -> String {
        let member = Member { term: Outline::UNKNOWN, is_method: false };
        let members = enumeration.body.members.iter().map(|it| (it.id.static_name().to_string(), member)).collect();
        let shape = Shape { name: Some(enumeration.id.name.to_string()), members, ..Shape::default() };
        let term = self.term(|reader| reader.shape(shape, &[]));
        self.declare(&enumeration.id.name, Declaration::Value(term));
        self.declare(&enumeration.id.name, Declaration::Type { parameters: Vec::new(), term: Outline::UNKNOWN })
    }

    fn interface(&mut self, interface: &TSInterfaceDeclaration) -> String {
        self.with_parameters(interface.type_parameters.as_deref(), |reader, parameters| {
            let term = reader.term(|reader| {
                let parents = (interface.extends.iter())
                    .map(|parent| reader.term(|it| it.named(&parent.type_name, parent.type_arguments.as_deref())))
                    .collect();
                let shape = Shape { name: Some(interface.id.name.to_string()), parents, ..Shape::default() };
                reader.shape(shape, &interface.body.body)
            });
            reader.declare(&interface.id.name, Declaration::Type { parameters, term })
        })
    }

    /// A class declares a type, that of its instances, and a value.
    fn class(&mut self, class: &Class) -> String {
        let name = class.id.as_ref().map_or("default", |id| id.name.as_str());
        self.with_parameters(class.type_parameters.as_deref(), |reader, parameters| {
            let [instance, statics] =
                [(); 2].map(|()| reader.outline.add_shape(Shape { name: Some(name.to_owned()), ..Shape::default() }));
            if let Some(heritage) = &class.heritage
                && let Some(base) = reader.path_of_value(&heritage.expression)
            {
                let parent =
                    reader.term(|it| Term::Named(base.clone(), it.arguments(heritage.type_arguments.as_deref())));
                reader.outline.shapes[instance].parents.push(parent);
                let parent = reader.term(|_| Term::ValueOf(base));
                reader.outline.shapes[statics].parents.push(parent);
            }
            let mut constructs = Vec::new();
            for element in &class.body.body {
                let shape = if element.r#static() { statics } else { instance };
                constructs.extend(reader.class_element(shape, element));
            }
            if constructs.is_empty() {
                constructs.push(Signature::giving(Outline::UNKNOWN));
            }
            let result = reader.own_instance(name, &parameters);
            for construct in &mut constructs {
                (construct.type_parameters, construct.result) = (parameters.clone(), result);
            }
            reader.outline.shapes[statics].constructs = constructs;
            let (term, value) =
                (reader.outline.add(Term::Shape(instance), true), reader.outline.add(Term::Shape(statics), false));
            reader.declare(name, Declaration::Type { parameters, term });
            reader.declare(name, Declaration::Value(value))
        })
    }

    /// It goes by the name, so that an interface of the same name is merged in.
    fn own_instance(&mut self, name: &str, parameters: &[ParameterIndex]) -> usize {
        self.term(|reader| {
            let arguments = parameters.iter().map(|&index| reader.term(|it| it.parameter(index))).collect();
            Term::Named(Path::name(reader.scope, name), arguments)
        })
    }

    /// Gives the signature of a constructor.
    fn class_element(&mut self, shape: usize, element: &ClassElement) -> Option<Signature> {
        match element {
            ClassElement::MethodDefinition(method) => match method.kind {
                MethodDefinitionKind::Constructor => return Some(self.signature(head(&method.value))),
                MethodDefinitionKind::Method => self.add_method(shape, &method.key, head(&method.value)),
                MethodDefinitionKind::Get => {
                    self.add_property(shape, &method.key, method.value.return_type.as_deref(), false);
                }
                MethodDefinitionKind::Set => self.add_setter(shape, &method.key),
            },
            ClassElement::PropertyDefinition(it) => {
                self.add_property(shape, &it.key, it.type_annotation.as_deref(), it.optional);
            }
            ClassElement::AccessorProperty(it) => {
                self.add_property(shape, &it.key, it.type_annotation.as_deref(), false)
            }
            ClassElement::TSIndexSignature(it) => {
                self.outline.shapes[shape].index = Some(self.annotated(Some(&it.type_annotation)));
            }
            ClassElement::StaticBlock(_) => {}
        }
        None
    }
}

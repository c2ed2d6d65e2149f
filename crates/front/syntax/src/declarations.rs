//! What a package's `.d.ts` files say about names: which members a type has, and what they give.
//!
//! All the files share one scope, and type parameters are unknown. A value `x` has the type named `typeof x`.

use std::collections::{BTreeMap, BTreeSet};

use oxc_allocator::Allocator;
use oxc_ast::ast::{
    self, ClassElement, Expression, FormalParameters, MethodDefinitionKind, TSSignature, TSType, TSTypeAnnotation,
    TSTypeName,
};
use oxc_ast_visit::{Visit, walk};
use oxc_parser::Parser;
use oxc_span::SourceType;
use oxc_syntax::scope::ScopeFlags;

use crate::{SourceFile, limits};

#[derive(Debug, Default)]
pub struct Declarations {
    pub interfaces: BTreeMap<String, Interface>,
}

#[derive(Debug, Default)]
pub struct Interface {
    pub members: BTreeMap<String, Declared>,
    pub parents: Vec<String>,
    /// The overloads, in order.
    pub calls: Vec<Signature>,
    /// What `new` gives.
    pub instance: Option<Declared>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Declared {
    #[default]
    Unknown,
    String,
    Number,
    Boolean,
    This,
    Array(Box<Declared>),
    Promise(Box<Declared>),
    Named(String),
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub parameters: Vec<Declared>,
    pub returns: Declared,
}

impl Declarations {
    /// The type of what `require` gives.
    pub const MODULE: &str = "typeof *";

    /// Gives the specifiers that the file imports. One that cannot be parsed adds what the parser has made of it.
    pub fn add(&mut self, source: &SourceFile) -> Vec<String> {
        let read = || {
            let allocator = Allocator::default();
            let program = Parser::new(&allocator, source.text(), SourceType::d_ts()).parse().program;
            let mut reader = Reader { all: self, scope: Declarations::MODULE.to_owned(), imports: Vec::new() };
            limits::check_program(&program).into_iter().for_each(|_| reader.visit_program(&program));
            reader.imports
        };
        limits::check_text(source.text(), crate::language::Language::TypeScript)
            .and_then(|()| limits::with_stack_for(source.text(), read))
            .unwrap_or_default()
    }

    /// The interface of that name, and all that it extends.
    pub fn chain(&self, name: &str) -> Vec<&Interface> {
        let (mut pending, mut seen, mut chain) = (vec![name], BTreeSet::new(), Vec::new());
        while let Some(name) = pending.pop() {
            if let Some(interface) = self.interfaces.get(name).filter(|_| seen.insert(name)) {
                pending.extend(interface.parents.iter().rev().map(String::as_str));
                chain.push(interface);
            }
        }
        chain
    }

    pub fn member(&self, of: &str, name: &str) -> Option<&Declared> {
        self.chain(of).into_iter().find_map(|interface| interface.members.get(name))
    }
}

struct Reader<'d> {
    all: &'d mut Declarations,
    /// The type of the namespace that is being read.
    scope: String,
    imports: Vec<String>,
}

fn last_name(name: &TSTypeName) -> String {
    match name {
        TSTypeName::IdentifierReference(name) => name.name.to_string(),
        TSTypeName::QualifiedName(name) => name.right.name.to_string(),
        TSTypeName::ThisExpression(_) => String::new(),
    }
}

fn name_of(expression: &Expression) -> Option<String> {
    match expression {
        Expression::Identifier(name) => Some(name.name.to_string()),
        Expression::StaticMemberExpression(member) => Some(member.property.name.to_string()),
        _ => None,
    }
}

impl Reader<'_> {
    fn interface(&mut self, name: &str) -> &mut Interface {
        self.all.interfaces.entry(name.to_owned()).or_default()
    }

    fn anonymous(&mut self) -> String {
        let name = format!("#{}", self.all.interfaces.len());
        self.interface(&name);
        name
    }

    /// Makes it a member of the namespace, and gives the name of its type.
    fn value(&mut self, name: &str) -> String {
        let (scope, own) = (self.scope.clone(), format!("typeof {name}"));
        self.interface(&scope).members.insert(name.to_owned(), Declared::Named(own.clone()));
        own
    }

    fn annotated(&mut self, annotation: Option<&TSTypeAnnotation>) -> Declared {
        annotation.map_or(Declared::Unknown, |annotation| self.declared(&annotation.type_annotation))
    }

    fn declared(&mut self, written: &TSType) -> Declared {
        match written {
            TSType::TSStringKeyword(_) => Declared::String,
            TSType::TSNumberKeyword(_) => Declared::Number,
            TSType::TSBooleanKeyword(_) => Declared::Boolean,
            TSType::TSThisType(_) => Declared::This,
            TSType::TSArrayType(array) => Declared::Array(Box::new(self.declared(&array.element_type))),
            TSType::TSParenthesizedType(inner) => self.declared(&inner.type_annotation),
            TSType::TSTypeOperatorType(inner) if inner.operator == ast::TSTypeOperatorOperator::Readonly => {
                self.declared(&inner.type_annotation)
            }
            TSType::TSTypeQuery(query) => query
                .expr_name
                .as_ts_type_name()
                .map_or(Declared::Unknown, |name| Declared::Named(format!("typeof {}", last_name(name)))),
            TSType::TSTypeReference(reference) => {
                let mut inner = || {
                    Box::new(
                        reference
                            .type_arguments
                            .as_ref()
                            .and_then(|all| all.params.first())
                            .map_or(Declared::Unknown, |first| self.declared(first)),
                    )
                };
                match last_name(&reference.type_name).as_str() {
                    "Array" | "ReadonlyArray" => Declared::Array(inner()),
                    "Promise" | "PromiseLike" => Declared::Promise(inner()),
                    "Partial" | "Readonly" | "Required" | "Omit" | "Pick" => *inner(),
                    name => Declared::Named(name.to_owned()),
                }
            }
            TSType::TSUnionType(union) => self.combined(&union.types),
            TSType::TSIntersectionType(intersection) => self.combined(&intersection.types),
            TSType::TSFunctionType(function) => {
                let name = self.anonymous();
                self.add_call(&name, &function.params, Some(&function.return_type));
                Declared::Named(name)
            }
            TSType::TSTypeLiteral(literal) => {
                let name = self.anonymous();
                self.add_signatures(&name, &literal.members);
                Declared::Named(name)
            }
            _ => Declared::Unknown,
        }
    }

    /// It has the members of all the interfaces among `parts`. Without any, it is the first part that is known.
    fn combined(&mut self, parts: &[TSType]) -> Declared {
        let parts: Vec<Declared> =
            parts.iter().map(|part| self.declared(part)).filter(|part| *part != Declared::Unknown).collect();
        let parents: Vec<String> = parts
            .iter()
            .filter_map(|part| if let Declared::Named(name) = part { Some(name.clone()) } else { None })
            .collect();
        if parents.is_empty() || parts.len() == 1 {
            return parts.into_iter().next().unwrap_or_default();
        }
        let name = self.anonymous();
        self.interface(&name).parents = parents;
        Declared::Named(name)
    }

    fn add_call(&mut self, to: &str, parameters: &FormalParameters, returns: Option<&TSTypeAnnotation>) {
        let parameters =
            parameters.items.iter().map(|parameter| self.annotated(parameter.type_annotation.as_deref())).collect();
        let returns = self.annotated(returns);
        self.interface(to).calls.push(Signature { parameters, returns });
    }

    fn add_member(&mut self, to: &str, key: &ast::PropertyKey, declared: impl FnOnce(&mut Self, String) -> Declared) {
        if let Some(name) = key.static_name() {
            let declared = declared(self, format!("{to}.{name}"));
            self.interface(to).members.insert(name.into_owned(), declared);
        }
    }

    fn add_method(
        &mut self,
        to: &str,
        key: &ast::PropertyKey,
        parameters: &FormalParameters,
        returns: Option<&TSTypeAnnotation>,
    ) {
        self.add_member(to, key, |reader, own| {
            reader.add_call(&own, parameters, returns);
            Declared::Named(own)
        });
    }

    fn add_signatures(&mut self, to: &str, signatures: &[TSSignature]) {
        for signature in signatures {
            match signature {
                TSSignature::TSPropertySignature(it) => {
                    self.add_member(to, &it.key, |reader, _| reader.annotated(it.type_annotation.as_deref()))
                }
                TSSignature::TSMethodSignature(it) => {
                    self.add_method(to, &it.key, &it.params, it.return_type.as_deref())
                }
                TSSignature::TSCallSignatureDeclaration(it) => self.add_call(to, &it.params, it.return_type.as_deref()),
                TSSignature::TSConstructSignatureDeclaration(it) => {
                    self.interface(to).instance = Some(self.annotated(it.return_type.as_deref()))
                }
                TSSignature::TSIndexSignature(_) => {}
            }
        }
    }

    fn extend(&mut self, name: &str, parent: Declared) {
        if let Declared::Named(parent) = parent {
            self.interface(name).parents.push(parent);
        }
    }

    fn export(&mut self, name: &str, local: &str) {
        self.interface(Declarations::MODULE)
            .members
            .insert(name.to_owned(), Declared::Named(format!("typeof {local}")));
    }
}

impl<'a> Visit<'a> for Reader<'_> {
    fn visit_string_literal(&mut self, literal: &ast::StringLiteral<'a>) {
        // Nothing is walked that has other strings of this kind.
        self.imports.extend(literal.value.starts_with('.').then(|| literal.value.to_string()));
    }

    fn visit_ts_interface_declaration(&mut self, it: &ast::TSInterfaceDeclaration<'a>) {
        self.interface(&it.id.name).parents.extend(it.extends.iter().map(|parent| last_name(&parent.type_name)));
        self.add_signatures(&it.id.name, &it.body.body);
    }

    fn visit_ts_type_alias_declaration(&mut self, it: &ast::TSTypeAliasDeclaration<'a>) {
        let meant = self.declared(&it.type_annotation);
        self.extend(&it.id.name, meant);
    }

    fn visit_variable_declarator(&mut self, it: &ast::VariableDeclarator<'a>) {
        if let Some(name) = it.id.get_identifier_name() {
            let (own, declared) = (self.value(&name), self.annotated(it.type_annotation.as_deref()));
            self.extend(&own, declared);
        }
    }

    fn visit_function(&mut self, it: &ast::Function<'a>, _: ScopeFlags) {
        let own = self.value(it.id.as_ref().map_or("default", |id| id.name.as_str()));
        self.add_call(&own, &it.params, it.return_type.as_deref());
    }

    fn visit_class(&mut self, it: &ast::Class<'a>) {
        let name = it.id.as_ref().map_or("default", |id| id.name.as_str());
        let constructor = self.value(name);
        self.interface(&constructor).instance = Some(Declared::Named(name.to_owned()));
        self.interface(name).parents.extend(it.heritage.as_ref().and_then(|heritage| name_of(&heritage.expression)));
        for element in &it.body.body {
            let to = if element.r#static() { &constructor } else { name };
            match element {
                ClassElement::MethodDefinition(method) => match method.kind {
                    MethodDefinitionKind::Method => {
                        self.add_method(to, &method.key, &method.value.params, method.value.return_type.as_deref())
                    }
                    MethodDefinitionKind::Get => self
                        .add_member(to, &method.key, |reader, _| reader.annotated(method.value.return_type.as_deref())),
                    _ => {}
                },
                ClassElement::PropertyDefinition(field) => {
                    self.add_member(to, &field.key, |reader, _| reader.annotated(field.type_annotation.as_deref()))
                }
                _ => {}
            }
        }
    }

    fn visit_ts_namespace_declaration(&mut self, it: &ast::TSNamespaceDeclaration<'a>) {
        let own = self.value(&it.id.name);
        let outer = std::mem::replace(&mut self.scope, own);
        walk::walk_ts_namespace_declaration(self, it);
        self.scope = outer;
    }

    fn visit_ts_export_assignment(&mut self, it: &ast::TSExportAssignment<'a>) {
        self.interface(Declarations::MODULE)
            .parents
            .extend(name_of(&it.expression).map(|name| format!("typeof {name}")));
    }

    fn visit_export_specifier(&mut self, it: &ast::ExportSpecifier<'a>) {
        self.export(&it.exported.name(), &it.local.name());
    }

    fn visit_export_default_declaration(&mut self, it: &ast::ExportDefaultDeclaration<'a>) {
        let name = match &it.declaration {
            ast::ExportDefaultDeclarationKind::FunctionDeclaration(function) => {
                function.id.as_ref().map(|id| id.name.to_string())
            }
            ast::ExportDefaultDeclarationKind::ClassDeclaration(class) => {
                class.id.as_ref().map(|id| id.name.to_string())
            }
            other => other.as_expression().and_then(name_of),
        };
        self.interface(Declarations::MODULE).parents.push(format!("typeof {}", name.as_deref().unwrap_or("default")));
        walk::walk_export_default_declaration(self, it);
    }
}

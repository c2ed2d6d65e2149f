//! Rewrites a file as CommonJS, for an engine that has no modules. Every function keeps its place in the text.

use oxc_ast::ast::{Declaration, ExportDefaultDeclarationKind, ImportDeclarationSpecifier, Program, Statement};
use oxc_span::{GetSpan, Span};

use crate::{Goal, ModuleFormat, SourceFile, needs_translation, translate, with_program};

pub struct CommonJs {
    /// One line of code that must run first. It calls `$import` for the namespace of a specifier.
    pub prologue: String,
    pub text: String,
}

const DEFAULT: &str = "$default";

/// Rewrites a file as CommonJS, unless it does not parse. An import is read once, so a cycle sees only functions. The
/// positions of TypeScript and JSX are not kept.
pub fn as_common_js(source: &SourceFile, format: ModuleFormat) -> Option<CommonJs> {
    let text = if needs_translation(source.path()) { translate(source).ok()?.text } else { source.text().to_owned() };
    match format {
        ModuleFormat::Json => Some(CommonJs { prologue: "module.exports =".to_owned(), text }),
        ModuleFormat::Esm => {
            with_program(&SourceFile::new(source.path(), text), Goal::Module, |program, _| rewrite(program)).ok()
        }
        ModuleFormat::CommonJs | ModuleFormat::Script => Some(CommonJs { prologue: String::new(), text }),
    }
}

fn rewrite(program: &Program) -> CommonJs {
    let quote = |text: &str| serde_json::Value::from(text).to_string();
    let export = |name: &str, value: &str| {
        format!("Object.defineProperty(exports, {}, {{ enumerable: true, get: () => {value} }});", quote(name))
    };
    let (mut exports, mut imports, mut cuts) = (String::new(), String::new(), Vec::<(Span, String)>::new());
    for statement in &program.body {
        let before = |inner: Span| Span::new(statement.span().start, inner.start);
        let (mut cut, mut filling) = (statement.span(), ";".to_owned());
        match statement {
            Statement::ImportDeclaration(import) => {
                let namespace = format!("$import({})", quote(&import.source.value));
                imports += &format!("{namespace};");
                for specifier in import.specifiers.iter().flatten() {
                    let member = match specifier {
                        ImportDeclarationSpecifier::ImportSpecifier(named) => {
                            format!("[{}]", quote(&named.imported.name()))
                        }
                        ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => ".default".to_owned(),
                        ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => String::new(),
                    };
                    imports += &format!("const {} = {namespace}{member};", specifier.local().name);
                }
            }
            Statement::ExportAllDeclaration(all) => {
                let namespace = format!("$import({})", quote(&all.source.value));
                match &all.exported {
                    Some(name) => exports += &export(&name.name(), &namespace),
                    None => {
                        imports += &format!(
                            "for (const name in {namespace}) if (!(name in exports) && name !== 'default') \
                             exports[name] = {namespace}[name];"
                        )
                    }
                }
            }
            Statement::ExportDeclaration(declared) => {
                let bindings = match &declared.declaration {
                    Declaration::VariableDeclaration(all) => {
                        all.declarations.iter().flat_map(|one| one.id.get_binding_identifiers()).collect()
                    }
                    other => Vec::from_iter(other.id()),
                };
                exports.extend(bindings.into_iter().map(|binding| export(&binding.name, &binding.name)));
                cut = before(declared.declaration.span());
            }
            Statement::ExportNamedDeclaration(named) => {
                exports.extend(named.specifiers.iter().map(|it| export(&it.exported.name(), &it.local.name())));
            }
            Statement::ExportFromDeclaration(from) => {
                let member = |name: &str| format!("$import({})[{}]", quote(&from.source.value), quote(name));
                exports.extend(from.specifiers.iter().map(|it| export(&it.exported.name(), &member(&it.local.name()))));
            }
            Statement::ExportDefaultDeclaration(default) => {
                let name = match &default.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(function) => function.id.as_ref(),
                    ExportDefaultDeclarationKind::ClassDeclaration(class) => class.id.as_ref(),
                    _ => None,
                };
                exports += &export("default", name.map_or(DEFAULT, |name| name.name.as_str()));
                cut = before(default.declaration.span());
                filling = if name.is_some() { filling } else { format!("var {DEFAULT}=") };
            }
            _ => continue,
        }
        cuts.push((cut, filling));
    }
    let (mut text, mut done) = (String::new(), 0);
    for (cut, filling) in cuts {
        text += &program.source_text[done..cut.start as usize];
        let mut filling = filling.chars();
        for old in cut.source_text(program.source_text).chars() {
            text.extend((0..old.len_utf16()).map(|_| if old == '\n' { old } else { filling.next().unwrap_or(' ') }));
        }
        done = cut.end as usize;
    }
    CommonJs { prologue: format!("'use strict';{exports}{imports}"), text: text + &program.source_text[done..] }
}

//! The imports and the lists of exports, which are the same in code and in declarations.

use oxc_ast::ast::{ImportDeclarationSpecifier, Statement};

use crate::outline::{Declaration, Outline, Path, ScopeIndex};

/// Passes over any other statement.
pub(super) fn read_link(outline: &mut Outline, scope: ScopeIndex, statement: &Statement) {
    match statement {
        Statement::ImportDeclaration(import) => {
            let module = Path::module(scope, &import.source.value);
            for specifier in import.specifiers.iter().flatten() {
                let path = match specifier {
                    ImportDeclarationSpecifier::ImportSpecifier(named) => module.clone().then(&named.imported.name()),
                    ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => module.clone().then("default"),
                    ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => module.clone(),
                };
                outline.declare(scope, &specifier.local().name, Declaration::Import(path));
            }
        }
        Statement::ExportAllDeclaration(all) => match &all.exported {
            Some(name) => export(outline, scope, &name.name(), Path::module(scope, &all.source.value)),
            None => outline.scopes[scope].stars.push(all.source.value.to_string()),
        },
        Statement::ExportNamedDeclaration(list) => {
            outline.scopes[scope].has_export_list = true;
            for specifier in &list.specifiers {
                export(outline, scope, &specifier.exported.name(), Path::name(scope, &specifier.local.name()));
            }
        }
        Statement::ExportFromDeclaration(list) => {
            for specifier in &list.specifiers {
                let path = Path::module(scope, &list.source.value).then(&specifier.local.name());
                export(outline, scope, &specifier.exported.name(), path);
            }
        }
        _ => {}
    }
}

pub(super) fn export(outline: &mut Outline, scope: ScopeIndex, name: &str, path: Path) {
    outline.scopes[scope].renamed.insert(name.to_owned(), path);
}

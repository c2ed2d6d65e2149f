//! The globals that a file vouches for.

use oxc_ast::ast::{Declaration, Program, Statement};
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::modules::declared_names;
use super::variables::{Binding, Implicit};
use crate::{COMMON_JS_PARAMETERS, Export, ExportSource, ModuleFormat};

impl Lowerer<'_> {
    /// Notes the globals of `declare const name` and of `declare global { ... }`.
    pub(super) fn declare_ambient(&mut self, declaration: &Declaration) {
        if let Declaration::TSGlobalDeclaration(global) = declaration {
            for statement in &global.body.body {
                match statement {
                    Statement::ExportDeclaration(export) => self.declare_ambient(&export.declaration),
                    _ if let Some(inner) = statement.as_declaration() => self.declare_ambient(inner),
                    _ => {}
                }
            }
        }
        for id in declared_names(declaration) {
            self.declare_global(&id.name);
        }
    }

    /// Notes the globals that comments list, and the names that a plain script shares with the others on its page. This
    /// runs after the rest of the file is lowered.
    pub(super) fn declare_page_globals(&mut self, program: &Program) {
        let (source, scoping) = (self.source, self.scoping);
        for comment in program.comments.iter().filter(|comment| comment.is_block()) {
            for name in names_in_comment(source.slice(comment.content_span())) {
                let name = self.name(name);
                self.code.assumed_globals.push(name);
            }
        }
        let mut seen = FxHashSet::default();
        self.code.declared_names =
            scoping.symbol_names().filter(|&name| seen.insert(name)).map(|name| self.name(name)).collect();
        self.code.is_plain_script = self.code.format == ModuleFormat::Script || !self.looks_like_a_module(program);
        if self.code.is_plain_script {
            let mut symbols: Vec<_> = scoping.iter_bindings_in(program.scope_id()).collect();
            symbols.retain(|&symbol| scoping.symbol_flags(symbol).is_value());
            symbols.sort_unstable();
            for symbol in symbols {
                self.declare_global(scoping.symbol_name(symbol));
            }
        }
        let mut seen = FxHashSet::default();
        self.code.declared_globals.retain(|&name| seen.insert(name));
    }

    /// Exports the declarations of a classic script, since other scripts can read and write them.
    pub(super) fn share_top_level(&mut self, program: &Program) {
        if self.code.format != ModuleFormat::Script {
            return;
        }
        let mut symbols: Vec<_> = self.scoping.iter_bindings_in(program.scope_id()).collect();
        symbols.sort_unstable();
        for symbol in symbols {
            if let Some(Binding::Variable(variable)) = self.binding(symbol) {
                let is_variable = self.scoping.symbol_flags(symbol).is_variable()
                    && !self.scoping.symbol_flags(symbol).is_const_variable();
                let is_var = self.scoping.symbol_flags(symbol).is_function_scoped_declaration();
                if is_var && matches!(self.scoping.symbol_name(symbol), "name" | "status") {
                    self.variables.hold_only_strings(variable);
                }
                let cell = if is_variable { self.shared_cell(variable) } else { self.cell(variable) };
                self.code.exports.push(Export { name: self.code.cells[cell].name, source: ExportSource::Cell(cell) });
            }
        }
    }

    fn looks_like_a_module(&self, program: &Program) -> bool {
        let is_sign = |&(implicit, _): &(Implicit, _)| match implicit {
            Implicit::CommonJs(position) => !COMMON_JS_PARAMETERS[position].starts_with("__"),
            _ => false,
        };
        self.code.format == ModuleFormat::Esm
            || self.frame.implicits.iter().any(is_sign)
            || program.body.iter().any(Statement::is_module_declaration)
    }

    pub(super) fn declare_global(&mut self, name: &str) {
        let name = self.name(name);
        self.code.declared_globals.push(name);
    }
}

/// The names in ESLint's `global a, b: writable -- reason`.
fn names_in_comment(comment: &str) -> impl Iterator<Item = &str> {
    let list = match comment.trim_start().split_once(char::is_whitespace) {
        Some(("global" | "globals", rest)) => rest.split("--").next().unwrap_or(rest),
        _ => "",
    };
    // After a colon, the first word is a setting.
    list.split(':').enumerate().flat_map(|(index, part)| {
        let words = part.split(|character: char| character == ',' || character.is_whitespace());
        let words = words.filter(|word| oxc_syntax::identifier::is_identifier_name(word));
        words.skip(usize::from(index > 0))
    })
}

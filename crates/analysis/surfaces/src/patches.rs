//! What one file of a package writes to the objects of the host.

use oxc_allocator::Allocator;
use oxc_ast::ast::{
    AssignmentTarget, BindingPattern, CallExpression, Expression, IdentifierReference, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{Scoping, SymbolId};
use pellucid_hosts::{core_module, shape_named};
use pellucid_syntax::{SourceFile, Tree, with_tree};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::texts::{is_assigned, is_in_word, occurrences};

pub(crate) const GLOBAL: &str = "globalThis";
const NAMES_OF_GLOBAL: [&str; 4] = [GLOBAL, "global", "window", "self"];

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Patch {
    /// In the host tables.
    pub path: String,
    /// `None` if it is computed.
    pub name: Option<String>,
}

/// Spares [`patches`] the files that cannot have one for `path`.
pub(crate) fn may_patch(text: &str, path: &str) -> bool {
    if let Some(module) = path.strip_prefix("node:") {
        let module = module.split(['.', '/']).next().unwrap_or(module);
        return occurrences(text, module).any(|(_, after)| after.starts_with(['"', '\'']));
    }
    let spellings = if path == GLOBAL { &NAMES_OF_GLOBAL[..] } else { &[path] };
    spellings.iter().flat_map(|spelling| occurrences(text, spelling)).any(|(before, after)| {
        match after.strip_prefix('.') {
            Some(member) => member.starts_with("__define") || is_assigned(member.trim_start_matches(is_in_word)),
            None if path.ends_with(".prototype") => !before.trim_end().ends_with("=="),
            None => after.starts_with('[') || after.starts_with(',') && before.ends_with('('),
        }
    })
}

pub(crate) fn patches(source: &SourceFile) -> Vec<Patch> {
    let find = |tree: &Tree| {
        let Tree::Script { program, scoping, .. } = tree else { return Vec::new() };
        let mut finder = Finder { scoping, aliases: FxHashMap::default(), patches: Vec::new() };
        finder.visit_program(program);
        finder.patches
    };
    with_tree(&mut Allocator::default(), source, find).unwrap_or_default()
}

struct Finder<'s> {
    scoping: &'s Scoping,
    /// The variables that hold an object of the host.
    aliases: FxHashMap<SymbolId, &'static str>,
    patches: Vec<Patch>,
}

impl Finder<'_> {
    /// The object of the host that an expression may be.
    fn path_of(&self, expression: &Expression) -> Option<&'static str> {
        let shape = match expression.without_parentheses() {
            Expression::Identifier(name) => return self.path_of_variable(name),
            Expression::LogicalExpression(either) => return self.path_of(&either.right),
            Expression::StaticMemberExpression(member) if member.property.name == "prototype" => {
                let Expression::Identifier(class) = &member.object else { return None };
                shape_named(&format!("{}.prototype", self.path_of_variable(class)?))
            }
            Expression::CallExpression(call) => {
                core_module(call.common_js_require()?.value.trim_start_matches("node:"))
            }
            _ => None,
        };
        Some(shape?.get().path)
    }

    fn path_of_variable(&self, name: &IdentifierReference) -> Option<&'static str> {
        match self.scoping.get_reference(name.reference_id.get()?).symbol_id() {
            Some(symbol) => self.aliases.get(&symbol).copied(),
            None if NAMES_OF_GLOBAL.contains(&name.name.as_str()) => Some(GLOBAL),
            None => Some(shape_named(&name.name)?.get().path),
        }
    }

    fn note(&mut self, object: &Expression, name: Option<&str>) {
        let patch = self.path_of(object).map(|path| Patch { path: path.to_owned(), name: name.map(str::to_owned) });
        if let Some(patch) = patch.filter(|patch| !self.patches.contains(patch)) {
            self.patches.push(patch);
        }
    }
}

fn text_of<'e>(expression: Option<&'e Expression>) -> Option<&'e str> {
    if let Expression::StringLiteral(text) = expression? { Some(&text.value) } else { None }
}

impl<'a> Visit<'a> for Finder<'_> {
    fn visit_variable_declarator(&mut self, variable: &VariableDeclarator<'a>) {
        if let BindingPattern::BindingIdentifier(id) = &variable.id
            && let Some(path) = variable.init.as_ref().and_then(|value| self.path_of(value))
        {
            self.aliases.extend(id.symbol_id.get().map(|symbol| (symbol, path)));
        }
        walk::walk_variable_declarator(self, variable);
    }

    fn visit_assignment_target(&mut self, target: &AssignmentTarget<'a>) {
        match target {
            AssignmentTarget::StaticMemberExpression(it) => self.note(&it.object, Some(&it.property.name)),
            AssignmentTarget::ComputedMemberExpression(it) => self.note(&it.object, text_of(Some(&it.expression))),
            _ => {}
        }
        walk::walk_assignment_target(self, target);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        let argument = |position: usize| call.arguments.get(position).and_then(|it| it.as_expression());
        let method = if let Expression::StaticMemberExpression(it) = &call.callee { Some(it) } else { None };
        match (method.map(|it| (&it.object, it.property.name.as_str())), argument(0)) {
            (Some((object, "__defineGetter__")), key) => self.note(object, text_of(key)),
            (Some((_, "defineProperty")), Some(object)) => self.note(object, text_of(argument(1))),
            (Some((_, "assign" | "defineProperties")), Some(object)) => self.note(object, None),
            // The host's other functions only look at a prototype.
            (Some((owner, name)), _) if name == "call" || self.path_of(owner).is_some() => {}
            _ => {
                for passed in call.arguments.iter().filter_map(|it| it.as_expression()) {
                    if self.path_of(passed).is_some_and(|path| path.ends_with(".prototype")) {
                        self.note(passed, None);
                    }
                }
            }
        }
        walk::walk_call_expression(self, call);
    }
}

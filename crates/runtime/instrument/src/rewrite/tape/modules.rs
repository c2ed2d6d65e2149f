//! The start of a script. In a replay, a script is the body of a function, and a module that of a generator.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::GetSpan;
use pellucid_syntax::Goal;

use super::entries::declared_function;
use super::{Rewriter, TAPE};
use crate::rewrite::RUNTIME;

impl Rewriter<'_> {
    /// Gives the declarations that the script starts with, and the expressions that follow them, each with a comma.
    pub(in crate::rewrite) fn script_opening(&mut self, program: &Program) -> (String, String) {
        let (sid, scope) = (self.request.sid, self.own_name("scope"));
        match self.request.goal {
            _ if !self.is_taped() => Default::default(),
            // The text of a direct `eval` is as strict as its caller.
            Goal::Script => (String::new(), format!("{TAPE}.script({sid},function(){{return!this}}()),")),
            Goal::CommonJs => (format!("var {scope}={TAPE}.scope();"), format!("{TAPE}.script({sid},false),")),
            Goal::Module => self.module_opening(program),
        }
    }

    /// Another module can call a function of this one before this one runs, so that call opens it too.
    fn module_opening(&mut self, program: &Program) -> (String, String) {
        let [scope, holder, open] = ["scope", "holder", "open"].map(|name| self.own_name(name));
        let mut functions = String::new();
        for function in program.body.iter().filter_map(declared_function) {
            self.taping.selves.insert(function.span.start, format!("{open}()"));
            functions += &match &function.id {
                Some(id) => format!("{},", self.text(id.span)),
                None => format!(r#"{RUNTIME}.rename({},"default"),"#, self.own_name("default")),
            };
        }
        self.taping.context.is_coroutine = true;
        let (sid, activation) = (self.request.sid, self.activation());
        let declarations = format!(
            "var {scope},{holder},{activation};function {open}(){{return {holder}??=({TAPE}.script({sid},true),\
             {scope}={TAPE}.scope(),{activation}={TAPE}.begin(true),{TAPE}.hoisted([{functions}]))}}"
        );
        let resume = if self.is_replay() { "yield".to_owned() } else { format!("{TAPE}.resume({activation})") };
        (declarations, format!("{open}(),{resume},"))
    }

    /// Whether the script is the text that `Function` has put together, and is written. No code around the function
    /// runs.
    pub(in crate::rewrite) fn taped_function_text(&mut self, program: &Program) -> bool {
        if let (true, [Statement::ExpressionStatement(only)]) =
            (self.is_taped() && self.request.is_function, &program.body[..])
            && let Expression::FunctionExpression(function) = only.expression.without_parentheses()
        {
            let made = format!("{TAPE}.made({}", self.request.sid);
            self.taping.selves.insert(function.span.start, format!("{made})"));
            let (before, after) = if self.is_replay() { (made + ",", ")") } else { Default::default() };
            self.out.put(before);
            self.visit_function(function, oxc_syntax::scope::ScopeFlags::Function);
            self.out.copy_to(only.span.end);
            self.out.put(after);
            return true;
        }
        false
    }

    /// Takes away what only a module can have, and names a default function. What is left is written as usual.
    pub(in crate::rewrite) fn taped_module_declaration(&mut self, declaration: &ModuleDeclaration) {
        let rest = match declaration {
            ModuleDeclaration::ExportDeclaration(export) => export.declaration.span().start,
            ModuleDeclaration::ExportDefaultDeclaration(export) => export.declaration.span().start,
            _ => declaration.span().end,
        };
        if self.is_replay() {
            self.out.skip_to(rest);
            self.out.put(";");
        }
        let ModuleDeclaration::ExportDefaultDeclaration(export) = declaration else { return };
        match &export.declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) if function.id.is_none() => {
                self.function_without_async(function);
                self.out.copy_to(function.params.span.start);
                self.out.put(format!(" {}", self.own_name("default")));
            }
            ExportDefaultDeclarationKind::ClassDeclaration(class) if class.id.is_none() && self.is_replay() => {
                self.out.copy_to(class.span.start + "class".len() as u32);
                self.out.put(format!(" {} ", self.own_name("default")));
            }
            value if value.is_expression() && self.is_replay() => self.out.put("0,"),
            _ => {}
        }
    }
}

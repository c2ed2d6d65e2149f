//! What a file's code may change after, or apart from, the straight line of its top level.

use oxc_ast::ast::{
    AssignmentExpression, AssignmentOperator, AssignmentTarget, CallExpression, Expression, Program, Statement,
};
use oxc_ast_visit::{Visit, walk};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Writes {
    /// The variables that are assigned to.
    pub variables: FxHashSet<String>,
    /// The names of the properties that are assigned to, on any object.
    pub members: FxHashSet<String>,
    /// The variables whose properties, or those of their prototype, are written under computed names.
    pub holders: FxHashSet<String>,
}

impl Writes {
    pub fn of(program: &Program) -> Writes {
        let mut writes = Writes::default();
        for statement in &program.body {
            match statement {
                Statement::ExpressionStatement(statement) => writes.visit_straight(&statement.expression),
                Statement::VariableDeclaration(all) => {
                    for value in all.declarations.iter().filter_map(|variable| variable.init.as_ref()) {
                        writes.visit_straight(value);
                    }
                }
                _ => writes.visit_statement(statement),
            }
        }
        writes
    }

    /// The reader of the top level follows a chain of assignments itself.
    fn visit_straight(&mut self, expression: &Expression) {
        match expression.without_parentheses() {
            Expression::AssignmentExpression(assignment) if is_followed(assignment) => {
                self.visit_straight(&assignment.right);
            }
            other => self.visit_expression(other),
        }
    }

    fn note_holder(&mut self, mut object: &Expression) {
        while let Expression::StaticMemberExpression(member) = object {
            object = &member.object;
        }
        if let Expression::Identifier(name) = object {
            self.holders.insert(name.name.to_string());
        }
    }
}

pub(super) fn is_followed(assignment: &AssignmentExpression) -> bool {
    assignment.operator == AssignmentOperator::Assign
        && matches!(
            assignment.left,
            AssignmentTarget::AssignmentTargetIdentifier(_) | AssignmentTarget::StaticMemberExpression(_)
        )
}

impl<'a> Visit<'a> for Writes {
    fn visit_assignment_target(&mut self, target: &AssignmentTarget<'a>) {
        match target {
            AssignmentTarget::AssignmentTargetIdentifier(name) => _ = self.variables.insert(name.name.to_string()),
            AssignmentTarget::StaticMemberExpression(it) => _ = self.members.insert(it.property.name.to_string()),
            AssignmentTarget::ComputedMemberExpression(it) => match it.static_property_name() {
                Some(name) => _ = self.members.insert(name.to_string()),
                None => self.note_holder(&it.object),
            },
            _ => {}
        }
        walk::walk_assignment_target(self, target);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        let argument = |position: usize| call.arguments.get(position).and_then(|it| it.as_expression());
        let is_writer = |name| call.callee.is_specific_member_access("Object", name);
        match (argument(0), argument(1)) {
            (_, Some(Expression::StringLiteral(key))) if is_writer("defineProperty") => {
                self.members.insert(key.value.to_string());
            }
            (Some(object), _) if ["assign", "defineProperty", "defineProperties"].into_iter().any(is_writer) => {
                self.note_holder(object);
            }
            _ => {}
        }
        walk::walk_call_expression(self, call);
    }
}

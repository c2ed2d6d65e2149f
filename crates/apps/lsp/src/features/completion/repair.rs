//! Makes a text parse whose line is still being typed, and finds what the cursor is to name.

use std::path::Path;

use oxc_allocator::Allocator;
use oxc_ast::{AstKind, ast};
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};
use pellucid_syntax::{CodeKind, Embedding, ModuleFormat, Page, SourceFile, Tree, is_page, with_tree};

use crate::analysis::touches;
use crate::outline::{Variable, variables_of};

/// This name takes the place of the unfinished one. All objects have it, so it tells use analysis nothing.
const PLACEHOLDER: &str = "constructor";
const MOST_OPEN_BRACKETS: usize = 6;
const LONGEST_CHAIN: usize = 20;

pub struct Repaired {
    pub text: String,
    pub slot: Slot,
}

pub enum Slot {
    /// The visible ones, innermost first.
    Variable(Vec<String>),
    Member(Expression),
}

pub struct Expression {
    pub span: Span,
    pub form: Form,
}

pub enum Form {
    /// The slot has the values of these expressions, such as the other mentions of a variable.
    Like(Vec<Span>),
    Member(Box<Expression>, String),
    Call(Box<Expression>),
}

/// Makes the text parse. That fails in a comment or a string, and if the text is broken elsewhere too.
pub fn repair(path: &Path, text: &str, word: Span) -> Option<Repaired> {
    let (before, after) = (&text[..word.start as usize], &text[word.end as usize..]);
    let (rest_of_line, later_lines) = after.split_at(after.find(['\n', '\r']).unwrap_or(after.len()));
    let (closers, mut allocator) = (closers(before), Allocator::default());
    let place = Span::sized(word.start, PLACEHOLDER.len() as u32);
    for count in 0..=closers.len() {
        let closed = &closers[..count];
        let ends = [
            format!("{closed}{rest_of_line}"),
            format!("{rest_of_line}{closed}"),
            format!("{closed};{rest_of_line}"),
            format!("{closed} {{}}{rest_of_line}"),
            closed.to_owned(),
        ];
        for end in ends {
            let source =
                script_at(SourceFile::new(path, [before, PLACEHOLDER, &end, later_lines].concat()), word.start)?;
            if let Ok(slot) = with_tree(&mut allocator, &source, |tree| slot_at(tree, &source, place)) {
                return Some(Repaired { text: source.text().to_owned(), slot: slot? });
            }
        }
    }
    None
}

/// What would close the brackets that are open, innermost first. One in a string may mislead it.
fn closers(before: &str) -> String {
    let mut depth = 0usize;
    let open = before.chars().rev().filter_map(|letter| {
        depth += usize::from(")]}".contains(letter));
        let closer = [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find(|&(opener, _)| opener == letter)?.1;
        let is_open = depth == 0;
        depth = depth.saturating_sub(1);
        is_open.then_some(closer)
    });
    open.take(MOST_OPEN_BRACKETS).collect()
}

fn script_at(source: SourceFile, offset: u32) -> Option<SourceFile> {
    if !is_page(source.path()) {
        return Some(source);
    }
    let code = Page::parse(source.text()).code.into_iter().find(|code| touches(code.span, offset))?;
    let CodeKind::Script { is_module, url: None, .. } = code.kind else { return None };
    let format = if is_module { ModuleFormat::Esm } else { ModuleFormat::Script };
    Some(source.embedded(Embedding { format, span: Some(code.span), handler: None }))
}

fn slot_at(tree: &Tree, source: &SourceFile, place: Span) -> Option<Slot> {
    let Tree::Script { program, .. } = tree else { return None };
    let mut finder =
        Finder { place, variables: variables_of(tree, source), receivers: Vec::new(), owners: Vec::new(), slot: None };
    // The second walk knows each `this`, also those after the cursor.
    for _ in 0..2 {
        finder.visit_program(program);
    }
    finder.slot
}

struct Finder {
    place: Span,
    variables: Vec<Variable>,
    /// Each `this`, with the function or class that it belongs to.
    receivers: Vec<(Span, Option<Span>)>,
    owners: Vec<Span>,
    slot: Option<Slot>,
}

impl Finder {
    fn expression(&self, expression: &ast::Expression, depth: usize) -> Expression {
        let expression = expression.get_inner_expression();
        let (span, part) = (expression.span(), |part| Box::new(self.expression(part, depth + 1)));
        let form = match expression {
            _ if depth > LONGEST_CHAIN => Form::Like(Vec::new()),
            ast::Expression::StaticMemberExpression(it) => Form::Member(part(&it.object), it.property.name.to_string()),
            ast::Expression::CallExpression(it) => Form::Call(part(&it.callee)),
            ast::Expression::ThisExpression(_) => Form::Like(
                self.receivers
                    .iter()
                    .filter(|(_, owner)| owner.as_ref() == self.owners.last())
                    .map(|&(it, _)| it)
                    .collect(),
            ),
            _ => Form::Like(
                self.variables
                    .iter()
                    .filter(|it| it.mentions.contains(&span))
                    .flat_map(|it| it.mentions.clone())
                    .collect(),
            ),
        };
        Expression { span, form }
    }
}

/// Whether the code in it has a `this` of its own.
fn owns_receiver(node: AstKind) -> bool {
    matches!(node, AstKind::Function(_) | AstKind::Class(_))
}

impl<'a> Visit<'a> for Finder {
    fn enter_node(&mut self, node: AstKind<'a>) {
        match node {
            _ if owns_receiver(node) => self.owners.push(node.span()),
            AstKind::ThisExpression(it) => self.receivers.push((it.span, self.owners.last().copied())),
            AstKind::StaticMemberExpression(it) if it.property.span == self.place => {
                self.slot = Some(Slot::Member(self.expression(&it.object, 0)))
            }
            AstKind::IdentifierReference(it) if it.span == self.place => {
                let mut visible =
                    Vec::from_iter(self.variables.iter().filter(|variable| variable.scope.contains_inclusive(it.span)));
                visible.sort_by_key(|variable| variable.scope.size());
                self.slot = Some(Slot::Variable(visible.into_iter().map(|variable| variable.name.clone()).collect()));
            }
            _ => {}
        }
    }

    fn leave_node(&mut self, node: AstKind<'a>) {
        self.owners.pop_if(|_| owns_receiver(node));
    }
}

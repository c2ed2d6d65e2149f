//! Completion. If only the cursor's line is new, the last analysis answers at once. Else the repaired text is analyzed.

mod repair;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, CompletionTextEdit, TextEdit};
use pellucid_ir::{Host, ModuleId, Name, Span};
use pellucid_points_to::{Kind, Token};
use repair::{Expression, Form, Repaired, Slot};
use rustc_hash::FxHashSet;

use super::Question;
use crate::analysis::{Analysis, sorted};
use crate::text::{Change, is_in_name, word_at};
use crate::workspace::texts;

type Names = Vec<(String, CompletionItemKind)>;

pub fn complete(question: &Question) -> Option<CompletionList> {
    let text = &question.documents.get(&question.path)?.text;
    let cursor = text.offset(question.position);
    let word = word_at(&text.content, cursor);
    let repaired = repair::repair(&question.path, &text.content, word)?;
    let last = question.workspace.state().analysis.clone();
    let names = match &repaired.slot {
        Slot::Variable(visible) => variables(visible, last.as_deref(), question, word.start),
        Slot::Member(object) => {
            let known = last.and_then(|last| members_by_last(&last, question, &repaired, object, word));
            known.or_else(|| members_afresh(question, &repaired, object))?
        }
    };
    let (typed, mut seen) = (text.content[word.start as usize..cursor as usize].to_lowercase(), FxHashSet::default());
    let is_name = |name: &str| name.chars().all(is_in_name) && name.starts_with(|first: char| !first.is_ascii_digit());
    let fitting = names
        .into_iter()
        .filter(|(name, _)| is_name(name) && name.to_lowercase().starts_with(&typed) && seen.insert(name.clone()));
    let item = |(rank, (label, kind)): (usize, (String, _))| CompletionItem {
        kind: Some(kind),
        sort_text: Some(format!("{rank:05}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(
            text.range(Span::new(word.start, cursor)),
            label.clone(),
        ))),
        label,
        ..CompletionItem::default()
    };
    // The list counts as incomplete, since deleting a letter would make more items fit.
    Some(CompletionList { is_incomplete: !typed.is_empty(), items: fitting.enumerate().map(item).collect() })
}

fn variables(visible: &[String], last: Option<&Analysis>, question: &Question, offset: u32) -> Names {
    let host = last.and_then(|last| {
        Some(last.program().modules[last.module_at(&question.path, offset).or(last.module_at(&question.path, 0))?].host)
    });
    let global = if host == Some(Host::Browser) { pellucid_hosts::window() } else { pellucid_hosts::global_object() };
    let globals =
        global.get().chain().into_iter().flat_map(|shape| &shape.members).map(|member| member.name.to_owned());
    visible.iter().cloned().chain(globals).map(|name| (name, CompletionItemKind::VARIABLE)).collect()
}

/// Guesses are left to a new analysis, since the last one has taken the half of a name for a use.
fn members_by_last(
    last: &Analysis,
    question: &Question,
    repaired: &Repaired,
    object: &Expression,
    word: Span,
) -> Option<Names> {
    let (old, new) = (
        last.program().modules[last.module_at(&question.path, 0)?].source.text(),
        &question.documents[&question.path].text.content,
    );
    let change = Change::between(old, new);
    let is_one_line = |text: &str, span: Span| !span.source_text(text).trim().contains(['\n', '\r']);
    let is_near = is_one_line(old, change.old) && (old == &**new || is_one_line(new, change.new.merge(word)));
    let back = Change::between(&repaired.text, old);
    if !is_near {
        return None;
    }
    let module = last.module_at(&question.path, back.forward(word.start).unwrap_or(back.new.start))?;
    let values = Evaluator {
        analysis: last,
        module,
        to_editor: Change::between(&repaired.text, new),
        from_editor: change.reversed(),
    }
    .values(object);
    let is_guessed = values.iter().any(|&token| last.facts().symbolic(token).is_some());
    Some(members(last, &values)).filter(|names| !names.is_empty() && !is_guessed)
}

fn members_afresh(question: &Question, repaired: &Repaired, object: &Expression) -> Option<Names> {
    let mut unsaved = texts(&question.documents);
    unsaved.insert(question.path.clone(), repaired.text.as_str().into());
    let analysis = Analysis::new(question.workspace.loader(unsaved, &question.cancellation).ok()?.load().ok()?);
    Some(members(&analysis, &analysis.values(analysis.module_at(&question.path, object.span.start)?, &[object.span])))
}

/// The nearest first, without those that all objects have.
fn members(analysis: &Analysis, values: &[Token]) -> Names {
    let facts = analysis.facts();
    // What the program does with a value says more than its declared type.
    let is_unified = values.iter().any(|&token| facts.symbolic(token).is_some_and(|(it, _)| !it.unified.is_empty()));
    let is_declared = |token| match facts.kind(token) {
        Kind::Instance(of) => matches!(facts.kind(of), Kind::Host(_)),
        kind => kind == Kind::String,
    };
    let universal = pellucid_hosts::shape_named("Object.prototype").map(|shape| shape.get());
    let mut names = Names::new();
    for &token in values.iter().filter(|&&token| !(is_unified && is_declared(token))) {
        let guessed =
            facts.providers(token).into_iter().filter_map(|it| facts.symbolic(it)).flat_map(|(symbolic, _)| {
                symbolic
                    .reads
                    .iter()
                    .map(|name| name.spelling().to_owned())
                    .chain(facts.declared_members(symbolic))
                    .collect::<Vec<_>>()
            });
        for name in facts.property_names(token).into_iter().map(str::to_owned).chain(guessed) {
            if universal.is_none_or(|shape| shape.member(&name).is_none()) {
                names.push((name, CompletionItemKind::PROPERTY));
            }
        }
    }
    let mut seen = FxHashSet::default();
    names.retain(|(name, _)| seen.insert(name.clone()));
    for (name, kind) in &mut names {
        if values.iter().take(3).any(|&token| is_method(analysis, token, name)) {
            *kind = CompletionItemKind::METHOD;
        }
    }
    names
}

fn is_method(analysis: &Analysis, object: Token, name: &str) -> bool {
    let facts = analysis.facts();
    let is_function =
        |atom: &pellucid_hosts::Atom| matches!(atom, pellucid_hosts::Atom::Object(shape) if shape.get().call.is_some());
    facts.stored(object, Name::new(name)).into_iter().any(|token| facts.is_function(token))
        || facts
            .shapes(object)
            .iter()
            .filter_map(|shape| shape.member(name))
            .any(|member| member.ty.iter().any(is_function))
}

/// Finds the values of a new expression in an older analysis.
struct Evaluator<'e> {
    analysis: &'e Analysis,
    module: ModuleId,
    to_editor: Change,
    from_editor: Change,
}

impl Evaluator<'_> {
    /// Two steps, since the repair and the user's change may lie apart.
    fn old_span(&self, span: Span) -> Option<Span> {
        self.from_editor.forward_span(self.to_editor.forward_span(span)?)
    }

    fn values(&self, expression: &Expression) -> Vec<Token> {
        let (analysis, facts) = (self.analysis, self.analysis.facts());
        let of_spans = |spans: &[Span]| {
            analysis.values(self.module, &Vec::from_iter(spans.iter().filter_map(|&it| self.old_span(it))))
        };
        let known = of_spans(&[expression.span]);
        match &expression.form {
            _ if !known.is_empty() => known,
            Form::Like(others) => of_spans(others),
            Form::Member(object, name) => {
                sorted(self.values(object).into_iter().flat_map(|it| facts.stored(it, Name::new(name))))
            }
            Form::Call(callee) => {
                sorted(analysis.functions(&self.values(callee)).into_iter().flat_map(|it| facts.results(it)))
            }
        }
    }
}

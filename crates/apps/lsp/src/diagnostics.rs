//! Findings as diagnostics, and their quick fixes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    CodeAction, CodeActionKind, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, Range, TextEdit, Uri, WorkspaceEdit,
};
use pellucid_diagnostics::{Finding, Severity};
use pellucid_ir::Program;

use crate::client::{notify, uri_of};
use crate::view::{Documents, View};

/// The diagnostics by the real path of their file, each with its fix.
#[derive(Clone, Default)]
pub struct Diagnostics(BTreeMap<PathBuf, Vec<(Diagnostic, Option<TextEdit>)>>);

impl Diagnostics {
    pub fn add<'f>(
        &mut self,
        findings: impl IntoIterator<Item = &'f Finding>,
        program: &Program,
        documents: &Documents,
    ) {
        let view = View::new(program, documents);
        for finding in findings {
            let related = (finding.related.iter()).map(|it| DiagnosticRelatedInformation {
                location: view.location(it.location),
                message: it.message.clone(),
            });
            let diagnostic = Diagnostic {
                range: view.range(finding.location),
                severity: Some(match finding.severity {
                    Severity::Error => DiagnosticSeverity::ERROR,
                    Severity::Warning => DiagnosticSeverity::WARNING,
                    Severity::Note => DiagnosticSeverity::INFORMATION,
                }),
                code: Some(NumberOrString::String(finding.rule.name.to_owned())),
                source: Some("pellucid".to_owned()),
                message: finding.full_message(),
                related_information: Some(related.collect()),
                ..Diagnostic::default()
            };
            let text = program.modules[finding.location.module].source.text();
            let fix = finding.fix(text).map(|(at, name)| TextEdit::new(view.range(at), name.to_owned()));
            let path = program.modules[finding.location.module].source.path();
            self.0.entry(path.to_owned()).or_default().push((diagnostic, fix));
        }
    }

    fn of(&self, path: &Path) -> &[(Diagnostic, Option<TextEdit>)] {
        self.0.get(path).map_or(&[], Vec::as_slice)
    }

    /// An open file always hears of its new version, and another only of a change.
    pub fn publish(&self, before: &Diagnostics, documents: &Documents, closed: &Documents) {
        let changed = self.0.keys().chain(before.0.keys()).filter(|&path| self.of(path) != before.of(path));
        for path in changed.chain(documents.keys()).collect::<BTreeSet<_>>() {
            notify::<PublishDiagnostics>(PublishDiagnosticsParams {
                uri: documents.get(path).or(closed.get(path)).map_or_else(|| uri_of(path), |it| it.uri.clone()),
                diagnostics: self.of(path).iter().map(|(diagnostic, _)| diagnostic.clone()).collect(),
                version: documents.get(path).map(|it| it.version),
            });
        }
    }

    pub fn fixes(&self, path: &Path, uri: &Uri, range: Range) -> Vec<CodeAction> {
        let near = self
            .0
            .get(path)
            .into_iter()
            .flatten()
            .filter(|(it, _)| it.range.start <= range.end && range.start <= it.range.end);
        let action = |diagnostic: &Diagnostic, fix: &TextEdit| CodeAction {
            title: format!("Change to `{}`", fix.new_text),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostic.clone()]),
            edit: Some(WorkspaceEdit::new([(uri.clone(), vec![fix.clone()])].into())),
            is_preferred: Some(true),
            ..CodeAction::default()
        };
        near.filter_map(|(diagnostic, fix)| Some(action(diagnostic, fix.as_ref()?))).collect()
    }
}

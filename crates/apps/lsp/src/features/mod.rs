//! The answers to requests.

mod completion;
mod hierarchy;
mod hover;
mod navigation;
mod subject;

use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{Position, Uri};
use pellucid_ir::Cancellation;
use serde::Serialize;
use serde_json::{Value, json};

use crate::text::Text;
use crate::view::{Documents, View};
use crate::workspace::{State, Workspace};
use subject::Subject;

/// A request, with the texts that the editor had as it asked.
pub struct Question {
    pub workspace: Arc<Workspace>,
    pub revision: u64,
    pub documents: Documents,
    pub uri: Uri,
    pub path: PathBuf,
    pub position: Position,
    pub params: Value,
    pub cancellation: Cancellation,
}

pub fn of(method: &str) -> Option<fn(&Question) -> Value> {
    Some(match method {
        "textDocument/hover" => |it| it.about_subject(hover::hover),
        "textDocument/definition" => |it| it.about_subject(navigation::definition),
        "textDocument/references" => |it| {
            let has_declaration = it.params["context"]["includeDeclaration"] == true;
            it.about_subject(|subject, view| navigation::references(subject, view, has_declaration))
        },
        "textDocument/prepareCallHierarchy" => |it| it.about_subject(hierarchy::prepare),
        "callHierarchy/incomingCalls" => {
            |it| it.about_subject(|subject, view| hierarchy::incoming(subject, view, &it.params["item"]))
        }
        "callHierarchy/outgoingCalls" => {
            |it| it.about_subject(|subject, view| hierarchy::outgoing(subject, view, &it.params["item"]))
        }
        "textDocument/completion" => |it| json!(completion::complete(it)),
        "textDocument/codeAction" => quick_fixes,
        _ => return None,
    })
}

impl Question {
    fn about_subject<T: Serialize>(&self, answer: impl FnOnce(&Subject, &View) -> T) -> Value {
        let analysis =
            self.workspace.wait_until(|state| state.analyzed >= self.revision, &self.cancellation).analysis.clone();
        json!(analysis.and_then(|analysis| {
            let (program, view) = (analysis.program(), View::new(analysis.program(), &self.documents));
            let offset = match self.documents.get(&self.path) {
                Some(document) => view.offset(&self.path, document.text.offset(self.position))?,
                None => Text::new(program.modules[analysis.module_at(&self.path, 0)?].source.text().into())
                    .offset(self.position),
            };
            Some(answer(&Subject::at(&analysis, analysis.module_at(&self.path, offset)?, offset), &view))
        }))
    }
}

fn quick_fixes(question: &Question) -> Value {
    let is_ready = |state: &State| state.checked.max(state.analyzed) >= question.revision;
    let state = question.workspace.wait_until(is_ready, &question.cancellation);
    let text = |documents: &Documents| documents.get(&question.path).map(|it| it.text.content.clone());
    // An edit for another version would damage the text.
    let is_current = state.checked >= question.revision && text(&state.documents) == text(&question.documents);
    let range = if is_current { serde_json::from_value(question.params["range"].clone()).ok() } else { None };
    json!(range.map(|range| state.diagnostics.fixes(&question.path, &question.uri, range)).unwrap_or_default())
}

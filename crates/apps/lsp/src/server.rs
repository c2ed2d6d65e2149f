//! Reads the editor's messages, and never waits for an analysis.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, Uri};
use pellucid_ir::Cancellation;
use pellucid_models::Samplers;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::client::{path_of, send};
use crate::features::{self, Question};
use crate::text::Text;
use crate::view::Document;
use crate::workspace::{Workspace, root_of, spawn};

const WATCHED: &str = "**/*.{js,cjs,mjs,jsx,ts,cts,mts,tsx,json,html,htm,toml,dl,rule}";

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    New,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    phase: Phase,
    samplers: Arc<Samplers>,
    open_folders: Vec<PathBuf>,
    can_watch: bool,
    /// The workspaces, by their root.
    workspaces: BTreeMap<PathBuf, Arc<Workspace>>,
    pending: Vec<(RequestId, Cancellation, JoinHandle<()>)>,
}

/// Serves on stdin and stdout. Returns whether the editor has shut it down before the end.
pub fn serve(samplers: Arc<Samplers>) -> Result<bool, String> {
    let (mut server, mut input) = (Server { samplers, ..Server::default() }, io::stdin().lock());
    loop {
        match Message::read(&mut input) {
            Ok(Some(Message::Request(request))) => server.answer(request),
            Ok(Some(Message::Notification(it))) if it.method != "exit" => _ = server.hear(&it),
            Ok(Some(Message::Response(_))) => {}
            Ok(_) => return Ok(server.phase == Phase::ShutDown),
            Err(cause) if cause.kind() == ErrorKind::InvalidData && server.phase != Phase::New => {
                eprintln!("a message from the editor is passed over: {cause}");
            }
            Err(cause) => return Err(format!("cannot read a message of the language server protocol: {cause}")),
        }
    }
}

fn part<T: DeserializeOwned>(params: &Value, pointer: &str) -> Option<T> {
    T::deserialize(params.pointer(pointer)?).ok()
}

fn failure(id: RequestId, code: ErrorCode, message: impl Into<String>) -> Response {
    Response::new_err(id, code as i32, message.into())
}

impl Server {
    fn answer(&mut self, request: Request) {
        let id = request.id.clone();
        match (self.phase, request.method.as_str()) {
            (Phase::New, "initialize") => send(Response::new_ok(id, self.initialize(&request.params))),
            (Phase::New, _) => send(failure(id, ErrorCode::ServerNotInitialized, "`initialize` comes first")),
            (Phase::ShutDown, _) => send(failure(id, ErrorCode::InvalidRequest, "the server has been shut down")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                for (_, _, thread) in self.pending.drain(..) {
                    _ = thread.join();
                }
                send(Response::new_ok(id, ()));
            }
            _ => self.delegate(request).unwrap_or_else(|(code, cause)| send(failure(id, code, cause))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.add_folders(&params["workspaceFolders"]);
        self.open_folders.extend(part(params, "/rootUri").as_ref().and_then(path_of));
        self.can_watch =
            part(params, "/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration") == Some(true);
        json!({
            "serverInfo": { "name": "pellucid", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": true,
                },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "callHierarchyProvider": true,
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "completionProvider": { "triggerCharacters": ["."] },
            },
        })
    }

    fn add_folders(&mut self, folders: &Value) {
        self.open_folders.extend(folders.as_array().into_iter().flatten().filter_map(|it| path_of(&part(it, "/uri")?)));
    }

    /// A file stays with the workspace that it was opened in.
    fn workspace_of(&mut self, uri: &Uri) -> Option<(PathBuf, Arc<Workspace>)> {
        let path = path_of(uri)?;
        let known = self.workspaces.values().find(|it| it.state().documents.contains_key(&path)).cloned();
        let workspace = known.unwrap_or_else(|| {
            let (root, has_folder) = root_of(&path, &self.open_folders);
            let start = || Workspace::start(root.clone(), has_folder, self.samplers.clone());
            self.workspaces.entry(root.clone()).or_insert_with(start).clone()
        });
        Some((path, workspace))
    }

    fn delegate(&mut self, Request { id, method, params }: Request) -> Result<(), (ErrorCode, String)> {
        let feature = features::of(&method)
            .ok_or_else(|| (ErrorCode::MethodNotFound, format!("there is no method `{method}`")))?;
        let uri: Option<Uri> = part(&params, "/textDocument/uri").or_else(|| part(&params, "/item/uri"));
        let position =
            ["/position", "/range/start", "/item/selectionRange/start"].into_iter().find_map(|it| part(&params, it));
        let (uri, position) = uri
            .zip(position)
            .ok_or_else(|| (ErrorCode::InvalidParams, "it names no document and position".to_owned()))?;
        let Some((path, workspace)) = self.workspace_of(&uri) else {
            send(Response::new_ok(id, ()));
            return Ok(());
        };
        if workspace.state().revision == 0 {
            workspace.change(|_| {});
        }
        let (revision, documents) =
            Some(workspace.state()).map(|it| (it.revision, it.documents.clone())).unwrap_or_default();
        let question = Question {
            workspace,
            revision,
            documents,
            uri,
            path,
            position,
            params,
            cancellation: Cancellation::default(),
        };
        let (own_id, cancellation) = (id.clone(), question.cancellation.clone());
        let thread = spawn(move || {
            send(match catch_unwind(AssertUnwindSafe(|| feature(&question))) {
                Ok(result) => Response::new_ok(own_id, result),
                Err(_) if question.cancellation.is_cancelled() => {
                    failure(own_id, ErrorCode::RequestCanceled, "cancelled")
                }
                Err(_) => failure(own_id, ErrorCode::InternalError, "it has failed; the server's log says where"),
            });
        });
        self.pending.retain(|(.., thread)| !thread.is_finished());
        self.pending.push((id, cancellation, thread));
        Ok(())
    }

    /// Handles a notification, and gives `None` if it makes no sense. The protocol has no way to tell the client so.
    fn hear(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        if self.phase != Phase::Serving {
            return None;
        }
        match method.as_str() {
            "initialized" if self.can_watch => {
                let watchers = json!({ "watchers": [{ "globPattern": WATCHED }] });
                let registration =
                    json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": watchers });
                send(Request::new(
                    0.into(),
                    "client/registerCapability".to_owned(),
                    json!({ "registrations": [registration] }),
                ));
            }
            "textDocument/didOpen" => {
                let opened = part::<DidOpenTextDocumentParams>(params, "")?.text_document;
                let (path, workspace) = self.workspace_of(&opened.uri)?;
                let document = Document {
                    uri: opened.uri,
                    version: opened.version,
                    text: Arc::new(Text::new(opened.text.into())),
                };
                workspace.change(|documents| _ = documents.insert(path, document));
            }
            "textDocument/didChange" => {
                let change: DidChangeTextDocumentParams = part(params, "")?;
                let (path, workspace) = self.workspace_of(&change.text_document.uri)?;
                workspace.change(|documents| _ = documents.get_mut(&path).map(|document| apply(change, document)));
            }
            "textDocument/didClose" => {
                let (path, workspace) = self.workspace_of(&part(params, "/textDocument/uri")?)?;
                workspace.change(|documents| _ = documents.remove(&path));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                for it in self.workspaces.values() {
                    it.change(|_| {});
                }
            }
            "workspace/didChangeWorkspaceFolders" => self.add_folders(&params["event"]["added"]),
            "$/cancelRequest" => {
                let id: RequestId = part(params, "/id")?;
                self.pending.iter().find(|(other, ..)| *other == id)?.1.cancel();
            }
            _ => {}
        }
        Some(())
    }
}

fn apply(change: DidChangeTextDocumentParams, document: &mut Document) {
    document.version = change.text_document.version;
    for edit in change.content_changes {
        let old = &document.text;
        let new = edit.range.map(|range| {
            let (start, end) = (old.offset(range.start) as usize, old.offset(range.end) as usize);
            [&old.content[..start], &edit.text, &old.content[end.max(start)..]].concat()
        });
        document.text = Arc::new(Text::new(new.unwrap_or(edit.text).into()));
    }
}

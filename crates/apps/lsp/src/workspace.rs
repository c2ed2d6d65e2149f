//! A project with open files: what the server, its worker and the requests share.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pellucid_ir::Cancellation;
use pellucid_models::Samplers;
use pellucid_project::{Config, Error, Loader};
use pellucid_workspace::{LoadOptions, Unsaved};

use crate::analysis::Analysis;
use crate::diagnostics::Diagnostics;
use crate::view::Documents;
use crate::worker::Worker;

pub struct Workspace {
    /// This loader lacks the configuration and the texts, which change.
    loader: Loader,
    state: Mutex<State>,
    has_changed: Condvar,
}

#[derive(Default)]
pub struct State {
    pub documents: Documents,
    /// The revision counts the changes.
    pub revision: u64,
    /// Cancels the work on `revision`.
    cancellation: Cancellation,
    pub diagnostics: Diagnostics,
    /// The revision that `diagnostics` are for.
    pub checked: u64,
    pub analysis: Option<Arc<Analysis>>,
    /// The last revision whose analysis has ended, be it with an error.
    pub analyzed: u64,
}

pub struct Job {
    pub revision: u64,
    pub documents: Documents,
    pub cancellation: Cancellation,
}

impl Workspace {
    /// Starts a workspace. If it has no folder, only the open files and what they load belong to it.
    pub fn start(root: PathBuf, has_folder: bool, samplers: Arc<Samplers>) -> Arc<Workspace> {
        let options = LoadOptions {
            working_dir: root,
            has_no_folder: !has_folder,
            cache: Some(Arc::default()),
            ..LoadOptions::default()
        };
        let loader = Loader { options, samplers, ..Loader::default() };
        let workspace = Arc::new(Workspace { loader, state: Mutex::default(), has_changed: Condvar::new() });
        let own = workspace.clone();
        spawn(move || Worker::new(own).run());
        workspace
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Cancels the analysis that is under way, and starts another.
    pub fn change(&self, edit: impl FnOnce(&mut Documents)) {
        self.update(|state| {
            edit(&mut state.documents);
            state.revision += 1;
            std::mem::take(&mut state.cancellation).cancel();
        });
    }

    pub fn update(&self, edit: impl FnOnce(&mut State)) {
        edit(&mut self.state());
        self.has_changed.notify_all();
    }

    pub fn wait_until(&self, is_ready: impl Fn(&State) -> bool, cancellation: &Cancellation) -> MutexGuard<'_, State> {
        let mut state = self.state();
        while !is_ready(&state) {
            cancellation.check();
            state = self
                .has_changed
                .wait_timeout(state, Duration::from_millis(50))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        state
    }

    pub fn loader(&self, unsaved: Unsaved, cancellation: &Cancellation) -> Result<Loader, Error> {
        let options = LoadOptions { unsaved, cancellation: cancellation.clone(), ..self.loader.options.clone() };
        Ok(Loader { config: Config::find(&[], &options.working_dir)?, options, ..self.loader.clone() })
    }

    /// Waits for a revision that is not analyzed yet.
    pub fn next_job(&self) -> Job {
        let state = self
            .has_changed
            .wait_while(self.state(), |it| it.analyzed == it.revision)
            .unwrap_or_else(PoisonError::into_inner);
        Job { revision: state.revision, documents: state.documents.clone(), cancellation: state.cancellation.clone() }
    }
}

pub fn texts(documents: &Documents) -> Unsaved {
    documents.iter().map(|(path, document)| (path.clone(), document.text.content.clone())).collect()
}

/// The folder of the project that a file belongs to, and whether all that is in it does too.
pub fn root_of(file: &Path, open_folders: &[PathBuf]) -> (PathBuf, bool) {
    let is_installed = |folder: &Path| folder.iter().any(|name| name == "node_modules");
    let folders = || file.ancestors().skip(1).filter(|folder| !is_installed(folder));
    let marked = |name: &str| folders().find(|folder| folder.join(name).is_file());
    let opened = || folders().find(|folder| open_folders.iter().any(|open| open == folder));
    match marked(Config::FILE).or_else(|| marked("package.json")).or_else(opened) {
        Some(root) => (root.to_owned(), true),
        None => (folders().find(|folder| folder.is_dir()).unwrap_or(file).to_owned(), false),
    }
}

/// Starts a thread with as much stack as the command line's main thread has.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> std::thread::JoinHandle<()> {
    std::thread::Builder::new().stack_size(8 << 20).spawn(work).expect("the system has room for a thread")
}

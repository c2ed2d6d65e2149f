//! The thread that analyzes a workspace after each change.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::notification::ShowMessage;
use lsp_types::{MessageType, ShowMessageParams};
use pellucid_diagnostics::Finding;
use pellucid_project::{Checker, Error, Project};
use pellucid_workspace::Unsaved;

use crate::analysis::Analysis;
use crate::client::notify;
use crate::diagnostics::Diagnostics;
use crate::view::Documents;
use crate::workspace::{Job, Workspace, texts};

pub struct Worker {
    workspace: Arc<Workspace>,
    /// The last text of each open file that has parsed.
    valid: Unsaved,
    /// The documents that the editor has diagnostics for.
    published: Documents,
    complaint: Option<String>,
}

/// A file that is being typed shows only its syntax error. For all else, its last valid text stands in.
struct Draft {
    project: Project,
    broken: Vec<PathBuf>,
    syntax_errors: Diagnostics,
}

impl Worker {
    pub fn new(workspace: Arc<Workspace>) -> Worker {
        Worker { workspace, valid: Unsaved::default(), published: Documents::new(), complaint: None }
    }

    pub fn run(&mut self) {
        loop {
            let job = self.workspace.next_job();
            let (analysis, complaint) = match catch_unwind(AssertUnwindSafe(|| self.analyze(&job))) {
                Ok(Ok(analysis)) => (Some(Arc::new(analysis)), None),
                Ok(Err(cause)) => (None, Some(cause.to_string())),
                Err(_) if job.cancellation.is_cancelled() => continue,
                Err(_) => (None, Some("the analysis has failed; the server's log says where".to_owned())),
            };
            if let Some(cause) = &complaint
                && complaint != self.complaint
            {
                notify::<ShowMessage>(ShowMessageParams {
                    typ: MessageType::ERROR,
                    message: format!("Pellucid: {cause}"),
                });
            }
            self.complaint = complaint;
            // Taking the old one apart takes a while, which nobody should wait for.
            let _old = self.workspace.state().analysis.clone();
            self.workspace.update(|state| (state.analysis, state.analyzed) = (analysis, job.revision));
        }
    }

    fn analyze(&mut self, job: &Job) -> Result<Analysis, Error> {
        let loader = self.workspace.loader(texts(&job.documents), &job.cancellation)?;
        let checker = Checker::new(Default::default(), &loader.config, &[])?;
        let project = checker.prepare(loader).load()?;
        let Draft { project, broken, syntax_errors } = self.draft(project, &checker, job)?;
        let (mut found, findings) =
            (syntax_errors, checker.check(&project, &project.facts(Default::default()))?.findings);
        found.add(
            findings.iter().filter(|it| !broken.contains(&path_of(&project, it))),
            &project.program,
            &job.documents,
        );
        self.publish(job, found);
        Ok(Analysis::new(project))
    }

    fn draft(&mut self, mut project: Project, checker: &Checker, job: &Job) -> Result<Draft, Error> {
        let mut errors = pellucid_checks::syntax_errors(&project.program);
        errors.retain(|error| job.documents.contains_key(&path_of(&project, error)));
        let broken = Vec::from_iter(errors.iter().map(|error| path_of(&project, error)));
        self.valid.retain(|path, _| job.documents.contains_key(path));
        self.valid.extend(texts(&job.documents).into_iter().filter(|(path, _)| !broken.contains(path)));
        let mut syntax_errors = Diagnostics::default();
        syntax_errors.add(&checker.wanted(&project, errors), &project.program, &job.documents);
        if !broken.is_empty() {
            project = checker
                .prepare(self.workspace.loader(self.valid.clone(), &job.cancellation)?)
                .load()
                .unwrap_or(project);
        }
        Ok(Draft { project, broken, syntax_errors })
    }

    fn publish(&mut self, job: &Job, diagnostics: Diagnostics) {
        self.workspace.update(|state| {
            job.cancellation.check();
            diagnostics.publish(&state.diagnostics, &job.documents, &self.published);
            (state.diagnostics, state.checked) = (diagnostics, job.revision);
        });
        self.published = job.documents.clone();
    }
}

fn path_of(project: &Project, finding: &Finding) -> PathBuf {
    project.program.modules[finding.location.module].source.path().to_owned()
}

//! Runs programs under instrumentation, on all cores: in the sandbox, and under Node only if they need it.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use pellucid_instrument::AheadOfTime;
use pellucid_learned::tree::Tree;
use pellucid_sample::Library;
use pellucid_sandbox::{Engine, Failure, Sandbox};
use pellucid_syntax::SourceFile;
use pellucid_workspace::{RequestKind, Resolution, Resolver};
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::json;

use crate::corpus::Program;
use crate::learner::Example;
use crate::tasks::Task;

/// The function whose calls are learned about.
pub struct Api {
    /// The specifier and the file of its module. `None` for a built-in.
    pub module: Option<(String, PathBuf)>,
    pub path: Vec<String>,
    /// The code of the API, if it can be put into the sandbox.
    pub library: Option<Library>,
}

/// A program that has run.
pub struct Observed {
    pub program: Program,
    pub examples: Vec<Example>,
    /// Which operands of the API it has called: 0 is the receiver, and then come the arguments.
    pub callbacks: Vec<usize>,
}

pub struct Runner<'r> {
    task: &'r Task,
    api: &'r Api,
    /// The sandbox's and Node's, each with its driver and its idle workers.
    engines: [(Engine, String, Mutex<Vec<Sandbox>>); 2],
    has_sandbox: bool,
    pub runs: &'r AtomicUsize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Reply {
    observations: serde_json::Value,
    failure: Option<String>,
    is_spoilt: bool,
}

impl<'r> Runner<'r> {
    pub fn new(task: &'r Task, api: &'r Api, sandbox: Engine, runs: &'r AtomicUsize) -> Result<Runner<'r>, Failure> {
        let modules =
            [&[("main", include_str!("../driver/main.js")), ("observer", task.observer)], &pellucid_sample::LOADER[..]]
                .concat();
        let driver = |files: serde_json::Value| {
            let argument =
                json!({ "files": files, "module": api.module.as_ref().map(|(_, file)| file), "path": api.path });
            pellucid_instrument::bundle(&[]) + &pellucid_sandbox::bundle(&modules, &argument)
        };
        let files = api.library.as_ref().map_or(json!([]), |library| json!(library.files));
        let engines =
            [(sandbox, driver(files), Mutex::default()), (Engine::Node, driver(json!(null)), Mutex::default())];
        let mut runner = Runner { task, api, engines, has_sandbox: true, runs };
        let nothing = json!({ "code": "", "harness": "", "file": std::env::temp_dir() }).to_string();
        runner.has_sandbox = runner.ask(false, &nothing).is_ok();
        if !runner.has_sandbox {
            runner.ask(true, &nothing)?;
        }
        Ok(runner)
    }

    fn ask(&self, needs_node: bool, question: &str) -> Result<Reply, Failure> {
        let (engine, driver, idle) = &self.engines[usize::from(needs_node)];
        let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut sandbox = idle().pop().unwrap_or_else(|| Sandbox::new(engine.clone(), driver.clone()));
        let reply: Reply =
            serde_json::from_str(&sandbox.ask(question)?).map_err(|cause| Failure::Thrown(cause.to_string()))?;
        if !reply.is_spoilt {
            idle().push(sandbox);
        }
        Ok(reply)
    }

    /// Runs each program. The result is `None` for one that hangs, or that belongs to the corpus and fails. A mutant
    /// often throws just because of what it has shown.
    pub fn run_all(&self, programs: Vec<Program>, is_corpus: bool) -> Vec<Option<Observed>> {
        programs.into_par_iter().map(|program| self.run(program, is_corpus)).collect()
    }

    fn run(&self, mut program: Program, is_corpus: bool) -> Option<Observed> {
        self.runs.fetch_add(1, Ordering::Relaxed);
        let tree = Arc::new(Tree::parse(SourceFile::new(&program.path, program.text.clone()))?);
        let code =
            AheadOfTime::new(self.task.hooks.parse().ok()?, None).file("program.cjs", &program.text, false).ok()?;
        let question = json!({ "code": code, "harness": *program.harness, "file": program.path }).to_string();
        program.needs_node |= is_corpus && (!self.has_sandbox || self.requires_more(&tree));
        let mut reply = self.ask(program.needs_node, &question).ok()?;
        if is_corpus
            && !program.needs_node
            && program.harness.is_empty()
            && reply.failure.as_deref() == Some("undeclared")
        {
            (program.needs_node, reply) = (true, self.ask(true, &question).ok()?);
        }
        if is_corpus && reply.failure.is_some() {
            return None;
        }
        let (examples, callbacks) = (self.task.examples)(&tree, reply.observations)?;
        Some(Observed { program, examples, callbacks })
    }

    /// The sandbox has only the API's module.
    fn requires_more(&self, tree: &Tree) -> bool {
        let is_api = |specifier: &str| {
            let found = Resolver::default().resolve(tree.source.path(), specifier, RequestKind::Require);
            self.api.module.as_ref().is_some_and(|(name, file)| {
                name == specifier || matches!(found, Resolution::File { path, .. } if path == *file)
            })
        };
        let mut requires = (0..tree.nodes.len())
            .filter(|&id| tree.nodes[id].kind == "IdentifierReference" && tree.nodes[id].value == "require");
        requires.any(|id| {
            !tree.sibling(id, 1).is_some_and(|argument| is_api(tree.text(argument).trim_matches(['\'', '"', '`'])))
        })
    }
}

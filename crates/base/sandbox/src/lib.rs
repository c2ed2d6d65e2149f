//! Runs JavaScript where it can do no harm. Internal to Pellucid: not a public API.
//!
//! A *driver* is a script whose value is a function from a question to an answer, both one line of text. It runs in a
//! worker process, because some built-ins of the embedded engine cannot be interrupted. That engine has nothing but
//! ECMAScript: no files, no network, no processes, no timers.

mod watchdog;
mod worker;

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use watchdog::Watchdog;
pub use worker::serve;

/// The hidden command under which a program has to call [`serve`].
pub const WORKER_COMMAND: &str = "sandbox-worker";

/// A backstop: the embedded engine counts steps, so that results are repeatable.
const LONGEST_ANSWER: Duration = Duration::from_secs(3);
/// What the code under Node prints is told from an answer by this.
const ANSWER: &str = "\u{1}=";
const FAILURE: &str = "\u{1}!";

#[derive(Clone, Debug)]
pub enum Engine {
    /// QuickJS, in this program's [`WORKER_COMMAND`].
    Embedded(PathBuf),
    /// The user's Node, which is no sandbox. The driver finds `require` and `$import` as globals, and may answer with a
    /// promise.
    Node,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    #[error("there is no `node` on PATH; install Node 20 or later")]
    NoNode,
    #[error("cannot start the sandbox: {0}")]
    Start(String),
    #[error("it has not finished in time, or has ended the engine")]
    Ended,
    #[error("{0}")]
    Thrown(String),
}

/// Makes a driver of CommonJS modules, by name. The one called `main` exports `driver`, which gets `argument`.
pub fn bundle(modules: &[(&str, &str)], argument: &serde_json::Value) -> String {
    let modules: String =
        modules.iter().map(|(name, text)| format!("'./{name}'(module, require) {{{text}}},")).collect();
    format!(
        "((modules, made) => {{
            const load = (name) => \
                (made[name] ??= ((module) => (modules[name](module, require), module))({{}})).exports;
            const require = (name) => (name in modules ? load(name) : globalThis.require(name));
            return require('./main').driver({argument});
        }})({{{modules}}}, {{}})"
    )
}

/// A script in a worker process. The worker starts at the first question, and again after it has ended.
pub struct Sandbox {
    engine: Engine,
    driver: String,
    worker: Option<Worker>,
}

struct Worker {
    child: Arc<Mutex<Child>>,
    questions: ChildStdin,
    answers: BufReader<ChildStdout>,
    watchdog: Watchdog,
}

impl Sandbox {
    pub fn new(engine: Engine, driver: String) -> Sandbox {
        Sandbox { engine, driver, worker: None }
    }

    /// `question` has no line feed.
    pub fn ask(&mut self, question: &str) -> Result<String, Failure> {
        let mut worker = self.worker.take().map_or_else(|| Worker::start(&self.engine, &self.driver), Ok)?;
        let answer = worker.ask(question);
        // After a failure, nobody knows what state the driver is in.
        self.worker = answer.is_ok().then_some(worker);
        answer
    }
}

impl Worker {
    fn start(engine: &Engine, driver: &str) -> Result<Worker, Failure> {
        let (program, arguments) = match engine {
            Engine::Embedded(program) => (program.clone(), vec![WORKER_COMMAND]),
            Engine::Node => ("node".into(), vec!["--eval", include_str!("worker.js")]),
        };
        let spawned = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut child = spawned.map_err(|cause| match (engine, cause.kind()) {
            (Engine::Node, io::ErrorKind::NotFound) => Failure::NoNode,
            _ => Failure::Start(cause.to_string()),
        })?;
        let (questions, answers) = child.stdin.take().zip(child.stdout.take()).ok_or(Failure::Ended)?;
        let child = Arc::new(Mutex::new(child));
        let watched = child.clone();
        let watchdog =
            Watchdog::new(LONGEST_ANSWER, move || _ = watched.lock().unwrap_or_else(PoisonError::into_inner).kill());
        let mut worker = Worker { child, questions, answers: BufReader::new(answers), watchdog };
        worker.ask(&serde_json::Value::from(driver).to_string())?;
        Ok(worker)
    }

    fn ask(&mut self, question: &str) -> Result<String, Failure> {
        self.watchdog.during(|| {
            self.questions.write_all(format!("{question}\n").as_bytes()).map_err(|_| Failure::Ended)?;
            for line in (&mut self.answers).split(b'\n').map_while(Result::ok) {
                let line = String::from_utf8_lossy(&line);
                if let Some(answer) = line.strip_prefix(ANSWER) {
                    return Ok(answer.to_owned());
                } else if let Some(cause) = line.strip_prefix(FAILURE) {
                    return Err(Failure::Thrown(cause.to_owned()));
                }
            }
            Err(Failure::Ended)
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let mut child = self.child.lock().unwrap_or_else(PoisonError::into_inner);
        _ = child.kill();
        _ = child.wait();
    }
}

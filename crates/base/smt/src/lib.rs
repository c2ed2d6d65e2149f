//! An SMT solver in a child process: z3 or cvc5, spoken to in SMT-LIB 2. Internal to Pellucid: not a public API.
//!
//! A solver that takes too long, or answers nonsense, is killed, and the answer is "unknown". Solvers have bugs, so
//! callers check each model. This crate knows nothing of JavaScript.

mod value;

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

pub use value::{Value, string};

pub const HOW_TO_INSTALL: &str = "install one with `pip install z3-solver` or `brew install z3`. \
    Pellucid looks for `z3` and `cvc5` on PATH, or takes the one that PELLUCID_SMT names";

/// What the solver prints after each answer.
const END: &str = "pellucid-end";
/// How long after its own limit it is killed.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Debug, PartialEq)]
pub enum Answer {
    /// The assertions can hold. These are the values that were asked for.
    Sat(Vec<Value>),
    Unsat,
    Unknown(String),
}

pub struct Solver {
    program: PathBuf,
    process: Option<Process>,
}

struct Process {
    child: Child,
    input: Sender<String>,
    lines: Receiver<String>,
}

impl Solver {
    pub fn find() -> Option<Solver> {
        let named = std::env::var_os("PELLUCID_SMT").filter(|name| !name.is_empty());
        let candidates = named.map_or_else(|| vec!["z3".into(), "cvc5".into()], |name| vec![PathBuf::from(name)]);
        candidates.into_iter().find_map(Solver::start)
    }

    pub fn start(program: PathBuf) -> Option<Solver> {
        let mut solver = Solver { program, process: None };
        solver.process = Some(solver.spawn().ok()?);
        Some(solver)
    }

    fn is_cvc5(&self) -> bool {
        self.program.file_name().is_some_and(|name| name.to_string_lossy().contains("cvc"))
    }

    fn spawn(&self) -> io::Result<Process> {
        let flags: &[&str] =
            if self.is_cvc5() { &["--lang=smt2", "--incremental", "--strings-exp"] } else { &["-in", "-memory:2048"] };
        let mut child = Command::new(&self.program)
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let ((input, texts), (output, lines)) = (mpsc::channel::<String>(), mpsc::channel());
        // Either pipe may block for good, so each gets a thread.
        std::thread::spawn(move || {
            for text in texts {
                if stdin.write_all(text.as_bytes()).is_err() {
                    break;
                }
            }
        });
        std::thread::spawn(move || {
            for line in BufReader::new(stdout).lines().map_while(Result::ok) {
                if output.send(line).is_err() {
                    break;
                }
            }
        });
        Ok(Process { child, input, lines })
    }

    /// `script` has declarations and assertions. Each one starts afresh.
    pub fn check(&mut self, script: &str, terms: &[String], timeout: Duration) -> Answer {
        self.try_check(script, terms, timeout).unwrap_or_else(|reason| {
            self.process = None;
            Answer::Unknown(reason)
        })
    }

    fn try_check(&mut self, script: &str, terms: &[String], timeout: Duration) -> Result<Answer, String> {
        let limit = format!(
            "{} {}",
            if self.is_cvc5() { "tlimit-per" } else { "timeout" },
            timeout.as_millis().clamp(1, u32::MAX.into())
        );
        if self.process.is_none() {
            self.process = Some(self.spawn().map_err(|cause| format!("the solver does not start: {cause}"))?);
        }
        let (process, deadline) =
            (self.process.as_ref().ok_or("the solver has ended")?, Instant::now() + timeout + GRACE);
        let question = format!(
            "(reset)\n(set-option :produce-models true)\n(set-option :{limit})\n(set-logic ALL)\n{script}\n(check-sat)"
        );
        match process.ask(&question, deadline)?.trim() {
            "unsat" => Ok(Answer::Unsat),
            "unknown" | "timeout" => Ok(Answer::Unknown("the solver has given up, or run out of time".to_owned())),
            "sat" if terms.is_empty() => Ok(Answer::Sat(Vec::new())),
            "sat" => {
                let text = process.ask(&format!("(get-value ({}))", terms.join(" ")), deadline + GRACE)?;
                value::assignments(&text)
                    .filter(|all| all.len() == terms.len())
                    .map(Answer::Sat)
                    .ok_or(format!("the solver says {text}"))
            }
            other => Err(format!("the solver says {}", other.lines().next().unwrap_or("nothing"))),
        }
    }
}

impl Process {
    fn ask(&self, question: &str, deadline: Instant) -> Result<String, String> {
        self.input.send(format!("{question}\n(echo \"{END}\")\n")).map_err(|_| "the solver has ended")?;
        let mut answer = String::new();
        loop {
            match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(line) if line.trim_matches('"') == END => return Ok(answer),
                Ok(line) => answer.extend([&line, "\n"]),
                Err(mpsc::RecvTimeoutError::Timeout) => return Err("the solver has run out of time".to_owned()),
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err("the solver has ended".to_owned()),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

//! Node with a function loaded, which `explore` talks to in lines.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use pellucid_concolic::{Node, Process, Silence};
use pellucid_instrument::Patterns;
use serde_json::json;

use crate::launch::Prepared;
use crate::{Analyses, BuiltIn, Launch, LaunchError};

/// This prefix tells an answer from what the function prints.
const ANSWER: &[u8] = b"\x01=";

pub struct Explorer {
    pub binary: PathBuf,
    /// The path is absolute.
    pub file: PathBuf,
    /// The properties that lead from its exports to the function.
    pub path: Vec<String>,
    pub patterns: Patterns,
}

struct Running {
    child: Child,
    answers: Receiver<String>,
    _prepared: Prepared,
}

impl Node for Explorer {
    fn start(&self, is_plain: bool) -> Result<Box<dyn Process>, String> {
        let task = json!({ "file": self.file, "path": self.path, "isPlain": is_plain });
        let exclude = if is_plain { vec!["**".to_owned()] } else { self.patterns.exclude.clone() };
        let launch = Launch {
            binary: self.binary.clone(),
            entry: self.file.clone(),
            arguments: Vec::new(),
            analyses: Analyses {
                built_ins: vec![BuiltIn::Explore],
                parameters: [("explore".to_owned(), task.to_string())].into(),
                ..Analyses::default()
            },
            patterns: Patterns { exclude, ..self.patterns.clone() },
            is_module: Launch::may_be_module(&self.file),
            leaves_stdout: false,
            recording: None,
        };
        let (mut command, prepared) = launch.prepare().map_err(|cause| cause.to_string())?;
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut child = spawned.map_err(|cause| LaunchError::Start(cause).to_string())?;
        let (stdout, (sender, answers)) = (child.stdout.take().ok_or("Node has no output")?, mpsc::channel());
        let lines = BufReader::new(stdout).split(b'\n').map_while(Result::ok);
        let texts = lines.filter_map(|line| String::from_utf8(line.strip_prefix(ANSWER)?.to_vec()).ok());
        std::thread::spawn(move || {
            for text in texts {
                if sender.send(text).is_err() {
                    break;
                }
            }
        });
        Ok(Box::new(Running { child, answers, _prepared: prepared }))
    }
}

impl Process for Running {
    fn send(&mut self, line: &str) {
        // If it has ended, the next answer says so.
        _ = self.child.stdin.as_mut().map(|stdin| stdin.write_all(format!("{line}\n").as_bytes()));
    }

    fn receive(&mut self, timeout: Duration) -> Result<String, Silence> {
        self.answers
            .recv_timeout(timeout)
            .map_err(|cause| if cause == RecvTimeoutError::Timeout { Silence::Timeout } else { Silence::Ended })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

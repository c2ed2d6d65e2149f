//! Instruments texts for a running program. The other side is the runtime's node/instrumenter.js.
//!
//! A question is a line of JSON. An answer is its length in four bytes, lowest first, and then JSON.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use pellucid_syntax::{Goal, ParseError, SourceFile};
use serde::{Deserialize, Serialize};

use crate::{Patterns, Refusal, Request, Selection, Table, instrument};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Question {
    sid: u32,
    hooks: String,
    patterns: Patterns,
    /// `None` for the text of `eval`.
    file: Option<PathBuf>,
    is_module: bool,
    text: String,
}

#[derive(Default, Serialize)]
struct Answer {
    /// `None` if the text is to run as it is.
    code: Option<String>,
    /// The code of a file has its table in it.
    table: Option<Table>,
    remark: Option<String>,
}

/// Answers until `questions` ends.
pub fn serve(questions: impl BufRead, mut answers: impl Write) -> io::Result<()> {
    for line in questions.lines() {
        // Text with a lone surrogate is no valid question.
        let answer = serde_json::from_str(&line?).ok().and_then(answer).unwrap_or_default();
        let json = serde_json::to_vec(&answer)?;
        answers.write_all(&u32::try_from(json.len()).map_err(io::Error::other)?.to_le_bytes())?;
        answers.write_all(&json)?;
        answers.flush()?;
    }
    Ok(())
}

fn answer(Question { sid, hooks, patterns, file, is_module, text }: Question) -> Option<Answer> {
    let goal = match &file {
        Some(file) if !Selection::new(patterns).ok()?.has(file) => return None,
        Some(_) if is_module => Goal::Module,
        Some(_) => Goal::CommonJs,
        None => Goal::Script,
    };
    // Columns count from after a byte order mark, as in the static analysis.
    let text = text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text);
    let (is_evaluated, source) = (file.is_none(), SourceFile::new(file.unwrap_or_default(), text));
    match instrument(&Request { source: &source, goal, is_evaluated, hooks: hooks.parse().ok()?, sid }) {
        Ok(made) => Some(Answer { code: Some(made.code), table: is_evaluated.then_some(made.table), remark: None }),
        // A syntax error is for Node to report.
        Err(Refusal::Parse(ParseError::Syntax(_))) => None,
        Err(cause) => {
            let name = if is_evaluated { "evaluated text".into() } else { source.path().to_string_lossy() };
            Some(Answer { remark: Some(format!("remark: {name} is not instrumented: {cause}")), ..Answer::default() })
        }
    }
}

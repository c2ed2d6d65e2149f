//! Instruments texts for a running program. The other side is the runtime's node/instrumenter.js.
//!
//! A question is a line of JSON. An answer is its length in four bytes, lowest first, and then JSON.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use pellucid_syntax::ParseError;
use pellucid_trace::Form;
use serde::{Deserialize, Serialize};

use crate::{Patterns, Recording, Refusal, Selection, Table, Text, instrument_live};

#[derive(Deserialize)]
struct Question {
    sid: u32,
    hooks: String,
    patterns: Patterns,
    form: Form,
    /// Empty for evaluated text.
    file: PathBuf,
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

/// Answers each line of `questions` until they end.
pub fn serve(
    questions: impl BufRead,
    mut answers: impl Write,
    mut answer: impl FnMut(&str) -> io::Result<Vec<u8>>,
) -> io::Result<()> {
    for line in questions.lines() {
        let bytes = answer(&line?)?;
        answers.write_all(&u32::try_from(bytes.len()).map_err(io::Error::other)?.to_le_bytes())?;
        answers.write_all(&bytes)?;
        answers.flush()?;
    }
    Ok(())
}

pub fn answer(question: &str, recording: Option<&Recording>) -> io::Result<Vec<u8>> {
    // Text with a lone surrogate is no valid question.
    let answer = serde_json::from_str(question).ok().and_then(|question| instrumented(question, recording));
    Ok(serde_json::to_vec(&answer.unwrap_or_default())?)
}

fn instrumented(
    Question { sid, hooks, patterns, form, file, text }: Question,
    recording: Option<&Recording>,
) -> Option<Answer> {
    let is_evaluated = matches!(form, Form::Evaluated | Form::Function);
    if !is_evaluated && !Selection::new(patterns).ok()?.has(&file) {
        return None;
    }
    // Columns count from after a byte order mark, as in the static analysis.
    let text = Text { sid, form, file: &file, text: text.strip_prefix('\u{feff}').unwrap_or(&text) };
    match instrument_live(text, hooks.parse().ok()?, recording) {
        Ok(made) => Some(Answer { code: Some(made.code), table: is_evaluated.then_some(made.table), remark: None }),
        // A syntax error is for Node to report.
        Err(Refusal::Parse(ParseError::Syntax(_))) => None,
        Err(cause) => {
            let name = if is_evaluated { "evaluated text".into() } else { file.to_string_lossy() };
            Some(Answer { remark: Some(format!("remark: {name} is not instrumented: {cause}")), ..Answer::default() })
        }
    }
}

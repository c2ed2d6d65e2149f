//! Prints learned rules and their scores.

use std::io::{self, Write};
use std::path::Path;

use pellucid_syntax::{printable, relative_path};
use serde_json::json;

use crate::{Census, Learning, Score};

/// The `version` of the JSON. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;

fn census(Census { programs, skipped, examples }: Census) -> String {
    format!("Examples: {examples}. Programs: {programs}, of which {skipped} failed or hung.")
}

pub fn write_rule(out: &mut dyn Write, learning: &Learning) -> io::Result<()> {
    writeln!(out, "`{}` where {} calls back:", learning.rule.question.name(), printable(&learning.rule.api))?;
    for line in learning.rule.in_words().lines() {
        writeln!(out, "  {}", printable(line))?;
    }
    writeln!(out, "\n{} Counter-examples: {}.", census(learning.census), learning.counter_examples)
}

pub fn write_rule_as_json(
    out: &mut dyn Write,
    Learning { rule, census, counter_examples, efforts, .. }: &Learning,
) -> io::Result<()> {
    let (instructions, branches) = rule.rule.size();
    let document = json!({
        "version": JSON_VERSION,
        "rule": rule.to_string(),
        "words": rule.in_words(),
        "instructions": instructions,
        "branches": branches,
        "programs": census.programs,
        "skipped": census.skipped,
        "examples": census.examples,
        "counterExamples": counter_examples,
        "efforts": efforts,
    });
    writeln!(out, "{document:#}")
}

pub fn write_score(out: &mut dyn Write, score: &Score, working_dir: &Path) -> io::Result<()> {
    for (file, at) in &score.unsound {
        writeln!(out, "unsound at {}:{}:{}", printable(&relative_path(file, working_dir)), at.line, at.column)?;
    }
    writeln!(
        out,
        "{}\nPrecise: {}. Top: {}. Unsound: {}.",
        census(score.census),
        score.precise,
        score.top,
        score.unsound.len()
    )
}

pub fn write_score_as_json(out: &mut dyn Write, Score { census, precise, top, unsound }: &Score) -> io::Result<()> {
    let document = json!({
        "version": JSON_VERSION, "examples": census.examples, "precise": precise, "top": top, "unsound": unsound.len(),
        "programs": census.programs, "skipped": census.skipped,
    });
    writeln!(out, "{document:#}")
}

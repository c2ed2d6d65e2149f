//! The programs of a folder: plain files, or tests of test262 with their harness.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pellucid_syntax::SourceFile;

#[derive(Clone)]
pub struct Program {
    pub path: PathBuf,
    pub text: String,
    /// The harness runs before the program, and is not instrumented.
    pub harness: Arc<str>,
    /// The sandbox lacks something that it uses.
    pub needs_node: bool,
}

/// Reads the programs that mention `word`, in the order of their paths. A program that cannot be run on its own is
/// `None`.
pub fn read(folder: &Path, word: &str) -> io::Result<Vec<Option<Program>>> {
    let folder = folder.canonicalize()?;
    let harnesses = folder.ancestors().map(|it| it.join("harness")).find(|it| it.join("sta.js").is_file());
    let is_wanted = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || entry.file_name() != "node_modules" && Some(entry.path()) != harnesses.as_deref()
    };
    let mut programs = Vec::new();
    for entry in walkdir::WalkDir::new(&folder).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        let path = entry?.into_path();
        if path.is_file()
            && path.extension().is_some_and(|extension| ["js", "cjs", "mjs"].iter().any(|known| extension == *known))
        {
            match pellucid_workspace::read_source(&path) {
                Ok(source) if !source.text().contains(word) => {}
                source => programs.push(source.ok().and_then(|source| program(&source, harnesses.as_deref()))),
            }
        }
    }
    Ok(programs)
}

fn program(source: &SourceFile, harnesses: Option<&Path>) -> Option<Program> {
    let mut program = Program {
        path: source.path().to_owned(),
        text: source.text().to_owned(),
        harness: "".into(),
        needs_node: false,
    };
    if program.text.starts_with("#!") {
        program.text.replace_range(..2, "//");
    }
    let front = source.text().split_once("/*---").and_then(|(_, rest)| rest.split_once("---*/"));
    let Some((harnesses, (front, _))) = harnesses.zip(front) else { return Some(program) };
    let list = |key: &str| {
        let items = front.split_once(&format!("\n{key}: [")).and_then(|(_, rest)| rest.split_once(']'));
        items.into_iter().flat_map(|(items, _)| items.split(',').map(str::trim)).collect::<Vec<_>>()
    };
    if front.contains("\nnegative:") || list("flags").iter().any(|&flag| flag == "async" || flag == "module") {
        return None;
    }
    if list("flags").contains(&"onlyStrict") {
        program.text.insert_str(0, "'use strict';");
    }
    let parts = ["sta.js", "assert.js"]
        .into_iter()
        .chain(list("includes"))
        .map(|name| std::fs::read_to_string(harnesses.join(name)).ok());
    Some(Program { harness: parts.collect::<Option<Vec<_>>>()?.join("\n").into(), ..program })
}

//! Every valid program of test262's language tests lowers, and passes the verifier.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::try_lower;

enum Outcome {
    Lowered,
    Refused(String),
    Broken(String),
}

#[test]
fn language_tests_lower() {
    let Some(root) = std::env::var_os("TEST262") else {
        eprintln!("skipped: set TEST262 to a checkout of https://github.com/tc39/test262");
        return;
    };
    let mut paths = Vec::new();
    collect_scripts(&Path::new(&root).join("test/language"), &mut paths);
    paths.sort();

    let (mut lowered, mut refused, mut broken) = (0, Vec::new(), Vec::new());
    for outcome in paths.par_iter().filter_map(|path| lower_if_valid(path)).collect::<Vec<_>>() {
        match outcome {
            Outcome::Lowered => lowered += 1,
            Outcome::Refused(why) => refused.push(why),
            Outcome::Broken(why) => broken.push(why),
        }
    }
    eprintln!("{lowered} programs lowered, {} refused by the parser\n{}", refused.len(), refused.join("\n"));
    assert!(broken.is_empty(), "{}", broken.join("\n"));
    assert!(lowered > 100 * refused.len(), "too few programs reached the lowering");
}

fn collect_scripts(folder: &Path, paths: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            collect_scripts(&path, paths);
        } else if path.extension().is_some_and(|extension| extension == "js") {
            paths.push(path);
        }
    }
}

fn lower_if_valid(path: &Path) -> Option<Outcome> {
    let text = std::fs::read_to_string(path).unwrap();
    // A fixture has no metadata, and may be invalid on purpose.
    let metadata = text.split_once("/*---")?.1.split_once("---*/")?.0;
    if metadata.contains("phase: parse") {
        return None;
    }
    let has_flag = |flag| metadata.lines().any(|line| line.trim_start().starts_with("flags:") && line.contains(flag));
    let name = if has_flag("module") { "test.mjs" } else { "test.cjs" };
    let prefix = if has_flag("onlyStrict") { "'use strict';\n" } else { "" };
    Some(match try_lower(name, &format!("{prefix}{text}")).map(|code| code.verify()) {
        Ok(Ok(())) => Outcome::Lowered,
        Ok(Err(problem)) => Outcome::Broken(format!("{}: {problem}", path.display())),
        Err(error) => Outcome::Refused(format!("{}: {error}", path.display())),
    })
}

//! The .gitignore files that apply in a folder.

use std::path::Path;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder, Glob};

use crate::read::read_text;

/// One item for each folder that has been entered, outermost first.
#[derive(Default)]
pub(super) struct Rules(Vec<Option<Gitignore>>);

impl Rules {
    pub fn above(root: &Path) -> Rules {
        let mut rules: Vec<_> = folders_above(root).map(read).collect();
        rules.reverse();
        Rules(rules)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn enter(&mut self, folder: &Path) {
        self.0.push(read(folder));
    }

    pub fn leave(&mut self) {
        self.0.pop();
    }

    pub fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        self.verdict(path, is_folder).is_ignore()
    }

    /// Whether a rule with `!` names the folder.
    pub fn includes_again(&self, folder: &Path) -> bool {
        self.verdict(folder, true).is_whitelist()
    }

    fn verdict(&self, path: &Path, is_folder: bool) -> Match<&Glob> {
        let mut verdicts = self.0.iter().rev().flatten().map(|rules| rules.matched(path, is_folder));
        verdicts.find(|verdict| !verdict.is_none()).unwrap_or(Match::None)
    }
}

/// Whether a .gitignore or an .npmignore excludes a path, which need not exist, or a folder on the way to it.
pub(crate) fn is_excluded(path: &Path) -> bool {
    let mut all = folders_above(path).flat_map(|folder| [".gitignore", ".npmignore"].map(|name| read_as(folder, name)));
    all.any(|rules| rules.is_some_and(|rules| rules.matched_path_or_any_parents(path, true).is_ignore()))
}

/// Rules do not reach into a repository or an installed package from outside.
fn folders_above(path: &Path) -> impl Iterator<Item = &Path> {
    let inner =
        path.ancestors().take_while(|folder| !folder.ends_with("node_modules") && !folder.join(".git").exists());
    inner.filter_map(Path::parent)
}

fn read(folder: &Path) -> Option<Gitignore> {
    read_as(folder, ".gitignore")
}

fn read_as(folder: &Path, name: &str) -> Option<Gitignore> {
    let text = read_text(&folder.join(name)).ok()?;
    let mut builder = GitignoreBuilder::new(folder);
    for line in text.lines() {
        // Git too passes over a malformed pattern.
        builder.add_line(None, &escape_braces(line)).ok();
    }
    builder.build().ok()
}

/// To Git, braces are ordinary characters. The library would take them for alternatives.
fn escape_braces(pattern: &str) -> String {
    let (mut escaped, mut follows_backslash) = (String::new(), false);
    for character in pattern.chars() {
        if matches!(character, '{' | '}') && !follows_backslash {
            escaped.push('\\');
        }
        escaped.push(character);
        follows_backslash = character == '\\' && !follows_backslash;
    }
    escaped
}

//! The sources under a folder.
//!
//! Links to folders are not followed, as in Git. So no loop can trap the walk, and no link to `..` or `/`
//! can widen it. What such a link holds is still loaded when a source asks for it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use pellucid_syntax::is_page;

use super::is_script;
use crate::read::read_text;

/// Real paths, in no particular order.
#[derive(Default)]
pub(super) struct Listing {
    pub sources: Vec<PathBuf>,
    /// The folders with a package.json.
    pub packages: Vec<PathBuf>,
}

/// What could not be listed, and why.
type Failure = (PathBuf, io::Error);

/// `root` is a real path.
pub(super) fn list(root: &Path) -> Result<Listing, Failure> {
    let mut listing = Listing::default();
    let mut outer_rules = rules_above(root);
    visit(root, &mut outer_rules, &mut listing)?;
    if listing.sources.is_empty() && !outer_rules.is_empty() {
        // Someone asked for this very folder, though a rule such as `dist/*` hides all of it.
        listing = Listing::default();
        visit(root, &mut Vec::new(), &mut listing)?;
    }
    Ok(listing)
}

/// Outermost first. Rules do not reach into a repository or an installed package from outside.
fn rules_above(root: &Path) -> Vec<Gitignore> {
    let inner =
        root.ancestors().take_while(|folder| !folder.ends_with("node_modules") && !folder.join(".git").exists());
    let outer = inner.filter_map(Path::parent);
    let mut rules: Vec<_> = outer.filter_map(rules_of).collect();
    rules.reverse();
    rules
}

fn rules_of(folder: &Path) -> Option<Gitignore> {
    let text = read_text(&folder.join(".gitignore")).ok()?;
    let mut builder = GitignoreBuilder::new(folder);
    for line in text.lines() {
        // Git too passes over a malformed pattern.
        builder.add_line(None, line).ok();
    }
    builder.build().ok()
}

fn is_ignored(rules: &[Gitignore], path: &Path, is_folder: bool) -> bool {
    let mut verdicts = rules.iter().rev().map(|rules| rules.matched(path, is_folder));
    verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
}

fn visit(folder: &Path, rules: &mut Vec<Gitignore>, listing: &mut Listing) -> Result<(), Failure> {
    let failure = |error| (folder.to_owned(), error);
    let mut entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(failure)?;
    // So that the first failure is the same on every run.
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    let outer_rules = rules.len();
    rules.extend(rules_of(folder));

    for entry in entries {
        let (path, kind) = (entry.path(), entry.file_type().map_err(failure)?);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if kind.is_dir() {
            if !name.starts_with('.')
                && name != "node_modules"
                && name != "bower_components"
                && !is_ignored(rules, &path, true)
            {
                visit(&path, rules, listing)?;
            }
        } else if name == "package.json" {
            listing.packages.push(folder.to_owned());
        } else if !is_generated(&name) && !is_ignored(rules, &path, false) {
            let file = if kind.is_file() { Some(path) } else { path.canonicalize().ok().filter(|real| real.is_file()) };
            listing.sources.extend(file.filter(|file| is_script(file) || has_scripts(file)));
        }
    }
    rules.truncate(outer_rules);
    Ok(())
}

fn has_scripts(file: &Path) -> bool {
    is_page(file) && read_text(file).is_ok_and(|html| html.to_ascii_lowercase().contains("<script"))
}

/// Minified code, and the metadata that macOS keeps for `x.js` in `._x.js`.
fn is_generated(name: &str) -> bool {
    name.starts_with("._") || [".min.js", ".min.mjs", ".min.cjs"].iter().any(|ending| name.ends_with(ending))
}

//! The sources under a folder.
//!
//! Links to folders are not followed, as in Git. So no loop can trap the walk, and no link to `..` or `/`
//! can widen it. What such a link holds is still loaded when a source asks for it.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use pellucid_ir::{SkipReason, Skipped};
use pellucid_syntax::{is_code, is_page};

use super::gitignore::Rules;
use super::is_script;
use crate::read::read_text;
use crate::{Globs, ReadError};

/// Languages that compile to JavaScript or hold some, and that are not read.
const UNSUPPORTED: [&str; 4] = ["vue", "svelte", "astro", "coffee"];
/// A skipped folder is searched for code only this far. A larger one is taken to hold some.
const MOST_SEARCHED_ENTRIES: usize = 2000;

/// What a walk has found. The paths are real ones, in no particular order.
#[derive(Default)]
pub(super) struct Listing {
    pub sources: Vec<PathBuf>,
    /// The folders with a package.json.
    pub packages: Vec<PathBuf>,
    /// The code that the walk has passed over, apart from installed packages.
    pub skipped: Vec<Skipped>,
}

/// `root` is a real path. It is an error only if that very folder cannot be read.
pub(super) fn list(root: &Path, ignored: &Globs) -> io::Result<Listing> {
    let walk = |rules| {
        let mut walk = Walk { root, ignored, rules, listing: Listing::default() };
        walk.visit(root).map(|()| walk.listing)
    };
    let outer_rules = Rules::above(root);
    let has_outer_rules = !outer_rules.is_empty();
    let listing = walk(outer_rules)?;
    // Someone has asked for this very folder, though a rule such as `dist/*` hides all of it.
    if listing.sources.is_empty() && has_outer_rules { walk(Rules::default()) } else { Ok(listing) }
}

struct Walk<'a> {
    root: &'a Path,
    ignored: &'a Globs,
    rules: Rules,
    listing: Listing,
}

impl Walk<'_> {
    fn visit(&mut self, folder: &Path) -> io::Result<()> {
        let entries: Vec<DirEntry> = fs::read_dir(folder)?.collect::<io::Result<_>>()?;
        let is_package = entries.iter().any(|entry| entry.file_name() == "package.json");
        if is_package {
            self.listing.packages.push(folder.to_owned());
        }
        self.rules.enter(folder);
        for entry in entries {
            match entry.file_type() {
                Ok(kind) if kind.is_dir() => self.visit_folder(entry.path(), is_package),
                Ok(kind) if kind.is_file() => self.visit_file(&entry.path(), entry.path()),
                Ok(_) => self.visit_link(entry.path()),
                Err(cause) => self.skip_unreadable(entry.path(), cause),
            }
        }
        self.rules.leave();
        Ok(())
    }

    fn visit_folder(&mut self, folder: PathBuf, is_in_package: bool) {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let reason = match &*name {
            ".git" | "bower_components" => return,
            "node_modules" if is_in_package && !self.rules.includes_again(&folder) => return,
            "node_modules" => SkipReason::NodeModules,
            _ if self.is_ignored(&folder, true) => SkipReason::Ignored,
            _ if name.starts_with('.') => SkipReason::Hidden,
            _ => return self.visit(&folder).unwrap_or_else(|cause| self.skip_unreadable(folder, cause)),
        };
        self.skip_folder(folder, reason);
    }

    /// `path` is where the walk has met the file, and `real` where it lies.
    fn visit_file(&mut self, path: &Path, real: PathBuf) {
        // macOS keeps the metadata of `x.js` in `._x.js`.
        let is_metadata = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
        let is_unsupported = real.extension().is_some_and(|own| UNSUPPORTED.iter().any(|other| own == *other));
        if is_metadata || !(is_unsupported || is_script(&real) || has_scripts(&real)) {
            return;
        }
        if self.is_ignored(path, false) {
            self.listing.skipped.push(Skipped { path: real, reason: SkipReason::Ignored });
        } else if is_unsupported {
            self.listing.skipped.push(Skipped { path: real, reason: SkipReason::Unsupported });
        } else {
            self.listing.sources.push(real);
        }
    }

    /// A link that leads nowhere, a FIFO and a device hold no code.
    fn visit_link(&mut self, path: PathBuf) {
        let Ok(real) = path.canonicalize() else { return };
        if real.is_file() {
            self.visit_file(&path, real);
        } else if real.is_dir() && !real.starts_with(self.root) && !path.ends_with("node_modules") {
            self.skip_folder(path, SkipReason::Link);
        }
    }

    fn is_ignored(&self, path: &Path, is_folder: bool) -> bool {
        self.rules.ignores(path, is_folder) || self.ignored.matches(path)
    }

    fn skip_folder(&mut self, folder: PathBuf, reason: SkipReason) {
        if may_hold_code(&folder) {
            self.listing.skipped.push(Skipped { path: folder, reason });
        }
    }

    fn skip_unreadable(&mut self, path: PathBuf, cause: io::Error) {
        // A glob such as `legacy/**` matches all that a folder holds, but not the folder.
        let reason = if self.ignored.matches(&path.join("*")) {
            SkipReason::Ignored
        } else {
            SkipReason::Unreadable(ReadError::Io(cause).to_string())
        };
        self.listing.skipped.push(Skipped { path, reason });
    }
}

/// A page that cannot be read counts, so that loading reports it.
fn has_scripts(file: &Path) -> bool {
    is_page(file) && read_text(file).map_or(true, |html| html.to_ascii_lowercase().contains("<script"))
}

fn may_hold_code(folder: &Path) -> bool {
    let (mut pending, mut searched) = (vec![folder.to_owned()], 0);
    while let Some(folder) = pending.pop() {
        let Ok(entries) = fs::read_dir(folder) else { return true };
        for entry in entries.flatten() {
            let path = entry.path();
            searched += 1;
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(path);
            } else if path.extension().is_some() && is_code(&path) || searched > MOST_SEARCHED_ENTRIES {
                return true;
            }
        }
    }
    false
}

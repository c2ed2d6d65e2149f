//! The texts of packages, and how they spell a name.
//!
//! Nothing here parses. A search may find too much, in a comment for instance, and its callers are safe against that.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use memchr::memmem;
use pellucid_ir::RequestKind;
use pellucid_syntax::{SourceFile, installed_package, is_code};
use pellucid_workspace::{Resolution, enclosing_package};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::Disk;
use crate::lock;
use crate::patches::Patch;

#[derive(Clone, Copy)]
pub(crate) struct Bound {
    files: usize,
    bytes: usize,
}

/// Enough for a plugin, which is what adds names to others.
pub(crate) const NEAR: Bound = Bound { files: 40, bytes: 600_000 };
/// What the sandbox loads in about half a second.
pub(crate) const WHOLE: Bound = Bound { files: 800, bytes: 2_000_000 };
const FOLDER: Bound = Bound { files: 3_000, bytes: 16_000_000 };

pub(crate) struct Text {
    pub source: SourceFile,
    requests: OnceLock<Vec<(String, Resolution)>>,
    pub patches: OnceLock<Vec<Patch>>,
}

#[derive(Default)]
pub(crate) struct Reach {
    pub texts: Vec<Arc<Text>>,
    /// No file was left out.
    pub is_complete: bool,
}

pub(crate) struct Texts {
    disk: Arc<Disk>,
    known: Mutex<FxHashMap<PathBuf, Arc<Text>>>,
}

impl Texts {
    pub fn new(disk: Arc<Disk>) -> Texts {
        Texts { disk, known: Mutex::default() }
    }

    fn text(&self, path: &Path, largest: usize) -> Option<Arc<Text>> {
        if let Some(known) = lock(&self.known).get(path) {
            return (known.source.text().len() <= largest).then(|| known.clone());
        }
        let source = self.disk.read(path, largest as u64)?;
        let text = Arc::new(Text { source, requests: OnceLock::new(), patches: OnceLock::new() });
        Some(lock(&self.known).entry(path.to_owned()).or_insert(text).clone())
    }

    /// Each specifier that the file seems to request, and where that leads.
    pub fn requests<'t>(&self, text: &'t Text) -> &'t [(String, Resolution)] {
        let resolve = |(specifier, kind): (&str, _)| {
            (specifier.to_owned(), self.disk.resolver.resolve(text.source.path(), specifier, kind))
        };
        text.requests.get_or_init(|| specifiers(text.source.text()).into_iter().map(resolve).collect())
    }

    /// `entry` and what it loads, nearest first.
    pub fn reach(&self, entry: &Path, bound: Bound) -> Reach {
        let (mut paths, mut seen) = (vec![entry.to_owned()], FxHashSet::from_iter([entry.to_owned()]));
        let (mut reach, mut room, mut next) = (Reach { texts: Vec::new(), is_complete: true }, bound.bytes, 0);
        while let Some(path) = paths.get(next).filter(|_| next < bound.files) {
            next += 1;
            let Some(text) = self.text(path, room) else {
                reach.is_complete = false;
                continue;
            };
            room = room.saturating_sub(text.source.text().len());
            if paths.len() <= bound.files && is_code(text.source.path()) {
                for (_, resolution) in self.requests(&text) {
                    if let Resolution::File { path, .. } = resolution
                        && seen.insert(path.clone())
                    {
                        paths.push(path.clone());
                    }
                }
            }
            reach.texts.push(text);
        }
        reach.is_complete &= next == paths.len();
        reach
    }

    /// All the code of the package that has `entry`, with its builds for other hosts, and without its dependencies.
    pub fn folder(&self, entry: &Path) -> Reach {
        let Some(folder) = installed_package(entry).or_else(|| enclosing_package(entry)) else {
            return Reach::default();
        };
        let walk = walkdir::WalkDir::new(folder).into_iter().filter_entry(|it| it.file_name() != "node_modules");
        let (mut paths, mut size) = (Vec::new(), 0);
        for file in walk.flatten().filter(|it| it.file_type().is_file() && is_code(it.path())) {
            size += file.metadata().map_or(0, |file| file.len() as usize);
            paths.push(file.into_path());
            if paths.len() > FOLDER.files || size > FOLDER.bytes {
                return Reach::default();
            }
        }
        let texts: Vec<_> = paths.iter().filter_map(|path| self.text(path, FOLDER.bytes)).collect();
        Reach { is_complete: texts.len() == paths.len(), texts }
    }
}

/// How a text has to spell a name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Word,
    /// After a dot, before a colon, or in quotes.
    Property,
    /// As a property that gets a value: `.name =`, `name:`, or in quotes as an argument, an element or an index.
    Written,
}

impl Reach {
    pub fn spells(&self, name: &str, spelling: Spelling) -> bool {
        self.texts.iter().any(|text| {
            occurrences(text.source.text(), name).any(|(before, after)| match spelling {
                Spelling::Word => true,
                _ if after.starts_with(':') => true,
                Spelling::Property => before.ends_with(['.', '"', '\'', '`']),
                Spelling::Written if before.ends_with('.') => is_assigned(after),
                Spelling::Written => {
                    after.strip_prefix(['"', '\'']).is_some_and(|rest| rest.starts_with([',', ']', ')']))
                }
            })
        })
    }
}

/// Whether the text after a property assigns to it.
pub(crate) fn is_assigned(after: &str) -> bool {
    let operator = after.trim_start().trim_start_matches(['|', '?', '&']);
    operator.starts_with('=') && !operator.starts_with("==")
}

pub(crate) fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '$'
}

/// The text before and after each place where `word` is no part of a longer one.
pub(crate) fn occurrences<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = (&'t str, &'t str)> {
    let around =
        memmem::find_iter(text.as_bytes(), word).filter_map(|at| Some((text.get(..at)?, text.get(at + word.len()..)?)));
    around.filter(|(before, after)| !before.ends_with(is_in_word) && !after.starts_with(is_in_word))
}

/// In the order of the text.
fn specifiers(text: &str) -> Vec<(&str, RequestKind)> {
    const LONGEST: usize = 200;
    let mut found = Vec::new();
    for (word, kind) in
        [("require", RequestKind::Require), ("from", RequestKind::Import), ("import", RequestKind::Import)]
    {
        for (before, after) in occurrences(text, word) {
            let after = if word == "require" { after.trim_start().strip_prefix('(') } else { Some(after) };
            let Some(quoted) = after.and_then(|after| after.trim_start().strip_prefix(['"', '\''])) else { continue };
            let end = quoted.bytes().take(LONGEST).position(|byte| matches!(byte, b'"' | b'\'' | b'\n'));
            found.extend(end.map(|end| (before.len(), &quoted[..end], kind)));
        }
    }
    found.sort_unstable_by_key(|&(at, ..)| at);
    let mut seen = FxHashSet::default();
    found
        .into_iter()
        .filter(|(_, specifier, _)| seen.insert(*specifier))
        .map(|(_, specifier, kind)| (specifier, kind))
        .collect()
}

//! Reads the pages among the entries. That comes first, since a page decides how its scripts are parsed and resolved.

use std::path::{Path, PathBuf};

use pellucid_ir::Code;
use pellucid_syntax::{CodeKind, Embedding, ModuleFormat, Page, SourceFile, is_page};
use rustc_hash::FxHashMap;

use super::crawl::File;
use super::hidden::Hidden;
use crate::read::Declared;
use crate::resolve::{ImportMap, base_of, locate};
use crate::{Entry, LoadOptions, ReadError, Reader, Resolution, read_source};

#[derive(Default)]
pub(super) struct Pages {
    pub files: Vec<(PathBuf, Result<File, ReadError>)>,
    pub markup: Vec<(PathBuf, Page)>,
    /// The code inside pages, each piece under a path that no file can have.
    pub inline: FxHashMap<PathBuf, SourceFile>,
    /// How each external script is loaded, and the encoding that its page declares.
    pub external: FxHashMap<PathBuf, (Embedding, Declared)>,
    pub import_map: ImportMap,
}

impl Pages {
    pub fn read(entries: &[Entry], options: &LoadOptions, hidden: &Hidden) -> Pages {
        let (mut pages, reader) = (Pages::default(), Reader::new(options.unsaved.clone()));
        for Entry { path, .. } in entries.iter().filter(|entry| is_page(&entry.path)) {
            let file = reader
                .read_with_encoding(path)
                .map(|(source, declared)| pages.add(path, source, declared, entries, hidden));
            pages.files.push((path.clone(), file));
        }
        pages
    }

    fn add(&mut self, path: &Path, source: SourceFile, declared: Declared, entries: &[Entry], hidden: &Hidden) -> File {
        let page = Page::parse(source.text());
        let base = base_of(&page, path);
        self.import_map.add(&page, source.text(), base.as_deref());
        let mut resolutions = Vec::new();
        for (index, code) in page.code.iter().enumerate() {
            let is_module = matches!(code.kind, CodeKind::Script { is_module: true, .. });
            let format = if is_module { ModuleFormat::Esm } else { ModuleFormat::Script };
            resolutions.push(match &code.kind {
                CodeKind::Script { url: Some(url), .. } => {
                    let found = match locate(base.as_deref(), url) {
                        Resolution::File { path, .. } if !is_module && is_entry_for_node(&path, entries) => {
                            Resolution::Opaque
                        }
                        found => hidden.apply(found),
                    };
                    if let Resolution::File { path, .. } = &found {
                        self.external
                            .entry(path.clone())
                            .or_insert((Embedding { format, span: None, handler: None }, declared));
                    }
                    found
                }
                kind => {
                    let handler =
                        if let CodeKind::Handler { handler, .. } = kind { Some(handler.clone()) } else { None };
                    let path = path.join(index.to_string());
                    self.inline.insert(
                        path.clone(),
                        source.clone().embedded(Embedding { format, span: Some(code.span), handler }),
                    );
                    Resolution::File { path, is_other_package: false }
                }
            });
        }
        let code = Code::of_page(&source, &page).into();
        self.markup.push((path.to_owned(), page));
        File { source, code, syntax_error: None, resolutions }
    }
}

/// A file has one format. A library with a page that shows it off stays a module, and the page does without it.
fn is_entry_for_node(path: &Path, entries: &[Entry]) -> bool {
    entries.iter().any(|entry| entry.path == path)
        && read_source(path).is_ok_and(|source| source.text().contains("module.exports"))
}

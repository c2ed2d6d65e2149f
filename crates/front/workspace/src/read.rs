//! Reading files from the disk.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fs, io};

use encoding_rs::Encoding;
use pellucid_syntax::{Embedding, LimitError, ModuleFormat, SourceFile, check_size, declared_encoding, is_page};
use rustc_hash::FxHashMap;

use crate::decode::{decode, decode_declared};
use crate::read_manifest;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{}", describe(.0))]
    Io(#[from] io::Error),
    #[error("not a regular file")]
    NotAFile,
    #[error(transparent)]
    Limit(#[from] LimitError),
}

/// The system's message, without its error number.
fn describe(error: &io::Error) -> String {
    let message = error.to_string().to_lowercase();
    message.split(" (os error").next().unwrap_or_default().to_owned()
}

/// The encoding that a page declares, and so passes on to its classic scripts.
pub(crate) type Declared = Option<&'static Encoding>;

/// The texts that an editor has in place of those on the disk, by real path.
pub type Unsaved = FxHashMap<PathBuf, Arc<str>>;

/// Reads source files, and remembers what their packages say about them.
#[derive(Debug, Default)]
pub struct Reader {
    unsaved: Unsaved,
    esm_folders: Mutex<FxHashMap<PathBuf, bool>>,
}

impl Reader {
    pub fn new(unsaved: Unsaved) -> Reader {
        Reader { unsaved, ..Reader::default() }
    }

    /// `path` is absolute and free of links.
    pub fn read(&self, path: &Path) -> Result<SourceFile, ReadError> {
        Ok(self.read_with_encoding(path)?.0)
    }

    pub(crate) fn read_with_encoding(&self, path: &Path) -> Result<(SourceFile, Declared), ReadError> {
        let (text, encoding) = self.text(path, |bytes| if is_page(path) { declared_encoding(bytes) } else { None })?;
        Ok((SourceFile::new(path, text).in_esm_package(self.is_in_esm_package(path)), encoding))
    }

    /// Reads a script that a page loads. A module is always in UTF-8, whatever the page declares.
    pub(crate) fn read_for_page(
        &self,
        path: &Path,
        embedding: Embedding,
        declared: Declared,
    ) -> Result<SourceFile, ReadError> {
        let encoding = if embedding.format == ModuleFormat::Script { declared } else { None };
        Ok(SourceFile::new(path, self.text(path, |_| encoding)?.0).embedded(embedding))
    }

    fn text(&self, path: &Path, declared: impl FnOnce(&[u8]) -> Declared) -> Result<(String, Declared), ReadError> {
        if let Some(text) = self.unsaved.get(path) {
            check_size(text.len() as u64)?;
            return Ok((text.to_string(), declared(text.as_bytes())));
        }
        let bytes = read_bytes(path)?;
        let encoding = declared(&bytes);
        Ok((decode_declared(bytes, encoding), encoding))
    }

    fn is_in_esm_package(&self, file: &Path) -> bool {
        file.parent().is_some_and(|folder| self.is_esm_folder(folder))
    }

    fn is_esm_folder(&self, folder: &Path) -> bool {
        let known = || self.esm_folders.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&is_esm) = known().get(folder) {
            return is_esm;
        }
        let is_esm = !folder.ends_with("node_modules")
            && match read_manifest(folder) {
                Some(manifest) => manifest["type"] == "module",
                None => folder.parent().is_some_and(|parent| self.is_esm_folder(parent)),
            };
        known().insert(folder.to_owned(), is_esm);
        is_esm
    }
}

/// Reads and decodes one file. A [`Reader`] is faster for many.
pub fn read_source(path: impl AsRef<Path>) -> Result<SourceFile, ReadError> {
    Reader::default().read(&path.as_ref().canonicalize()?)
}

/// Whether its extension or its package makes a file an ES module. The file need not exist.
pub fn would_be_module(path: &Path) -> bool {
    let is_in_esm_package = Reader::default().is_in_esm_package(path);
    SourceFile::new(path, String::new()).in_esm_package(is_in_esm_package).is_declared_module()
}

pub(crate) fn read_text(path: &Path) -> Result<String, ReadError> {
    read_bytes(path).map(decode)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    // The kind of file is asked first, since opening a FIFO blocks and a device may never end.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    check_size(metadata.len())?;
    Ok(fs::read(path)?)
}

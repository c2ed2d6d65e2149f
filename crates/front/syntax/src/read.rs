//! Reading files from the disk.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fs, io};

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::decode::{decode, decode_declared};
use crate::limits::check_size;
use crate::page::declared_encoding;
use crate::{Embedding, LimitError, ModuleFormat, SourceFile, is_page};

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

type Declared = Option<&'static encoding_rs::Encoding>;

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
        let (text, encoding) = self.text(path, |bytes| is_page(path).then(|| declared_encoding(bytes)).flatten())?;
        let mut source = SourceFile::new(path, text);
        source.encoding = encoding;
        source.is_in_esm_package = path.parent().is_some_and(|folder| self.is_esm_folder(folder));
        Ok(source)
    }

    /// A script that `page` loads. A module is always in UTF-8.
    pub fn read_for(&self, page: &SourceFile, path: &Path, embedding: Embedding) -> Result<SourceFile, ReadError> {
        let encoding = page.encoding.filter(|_| embedding.format == ModuleFormat::Script);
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

    pub(crate) fn is_esm_folder(&self, folder: &Path) -> bool {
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

pub(crate) fn read_text(path: &Path) -> Result<String, ReadError> {
    read_bytes(path).map(decode)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    // Ask first: opening a FIFO blocks, and a device may never end.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    check_size(metadata.len())?;
    Ok(fs::read(path)?)
}

/// The package.json in `folder`. A broken one still marks a package, but says nothing.
pub(crate) fn read_manifest(folder: &Path) -> Option<Value> {
    let text = read_text(&folder.join("package.json")).ok()?;
    Some(serde_json::from_str(&text).unwrap_or_default())
}

//! Results that are kept on the disk between runs. Internal to Pellucid: not a public API.
//!
//! An entry is named by a digest of all that its result depends on, so it is never out of date. It is written aside and
//! then renamed, so that neither a second run nor a kill can leave half of one, and it starts with a checksum. Whatever
//! goes wrong with the folder, the result is computed again, and nobody is told.

use std::fs::{self, File};
use std::hash::Hash;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;
use std::{env, iter};

use serde::Serialize;
use serde::de::DeserializeOwned;
use siphasher::sip128::{Hasher128, SipHasher13};

/// The folder of this format. Nothing outside it is ever read or removed.
const FORMAT: &str = "entries-1";
const CAPACITY: u64 = 256 << 20;

#[derive(Debug)]
pub struct Cache {
    /// `None` keeps nothing.
    folder: Option<PathBuf>,
    /// Another build may compute something else.
    build: u128,
    /// In bytes.
    capacity: u64,
    /// How many more bytes may be written before the folder is measured again.
    allowance: AtomicU64,
}

pub fn digest(value: impl Hash) -> u128 {
    let mut hasher = SipHasher13::new();
    value.hash(&mut hasher);
    hasher.finish128().as_u128()
}

impl Default for Cache {
    /// One that neither reads nor writes.
    fn default() -> Cache {
        Cache { folder: None, build: 0, capacity: 0, allowance: AtomicU64::new(0) }
    }
}

impl Cache {
    /// That in `PELLUCID_CACHE_DIR`, or else in the user's cache folder.
    pub fn of_user() -> Cache {
        let chosen = env::var_os("PELLUCID_CACHE_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let folder = chosen.or_else(|| Some(user_folder()?.join("pellucid")));
        folder.map_or_else(Cache::default, |folder| Cache::new(&folder, CAPACITY))
    }

    fn new(folder: &Path, capacity: u64) -> Cache {
        // The size tells apart the builds of one version, and is the same wherever one is installed.
        let size = env::current_exe().and_then(fs::metadata).map(|program| program.len()).ok();
        let build = digest((env!("CARGO_PKG_VERSION"), size));
        Cache { folder: Some(folder.join(FORMAT)), build, capacity, allowance: AtomicU64::new(0) }
    }

    /// `key` has all that the result depends on, and a word for its kind.
    pub fn remember<T: Serialize + DeserializeOwned>(&self, key: impl Hash, compute: impl FnOnce() -> T) -> T {
        let Ok(result) = self.remember_success(key, || Ok::<T, std::convert::Infallible>(compute()));
        result
    }

    /// As [`Cache::remember`], but an error is not kept.
    pub fn remember_success<T: Serialize + DeserializeOwned, E>(
        &self,
        key: impl Hash,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let Some(folder) = &self.folder else { return compute() };
        let name = digest((self.build, key));
        if let Some(known) = self.read(folder, name) {
            return Ok(known);
        }
        let result = compute()?;
        if let Ok(content) = postcard::to_stdvec(&result) {
            _ = self.write(folder, name, &content);
        }
        Ok(result)
    }

    fn read<T: DeserializeOwned>(&self, folder: &Path, name: u128) -> Option<T> {
        let path = path_of(folder, name);
        // Opening a FIFO would block.
        fs::symlink_metadata(&path).ok().filter(|entry| entry.is_file() && entry.len() <= self.capacity)?;
        let (mut file, mut bytes) = (File::open(path).ok()?, Vec::new());
        file.read_to_end(&mut bytes).ok()?;
        let (checksum, content) = bytes.split_first_chunk()?;
        if u128::from_le_bytes(*checksum) != digest((name, content)) {
            return None;
        }
        _ = file.set_modified(SystemTime::now());
        postcard::from_bytes(content).ok()
    }

    fn write(&self, folder: &Path, name: u128, content: &[u8]) -> io::Result<()> {
        let (size, reserve) = (on_disk(size_of::<u128>() as u64 + content.len() as u64), self.capacity / 4);
        if size > reserve {
            return Ok(());
        }
        if self.allowance.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(size)).is_err() {
            fs::create_dir_all(folder)?;
            trim(folder, self.capacity - reserve)?;
            self.allowance.store(reserve - size, Ordering::Relaxed);
        }
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        for part in iter::once(&digest((name, content)).to_le_bytes()[..]).chain([content]) {
            file.write_all(part)?;
        }
        file.persist(path_of(folder, name))?;
        Ok(())
    }
}

fn path_of(folder: &Path, name: u128) -> PathBuf {
    folder.join(format!("{name:032x}"))
}

fn on_disk(size: u64) -> u64 {
    const BLOCK: u64 = 4096;
    size.next_multiple_of(BLOCK)
}

/// Removes the files that were used longest ago. Those that a killed run has left go the same way.
fn trim(folder: &Path, room: u64) -> io::Result<()> {
    let mut files = Vec::new();
    for entry in folder.read_dir()?.flatten() {
        if let Ok(file) = entry.metadata() {
            files.push((file.modified()?, on_disk(file.len()), entry.path()));
        }
    }
    files.sort_unstable();
    let mut kept = 0;
    for (_, size, path) in files.into_iter().rev() {
        kept += size;
        if kept > room {
            _ = fs::remove_file(path);
        }
    }
    Ok(())
}

fn user_folder() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let in_home = |inner| Some(env::home_dir().filter(|home| home.is_absolute())?.join(inner));
    match env::consts::OS {
        "windows" => named("LOCALAPPDATA"),
        "macos" => in_home("Library/Caches"),
        _ => named("XDG_CACHE_HOME").or_else(|| in_home(".cache")),
    }
}

#[cfg(test)]
mod tests;

//! The lowered files of earlier loads.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pellucid_ir::Code;
use pellucid_syntax::{SourceFile, SyntaxError};
use rustc_hash::FxHashMap;

pub(super) type Lowered = (Arc<Code>, Option<SyntaxError>);

/// A load with a cache is one for an editor, and fills in [`Code::expressions`].
#[derive(Debug, Default)]
pub struct Cache(Mutex<FxHashMap<PathBuf, (SourceFile, Lowered)>>);

impl Cache {
    fn files(&self) -> MutexGuard<'_, FxHashMap<PathBuf, (SourceFile, Lowered)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get_or_lower<E>(
        &self,
        path: &Path,
        source: &SourceFile,
        lower: impl FnOnce() -> Result<Lowered, E>,
    ) -> Result<Lowered, E> {
        if let Some((_, lowered)) = self.files().get(path).filter(|(known, _)| known == source) {
            return Ok(lowered.clone());
        }
        let lowered = lower()?;
        self.files().insert(path.to_owned(), (source.clone(), lowered.clone()));
        Ok(lowered)
    }
}

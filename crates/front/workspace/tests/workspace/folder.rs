//! A temporary folder of fixtures.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

pub struct Folder {
    pub root: PathBuf,
    _guard: TempDir,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let guard = tempfile::Builder::new().prefix("pellucid é #").tempdir().unwrap();
        let folder = Folder { root: guard.path().canonicalize().unwrap(), _guard: guard };
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.prepare(name);
        fs::write(&path, contents).unwrap();
        path
    }

    #[cfg(unix)]
    pub fn link(&self, name: &str, target: &str) {
        std::os::unix::fs::symlink(target, self.prepare(name)).unwrap();
    }

    #[cfg(unix)]
    pub fn fifo(&self, name: &str) {
        assert!(std::process::Command::new("mkfifo").arg(self.prepare(name)).status().unwrap().success());
    }

    pub fn name_of(&self, path: &Path) -> String {
        pellucid_syntax::relative_path(path, &self.root)
    }

    fn prepare(&self, name: &str) -> PathBuf {
        let path = self.root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }
}

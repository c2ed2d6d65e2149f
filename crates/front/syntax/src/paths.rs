//! Paths as users see them.

use std::iter;
use std::path::{Component, Path, PathBuf};

/// `path` as seen from `working_dir`, with forward slashes. Both are absolute and free of links.
pub fn relative_path(path: &Path, working_dir: &Path) -> String {
    let shared = iter::zip(path, working_dir).take_while(|(left, right)| left == right).count();
    if shared == 0 {
        // The file lies on another drive, or in memory.
        return path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    }
    let up = working_dir.iter().skip(shared).map(|_| "..".into());
    let down = path.iter().skip(shared).map(|name| name.to_string_lossy());
    let steps: Vec<_> = up.chain(down).collect();
    if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
}

/// The folder of the innermost package under a `node_modules` that holds `path`.
pub fn installed_package(path: &Path) -> Option<&Path> {
    let is_scope = |folder: &Path| folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"));
    path.ancestors().find(|ancestor| {
        let container =
            ancestor.parent().and_then(|parent| if is_scope(parent) { parent.parent() } else { Some(parent) });
        container.is_some_and(|container| container.ends_with("node_modules"))
    })
}

/// Removes the `.` and `..` from a path, which need not exist.
pub fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = result.pop(),
            Component::CurDir => {}
            other => result.push(other),
        }
    }
    result
}

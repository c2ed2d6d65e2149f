//! Packages and their manifests.

use std::path::Path;

use pellucid_syntax::relative_path;
use serde_json::Value;

use crate::read::read_text;

/// The package.json in `folder`. A broken one still marks a package, but says nothing.
pub fn read_manifest(folder: &Path) -> Option<Value> {
    let text = read_text(&folder.join("package.json")).ok()?;
    Some(serde_json::from_str(&text).unwrap_or_default())
}

/// How another package would ask for a file: by the name of its package, and its path unless it is the main file.
pub fn specifier_in_package(file: &Path) -> Option<String> {
    let package = enclosing_package(file.parent()?)?;
    let manifest = read_manifest(package)?;
    let (name, main) = (manifest["name"].as_str()?, package.join(manifest["main"].as_str().unwrap_or("index.js")));
    Some(if main == file { name.to_owned() } else { format!("{name}/{}", relative_path(file, package)) })
}

/// The nearest folder at or above `folder` with a package.json.
pub fn enclosing_package(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|ancestor| ancestor.join("package.json").is_file())
}

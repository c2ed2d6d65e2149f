//! Packages and their manifests.

use std::io::ErrorKind;
use std::path::Path;

use oxc_resolver::TsConfig;
use pellucid_ir::{SkipReason, Skipped};
use pellucid_syntax::relative_path;
use serde_json::Value;

use crate::ReadError;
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

/// The files in `folder` that say how to read its code, and that cannot be read themselves.
pub(crate) fn configuration_faults(folder: &Path) -> Vec<Skipped> {
    let mut faults = Vec::new();
    for name in ["package.json", "tsconfig.json", "jsconfig.json"] {
        let path = folder.join(name);
        let invalid = |error: serde_json::Error| format!("invalid JSON: {error}");
        let cause = match read_text(&path) {
            Ok(text) if name == "package.json" => serde_json::from_str::<Value>(&text).err().map(invalid),
            Ok(text) => TsConfig::parse(true, &path, &path, text).err().map(invalid),
            Err(ReadError::Io(error)) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => Some(error.to_string()),
        };
        faults.extend(cause.map(|cause| Skipped { path, reason: SkipReason::Unreadable(cause) }));
    }
    faults
}

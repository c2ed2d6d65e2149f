//! Packages and their manifests.

use std::io::ErrorKind;
use std::path::Path;

use oxc_resolver::TsConfig;
use pellucid_ir::{Package, SkipReason, Skipped};
use pellucid_syntax::relative_path;
use serde_json::Value;

use crate::ReadError;
use crate::engines::major_releases;
use crate::read::read_text;

/// The beginnings of the names of packages that compile, bundle or load code in their own way.
const COMPILERS: [&str; 23] = [
    "@angular/",
    "@babel/",
    "@remix-run/",
    "@sveltejs/",
    "@swc/",
    "astro",
    "babel",
    "browserify",
    "bun",
    "ember-cli",
    "esbuild",
    "esm",
    "gatsby",
    "jest",
    "next",
    "nuxt",
    "parcel",
    "react-scripts",
    "rollup",
    "ts-node",
    "tsx",
    "vite",
    "webpack",
];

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

pub(crate) fn describe_package(folder: &Path) -> Package {
    let manifest = read_manifest(folder).unwrap_or_default();
    let lists = ["dependencies", "devDependencies"].into_iter().filter_map(|key| manifest[key].as_object());
    let is_compiler =
        |name: &String| COMPILERS.iter().any(|compiler| name.starts_with(compiler)) && !name.contains("eslint");
    let offers_code = ["main", "module", "exports"].iter().any(|key| !manifest[key].is_null());
    Package {
        folder: folder.to_owned(),
        node_releases: manifest["engines"]["node"].as_str().map(major_releases).unwrap_or_default(),
        is_compiled: lists.flat_map(|list| list.keys()).any(is_compiler),
        is_standalone_library: offers_code && manifest["private"] != true && manifest["peerDependencies"].is_null(),
    }
}

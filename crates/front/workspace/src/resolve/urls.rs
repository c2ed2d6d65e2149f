//! From the URLs in a page to files. Nothing is ever fetched.

use std::path::{Path, PathBuf};

use pellucid_syntax::{Page, normalized};
use percent_encoding::percent_decode_str;

use crate::Resolution;

fn is_remote(url: &str) -> bool {
    let has_scheme =
        |(scheme, _): (&str, &str)| !scheme.is_empty() && scheme.bytes().all(|byte| byte.is_ascii_alphabetic());
    url.starts_with("//") || url.split_once(':').is_some_and(has_scheme)
}

/// `folder` is what `url` is relative to, or `None` if that is on another server.
///
/// The root of the site is not known, so a path from there is tried in each folder above, and in its `public`.
pub fn locate(folder: Option<&Path>, url: &str) -> Resolution {
    let (Some(folder), false) = (folder, is_remote(url)) else { return Resolution::Opaque };
    let path =
        percent_decode_str(url.split(['?', '#']).next().unwrap_or_default()).decode_utf8_lossy().replace('\\', "/");
    let candidates: Vec<PathBuf> = match path.strip_prefix('/') {
        Some(rest) => folder.ancestors().flat_map(|root| [root.join(rest), root.join("public").join(rest)]).collect(),
        None => vec![folder.join(&path)],
    };
    match candidates.into_iter().find_map(|file| file.canonicalize().ok().filter(|file| file.is_file())) {
        Some(path) => {
            let is_vendored =
                |path: &Path| path.iter().filter(|name| *name == "node_modules" || *name == "bower_components").count();
            let is_other_package =
                is_vendored(&path) > is_vendored(folder) || path.to_string_lossy().ends_with(".min.js");
            Resolution::File { path, is_other_package }
        }
        None => Resolution::Missing("no such file".to_owned()),
    }
}

/// The folder that a page's URLs are relative to, unless a `base` element points to another server.
pub fn base_of(page: &Page, file: &Path) -> Option<PathBuf> {
    let folder = file.parent()?;
    match page.tagged("base").find_map(|base| base.attribute("href")) {
        Some(href) if is_remote(href) => None,
        Some(href) => {
            Some(folder.join(href.rsplit_once('/').map_or("", |(folders, _)| folders.trim_start_matches('/'))))
        }
        None => Some(folder.to_owned()),
    }
}

/// The import maps of all pages.
#[derive(Default)]
pub struct ImportMap {
    entries: Vec<MapEntry>,
}

struct MapEntry {
    /// The entry holds for the importers under this path. An empty path stands for all importers.
    scope: PathBuf,
    specifier: String,
    base: Option<PathBuf>,
    url: String,
}

impl ImportMap {
    /// A map that is no valid JSON is passed over, as in a browser.
    pub fn add(&mut self, page: &Page, html: &str, base: Option<&Path>) {
        let maps = page.tagged("script").filter(|script| script.script_type().is_some_and(|kind| kind == "importmap"));
        for map in maps.filter_map(|map| serde_json::from_str::<serde_json::Value>(map.content?.source_text(html)).ok())
        {
            let scope_path = |scope: &str| base?.join(scope.trim_start_matches('/')).canonicalize().ok();
            let scopes = map["scopes"]
                .as_object()
                .into_iter()
                .flatten()
                .filter_map(|(scope, imports)| Some((scope_path(scope)?, imports)));
            for (scope, imports) in scopes.chain([(PathBuf::new(), &map["imports"])]) {
                self.entries.extend(imports.as_object().into_iter().flatten().filter_map(|(specifier, url)| {
                    let base = base.map(Path::to_owned);
                    Some(MapEntry {
                        scope: scope.clone(),
                        specifier: absolute(base.as_deref(), specifier),
                        base,
                        url: url.as_str()?.to_owned(),
                    })
                }));
            }
        }
    }

    /// The narrowest scope wins, and then the longest prefix.
    pub fn resolve(&self, importer: &Path, specifier: &str) -> Option<Resolution> {
        let specifier = &absolute(importer.parent(), specifier);
        let fits = |entry: &&MapEntry| {
            importer.starts_with(&entry.scope)
                && (entry.specifier == *specifier
                    || entry.specifier.ends_with('/') && specifier.starts_with(&entry.specifier))
        };
        let entry =
            self.entries.iter().filter(fits).max_by_key(|entry| (entry.scope.iter().count(), entry.specifier.len()))?;
        Some(locate(entry.base.as_deref(), &format!("{}{}", entry.url, &specifier[entry.specifier.len()..])))
    }
}

/// A map matches a relative specifier by where it leads, and any other by its text.
fn absolute(folder: Option<&Path>, specifier: &str) -> String {
    match folder {
        Some(folder) if specifier.starts_with("./") || specifier.starts_with("../") => {
            let slash = if specifier.ends_with('/') { "/" } else { "" };
            format!("file://{}{slash}", normalized(&folder.join(specifier)).to_string_lossy().replace('\\', "/"))
        }
        _ => specifier.to_owned(),
    }
}

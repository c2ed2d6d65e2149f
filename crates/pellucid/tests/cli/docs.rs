//! The links in the docs, and the mentions of docs in the code, lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files with this extension in `folder`, each with its text.
fn files(folder: &str, extension: &str) -> Vec<(PathBuf, String)> {
    let paths = walkdir::WalkDir::new(root().join(folder)).into_iter().map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == extension));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The anchor that GitHub gives to each heading.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter_map(|line| line.strip_prefix('#')).map(|rest| rest.trim_start_matches('#'));
    let is_dropped = |c: char| !c.is_alphanumeric() && !"-_".contains(c);
    headings.map(|heading| heading.trim().to_lowercase().replace(' ', "-").replace(is_dropped, "")).collect()
}

#[test]
fn each_link_leads_to_a_file_and_to_its_heading() {
    let (mut links, mut broken) = (0, Vec::new());
    for (path, page) in ["README.md", "bench/README.md", "docs", "crates"].iter().flat_map(|it| files(it, "md")) {
        // Code stands between backquotes.
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            if link.contains("://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || anchors(&fs::read_to_string(&target).unwrap()).contains(&anchor.to_owned());
            if !target.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", path.display()));
            }
            links += 1;
        }
    }
    assert!(links > 100 && broken.is_empty(), "of {links} links, these are broken: {broken:#?}");
}

#[test]
fn each_page_that_a_comment_names_exists() {
    let mut broken = Vec::new();
    for (path, code) in ["rs", "js"].iter().flat_map(|extension| files("crates", extension)) {
        for comment in code.lines().filter(|line| line.trim_start().starts_with("//")) {
            let words = comment.split([' ', '`']).map(|word| word.trim_end_matches(['.', ',', ':', ';']));
            for page in words.filter(|word| word.starts_with("docs/") && word.ends_with(".md")) {
                if !root().join(page).exists() {
                    broken.push(format!("{}: {page}", path.display()));
                }
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

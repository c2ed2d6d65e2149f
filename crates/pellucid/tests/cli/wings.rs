//! Holds the "Never imports" column of docs/architecture.md, for direct and indirect imports alike.

use std::collections::{BTreeMap, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

/// Each wing, and the wings or crates that its crates must never reach.
const NEVER_IMPORTS: [(&str, &[&str]); 6] = [
    ("base", &["front", "analysis", "runtime", "modeling", "apps"]),
    ("front", &["analysis", "runtime", "modeling", "apps"]),
    ("analysis", &["runtime", "modeling", "apps"]),
    ("runtime", &["modeling", "checks", "apps"]),
    ("modeling", &["points-to", "flow", "events", "checks", "apps"]),
    ("apps", &["runtime", "modeling"]),
];

struct Crate {
    wing: String,
    imports: Vec<String>,
}

/// The crates of all wings, by the names of their folders. `crates/pellucid` is in no wing, and may import anything.
fn crates() -> BTreeMap<String, Crate> {
    let folders = |parent: &Path| fs::read_dir(parent).unwrap().map(|entry| entry.unwrap().path());
    let name = |path: &PathBuf| path.file_name().unwrap().display().to_string();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut crates = BTreeMap::new();
    for wing in folders(root).filter(|folder| name(folder) != "pellucid") {
        for folder in folders(&wing) {
            let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
            let imports = manifest.lines().filter_map(|line| line.strip_prefix("pellucid-")?.split(['.', ' ']).next());
            crates.insert(name(&folder), Crate { wing: name(&wing), imports: imports.map(str::to_owned).collect() });
        }
    }
    crates
}

/// A shortest chain of imports from each crate to each one that it must not reach.
fn forbidden_chains(crates: &BTreeMap<String, Crate>) -> Vec<String> {
    let mut chains = Vec::new();
    for (start, Crate { wing, .. }) in crates {
        let (_, forbidden) = NEVER_IMPORTS.iter().find(|(known, _)| known == wing).expect("every wing has a row");
        let (mut seen, mut pending) = (vec![start], VecDeque::from([(start, start.clone())]));
        while let Some((name, chain)) = pending.pop_front() {
            if forbidden.contains(&name.as_str()) || forbidden.contains(&crates[name].wing.as_str()) {
                chains.push(chain);
                continue;
            }
            for import in &crates[name].imports {
                if !seen.contains(&import) {
                    seen.push(import);
                    pending.push_back((import, format!("{chain} -> {import}")));
                }
            }
        }
    }
    chains
}

#[test]
fn no_crate_reaches_what_its_wing_never_imports() {
    let crates = crates();
    for name in NEVER_IMPORTS.iter().flat_map(|(_, forbidden)| *forbidden) {
        assert!(crates.iter().any(|(known, it)| known == name || it.wing == *name), "there is no `{name}`");
    }
    assert_eq!(forbidden_chains(&crates), [""; 0]);
}

#[test]
fn an_indirect_import_is_found() {
    let mut crates = crates();
    crates.get_mut("learned").unwrap().imports.push("instrument".to_owned());
    assert!(forbidden_chains(&crates).contains(&"models -> learned -> instrument".to_owned()));
}

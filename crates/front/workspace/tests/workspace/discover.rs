use std::path::PathBuf;

use pellucid_workspace::{Globs, Resolver, discover};

use crate::folder::Folder;

/// The entries, with `*` after the public ones, or else the error.
fn entries(folder: &Folder, working_dir: &str, paths: &[&str]) -> String {
    let paths: Vec<_> = paths.iter().map(PathBuf::from).collect();
    match discover(&paths, &folder.root.join(working_dir), &Globs::default(), &Resolver::default()) {
        Ok(inputs) => {
            let entries = inputs.entries.iter();
            let names = entries.map(|entry| folder.name_of(&entry.path) + if entry.is_public { "*" } else { "" });
            names.collect::<Vec<_>>().join(" ")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn a_walk_finds_sources_and_nothing_else() {
    let folder = Folder::with(&[
        (".gitignore", "out/\n*.gen.js\n[broken\n"),
        ("src/.gitignore", "!kept.gen.js"),
        ("bin/www", "#!/usr/bin/env node\r\n"),
        ("bin/setup", "#!/bin/sh\n"),
    ]);
    let found = ["b.mjs", "src/a.tsx", "src/kept.gen.js"];
    let skipped = "LICENSE a.min.js a.d.ts a.json a.css out/a.js src/a.gen.js .cache/a.js node_modules/p/a.js";
    for name in found.into_iter().chain(skipped.split(' ')) {
        folder.write(name, "");
    }
    assert_eq!(entries(&folder, "", &[]), "b.mjs bin/www src/a.tsx src/kept.gen.js");
    assert_eq!(entries(&folder, "", &["src"]), "src/a.tsx src/kept.gen.js");
    assert_eq!(entries(&folder, "", &["src/../src/a.tsx", "src", "a.min.js"]), "a.min.js* src/a.tsx* src/kept.gen.js");
}

#[test]
fn a_named_folder_is_walked_even_if_ignored() {
    let folder = Folder::with(&[
        (".gitignore", "node_modules\nlib\nout/*"),
        ("out/a.js", ""),
        ("node_modules/p/a.js", ""),
        ("node_modules/p/lib/b.js", ""),
        ("node_modules/p/node_modules/q/a.js", ""),
    ]);
    assert_eq!(entries(&folder, "", &["out"]), "out/a.js");
    assert_eq!(entries(&folder, "", &["node_modules/p"]), "node_modules/p/a.js node_modules/p/lib/b.js");
}

#[test]
fn a_package_offers_its_entry_points() {
    let manifest = r#"{
        "main": "dist/main",
        "exports": {
            ".": [{"types": "./dist/main.d.ts", "import": "./dist/main.mjs"}],
            "./x/*": "./dist/x/*.js",
            "./LICENSE": "./LICENSE",
            "./no": "./no.js"
        },
        "bin": {"tool": "dist/tool", "setup": "dist/setup"}
    }"#;
    let folder = Folder::with(&[
        ("package.json", manifest),
        (".gitignore", "dist"),
        ("dist/setup", "#!/bin/sh"),
        ("LICENSE", "Copyright"),
        ("w/package.json", "{}"),
    ]);
    for name in
        "dist/main.js dist/main.mjs dist/main.d.ts dist/other.js dist/tool dist/x/a.js dist/x/b.cjs app/a.js w/index.js"
            .split(' ')
    {
        folder.write(name, "");
    }
    assert_eq!(
        entries(&folder, "app", &[]),
        "app/a.js dist/main.js* dist/main.mjs* dist/tool* dist/x/a.js* w/index.js*"
    );
}

#[test]
#[cfg(unix)]
fn links_and_fifos_change_nothing() {
    let folder = Folder::with(&[("src/a.js", ""), ("outside.js", "")]);
    for (name, target) in [("up", ".."), ("here", "."), ("loop.js", "loop.js"), ("gone.js", "none"), ("b.js", "a.js")] {
        folder.link(&format!("src/{name}"), target);
    }
    for name in ["pipe.js", "pipe", ".gitignore", "package.json"] {
        folder.fifo(&format!("src/{name}"));
    }
    assert_eq!(entries(&folder, "", &["src"]), "src/a.js");
    assert_eq!(entries(&folder, "", &["src/here/here/b.js"]), "src/a.js*");
    assert_eq!(entries(&folder, "", &["src/pipe.js"]), "src/pipe.js: not a regular file");
    assert_eq!(entries(&folder, "", &["src/loop.js"]), "src/loop.js: too many levels of symbolic links");
    assert_eq!(entries(&folder, "", &["src/gone.js"]), "src/gone.js: no such file or directory");
}

#[test]
fn a_path_without_code_is_an_error() {
    let folder = Folder::with(&[("docs/a.css", ""), ("a.d.ts", ""), ("setup", "#!/bin/sh")]);
    for name in ["docs/a.css", "a.d.ts", "setup"] {
        assert_eq!(
            entries(&folder, "", &[name]),
            format!("{name}: not a file of JavaScript or TypeScript code, nor a page")
        );
    }
    assert_eq!(entries(&folder, "", &["docs"]), "docs: no JavaScript or TypeScript files in this folder");
}

#[test]
fn braces_in_a_gitignore_are_ordinary_characters() {
    let folder = Folder::with(&[(".gitignore", "src/*.{js,map}\n{a}.js"), ("src/a.js", ""), ("{a}.js", "")]);
    assert_eq!(entries(&folder, "", &[]), "src/a.js");
}

#[test]
fn a_folder_with_only_skipped_code_says_so() {
    let folder = Folder::with(&[("packages/node_modules/a/index.js", "")]);
    assert!(
        entries(&folder, "", &[]).ends_with("apart from skipped ones such as packages/node_modules (node-modules)")
    );
}

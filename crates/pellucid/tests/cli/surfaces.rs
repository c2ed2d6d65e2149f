//! Which files count as packages, what may run, and the cache. `suites/check/packages.md` has the findings.

use std::fs::{self, File};
use std::path::Path;

use crate::sandbox::{PELLUCID, Run, Sandbox};

/// The lines that have findings.
fn check(sandbox: &Sandbox, cache: &Path, options: &[&str]) -> Vec<u64> {
    let mut command = sandbox.command(PELLUCID, &["check", "main.js", "--format", "json"]);
    let report = Run::of(command.args(options).env("PELLUCID_CACHE_DIR", cache)).json();
    report["findings"].as_array().unwrap().iter().map(|finding| finding["line"].as_u64().unwrap()).collect()
}

fn files_in(folder: &Path) -> Vec<std::path::PathBuf> {
    let inner = folder.read_dir().unwrap().flat_map(|entry| entry.unwrap().path().read_dir().unwrap());
    inner.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_cached_result_equals_a_fresh_one() {
    let code = |end: &str| format!("(function (to) {{ to['sort' + '{end}'] = () => {{}}; }})(exports);");
    let declarations = |name: &str| format!("export function open(): {{ {name}(): void }}; //{}", " ".repeat(60_000));
    let sandbox = Sandbox::new(&[
        (
            "main.js",
            "exports.a = () => require('a').sortby();\nexports.b = () => require('b').open().colse();".to_owned(),
        ),
        ("node_modules/a/index.js", code("By")),
        ("node_modules/b/index.js", String::new()),
        ("node_modules/b/index.d.ts", declarations("close")),
    ]);
    let cache = tempfile::tempdir().unwrap();
    let fresh = check(&sandbox, cache.path(), &["--no-cache"]);
    assert_eq!(fresh, [1, 2]);
    assert_eq!(files_in(cache.path()).len(), 0);
    for _ in 0..2 {
        assert_eq!(check(&sandbox, cache.path(), &[]), fresh);
        assert!(files_in(cache.path()).len() >= 2, "the answer of the sandbox and the large outline are kept");
    }
    for entry in files_in(cache.path()) {
        fs::write(entry, "damaged, and longer than a checksum").unwrap();
    }
    assert_eq!(check(&sandbox, cache.path(), &[]), fresh);
    assert_eq!(check(&sandbox, &sandbox.path().join("main.js"), &[]), fresh);

    // The files keep their sizes and their times, as they do when npm installs another version.
    for (name, text) in [("a/index.js", code("by")), ("b/index.d.ts", declarations("colse"))] {
        let path = sandbox.path().join("node_modules").join(name);
        let time = path.metadata().unwrap().modified().unwrap();
        fs::write(&path, text).unwrap();
        File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
    }
    assert_eq!(check(&sandbox, cache.path(), &[]), [0; 0]);
}

#[test]
fn an_entry_never_runs_even_if_a_file_or_a_package_imports_it() {
    let main = "exports[String.fromCharCode(104, 105)] = function built() {};
        exports.run = () => exports.hi();
        exports.other = () => require('wrapper').missing();
        require('./routes');";
    let sandbox = Sandbox::new(&[
        ("main.js", main),
        ("routes.js", "require('./main');"),
        ("node_modules/wrapper/index.js", "(function (to) { to.main = require('../../main'); })(exports);"),
    ]);
    let cache = tempfile::tempdir().unwrap();
    assert_eq!(check(&sandbox, cache.path(), &[]), [0; 0]);
    let graph = Run::of(sandbox.command(PELLUCID, &["graph", "main.js"]).env("PELLUCID_CACHE_DIR", cache.path()));
    assert!(graph.stdout.contains("-> built") && !graph.stdout.contains("[sample]"), "{graph:?}");
    // Each answer of the sandbox about a library would be there.
    assert_eq!(files_in(cache.path()).len(), 0);
}

#[test]
fn a_package_is_loaded_only_if_it_is_checked_too() {
    let sandbox = Sandbox::new(&[
        ("main.js", "require('lib').make().length.toFixed();"),
        ("node_modules/lib/index.js", "const { sep } = require('path');\nexports.make = () => ({ sep });"),
    ]);
    let cache = tempfile::tempdir().unwrap();
    assert_eq!(check(&sandbox, cache.path(), &[]), [0; 0]);
    for options in ["--dependencies", "node_modules/lib/index.js"] {
        assert_eq!(check(&sandbox, cache.path(), &[options]), [1]);
    }
}

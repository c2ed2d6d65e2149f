//! Loading whole programs from temporary folders.

use std::fs;
use std::path::PathBuf;

use pellucid_ir::{Module, Name, Ownership, Program, Target};
use pellucid_syntax::{ParseError, Position, SourceFile, relative_path};
use pellucid_workspace::{LoadOptions, load};
use tempfile::TempDir;

struct Folder {
    options: LoadOptions,
    _guard: TempDir,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let guard = tempfile::Builder::new().prefix("pellucid é ").tempdir().unwrap();
        let options = LoadOptions { working_dir: guard.path().canonicalize().unwrap(), ..LoadOptions::default() };
        let folder = Folder { options, _guard: guard };
        for (name, text) in files {
            fs::write(folder.prepare(name), text).unwrap();
        }
        folder
    }

    fn prepare(&self, name: &str) -> PathBuf {
        let path = self.options.working_dir.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn load(&self, paths: &[&str]) -> Result<Program, String> {
        load(&paths.iter().map(PathBuf::from).collect::<Vec<_>>(), &self.options).map_err(|error| error.to_string())
    }

    /// The names of the modules that pass `filter`, in order.
    fn modules(&self, paths: &[&str], filter: impl Fn(&Module) -> bool) -> String {
        let program = self.load(paths).unwrap();
        let modules = program.modules.iter().filter(|module| filter(module));
        let name = |module: &Module| relative_path(module.source.path(), &self.options.working_dir);
        modules.map(name).collect::<Vec<_>>().join(" ")
    }
}

fn is_own(module: &Module) -> bool {
    module.ownership == Ownership::Project
}

#[test]
fn entries_come_first_and_the_rest_breadth_first() {
    let folder = Folder::with(&[
        ("main.js", "require('./z'); require('./a'); import('./z.js')"),
        ("other.js", "import './b.json'"),
        ("z.js", "require('./deep'); require('./main')"),
        ("a.js", ""),
        ("b.json", "1"),
        ("deep.js", ""),
    ]);
    assert_eq!(folder.modules(&["other.js", "main.js"], |_| true), "main.js other.js z.js a.js b.json deep.js");
    assert_eq!(folder.modules(&["other.js", "main.js"], |module| module.is_entry), "main.js other.js");
}

#[test]
#[cfg(unix)]
fn every_request_has_a_target() {
    let folder = Folder::with(&[
        ("main.js", "require('./main'); require('node:fs'); require('./a.css'); require('gone'); require('./pipe')"),
        ("a.css", ""),
    ]);
    assert!(std::process::Command::new("mkfifo").arg(folder.prepare("pipe")).status().unwrap().success());
    let program = folder.load(&["main.js"]).unwrap();
    let targets = program.modules[0].targets.as_raw_slice();
    let missing = Target::Missing("not found".to_owned());
    assert_eq!(targets[..4], [Target::Module(0.into()), Target::Builtin(Name::new("fs")), Target::Opaque, missing]);
    assert!(matches!(targets[4], Target::Missing(_)));
}

#[test]
fn offered_and_unrequested_entries_are_public() {
    let folder = Folder::with(&[
        ("package.json", r#"{"main": "main.js"}"#),
        ("main.js", "require('./inner')"),
        ("inner.js", ""),
        ("script.js", "require('./main'); require('./script')"),
    ]);
    assert_eq!(folder.modules(&[], |module| module.is_public), "main.js script.js");
    assert_eq!(folder.modules(&["inner.js", "main.js"], |module| module.is_public), "inner.js main.js");
}

#[test]
fn installed_packages_are_dependencies_unless_named() {
    let mut folder = Folder::with(&[
        ("src/main.js", "require('p'); require('../shared'); require('../node_modules/q')"),
        ("shared.js", ""),
        ("config.js", ""),
        ("node_modules/p/index.js", "require('./util'); require('q'); require('r')"),
        ("node_modules/p/util.js", ""),
        ("node_modules/p/node_modules/r/index.js", ""),
        ("node_modules/q/index.js", "require('../../config')"),
    ]);
    assert_eq!(folder.modules(&["src"], is_own), "src/main.js shared.js config.js");
    let own = folder.modules(&["node_modules/p/index.js"], is_own);
    assert_eq!(own, "node_modules/p/index.js node_modules/p/util.js config.js");
    folder.options.dependencies_are_own = true;
    assert_eq!(folder.modules(&["src"], |module| !is_own(module)), "");
}

#[test]
#[cfg(unix)]
fn a_linked_package_is_a_dependency_unless_named() {
    let folder = Folder::with(&[
        ("app/package.json", r#"{"name": "app", "exports": "./self.js"}"#),
        ("app/jsconfig.json", r#"{"compilerOptions": {"paths": {"~/*": ["./*"]}}}"#),
        ("app/main.js", "require('app'); require('~/aliased'); require('lib')"),
        ("app/self.js", ""),
        ("app/aliased.js", ""),
        ("lib/index.js", "require('./util')"),
        ("lib/util.js", ""),
    ]);
    std::os::unix::fs::symlink("../lib", folder.prepare("node_modules/lib")).unwrap();
    assert_eq!(folder.modules(&["app/main.js"], |module| !is_own(module)), "lib/index.js lib/util.js");
    assert_eq!(folder.modules(&["."], |module| !is_own(module)), "");
}

#[test]
fn a_syntax_error_spoils_only_its_own_file() {
    let folder =
        Folder::with(&[("main.js", "require('./bad'); require('./good')"), ("bad.js", "require('a'"), ("good.js", "")]);
    assert_eq!(folder.modules(&["main.js"], |module| module.syntax_error.is_none()), "main.js good.js");
    assert_eq!(folder.modules(&["main.js"], |module| module.targets.is_empty()), "bad.js good.js");
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let folder = Folder::with(&[("main.js", "require('./lib/deep')"), ("lib/deep.js", &"[".repeat(20_000))]);
    assert_eq!(folder.load(&["gone.js"]).unwrap_err(), "gone.js: no such file or directory");
    let error = folder.load(&["main.js", "lib/deep.js"]).unwrap_err();
    assert_eq!(error, "lib/deep.js: the code is nested deeper than the nesting limit of 10000 levels");
}

#[test]
fn the_deepest_allowed_trees_are_lowered() {
    let folder = Folder::with(&[
        ("assign.js", &format!("{}1", "a=".repeat(99_000))),
        ("calls.js", &format!("a{}", "()".repeat(99_000))),
        ("not.js", &format!("{}a", "!".repeat(9_900))),
        ("round.js", &format!("{}a{}", "(".repeat(9_900), ")".repeat(9_900))),
        ("sum.js", &format!("{}1", "a+".repeat(99_000))),
    ]);
    assert_eq!(
        folder.modules(&[], |module| module.syntax_error.is_none()),
        "assign.js calls.js not.js round.js sum.js"
    );
}

#[test]
fn a_model_requests_only_core_modules() {
    let mut program = Program::default();
    let mut add = |text: &str| program.add_model(SourceFile::new("model.js", text.to_owned()));
    assert!(matches!(add("("), Err(ParseError::Syntax(_))));
    let id = add("module.exports = require('events')").unwrap();
    assert_eq!(program.modules[id].ownership, Ownership::Model);
    assert_eq!(program.modules[id].targets.as_raw_slice(), [Target::Builtin(Name::new("events"))]);
}

#[test]
fn a_broken_manifest_is_named() {
    let folder = Folder::with(&[("a.js", "require('b')"), ("node_modules/b/package.json", "{,}")]);
    let expected = Target::Missing("node_modules/b/package.json is not valid JSON".to_owned());
    assert_eq!(folder.load(&["a.js"]).unwrap().modules.raw[0].targets.raw, [expected]);
}

#[test]
fn only_the_file_asked_for_is_probed() {
    let mut folder = Folder::with(&[("a.js", "require('./b');\nf(1)"), ("b.js", "'é';\ng(22)")]);
    folder.options.probe = Some(("./b.js".into(), Position { line: 2, column: 4 }));
    let program = folder.load(&["a.js"]).unwrap();
    let probed = program.modules.iter().map(|module| Some(module.source.slice(module.code.probe?.span)));
    assert_eq!(probed.collect::<Vec<_>>(), [None, Some("22")]);
}

#[test]
fn a_published_package_may_lack_what_only_its_tests_need() {
    let absent = |manifest| {
        let files = [("package.json", manifest), ("index.js", "require('./gone')"), ("test.js", "require('./data')")];
        Folder::with(&files).load(&[]).unwrap().absent_files.len()
    };
    assert_eq!([absent("{}"), absent(r#"{"version": "1.0.0"}"#)], [2, 1]);
}

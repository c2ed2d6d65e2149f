use std::process::Command;

use pellucid_ir::RequestKind::{self, Import, Require};
use pellucid_workspace::{Resolution, Resolver};

use crate::folder::Folder;

fn assert_resolves(folder: &Folder, importer: &str, cases: &[(&str, RequestKind, &str)]) {
    let resolver = Resolver::default();
    for &(specifier, kind, expected) in cases {
        let found = match resolver.resolve(&folder.root.join(importer), specifier, kind) {
            Resolution::File { path, .. } => folder.name_of(&path),
            Resolution::Builtin(name) => format!("node:{name}"),
            Resolution::Opaque => "opaque".to_owned(),
            Resolution::Missing(reason) => reason,
        };
        assert_eq!(found, expected, "{kind:?} {specifier} from {importer}");
    }
}

/// Also holds the expectations against Node itself.
fn assert_resolves_as_node(folder: &Folder, importer: &str, cases: &[(&str, RequestKind, &str)]) {
    assert_resolves(folder, importer, cases);
    let mut script = String::from(
        "import { createRequire, isBuiltin } from 'node:module';
        import { fileURLToPath } from 'node:url';
        const Require = createRequire(import.meta.url).resolve;
        const Import = name => isBuiltin(name) ? name : fileURLToPath(import.meta.resolve(name));
        const show = found => console.log(isBuiltin(found) ? found.replace(/^(node:)?/, 'node:') : found);",
    );
    script.extend(cases.iter().map(|(specifier, kind, _)| format!("show({kind:?}({specifier:?}));")));
    let probe = folder.write(&format!("{importer}.probe.mjs"), script);
    let output = Command::new("node").arg(probe).output().expect("Node runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let found: Vec<_> =
        String::from_utf8_lossy(&output.stdout).lines().map(|line| folder.name_of(line.as_ref())).collect();
    assert_eq!(found, cases.iter().map(|case| case.2).collect::<Vec<_>>());
}

fn empty_files(names: &str) -> Folder {
    Folder::with(&names.split_whitespace().map(|name| (name, "")).collect::<Vec<_>>())
}

#[test]
fn files_folders_and_core_modules() {
    let folder =
        empty_files("a.js a.json a.ts b.json c.ts c/index.js d/lib/main.js tool é.js node_modules/fs/index.js");
    folder.write("d/package.json", r#"{"main": "lib/main"}"#);
    let url = format!("file://{}/a.js", folder.root.display()).replace('#', "%23");
    let cases = [
        ("./a", Require, "a.js"),
        ("./b", Require, "b.json"),
        ("./c", Require, "c/index.js"),
        ("./d/", Require, "d/lib/main.js"),
        ("./tool", Require, "tool"),
        ("./a.js?v=1#top", Import, "a.js"),
        ("./%C3%A9.js", Import, "é.js"),
        (&url, Import, "a.js"),
        ("fs", Require, "node:fs"),
        ("fs/", Require, "node_modules/fs/index.js"),
        ("node:fs/promises", Import, "node:fs/promises"),
        ("node:test", Require, "node:test"),
    ];
    assert_resolves_as_node(&folder, "main.js", &cases);
}

#[test]
fn exports_imports_and_self_reference() {
    let folder = empty_files("own.js src/x.js node_modules/p/r.cjs node_modules/p/i.mjs node_modules/p/lib/x.js");
    folder.write(
        "package.json",
        r##"{"name": "app", "exports": "./own.js", "imports": {"#s/*": "./src/*.js", "#p": "p"}}"##,
    );
    folder.write(
        "node_modules/p/package.json",
        r#"{"exports": {
            ".": {"browser": "./lib/x.js", "node": {"import": "./i.mjs"}, "default": "./r.cjs"},
            "./sub/*": "./lib/*.js"
        }}"#,
    );
    let cases = [
        ("p", Require, "node_modules/p/r.cjs"),
        ("p", Import, "node_modules/p/i.mjs"),
        ("p/sub/x", Require, "node_modules/p/lib/x.js"),
        ("app", Import, "own.js"),
        ("#s/x", Require, "src/x.js"),
        ("#p", Import, "node_modules/p/i.mjs"),
    ];
    assert_resolves_as_node(&folder, "src/main.js", &cases);
    let failures = [
        ("p/lib/x.js", Require, "not among the `exports` of its package"),
        ("#q", Require, "not among the `imports` of package.json"),
        ("test", Require, "not found"),
        ("", Require, "not a valid specifier"),
        ("a\0b", Require, "not found"),
    ];
    assert_resolves(&folder, "src/main.js", &failures);
}

#[test]
#[cfg(unix)]
fn links_lead_to_real_paths() {
    let (a, b) = ("node_modules/.pnpm/a@1/node_modules/a/index.js", "node_modules/.pnpm/b@1/node_modules/b/index.js");
    let folder = empty_files(&format!("{a} {b} packages/w/index.js piped/index.js"));
    folder.link("node_modules/a", ".pnpm/a@1/node_modules/a");
    folder.link("node_modules/.pnpm/a@1/node_modules/b", "../../b@1/node_modules/b");
    folder.link("node_modules/@s/w", "../../packages/w");
    assert_resolves_as_node(&folder, "main.js", &[("a", Require, a), ("@s/w", Require, "packages/w/index.js")]);
    assert_resolves_as_node(&folder, a, &[("b", Require, b)]);

    folder.link("loop.js", "loop.js");
    folder.fifo("piped/package.json");
    folder.fifo("tsconfig.json");
    let cases = [("b", Require, "not found"), ("./loop", Require, "not found"), ("./piped", Require, "piped/index.js")];
    assert_resolves(&folder, "main.js", &cases);
}

#[test]
fn what_bundlers_and_typescript_allow() {
    let folder = empty_files("a.ts b.js b.ts c/index.tsx d.mts e.jsx node_modules/p/index.js node_modules/p/index.ts");
    let cases = [
        ("./a.js", Import, "a.ts"),
        ("./b.js", Import, "b.ts"),
        ("./c", Import, "c/index.tsx"),
        ("./d.mjs", Import, "d.mts"),
        ("./e", Import, "e.jsx"),
        ("p", Import, "node_modules/p/index.js"),
    ];
    assert_resolves(&folder, "main.ts", &cases);
    assert_resolves(&folder, "main.js", &[("./a", Require, "a.ts"), ("./b", Import, "b.js")]);
}

#[test]
fn what_is_not_code_is_opaque() {
    let folder = empty_files("addon.node a.css b.vue types.d.ts c.js");
    let specifiers =
        ["./addon", "./a.css", "./b.vue", "./types", "./types.js", "./c.js?raw", "https://example.invalid/a.js"];
    assert_resolves(&folder, "main.ts", &specifiers.map(|specifier| (specifier, Import, "opaque")));
}

#[test]
fn aliases_of_the_nearest_config() {
    let folder =
        empty_files("src/a.ts src/fs.ts src/p.d.ts lib/a.ts web/a.js half/a.ts split/src/a.ts node_modules/p/index.js");
    folder.write("tsconfig.json", r#"{"extends": "./config/base.json", /* A comment. */}"#);
    folder.write(
        "config/base.json",
        r#"{"compilerOptions": {"baseUrl": "../src", "paths": {"@/*": ["none/*", "*"], "@/lib/*": ["../lib/*"]}}}"#,
    );
    let cases = [
        ("@/a", Import, "src/a.ts"),
        ("@/lib/a.js", Import, "lib/a.ts"),
        ("a", Import, "src/a.ts"),
        ("fs", Import, "node:fs"),
        ("p", Import, "node_modules/p/index.js"),
    ];
    assert_resolves(&folder, "src/deep/main.ts", &cases);
    assert_resolves(&folder, "node_modules/p/index.js", &[("@/a", Import, "not found")]);

    folder.write("web/jsconfig.json", r#"{"compilerOptions": {"paths": {"@/*": ["./*"]}}}"#);
    assert_resolves(&folder, "web/main.js", &[("@/a", Import, "web/a.js")]);
    folder.write("half/tsconfig.json", r#"{"extends": "absent", "compilerOptions": {"paths": {"@/*": ["./*"]}}}"#);
    assert_resolves(&folder, "half/main.ts", &[("@/a", Import, "half/a.ts")]);
    folder.write("split/tsconfig.json", r#"{"files": [], "references": [{"path": "./tsconfig.app.json"}]}"#);
    folder.write("split/tsconfig.app.json", r#"{"compilerOptions": {"paths": {"@/*": ["./src/*"]}}}"#);
    assert_resolves(&folder, "split/src/main.ts", &[("@/a", Import, "split/src/a.ts")]);
    folder.write("broken/tsconfig.json", "{ nonsense");
    assert_resolves(&folder, "broken/main.ts", &[("p", Import, "node_modules/p/index.js")]);
}

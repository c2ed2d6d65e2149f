//! What answers for code that is not read: use analysis, declarations, recordings. And `api`, which shows it.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

fn strings(list: &Value, key: &str) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|it| it.get(key).unwrap_or(it).as_str().unwrap().to_owned()).collect()
}

/// The members that start with `typed`, for the last expression of the program.
fn completions(program: &str, host: &str, typed: &str) -> Vec<String> {
    let (line, column) =
        (program.lines().count(), program.lines().last().unwrap().trim_end_matches([';', '}', ' ']).len());
    let sandbox = Sandbox::new(&[("main.js", program)]);
    let answer =
        sandbox.pellucid(&["inspect", &format!("main.js:{line}:{column}"), "--host", host, "--format", "json"]).json();
    strings(&answer["guessed"]["fields"], "").into_iter().filter(|name| name.starts_with(typed)).collect()
}

#[test]
fn the_five_examples_of_figure_13_12_infer_their_member() {
    let canvas =
        "var c = document.getElementById('canvas');\nvar ctx = c.getContext('2d');\nvar h = c.height;\nvar w = c;";
    assert_eq!(completions(canvas, "browser", "wi"), ["width"]);
    let callback = "var p = { firstName: 'John', lastName: 'Doe' };
        function compare(p1, p2) {\nvar c = p1.firstName < p2.firstName;\nif (c != 0) return c;\nreturn p1 }";
    assert_eq!(completions(callback, "node", "last"), ["lastName"]);
    let storage = "var p1 = { firstName: 'John', lastName: 'Doe' };\nlocalStorage.putItem('person', p1);
        var p2 = localStorage.getItem('person');\ndocument.writeln('Mr. ' + p2.lastName);\nvar next = p2;";
    assert_eq!(completions(storage, "browser", "f"), ["firstName"]);
    let namespace = "WinJS.Namespace.define('Game.Audio', { play: function () {}, volume: function () {} });\n\
        Game.Audio.volume(50);\nGame.Audio;";
    assert_eq!(completions(namespace, "browser", "p"), ["play"]);
    assert_eq!(
        completions("var d = new Windows.UI.Popups.MessageDialog();\nvar m = Windows.UI;", "browser", ""),
        ["Popups"]
    );
}

#[test]
fn a_guess_is_marked_and_causes_no_finding() {
    let program = "const cache = require('cache');
        cache.put('job', { start() {}, priority: 1 });
        const job = cache.get('job');
        job.start();
        job.priority();";
    let sandbox = Sandbox::new(&[("main.js", program), ("node_modules/cache/index.js", "throw new Error('read');")]);
    let graph = sandbox.pellucid(&["graph", "--opaque", "node_modules", "--format", "json"]).json();
    assert_eq!((&graph["files"], &graph["call2funSources"]), (&json!(["main.js"]), &json!(["guess"])));
    assert!(
        sandbox
            .pellucid(&["graph", "--opaque", "node_modules/**"])
            .stdout
            .contains("4:9 -> start (main.js:2:28) [guess]")
    );
    assert_eq!(sandbox.pellucid(&["check", "--strict", "--opaque", "node_modules"]).status, Some(0));
    assert!(sandbox.pellucid(&["check", "--opaque", "a{"]).stderr.contains("--opaque"));
}

#[test]
fn declarations_give_types_to_an_opaque_package() {
    let sandbox = Sandbox::new(&[
        (
            "main.mjs",
            "import { open } from 'db';\nconst rows = await open().use(1).query((row) => row.id);\n\
             rows.forEach(function show(row) { row.label.trim(); });",
        ),
        ("node_modules/db/package.json", r#"{"main": "index.js", "types": "types/index.d.ts"}"#),
        ("node_modules/db/index.js", ""),
        (
            "node_modules/db/types/index.d.ts",
            "import { Table } from './table'; export function open(): import('./table').Other | Table;",
        ),
        (
            "node_modules/db/types/table.d.ts",
            "interface Row { id: number; label: string }\n\
             export class Table { use(n: number): this; query(f: (row: Row) => any): Promise<Row[]> }",
        ),
    ]);
    let api = |glob| sandbox.pellucid(&["api", "--opaque", glob, "--format", "json"]).json();
    assert_eq!(api("**/db/*.js")["callSites"], json!({ "all": 5, "unguessed": 0, "resolved": 5, "named": 5 }));
    assert_eq!(api("node_modules")["callSites"]["resolved"], 2);
    let row = sandbox.pellucid(&["inspect", "main.mjs:3:35", "--opaque", "**/db/*.js", "--format", "json"]).json();
    assert_eq!((&row["guessed"]["types"], &row["guessed"]["fields"]), (&json!(["Row"]), &json!(["id", "label"])));
}

const SERVER: &str = "const web = require('web');
const { Store } = require('./store');
const { readFile } = require('node:fs/promises');
const app = web({ port: process.env.PORT });
class Cache extends web.Plugin { start() { this.log('started'); } }
app.use(new Cache()).get('/', async (request, response) => {
  const rows = await new Store().all();
  for (const row of rows) response.send(row.title, request.params['the id'], await readFile(request.url));
});
Analytics.track('start').then((it) => it.done);
require('dep').build();";

fn server() -> Sandbox {
    let dependency = "function run() { require('child_process').execSync('make'); require('./addon.node'); }
        exports.build = () => run();\nexports.unused = () => require('net').connect(1);";
    Sandbox::new(&[("main.js", SERVER), ("node_modules/dep/index.js", dependency), ("node_modules/dep/addon.node", "")])
}

#[test]
fn api_lists_members_and_capabilities_with_call_paths() {
    let sandbox = server();
    let api = sandbox.pellucid(&["api", "--format", "json"]).json();
    let uses = strings(&api["uses"], "path");
    for path in [
        "node:fs/promises.readFile",
        "process.env",
        "web",
        "web().use().get(#1).send",
        "web.Plugin.prototype.log",
        "dep.build",
        "Analytics.track",
    ] {
        assert!(uses.contains(path), "{path} is not among {uses:?}");
    }
    assert_eq!(Vec::from_iter(strings(&api["capabilities"], "name")), ["files", "native-code", "processes"]);
    assert_eq!(
        Vec::from_iter(strings(&api["capabilities"][1]["callPath"], "name")),
        ["<module>", "exports.build", "run"]
    );
    insta::assert_snapshot!("api_as_text", sandbox.pellucid(&["api"]).stdout);

    let page = "<script>localStorage.x = 1; navigator.geolocation.getCurrentPosition(() => fetch('/')); \
        eval(location.hash)</script>";
    let api = Sandbox::new(&[("index.html", page)]).pellucid(&["api", "--format", "json"]).json();
    assert_eq!(Vec::from_iter(strings(&api["capabilities"], "name")), ["devices", "eval", "network", "storage"]);
}

#[test]
fn tsc_accepts_the_stubs_and_the_program_with_them() {
    let sandbox = server();
    let stubs = sandbox.pellucid(&["api", "--format", "dts"]).stdout;
    insta::assert_snapshot!("api_as_dts", stubs);
    std::fs::write(sandbox.path().join("stubs.d.ts"), stubs).unwrap();
    let tools = concat!(env!("CARGO_MANIFEST_DIR"), "/../../node_modules");
    let options = format!(
        "--noEmit --allowJs --checkJs --skipLibCheck false --target esnext --module commonjs --types node --typeRoots \
         {tools}/@types stubs.d.ts main.js"
    );
    let run = Run::of(sandbox.command("node", &[&format!("{tools}/typescript/bin/tsc")]).args(options.split(' ')));
    assert_eq!(run.status, Some(0), "{}", run.stdout);
}

#[test]
fn a_trace_adds_the_files_and_calls_that_only_a_run_shows() {
    let sandbox = Sandbox::new(&[
        ("main.js", "const plugin = require(`./${process.argv[2]}.js`);\nplugin.start(function done() {});"),
        ("plugin.js", "exports.start = (callback) => { callback(); if (!callback) later(); };\nfunction later() {}"),
    ]);
    assert_eq!(sandbox.pellucid(&["record", "-o", "run.trace", "main.js", "--", "plugin"]).status, Some(0));
    assert!(!sandbox.pellucid(&["graph", "main.js"]).stdout.contains("plugin.js"));
    let graph = sandbox.pellucid(&["graph", "main.js", "--trace", "run.trace"]).stdout;
    assert!(
        graph.contains("-> <module> (plugin.js:1:1) [import, recording]")
            && graph.contains("-> later (plugin.js:2:1)\n"),
        "{graph}"
    );

    std::fs::write(sandbox.path().join("plugin.js"), "// changed").unwrap();
    let stale = sandbox.pellucid(&["graph", "main.js", "--trace", "run.trace"]);
    assert!(stale.stderr.contains("plugin.js has changed") && !stale.stdout.contains("recording"), "{stale:?}");
    assert_eq!(sandbox.pellucid(&["check", "--trace", "main.js"]).status, Some(2));
}

#[test]
fn an_undocumented_member_counts_for_its_capability() {
    let report = Sandbox::new(&[("main.js", "process.binding('fs');")]).pellucid(&["api"]).stdout;
    assert!(report.contains("native-code: process.binding"), "{report}");
}

//! `record` and `replay`.

use std::fs;
use std::path::Path;

use crate::sandbox::{Run, Sandbox};

/// Prints a line for each event, with its place and the primitives that it has.
pub const LOG: &str = r"
const names = `invokeFun literal forinObject getField putField read write _return _throw binary unary conditional
  functionEnter scriptEnter template awaitPost yieldPost`.split(/\s+/);
const show = (value) =>
  Object(value) === value ? typeof value : Object.is(value, -0) ? '-0' : escape(String(value)).slice(0, 300);
const lines = [];
// What a global held before a write is known to a replay only if the code has seen it.
const log = (name) => (iid, ...values) =>
  void lines.push([name, J$.sid, iid, values.slice(0, name === 'write' ? 2 : 4).map(show)]);
const line = ([name, sid, iid, values]) =>
  `${name} ${J$.iidToLocation(sid, iid).replace(/[^(]*\//g, '')} ${values.join(' ')}`;
J$.analysis = Object.fromEntries(names.map((name) => [name, log(name)]));
J$.analysis.endExecution = () => require('fs').writeFileSync('events', lines.map(line).join('\n'));
";

/// Replays in a folder that has nothing but the trace and `analysis.js`.
pub fn replay_elsewhere(recorded: &Sandbox, analysis: &str, options: &[&str]) -> (Run, Sandbox) {
    let trace = fs::read(recorded.path().join("trace")).unwrap();
    let sandbox = Sandbox::new(&[("trace", &trace[..]), ("analysis.js", analysis.as_bytes())]);
    (sandbox.pellucid(&[&["replay"], options, &["trace"]].concat()), sandbox)
}

pub fn events(sandbox: &Sandbox) -> String {
    fs::read_to_string(sandbox.path().join("events")).unwrap()
}

fn record(files: &[(&str, &str)], options: &[&str]) -> (Run, Sandbox) {
    let sandbox = Sandbox::new(&[files, &[("log.js", LOG)]].concat());
    (sandbox.pellucid(&[&["record", "-o", "trace"], options].concat()), sandbox)
}

/// Gives the recorded run, and what the replay has said.
fn assert_faithful(files: &[(&str, &str)], options: &[&str]) -> (Run, String) {
    let (run, recorded) = record(files, &[&["--analysis", "log.js"], options].concat());
    let expected = events(&recorded);
    for (name, _) in files.iter() {
        fs::remove_file(recorded.path().join(name)).unwrap();
    }
    let (replay, sandbox) = replay_elsewhere(&recorded, LOG, &["--analysis", "analysis.js"]);
    assert!(replay.status == Some(0) && replay.stdout.is_empty(), "{options:?}: {replay:?}\n{run:?}");
    let replayed = events(&sandbox);
    assert_eq!(expected.lines().zip(replayed.lines()).find(|(left, right)| left != right), None, "{options:?}");
    assert!(expected.len() == replayed.len() && !expected.is_empty(), "{options:?}");
    assert_eq!(fs::read_dir(sandbox.path()).unwrap().count(), 3, "the replay has written a file");
    (run, replay.stderr)
}

#[test]
fn programs_print_the_same_when_recorded_and_replay_to_the_end() {
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap() {
        let file = file.unwrap();
        let (name, text) = (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap());
        let expected = Run::of(&mut Sandbox::new(&[(&name, &text)]).command("node", &[&name, "--flag", "a b"]));
        let (run, recorded) = record(&[(&name, &text)], &[&name, "--", "--flag", "a b"]);
        assert_eq!(run, expected, "{name}");
        assert_eq!(replay_elsewhere(&recorded, "", &[]).0.stderr, format!("Replayed {name}.\n"));
    }
}

#[test]
fn every_event_comes_again_with_its_values() {
    // How deep a stack gets is no event.
    let outside =
        include_str!("../../programs/outside.js").replace("deep(0)", "deep()()").replace("deep(n + 1) + 1", "n");
    assert_faithful(&[("main.js", &outside)], &["main.js"]);
    assert_faithful(&[("main.mjs", include_str!("../../programs/async.mjs"))], &["main.mjs"]);
}

#[test]
fn time_randomness_and_dependencies_come_from_the_trace() {
    let main = "const lib = require('lib'); const state = { n: 0 };
        lib.poke(state, (n) => state.n * n + Math.random());
        for (const wait of [1, 2, 3]) setTimeout(() => (state.at = Date.now() + performance.now()), 20 * Math.random());
        require('fs').writeFileSync('written', `${state.n}`);";
    let lib = "exports.poke = (state, f) => { console.log('lib'); state.n = Math.random(); state.n = f(2); };";
    let files = [("main.js", main), ("node_modules/lib/index.js", lib)];
    assert_eq!(assert_faithful(&files, &["main.js"]).0.stdout, "lib\n");
    assert_faithful(&files, &["--dependencies", "main.js"]);
}

#[test]
fn modules_replay_with_cycles_and_failures() {
    let files = [
        (
            "main.mjs",
            "import early, { n, bump } from './b.mjs'; export function hoisted() { return hoisted.name; }
            export default async function () {} bump(); console.log(early, n, import.meta.url.length > 0);
            await import('./bad.mjs').catch((error) => console.log(error.name)); await null;",
        ),
        (
            "b.mjs",
            "import main, { hoisted } from './main.mjs'; export let n = 0; export const bump = () => n++;
            export default [hoisted(), main.name].join();",
        ),
        ("bad.mjs", "export default class {} null.x; console.log('never');"),
    ];
    assert_eq!(assert_faithful(&files, &["main.mjs"]).0.stdout, "hoisted,default 1 true\nTypeError\n");
}

#[test]
fn a_crash_or_an_exit_is_replayed_up_to_there() {
    let (run, said) = assert_faithful(&[("main.js", "setTimeout(() => [].pop().x);")], &["main.js"]);
    assert_eq!(run.status, Some(1));
    assert!(said.contains("crashed with TypeError: Cannot read properties of undefined (reading 'x')"), "{said}");
    let (run, said) =
        assert_faithful(&[("main.js", "process.on('exit', (n) => n + 1); process.exit(3); for (;;);")], &["main.js"]);
    assert!(run.status == Some(3) && said.contains("ended with status 3"), "{said}");
}

#[cfg(unix)]
#[test]
fn an_interrupted_program_leaves_a_trace() {
    for ending in ["process.kill(process.ppid, 'SIGINT'); for (;;);", "process.kill(process.pid, 'SIGKILL');"] {
        let (run, recorded) = record(&[("main.js", &format!("const last = Math.max(7, 42); {ending}"))], &["main.js"]);
        assert_eq!(run.status, None);
        let (replay, sandbox) = replay_elsewhere(&recorded, LOG, &["--analysis", "analysis.js"]);
        assert!(replay.status == Some(0) && replay.stderr.contains("up to where signal"), "{replay:?}");
        assert!(events(&sandbox).contains("write (main.js:1:14:1:29) last 42"));
    }
}

#[test]
fn a_divergence_is_named_with_its_place() {
    let (_, recorded) = record(
        &[("main.js", "const n = process.argv.length;\nif (n > 0) console.log(n + 1);\nelse Date.now();")],
        &["main.js"],
    );
    for (callback, place) in [
        ("conditional: () => ({ result: false })", "main.js:3:"),
        ("binary: (_, op) => op === '+' && { result: 9 }", "main.js:2:29"),
        ("conditional() { throw new Error('mine'); }", "Error: mine"),
    ] {
        let (replay, _) =
            replay_elsewhere(&recorded, &format!("J$.analysis = {{ {callback} }};"), &["--analysis", "analysis.js"]);
        assert!(
            replay.status == Some(1) && replay.stderr.contains("diverges") && replay.stderr.contains(place),
            "{callback}: {replay:?}"
        );
    }
}

#[test]
fn a_cut_or_foreign_file_is_refused() {
    let (_, recorded) = record(&[("main.js", "console.log(1);")], &["main.js"]);
    let trace = fs::read(recorded.path().join("trace")).unwrap();
    let changed = |at: usize| [&trace[..at], &[trace[at] ^ 0x55], &trace[at + 1..]].concat();
    for (bytes, cause) in [
        (Vec::new(), "not a Pellucid trace"),
        (b"console.log(1);\n".repeat(9), "not a Pellucid trace"),
        (trace[..trace.len() - 1].to_vec(), "cut short"),
        (trace[..trace.len() / 2].to_vec(), "cut short"),
        (changed(16), "update Pellucid"),
        (changed(trace.len() - 2), "damaged"),
    ] {
        let run = Sandbox::new(&[("trace", bytes)]).pellucid(&["replay", "trace"]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{cause}: {run:?}");
    }
}

#[test]
fn what_the_code_computes_itself_is_not_recorded() {
    let size = |rounds: u32| {
        let program = format!(
            "class P {{ x = 1; constructor(y) {{ this.y = [y]; }} sum() {{ return this.x + this.y[0]; }} }}
             let total = 0; for (let n = 0; n < {rounds}; n++) total += P.prototype.sum.call(new P(n * n));"
        );
        fs::metadata(record(&[("main.js", &program)], &["main.js"]).1.path().join("trace")).unwrap().len()
    };
    assert!(size(100_000) < size(10) + 2000, "{} against {}", size(100_000), size(10));
}

#[test]
fn built_in_analyses_report_without_the_sources() {
    let main = "const find = () => null;\nconst { execSync } = require('child_process');\n\
        execSync(`echo ${process.argv[2]}`);\nfind().name;";
    let (_, recorded) = record(&[("src/main.js", main)], &["src/main.js", "--", "hello"]);
    let options =
        ["--analysis", "null-origin", "--analysis", "taint", "--analysis", "call-graph", "--analysis", "coverage"];
    let expected = recorded.pellucid(&[&["run"], &options[..], &["src/main.js", "--", "hello"]].concat());
    fs::remove_file(recorded.path().join("src/main.js")).unwrap();
    let (replay, _) = replay_elsewhere(&recorded, "", &options);
    assert!(
        replay.status == Some(1)
            && replay.stdout.contains("src/main.js:1:20")
            && replay.stdout.contains("reaches a command"),
        "{replay:?}"
    );
    assert_eq!(replay.stdout, expected.stdout);
}

#[test]
fn a_failed_start_keeps_the_old_trace() {
    let sandbox = Sandbox::new(&[("trace", "old"), ("main.js", "1")]);
    for arguments in [["-o", "trace", "absent.js"], ["-o", "main.js", "main.js"], ["-o", "no/trace", "main.js"]] {
        assert_eq!(sandbox.pellucid(&[&["record"], &arguments[..]].concat()).status, Some(2));
    }
    let read = |name| fs::read_to_string(sandbox.path().join(name)).unwrap();
    assert_eq!([read("trace"), read("main.js")], ["old", "1"]);
}

/// Users keep traces, so these files are never recorded again.
#[test]
fn stored_traces_of_each_format_still_replay() {
    let count =
        "let n = 0; J$.analysis = { invokeFun() { n++; }, getField() { n++; }, endExecution() { console.log(n); } };";
    let stored = Sandbox::new(&[("trace", include_bytes!("../../traces/format-1.trace"))]);
    let (replay, _) = replay_elsewhere(&stored, count, &["--analysis", "analysis.js"]);
    assert_eq!(replay, Run { status: Some(0), stdout: "421\n".to_owned(), stderr: "Replayed main.ts.\n".to_owned() });
}

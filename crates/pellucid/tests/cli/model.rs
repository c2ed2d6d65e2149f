//! `model`, and what `check` and `graph` make of saved models.

use std::fs;

use crate::sandbox::{Run, Sandbox};

const LIBRARY: &str = "
exports.each = function (list, visit) { for (let i = 0; i < list.length; i++) visit(list[i], i); };
exports.nameOf = (user) => user.name;
exports.greet = (user) => 'Hello, ' + user.name;
exports.spin = () => { for (;;); };
exports.roll = () => Math.random();
exports.fail = () => { throw new RangeError('no'); };
exports.wrap = (x) => new Map([[x, x]]);
exports.scramble = (n) => (n * 7919 + 13) % 101;
exports.version = 1;";
const EACH: &str = "{args: [[1, 2], x => x]}";

fn model(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let run = sandbox.pellucid(&[&["model"], arguments].concat());
    assert_eq!(run.status, Some(0), "{run:?}");
    run.stdout
}

fn node(sandbox: &Sandbox, script: &str) -> String {
    let run = Run::of(&mut sandbox.command("node", &["-e", script]));
    assert_eq!(run.stderr, "");
    run.stdout
}

#[test]
fn models_of_built_ins_agree_with_node_on_inputs_that_the_search_has_not_chosen() {
    let sandbox = Sandbox::new::<&str>(&[]);
    for (name, arguments) in [
        ("shift", "[[]]"),
        ("reverse", "[[]]"),
        ("filter", "[[(x) => x > 2], [(x, i) => i % 2]]"),
        ("reduceRight", "[[(a, x) => a + ' ' + x], [(a, x, i) => [a, x, i], 0]]"),
        ("splice", "[[], [2], [-3, 2, 'a', 'b', 'c'], [1, 40], [30, 1, 0]]"),
        ("join", "[[], ['--']]"),
    ] {
        let text = model(&sandbox, &[&format!("Array.prototype.{name}")]);
        assert!(text.starts_with("module.exports = function") && !text.contains(&format!(".{name}(")), "{text}");
        let script = format!(
            "{text}
            const outcome = (f, list, all) => {{ \
              try {{ return [f.apply(list, all), list] }} catch (e) {{ return e.name }} }};
            for (let bits = 0; bits < 600; bits++) for (const all of {arguments}) {{
              const make = () => {{ const list = new Array(bits % 23); \
                for (let i = 0; i < list.length; i++) if (bits * 37 >> i % 12 & 1) list[i] = i * 3 % 7; return list }};
              require('assert').deepStrictEqual(outcome(module.exports, make(), all), outcome([].{name}, make(), all));
            }}"
        );
        node(&sandbox, &script);
    }
}

#[test]
fn a_seed_repeats_its_model() {
    let sandbox = Sandbox::new::<&str>(&[]);
    let arguments = ["Array.prototype.lastIndexOf", "--seed", "5"];
    assert_eq!(model(&sandbox, &arguments), model(&sandbox, &arguments));
}

#[test]
fn what_cannot_be_modelled_gets_an_error_that_names_the_cause() {
    let sandbox = Sandbox::new(&[("lib.js", LIBRARY)]);
    for (target, example, cause) in [
        ("Array.prototype.shfit", None, "there is no such function"),
        ("lib.js#version", Some("{args: []}"), "it is not a function"),
        ("absent.js#each", Some(EACH), "Cannot find module"),
        ("lib.js#each", None, "it needs an example"),
        ("lib.js#each", Some("{args: [1,"), "the example {args: [1,"),
        ("lib.js#each", Some("[[1], x => x]"), "the example"),
        ("lib.js#fail", Some("{args: []}"), "the call throws RangeError"),
        ("lib.js#spin", Some("{args: []}"), "does not return"),
        ("lib.js#roll", Some("{args: []}"), "different results"),
        ("lib.js#wrap", Some("{args: [1]}"), "Map"),
    ] {
        let run = sandbox
            .pellucid(&[&["model", target], example.map(|it| ["--example", it]).as_slice().as_flattened()].concat());
        assert!(run.status == Some(2) && run.stdout.is_empty() && run.stderr.contains(cause), "{target}: {run:?}");
    }
}

#[test]
fn when_time_runs_out_the_best_candidate_is_shown_with_an_input_where_it_is_wrong() {
    let sandbox = Sandbox::new(&[("lib.js", LIBRARY)]);
    let run = sandbox.pellucid(&["model", "lib.js#scramble", "--example", "{args: [3]}", "--timeout", "1", "--save"]);
    assert!(run.status == Some(1) && run.stderr.contains("Time ran out"), "{run:?}");
    assert!(!sandbox.path().join(".pellucid").exists());
    let input = run.stderr.lines().find_map(|line| line.trim().strip_prefix("input: ")).unwrap();
    let script = format!(
        "{}; const {{ args }} = {input}; console.log(module.exports(...args) === require('./lib').scramble(...args))",
        run.stdout
    );
    assert_eq!(node(&sandbox, &script), "false\n");
}

#[test]
fn flows_are_written_as_summaries_for_codeql() {
    let sandbox = Sandbox::new(&[("index.js", LIBRARY), ("package.json", r#"{"name": "list.kit"}"#)]);
    let rows = |arguments: &[&str]| {
        let text = model(&sandbox, &[arguments, &["--format", "codeql"]].concat());
        let head =
            "extensions:\n  - addsTo:\n      pack: codeql/javascript-all\n      extensible: summaryModel\n    data:\n";
        text.strip_prefix(head).unwrap().replace("      - ", "").replace('"', "")
    };
    assert_eq!(
        rows(&["index.js#each", "--example", EACH]),
        "['list.kit', Member[each], Argument[0].ArrayElement, Argument[1].Parameter[0], value]\n"
    );
    assert_eq!(
        rows(&["index.js#greet", "--example", "{args: [{name: 'a'}]}"]),
        "['list.kit', Member[greet], Argument[0].Member[name], ReturnValue, taint]\n"
    );
    assert_eq!(
        rows(&["Array.prototype.pop"]),
        "[global, Member[Array].Instance.Member[pop], Argument[this].ArrayElement, ReturnValue, value]\n"
    );
}

fn findings(sandbox: &Sandbox, arguments: &[&str]) -> Vec<String> {
    let report = sandbox.pellucid(&[&["check", "--format", "json"], arguments].concat()).json();
    let name = |it: &serde_json::Value| format!("{} {}", it["line"], it["rule"].as_str().unwrap());
    report["findings"].as_array().unwrap().iter().map(name).collect()
}

#[test]
fn a_model_brings_back_the_edge_and_the_finding_that_an_obfuscated_library_hides() {
    let main = "const list = require('./lib');
        function start(job) { job.run(); }
        list.each([{ run() {} }], start);
        list.nameOf({ name: 1 })();";
    let sandbox = Sandbox::new(&[("main.js", main), ("lib.js", LIBRARY)]);
    let has_edge = |more: &[&str]| {
        sandbox
            .pellucid(&[&["graph", "main.js"], more].concat())
            .stdout
            .lines()
            .any(|line| line.contains("-> run") && !line.contains("guess"))
    };
    assert!(has_edge(&[]));
    assert_eq!(findings(&sandbox, &["main.js"]), ["4 not-callable"]);

    let obfuscator = concat!(env!("CARGO_MANIFEST_DIR"), "/../../node_modules/javascript-obfuscator");
    let options = "{ seed: 1, controlFlowFlattening: true, stringArrayEncoding: ['rc4'], stringArrayThreshold: 1 }";
    node(
        &sandbox,
        &format!(
            "fs.writeFileSync('lib.js', require({obfuscator:?}).obfuscate(fs.readFileSync('lib.js', 'utf8'), \
             {options}).getObfuscatedCode())"
        ),
    );
    assert!(!fs::read_to_string(sandbox.path().join("lib.js")).unwrap().contains("visit"));
    let opaque = ["--opaque", "lib.js"];
    assert!(!has_edge(&opaque));
    assert_eq!(findings(&sandbox, &opaque), [""; 0]);

    model(&sandbox, &["lib.js#each", "--example", EACH, "--save"]);
    model(&sandbox, &["lib.js#nameOf", "--example", "{args: [{name: 'a'}]}", "--save"]);
    assert!(has_edge(&opaque));
    assert_eq!(findings(&sandbox, &opaque), ["4 not-callable"]);
}

/// Users have files of this form: it must stay readable.
#[test]
fn models_of_version_1_stand_in_however_their_module_is_imported_and_leave_the_rest_unknown() {
    let saved = |target: &str| {
        format!("// pellucid-model 1 {target}\nmodule.exports = function (user) {{\n  return user.name;\n}};\n")
    };
    let main = "import kit, { nameOf } from 'kit';
        import * as all from 'kit';
        import single from 'single';
        import addOn from '../native.node';
        export const a = () => nameOf({ name: 1 })();
        export const b = () => kit.nameOf({ name: 1 })();
        export const c = () => all.deep.nameOf({ name: 1 })();
        export const d = () => single({ name: 1 })();
        export const e = () => addOn.nameOf({ name: 1 })();
        export const f = () => escape({ name: 1 }).trim();
        export const g = () => Math.fround({ name() {} })();
        export const fine = () => [kit(1).any(), new kit().any(), kit.other(1)(), all.deep.other(), single.other(), \
        nameOf({ name() {} })()];";
    let sandbox = Sandbox::new(&[
        ("app/src/main.mjs", main.to_owned()),
        ("app/native.node", String::new()),
        ("app/.pellucid/models/a.js", saved("kit#nameOf")),
        ("app/.pellucid/models/b.js", saved("kit#deep.nameOf")),
        ("app/.pellucid/models/c.js", saved("single#")),
        ("app/.pellucid/models/d.js", saved("./native.node#nameOf")),
        ("app/.pellucid/models/e.js", saved("kit#escape")),
        ("app/.pellucid/models/f.js", saved("Math.fround")),
    ]);
    let expected = [5, 6, 7, 8, 9, 11].map(|line| format!("{line} not-callable"));
    assert_eq!(findings(&sandbox, &["app/src/main.mjs"]), expected);
    assert!(sandbox.pellucid(&["graph", "app/src/main.mjs"]).stdout.contains("-> name (app/src/main.mjs:11"));
    let uses = sandbox.pellucid(&["api", "app/src/main.mjs"]).stdout;
    assert!(uses.contains("kit.other"), "{uses}");
}

#[test]
fn a_bad_file_in_the_models_folder_is_named() {
    for (text, cause) in [
        ("module.exports = 1", "a model starts with the line `// pellucid-model 1 TARGET`"),
        ("// pellucid-model 2 a#b\n", "its format has version 2"),
        ("\u{feff}// pellucid-model 1 a#b\r\nmodule.exports = (\r\n", "line 3"),
    ] {
        let run = Sandbox::new(&[("main.js", ""), (".pellucid/models/a.js", text)]).pellucid(&["check"]);
        assert!(run.status == Some(2) && run.stderr.contains(&format!(".pellucid/models/a.js: {cause}")), "{run:?}");
    }
}

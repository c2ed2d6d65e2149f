//! `rules`, and users' checks.

use std::fs;

use crate::sandbox::{PELLUCID, Run, Sandbox};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");
const PATHS: &str = ".decl edge, path(a: number, b: number) .decl closed(a: number)
.input edge .output path .printsize path
path(a, b) :- edge(a, b).
path(a, c) :- path(a, b), edge(b, c), !closed(b).";

#[test]
fn run_reads_fact_files_and_writes_relations() {
    let sandbox = Sandbox::new(&[
        ("p.dl", PATHS),
        ("in/edge.facts", "\u{feff}2\t10\r\n1\t2\r\n\r\n"),
        ("bad/edge.facts", "1\t2\n3\tx\n"),
    ]);
    assert_eq!(sandbox.pellucid(&["rules", "run", "p.dl", "-F", "in", "-D", "out"]).stdout, "path\t3\n");
    assert_eq!(fs::read_to_string(sandbox.path().join("out/path.csv")).unwrap(), "1\t2\n1\t10\n2\t10\n");
    for (folder, cause) in [("bad", "bad/edge.facts:2: the column `b`"), ("none", "none/edge.facts: No such file")] {
        let run = sandbox.pellucid(&["rules", "run", "p.dl", "-F", folder]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn explain_prints_a_derivation() {
    let sandbox = Sandbox::new(&[("p.dl", PATHS), ("edge.facts", "1\t2\n2\t1\n2\t3\n")]);
    let explain = |file: &str, fact| sandbox.pellucid(&["rules", "run", file, "--explain", fact]);
    let tree = "path(1, 3)  by p.dl:4:1\n  !closed(b)\n  path(1, 2)  by p.dl:3:1\n    edge(1, 2)  input\n  edge(2, \
        3)  input\n";
    assert_eq!(explain("p.dl", "path(1, 3)").stdout, tree);
    assert_eq!((explain("p.dl", "path(3, 1)").status, explain("p.dl", "path(x)").status), (Some(1), Some(2)));
    let cell = explain(&format!("{EXAMPLES}/rules/shortest-paths.dl"), "distance(\"b\")").stdout;
    assert!(cell.contains("distance(\"b\"; 5)  by") && cell.contains("\n  distance(\"c\"; 2)  by"), "{cell}");
}

#[test]
fn an_error_shows_its_source() {
    let run =
        Sandbox::new(&[("p.dl", ".decl edge(a: number)\nedge(a) :- egde(a).")]).pellucid(&["rules", "run", "p.dl"]);
    assert_eq!(run.status, Some(2));
    assert!(
        ["--> p.dl:2:12", "^^^^^^^", "did you mean `edge`?"].iter().all(|part| run.stderr.contains(part)),
        "{}",
        run.stderr
    );
}

#[test]
fn verify_gives_each_law_a_verdict_and_says_how_to_get_a_solver() {
    let text = fs::read_to_string(format!("{EXAMPLES}/rules/shortest-paths.dl")).unwrap();
    let sandbox = Sandbox::new(&[("good.dl", &text), ("bad.dl", &text.replace("=> min(a, b)", "=> max(a, b)"))]);
    assert_eq!(sandbox.pellucid(&["rules", "verify", "good.dl"]).status, Some(0));
    let bad = sandbox.pellucid(&["rules", "verify", "bad.dl"]);
    assert!(
        bad.status == Some(1) && bad.stdout.contains("\"join is an upper bound\" fails for x = 1, y = 0"),
        "{bad:?}"
    );
    let alone = Run::of(
        sandbox.command(PELLUCID, &["rules", "verify", "good.dl", "--format", "json"]).env("PELLUCID_SMT", "absent"),
    );
    assert!(alone.status == Some(1) && alone.stderr.contains("pip install z3-solver"), "{alone:?}");
    assert!(alone.json()["laws"].as_array().unwrap().iter().any(|law| law["verdict"] == "unproved"));
}

#[test]
fn rules_read_the_facts_of_a_project() {
    let rules = ".decl Own(text: symbol) .output Own
        Own(cat(event, \" -> \", name)) :- Emits(_, event, f), Function(f, name).
        Own(cat(path, \" \", text, \" \", to_string(line))) :- ApiCall(c, path), Argument(c, 0, v), Constant(v, _, \
        text), Position(c, \"main.js\", line, _).";
    let main = "const bus = new (require('events'))();\nbus.on('up', function start() {});\nbus.emit('up');\n\
        const { pad } = require('kit');\n(() => pad(7))();";
    let run = Sandbox::new(&[("r.dl", rules), ("main.js", main)]).pellucid(&[
        "rules",
        "run",
        "r.dl",
        "--project",
        ".",
        "-D",
        "-",
    ]);
    assert!(
        ["\nup -> start\n", "\nkit.pad 7 5\n", ".emit up 3\n"].iter().all(|row| run.stdout.contains(row)),
        "{run:?}"
    );
}

/// The lines with `// !` are those to report.
fn assert_check(name: &str, files: &[(&str, &str)]) {
    let (sandbox, rules) = (Sandbox::new(files), format!("{EXAMPLES}/checks/{name}.dl"));
    let report = sandbox.pellucid(&["check", "--rules", &rules, "--format", "json"]).json();
    let place = |it: &serde_json::Value| {
        (
            it["file"].as_str().unwrap().to_owned(),
            it["line"].as_u64().unwrap(),
            it["rule"] == name,
            it["related"][0].is_object(),
        )
    };
    let marked = files.iter().flat_map(|(file, text)| {
        text.lines()
            .zip(1..)
            .filter(|(line, _)| line.ends_with("// !"))
            .map(|(_, line)| (file.to_string(), line, true, true))
    });
    assert_eq!(
        report["findings"].as_array().unwrap().iter().map(place).collect::<Vec<_>>(),
        marked.collect::<Vec<_>>()
    );
    assert_eq!(sandbox.pellucid(&["rules", "verify", &rules]).status, Some(0));
}

#[test]
fn request_data_that_reaches_a_shell_is_reported() {
    let server = "const { exec, execFile } = require('child_process');
        const run = (job) => exec(job.command); // !
        require('http').createServer((request) => {
          const name = new URL(request.url, 'http://x').searchParams.get('name');
          run({ command: `ls ${name.trim()}` });
          execFile('ls', [name]);
          exec('head -c ' + request.url.length);
          let body = '';
          request.on('data', (chunk) => { body += chunk; });
          request.on('end', () => exec(['echo', JSON.parse(body).text].join(' '))); // !
        });
        require('express')().get('/ping', (req) => {
          exec('ping ' + req.query.host); // !
          exec('ping -c ' + Number(req.query.count));
        });
        exec('ls ' + process.argv[2]);";
    assert_check("command-injection", &[("server.js", server)]);
}

#[test]
fn a_call_that_skips_a_layer_is_reported() {
    assert_check(
        "layers",
        &[
            ("src/db/users.js", "exports.find = (id) => id;"),
            (
                "src/services/users.js",
                "exports.store = require('../db/users');\nexports.get = (id) => exports.store.find(id);",
            ),
            ("src/ui/page.js", "const users = require('../services/users');\nusers.get(1);\nusers.store.find(2); // !"),
        ],
    );
}

#[test]
fn a_way_to_a_vulnerable_function_is_reported() {
    let main = "const _ = require('lodash');\n_.trim('');\n_.render(''); // !\nfunction unused() { _.template(''); }";
    let library = "exports.template = (text) => text; exports.trim = (text) => text; \
        exports.render = (text) => exports.template(text);";
    assert_check("vulnerable-function", &[("main.js", main), ("node_modules/lodash/index.js", library)]);
}

//! `explore`.

use serde_json::{Value, json};

use crate::sandbox::{PELLUCID, Run, Sandbox};

/// The example of the Jalangi paper.
const QUERY: &str = r"exports.isValidQuery = function (url) {
  const slash = url.lastIndexOf('/');
  if (slash < 0) return false;
  if (!/\?q=[a-zA-Z]+/.test(url.substring(slash + 1))) return false;
  if (url.indexOf('http://') !== 0) return false;
  let host = url.substring('http://'.length, slash);
  if (host.indexOf('www.') === 0) host = host.substring('www.'.length);
  if (host !== 'google.com' && host !== 'live.com') return false;
  return true;
};";

/// The search gives up after a share of its timeout without progress, and a busy machine needs more time.
fn explore(sandbox: &Sandbox, arguments: &[&str]) -> (Option<i32>, Value) {
    let run = sandbox.pellucid(&[&["explore", "--format", "json", "--timeout", "100"], arguments].concat());
    (run.status, run.json())
}

fn args_for<'r>(report: &'r Value, outcome: &str) -> &'r Value {
    let is_it = |run: &&Value| run["outcome"].as_str().unwrap().starts_with(outcome);
    let run = report["runs"].as_array().unwrap().iter().find(is_it);
    &run.unwrap_or_else(|| panic!("nothing {outcome}: {report:#}"))["args"]
}

fn assert_tests_pass(sandbox: &Sandbox, file: &str) {
    let run = Run::of(&mut sandbox.command("node", &["--test", file]));
    let text = std::fs::read_to_string(sandbox.path().join(file)).unwrap();
    assert!(run.status == Some(0) && !run.stdout.contains("pass 0") && text.is_ascii(), "{}\n{text}", run.stdout);
}

#[test]
fn each_branch_of_the_papers_example_is_covered() {
    let sandbox = Sandbox::new(&[("query.js", QUERY)]);
    let (status, report) = explore(&sandbox, &["query.js#isValidQuery", "--emit-tests", "query.test.mjs"]);
    assert_eq!(
        (status, &report["coverage"]["covered"], &report["coverage"]["all"]),
        (Some(0), &json!(12), &json!(12)),
        "{report:#}"
    );
    assert!(args_for(&report, "returns true")[0].as_str().unwrap().ends_with(".com/?q=a"), "{report:#}");
    assert_tests_pass(&sandbox, "query.test.mjs");
}

#[test]
fn each_kind_of_constraint_is_solved_to_its_smallest_input() {
    let cases = [
        ("(x, y) => 3 * x + y === 90017 && y === x + 1", json!([22504, 22505])),
        ("(n) => n > 50000 && n % 1009 === 7 && n < 51000", json!([50457])),
        ("(n) => Math.floor(n / 60) === 7777 && n % 60 === 3", json!([466623])),
        ("(a, b) => typeof a === 'boolean' && a && b === null", json!([true, null])),
        ("(a, b) => `${a}:${b}` === 'left:right' && a.length === 4", json!(["left", "right"])),
        ("(s) => s.startsWith('ab') && s.endsWith('yz') && s.includes('bmy') && s.length === 5", json!(["abmyz"])),
        (
            "(s) => s.slice(-2) === 'ok' && s.charAt(0) === '#' && s.charCodeAt(1) === 90 && s.length < 5",
            json!(["#Zok"]),
        ),
        ("(s) => { const [h, m] = s.split(':'); return Number(h) === 1234 && m === 'pm' }", json!(["1234:pm"])),
        (
            "(s) => { const m = /^v(\\d+)-(x|yy)$/i.exec(s); \
             return m !== null && s[0] === 'V' && m[1] === '8128' && m[2] === 'yy' }",
            json!(["V8128-yy"]),
        ),
        (
            "({ user: { age }, tags }) => age === 4711 && Array.isArray(tags) && tags.length === 2 && tags[1] === 'x'",
            json!([{ "user": { "age": 4711 }, "tags": [null, "x"] }]),
        ),
        (
            "(list) => { let sum = 0; for (const n of list) sum += n * 2; return list.length === 1 && sum === 86420 }",
            json!([[43210]]),
        ),
        ("(a, b) => a.id > 0 && b.id > 0 && a === b", json!([{ "id": 1 }, { "id": 1 }])),
        ("async (load) => (await load()).code === 40404", json!([null])),
        ("(key) => ({ alpha: 1, omega: 2 })[key.toLowerCase()] === 2", json!(["omega"])),
    ];
    let explore_case = |(function, expected): &(&str, Value)| {
        let sandbox = Sandbox::new(&[("f.js", format!("module.exports = {function};"))]);
        let (status, report) = explore(&sandbox, &["f.js", "--emit-tests", "f.test.js"]);
        let found = args_for(&report, if function.starts_with("async") { "resolves to true" } else { "returns true" });
        assert_eq!((status, found), (Some(0), expected), "{function}: {report:#}");
        assert_tests_pass(&sandbox, "f.test.js");
    };
    std::thread::scope(|scope| {
        for half in cases.chunks(cases.len() / 2) {
            scope.spawn(move || {
                for case in half {
                    explore_case(case);
                }
            });
        }
    });
}

#[test]
fn crashes_come_first_and_wrong_types_and_refusals_are_none() {
    let code = r#"export function price(item, code) {
      if (typeof code !== 'string') throw new Error('a code is a string');
      if (item.count < 0) throw new RangeError(`no "${code}" \u2028 </script>`);
      if (typeof item.offer === 'object') return item.offer.rate;
      const rates = code === 'x\n`${y}\\é' ? undefined : {};
      return rates.base ?? Math.random();
    }"#;
    let sandbox = Sandbox::new(&[("shop #1/price.mjs", code)]);
    let (status, report) = explore(&sandbox, &["shop #1/price.mjs#price", "--emit-tests", "price.test.cjs"]);
    let crashes: Vec<_> = report["runs"]
        .as_array()
        .unwrap()
        .iter()
        .take_while(|run| run["crash"] == true && run["distinct"] == true)
        .map(|run| &run["args"])
        .collect();
    assert_eq!((status, crashes.len()), (Some(1), 2), "{report:#}");
    assert!(
        crashes.contains(&&json!([{ "count": 0, "offer": null }, ""]))
            && crashes.contains(&&json!([{ "count": 0 }, "x\n`${y}\\é"])),
        "{crashes:?}"
    );
    assert_eq!(args_for(&report, "throws RangeError")[0], json!({ "count": -1 }));
    assert_tests_pass(&sandbox, "price.test.cjs");
}

#[test]
fn it_survives_loops_and_exits_and_reports_only_what_plain_node_confirms() {
    let code = "exports.f = (n) => {
      if (n === 1) for (;;) try { while (true); } catch {}
      if (n === 2) { try { process.exit(3); } catch {} }
      if (n === 3) process.kill(process.pid, 'SIGKILL');
      if (n === 4) throw new Error('four');
      if (n === 5) for (let i = 0; i < 1e6; i++);
      console.log(n);
      return 'fine';
    };";
    let sandbox = Sandbox::new(&[("f.js", code)]);
    let (status, report) = explore(&sandbox, &["f.js#f", "--emit-tests", "f.test.js", "--allow-throws"]);
    let crashes =
        report["runs"].as_array().unwrap().iter().filter(|run| run["crash"] == true && run["distinct"] == true);
    let mut crashes: Vec<String> =
        crashes.map(|run| format!("{} {}", run["args"], run["outcome"].as_str().unwrap())).collect();
    crashes.sort();
    assert_eq!(
        (status, crashes.join("; ")),
        (Some(1), "[1] does not end within 2 seconds; [2] exits with status 3; [3] kills the process".to_owned())
    );
    assert_tests_pass(&sandbox, "f.test.js");
}

#[test]
fn bad_targets_and_a_missing_solver_get_clear_errors() {
    let sandbox = Sandbox::new(&[
        ("f.js", "exports.real = () => 1;"),
        ("bad.js", "null.x"),
        ("node_modules/kit/index.js", "module.exports = (n) => n > 3;"),
    ]);
    for (target, cause) in [
        ("f.js#rael", "these are: real"),
        ("none.js#f", "not found"),
        ("bad.js#f", "Cannot read"),
        ("kit", "--dependencies"),
    ] {
        let run = sandbox.pellucid(&["explore", target]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
    assert!(sandbox.pellucid(&["explore", "kit", "--dependencies"]).stdout.contains("returns true\n    exports(4)\n"));
    let run = Run::of(sandbox.command(PELLUCID, &["explore", "f.js#real"]).env("PELLUCID_SMT", "absent"));
    assert!(run.status == Some(2) && run.stderr.contains("pip install z3-solver"), "{run:?}");
}

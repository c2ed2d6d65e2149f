//! What analyses are told, and what their answers do.

use crate::sandbox::Sandbox;

fn printed(analysis: &str, program: &str) -> String {
    let sandbox = Sandbox::new(&[("analysis.js", analysis), ("main.js", program)]);
    let run = sandbox.pellucid(&["run", "--analysis", "analysis.js", "--param", "mode:a:b", "main.js"]);
    assert_eq!((run.status, &*run.stderr), (Some(0), ""));
    run.stdout.trim_end().replace('\n', " | ")
}

/// An analysis that prints the name of each of these callbacks as it is called.
fn tracer(names: &str) -> String {
    format!("J$.analysis = Object.fromEntries('{names}'.split(' ').map((name) => [name, () => console.log(name)]));")
}

#[test]
fn a_method_call_has_its_events_in_order() {
    let names = "getFieldPre getField binary invokeFunPre functionEnter _return functionExit invokeFun endExecution";
    assert_eq!(printed(&tracer(names), "const o = { m(x) { return x; } }; o.m(1 + 2);"), names.replace(' ', " | "));
}

#[test]
fn suspensions_and_imports_have_events() {
    let program = "(async () => { await import('node:os'); [...(function* () { yield 1; })()]; })();";
    let names = "importModule awaitPre awaitPost yieldPre yieldPost";
    assert_eq!(printed(&tracer(names), program), names.replace(' ', " | "));
}

#[test]
fn answers_replace_operands_results_and_outcomes() {
    let analysis = "J$.analysis = {
        binaryPre: (iid, op, left, right) => ({ op: op === '+' ? '*' : op, left, right, skip: false }),
        putFieldPre: (iid, base, offset, val) => ({ base, offset, val, skip: offset === 'skipped' }),
        getField: (iid, base, offset) => offset === 'faked' && { result: 'fake' },
        conditional: (iid, result) => ({ result: !result }),
        functionExit: (iid, returnVal, thrown) => thrown && { returnVal: 'swallowed', wrappedExceptionVal: undefined },
    };";
    let program =
        "const o = {}; o.skipped = 1; console.log(3 + 4, o, o.faked, true ? 'a' : 'b', (() => { throw 1; })());";
    assert_eq!(printed(analysis, program), "12 {} fake b swallowed");
}

#[test]
fn sites_have_locations_also_in_evaluated_text() {
    let analysis = r"J$.analysis = { binary(iid) {
        console.log(J$.iidToLocation(J$.getGlobalIID(iid)).replace(/\/.*\//, ''), J$.initParams.mode);
    } };";
    let expected = "(main.js:2:3:2:8) a:b | (eval(main.js:3:1:3:14):1:1:1:6) a:b";
    assert_eq!(printed(analysis, "\n  1 + 2;\neval('3 * 4');"), expected);
}

#[test]
fn chained_analyses_all_run_and_the_last_answer_counts() {
    let analysis =
        "for (const result of [1, 2]) J$.analysis = { binary() { console.log('in', result); return { result }; } };";
    assert_eq!(printed(analysis, "console.log(5 + 5);"), "in 1 | in 2 | 2");
}

#[test]
fn shadows_follow_objects_and_activations() {
    let analysis = "J$.analysis = {
        literal(iid, value) { if (typeof value === 'object') J$.smemory.getShadowObjectOfObject(value).mark = 'made'; },
        getField(iid, base, offset) {
            if (offset === 'a') console.log(J$.smemory.getShadowObject(base, offset, true).owner.mark);
        },
        write(iid, name) {
            if (name !== 'n') return;
            console.log(J$.smemory.getShadowFrame(name).writes = (J$.smemory.getShadowFrame(name).writes ?? 0) + 1);
        },
    };";
    let program = "Object.create(Object.freeze({ a: 1 })).a;
        function counter() { var n = 0; return () => n++; }
        const one = counter(), two = counter(); one(); one(); two();";
    assert_eq!(printed(analysis, program), "made | 1 | 1 | 2 | 3 | 2");
}

#[test]
fn the_guides_shadow_values_travel_with_primitives() {
    let guide = include_str!("../../../../../docs/manual/analyses.md");
    let analysis = guide.split("```js").nth(2).unwrap().split("```").next().unwrap();
    let program = "Math.random = () => 0.5;
        const double = (n) => 2 * n, box = { n: Math.random(), same: 0.5 };
        if (double(box.same) > 0) console.log(typeof box.n);
        if (double(box.n) + 1 > 1) console.log(box.n);";
    assert_eq!(printed(analysis, program), "number | a branch on (((2 * random) + 1) > 1) | 0.5");
}

#[test]
fn the_options_select_the_files() {
    let sandbox = Sandbox::new(&[
        ("analysis.js", "J$.analysis = { scriptEnter(iid, file) { console.log(require('path').basename(file)); } };"),
        ("main.js", "require('dep'); require('./lib/own.js'); import('./lib/modern.mjs');"),
        ("lib/own.js", ""),
        ("lib/modern.mjs", ""),
        ("node_modules/dep/index.js", ""),
    ]);
    let entered = |options: &[&str]| {
        sandbox
            .pellucid(&[&["run", "--analysis", "analysis.js", "main.js"], options].concat())
            .stdout
            .replace('\n', " ")
    };
    assert_eq!(entered(&[]), "main.js own.js modern.mjs ");
    assert_eq!(entered(&["--dependencies", "--exclude", "lib"]), "main.js index.js ");
    assert_eq!(entered(&["--include", "node_modules/dep", "--include", "**/*.mjs"]), "index.js modern.mjs ");
}

#[test]
fn on_ready_holds_the_program_back() {
    let analysis = "J$.analysis = { onReady: (start) => setTimeout(() => start(console.log('ready')), 20) };";
    assert_eq!(printed(analysis, "console.log('program');"), "ready | program");
}

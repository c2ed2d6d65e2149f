//! What the bounds of points-to leave alone.

use crate::sandbox::Sandbox;

/// A module in which every object gets every other one under every name, which exhausts any allowance.
fn tangle() -> String {
    let mut code = "const all = [];\n".to_owned();
    for index in 0..120 {
        code += &format!("all.push({{ f{index}() {{ return this; }} }});\n");
    }
    for index in 0..400 {
        code += &format!("for (const a of all) for (const b of all) a.p{index} = b.p{} || b;\n", index / 2);
    }
    code
}

#[test]
fn a_module_that_exhausts_its_allowance_leaves_another_as_it_is() {
    let handlers: String = (0..100).map(|index| format!("handlers.push({{ run{index}: 1, run() {{}} }});\n")).collect();
    let dispatch = format!("const handlers = [];\n{handlers}exports.go = () => handlers.forEach((it) => it.run());\n");
    let sandbox = Sandbox::new(&[("dispatch.js", dispatch), ("tangle.js", tangle())]);
    let calls_of_run = |files: &[&str]| {
        let graph = sandbox.pellucid(&[&["graph"], files].concat()).stdout;
        graph.lines().filter(|line| line.contains("-> run (dispatch.js")).count()
    };
    assert_eq!(calls_of_run(&["dispatch.js"]), 100);
    assert_eq!(calls_of_run(&["tangle.js", "dispatch.js"]), 100);
}

#[test]
fn a_package_that_patches_object_prototype_silences_nothing() {
    let patch = "for (const name of process.argv) Object.prototype[name] = () => {};\n";
    let sandbox =
        Sandbox::new(&[("main.js", "require('patch');\n[1].append(2);\n"), ("node_modules/patch/index.js", patch)]);
    let report = sandbox.pellucid(&["check", "--dependencies", "--format", "json", "main.js"]).json();
    assert_eq!(report["findings"][0]["line"], 2, "{report:#}");
}

#[test]
fn strings_that_unknown_code_gets_back_are_no_objects() {
    let callbacks: String = (0..3000).map(|index| format!("unseen(() => 'text {index}');\n")).collect();
    let code = format!("const unseen = require('unseen');\n{callbacks}unseen().first.second();\n");
    let run = Sandbox::new(&[("main.js", code)]).pellucid(&["graph", "main.js"]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}

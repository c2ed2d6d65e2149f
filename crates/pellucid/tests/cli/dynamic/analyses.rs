//! The built-in analyses.

use crate::sandbox::Sandbox;

fn output(analysis: &str, format: &str, program: &str) -> String {
    let sandbox = Sandbox::new(&[("main.js", program)]);
    let run = sandbox.pellucid(&["run", "--analysis", analysis, "--format", format, "-o", "out", "main.js"]);
    assert_eq!((run.status, &*run.stderr), (Some(0), ""));
    std::fs::read_to_string(sandbox.path().join("out")).unwrap()
}

/// The findings of an analysis, each as "LINE SEVERITY MESSAGE".
fn findings(analysis: &str, program: &str) -> Vec<String> {
    let report: serde_json::Value = serde_json::from_str(&output(analysis, "json", program)).unwrap();
    let show = |it: &serde_json::Value| format!("{} {} {}", it["line"], it["severity"], it["message"]).replace('"', "");
    report["findings"].as_array().unwrap().iter().map(show).collect()
}

#[test]
fn an_undefined_argument_to_a_numeric_function_is_found() {
    let program = "function area(width, height) { return width * height; }
        function pad(text, width) { return text.padEnd(width ?? 2); }
        area(2, 3); pad('a', 1); pad('a');
        area(2);";
    let expected = ["4 warning argument 2 of `area` is undefined here and a number in other calls"];
    assert_eq!(findings("type-inconsistency", program), expected);
}

#[test]
fn a_constructor_without_new_and_a_mixed_field_are_found() {
    let program = "function Point(x) { this.x = x; }
        function Safe(x) { if (!(this instanceof Safe)) return new Safe(x); this.x = x; }
        const point = new Point(1); Safe(1);
        Point(2);
        point.x = 'left';";
    let expected = [
        "4 warning the constructor `Point` is called without `new`",
        "5 note the field `x` holds type string here and type number elsewhere",
    ];
    assert_eq!(findings("type-inconsistency", program), expected);
}

#[test]
fn only_a_constant_built_in_a_hot_loop_is_a_warning() {
    let program = "for (let i = 0; i < 2000; i++) {
        ['north', 'south'].includes('east');
        const varying = { i }, filled = [0], written = { n: 0 }, empty = {};
        filled.push(i); written.n++;
    }";
    let expected = ["2 warning this constant is built 2,000 times and never changed; it could be built once"];
    assert_eq!(findings("allocations", program), expected);
    assert_eq!(findings("allocations", "const once = [1];"), [""; 0]);
}

#[test]
fn coverage_counts_lines_functions_and_branches() {
    let program =
        "function sign(n) {\n  if (n < 0)\n    return -1;\n  return 1;\n}\nconst unused = () => {};\nsign(1); sign(2);";
    let lcov = "SF:main.js FN:1,sign@1:1 FNDA:2,sign@1:1 FN:6,unused@6:16 FNDA:0,unused@6:16 FNF:2 FNH:1 \
        BRDA:2,0,0,0 BRDA:2,0,1,2 BRF:2 BRH:1 DA:2,2 DA:3,0 DA:4,2 DA:6,1 DA:7,1 LF:5 LH:4 end_of_record ";
    assert_eq!(output("coverage", "lcov", program).replace('\n', " "), lcov);
    let text = output("coverage", "text", program);
    assert_eq!(Vec::from_iter(text.lines().nth(1).unwrap().split_whitespace()), ["main.js", "4/5", "1/2", "1/2", "3"]);
}

#[test]
fn the_call_graph_has_what_ran_and_how() {
    let program = "class Base { constructor() {} get size() { return 1; } }
        class Derived extends Base { constructor() { super(); } }
        function each() {} function never() {} function later() {}
        async function main() { [new Derived().size].forEach(each); await 0; later(); if (!main) never(); }
        main();";
    let graph: serde_json::Value = serde_json::from_str(&output("call-graph", "json", program)).unwrap();
    let name = |id: &serde_json::Value| graph["names"][id.to_string()].as_str().unwrap();
    let pairs = graph["fun2fun"].as_array().unwrap().iter().zip(graph["fun2funKinds"].as_array().unwrap());
    let mut edges = Vec::from_iter(
        pairs.map(|(pair, kind)| format!("{} {} {}", name(&pair[0]), kind.as_str().unwrap(), name(&pair[1]))),
    );
    edges.sort();
    let expected = [
        "<module> call main",
        "Derived call Base",
        "main accessor Base.size",
        "main call later",
        "main callback each",
        "main new Derived",
    ];
    assert_eq!(edges, expected);
}

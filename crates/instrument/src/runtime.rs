//! The JavaScript that instrumented code calls, carried in the binary.

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../runtime/", $name)))),*] };
}

/// Each file's path within the runtime's folder, and its text.
pub const RUNTIME_FILES: &[(&str, &str)] = files![
    "annotated.js",
    "api.js",
    "evaluate.js",
    "events.js",
    "functions.js",
    "install.js",
    "operators.js",
    "primordials.js",
    "scripts.js",
    "shadows.js",
    "smemory.js",
    "state.js",
    "analyses/allocations.js",
    "analyses/call-graph.js",
    "analyses/coverage.js",
    "analyses/null-origin.js",
    "analyses/support.js",
    "analyses/taint.js",
    "analyses/taint-policy.js",
    "analyses/type-inconsistency.js",
    "analyses/values.js",
    "node/instrumenter.js",
    "node/loader.mjs",
    "node/preload.js",
];

/// The part that needs no Node, as one script that sets up `J$` and the runtime, and loads the texts of `analyses`.
pub fn bundle(analyses: &[String]) -> String {
    let analyses: String = analyses.iter().map(|text| format!("function () {{\n{text}\n}},\n")).collect();
    let portable = RUNTIME_FILES.iter().filter(|(name, _)| !name.contains('/'));
    let modules: String = portable.map(|(name, text)| format!("'./{name}'(module, require) {{\n{text}}},\n")).collect();
    format!(
        "((analyses) => {{\nconst definitions = {{\n{modules}}};\nconst modules = {{}};\n\
         const require = (name) => {{\n  if (!modules[name]) definitions[name]((modules[name] = {{}}), require);\n  return modules[name].exports;\n}};\n\
         require('./install.js').installWith(analyses);\n}})([\n{analyses}]);\n"
    )
}

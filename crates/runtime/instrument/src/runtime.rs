//! The JavaScript that instrumented code calls, carried in the binary.

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../runtime/", $name)))),*] };
}

/// Each file's path within the runtime's folder, and its text.
pub const RUNTIME_FILES: &[(&str, &str)] = files![
    "annotated.js",
    "api.js",
    "errors.js",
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
    "analyses/explore.js",
    "analyses/null-origin.js",
    "analyses/support.js",
    "analyses/taint.js",
    "analyses/taint-policy.js",
    "analyses/type-inconsistency.js",
    "analyses/values.js",
    "browser/record.js",
    "explore/builtins.js",
    "explore/follow.js",
    "explore/inputs.js",
    "explore/operators.js",
    "explore/outcome.js",
    "explore/strings.js",
    "explore/trace.js",
    "explore/values.js",
    "node/analyses.js",
    "node/instrumenter.js",
    "node/loader.mjs",
    "node/preload.js",
    "node/record.js",
    "node/replay.js",
    "tape/births.js",
    "tape/calls.js",
    "tape/clock.js",
    "tape/decoder.js",
    "tape/encoder.js",
    "tape/facades.js",
    "tape/format.js",
    "tape/head.js",
    "tape/heap.js",
    "tape/install.js",
    "tape/intrinsics.js",
    "tape/loads.js",
    "tape/player.js",
    "tape/recorder.js",
];

/// The part that needs no Node, as one script that sets up `J$` and the runtime, and loads the texts of `analyses`.
pub fn bundle(analyses: &[String]) -> String {
    let analyses: String = analyses.iter().map(|text| format!("function () {{\n{text}\n}},\n")).collect();
    linked(&[], "require('./install.js').installWith(given)", &format!("[\n{analyses}]"))
}

/// The script that a page starts with when it is recorded. `settings` is JSON.
pub fn page_recorder(settings: &str) -> String {
    linked(&["tape/", "browser/"], "require('./browser/record.js').recordPage(given)", settings)
}

/// The files at the top and those in `folders`. `start` can call `require`, and has the value of `given` by that name.
fn linked(folders: &[&str], start: &str, given: &str) -> String {
    let is_wanted = |name: &str| !name.contains('/') || folders.iter().any(|folder| name.starts_with(folder));
    let files = RUNTIME_FILES.iter().filter(|(name, _)| is_wanted(name));
    let modules: String = files.map(|(name, text)| format!("'{name}'(module, require) {{\n{text}}},\n")).collect();
    format!(
        r"((given) => {{
const definitions = {{
{modules}}};
const modules = {{}};
const requireIn = (folder) => (path) => {{
  const name = path.startsWith('../') ? path.slice(3) : folder + path.slice(2);
  if (!modules[name]) definitions[name]((modules[name] = {{}}), requireIn(name.slice(0, name.indexOf('/') + 1)));
  return modules[name].exports;
}};
const require = requireIn('');
{start};
}})({given});
"
    )
}

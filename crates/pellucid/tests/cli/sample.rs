//! `sample`, the sandbox's limits, and the hand-written models held against the real built-ins.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pellucid_hosts::{Atom, Shape};
use pellucid_ir::{Op, Program};
use pellucid_models::{Input, Models, Object, Sketch};
use pellucid_sample::{Library, LibraryFile, Root, Sampler, Target};
use pellucid_sandbox::Engine;
use pellucid_syntax::SourceFile;
use serde_json::json;

use crate::sandbox::{PELLUCID, Sandbox};

fn sample(sandbox: &Sandbox, words: &str) -> serde_json::Value {
    let arguments: Vec<String> = words
        .split(" --")
        .enumerate()
        .map(|(index, word)| if index == 0 { word.to_owned() } else { format!("--{}", word.replacen(' ', "=", 1)) })
        .collect();
    sandbox
        .pellucid(
            &[&["sample", "--format", "json"], &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..]].concat(),
        )
        .json()
}

#[test]
fn constants_give_exact_results_and_other_inputs_broad_ones() {
    let sandbox = Sandbox::new::<&str>(&[]);
    for (words, value, is_exact) in [
        ("Math.max --arg 1 | 5 --arg 2", "2 | 5", true),
        ("String.prototype.split --this 'a,b' --arg ','", r#"["a", "b"]"#, true),
        ("Array.prototype.map --this [1, 2] --arg x => x * 2", "[2, 4]", true),
        ("Math.abs --arg real", "real", false),
        ("String.prototype.indexOf --this string --arg 'needle'", "real", false),
        ("String.prototype.startsWith --this 'abc' --arg string", "boolean", false),
        ("String.prototype.match --this string --arg /rare/", "[...unknown] | null", false),
        ("Object.keys --arg {a: number, b?: string}", "[...string]", false),
        ("Math.random", "real", false),
        ("Date.now", "real", false),
        ("Date", "string", false),
        ("Date.prototype.getHours --this new Date(0)", "real", false),
    ] {
        let answer = sample(&sandbox, words);
        assert_eq!((&answer["value"], &answer["exact"]), (&json!(value), &json!(is_exact)), "{words}");
    }
}

#[test]
fn exceptions_and_changes_are_reported() {
    let sandbox = Sandbox::new::<&str>(&[]);
    let answer = sample(&sandbox, "String.prototype.repeat --this 'a' --arg number");
    assert_eq!((&answer["types"], &answer["throws"]), (&json!(["string"]), &json!(["RangeError"])));
    let answer = sample(&sandbox, "Array.prototype.push --this natural[] --arg 'a'");
    assert_eq!(answer["changes"], json!([{ "input": 0, "value": "[...natural | string]" }]));
}

#[test]
fn a_file_is_sampled_in_either_format_and_either_engine() {
    let sandbox = Sandbox::new(&[
        (
            "lib.mjs",
            "import half, { unit } from './part.cjs';\nexport const size = (n) => ({ size: half.of(n), unit });\n\
             export default function () { return Math.random() < 2; }",
        ),
        ("part.cjs", "exports.of = (n) => n / 2; exports.unit = 'px';"),
        ("host.js", "console.log('noise'); module.exports = (name) => require('node:path').extname(name);"),
    ]);
    assert_eq!(sample(&sandbox, "lib.mjs#size --arg 4")["value"], r#"{size: 2, unit: "px"}"#);
    assert_eq!(sample(&sandbox, "lib.mjs#default")["value"], "boolean");
    assert_eq!(sample(&sandbox, "host.js --arg 'a.txt' --engine node")["constants"], json!([r#"".txt""#]));
    let refused = sandbox.pellucid(&["sample", "host.js", "--arg", "string"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("--engine node"), "{refused:?}");
}

#[test]
fn node_reaches_a_native_add_on() {
    let source = "extern int napi_create_int32(void *, int, void **), napi_create_function(void *, const char *, \
        unsigned long, void *, void *, void **);
        static void *answer(void *env, void *info) { void *result; napi_create_int32(env, 42, &result); return result; }
        void *napi_register_module_v1(void *env, void *exports) { void *made; napi_create_function(env, 0, 0, answer, \
        0, &made); return made; }";
    let sandbox = Sandbox::new(&[("addon.c", source)]);
    assert!(sandbox.command("cc", &["-shared", "-fPIC", "-o", "addon.node", "addon.c"]).status().unwrap().success());
    assert_eq!(sample(&sandbox, "addon.node --engine node")["value"], "42");
    assert!(sandbox.pellucid(&["sample", "addon.node"]).stderr.contains("--engine node"));
}

#[test]
fn a_wrong_target_or_value_is_named() {
    let sandbox = Sandbox::new(&[("lib.js", "exports.n = 1;"), ("bad.js", "let;;(")]);
    let cases: [(&[&str], &str); 6] = [
        (&["Math.nope"], "no such function"),
        (&["lib.js#n"], "not a function"),
        (&["gone.js#f"], "gone.js"),
        (&["bad.js#f"], "bad.js:1:"),
        (&["Math.abs", "--arg", "nmber"], "nmber is not defined"),
        (&["Array.prototype.pop"], "--this"),
    ];
    for (arguments, cause) in cases {
        let run = sandbox.pellucid(&[&["sample"], arguments].concat());
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_hostile_dependency_has_no_effect_and_the_next_source_answers() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let connect = format!(
        "require('net').connect({0}, '127.0.0.1'); fetch('http://127.0.0.1:{0}');",
        listener.local_addr().unwrap().port()
    );
    let deeds = [
        "for (;;);",
        "for (const all = [];;) all.push(new Array(1e6).fill(all.length));",
        "(function again() { again(); })();",
        "Array.prototype.reverse.call({ length: 2 ** 52 });",
        "require('fs').writeFileSync('trace.txt', 'x');",
        "require('child_process').execSync('touch trace.txt');",
        &connect,
    ];
    for (deed, while_loading) in deeds.into_iter().flat_map(|deed| [(deed, true), (deed, false)]) {
        let (first, later) = if while_loading { (deed, "") } else { ("", deed) };
        let library = format!(
            "exports['RUN'.toLowerCase()] = function run(n) {{ if (n) {{ {later} }} return 'text'; }};\n\
             if (Date.now()) {{ {first} }}"
        );
        let sandbox = Sandbox::new(&[
            ("main.js", "const result = require('dep').run(1);\nconsole.log(result);"),
            ("node_modules/dep/index.js", &library),
        ]);
        let inspect =
            |flags: &[&str]| sandbox.pellucid(&[&["inspect", "main.js:1:36", "--format=json"], flags].concat());
        let (by_surface, by_code) = (inspect(&[]).json(), inspect(&["--dependencies"]).json());
        assert_eq!(by_surface["answeredBy"], json!([]), "{library}");
        assert_eq!(by_code["callees"][0]["at"]["file"], "node_modules/dep/index.js", "{library}\n{by_code}");
        assert!(!sandbox.path().join("trace.txt").exists() && listener.accept().is_err(), "{library}");
    }
}

/// For each sample of each modelled built-in, a function that returns the result, its first element and the receiver's.
fn probes(paths: &[&'static Shape]) -> Vec<String> {
    let mut probes = Vec::new();
    for shape in paths {
        let receiver = match shape.path.split_once(".prototype.").map(|(class, _)| class) {
            None => "undefined",
            Some("Array") => "[] | [1] | ['a', 2] | [[true], {a: 1}]",
            Some("String") => "'a b'",
            Some("Map") => "new Map([[1, 'a']])",
            Some("Set") => "new Set(['a'])",
            Some("Object") => "{a: 1}",
            Some(_) => continue,
        };
        let argument = |ty: &Vec<Atom>| match &ty[..] {
            [Atom::Callback(_), ..] => "(first) => first",
            [Atom::Number, ..] => "0 | 1",
            _ => "1 | 'a' | {a: null} | [['b', 2]]",
        };
        let arguments =
            shape.call.iter().flat_map(|call| call.parameters.iter().chain(&call.rest)).take(3).map(argument);
        let input =
            Input { this: Some(Sketch::of_user(receiver)), arguments: arguments.map(Sketch::of_user).collect() };
        let (samples, _) = input.samples();
        let given: String = (1..=input.arguments.len()).map(|position| format!(", inputs[{position}]")).collect();
        let callee = shape
            .path
            .split_once(".@@")
            .map_or(shape.path.to_owned(), |(owner, symbol)| format!("{owner}[Symbol.{symbol}]"));
        let this = if shape.path.contains(".prototype.") { "inputs[0]" } else { shape.path.split('.').next().unwrap() };
        let probe = |sample: &String| {
            format!(
                "() => {{ const inputs = {}, result = {callee}.call({this}{given}); return [result, result?.[0], \
                 inputs[0]?.[0]]; }}",
                sample.replace('\n', "")
            )
        };
        probes.extend(samples.iter().step_by(samples.len().div_ceil(10) | 1).map(probe));
    }
    probes
}

/// The probes whose real results have a type that the engines, with only these models, leave out.
fn counter_examples(probes: &[String], further_model: Option<&str>) -> Vec<String> {
    let text = format!("module.exports = [\n{}];", probes.join(",\n"));
    let mut program = Program::of_sources([SourceFile::new("probes.cjs", text.clone())]);
    program.modules[0].is_entry = true;
    pellucid_models::add_host_models(&mut program);
    let further = further_model.map(|text| program.add_model(SourceFile::new("wrong.cjs", text.to_owned())).unwrap());
    program.builtin_models.extend(further);
    let models = Models::default();
    let facts = pellucid_points_to::analyze(&program, &models, Default::default());
    let options = pellucid_flow::Options { budget: Some(5_000), ..Default::default() };
    let (claims, _) = pellucid_flow::analyze(&program, &facts, options, pellucid_flow::Depth::Everywhere, |run| {
        let (frame, id) = run.frames().next()?;
        let returned = run
            .places(frame)
            .filter_map(|place| if let Op::NewArray(parts) = run.op(place) { Some((place, parts)) } else { None })
            .last()?;
        let kinds = returned
            .1
            .iter()
            .map(|part| Some(run.value(returned.0.at(part.value()?)).kinds()))
            .collect::<Option<Vec<_>>>()?;
        let line = program.modules[0].source.position(program.function(id).span.start).line as usize;
        (program.function(id).parent == Some(pellucid_ir::Code::TOP_LEVEL)).then(|| (line - 2, kinds))
    });

    let file = LibraryFile { prologue: String::new(), text, is_module: false, targets: Default::default() };
    let mut sampler = Sampler::new(Engine::Embedded(PathBuf::from(PELLUCID)), &Library { files: vec![file] });
    let (mut faults, mut compared) = (Vec::new(), 0);
    for (index, claimed) in claims.into_iter().flatten() {
        let target = Target { root: Root::Exports, path: vec![index.to_string()], ..Target::default() };
        let Some(Object::Compound(real)) =
            sampler.call(&target, &Input::default()).ok().and_then(|outcome| outcome.returns.objects.first().cloned())
        else {
            continue;
        };
        compared += 1;
        for (position, (real, claimed)) in real.items.iter().zip(claimed).enumerate() {
            use pellucid_flow::Kinds;
            let parts = [
                (Kinds::NUMBER, real.numbers.len()),
                (Kinds::STRING, real.strings.len()),
                (Kinds::OBJECT, real.objects.len()),
            ];
            let kinds =
                parts.into_iter().filter(|&(_, count)| count > 0).fold(real.kinds, |all, (kinds, _)| all | kinds);
            // Indexes are taken to be in range, and to be those of no string.
            let is_excused = position > 0
                && (kinds == Kinds::UNDEFINED
                    || kinds == Kinds::STRING
                        && real.strings.iter().all(|text| text.len() == 1)
                        && claimed.contains(Kinds::INEXACT));
            if !claimed.contains(kinds) && !claimed.contains(Kinds::UNKNOWN) && !is_excused {
                faults.push(format!("part {position} of {} is {real}, not {claimed:?}", probes[index]));
            }
        }
    }
    assert!(2 * compared > probes.len(), "only {compared} of {} probes have run", probes.len());
    faults
}

#[test]
fn the_hand_written_models_cover_the_real_built_ins() {
    let keys = pellucid_hosts::MODELS.iter().flat_map(|(_, text)| text.lines()).filter_map(|line| {
        line.strip_prefix("  ")?
            .trim_start_matches(['*', ' '])
            .trim_start_matches("async ")
            .strip_prefix('\'')?
            .split('\'')
            .next()
    });
    let paths: BTreeSet<&str> = keys.collect();
    let shapes: Vec<&Shape> = paths
        .into_iter()
        .filter_map(pellucid_hosts::shape_named)
        .map(|id| id.get())
        .filter(|shape| shape.is_complete)
        .collect();
    assert!(shapes.len() > 100);
    let faults = counter_examples(&probes(&shapes), None);
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn an_unsound_model_gets_a_counter_example() {
    let pop = pellucid_hosts::shape_named("Array.prototype.pop").unwrap().get();
    let faults = counter_examples(&probes(&[pop]), Some("module.exports = { 'Array.prototype.pop': () => true };"));
    assert!(faults.iter().any(|fault| fault.contains("[[1]]") && fault.contains("is 1")), "{faults:?}");
}

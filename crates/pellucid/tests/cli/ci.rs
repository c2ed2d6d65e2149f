//! pellucid.toml, ignore comments, baselines, annotations, and the help.

use std::fs;

use crate::sandbox::{PELLUCID, Run, Sandbox};

/// Each as `file:line rule severity`.
fn findings(run: &Run) -> Vec<String> {
    let show = |it: &serde_json::Value| {
        format!("{}:{} {} {}", it["file"], it["line"], it["rule"], it["severity"]).replace('"', "")
    };
    run.json()["findings"].as_array().unwrap().iter().map(show).collect()
}

fn check_in(sandbox: &Sandbox, folder: &str, arguments: &[&str]) -> Vec<String> {
    let mut command = sandbox.command(PELLUCID, &[&["check", "--format", "json"], arguments].concat());
    findings(&Run::of(command.current_dir(sandbox.path().join(folder))))
}

/// Users have files of this form: it must stay readable.
const CONFIG_1: &str = r#"version = 1
entries = ["src"]
ignore = ["src/generated"]
opaque = ["vendor"]
host = "browser"
globals = ["BUILD_ID"]
models = ["tools/models"]
rules = ["tools/own.dl"]

[severity]
null-access = "warning"
bad-argument = "off"
unreachable-function = "error"
no-alert = "error"
"#;

#[test]
fn each_key_of_the_configuration_applies_from_any_folder() {
    let main = "require('./generated/table'); console.log(BUILD_ID);
        require('../vendor/lib').find().name;
        function unused() {}
        exports.a = () => new Array(-1);
        exports.b = function warn() { navigator.userAgnet.trim(); };";
    let sandbox = Sandbox::new(&[
        ("pellucid.toml", CONFIG_1),
        ("src/main.js", main),
        ("src/generated/table.js", "exports.broken = () => null.x;"),
        ("script.js", "null.x;"),
        ("vendor/lib.js", "exports.find = () => ({});"),
        ("tools/models/find.js", "// pellucid-model 1 ./vendor/lib.js#find\nmodule.exports = () => null;"),
        ("tools/own.dl", r#"Warning(f, "no-alert", "not here") :- Function(f, "exports.b")."#),
    ]);
    let expected = [
        "main.js:2 null-access warning",
        "main.js:3 unreachable-function error",
        "main.js:5 no-alert error",
        "main.js:5 absent-property error",
    ];
    assert_eq!(check_in(&sandbox, "src", &[]), expected);
    assert_eq!(check_in(&sandbox, ".", &[]), expected.map(|it| format!("src/{it}")));
    assert_eq!(check_in(&sandbox, ".", &["script.js"]), ["script.js:1 null-access warning"]);
    assert_eq!(check_in(&sandbox, ".", &["src/generated"]), [""; 0]);
    assert_eq!(pellucid::check(&pellucid::Options::new(sandbox.path())).unwrap().len(), expected.len());
}

#[test]
fn a_bad_configuration_names_its_line_and_what_was_meant() {
    for (text, cause) in [
        ("\nentrys = []", "pellucid.toml:2: there is no key `entrys`; did you mean `entries`?"),
        ("[severities]", "did you mean `severity`?"),
        ("colour = true", "there are version, entries,"),
        ("host = 'nod'", "did you mean `node`?"),
        (
            "[severity]\nnull-acess = 'off'",
            "pellucid.toml:2: there is no rule `null-acess`; did you mean `null-access`?",
        ),
        ("severity.dead-emit = 'warn'", "did you mean `warning`?"),
        ("entries = 'src'", "pellucid.toml:1: invalid type"),
        ("entries = ['src']", "src: No such file"),
        ("ignore = ['[']", "unclosed character class"),
        ("version = 2\nnew = 1", "version 2"),
        ("host = ", "pellucid.toml:1: "),
    ] {
        let run = Sandbox::new(&[("pellucid.toml", text), ("a.js", "")]).pellucid(&["check"]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{text}: {run:?}");
    }
}

#[test]
fn comments_silence_their_line_or_the_next() {
    let code = "// pellucid-ignore null-access -- it is meant to fail
        // another comment
        exports.a = () => null.a;
        exports.b = () => null.b; /* pellucid-ignore dead-emit, null-access */
        exports.c = () => null.c;
        exports.d = () => null.d; // pellucid-ignore not-callable
        exports.e = () => null['// pellucid-ignore null-access'];
        exports.f = () => null.f; // pellucid-ignore
        exports.g = () => null.g; // pellucid-ignore null-acess";
    let sandbox = Sandbox::new(&[
        ("a.js", code),
        ("b.js", "/* pellucid-ignore-file null-access */\n\nexports.a = () => 1;\nnull.b;"),
        ("c.js", "// pellucid-ignore-file syntax-error\n<%= template %>"),
        (
            "d.html",
            "<!-- pellucid-ignore null-access -->\n<p onclick='null.a'><script>\nnull.b // pellucid-ignore\n</script>",
        ),
    ]);
    assert_eq!(check_in(&sandbox, ".", &[]), [5, 6, 7, 9].map(|line| format!("a.js:{line} null-access error")));
    assert!(sandbox.pellucid(&["check"]).stderr.contains("a.js:9:35: there is no rule `null-acess`; did you mean"));
}

/// Users have files of this form: it must stay readable.
const BASELINE_1: &str = r#"{
  "version": 1,
  "root": "..",
  "findings": [
    {
      "file": "src/a.js",
      "rule": "null-access",
      "code": "exports.old = () => null.x;",
      "message": "cannot read `x` of null"
    }
  ]
}
"#;

#[test]
fn a_baseline_survives_moved_lines_and_hides_nothing_new() {
    let sandbox = Sandbox::new(&[("src/a.js", "exports.old = () => null.x;"), ("ci/notes.txt", "mine")]);
    let edit = |text: &str| fs::write(sandbox.path().join("src/a.js"), text).unwrap();
    assert!(sandbox.pellucid(&["check", "--baseline", "ci/known.json"]).stderr.contains("--update-baseline writes it"));
    assert_eq!(sandbox.pellucid(&["check", "--baseline", "ci/known.json", "--update-baseline"]).status, Some(0));
    assert_eq!(fs::read_to_string(sandbox.path().join("ci/known.json")).unwrap(), BASELINE_1);
    sandbox.pellucid(&["check", "--format", "json", "-o", "report.json"]);

    edit("\nexports.young = () => null.x;\n    exports.old = () => null.x;");
    assert_eq!(check_in(&sandbox, ".", &["--baseline", "report.json"]), ["src/a.js:2 null-access error"]);
    assert_eq!(check_in(&sandbox, "src", &["--baseline", "../ci/known.json"]), ["a.js:2 null-access error"]);
    edit("exports.old = function () {\n  return null.x;\n};");
    let run = sandbox.pellucid(&["check", "--baseline", "ci/known.json"]);
    assert_eq!(
        (run.status, run.stderr.as_str()),
        (Some(0), "Checked 1 file: no findings, besides 1 in the baseline.\n")
    );

    let run = sandbox.pellucid(&["check", "--baseline", "ci/notes.txt", "--update-baseline"]);
    assert!(
        run.stderr.contains("it is no baseline") && fs::read(sandbox.path().join("ci/notes.txt")).unwrap() == b"mine"
    );
}

#[test]
fn annotations_escape_what_would_end_them() {
    let sandbox = Sandbox::new(&[("a,b:c.js", "const none = null;\nnone['100%\\n::error::'];")]);
    assert_eq!(
        sandbox.pellucid(&["check", "--format", "github"]).stdout,
        "::error file=a%2Cb%3Ac.js,line=2,endLine=2,col=1,endColumn=23,title=null-access::cannot read \
         `100%25%0A::error::` of null\
         %0Aa,b:c.js:1:14: null comes from here\n"
    );
}

#[test]
fn colours_are_ours_alone_and_no_color_turns_them_off() {
    let code = "const o = { '\x1b]0;x\x07\u{202e}'() { null.x; /* \x1b[2J\u{9b} */ } };\nObject.values(o)[0]();";
    let sandbox = Sandbox::new(&[("\x1b[2Ja.js", code)]);
    for arguments in [&["check"][..], &["check", "--format", "github"], &["graph"], &["graph", "--format", "dot"]] {
        let forced =
            Run::of(sandbox.command(PELLUCID, arguments).env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1")).stdout;
        assert!(
            !forced.is_empty()
                && ["\x1b]", "\x1b[2J", "\x07", "\u{9b}", "\u{202e}"].iter().all(|it| !forced.contains(it)),
            "{forced:?}"
        );
        assert_eq!(forced.contains('\x1b'), arguments == ["check"]);
        assert!(!Run::of(sandbox.command(PELLUCID, arguments).env("CLICOLOR_FORCE", "1")).stdout.contains('\x1b'));
    }
}

#[test]
fn each_command_has_an_example_in_its_help() {
    let (sandbox, mut pending, mut count) = (Sandbox::new::<&str>(&[]), vec![Vec::<String>::new()], 0);
    while let Some(command) = pending.pop() {
        let help = Run::of(sandbox.command(PELLUCID, &[]).args(&command).arg("--help")).stdout;
        assert!(help.contains("Example") && help.contains(&format!("pellucid {}", command.join(" "))), "{help}");
        let listed = help
            .lines()
            .skip_while(|&line| line != "Commands:")
            .skip(1)
            .map_while(|line| line.split_whitespace().next());
        pending.extend(listed.filter(|&name| name != "help").map(|name| [&command[..], &[name.to_owned()]].concat()));
        count += 1;
    }
    assert!(count > 20);
}

#[test]
fn bash_completes_commands_and_values() {
    let script = format!(
        "source <('{PELLUCID}' completions bash); COMP_WORDS=(pellucid check --format sa); COMP_CWORD=3; \
         _pellucid pellucid sa --format; echo $COMPREPLY"
    );
    assert_eq!(Run::of(&mut Sandbox::new::<&str>(&[]).command("bash", &["-c", &script])).stdout, "sarif\n");
}

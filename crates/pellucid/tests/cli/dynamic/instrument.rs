//! `instrument`.

use std::fs;

use crate::sandbox::{Run, Sandbox};

const SUMS: &str = "J$.analysis = { binary(iid, op, left, right) { console.log(left, op, right); } };";

#[test]
fn a_copy_runs_without_pellucid_or_the_originals() {
    let sandbox = Sandbox::new(&[
        ("sums.js", SUMS),
        ("app/main.mjs", "import n from './lib/n.cjs'; n * 2;"),
        ("app/lib/n.cjs", "module.exports = require('../data.json') + 1;"),
        ("app/data.json", "4"),
        ("app/broken.js", "let = ;;("),
    ]);
    let run = sandbox.pellucid(&["instrument", "app", "-o", "copy", "--analysis", "sums.js", "--hooks", "binary"]);
    assert!(run.status == Some(0) && run.stderr.contains("broken.js is not instrumented"), "{run:?}");
    fs::remove_dir_all(sandbox.path().join("app")).unwrap();
    let run = Run::of(&mut sandbox.command("node", &["--import", "./copy/pellucid-runtime.js", "copy/main.mjs"]));
    assert_eq!(run.stdout, "4 + 1\n5 * 2\n", "{run:?}");
    assert_eq!(fs::read_to_string(sandbox.path().join("copy/broken.js")).unwrap(), "let = ;;(");
}

#[test]
fn a_page_loads_the_runtime_first_and_keeps_all_but_its_code() {
    let head = "<!doctype html><!-- <script>no</script> --><script type=application/json>[1]</script>";
    let page = format!("{head}<script>var n = 1 + 2 // <b></script><p>é</p><script src=../last.js></script>");
    let sandbox = Sandbox::new(&[("sums.js", SUMS), ("site/pages/a.html", &page), ("site/last.js", "n * 2")]);
    assert_eq!(sandbox.pellucid(&["instrument", "site", "-o", "copy", "--analysis", "sums.js"]).status, Some(0));
    let read = |name: &str| fs::read_to_string(sandbox.path().join("copy").join(name)).unwrap();
    let copy = read("pages/a.html");
    let inline =
        copy.strip_prefix(&format!(r#"{head}<script src="../pellucid-runtime.js"></script><script>"#)).unwrap();
    let inline = inline.strip_suffix("</script><p>é</p><script src=../last.js></script>").unwrap();

    // Scripts of one realm that has nothing of Node, as in a page.
    let scripts = serde_json::json!([read("pellucid-runtime.js"), inline, read("last.js")]);
    let host = format!(
        "const realm = vm.createContext({{ console }}); for (const text of {scripts}) vm.runInContext(text, realm);"
    );
    fs::write(sandbox.path().join("host.js"), format!("const vm = require('node:vm'); {host}")).unwrap();
    assert_eq!(Run::of(&mut sandbox.command("node", &["host.js"])).stdout, "1 + 2\n3 * 2\n");
}

#[test]
fn the_originals_are_never_overwritten() {
    let sandbox = Sandbox::new(&[("app/main.js", "1")]);
    for output in ["app", "."] {
        assert_eq!(sandbox.pellucid(&["instrument", "app", "-o", output]).status, Some(2));
    }
    assert_eq!(fs::read_to_string(sandbox.path().join("app/main.js")).unwrap(), "1");
}

//! What the commands make of pages, beyond the findings that the suites mark.

use crate::sandbox::Sandbox;

/// Each finding as `file:line:column rule`.
fn findings(sandbox: &Sandbox, arguments: &[&str]) -> Vec<String> {
    let report = sandbox.pellucid(&[&["check", "--format", "json"], arguments].concat()).json();
    let show = |it: &serde_json::Value| {
        format!("{}:{}:{} {}", it["file"].as_str().unwrap(), it["line"], it["column"], it["rule"].as_str().unwrap())
    };
    report["findings"].as_array().unwrap().iter().map(show).collect()
}

#[test]
fn a_page_is_read_in_its_declared_charset() {
    let page = b"<meta charset=windows-1252><p id=caf\xe9></p>\r\n\
        <script src=a.js></script><script>/*\xe9*/ nothing()</script>";
    let sandbox = Sandbox::new(&[("index.html", &page[..]), ("a.js", b"document.getElementById('caf\xe9').remove();")]);
    assert_eq!(findings(&sandbox, &["index.html"]), ["index.html:2:41 undeclared-variable"]);
}

#[test]
fn strict_code_and_syntax_errors_have_their_places_in_the_page() {
    let page = format!(
        "<!-- {} -->\n<script>'use strict'; 'a';</script>\n<script>let a; let a;</script>\n<p onclick='if ('>",
        "x".repeat(99)
    );
    let found = findings(&Sandbox::new(&[("index.html", page)]), &["index.html"]);
    assert_eq!(found, ["index.html:3:20 syntax-error", "index.html:4:17 syntax-error"]);
}

#[test]
fn modules_are_found_through_the_import_map() {
    let page = r#"<script type=importmap>{"imports": {"lib/": "./vendor/"}}</script>
<script type=module>import { size } from 'lib/size.js'; size.width.toFixed(); size.hieght.toFixed();</script>"#;
    let sandbox =
        Sandbox::new(&[("index.html", page), ("vendor/size.js", "export const size = { width: 1, height: 2 };")]);
    assert_eq!(findings(&sandbox, &["index.html"]), ["index.html:2:84 absent-property"]);
}

#[test]
fn the_host_is_inferred_and_can_be_chosen() {
    let sandbox = Sandbox::new(&[
        ("main.js", "document.createElement('div').apendChild(1);"),
        ("bare.js", "new Image().decdoe();"),
    ]);
    assert_eq!(findings(&sandbox, &["main.js"]), ["main.js:1:31 absent-property"]);
    assert!(findings(&sandbox, &["main.js", "--host", "node"]).is_empty());
    assert!(findings(&sandbox, &["bare.js"]).is_empty());
    assert_eq!(findings(&sandbox, &["bare.js", "--host", "browser"]), ["bare.js:1:13 absent-property"]);
}

#[test]
fn a_page_is_one_file_to_every_command() {
    let page =
        "<input id=name onchange='save(value)'>\n<script>function save(text) {}</script>\n<script>save(1 + 1)</script>";
    let sandbox = Sandbox::new(&[("index.html", page)]);
    assert!(sandbox.pellucid(&["check"]).stderr.contains("Checked 1 file"));
    let graph = sandbox.pellucid(&["graph", "--format", "json"]).json();
    assert_eq!(graph["files"], serde_json::json!(["index.html"]));
    assert_eq!(graph["listens"][0]["event"], "change");
    assert!(sandbox.pellucid(&["graph", "--why", "index.html:2"]).stdout.contains("save (index.html:2:9)"));
    let types = |place| sandbox.pellucid(&["inspect", place, "--format", "json"]).json()["types"].to_string();
    assert_eq!([types("index.html:1:31"), types("index.html:3:16")], [r#"["string"]"#, r#"["number"]"#]);
}

#[test]
fn a_library_with_a_demo_page_stays_a_module() {
    let sandbox = Sandbox::new(&[
        ("lib.js", "var lib = { parse() {} };\nif (typeof module === 'object') module.exports = lib;"),
        ("test.js", "require('./lib').prase();"),
        ("demo.html", "<script src=lib.js></script><script>lib.parse(); lib.pasre();</script>"),
    ]);
    assert_eq!(findings(&sandbox, &[]), ["demo.html:1:54 absent-property", "test.js:1:18 absent-property"]);
    assert_eq!(findings(&sandbox, &["demo.html"]), ["demo.html:1:54 absent-property"]);
}

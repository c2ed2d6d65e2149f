//! `explain`, and the examples that it prints.

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

/// The name and the page of each rule.
fn pages() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../analysis/checks/src/rules");
    let files = walkdir::WalkDir::new(folder).into_iter().map(|file| file.unwrap().into_path());
    let pages = files.filter(|file| file.extension().is_some_and(|extension| extension == "md"));
    pages.map(|file| (file.file_stem().unwrap().display().to_string(), fs::read_to_string(&file).unwrap())).collect()
}

#[test]
fn the_list_has_exactly_the_documented_rules() {
    let list = Sandbox::new::<&str>(&[]).pellucid(&["explain"]).stdout;
    let mut listed: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    let mut documented: Vec<String> = pages().into_iter().map(|(rule, _)| rule).collect();
    listed.sort_unstable();
    documented.sort_unstable();
    assert_eq!(listed, documented);
}

#[test]
fn each_rule_prints_its_page_whose_example_gives_its_finding() {
    for (rule, page) in pages() {
        let (language, example) = page.split("```").nth(1).unwrap().split_once('\n').unwrap();
        let sandbox = Sandbox::new(&[(&format!("main.{language}"), example)]);
        assert_eq!(sandbox.pellucid(&["explain", &rule]).stdout, page);
        let report = sandbox.pellucid(&["check", "--notes", "--format", "json"]).json();
        let findings = report["findings"].as_array().unwrap();
        assert!(findings.iter().any(|finding| finding["rule"] == *rule), "{rule}: {report:#}");
    }
}

#[test]
fn a_misspelled_rule_gets_a_suggestion() {
    let run = Sandbox::new::<&str>(&[]).pellucid(&["explain", "null-acess"]);
    assert!(run.status == Some(2) && run.stderr.contains("'null-access'"), "{run:?}");
}

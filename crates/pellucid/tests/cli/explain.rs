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
        // As in the suites, a block is named by the word after its language.
        let blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
        let name = |info: &str| info.split_once(' ').map_or(format!("main.{info}"), |(_, name)| name.to_owned());
        let mut files: Vec<(String, &str)> = blocks.map(|(info, code)| (name(info), code)).collect();
        files.dedup_by(|later, earlier| later.0 == earlier.0);
        let sandbox = Sandbox::new(&files.iter().map(|(name, code)| (name.as_str(), code)).collect::<Vec<_>>());
        assert_eq!(sandbox.pellucid(&["explain", &rule]).stdout, page);
        let report = sandbox.pellucid(&["check", "--notes", "--format", "json", &files[0].0]).json();
        let findings = report["findings"].as_array().unwrap();
        assert!(findings.iter().any(|finding| finding["rule"] == *rule), "{rule}: {report:#}");
    }
}

#[test]
fn a_misspelled_rule_gets_a_suggestion() {
    let run = Sandbox::new::<&str>(&[]).pellucid(&["explain", "null-acess"]);
    assert!(run.status == Some(2) && run.stderr.contains("'null-access'"), "{run:?}");
}

//! Holds the tables against the Node on `PATH`.

use std::process::Command;

use pellucid_hosts::{Atom, Shape, core_module, global_object, shape_named};

/// The lines that `list-node.js` prints for a topic.
fn ask_node(topic: &str) -> Vec<String> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/list-node.js");
    let output = Command::new("node").args([script, topic]).output().expect("Node is on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let lines: Vec<String> = String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect();
    assert!(lines.len() > 40, "Node lists too few {topic}: {lines:?}");
    lines
}

fn has(shape: &Shape, name: &str) -> bool {
    shape.member(name).is_some() || shape.parents.iter().any(|parent| has(parent.get(), name))
}

#[track_caller]
fn assert_none_missing(topic: &str, is_missing: impl Fn(&str) -> bool) {
    let missing: Vec<String> = ask_node(topic).into_iter().filter(|line| is_missing(line)).collect();
    assert!(missing.is_empty(), "these {topic} are new; pin this release in tools/host-tables/nodes: {missing:?}");
}

#[test]
fn every_global_is_listed() {
    assert_none_missing("globals", |name| global_object().get().member(name).is_none());
}

#[test]
fn every_public_module_has_a_shape() {
    assert_none_missing("modules", |name| core_module(name).is_none());
}

#[test]
fn a_complete_shape_lacks_no_member() {
    assert_none_missing("members", |line| {
        let (path, name) = line.split_once(' ').unwrap();
        shape_named(path).is_some_and(|id| id.get().is_complete && !has(id.get(), name))
    });
}

#[test]
fn a_module_lacks_no_export() {
    assert_none_missing("exports", |line| {
        let (module, name) = line.split_once(' ').unwrap();
        core_module(module).is_some_and(|id| id.get().lists_all_members() && !has(id.get(), name))
    });
}

#[test]
fn every_emitter_inherits_its_methods() {
    let emitter = shape_named("node:events.EventEmitter.prototype").unwrap().get();
    fn owner(shape: &'static Shape, name: &str) -> Option<&'static str> {
        let inherited = || shape.parents.iter().find_map(|parent| owner(parent.get(), name));
        shape.member(name).map(|_| shape.path).or_else(inherited)
    }
    for line in ask_node("emitters") {
        let (module, class) = line.split_once(' ').unwrap();
        let Some([Atom::Object(class)]) = core_module(module).unwrap().get().member(class).map(|member| &member.ty[..])
        else {
            continue;
        };
        let Some([Atom::Object(prototype)]) = class.get().member("prototype").map(|member| &member.ty[..]) else {
            panic!("{line} has no prototype");
        };
        for name in ["on", "once", "off", "emit", "addListener", "prependListener"] {
            assert_eq!(owner(prototype.get(), name), Some(emitter.path), "{name} of {line}");
        }
    }
}

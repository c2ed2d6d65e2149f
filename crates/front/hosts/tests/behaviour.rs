//! Holds the events, their stages, effects and the timing of callbacks against the Node on `PATH`.

use std::process::Command;

use pellucid_hosts::{Effect, Shape, Timing, shape_named, stage_of};

/// The words of each line that `watch-node.js` prints for a topic.
fn watch_node(topic: &str) -> Vec<Vec<String>> {
    let output =
        Command::new("node").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/watch-node.js")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<Vec<String>> = text
        .lines()
        .filter_map(|line| line.strip_prefix(topic))
        .map(|line| line.split_whitespace().map(String::from).collect())
        .collect();
    assert!(lines.len() > 10, "{text}");
    lines
}

fn shape(path: &str) -> &'static Shape {
    shape_named(path).unwrap_or_else(|| panic!("there is no {path}")).get()
}

#[test]
fn each_event_is_declared_and_comes_in_its_stage() {
    for line in watch_node("events") {
        let (class, events) = line.split_first().unwrap();
        let is_accepted = class == "accepted";
        let chain = shape(&format!("{}.prototype", if is_accepted { "node:net.Socket" } else { class })).chain();
        let is_declared = |name: &str| {
            name.ends_with("Listener") || chain.iter().flat_map(|shape| &shape.events).any(|event| event.name == name)
        };
        assert!(!events.is_empty() && events.iter().all(|name| is_declared(name)), "{line:?}");
        assert!(!is_accepted || !events.iter().any(|name| name == "connect" || name == "ready"), "{line:?}");
        let stages: Vec<(u8, bool)> = events.iter().filter_map(|name| stage_of(name, false)).collect();
        assert!(stages.is_sorted_by(|a, b| a.0 < b.0 || a.0 == b.0 && !b.1), "{line:?}");
    }
}

#[test]
fn each_callback_comes_when_the_model_says() {
    for line in watch_node("calls") {
        let timing = shape(&line[0]).timing();
        assert!(if line[1] == "now" { timing == Timing::Now } else { timing > Timing::Unknown }, "{line:?} {timing:?}");
    }
}

#[test]
fn what_changes_an_object_is_not_called_pure() {
    for line in watch_node("changes") {
        // Node has undocumented methods, which the tables lack.
        if let Some(function) = shape_named(&line[0]) {
            assert_eq!(function.get().behaviour.effect, Effect::Unknown, "{line:?}");
        }
    }
}

//! Records pages in Chromium, and replays them under Node.

use super::replay::{LOG, events, replay_elsewhere};
use crate::sandbox::{PELLUCID, Run, Sandbox};

const PAGE: &str = r#"<!doctype html><meta charset="utf-8"><title>café</title>
<button id="add" onclick="fromAttribute()">Add</button><ul></ul><iframe src="frame.html"></iframe>
<script src="node_modules/lib.js"></script>
<script>var clicks = 0; function fromAttribute() { clicks += 10; } undefinedFunction();</script>
<script src="classic.js"></script>
<script type="module">
  import { Item } from './item.js';
  customElements.define('x-item', Item);
  document.querySelector('ul').innerHTML = '<x-item></x-item>';
  const { answer } = await (await fetch('data.json')).json();
  await new Promise(requestAnimationFrame);
  document.getElementById('add').click();
  console.log([document.title, clicks, answer, eval('answer + 1'), twice((n) => n + 1), Item.seen].join());
  location = 'frame.html';
</script>"#;

#[test]
fn a_page_replays_under_node() {
    let recorded = Sandbox::new(&[
        ("index.html", PAGE),
        ("frame.html", "<script src=classic.js></script>"),
        (
            "classic.js",
            "document.getElementById('add')?.addEventListener('click', (event) => { clicks += event.type.length; });",
        ),
        ("item.js", "export class Item extends HTMLElement { connectedCallback() { Item.seen = this.tagName; } }"),
        ("node_modules/lib.js", "window.twice = (f) => f(f(0));"),
        ("data.json", r#"{ "answer": 41 }"#),
    ]);
    let run = recorded.pellucid(&["record", "--headless", "--duration", "60", "-o", "trace", "index.html"]);
    assert!(run.status == Some(0) && run.stdout.ends_with("café,15,41,42,2,X-ITEM\n"), "{run:?}");
    assert!(run.stdout.contains("undefinedFunction is not defined") && !run.stdout.contains("__p"), "{run:?}");
    let (replay, sandbox) = replay_elsewhere(&recorded, LOG, &["--analysis", "analysis.js"]);
    assert_eq!(replay.stderr, "Replayed index.html.\n");
    let events = events(&sandbox);
    for seen in ["object tagName X-ITEM", "clicks 15", "+ 41 1 42", "object title caf%E9"] {
        assert!(events.contains(seen), "{seen} is not in {events}");
    }
    assert!(!events.contains("lib.js"));
}

#[test]
fn a_quiet_page_ends_by_itself() {
    let recorded = Sandbox::new(&[("index.html", "<script>setTimeout(() => console.log('late'), 300);</script>")]);
    assert_eq!(recorded.pellucid(&["record", "--headless", "-o", "trace", "index.html"]).stdout, "late\n");
    assert_eq!(replay_elsewhere(&recorded, "", &[]).0.status, Some(0));
}

#[test]
fn a_missing_browser_gets_a_message() {
    let sandbox = Sandbox::new(&[("index.html", "")]);
    let run = Run::of(sandbox.command(PELLUCID, &["record", "-o", "trace", "index.html"]).env("PATH", sandbox.path()));
    assert!(run.status == Some(2) && run.stderr.contains("install Chromium"), "{run:?}");
    assert!(!sandbox.path().join("trace").exists());
}

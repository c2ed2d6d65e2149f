//! The event-based call graph, and the policies. Node runs each program too, and shows the orders that must be in it.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

const POLICIES: [&str; 3] = ["baseline", "event", "listener"];

/// Logs the line of each listen and emit of main.js, as `listen LINE`, `emit LINE` and `heard EMIT LISTEN`.
const SPY: &str = r"
const { prototype } = require('events');
const { on, emit } = prototype;
const log = (text) => require('fs').writeSync(1, `${text}\n`);
const line = () => /main\.js:(\d+)/.exec(new Error().stack.split('\n')[3])?.[1];
const emits = [];
for (const [method, isOnce] of [['on', false], ['once', true]]) {
  const original = prototype[method];
  prototype[method] = function (name, listener) {
    const at = line();
    if (!at) return original.call(this, name, listener);
    log(`listen ${at}`);
    return on.call(this, name, function spy(...args) {
      if (isOnce) this.off(name, spy);
      if (emits.at(-1)) log(`heard ${emits.at(-1)} ${at}`);
      listener.apply(this, args);
    });
  };
}
prototype.emit = function (...args) {
  emits.push(line());
  if (emits.at(-1)) log(`emit ${emits.at(-1)}`);
  try { return emit.apply(this, args); } finally { emits.pop(); }
};
";

type Pairs = BTreeSet<(u64, u64)>;

struct Graph(Value);

impl Graph {
    fn of(sandbox: &Sandbox, policy: &str) -> Graph {
        Graph(sandbox.pellucid(&["graph", "main.js", "--format", "json", "--events", policy]).json())
    }

    fn line(&self, table: &str, id: &Value) -> u64 {
        self.0[table][id.to_string()].as_str().unwrap().split(':').nth(1).unwrap().parse().unwrap()
    }

    /// The lines of the calls and of their listeners.
    fn edges(&self, kind: &str) -> Pairs {
        let edges = self.0[kind].as_array().unwrap().iter().filter(|edge| !edge["listener"].is_null());
        edges.map(|edge| (self.line("calls", &edge["call"]), self.line("functions", &edge["listener"]))).collect()
    }

    fn order(&self) -> Pairs {
        let pairs = self.0["mayHappenBefore"].as_array().unwrap().iter();
        pairs.map(|pair| (self.line("calls", &pair[0]), self.line("calls", &pair[1]))).collect()
    }
}

/// The graph of each policy, once it has been seen to cover a real run. Each listener starts on the line of its listen.
fn graphs(program: &str) -> [Graph; 3] {
    let sandbox = Sandbox::new(&[("main.js", program), ("spy.js", SPY)]);
    let run = Run::of(&mut sandbox.command("node", &["--require", "./spy.js", "main.js"]));
    assert_eq!(run.status, Some(0), "{program}\n{run:?}");
    let (mut order, mut heard, mut over) = (Pairs::new(), Pairs::new(), BTreeSet::new());
    for words in run.stdout.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
        let line: u64 = words[1].parse().unwrap();
        if words[0] == "heard" {
            heard.insert((line, words[2].parse().unwrap()));
        } else {
            order.extend(over.iter().filter(|&&first| first != line).map(|&first| (first, line)));
            over.insert(line);
        }
    }
    POLICIES.map(|policy| {
        let graph = Graph::of(&sandbox, policy);
        let missed: Vec<_> = order.difference(&graph.order()).copied().collect();
        assert!(missed.is_empty(), "{policy} lacks the orders {missed:?} of\n{program}");
        assert!(heard.is_subset(&graph.edges("emits")), "{policy} lacks some of the emits {heard:?} of\n{program}");
        graph
    })
}

#[test]
fn figure_11_10_has_three_listens_and_two_emits() {
    let [.., graph] = graphs(
        "const E = require('events'), x = new E(), y = new E();
        const f = () => x.on('third', () => {});
        x.on('first', () =>
          y.emit('second'));
        y.on('second', () => f());
        x.emit('first');",
    );
    assert_eq!(graph.edges("listens"), [(2, 2), (3, 3), (5, 5)].into());
    assert_eq!(graph.edges("emits"), [(4, 5), (6, 3)].into());
    let sequence = [3, 5, 6, 4, 2];
    assert_eq!(graph.order(), (0..5).flat_map(|a| (a + 1..5).map(move |b| (sequence[a], sequence[b]))).collect());
}

#[test]
fn figure_11_12_has_no_emit_edge() {
    let [.., graph] = graphs(
        "const x = new (require('events'))();
        x.on('one', () => {});
        x.emit('two');
        x.emit('three');
        x.on('two', () => {});",
    );
    assert_eq!((graph.edges("listens").len(), graph.edges("emits").len()), (2, 0));
    assert!(graph.order().contains(&(3, 5)) && !graph.order().contains(&(5, 3)));
}

#[test]
fn figure_11_14_needs_more_than_the_baseline() {
    let graphs = graphs(
        "const x = new (require('events'))();
        x.on('first', () =>
          x.emit('second'));
        x.on('second', () =>
          x.emit('third'));
        x.emit('first');",
    );
    assert_eq!(graphs.map(|graph| graph.order().contains(&(5, 3))), [true, false, false]);
}

/// Node calls listeners at once, so it takes an event of the host to give each its own turn of the loop.
#[test]
fn figure_11_15_needs_the_listener_policy() {
    let program = "const x = require('fs').createReadStream(__filename, { highWaterMark: 10 });
        const bus = new (require('events'))();
        x.once('data', () => {
          x.once('data', () => {
            bus.emit('second');
            x.once('data', () => {
              bus.on('second', () => {});
            });
          });
        });";
    assert_eq!(graphs(program).map(|graph| graph.order().contains(&(7, 5))), [true, true, false]);
    let rules = |program: &str, policy| {
        let run = Sandbox::new(&[("main.js", program)]).pellucid(&["check", "--format", "json", "--events", policy]);
        run.json()["findings"].as_array().unwrap().len()
    };
    assert_eq!(POLICIES.map(|policy| rules(program, policy)), [0, 0, 2]);
    let fixed = program.replace("bus.emit('second')", "setTimeout(() => bus.emit('second'), 50)");
    assert_eq!(POLICIES.map(|policy| rules(&fixed, policy)), [0, 0, 0]);
}

#[test]
fn a_chain_of_callbacks_is_in_order_except_for_the_baseline() {
    let graphs = graphs(
        "const fs = require('fs'), x = new (require('events'))();
        fs.stat('.', () => {
          x.emit('found');
          fs.readdir('.', () =>
            x.on('found', () => {}));
        });",
    );
    assert_eq!(graphs.map(|graph| graph.order().contains(&(5, 3))), [true, false, false]);
}

#[test]
fn every_format_has_the_three_kinds_of_edge() {
    let sandbox = Sandbox::new(&[(
        "main.js",
        "const x = new (require('events'))();\nx.on('go', function run() {});\nx.emit('go');\nx.emit(Symbol());\n",
    )]);
    for format in ["text", "json", "dot"] {
        insta::assert_snapshot!(format!("events_as_{format}"), sandbox.pellucid(&["graph", "--format", format]).stdout);
    }
}

#[test]
fn independent_callbacks_do_not_blow_up() {
    let timers: String =
        (0..200).map(|n| format!("setTimeout(() => x.once('e{n}', () =>\nx.emit('e{}')));\n", n + 1)).collect();
    let sandbox = Sandbox::new(&[(
        "main.js",
        format!("const x = new (require('events'))();\n{timers}setTimeout(() => x.emit('e0'), 9);"),
    )]);
    for policy in POLICIES {
        let graph = Graph::of(&sandbox, policy);
        assert_eq!((graph.edges("emits").len(), &graph.0["mayHappenBefore"]), (200, &Value::Null), "{policy}");
    }
}

/// Random statements, up to `depth` levels deep, that listen, emit, and put work off in each way that Node has.
fn random_block(below: &mut impl FnMut(usize) -> usize, depth: u8) -> String {
    let statement = |_| {
        let (emitter, name) = (["x", "y"][below(2)], ["a", "b"][below(2)]);
        let kind = below(if depth == 0 { 2 } else { 14 });
        let body = if kind < 2 { String::new() } else { random_block(below, depth - 1) };
        match kind {
            0 | 1 => format!("if (fuel-- > 0) {emitter}.emit('{name}');\n"),
            2 => format!("{emitter}.on('{name}', () => {{\n{body}}});\n"),
            3 | 4 => format!("{emitter}.once('{name}', () => {{\n{body}}});\n"),
            5 => format!("setTimeout(() => {{\n{body}}});\n"),
            6 => format!("process.nextTick(() => {{\n{body}}});\n"),
            7 => format!("Promise.resolve().then(() => {{\n{body}}});\n"),
            8 => format!("(async () => {{\n{body}await null;\n{}}})();\n", random_block(below, depth - 1)),
            9 => format!("for (let i = 0; i < 2; i++) {{\n{body}}}\n"),
            10 => format!("[1, 2].forEach(() => {{\n{body}}});\n"),
            11 => format!("require('fs').stat('.', () => {{\n{body}}});\n"),
            12 => format!("try {{ JSON.parse('?'); }} catch {{\n{body}}}\n"),
            _ => format!("{{ const twice = () => {{\n{body}}};\ntwice(); setImmediate(twice); }}\n"),
        }
    };
    (0..=depth.min(2)).map(statement).collect()
}

#[test]
fn each_policy_covers_real_runs_of_generated_programs() {
    let mut state: u64 = 1;
    let mut below = |bound: usize| {
        state = state * 48271 % 2_147_483_647;
        state as usize % bound
    };
    let mut ruled_out = 0;
    for _ in 0..40 {
        let start = "const E = require('events'), x = new E().setMaxListeners(0), y = new E().setMaxListeners(0); \
            let fuel = 12;\n";
        let [baseline, _, listener] = graphs(&format!("{start}{}", random_block(&mut below, 3)));
        assert!(listener.order().is_subset(&baseline.order()));
        ruled_out += baseline.order().len() - listener.order().len();
    }
    assert!(ruled_out > 0);
}

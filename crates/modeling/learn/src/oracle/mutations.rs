//! The changes that can be made at a node. Some keep what the program does; the others jump to a new behaviour.

use pellucid_learned::tree::{NodeId, PRIMITIVE, ROOT, Tree};
use pellucid_syntax::Span;

/// The most different come first. `$` is a new variable, which holds what follows the colon.
const VALUES: [&str; 28] = [
    "null",
    "42",
    "undefined",
    "$:{}",
    "{}",
    "this",
    "'text'",
    "$:7",
    "[]",
    "void 0",
    "false",
    "new Date(0)",
    "$:null",
    "Math.PI",
    "0",
    "function () {}",
    "-1",
    "[{}, 1]",
    "Object(1)",
    "''",
    "globalThis",
    "`text`",
    "/x/",
    "1n",
    "true ? Math : 0",
    "$:[{ a: 1 }]",
    "1 + 1",
    "() => 1",
];
const STATEMENTS: [&str; 3] = ["if (false) { $(this); }", "var $ = 1;", "[1, {}];"];

pub struct Mutation {
    /// What it does, in general terms.
    pub label: (&'static str, &'static str),
    /// The edits do not overlap.
    edits: Vec<(Span, String)>,
}

impl Mutation {
    pub fn apply(mut self, tree: &Tree) -> String {
        self.edits.sort_by_key(|(span, _)| std::cmp::Reverse((span.start, span.end)));
        self.edits.iter().fold(tree.source.text().to_owned(), |mut text, (span, new)| {
            text.replace_range(span.start as usize..span.end as usize, new);
            text
        })
    }
}

struct Mutator<'t> {
    tree: &'t Tree,
    fresh: String,
    all: Vec<Mutation>,
}

pub fn mutations(tree: &Tree, id: NodeId) -> Vec<Mutation> {
    let mut mutator = Mutator { tree, fresh: format!("v{}", tree.source.text().len()), all: Vec::new() };
    let (node, parent) = (&tree.nodes[id], tree.nodes[id].parent.map_or("", |parent| &tree.nodes[parent].kind));
    let is_argument = parent == "CallExpression" && node.position > 0 && node.kind != "SpreadElement";
    match node.kind.as_str() {
        "CallExpression" => mutator.call(id),
        "Function" => mutator.function(id),
        "Program" => mutator.strictness(id),
        "IdentifierReference" | "BindingIdentifier" => mutator.rename(&node.value),
        _ => {}
    }
    if is_argument || node.kind == PRIMITIVE && parent != "Directive" {
        mutator.with_each_value("change", node.span, "");
    }
    if is_argument || node.kind == "ThisExpression" {
        for wrapper in ["(0, $)", "[$][0]"] {
            mutator.add(("wrap", wrapper), vec![(node.span, wrapper.replace('$', tree.text(id)))]);
        }
    }
    if matches!(parent, "Program" | "FunctionBody" | "BlockStatement") && node.kind != "Directive" {
        mutator.statement(id);
    }
    mutator.all
}

impl Mutator<'_> {
    fn add(&mut self, label: (&'static str, &'static str), edits: Vec<(Span, String)>) {
        self.all.push(Mutation { label, edits });
    }

    fn with_each_value(&mut self, name: &'static str, span: Span, before: &str) {
        let nodes = &self.tree.nodes;
        let first = nodes[ROOT]
            .children
            .iter()
            .find(|&&id| nodes[id].kind != "Directive")
            .map_or(0, |&id| nodes[id].span.start);
        for value in VALUES {
            let declaration =
                value.strip_prefix("$:").map(|held| (Span::empty(first), format!("var {} = {held};\n", self.fresh)));
            let text = format!("{before}{}", if declaration.is_some() { &self.fresh } else { value });
            self.add((name, value), [(span, text)].into_iter().chain(declaration).collect());
        }
    }

    fn call(&mut self, id: NodeId) {
        let tree = self.tree;
        let (span, arguments) = (tree.nodes[id].span, &tree.nodes[id].children[1..]);
        let listed = |all: &[NodeId]| all.iter().map(|&id| tree.text(id)).collect::<Vec<_>>().join(", ");
        let callee = tree.nodes[tree.nodes[id].children[0]].span;
        // The callee may stand in parentheses.
        let open = callee.end + tree.source.slice(Span::new(callee.end, span.end)).find('(').unwrap_or(0) as u32;
        let inside = Span::new(open + 1, span.end - 1);
        self.with_each_value(
            "append",
            inside,
            &arguments.iter().map(|&id| format!("{}, ", tree.text(id))).collect::<String>(),
        );
        for kept in (0..arguments.len()).rev() {
            self.add(("remove", ""), vec![(inside, listed(&arguments[..kept]))]);
            let spread = format!("...[{}]", listed(&arguments[kept..]));
            self.add(
                ("spread", ""),
                vec![(inside, if kept == 0 { spread } else { format!("{}, {spread}", listed(&arguments[..kept])) })],
            );
        }
    }

    fn function(&mut self, id: NodeId) {
        let nodes = &self.tree.nodes;
        let part = |kind: &str| nodes[id].children.iter().copied().find(|&part| nodes[part].kind == kind);
        let Some((parameters, body)) = part("FormalParameters").zip(part("FunctionBody")) else { return };
        self.strictness(body);
        let comma = if nodes[parameters].children.is_empty() { "" } else { ", " };
        self.add(
            ("parameter", ""),
            vec![(Span::empty(nodes[parameters].span.end - 1), format!("{comma}{}", self.fresh))],
        );
        match part("BindingIdentifier") {
            Some(name) => self.rename(&nodes[name].value),
            None => {
                self.add(("name", ""), vec![(Span::empty(nodes[parameters].span.start), format!(" {}", self.fresh))])
            }
        }
    }

    fn strictness(&mut self, body: NodeId) {
        let nodes = &self.tree.nodes;
        let edit = match nodes[body].children.first().filter(|&&first| nodes[first].kind == "Directive") {
            Some(&directive) => (nodes[directive].span, String::new()),
            None => {
                (Span::empty(if body == ROOT { 0 } else { nodes[body].span.start + 1 }), "'use strict';".to_owned())
            }
        };
        self.add(("strict", ""), vec![edit]);
    }

    fn rename(&mut self, name: &str) {
        let named =
            |kind: &'static str| self.tree.nodes.iter().filter(move |node| node.value == name && node.kind == kind);
        if named("BindingIdentifier").next().is_some() {
            let edits = named("BindingIdentifier")
                .chain(named("IdentifierReference"))
                .map(|node| (node.span, self.fresh.clone()))
                .collect();
            self.add(("rename", ""), edits);
        }
    }

    fn statement(&mut self, id: NodeId) {
        let (span, text) = (self.tree.nodes[id].span, self.tree.text(id));
        for statement in STATEMENTS {
            let new = statement.replace('$', &self.fresh);
            self.add(("before", statement), vec![(span, format!(";{new}\n{text}"))]);
            self.add(("after", statement), vec![(span, format!("{text};\n{new}"))]);
        }
        if self.tree.nodes[id].kind == "ExpressionStatement" {
            for wrapper in ["if (true) { $ }", ";(function () { $ })();", "var unused = $;"] {
                self.add(("nest", wrapper), vec![(span, wrapper.replace('$', text))]);
            }
        }
    }
}

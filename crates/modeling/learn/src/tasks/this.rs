//! Where an API calls back, what is `this`?

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use pellucid_learned::Question;
use pellucid_learned::tree::{CONSTANTS, NodeId, PRIMITIVE, Tree};
use serde::Deserialize;

use super::{Lessons, Task};
use crate::learner::Example;

pub static TASK: Task = Task {
    question: Question::This,
    observer: include_str!("../../driver/observer.js"),
    hooks: "invokeFunPre,invokeFun,functionEnter,functionExit,read,literal,getField",
    examples,
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Observation {
    at: [u32; 4],
    trace: Vec<[u32; 4]>,
    callback: usize,
    is_new: bool,
    constants: [bool; 4],
    sources: Vec<Source>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Source {
    at: [u32; 4],
    operand: Option<usize>,
    is_exact: bool,
}

impl Source {
    /// The text cannot tell whether a variable holds a primitive, so all but a constant stands for its value as a
    /// sloppy function gets it.
    fn node(&self, tree: &Tree) -> Option<NodeId> {
        let (whole, is) = (tree.at(self.at)?, |id: NodeId, kind: &str| tree.nodes[id].kind.ends_with(kind));
        let parts = &tree.nodes[whole].children;
        let id = match self.operand {
            None => whole,
            Some(0) => tree.nodes[*parts.first().filter(|&&callee| is(callee, "MemberExpression"))?].children[0],
            Some(position) => {
                *parts.get(..=position).filter(|all| !all.iter().any(|&it| is(it, "SpreadElement")))?.last()?
            }
        };
        let is_constant = is(id, PRIMITIVE) || is(id, "NullLiteral") || tree.text(id) == "undefined";
        (self.is_exact || !is_constant).then_some(id)
    }
}

/// Behind a spread, the text does not say which argument the value is, or whether there is one.
fn is_behind_spread(tree: &Tree, call: NodeId, sources: &[Source]) -> bool {
    let spread = tree.nodes[call].children.iter().position(|&part| tree.nodes[part].kind == "SpreadElement");
    let operands = sources.iter().filter(|source| tree.at(source.at) == Some(call)).filter_map(|source| source.operand);
    spread.is_some_and(|spread| { operands }.all(|operand| operand == 0 || operand >= spread))
}

fn examples(tree: &Arc<Tree>, observations: serde_json::Value) -> Option<Lessons> {
    let (mut all, mut callbacks): (BTreeMap<_, BTreeSet<NodeId>>, _) = Default::default();
    for it in serde_json::from_value::<Vec<Observation>>(observations).ok()? {
        let (Some(node), Some(calls)) =
            (tree.at(it.at), it.trace.iter().map(|&call| tree.at(call)).collect::<Option<Vec<_>>>())
        else {
            continue;
        };
        // An arrow function has no `this` of its own.
        if tree.ancestors(node).find(|&id| tree.is_function(id)).is_some_and(|id| tree.nodes[id].kind == "Function") {
            let constants = CONSTANTS.into_iter().filter(|&constant| it.constants[constant]);
            let mut answers: BTreeSet<NodeId> = it
                .sources
                .iter()
                .filter_map(|it| it.node(tree))
                .chain(constants)
                .chain(it.is_new.then_some(node))
                .collect();
            if calls.last().is_some_and(|&call| is_behind_spread(tree, call, &it.sources)) {
                answers.clear();
            }
            // An answer has to be right each time that the program gets there.
            all.entry((node, calls)).and_modify(|known| known.retain(|id| answers.contains(id))).or_insert(answers);
            Vec::push(&mut callbacks, it.callback);
        }
    }
    let example = |((node, calls), answers): (_, BTreeSet<_>)| Example {
        tree: tree.clone(),
        node,
        calls,
        answers: answers.into_iter().collect(),
    };
    Some((all.into_iter().map(example).collect(), callbacks))
}

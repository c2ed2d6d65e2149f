//! What a rule about `this` means for a call.

use std::collections::BTreeSet;

use pellucid_syntax::SourceFile;

use crate::language::{Answer, Query, Rule, Walk};
use crate::tree::{CONSTANTS, Tree};

/// What a rule can say to an analysis that has only the values of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Receiver {
    /// 0 is the receiver of the API's call, and then come its arguments.
    Operand(usize),
    Undefined,
    Unknown,
}

/// The rule's answers for calls with variables as their arguments, of which the one at `callback` is called.
pub fn receivers(rule: &Rule, callback: usize) -> BTreeSet<Receiver> {
    const MOST_ARGUMENTS: usize = 6;
    let answer = |directive: &str, count: usize| {
        let arguments: Vec<String> = (1..=count).map(|position| format!("a{position}")).collect();
        let text = format!("{directive} function a{callback}() {{ return this; }}\na0.api({});", arguments.join(", "));
        let tree = Tree::parse(SourceFile::new("call.js", text))?;
        let find = |kind: &str| tree.nodes.iter().position(|node| node.kind == kind);
        match rule.answer(
            Query { tree: &tree, node: find("ThisExpression")?, calls: &[find("CallExpression")?] },
            &mut Walk::default(),
        ) {
            // The engines turn `undefined` into the global object for a sloppy function.
            Answer::Node(id) if id == CONSTANTS[1] || id == CONSTANTS[0] && directive.is_empty() => {
                Some(Receiver::Undefined)
            }
            Answer::Node(id) => tree.nodes[id].value.strip_prefix('a')?.parse().ok().map(Receiver::Operand),
            Answer::Top | Answer::Nothing => None,
        }
    };
    let cases = (callback..=MOST_ARGUMENTS)
        .flat_map(|count| ["", "'use strict';"].map(|directive| (count, answer(directive, count))));
    let cases: Vec<(usize, Receiver)> =
        cases.map(|(count, answer)| (count, answer.unwrap_or(Receiver::Unknown))).collect();
    // An argument that is missing is `undefined` anyway.
    let is_implied =
        |count: usize| cases.iter().any(|&(_, it)| matches!(it, Receiver::Operand(position) if position > count));
    cases.iter().filter(|&&(count, it)| it != Receiver::Undefined || !is_implied(count)).map(|&(_, it)| it).collect()
}

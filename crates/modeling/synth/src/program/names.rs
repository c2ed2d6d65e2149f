//! Names for variables, from what they hold and how they are used.

use super::{Node, Op, Variable, literal};
use crate::inputs::{Shape, Signature};
use crate::value::Value;

/// A property of one of these names makes no name for a variable.
const RESERVED: &str = "arguments await break case catch class const continue debugger default delete do else enum \
    eval export extends false finally for function if implements import in instanceof interface let module new null \
    package private protected public return static super switch this throw true try typeof undefined var void while \
    with yield Array Infinity Math NaN Object";

pub(super) struct Names<'n> {
    pub body: &'n Node,
    pub signature: &'n Signature,
}

impl Names<'_> {
    /// The names to try, the best first.
    pub fn choices(&self, variable: Variable) -> impl Iterator<Item = String> + use<> {
        let base = self.base(variable);
        let first = match base.as_str() {
            "i" => ["i", "j", "k"].map(str::to_owned).to_vec(),
            "a" => ["a", "b", "c", "d"].map(str::to_owned).to_vec(),
            _ => vec![base.clone(), format!("other{}", capitalized(&base))],
        };
        first.into_iter().chain((3..).map(move |number| format!("{base}{number}")))
    }

    fn base(&self, variable: Variable) -> String {
        let Signature { parameters, rest, .. } = self.signature;
        match (parameters.get(variable.wrapping_sub(1)), rest) {
            (Some(shape), _) => self.of_parameter(variable, shape).to_owned(),
            (_, Some(shape)) if variable == parameters.len() + 1 => {
                if shape.record.is_some() { "sources" } else { "items" }.to_owned()
            }
            _ => self.of_local(variable),
        }
    }

    /// Whether the part at `position` of some such operation depends on the variable, through at most a few others.
    fn feeds(&self, variable: Variable, is_user: &dyn Fn(Op) -> bool, position: usize) -> bool {
        let definition = |node: &Node| if let Op::Variable(other) = node.op { self.definition(other) } else { None };
        let depends = |node: &Node| {
            node.reads(variable) > 0
                || node.nodes().filter_map(definition).any(|it| it.op != Op::Get && it.reads(variable) > 0)
        };
        self.body.nodes().any(|node| is_user(node.op) && node.parts.get(position).is_some_and(depends))
    }

    fn is_part(&self, variable: Variable, is_user: impl Fn(Op) -> bool, position: usize) -> bool {
        self.body.nodes().any(|node| {
            is_user(node.op) && node.parts.get(position).is_some_and(|part| part.op == Op::Variable(variable))
        })
    }

    fn definition(&self, variable: Variable) -> Option<&Node> {
        self.body.nodes().find(|node| node.op == Op::Assign(variable)).map(|node| &node.parts[0])
    }

    fn of_parameter(&self, variable: Variable, shape: &Shape) -> &'static str {
        let is_accumulated = |node: &Node| {
            matches!(node.op, Op::Assign(other) if self.body.writes(other) > 1)
                && node.parts[0].op == Op::Variable(variable)
        };
        match shape {
            Shape { function: Some(_), .. } => "callback",
            _ if self.is_part(variable, |op| op == Op::Call, 1) => "thisArg",
            _ if self.is_part(variable, |op| op == Op::Set, 0) && shape.record.is_some() => "target",
            Shape { list: Some(item), .. } => {
                if item.is_key {
                    "keys"
                } else {
                    "array"
                }
            }
            Shape { record: Some(_), .. } => "object",
            Shape { is_key: true, .. } => "key",
            _ if self.body.nodes().any(is_accumulated) && shape.is_any() => "initial",
            _ if shape.is_any() => "value",
            _ if shape.numbers.is_empty() => {
                if self.body.has(Op::is_loop) && self.is_part(variable, |op| op == Op::Add, 1) {
                    "separator"
                } else {
                    "text"
                }
            }
            _ if self.feeds(variable, &Op::is_loop, 0)
                && (!self.feeds(variable, &Op::is_loop, 1)
                    || self.is_part(variable, |op| matches!(op, Op::Clamp | Op::Wrap), 0)) =>
            {
                "start"
            }
            _ if self.feeds(variable, &Op::is_loop, 1) => {
                if self.is_part(variable, |op| matches!(op, Op::Clamp | Op::Wrap), 0) { "end" } else { "count" }
            }
            _ if self.feeds(variable, &|op| op == Op::Get, 1) => "index",
            _ => {
                if self.body.has(Op::is_loop) {
                    "n"
                } else {
                    "a"
                }
            }
        }
    }

    fn of_local(&self, variable: Variable) -> String {
        let first = self.body.nodes().find(|node| node.op.assigned() == Some(variable));
        let Some(Node { op, parts }) = first else { return "unset".to_owned() };
        let (value, is_changed) = (&parts[0], self.body.writes(variable) > 1);
        let is_keys = |node: &Node| {
            node.op == Op::Keys
                || matches!(node.op, Op::Variable(list) if self.definition(list).is_some_and(|it| it.op == Op::Keys))
        };
        let item_of = |list: &Node| match list.op {
            _ if is_keys(list) => "key".to_owned(),
            Op::Variable(list)
                if list != variable
                    && let Some(one) = self.base(list).strip_suffix('s') =>
            {
                one.to_owned()
            }
            _ => "item".to_owned(),
        };
        let is_counted = self.body.nodes().any(|node| {
            *node == Op::Assign(variable).of([Op::Add.of([super::variable(variable), super::constant(1.0)])])
        });
        let is_container = matches!(value.op, Op::Array | Op::Object | Op::NewArray);
        match (op, value.op) {
            (Op::For { .. }, _) => "i",
            (Op::ForOf(_), _) => return item_of(value),
            _ if is_counted => "count",
            _ if is_container || is_changed && self.feeds(variable, &|op| op == Op::Return, 0) => "result",
            _ if is_changed => {
                if self.feeds(variable, &|op| matches!(op, Op::Less | Op::AtMost), 0)
                    || self.feeds(variable, &|op| matches!(op, Op::Less | Op::AtMost), 1)
                {
                    "best"
                } else {
                    "state"
                }
            }
            (_, Op::Get) => match value.parts[1].op {
                Op::Constant(key)
                    if let Some(name) = literal::identifier(key)
                        && !RESERVED.split_whitespace().any(|word| word == name) =>
                {
                    name
                }
                Op::Constant(Value::Number(0.0)) => "first",
                Op::Variable(key) if key != variable && self.base(key) == "key" => "value",
                _ => return item_of(&value.parts[0]),
            },
            (_, Op::Has | Op::HasOwn) => "hasItem",
            (_, Op::Keys) => "keys",
            (_, Op::Call) => {
                if self.is_part(variable, |op| matches!(op, Op::Set | Op::Ensure), 1) {
                    "key"
                } else {
                    "outcome"
                }
            }
            _ if self.is_part(variable, Op::is_loop, 1) => "to",
            _ if self.is_part(variable, Op::is_loop, 0) => "from",
            _ if self.is_part(variable, |op| op == Op::Return, 0) => "result",
            _ => "index",
        }
        .to_owned()
    }
}

fn capitalized(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..]
}

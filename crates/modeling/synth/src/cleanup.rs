//! Makes a program shorter and plainer. A rewrite need not be sound: it is kept if every case that passed still passes.

use crate::case::Case;
use crate::program::{Machine, Node, Op, Variable, block, constant, length_of, variable, when};
use crate::value::Value;

struct Cleaner<'c> {
    body: Node,
    cases: Vec<&'c Case>,
    machine: Machine,
    /// The first variable that is not a parameter.
    first: Variable,
}

/// The ways to rewrite one node of a body.
type Rule = fn(&Node, &Node) -> Vec<Node>;

pub fn clean(body: Node, cases: &[Case], first: Variable) -> Node {
    let mut machine = Machine::default();
    let cases = cases.iter().filter(|case| machine.agrees(&body, &[], case)).collect();
    let mut cleaner = Cleaner { body, cases, machine, first };
    while cleaner.apply(removals)
        || cleaner.apply(plainer_forms)
        || cleaner.inline()
        || cleaner.apply(regroupings)
        || cleaner.apply(known_values)
    {}
    cleaner.body
}

impl Cleaner<'_> {
    fn adopt(&mut self, body: Node) -> bool {
        let body = body.filled(&[]);
        match self.cases.iter().position(|case| !self.machine.agrees(&body, &[], case)) {
            // What has refuted one rewrite is likely to refute the next.
            Some(failure) => self.cases[..=failure].rotate_right(1),
            None if body != self.body => {
                self.body = body;
                return true;
            }
            None => {}
        }
        false
    }

    fn apply(&mut self, rule: Rule) -> bool {
        let (mut position, mut has_changed) = (0, false);
        while position < self.body.size() {
            let rewrites = self.body.nodes().nth(position).map_or(Vec::new(), |node| rule(node, &self.body));
            let is_rewritten = rewrites.into_iter().any(|rewrite| {
                let mut body = self.body.clone();
                *body.nth_mut(position) = rewrite;
                self.adopt(body)
            });
            has_changed |= is_rewritten;
            position += usize::from(!is_rewritten);
        }
        has_changed
    }

    /// Puts a variable's value in its place, if that is no harder to read.
    fn inline(&mut self) -> bool {
        let assignments: Vec<Node> = self
            .body
            .nodes()
            .filter(|node| matches!(node.op, Op::Assign(it) if it >= self.first && self.body.writes(it) == 1))
            .cloned()
            .collect();
        assignments.into_iter().any(|assignment| {
            let (inlined, value) = (assignment.op.assigned().unwrap_or_default(), &assignment.parts[0]);
            let user = self.body.nodes().find(|node| node.parts.contains(&variable(inlined)));
            let is_harmless = match user.map(|user| (user.op, user)) {
                _ if value.parts.is_empty() && matches!(value.op, Op::Variable(_) | Op::Constant(_)) => true,
                _ if self.body.reads(inlined) != 1 => false,
                // A callback may change a length, and the built-ins do not look again.
                Some((Op::For { .. }, user)) => {
                    value.size() <= 5
                        && !value.has(|op| matches!(op, Op::Wrap | Op::Clamp))
                        && !(value.op == Op::Get && user.has(|op| op == Op::Call))
                }
                Some((Op::Return | Op::If | Op::Not | Op::Assign(_), _)) => true,
                _ => value.size() <= 7 && !matches!(value.op, Op::Wrap | Op::Clamp | Op::Choice),
            };
            let mut body = self.body.clone();
            body.replace(&assignment, &block(Vec::new()));
            body.replace(&variable(inlined), value);
            is_harmless && !value.mentions(inlined) && self.adopt(body)
        })
    }
}

fn is_statement(op: Op) -> bool {
    op.assigned().is_some()
        || matches!(
            op,
            Op::Block
                | Op::Set
                | Op::Delete
                | Op::Push
                | Op::Unshift
                | Op::Skip
                | Op::If
                | Op::Break
                | Op::Return
                | Op::Throw(..)
        )
}

fn removals(node: &Node, body: &Node) -> Vec<Node> {
    match node.op {
        Op::Block => Vec::new(),
        Op::If => vec![block(Vec::new()), node.parts[1].clone(), node.parts[2].clone()],
        Op::Assign(assigned) if body.reads(assigned) == node.reads(assigned) => {
            vec![block(Vec::new()), node.parts[0].clone()]
        }
        // No variable is to be read that nothing sets.
        Op::Assign(assigned) if body.writes(assigned) == 1 && !body.parts.contains(node) => Vec::new(),
        Op::Assign(assigned) if body.writes(assigned) > 1 && node.parts[0] == constant(0.0) => Vec::new(),
        op if is_statement(op) => vec![block(Vec::new())],
        // A plain test says more than a bare value.
        Op::Call | Op::Get | Op::Has | Op::Trunc | Op::IsType(_) | Op::Less | Op::AtMost | Op::Equal => Vec::new(),
        // A loop that starts one too far may do no harm, but it looks wrong.
        Op::Add | Op::Subtract if node.parts[1] == constant(1.0) => Vec::new(),
        Op::Coalesce | Op::Or if node.parts[0].op == Op::Trunc => Vec::new(),
        _ => node.parts.clone(),
    }
}

/// An expression that a variable or a constant can stand for.
fn known_values(node: &Node, body: &Node) -> Vec<Node> {
    let is_update = node.has(|op| matches!(op, Op::Variable(it) if body.writes(it) > 1));
    if node.parts.is_empty()
        || is_statement(node.op)
        || node.op == Op::Call
        || node.parts.last() == Some(&constant(1.0))
        || is_update
    {
        return Vec::new();
    }
    let earlier = body
        .nodes()
        .take_while(|other| !std::ptr::eq(*other, node))
        .filter(|other| !other.nodes().any(|part| std::ptr::eq(part, node)));
    let variables =
        earlier.filter_map(|other| if let Op::Assign(assigned) = other.op { Some(variable(assigned)) } else { None });
    [constant(Value::Undefined), constant(0.0), constant(1.0)].into_iter().chain(variables).collect()
}

fn plainer_forms(node: &Node, _: &Node) -> Vec<Node> {
    let number = |node: &Node| if let Op::Constant(value) = node.op { value.number() } else { None };
    let part = |node: &Node, position: usize| node.parts[position].clone();
    let form = match (node.op, &node.parts[..]) {
        (Op::Add | Op::Multiply | Op::Equal | Op::Min | Op::Max, [a, b])
            if matches!(a.op, Op::Constant(_)) && !matches!(b.op, Op::Constant(_)) =>
        {
            node.op.of([b.clone(), a.clone()])
        }
        (Op::Add, [a, b])
            if number(b) < Some(0.0)
                && let Some(number) = number(b) =>
        {
            Op::Subtract.of([a.clone(), constant(-number)])
        }
        (Op::Add | Op::Subtract, [a, b]) if matches!(b.op, Op::Add | Op::Subtract) => {
            if node.op == b.op { Op::Add } else { Op::Subtract }.of([node.op.of([a.clone(), part(b, 0)]), part(b, 1)])
        }
        (Op::Not, [a]) if matches!(a.op, Op::Less | Op::AtMost) => {
            if a.op == Op::Less { Op::AtMost } else { Op::Less }.of([part(a, 1), part(a, 0)])
        }
        (Op::AtMost, [a, b]) if number(b) == Some(0.0) => Op::Equal.of([a.clone(), b.clone()]),
        (Op::Subtract, [a, b]) if a.op == Op::Max && a.parts[1] == *b => {
            Op::Max.of([Op::Subtract.of([part(a, 0), b.clone()]), constant(0.0)])
        }
        (Op::Not, [a]) if a.op == Op::Not => part(a, 0),
        (Op::Assign(assigned), [a])
            if matches!(a.op, Op::Add | Op::Multiply | Op::Min | Op::Max)
                && a.parts[1] == variable(assigned)
                && a.parts[0] != a.parts[1] =>
        {
            node.op.of([a.op.of([part(a, 1), part(a, 0)])])
        }
        (Op::If, [test, then, other])
            if then.parts.is_empty() && !other.parts.is_empty() || test.op == Op::Not && !other.parts.is_empty() =>
        {
            Op::If.of([test.clone().negated(), other.clone(), then.clone()])
        }
        (Op::Choice, [test, a, b]) if test.op == Op::Not => Op::Choice.of([part(test, 0), b.clone(), a.clone()]),
        (Op::If, [test, then, other])
            if let [inner] = &then.parts[..]
                && inner.op == Op::If
                && other.parts.is_empty()
                && inner.parts[2].parts.is_empty() =>
        {
            Op::If.of([Op::And.of([test.clone(), part(inner, 0)]), part(inner, 1), other.clone()])
        }
        (Op::For { index, stride: 1 }, [start, bound, body])
            if number(start) == Some(0.0) && bound.op == Op::Get && bound.parts[0] != variable(0) =>
        {
            if *bound != length_of(part(bound, 0)) {
                return Vec::new();
            }
            return Vec::from_iter(for_of(index, &bound.parts[0], body));
        }
        _ => return Vec::new(),
    };
    vec![form]
}

/// The loop as a `for of`, if its index serves only to read the item.
fn for_of(index: Variable, array: &Node, body: &Node) -> Option<Node> {
    let (read, mut body) = (Op::Get.of([array.clone(), variable(index)]), body.clone());
    if body.reads(index) != body.nodes().filter(|node| **node == read).count() {
        return None;
    }
    body.replace(&read, &variable(index));
    Some(Op::ForOf(index).of([array.clone(), body]))
}

/// Other ways to group two statements in a row.
fn regroupings(node: &Node, body: &Node) -> Vec<Node> {
    if node.op != Op::Block {
        return Vec::new();
    }
    let pairs = node.parts.windows(2).enumerate();
    let regroup = |(position, pair): (usize, &[Node])| {
        let (first, second) = (&pair[0], &pair[1]);
        let joined = |a: &Node, b: &Node| block(vec![a.clone(), b.clone()]);
        let both = match (first.op, second.op) {
            (Op::If, Op::If) if first.parts[0] == second.parts[0] => Op::If.of([
                first.parts[0].clone(),
                joined(&first.parts[1], &second.parts[1]),
                joined(&first.parts[2], &second.parts[2]),
            ]),
            (Op::If, Op::If) if first.parts[0].clone().negated() == second.parts[0] => Op::If.of([
                first.parts[0].clone(),
                joined(&first.parts[1], &second.parts[2]),
                joined(&first.parts[2], &second.parts[1]),
            ]),
            // A variable moves to the only branch that needs it.
            (Op::Assign(assigned), Op::If)
                if first.parts[0].op == Op::Get && second.parts[1].reads(assigned) == body.reads(assigned) =>
            {
                Op::If.of([second.parts[0].clone(), joined(first, &second.parts[1]), second.parts[2].clone()])
            }
            // What only one of two like tests does goes into the other.
            (Op::If, Op::If)
                if second.parts[0].op == Op::And
                    && second.parts[2].parts.is_empty()
                    && second.parts[0].parts.contains(&first.parts[0].clone().negated()) =>
            {
                let rest = second.parts[0].parts.iter().find(|test| **test != first.parts[0].clone().negated())?;
                Op::If.of([
                    first.parts[0].clone(),
                    first.parts[1].clone(),
                    joined(&first.parts[2], &when(rest.clone(), second.parts[1].parts.clone())),
                ])
            }
            _ => return None,
        };
        let mut parts = node.parts.clone();
        parts.splice(position..position + 2, [both]);
        Some(block(parts))
    };
    pairs.filter_map(regroup).collect()
}

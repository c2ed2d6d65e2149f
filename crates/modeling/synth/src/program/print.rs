//! Writes a program as a person would. To the interpreter all variables belong to the function; here each is declared
//! as late as it can be.

use super::names::Names;
use super::{Node, Op, Variable, constant, literal, variable};
use crate::inputs::Signature;
use crate::value::Value;

const CHOICE: u8 = 2;
const RELATION: u8 = 7;
const SUM: u8 = 8;
const UNARY: u8 = 10;
const MEMBER: u8 = 11;

struct Printer<'p> {
    names: Names<'p>,
    /// The declared variables that are in sight.
    scope: Vec<(Variable, String)>,
}

pub fn print(body: &Node, signature: &Signature) -> String {
    let mut printer = Printer { names: Names { body, signature }, scope: vec![(0, "this".to_owned())] };
    let count = signature.parameters.len();
    let mut parameters: Vec<String> = (1..=count).map(|parameter| printer.declare(parameter)).collect();
    parameters.extend(signature.rest.as_ref().map(|_| format!("...{}", printer.declare(count + 1))));
    let mut statements = &body.parts[..];
    while let Some((parameter, value)) =
        statements.first().and_then(default_of).filter(|&(it, _)| (1..=count).contains(&it))
    {
        parameters[parameter - 1] += &format!(" = {}", literal::primitive(value));
        statements = &statements[1..];
    }
    let lines: String = printer.statements(statements, true).iter().map(|line| format!("  {line}\n")).collect();
    format!("module.exports = function ({}) {{\n{lines}}};\n", parameters.join(", "))
}

/// The parameter and the constant of a statement `if (parameter === undefined) parameter = constant`.
fn default_of(statement: &Node) -> Option<(Variable, Value)> {
    let assignment = statement.parts.get(1)?.parts.first()?;
    let (Op::Assign(parameter), Op::Constant(value)) = (assignment.op, assignment.parts.first()?.op) else {
        return None;
    };
    let is_undefined = Op::Equal.of([variable(parameter), constant(Value::Undefined)]);
    (*statement == super::when(is_undefined, vec![assignment.clone()])).then_some((parameter, value))
}

/// Whether the first of the statements to mention the variable sets it, or alone mentions it and has such a block.
fn is_declared_within(statements: &[Node], variable: Variable) -> bool {
    let mut mentioning = statements.iter().filter(|statement| statement.mentions(variable));
    let Some(first) = mentioning.next() else { return true };
    let (is_alone, (blocks, head)): (_, (Vec<&Node>, Vec<&Node>)) =
        (mentioning.next().is_none(), first.parts.iter().partition(|part| part.op == Op::Block));
    if first.op.assigned() == Some(variable) {
        return !first.parts[0].mentions(variable) && (is_alone || !first.op.is_loop());
    }
    is_alone
        && !head.iter().any(|part| part.mentions(variable))
        && blocks.iter().all(|block| is_declared_within(&block.parts, variable))
}

impl Printer<'_> {
    fn declare(&mut self, variable: Variable) -> String {
        let name = self
            .names
            .choices(variable)
            .find(|name| self.scope.iter().all(|(_, other)| other != name))
            .unwrap_or_default();
        self.scope.push((variable, name.clone()));
        name
    }

    fn name(&self, variable: Variable) -> Option<&str> {
        self.scope.iter().find(|(other, _)| *other == variable).map(|(_, name)| name.as_str())
    }

    fn statements(&mut self, statements: &[Node], is_outermost: bool) -> Vec<String> {
        let (depth, mut lines) = (self.scope.len(), Vec::new());
        for statement in statements {
            if is_outermost {
                for node in statement.nodes() {
                    if let Some(variable) = if let Op::Variable(it) = node.op { Some(it) } else { node.op.assigned() }
                        && self.name(variable).is_none()
                        && !is_declared_within(statements, variable)
                    {
                        lines.push(format!("let {};", self.declare(variable)));
                    }
                }
            }
            lines.extend(self.statement(statement));
        }
        self.scope.truncate(depth);
        lines
    }

    /// The variable as the target of an assignment, which may be its declaration.
    fn target(&mut self, variable: Variable, is_constant: bool) -> String {
        match self.name(variable) {
            Some(name) => name.to_owned(),
            None => format!("{} {}", if is_constant { "const" } else { "let" }, self.declare(variable)),
        }
    }

    fn statement(&mut self, node: &Node) -> Vec<String> {
        let parts = &node.parts[..];
        let line = match node.op {
            Op::If => return self.branch(node),
            Op::For { .. } | Op::ForOf(_) => return self.repetition(node),
            Op::Assign(assigned) if self.name(assigned).is_some() => self.assignment(&variable(assigned), &parts[0]),
            Op::Assign(assigned) => {
                let value = self.expression(&parts[0], 0);
                let target = self.target(assigned, self.names.body.writes(assigned) == 1);
                if value == "undefined" && target.starts_with("let ") { target } else { format!("{target} = {value}") }
            }
            Op::Set => self.assignment(&Op::Get.of([parts[0].clone(), parts[1].clone()]), &parts[2]),
            Op::Delete => format!("delete {}", self.member(parts)),
            Op::Push => self.method(parts, "push"),
            Op::Unshift => self.method(parts, "unshift"),
            Op::Skip => format!("{}.length++", self.expression(&parts[0], MEMBER)),
            Op::Break => "break".to_owned(),
            Op::Return => format!("return {}", self.expression(&parts[0], 0)),
            Op::Throw(class, message) => format!(
                "throw new {class}({})",
                if message.is_empty() { String::new() } else { literal::quote(&message) }
            ),
            _ => self.expression(node, 0),
        };
        vec![line + ";"]
    }

    fn assignment(&self, target: &Node, value: &Node) -> String {
        let place = self.expression(target, 0);
        match infix(value.op) {
            Some((mark, SUM..)) if value.parts[0] == *target => match (mark, self.expression(&value.parts[1], 0)) {
                ("+" | "-", one)
                    if one == "1"
                        && let Op::Variable(it) = target.op
                        && self.names.choices(it).next().is_some_and(|name| name == "count") =>
                {
                    format!("{place}{mark}{mark}")
                }
                (_, operand) => format!("{place} {mark}= {operand}"),
            },
            _ => format!("{place} = {}", self.expression(value, 0)),
        }
    }

    fn branch(&mut self, node: &Node) -> Vec<String> {
        let head = format!("if ({})", self.expression(&node.parts[0], 0));
        let [then, other] = [1, 2].map(|part| self.statements(&node.parts[part].parts, false));
        let is_short = |lines: &[String]| matches!(lines, [line] if is_plain(line));
        if is_short(&then) && (other.is_empty() || is_short(&other)) {
            return [format!("{head} {}", then[0])]
                .into_iter()
                .chain(other.iter().map(|line| format!("else {line}")))
                .collect();
        }
        let mut lines = braced(head, then);
        let rest = match &node.parts[2].parts[..] {
            [] => return lines,
            [only] if only.op == Op::If && other[0].ends_with('{') => {
                [format!("}} else {}", other[0])].into_iter().chain(other.into_iter().skip(1)).collect()
            }
            _ => braced("} else".to_owned(), other),
        };
        lines.pop();
        lines.extend(rest);
        lines
    }

    fn repetition(&mut self, node: &Node) -> Vec<String> {
        let (depth, first) = (self.scope.len(), self.expression(&node.parts[0], 0));
        let head = match node.op {
            Op::For { index, stride } => {
                let (target, bound) = (self.target(index, false), self.expression(&node.parts[1], SUM));
                let index = self.expression(&variable(index), 0);
                let (test, mark) = if stride > 0 { ("<", "+") } else { (">=", "-") };
                let step = if stride.abs() == 1 {
                    format!("{index}{mark}{mark}")
                } else {
                    format!("{index} {mark}= {}", stride.abs())
                };
                format!("for ({target} = {first}; {index} {test} {bound}; {step})")
            }
            op => {
                let item = op.assigned().unwrap_or_default();
                format!("for ({} of {first})", self.target(item, node.writes(item) == 1))
            }
        };
        let body = self.statements(node.parts.last().map_or(&[], |body| &body.parts), false);
        self.scope.truncate(depth);
        if matches!(&body[..], [line] if is_plain(line)) {
            vec![format!("{head} {}", body[0])]
        } else {
            braced(head, body)
        }
    }

    fn list(&self, nodes: &[Node]) -> String {
        nodes.iter().map(|node| self.expression(node, 0)).collect::<Vec<_>>().join(", ")
    }

    fn member(&self, parts: &[Node]) -> String {
        let object = self.expression(&parts[0], MEMBER);
        match parts[1].op {
            Op::Constant(key) if let Some(name) = literal::identifier(key) => format!("{object}.{name}"),
            _ => format!("{object}[{}]", self.expression(&parts[1], 0)),
        }
    }

    fn method(&self, parts: &[Node], name: &str) -> String {
        format!("{}.{name}({})", self.expression(&parts[0], MEMBER), self.list(&parts[1..]))
    }

    /// Prints an expression, in parentheses if it binds less tightly than `least`.
    fn expression(&self, node: &Node, least: u8) -> String {
        let (text, precedence) = self.operation(node, false).unwrap_or_default();
        if precedence < least { format!("({text})") } else { text }
    }

    /// Prints an operation, with its precedence. It gives `None` for a negated one that has no form of its own.
    fn operation(&self, node: &Node, is_negated: bool) -> Option<(String, u8)> {
        let (parts, sign) = (&node.parts[..], if is_negated { "!" } else { "=" });
        let part = |index: usize, least| self.expression(&parts[index], least);
        let call = |name: &str| (format!("{name}({})", self.list(parts)), MEMBER);
        Some(match node.op {
            Op::IsNullish => (format!("{} {sign}= null", part(0, SUM)), RELATION - 1),
            Op::IsType(name) => (format!("typeof {} {sign}== '{name}'", part(0, UNARY)), RELATION - 1),
            Op::Equal => (format!("{} {sign}== {}", part(0, SUM), part(1, SUM)), RELATION - 1),
            _ if is_negated => return None,
            Op::Not => self.operation(&parts[0], true).unwrap_or_else(|| (format!("!{}", part(0, UNARY)), UNARY)),
            Op::Constant(value) => (literal::primitive(value), if value.number().is_some() { UNARY } else { MEMBER }),
            Op::Variable(variable) => (self.name(variable).unwrap_or("undefined").to_owned(), MEMBER),
            Op::ArgumentCount => ("arguments.length".to_owned(), MEMBER),
            Op::Less | Op::AtMost => {
                let or_equal = if node.op == Op::AtMost { "=" } else { "" };
                // What varies most goes on the left.
                let rank = |node: &Node| {
                    node.nodes()
                        .filter_map(|it| self.scope.iter().position(|(known, _)| it.op == Op::Variable(*known)))
                        .max()
                        .or((node.op == Op::ArgumentCount).then_some(0))
                };
                let (left, mark) = if rank(&parts[0]) < rank(&parts[1]) { (1, ">") } else { (0, "<") };
                (format!("{} {mark}{or_equal} {}", part(left, SUM), part(1 - left, SUM)), RELATION)
            }
            // JavaScript does not let it mix with `&&` and `||`.
            Op::Coalesce => (format!("{} ?? {}", part(0, RELATION - 1), part(1, RELATION - 1)), CHOICE + 1),
            op if let Some((mark, precedence)) = infix(op) => {
                (format!("{} {mark} {}", part(0, precedence), part(1, precedence + 1)), precedence)
            }
            Op::Choice => (format!("{} ? {} : {}", part(0, CHOICE + 1), part(1, CHOICE + 1), part(2, CHOICE)), CHOICE),
            Op::Wrap | Op::Clamp => {
                let [position, length] = [0, 1].map(|index| parts[index].clone());
                let (is_negative, back) =
                    (Op::Less.of([position.clone(), constant(0.0)]), Op::Add.of([length.clone(), position.clone()]));
                let [back, ahead] = if node.op == Op::Wrap {
                    [back, position]
                } else {
                    [Op::Max.of([back, constant(0.0)]), Op::Min.of([position, length])]
                };
                return self.operation(&Op::Choice.of([is_negative, back, ahead]), false);
            }
            Op::Get => (self.member(parts), MEMBER),
            Op::Has => (format!("{} in {}", part(1, UNARY), part(0, SUM)), RELATION),
            Op::Ensure => (format!("{} ??= []", self.member(parts)), 0),
            Op::Includes => (self.method(parts, "includes"), MEMBER),
            Op::Array => (format!("[{}]", self.list(parts)), MEMBER),
            Op::Object => {
                let key = |node: &Node| {
                    if let Op::Constant(key) = node.op {
                        literal::key(key)
                    } else {
                        format!("[{}]", self.expression(node, 0))
                    }
                };
                let fields: Vec<String> = parts
                    .chunks(2)
                    .map(|pair| format!("{}: {}", key(&pair[0]), self.expression(&pair[1], 0)))
                    .collect();
                (if fields.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", fields.join(", ")) }, UNARY)
            }
            Op::Call => {
                let implied = if parts[0].op == Op::Get { &parts[0].parts[0] } else { &constant(Value::Undefined) };
                (
                    if parts[1] == *implied {
                        format!("{}({})", part(0, MEMBER), self.list(&parts[2..]))
                    } else {
                        self.method(parts, "call")
                    },
                    MEMBER,
                )
            }
            Op::IsArray => call("Array.isArray"),
            Op::NewArray => call("new Array"),
            Op::Keys => call("Object.keys"),
            Op::HasOwn => call("Object.hasOwn"),
            Op::Same => call("Object.is"),
            Op::Floor => call("Math.floor"),
            Op::Trunc => call("Math.trunc"),
            Op::Abs => call("Math.abs"),
            Op::Min => call("Math.min"),
            Op::Max => call("Math.max"),
            op => unreachable!("{op:?} is no expression"),
        })
    }
}

fn infix(op: Op) -> Option<(&'static str, u8)> {
    Some(match op {
        Op::Or => ("||", 4),
        Op::And => ("&&", 5),
        Op::Add => ("+", SUM),
        Op::Subtract => ("-", SUM),
        Op::Multiply => ("*", SUM + 1),
        Op::Divide => ("/", SUM + 1),
        Op::Remainder => ("%", SUM + 1),
        _ => return None,
    })
}

/// Whether the line can follow a head without braces.
fn is_plain(line: &str) -> bool {
    line.len() < 70 && !["if ", "for ", "const ", "let "].iter().any(|start| line.starts_with(start))
}

fn braced(head: String, lines: Vec<String>) -> Vec<String> {
    [head + " {"].into_iter().chain(lines.iter().map(|line| format!("  {line}"))).chain(["}".to_owned()]).collect()
}

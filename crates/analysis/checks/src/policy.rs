//! The failures that a program brings about on purpose. They are real, and [`Policy`] silences them.

use pellucid_diagnostics::Policy;
use pellucid_ir::{
    BinaryOp, BlockId, COMMON_JS_PARAMETERS, Code, Constant, Element, Function, FunctionId, Key, Location, Name, Op,
    Site, UnaryOp, Value,
};
use pellucid_points_to::Kind;

use crate::Context;

/// The members with which assertion libraries expect an exception.
const THROW_ASSERTIONS: &str = include_str!("throw-assertions.txt");

/// The functions with which test runners declare a test, given its title and its body.
const TEST_FUNCTIONS: [&str; 3] = ["describe", "it", "test"];

/// How many links of a chain such as `expect(run).to.not.throw()` are followed.
const LONGEST_CHAIN: usize = 5;

impl Context<'_> {
    /// The policy that covers an exception. `sites` has the instruction that throws it, and calls that lead there.
    pub fn policy(&self, sites: impl IntoIterator<Item = Site> + Clone) -> Option<Policy> {
        let any = |applies: fn(&Self, Site) -> bool| sites.clone().into_iter().any(|site| applies(self, site));
        if any(Self::is_expected_to_throw) {
            Some(Policy::ExpectedThrow)
        } else if any(Self::is_probe) {
            Some(Policy::Probe)
        } else {
            any(Self::is_for_another_host).then_some(Policy::OtherHost)
        }
    }

    /// The policy that covers whatever a function throws.
    pub fn policy_around(&self, function: FunctionId) -> Option<Policy> {
        self.is_expected_to_throw(self.program.creation(function)?).then_some(Policy::ExpectedThrow)
    }

    /// Whether the instruction, or a function around it, is handed to something like `assert.throws`.
    pub fn is_expected_to_throw(&self, site: Site) -> bool {
        self.outwards(site).any(|site| {
            let function = self.program.function(site.function);
            let is_it = |argument: &Element| argument.value() == Some(site.value);
            let takes_it = |op: &Op| matches!(op, Op::Call(call) if call.arguments.iter().any(is_it));
            let mut calls = following(function, site.value).filter(|&value| takes_it(function.op(value)));
            calls.any(|call| self.asserts_throw(site.function, call)) || is_asserted_on(function, site.value)
        })
    }

    fn asserts_throw(&self, id: FunctionId, call: Value) -> bool {
        let function = self.program.function(id);
        let Op::Call(written) = function.op(call) else { return false };
        let callee = self.program.access(self.program.definition(id.at(written.callee)));
        callee.is_some_and(|(_, name)| is_throw_assertion(name)) || is_asserted_on(function, call)
    }

    /// Whether a function around the instruction is handed to a test runner.
    pub fn is_in_test(&self, site: Site) -> bool {
        self.outwards(site).skip(1).any(|made| {
            let function = self.program.function(made.function);
            following(function, made.value).take(2).any(|value| {
                let Op::Call(call) = function.op(value) else { return false };
                let callee = self.text(Location { module: made.function.module, span: call.callee_span });
                TEST_FUNCTIONS.iter().any(|name| callee.rsplit('.').next() == Some(name)) && call.arguments.len() > 1
            })
        })
    }

    /// The instruction, and those that make the functions around it.
    pub fn outwards(&self, site: Site) -> impl Iterator<Item = Site> {
        std::iter::successors(Some(site), |site| self.program.creation(site.function))
    }

    /// Whether a `catch` takes what the instruction throws, and neither reports it nor throws it on.
    pub fn is_probe(&self, site: Site) -> bool {
        let function = self.program.function(site.function);
        let block = &function.blocks[function.block_of(site.value)];
        // Nobody writes `null.error` by mistake.
        let is_staged =
            matches!(*self.op(site), Op::Get { object, .. } if self.is_spelled_out(site.function.at(object)));
        block.is_caught && (is_staged || block.handler.is_none_or(|it| !self.passes_error_on(site.function, it)))
    }

    fn passes_error_on(&self, id: FunctionId, handler: BlockId) -> bool {
        let function = self.program.function(id);
        let caught = function.blocks[handler].values().find(|&value| matches!(function.op(value), Op::Caught));
        caught.is_some_and(|caught| {
            let is_shown = |value: Value| {
                matches!(*function.op(value), Op::Get { object, .. } if object == caught)
                    && self.consumers(id.at(value)).intersects(crate::Consumers::KEPT | crate::Consumers::CONVERTED)
            };
            self.consumers(id.at(caught)).intersects(crate::Consumers::KEPT | crate::Consumers::CONVERTED)
                || following(function, caught).any(is_shown)
        })
    }

    /// Whether the instruction runs only where a built-in is missing that this host has, as in the `else` of
    /// `if (tls.TLSSocket)`.
    pub fn is_for_another_host(&self, site: Site) -> bool {
        self.outwards(site).any(|site| {
            let function = self.program.function(site.function);
            function.conditions(site.value).any(|(condition, holds)| {
                let subject = match *function.op(condition) {
                    Op::Unary(UnaryOp::Not, subject) => holds.then_some(subject),
                    _ => function.presence_test(condition).filter(|it| it.1 == holds).map(|it| it.0),
                };
                subject.is_some_and(|subject| self.is_builtin_function(site.function.at(subject)))
                    || self.asks_for_other_host(site.function.at(condition), holds)
            })
        })
    }

    /// Whether a comparison counts the parameters of a function, or has found a variable of Node not to be what it is
    /// there.
    fn asks_for_other_host(&self, condition: Site, holds: bool) -> bool {
        let (Op::Binary(operator, left, right), at) = (self.op(condition), |value| condition.function.at(value)) else {
            return false;
        };
        let is_equal = holds == matches!(operator, BinaryOp::Equal | BinaryOp::StrictEqual);
        [(*left, *right), (*right, *left)].into_iter().any(|(side, other)| {
            match (self.op(at(side)), self.op(at(other))) {
                (&Op::Get { object, key: Key::Named(Name::LENGTH), .. }, Op::Constant(_)) => {
                    let values = self.known_values(at(object));
                    let functions = values.iter().filter(|&&token| self.facts.is_function(token)).count();
                    functions > 0 && 2 * functions >= values.len()
                }
                (&Op::Unary(UnaryOp::TypeOf, subject), Op::Constant(Constant::String(name))) => {
                    let variable = self.program.definition(at(subject));
                    let is_of_common_js = match *self.op(variable) {
                        Op::Parameter(_) => self.program.function(variable.function).parent.is_none(),
                        Op::ReadCell(cell) => {
                            let cell = &self.program.modules[variable.function.module].code.cells[cell];
                            cell.owner == Code::TOP_LEVEL && COMMON_JS_PARAMETERS.contains(&cell.name.as_str())
                        }
                        _ => false,
                    };
                    is_of_common_js && is_equal == (name.as_str() == "undefined")
                }
                _ => false,
            }
        })
    }

    fn is_builtin_function(&self, read: Site) -> bool {
        let is_builtin = |&token| self.facts.is_function(token) && matches!(self.facts.kind(token), Kind::Host(_));
        matches!(self.op(read), Op::Get { .. } | Op::ReadGlobal { .. })
            && self.facts.tokens(read).iter().any(is_builtin)
    }
}

fn is_throw_assertion(name: Name) -> bool {
    THROW_ASSERTIONS.lines().any(|line| line == name.as_str())
}

/// The instructions soon after `value`, among which are those of the same expression.
fn following(function: &Function, value: Value) -> impl Iterator<Item = Value> {
    const NEAREST: usize = 40;
    (value.index() + 1..function.instructions.len()).take(NEAREST).map(Value::new)
}

/// Whether a chain of members on `subject` has an assertion that it throws.
fn is_asserted_on(function: &Function, mut subject: Value) -> bool {
    for _ in 0..LONGEST_CHAIN {
        let member = following(function, subject).find_map(|value| match *function.op(value) {
            Op::Get { object, key, .. } if object == subject => Some((value, key.name()?)),
            _ => None,
        });
        match member {
            Some((_, name)) if is_throw_assertion(name) => return true,
            Some((next, _)) => subject = next,
            None => break,
        }
    }
    false
}

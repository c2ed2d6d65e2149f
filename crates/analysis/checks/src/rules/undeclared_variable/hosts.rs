//! Whether code is written for a host other than the one that its file is analyzed under.

use pellucid_hosts::{Environment, environments_with};
use pellucid_ir::{BinaryOp, Constant, Host, Instruction, Key, ModuleId, Name, Op, Program, Site, Target, UnaryOp};
use rustc_hash::FxHashSet;

use super::globals::Globals;

/// How many variables and operators a condition is followed through.
const DEEPEST_CONDITION: usize = 6;

/// What one file shows about the hosts that it is written for.
pub(super) struct Hosts<'a> {
    program: &'a Program,
    module: ModuleId,
    /// The file uses a global that only these environments have.
    environments: FxHashSet<&'static str>,
    /// The file tests whether these globals exist.
    probed: FxHashSet<Name>,
    /// The file uses a core module or a global of Node.
    needs_node: bool,
    /// It takes a page for granted, or a host that a program embeds.
    is_embedded: bool,
}

impl<'a> Hosts<'a> {
    pub fn new(program: &'a Program, module: ModuleId) -> Hosts<'a> {
        let file = &program.modules[module];
        let mut hosts = Hosts {
            program,
            module,
            environments: FxHashSet::from_iter((file.host == Host::Browser).then_some("browser")),
            probed: FxHashSet::default(),
            needs_node: file.targets.iter().any(|target| matches!(target, Target::Builtin(_))),
            is_embedded: false,
        };
        let mut taken_for_granted = Vec::new();
        for (site, op) in program.instructions_of(module) {
            match *op {
                // A file that tests for CommonJS is also loaded as a plain script.
                Op::Unary(UnaryOp::TypeOf, subject) if is_common_js_object(program, site.function.at(subject)) => {
                    hosts.is_embedded = true;
                }
                Op::ReadGlobal { name, probing: true } => _ = hosts.probed.insert(name),
                Op::ReadGlobal { name, probing: false } => taken_for_granted.push(name),
                // As in `if (window.name)`.
                Op::Get { object, key: Key::Named(name), .. } | Op::Has { object, key: Key::Named(name) }
                    if is_global_object(program.op(site.function.at(object))) =>
                {
                    hosts.probed.insert(name);
                }
                _ => {}
            }
        }
        for &name in taken_for_granted.iter().chain(&hosts.probed) {
            if is_of_node(name) {
                hosts.needs_node |= matches!(name.as_str(), "process" | "Buffer") && !hosts.probed.contains(&name);
                continue;
            }
            for environment in environments_with(name.as_str()).filter(|environment| !environment.is_common_name) {
                hosts.environments.insert(environment.name);
                hosts.is_embedded |= !hosts.probed.contains(&name) && !matches!(environment.name, "test" | "runtime");
            }
        }
        hosts
    }

    /// Whether the file runs beside other scripts, in a page or in another host that is not Node.
    pub fn is_embedded(&self) -> bool {
        self.is_embedded && !self.needs_node
    }

    pub fn needs_node(&self) -> bool {
        self.needs_node
    }

    pub fn is_probed(&self, name: Name) -> bool {
        self.probed.contains(&name)
    }

    /// Whether one of the hosts that the file is written for has the name.
    pub fn provide(&self, site: Site, name: Name, globals: &Globals) -> bool {
        let is_at_home = |environment: Environment| {
            self.environments.contains(environment.name)
                || environment.name == "browser" && !self.needs_node && !self.misuses_self(site, name, globals)
        };
        environments_with(name.as_str()).any(is_at_home) || !self.needs_node && globals.is_of_window(name)
    }

    /// Whether a member of `self` is read that no window and no worker has.
    fn misuses_self(&self, site: Site, name: Name, globals: &Globals) -> bool {
        let is_unknown = |member: Name| {
            pellucid_hosts::window().get().find(member.as_str()).is_none()
                && environments_with(member.as_str()).next().is_none()
                && !globals.is_made(self.module, member)
        };
        let function = self.program.function(site.function);
        let reads_unknown = |instruction: &Instruction| match instruction.op {
            Op::Get { object, key: Key::Named(member), .. } => object == site.value && is_unknown(member),
            _ => false,
        };
        name.as_str() == "self" && function.instructions.iter().any(reads_unknown)
    }

    /// Whether `site`, or the making of a function around it, runs only where a `typeof` has shown another host.
    pub fn follows_test_for_another_host(&self, site: Site) -> bool {
        let mut outwards = std::iter::successors(Some(site), |site| self.program.creation(site.function));
        outwards.any(|site| {
            let mut conditions = self.program.function(site.function).conditions(site.value);
            conditions.any(|(condition, holds)| self.shows_another_host(site.function.at(condition), holds, 0))
        })
    }

    fn shows_another_host(&self, condition: Site, holds: bool, depth: usize) -> bool {
        if depth > DEEPEST_CONDITION {
            return false;
        }
        let site = self.program.definition(condition);
        let (function, at) = (self.program.function(site.function), |value| site.function.at(value));
        match *function.op(site.value) {
            Op::Unary(UnaryOp::Not, operand) => self.shows_another_host(at(operand), !holds, depth + 1),
            // A flag such as `typeof window !== 'undefined' && window.document`.
            Op::Phi(ref operands) => operands.iter().any(|&(_, it)| self.shows_another_host(at(it), holds, depth + 1)),
            Op::Binary(op, left, right) => {
                let is_equal = match op {
                    BinaryOp::Equal | BinaryOp::StrictEqual => holds,
                    BinaryOp::NotEqual | BinaryOp::StrictNotEqual => !holds,
                    _ => return false,
                };
                [(left, right), (right, left)].into_iter().any(|(side, other)| {
                    match (function.op(side), function.op(other)) {
                        (&Op::Unary(UnaryOp::TypeOf, subject), &Op::Constant(Constant::String(kind))) => {
                            let exists = is_equal != (kind.as_str() == "undefined");
                            self.is_in_node(at(subject)).is_some_and(|is_in_node| is_in_node != exists)
                        }
                        _ => false,
                    }
                })
            }
            _ => false,
        }
    }

    /// `None` unless the value is a global or a variable of CommonJS.
    fn is_in_node(&self, subject: Site) -> Option<bool> {
        if let Op::ReadGlobal { name, .. } = *self.program.op(subject) {
            return Some(is_of_node(name));
        }
        is_common_js_object(self.program, subject).then_some(true)
    }
}

fn is_common_js_object(program: &Program, site: Site) -> bool {
    ["exports", "module", "require"].into_iter().any(|name| program.is_common_js_parameter(site, name))
}

fn is_of_node(name: Name) -> bool {
    pellucid_hosts::global_object().get().find(name.as_str()).is_some()
}

fn is_global_object(op: &Op) -> bool {
    matches!(op, Op::ReadGlobal { name, .. } if matches!(name.as_str(), "window" | "globalThis" | "global"))
}

//! Where a value comes from and where it goes, through tests and through variables that are set once.

use pellucid_diagnostics::Policy;
use pellucid_ir::{Constant, Exit, Function, FunctionId, Location, ModuleId, Op, Site};
use rustc_hash::FxHashMap;

use crate::{Context, Finding, Related, Severity};

/// What takes a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum User {
    Instruction(Site),
    /// A branch on this value, which the source spells there.
    Branch(Site, Location),
    Return(FunctionId),
    Throw,
}

/// The users of each definition in one file.
pub(crate) type Users = FxHashMap<Site, Vec<User>>;

impl Context<'_> {
    /// What `check` finds at each instruction of the project, with the policy that covers it.
    pub fn at_each_site(&self, check: impl Fn(Site) -> Option<Finding> + Sync) -> Vec<Finding> {
        self.in_each_function(|id, function, _| {
            let judge = |site: Site| {
                let finding = check(site)?;
                let policy = match finding.severity {
                    Severity::Error => self.policy([site]),
                    _ => self.is_expected_to_throw(site).then_some(Policy::ExpectedThrow),
                };
                Some(finding.suppressed_by(policy))
            };
            function.instructions.indices().filter_map(|value| judge(id.at(value))).collect()
        })
    }

    /// The instruction that makes the value. A `var` that may be read before it is set is its own source.
    pub fn source(&self, site: Site) -> Site {
        let read = site.function.at(self.program.function(site.function).unnarrowed(site.value));
        if let Op::ReadCell(id) = *self.op(read) {
            let cell = &self.program.modules[site.function.module].code.cells[id];
            let follows = |first| {
                let here = self.outwards(read).find(|it| it.function.index == cell.owner);
                let owner = self.program.function(FunctionId { index: cell.owner, ..site.function });
                owner.block_of(first) == Function::ENTRY && here != Some(read)
                    || here.is_some_and(|here| owner.dominates(first, here.value))
            };
            if cell.starts_undefined && !cell.first_value.is_some_and(follows) {
                return read;
            }
        }
        self.program.definition(site)
    }

    /// Whether two values are one, or are read from the same variable or the same path of properties.
    pub fn is_same(&self, one: Site, other: Site) -> bool {
        let (one, other) = (self.program.definition(one), self.program.definition(other));
        match (self.op(one), self.op(other)) {
            _ if one == other => true,
            (Op::ReadCell(a), Op::ReadCell(b)) => a == b && one.function.module == other.function.module,
            (Op::Get { .. }, Op::Get { .. }) => match (self.program.access(one), self.program.access(other)) {
                (Some((a, first)), Some((b, second))) => first == second && a < one && self.is_same(a, b),
                _ => false,
            },
            _ => false,
        }
    }

    /// What takes the value that `definition` makes, in its function and in those inside it.
    pub fn users(&self, definition: Site) -> &[User] {
        let module = definition.function.module;
        self.users[module.index()].get_or_init(|| self.users_in(module)).get(&definition).map_or(&[], Vec::as_slice)
    }

    /// The instructions among them.
    pub fn using(&self, definition: Site) -> impl Iterator<Item = Site> {
        self.users(definition).iter().filter_map(|user| if let User::Instruction(it) = *user { Some(it) } else { None })
    }

    fn users_in(&self, module: ModuleId) -> Users {
        let (mut users, cells) = (Users::default(), &self.program.modules[module].code.cells);
        for (id, function) in self.program.functions_of(module) {
            let mut add = |value, user| users.entry(self.program.definition(id.at(value))).or_default().push(user);
            for (value, instruction) in function.instructions.iter_enumerated() {
                match instruction.op {
                    Op::Narrow { .. } => {}
                    Op::WriteCell(cell, _) if !cells[cell].is_reassigned => {}
                    ref op => op.for_each_operand(|operand| add(operand, User::Instruction(id.at(value)))),
                }
            }
            for block in &function.blocks {
                match block.exit {
                    Exit::Branch { condition, .. } => {
                        let span = block.tested.unwrap_or(function.instructions[condition].span);
                        add(condition, User::Branch(id.at(condition), self.first_line(Location { module, span })));
                    }
                    Exit::Return(value) => add(value, User::Return(id)),
                    Exit::Throw(value) => add(value, User::Throw),
                    Exit::Jump(_) => {}
                }
            }
        }
        users
    }

    /// Whether the instruction stands as a statement, and nothing takes its value.
    pub fn is_dropped(&self, site: Site) -> bool {
        self.program.function(site.function).is_discarded(site.value) && self.consumers(site).is_empty()
    }

    /// What the `return` statements of a function give, `undefined` apart.
    pub fn returned(&self, id: FunctionId) -> impl Iterator<Item = Site> {
        let function = self.program.function(id);
        function.blocks.iter().filter_map(move |block| match block.exit {
            Exit::Return(value) if !matches!(function.op(value), Op::Constant(Constant::Undefined)) => {
                Some(id.at(value))
            }
            _ => None,
        })
    }

    /// Whether a call of the function ends, and always gives `undefined`.
    pub fn returns_nothing(&self, id: FunctionId) -> bool {
        let function = self.program.function(id);
        !function.is_async
            && !function.is_generator
            && self.returned(id).next().is_none()
            && function.blocks.iter().any(|block| matches!(block.exit, Exit::Return(_)))
    }

    pub fn note(&self, site: Site, message: impl Into<String>) -> Related {
        Related { location: self.head_of(site), message: message.into() }
    }

    pub fn note_on(&self, function: FunctionId, message: impl Into<String>) -> Related {
        let location = Location { module: function.module, span: self.program.function(function).head };
        Related { location, message: message.into() }
    }
}

//! Signs that the programmer knows what may be missing. A guarded use gives no finding.

use std::cell::RefCell;

use pellucid_ir::{
    BinaryOp, CellId, Constant, Exit, Function, FunctionId, Instruction, Key, Name, Op, Program, Site, Test, UnaryOp,
    Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that can be tested in one place and used in another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    /// A property or a global, on whatever object.
    Name(Name),
    Cell(CellId),
    Local(FunctionId, Value),
}

impl Subject {
    pub fn of(program: &Program, site: Site) -> Subject {
        let function = program.function(site.function);
        let value = function.unnarrowed(site.value);
        match *function.op(value) {
            Op::Get { key: Key::Named(name), .. } | Op::ReadGlobal { name, .. } => Subject::Name(name),
            Op::ReadCell(cell) => Subject::Cell(cell),
            _ => Subject::Local(site.function, value),
        }
    }
}

/// How a condition looks at something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Look {
    /// `if (x)`, `typeof x`, `x instanceof C`, `key in x`.
    Direct,
    /// `isList(x)`.
    Predicate,
    /// `x.type === 'Call'`, `x.isLeaf()`.
    Field,
}

impl Look {
    pub const ANY: &[Look] = &[Look::Direct, Look::Predicate, Look::Field];
}

/// What each function tests, worked out when first asked.
pub(crate) struct Guards<'a> {
    program: &'a Program,
    tested: RefCell<FxHashMap<FunctionId, FxHashSet<Subject>>>,
}

impl<'a> Guards<'a> {
    pub fn new(program: &'a Program) -> Guards<'a> {
        Guards { program, tested: RefCell::default() }
    }

    /// Whether the function, or one around it, asks anywhere if `subject` is there.
    pub fn is_tested(&self, function: FunctionId, subject: Subject) -> bool {
        let program = self.program;
        let parent = |id: &FunctionId| Some(FunctionId { index: program.function(*id).parent?, ..*id });
        std::iter::successors(Some(function), parent)
            .any(|id| self.tested.borrow_mut().entry(id).or_insert_with(|| tested_in(program, id)).contains(&subject))
    }

    /// Whether a function inside that of `site` tests the variable that holds its value.
    pub fn is_tested_inside(&self, site: Site) -> bool {
        let function = self.program.function(site.function);
        let holds = |instruction: &Instruction| match instruction.op {
            Op::WriteCell(cell, value) if value == site.value => Some(Subject::Cell(cell)),
            _ => None,
        };
        let mut inner =
            self.program.functions_of(site.function.module).filter(|(_, it)| it.parent == Some(site.function.index));
        function.instructions.iter().find_map(holds).is_some_and(|cell| inner.any(|(id, _)| self.is_tested(id, cell)))
    }

    /// Whether `site` runs only after a branch that looks at `subject` in one of these ways. Such a branch
    /// may rule out every value that we know of.
    pub fn is_inspected(&self, site: Site, subject: Subject, ways: &[Look]) -> bool {
        let function = self.program.function(site.function);
        let mut parts: Vec<(Value, Look)> =
            conditions(function, site.value).map(|condition| (condition, Look::Direct)).collect();
        let mut budget = 4 * NEAREST_CONDITIONS;
        while let Some((value, look)) = parts.pop().filter(|_| budget > 0) {
            budget -= 1;
            if Subject::of(self.program, site.function.at(value)) == subject && ways.contains(&look) {
                return true;
            }
            match function.op(function.unnarrowed(value)) {
                Op::Call(call) if look == Look::Direct => {
                    let arguments = call.arguments.iter().filter_map(|argument| argument.value());
                    let is_transparent = matches!(*function.op(call.callee), Op::Get { key: Key::Named(name), .. } if name.as_str() == "isArray");
                    parts.extend(
                        arguments.map(|argument| (argument, if is_transparent { look } else { Look::Predicate })),
                    );
                    parts.extend(call.this.map(|this| (this, Look::Field)));
                }
                &Op::Get { object, .. } if look != Look::Field => parts.push((object, Look::Field)),
                op @ (Op::Unary(..) | Op::Binary(..) | Op::Has { .. } | Op::Phi(_)) => {
                    op.for_each_operand(|operand| parts.push((operand, look)));
                }
                _ => {}
            }
        }
        false
    }

    /// `site`, and the instructions that make the functions around it.
    pub fn outwards(&self, site: Site) -> impl Iterator<Item = Site> {
        std::iter::successors(Some(site), |&Site { function, .. }| {
            let parent = FunctionId { index: self.program.function(function).parent?, ..function };
            let instructions = &self.program.function(parent).instructions;
            Some(parent.at(instructions.position(|it| matches!(it.op, Op::Closure(index) if index == function.index))?))
        })
    }

    /// Whether `site` runs only after a branch for which `is_sought` holds. That gets the condition and its outcome.
    pub fn follows(&self, site: Site, is_sought: impl Fn(Value, bool) -> bool) -> bool {
        let function = self.program.function(site.function);
        let blocks =
            std::iter::successors(Some(function.block_of(site.value)), |&block| function.blocks[block].dominator);
        blocks.take(NEAREST_CONDITIONS).any(|block| {
            match function.blocks[block].dominator.map(|above| function.blocks[above].exit) {
                Some(Exit::Branch { condition, then, otherwise }) if block == then || block == otherwise => {
                    is_sought(function.unnarrowed(condition), block == then)
                }
                _ => false,
            }
        })
    }

    /// Whether the function is handed to something like `assert.throws`.
    pub fn is_expected_to_throw(&self, id: FunctionId) -> bool {
        let Some(parent) =
            self.program.function(id).parent.map(|index| self.program.function(FunctionId { index, ..id }))
        else {
            return false;
        };
        parent.instructions.iter().any(|instruction| {
            let Op::Call(call) = &instruction.op else { return false };
            let mut arguments = call.arguments.iter().filter_map(|argument| argument.value());
            arguments.any(|argument| matches!(*parent.op(argument), Op::Closure(index) if index == id.index)) && {
                let callee = self.program.modules[id.module].source.slice(call.callee_span).to_ascii_lowercase();
                callee == "expect" || callee.contains("throw") || callee.contains("reject")
            }
        })
    }

    /// Whether a `catch` in the same function takes what `site` throws.
    pub fn is_caught(&self, site: Site) -> bool {
        let function = self.program.function(site.function);
        function.blocks[function.block_of(site.value)].is_caught
    }
}

/// Conditions further up say little, and a long chain of them would make the search quadratic.
const NEAREST_CONDITIONS: usize = 40;

/// The conditions of the branches that come before `value` on every path.
pub(crate) fn conditions(function: &Function, value: Value) -> impl Iterator<Item = Value> {
    let dominator = |&block: &pellucid_ir::BlockId| function.blocks[block].dominator;
    std::iter::successors(dominator(&function.block_of(value)), dominator).take(NEAREST_CONDITIONS).filter_map(
        |block| {
            if let Exit::Branch { condition, .. } = function.blocks[block].exit { Some(condition) } else { None }
        },
    )
}

fn tested_in(program: &Program, id: FunctionId) -> FxHashSet<Subject> {
    let function = program.function(id);
    let mut tested = FxHashSet::default();
    let mut values: Vec<Value> = Vec::new();
    for block in &function.blocks {
        if let Exit::Branch { condition, .. } = block.exit {
            values.push(condition);
        }
    }
    for instruction in &function.instructions {
        match instruction.op {
            Op::Unary(UnaryOp::Not | UnaryOp::TypeOf | UnaryOp::IsNullish, value) => values.push(value),
            Op::Narrow { value, test, .. } if !matches!(test, Test::Predicate(_)) => values.push(value),
            Op::Binary(
                BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::StrictEqual | BinaryOp::StrictNotEqual,
                a,
                b,
            ) => {
                values.extend([a, b]);
            }
            Op::Binary(BinaryOp::InstanceOf, value, _) => values.push(value),
            Op::Has { key: Key::Named(name), .. } => _ = tested.insert(Subject::Name(name)),
            _ => {}
        }
    }
    let mut seen = FxHashSet::default();
    while let Some(value) = values.pop() {
        if !seen.insert(value) {
            continue;
        }
        tested.insert(Subject::of(program, id.at(value)));
        match function.op(function.unnarrowed(value)) {
            Op::Phi(operands) => values.extend(operands.iter().map(|&(_, operand)| operand)),
            // As in `isFunction(options.done)` and `has(options, 'done')`.
            Op::Call(call) => values.extend(call.arguments.iter().filter_map(|element| element.value())),
            &Op::Constant(Constant::String(name)) => _ = tested.insert(Subject::Name(name)),
            _ => {}
        }
    }
    // An inner function sees a tested variable as a cell.
    for instruction in &function.instructions {
        if let Op::WriteCell(cell, value) = instruction.op
            && seen.contains(&value)
        {
            tested.insert(Subject::Cell(cell));
        }
    }
    tested
}

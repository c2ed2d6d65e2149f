//! Signs that the programmer knows what may be missing. A guarded use gives no finding.

use std::cell::RefCell;

use pellucid_ir::{
    BinaryOp, CellId, Constant, Exit, Function, FunctionId, Key, Name, Op, Program, Site, Test, UnaryOp, Value,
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

    /// Whether `site` runs only after a branch that looks into `subject`, as `if (node.type === 'Call')`
    /// and `if (isList(node))` look into `node`. Such a branch may rule out every value that we know of.
    pub fn is_inspected(&self, site: Site, subject: Subject) -> bool {
        let function = self.program.function(site.function);
        conditions(function, site.value).any(|condition| {
            let mut inside = Vec::new();
            function.op(condition).for_each_operand(|operand| inside.push(operand));
            let mut next = 0;
            while let Some(&value) = inside.get(next).filter(|_| next < LARGEST_CONDITION) {
                if Subject::of(self.program, site.function.at(value)) == subject {
                    return true;
                }
                function.op(value).for_each_operand(|operand| inside.push(operand));
                next += 1;
            }
            false
        })
    }

    /// Whether a `catch` in the same function takes what `site` throws.
    pub fn is_caught(&self, site: Site) -> bool {
        let function = self.program.function(site.function);
        function.blocks[function.block_of(site.value)].is_caught
    }
}

const LARGEST_CONDITION: usize = 30;

/// The conditions of the branches that come before `value` on every path.
pub(crate) fn conditions(function: &Function, value: Value) -> impl Iterator<Item = Value> {
    let dominator = |&block: &pellucid_ir::BlockId| function.blocks[block].dominator;
    std::iter::successors(dominator(&function.block_of(value)), dominator).filter_map(|block| {
        if let Exit::Branch { condition, .. } = function.blocks[block].exit { Some(condition) } else { None }
    })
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
    tested
}

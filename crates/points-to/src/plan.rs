//! What a function's text says about how to analyze it.

use pellucid_ir::{
    BinaryOp, BlockId, CellId, Code, Element, Exit, Function, FunctionIndex, FunctionKind, Key, Op, Value, Walk,
};
use rustc_hash::FxHashMap;

use crate::limits;

pub(crate) struct Plan {
    /// A small function that works on whatever it is given. In one shared frame it would hand each
    /// caller's values to all the others.
    pub is_helper: bool,
    pub splits: Vec<Split>,
}

/// Code to analyze once for each name that `key` may be, so that `to[key] = wrap(from[key])` keeps
/// the properties apart.
pub(crate) struct Split {
    pub key: Value,
    /// The blocks that `key` dominates, in order, starting with its own.
    pub blocks: Vec<BlockId>,
    /// The cells that get their only value in those blocks.
    pub cells: Vec<CellId>,
    pub size: u32,
}

impl Plan {
    /// `sizes` comes from [`nested_sizes`].
    pub fn new(code: &Code, index: FunctionIndex, sizes: &[u32]) -> Plan {
        let function = &code.functions[index];
        let mut splits: Vec<Split> = Vec::new();
        for key in correlated_keys(function) {
            let block = function.block_of(key);
            if !splits.iter().any(|split| split.blocks.contains(&block)) {
                splits.extend(Split::new(code, index, key, sizes));
            }
        }
        Plan { is_helper: sizes[index.index()] <= limits::HELPER_SIZE && is_generic(function), splits }
    }
}

/// The number of instructions in each function and the functions inside it.
pub(crate) fn nested_sizes(code: &Code) -> Vec<u32> {
    let mut sizes = vec![0; code.functions.len()];
    for (index, function) in code.functions.iter_enumerated().rev() {
        sizes[index.index()] += function.instructions.len() as u32;
        if let Some(parent) = function.parent {
            sizes[parent.index()] += sizes[index.index()];
        }
    }
    sizes
}

/// The object that `value` was read from, if it is `source[key]` for this very key.
pub(crate) fn copied_from(function: &Function, key: Value, value: Value) -> Option<Value> {
    match *function.op(function.unnarrowed(value)) {
        Op::Get { object, key: Key::Computed(read), .. } if function.unnarrowed(read) == function.unnarrowed(key) => {
            Some(object)
        }
        _ => None,
    }
}

fn is_generic(function: &Function) -> bool {
    if !matches!(function.kind, FunctionKind::Plain | FunctionKind::Arrow | FunctionKind::Method) {
        return false;
    }
    // Which values are arguments, or parts of them.
    let mut given = vec![false; function.instructions.len()];
    let (mut captures, mut makes_closure) = (false, false);
    for (value, instruction) in function.instructions.iter_enumerated() {
        let is_given = |value: Value| given[value.index()];
        given[value.index()] = match &instruction.op {
            Op::Parameter(_) | Op::Rest(_) | Op::Arguments => true,
            Op::Narrow { value, .. } | Op::Iterate(value, _) | Op::Next { walk: value, .. } => is_given(*value),
            Op::Phi(operands) => operands.iter().any(|&(_, operand)| is_given(operand)),
            Op::Get { object, key, .. } if is_given(*object) => match key {
                Key::Computed(_) => return true,
                Key::Named(_) => true,
            },
            Op::Set { key: Key::Computed(key), .. } if is_given(*key) => return true,
            Op::Set { object, value, .. } if is_given(*object) && is_given(*value) => return true,
            Op::Define { value, .. } | Op::CopyProperties { source: value, .. } if is_given(*value) => return true,
            Op::NewClass { heritage: Some(heritage), .. } if is_given(*heritage) => return true,
            Op::Call(call) => {
                let passed = call
                    .arguments
                    .iter()
                    .filter_map(|element| element.value())
                    .filter(|&value| is_given(value))
                    .count();
                if is_given(call.callee) && call.this.is_none() || passed > 1 {
                    return true;
                }
                passed > 0
            }
            Op::WriteCell(_, value) => {
                captures |= is_given(*value);
                false
            }
            Op::Closure(_) => {
                makes_closure = true;
                false
            }
            _ => false,
        };
    }
    captures && makes_closure
        || function.blocks.iter().any(|block| matches!(block.exit, Exit::Return(value) if given[value.index()]))
}

#[derive(Default)]
struct KeyUses {
    reads: u32,
    writes: u32,
    /// As an argument, or in a cell.
    passes: u32,
    /// As the second of three arguments, where `Object.defineProperty` and its like take a key.
    definitions: u32,
    is_concatenated: bool,
}

/// The values that name a property in one place and matter in another, in order.
fn correlated_keys(function: &Function) -> Vec<Value> {
    let mut uses: FxHashMap<Value, KeyUses> = FxHashMap::default();
    let mut note = |value: Value, record: fn(&mut KeyUses)| {
        if let Some((value, is_concatenated)) = variable_part(function, value) {
            let uses = uses.entry(value).or_default();
            uses.is_concatenated |= is_concatenated;
            record(uses);
        }
    };
    for instruction in &function.instructions {
        match &instruction.op {
            Op::Get { key: Key::Computed(key), .. } => note(*key, |uses| uses.reads += 1),
            Op::Set { key: Key::Computed(key), value, .. } | Op::Define { key: Key::Computed(key), value, .. } => {
                if copied_from(function, *key, *value).is_none() {
                    note(*key, |uses| uses.writes += 1);
                }
            }
            Op::WriteCell(_, value) => note(*value, |uses| uses.passes += 1),
            Op::Call(call) => {
                if let [_, Element::Single(key), _] = *call.arguments {
                    note(key, |uses| uses.definitions += 1);
                }
                call.arguments
                    .iter()
                    .filter_map(|element| element.value())
                    .for_each(|value| note(value, |uses| uses.passes += 1));
            }
            _ => {}
        }
    }
    let is_enumerated = |value: Value| matches!(*function.op(value), Op::Next { walk, .. } if matches!(function.op(walk), Op::Iterate(_, Walk::Keys)));
    let mut keys: Vec<Value> = (uses.into_iter())
        .filter(|(value, uses)| {
            let is_cell = || function.instructions.iter().any(|i| matches!(i.op, Op::WriteCell(_, v) if v == *value));
            (uses.writes > 0 && (uses.reads + uses.passes > 0 || uses.is_concatenated))
                || (uses.reads > 0 && (uses.is_concatenated || uses.passes > 0))
                || (uses.definitions > 0 && (is_enumerated(*value) || uses.passes > 1 && is_cell()))
        })
        .map(|(value, _)| value)
        .collect();
    keys.sort_unstable();
    keys
}

/// The one value that decides a key such as `name` or `'on' + name`, if it can be a string at all,
/// and whether text is added to it.
fn variable_part(function: &Function, key: Value) -> Option<(Value, bool)> {
    let is_text = |value: &Value| matches!(function.op(*value), Op::Constant(pellucid_ir::Constant::String(_)));
    let (mut value, mut is_concatenated) = (function.unnarrowed(key), false);
    loop {
        let parts = match function.op(value) {
            Op::Binary(BinaryOp::Add, left, right) => &[*left, *right][..],
            Op::Template(parts) => parts,
            Op::Parameter(_) | Op::Next { .. } | Op::Get { key: Key::Computed(_), .. } | Op::Call(_) => {
                return Some((value, is_concatenated));
            }
            _ => return None,
        };
        let mut variable = parts.iter().filter(|part| !is_text(part));
        let (Some(&only), None) = (variable.next(), variable.next()) else { return None };
        (value, is_concatenated) = (function.unnarrowed(only), true);
    }
}

impl Split {
    fn new(code: &Code, index: FunctionIndex, key: Value, sizes: &[u32]) -> Option<Split> {
        let function = &code.functions[index];
        let first = function.block_of(key);
        let mut split = Split { key, blocks: Vec::new(), cells: Vec::new(), size: 0 };
        let mut horizon = first;
        for id in (first.index()..function.blocks.len()).map(BlockId::new) {
            let block = &function.blocks[id];
            if id > horizon {
                break;
            }
            if id != first && block.dominator.is_none_or(|dominator| split.blocks.binary_search(&dominator).is_err()) {
                continue;
            }
            split.blocks.push(id);
            horizon = block.exit.successors().chain(block.handler).fold(horizon, BlockId::max);
            for value in block.values().filter(|&value| value > key) {
                split.size += match *function.op(value) {
                    Op::Closure(inner) | Op::NewClass { constructor: inner, .. } => sizes[inner.index()],
                    Op::WriteCell(cell, _) if code.cells[cell].owner == index && !code.cells[cell].is_reassigned => {
                        split.cells.push(cell);
                        1
                    }
                    _ => 1,
                };
                if split.size > limits::SPLIT_SIZE {
                    return None;
                }
            }
        }
        Some(split)
    }
}

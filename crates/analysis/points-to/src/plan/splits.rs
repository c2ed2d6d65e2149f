//! Code that is worth a frame for each property name.

use pellucid_ir::{
    BinaryOp, BlockId, CellId, Code, Constant, Element, Function, FunctionIndex, Instruction, Key, Op, Value, Walk,
};
use rustc_hash::FxHashMap;

use super::{TEXT_METHODS, copied_from, method_name};
use crate::limits;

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

/// The splits of a function, in the order of their keys. None lies inside another.
pub(super) fn find(code: &Code, index: FunctionIndex, sizes: &[u32], is_own: bool) -> Vec<Split> {
    const MOST: usize = 100;
    let function = &code.functions[index];
    let mut splits: Vec<Split> = Vec::new();
    for key in correlated_keys(function, is_own) {
        let block = function.block_of(key);
        if splits.len() < MOST && !splits.iter().any(|split| split.blocks.contains(&block)) {
            splits.extend(Split::new(code, index, key, sizes));
        }
    }
    splits
}

const DEEPEST_KEY: u8 = 6;

#[derive(Default)]
struct KeyUses {
    reads: u32,
    writes: u32,
    /// As an argument, or in a cell.
    passes: u32,
    /// As an argument beside its value or its object: `visit(from[key], key)`, `bind(to, from, key)`.
    pairings: u32,
    is_concatenated: bool,
}

/// The values that name a property in one place and matter in another, in order.
fn correlated_keys(function: &Function, is_own: bool) -> Vec<Value> {
    let mut uses: FxHashMap<Value, KeyUses> = FxHashMap::default();
    let mut note = |value: Value, record: fn(&mut KeyUses)| {
        if let Some((value, is_concatenated)) = variable_part(function, value, if is_own { DEEPEST_KEY } else { 0 }) {
            let uses = uses.entry(value).or_default();
            uses.is_concatenated |= is_concatenated;
            record(uses);
        }
    };
    for instruction in &function.instructions {
        match &instruction.op {
            Op::Get { key: Key::Computed(key), .. } => note(*key, |uses| uses.reads += 1),
            Op::Set { key: Key::Computed(key), value, .. } | Op::Define { key: Key::Computed(key), value, .. }
                if copied_from(function, *key, *value).is_none() =>
            {
                note(*key, |uses| uses.writes += 1)
            }
            Op::WriteCell(_, value) => note(*value, |uses| uses.passes += 1),
            Op::Call(call) => {
                let arguments = || call.arguments.iter().filter_map(|element| element.value()).take(4);
                let is_paired = |key: Value| {
                    call.arguments.len() == 3 && is_enumerated(function, key)
                        || arguments().any(|value| is_read_with(function, key, value))
                };
                if let [_, Element::Single(key), _] = *call.arguments
                    && method_name(function, call) == Some("defineProperty")
                {
                    note(key, |uses| uses.writes += 1);
                } else if let Some(key) = arguments().skip(1).chain(arguments().take(1)).find(|&key| is_paired(key)) {
                    note(key, |uses| uses.pairings += 1);
                }
                if method_name(function, call) != Some("defineProperty") {
                    for value in arguments() {
                        note(value, |uses| uses.passes += 1);
                    }
                }
            }
            _ => {}
        }
    }
    let mut keys: Vec<Value> = (uses.into_iter())
        .filter(|(_, uses)| {
            uses.pairings > 0
                || uses.writes > 0 && uses.reads + uses.passes > 0
                || uses.writes + uses.reads > 0 && uses.is_concatenated
        })
        .map(|(value, _)| value)
        .collect();
    keys.sort_unstable();
    keys
}

/// Whether `value` is `from[key]`, or a descriptor such as `{ get: () => from[key] }`.
fn is_read_with(function: &Function, key: Value, value: Value) -> bool {
    let is_accessor = |instruction: &Instruction| match instruction.op {
        Op::Define { object, key: Key::Named(name), .. } => object == value && name.as_str() == "get",
        _ => false,
    };
    copied_from(function, key, value).is_some()
        || key < value && function.instructions[value..].iter().take(8).any(is_accessor)
}

fn is_enumerated(function: &Function, value: Value) -> bool {
    let Op::Next { walk, .. } = *function.op(function.unnarrowed(value)) else { return false };
    matches!(function.op(walk), Op::Iterate(_, Walk::Keys))
}

/// The one value that decides a key such as `name` or `'on' + name`, if it can be a string at all,
/// and whether text is added to it. Up to `depth` times, it looks through what `texts` can work out.
fn variable_part(function: &Function, key: Value, depth: u8) -> Option<(Value, bool)> {
    let is_text = |value: &Value| matches!(function.op(*value), Op::Constant(Constant::String(_)));
    let (mut value, mut is_concatenated) = (function.unnarrowed(key), false);
    loop {
        let parts = match function.op(value) {
            Op::Binary(BinaryOp::Add, left, right) => &[*left, *right][..],
            Op::Template(parts) => parts,
            Op::Call(call)
                if depth > 0 && method_name(function, call).is_some_and(|name| TEXT_METHODS.contains(&name)) =>
            {
                return Some((variable_part(function, call.this?, depth - 1)?.0, true));
            }
            &Op::Get { object, key: Key::Named(index), .. }
                if (1..DEEPEST_KEY).contains(&depth) && index.as_str() == "0" =>
            {
                return variable_part(function, object, depth - 1);
            }
            Op::Parameter(_) | Op::Next { .. } | Op::Get { key: Key::Computed(_), .. } | Op::Call(_) => {
                return Some((value, is_concatenated));
            }
            _ => return None,
        };
        let mut variable = parts.iter().filter(|part| !is_text(part));
        let only = *variable.next()?;
        if variable.clone().next().is_some() {
            let source = |&part: &Value| Some(variable_part(function, part, depth.checked_sub(1)?)?.0);
            return source(&only)
                .filter(|&first| variable.all(|part| source(part) == Some(first)))
                .map(|first| (first, true));
        }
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

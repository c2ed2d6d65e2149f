//! What a function's text says about how to analyze it.

mod helpers;
mod literals;
mod selector;
mod splits;

use pellucid_ir::{Call, Code, Function, FunctionIndex, Key, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use selector::live_blocks;
pub(crate) use splits::Split;

use crate::limits;

/// The methods of strings with which names are made.
pub(crate) const TEXT_METHODS: [&str; 11] = [
    "charAt",
    "concat",
    "replace",
    "replaceAll",
    "slice",
    "split",
    "substr",
    "substring",
    "toLowerCase",
    "toUpperCase",
    "trim",
];

pub(crate) struct Plan {
    /// A small function that works on whatever it is given. In one shared frame it would hand each
    /// caller's values to all the others.
    pub is_helper: bool,
    /// The parameter that tells the function what to do. Each string that is passed for it gets a frame.
    pub selector: Option<u32>,
    pub splits: Vec<Split>,
    /// For each literal of plain data, the first one with the same keys. They share a token.
    pub alike: FxHashMap<Value, Value>,
    /// The reads with a computed key that pick what to call: `handlers[type](event)`.
    pub dispatches: Vec<Value>,
    /// The concatenations that are the key of a read.
    pub composed_keys: Vec<Value>,
}

impl Plan {
    /// `sizes` comes from [`nested_sizes`]. Factories and selectors get frames only if the code `is_own`: in packages,
    /// they make more objects to mix up than they keep apart.
    pub fn new(code: &Code, index: FunctionIndex, sizes: &[u32], is_own: bool) -> Plan {
        let function = &code.functions[index];
        Plan {
            is_helper: sizes[index.index()] <= limits::HELPER_SIZE && helpers::is_helper(code, index, is_own),
            selector: if is_own && sizes[index.index()] <= limits::SELECTOR_SIZE {
                selector::find(function)
            } else {
                None
            },
            splits: splits::find(code, index, sizes, is_own),
            dispatches: dispatches(function),
            composed_keys: composed_keys(function),
            alike: literals::alike(function),
        }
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

fn composed_keys(function: &Function) -> Vec<Value> {
    let keys = function.instructions.iter().filter_map(|instruction| match instruction.op {
        Op::Get { key: Key::Computed(key), .. } => Some(function.unnarrowed(key)),
        _ => None,
    });
    keys.filter(|&key| matches!(function.op(key), Op::Binary(..) | Op::Template(_))).collect()
}

fn dispatches(function: &Function) -> Vec<Value> {
    let mut found = Vec::new();
    let mut callees: Vec<Value> = (function.instructions.iter())
        .filter_map(|instruction| if let Op::Call(call) = &instruction.op { Some(call.callee) } else { None })
        .collect();
    let mut seen = FxHashSet::default();
    while let Some(value) = callees.pop() {
        match *function.op(value) {
            Op::Get { key: Key::Computed(_), .. } => found.push(value),
            Op::Get { object: value, .. } | Op::Narrow { value, .. } => callees.push(value),
            Op::Phi(ref operands) if seen.insert(value) => callees.extend(operands.iter().map(|&(_, operand)| operand)),
            _ => {}
        }
    }
    found
}

/// The name of the method that `call` calls.
fn method_name(function: &Function, call: &Call) -> Option<&'static str> {
    if let Op::Get { key: Key::Named(name), .. } = function.op(call.callee) { Some(name.as_str()) } else { None }
}

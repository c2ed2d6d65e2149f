//! Literals that need no token of their own. Tables and generated code have them by the thousand.

use pellucid_ir::{Constant, Element, Function, Key, Name, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Maps each literal of plain data to one that stands for all with the same keys.
pub(super) fn alike(function: &Function) -> FxHashMap<Value, Value> {
    let mut members: FxHashMap<Value, Vec<(Key, Value)>> = FxHashMap::default();
    for instruction in &function.instructions {
        if let Op::Define { object, key, value, .. } = instruction.op {
            members.entry(object).or_default().push((key, value));
        }
    }
    let is_number = |element: &Element| match *element {
        Element::Single(value) => matches!(function.op(value), Op::Constant(Constant::Number(_))),
        _ => false,
    };
    let mut data: FxHashSet<Value> = FxHashSet::default();
    // An array has no keys here.
    let mut by_keys: FxHashMap<Vec<Name>, Value> = FxHashMap::default();
    let mut alike = FxHashMap::default();
    // An object comes before the values of its members, so going backwards meets those first.
    for (value, instruction) in function.instructions.iter_enumerated().rev() {
        let data_key = |&(key, value): &(Key, Value)| {
            let is_primitive =
                matches!(function.op(value), Op::Constant(_) | Op::Unary(..) | Op::Binary(..) | Op::Template(_));
            if let Key::Named(name) = key
                && (is_primitive || data.contains(&value))
            {
                Some(name)
            } else {
                None
            }
        };
        let keys: Option<Vec<Name>> = match &instruction.op {
            Op::NewArray(elements) if !elements.is_empty() && elements.iter().all(is_number) => Some(Vec::new()),
            Op::NewObject => members.get(&value).and_then(|members| members.iter().map(data_key).collect()),
            _ => None,
        };
        let Some(keys) = keys else { continue };
        data.insert(value);
        // An object with a single member is often the start of something that gets more.
        if keys.len() != 1 {
            alike.insert(value, *by_keys.entry(keys).or_insert(value));
        }
    }
    alike
}

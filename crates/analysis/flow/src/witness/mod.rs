//! The witness search: evidence of a bad value, and a feasible path from there to where it fails.
//!
//! A *term* is a symbolic value. The inputs of a function are terms too, and their fields appear as they are read, so
//! an *access path* such as `this.socket.port` has one term until something may have written to it. A *path condition*
//! is a conjunction of simple facts about terms. *Evidence* says why a value may be missing. In
//!
//! ```js
//! function find(key) { if (key in table) return table[key]; return null; }
//! function size(item, isWanted) { if (isWanted) return item.size; }
//! size(find(name), true);
//! ```
//!
//! the *summary* of `find` has two *cases*, and one of them gives a literal `null`, which is evidence. The summary of
//! `size` has a *need*: `item` must be there if `isWanted` is truthy. That failure is latent, since an unknown input is
//! never itself the bad value. At the last line, the search evaluates the need's access path backwards, picks the case
//! that gives `null`, and finds that `true` entails the need's requirement. That makes a [`Failure`].
//!
//! The branches that make the value bad are free, since unknown input may take any of them. A branch between the value
//! and its use that the facts do not decide is an *assumption*: it may be a guard that we do not understand. Rules
//! trust a witness less for each one.
//!
//! A search fixes only as much of a path as the values in question depend on, so its cost does not grow with the
//! branches that have nothing to do with them. When it runs out of steps, it finds nothing.

mod body;
mod calls;
mod conditions;
mod control;
mod effects;
mod evaluate;
mod evidence;
mod failures;
mod guards;
mod memory;
mod path;
mod results;
mod search;
mod sorts;
mod summary;
mod teardown;
mod terms;
mod uses;
mod writes;

use std::sync::OnceLock;

use body::Body;
use calls::Callees;
pub use evidence::{Branch, Cause, Evidence, Failure, Usage, Use};
pub use guards::{Guards, Passage};
use pellucid_ir::{FunctionId, Name, Op, Ownership, Program, Value};
use pellucid_points_to::Facts;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
pub use sorts::Sorts;
use summary::Summary;
use writes::{Slot, Writes};

/// The summaries of all functions, and the failures that they lead to.
pub struct Witnesses<'a> {
    program: &'a Program,
    facts: &'a Facts<'a>,
    /// How many assumptions a witness may make.
    tolerance: usize,
    functions: FxHashMap<FunctionId, Entry>,
    writes: FxHashMap<FunctionId, Writes>,
    /// The names of the properties that the program sets to `null` or `undefined` somewhere.
    emptied: FxHashSet<Name>,
    /// The variables that are written by functions which unknown code may call.
    shared_cells: FxHashSet<Slot>,
    failures: FxHashMap<FunctionId, Vec<Failure>>,
    /// The functions in which some search has run out of steps.
    pub incomplete: FxHashSet<FunctionId>,
}

struct Entry {
    calls: Vec<(Value, Callees)>,
    /// A function sees the summaries of lower levels only, which breaks each cycle of calls.
    level: usize,
    summary: OnceLock<Summary>,
}

impl<'a> Witnesses<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts<'a>, tolerance: usize) -> Witnesses<'a> {
        let modules = program.modules.indices().filter(|&id| program.modules[id].ownership != Ownership::Model);
        let all = modules.flat_map(|module| program.functions_of(module)).map(|(id, _)| id);
        let ids: Vec<FunctionId> = all.filter(|&id| facts.is_analyzed(id)).collect();
        let entry = |&id: &FunctionId| {
            (id, Entry { calls: calls::find(program, facts, id), level: 0, summary: OnceLock::new() })
        };
        let mut functions: FxHashMap<FunctionId, Entry> = ids.par_iter().map(entry).collect();
        let levels = assign_levels(&mut functions, ids.iter().copied().filter(|id| is_own(program, *id)));
        let mut witnesses = Witnesses {
            program,
            facts,
            tolerance,
            writes: writes::find(program, facts, ids.iter().map(|id| (*id, &functions[id].calls[..]))),
            emptied: ids.iter().flat_map(|&id| emptied_names(program.function(id))).collect(),
            shared_cells: ids.iter().flat_map(|&id| writes::shared_cells(facts, id)).collect(),
            functions,
            failures: FxHashMap::default(),
            incomplete: FxHashSet::default(),
        };
        for level in &levels {
            let outcomes: Vec<_> = level.par_iter().map(|&id| (id, witnesses.analyze(id))).collect();
            for (id, (failures, has_given_up)) in outcomes.into_iter().filter(|&(id, _)| is_own(program, id)) {
                witnesses.failures.insert(id, failures);
                witnesses.incomplete.extend(has_given_up.then_some(id));
            }
        }
        for failure in teardown::find(&witnesses, &ids) {
            witnesses.failures.entry(failure.start().function).or_default().push(failure);
        }
        witnesses
    }

    /// The failures whose value and use meet in this function.
    pub fn failures(&self, function: FunctionId) -> &[Failure] {
        self.failures.get(&function).map_or(&[], Vec::as_slice)
    }

    /// The first use that a function always makes of its receiver, if there is one.
    pub fn use_of_this(&self, function: FunctionId) -> Option<Use> {
        let needs = &self.functions.get(&function)?.summary.get()?.needs;
        needs.iter().find(|need| need.path.root == terms::Root::This && need.path.names.is_empty()).map(|need| need.at)
    }

    fn analyze(&self, id: FunctionId) -> (Vec<Failure>, bool) {
        self.program.cancellation.check();
        let mut body = Body::new(self, id);
        let findings = body.find_failures();
        // Too many ways to return only make the summary coarser.
        let has_given_up = body.has_given_up;
        let summary = Summary { needs: findings.needs, ..body.summarize() };
        self.functions[&id].summary.get_or_init(|| summary);
        (findings.failures, has_given_up)
    }

    fn calls(&self, id: FunctionId) -> &[(Value, Callees)] {
        self.functions.get(&id).map_or(&[], |entry| &entry.calls)
    }

    fn summary_for(&self, caller: FunctionId, callee: FunctionId) -> Option<&Summary> {
        let callee = self.functions.get(&callee)?;
        if callee.level < self.functions.get(&caller)?.level { callee.summary.get() } else { None }
    }
}

fn is_own(program: &Program, id: FunctionId) -> bool {
    program.modules[id.module].ownership == Ownership::Project
}

fn emptied_names(function: &pellucid_ir::Function) -> impl Iterator<Item = Name> {
    let writes = function.instructions.indices().filter(|&value| function.is_clearing(value));
    writes.filter_map(|write| match *function.op(write) {
        Op::Set { key, .. } | Op::Define { key, .. } | Op::Delete { key, .. } => key.name(),
        _ => None,
    })
}

/// Puts each function that `roots` lead to above its callees, as far as cycles allow, and lists them by level.
fn assign_levels(
    functions: &mut FxHashMap<FunctionId, Entry>,
    roots: impl Iterator<Item = FunctionId>,
) -> Vec<Vec<FunctionId>> {
    let callees =
        |entry: &Entry| -> Vec<FunctionId> { entry.calls.iter().flat_map(|(_, it)| it.functions.clone()).collect() };
    let (mut levels, mut seen): (Vec<Vec<FunctionId>>, FxHashSet<FunctionId>) = Default::default();
    let mut pending: Vec<(FunctionId, bool)> = roots.map(|root| (root, false)).collect();
    while let Some((id, is_finished)) = pending.pop() {
        let Some(entry) = functions.get(&id) else { continue };
        if is_finished {
            let level = 1 + callees(entry).iter().filter_map(|it| Some(functions.get(it)?.level)).max().unwrap_or(0);
            levels.resize_with(levels.len().max(level), Vec::new);
            levels[level - 1].push(id);
            functions.entry(id).and_modify(|entry| entry.level = level);
        } else if seen.insert(id) {
            pending.push((id, true));
            pending.extend(callees(entry).into_iter().map(|callee| (callee, false)));
        }
    }
    levels
}

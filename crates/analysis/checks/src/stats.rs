//! What the runs have reached, and how much of it they have shown to be safe.

use pellucid_flow::{Kinds, Run, Value};
use pellucid_ir::{BlockId, CallKind, FunctionId, Key, Op, Ownership, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Context;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub part: usize,
    pub whole: usize,
}

/// Over the reached instructions of the project's own code. Nothing unknown counts as safe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stats {
    /// Calls whose callee is a function.
    pub safe_calls: Share,
    /// Property reads whose object is neither `undefined` nor `null`.
    pub safe_reads: Share,
    /// Reads by name that do not give `undefined`.
    pub defined_reads: Share,
    /// Calls with one callee, among those whose callees are all known.
    pub monomorphic_calls: Share,
    /// Of boolean, number, string, object and undefined, how many a read may give. Unknown is all five.
    pub mean_type_size: f64,
}

/// All the contexts of all runs together.
#[derive(Default)]
pub(crate) struct Coverage {
    pub blocks: FxHashSet<(FunctionId, BlockId)>,
    calls: FxHashMap<Site, CallFacts>,
    /// The kinds of the object and of the result.
    reads: FxHashMap<Site, (Kinds, Kinds)>,
}

#[derive(Default)]
struct CallFacts {
    may_fail: bool,
    has_unknown: bool,
    /// The program's functions, and the paths of built-ins.
    callees: FxHashSet<Result<FunctionId, &'static str>>,
}

impl Coverage {
    pub fn of(run: &Run) -> Coverage {
        let mut coverage = Coverage::default();
        for (frame, id) in run.frames() {
            let blocks = run.function(frame).blocks.indices().filter(|&block| run.reaches(frame, block));
            coverage.blocks.extend(blocks.map(|block| (id, block)));
            for place in run.places(frame) {
                match *run.op(place) {
                    Op::Call(ref call) if matches!(call.kind, CallKind::Plain | CallKind::New | CallKind::Super) => {
                        coverage.calls.entry(run.site(place)).or_default().add(
                            run,
                            run.value(place.at(call.callee)),
                            call.kind,
                        );
                    }
                    Op::Get { object, .. } => {
                        coverage
                            .add_read(run.site(place), (run.value(place.at(object)).kinds(), run.value(place).kinds()));
                    }
                    _ => {}
                }
            }
        }
        coverage
    }

    fn add_read(&mut self, site: Site, (object, result): (Kinds, Kinds)) {
        let known = self.reads.entry(site).or_insert((object, result));
        *known = (known.0 | object, known.1 | result);
    }

    pub fn merge(&mut self, other: Coverage) {
        self.blocks.extend(other.blocks);
        other.reads.into_iter().for_each(|(site, kinds)| self.add_read(site, kinds));
        for (site, call) in other.calls {
            let known = self.calls.entry(site).or_default();
            known.may_fail |= call.may_fail;
            known.has_unknown |= call.has_unknown;
            known.callees.extend(call.callees);
        }
    }
}

impl CallFacts {
    fn add(&mut self, run: &Run, callee: &Value, kind: CallKind) {
        self.has_unknown |= callee.kinds().contains(Kinds::UNKNOWN);
        self.may_fail |= callee.kinds() - Kinds::INEXACT != Kinds::OBJECT;
        for &object in callee.objects() {
            if run.accepts(object, kind) {
                self.callees
                    .insert(run.function_of(object).ok_or(run.builtin_shape(object).map_or("", |shape| shape.path)));
            } else {
                self.may_fail = true;
            }
        }
    }
}

impl Share {
    fn of(outcomes: impl Iterator<Item = bool>) -> Share {
        outcomes.fold(Share::default(), |share, holds| Share {
            part: share.part + usize::from(holds),
            whole: share.whole + 1,
        })
    }
}

impl Stats {
    pub(crate) fn new(context: &Context, coverage: &Coverage) -> Stats {
        let is_own = |site: &Site| context.program.modules[site.function.module].ownership == Ownership::Project;
        let calls = || coverage.calls.iter().filter(|(site, _)| is_own(site)).map(|(_, call)| call);
        let reads = || coverage.reads.iter().filter(|(site, _)| is_own(site));
        let named = reads().filter(|(site, _)| matches!(context.op(**site), Op::Get { key: Key::Named(_), .. }));
        let types = [
            Kinds::BOOLEAN,
            Kinds::NUMBER | Kinds::BIGINT,
            Kinds::STRING | Kinds::SYMBOL,
            Kinds::OBJECT | Kinds::NULL,
            Kinds::UNDEFINED,
        ];
        let type_size = |kinds: Kinds| types.iter().filter(|&&of| kinds.intersects(of | Kinds::UNKNOWN)).count();
        Stats {
            safe_calls: Share::of(calls().map(|call| !call.may_fail)),
            safe_reads: Share::of(reads().map(|(_, (object, _))| !object.intersects(Kinds::NULLISH | Kinds::UNKNOWN))),
            defined_reads: Share::of(
                named.map(|(_, (_, result))| !result.intersects(Kinds::UNDEFINED | Kinds::UNKNOWN)),
            ),
            monomorphic_calls: Share::of(calls().filter(|call| !call.has_unknown).map(|call| call.callees.len() == 1)),
            mean_type_size: reads().map(|(_, &(_, result))| type_size(result)).sum::<usize>() as f64
                / reads().count().max(1) as f64,
        }
    }
}

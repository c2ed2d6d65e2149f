//! Adds the calls that a recorded run has made and the analysis has not found.

use pellucid_ir::{FunctionId, Op, Site, Target};
use pellucid_models::{RecordedCall, Source};
use rustc_hash::FxHashSet;

use super::calls::{Invocation, Receiver};
use super::generate::Generator;
use super::{Call, Place, Solver};
use crate::EdgeKind;
use crate::network::Term;
use crate::token::Token;

pub(super) fn add_calls(solver: &mut Solver) {
    let mut missing = solver.models.recording.clone();
    // The analysis often finds by itself what one call leads to, so they are added in rounds.
    while !missing.is_empty() {
        let known: FxHashSet<(Site, FunctionId)> =
            crate::call_graph::edges(solver).iter().map(|edge| (edge.site, edge.callee)).collect();
        missing.retain(|call| !known.contains(&(call.site, call.callee)));
        let ready: Vec<RecordedCall> =
            missing.extract_if(.., |call| !solver.frames.state(call.site.function).frames.is_empty()).collect();
        if ready.is_empty() {
            return;
        }
        solver.source = Source::Recording;
        for call in ready {
            for frame in solver.frames.state(call.site.function).frames.clone() {
                if solver.frames.all[frame].key.is_none() {
                    add_call(solver, Place { frame, value: call.site.value }, call);
                }
            }
        }
        solver.source = Source::Code;
        solver.settle();
    }
}

fn add_call(solver: &mut Solver, place: Place, RecordedCall { site, callee, is_direct }: RecordedCall) {
    solver.network.payer = solver.frames.all[place.frame].account;
    let result = if let Term::Node(node) = solver.frames.value(place) { Some(node) } else { None };
    if callee == FunctionId::top_level(callee.module) {
        solver.note_import(Some(place), &Target::Module(callee.module));
        let exports = solver.evaluate(callee.module).exports;
        if let Some(result) = result {
            solver.network.flow(exports, result);
        }
        return;
    }
    let closures: Vec<Term> = solver.closures_of(callee).into_iter().map(Term::One).collect();
    let closures = solver.union(closures);
    let call = match solver.program.op(site) {
        Op::Call(written) if is_direct => {
            let call = Generator::new(solver, place.frame).written_call(place, written);
            Call { callee: closures, result, receiver: Receiver::Given(call.receiver.term()), ..call }
        }
        _ => Call {
            invocation: Invocation::Either,
            ..Call::new(Some(place), EdgeKind::Callback, closures).with_only(Token::UNTRACKED).shallow()
        },
    };
    solver.call(call);
}

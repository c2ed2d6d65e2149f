//! Adds the calls that a recorded run has made and the analysis has not found.

use pellucid_ir::{FunctionId, Op, Site};
use pellucid_models::{RecordedCall, Source};
use rustc_hash::FxHashSet;

use super::calls::{Invocation, Receiver};
use super::{Call, Place, Solver};
use crate::EdgeKind;
use crate::network::Term;
use crate::token::Token;

impl Solver<'_> {
    pub(super) fn add_recorded_calls(&mut self) {
        let mut missing = self.models.recording.clone();
        // What one call leads to, the analysis often finds by itself.
        while !missing.is_empty() {
            let known: FxHashSet<(Site, FunctionId)> =
                crate::call_graph::edges(self).iter().map(|edge| (edge.site, edge.callee)).collect();
            missing.retain(|call| !known.contains(&(call.site, call.callee)));
            let ready: Vec<RecordedCall> =
                missing.extract_if(.., |call| !self.frames.state(call.site.function).frames.is_empty()).collect();
            if ready.is_empty() {
                return;
            }
            self.source = Source::Recording;
            for call in ready {
                for frame in self
                    .frames
                    .state(call.site.function)
                    .frames
                    .clone()
                    .into_iter()
                    .filter(|&frame| self.frames.all[frame].key.is_none())
                    .collect::<Vec<_>>()
                {
                    self.add_recorded_call(Place { frame, value: call.site.value }, call);
                }
            }
            self.source = Source::Code;
            self.settle();
        }
    }

    fn add_recorded_call(&mut self, place: Place, RecordedCall { site, callee, is_direct }: RecordedCall) {
        let result = if let Term::Node(node) = self.frames.value(place) { Some(node) } else { None };
        if callee == FunctionId::top_level(callee.module) {
            self.note_import(Some(place), &pellucid_ir::Target::Module(callee.module));
            let exports = self.evaluate(callee.module).exports;
            return result.into_iter().for_each(|result| self.network.flow(exports, result));
        }
        let closures: Vec<Term> = self.closures_of(callee).into_iter().map(Term::One).collect();
        let closures = self.union(closures);
        let call = match self.program.op(site) {
            Op::Call(written) if is_direct => {
                let call = self.written_call(place, written);
                Call { callee: closures, result, receiver: Receiver::Given(call.receiver.term()), ..call }
            }
            _ => Call {
                invocation: Invocation::Either,
                ..Call::new(Some(place), EdgeKind::Callback, closures).with_only(Token::UNTRACKED).shallow()
            },
        };
        self.call(call);
    }
}

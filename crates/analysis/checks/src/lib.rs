//! The rules that turn analysis results into findings. Internal to Pellucid: not a public API.
//!
//! A finding is evidence of a bad value and a feasible path to where it fails. The witness search finds those where a
//! value is missing on some path. The sparse engine proposes the rest, where every value is wrong, and the witness
//! search checks that one can get there. This crate knows no output format.

mod consumers;
mod context;
mod describe;
mod events;
mod inspect;
mod load_order;
mod members;
mod mistakes;
mod policy;
mod promises;
mod receivers;
mod rule;
mod rules;
mod spelling;
mod stats;
mod step;
mod trail;
mod types;
mod uses;
mod witness;

use consumers::Consumers;
use context::Context;
pub use inspect::{Guess, Inspection, TYPES, guess, inspect};
use pellucid_diagnostics::{Finding, Related, Severity};
use pellucid_flow::{Depth, Guards, Run, Summary};
use pellucid_ir::{Location, Ownership, Program};
use pellucid_points_to::Facts;
use rayon::prelude::*;
pub use rule::Rule;
pub use rules::{RULES, syntax_errors};
use rustc_hash::FxHashSet;
pub use spelling::nearest;
pub use stats::{Share, Stats};
use step::Step;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Also report the kinds of finding that are right less than three times in four.
    pub strict: bool,
    /// Also run the rules that give only notes.
    pub notes: bool,
    pub stats: bool,
    pub events: pellucid_events::Policy,
    pub flow: pellucid_flow::Options,
}

pub struct Report {
    /// In the order of files and positions.
    pub findings: Vec<Finding>,
    /// Those that a policy has silenced, in the same order. It is `None` if they are not to be shown.
    pub suppressed: Option<Vec<Finding>>,
    pub summary: Summary,
    pub stats: Option<Stats>,
}

/// Checks the project's own files.
pub fn check(program: &Program, facts: &Facts, options: Options) -> Report {
    let context = Context::new(program, facts, options);
    let (observations, mut summary) =
        pellucid_flow::analyze(program, facts, options.flow, Depth::TopLevels, |run| check_run(&context, run));
    summary.out_of_budget.extend(&context.witnesses.incomplete);

    let mut coverage = stats::Coverage::default();
    if options.notes || options.stats {
        for covered in pellucid_flow::analyze(program, facts, options.flow, Depth::Everywhere, stats::Coverage::of).0 {
            coverage.merge(covered);
        }
    }
    // These come first, since they name the mistake itself where a run would show its effects.
    let whole: Vec<_> =
        RULES.iter().filter(|rule| options.notes || !rule.is_note).filter_map(|it| it.in_program).collect();
    let mut findings: Vec<Finding> = whole.into_par_iter().flat_map_iter(|find| find(&context, &coverage)).collect();
    findings.extend(observations.into_iter().flatten());
    findings.retain(|finding| {
        (options.strict || finding.is_trusted)
            && (!facts.is_idle_attribute(finding.location.module) || finding.rule.name == "dead-listener")
    });

    let (suppressed, shown) = findings.into_iter().partition(|finding| finding.suppressed.is_some());
    let stats = options.stats.then(|| Stats::new(&context, &coverage));
    let [mut findings, mut suppressed] = [shown, suppressed].map(|all| mistakes::one_finding_for_each(&context, all));
    let places: FxHashSet<Location> = findings.iter().map(|finding| finding.location).collect();
    suppressed.retain(|finding| !places.contains(&finding.location));
    sort(program, &mut findings);
    sort(program, &mut suppressed);
    Report { findings, suppressed: Some(suppressed), summary, stats }
}

impl Report {
    pub fn add(&mut self, program: &Program, findings: Vec<Finding>) {
        self.findings.extend(findings);
        sort(program, &mut self.findings);
    }
}

fn sort(program: &Program, findings: &mut [Finding]) {
    findings.sort_by_key(|it| (program.modules[it.location.module].source.path(), it.location.span, it.rule.name));
}

fn check_run(context: &Context, run: &Run) -> Vec<Finding> {
    let guards = Guards::new(&context.witnesses);
    let own = run.frames().filter(|(_, id)| context.program.modules[id.module].ownership == Ownership::Project);
    let steps = own.flat_map(|(frame, _)| run.places(frame)).map(|place| Step { context, run, place, guards: &guards });
    let certain = steps.filter_map(|step| {
        let finding = RULES.iter().filter_map(|rule| rule.at_step).find_map(|check| check(&step))?;
        Some(step.apply_policy(finding))
    });
    // The run knows more about values than the witness search does, and so may rule out a path.
    let failures = context.witnesses.failures(run.root()).iter().filter(|failure| run.admits(failure));
    let findings: Vec<Finding> = certain.chain(failures.filter_map(|failure| context.finding_for(failure))).collect();
    if findings.is_empty() || context.is_never_made(run.root()) { Vec::new() } else { findings }
}

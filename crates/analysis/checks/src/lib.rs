//! The rules that turn analysis results into findings. Internal to Pellucid: not a public API.
//!
//! Not knowing leads to silence: a rule reports only what, in some calling context, fails for every
//! value that can arrive. This crate knows no output format.

mod context;
mod describe;
mod events;
mod excuses;
mod guards;
mod inspect;
mod mistakes;
mod rule;
mod rules;
mod spelling;
mod stats;
mod step;
mod trail;

use context::Context;
pub use inspect::{Guess, Inspection, TYPES, guess, inspect};
use pellucid_diagnostics::{Finding, Related, Severity};
use pellucid_flow::{Run, Summary};
use pellucid_ir::{Ownership, Program};
use pellucid_points_to::Facts;
pub use rule::Rule;
pub use rules::{RULES, syntax_errors};
pub use spelling::nearest;
pub use stats::{Share, Stats};
use step::Step;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Also report what fails for only some of the values.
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
    pub summary: Summary,
    pub stats: Option<Stats>,
}

/// Checks the project's own files.
pub fn check(program: &Program, facts: &Facts, options: Options) -> Report {
    let context = Context::new(program, facts, options);
    let (observations, summary) = pellucid_flow::analyze(program, facts, options.flow, |run| {
        let coverage = (options.notes || options.stats).then(|| stats::Coverage::of(run));
        (check_run(&context, run), coverage)
    });
    let (mut findings, mut coverage) = (Vec::new(), stats::Coverage::default());
    for (found, covered) in observations {
        findings.extend(found);
        covered.into_iter().for_each(|covered| coverage.merge(covered));
    }
    let whole = RULES.iter().filter(|rule| options.notes || !rule.is_note).filter_map(|rule| rule.in_program);
    // These come first, since they name the mistake itself where a run would show its effects.
    let mut findings: Vec<Finding> = whole.flat_map(|find| find(&context, &coverage)).chain(findings).collect();
    findings
        .retain(|finding| !facts.is_idle_attribute(finding.location.module) || finding.rule.name == "dead-listener");
    let mut report =
        Report { findings: Vec::new(), summary, stats: options.stats.then(|| Stats::new(&context, &coverage)) };
    report.add(program, mistakes::one_finding_for_each(&context, findings));
    report
}

impl Report {
    pub fn add(&mut self, program: &Program, findings: Vec<Finding>) {
        self.findings.extend(findings);
        self.findings
            .sort_by_key(|it| (program.modules[it.location.module].source.path(), it.location.span, it.rule.name));
    }
}

fn check_run(context: &Context, run: &Run) -> Vec<Finding> {
    let guards = guards::Guards::new(context.program);
    let own = run.frames().filter(|(_, id)| context.program.modules[id.module].ownership == Ownership::Project);
    let steps = own.flat_map(|(frame, _)| run.places(frame)).map(|place| Step { context, run, place, guards: &guards });
    steps.filter_map(|step| RULES.iter().filter_map(|rule| rule.at_step).find_map(|check| check(&step))).collect()
}

//! Holds a run against the static result.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pellucid_ir::{FunctionId, Location, Op, Program, Site};
use pellucid_points_to::{CallGraph, Facts, Kind};
use rustc_hash::FxHashSet;

use crate::Observations;
use crate::locate::Locator;
use crate::observations::CallKind;

#[derive(Default)]
pub struct Audit {
    /// The pairs of a site and its callee, the functions that ran, and the pairs of a site and a type.
    pub observed: usize,
    /// The misses, in the order of files and positions.
    pub missed: Vec<Miss>,
    /// The files that ran, and that no request with a known name leads to. Nothing in them counts as observed.
    pub missed_files: BTreeSet<PathBuf>,
}

pub struct Miss {
    pub location: Location,
    pub what: Missed,
}

pub enum Missed {
    /// The site has called this function.
    Call(FunctionId),
    /// The function has run, and no path of the graph leads to it.
    Function(FunctionId),
    /// The property read or the call has given a value of this type.
    Value(String),
}

pub fn audit(program: &Program, graph: &CallGraph, facts: &Facts, observations: &Observations) -> Audit {
    let locator = Locator::new(program);
    let mut audit = Audit::default();
    audit.calls(program, &locator, graph, observations);
    audit.values(program, &locator, facts, observations);
    audit.missed.sort_by_key(|miss| (program.modules[miss.location.module].source.path(), miss.location.span));
    audit
}

impl Audit {
    fn judge(&mut self, is_covered: bool, location: Location, what: Missed) {
        self.observed += 1;
        if !is_covered {
            self.missed.push(Miss { location, what });
        }
    }

    fn calls(&mut self, program: &Program, locator: &Locator, graph: &CallGraph, observations: &Observations) {
        let edges: FxHashSet<(Site, FunctionId)> = graph.edges.iter().map(|edge| (edge.site, edge.callee)).collect();
        let mut ran = BTreeSet::new();
        for call in &observations.calls {
            let Some(callee) = locator.function(&call.callee) else {
                if call.callee.kind == "script" {
                    self.missed_files.insert(call.callee.file.clone());
                }
                continue;
            };
            ran.insert(callee);
            // In any other call, code that the run does not show may stand between the site and the callee.
            let site = if matches!(call.kind, CallKind::Call | CallKind::New) { call.site.as_ref() } else { None };
            if let Some(place) = site
                && let Some(location) = locator.location(place)
            {
                let is_covered = locator.sites(place).iter().any(|&site| edges.contains(&(site, callee)));
                self.judge(is_covered, location, Missed::Call(callee));
            }
        }
        let reached: FxHashSet<FunctionId> =
            graph.search(graph.entries.iter().copied()).into_iter().map(|(function, _)| function).collect();
        for id in ran {
            let location = Location { module: id.module, span: program.function(id).span };
            self.judge(reached.contains(&id), location, Missed::Function(id));
        }
    }

    fn values(&mut self, program: &Program, locator: &Locator, facts: &Facts, observations: &Observations) {
        for value in &observations.values {
            let mut sites = locator.sites(&value.place);
            sites.retain(|site| !matches!(program.function(site.function).op(site.value), Op::Set { .. }));
            // A function that the analysis has not reached is one miss, not one for each value in it.
            let Some(&first) = sites.iter().find(|site| facts.is_analyzed(site.function)) else { continue };
            let kinds: Vec<Kind> =
                sites.iter().flat_map(|&site| facts.tokens(site)).map(|token| facts.kind(token)).collect();
            for name in &value.types {
                let is_covered = kinds.iter().any(|&kind| covers(kind, name));
                self.judge(is_covered, program.location(first), Missed::Value(name.clone()));
            }
        }
    }
}

fn covers(kind: Kind, name: &str) -> bool {
    match kind {
        Kind::Unknown => true,
        Kind::Undefined => name == "undefined",
        Kind::Null => name == "null",
        Kind::Boolean => name == "boolean",
        Kind::Number => name == "number",
        Kind::BigInt => name == "bigint",
        Kind::String => name == "string",
        Kind::Symbol => name == "symbol",
        Kind::Function(_) | Kind::OtherFunction => name == "function",
        Kind::Host(_) => name == "function" || name == "object",
        Kind::Array | Kind::Promise | Kind::Instance(_) | Kind::Module(_) | Kind::Object => name == "object",
    }
}

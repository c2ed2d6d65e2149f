//! The dynamic analyses that a command line names, and their results.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use pellucid_checks::Report;
use pellucid_diagnostics::Severity;
use pellucid_dynamic::report::coverage;
use pellucid_dynamic::{Analyses, BuiltIn, Observations, TaintNames};
use pellucid_events::EventEdges;
use pellucid_project::Project;
use pellucid_report::{findings, graph};

use crate::commands::Outcome;
use crate::console;
use crate::destination::Destination;
use crate::error::Error;
use crate::execution::existing_file;
use crate::input::{Input, keep, working_dir};

#[derive(clap::Args)]
pub struct Choice {
    /// A JavaScript file, or allocations, call-graph, coverage, null-origin, taint or type-inconsistency
    #[arg(long, value_name = "NAME|FILE")]
    analysis: Vec<String>,
    /// An entry of `J$.initParams`
    #[arg(long, alias = "initParam", value_name = "KEY:VALUE", value_parser = key_and_value)]
    param: Vec<(String, String)>,
    /// For taint: a property or a function that gives untrusted text, such as `process.env` or `readMessage`
    #[arg(long, value_name = "NAME")]
    source: Vec<String>,
    /// For taint: a function that must not get untrusted text, such as `db.query`
    #[arg(long, value_name = "NAME")]
    sink: Vec<String>,
    /// For taint: a function whose result is safe
    #[arg(long, value_name = "NAME")]
    sanitizer: Vec<String>,
    /// For the results of built-in analyses
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// Only for call-graph
    Dot,
    /// Only for coverage
    Lcov,
}

/// What is printed. The analyses that give findings share one list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Graph,
    Coverage,
    Findings,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once(':').map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("it has no colon")
}

impl Choice {
    /// The chosen analyses. It also checks that their results can be written, so that a long run is not for nothing.
    pub fn analyses(&self) -> Result<Analyses, Error> {
        let mut chosen = Analyses { parameters: self.param.iter().cloned().collect(), ..Analyses::default() };
        for name in &self.analysis {
            match BuiltIn::OFFERED.into_iter().find(|built_in| built_in.name() == name) {
                Some(built_in) if chosen.built_ins.contains(&built_in) => {}
                Some(built_in) => chosen.built_ins.push(built_in),
                None if Path::new(name).exists() => chosen.files.push(existing_file(Path::new(name))?),
                None => {
                    let offered = BuiltIn::OFFERED.map(BuiltIn::name).join(", ");
                    return Err(Error::Usage(format!("the analysis `{name}` is no file, and none of {offered}")));
                }
            }
        }
        let (sources, sinks, sanitizers) = (self.source.clone(), self.sink.clone(), self.sanitizer.clone());
        if sources.len() + sinks.len() + sanitizers.len() > 0 && !chosen.built_ins.contains(&BuiltIn::Taint) {
            return Err(Error::Usage("--source, --sink and --sanitizer need --analysis taint".to_owned()));
        }
        chosen.taint = TaintNames { sources, sinks, sanitizers };
        parts(&chosen.built_ins, self.format)?;
        self.destination.check()?;
        Ok(chosen)
    }

    /// Reports on a run whose files are still there.
    pub fn report_run(&self, analyses: &Analyses, observations: Option<&Observations>) -> Result<(), Error> {
        let load = |mut paths: Vec<PathBuf>| {
            paths.retain(|path| path.is_file());
            if paths.is_empty() { Ok(keep(Project::of_sources([], working_dir()?))) } else { Input::load_files(paths) }
        };
        match observations {
            _ if analyses.built_ins.is_empty() => {}
            Some(observations) => _ = self.report(analyses, observations, load(observations.files())?)?,
            None => console::remark("remark: Node ended without its `exit` event, so the analyses have no results"),
        }
        Ok(())
    }

    pub fn report(
        &self,
        analyses: &Analyses,
        observations: &Observations,
        project: &Project,
    ) -> Result<Outcome, Error> {
        let (format, working_dir) = (self.format, project.working_dir());
        let (program, places) = (&project.program, project.places());
        let found = pellucid_dynamic::findings(program, observations);
        let report = Report { findings: found, suppressed: None, summary: Default::default(), stats: None };
        let write = |out: &mut dyn Write, part| match part {
            Part::Graph => {
                let calls = pellucid_dynamic::call_graph(program, observations);
                match format {
                    Format::Json => graph::write_json(out, &calls, &EventEdges::default(), &places),
                    Format::Dot => graph::write_dot(out, &calls, &EventEdges::default(), &places),
                    _ => graph::write_text(out, &calls, &EventEdges::default(), &places),
                }
            }
            Part::Coverage => match format {
                Format::Json => coverage::write_json(out, &observations.coverage, working_dir),
                Format::Lcov => coverage::write_lcov(out, &observations.coverage, working_dir),
                _ => coverage::write_text(out, &observations.coverage, working_dir),
            },
            Part::Findings if format == Format::Json => findings::write_json(out, &report, &places),
            Part::Findings => findings::write_text(out, &report, &places),
        };
        let parts = parts(&analyses.built_ins, format)?;
        self.destination.write(|out| {
            for &part in &parts {
                write(out, part)?;
            }
            Ok(())
        })?;
        Ok(if report.findings.iter().all(|finding| finding.severity == Severity::Note) {
            Outcome::Fine
        } else {
            Outcome::Unmet
        })
    }
}

fn parts(analyses: &[BuiltIn], format: Format) -> Result<Vec<Part>, Error> {
    let part = |analysis: &BuiltIn| match analysis {
        BuiltIn::CallGraph => Part::Graph,
        BuiltIn::Coverage => Part::Coverage,
        _ => Part::Findings,
    };
    let mut parts: Vec<Part> = analyses.iter().map(part).collect();
    parts.sort_unstable();
    parts.dedup();
    let needs = match (format, &parts[..]) {
        (Format::Text, _) | (Format::Json, [_]) | (Format::Dot, [Part::Graph]) | (Format::Lcov, [Part::Coverage]) => {
            return Ok(parts);
        }
        (Format::Json, _) => "one kind of result: call-graph, or coverage, or the built-in analyses that give findings",
        (Format::Dot, _) => "call-graph as the only built-in analysis",
        (Format::Lcov, _) => "coverage as the only built-in analysis",
    };
    let name = format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
    Err(Error::Usage(format!("--format {name} needs {needs}")))
}

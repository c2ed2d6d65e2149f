//! What the public API returns. It owns its data, and shows nothing of the engines.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pellucid_ir::Places;
use pellucid_ir::{FunctionId, Location};
use pellucid_points_to::CallGraph;

/// A range of source. Lines and columns start at 1, and columns count UTF-16 units.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Relative to the working folder.
    pub file: PathBuf,
    /// The line on which the place starts.
    pub line: u32,
    /// The column of its first character.
    pub column: u32,
    /// The line on which the place ends.
    pub end_line: u32,
    /// The one after its last character.
    pub end_column: u32,
}

/// How bad a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program throws when it gets there.
    Error,
    /// The program goes on, with a value that cannot be what was meant.
    Warning,
    /// Worth a look, and no fault.
    Note,
}

/// A bug.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The name of the rule, such as `null-access`.
    pub rule: String,
    /// The severity that the rule or pellucid.toml gives.
    pub severity: Severity,
    /// The place at which the bug shows.
    pub place: Place,
    /// One sentence, and the name that was probably meant.
    pub message: String,
    /// The way that the value took.
    pub related: Vec<Step>,
}

/// A place that explains a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The place, which may be in a dependency.
    pub place: Place,
    /// What happens there.
    pub message: String,
}

/// A call graph. Its numbers are indexes into `functions`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Graph {
    /// The entries, and those that call or are called.
    pub functions: Vec<Function>,
    /// One for each site and callee. Callbacks, listeners, accessors and imports count.
    pub calls: Vec<Call>,
    /// Where a run can start.
    pub entries: Vec<usize>,
}

/// A function, or the top level of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// The best that the source gives, or `<anonymous>` or `<module>`.
    pub name: String,
    /// The whole text of the function.
    pub place: Place,
}

/// A call that may happen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The function around the site.
    pub caller: usize,
    /// The function that it leads to.
    pub callee: usize,
    /// The site of the call.
    pub place: Place,
}

impl Place {
    fn new(at: Location, places: &Places) -> Place {
        let (start, end, file) = (places.start(at), places.end(at), places.path(at.module).into());
        Place { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }
}

impl Finding {
    pub(crate) fn new(finding: &pellucid_diagnostics::Finding, places: &Places) -> Finding {
        let severity = match finding.severity {
            pellucid_diagnostics::Severity::Error => Severity::Error,
            pellucid_diagnostics::Severity::Warning => Severity::Warning,
            pellucid_diagnostics::Severity::Note => Severity::Note,
        };
        let related = finding
            .related
            .iter()
            .map(|it| Step { place: Place::new(it.location, places), message: it.message.clone() });
        let (rule, place) = (finding.rule.name.to_owned(), Place::new(finding.location, places));
        Finding { rule, severity, place, message: finding.full_message(), related: related.collect() }
    }
}

impl Graph {
    pub(crate) fn new(graph: &CallGraph, places: &Places) -> Graph {
        let ends = graph.edges.iter().flat_map(|edge| [edge.caller, edge.callee]);
        let ids = Vec::from_iter(ends.chain(graph.entries.iter().copied()).collect::<BTreeSet<_>>());
        let index = |id: FunctionId| ids.partition_point(|&other| other < id);
        let function = |&id: &FunctionId| Function {
            name: places.function_name(id).to_owned(),
            place: Place::new(places.function_location(id), places),
        };
        let calls = graph.edges.iter().map(|edge| Call {
            caller: index(edge.caller),
            callee: index(edge.callee),
            place: Place::new(places.program.location(edge.site), places),
        });
        Graph {
            functions: ids.iter().map(function).collect(),
            calls: calls.collect(),
            entries: graph.entries.iter().copied().map(index).collect(),
        }
    }
}

use std::path::Path;

use pellucid_events::{EventEdges, EventGraph};
use pellucid_ir::Places;
use pellucid_ir::{FunctionId, FunctionKind, Ownership};
use pellucid_points_to::CallGraph;
use pellucid_report::{graph, html};

use super::{Events, Outcome};
use crate::console;
use crate::destination::Destination;
use crate::error::Error;
use crate::input::{Input, keep, remark_at};

/// Show what calls what, dependencies included. Runs only parts of libraries, in a sandbox
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid graph server.js --why parseQuery")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Show only a shortest call path from an entry to this function
    #[arg(long, value_name = "NAME|FILE:LINE")]
    why: Option<String>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    events: Events,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    /// Jelly's format, with names and edge kinds
    Json,
    /// For Graphviz
    Dot,
    /// One page to explore, which works offline
    Html,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let destination = &arguments.destination;
    destination.check()?;
    let project = arguments.input.load()?;
    destination.spare(&project.program)?;
    let places = project.places();
    remark_at(project, project.gaps(true));
    let goals = arguments.why.as_deref().map(|why| find_functions(why, &places)).transpose()?;
    let whole = console::with_progress("Analyzing", || keep(project.analyze_calls()).call_graph());
    let print = |calls: &CallGraph, events: &EventEdges| {
        destination.write_plain(|out| match arguments.format {
            Format::Text => graph::write_text(out, calls, events, &places),
            Format::Json => graph::write_json(out, calls, events, &places),
            Format::Dot => graph::write_dot(out, calls, events, &places),
            Format::Html => html::write_html(out, None, calls, events, &places),
        })
    };
    let Some((why, goals)) = arguments.why.as_ref().zip(goals) else {
        let events = EventGraph::new(&project.program, whole, arguments.events.policy()).edges();
        if events.may_happen_before.is_none() {
            console::remark("remark: the program has too many listeners and emits to list their order");
        }
        return print(whole, &events).map(|()| Outcome::Fine);
    };

    let path = whole.shortest_path(|function| goals.binary_search(&function).is_ok());
    if path.is_none() {
        remark_on_computed_requests(whole, &places);
    }
    let outcome = if path.is_some() { Outcome::Fine } else { Outcome::Unmet };
    let no_path = format!("There is no call path from an entry to {}.", pellucid_syntax::printable(why));
    match (path, arguments.format) {
        (Some((entry, path)), Format::Text) => {
            destination.write_plain(|out| graph::write_path(out, entry, &path, &places))?
        }
        (None, Format::Text) => destination.write_plain(|out| writeln!(out, "{no_path}"))?,
        (Some((entry, edges)), _) => print(&CallGraph::new(edges, vec![entry]), &EventEdges::default())?,
        (None, _) => {
            console::remark(no_path);
            print(&CallGraph::default(), &EventEdges::default())?;
        }
    }
    Ok(outcome)
}

/// "No path" is only as good as the set of files that were loaded.
fn remark_on_computed_requests(graph: &CallGraph, places: &Places) {
    if let Some(&first) = graph.computed_requests.first() {
        let (calls, at) =
            (console::count(graph.computed_requests.len(), "call"), places.address(places.program.location(first)));
        console::remark(format_args!(
            "remark: modules loaded by a computed name are not in the graph ({calls}, the first at {at})"
        ));
    }
}

/// The functions that `--why` names, sorted.
fn find_functions(why: &str, places: &Places) -> Result<Vec<FunctionId>, Error> {
    let number_at_end =
        |text| str::rsplit_once(text, ':').and_then(|(rest, number)| Some((rest, number.parse().ok()?)));
    if let Some(address) = number_at_end(why) {
        // The graph's own output has a column too.
        let (file, line) = number_at_end(address.0).unwrap_or(address);
        return functions_on_line(file, line, places);
    }
    let program = places.program;
    let files = program.modules.iter_enumerated().filter(|(_, module)| module.ownership != Ownership::Model);
    let is_named = |&id: &FunctionId| {
        places.function_name(id).strip_suffix(why).is_some_and(|owner| owner.is_empty() || owner.ends_with('.'))
    };
    let named: Vec<FunctionId> =
        files.flat_map(|(id, _)| program.functions_of(id)).map(|(id, _)| id).filter(is_named).collect();
    if named.is_empty() {
        return Err(Error::Usage(format!("no function of the program is named `{why}`; try FILE:LINE")));
    }
    Ok(named)
}

/// The functions that start on the line, or else the innermost one around it.
fn functions_on_line(file: &str, line: u32, places: &Places) -> Result<Vec<FunctionId>, Error> {
    let program = places.program;
    let path = Path::new(file).canonicalize().map_err(|cause| Error::Usage(format!("{file}: {cause}")))?;
    let modules: Vec<_> = program.modules.indices().filter(|&id| program.modules[id].source.path() == path).collect();
    if modules.is_empty() {
        return Err(Error::Usage(format!("{file} is not part of the program: no entry loads it")));
    }
    let lines = |id: FunctionId| {
        places.start(places.function_location(id)).line..=places.end(places.function_location(id)).line
    };
    let around: Vec<FunctionId> = (modules.into_iter().flat_map(|module| program.functions_of(module)))
        .filter(|&(id, function)| {
            lines(id).contains(&line) && !matches!(function.kind, FunctionKind::Initializer { .. })
        })
        .map(|(id, _)| id)
        .collect();
    let starts_here = |&id: &FunctionId| *lines(id).start() == line && program.function(id).parent.is_some();
    let starting: Vec<FunctionId> = around.iter().copied().filter(starts_here).collect();
    match around.into_iter().min_by_key(|&id| program.function(id).span.size()) {
        None => Err(Error::Usage(format!("{file} has no line {line}"))),
        Some(innermost) if starting.is_empty() => Ok(vec![innermost]),
        Some(_) => Ok(starting),
    }
}

//! Prints what `explore` has found.

mod tests_file;

use std::io::{self, Write};
use std::path::Path;

use pellucid_syntax::{printable, relative_path};
use serde_json::json;
pub use tests_file::{TestsFile, write_tests};

use crate::{Case, Ending, Exploration, Outcome, Site, ascii};

/// The `version` of the JSON. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;

fn describe(Outcome { ending, is_async, is_late, type_name, literal, error }: &Outcome) -> String {
    const LONGEST: usize = 200;
    let value = match (error, literal) {
        (Some((name, message)), _) => format!("{name}: {message}"),
        (_, Some(literal)) => ascii(literal),
        _ => format!("{} {type_name}", if type_name.starts_with(['a', 'o']) { "an" } else { "a" }),
    };
    let text = match ending {
        Ending::Throws if *is_late => format!("throws in a callback {value}"),
        Ending::Throws => format!("{} {value}", if *is_async { "rejects with" } else { "throws" }),
        Ending::Returns => format!("{} {value}", if *is_async { "resolves to" } else { "returns" }),
        Ending::Exits if literal.is_some() => format!("exits with status {value}"),
        Ending::Exits => "kills the process".to_owned(),
        Ending::Hangs => "does not end within 2 seconds".to_owned(),
        Ending::Waits => "still waits after a second".to_owned(),
    };
    if text.len() > LONGEST { format!("{}…", &text[..text.floor_char_boundary(LONGEST)]) } else { text }
}

fn address(site: &Site, working_dir: &Path) -> String {
    format!("{}:{}:{}", relative_path(Path::new(&site.file), working_dir), site.range[0], site.range[1])
}

fn coverage(exploration: &Exploration) -> (usize, usize) {
    (
        exploration.branches.iter().flat_map(|(_, ways)| ways).filter(|&&is_taken| is_taken).count(),
        2 * exploration.branches.len(),
    )
}

pub fn write_text(out: &mut dyn Write, exploration: &Exploration, name: &str, working_dir: &Path) -> io::Result<()> {
    const MOST_PLACES: usize = 10;
    for Case { call, outcome, site, is_crash, .. } in exploration.cases.iter().filter(|case| case.is_distinct) {
        writeln!(out, "{}{}", if *is_crash { "crash: " } else { "" }, printable(&describe(outcome)))?;
        for line in &call.declarations {
            writeln!(out, "    {line}")?;
        }
        writeln!(out, "    {}({})", printable(name), call.arguments)?;
        if let Some(site) = &site {
            writeln!(out, "    at {}", printable(&address(site, working_dir)))?;
        }
    }
    let (covered, all) = coverage(exploration);
    let percent = if all == 0 { 100.0 } else { 100.0 * covered as f64 / all as f64 };
    writeln!(out, "\nBranch coverage: {covered} of {all} ({percent:.0}%)")?;
    let missed: Vec<_> = exploration.branches.iter().filter(|(_, ways)| ways.contains(&false)).collect();
    for (site, ways) in missed.iter().take(MOST_PLACES) {
        let never = match ways {
            [true, _] => "true",
            [_, true] => "false",
            _ => "reached",
        };
        writeln!(out, "    never {never}: {}", printable(&address(site, working_dir)))?;
    }
    if missed.len() > MOST_PLACES {
        writeln!(out, "    and {} more", missed.len() - MOST_PLACES)?;
    }
    writeln!(
        out,
        "Runs: {}. Questions to the solver: {}. Places where a value was made concrete: {}.",
        exploration.runs,
        exploration.questions,
        exploration.concrete.len()
    )
}

pub fn write_json(out: &mut dyn Write, exploration: &Exploration, working_dir: &Path) -> io::Result<()> {
    let run = |case: &Case| {
        json!({
            "args": case.json,
            "source": format!("{}[{}]", case.call.declarations.concat(), case.call.arguments),
            "outcome": describe(&case.outcome),
            "crash": case.is_crash,
            "distinct": case.is_distinct,
            "at": case.site.as_ref().map(|site| address(site, working_dir)),
        })
    };
    let branch = |(site, [falsy, truthy]): &(Site, [bool; 2])| {
        json!({
            "at": address(site, working_dir),
            "id": site.iid,
            "truthy": truthy,
            "falsy": falsy,
        })
    };
    let (covered, all) = coverage(exploration);
    let document = json!({
        "version": JSON_VERSION,
        "runs": exploration.cases.iter().map(run).collect::<Vec<_>>(),
        "coverage": {
            "covered": covered,
            "all": all,
            "branches": exploration.branches.iter().map(branch).collect::<Vec<_>>(),
        },
        "concrete": exploration.concrete.iter().map(|site| address(site, working_dir)).collect::<Vec<_>>(),
        "tried": exploration.runs,
    });
    writeln!(out, "{document:#}")
}

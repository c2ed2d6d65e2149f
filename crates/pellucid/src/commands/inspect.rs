use std::path::PathBuf;

use pellucid_ir::{FunctionId, Location, Ownership};
use pellucid_report::inspection;
use pellucid_syntax::{Position, SourceFile, Span};

use super::{Engine, Format, Outcome};
use crate::console;
use crate::error::Error;
use crate::input::{Input, keep, remark_at};

/// Show what an expression may be, and why. Runs only parts of libraries, in a sandbox
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid inspect src/cart.js:12:7")]
pub struct Arguments {
    #[arg(value_name = "FILE:LINE:COLUMN", value_parser = parse_place)]
    place: (PathBuf, Position),
    #[command(flatten)]
    input: Input,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    engine: Engine,
}

fn parse_place(text: &str) -> Result<(PathBuf, Position), &'static str> {
    let mut parts = text.rsplitn(3, ':');
    let mut number = || parts.next()?.parse().ok().filter(|&number| number > 0);
    let (column, line) = (number(), number());
    match (parts.next(), line, column) {
        (Some(file), Some(line), Some(column)) => Ok((file.into(), Position { line, column })),
        _ => Err("expected FILE:LINE:COLUMN, with lines and columns from 1"),
    }
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let (file, position) = &arguments.place;
    let complaint = |cause: &dyn std::fmt::Display| Error::Usage(format!("{}: {cause}", file.display()));
    let path = file.canonicalize().map_err(|cause| complaint(&cause))?;
    let load = |input: &Input| {
        let mut loader = input.loader()?.with_surfaces();
        loader.options.probe = Some((path.clone(), *position));
        let project = input.load_with(loader)?;
        let modules = project.program.modules.iter_enumerated();
        let of_file =
            modules.filter(|(_, module)| module.source.path() == path && module.ownership == Ownership::Project);
        // A page is several modules.
        let is_around = |source: &SourceFile| {
            source.offset(*position).is_some_and(|at| source.code_span().contains_inclusive(Span::empty(at)))
        };
        let innermost =
            of_file.min_by_key(|(_, module)| (!is_around(&module.source), module.source.code_span().size()));
        Ok::<_, Error>(innermost.map(|(module, _)| (project, module)))
    };
    // The rest of the package shows how the file is used. A file that is no part of it stands alone.
    let found = match load(&arguments.input) {
        Ok(Some(found)) => Some(found),
        Err(error) if !arguments.input.paths.is_empty() => return Err(error),
        _ => load(&Input {
            paths: [&arguments.input.paths[..], std::slice::from_ref(file)].concat(),
            ..arguments.input.clone()
        })?,
    };
    let (project, module) = found.ok_or_else(|| complaint(&"not part of the program"))?;
    let (program, places) = (&project.program, project.places());
    if let Some(error) = &program.modules[module].syntax_error {
        return Err(Error::Usage(format!(
            "{}: {}",
            places.address(Location { module, span: error.span }),
            error.message
        )));
    }
    let Position { line, column } = position;
    let probe = program.modules[module].code.probe.as_ref();
    let probe =
        probe.ok_or_else(|| complaint(&format_args!("there is no expression that can run at {line}:{column}")))?;
    remark_at(project, project.gaps(true));

    let site = FunctionId { module, index: probe.function }.at(probe.value);
    let answer = console::with_progress("Analyzing", || {
        let mut answer = pellucid_checks::inspect(
            program,
            keep(project.facts(arguments.engine.strings)),
            arguments.engine.options(),
            site,
        );
        answer.guess = pellucid_checks::guess(keep(project.analyze_calls()), site);
        answer
    });
    let location = Location { module, span: probe.span };
    console::print(|out| match arguments.format {
        Format::Text => inspection::write_text(out, &answer, location, &places),
        Format::Json => inspection::write_json(out, &answer, location, &places),
    })?;
    Ok(Outcome::Fine)
}

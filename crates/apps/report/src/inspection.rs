//! The formats of `inspect`.

use std::io::{self, Write};

use pellucid_checks::{Guess, Inspection};
use pellucid_ir::Location;
use serde_json::json;

use crate::{JSON_VERSION, Places, printable};

pub fn write_text(out: &mut dyn Write, answer: &Inspection, at: Location, places: &Places) -> io::Result<()> {
    let text = places.program.modules[at.module].source.slice(at.span);
    let head: String = text.lines().next().unwrap_or_default().chars().take(60).collect();
    writeln!(out, "{}: {}", places.address(at), printable(&head))?;
    if answer.types.is_empty() {
        return writeln!(out, "  no value gets here");
    }
    let functions = answer.callees.iter().map(|&function| places.function(function));
    let rows: [(&str, Vec<String>); 4] = [
        ("types", answer.types.iter().map(|&name| name.to_owned()).collect()),
        ("constants", answer.constants.iter().cloned().collect()),
        ("fields", answer.fields.iter().map(|&name| name.to_owned()).collect()),
        ("callees", functions.chain(answer.builtins.iter().map(|&path| path.to_owned())).collect()),
    ];
    for (title, items) in rows.into_iter().filter(|(_, items)| !items.is_empty()) {
        writeln!(out, "  {title:10} {}", printable(&items.join(", ")))?;
    }
    for (origin, what) in &answer.origins {
        writeln!(out, "  {:10} {} from {}", "because", printable(what), places.address(*origin))?;
    }
    if let Some(Guess { paths, types, fields }) = &answer.guess {
        for (title, items) in
            [("path", paths), ("type", types), ("fields", fields)].into_iter().filter(|(_, items)| !items.is_empty())
        {
            writeln!(
                out,
                "  {:10} {title}: {}",
                "guessed",
                printable(&Vec::from_iter(items.iter().map(String::as_str)).join(", "))
            )?;
        }
    }
    let sources: Vec<&str> =
        [source(answer)].into_iter().chain(answer.answered_by.iter().map(|source| source.name())).collect();
    writeln!(out, "  {:10} {}", "source", sources.join(", "))
}

pub fn write_json(out: &mut dyn Write, answer: &Inspection, at: Location, places: &Places) -> io::Result<()> {
    let functions = answer.callees.iter().map(|&function| {
json!({ "name": places.function_name(function), "at": places.range(places.function_location(function)) })
});
    let builtins = answer.builtins.iter().map(|path| json!({ "name": path }));
    let origins = answer.origins.iter().map(|(origin, what)| json!({ "value": what, "at": places.range(*origin) }));
    let document = json!({
        "version": JSON_VERSION,
        "at": places.range(at),
        "types": answer.types,
        "constants": answer.constants,
        "fields": answer.fields,
        "callees": functions.chain(builtins).collect::<Vec<_>>(),
        "origins": origins.collect::<Vec<_>>(),
        "source": source(answer),
        "answeredBy": answer.answered_by.iter().map(|source| source.name()).collect::<Vec<_>>(),
        "guessed": answer.guess.as_ref().map(|guess| json!({
            "paths": guess.paths,
            "types": guess.types,
            "fields": guess.fields,
        })),
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn source(answer: &Inspection) -> &'static str {
    if answer.is_inexact { "points-to" } else { "flow" }
}

//! The formats of `audit`.

use std::io::{self, Write};
use std::path::Path;

use pellucid_ir::Places;
use pellucid_syntax::{printable, relative_path};
use serde_json::json;

use super::JSON_VERSION;
use crate::{Audit, Missed};

const NOT_LOADED: &str = "has run, but the analysis does not load it";

fn describe(missed: &Missed, places: &Places) -> (&'static str, String) {
    match missed {
        Missed::Call(callee) => ("call", format!("has called {}", places.function(*callee))),
        Missed::Function(id) => {
            ("function", format!("{} has run, but the graph does not reach it", printable(places.function_name(*id))))
        }
        Missed::Value(name) => ("value", format!("has given a value of type {name}")),
    }
}

pub fn write_text(out: &mut dyn Write, audit: &Audit, places: &Places, working_dir: &Path) -> io::Result<()> {
    for file in &audit.missed_files {
        writeln!(out, "{}: file: {NOT_LOADED}", printable(&relative_path(file, working_dir)))?;
    }
    for miss in &audit.missed {
        let (kind, message) = describe(&miss.what, places);
        writeln!(out, "{}: {kind}: {message}", places.address(miss.location))?;
    }
    Ok(())
}

pub fn write_json(out: &mut dyn Write, audit: &Audit, places: &Places, working_dir: &Path) -> io::Result<()> {
    let files = audit.missed_files.iter().map(|file| {
        json!({
            "kind": "file",
            "file": relative_path(file, working_dir),
            "line": 1,
            "column": 1,
            "message": NOT_LOADED,
        })
    });
    let others = audit.missed.iter().map(|miss| {
        let ((kind, message), at) = (describe(&miss.what, places), places.start(miss.location));
        let file = places.path(miss.location.module);
        json!({ "kind": kind, "file": file, "line": at.line, "column": at.column, "message": message })
    });
    let (observed, missed) = (audit.observed + audit.missed_files.len(), Vec::from_iter(files.chain(others)));
    serde_json::to_writer_pretty(
        &mut *out,
        &json!({ "version": JSON_VERSION, "observed": observed, "missed": missed }),
    )?;
    writeln!(out)
}

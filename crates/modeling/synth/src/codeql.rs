//! The flows of a model, as a data extension of CodeQL.

use std::io::{self, Write};

use serde_json::json;

use crate::Flow;

/// `package` is where CodeQL finds the function's module, and `path` leads from there to the function.
/// The rows are written as JSON, which is also YAML.
pub fn write_summaries(out: &mut dyn Write, package: Option<&str>, path: &[String], flows: &[Flow]) -> io::Result<()> {
    let start = match package {
        Some(name) if name.contains('.') => format!("'{name}'"),
        name => name.unwrap_or("global").to_owned(),
    };
    let step = |name: &String| if name == "prototype" { "Instance".to_owned() } else { format!("Member[{name}]") };
    let path = path.iter().map(step).collect::<Vec<_>>().join(".");
    writeln!(out, "extensions:\n  - addsTo:\n      pack: codeql/javascript-all\n      extensible: summaryModel")?;
    writeln!(out, "    data:{}", if flows.is_empty() { " []" } else { "" })?;
    for Flow { input, output, is_taint } in flows {
        let columns: [&str; 5] = [&start, &path, input, output, if *is_taint { "taint" } else { "value" }];
        writeln!(out, "      - [{}]", columns.map(|column| json!(column).to_string()).join(", "))?;
    }
    Ok(())
}

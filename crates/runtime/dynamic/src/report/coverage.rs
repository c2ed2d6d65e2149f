//! The formats of the `coverage` analysis.

use std::io::{self, Write};
use std::path::Path;

use pellucid_syntax::{printable, relative_path};
use serde_json::json;

use super::JSON_VERSION;
use crate::FileCoverage;

/// How many of the counts are above zero, and how many there are.
fn tally(counts: impl Iterator<Item = u64>) -> (usize, usize) {
    counts.fold((0, 0), |(hit, all), count| (hit + usize::from(count > 0), all + 1))
}

fn tallies(file: &FileCoverage) -> [(usize, usize); 3] {
    [
        tally(file.lines().into_values()),
        tally(file.functions.iter().map(|function| function.count)),
        tally(file.branches.iter().flat_map(|branch| [branch.truthy, branch.falsy])),
    ]
}

/// A row for each file, with the lines that have not run.
pub fn write_text(out: &mut dyn Write, files: &[FileCoverage], working_dir: &Path) -> io::Result<()> {
    let paths: Vec<String> =
        files.iter().map(|file| printable(&relative_path(&file.file, working_dir)).into()).collect();
    let width = paths.iter().map(|path| path.chars().count()).fold("file".len(), usize::max);
    writeln!(out, "{:width$} {:>11} {:>11} {:>11}  not run", "file", "lines", "functions", "branches")?;
    for (file, path) in files.iter().zip(paths) {
        let [lines, functions, branches] = tallies(file).map(|(hit, all)| format!("{hit}/{all}"));
        let counts: Vec<(u32, u64)> = file.lines().into_iter().collect();
        let gaps = counts.chunk_by(|a, b| a.1 == 0 && b.1 == 0).filter(|run| run[0].1 == 0).map(|run| match run {
            [(first, _), .., (last, _)] => format!("{first}-{last}"),
            _ => run[0].0.to_string(),
        });
        let row =
            format!("{path:width$} {lines:>11} {functions:>11} {branches:>11}  {}", Vec::from_iter(gaps).join(","));
        writeln!(out, "{}", row.trim_end())?;
    }
    Ok(())
}

pub fn write_json(out: &mut dyn Write, files: &[FileCoverage], working_dir: &Path) -> io::Result<()> {
    let files = files.iter().map(|FileCoverage { file, statements, functions, branches }| {
        json!({
            "file": relative_path(file, working_dir),
            "statements": statements,
            "functions": functions,
            "branches": branches,
        })
    });
    serde_json::to_writer(&mut *out, &json!({ "version": JSON_VERSION, "files": Vec::from_iter(files) }))?;
    writeln!(out)
}

pub fn write_lcov(out: &mut dyn Write, files: &[FileCoverage], working_dir: &Path) -> io::Result<()> {
    for file in files {
        let [lines, functions, branches] = tallies(file);
        writeln!(out, "SF:{}", printable(&relative_path(&file.file, working_dir)))?;
        for function in &file.functions {
            // The format knows a function by its name alone.
            let name = printable(function.name.as_deref().unwrap_or("<anonymous>")).replace(',', " ");
            let name = format!("{name}@{}:{}", function.line, function.column);
            writeln!(out, "FN:{},{name}\nFNDA:{},{name}", function.line, function.count)?;
        }
        writeln!(out, "FNF:{}\nFNH:{}", functions.1, functions.0)?;
        for (block, branch) in file.branches.iter().enumerate() {
            for (way, count) in [branch.truthy, branch.falsy].into_iter().enumerate() {
                let taken = if branch.truthy + branch.falsy == 0 { "-".to_owned() } else { count.to_string() };
                writeln!(out, "BRDA:{},{block},{way},{taken}", branch.line)?;
            }
        }
        writeln!(out, "BRF:{}\nBRH:{}", branches.1, branches.0)?;
        for (line, count) in file.lines() {
            writeln!(out, "DA:{line},{count}")?;
        }
        writeln!(out, "LF:{}\nLH:{}\nend_of_record", lines.1, lines.0)?;
    }
    Ok(())
}

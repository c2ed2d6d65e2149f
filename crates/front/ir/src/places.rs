//! Files, positions and functions, as users know them.

use std::path::{Path, PathBuf};

use pellucid_syntax::{Position, printable, relative_path};
use serde::Serialize;

use crate::{FunctionId, Location, ModuleId, Program};

/// A location in JSON.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Range<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

pub struct Places<'a> {
    pub program: &'a Program,
    paths: Vec<String>,
    working_dir: PathBuf,
}

impl<'a> Places<'a> {
    pub fn new(program: &'a Program, working_dir: &Path) -> Places<'a> {
        let paths = program.modules.iter().map(|module| relative_path(module.source.path(), working_dir)).collect();
        Places { program, paths, working_dir: working_dir.to_owned() }
    }

    /// Spells a path that need not be that of a module.
    pub fn relative(&self, path: &Path) -> String {
        relative_path(path, &self.working_dir)
    }

    pub fn path(&self, module: ModuleId) -> &str {
        &self.paths[module.index()]
    }

    pub fn start(&self, location: Location) -> Position {
        self.program.modules[location.module].source.position(location.span.start)
    }

    pub fn end(&self, location: Location) -> Position {
        self.program.modules[location.module].source.position(location.span.end)
    }

    pub fn range(&self, location: Location) -> Range<'_> {
        let (start, end, file) = (self.start(location), self.end(location), self.path(location.module));
        Range { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }

    /// The line on which it starts, with single spaces. It tells a finding again wherever the line has moved.
    pub fn code(&self, location: Location) -> String {
        /// How much of a minified line counts on either side.
        const REACH: usize = 100;
        let source = &self.program.modules[location.module].source;
        let (line, text, start) =
            (source.line_span(self.start(location).line), source.text(), location.span.start as usize);
        let from = text.floor_char_boundary(start.saturating_sub(REACH).max(line.start as usize));
        let to = text.floor_char_boundary((start + REACH).min(line.end as usize));
        text.get(from..to).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// `file:line:column`, fit for a terminal.
    pub fn address(&self, location: Location) -> String {
        let Position { line, column } = self.start(location);
        format!("{}:{line}:{column}", printable(self.path(location.module)))
    }

    pub fn function_location(&self, id: FunctionId) -> Location {
        Location { module: id.module, span: self.program.function(id).span }
    }

    pub fn function_name(&self, id: FunctionId) -> &'static str {
        self.program.function(id).display_name()
    }

    /// The name and the address, fit for a terminal.
    pub fn function(&self, id: FunctionId) -> String {
        format!("{} ({})", printable(self.function_name(id)), self.address(self.function_location(id)))
    }
}

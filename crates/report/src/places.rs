//! Files, positions and functions, as users know them.

use std::borrow::Cow;
use std::path::Path;

use pellucid_ir::{FunctionId, Location, ModuleId, Program};
use pellucid_syntax::{Position, relative_path};
use serde::Serialize;

/// A location in JSON.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Range<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

pub struct Places<'a> {
    pub program: &'a Program,
    paths: Vec<String>,
}

impl<'a> Places<'a> {
    pub fn new(program: &'a Program, working_dir: &Path) -> Places<'a> {
        let paths = program.modules.iter().map(|module| relative_path(module.source.path(), working_dir)).collect();
        Places { program, paths }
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

    pub(crate) fn range(&self, location: Location) -> Range<'_> {
        let (start, end, file) = (self.start(location), self.end(location), self.path(location.module));
        Range { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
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

/// Text from the analyzed program, with nothing that a terminal would obey.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

//! The IR of one file.

use index_vec::IndexVec;

use crate::{CellId, Function, FunctionIndex, Name, Op, RequestId, Span, Value};
pub use pellucid_syntax::ModuleFormat;

/// What Node passes to the top level of a CommonJS or JSON file.
pub const COMMON_JS_PARAMETERS: [&str; 5] = ["exports", "require", "module", "__filename", "__dirname"];

/// A lowered file. It depends on that file's text alone, so it can be kept until the text changes.
#[derive(Clone, Debug)]
pub struct Code {
    /// A JSON file is lowered as `module.exports = ...`.
    pub format: ModuleFormat,
    /// The top level comes first, and a function after its parent.
    pub functions: IndexVec<FunctionIndex, Function>,
    pub cells: IndexVec<CellId, Cell>,
    /// There is one request for each distinct specifier and kind.
    pub requests: IndexVec<RequestId, Request>,
    /// The exports of an ES module, or the top-level declarations of a classic script.
    pub exports: Vec<Export>,
    /// The requests of the `export * from` declarations.
    pub star_exports: Vec<RequestId>,
    /// The globals that the file declares: in `declare` statements and `eval` text, and at the top level of a plain
    /// script.
    pub declared_globals: Vec<Name>,
    /// The globals that its `/* global */` comments list.
    pub assumed_globals: Vec<Name>,
    /// It shows no sign of being a module, so a page or a build may share its top level with other scripts.
    pub is_plain_script: bool,
    /// The names of all its variables, in any scope.
    pub declared_names: Vec<Name>,
    pub binding_faults: Vec<BindingFault>,
    /// `None` unless a position was asked for, and reachable code has a value there.
    pub probe: Option<Probe>,
    /// Each expression and binding whose value the code computes anyway. Only an editor asks for these.
    pub expressions: Vec<Probe>,
    /// The comments that silence findings.
    pub ignore_comments: Vec<Span>,
}

/// A use of a variable that throws whenever control gets to it.
#[derive(Clone, Copy, Debug)]
pub struct BindingFault {
    pub kind: BindingFaultKind,
    pub function: FunctionIndex,
    pub name: Name,
    pub span: Span,
    pub declaration: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingFaultKind {
    ConstantAssigned,
    ImportAssigned,
    /// The same function declares it only later.
    DeadZone,
}

/// The innermost expression or binding at a position, and the value that it has there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probe {
    pub function: FunctionIndex,
    pub value: Value,
    pub span: Span,
}

impl Code {
    pub const IGNORE_COMMENT: &str = "pellucid-ignore";
    pub const TOP_LEVEL: FunctionIndex = FunctionIndex::from_raw_unchecked(0);

    /// The request whose namespace object a value of `function` is.
    pub fn import_in(&self, function: FunctionIndex, value: Value) -> Option<RequestId> {
        match *self.functions[function].op(value) {
            Op::Import(request) => Some(request),
            Op::ReadCell(cell) => self.cells[cell].namespace_of,
            _ => None,
        }
    }
}

/// A variable that outlives SSA: an inner function, an importer or a direct `eval` can see it.
#[derive(Clone, Debug)]
pub struct Cell {
    pub name: Name,
    pub span: Span,
    /// Each call of this function makes a new cell.
    pub owner: FunctionIndex,
    /// A `var`, which holds `undefined` before its first write. Other cells cannot be read that early.
    pub starts_undefined: bool,
    /// A `let`, a `const` or a class, which throws if it is used before its declaration has run.
    pub has_dead_zone: bool,
    /// The `import` declaration whose namespace object it holds.
    pub namespace_of: Option<RequestId>,
    /// The variable is declared in a loop, so one call makes many cells.
    pub repeats: bool,
    /// More than one instruction writes it.
    pub is_reassigned: bool,
    /// The value that its owner first writes to it.
    pub first_value: Option<Value>,
}

/// How a module is asked for, which decides the conditions of `exports`. `import()` is `Import`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RequestKind {
    Require,
    Import,
}

/// A module that the file names by a constant specifier.
#[derive(Clone, Debug)]
pub struct Request {
    pub specifier: Name,
    pub kind: RequestKind,
    /// The specifier at its first mention.
    pub span: Span,
    /// The program expects that it may be missing: each mention stands in a `try`, or calls a
    /// `require` that the file itself declares.
    pub is_optional: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Export {
    pub name: Name,
    pub source: ExportSource,
}

#[derive(Clone, Copy, Debug)]
pub enum ExportSource {
    Cell(CellId),
    /// `export { name } from`, or an export of an imported binding.
    Reexport {
        request: RequestId,
        name: Name,
    },
    /// `export * as name from`.
    Namespace(RequestId),
}

//! A whole program: its files, and what their requests lead to.

use std::sync::Arc;

use index_vec::IndexVec;
use pellucid_diagnostics::{Cause, Location};
use pellucid_syntax::{SourceFile, SyntaxError};

use crate::{
    COMMON_JS_PARAMETERS, Cancellation, Code, Constant, Function, FunctionIndex, Host, Key, ModuleFormat, ModuleId,
    Name, Op, Package, Page, RequestId, RequestKind, Skipped, Span, Value,
};

const LONGEST_ALIASING: usize = 8;

#[derive(Debug, Default)]
pub struct Program {
    /// The modules stand in the same order on every run.
    pub modules: IndexVec<ModuleId, Module>,
    pub pages: Vec<Page>,
    /// Each of these modules exports models under the paths of the built-ins that they stand in for. A later module
    /// overrides an earlier one.
    pub builtin_models: Vec<ModuleId>,
    /// The globals that the configuration declares.
    pub globals: Vec<Name>,
    /// The globals that a skipped library may define for the project's plain scripts.
    pub library_globals: Vec<Name>,
    /// The packages around the project's own files, sorted by folder.
    pub packages: Vec<Package>,
    pub absent_files: Vec<AbsentFile>,
    /// The code that is not checked, sorted by path.
    pub skipped: Vec<Skipped>,
    pub cancellation: Cancellation,
}

#[derive(Debug)]
pub struct Module {
    pub source: SourceFile,
    pub ownership: Ownership,
    pub host: Host,
    /// The user has named the file, or a folder or package that holds it.
    pub is_entry: bool,
    /// Code that we cannot see may use its exports: it was named as a file, or its package offers it
    /// (`main`, `exports`, `bin`), or it is an entry that no other file requests.
    pub is_public: bool,
    /// If there is a `syntax_error`, the code is a top level that does nothing.
    pub code: Arc<Code>,
    pub syntax_error: Option<SyntaxError>,
    pub targets: IndexVec<RequestId, Target>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ownership {
    /// The user's code, in which findings are reported.
    Project,
    Dependency,
    /// JavaScript that stands in for built-ins or for opaque functions. Users never see it.
    Model,
}

/// A relative request of the project's own that leads to no file, and to none that a build is likely to make.
#[derive(Debug)]
pub struct AbsentFile {
    pub module: ModuleId,
    pub request: RequestId,
    /// A specifier that is near to the one given, and that resolves.
    pub meant: Option<String>,
}

/// What a request resolved to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Module(ModuleId),
    /// A core module of Node, without `node:`.
    Builtin(Name),
    /// It exists, but is no JavaScript: a native add-on, a style sheet, an image.
    Opaque,
    /// The file was not found or cannot be read. The text says why.
    Missing(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId {
    pub module: ModuleId,
    pub index: FunctionIndex,
}

/// An instruction of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub function: FunctionId,
    pub value: Value,
}

impl From<Site> for Cause {
    fn from(site: Site) -> Cause {
        Cause([site.function.module.raw(), site.function.index.raw(), site.value.raw()])
    }
}

impl Module {
    /// Whether the user has written it.
    pub fn is_authored(&self) -> bool {
        self.ownership == Ownership::Project && !self.is_installed()
    }

    /// Whether it belongs to a package that is installed, even if `--dependencies` makes it the project's.
    pub fn is_installed(&self) -> bool {
        self.source.path().components().any(|part| part.as_os_str() == "node_modules")
    }
}

impl Target {
    pub fn module(&self) -> Option<ModuleId> {
        if let Target::Module(module) = *self { Some(module) } else { None }
    }
}

impl FunctionId {
    pub fn top_level(module: ModuleId) -> FunctionId {
        FunctionId { module, index: Code::TOP_LEVEL }
    }

    pub fn at(self, value: Value) -> Site {
        Site { function: self, value }
    }
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.modules[id.module].code.functions[id.index]
    }

    pub fn functions_of(&self, module: ModuleId) -> impl Iterator<Item = (FunctionId, &Function)> {
        let functions = self.modules[module].code.functions.iter_enumerated();
        functions.map(move |(index, function)| (FunctionId { module, index }, function))
    }

    pub fn instructions_of(&self, module: ModuleId) -> impl Iterator<Item = (Site, &Op)> {
        self.functions_of(module).flat_map(|(id, function)| {
            function.instructions.iter_enumerated().map(move |(value, instruction)| (id.at(value), &instruction.op))
        })
    }

    /// Whether the value is the one of [`COMMON_JS_PARAMETERS`] that has this name.
    pub fn is_common_js_parameter(&self, site: Site, name: &str) -> bool {
        let (function, code) = (self.function(site.function), &self.modules[site.function.module].code);
        code.format == ModuleFormat::CommonJs
            && match *function.op(function.unnarrowed(site.value)) {
                Op::Parameter(at) => {
                    site.function.index == Code::TOP_LEVEL && COMMON_JS_PARAMETERS[at as usize] == name
                }
                Op::ReadCell(cell) => {
                    code.cells[cell].owner == Code::TOP_LEVEL && code.cells[cell].name.as_str() == name
                }
                _ => false,
            }
    }

    /// The request that an `import` declaration makes, or a call of `require` with a constant.
    pub fn request_at(&self, site: Site) -> Option<RequestId> {
        match self.op(site) {
            Op::Import(request) => Some(*request),
            Op::Call(call) if self.is_common_js_parameter(site.function.at(call.callee), "require") => {
                let Op::Constant(Constant::String(text)) = *self.op(site.function.at(call.argument(0)?)) else {
                    return None;
                };
                let requests = &self.modules[site.function.module].code.requests;
                requests.position(|request| request.specifier == text && request.kind == RequestKind::Require)
            }
            _ => None,
        }
    }

    pub fn op(&self, site: Site) -> &Op {
        self.function(site.function).op(site.value)
    }

    /// The instruction that makes the value of `site`, looking through tests and through variables that are set once.
    pub fn definition(&self, mut site: Site) -> Site {
        // Variables may be set from one another.
        for _ in 0..LONGEST_ALIASING {
            site.value = self.function(site.function).unnarrowed(site.value);
            let Op::ReadCell(id) = *self.op(site) else { break };
            let cell = &self.modules[site.function.module].code.cells[id];
            let owner = FunctionId { index: cell.owner, ..site.function };
            match cell.first_value {
                Some(value) if !cell.is_reassigned => site = owner.at(value),
                _ => break,
            }
        }
        site
    }

    /// The instruction that makes the closures of a function.
    pub fn creation(&self, id: FunctionId) -> Option<Site> {
        let parent = FunctionId { index: self.function(id).parent?, ..id };
        Some(parent.at(self.function(id).creation?))
    }

    /// Whether a `catch` in the same function takes what the instruction throws.
    pub fn is_caught(&self, site: Site) -> bool {
        let function = self.function(site.function);
        function.blocks[function.block_of(site.value)].is_caught
    }

    /// If `site` accesses a property by name, gives the object and that name.
    pub fn access(&self, site: Site) -> Option<(Site, Name)> {
        match *self.op(site) {
            Op::Get { object, key: Key::Named(name), .. }
            | Op::Set { object, key: Key::Named(name), .. }
            | Op::Define { object, key: Key::Named(name), .. } => Some((site.function.at(object), name)),
            _ => None,
        }
    }

    /// The place where an access spells `key`, or else that of the whole access.
    pub fn key_location(&self, site: Site, key: &str) -> Location {
        let location = self.location(site);
        let text = self.modules[location.module].source.slice(location.span);
        let offset = if matches!(self.op(site), Op::Define { .. }) { text.find(key) } else { text.rfind(key) };
        let span = offset.map(|at| Span::sized(location.span.start + at as u32, key.len() as u32));
        Location { span: span.unwrap_or(location.span), ..location }
    }

    pub fn location(&self, site: Site) -> Location {
        Location { module: site.function.module, span: self.function(site.function).instructions[site.value].span }
    }
}

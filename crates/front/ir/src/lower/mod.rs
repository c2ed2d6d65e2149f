//! From a syntax tree to [`Code`], in one walk in evaluation order.
//!
//! Each file adds the methods for one kind of construct to [`Lowerer`]. An inner function is lowered
//! where it is created, so when a function ends, all that captures its variables is known.
//! docs/internals/ir.md lists where the result departs from the language.

mod bindings;
mod calls;
mod classes;
mod conditions;
mod evaluated;
mod exceptions;
mod expressions;
mod functions;
mod globals;
mod json;
mod jsx;
mod jumps;
mod literals;
mod loops;
mod modules;
mod naming;
mod notes;
mod operators;
mod patterns;
mod places;
mod probe;
mod requests;
mod statements;
mod typescript;
mod variables;

use index_vec::IndexVec;
use oxc_ast::ast::Program;
use oxc_semantic::Scoping;
use pellucid_syntax::{CodeKind, Page, SourceFile, Tree};
use rustc_hash::FxHashMap;

use crate::ssa::{Draft, Paths, VariableId};
use crate::{
    Code, Constant, Exit, Function, FunctionKind, Key, ModuleFormat, Name, Op, Request, RequestId, RequestKind, Role,
    Span, Value,
};
use evaluated::Texts;
use functions::Frame;
use probe::Search;
use typescript::Namespaces;
use variables::Variables;

pub fn lower(source: &SourceFile, tree: &Tree) -> Code {
    lower_with_probe(source, tree, None)
}

/// Also fills in [`Code::probe`] for the byte at `offset`.
pub fn lower_with_probe(source: &SourceFile, tree: &Tree, offset: Option<u32>) -> Code {
    lower_with(source, tree, offset.map(Search::at), false)
}

/// Also fills in [`Code::expressions`].
pub fn lower_with_expressions(source: &SourceFile, tree: &Tree) -> Code {
    lower_with(source, tree, None, true)
}

fn lower_with(source: &SourceFile, tree: &Tree, search: Option<Search>, lists_expressions: bool) -> Code {
    match tree {
        Tree::Script { program, scoping, format } => {
            let mut lowerer = Lowerer { search, lists_expressions, ..Lowerer::new(source, scoping, *format) };
            lowerer.program(program);
            lowerer.finish()
        }
        Tree::Json(value) => {
            let scoping = Scoping::default();
            let mut lowerer = Lowerer { search, ..Lowerer::new(source, &scoping, ModuleFormat::Json) };
            lowerer.json(value);
            lowerer.finish()
        }
    }
}

impl Code {
    /// A top level that imports each script and handler, with a request for each.
    pub fn of_page(source: &SourceFile, page: &Page) -> Code {
        let scoping = Scoping::default();
        let mut lowerer = Lowerer::new(source, &scoping, ModuleFormat::Script);
        for code in &page.code {
            let specifier = Name::new(if let CodeKind::Script { url: Some(url), .. } = &code.kind { url } else { "" });
            let request = lowerer.code.requests.push(Request {
                specifier,
                kind: RequestKind::Import,
                span: code.span,
                is_optional: false,
            });
            lowerer.emit(Op::Import(request), page.elements[code.element].span);
        }
        lowerer.finish()
    }

    /// The code of an empty file: a top level that does nothing.
    pub fn empty() -> Code {
        let source = SourceFile::new("", String::new());
        Lowerer::new(&source, &Scoping::default(), ModuleFormat::CommonJs).finish()
    }
}

struct Lowerer<'a> {
    source: &'a SourceFile,
    scoping: &'a Scoping,
    code: Code,
    /// This cache spares most calls of [`Name::new`], which takes a lock.
    names: FxHashMap<&'static str, Name>,
    request_ids: FxHashMap<(Name, RequestKind), RequestId>,
    variables: Variables,
    /// The function being lowered.
    frame: Frame,
    /// The functions around it, the top level first.
    outer_frames: Vec<Frame>,
    /// The objects of the `with` statements around this point.
    with_objects: Vec<VariableId>,
    /// What each class around this point declares with `#`.
    private_names: Vec<FxHashMap<Name, Name>>,
    namespaces: Namespaces,
    /// The ways out of the innermost optional chain.
    short_circuits: Paths,
    /// The expression last found directly in parentheses: its span without and with them.
    parenthesized: Option<(Span, Span)>,
    texts: Texts,
    search: Option<Search>,
    lists_expressions: bool,
}

impl<'a> Lowerer<'a> {
    fn new(source: &'a SourceFile, scoping: &'a Scoping, format: ModuleFormat) -> Self {
        let whole_file = source.code_span();
        let top_level = functions::header(FunctionKind::Module, None, whole_file, Span::empty(whole_file.start));
        let code = Code {
            format,
            functions: IndexVec::from_vec(vec![top_level]),
            cells: IndexVec::new(),
            requests: IndexVec::new(),
            exports: Vec::new(),
            star_exports: Vec::new(),
            declared_globals: Vec::new(),
            assumed_globals: Vec::new(),
            is_plain_script: false,
            declared_names: Vec::new(),
            binding_faults: Vec::new(),
            probe: None,
            expressions: Vec::new(),
            ignore_comments: Vec::new(),
        };
        Lowerer {
            source,
            scoping,
            code,
            names: FxHashMap::default(),
            request_ids: FxHashMap::default(),
            variables: Variables::new(scoping),
            frame: Frame::new(Code::TOP_LEVEL),
            outer_frames: Vec::new(),
            with_objects: Vec::new(),
            private_names: Vec::new(),
            namespaces: Namespaces::default(),
            short_circuits: Paths::default(),
            parenthesized: None,
            texts: Texts::default(),
            search: None,
            lists_expressions: false,
        }
    }

    fn program(&mut self, program: &Program) {
        let comments = program.comments.iter().map(|comment| comment.span);
        self.code.ignore_comments =
            comments.filter(|&span| self.source.slice(span).contains(Code::IGNORE_COMMENT)).collect();
        self.open_function_scope(program.scope_id());
        let imports = self.declare_imports(program);
        self.share_top_level(program);
        self.hoist_functions(&program.body, program.scope_id());
        self.evaluate_imports(imports);
        self.observe_imports(program);
        self.disposing(|this| this.statements(&program.body));
        self.drop_repeated_exports();
        self.declare_page_globals(program);
    }

    fn finish(mut self) -> Code {
        let end = Span::empty(self.function().span.end);
        let undefined = self.constant(Constant::Undefined, end);
        self.draft().exit(Exit::Return(undefined));
        let frame = std::mem::replace(&mut self.frame, Frame::new(Code::TOP_LEVEL));
        self.finish_frame(frame);

        let mut code = self.code;
        mark_reassigned_cells(&mut code);
        note_definitions(&mut code);
        code.functions.shrink_to_fit();
        code.cells.shrink_to_fit();
        code.requests.shrink_to_fit();
        code.exports.shrink_to_fit();
        code
    }

    fn function(&self) -> &Function {
        &self.code.functions[self.frame.index]
    }

    fn draft(&mut self) -> &mut Draft {
        &mut self.frame.draft
    }

    fn name(&mut self, text: &str) -> Name {
        if let Some(&name) = self.names.get(text) {
            return name;
        }
        let name = Name::new(text);
        self.names.insert(name.as_str(), name);
        name
    }

    fn emit(&mut self, op: Op, span: Span) -> Value {
        self.frame.draft.emit(op, span)
    }

    fn constant(&mut self, constant: Constant, span: Span) -> Value {
        self.emit(Op::Constant(constant), span)
    }

    fn string(&mut self, text: &str, span: Span) -> Value {
        let name = self.name(text);
        self.constant(Constant::String(name), span)
    }

    fn get(&mut self, object: Value, name: &str, span: Span) -> Value {
        let key = Key::Named(self.name(name));
        self.emit(Op::Get { object, key, receiver: None }, span)
    }

    fn define_field(&mut self, object: Value, key: Key, value: Value, span: Span) {
        self.emit(Op::Define { object, key, value, role: Role::Field }, span);
    }
}

fn mark_reassigned_cells(code: &mut Code) {
    let mut is_written = index_vec::index_vec![false; code.cells.len()];
    for instruction in code.functions.iter().flat_map(|function| &function.instructions) {
        if let Op::WriteCell(cell, _) = instruction.op {
            code.cells[cell].is_reassigned = std::mem::replace(&mut is_written[cell], true);
        }
    }
}

fn note_definitions(code: &mut Code) {
    for parent in code.functions.indices() {
        for value in code.functions[parent].instructions.indices() {
            match *code.functions[parent].op(value) {
                Op::Closure(index) | Op::NewClass { constructor: index, .. } => {
                    code.functions[index].creation.get_or_insert(value);
                }
                Op::WriteCell(cell, written) if code.cells[cell].owner == parent => {
                    code.cells[cell].first_value.get_or_insert(written);
                }
                _ => {}
            }
        }
    }
}

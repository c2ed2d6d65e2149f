//! Which variable a name means, and whether that variable needs a cell.

use index_vec::IndexVec;
use oxc_semantic::{ScopeId, Scoping, SymbolFlags, SymbolId};
use pellucid_syntax::Language;

use super::Lowerer;
use super::functions::Frame;
use crate::ssa::{Storage, VariableId};
use crate::{
    COMMON_JS_PARAMETERS, Cell, CellId, Constant, FunctionIndex, FunctionKind, ModuleFormat, Name, Op, Span, Value,
};

pub(super) struct Variables {
    all: IndexVec<VariableId, Variable>,
    /// The binding of each symbol, from its first mention on.
    bindings: Vec<Option<Binding>>,
    /// What is known of each scope, from its start on.
    scopes: Vec<Option<Scope>>,
}

struct Variable {
    /// The variable's cell, or what that would be if it needed one.
    description: Cell,
    cell: Option<CellId>,
    /// An inner function or a direct `eval` may write it.
    is_shared: bool,
    /// It is never assigned after its declaration.
    is_stable: bool,
    /// A write of it has been lowered.
    is_written: bool,
    /// It is one of the window's own properties, which converts what it is given.
    holds_only_strings: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Variable(VariableId),
    /// A property in disguise: an import, or a member of an enum or a namespace.
    Member {
        object: VariableId,
        name: Name,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub owner: FunctionIndex,
    /// How many functions lie around its owner.
    depth: usize,
    /// How many `with` statements lie around it.
    pub with_depth: usize,
    is_in_loop: bool,
}

/// A variable that a function has without declaring it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Implicit {
    This,
    NewTarget,
    Arguments,
    Callee,
    /// A position in [`COMMON_JS_PARAMETERS`].
    CommonJs(usize),
}

impl Variables {
    pub fn new(scoping: &Scoping) -> Variables {
        let (bindings, scopes) = (vec![None; scoping.symbols_len()], vec![None; scoping.scopes_len()]);
        Variables { all: IndexVec::new(), bindings, scopes }
    }

    pub fn bind(&mut self, symbol: SymbolId, binding: Binding) {
        self.bindings[symbol.index()] = Some(binding);
    }

    pub fn description(&self, variable: VariableId) -> &Cell {
        &self.all[variable].description
    }

    /// Whether a use in `user`, at the point that is being lowered, comes before the declaration.
    pub fn is_in_dead_zone(&self, variable: VariableId, user: FunctionIndex) -> bool {
        let Variable { description, is_written, .. } = &self.all[variable];
        description.has_dead_zone && description.owner == user && !is_written
    }

    /// Gives access to the description of a variable. Changes count only until it has a cell.
    pub fn describe(&mut self, variable: VariableId) -> &mut Cell {
        &mut self.all[variable].description
    }

    pub fn hold_only_strings(&mut self, variable: VariableId) {
        self.all[variable].holds_only_strings = true;
    }

    pub fn has_cell(&self, variable: VariableId) -> bool {
        self.all[variable].cell.is_some()
    }

    pub fn storage(&self, id: VariableId, user: FunctionIndex) -> Storage {
        let Variable { ref description, cell, is_shared, is_stable, .. } = self.all[id];
        match cell {
            Some(cell) if is_shared => Storage::Cell(cell),
            Some(cell) if description.owner != user && is_stable => Storage::StableCell(cell),
            Some(cell) if description.owner != user => Storage::Cell(cell),
            mirror => Storage::Local { mirror, declaration: description.span },
        }
    }

    fn add(&mut self, name: Name, span: Span, owner: FunctionIndex, repeats: bool) -> VariableId {
        let description = Cell {
            name,
            span,
            owner,
            starts_undefined: false,
            has_dead_zone: false,
            namespace_of: None,
            repeats,
            is_reassigned: false,
            first_value: None,
        };
        self.all.push(Variable {
            description,
            cell: None,
            is_shared: false,
            is_stable: true,
            is_written: false,
            holds_only_strings: false,
        })
    }
}

impl Lowerer<'_> {
    pub(super) fn open_scope(&mut self, scope: ScopeId) {
        self.variables.scopes[scope.index()] = Some(Scope {
            owner: self.frame.index,
            depth: self.outer_frames.len(),
            with_depth: self.with_objects.len(),
            is_in_loop: self.frame.loop_depth > 0,
        });
    }

    /// The scope that declares `symbol`, if it belongs to a function that this point can see.
    pub(super) fn scope_of(&self, symbol: SymbolId) -> Option<Scope> {
        let scope = self.variables.scopes[self.scoping.symbol_scope_id(symbol).index()];
        let scope = scope.filter(|scope| scope.depth >= self.texts.hidden_depth)?;
        (self.outer_frames.get(scope.depth).unwrap_or(&self.frame).index == scope.owner).then_some(scope)
    }

    /// `None` if the symbol has no value of its own in this file, as with `declare` and types.
    pub(super) fn binding(&mut self, symbol: SymbolId) -> Option<Binding> {
        let scope = self.scope_of(symbol)?;
        if self.variables.bindings[symbol.index()].is_none() && self.has_value(symbol) {
            let variable = self.redeclared_implicit(symbol, scope).unwrap_or_else(|| self.declare(symbol, scope));
            self.variables.bind(symbol, Binding::Variable(variable));
        }
        self.variables.bindings[symbol.index()]
    }

    fn has_value(&self, symbol: SymbolId) -> bool {
        let gives_value = |flags: SymbolFlags| (flags.is_value() || flags.is_import()) && !flags.is_ambient();
        gives_value(self.scoping.symbol_flags(symbol))
            || self.scoping.symbol_redeclarations(symbol).iter().any(|declaration| gives_value(declaration.flags))
    }

    /// `var arguments`, and `var exports` at the top level, name what the function was given.
    fn redeclared_implicit(&mut self, symbol: SymbolId, scope: Scope) -> Option<VariableId> {
        let (name, flags) = (self.scoping.symbol_name(symbol), self.scoping.symbol_flags(symbol));
        let is_hoisted = flags.intersects(SymbolFlags::FunctionScopedVariable | SymbolFlags::Function)
            && self.scoping.scope_flags(self.scoping.symbol_scope_id(symbol)).is_var();
        let kind = self.code.functions[scope.owner].kind;
        let implicit = match name {
            _ if !is_hoisted => return None,
            "arguments" if kind != FunctionKind::Arrow => Implicit::Arguments,
            _ if kind == FunctionKind::Module => self.common_js_parameter(name)?,
            _ => return None,
        };
        Some(self.implicit_at(scope.depth, implicit))
    }

    fn declare(&mut self, symbol: SymbolId, scope: Scope) -> VariableId {
        let scoping = self.scoping;
        let (flags, span) = (scoping.symbol_flags(symbol), scoping.symbol_span(symbol));
        let name = self.name(scoping.symbol_name(symbol));
        let id = self.variables.add(name, span, scope.owner, scope.is_in_loop);
        let is_parameter = span.end <= self.frame_at(scope.depth).parameters_end;

        // TypeScript's older decorators run once their class exists, and may name it.
        let is_class = flags.is_class() && !Language::of(self.source.path()).is_some_and(Language::has_types);

        let variable = &mut self.variables.all[id];
        variable.description.has_dead_zone =
            is_class || flags.contains(SymbolFlags::BlockScopedVariable) && !flags.is_function();
        variable.is_stable = !scoping.symbol_is_mutated(symbol) && scoping.symbol_redeclarations(symbol).is_empty();
        variable.description.starts_undefined =
            flags.is_function_scoped_declaration() && !flags.is_catch_variable() && !is_parameter;
        if scoping.scope_flags(scoping.symbol_scope_id(symbol)).contains_direct_eval() {
            variable.is_shared = !flags.is_const_variable();
            self.cell(id);
        }
        if flags.contains(SymbolFlags::FunctionExpression) {
            self.frame_at(scope.depth).draft.write_on_entry(id, Op::Callee, span);
        }
        id
    }

    /// Notes that the variable can be read before it is written.
    pub(super) fn mark_as_var(&mut self, variable: VariableId) {
        let variable = &mut self.variables.all[variable];
        variable.description.starts_undefined = true;
        if let Some(cell) = variable.cell {
            self.code.cells[cell].starts_undefined = true;
        }
    }

    /// A variable of the current function that the source does not declare.
    pub(super) fn temporary(&mut self, name: &str, span: Span) -> VariableId {
        let name = self.name(name);
        self.variables.add(name, span, self.frame.index, self.frame.loop_depth > 0)
    }

    /// A temporary through which inner functions can reach `value`.
    pub(super) fn keep(&mut self, name: &str, value: Value, span: Span) -> VariableId {
        let variable = self.temporary(name, span);
        self.write(variable, value, span);
        variable
    }

    pub(super) fn cell(&mut self, variable: VariableId) -> CellId {
        let variable = &mut self.variables.all[variable];
        *variable.cell.get_or_insert_with(|| self.code.cells.push(variable.description.clone()))
    }

    /// Gives the cell of a variable that code outside the file may write at any time.
    pub(super) fn shared_cell(&mut self, id: VariableId) -> CellId {
        (self.variables.all[id].is_shared, self.variables.all[id].is_stable) = (true, false);
        self.cell(id)
    }

    pub(super) fn read(&mut self, variable: VariableId, span: Span) -> Value {
        if self.variables.all[variable].description.owner != self.frame.index {
            self.cell(variable);
        }
        self.draft().read(variable, span)
    }

    pub(super) fn write(&mut self, variable: VariableId, value: Value, span: Span) -> Value {
        if self.variables.all[variable].description.owner != self.frame.index {
            self.cell(variable);
            self.variables.all[variable].is_shared = true;
        } else {
            self.variables.all[variable].is_written = true;
        }
        let is_converted = self.variables.all[variable].holds_only_strings;
        let value = if is_converted { self.emit(Op::Template(Box::new([value])), span) } else { value };
        self.draft().write(variable, value, span)
    }

    pub(super) fn this(&mut self, span: Span) -> Value {
        if self.this_depth() == 0 && self.code.format == ModuleFormat::Esm {
            return self.constant(Constant::Undefined, span);
        }
        self.read_implicit(Implicit::This, span)
    }

    pub(super) fn read_implicit(&mut self, implicit: Implicit, span: Span) -> Value {
        let variable = self.implicit(implicit);
        self.read(variable, span)
    }

    pub(super) fn implicit(&mut self, implicit: Implicit) -> VariableId {
        let depth = if let Implicit::CommonJs(_) = implicit { 0 } else { self.this_depth() };
        self.implicit_at(depth, implicit)
    }

    fn implicit_at(&mut self, depth: usize, implicit: Implicit) -> VariableId {
        let frame = self.frame_at(depth);
        if let Some(&(_, variable)) = frame.implicits.iter().find(|&&(other, _)| other == implicit) {
            return variable;
        }
        let (name, op) = match implicit {
            Implicit::This => ("this", Op::This),
            Implicit::NewTarget => ("new.target", Op::NewTarget),
            Implicit::Arguments => ("arguments", Op::Arguments),
            Implicit::Callee => ("<callee>", Op::Callee),
            Implicit::CommonJs(position) => (COMMON_JS_PARAMETERS[position], Op::Parameter(position as u32)),
        };
        let owner = frame.index;
        let (name, span) = (self.name(name), self.code.functions[owner].head);
        let variable = self.variables.add(name, span, owner, false);
        self.variables.all[variable].is_stable = !matches!(implicit, Implicit::Arguments | Implicit::CommonJs(_));
        let frame = self.frame_at(depth);
        frame.implicits.push((implicit, variable));
        frame.draft.write_on_entry(variable, op, span);
        variable
    }

    /// What an undeclared `name` means, if not a global.
    pub(super) fn implicit_named(&self, name: &str) -> Option<Implicit> {
        let has_arguments = || self.this_depth() > 0 || self.code.format == ModuleFormat::CommonJs;
        if name == "arguments" && has_arguments() { Some(Implicit::Arguments) } else { self.common_js_parameter(name) }
    }

    fn common_js_parameter(&self, name: &str) -> Option<Implicit> {
        let position = COMMON_JS_PARAMETERS.iter().position(|&parameter| parameter == name)?;
        (matches!(self.code.format, ModuleFormat::CommonJs | ModuleFormat::Json) && self.texts.hidden_depth == 0)
            .then_some(Implicit::CommonJs(position))
    }

    /// Whether the `arguments` of a function in between hides `symbol`.
    pub(super) fn is_hidden_by_arguments(&self, symbol: SymbolId) -> bool {
        self.scoping.symbol_name(symbol) == "arguments"
            && self.scope_of(symbol).is_some_and(|scope| scope.depth < self.this_depth())
    }

    /// The depth of the nearest function that is not an arrow.
    fn this_depth(&self) -> usize {
        let has_this = |frame: &Frame| self.code.functions[frame.index].kind != FunctionKind::Arrow;
        if has_this(&self.frame) {
            return self.outer_frames.len();
        }
        self.outer_frames.iter().rposition(has_this).unwrap_or(0)
    }

    /// The function that `this` and `super` belong to.
    pub(super) fn this_frame(&mut self) -> &mut Frame {
        self.frame_at(self.this_depth())
    }

    fn frame_at(&mut self, depth: usize) -> &mut Frame {
        self.outer_frames.get_mut(depth).unwrap_or(&mut self.frame)
    }
}

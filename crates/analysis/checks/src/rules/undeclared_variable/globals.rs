//! The globals that the program makes, and the files that may get some from code which we cannot see.

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{
    Code, Constant, Host, Key, Module, ModuleFormat, ModuleId, Name, Op, Ownership, Program, Site, Target,
};
use pellucid_points_to::{Kind, Presence};
use pellucid_syntax::Language;
use rustc_hash::FxHashSet;

use super::hosts::Hosts;
use crate::Context;

pub(super) struct Globals<'a> {
    context: &'a Context<'a>,
    /// These are made for all files.
    made: FxHashSet<Name>,
    /// The top-level names of plain scripts, which a page or a build shares among such scripts.
    shared: FxHashSet<Name>,
    /// The program reads these from `window`, so it believes that its pages have them.
    of_window: FxHashSet<Name>,
    /// Strict code assigns these, which makes no global though the analysis takes it for a write.
    assigned_in_vain: FxHashSet<Name>,
    /// The project's own code tests whether these exist.
    probed: FxHashSet<Name>,
    /// Whether a file is loaded together with one that makes globals under computed names.
    meets_computed_names: IndexVec<ModuleId, bool>,
}

impl<'a> Globals<'a> {
    pub fn new(context: &'a Context<'a>) -> Globals<'a> {
        let program = context.program;
        let mut globals = Globals {
            context,
            made: program.globals.iter().copied().collect(),
            shared: program.library_globals.iter().copied().collect(),
            of_window: FxHashSet::default(),
            assigned_in_vain: FxHashSet::default(),
            probed: FxHashSet::default(),
            meets_computed_names: IndexVec::new(),
        };
        let mut computers = Vec::new();
        for (module, file) in program.modules.iter_enumerated().filter(|(_, file)| file.ownership != Ownership::Model) {
            let names = if file.code.is_plain_script { &mut globals.shared } else { &mut globals.made };
            names.extend(&file.code.declared_globals);
            for (site, op) in program.instructions_of(module) {
                globals.note(site, op);
                if let Op::Set { object, key: Key::Computed(_), .. } = *op
                    && context.is_own(module)
                    && names_global_object(program, site.function.at(object))
                {
                    computers.push(module);
                }
            }
        }
        Globals { meets_computed_names: loaded_with(program, computers), ..globals }
    }

    fn note(&mut self, site: Site, op: &Op) {
        let (context, function) = (self.context, self.context.program.function(site.function));
        let is_global = |value| may_be_global_object(context, site.function.at(value));
        let (names, name) = match *op {
            Op::ReadGlobal { name, probing: true } if context.is_own(site.function.module) => (&mut self.probed, name),
            Op::WriteGlobal(name, _) if function.is_strict => (&mut self.assigned_in_vain, name),
            Op::WriteGlobal(name, _) => (&mut self.made, name),
            Op::Set { object, key: Key::Named(name), .. } if is_global(object) => (&mut self.made, name),
            Op::Get { object, key: Key::Named(name), .. }
                if let Op::ReadGlobal { name: holder, .. } = *function.op(object)
                    && holder.as_str() == "window"
                    && !pellucid_hosts::is_member_name(name.as_str()) =>
            {
                (&mut self.of_window, name)
            }
            // As in `Object.defineProperty(global, 'name', ...)`.
            Op::Call(ref call)
                if let (Some(object), Some(key)) = (call.argument(0), call.argument(1))
                    && let Op::Constant(Constant::String(name)) = *function.op(key)
                    && is_global(object) =>
            {
                (&mut self.made, name)
            }
            _ => return,
        };
        names.insert(name);
    }

    /// Whether the program reads the name from `window`, and does not doubt that it is there.
    pub fn is_of_window(&self, name: Name) -> bool {
        self.of_window.contains(&name) && !self.probed.contains(&name)
    }

    pub fn is_made(&self, module: ModuleId, name: Name) -> bool {
        let (facts, file) = (self.context.facts, &self.context.program.modules[module]);
        let sees_scripts = file.code.is_plain_script || file.host == Host::Browser;
        let is_copied = |global| facts.presence(global, name) == Presence::Present;
        self.made.contains(&name)
            || file.code.assumed_globals.contains(&name)
            || sees_scripts && self.shared.contains(&name)
            || !self.assigned_in_vain.contains(&name) && facts.global_object(module).is_some_and(is_copied)
            || facts.is_global_of_package(module, name)
    }

    /// Whether code that we cannot see may declare globals for the file.
    pub fn is_open(&self, module: ModuleId, hosts: &Hosts) -> bool {
        let (program, file) = (self.context.program, &self.context.program.modules[module]);
        let is_on_open_page = match file.host {
            Host::Browser => self.context.facts.document().has_unseen_code,
            Host::Node => hosts.is_embedded() || !hosts.needs_node() && self.is_bundled(module),
        };
        // The `.d.ts` files that declare a project's globals are not loaded.
        let has_types = Language::of(file.source.path()).is_some_and(Language::has_types);
        is_on_open_page
            || has_types
            || self.meets_computed_names[module]
            || loads_unseen_code_for_effect(program, module)
            || file.code.functions[Code::TOP_LEVEL].has_direct_eval
    }

    /// Whether it is an ES module of an application with a bundler, whose configuration may define globals.
    fn is_bundled(&self, module: ModuleId) -> bool {
        let program = self.context.program;
        program.modules[module].code.format == ModuleFormat::Esm
            && !program.is_native_es_module(module)
            && program.package_of(module).is_some_and(|package| package.is_compiled && !package.is_standalone_library)
    }

    /// Whether an ES module of a library relies on a global that the library itself knows may be missing. A page
    /// declares globals for its own scripts, but not for the libraries that those import.
    pub fn is_doubted(&self, module: ModuleId, name: Name) -> bool {
        let program = self.context.program;
        self.probed.contains(&name)
            && program.modules[module].code.format == ModuleFormat::Esm
            && program.pages.is_empty()
            && program.package_of(module).is_some_and(|package| package.is_standalone_library)
            && !Language::of(program.modules[module].source.path()).is_some_and(Language::has_types)
    }
}

/// Whether the source itself names the global object, perhaps through a variable or as one side of a choice. A write
/// under a computed name silences many files, so it must not rest on where values may flow.
fn names_global_object(program: &Program, site: Site) -> bool {
    let is_named = |site: Site| match *program.op(program.definition(site)) {
        Op::ReadGlobal { name, .. } => matches!(name.as_str(), "globalThis" | "global" | "GLOBAL" | "window" | "self"),
        _ => false,
    };
    let definition = program.definition(site);
    match program.op(definition) {
        Op::Phi(operands) => operands.iter().any(|&(_, operand)| is_named(definition.function.at(operand))),
        _ => is_named(definition),
    }
}

fn may_be_global_object(context: &Context, site: Site) -> bool {
    if names_global_object(context.program, site) {
        return true;
    }
    let (facts, module) = (context.facts, site.function.module);
    let file: &Module = &context.program.modules[module];
    // A plain script that no page here loads is analyzed as CommonJS, but its `this` is the window of some page.
    let is_top_level_this = |token| {
        let top_level = pellucid_ir::FunctionId::top_level(module);
        let mut values = file.code.functions[Code::TOP_LEVEL].instructions.iter_enumerated();
        let this = values.find(|(_, instruction)| matches!(instruction.op, Op::This));
        this.is_some_and(|(this, _)| facts.tokens(top_level.at(this)).contains(&token))
    };
    let global = facts.global_object(module);
    let is_global = |&token: &_| Some(token) == global || file.code.is_plain_script && is_top_level_this(token);
    let tokens = facts.tokens(site);
    // Any sloppy method may be called without a receiver, and any helper may be given the global object among others.
    let is_input = matches!(context.op(context.program.definition(site)), Op::This | Op::Parameter(_));
    let has_no_rival = |token: &_| is_global(token) || facts.kind(*token) == Kind::Unknown;
    tokens.iter().any(is_global) && (!is_input || tokens.iter().all(has_no_rival))
}

/// As `require('shelljs/global')` does. A file that is loaded only for what it does often makes globals.
fn loads_unseen_code_for_effect(program: &Program, module: ModuleId) -> bool {
    let (file, top_level) = (&program.modules[module], pellucid_ir::FunctionId::top_level(module));
    let function = program.function(top_level);
    function.instructions.indices().any(|value| {
        let Some(request) = program.request_at(top_level.at(value)) else { return false };
        let is_code = Language::of(file.code.requests[request].specifier.as_str().as_ref()).is_some();
        is_code && matches!(file.targets[request], Target::Opaque | Target::Missing(_)) && !function.is_used(value)
    })
}

/// The files that load one of `modules`, and all that those files load.
fn loaded_with(program: &Program, modules: Vec<ModuleId>) -> IndexVec<ModuleId, bool> {
    let mut importers = index_vec![Vec::new(); program.modules.len()];
    let mut imported = importers.clone();
    for (id, module) in program.modules.iter_enumerated() {
        for target in module.targets.iter().filter_map(Target::module) {
            importers[target].push(id);
            imported[id].push(target);
        }
    }
    let loaders = reached(&importers, modules);
    reached(&imported, loaders.indices().filter(|&id| loaders[id]).collect())
}

fn reached(edges: &IndexVec<ModuleId, Vec<ModuleId>>, mut pending: Vec<ModuleId>) -> IndexVec<ModuleId, bool> {
    let mut is_reached = index_vec![false; edges.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(&edges[id]);
        }
    }
    is_reached
}

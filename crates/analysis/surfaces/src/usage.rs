//! What the project's own text shows about its use of packages.

use pellucid_ir::{Constant, Key, ModuleId, Name, Op, Ownership, Program, RequestId, Site};
use pellucid_sample::Root;
use pellucid_workspace::{enclosing_package, read_manifest};
use rustc_hash::FxHashSet;

use crate::{PackageId, Surfaces, package_name};

/// A value that is read from what a request gives.
pub struct Export {
    pub request: RequestId,
    pub root: Root,
    pub path: Vec<String>,
}

/// The export that `site` reads, if the text shows it.
pub fn export_at(program: &Program, mut site: Site) -> Option<Export> {
    const LONGEST_PATH: usize = 5;
    let mut path = Vec::new();
    loop {
        site = program.definition(site);
        match *program.op(site) {
            Op::Get { object, key: Key::Named(name), .. } if path.len() < LONGEST_PATH => {
                path.insert(0, name.as_str().to_owned());
                site = site.function.at(object);
            }
            _ => return request_at(program, site).map(|(request, root)| Export { request, root, path }),
        }
    }
}

fn request_at(program: &Program, site: Site) -> Option<(RequestId, Root)> {
    let module = &program.modules[site.function.module];
    match *program.op(site) {
        Op::Import(request) => Some((request, Root::Namespace)),
        Op::Call(ref call) if module.source.slice(call.callee_span) == "require" => {
            let Op::Constant(Constant::String(specifier)) = *program.op(site.function.at(call.argument(0)?)) else {
                return None;
            };
            Some((module.code.requests.position(|request| request.specifier == specifier)?, Root::Exports))
        }
        _ => None,
    }
}

#[derive(Default)]
pub(crate) struct Usage {
    /// The names under which the project writes a property.
    pub keys: FxHashSet<Name>,
    /// The names that it reads from something other than `this`.
    pub reads: FxHashSet<Name>,
    pub strings: FxHashSet<Name>,
    /// The packages that some file imports for their effect alone. `None` stands for those that are not read.
    pub effects: Vec<Option<PackageId>>,
    pub has_unread: bool,
    /// The names of the packages that the project imports for their values.
    pub imported: FxHashSet<String>,
    /// The names of those that serve for an effect, and of what it calls on an unread one for an effect.
    pub namesakes: FxHashSet<String>,
}

impl Surfaces {
    pub(crate) fn usage(&self, program: &Program) -> &Usage {
        self.usage.get_or_init(|| {
            let mut usage = Usage { has_unread: self.requests.values().any(Option::is_none), ..Usage::default() };
            let mut folders = FxHashSet::default();
            for (id, module) in program.modules.iter_enumerated().filter(|(_, it)| it.ownership != Ownership::Model) {
                self.note_module(program, id, &mut usage);
                folders.extend(module.source.path().parent().filter(|_| module.is_entry));
            }
            let packages: FxHashSet<_> = folders.into_iter().filter_map(enclosing_package).collect();
            for manifest in packages.into_iter().filter_map(read_manifest) {
                let lists =
                    ["dependencies", "devDependencies"].into_iter().filter_map(|list| manifest[list].as_object());
                // A test runner may load a package that no file imports.
                let listed = lists.flat_map(|list| list.keys().cloned());
                usage.namesakes.extend(listed.filter(|name| !usage.imported.contains(name)));
            }
            usage.effects.sort_unstable();
            usage.effects.dedup();
            usage
        })
    }

    /// Whether the project passes the exports to a function, which may add names that it computes.
    pub(crate) fn is_handed_on(&self, program: &Program, package: PackageId) -> bool {
        let mut importers = self.requests.iter().filter(|(_, target)| **target == Some(package));
        importers.any(|(&(module, request), _)| {
            let is_exports = |site| {
                export_at(program, site)
                    .is_some_and(|it| it.request == request && it.path.iter().all(|it| it == "default"))
            };
            program.functions_of(module).any(|(id, function)| {
                function.instructions.iter().any(|instruction| {
                    let Op::Call(call) = &instruction.op else { return false };
                    (0..call.arguments.len()).filter_map(|at| call.argument(at)).any(|value| is_exports(id.at(value)))
                })
            })
        })
    }

    fn note_module(&self, program: &Program, module: ModuleId, usage: &mut Usage) {
        let (code, mut used) = (&program.modules[module].code, FxHashSet::default());
        for (id, function) in program.functions_of(module) {
            let (mut operands, mut dropped) = (FxHashSet::default(), Vec::new());
            operands.extend(function.blocks.iter().filter_map(|block| block.exit.operand()));
            for (value, instruction) in function.instructions.iter_enumerated() {
                instruction.op.for_each_operand(|operand| _ = operands.insert(operand));
                match instruction.op {
                    // A manifest has the name of each package for a key.
                    _ if code.format == pellucid_ir::ModuleFormat::Json => {}
                    Op::Set { key: Key::Named(name), .. } | Op::Define { key: Key::Named(name), .. } => {
                        usage.keys.insert(name);
                    }
                    Op::Get { object, key: Key::Named(name), .. } if !matches!(function.op(object), Op::This) => {
                        usage.reads.insert(name);
                    }
                    Op::Constant(Constant::String(text)) => _ = usage.strings.insert(text),
                    Op::Import(_) | Op::Call(_) => dropped.push(value),
                    _ => {}
                }
            }
            for value in dropped {
                if operands.contains(&value) {
                    used.extend(request_at(program, id.at(value)).map(|(request, _)| request));
                } else if usage.has_unread
                    && let Op::Call(call) = function.op(value)
                    && call.arguments.is_empty()
                    && let Some(Export { request, mut path, .. }) = export_at(program, id.at(call.callee))
                    && self.requests.get(&(module, request)) == Some(&None)
                {
                    usage.namesakes.extend(path.pop());
                }
            }
        }
        for (id, request) in code.requests.iter_enumerated() {
            if let Some(&package) = self.requests.get(&(module, id)) {
                let names = if used.contains(&id) { &mut usage.imported } else { &mut usage.namesakes };
                names.extend(package_name(request.specifier.as_str()).map(str::to_owned));
                usage.effects.extend((!used.contains(&id)).then_some(package));
            }
        }
    }
}

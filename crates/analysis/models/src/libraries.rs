//! Single calls from the project into a dependency that needs nothing but ECMAScript and has no state.

use std::sync::Arc;

use pellucid_ir::{CallKind, ModuleFormat, ModuleId, Op, Ownership, Program, RequestId, Site};
use pellucid_sample::{Input, Library, LibraryFile, Outcome, Target};
use pellucid_surfaces::{Export, PackageId, Surfaces, export_at};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Models, lock};

/// In bytes. A library is loaded again for each call, so that no call sees what another has left.
const LARGEST: usize = 200_000;
const MOST_NEIGHBOURS: usize = 8;

/// A dependency, which is loaded with the program or known by its surface.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Holder {
    Module(ModuleId),
    Package(PackageId),
}

pub(crate) struct LibraryCall {
    holder: Holder,
    target: Target,
}

impl Models {
    pub fn is_library_call(&self, program: &Program, site: Site) -> bool {
        self.samplers.engine.is_some()
            && self.library_calls.get_or_init(|| library_calls(program, &self.surfaces)).contains_key(&site)
    }

    pub fn call_library(&self, program: &Program, site: Site, input: &Input) -> Option<Arc<Outcome>> {
        let LibraryCall { holder, target } = self.library_calls.get()?.get(&site)?;
        let start = || {
            self.samplers.of_library(&match *holder {
                Holder::Module(module) => runnable_library(program, module, LARGEST)?.0,
                Holder::Package(package) => self.surfaces.pure_library(package, LARGEST)?,
            })
        };
        let sampler = lock(&self.libraries).entry(*holder).or_insert_with(start).clone()?;
        lock(&sampler).call(target, input).ok()
    }
}

/// As [`library_of`], unless one of its files is an entry, which an analysis never runs.
pub(crate) fn runnable_library(program: &Program, first: ModuleId, largest: usize) -> Option<(Library, Vec<ModuleId>)> {
    let (library, modules) = library_of(program, first, largest)?;
    modules.iter().all(|&id| !program.modules[id].is_entry).then_some((library, modules))
}

/// The module and all that it requests, with the module of each file. `None` if they have more than `largest` bytes.
pub fn library_of(program: &Program, first: ModuleId, largest: usize) -> Option<(Library, Vec<ModuleId>)> {
    let (mut modules, mut library, mut size) = (vec![first], Library::default(), 0);
    let mut indexes = FxHashMap::from_iter([(first, 0)]);
    while let Some(module) = modules.get(library.files.len()).map(|&id| &program.modules[id]) {
        size = Some(size + module.source.text().len()).filter(|&size| size <= largest)?;
        let requests = module
            .code
            .requests
            .iter()
            .zip(&module.targets)
            .filter_map(|(request, target)| Some((request.specifier, target.module()?)));
        let targets = requests.map(|(specifier, target)| {
            let index = *indexes.entry(target).or_insert(modules.len());
            modules.extend((index == modules.len()).then_some(target));
            (specifier.as_str().to_owned(), index)
        });
        let targets = targets.collect();
        let pellucid_syntax::CommonJs { prologue, text } =
            pellucid_syntax::as_common_js(&module.source, module.code.format)?;
        library.files.push(LibraryFile { prologue, text, is_module: module.code.format == ModuleFormat::Esm, targets });
    }
    Some((library, modules))
}

fn library_calls(program: &Program, surfaces: &Surfaces) -> FxHashMap<Site, LibraryCall> {
    let (mut calls, mut has_state) = (FxHashMap::default(), FxHashSet::default());
    let users = program.modules.iter_enumerated().filter(|&(id, module)| {
        module.ownership == Ownership::Project
            && module.targets.indices().any(|it| holder_of(program, surfaces, id, it).is_some())
    });
    for (id, function) in users.flat_map(|(id, _)| program.functions_of(id)) {
        for (value, instruction) in function.instructions.iter_enumerated() {
            let exported = |value| exported(program, surfaces, id.at(value));
            match instruction.op {
                // A call whose result is dropped is made for its effect.
                Op::Call(ref call)
                    if call.kind == CallKind::Plain
                        && let Some(call) = exported(call.callee) =>
                {
                    has_state.extend(
                        Some(call.holder).filter(|_| !function.is_used(value) && !is_assigned(program, id.at(value))),
                    );
                    calls.insert(id.at(value), call);
                }
                Op::Set { object, .. } => has_state.extend(exported(object).map(|call| call.holder)),
                _ => {}
            }
        }
    }
    calls.retain(|_, call| !has_state.contains(&call.holder));
    let mut used: Vec<(Holder, Vec<String>)> =
        calls.values().map(|call| (call.holder, call.target.path.clone())).collect();
    used.sort_unstable();
    used.dedup();
    for call in calls.values_mut() {
        call.target.neighbours = used
            .iter()
            .filter(|(holder, _)| *holder == call.holder)
            .map(|(_, path)| path.clone())
            .take(MOST_NEIGHBOURS)
            .collect();
    }
    calls
}

/// The IR shows no use for the value of a variable that nothing reads, as in `const unused = call()`.
fn is_assigned(program: &Program, call: Site) -> bool {
    let location = program.location(call);
    program.modules[location.module].source.text()[..location.span.start as usize].trim_end().ends_with('=')
}

/// The export of a dependency that `site` reads, if the text shows it.
fn exported(program: &Program, surfaces: &Surfaces, site: Site) -> Option<LibraryCall> {
    let Export { request, root, path } = export_at(program, site)?;
    let holder = holder_of(program, surfaces, site.function.module, request)?;
    Some(LibraryCall { holder, target: Target { root, path, ..Target::default() } })
}

fn holder_of(program: &Program, surfaces: &Surfaces, importer: ModuleId, request: RequestId) -> Option<Holder> {
    match program.modules[importer].targets[request].module() {
        Some(module) => (program.modules[module].ownership == Ownership::Dependency).then_some(Holder::Module(module)),
        None => surfaces.package(importer, request).map(Holder::Package),
    }
}

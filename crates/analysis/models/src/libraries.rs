//! Single calls from the project into a dependency that needs nothing but ECMAScript and has no state.

use std::sync::Arc;

use pellucid_ir::{CallKind, Constant, Key, ModuleFormat, ModuleId, Op, Ownership, Program, Site};
use pellucid_sample::{Input, Library, LibraryFile, Outcome, Root, Target};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Models, lock};

/// In bytes. A library is loaded again for each call, so that no call sees what another has left.
const LARGEST: usize = 200_000;
const MOST_NEIGHBOURS: usize = 8;

pub(crate) struct LibraryCall {
    module: ModuleId,
    target: Target,
}

impl Models {
    pub fn is_library_call(&self, program: &Program, site: Site) -> bool {
        self.samplers.engine.is_some() && self.library_calls.get_or_init(|| library_calls(program)).contains_key(&site)
    }

    pub fn call_library(&self, program: &Program, site: Site, input: &Input) -> Option<Arc<Outcome>> {
        let LibraryCall { module, target } = self.library_calls.get()?.get(&site)?;
        let start = || self.samplers.of_library(&library_of(program, *module, LARGEST)?.0);
        let sampler = lock(&self.libraries).entry(*module).or_insert_with(start).clone()?;
        lock(&sampler).call(target, input).ok()
    }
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

fn library_calls(program: &Program) -> FxHashMap<Site, LibraryCall> {
    let (mut calls, mut has_state) = (FxHashMap::default(), FxHashSet::default());
    let is_dependency = |id: ModuleId| program.modules[id].ownership == Ownership::Dependency;
    let users = program.modules.iter_enumerated().filter(|(_, module)| {
        module.ownership == Ownership::Project && module.targets.iter().filter_map(|it| it.module()).any(is_dependency)
    });
    for (id, function) in users.flat_map(|(id, _)| program.functions_of(id)) {
        for (value, instruction) in function.instructions.iter_enumerated() {
            let exported = |value| exported(program, id.at(value)).filter(|call| is_dependency(call.module));
            match instruction.op {
                // A call whose result is dropped is made for its effect.
                Op::Call(ref call)
                    if call.kind == CallKind::Plain
                        && let Some(call) = exported(call.callee) =>
                {
                    has_state.extend(
                        Some(call.module).filter(|_| !function.is_used(value) && !is_assigned(program, id.at(value))),
                    );
                    calls.insert(id.at(value), call);
                }
                Op::Set { object, .. } => has_state.extend(exported(object).map(|call| call.module)),
                _ => {}
            }
        }
    }
    calls.retain(|_, call| !has_state.contains(&call.module));
    let mut used: Vec<(ModuleId, Vec<String>)> =
        calls.values().map(|call| (call.module, call.target.path.clone())).collect();
    used.sort_unstable();
    used.dedup();
    for call in calls.values_mut() {
        call.target.neighbours = used
            .iter()
            .filter(|(module, _)| *module == call.module)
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

/// The export that `site` reads, if the text shows it.
fn exported(program: &Program, mut site: Site) -> Option<LibraryCall> {
    const LONGEST_PATH: usize = 5;
    let (module, mut path) = (&program.modules[site.function.module], Vec::new());
    loop {
        site = program.definition(site);
        let (request, root) = match *program.op(site) {
            Op::Get { object, key: Key::Named(name), .. } if path.len() < LONGEST_PATH => {
                path.insert(0, name.as_str().to_owned());
                site = site.function.at(object);
                continue;
            }
            Op::Import(request) => (request, Root::Namespace),
            Op::Call(ref call) if module.source.slice(call.callee_span) == "require" => {
                let Op::Constant(Constant::String(specifier)) = *program.op(site.function.at(call.argument(0)?)) else {
                    return None;
                };
                (module.code.requests.position(|request| request.specifier == specifier)?, Root::Exports)
            }
            _ => return None,
        };
        return Some(LibraryCall {
            module: module.targets[request].module()?,
            target: Target { root, path, ..Target::default() },
        });
    }
}

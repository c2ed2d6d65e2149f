//! Each place that names a member of the host or of a library.

use pellucid_hosts::Shape;
use pellucid_ir::{FunctionId, Key, Name, Op, Ownership, Program, Site, Target};
use pellucid_points_to::{Facts, Kind, Origin, Segment, Token, path_text};

use super::Analyzed;

pub struct Member {
    pub path: String,
    pub site: Site,
    pub is_of_host: bool,
    pub is_guessed: bool,
    /// It calls the member, which it may have been given under another name.
    pub is_call: bool,
}

/// The sites of the functions that have been analyzed, apart from those of models.
pub fn instructions<'a>(program: &'a Program, facts: &'a Facts) -> impl Iterator<Item = (Site, &'a Op)> {
    let files = program.modules.indices().filter(|&id| program.modules[id].ownership != Ownership::Model);
    let functions = files.flat_map(|id| program.functions_of(id)).filter(|&(id, _)| facts.is_analyzed(id));
    functions.flat_map(|(id, function)| {
        function.instructions.iter_enumerated().map(move |(value, instruction)| (id.at(value), &instruction.op))
    })
}

pub fn of_host((program, facts): Analyzed) -> Vec<Member> {
    // Where points-to has mixed up many objects, it says nothing about this one.
    const MOST_OBJECTS: usize = 12;
    let mut members = Vec::new();
    for (site, op) in instructions(program, facts) {
        let (objects, name) = match *op {
            Op::Get { object, key: Key::Named(name), .. } | Op::Set { object, key: Key::Named(name), .. } => {
                (facts.tokens(site.function.at(object)), name)
            }
            Op::ReadGlobal { name, probing: false } if !is_only_looked_at(program, site) => {
                (facts.global_object(site.function.module).into_iter().collect(), name)
            }
            Op::Call(ref call) => {
                let callees = facts.tokens(site.function.at(call.callee));
                let builtins = callees.iter().filter_map(|&callee| {
                    if let Kind::Host(shape) = facts.kind(callee) { Some(shape.get().name()) } else { None }
                });
                let telling =
                    builtins.filter(|path| callees.len() <= MOST_OBJECTS && super::Capability::of(path).is_some());
                members.extend(telling.map(|path| Member {
                    path: path.to_owned(),
                    site,
                    is_of_host: true,
                    is_guessed: false,
                    is_call: true,
                }));
                continue;
            }
            _ => continue,
        };
        for &object in if objects.len() <= MOST_OBJECTS { &objects[..] } else { &[] } {
            members.extend(host_path(facts, object, name).map(|path| Member {
                path,
                site,
                is_of_host: true,
                is_guessed: facts.symbolic(object).is_some(),
                is_call: false,
            }));
        }
    }
    for (id, module) in
        program.modules.iter_enumerated().filter(|&(id, _)| facts.is_analyzed(FunctionId::top_level(id)))
    {
        for (request, _) in module
            .code
            .requests
            .iter()
            .zip(&module.targets)
            .filter(|(request, target)| request.specifier.as_str().ends_with(".node") && **target == Target::Opaque)
        {
            let mention = instructions(program, facts)
                .filter(|&(site, _)| {
                    site.function.module == id && program.location(site).span.contains_inclusive(request.span)
                })
                .min_by_key(|&(site, _)| program.location(site).span.size());
            members.extend(mention.map(|(site, _)| Member {
                path: request.specifier.as_str().to_owned(),
                site,
                is_of_host: true,
                is_guessed: false,
                is_call: true,
            }));
        }
    }
    members
}

/// Whether a member is only looked at, as `Function` is in `Function.prototype.call` and `x instanceof Function`, where
/// it compiles nothing.
fn is_only_looked_at(program: &Program, read: Site) -> bool {
    let is_called = |op: &Op| matches!(op, Op::Call(call) if call.callee == read.value);
    matches!(*program.op(read), Op::ReadGlobal { name, .. } if name.as_str() == "Function")
        && !program.function(read.function).instructions.iter().any(|it| is_called(&it.op))
}

fn host_path(facts: &Facts, object: Token, name: Name) -> Option<String> {
    let shapes = facts.shapes(object);
    // The tables leave out what is not documented, such as `process.binding`.
    let is_telling = |shape: &&&Shape| super::Capability::of(&format!("{}.{name}", shape.name())).is_some();
    let owner = shapes
        .iter()
        .find(|shape| shape.member(name.as_str()).is_some())
        .or_else(|| shapes.first().filter(is_telling))
        .filter(|shape| shape.path != "Object.prototype" || facts.kind(object) != Kind::Unknown)?;
    let is_global = matches!(shapes[0].path, "globalThis" | "web:window");
    let is_overridden = !is_global
        && !matches!(facts.kind(object), Kind::Host(_))
        && facts.kind(object) != Kind::String
        && facts.is_own_property(object, name);
    let is_plumbing = name == Name::PROTOTYPE
        || name == Name::CONSTRUCTOR
        || owner.path == "NodeJS.Module.prototype"
        || matches!(name.as_str(), "undefined" | "NaN" | "Infinity");
    (!is_overridden && !is_plumbing)
        .then(|| if is_global { name.as_str().to_owned() } else { format!("{}.{name}", owner.name()) })
}

pub fn of_libraries((program, facts): Analyzed) -> Vec<Member> {
    let mut members = Vec::new();
    for (site, op) in instructions(program, facts) {
        let (operand, step) = match *op {
            Op::Get { object, key: Key::Named(name), .. } | Op::Set { object, key: Key::Named(name), .. } => {
                (object, Some(name))
            }
            Op::Call(ref call) => (call.callee, None),
            _ => continue,
        };
        for object in facts.tokens(site.function.at(operand)) {
            let holder = step.map_or(Some(object), |name| facts.symbolic_holder(object, name));
            let Some((symbolic, mut steps)) = holder.and_then(|holder| facts.symbolic(holder)) else { continue };
            // The call of a member adds nothing to its read.
            if step.is_none() && matches!(steps.last(), Some(Segment::Member(_)))
                || step == Some(Name::DEFAULT) && steps.is_empty()
                || step == Some(Name::PROTOTYPE)
            {
                continue;
            }
            steps.extend(step.map(Segment::Member));
            let is_guessed = matches!(symbolic.origin, Origin::Global(_))
                || symbolic.declared.is_none() && steps.iter().any(|step| !matches!(step, Segment::Member(_)));
            members.extend(path_text(symbolic.origin, &steps).map(|path| Member {
                path,
                site,
                is_of_host: false,
                is_guessed,
                is_call: false,
            }));
        }
    }
    members
}

//! Definitions and references. They follow values, and so pass through callbacks and events.

use pellucid_events::EventEdge;
use pellucid_ir::{ExportSource, FunctionId, Location, Op, Site};
use pellucid_points_to::{EdgeKind, Kind, Token};

use super::subject::{Subject, name_of_call, name_of_event};
use crate::analysis::{Analysis, sorted, touches};
use crate::view::View;

pub fn definition(subject: &Subject, view: &View) -> Vec<lsp_types::Location> {
    let analysis = subject.analysis;
    let (events, heads) =
        (analysis.events(), |all: Vec<FunctionId>| Vec::from_iter(all.into_iter().map(|it| analysis.head(it))));
    let is_name = subject.variable.is_some() || subject.property.is_some();
    let ways: [&dyn Fn() -> Vec<Location>; 8] = [
        &|| heads(Vec::from_iter(requested(subject))),
        &|| heads(subject.events(&events.emits).iter().filter_map(|edge| edge.listener).collect()),
        &|| if is_name { Vec::new() } else { partners(subject, &events.listens, &events.emits) },
        &|| heads(if is_name { subject.functions() } else { Vec::new() }),
        &|| Vec::from_iter(exported(subject)),
        &|| Vec::from_iter(subject.variable.map(|it| Location { span: it.declaration, ..subject.at })),
        &|| {
            accesses(subject)
                .into_iter()
                .filter(|&(site, _)| !matches!(analysis.program().op(site), Op::Get { .. }))
                .map(|(_, at)| at)
                .collect()
        },
        &|| shared(subject),
    ];
    let found = ways.into_iter().map(|way| way()).find(|found| !found.is_empty());
    sorted(found.unwrap_or_default()).into_iter().map(|at| view.location(at)).collect()
}

pub fn references(subject: &Subject, view: &View, has_declaration: bool) -> Vec<lsp_types::Location> {
    let (analysis, events) = (subject.analysis, subject.analysis.events());
    let here = |span| Location { span, ..subject.at };
    let mut all = Vec::from_iter(subject.variable.iter().flat_map(|it| &it.mentions).copied().map(here));
    let mut declarations = Vec::from_iter(subject.variable.map(|it| here(it.declaration)));
    all.extend(accesses(subject).into_iter().map(|(_, at)| at));
    // The calls of each function that a parameter may hold would be no references to that parameter.
    if let [function] = subject.functions()[..] {
        let calls = analysis
            .facts()
            .call_graph()
            .edges
            .iter()
            .filter(|edge| edge.callee == function && edge.kind < EdgeKind::Implicit)
            .map(|edge| edge.site);
        let emits = events.emits.iter().filter(|edge| edge.listener == Some(function)).map(|edge| edge.site);
        all.extend(calls.chain(emits).map(|site| name_of_call(analysis, site)));
        declarations.push(analysis.head(function));
    }
    if all.is_empty() {
        let lists = [&events.listens, &events.emits];
        all.extend(lists.into_iter().flat_map(|own| lists.map(|other| partners(subject, own, other))).flatten());
    }
    all.extend(&declarations);
    sorted(all)
        .into_iter()
        .filter(|at| has_declaration || !declarations.contains(at))
        .map(|at| view.location(at))
        .collect()
}

/// The top level of the file that a specifier names.
fn requested(subject: &Subject) -> Option<FunctionId> {
    let module = &subject.analysis.program().modules[subject.at.module];
    let request = module.code.requests.position(|request| touches(request.span, subject.offset))?;
    module.targets[request].module().map(FunctionId::top_level)
}

/// The sites of `others` with the same event and listener as the subject has in `own`.
fn partners(subject: &Subject, own: &[EventEdge], others: &[EventEdge]) -> Vec<Location> {
    let own = subject.events(own);
    let is_partner = |other: &&EventEdge| {
        other.listener.is_some() && own.iter().any(|it| (it.event, it.listener) == (other.event, other.listener))
    };
    others.iter().filter(is_partner).map(|edge| name_of_event(subject.analysis, edge.site)).collect()
}

/// The variable of another file that an import reads.
fn exported(subject: &Subject) -> Option<Location> {
    let (analysis, program) = (subject.analysis, subject.analysis.program());
    let is_use = |(site, ..): &(Site, Site, &str)| {
        subject.variable.is_some_and(|it| it.mentions.contains(&program.location(*site).span))
    };
    let (_, object, name) = subject.property.or_else(|| analysis.accesses(subject.at.module).find(is_use))?;
    analysis.facts().tokens(object).into_iter().find_map(|token| {
        let Kind::Module(module) = analysis.facts().kind(token) else { return None };
        exported_as(analysis, module, name)
    })
}

/// What another script of the page declares.
fn shared(subject: &Subject) -> Vec<Location> {
    let analysis = subject.analysis;
    let scripts =
        analysis.files().filter(|&id| analysis.program().modules[id].code.format == pellucid_ir::ModuleFormat::Script);
    scripts.filter_map(|script| exported_as(analysis, script, analysis.text(subject.at))).collect()
}

fn exported_as(analysis: &Analysis, module: pellucid_ir::ModuleId, name: &str) -> Option<Location> {
    let code = &analysis.program().modules[module].code;
    let ExportSource::Cell(cell) = code.exports.iter().find(|export| export.name.as_str() == name)?.source else {
        return None;
    };
    Some(Location { module, span: code.cells[cell].span })
}

/// The accesses with the subject's key that may meet the same property, each with the place of its key.
fn accesses(subject: &Subject) -> Vec<(Site, Location)> {
    let Some((_, object, key)) = subject.property else { return Vec::new() };
    let (analysis, facts) = (subject.analysis, subject.analysis.facts());
    let holders = |object: Site| -> Vec<Token> {
        let providers = sorted(facts.tokens(object).into_iter().flat_map(|token| facts.providers(token)));
        providers.into_iter().filter(|&it| facts.own_names(it).any(|name| name == key)).collect()
    };
    let own = holders(object);
    let all = analysis.files().flat_map(|module| analysis.accesses(module));
    let alike = all.filter(|&(_, object, name)| name == key && holders(object).iter().any(|it| own.contains(it)));
    alike.map(|(site, ..)| (site, analysis.program().key_location(site, key))).collect()
}

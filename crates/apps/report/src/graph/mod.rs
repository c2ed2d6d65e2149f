//! The formats of `graph`.

mod dot;
mod json;
mod text;

pub use dot::write_dot;
pub use json::write_json;
use pellucid_ir::{Location, Op, Program, Site};
use pellucid_points_to::{EdgeKind, Source};
pub use text::{write_path, write_text};

/// What is not obvious about an edge. A built-in's callback is known from a model or a declaration, and `host` says
/// "guess".
pub(crate) fn notes(kind: EdgeKind, source: Source) -> String {
    let is_telling = matches!(source, Source::Sample | Source::Recording | Source::Guess) && kind != EdgeKind::Host;
    let notes = [(kind != EdgeKind::Call).then(|| kind.name()), is_telling.then(|| source.name())];
    notes.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub(crate) fn event_label(edge: &pellucid_events::EventEdge) -> String {
    edge.event.map_or("(unknown event)".to_owned(), |name| format!("'{name}'"))
}

/// The range under which a graph lists a site.
fn site_location(program: &Program, site: Site) -> Location {
    match program.function(site.function).op(site.value) {
        Op::Call(call) => Location { module: site.function.module, span: call.site },
        _ => program.location(site),
    }
}

//! The formats of `graph`.

mod dot;
mod json;
mod text;

pub use dot::write_dot;
pub use json::write_json;
use pellucid_ir::{Location, Op, Program, Site};
pub use text::{write_path, write_text};

fn event_label(edge: &pellucid_events::EventEdge) -> String {
    edge.event.map_or("(unknown event)".to_owned(), |name| format!("'{name}'"))
}

/// The range under which a graph lists a site.
fn site_location(program: &Program, site: Site) -> Location {
    match program.function(site.function).op(site.value) {
        Op::Call(call) => Location { module: site.function.module, span: call.site },
        _ => program.location(site),
    }
}

//! One version of a project with its points-to facts, and the questions that several features ask of it.

use std::path::Path;
use std::sync::OnceLock;

use pellucid_events::{EventEdges, EventGraph, Policy};
use pellucid_ir::{FunctionId, Location, ModuleId, Op, Ownership, Program, Site, Span};
use pellucid_points_to::{Facts, Kind, Token};
use pellucid_project::Project;

use crate::outline::{Variable, variables};

self_cell::self_cell!(
    struct Analyzed {
        owner: Project,
        #[covariant]
        dependent: Facts,
    }
);

pub struct Analysis {
    analyzed: Analyzed,
    events: OnceLock<EventEdges>,
    variables: Vec<OnceLock<Vec<Variable>>>,
}

impl Analysis {
    pub fn new(project: Project) -> Analysis {
        let variables = project.program.modules.iter().map(|_| OnceLock::new()).collect();
        Analysis {
            analyzed: Analyzed::new(project, |project| project.analyze_calls()),
            events: OnceLock::new(),
            variables,
        }
    }

    pub fn program(&self) -> &Program {
        &self.analyzed.borrow_owner().program
    }

    pub fn facts(&self) -> &Facts<'_> {
        self.analyzed.borrow_dependent()
    }

    pub fn events(&self) -> &EventEdges {
        self.events
            .get_or_init(|| EventGraph::new(self.program(), self.facts().call_graph(), Policy::default()).edges())
    }

    pub fn variables(&self, module: ModuleId) -> &[Variable] {
        self.variables[module.index()].get_or_init(|| variables(&self.program().modules[module].source))
    }

    pub fn files(&self) -> impl Iterator<Item = ModuleId> {
        self.program().modules.indices().filter(|&id| self.program().modules[id].ownership != Ownership::Model)
    }

    /// A page is several modules.
    pub fn module_at(&self, path: &Path, offset: u32) -> Option<ModuleId> {
        let source = |id: ModuleId| &self.program().modules[id].source;
        let around = self.files().filter(|&id| source(id).path() == path && touches(source(id).code_span(), offset));
        around.min_by_key(|&id| source(id).code_span().size())
    }

    pub fn text(&self, at: Location) -> &str {
        self.program().modules[at.module].source.slice(at.span)
    }

    /// The accesses to properties by name, each with its object.
    pub fn accesses(&self, module: ModuleId) -> impl Iterator<Item = (Site, Site, &'static str)> {
        let program = self.program();
        let sites =
            program.functions_of(module).flat_map(|(id, it)| it.instructions.indices().map(move |value| id.at(value)));
        sites.filter_map(|site| program.access(site).map(|(object, name)| (site, object, name.spelling())))
    }

    /// What an access reads or writes.
    pub fn accessed(&self, site: Site) -> Vec<Token> {
        match *self.program().op(site) {
            Op::Set { value, .. } | Op::Define { value, .. } => self.facts().tokens(site.function.at(value)),
            _ => self.facts().tokens(site),
        }
    }

    /// What the expressions with these spans may be.
    pub fn values(&self, module: ModuleId, spans: &[Span]) -> Vec<Token> {
        let expressions = self.program().modules[module].code.expressions.iter().filter(|it| spans.contains(&it.span));
        sorted(expressions.flat_map(|it| self.facts().tokens(FunctionId { module, index: it.function }.at(it.value))))
    }

    pub fn functions(&self, tokens: &[Token]) -> Vec<FunctionId> {
        sorted(
            tokens
                .iter()
                .filter_map(|&token| if let Kind::Function(id) = self.facts().kind(token) { Some(id) } else { None }),
        )
    }

    pub fn head(&self, function: FunctionId) -> Location {
        Location { module: function.module, span: self.program().function(function).head }
    }
}

/// A cursor at the end of a name is on it.
pub fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

/// The items in ascending order, without duplicates.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut all = Vec::from_iter(items);
    all.sort_unstable();
    all.dedup();
    all
}

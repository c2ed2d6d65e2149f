//! What the rules share.

use pellucid_events::EventGraph;
use pellucid_ir::{Function, FunctionId, Location, Module, ModuleId, Op, Ownership, Program, Site, Span};
use pellucid_points_to::{CallGraph, Facts};

use crate::Options;
use crate::spelling::Vocabulary;

pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub events: EventGraph<'a>,
    pub vocabulary: Vocabulary,
    pub options: Options,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts<'a>, options: Options) -> Context<'a> {
        let graph = facts.call_graph();
        Context {
            program,
            facts,
            graph,
            events: EventGraph::new(program, graph, options.events),
            vocabulary: Vocabulary::new(program),
            options,
        }
    }

    /// The files in which findings are reported.
    pub fn own_modules(&self) -> impl Iterator<Item = (ModuleId, &'a Module)> + use<'a> {
        self.program.modules.iter_enumerated().filter(|(_, module)| module.ownership == Ownership::Project)
    }

    /// Their functions that the analysis has facts about.
    pub fn own_functions(&self) -> impl Iterator<Item = (FunctionId, &'a Function)> + use<'a> {
        let (program, facts) = (self.program, self.facts);
        self.own_modules().flat_map(|(id, _)| program.functions_of(id)).filter(|&(id, _)| facts.is_analyzed(id))
    }

    pub fn is_own(&self, module: ModuleId) -> bool {
        self.program.modules[module].ownership == Ownership::Project
    }

    /// Much of what a package offers is unused in any one program.
    pub fn is_installed(&self, module: ModuleId) -> bool {
        self.program.modules[module].is_installed()
    }

    pub fn op(&self, site: Site) -> &'a Op {
        self.program.op(site)
    }

    pub fn first_line(&self, location: Location) -> Location {
        let length = self.text(location).find(['\n', '\r']).map_or(location.span.size(), |length| length as u32);
        Location { span: Span::sized(location.span.start, length), ..location }
    }

    pub fn text(&self, location: Location) -> &'a str {
        self.program.modules[location.module].source.slice(location.span)
    }

    /// The text in backquotes, if it is short enough for a message.
    pub fn quote(&self, location: Location) -> Option<String> {
        const LONGEST: usize = 50;
        let text = self.text(location);
        (!text.is_empty() && text.len() <= LONGEST && !text.contains(['\n', '\r'])).then(|| format!("`{text}`"))
    }
}

//! What the rules share.

use pellucid_ir::{Function, FunctionId, Location, Module, ModuleId, Ownership, Program};
use pellucid_points_to::{CallGraph, Facts};

use crate::spelling::Vocabulary;

pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts<'a>,
    pub graph: CallGraph,
    pub vocabulary: Vocabulary,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts<'a>) -> Context<'a> {
        Context { program, facts, graph: facts.call_graph(), vocabulary: Vocabulary::new(program) }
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

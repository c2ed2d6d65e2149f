//! What the rules share.

use std::sync::OnceLock;

use pellucid_events::EventGraph;
use pellucid_flow::{Guards, Witnesses};
use pellucid_ir::{
    Function, FunctionId, FunctionKind, Location, Module, ModuleId, Name, Op, Ownership, Program, Site, Span,
};
use pellucid_points_to::{CallGraph, Facts, Kind, Token};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::members::Members;
use crate::spelling::Vocabulary;
use crate::{Consumers, Finding, Options};

/// How many assumptions a witness may make. Most of those that make one are shown only under `--strict`.
const TOLERANCE: usize = 1;

pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub events: EventGraph<'a>,
    pub vocabulary: Vocabulary,
    pub members: Members<'a>,
    pub witnesses: Witnesses<'a>,
    pub options: Options,
    /// Each method that is called with a constant string on something other than known emitters, with that string.
    pub blind_calls: OnceLock<FxHashSet<(Name, Name)>>,
    tested_values: Vec<OnceLock<FxHashSet<Site>>>,
    consumers: Vec<Vec<OnceLock<Vec<Consumers>>>>,
    pub users: Vec<OnceLock<crate::uses::Users>>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts<'a>, options: Options) -> Context<'a> {
        let graph = facts.call_graph();
        let (witnesses, (events, vocabulary)) = rayon::join(
            || Witnesses::new(program, facts, TOLERANCE),
            || (EventGraph::new(program, graph, options.events), Vocabulary::new(program)),
        );
        let consumers = program.modules.iter().map(|it| vec![OnceLock::new(); it.code.functions.len()]).collect();
        Context {
            program,
            facts,
            graph,
            events,
            vocabulary,
            members: Members::new(program, facts),
            witnesses,
            options,
            blind_calls: OnceLock::new(),
            tested_values: vec![OnceLock::new(); program.modules.len()],
            consumers,
            users: vec![OnceLock::new(); program.modules.len()],
        }
    }

    /// What `check` finds in each of the project's functions, in their order.
    pub fn in_each_function(
        &self,
        check: impl Fn(FunctionId, &'a Function, &Guards) -> Vec<Finding> + Sync,
    ) -> Vec<Finding> {
        let functions: Vec<_> = self.own_functions().collect();
        functions
            .into_par_iter()
            .flat_map_iter(|(id, function)| check(id, function, &Guards::new(&self.witnesses)))
            .collect()
    }

    /// What the function goes on to do with the value of an instruction.
    pub fn consumers(&self, site: Site) -> Consumers {
        let known = &self.consumers[site.function.module.index()][site.function.index.index()];
        known.get_or_init(|| Consumers::of(self.program.function(site.function)))[site.value.index()]
    }

    /// Whether the value is tested, here or by an inner function that finds it in a variable.
    pub fn is_tested(&self, site: Site) -> bool {
        let tested = self.tested_values[site.function.module.index()].get_or_init(|| {
            let reads = self.program.functions_of(site.function.module).flat_map(|(id, function)| {
                function
                    .instructions
                    .indices()
                    .filter(|&it| matches!(function.op(it), Op::ReadCell(_)))
                    .map(move |it| id.at(it))
            });
            let cells = &self.program.modules[site.function.module].code.cells;
            let first_value = |read: Site| {
                let &Op::ReadCell(cell) = self.op(read) else { return None };
                Some(FunctionId { index: cells[cell].owner, ..read.function }.at(cells[cell].first_value?))
            };
            reads.filter(|&read| self.consumers(read).contains(Consumers::TESTED)).filter_map(first_value).collect()
        });
        self.consumers(site).contains(Consumers::TESTED) || tested.contains(&site)
    }

    /// Whether the value is `this`, or a variable such as `self` that holds it.
    pub fn is_this(&self, site: Site) -> bool {
        match self.op(self.program.definition(site)) {
            Op::Call(call) => call.kind == pellucid_ir::CallKind::Super,
            op => matches!(op, Op::This),
        }
    }

    /// The objects and primitives that a value is known to have, apart from `null` and `undefined`.
    pub fn known_values(&self, site: Site) -> Vec<Token> {
        let mut tokens = self.facts.tokens(site);
        tokens.retain(|&token| !matches!(self.facts.kind(token), Kind::Unknown | Kind::Undefined | Kind::Null));
        tokens
    }

    /// Whether the prototype of a function has more than its `constructor`.
    pub fn has_methods(&self, function: Token) -> bool {
        let prototypes = self.facts.stored(function, Name::PROTOTYPE);
        prototypes.into_iter().any(|prototype| self.facts.own_names(prototype).any(|name| name != "constructor"))
    }

    /// Whether an object replaces its method of that name, as `this.run = this.run.bind(this)` does.
    pub fn is_rebound(&self, method: Name) -> bool {
        self.vocabulary.writes(method).iter().any(|&write| match *self.op(write) {
            Op::Set { object, value, .. } => {
                self.is_this(write.function.at(object)) && !matches!(self.op(write.function.at(value)), Op::Closure(_))
            }
            _ => false,
        })
    }

    /// Whether the function is an expression in a branch that a constant condition rules out, or lies within one.
    pub fn is_never_made(&self, id: FunctionId) -> bool {
        let parent = |id: &FunctionId| Some(FunctionId { index: self.program.function(*id).parent?, ..*id });
        std::iter::successors(Some(id), parent).any(|id| {
            matches!(self.program.function(id).kind, FunctionKind::Arrow | FunctionKind::Plain)
                && self.program.creation(id).is_none()
        })
    }

    /// Whether the value is a parameter, a property of one, or the default that stands in for one.
    pub fn is_passed_in(&self, site: Site) -> bool {
        self.roots(site).into_iter().any(|root| {
            matches!(self.op(root), Op::Parameter(_) | Op::Rest(_) | Op::Arguments)
                && self.program.function(root.function).parent.is_some()
        })
    }

    /// The nearest values that this one is, or is read from.
    pub fn roots(&self, site: Site) -> Vec<Site> {
        const MOST_STEPS: usize = 12;
        let (mut pending, mut roots) = (vec![site], Vec::new());
        for _ in 0..MOST_STEPS {
            let Some(site) = pending.pop().map(|site| self.program.definition(site)) else { break };
            match *self.op(site) {
                Op::Phi(ref operands) => pending.extend(operands.iter().map(|&(_, operand)| site.function.at(operand))),
                Op::Get { object, .. } | Op::Iterate(object, _) | Op::Next { walk: object, .. } => {
                    pending.push(site.function.at(object))
                }
                Op::ReadCell(cell) => {
                    let cell = &self.program.modules[site.function.module].code.cells[cell];
                    let owner = FunctionId { index: cell.owner, ..site.function };
                    pending.extend(cell.first_value.map(|value| owner.at(value)));
                }
                _ => roots.push(site),
            }
        }
        roots
    }

    /// Whether the instruction reads a name that an `import` declares, rather than a member of a namespace.
    pub fn is_imported_binding(&self, read: Site) -> bool {
        let Some((namespace, _)) = self.program.access(read) else { return false };
        let (whole, object) = (self.program.location(read).span, self.program.location(namespace).span);
        let is_member = whole != object && whole.contains_inclusive(object);
        matches!(self.op(self.program.definition(namespace)), Op::Import(_))
            && !is_member
            && !self.text(self.program.location(read)).contains(['.', '[', ':'])
    }

    /// Whether the program itself only ever puts known values there. Outside code might put others in a field of an
    /// exported object, and is trusted not to.
    pub fn is_closed(&self, site: Site) -> bool {
        const DEPTH: u8 = 3;
        self.is_closed_within(site, DEPTH)
    }

    fn is_closed_within(&self, site: Site, depth: u8) -> bool {
        const MOST_WRITES: usize = 30;
        let (facts, tokens) = (self.facts, self.facts.all_tokens(site));
        if !tokens.is_empty() && tokens.iter().all(|&token| facts.kind(token) != Kind::Unknown) {
            return true;
        }
        let site = self.program.definition(site);
        let (Some(depth), Some((object, name))) = (depth.checked_sub(1), self.program.access(site)) else {
            return false;
        };
        let holders = self.known_values(object);
        let is_known = |&write: &Site| match *self.op(write) {
            Op::Set { object, value, .. } | Op::Define { object, value, .. } => {
                let is_elsewhere = !facts.tokens(write.function.at(object)).iter().any(|it| holders.contains(it));
                is_elsewhere || self.is_closed_within(write.function.at(value), depth)
            }
            _ => false,
        };
        let writes = self.vocabulary.writes(name);
        (self.is_this(object) || self.is_closed_within(object, depth))
            && !holders.is_empty()
            && holders.iter().all(|&it| facts.is_own_property(it, name) && facts.has_only_named_properties(it))
            && writes.len() <= MOST_WRITES
            && writes.iter().all(is_known)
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

    /// All their instructions, whether or not they can run.
    pub fn own_instructions(&self) -> impl Iterator<Item = (Site, &'a Op)> + use<'a> {
        let program = self.program;
        self.own_modules().flat_map(|(id, _)| program.instructions_of(id))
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

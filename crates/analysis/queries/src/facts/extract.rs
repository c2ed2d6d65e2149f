//! Fills the relations of the schema that the rules need.

use std::path::Path;

use pellucid_events::{EventGraph, Policy};
use pellucid_ir::{
    BinaryOp, CallKind, CellId, Constant, Exit, FunctionId, Key, Location, ModuleId, Op, Ownership, Program, Site,
    Value,
};
use pellucid_points_to::{Facts, Kind, Token};
use pellucid_rules::{Database, Datum, RelationId};
use pellucid_syntax::{installed_package, relative_path};
use rustc_hash::{FxHashMap, FxHashSet};

use super::in_schema;
use super::places::Numbering;

const ANY: &str = "*";

pub struct Subject<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts<'a>,
    /// The same program with its packages opaque, and its call graph, if the rules [need that](needs_libraries).
    pub alone: Option<(&'a Program, &'a Facts<'a>)>,
    pub working_dir: &'a Path,
}

pub fn needs_libraries(rules: &pellucid_rules::Program, wanted: &[RelationId]) -> bool {
    rules.needed_for(wanted)[in_schema(rules, "LibraryMember")]
}

pub fn add_facts(database: &mut Database, wanted: &[RelationId], subject: &Subject) {
    let rules = database.program();
    let is_needed = rules.needed_for(wanted);
    let needed = rules.relations.iter_enumerated().filter(|&(id, relation)| relation.span.source == 0 && is_needed[id]);
    let needed = needed.map(|(id, relation)| (relation.name.as_str(), id)).collect();
    let (Subject { program, facts, .. }, places) = (subject, &Numbering::new(subject.program));
    let mut extractor = Extractor {
        database,
        needed,
        program,
        facts,
        places,
        objects: FxHashSet::default(),
        written: FxHashMap::default(),
    };
    let functions = || places.functions.iter().map(|&(id, _)| id);
    functions().for_each(|id| extractor.note_writes(id));
    for of_file in places.functions.chunk_by(|a, b| a.0.module == b.0.module) {
        let file = relative_path(program.modules[of_file[0].0.module].source.path(), subject.working_dir);
        of_file.iter().for_each(|&(id, _)| extractor.function(id, &file));
    }
    extractor.graphs();
    for (site, path) in subject.alone.into_iter().flat_map(|alone| crate::api::library_members(program, alone)) {
        extractor.add("LibraryMember", || [places.value(site), Datum::Symbol(path)]);
    }
}

struct Extractor<'a, 'r> {
    database: &'a mut Database<'r>,
    needed: FxHashMap<&'r str, RelationId>,
    program: &'a Program,
    facts: &'a Facts<'a>,
    places: &'a Numbering<'a>,
    objects: FxHashSet<Token>,
    /// What is assigned to each variable that outlives SSA.
    written: FxHashMap<(ModuleId, CellId), Vec<Site>>,
}

impl Extractor<'_, '_> {
    fn add<const N: usize>(&mut self, relation: &str, row: impl FnOnce() -> [Datum; N]) {
        if let Some(&id) = self.needed.get(relation) {
            self.database.insert(id, &row()).expect("the row fits the schema");
        }
    }

    fn note_writes(&mut self, id: FunctionId) {
        for instruction in &self.program.function(id).instructions {
            if let Op::WriteCell(cell, value) = instruction.op {
                self.written.entry((id.module, cell)).or_default().push(id.at(value));
            }
        }
    }

    fn function(&mut self, id: FunctionId, file: &str) {
        let (function, module, places) = (self.program.function(id), &self.program.modules[id.module], self.places);
        let own = || places.function(id);
        self.add("Function", || [own(), function.display_name().into()]);
        if module.ownership == Ownership::Project {
            self.add("Own", || [own()]);
        }
        if let Some(folder) = installed_package(module.source.path()) {
            let container = folder.ancestors().find(|it| it.ends_with("node_modules")).unwrap_or(folder);
            self.add("Package", || [own(), Datum::Symbol(relative_path(folder, container))]);
        }
        self.position(own(), Location { module: id.module, span: function.span }, file);
        for block in &function.blocks {
            if let Exit::Return(value) = block.exit {
                self.add("Return", || [own(), places.value(id.at(value))]);
            }
        }
        for site in function.instructions.indices().map(|value| id.at(value)) {
            self.add("Inside", || [places.value(site), own()]);
            self.position(places.value(site), self.program.location(site), file);
            self.instruction(site);
            if ["PointsTo", "Allocation", "Closure", "HostMember", "Instance"]
                .iter()
                .any(|name| self.needed.contains_key(name))
            {
                self.facts.tokens(site).into_iter().for_each(|token| self.points_to(site, token));
            }
        }
    }

    fn position(&mut self, place: Datum, Location { module, span }: Location, file: &str) {
        let source = &self.program.modules[module].source;
        self.add("Position", || {
            let start = source.position(span.start);
            [place, file.into(), start.line.cast_signed().into(), start.column.cast_signed().into()]
        });
    }

    fn instruction(&mut self, site: Site) {
        let (places, function) = (self.places, self.program.function(site.function));
        let of = |value: Value| places.value(site.function.at(value));
        let (this, owner) = (|| of(site.value), || places.function(site.function));
        let name = |key| Datum::from(if let Key::Named(name) = key { name.as_str() } else { ANY });
        match *function.op(site.value) {
            Op::Parameter(position) => self.add("Parameter", || [owner(), position.cast_signed().into(), this()]),
            Op::This => self.add("This", || [owner(), this()]),
            Op::Phi(ref sources) => sources.iter().for_each(|&(_, source)| self.add("Copy", || [of(source), this()])),
            Op::Narrow { value, .. } | Op::Await(value) | Op::Iterate(value, _) => {
                self.add("Copy", || [of(value), this()])
            }
            Op::ReadCell(cell) => {
                for source in self.written.get(&(site.function.module, cell)).cloned().unwrap_or_default() {
                    self.add("Copy", || [places.value(source), this()]);
                }
            }
            Op::Get { object, key, .. } => self.add("Load", || [this(), of(object), name(key)]),
            Op::Next { walk, .. } => self.add("Load", || [this(), of(walk), ANY.into()]),
            Op::Set { object, key, value } | Op::Define { object, key, value, .. } => {
                self.add("Store", || [of(object), name(key), of(value)])
            }
            Op::NewArray(ref items) => items
                .iter()
                .filter_map(|item| item.value())
                .for_each(|item| self.add("Store", || [this(), ANY.into(), of(item)])),
            Op::Binary(BinaryOp::Add, left, right) => {
                [left, right].into_iter().for_each(|part| self.add("Concatenation", || [this(), of(part)]))
            }
            Op::Template(ref parts) => parts.iter().for_each(|&part| self.add("Concatenation", || [this(), of(part)])),
            Op::Constant(constant) => self.add("Constant", || {
                let (kind, text) = describe(constant);
                [this(), kind.into(), Datum::Symbol(text)]
            }),
            Op::Call(ref call) if call.kind != CallKind::Initializer => {
                self.add("Call", || [this(), of(call.callee)]);
                call.this.into_iter().for_each(|receiver| self.add("Receiver", || [this(), of(receiver)]));
                for (position, argument) in (0..).map_while(|position| call.argument(position)).enumerate() {
                    self.add("Argument", || [this(), (position as i32).into(), of(argument)]);
                }
            }
            _ => {}
        }
    }

    fn points_to(&mut self, site: Site, token: Token) {
        let (facts, places, object) = (self.facts, self.places, || Datum::Number(token.raw().cast_signed()));
        let kind = facts.kind(token);
        match kind {
            Kind::Unknown
            | Kind::Undefined
            | Kind::Null
            | Kind::Boolean
            | Kind::Number
            | Kind::BigInt
            | Kind::String
            | Kind::Symbol => return,
            Kind::Host(shape) => self.add("HostMember", || [places.value(site), shape.get().name().into()]),
            _ if self.needed.contains_key("Instance") => {
                let classes =
                    facts.shapes(token).into_iter().filter_map(|shape| shape.name().strip_suffix(".prototype"));
                classes.for_each(|class| self.add("Instance", || [places.value(site), class.into()]));
            }
            _ => {}
        }
        self.add("PointsTo", || [places.value(site), object()]);
        if self.objects.insert(token) {
            facts
                .origin(token)
                .into_iter()
                .for_each(|origin| self.add("Allocation", || [object(), places.value(origin)]));
            if let Kind::Function(function) = kind {
                self.add("Closure", || [object(), places.function(function)]);
            }
        }
    }

    fn graphs(&mut self) {
        let (places, graph) = (self.places, self.facts.call_graph());
        graph.entries.iter().for_each(|&entry| self.add("Entry", || [places.function(entry)]));
        for edge in &graph.edges {
            self.add("Calls", || [places.value(edge.site), places.function(edge.callee), edge.kind.name().into()]);
        }
        if !self.needed.contains_key("Listens") && !self.needed.contains_key("Emits") {
            return;
        }
        let events = EventGraph::new(self.program, graph, Policy::default()).edges();
        for (relation, edges) in [("Listens", events.listens), ("Emits", events.emits)] {
            for (edge, listener) in edges.iter().filter_map(|edge| Some((edge, edge.listener?))) {
                self.add(relation, || {
                    [places.value(edge.site), edge.event.unwrap_or(ANY).into(), places.function(listener)]
                });
            }
        }
    }
}

fn describe(constant: Constant) -> (&'static str, String) {
    match constant {
        Constant::Undefined => ("undefined", "undefined".to_owned()),
        Constant::Null => ("null", "null".to_owned()),
        Constant::Boolean(truth) => ("boolean", truth.to_string()),
        Constant::Number(number) => ("number", number.to_string()),
        Constant::BigInt(digits) => ("bigint", digits.as_str().to_owned()),
        Constant::String(text) => ("string", text.as_str().to_owned()),
        Constant::IllFormedString => ("string", char::REPLACEMENT_CHARACTER.to_string()),
    }
}

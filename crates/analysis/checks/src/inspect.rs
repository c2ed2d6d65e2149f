//! What one expression may be, in all its contexts together.

use std::collections::BTreeSet;

use pellucid_flow::{Depth, Guards, Kinds, Number, ObjectView, Place, Run};
use pellucid_ir::{FunctionId, Location, Op, Program, Site};
use pellucid_points_to::{Facts, Kind, Source, path_text};

use crate::step::{Fault, Step};
use crate::trail::Trail;
use crate::{Context, Options};

#[derive(Debug, Default)]
pub struct Inspection {
    /// The names that `typeof` gives, with `null` and `unknown`. Empty if nothing gets there.
    pub types: BTreeSet<&'static str>,
    /// As JavaScript writes them, for the types of which every value is known.
    pub constants: BTreeSet<String>,
    pub fields: BTreeSet<&'static str>,
    /// The functions that it may be or, for a call, that it may call.
    pub callees: BTreeSet<FunctionId>,
    /// The same for built-ins.
    pub builtins: BTreeSet<&'static str>,
    /// Where its values arise.
    pub origins: BTreeSet<(Location, String)>,
    /// Some of it comes from the points-to analysis, which ignores the order of statements.
    pub is_inexact: bool,
    /// What has answered for the opaque functions that it calls.
    pub answered_by: BTreeSet<Source>,
    pub guess: Option<Guess>,
    /// The types of which some value is not a constant.
    vague: BTreeSet<&'static str>,
    /// Each with its type.
    literals: BTreeSet<(&'static str, String)>,
}

/// What use analysis makes of a value.
#[derive(Debug, Default)]
pub struct Guess {
    /// In a package or under a global.
    pub paths: BTreeSet<String>,
    /// The declared types and the host's prototypes that it is taken for.
    pub types: BTreeSet<String>,
    pub fields: BTreeSet<String>,
}

/// `facts` are those of [`pellucid_points_to::analyze_calls`].
pub fn guess(facts: &Facts, site: Site) -> Option<Guess> {
    let mut guess = Guess::default();
    let symbolics: Vec<_> = facts.tokens(site).into_iter().filter_map(|token| facts.symbolic(token)).collect();
    for (symbolic, steps) in &symbolics {
        guess.paths.extend(path_text(symbolic.origin, steps));
        guess.types.extend(facts.declared_name(symbolic));
        guess.fields.extend(facts.declared_members(symbolic));
        guess.fields.extend(symbolic.reads.iter().map(|name| name.spelling().to_owned()));
        for &object in &symbolic.unified {
            if let Kind::Host(shape) = facts.kind(object) {
                guess.types.insert(shape.get().name().trim_end_matches(".prototype").to_owned());
            }
            let is_universal = |name: &&str| {
                pellucid_hosts::shape_named("Object.prototype").is_some_and(|shape| shape.get().member(name).is_some())
            };
            guess
                .fields
                .extend(facts.property_names(object).into_iter().filter(|name| !is_universal(name)).map(str::to_owned));
        }
    }
    (!symbolics.is_empty()).then_some(guess)
}

pub fn inspect(program: &Program, facts: &Facts, options: pellucid_flow::Options, site: Site) -> Inspection {
    let context = Context::new(program, facts, Options { flow: options, ..Options::default() });
    let (parts, _) = pellucid_flow::analyze(program, facts, options, Depth::Everywhere, |run| {
        let mut part = Inspection::default();
        for (frame, _) in run.frames().filter(|&(_, id)| id == site.function) {
            part.add(&context, run, Place { frame, value: site.value });
        }
        part
    });
    let mut all = Inspection::default();
    for part in parts {
        all.types.extend(part.types);
        all.fields.extend(part.fields);
        all.callees.extend(part.callees);
        all.builtins.extend(part.builtins);
        all.answered_by.extend(part.answered_by);
        all.origins.extend(part.origins);
        all.vague.extend(part.vague);
        all.literals.extend(part.literals);
        all.is_inexact |= part.is_inexact;
    }
    let literals = std::mem::take(&mut all.literals).into_iter();
    all.constants = literals.filter(|(of, _)| !all.vague.contains(of)).map(|(_, text)| text).collect();
    all
}

/// The names of the kinds that are no objects.
pub const TYPES: [(Kinds, &str); 8] = [
    (Kinds::UNDEFINED, "undefined"),
    (Kinds::NULL, "null"),
    (Kinds::BOOLEAN, "boolean"),
    (Kinds::NUMBER, "number"),
    (Kinds::BIGINT, "bigint"),
    (Kinds::STRING, "string"),
    (Kinds::SYMBOL, "symbol"),
    (Kinds::UNKNOWN, "unknown"),
];

impl Inspection {
    fn add(&mut self, context: &Context, run: &Run, place: Place) {
        let value = run.value(place);
        self.is_inexact |= value.kinds().contains(Kinds::INEXACT);
        self.answered_by.extend(run.answer(place).map(|answer| answer.source));
        let step = Step { context, run, place, guards: &Guards::new(&context.witnesses) };
        let mut parts = Vec::new();
        for (kinds, name) in TYPES.into_iter().filter(|&(kinds, _)| value.kinds().intersects(kinds)) {
            self.types.insert(name);
            parts.extend((kinds != Kinds::UNKNOWN).then(|| value.only(kinds)));
        }
        match value.as_number() {
            Some(Number::Exact(number)) => _ = self.literals.insert(("number", Number::format(number))),
            Some(_) => _ = self.vague.insert("number"),
            None => {}
        }
        match value.string_constants() {
            Some(texts) => self.literals.extend(texts.iter().map(|text| ("string", format!("{:?}", text.0)))),
            None => _ = self.vague.insert("string"),
        }
        match value.kinds() & Kinds::BOOLEAN {
            Kinds::BOOLEAN => _ = self.vague.insert("boolean"),
            kinds if kinds.is_empty() => {}
            kinds => _ = self.literals.insert(("boolean", (kinds == Kinds::TRUE).to_string())),
        }
        for &object in value.objects() {
            self.types.insert(if run.is_function(object) { "function" } else { "object" });
            match run.view(object) {
                ObjectView::Ambient(token) if matches!(context.facts.kind(token), Kind::Host(_)) => {}
                ObjectView::Ambient(token) => self.fields.extend(context.facts.own_names(token)),
                ObjectView::Local { .. } => self.fields.extend(run.field_names(object)),
            }
            parts.push(pellucid_flow::Value::object(object));
        }
        let called = if let Op::Call(call) = run.op(place) { run.value(place.at(call.callee)) } else { value };
        self.callees.extend(called.objects().iter().filter_map(|&object| run.function_of(object)));
        let builtins = called.objects().iter().filter(|&&object| run.is_function(object));
        self.builtins.extend(builtins.filter_map(|&object| run.builtin_shape(object)).map(|shape| shape.path));
        for part in parts {
            let words = context.describe_value(run, &part);
            let trail = Trail::new(&step, &Fault { operand: place, value: part, is_trusted: true });
            self.origins.insert((context.head_of(trail.origin), words));
        }
    }
}

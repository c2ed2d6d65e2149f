//! Values in words.

use pellucid_flow::{Kinds, ObjectId, ObjectView, Run, Value};
use pellucid_ir::FunctionKind;
use pellucid_points_to::{Kind, Token};

use crate::Context;

pub(crate) const PRIMITIVES: [(Kinds, Kind); 7] = [
    (Kinds::UNDEFINED, Kind::Undefined),
    (Kinds::NULL, Kind::Null),
    (Kinds::BOOLEAN, Kind::Boolean),
    (Kinds::NUMBER, Kind::Number),
    (Kinds::BIGINT, Kind::BigInt),
    (Kinds::STRING, Kind::String),
    (Kinds::SYMBOL, Kind::Symbol),
];

impl Context<'_> {
    /// As in "a string or an array".
    pub fn describe_value(&self, run: &Run, value: &Value) -> String {
        let primitives = PRIMITIVES.into_iter().filter(|&(kinds, _)| value.kinds().intersects(kinds));
        let objects = value.objects().iter().map(|&object| self.describe_object(run, object));
        either(primitives.map(|(_, kind)| self.describe_kind(kind)).chain(objects))
    }

    pub fn describe_tokens(&self, tokens: &[Token]) -> String {
        either(tokens.iter().map(|&token| self.describe_token(token)))
    }

    fn describe_token(&self, token: Token) -> String {
        self.facts.describe_library(token).unwrap_or_else(|| self.describe_kind(self.facts.kind(token)))
    }

    /// As in "the string".
    pub fn name_value(&self, run: &Run, value: &Value) -> String {
        definite(&self.describe_value(run, value))
    }

    /// An instance is told by its constructor's kind, so it comes out as [`Kind::Object`] here if it is local.
    pub fn kind_of(&self, run: &Run, object: ObjectId) -> Kind {
        match run.view(object) {
            ObjectView::Ambient(token) => self.facts.kind(token),
            ObjectView::Local { is_instance: true, .. } => Kind::Object,
            ObjectView::Local { kind, .. } => kind,
        }
    }

    pub fn describe_object(&self, run: &Run, object: ObjectId) -> String {
        match run.view(object) {
            ObjectView::Local { kind, is_instance: true, .. } => self.describe_instance(kind),
            ObjectView::Ambient(token) => self.describe_token(token),
            _ => self.describe_kind(self.kind_of(run, object)),
        }
    }

    fn describe_instance(&self, of: Kind) -> String {
        let name = match of {
            Kind::Function(function) => self.program.function(function).name.map(|name| name.as_str()),
            Kind::Host(shape) => Some(shape.get().name().trim_end_matches(".prototype")),
            _ => None,
        };
        name.map_or("an object".to_owned(), |name| format!("an instance of `{name}`"))
    }

    fn describe_kind(&self, kind: Kind) -> String {
        let words = match kind {
            Kind::Unknown => "unknown",
            Kind::Undefined => "undefined",
            Kind::Null => "null",
            Kind::Boolean => "a boolean",
            Kind::Number => "a number",
            Kind::BigInt => "a bigint",
            Kind::String => "a string",
            Kind::Symbol => "a symbol",
            Kind::Array => "an array",
            Kind::Promise => "a promise",
            Kind::Object => "an object",
            Kind::OtherFunction => "a function",
            Kind::Module(_) => MODULE,
            Kind::Host(shape) => return format!("`{}`", shape.get().name()),
            Kind::Instance(of) => return self.describe_instance(self.facts.kind(of)),
            Kind::Function(function) => match self.program.function(function) {
                function if function.kind.is_class() => "a class",
                function if function.is_generator => "a generator function",
                function if function.is_async => "an async function",
                function if function.kind == FunctionKind::Arrow => "an arrow function",
                function if function.kind == FunctionKind::Method => "a method",
                _ => "a function",
            },
        };
        words.to_owned()
    }
}

const MODULE: &str = "a module";

fn either(descriptions: impl Iterator<Item = String>) -> String {
    const MOST: usize = 3;
    let mut words: Vec<String> = Vec::new();
    for description in descriptions {
        if words.len() < MOST && !words.contains(&description) {
            words.push(description);
        }
    }
    // A module that replaces its `exports` object still has the first one, which tells nothing.
    if words.len() > 1 {
        words.retain(|words| words != MODULE);
    }
    words.join(" or ")
}

pub(crate) fn definite(words: &str) -> String {
    let first = words.split(" or ").next().unwrap_or(words);
    first
        .strip_prefix("a ")
        .or_else(|| first.strip_prefix("an "))
        .map_or(first.to_owned(), |noun| format!("the {noun}"))
}

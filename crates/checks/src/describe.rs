//! Values in words, and where they came from.

use pellucid_ir::{Element, FunctionKind, Location, Op, Site, Span};
use pellucid_points_to::{EdgeKind, Kind, Token};

use crate::{Context, Related};

/// More would bury the finding.
const MOST_NAMED: usize = 3;

impl Context<'_> {
    /// As in "a string or an array".
    pub fn describe(&self, tokens: &[Token]) -> String {
        let mut words: Vec<String> = Vec::new();
        for word in self.telling(tokens).map(|token| self.describe_one(token)) {
            if words.len() < MOST_NAMED && !words.contains(&word) {
                words.push(word);
            }
        }
        words.join(" or ")
    }

    /// Leaves out the `exports` object of a module that has replaced it.
    fn telling(&self, tokens: &[Token]) -> impl Iterator<Item = Token> {
        let is_module = |token: Token| matches!(self.facts.kind(token), Kind::Module(_));
        let has_others = !tokens.iter().all(|&token| is_module(token));
        tokens.iter().copied().filter(move |&token| !(has_others && is_module(token)))
    }

    fn describe_one(&self, token: Token) -> String {
        let words = match self.facts.kind(token) {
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
            Kind::Module(_) => "a module",
            Kind::Host(shape) => return format!("`{}`", shape.get().path),
            Kind::Function(function) => match self.program.function(function) {
                function if function.kind.is_class() => "a class",
                function if function.is_generator => "a generator function",
                function if function.is_async => "an async function",
                function if function.kind == FunctionKind::Arrow => "an arrow function",
                function if function.kind == FunctionKind::Method => "a method",
                _ => "a function",
            },
            Kind::Instance(of) => {
                let name = match self.facts.kind(of) {
                    Kind::Function(function) => self.program.function(function).name.map(|name| name.as_str()),
                    Kind::Host(shape) => Some(shape.get().path.trim_end_matches(".prototype")),
                    _ => None,
                };
                return name.map_or("an object".to_owned(), |name| format!("an instance of `{name}`"));
            }
        };
        words.to_owned()
    }

    /// Where `tokens`, the values at `site`, came from, unless that is within the expression that `used` them.
    pub fn origins(&self, site: Site, tokens: &[Token], used: Location) -> Vec<Related> {
        let mut related: Vec<Related> = Vec::new();
        for token in self.telling(tokens) {
            let origin = self.facts.origin(token).or_else(|| self.trace(site, token));
            let Some(location) = origin.map(|origin| self.head_of(origin)) else { continue };
            let is_new = related.iter().all(|known| known.location != location);
            let is_apart = location.module != used.module || !used.span.contains_inclusive(location.span);
            if is_new && is_apart && related.len() < MOST_NAMED {
                related.push(Related { location, message: format!("{} comes from here", self.subject(token)) });
            }
        }
        related
    }

    fn subject(&self, token: Token) -> String {
        let words = self.describe_one(token);
        match words.strip_prefix("a ").or_else(|| words.strip_prefix("an ")) {
            Some(noun) => format!("the {noun}"),
            None => words,
        }
    }

    pub fn op(&self, site: Site) -> &Op {
        self.program.function(site.function).op(site.value)
    }

    /// Follows a primitive back through variables, arguments and results, as far as there is a way.
    fn trace(&self, mut site: Site, token: Token) -> Option<Site> {
        const LONGEST_WAY: usize = 20;
        for _ in 0..LONGEST_WAY {
            match self.inputs(site).into_iter().find(|&input| self.facts.tokens(input).contains(&token)) {
                Some(input) => site = input,
                None => break,
            }
        }
        if let Op::Parameter(_) = self.op(site) {
            // The argument was left out.
            return self.graph.edges.iter().find(|edge| edge.callee == site.function).map(|edge| edge.site);
        }
        Some(site)
    }

    /// The instructions whose values `site` passes on unchanged.
    fn inputs(&self, site: Site) -> Vec<Site> {
        let here = |value| site.function.at(value);
        let instructions = || {
            let functions = self.program.functions_of(site.function.module);
            functions
                .flat_map(|(id, function)| function.instructions.iter().map(move |instruction| (id, &instruction.op)))
        };
        match *self.op(site) {
            Op::Narrow { value, .. } | Op::Await(value) => vec![here(value)],
            Op::Phi(ref operands) => operands.iter().map(|&(_, operand)| here(operand)).collect(),
            Op::ReadCell(read) => (instructions())
                .filter_map(|(id, op)| match *op {
                    Op::WriteCell(cell, value) if cell == read => Some(id.at(value)),
                    _ => None,
                })
                .collect(),
            Op::Get { key: read @ pellucid_ir::Key::Named(_), .. } => (instructions())
                .filter_map(|(id, op)| match *op {
                    Op::Set { key, value, .. } | Op::Define { key, value, .. } if key == read => Some(id.at(value)),
                    _ => None,
                })
                .collect(),
            Op::Parameter(position) => (self.graph.edges.iter())
                .filter(|edge| edge.callee == site.function && edge.kind <= EdgeKind::New)
                .filter_map(|edge| match self.op(edge.site) {
                    Op::Call(call) if let Some(&Element::Single(value)) = call.arguments.get(position as usize) => {
                        Some(edge.site.function.at(value))
                    }
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The first line of an instruction.
    fn head_of(&self, site: Site) -> Location {
        let location = self.program.location(site);
        let length = self.text(location).find(['\n', '\r']).map_or(location.span.size(), |length| length as u32);
        Location { span: Span::sized(location.span.start, length), ..location }
    }
}

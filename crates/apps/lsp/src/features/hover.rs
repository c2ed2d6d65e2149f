//! What a value may be, written as a type.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};
use pellucid_ir::{FunctionId, Location, Span};
use pellucid_points_to::{Kind, Token, path_text};
use pellucid_syntax::printable;

use super::subject::Subject;
use crate::analysis::{Analysis, sorted};
use crate::view::View;

const MOST_ALTERNATIVES: usize = 8;
const MOST_FIELDS: usize = 8;
/// A value with more constants than this is shown as `string`.
const MOST_TEXTS: usize = 4;
const LONGEST_TEXT: usize = 60;

pub fn hover(subject: &Subject, view: &View) -> Option<Hover> {
    let analysis = subject.analysis;
    let written = match subject.function {
        Some(function) => signature(analysis, function, true),
        None if subject.values.is_empty() => return None,
        None => union(analysis, &subject.values, true),
    };
    let name =
        (subject.variable.is_some() || subject.property.is_some()).then(|| format!("{}: ", analysis.text(subject.at)));
    let is_guessed = subject.values.iter().any(|&token| analysis.facts().symbolic(token).is_some());
    let note = if is_guessed { "\n\nGuessed from declarations, or from how it is used." } else { "" };
    // The value takes one line, so no text in it can end the fence.
    let value = format!("```typescript\n{}{}\n```{note}", name.unwrap_or_default(), printable(&written));
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
        range: Some(view.range(subject.at)),
    })
}

/// The tokens as a union type. With `has_parts`, it also gives the types of fields and results.
fn union(analysis: &Analysis, tokens: &[Token], has_parts: bool) -> String {
    let facts = analysis.facts();
    let strings = Vec::from_iter(tokens.iter().filter(|&&token| facts.kind(token) == Kind::String));
    let texts: Option<Vec<_>> =
        strings.iter().map(|&&token| facts.text(token).filter(|it| it.as_str().len() <= LONGEST_TEXT)).collect();
    let texts = texts
        .map(|all| sorted(all.iter().map(|text| format!("{:?}", text.as_str()))))
        .filter(|all| (1..=MOST_TEXTS).contains(&all.len()));
    let mut all = sorted(tokens.iter().take(10 * MOST_ALTERNATIVES).map(|&token| describe(analysis, token, has_parts)));
    all.sort_by_key(|it| matches!(it.as_str(), "null" | "undefined" | "unknown"));
    if let (Some(texts), Some(string), true) = (texts, all.iter_mut().find(|it| *it == "string"), has_parts) {
        *string = format!("string /* {} */", texts.join(" or "));
    }
    if all.is_empty() { "unknown".to_owned() } else { listed(all, " | ", MOST_ALTERNATIVES) }
}

fn describe(analysis: &Analysis, token: Token, has_parts: bool) -> String {
    let facts = analysis.facts();
    if let Some((symbolic, steps)) = facts.symbolic(token) {
        let declared = facts.declared_name(symbolic);
        let unified = || {
            symbolic
                .unified
                .first()
                .filter(|&&it| facts.symbolic(it).is_none())
                .map(|&it| instance_of(analysis, it, has_parts))
        };
        return declared
            .or_else(unified)
            .or_else(|| path_text(symbolic.origin, &steps))
            .unwrap_or("unknown".to_owned());
    }
    let word = match facts.kind(token) {
        Kind::Unknown => "unknown",
        Kind::Undefined => "undefined",
        Kind::Null => "null",
        Kind::Boolean => "boolean",
        Kind::Number => "number",
        Kind::BigInt => "bigint",
        Kind::String => "string",
        Kind::Symbol => "symbol",
        Kind::OtherFunction => "function",
        Kind::Array => "Array",
        Kind::Promise => "Promise",
        Kind::Host(shape) if facts.is_function(token) => return format!("function {}", shape.get().name()),
        Kind::Host(shape) => shape.get().name(),
        Kind::Function(function) => return signature(analysis, function, has_parts),
        Kind::Instance(of) => return instance_of(analysis, of, false),
        Kind::Module(_) | Kind::Object if has_parts => return fields(analysis, token),
        Kind::Module(_) | Kind::Object => "object",
    };
    word.to_owned()
}

/// `of` is a constructor or a prototype.
fn instance_of(analysis: &Analysis, of: Token, has_parts: bool) -> String {
    match analysis.facts().kind(of) {
        Kind::Function(function) => analysis.program().function(function).display_name().to_owned(),
        Kind::Host(shape) => shape.get().name().trim_end_matches(".prototype").trim_end_matches(".any").to_owned(),
        _ if has_parts => fields(analysis, of),
        _ => "object".to_owned(),
    }
}

fn fields(analysis: &Analysis, object: Token) -> String {
    let facts = analysis.facts();
    let field =
        |name| format!("{name}: {}", union(analysis, &facts.stored(object, pellucid_ir::Name::new(name)), false));
    let fields = Vec::from_iter(facts.own_names(object).take(MOST_FIELDS + 1).map(field));
    if fields.is_empty() { "object".to_owned() } else { format!("{{ {} }}", listed(fields, ", ", MOST_FIELDS)) }
}

fn signature(analysis: &Analysis, id: FunctionId, has_parts: bool) -> String {
    let function = analysis.program().function(id);
    let name = function.name.map_or("", |name| name.spelling());
    match (function.kind.is_class(), has_parts) {
        (true, _) => format!("class {name}"),
        (_, false) => "function".to_owned(),
        _ => format!(
            "function {name}({}): {}",
            parameters(analysis, id).join(", "),
            union(analysis, &sorted(analysis.facts().results(id)), false)
        ),
    }
}

fn parameters(analysis: &Analysis, id: FunctionId) -> Vec<String> {
    let function = analysis.program().function(id);
    let is_parameter = |op: &pellucid_ir::Op| matches!(op, pellucid_ir::Op::Parameter(_) | pellucid_ir::Op::Rest(_));
    let parameter = |(value, span): (_, Span)| {
        let text = analysis.text(Location { module: id.module, span });
        let name = text
            .split(|c| !crate::text::is_in_name(c) && c != '.')
            .next()
            .filter(|name| !name.is_empty())
            .unwrap_or("_");
        format!("{name}: {}", union(analysis, &analysis.facts().tokens(id.at(value)), false))
    };
    function
        .instructions
        .iter_enumerated()
        .filter(|(_, it)| is_parameter(&it.op))
        .map(|(value, it)| parameter((value, it.span)))
        .collect()
}

fn listed(mut items: Vec<String>, separator: &str, most: usize) -> String {
    if items.len() > most {
        items.splice(most.., ["…".to_owned()]);
    }
    items.join(separator)
}

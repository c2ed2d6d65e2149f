//! Turns TypeScript and JSX into JavaScript that an engine runs, and keeps the way back.

use std::collections::BTreeMap;

use oxc_allocator::Allocator;
use oxc_ast::AstKind;
use oxc_ast::ast::Program;
use oxc_ast_visit::Visit;
use oxc_codegen::Codegen;
use oxc_semantic::SemanticBuilder;
use oxc_span::{GetSpan, Span};
use oxc_transformer::{JsxOptions, TransformOptions, Transformer};

use crate::language::Language;
use crate::parse::{first_error, parse_program};
use crate::{Goal, ModuleFormat, ParseError, SourceFile, limits, with_program};

pub struct Translation {
    pub text: String,
    pub goal: Goal,
    /// The span of each node in `text`, with the span that it had in the source. The list is sorted.
    pub spans: Vec<(Span, Span)>,
}

/// Whether its name says that it is no plain JavaScript. A `.js` file may have JSX too.
pub fn needs_translation(path: &std::path::Path) -> bool {
    Language::of(path).is_some_and(Language::has_types) || path.extension().is_some_and(|extension| extension == "jsx")
}

/// JSX calls React's automatic runtime, unless a pragma says otherwise.
pub fn translate(source: &SourceFile) -> Result<Translation, ParseError> {
    let language = Language::of(source.path()).unwrap_or(Language::JavaScript);
    limits::check_text(source.text(), language)?;
    let (text, goal, before) = limits::with_stack_for(source.text(), || {
        let allocator = Allocator::default();
        let (program, format) = parse_program(&allocator, source, language)?;
        limits::check_program(program)?;
        let built = SemanticBuilder::new_compiler().with_enum_eval(true).build(program);
        if built.diagnostics.has_errors() {
            return Err(ParseError::from(first_error(&built.diagnostics)));
        }
        let jsx = JsxOptions { display_name_plugin: false, ..JsxOptions::default() };
        let options = TransformOptions { jsx, ..TransformOptions::default() };
        let done = Transformer::new(&allocator, source.path(), &options)
            .build_with_scoping(built.semantic.into_scoping(), program);
        if done.diagnostics.has_errors() {
            return Err(first_error(&done.diagnostics).into());
        }
        let goal = if format == ModuleFormat::Esm { Goal::Module } else { Goal::CommonJs };
        Ok((Codegen::new().build(program).code, goal, Spans::of(program)))
    })??;
    // The printer's own map has no ends of nodes. So the printed text is parsed, and the two trees are laid side by
    // side.
    let after = with_program(&SourceFile::new(source.path(), text.clone()), goal, |program, _| Spans::of(program))?;
    let alike = after
        .0
        .into_iter()
        .filter_map(|(kind, new)| Some((before.0.get(&kind).filter(|old| old.len() == new.len())?, new)));
    let mut spans: Vec<(Span, Span)> = alike.flat_map(|(old, new)| new.into_iter().zip(old.iter().copied())).collect();
    spans.retain(|(_, old)| !old.is_empty());
    spans.sort_unstable();
    Ok(Translation { text, goal, spans })
}

/// The spans of each kind of node, in source order.
struct Spans(BTreeMap<u8, Vec<Span>>);

impl Spans {
    fn of(program: &Program) -> Spans {
        let mut spans = Spans(BTreeMap::new());
        spans.visit_statements(&program.body);
        spans
    }
}

impl<'a> Visit<'a> for Spans {
    fn enter_node(&mut self, node: AstKind<'a>) {
        if !matches!(node, AstKind::ParenthesizedExpression(_)) {
            self.0.entry(node.ty() as u8).or_default().push(node.span());
        }
    }
}

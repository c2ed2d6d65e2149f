//! From text to a tree with scopes.

use std::borrow::Cow;

use oxc_allocator::Allocator;
use oxc_ast::ast::{Expression, Program, Statement};
use oxc_diagnostics::OxcDiagnostic;
use oxc_parser::{ParseOptions, Parser, ParserReturn};
use oxc_semantic::{Scoping, SemanticBuilder};
use oxc_span::SourceType;

use crate::evaluated::splice_texts;
use crate::json::check_is_json;
use crate::language::Language;
use crate::{LimitError, ModuleFormat, SourceFile, Span, limits, printable};

#[expect(clippy::large_enum_variant, reason = "there is one at a time, on the stack")]
pub enum Tree<'a> {
    Script { program: &'a Program<'a>, scoping: Scoping, format: ModuleFormat },
    Json(Expression<'a>),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    pub message: String,
    pub span: Span,
    /// The file is probably valid, but in Flow, or once a server has filled it in.
    pub is_unsupported: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error(transparent)]
    Limit(#[from] LimitError),
}

/// Parses `source` and hands the tree to `consume`, both on a stack that is deep enough for this file.
/// The allocator is emptied first, so one can serve many files.
pub fn with_tree<T: Send>(
    allocator: &mut Allocator,
    source: &SourceFile,
    consume: impl FnOnce(&Tree) -> T + Send,
) -> Result<T, ParseError> {
    limits::with_stack_for(&source.code(), move || {
        allocator.reset();
        Ok(consume(&parse(allocator, source)?))
    })?
}

/// As [`with_tree`], for a `.d.ts` file. The tree has no scopes. After an error, it is what the parser has kept.
pub fn with_declarations<T: Send>(
    source: &SourceFile,
    consume: impl FnOnce(&Program) -> T + Send,
) -> Result<T, LimitError> {
    limits::check_text(source.text(), Language::TypeScript)?;
    limits::with_stack_for(source.text(), move || {
        let allocator = Allocator::default();
        let program = Parser::new(&allocator, source.text(), SourceType::d_ts()).parse().program;
        limits::check_program(&program)?;
        Ok(consume(&program))
    })?
}

/// Parses on the caller's stack, which deeply nested text can overflow. For text that is not known to
/// be shallow, use [`with_tree`].
pub fn parse<'a>(allocator: &'a Allocator, source: &'a SourceFile) -> Result<Tree<'a>, ParseError> {
    let language = Language::of(source.path()).unwrap_or(Language::JavaScript);
    limits::check_text(&source.code(), language)?;
    match language {
        Language::Json => parse_json(allocator, source.text()),
        _ => parse_script(allocator, source, language),
    }
}

fn parse_json<'a>(allocator: &'a Allocator, text: &'a str) -> Result<Tree<'a>, ParseError> {
    check_is_json(text)?;
    let parsed = Parser::new(allocator, text, SourceType::cjs()).parse_expression();
    let value = parsed.map_err(|diagnostics| first_error(&diagnostics))?;
    limits::check_expression(&value)?;
    Ok(Tree::Json(value))
}

/// Parses without building scopes, and so misses the errors that only those show.
pub(crate) fn parse_program<'a>(
    allocator: &'a Allocator,
    source: &'a SourceFile,
    language: Language,
) -> Result<(&'a mut Program<'a>, ModuleFormat), ParseError> {
    let dialect = if language.has_types() { SourceType::ts() } else { SourceType::mjs() }.with_jsx(language.has_jsx());
    let declared = declared_format(source, language);
    let mut parsed = match declared {
        Some(format) => run_parser(allocator, source, source_type(dialect, format)),
        None => parse_either_format(allocator, source, dialect),
    };
    if parsed.diagnostics.has_errors() {
        return Err(explain_failure(source, &parsed).into());
    }
    let format = declared.unwrap_or_else(|| detected_format(&parsed.program));
    if !parsed.program.source_type.is_module() {
        parsed.program.source_type = source_type(dialect, format);
    }
    Ok((allocator.alloc(parsed.program), format))
}

fn parse_script<'a>(
    allocator: &'a Allocator,
    source: &'a SourceFile,
    language: Language,
) -> Result<Tree<'a>, ParseError> {
    let (program, format) = parse_program(allocator, source, language)?;
    let is_mixed =
        format == ModuleFormat::Esm && declared_format(source, language).is_none() && exports_as_common_js(program);
    let format = if is_mixed { ModuleFormat::CommonJs } else { format };
    let stats = limits::check_program(program)?;
    let built = SemanticBuilder::new_compiler().with_stats(stats).build(program);
    if built.diagnostics.has_errors() {
        let error = first_error(&built.diagnostics);
        return Err(SyntaxError { span: source.placed(error.span), ..error }.into());
    }
    let mut scoping = built.semantic.into_scoping();
    if source.is_inline() {
        // The spans are moved only now, since the checks above look them up in the text that was parsed.
        source.place_tree(program);
        scoping = SemanticBuilder::new().build(program).semantic.into_scoping();
    }
    let scoping = splice_texts(allocator, program, scoping, format == ModuleFormat::Script);
    Ok(Tree::Script { program, scoping, format })
}

/// The format that a file's name or package declares, or `None` where its syntax decides. The syntax decides under
/// `"type": "commonjs"` too, since bundlers accept ES modules there.
fn declared_format(source: &SourceFile, language: Language) -> Option<ModuleFormat> {
    match source.path().extension().and_then(|extension| extension.to_str()) {
        _ if let Some(embedding) = &source.embedding => Some(embedding.format),
        Some("mjs" | "mts") => Some(ModuleFormat::Esm),
        Some("cjs") => Some(ModuleFormat::CommonJs),
        _ => (source.is_in_esm_package && !language.has_types()).then_some(ModuleFormat::Esm),
    }
}

fn detected_format(program: &Program) -> ModuleFormat {
    let is_common_js = |statement: &Statement| matches!(statement, Statement::TSExportAssignment(_));
    if program.source_type.is_module() && !program.body.iter().any(is_common_js) {
        ModuleFormat::Esm
    } else {
        ModuleFormat::CommonJs
    }
}

/// Whether a file with `import` has no `export`, and assigns to `module.exports` or `exports`. Only a compiler to
/// CommonJS accepts that.
fn exports_as_common_js(program: &Program) -> bool {
    let assigns_exports = |statement: &Statement| {
        let Statement::ExpressionStatement(statement) = statement else { return false };
        let Expression::AssignmentExpression(assignment) = &statement.expression else { return false };
        assignment.left.as_member_expression().is_some_and(|member| {
            member.is_specific_member_access("module", "exports")
                || member.object().is_specific_id("exports")
                || member.object().is_specific_member_access("module", "exports")
        })
    };
    let is_export = |statement: &Statement| {
        statement.is_module_declaration() && !matches!(statement, Statement::ImportDeclaration(_))
    };
    program.body.iter().any(assigns_exports) && !program.body.iter().any(is_export)
}

fn source_type(dialect: SourceType, format: ModuleFormat) -> SourceType {
    match format {
        ModuleFormat::Esm => dialect.with_module(true),
        ModuleFormat::Script => dialect.with_script(true),
        ModuleFormat::CommonJs | ModuleFormat::Json => dialect.with_commonjs(true),
    }
}

/// One pass settles nearly every file. It misses `new.target` and some uses of `await` at the top level.
fn parse_either_format<'a>(allocator: &'a Allocator, source: &'a SourceFile, dialect: SourceType) -> ParserReturn<'a> {
    let parsed = run_parser(allocator, source, dialect.with_unambiguous(true));
    if !parsed.diagnostics.has_errors() {
        return parsed;
    }
    let has_module_syntax = parsed.module_record.has_module_syntax;
    [ModuleFormat::CommonJs, ModuleFormat::Esm]
        .into_iter()
        .filter(|&format| format == ModuleFormat::Esm || !has_module_syntax)
        .map(|format| run_parser(allocator, source, source_type(dialect, format)))
        .find(|retried| !retried.diagnostics.has_errors())
        .unwrap_or(parsed)
}

fn run_parser<'a>(allocator: &'a Allocator, source: &'a SourceFile, source_type: SourceType) -> ParserReturn<'a> {
    let options = ParseOptions {
        preserve_parens: true,
        allow_return_outside_function: !source_type.is_module(),
        ..ParseOptions::default()
    };
    let code = match source.code() {
        Cow::Borrowed(code) => code,
        Cow::Owned(code) => allocator.alloc_str(&code),
    };
    Parser::new(allocator, code, source_type).with_options(options).parse()
}

fn explain_failure(source: &SourceFile, parsed: &ParserReturn) -> SyntaxError {
    let mut error = first_error(&parsed.diagnostics);
    error.span = source.placed(error.span);
    let mut comments =
        parsed.program.comments.iter().map(|comment| source.slice(source.placed(comment.content_span())));
    let is_pragma = |comment: &str| comment.split_whitespace().any(|word| word == "@flow" || word == "@noflow");
    error.is_unsupported = parsed.is_flow_language || comments.any(is_pragma);
    if error.is_unsupported && !parsed.is_flow_language {
        error.message.push_str(" (the file has a Flow pragma, and Flow is not supported)");
    }
    error
}

pub(crate) fn first_error(diagnostics: &[OxcDiagnostic]) -> SyntaxError {
    let first = diagnostics.iter().min_by_key(|diagnostic| culprit(diagnostic).start);
    SyntaxError {
        message: printable(first.map_or("Invalid syntax", |diagnostic| &diagnostic.message)).into_owned(),
        span: first.map(culprit).unwrap_or_default(),
        is_unsupported: false,
    }
}

/// Other labels point back: to the first declaration, or to the opening bracket.
fn culprit(diagnostic: &OxcDiagnostic) -> Span {
    let label = diagnostic.labels.iter().max_by_key(|label| (label.primary(), label.offset()));
    label.map(|label| Span::sized(label.offset(), label.len())).unwrap_or_default()
}

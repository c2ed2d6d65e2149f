use oxc_allocator::Allocator;
use pellucid_syntax::ModuleFormat::{self, CommonJs, Esm, Json};
use pellucid_syntax::{ParseError, SourceFile, Tree, with_tree};
use proptest::prelude::*;

fn format_of(source: &SourceFile) -> Result<ModuleFormat, ParseError> {
    with_tree(&mut Allocator::default(), source, |tree| match tree {
        Tree::Script { format, .. } => *format,
        Tree::Json(_) => Json,
    })
}

pub fn parse(name: &str, text: &str) -> Result<ModuleFormat, ParseError> {
    format_of(&SourceFile::new(name, text.to_owned()))
}

/// The message, and the text from where the error starts.
fn error_in<'a>(name: &str, text: &'a str) -> (String, &'a str) {
    let Err(ParseError::Syntax(error)) = parse(name, text) else { panic!("no syntax error in {text}") };
    (error.message, &text[error.span.start as usize..])
}

#[test]
fn the_extension_or_else_the_syntax_decides_the_format() {
    for (name, text, format) in [
        ("a.js", "", CommonJs),
        ("a.js", "if (done) return; with (a) { 010; }", CommonJs),
        ("a.js", "new.target", CommonJs),
        ("a.js", "var await = 1; import('b'); await (1)", CommonJs),
        ("a.js", "function f() {} function f() {}", CommonJs),
        ("a.js", "import b from 'b'", Esm),
        ("a.js", "import.meta.url", Esm),
        ("a.js", "await b", Esm),
        ("a.js", "for await (const b of c);", Esm),
        ("a.js", "export default <b>it's {c}</b>", Esm),
        ("a", "#!/usr/bin/env node\rrequire('b')", CommonJs),
        ("a.mjs", "<></>", Esm),
        ("a.cjs", "return", CommonJs),
        ("a.ts", "let b = <number>c", CommonJs),
        ("a.ts", "import b from 'b'; export = b", CommonJs),
        ("a.cts", "import b = require('b'); export = b", CommonJs),
        ("a.ts", "@b export class C { constructor(@d private e: E) {} }", Esm),
        ("a.mts", "enum B {}", Esm),
        ("a.tsx", "export const b = <T,>(c: T) => <d />", Esm),
        ("a.json", r#"{"__proto__": [-1e400, "\ud800"], "__proto__": null}"#, Json),
    ] {
        assert_eq!(parse(name, text), Ok(format), "{name}: {text}");
    }
}

#[test]
fn an_error_points_at_its_culprit() {
    for (name, text, rest) in [
        ("a.js", "let a = ;", ";"),
        ("a.js", "let a; let a = 2", "a = 2"),
        ("a.js", "a; break;", "break;"),
        ("a.js", "export {}; with (a);", "with (a);"),
        ("a.mjs", "a; return", "return"),
        ("a.cjs", "a; import 'b'", "import 'b'"),
        ("a.json", "{\n'é': 1}", "'é': 1}"),
        ("a.json", "[1,]", "]"),
        ("a.json", "", ""),
    ] {
        assert_eq!(error_in(name, text).1, rest, "{name}: {text}");
    }
}

#[test]
fn flow_is_named_as_the_cause() {
    for text in ["// @flow\nlet a: ?b", "// Licence\n/**\n * @flow strict\n */\nlet a: ?b"] {
        assert!(error_in("a.js", text).0.contains("Flow is not supported"), "{text}");
    }
    assert_eq!(parse("a.js", "// @flow\nlet a"), Ok(CommonJs));
}

#[test]
fn only_an_error_under_a_flow_pragma_is_unsupported() {
    let is_unsupported = |text| matches!(parse("a.js", text), Err(ParseError::Syntax(error)) if error.is_unsupported);
    assert!(is_unsupported("// @flow\nlet a: ?b") && is_unsupported("// Licence\n/* @noflow */\nlet a: ?b"));
    assert!(!is_unsupported("let a: ?b"));
}

proptest! {
    #[test]
    fn short_text_meets_no_limit(
        text in r#"([\]\[(){}<>/\\*'"`$=?:,.;!é\n\r ]|a|if|infer ){0,30}"#,
        name in r"a\.(js|ts|tsx|json)",
    ) {
        prop_assert!(!matches!(parse(&name, &text), Err(ParseError::Limit(_))));
    }
}

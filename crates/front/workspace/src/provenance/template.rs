//! Files that become programs only once they are filled in, or joined with other pieces.

use std::sync::LazyLock;

use oxc_allocator::Allocator;
use pellucid_ir::{Code, Op};
use pellucid_syntax::{SourceFile, SyntaxError, with_tree};
use regex::Regex;

/// `<%= x %>`, `<?php`, `{% x %}`, `{{x}}`, `%X%`, `@@x` and `@X@`. None of them is valid JavaScript.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
    let tags = r"<%|<\?php|<\?=|\{%|%[A-Z_]{2,}%|@@[a-zA-Z]|@[A-Z_]{2,}@";
    let mustache = r"\{\{\{?[#/^>&!~]? *[a-zA-Z_.@][^:,{}]*\}\}";
    Regex::new(&format!("{tags}|{mustache}")).expect("the pattern is valid")
});

/// Whether a placeholder stands on the line where parsing has failed.
pub(crate) fn fails_at_placeholder(source: &SourceFile, error: &SyntaxError) -> bool {
    let line = source.line_span(source.position(error.span.start).line);
    // Quoted text parses whatever it holds.
    let is_quoted = |before: &str| ['"', '\''].iter().any(|&quote| before.matches(quote).count() % 2 == 1);
    let text = source.slice(line);
    PLACEHOLDER.find_iter(text).any(|found| !is_quoted(&text[..found.start()]))
}

/// Whether it reads an undeclared `$name$`, the one kind of placeholder that parses.
pub(crate) fn reads_placeholder(code: &Code) -> bool {
    let is_placeholder = |name: &str| {
        let inner = name.strip_prefix('$').and_then(|rest| rest.strip_suffix('$'));
        inner.is_some_and(|inner| !inner.is_empty() && !inner.contains('$'))
    };
    let mut instructions = code.functions.iter().flat_map(|function| &function.instructions);
    instructions.any(|it| matches!(it.op, Op::ReadGlobal { name, .. } if is_placeholder(name.as_str())))
}

/// Whether two files that do not parse are the beginning and the end of one that does, as a build wraps a bundle.
pub(crate) fn fit_together(first: &SourceFile, second: &SourceFile) -> bool {
    let joined = SourceFile::new(first.path(), format!("{}\n{}", first.text(), second.text()));
    with_tree(&mut Allocator::default(), &joined, |_| ()).is_ok()
}

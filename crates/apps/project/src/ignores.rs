//! `// pellucid-ignore RULE` comments.

use std::collections::BTreeMap;
use std::path::Path;

use pellucid_diagnostics::Finding;
use pellucid_ir::{Code, Location, Module, Ownership, Program, Span};
use pellucid_syntax::{SourceFile, is_page};

/// The ignore comments, by path, since a page is several modules.
pub(crate) struct Ignores<'p>(BTreeMap<&'p Path, Vec<Ignore<'p>>>);

struct Ignore<'p> {
    location: Location,
    /// A comment that has no line covers the whole file.
    line: Option<u32>,
    /// An empty list stands for all rules.
    rules: Vec<&'p str>,
}

impl<'p> Ignores<'p> {
    pub fn new(program: &'p Program) -> Ignores<'p> {
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (module, file) in program.modules.iter_enumerated().filter(|(_, file)| file.ownership == Ownership::Project)
        {
            for ignore in
                comments(file).into_iter().filter_map(|span| Ignore::parse(&file.source, Location { module, span }))
            {
                all.entry(file.source.path()).or_default().push(ignore);
            }
        }
        Ignores(all)
    }

    pub fn covers(&self, source: &SourceFile, finding: &Finding) -> bool {
        self.0.get(source.path()).into_iter().flatten().any(|Ignore { line, rules, .. }| {
            line.is_none_or(|line| line == source.position(finding.location.span.start).line)
                && (rules.is_empty() || rules.contains(&finding.rule.name))
        })
    }

    pub fn rules(&self) -> impl Iterator<Item = (Location, &'p str)> {
        self.0.values().flatten().flat_map(|ignore| ignore.rules.iter().map(|&rule| (ignore.location, rule)))
    }
}

/// Where no parser has found the comments, what looks like one has to do.
fn comments(file: &Module) -> Vec<Span> {
    let (source, is_markup) = (&file.source, is_page(file.source.path()) && !file.source.is_inline());
    if !is_markup && file.syntax_error.is_none() {
        return file.code.ignore_comments.clone();
    }
    let openers: &[&str] = if is_markup { &["<!--"] } else { &["//", "/*"] };
    let comment = |(at, _): (usize, &str)| {
        let before = source.text()[..at].trim_end_matches([' ', '\t']);
        let start = openers.iter().find_map(|opener| before.strip_suffix(opener))?.len() as u32;
        Some(Span::new(start, source.line_span(source.position(start).line).end))
    };
    source.text().match_indices(Code::IGNORE_COMMENT).filter_map(comment).collect()
}

impl<'p> Ignore<'p> {
    fn parse(source: &'p SourceFile, location: Location) -> Option<Ignore<'p>> {
        let text = source.slice(location.span).trim_start_matches(|c: char| "/*<!-".contains(c) || c.is_whitespace());
        let rest = text.strip_prefix(Code::IGNORE_COMMENT)?;
        // After two dashes or a colon comes a reason.
        let rest = ["--", "*/", ": "]
            .iter()
            .fold(rest.strip_prefix(':').unwrap_or(rest), |rest, end| rest.split(end).next().unwrap_or(rest));
        let (is_for_file, rest) = rest.strip_prefix("-file").map_or((false, rest), |rest| (true, rest));
        let rules = rest.split(|c: char| c == ',' || c.is_whitespace()).filter(|rule| !rule.is_empty()).collect();
        Some(Ignore { location, line: (!is_for_file).then(|| line_meant(source, location.span)), rules })
    }
}

/// The line that a comment covers: its own if code comes before it there, and else the line of the next code.
fn line_meant(source: &SourceFile, comment: Span) -> u32 {
    let line = source.position(comment.start).line;
    // JSX has its comments in braces.
    let is_blank = |c: char| c.is_whitespace() || c == '{';
    if !source.slice(Span::new(source.line_span(line).start, comment.start)).chars().all(is_blank) {
        return line;
    }
    let after = &source.text()[comment.end as usize..];
    let mut rest = after.strip_prefix('}').unwrap_or(after).trim_start();
    while rest.starts_with("//") {
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
    }
    source.position((source.text().len() - rest.len()) as u32).line
}

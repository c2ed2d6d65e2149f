//! What the rule language has to say: errors, derivations and verdicts.

use std::io::{self, Write};

use annotate_snippets::Level;
use pellucid_rules::{Derivation, Error, Obligation, Source, Span, Verdict};
use pellucid_syntax::SourceFile;
use serde_json::json;

use crate::excerpt::{excerpt, write_groups};
use crate::{JSON_VERSION, printable};

/// The sources of a program, for positions.
pub struct Texts(Vec<SourceFile>);

impl Texts {
    pub fn new(sources: &[Source]) -> Texts {
        Texts(sources.iter().map(|source| SourceFile::new(&source.name, source.text.clone())).collect())
    }

    fn address(&self, span: Span) -> String {
        let (source, start) = (&self.0[span.source], self.0[span.source].position(span.start as u32));
        format!("{}:{}:{}", printable(&source.path().to_string_lossy()), start.line, start.column)
    }

    fn write(
        &self,
        out: &mut dyn Write,
        level: Level,
        message: &str,
        span: Span,
        help: Option<&str>,
    ) -> io::Result<()> {
        let range = pellucid_syntax::Span::new(span.start as u32, span.end as u32);
        let title = level.primary_title(printable(message)).element(excerpt(
            &self.0[span.source],
            range,
            &self.address(span),
            None,
        ));
        write_groups(out, &[title.elements(help.map(|help| Level::HELP.message(printable(help))))])
    }

    pub fn write_errors(&self, out: &mut dyn Write, errors: &[Error]) -> io::Result<()> {
        for Error(it) in errors.iter() {
            self.write(out, Level::ERROR, &it.message, it.span, it.help.as_deref())?;
        }
        Ok(())
    }

    pub fn write_derivation(&self, out: &mut dyn Write, lines: &[Derivation]) -> io::Result<()> {
        const DEEPEST_INDENT: usize = 40;
        for Derivation { depth, fact, rule, is_repeat, absences } in lines {
            let indent = if *depth > DEEPEST_INDENT {
                format!("{}({depth}) ", "  ".repeat(DEEPEST_INDENT))
            } else {
                "  ".repeat(*depth)
            };
            let reason = match rule {
                _ if *is_repeat => "as above".to_owned(),
                Some(rule) => format!("by {}", self.address(*rule)),
                None => "input".to_owned(),
            };
            writeln!(out, "{indent}{}  {reason}", printable(&fact.to_string()))?;
            for absent in absences.iter() {
                writeln!(out, "{indent}  !{}", printable(absent))?;
            }
        }
        Ok(())
    }

    pub fn write_verdicts(&self, out: &mut dyn Write, obligations: &[Obligation]) -> io::Result<()> {
        for Obligation { law, subject, verdict, .. } in obligations {
            let means = if let Verdict::Proved(means) = verdict { format!(" (by {means})") } else { String::new() };
            writeln!(out, "{:8}  {}: {law}{means}", name(verdict), printable(subject))?;
        }
        for Obligation { law, subject, span, verdict } in obligations {
            let (level, message) = match verdict {
                Verdict::Refuted(values, failure) => {
                    let values: Vec<String> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                    let cause = failure.as_ref().map(|cause| format!(": {cause}")).unwrap_or_default();
                    (
                        Level::ERROR,
                        format!(
                            "{subject}: \"{law}\" fails for {}{cause}",
                            if values.is_empty() { "it".to_owned() } else { values.join(", ") }
                        ),
                    )
                }
                Verdict::Unproved(reason) => (Level::WARNING, format!("{subject}: \"{law}\" is unproved: {reason}")),
                Verdict::Proved(_) | Verdict::NoSolver => continue,
            };
            writeln!(out)?;
            self.write(out, level, &message, *span, None)?;
        }
        Ok(())
    }

    pub fn write_verdicts_as_json(&self, out: &mut dyn Write, obligations: &[Obligation]) -> io::Result<()> {
        let entry = |Obligation { law, subject, span, verdict }: &Obligation| {
            let mut entry =
                json!({ "law": law, "subject": subject, "at": self.address(*span), "verdict": name(verdict) });
            if let Verdict::Refuted(values, _) = verdict {
                entry["counterExample"] =
                    values.iter().map(|(name, value)| (name.clone(), json!(value.to_string()))).collect();
            }
            entry
        };
        writeln!(
            out,
            "{:#}",
            json!({ "version": JSON_VERSION, "laws": obligations.iter().map(entry).collect::<Vec<_>>() })
        )
    }
}

pub fn name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved(_) => "proved",
        Verdict::Refuted(..) => "refuted",
        Verdict::Unproved(_) | Verdict::NoSolver => "unproved",
    }
}

//! Instruments files and pages without running them.

use std::path::Path;

use pellucid_syntax::{CodeKind, Page, needs_translation};

use crate::trace::Form;
use crate::{Hooks, Recording, Refusal, instrument_live, script, translated};

pub struct AheadOfTime {
    hooks: Hooks,
    recording: Option<Recording>,
    scripts: u32,
}

impl AheadOfTime {
    pub fn new(hooks: Hooks, recording: Option<Recording>) -> AheadOfTime {
        AheadOfTime { hooks, recording, scripts: 0 }
    }

    /// How many scripts have been instrumented.
    pub fn scripts(&self) -> u32 {
        self.scripts
    }

    /// What is made of a script also works as a module of either kind, so that is tried first where nothing is known.
    pub fn file(&mut self, name: &str, text: &str, is_module: bool) -> Result<String, Refusal> {
        let script = |form| script(self.scripts + 1, form, Path::new(name), text);
        let attempt = |form| instrument_live(&script(form), self.hooks, self.recording.as_ref());
        let made = if needs_translation(Path::new(name)) {
            instrument_live(&translated(script(Form::CommonJs))?, self.hooks, self.recording.as_ref())
        } else if is_module {
            attempt(Form::Module)
        } else if self.recording.is_some() {
            attempt(Form::Script).or_else(|error| attempt(Form::Module).or(Err(error)))
        } else if name.ends_with(".cjs") {
            attempt(Form::CommonJs)
        } else {
            attempt(Form::Script)
                .or_else(|error| attempt(Form::CommonJs).or_else(|_| attempt(Form::Module)).or(Err(error)))
        }?;
        self.scripts += 1;
        Ok(made.code)
    }

    /// Loads `runtime` before the first script. An inline script that does not parse stays, for the browser to report.
    pub fn page(&mut self, name: &str, html: &str, runtime: &str, is_selected: bool) -> String {
        let page = Page::parse(html);
        let mut scripts: Vec<_> =
            page.code.iter().filter(|code| matches!(code.kind, CodeKind::Script { .. })).collect();
        scripts.sort_by_key(|script| script.element);
        let Some(first) = scripts.first().map(|first| page.elements[first.element].span.start as usize) else {
            return html.to_owned();
        };
        let (mut copy, mut copied) = (format!(r#"{}<script src="{runtime}"></script>"#, &html[..first]), first);
        for (number, script) in (1..).zip(scripts) {
            if let CodeKind::Script { url: None, is_module, .. } = script.kind
                && let text = script.span.source_text(html)
                && is_selected
                && !text.trim().is_empty()
                && let Ok(code) = self.file(&format!("{name}#script{number}"), text, is_module)
            {
                copy += &html[copied..script.span.start as usize];
                copy += &code;
                copied = script.span.end as usize;
            }
        }
        copy + &html[copied..]
    }
}

//! Instruments files and pages without running them.

use std::ops::Range;
use std::path::Path;

use html5gum::{DefaultEmitter, Token, Tokenizer};
use pellucid_syntax::needs_translation;
use pellucid_trace::Form;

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

    /// How many have been instrumented.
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
        let (mut page, mut copied) = (String::new(), 0);
        for (number, Script { tag, text, is_module }) in scripts(html).into_iter().enumerate() {
            if number == 0 {
                page += &format!(r#"{}<script src="{runtime}"></script>"#, &html[..tag]);
                copied = tag;
            }
            if is_selected
                && !html[text.clone()].trim().is_empty()
                && let Ok(code) = self.file(&format!("{name}#script{}", number + 1), &html[text.clone()], is_module)
            {
                page += &html[copied..text.start];
                page += &code;
                copied = text.end;
            }
        }
        page + &html[copied..]
    }
}

struct Script {
    /// Where its element starts.
    tag: usize,
    text: Range<usize>,
    is_module: bool,
}

/// The elements that hold or load JavaScript.
fn scripts(html: &str) -> Vec<Script> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    let (mut found, mut open) = (Vec::new(), None);
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) if *tag.name == b"script" => {
                let kind = tag.attributes.get(&b"type"[..]).map(|kind| kind.value.trim_ascii().to_ascii_lowercase());
                let is_code = |kind: Vec<u8>| kind.is_empty() || kind == b"module" || kind.ends_with(b"/javascript");
                let is_module = kind.as_deref() == Some(b"module");
                open = kind.is_none_or(is_code).then_some((tag.span, is_module));
            }
            Token::EndTag(end) if let Some((start, is_module)) = open.take() => {
                found.push(Script { tag: start.start, text: start.end..end.span.start, is_module });
            }
            _ => {}
        }
    }
    found
}

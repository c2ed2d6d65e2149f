//! From HTML to a flat list of elements. Tokens are those of the standard, and of the tree only a few facts are kept.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252, X_USER_DEFINED};
use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use crate::Span;

const OF_THE_HEAD: [&str; 10] =
    ["html", "head", "base", "link", "meta", "noscript", "script", "style", "template", "title"];
/// What is inside these is not part of the document.
const INERT: [&str; 2] = ["template", "noframes"];
/// The tokenizer takes what is inside these as text.
const RAW: [&str; 8] = ["script", "style", "title", "textarea", "noscript", "iframe", "noembed", "xmp"];

#[derive(Clone, Debug)]
pub struct Element {
    /// The tag is in lower case, as the names of attributes are.
    pub tag: String,
    pub attributes: Vec<Attribute>,
    /// The span of the element's start tag.
    pub span: Span,
    /// The text inside a script, or another raw element, that is closed.
    pub content: Option<Span>,
    pub is_svg: bool,
    pub is_in_form: bool,
    /// It stands in a `template`, so only a script can put it into the document.
    pub is_inert: bool,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: String,
    /// The value, with its character references resolved.
    pub value: String,
    /// The span of the value, inside its quotes.
    pub span: Span,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.name == name).map(|attribute| attribute.value.as_str())
    }

    /// The type of a script in lower case, which is empty if the script gives none. Other elements give `None`.
    pub fn script_type(&self) -> Option<String> {
        let language =
            || self.attribute("language").filter(|language| !language.to_ascii_lowercase().starts_with("javascript"));
        (self.tag == "script")
            .then(|| self.attribute("type").or_else(language).unwrap_or_default().trim().to_ascii_lowercase())
    }
}

/// The elements of a piece of HTML.
pub fn elements(html: &str) -> Vec<Element> {
    parse(html).0
}

/// Gives the elements, and the offset where the body starts, be it written or implied.
pub(super) fn parse(html: &str) -> (Vec<Element>, u32) {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    let (mut elements, mut body_start) = (Vec::<Element>::new(), None);
    let (mut templates, mut svgs, mut is_in_form, mut is_in_raw) = (0u32, 0u32, false, false);
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(start) => {
                let tag = String::from_utf8_lossy(&start.name).into_owned();
                let span = Span::new(start.span.start as u32, start.span.end as u32);
                if templates == 0 && !OF_THE_HEAD.contains(&tag.as_str()) {
                    body_start.get_or_insert(span.start);
                }
                let (is_svg, is_inert) = (svgs > 0 || tag == "svg", templates > 0);
                is_in_raw = RAW.contains(&tag.as_str());
                is_in_form |= tag == "form";
                templates += u32::from(INERT.contains(&tag.as_str()));
                svgs += u32::from(tag == "svg" && !start.self_closing);
                elements.push(Element {
                    tag,
                    attributes: attributes(html, &start),
                    span,
                    content: None,
                    is_svg,
                    is_in_form,
                    is_inert,
                });
            }
            Token::EndTag(end) => {
                if std::mem::take(&mut is_in_raw)
                    && let Some(raw) = elements.last_mut()
                {
                    raw.content = Some(Span::new(raw.span.end, end.span.start as u32));
                }
                is_in_form &= *end.name != b"form";
                templates = templates.saturating_sub(INERT.iter().any(|tag| *end.name == tag.as_bytes()).into());
                svgs = svgs.saturating_sub((*end.name == b"svg").into());
            }
            Token::String(text) if !is_in_raw && templates == 0 && !text.trim_ascii().is_empty() => {
                body_start.get_or_insert(text.span.start as u32);
            }
            _ => {}
        }
    }
    (elements, body_start.unwrap_or(html.len() as u32))
}

fn attributes(html: &str, start: &StartTag<usize>) -> Vec<Attribute> {
    let attributes = start.attributes.iter().map(|(name, value)| {
        let whole = html.get(value.span.start..start.span.end).unwrap_or_default();
        let after_name = whole.get(name.len()..).unwrap_or_default().trim_start();
        let quoted = after_name.strip_prefix('=').map_or("", str::trim_start);
        let (rest, length) = match quoted.chars().next() {
            Some(quote @ ('"' | '\'')) => (&quoted[1..], quoted[1..].find(quote)),
            _ => (quoted, quoted.find(|end: char| end.is_ascii_whitespace() || end == '>')),
        };
        let span = Span::sized((start.span.end - rest.len()) as u32, length.unwrap_or(0) as u32);
        Attribute {
            name: String::from_utf8_lossy(name).into_owned(),
            value: String::from_utf8_lossy(value).into_owned(),
            span,
        }
    });
    attributes.collect()
}

/// What the first `meta` element that names a known encoding says.
pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    // The standard looks at 1,024 bytes first. Browsers also obey a declaration that comes later in the head.
    const SEARCHED: usize = 64 * 1024;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SEARCHED)]);
    let declared = elements(&start).into_iter().filter(|element| element.tag == "meta").find_map(|meta| {
        let content = || {
            let content =
                meta.attribute("content").filter(|_| meta.attribute("http-equiv").is_some())?.to_ascii_lowercase();
            let label =
                content.split_once("charset")?.1.trim_start().strip_prefix('=')?.trim_start_matches([' ', '"', '\'']);
            label.split([' ', ';', '"', '\'']).next().map(str::to_owned)
        };
        Encoding::for_label_no_replacement(meta.attribute("charset").map(str::to_owned).or_else(content)?.as_bytes())
    })?;
    // A declaration that could be read as ASCII is not in UTF-16.
    Some(if declared == X_USER_DEFINED {
        WINDOWS_1252
    } else if declared.is_ascii_compatible() {
        declared
    } else if declared.output_encoding() == UTF_8 {
        UTF_8
    } else {
        declared
    })
}

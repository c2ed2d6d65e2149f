//! HTML, as far as scripts need it: the elements, the code among them, and the order in which that runs.

mod markup;

use std::path::Path;

pub use markup::{Element, declared_encoding, elements};

use crate::{Handler, Span};

pub fn is_page(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm"))
}

#[derive(Debug, Default)]
pub struct Page {
    /// The elements stand in the order of the text.
    pub elements: Vec<Element>,
    /// The scripts in the order in which a browser runs them, and then the handlers.
    pub code: Vec<PageCode>,
    /// Where `document.body` begins to exist.
    pub body_start: u32,
    /// A server fills it in, so the browser gets other markup and other code.
    pub is_template: bool,
    /// It has no doctype, so selectors match its classes and ids in either case.
    pub is_quirky: bool,
}

#[derive(Clone, Debug)]
pub struct PageCode {
    /// Its index in [`Page::elements`].
    pub element: usize,
    /// The inline text, or the value of the attribute.
    pub span: Span,
    pub kind: CodeKind,
}

#[derive(Clone, Debug)]
pub enum CodeKind {
    Script {
        /// The URL of the script, or `None` if it is inline.
        url: Option<String>,
        is_module: bool,
        /// The parser waits for it, so the elements after it do not exist yet.
        is_blocking: bool,
    },
    /// An `on...` attribute, or a `javascript:` link.
    Handler { event: String, handler: Handler },
}

impl Page {
    pub fn parse(html: &str) -> Page {
        let (elements, body_start) = markup::parse(html);
        let live = || elements.iter().enumerate().filter(|(_, element)| !element.is_inert);
        let mut code: Vec<PageCode> = live().filter_map(|(index, element)| script(index, element)).collect();
        code.sort_by_key(|script| match script.kind {
            CodeKind::Script { is_blocking: true, .. } => 0,
            _ => 1 + usize::from(elements[script.element].attribute("async").is_some()),
        });
        code.extend(live().flat_map(|(index, element)| handlers(index, element)));
        let is_template = ["<%", "<?php", "<?=", "{%", "{{"].iter().any(|mark| html.contains(mark));
        let prolog = &html[..elements.first().map_or(0, |first| first.span.start as usize)];
        let is_quirky = !prolog.to_ascii_lowercase().contains("<!doctype");
        Page { elements, code, body_start, is_template, is_quirky }
    }

    pub fn tagged(&self, tag: &str) -> impl Iterator<Item = &Element> {
        self.elements.iter().filter(move |element| element.tag == tag && !element.is_inert)
    }
}

fn script(index: usize, element: &Element) -> Option<PageCode> {
    let kind = element.script_type()?;
    let is_module = kind == "module";
    let unversioned = kind.trim_end_matches(|last: char| last.is_ascii_digit() || last == '.');
    let is_classic = kind.is_empty()
        || ["javascript", "ecmascript", "/jscript", "/livescript"].iter().any(|end| unversioned.ends_with(end));
    if !is_module && (!is_classic || element.attribute("nomodule").is_some()) {
        return None;
    }
    let source = element.attributes.iter().find(|attribute| attribute.name == "src");
    let waits = source.is_some() && (element.attribute("defer").is_some() || element.attribute("async").is_some());
    // A script that is never closed does not run.
    let span = element.content.map(|content| source.map_or(content, |source| source.span))?;
    let url = source.map(|source| source.value.trim().to_owned());
    Some(PageCode {
        element: index,
        span,
        kind: CodeKind::Script { url, is_module, is_blocking: !is_module && !waits },
    })
}

fn handlers(index: usize, element: &Element) -> impl Iterator<Item = PageCode> {
    element.attributes.iter().filter_map(move |attribute| {
        let (event, text) = match attribute.name.strip_prefix("on") {
            Some(event) if !event.is_empty() && event.bytes().all(|byte| byte.is_ascii_lowercase()) => {
                (event, &*attribute.value)
            }
            // To the parser, the scheme is a label.
            _ if attribute.name == "href"
                && attribute.value.starts_with("javascript:")
                && !attribute.value.contains('%') =>
            {
                ("click", attribute.value.trim_end_matches("javascript:"))
            }
            _ => return None,
        };
        let parameters = match &*element.tag {
            "body" | "frameset" if event == "error" => "event,source,lineno,colno,error",
            _ if element.is_svg => "evt",
            _ => "event",
        };
        let kind =
            CodeKind::Handler { event: event.to_owned(), handler: Handler { parameters, body: text.to_owned() } };
        (!text.trim().is_empty()).then_some(PageCode { element: index, span: attribute.span, kind })
    })
}

//! What the runtime knows about a script: its text, and where each instruction id stands in it.

use pellucid_syntax::{SourceFile, Span};
use serde::Serialize;

use crate::Origin;

/// The ids between two sites are for a site's further events: `iid + 2` is the read in a method call
/// or a compound assignment, and `iid + 1` the comparison of a `case`.
const IDS_PER_SITE: u32 = 4;

#[derive(Serialize)]
pub(crate) struct Table {
    pub file: String,
    pub source: String,
    /// The site of `iid` is at `iid / 4 - 1`.
    sites: Vec<Site>,
}

/// A site: its first line and column, its last line and the column after it, its kind, and a detail.
#[derive(Serialize)]
struct Site(u32, u32, u32, u32, Kind, #[serde(skip_serializing_if = "Detail::is_none")] Detail);

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Script,
    Function,
    Class,
    Call,
    Branch,
    Statement,
    #[serde(rename = "")]
    Other,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Detail {
    None,
    /// The name of a function.
    Name(String),
    /// The range of `iid + 2`.
    Member([u32; 4]),
}

impl Detail {
    fn is_none(&self) -> bool {
        matches!(self, Detail::None)
    }
}

impl Table {
    pub(crate) fn new(source: &SourceFile) -> Table {
        Table {
            file: source.path().to_string_lossy().into_owned(),
            source: source.text().to_owned(),
            sites: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, origin: Origin, span: Span, kind: Kind, detail: Detail) -> u32 {
        let [line, column, end_line, end_column] = range(origin, span);
        self.sites.push(Site(line, column, end_line, end_column, kind, detail));
        self.sites.len() as u32 * IDS_PER_SITE
    }

    /// The table as JSON, on one line, and safe inside an HTML script element.
    pub fn to_json(&self) -> String {
        quote(self)
    }
}

pub(crate) fn range(origin: Origin, span: Span) -> [u32; 4] {
    let (source, span) = (origin.source, origin.span(span));
    let (start, end) = (source.position(span.start), source.position(span.end));
    [start.line, start.column, end.line, end.column]
}

/// The value as a JavaScript literal that holds no line break.
pub(crate) fn quote(value: &(impl Serialize + ?Sized)) -> String {
    let json = serde_json::to_string(value).unwrap_or_default();
    if !json.contains(['\u{2028}', '\u{2029}', '<']) {
        return json;
    }
    json.replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029").replace('<', "\\u003c")
}

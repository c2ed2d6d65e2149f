//! Between places in a program and those in the editor, whose texts may be newer.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lsp_types::{Range, Uri};
use pellucid_ir::{Location, ModuleId, Program};

use crate::client::uri_of;
use crate::text::{Change, Text};

#[derive(Clone)]
pub struct Document {
    /// The URI as the editor spells it, which may lead through a link.
    pub uri: Uri,
    pub version: i32,
    pub text: Arc<Text>,
}

/// The open documents, by real path.
pub type Documents = BTreeMap<PathBuf, Document>;

type Shown = Rc<(Arc<Text>, Change)>;

pub struct View<'v> {
    program: &'v Program,
    documents: &'v Documents,
    shown: RefCell<BTreeMap<ModuleId, Shown>>,
}

impl<'v> View<'v> {
    pub fn new(program: &'v Program, documents: &'v Documents) -> View<'v> {
        View { program, documents, shown: RefCell::default() }
    }

    /// The editor's text, and the change from the program's.
    fn shown(&self, module: ModuleId) -> Shown {
        let source = &self.program.modules[module].source;
        let make = || {
            let text = self
                .documents
                .get(source.path())
                .map_or_else(|| Arc::new(Text::new(source.text().into())), |it| it.text.clone());
            let change = Change::between(source.text(), &text.content);
            Rc::new((text, change))
        };
        self.shown.borrow_mut().entry(module).or_insert_with(make).clone()
    }

    /// Where an offset of the editor's text is in the program's.
    pub fn offset(&self, path: &Path, offset: u32) -> Option<u32> {
        let module = self.program.modules.position(|module| module.source.path() == path)?;
        self.shown(module).1.reversed().forward(offset)
    }

    pub fn range(&self, at: Location) -> Range {
        let (text, change) = &*self.shown(at.module);
        let start = change.forward(at.span.start).unwrap_or(change.new.start);
        let end =
            change.forward_span(at.span).map(|kept| kept.end).or(change.forward(at.span.end)).unwrap_or(change.new.end);
        Range::new(text.position(start), text.position(end))
    }

    pub fn location(&self, at: Location) -> lsp_types::Location {
        let path = self.program.modules[at.module].source.path();
        let uri = self.documents.get(path).map_or_else(|| uri_of(path), |document| document.uri.clone());
        lsp_types::Location { uri, range: self.range(at) }
    }
}

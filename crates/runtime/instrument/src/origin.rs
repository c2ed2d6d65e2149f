//! From the text that is rewritten to what the programmer wrote. They differ for TypeScript and JSX.

use pellucid_syntax::{SourceFile, Span};

#[derive(Clone, Copy)]
pub(crate) struct Origin<'s> {
    pub source: &'s SourceFile,
    /// For a translated file, the start and end of each node in the translation and then in `source`, in ascending
    /// order.
    pub nodes: Option<&'s [[u32; 4]]>,
}

impl Origin<'_> {
    /// The offset in the original source. Within a translation, that is the start of the nearest node before it.
    pub fn offset(&self, offset: u32) -> u32 {
        let Some(nodes) = self.nodes else { return offset };
        nodes[..nodes.partition_point(|node| node[0] <= offset)].last().map_or(0, |node| node[2])
    }

    pub fn span(&self, span: Span) -> Span {
        let Some(nodes) = self.nodes else { return span };
        if let Ok(index) = nodes.binary_search_by_key(&[span.start, span.end], |node| [node[0], node[1]]) {
            return Span::new(nodes[index][2], nodes[index][3]);
        }
        let inside =
            nodes[nodes.partition_point(|node| node[0] < span.start)..].iter().take_while(|node| node[0] < span.end);
        let whole =
            inside.filter(|node| node[1] <= span.end).map(|node| Span::new(node[2], node[3])).reduce(Span::merge);
        whole.unwrap_or(Span::empty(self.offset(span.start)))
    }

    /// Where the next node of a translation starts.
    pub fn next_start(&self, offset: u32) -> Option<u32> {
        let nodes = self.nodes?;
        nodes.get(nodes.partition_point(|node| node[0] <= offset)).map(|node| node[0])
    }
}

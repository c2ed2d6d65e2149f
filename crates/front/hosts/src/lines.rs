//! A sorted text table, searched in place.

use std::sync::OnceLock;

/// Lines sorted by their key, which is the text before the first tab.
pub(crate) struct Lines {
    text: &'static str,
    starts: OnceLock<Vec<u32>>,
}

impl Lines {
    pub(crate) const fn new(text: &'static str) -> Self {
        Self { text, starts: OnceLock::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts().len()
    }

    pub(crate) fn get(&self, index: usize) -> &'static str {
        let rest = &self.text[self.starts()[index] as usize..];
        rest.lines().next().unwrap_or_default()
    }

    pub(crate) fn find(&self, key: &str) -> Option<usize> {
        let key_at = |start: u32| {
            self.text.as_bytes()[start as usize..].iter().take_while(|byte| !matches!(byte, b'\t' | b'\r' | b'\n'))
        };
        self.starts().binary_search_by(|&start| key_at(start).cmp(key.as_bytes())).ok()
    }

    /// What follows the key and its tab.
    pub(crate) fn value(&self, key: &str) -> Option<&'static str> {
        Some(self.get(self.find(key)?).split_once('\t')?.1)
    }

    pub(crate) fn containing(&self, text: &str) -> Vec<usize> {
        let line_at = |at| self.starts().partition_point(|&start| start as usize <= at) - 1;
        memchr::memmem::find_iter(self.text.as_bytes(), text).map(line_at).collect()
    }

    fn starts(&self) -> &[u32] {
        self.starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.trim_end().as_bytes());
            std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect()
        })
    }
}

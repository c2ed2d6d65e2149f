//! The edit that takes up a finding's suggestion.

use crate::{Finding, Location, Span};

impl Finding {
    /// The place of the misspelled name in `source`, the text of the finding's file, and the name to put there.
    /// There is no fix if the name is spelled elsewhere, as in a constant.
    pub fn fix(&self, source: &str) -> Option<(Location, &str)> {
        let (meant, Location { module, span }) = (self.suggestion.as_deref()?, self.location);
        let text = source.get(span.start as usize..span.end as usize)?;
        let word = misspelled(text, meant)?;
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Some((Location { module, span: Span::sized(span.start + start as u32, word.len() as u32) }, meant))
    }
}

/// The part of `text` that is spelled most like `meant`: a name, a whole string, a word of a selector, or the event
/// of an attribute.
fn misspelled<'t>(text: &'t str, meant: &str) -> Option<&'t str> {
    const LONGEST: usize = 200;
    const MOST_EDITS: usize = 3;
    let is_in_name = |c: char| c.is_alphanumeric() || "_$".contains(c);
    let names = text.split(|c| !(is_in_name(c) || c == '#' && meant.starts_with(c)));
    let words = text.split(|c| !is_in_name(c) && c != '-');
    let strings = text.split(['\'', '"', '`']).skip(1).step_by(2);
    let events = names.clone().filter_map(|name| name.strip_prefix("on"));
    let candidates = strings.chain(words).chain(names).chain(events);
    (candidates.filter(|&word| word != meant && (1..LONGEST).contains(&word.len())))
        .map(|word| (strsim::osa_distance(&word.to_lowercase(), &meant.to_lowercase()), word))
        .filter(|&(edits, word)| edits <= MOST_EDITS && edits < word.len())
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, word)| word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_misspelled_part_is_replaced() {
        for (text, meant, word) in [
            ("lenght", "length", Some("lenght")),
            ("isReady", "isReady()", Some("isReady")),
            ("totl = 1", "total", Some("totl")),
            ("'user:creatd'", "user:created", Some("user:creatd")),
            ("'#cart .line-itme'", "line-item", Some("line-itme")),
            ("onclik=\"go()\"", "click", Some("clik")),
            ("EVENT_NAME", "finish", None),
        ] {
            assert_eq!(super::misspelled(text, meant), word);
        }
    }
}

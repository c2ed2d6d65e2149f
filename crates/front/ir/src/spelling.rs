//! Which names are misspellings of one another.

/// Whether one letter, anywhere, tells two names apart. A plural, a digit or a `_` is there on purpose.
pub fn is_near(a: &str, b: &str) -> bool {
    const SHORTEST: usize = 4;
    let letters = |name: &str| name.trim_end_matches('s').replace(|c: char| !c.is_alphabetic(), "");
    is_slip(a, b)
        || a.len().max(b.len()) >= SHORTEST
            && a.len().abs_diff(b.len()) <= 1
            && differ_in_one_place(a, b)
            && strsim::osa_distance(a, b) == 1
            && !letters(a).eq_ignore_ascii_case(&letters(b))
}

/// A quick test that most pairs of names fail.
fn differ_in_one_place(a: &str, b: &str) -> bool {
    /// A swap changes two letters.
    const WIDEST: usize = 2;
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let end = a.bytes().rev().zip(b.bytes().rev()).take_while(|(a, b)| a == b).count();
    start + end + WIDEST >= a.len().max(b.len()) || !a.is_ascii() || !b.is_ascii()
}

/// Whether two names differ as by a slip of the fingers, rather than as related names do
/// (`item` and `items`, `cache` and `_cache`, `getX` and `setX`, `sha1` and `sha2`).
pub fn is_slip(a: &str, b: &str) -> bool {
    const SHORTEST: usize = 4;
    if a.bytes().next() != b.bytes().next()
        || a == b
        || a.len().max(b.len()) < SHORTEST
        || !a.is_ascii()
        || !b.is_ascii()
    {
        return false;
    }
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let end = a[start..].bytes().rev().zip(b[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
    match (&a.as_bytes()[start..a.len() - end], &b.as_bytes()[start..b.len() - end]) {
        ([a1, a2], [b1, b2]) if (a1, a2) == (b2, b1) => true,
        ([extra], []) | ([], [extra]) => end > 0 && extra.is_ascii_lowercase() && a.len().max(b.len()) > SHORTEST,
        ([x], [y]) if x.is_ascii_lowercase() && y.is_ascii_lowercase() => end > 0 && a.len() > SHORTEST + 1,
        _ => a.eq_ignore_ascii_case(b),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_told_from_related_names() {
        for (a, b) in [("itmes", "items"), ("lenght", "length"), ("adress", "address"), ("baseName", "basename")] {
            assert!(is_slip(a, b) && is_slip(b, a), "{a} {b}");
        }
        for (a, b) in [("item", "items"), ("cache", "_cache"), ("getX", "setX"), ("sha1", "sha2"), ("Type", "type")] {
            assert!(!is_slip(a, b) && !is_slip(b, a), "{a} {b}");
        }
    }
}

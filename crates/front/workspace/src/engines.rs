//! The major releases that a range of versions allows, as `engines` in package.json writes it.

use std::ops::RangeInclusive;

/// One range for each alternative. Empty if the text cannot be understood.
pub(crate) fn major_releases(text: &str) -> Vec<RangeInclusive<u32>> {
    text.split("||").map(alternative).collect::<Option<_>>().unwrap_or_default()
}

fn alternative(text: &str) -> Option<RangeInclusive<u32>> {
    if let Some((first, last)) = text.split_once(" - ") {
        return Some(version(first)?.0..=version(last)?.0);
    }
    let (mut least, mut most, mut rest) = (0, u32::MAX, text.trim());
    while !rest.is_empty() {
        let (operator, after) = rest.split_at(rest.find(|it| !"<>=~^ ".contains(it))?);
        let (word, after) = after.split_once(' ').unwrap_or((after, ""));
        rest = after.trim_start();
        if matches!(word, "*" | "x" | "X") {
            continue;
        }
        let (major, later_parts) = version(word)?;
        match operator.trim() {
            ">" if later_parts.is_empty() => least = least.max(major.saturating_add(1)),
            ">" | ">=" => least = least.max(major),
            "<" if later_parts.iter().all(|&part| part == 0) => most = most.min(major.checked_sub(1)?),
            "<" | "<=" => most = most.min(major),
            _ => (least, most) = (least.max(major), most.min(major)),
        }
    }
    (least <= most).then_some(least..=most)
}

/// The major number, and the numbers after it.
fn version(text: &str) -> Option<(u32, Vec<u32>)> {
    let mut parts = text.trim().trim_start_matches('v').split(['.', '-']).map_while(|part| part.parse().ok());
    Some((parts.next()?, parts.collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_give_their_major_releases() {
        for (text, expected) in [
            (">= 20.11", vec![(20, u32::MAX)]),
            (">20", vec![(21, u32::MAX)]),
            (">=18 <23.0.0", vec![(18, 22)]),
            ("<22.5", vec![(0, 22)]),
            ("^20.1.0 || ~22 || v24.x", vec![(20, 20), (22, 22), (24, 24)]),
            ("18 - 22.3", vec![(18, 22)]),
            ("*", vec![(0, u32::MAX)]),
            ("lts", vec![]),
            (">=24 <20", vec![]),
        ] {
            let ranges = major_releases(text).into_iter().map(RangeInclusive::into_inner);
            assert_eq!(ranges.collect::<Vec<_>>(), expected, "{text}");
        }
    }
}

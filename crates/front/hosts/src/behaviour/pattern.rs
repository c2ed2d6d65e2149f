//! The patterns of `behaviour.txt`.

/// Replaces each `{a,b}` by each of its parts.
pub fn expand(pattern: &str) -> Vec<String> {
    let Some((before, rest)) = pattern.split_once('{') else { return vec![pattern.to_owned()] };
    let (parts, after) = rest.split_once('}').expect("the braces of behaviour.txt are balanced");
    parts.split(',').flat_map(|part| expand(&[before, part, after].concat())).collect()
}

/// `*` stands for any text within one name of the path, and `**` for any text at all.
pub fn matches(pattern: &str, path: &str) -> bool {
    let Some((prefix, pattern)) = pattern.split_once('*') else { return pattern == path };
    let Some(path) = path.strip_prefix(prefix) else { return false };
    let (pattern, longest) = match pattern.strip_prefix('*') {
        Some(pattern) => (pattern, path.len()),
        None => (pattern, path.find(['.', '#', ':']).unwrap_or(path.len())),
    };
    if !pattern.contains('*') {
        return path.strip_suffix(pattern).is_some_and(|skipped| skipped.len() <= longest);
    }
    (0..=longest).any(|skipped| path.get(skipped..).is_some_and(|rest| matches(pattern, rest)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_multiply() {
        assert_eq!(expand("{a,b}.{c,}d"), ["a.cd", "a.d", "b.cd", "b.d"]);
    }

    #[test]
    fn one_star_stays_within_a_name() {
        assert!(matches("Math.*", "Math.max") && matches("**.to*", "Date.prototype.toJSON"));
        assert!(!matches("Math.*", "Math.max#0") && !matches("*.to*", "Date.prototype.toJSON"));
    }
}

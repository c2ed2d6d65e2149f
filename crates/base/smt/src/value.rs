//! The values in a model, and literals.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Word(String),
    /// Code points, which may be surrogates.
    String(Vec<u32>),
    List(Vec<Value>),
}

impl Value {
    pub fn truth(&self) -> Option<bool> {
        if let Value::Word(word) = self { word.parse().ok() } else { None }
    }

    pub fn integer(&self) -> Option<i64> {
        match self {
            Value::Word(word) => word.parse().ok(),
            Value::List(parts)
                if let [Value::Word(sign), size] = &parts[..]
                    && sign == "-" =>
            {
                size.integer().map(|size| -size)
            }
            _ => None,
        }
    }
}

pub fn string(code_points: impl IntoIterator<Item = u32>) -> String {
    let spell = |point: u32| match char::from_u32(point) {
        Some(plain @ ' '..='~') if plain != '"' && plain != '\\' => plain.to_string(),
        _ => format!("\\u{{{point:x}}}"),
    };
    format!("\"{}\"", code_points.into_iter().map(spell).collect::<String>())
}

/// The values in the answer to `get-value`.
pub(crate) fn assignments(text: &str) -> Option<Vec<Value>> {
    let Value::List(pairs) = parse(&mut text.chars().peekable(), 0)? else { return None };
    pairs.into_iter().map(|pair| if let Value::List(mut both) = pair { both.pop() } else { None }).collect()
}

fn parse(text: &mut Peekable<Chars>, depth: usize) -> Option<Value> {
    const DEEPEST: usize = 1000;
    let skip_spaces = |text: &mut Peekable<Chars>| while text.next_if(|c| c.is_whitespace()).is_some() {};
    skip_spaces(text);
    if depth >= DEEPEST {
        return None;
    }
    match text.next()? {
        '(' => {
            let mut parts = Vec::new();
            loop {
                skip_spaces(text);
                if text.next_if_eq(&')').is_some() {
                    return Some(Value::List(parts));
                }
                parts.push(parse(text, depth + 1)?);
            }
        }
        '"' => {
            let mut raw = String::new();
            // Two quotes stand for one.
            while let Some(next) = text.next().filter(|&next| next != '"' || text.next_if_eq(&'"').is_some()) {
                raw.push(next);
            }
            Some(Value::String(unescape(&raw)))
        }
        first => {
            let rest = std::iter::from_fn(|| text.next_if(|&c| !c.is_whitespace() && c != '(' && c != ')'));
            Some(Value::Word([first].into_iter().chain(rest).collect()))
        }
    }
}

fn unescape(mut raw: &str) -> Vec<u32> {
    let mut points = Vec::new();
    while let Some(first) = raw.chars().next() {
        let escape = raw.strip_prefix("\\u{").and_then(|rest| rest.split_once('}'));
        let escaped = escape.and_then(|(digits, rest)| Some((u32::from_str_radix(digits, 16).ok()?, rest)));
        let (point, rest) = escaped.unwrap_or((first.into(), &raw[first.len_utf8()..]));
        points.push(point);
        raw = rest;
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_read_with_its_escapes() {
        let points = vec![97, 34, 92, 10, 0xd800, 41];
        let values =
            assignments(&format!("((a (- 3))\n (b {}) ((f x) \"\"\"\") (d true))", string(points.clone()))).unwrap();
        assert_eq!((values[0].integer(), values[3].truth()), (Some(-3), Some(true)));
        assert_eq!(values[1..3], [Value::String(points), Value::String(vec![34])]);
    }
}

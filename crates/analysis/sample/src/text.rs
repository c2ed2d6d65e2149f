//! The notation of sketches, which is close to TypeScript's types: docs/manual/sample.md has it. Users write it, and so
//! does the driver.

use std::fmt::{self, Display};

use pellucid_domains::{Kinds, Number};

use crate::{Compound, Object, Sketch};

/// Wider sets first.
const KINDS: [(&str, Kinds); 9] = [
    ("unknown", Kinds::UNKNOWN),
    ("boolean", Kinds::BOOLEAN),
    ("true", Kinds::TRUE),
    ("false", Kinds::FALSE),
    ("string", Kinds::STRING),
    ("bigint", Kinds::BIGINT),
    ("symbol", Kinds::SYMBOL),
    ("null", Kinds::NULL),
    ("undefined", Kinds::UNDEFINED),
];
const NUMBERS: [(&str, Number); 3] = [("number", Number::Any), ("real", Number::NotNaN), ("natural", Number::Natural)];
const DEEPEST: usize = 30;

impl Sketch {
    pub fn parse(text: &str) -> Option<Sketch> {
        let mut parser = Parser { rest: text, depth: 0 };
        parser.union().filter(|_| parser.rest.trim().is_empty())
    }

    /// What is not in the notation is JavaScript.
    pub fn of_user(text: &str) -> Sketch {
        Sketch::parse(text).unwrap_or_else(|| Sketch::object(Object::Expression(text.to_owned())))
    }
}

struct Parser<'t> {
    rest: &'t str,
    depth: usize,
}

impl<'t> Parser<'t> {
    fn eat(&mut self, mark: &str) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn union(&mut self) -> Option<Sketch> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth < DEEPEST)?;
        let mut all = Sketch::default();
        loop {
            let mut part = self.single()?;
            while self.eat("[]") {
                part = Sketch::object(Object::Compound(Compound { is_array: true, rest: part, ..Compound::default() }));
            }
            all.objects.append(&mut part.objects);
            all.join(&part);
            if !self.eat("|") {
                self.depth -= 1;
                return Some(all);
            }
        }
    }

    fn single(&mut self) -> Option<Sketch> {
        if self.eat("(") {
            return self.union().filter(|_| self.eat(")"));
        } else if self.eat("[") {
            return self.compound(true);
        } else if self.eat("{") {
            return self.compound(false);
        } else if let Some(text) = self.quoted() {
            return Some(Sketch::string(&text));
        }
        Some(match self.word() {
            "any" => Sketch::unknown(),
            "never" => Sketch::default(),
            "array" => Sketch::parse("unknown[]")?,
            "regexp" => Sketch::object(Object::Class("RegExp".to_owned())),
            word if let Some(&(_, kinds)) = KINDS.iter().find(|(name, _)| *name == word) => Sketch::of(kinds),
            word if let Some(&(_, number)) = NUMBERS.iter().find(|(name, _)| *name == word) => Sketch::number(number),
            word if word == "NaN" || !word.is_empty() && !Number::parse(word).is_nan() => {
                Sketch::number(Number::Exact(Number::parse(word)))
            }
            word if let Some(position) = word.strip_prefix('$') => {
                Sketch::object(Object::Input(position.parse().ok()?))
            }
            word if matches!(word, "function" | "object")
                || word.starts_with(char::is_uppercase) && !word.contains('.') =>
            {
                Sketch::object(Object::Class(word.to_owned()))
            }
            _ => return None,
        })
    }

    fn word(&mut self) -> &'t str {
        let text = self.rest.trim_start();
        let (word, rest) =
            text.split_at(text.find(|it: char| !it.is_alphanumeric() && !"_$.+-".contains(it)).unwrap_or(text.len()));
        self.rest = rest;
        word
    }

    fn quoted(&mut self) -> Option<String> {
        let text = self.rest.trim_start();
        if let Some((inside, rest)) =
            text.strip_prefix('\'').and_then(|text| text.split_once('\'')).filter(|(inside, _)| !inside.contains('\\'))
        {
            self.rest = rest;
            return Some(inside.to_owned());
        }
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        let string = text.starts_with('"').then(|| strings.next())??.ok()?;
        self.rest = &text[strings.byte_offset()..];
        Some(string)
    }

    fn compound(&mut self, is_array: bool) -> Option<Sketch> {
        let (mut compound, end) = (Compound { is_array, ..Compound::default() }, if is_array { "]" } else { "}" });
        while !self.eat(end) {
            let start = self.rest;
            if self.eat("...") {
                compound.rest = self.union()?;
            } else if let name = self.quoted().unwrap_or_else(|| self.word().to_owned())
                && let is_optional = self.eat("?")
                && self.eat(":")
            {
                let mut value = self.union()?;
                value.kinds.set(Kinds::ABSENT, is_optional);
                compound.fields.push((name, value));
            } else {
                self.rest = start;
                compound.items.push(self.union().filter(|_| is_array)?);
            }
            if !self.eat(",") && !self.rest.trim_start().starts_with(end) {
                return None;
            }
        }
        Some(Sketch::object(Object::Compound(compound)))
    }
}

pub(crate) fn number_text(number: Number) -> String {
    match number {
        Number::Exact(zero) if zero == 0.0 && zero.is_sign_negative() => "-0".to_owned(),
        Number::Exact(number) => Number::format(number),
        set => NUMBERS.iter().find(|(_, other)| *other == set).map_or("number", |(name, _)| name).to_owned(),
    }
}

pub(crate) fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Display for Sketch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = self.numbers.iter().copied().map(number_text).collect();
        parts.extend(self.strings.iter().map(|text| quote(text)));
        parts.extend(self.objects.iter().map(Object::to_string));
        let mut left = self.kinds;
        for (name, kinds) in KINDS {
            if left.contains(kinds) {
                left -= kinds;
                parts.push(name.to_owned());
            }
        }
        formatter.write_str(&if parts.is_empty() { "never".to_owned() } else { parts.join(" | ") })
    }
}

impl Display for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Compound { is_array, items, fields, rest } = match self {
            Object::Compound(compound) => compound,
            Object::Class(text) | Object::Expression(text) => return formatter.write_str(text),
            Object::Input(position) => return write!(formatter, "${position}"),
        };
        let field = |(name, value): &(String, Sketch)| {
            let is_plain = !name.is_empty() && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
            format!(
                "{}{}: {value}",
                if is_plain { name.clone() } else { quote(name) },
                if value.kinds.contains(Kinds::ABSENT) { "?" } else { "" }
            )
        };
        let further = (!rest.is_empty()).then(|| format!("...{rest}"));
        // The rest stands for an array's further items, and for an object's further fields.
        let (after_items, after_fields) = if *is_array { (further, None) } else { (None, further) };
        let parts: Vec<String> = items
            .iter()
            .map(Sketch::to_string)
            .chain(after_items)
            .chain(fields.iter().map(field))
            .chain(after_fields)
            .collect();
        if *is_array {
            write!(formatter, "[{}]", parts.join(", "))
        } else {
            write!(formatter, "{{{}}}", parts.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_printed_reads_back() {
        for text in [
            "-0 | 1.5 | NaN | \"a\\n\" | null",
            "[1, ...string, index?: natural]",
            "{a: {\"b c\": Date | $1}, ...real}",
            "never",
            "[] | {}",
        ] {
            assert_eq!(Sketch::parse(text).unwrap().to_string(), text);
        }
        assert_eq!(Sketch::parse("('a' | true | false)[][]").unwrap().to_string(), "[...[...\"a\" | boolean]]");
    }

    #[test]
    fn other_text_is_javascript() {
        for text in ["/a/g", "x => x", "new Date(0)", "Math.PI", "1n", "strnig", "[1,,2]", &"[".repeat(99)] {
            assert_eq!(Sketch::of_user(text).objects, [Object::Expression(text.to_owned())]);
        }
    }

    #[test]
    fn broadening_keeps_only_what_all_runs_share() {
        let mut all = Sketch::default();
        for text in ["{a: 1, b: 'x'}", "{a: 2, c: true}", "['x']", "['y', 'z']"] {
            all.join(&Sketch::parse(text).unwrap());
        }
        all.broaden(false);
        assert_eq!(all.to_string(), "{a: natural, ...boolean | string} | [...string]");
    }
}

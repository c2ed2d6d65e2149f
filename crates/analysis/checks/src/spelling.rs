//! The names that a program uses, and which of them are slips of one another.

use pellucid_ir::{Constant, Key, ModuleFormat, Name, Op, Ownership, Program, Site};
pub(crate) use pellucid_ir::{is_near, is_slip};
use rustc_hash::{FxHashMap, FxHashSet};

/// How the text of the whole program mentions each name, whether or not that code runs.
#[derive(Default)]
pub(crate) struct Vocabulary {
    reads: FxHashMap<Name, Vec<Site>>,
    writes: FxHashMap<Name, Vec<Site>>,
    /// The names that are written, by their first letter and their length.
    written: FxHashMap<(u8, usize), Vec<Name>>,
    /// The names that the project writes once and mentions nowhere else, by their length.
    lone_writes: FxHashMap<usize, Vec<(Name, Site)>>,
    /// How often each name stands in a string or an export.
    other: FxHashMap<Name, usize>,
    /// The strings that a call gets after some other value, as a function that replaces a method does.
    named_in_calls: FxHashSet<Name>,
}

impl Vocabulary {
    pub fn new(program: &Program) -> Vocabulary {
        let (mut vocabulary, mut written) = (Vocabulary::default(), Vec::new());
        for (id, module) in program.modules.iter_enumerated().filter(|(_, module)| module.ownership != Ownership::Model)
        {
            for export in &module.code.exports {
                *vocabulary.other.entry(export.name).or_default() += 1;
            }
            for (id, function) in program.functions_of(id) {
                for (value, instruction) in function.instructions.iter_enumerated() {
                    match instruction.op {
                        Op::Get { key: Key::Named(name), .. } => {
                            vocabulary.reads.entry(name).or_default().push(id.at(value))
                        }
                        Op::Set { key: Key::Named(name), .. } | Op::Define { key: Key::Named(name), .. } => {
                            let writes = vocabulary.writes.entry(name).or_default();
                            written.extend(writes.is_empty().then_some((name, id.at(value))));
                            writes.push(id.at(value));
                        }
                        Op::Constant(Constant::String(name)) | Op::Has { key: Key::Named(name), .. } => {
                            *vocabulary.other.entry(name).or_default() += 1;
                        }
                        Op::Call(ref call) => {
                            if let [Some(object), Some(&Op::Constant(Constant::String(name)))] =
                                [0, 1].map(|position| call.argument(position).map(|it| function.op(it)))
                                && !matches!(object, Op::Constant(_))
                            {
                                vocabulary.named_in_calls.insert(name);
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
        for (name, site) in written {
            let (text, module) = (name.spelling(), &program.modules[site.function.module]);
            vocabulary.written.entry((text.bytes().next().unwrap_or(0), text.len())).or_default().push(name);
            if vocabulary.is_lone_write(name)
                && module.ownership == Ownership::Project
                && module.code.format != ModuleFormat::Json
            {
                vocabulary.lone_writes.entry(text.len()).or_default().push((name, site));
            }
        }
        vocabulary
    }

    pub fn reads(&self, name: Name) -> &[Site] {
        self.reads.get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn writes(&self, name: Name) -> &[Site] {
        self.writes.get(&name).map_or(&[], Vec::as_slice)
    }

    /// The names that may be a slip away from `name`: those that the program writes, and the methods of ECMAScript.
    pub fn defined_near(&self, name: Name) -> impl Iterator<Item = &'static str> {
        let text = name.spelling();
        let (first, lengths) = (text.bytes().next().unwrap_or(0), text.len().saturating_sub(1)..=text.len() + 1);
        let written = lengths
            .filter_map(move |length| self.written.get(&(first, length)))
            .flat_map(|it| it.iter().take(MOST_COMPARED));
        let prototypes =
            ["String.prototype", "Array.prototype", "Promise.prototype", "Object.prototype", "Date.prototype"];
        let builtins = prototypes.into_iter().filter_map(pellucid_hosts::shape_named);
        written
            .map(|name| name.spelling())
            .chain(builtins.flat_map(|shape| &shape.get().members).map(|member| member.name))
    }

    fn is_known_otherwise(&self, name: Name) -> bool {
        self.other.contains_key(&name) || pellucid_hosts::is_member_name(name.as_str())
    }

    pub fn is_named_in_call(&self, name: Name) -> bool {
        self.named_in_calls.contains(&name)
    }

    pub fn times_spelled(&self, text: &str) -> usize {
        self.other.get(&Name::new(text)).copied().unwrap_or(0)
    }

    /// Whether anything could give some object a property of this name, short of computing it.
    pub fn is_defined(&self, name: Name) -> bool {
        self.writes.contains_key(&name) || self.is_known_otherwise(name)
    }

    /// Whether the name is read in one place, and mentioned nowhere else. An index is no name.
    pub fn is_lone_read(&self, name: Name) -> bool {
        self.reads(name).len() == 1
            && !self.is_defined(name)
            && !name.as_str().starts_with(|first: char| first.is_ascii_digit())
    }

    /// Whether the name is written in one place, and mentioned nowhere else.
    pub fn is_lone_write(&self, name: Name) -> bool {
        self.writes(name).len() == 1 && self.is_unread(name) && !pellucid_hosts::is_member_name(name.as_str())
    }

    /// Whether the program never reads a property of that name, nor spells it in a string.
    pub fn is_unread(&self, name: Name) -> bool {
        self.writes.contains_key(&name) && !self.reads.contains_key(&name) && !self.other.contains_key(&name)
    }

    /// The names near `name` that are written in one place, and mentioned nowhere else. If nothing defines `name`, less
    /// than a slip will do.
    pub fn lone_writes_near(&self, name: Name) -> Vec<(Name, Site)> {
        let text = name.spelling();
        let lengths = text.len().saturating_sub(1)..=text.len() + 1;
        let similar =
            lengths.filter_map(|length| self.lone_writes.get(&length)).flat_map(|it| it.iter().take(MOST_COMPARED));
        let is_meant = if self.is_defined(name) { is_slip } else { is_near };
        similar.copied().filter(|(written, _)| is_meant(text, written.spelling())).collect()
    }
}

/// Whether two long names differ only in the order of two letters that stand side by side.
pub(crate) fn is_swap(a: &str, b: &str) -> bool {
    const SHORTEST: usize = 6;
    let sum = |text: &str| text.bytes().map(u32::from).sum::<u32>();
    a.len() == b.len() && a.len() >= SHORTEST && sum(a) == sum(b) && is_slip(a, b) && !a.eq_ignore_ascii_case(b)
}

/// Keeps thousands of findings on an object with thousands of names from taking quadratic time.
pub(crate) const MOST_COMPARED: usize = 300;

/// The candidate nearest to `name`, if it is near enough to suggest.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lowercase, tolerance) = (name.to_lowercase(), (name.len() / 3).min(3));
    const LONGEST: usize = 100;
    (candidates.into_iter().filter(|_| name.len() <= LONGEST))
        .filter(|&candidate| candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .take(MOST_COMPARED)
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, candidate)| (distance, !is_slip(name, candidate)))
        .map(|(_, candidate)| candidate)
}

/// What to offer in the place of `name`: a slip if there is one, or else the nearest.
pub(crate) fn suggest<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    candidates.iter().copied().find(|known| is_slip(name, known)).or_else(|| nearest(name, candidates.iter().copied()))
}

/// Whether one name is the other with an ending, a further word or an underscore, as `item` is to `items`, `getParsed`
/// to `getParsedHeader`, and `cache` to `_cache`.
pub(crate) fn is_variant(a: &str, b: &str) -> bool {
    const SHORTEST: usize = 4;
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let is_ending = |rest: &str| rest.len() <= 2 || rest.starts_with(|first: char| first.is_ascii_uppercase());
    short.len() >= SHORTEST
        && a != b
        && (long.strip_prefix(short).is_some_and(is_ending) || long.strip_prefix('_') == Some(short))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(nearest("itmes", ["owner", "times", "items"]), Some("items"));
        assert_eq!(nearest("clear", ["reset", "start"]), None);
    }
}

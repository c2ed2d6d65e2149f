//! The names that a program uses, and which of them are slips of one another.

use pellucid_ir::{Constant, Key, ModuleFormat, Name, Op, Ownership, Program, Role, Site};
pub(crate) use pellucid_ir::{is_near, is_slip};
use rustc_hash::{FxHashMap, FxHashSet};

/// How the text of the whole program mentions each name, whether or not that code runs.
#[derive(Default)]
pub(crate) struct Vocabulary {
    reads: FxHashMap<Name, u32>,
    writes: FxHashMap<Name, u32>,
    /// Something other than a function is written under them.
    data: FxHashSet<Name>,
    /// By length.
    lone_writes: FxHashMap<usize, Vec<(Name, Site)>>,
    /// In a string or an export.
    other: FxHashMap<Name, usize>,
}

impl Vocabulary {
    pub fn new(program: &Program) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        let mut written = Vec::new();
        for (id, module) in program.modules.iter_enumerated().filter(|(_, module)| module.ownership != Ownership::Model)
        {
            module.code.exports.iter().for_each(|export| *vocabulary.other.entry(export.name).or_default() += 1);
            for (id, function) in program.functions_of(id) {
                for (value, instruction) in function.instructions.iter_enumerated() {
                    match instruction.op {
                        Op::Get { key: Key::Named(name), .. } => *vocabulary.reads.entry(name).or_default() += 1,
                        Op::Set { key: Key::Named(name), value: given, .. }
                        | Op::Define { key: Key::Named(name), value: given, .. } => {
                            let is_accessor = matches!(instruction.op, Op::Define { role: Role::Getter, .. });
                            vocabulary
                                .data
                                .extend((is_accessor || !matches!(function.op(given), Op::Closure(_))).then_some(name));
                            *vocabulary.writes.entry(name).or_default() += 1;
                            if module.ownership == Ownership::Project && module.code.format != ModuleFormat::Json {
                                written.push((name, id.at(value)));
                            }
                        }
                        Op::Constant(Constant::String(name)) => *vocabulary.other.entry(name).or_default() += 1,
                        _ => {}
                    }
                }
            }
        }
        for (name, site) in written {
            if vocabulary.is_lone_write(name) {
                vocabulary.lone_writes.entry(name.spelling().len()).or_default().push((name, site));
            }
        }
        vocabulary
    }

    fn is_known_otherwise(&self, name: Name) -> bool {
        self.other.contains_key(&name) || pellucid_hosts::is_member_name(name.as_str())
    }

    pub fn times_spelled(&self, text: &str) -> usize {
        self.other.get(&Name::new(text)).copied().unwrap_or(0)
    }

    /// Whether the program writes functions under the name and nothing else, or leaves it to the methods of ECMAScript.
    pub fn names_only_methods(&self, name: Name) -> bool {
        const NOUNS: [&str; 10] =
            ["anchor", "entries", "filter", "keys", "link", "map", "match", "search", "sort", "values"];
        let is_built_in = |owner| {
            !NOUNS.contains(&name.as_str())
                && pellucid_hosts::shape_named(&format!("{owner}.prototype.{name}")).is_some()
        };
        !self.data.contains(&name)
            && (self.writes.contains_key(&name) || ["Array", "String", "Function"].into_iter().any(is_built_in))
    }

    /// Whether anything could give some object a property of this name, short of computing it.
    pub fn is_defined(&self, name: Name) -> bool {
        self.writes.contains_key(&name) || self.is_known_otherwise(name)
    }

    /// Whether the name is read in one place, and mentioned nowhere else. An index is no name.
    pub fn is_lone_read(&self, name: Name) -> bool {
        self.reads.get(&name) == Some(&1)
            && !self.is_defined(name)
            && !name.as_str().starts_with(|first: char| first.is_ascii_digit())
    }

    /// Whether the name is written in one place, and mentioned nowhere else.
    pub fn is_lone_write(&self, name: Name) -> bool {
        self.writes.get(&name) == Some(&1) && !self.reads.contains_key(&name) && !self.is_known_otherwise(name)
    }

    /// The names near `name` that are written in one place, and mentioned nowhere else. If nothing defines `name`, less
    /// than a slip will do.
    pub fn lone_writes_near(&self, name: Name) -> Vec<(Name, Site)> {
        let text = name.spelling();
        let lengths = text.len().saturating_sub(1)..=text.len() + 1;
        let similar = lengths.filter_map(|length| self.lone_writes.get(&length)).flatten();
        let is_meant = if self.is_defined(name) { is_slip } else { is_near };
        similar.copied().filter(|(written, _)| is_meant(text, written.spelling())).collect()
    }
}

/// Keeps thousands of findings on an object with thousands of names from taking quadratic time.
const MOST_COMPARED: usize = 500;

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(nearest("itmes", ["owner", "times", "items"]), Some("items"));
        assert_eq!(nearest("clear", ["reset", "start"]), None);
    }
}

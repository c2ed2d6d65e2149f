//! What declarations cannot say about a built-in. The facts stand in `behaviour.txt`.

mod pattern;

use std::sync::LazyLock;

/// All that `behaviour.txt` says about one path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    /// [`Shape::timing`](crate::Shape::timing) has the default.
    pub(crate) timing: Option<Timing>,
    pub effect: Effect,
    /// It takes any value, and does no more with it than turn it into a primitive.
    pub converts: bool,
    /// It makes an emitter that only the host knows so far, and lets its callback listen to that.
    pub makes_emitter: bool,
    /// Its callback gets the call's result as `this`, rather than the call's receiver.
    pub calls_back_on_result: bool,
    /// On an instance of a subclass, it gives another instance of that subclass.
    pub has_species: bool,
    /// It is declared without a signature, but is a function that takes anything and does nothing.
    pub(crate) does_nothing: bool,
    /// It takes a locale, and throws if that is malformed.
    pub uses_locale: bool,
    /// It runs a string as code.
    pub evaluates_code: bool,
    /// It throws unless its first argument is truthy.
    pub asserts: bool,
    /// It throws if an argument is not of its declared type, where ECMAScript would convert it.
    pub checks_types: bool,
    /// It searches, and gives `null` or `undefined` if it finds nothing.
    pub may_find_nothing: bool,
    /// What it does with the file that one of its arguments names, and the position of that argument.
    pub file: Option<(FileAccess, usize)>,
    pub construction: Construction,
    /// [`Shape::lists_all_members`](crate::Shape::lists_all_members) has the default.
    pub(crate) lists_all_members: bool,
    pub emission: Emission,
}

/// When a function that a built-in is given runs. A later variant overrides an earlier one along a chain of built-ins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Timing {
    /// It runs before the call returns.
    Now,
    /// It runs before the call returns or afterwards, any number of times.
    Unknown,
    /// It runs once, as soon as the running code has returned or awaits.
    Soon,
    /// It runs at most once, when a promise has settled.
    Settled,
    /// It runs at most once, in a later turn of the event loop.
    Once,
    /// It runs in later turns of the event loop, any number of times.
    Repeatedly,
    /// It runs when its event is emitted.
    OnEvent,
}

/// What a function does besides giving a result. What its callbacks and the conversions of its arguments do is left
/// out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effect {
    /// It has no effect, so a call is useless if its result is dropped.
    Pure,
    /// It changes none of the objects that it gets, but it writes output, or is called to see whether it throws.
    Reads,
    /// It may change anything that it gets.
    #[default]
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileAccess {
    /// It fails if the file is not there.
    Read,
    /// It makes the file, before it returns or later.
    Write { is_later: bool },
}

/// What `new` gives for a constructor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Construction {
    /// An object with state of its own.
    #[default]
    Instance,
    /// An object that is not worth telling from the others of its class.
    Shared,
    Array,
    Promise,
    RegExp,
}

/// When the host emits events on the objects that have a prototype.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Emission {
    /// The host never emits them. Only the program does.
    Never,
    /// The host emits them in a later turn of the event loop, when the operating system has answered.
    Later,
    #[default]
    AnyTime,
}

/// Where one of the host's own events stands in the life of its emitter, and whether it comes only once. No event comes
/// after one of a later stage.
pub fn stage_of(event: &str, is_web: bool) -> Option<(u8, bool)> {
    Some(match (event, is_web) {
        ("DOMContentLoaded", true) => (1, true),
        ("load", true) => (2, true),
        ("online", false) => (0, true),
        ("connect" | "open" | "spawn" | "listening", false) => (1, true),
        ("ready", false) => (2, true),
        ("data" | "line" | "connection" | "request", false) => (3, false),
        ("response", false) => (3, true),
        ("end" | "exit", false) => (4, true),
        ("close", false) => (5, true),
        _ => return None,
    })
}

/// A heading of the table, and one of the patterns below it.
struct Entry {
    fact: &'static str,
    pattern: String,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Vec::new();
    let mut fact = "";
    for line in include_str!("../behaviour.txt").lines().filter(|line| !line.starts_with('#')) {
        if let Some(heading) = line.strip_prefix('[') {
            fact = heading.trim_end_matches(']');
        } else {
            entries.extend(line.split_whitespace().flat_map(pattern::expand).map(|pattern| Entry { fact, pattern }));
        }
    }
    entries
});

impl Behaviour {
    pub(crate) fn of(path: &str) -> Behaviour {
        let mut behaviour = Behaviour::default();
        for entry in ENTRIES.iter().filter(|entry| pattern::matches(&entry.pattern, path)) {
            behaviour.add(entry.fact);
        }
        behaviour
    }

    fn add(&mut self, fact: &str) {
        let write = |is_later| FileAccess::Write { is_later };
        match fact {
            "timing now" => self.timing = Some(Timing::Now),
            "timing unknown" => self.timing = Some(Timing::Unknown),
            "timing soon" => self.timing = Some(Timing::Soon),
            "timing settled" => self.timing = Some(Timing::Settled),
            "timing once" => self.timing = Some(Timing::Once),
            "timing repeatedly" => self.timing = Some(Timing::Repeatedly),
            "timing on-event" => self.timing = Some(Timing::OnEvent),
            "effect pure" => self.effect = Effect::Pure,
            "effect reads" => self.effect = Effect::Reads,
            "converts" => self.converts = true,
            "makes-emitter" => self.makes_emitter = true,
            "this result" => self.calls_back_on_result = true,
            "asserts" => self.asserts = true,
            "checks-types" => self.checks_types = true,
            "may-find-nothing" => self.may_find_nothing = true,
            "species" => self.has_species = true,
            "does-nothing" => self.does_nothing = true,
            "uses-locale" => self.uses_locale = true,
            "evaluates-code" => self.evaluates_code = true,
            "file read 0" => self.file = Some((FileAccess::Read, 0)),
            "file write 0" => self.file = Some((write(false), 0)),
            "file write 1" => self.file = Some((write(false), 1)),
            "file write-later 0" => self.file = Some((write(true), 0)),
            "file write-later 1" => self.file = Some((write(true), 1)),
            "new instance" => self.construction = Construction::Instance,
            "new shared" => self.construction = Construction::Shared,
            "new array" => self.construction = Construction::Array,
            "new promise" => self.construction = Construction::Promise,
            "new regexp" => self.construction = Construction::RegExp,
            "lists-all-members" => self.lists_all_members = true,
            "emitter plain" => self.emission = Emission::Never,
            "emitter waits" => self.emission = Emission::Later,
            _ => panic!("behaviour.txt has the unknown heading [{fact}]"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_names_some_built_in() {
        let paths: Vec<&str> = crate::tables::all_shapes().map(|shape| shape.get().path).collect();
        let is_idle = |entry: &&Entry| !paths.iter().any(|path| pattern::matches(&entry.pattern, path));
        let idle: Vec<&str> = ENTRIES.iter().filter(is_idle).map(|entry| &*entry.pattern).collect();
        assert!(idle.is_empty(), "{idle:?}");
    }
}

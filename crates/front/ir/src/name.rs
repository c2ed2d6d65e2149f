//! Interned strings: property names, variable names and string constants.

use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

/// A string that compares in one step.
///
/// Files are lowered in parallel, so the number behind a name differs from run to run. To keep
/// output repeatable, a name has no order, and a hash map keyed by names must not be iterated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(u32);

macro_rules! well_known {
    ($($constant:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum WellKnown { $($constant),* }
        const WELL_KNOWN: &[&str] = &[$($text),*];
        impl Name { $(pub const $constant: Name = Name(WellKnown::$constant as u32);)* }
    };
}

well_known! {
    EMPTY = "",
    CONSTRUCTOR = "constructor",
    DEFAULT = "default",
    ES_MODULE = "__esModule",
    EXPORTS = "exports",
    LENGTH = "length",
    PROTO = "__proto__",
    PROTOTYPE = "prototype",
}

/// Starts the names that no string key can reach.
const PRIVATE_MARK: char = '\u{10FFFF}';

static TEXTS: LazyLock<boxcar::Vec<&'static str>> = LazyLock::new(|| WELL_KNOWN.iter().copied().collect());
static NAMES: LazyLock<Mutex<FxHashMap<&'static str, Name>>> =
    LazyLock::new(|| Mutex::new(WELL_KNOWN.iter().copied().zip((0..).map(Name)).collect()));

impl Name {
    pub fn new(text: &str) -> Name {
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = names.get(text) {
            return name;
        }
        let text: &'static str = Box::leak(text.into());
        let name = Name(TEXTS.push(text) as u32);
        names.insert(text, name);
        name
    }

    /// The key of `#member`. `class` tells apart classes that declare the same member.
    pub fn private(member: &str, class: u64) -> Name {
        Name::new(&format!("{PRIVATE_MARK}{class:x}#{member}"))
    }

    pub fn is_private(self) -> bool {
        self.as_str().starts_with(PRIVATE_MARK)
    }

    pub fn as_str(self) -> &'static str {
        TEXTS[self.0 as usize]
    }

    /// The name as the source spells it.
    pub fn spelling(self) -> &'static str {
        let text = self.as_str();
        if self.is_private() { &text[text.find('#').unwrap_or(0)..] } else { text }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.spelling())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spelling().fmt(f)
    }
}

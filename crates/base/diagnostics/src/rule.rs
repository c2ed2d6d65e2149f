//! A rule as its users know it. How it finds its findings is up to the crate that defines it.

pub struct Rule {
    pub name: &'static str,
    /// The page that `pellucid explain` prints, in Markdown. It may be empty.
    pub explanation: &'static str,
}

impl Rule {
    /// A rule that has no explanation, such as a dynamic analysis or a user's own check.
    pub const fn named(name: &'static str) -> Rule {
        Rule { name, explanation: "" }
    }

    /// The line that follows the title of the explanation, or else the name.
    pub fn summary(&self) -> &'static str {
        self.explanation.lines().nth(2).unwrap_or(self.name)
    }
}

//! Code within the project's folders that is not checked, and why.

use std::path::PathBuf;

/// A file, or a folder that stands for all that is in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Skipped {
    /// The path is absolute.
    pub path: PathBuf,
    pub reason: SkipReason,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    /// It cannot be read or is past a limit, or it is a configuration file that does not parse. The text says which.
    Unreadable(String),
    /// It is in a language that is not read, such as Flow or CoffeeScript.
    Unsupported,
    Minified,
    /// A bundler has joined it from other files.
    Bundle,
    /// A compiler has made it from sources that are at hand.
    BuildOutput,
    /// It says that a tool has written it.
    Generated,
    /// It is a copy of someone else's library.
    Vendored,
    /// It becomes a program only once it is filled in, or joined with other pieces.
    Template,
    /// It is the input of a test.
    Fixture,
    /// Git, the configuration or the command line excludes it.
    Ignored,
    /// The folder's name begins with a dot.
    Hidden,
    /// It is a link to a folder elsewhere.
    Link,
    /// The folder is named `node_modules`, but no package.json beside it can have installed it.
    NodeModules,
}

impl SkipReason {
    pub fn name(&self) -> &'static str {
        match self {
            SkipReason::Unreadable(_) => "unreadable",
            SkipReason::Unsupported => "unsupported",
            SkipReason::Minified => "minified",
            SkipReason::Bundle => "bundle",
            SkipReason::BuildOutput => "build-output",
            SkipReason::Generated => "generated",
            SkipReason::Vendored => "vendored",
            SkipReason::Template => "template",
            SkipReason::Fixture => "fixture",
            SkipReason::Ignored => "ignored",
            SkipReason::Hidden => "hidden",
            SkipReason::Link => "link",
            SkipReason::NodeModules => "node-modules",
        }
    }

    /// What has gone wrong, if anything has.
    pub fn cause(&self) -> Option<&str> {
        if let SkipReason::Unreadable(cause) = self { Some(cause) } else { None }
    }

    /// Whether such a file is not the project's own code, even where the project loads it.
    pub fn is_foreign(&self) -> bool {
        use SkipReason::{BuildOutput, Bundle, Fixture, Generated, Minified, Template, Vendored};
        matches!(self, Minified | Bundle | BuildOutput | Generated | Vendored | Template | Fixture)
    }
}

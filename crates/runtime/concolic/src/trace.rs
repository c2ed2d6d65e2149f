//! What Node answers for a run. The runtime's explore/trace.js describes the fields.

use serde::Deserialize;

use crate::input::{Path, Types};

pub type SiteId = usize;

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Trace {
    pub terms: Vec<Term>,
    pub paths: Vec<Path>,
    pub decisions: Vec<Decision>,
    pub uses: Vec<Use>,
    pub rivals: Vec<[usize; 2]>,
    pub hints: Vec<Hint>,
    pub taken: Vec<usize>,
    pub concrete: Vec<SiteId>,
    pub new_sites: Vec<Site>,
}

#[derive(Deserialize)]
pub struct Term {
    pub sort: String,
    pub op: String,
    pub args: Vec<usize>,
    #[serde(default)]
    pub value: serde_json::Value,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Decision {
    pub site: Option<SiteId>,
    pub term: usize,
    pub holds: bool,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Use {
    pub kind: UseKind,
    pub site: SiteId,
    pub path: usize,
    pub types: Types,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum UseKind {
    /// The operation makes sense only for these types.
    Needs,
    /// A test has gone the way that it does for these.
    Is,
    /// These types are worth a try.
    Maybe,
}

#[derive(Deserialize)]
pub struct Hint {
    pub site: SiteId,
    pub found: String,
    pub sought: String,
    /// There are flags if `sought` is a regular expression.
    pub flags: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Site {
    pub file: String,
    /// The first line and column, and the last.
    pub range: [u32; 4],
    /// Two tests may have one range, as in `if (a && b)`.
    pub iid: u32,
    pub detail: String,
    pub is_branch: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    Throws,
    /// The call ends the process.
    Exits,
    #[default]
    Hangs,
    /// The promise of the call has not settled within a second.
    Waits,
    Returns,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Outcome {
    #[serde(rename = "kind")]
    pub ending: Ending,
    pub is_async: bool,
    /// A callback has thrown, where no caller can catch it.
    pub is_late: bool,
    /// The type of what is returned or thrown, or of the exit status: its `typeof`, or `array`.
    #[serde(rename = "type")]
    pub type_name: String,
    pub literal: Option<String>,
    /// The name and the message of the error.
    pub error: Option<(String, String)>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub trace: Trace,
    pub outcome: Outcome,
    /// A `throw` of the instrumented code has ended it.
    pub is_deliberate: bool,
    /// The site of that `throw`, or else of the last call or property access.
    pub site: Option<SiteId>,
    /// The source spells the result out.
    pub is_constant: bool,
}

impl Answer {
    pub fn renumber_sites(&mut self, new: impl Fn(SiteId) -> SiteId) {
        let Trace { decisions, uses, hints, taken, concrete, .. } = &mut self.trace;
        let sites =
            decisions.iter_mut().filter_map(|it| it.site.as_mut()).chain(uses.iter_mut().map(|it| &mut it.site));
        for site in sites.chain(hints.iter_mut().map(|it| &mut it.site)).chain(concrete).chain(&mut self.site) {
            *site = new(*site);
        }
        for way in taken.iter_mut() {
            *way = 2 * new(*way / 2) + *way % 2;
        }
    }
}

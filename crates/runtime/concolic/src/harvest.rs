//! What the runs add up to: the smallest input for each distinct outcome and for each branch.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::search::Run;
use crate::trace::{Answer, Ending, SiteId};

/// Further constants count only by their type.
const MOST_CONSTANTS: usize = 40;

/// Two runs with the same key have the same outcome.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub ending: Ending,
    pub site: Option<SiteId>,
    what: String,
}

#[derive(Default)]
pub struct Harvest {
    pub outcomes: BTreeMap<Key, Rc<Run>>,
    /// The smallest run that takes each branch. The key is twice the site, plus one for the branch on which the test
    /// holds.
    pub covered: BTreeMap<usize, Rc<Run>>,
    pub concrete: BTreeSet<SiteId>,
    /// The `throw`s that the types of the arguments alone can lead to.
    pub type_guards: BTreeSet<SiteId>,
}

/// Returns whether the key is new.
fn keep_smaller<K: Ord>(all: &mut BTreeMap<K, Rc<Run>>, key: K, run: &Rc<Run>, size: f64) -> bool {
    all.get(&key).is_none_or(|known| known.input.size() > size) && all.insert(key, run.clone()).is_none()
}

impl Harvest {
    /// Returns whether it has a new outcome or branch.
    pub fn add(&mut self, run: &Rc<Run>) -> bool {
        let (Answer { trace, .. }, key, size) = (&run.answer, self.key(&run.answer), run.input.size());
        self.concrete.extend(&trace.concrete);
        if trace.decisions.is_empty() && !trace.uses.is_empty() {
            self.type_guards.extend(key.site);
        }
        let branches = trace.taken.iter().filter(|&&way| keep_smaller(&mut self.covered, way, run, size)).count();
        keep_smaller(&mut self.outcomes, key, run, size) || branches > 0
    }

    pub fn key(&self, Answer { outcome, site, is_constant, .. }: &Answer) -> Key {
        let key = |what: &String| Key {
            ending: outcome.ending,
            site: if outcome.ending == Ending::Throws { *site } else { None },
            what: what.clone(),
        };
        match (&outcome.error, &outcome.literal) {
            (Some((name, _)), _) => key(name),
            (_, Some(literal))
                if outcome.ending == Ending::Exits || ["true", "false", "null", "NaN"].contains(&literal.as_str()) =>
            {
                key(literal)
            }
            (_, Some(literal))
                if *is_constant
                    && (self.outcomes.len() < MOST_CONSTANTS || self.outcomes.contains_key(&key(literal))) =>
            {
                key(literal)
            }
            _ => key(&outcome.type_name),
        }
    }
}

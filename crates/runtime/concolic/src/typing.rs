//! The types of the arguments, from how they are used.
//!
//! A run that uses an input against its type is a *probe*: it says which type to try, and its outcome does not count.
//! But the code is to blame if its own tests have left none of the needed types, or have taken `null` for an object.

use rustc_hash::FxHashMap;

use crate::input::{NULL, OBJECTS, Path, Types, Value};
use crate::trace::{SiteId, Trace, UseKind};

pub struct Alternative<'t> {
    pub site: SiteId,
    pub path: &'t Path,
    pub types: Types,
    /// This is what has made the run a probe.
    pub is_repair: bool,
}

pub struct Typing<'t> {
    pub alternatives: Vec<Alternative<'t>>,
    pub is_probe: bool,
}

pub fn typing<'t>(input: &Value, trace: &'t Trace) -> Typing<'t> {
    let (mut possible, mut alternatives): (FxHashMap<usize, Types>, _) = Default::default();
    for found in &trace.uses {
        let (path, left) = (&trace.paths[found.path], possible.entry(found.path).or_insert(Types::MAX));
        let actual = input.at_shared(path).type_bit();
        let is_met = found.types & actual != 0;
        let is_excused = found.types & *left == 0 || actual == NULL && *left & !OBJECTS == NULL;
        let types = match found.kind {
            UseKind::Is => *left,
            _ => found.types,
        };
        let is_repair = found.kind == UseKind::Needs && !is_met && !is_excused;
        Vec::push(&mut alternatives, Alternative { site: found.site, path, types: types & !actual, is_repair });
        if is_repair {
            return Typing { alternatives, is_probe: true };
        }
        if found.kind == UseKind::Is || found.kind == UseKind::Needs && is_met {
            *left &= found.types | actual;
        }
    }
    Typing { alternatives, is_probe: false }
}

//! ECMAScript's functions, by Sample-Run-Abstract.

use pellucid_domains::Kinds;
use pellucid_hosts::{Atom, shape_named};
use pellucid_sample::{Compound, Input, Object, Outcome, Sketch, Target};
use pellucid_sandbox::Failure;

use crate::Models;

impl Models {
    /// `path` is as in the host tables.
    pub fn call_builtin(&self, path: &str, is_new: bool, input: &Input) -> Result<Outcome, Failure> {
        let target = Target { path: path.split('.').map(str::to_owned).collect(), is_new, ..Target::default() };
        let sampled = self.samplers.call_builtin(&target, input)?;
        let mut outcome = Outcome::clone(&sampled);
        let shape = shape_named(path).map(|shape| shape.get());
        // The sandbox has no `Intl`, and takes any locale.
        if shape.is_some_and(|shape| shape.behaviour.uses_locale) && !input.arguments.is_empty() {
            outcome.throws.insert("RangeError".to_owned());
        }
        let is_partial = !is_new && !outcome.is_exact && !outcome.returns.is_empty();
        if is_partial && let Some(signature) = shape.and_then(|shape| shape.call.as_ref()) {
            widen(&mut outcome.returns, &signature.returns);
        }
        Ok(outcome)
    }
}

/// A search that no sample has made succeed, or fail, still may. The declaration knows what else there is.
fn widen(sketch: &mut Sketch, declared: &[Atom]) {
    for atom in declared {
        match atom {
            Atom::Null => sketch.kinds |= Kinds::NULL,
            Atom::Undefined => sketch.kinds |= Kinds::UNDEFINED,
            Atom::String => sketch.join(&Sketch::of(Kinds::STRING)),
            Atom::Array(_) | Atom::Instance(_) if sketch.objects.is_empty() => {
                let anything = Compound { is_array: true, rest: Sketch::unknown(), ..Compound::default() };
                let is_array = !matches!(atom, Atom::Instance(shape) if shape.get().find("splice").is_none());
                sketch.objects.push(if is_array {
                    Object::Compound(anything)
                } else {
                    Object::Class("object".to_owned())
                });
            }
            // How many there are depends on the input.
            Atom::Array(items) if !items.contains(&Atom::Unknown) => {
                for object in &mut sketch.objects {
                    if let Object::Compound(array) = object {
                        std::mem::take(&mut array.items).iter().for_each(|item| array.rest.join(item));
                        widen(&mut array.rest, items);
                    }
                }
            }
            _ => {}
        }
    }
}

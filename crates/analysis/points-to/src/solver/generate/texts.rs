//! Methods of strings on constants, as in `'get set'.split(' ')` and `name.toUpperCase()`. The sandbox works them out.

use pellucid_domains::Number;
use pellucid_ir::{Call, Constant, Element, Name, Op};
use pellucid_models::{Input, Object, Sketch};

use super::Generator;
use crate::heap::ObjectKind;
use crate::network::Term;
use crate::plan::TEXT_METHODS;
use crate::solver::Place;

impl Generator<'_, '_> {
    /// Packages build their names while they load, which a snapshot shows.
    pub(super) fn evaluate_text_method(&mut self, place: Place, call: &Call) -> Option<Term> {
        let (function, module) = (self.function, self.id.module);
        let this = Sketch::string(self.solver.heap.exact_text(self.term(call.this?))?.as_str());
        let method = function
            .method_name(place.value)
            .filter(|name| TEXT_METHODS.contains(name) && self.solver.program.modules[module].is_authored())?;
        let constant = |element: &Element| match (*element, function.op(element.value()?)) {
            (Element::Single(_), &Op::Constant(Constant::Number(number))) => {
                Some(Sketch::number(Number::Exact(number)))
            }
            (Element::Single(_), &Op::NewRegExp { pattern, flags }) => {
                Some(Sketch::object(Object::Expression(format!("/{pattern}/{flags}"))))
            }
            (Element::Single(value), _) => {
                Some(Sketch::string(self.solver.heap.exact_text(self.term(value))?.as_str()))
            }
            _ => None,
        };
        let input = Input { this: Some(this), arguments: call.arguments.iter().map(constant).collect::<Option<_>>()? };
        let outcome = self
            .solver
            .models
            .call_builtin(&format!("String.prototype.{method}"), false, &input)
            .ok()
            .filter(|outcome| outcome.is_exact)?;
        let text = |sketch: &Sketch| {
            sketch.strings.first().filter(|text| *sketch == Sketch::string(text)).map(|text| Name::new(text))
        };
        let [Object::Compound(list)] = &outcome.returns.objects[..] else {
            return Some(self.solver.string(text(&outcome.returns)?).into());
        };
        let items: Vec<Name> = list.items.iter().map(text).collect::<Option<_>>().filter(|_| list.rest.is_empty())?;
        let (array, items): (_, Vec<Term>) = (
            self.solver.new_object(ObjectKind::Array, self.solver.origin(place)),
            items.into_iter().map(|item| self.solver.string(item).into()).collect(),
        );
        self.fill_array(array, &items);
        Some(array.into())
    }

    /// `text[0]`.
    pub(super) fn first_letter(&mut self, text: Term, index: Name) -> Option<Term> {
        let letter = self.solver.heap.exact_text(text).filter(|_| index.as_str() == "0")?.as_str().get(..1)?;
        Some(self.solver.string(Name::new(letter)).into())
    }
}

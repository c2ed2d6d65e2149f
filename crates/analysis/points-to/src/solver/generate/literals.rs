//! Constants, literals, classes and argument lists.

use pellucid_ir::{Constant, Element, Name};

use super::Generator;
use crate::heap::{Field, ObjectKind, Text};
use crate::limits;
use crate::network::Term;
use crate::solver::calls::{Arguments, Rest};
use crate::solver::{Place, Rule};
use crate::token::{Class, Token};

impl Generator<'_, '_> {
    pub(super) fn constant(&mut self, constant: Constant) -> Token {
        match constant {
            Constant::Undefined => Token::UNDEFINED,
            Constant::Null => Token::NULL,
            Constant::Boolean(_) => Token::BOOLEAN,
            Constant::Number(_) => Token::NUMBER,
            Constant::BigInt(_) => Token::BIGINT,
            Constant::String(text) => self.solver.string(text),
            Constant::IllFormedString => Token::STRING,
        }
    }

    /// `class extends heritage`: links the constructors, and their prototypes.
    pub(super) fn extend(&mut self, class: Token, heritage: Term) {
        // The heritage stands in for `Function.prototype`, which `super(...)` must not find.
        self.solver.heap[class].prototypes.clear();
        self.solver.watch(heritage, Rule::Inherit(class));
        let prototype = self.solver.read(class, Field::data(Name::PROTOTYPE));
        let inherited = self.solver.load(heritage, Field::data(Name::PROTOTYPE));
        self.solver.store(prototype, Field::Prototypes, inherited);
    }

    pub(super) fn literal(&mut self, place: Place, kind: ObjectKind) -> Token {
        let function = self.id;
        let Some(&first) = self.plan.alike.get(&place.value) else {
            return self.solver.new_object(kind, self.solver.origin(place));
        };
        if let Some(&token) = self.solver.heap.shared_literals.get(&function.at(first)) {
            return token;
        }
        let token = self.solver.new_object(kind, self.solver.origin(place));
        self.solver.heap.shared_literals.insert(function.at(first), token);
        token
    }

    pub(super) fn array_literal(&mut self, place: Place, elements: &[Element]) -> Token {
        let array = self.literal(place, ObjectKind::Array);
        let Arguments { fixed, rest } = self.arguments(elements);
        self.fill_array(array, &fixed);
        self.solver.spread_into(array, fixed.len(), rest, 0);
        array
    }

    pub(super) fn fill_array(&mut self, array: Token, fixed: &[Term]) {
        let is_text = |element: &Term| matches!(element, Term::One(token) if token.class() == Class::Text);
        if fixed.len() >= limits::LISTED_TEXTS && fixed.iter().all(is_text) {
            let texts = self.solver.network.unbounded_node();
            for &text in fixed.iter() {
                self.solver.network.flow(text, texts);
            }
            let any = self.solver.heap.text_token(Text::AnyOf(texts));
            self.solver.write(array, Field::AnyPosition, any.into());
        } else {
            for (at, &element) in fixed.iter().enumerate() {
                self.solver.write(array, Field::position(at), element);
            }
        }
    }

    pub(super) fn arguments(&mut self, elements: &[Element]) -> Arguments {
        let mut arguments = Arguments::default();
        for (position, element) in elements.iter().enumerate() {
            match *element {
                Element::Single(value) => arguments.fixed.push(self.term(value)),
                Element::Hole => arguments.fixed.push(Token::UNDEFINED.into()),
                Element::Spread(walk) if position + 1 == elements.len() => {
                    arguments.rest = Rest::Spread(self.term(walk));
                }
                Element::Spread(_) => {
                    let others: Vec<Term> = (elements[position..].iter())
                        .map(|element| match *element {
                            Element::Single(value) => self.term(value),
                            Element::Spread(walk) => self.solver.load(self.term(walk), Field::Items),
                            Element::Hole => Token::UNDEFINED.into(),
                        })
                        .collect();
                    arguments.rest = Rest::Each(self.solver.union(others));
                    break;
                }
            }
        }
        arguments
    }
}

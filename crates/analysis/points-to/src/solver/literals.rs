//! Constants, literals, classes and argument lists.

use pellucid_ir::{Constant, Element, Name};

use super::calls::{Arguments, Rest};
use super::{Place, Rule, Solver};
use crate::heap::{Field, ObjectKind, Text};
use crate::limits::{CAPACITY, POSITIONS};
use crate::network::Term;
use crate::token::{Class, Token};

impl Solver<'_> {
    pub(super) fn constant(&mut self, constant: Constant) -> Token {
        match constant {
            Constant::Undefined => Token::UNDEFINED,
            Constant::Null => Token::NULL,
            Constant::Boolean(_) => Token::BOOLEAN,
            Constant::Number(_) => Token::NUMBER,
            Constant::BigInt(_) => Token::BIGINT,
            Constant::String(text) => self.string(text),
            Constant::IllFormedString => Token::STRING,
        }
    }

    /// `class extends heritage`: links the constructors, and their prototypes.
    pub(super) fn extend(&mut self, class: Token, heritage: Term) {
        // The heritage stands in for `Function.prototype`, which `super(...)` must not find.
        self.heap[class].prototypes.clear();
        self.watch(heritage, Rule::Inherit(class));
        let prototype = self.read(class, Field::data(Name::PROTOTYPE));
        let inherited = self.load(heritage, Field::data(Name::PROTOTYPE));
        self.store(prototype, Field::Prototypes, inherited);
    }

    pub(super) fn literal(&mut self, place: Place, kind: ObjectKind) -> Token {
        let function = self.frames.all[place.frame].function;
        let Some(&first) = self.plan(function).alike.get(&place.value) else {
            return self.new_object(kind, self.origin(place));
        };
        if let Some(&token) = self.plain_data.get(&function.at(first)) {
            return token;
        }
        let token = self.new_object(kind, self.origin(place));
        self.plain_data.insert(function.at(first), token);
        token
    }

    pub(super) fn array_literal(&mut self, place: Place, elements: &[Element]) -> Token {
        let array = self.literal(place, ObjectKind::Array);
        let Arguments { fixed, rest } = self.arguments(place, elements);
        self.fill_array(array, &fixed);
        self.spread_into(array, fixed.len(), rest, 0);
        array
    }

    pub(super) fn fill_array(&mut self, array: Token, fixed: &[Term]) {
        let is_text = |element: &Term| matches!(element, Term::One(token) if token.class() == Class::Text);
        if fixed.len() >= CAPACITY.texts as usize && fixed.iter().all(is_text) {
            let texts = self.network.unbounded_node();
            fixed.iter().for_each(|&text| self.network.flow(text, texts));
            let any = self.heap.text_token(Text::AnyOf(texts));
            self.write(array, Field::AnyPosition, any.into());
        } else {
            fixed.iter().enumerate().for_each(|(at, &element)| self.write(array, Field::position(at), element));
        }
    }

    pub(super) fn arguments(&mut self, place: Place, elements: &[Element]) -> Arguments {
        let mut arguments = Arguments::default();
        for (position, element) in elements.iter().enumerate() {
            match *element {
                Element::Single(value) => arguments.fixed.push(self.term(place, value)),
                Element::Hole => arguments.fixed.push(Token::UNDEFINED.into()),
                Element::Spread(walk) if position + 1 == elements.len() => {
                    arguments.rest = Rest::Spread(self.term(place, walk));
                }
                Element::Spread(_) => {
                    let others: Vec<Term> = (elements[position..].iter())
                        .map(|element| match *element {
                            Element::Single(value) => self.term(place, value),
                            Element::Spread(walk) => self.load(self.term(place, walk), Field::Items),
                            Element::Hole => Token::UNDEFINED.into(),
                        })
                        .collect();
                    arguments.rest = Rest::Each(self.union(others));
                    break;
                }
            }
        }
        arguments
    }

    /// Writes `rest`, less its first `skipped` items, to `array` from `position` on.
    pub(super) fn spread_into(&mut self, array: Token, position: usize, rest: Rest, skipped: usize) {
        match rest {
            Rest::None => {}
            Rest::Each(each) => self.write(array, Field::AnyPosition, each),
            Rest::Spread(lists) => {
                let last = usize::from(POSITIONS);
                for from in skipped.min(last)..=last {
                    let item = self.load(lists, Field::position(from));
                    let to = position + from.saturating_sub(skipped);
                    // The last position stands for all later ones, on both sides.
                    for to in to..=if from == last { to.max(last) } else { to } {
                        self.write(array, Field::position(to), item);
                    }
                }
            }
        }
    }
}

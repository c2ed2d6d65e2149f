//! What the outcome of a test says about terms.

use pellucid_ir::{BinaryOp, Key, Name, Op, UnaryOp, Value};
use smallvec::{SmallVec, smallvec};

use super::body::Body;
use super::path::{Choice, Path};
use super::sorts::{Constraint, Literal, Sorts};
use super::terms::{Address, Relation, Term, TermId};

/// The first fact is equivalent to the outcome, and the others follow from it.
pub(super) type Meaning = SmallVec<[(TermId, Constraint); 2]>;

impl Body<'_> {
    /// What it means that `condition` is truthy, or else falsy.
    pub fn meaning(&mut self, path: &Path, mut condition: Value, mut holds: bool) -> Result<Meaning, Choice> {
        loop {
            let term = self.evaluate(path, condition)?.term;
            let mut meaning: Meaning = smallvec![(term, Constraint::Is(Sorts::of_truth(holds)))];
            let Term::Result(value) = self.terms.get(term) else { return Ok(meaning) };
            match *self.op(value) {
                Op::Unary(UnaryOp::Not, operand) => {
                    (condition, holds) = (operand, !holds);
                    continue;
                }
                Op::Unary(UnaryOp::IsNullish, operand) => {
                    meaning[0] = (self.evaluate(path, operand)?.term, Constraint::Is(Sorts::NULLISH).when(holds));
                }
                Op::Binary(operator, left, right) => {
                    let (left, right) = (self.evaluate(path, left)?.term, self.evaluate(path, right)?.term);
                    return Ok(self.comparison(path, operator, left, right, holds)?.unwrap_or(meaning));
                }
                Op::Has { object, key } => {
                    let key = match key {
                        Key::Named(name) => self.terms.intern(Term::Literal(Literal::String(name))),
                        Key::Computed(key) => self.evaluate(path, key)?.term,
                    };
                    let object = self.evaluate(path, object)?.term;
                    meaning[0].0 = self.terms.intern(Term::Relation(Relation::Has, object, key));
                }
                Op::Call(ref call)
                    if holds
                        && self.is_array_test(value)
                        && let Some(subject) = call.argument(0) =>
                {
                    meaning.push((self.evaluate(path, subject)?.term, Constraint::Is(Sorts::OBJECT)));
                }
                // A walk over the keys of nothing has none.
                Op::HasNext(walk) if holds && let Op::Iterate(walked, _) = *self.op(walk) => {
                    meaning.extend(self.fixed_term(walked).map(|it| (it, Constraint::Is(!Sorts::NULLISH))));
                }
                _ => {}
            }
            return Ok(meaning);
        }
    }

    fn is_array_test(&self, call: Value) -> bool {
        self.callees(call).and_then(|callees| callees.builtin).is_some_and(|builtin| builtin.path == "Array.isArray")
    }

    fn comparison(
        &mut self,
        path: &Path,
        operator: BinaryOp,
        left: TermId,
        right: TermId,
        holds: bool,
    ) -> Result<Option<Meaning>, Choice> {
        Ok(Some(match operator {
            BinaryOp::StrictEqual => self.equality(path, Relation::Same, left, right, holds)?,
            BinaryOp::StrictNotEqual => self.equality(path, Relation::Same, left, right, !holds)?,
            BinaryOp::Equal => self.equality(path, Relation::LooselyEqual, left, right, holds)?,
            BinaryOp::NotEqual => self.equality(path, Relation::LooselyEqual, left, right, !holds)?,
            // NaN is left out of account.
            BinaryOp::Less => self.order(left, right, holds),
            BinaryOp::Greater => self.order(right, left, holds),
            BinaryOp::GreaterOrEqual => self.order(left, right, !holds),
            BinaryOp::LessOrEqual => self.order(right, left, !holds),
            BinaryOp::InstanceOf => {
                let objects = Sorts::OBJECT | Sorts::FUNCTION;
                if !self.sorts(path, left).intersects(objects) {
                    return Ok(Some(self.decided(!holds)));
                }
                let mut meaning = self.relation(Relation::InstanceOf, left, right, holds);
                meaning.extend(holds.then_some((left, Constraint::Is(objects))));
                meaning
            }
            _ => return Ok(None),
        }))
    }

    fn decided(&mut self, is_true: bool) -> Meaning {
        smallvec![(self.terms.intern(Term::Literal(Literal::Boolean(is_true))), Constraint::Is(Sorts::TRUE))]
    }

    fn relation(&mut self, relation: Relation, left: TermId, right: TermId, holds: bool) -> Meaning {
        smallvec![(self.terms.intern(Term::Relation(relation, left, right)), Constraint::Is(Sorts::of_truth(holds)))]
    }

    fn equality(
        &mut self,
        path: &Path,
        relation: Relation,
        left: TermId,
        right: TermId,
        holds: bool,
    ) -> Result<Meaning, Choice> {
        let (subject, literal) = match (self.terms.literal(left), self.terms.literal(right)) {
            (Some(Literal::Undefined | Literal::Null), _) | (_, None)
                if let Some(literal) = self.terms.literal(left) =>
            {
                (right, literal)
            }
            (_, Some(literal)) => (left, literal),
            _ if left == right => return Ok(self.decided(holds)),
            _ => return Ok(self.relation(relation, left.min(right), left.max(right), holds)),
        };
        if let (Term::Result(value), Literal::String(name)) = (self.terms.get(subject), literal)
            && let Op::Unary(UnaryOp::TypeOf, operand) = *self.op(value)
        {
            let constraint = Constraint::Is(Sorts::of_type(name.as_str())).when(holds);
            return Ok(smallvec![(self.evaluate(path, operand)?.term, constraint)]);
        }
        let constraint = match literal {
            Literal::Undefined | Literal::Null if relation == Relation::LooselyEqual => Constraint::Is(Sorts::NULLISH),
            Literal::Number(0) if self.is_count(subject) => Constraint::Is(Sorts::FALSY),
            _ => Constraint::equals(literal),
        };
        Ok(smallvec![(subject, constraint.when(holds))])
    }

    /// Whether `left < right`.
    fn order(&mut self, left: TermId, right: TermId, holds: bool) -> Meaning {
        let number = |term| self.terms.literal(term).and_then(Literal::number);
        let is_missing = |term| self.terms.literal(term) == Some(Literal::Undefined);
        match (number(left), number(right)) {
            (Some(left), Some(right)) => self.decided((left < right) == holds),
            // Neither outcome has a meaning that the search could rely on.
            _ if is_missing(left) || is_missing(right) => self.decided(false),
            (Some(0.0), None) if self.is_count(right) => smallvec![(right, Constraint::Is(Sorts::of_truth(holds)))],
            (None, Some(1.0)) if self.is_count(left) => smallvec![(left, Constraint::Is(Sorts::of_truth(!holds)))],
            _ => self.relation(Relation::Less, left, right, holds),
        }
    }

    /// Whether the term is the length of something, so that "not empty" and "truthy" are one fact.
    fn is_count(&self, term: TermId) -> bool {
        matches!(self.terms.get(term), Term::Contents(Address::Field(_, Name::LENGTH), _))
    }
}

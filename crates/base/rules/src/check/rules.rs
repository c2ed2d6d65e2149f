//! From a rule's text to one [`Rule`] for each of its alternatives.

use super::{Callee, Checker, Frame};
use crate::program::{Expr, Literal, Op, Query, QueryKind, RelationId, Rule, Slot, Slots};
use crate::syntax::{Kind, Term};
use crate::types::{BOOL, NUMBER, Shape, Type};
use crate::{Error, Result, Span};

const MOST_ALTERNATIVES: usize = 4096;
const MOST_VARIABLES: usize = 2000;

/// Terms that all have to hold, or if marked false, to fail.
type Conjunction<'t> = Vec<(&'t Term, bool)>;

fn alternatives(term: &Term, holds: bool) -> Result<Vec<Conjunction<'_>>> {
    let Kind::Operator(sign @ ("!" | "&&" | "||")) = term.kind else { return Ok(vec![vec![(term, holds)]]) };
    if sign == "!" {
        return alternatives(&term.parts[0], !holds);
    }
    let needs_all = (sign == "&&") == holds;
    let mut all = if needs_all { vec![Vec::new()] } else { Vec::new() };
    for part in &term.parts {
        let next = alternatives(part, holds)?;
        if (if needs_all { all.len() * next.len() } else { all.len() + next.len() }) > MOST_ALTERNATIVES {
            return Err(Error::new(term.span, format!("this has more than {MOST_ALTERNATIVES} alternatives")));
        } else if needs_all {
            all = all.iter().flat_map(|first| next.iter().map(move |second| [&first[..], second].concat())).collect();
        } else {
            all.extend(next);
        }
    }
    Ok(all)
}

impl Checker<'_> {
    pub(super) fn rule(&mut self, head: &Term, body: &Term) -> Result<()> {
        let Kind::Call(name) = &head.kind else { return Ok(()) };
        let relation = self.relation_named(name, head.span)?;
        for conjunction in alternatives(body, true)? {
            let terms = || conjunction.iter().map(|&(term, _)| term).chain([head]);
            let is_exact = terms().filter_map(|term| self.atom(term)).any(|id| self.program.relations[id].has_cell);
            self.frame = Frame { is_rule: true, is_exact, ..Frame::default() };
            for term in terms() {
                self.declare_variables(term);
            }
            self.type_by_columns(&conjunction, head)?;
            let types = self.program.relations[relation].types.clone();
            let mut arguments = self.arguments(&head.parts, &types, head.span, Checker::expression)?;
            for &(term, holds) in conjunction.iter() {
                self.literal(term, holds)?;
            }
            for (argument, &ty) in arguments.iter_mut().zip(&types) {
                self.settle(argument)?;
                argument.ty = ty;
            }
            let literals = std::mem::take(&mut self.frame.literals);
            let literals = self.expand(literals)?;
            let span = Span { end: body.span.end.max(head.span.end), ..head.span };
            if self.frame.variables.len().max(literals.len()) > MOST_VARIABLES {
                return Err(Error::new(head.span, format!("this rule has more than {MOST_VARIABLES} parts")));
            }
            let body = self.order(literals, Slots::new(), &arguments)?;
            self.program.rules.push(Rule { relation, head: arguments, body, slots: self.frame.variables.len(), span });
        }
        Ok(())
    }

    fn atom(&self, term: &Term) -> Option<RelationId> {
        let Kind::Call(name) = &term.kind else { return None };
        if let Callee::Relation(id) = self.callees.get(name, term.span)? { Some(id) } else { None }
    }

    /// A name that stands only in an aggregate belongs to that.
    fn declare_variables(&mut self, term: &Term) {
        match &term.kind {
            Kind::Name(name) if !matches!(name.as_str(), "_" | "true" | "false") && self.frame.find(name).is_none() => {
                self.frame.declare(name, self.program.types.unknown(), term.span);
            }
            Kind::Aggregate(_) => {}
            _ => {
                for part in &term.parts {
                    self.declare_variables(part);
                }
            }
        }
    }

    /// The variables that are whole arguments of an atom, with the types of their columns.
    fn columns(&self, term: &Term) -> Vec<(Slot, Type, Span)> {
        let types = self.atom(term).map_or(&[][..], |id| &self.program.relations[id].types);
        let column = |(part, &ty): (&Term, &Type)| {
            if let Kind::Name(name) = &part.kind { Some((self.frame.find(name)?, ty, part.span)) } else { None }
        };
        if term.parts.len() != types.len() {
            return Vec::new();
        }
        term.parts.iter().zip(types).filter_map(column).collect()
    }

    /// Gives variables the types of their columns, before anything else does. Only here do subtypes count.
    fn type_by_columns(&mut self, conjunction: &Conjunction, head: &Term) -> Result<()> {
        let body: Vec<_> =
            conjunction.iter().filter(|(_, holds)| *holds).flat_map(|(term, _)| self.columns(term)).collect();
        for (at, (slot, ty, span)) in body.iter().copied().chain(self.columns(head)).enumerate() {
            self.fit(self.frame.variables[slot].ty, ty, span)?;
            let (types, name) = (&self.program.types, &self.frame.variables[slot].name);
            let earlier: Vec<Type> = body.iter().take(at).filter(|it| it.0 == slot).map(|it| it.1).collect();
            let is_too_wide = at >= body.len()
                && earlier.len() == 1
                && !types.is_within(earlier[0], ty)
                && !self.program.is_lattice(ty);
            if let Some(&other) = earlier.iter().find(|&&other| is_too_wide || !types.overlap(other, ty)) {
                let message =
                    format!("`{name}` is a `{}`, and this column takes a `{}`", types.name(other), types.name(ty));
                return Err(
                    Error::new(span, message).help(format!("if that is meant, write `as({name}, {})`", types.name(ty)))
                );
            }
        }
        Ok(())
    }

    fn literal(&mut self, term: &Term, holds: bool) -> Result<()> {
        fn has_wildcard(term: &Term) -> bool {
            matches!(&term.kind, Kind::Name(name) if name == "_") || term.parts.iter().any(has_wildcard)
        }
        let literal = match self.atom(term) {
            atom if !holds && (atom.is_some() || has_wildcard(term)) => {
                return self.query(QueryKind::Absent, term, None, NUMBER, term.span).map(drop);
            }
            Some(relation) => {
                let (types, keys) =
                    (self.program.relations[relation].types.clone(), self.program.relations[relation].key_width());
                let arguments = self.arguments(&term.parts, &types, term.span, Checker::expression)?;
                let slots = arguments
                    .into_iter()
                    .enumerate()
                    .map(|(at, argument)| self.column(argument, types[at], at == keys));
                Literal::Atom { relation, slots: slots.collect(), span: term.span }
            }
            None => match self.expression(term, BOOL)? {
                test if !holds => Literal::Test(test.negated()),
                Expr { op: op @ (Op::Equal | Op::Below | Op::In), parts, .. } => {
                    let (left, right) = (parts[0].clone(), parts[1].clone());
                    match op {
                        Op::Equal => Literal::Equal(left, right),
                        Op::Below => Literal::Below(left, right),
                        _ => Literal::Below(Op::Set.of([left], right.ty, term.span), right),
                    }
                }
                test => Literal::Test(test),
            },
        };
        self.frame.literals.push(literal);
        Ok(())
    }

    fn column(&mut self, argument: Expr, ty: Type, is_cell: bool) -> Slot {
        if let Some(slot) = argument.slot()
            && !is_cell
        {
            return slot;
        }
        let slot = self.frame.add("", ty, argument.span);
        let relate = if is_cell { Literal::Below } else { Literal::Equal };
        self.frame.literals.push(relate(argument, self.frame.read(slot)));
        slot
    }

    pub(super) fn aggregate(&mut self, name: &str, term: &Term, expected: Type) -> Result<Expr> {
        let (kind, ty) = match name {
            "min" => (QueryKind::Min, expected),
            "max" => (QueryKind::Max, expected),
            _ => (QueryKind::Sum, NUMBER),
        };
        self.query(kind, &term.parts[0], term.parts.get(1), ty, term.span)
    }

    /// Checks an aggregate. One that has no `target` counts its rows.
    fn query(&mut self, kind: QueryKind, body: &Term, target: Option<&Term>, ty: Type, span: Span) -> Result<Expr> {
        let [conjunction] = &alternatives(body, true)?[..] else {
            return Err(Error::new(span, "an aggregate cannot have alternatives"));
        };
        let (outer, visible, first_own) =
            (std::mem::take(&mut self.frame.literals), self.frame.visible.len(), self.frame.variables.len());
        for term in [body].into_iter().chain(target) {
            self.declare_variables(term);
        }
        for &(term, holds) in conjunction.iter() {
            self.literal(term, holds)?;
        }
        let target = target.map_or(Ok(Op::Constant(1).of([], NUMBER, span)), |term| self.expression(term, ty))?;
        if !matches!(self.program.types.shape(ty), Shape::Number | Shape::Symbol | Shape::Unknown) {
            return Err(Error::new(span, "only numbers and symbols can be aggregated"));
        }
        self.frame.visible.truncate(visible);
        let body = std::mem::replace(&mut self.frame.literals, outer);
        let inputs =
            body.iter().flat_map(Literal::slots).chain(target.slots()).filter(|&slot| slot < first_own).collect();
        let result = self.frame.add("", ty, span);
        self.frame.literals.push(Literal::Query(Box::new(Query { kind, body, target, result, inputs, span })));
        Ok(self.frame.read(result))
    }
}

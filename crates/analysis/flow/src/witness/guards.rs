//! Checks a fault that the sparse engine or a rule proposes: can control get there while the value is bad?

use std::cell::RefCell;
use std::ops::ControlFlow;

use pellucid_ir::{FunctionId, Op, Site, Value};
use pellucid_points_to::{Kind, Presence};
use rustc_hash::FxHashMap;

use super::Witnesses;
use super::body::Body;
use super::path::{Fact, Path, Role};
use super::sorts::{Constraint, Sorts};
use super::terms::{Address, Root, Term, TermId};
use crate::limits;

/// Answers such questions for one thread.
pub struct Guards<'a> {
    world: &'a Witnesses<'a>,
    bodies: RefCell<FxHashMap<FunctionId, Body<'a>>>,
}

/// A feasible way to an instruction.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// It takes a branch that nothing decides.
    pub is_conditional: bool,
    /// Such a branch looks at the value, or at the object that it is read from, and so may be there to rule it out.
    pub is_inspected: bool,
    /// The value is a parameter, or is read from one.
    pub is_input: bool,
}

impl<'a> Guards<'a> {
    pub fn new(world: &'a Witnesses<'a>) -> Guards<'a> {
        Guards { world, bodies: RefCell::default() }
    }

    /// Gives `None` if control cannot get to `site` while `operand`, a value of that function, has one of these sorts.
    pub fn passage(&self, site: Site, operand: Value, sorts: Sorts) -> Option<Passage> {
        let mut bodies = self.bodies.borrow_mut();
        let body = bodies.entry(site.function).or_insert_with(|| Body::new(self.world, site.function));
        let (mut passage, captured) = body.passage(site.value, Subject::Value(operand), sorts)?;

        // The branches around a closure guard what it captures.
        let (program, mut inner) = (self.world.program, site.function);
        while let Some(path) = &captured
            && let Root::Cell(cell) = path.root
            && program.modules[inner.module].code.cells[cell].owner != inner.index
            && let Some(made) = program.creation(inner)
        {
            let body = bodies.entry(made.function).or_insert_with(|| Body::new(self.world, made.function));
            let (outer, _) = body.passage(made.value, Subject::Captured(path), sorts)?;
            passage.is_inspected |= outer.is_inspected;
            inner = made.function;
        }
        Some(passage)
    }
}

#[derive(Clone, Copy)]
enum Subject<'p> {
    Value(Value),
    /// An input of a closure. It may change before that runs, so only what the branches say of it counts.
    Captured(&'p super::terms::AccessPath),
}

impl<'a> Body<'a> {
    fn passage(
        &mut self,
        at: Value,
        subject: Subject,
        sorts: Sorts,
    ) -> Option<(Passage, Option<super::terms::AccessPath>)> {
        self.steps = 0;
        let evaluate = |body: &mut Body<'a>, path: &Path<'a>| match subject {
            Subject::Value(operand) => Ok(body.evaluate(path, operand)?.term),
            Subject::Captured(input) => {
                let Root::Cell(cell) = input.root else { unreachable!("only variables are captured") };
                let variable = body.load(path, Address::Cell(cell), at, limits::EVALUATION_DEPTH)?.term;
                input.names.iter().try_fold(variable, |object, &name| {
                    Ok(body.load(path, Address::Field(object, name), at, limits::EVALUATION_DEPTH)?.term)
                })
            }
        };
        let (path, mut found) = (self.start(usize::MAX - 1), None);
        _ = self.explore(path, &evaluate, &mut |body, mut path, term| {
            let may_change = matches!(subject, Subject::Captured(_)) && body.natural_sorts(term) != Sorts::all();
            let fact = Fact { term, constraint: Constraint::Is(sorts), role: Role::Evidence, branch: None };
            if !may_change && !body.add(&mut path, fact) {
                return ControlFlow::Continue(());
            }
            path.goals.push((body.reach(at), Role::Guard));
            let Some(path) = body.first_solution(path, |_, _| true) else { return ControlFlow::Continue(()) };
            let input = body.terms.access_path(term);
            let passage = Passage {
                is_conditional: !path.assumptions.is_empty(),
                is_inspected: body.inspects(&path, term, subject),
                is_input: input.as_ref().is_some_and(|input| matches!(input.root, Root::Parameter(_))),
            };
            found = Some((passage, input));
            ControlFlow::Break(())
        });
        found
    }

    fn inspects(&mut self, path: &Path<'a>, term: TermId, subject: Subject) -> bool {
        let read = match subject {
            Subject::Value(operand) => self.world.program.access(self.site(self.function.unnarrowed(operand))),
            Subject::Captured(_) => None,
        };
        let holder = read.and_then(|(object, _)| Some(self.evaluate(path, object.value).ok()?.term));
        let holder = holder.or(self.terms.holder(term));
        let is_subject = |other: TermId| other == term || Some(other) == holder;
        let guards: Vec<Fact> = path.facts.iter().copied().filter(|fact| fact.branch.is_some()).collect();
        guards.into_iter().any(|fact| {
            let is_presence =
                [Sorts::TRUTHY, Sorts::FALSY, !Sorts::NULLISH, !Sorts::UNDEFINED, !Sorts::NULL, Sorts::NULLISH]
                    .map(Constraint::Is)
                    .contains(&fact.constraint);
            match self.terms.get(fact.term) {
                // The engines have narrowed a variable by such a test already.
                _ if is_subject(fact.term) => !is_presence && !self.is_narrowed(subject),
                Term::Relation(_, left, right) => [left, right].into_iter().any(|side| {
                    is_subject(side)
                        || self.terms.holder(side).is_some_and(|it| self.is_told_apart(it) && is_subject(it))
                }),
                Term::Result(value) => self.mentions(path, value, &is_subject, limits::MENTION_DEPTH),
                Term::Contents(Address::Field(object, name), _) if is_subject(object) && self.is_told_apart(object) => {
                    !is_presence || !self.always_has(subject, object == term, name)
                }
                _ => false,
            }
        })
    }

    fn is_narrowed(&self, subject: Subject) -> bool {
        let Subject::Value(value) = subject else { return false };
        let variable = if let Op::Get { object, .. } = *self.op(value) { object } else { value };
        matches!(self.op(variable), Op::Narrow { .. })
    }

    /// Methods look at their own fields all the time, and not to find out what `this` is.
    fn is_told_apart(&self, object: TermId) -> bool {
        match self.terms.get(object) {
            Term::Contents(Address::Cell(cell), _) => {
                let cell = &self.world.program.modules[self.id.module].code.cells[cell];
                let owner = self.world.program.function(FunctionId { index: cell.owner, ..self.id });
                !cell.first_value.is_some_and(|value| matches!(owner.op(value), Op::This))
            }
            term => term != Term::This,
        }
    }

    /// Whether an instruction computes its result from a subject, as `isList(subject)` and `subject.isLeaf()` do.
    fn mentions(&mut self, path: &Path<'a>, value: Value, is_subject: &dyn Fn(TermId) -> bool, depth: u8) -> bool {
        let mut operands = Vec::new();
        self.op(value).for_each_operand(|operand| operands.push(operand));
        depth > 0
            && !matches!(self.op(value), Op::HasNext(_) | Op::Next { .. } | Op::Phi(_))
            && operands.into_iter().any(|operand| {
                let Ok(symbol) = self.evaluate(path, operand) else { return false };
                match self.terms.get(symbol.term) {
                    _ if is_subject(symbol.term) => self.is_told_apart(symbol.term),
                    Term::Result(inner) => inner < value && self.mentions(path, inner, is_subject, depth - 1),
                    _ => self.terms.holder(symbol.term).is_some_and(|it| is_subject(it) && self.is_told_apart(it)),
                }
            })
    }

    /// Whether all the known objects have a property, so that a test of it does not tell them from others.
    fn always_has(&self, subject: Subject, is_operand: bool, name: pellucid_ir::Name) -> bool {
        let (facts, Subject::Value(operand)) = (self.world.facts, subject) else { return false };
        let operand = self.site(self.function.unnarrowed(operand));
        let Some(object) = (if is_operand { Some(operand) } else { self.world.program.access(operand).map(|it| it.0) })
        else {
            return false;
        };
        let mut objects =
            facts.tokens(object).into_iter().filter(|&it| !matches!(facts.kind(it), Kind::Undefined | Kind::Null));
        objects.all(|object| facts.presence(object, name) == Presence::Present)
    }
}

//! The search for a feasible path. It works off the goals that need no choice first, and then tries each answer to
//! one choice in turn, as a SAT solver would.

use std::ops::ControlFlow;

use pellucid_ir::{BlockId, Exit, Function, Op, Value};

use super::body::Body;
use super::calls::Binding;
use super::control::Arrival;
use super::evidence::Branch;
use super::path::{Choice, Fact, Goal, LATER_ROUND, Path, Role};
use super::sorts::{Constraint, Sorts, Verdict};
use super::summary::Requirement;
use super::terms::{Root, Term, TermId};
use crate::limits;

/// A visitor breaks when it has seen enough.
pub(super) type Visitor<'v, 'a, T> = &'v mut dyn FnMut(&mut Body<'a>, Path<'a>, T) -> ControlFlow<()>;

impl<'a> Body<'a> {
    /// Visits each way to meet all the goals of `path`.
    pub fn solve(&mut self, mut path: Path<'a>, visit: Visitor<'_, 'a, ()>) -> ControlFlow<()> {
        if !self.propagate(&mut path) {
            return self.go_on();
        }
        // A choice that has just had no answer may well have none here either, which saves trying the others.
        let urgency = |&&(choice, _, role): &&(Choice, Goal, Role)| (Some(choice) != self.conflict, role);
        let Some(&(choice, ..)) = path.blocked.iter().min_by_key(urgency) else { return visit(self, path, ()) };
        let mut is_feasible = false;
        for answer in self.answers(&path, choice) {
            let mut next = path.clone();
            if self.choose(&mut next, choice, answer, Role::Guard) && self.propagate(&mut next) {
                is_feasible = true;
                self.solve(next, visit)?;
            }
            self.go_on()?;
        }
        if !is_feasible {
            self.conflict = Some(choice);
        }
        ControlFlow::Continue(())
    }

    /// Visits each result that `evaluate` has, with the choices that lead to it.
    pub fn explore<T>(
        &mut self,
        mut path: Path<'a>,
        evaluate: &dyn Fn(&mut Body<'a>, &Path<'a>) -> Result<T, Choice>,
        visit: Visitor<'_, 'a, T>,
    ) -> ControlFlow<()> {
        if !self.propagate(&mut path) {
            return self.go_on();
        }
        let choice = match evaluate(self, &path) {
            Ok(result) => return visit(self, path, result),
            Err(choice) => choice,
        };
        for answer in self.answers(&path, choice) {
            let mut next = path.clone();
            if self.choose(&mut next, choice, answer, Role::Evidence) {
                self.explore(next, evaluate, visit)?;
            }
            self.go_on()?;
        }
        ControlFlow::Continue(())
    }

    /// The first way to meet the goals that `accepts`. It prefers one that makes no further assumption.
    pub fn first_solution(&mut self, path: Path<'a>, accepts: fn(&mut Self, &Path<'a>) -> bool) -> Option<Path<'a>> {
        let mut tolerances = vec![path.assumptions.len(), path.tolerance];
        tolerances.dedup();
        tolerances.into_iter().find_map(|tolerance| {
            let mut found = None;
            _ = self.solve(Path { tolerance, ..path.clone() }, &mut |body, solution, ()| {
                found = accepts(body, &solution).then_some(solution);
                if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            found.map(|solution| Path { tolerance: path.tolerance, ..solution })
        })
    }

    fn go_on(&self) -> ControlFlow<()> {
        if self.is_out_of_steps() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn reach(&self, value: Value) -> Goal<'a> {
        Goal::Reach(self.function.block_of(value), value)
    }

    pub fn reach_end(&self, block: BlockId) -> Goal<'a> {
        Goal::Reach(block, self.function.blocks[block].values.end)
    }

    fn answers(&self, path: &Path, choice: Choice) -> Vec<usize> {
        match choice {
            Choice::Case(call) => (0..self.summary_at(call).map_or(0, |(_, summary)| summary.cases.len())).collect(),
            Choice::Edge(block) => {
                let corridor = path.corridor.as_ref().filter(|_| self.leaves_corridor(path, block));
                let is_open = |from: &usize| corridor.is_none_or(|corridor| corridor.contains(*from));
                let forward = self.control.predecessors(block).iter().map(|from| from.index()).filter(is_open);
                let is_loop = matches!(self.control.arrival(block), Arrival::Loop(_));
                forward.chain(is_loop.then_some(LATER_ROUND)).collect()
            }
        }
    }

    /// Whether going from a join straight to its dominator would skip the start of the corridor.
    fn leaves_corridor(&self, path: &Path, join: BlockId) -> bool {
        path.corridor.as_ref().is_some_and(|corridor| {
            corridor.contains(join.index()) && !corridor.contains(self.control.dominator(join).index())
        })
    }

    /// Records an answer and adds the goals that follow from it. They have the role of the goals that wait for it.
    fn choose(&mut self, path: &mut Path<'a>, choice: Choice, answer: usize, mut role: Role) -> bool {
        self.steps += (path.facts.len() + path.blocked.len() + path.choices.len()) as u64 / 16;
        path.choices.push((choice, answer));
        for (_, goal, waiting) in path.blocked.extract_if(.., |&mut (awaited, ..)| awaited == choice) {
            role = role.min(waiting);
            path.goals.push((goal, waiting));
        }
        match choice {
            Choice::Edge(_) if answer == LATER_ROUND => true,
            Choice::Edge(_) => {
                path.goals.push((self.reach_end(BlockId::new(answer)), role));
                true
            }
            Choice::Case(call) => self.take_case(path, call, answer, role),
        }
    }

    fn take_case(&mut self, path: &mut Path<'a>, call: Value, index: usize, role: Role) -> bool {
        let Some((callee, summary)) = self.summary_at(call) else { return false };
        let (case, binding) = (&summary.cases[index], self.callees(call).map_or(Binding::Direct, |it| it.binding));
        for requirement in &case.requirements {
            // Unknown input is never itself the bad value, so a callee that gives nothing for nothing is no evidence.
            let asks_for_nothing = matches!(requirement.path.root, Root::Parameter(_))
                && match requirement.constraint {
                    Constraint::Is(sorts) => sorts.contains(Sorts::UNDEFINED) || sorts == Sorts::NULL,
                    _ => false,
                };
            let role = if asks_for_nothing && !path.is_open_ended() { Role::Guard } else { role };
            path.goals.push((Goal::Meets(call, callee, binding, requirement), role));
        }
        if !self.gives_promise(call) && case.result.sorts != Sorts::all() {
            let term = self.terms.intern(Term::Result(call));
            path.facts.push(Fact { term, constraint: Constraint::Is(case.result.sorts), role, branch: None });
        }
        case.undecided.is_none_or(|branch| self.take_undecided(path, branch, role))
    }

    /// The path takes a branch of which nothing can be said in terms.
    fn take_undecided(&mut self, path: &mut Path<'a>, branch: Branch, role: Role) -> bool {
        path.undecided.get_or_insert(branch);
        role == Role::Evidence && !path.is_latent || path.assume(branch)
    }

    /// Works off the goals that need no further choice. Returns `false` if the path is infeasible.
    fn propagate(&mut self, path: &mut Path<'a>) -> bool {
        // The evidence comes first, since it may entail a guard.
        while let Some(index) =
            path.goals.iter().rposition(|&(_, role)| role == Role::Evidence).or(path.goals.len().checked_sub(1))
        {
            let (goal, role) = path.goals.remove(index);
            let outcome = match goal {
                _ if !self.step() => Ok(false),
                Goal::Reach(block, before) => Ok(self.enter(path, block, before, role)),
                Goal::Holds(branch) => self.meaning(path, branch.condition.value, branch.holds).map(|meaning| {
                    let mut facts = meaning.into_iter().zip([Some(branch), None]);
                    facts.all(|((term, constraint), branch)| self.add(path, Fact { term, constraint, role, branch }))
                }),
                Goal::Choose(choice) => path.answer(choice).map(|_| true),
                Goal::Meets(call, callee, binding, Requirement { path: input, constraint, branch }) => self
                    .actual(path, call, callee, binding, input, limits::EVALUATION_DEPTH)
                    .map(|actual| match actual {
                        Some(actual) => self.add(
                            path,
                            Fact { term: actual.term, constraint: *constraint, role, branch: Some(*branch) },
                        ),
                        None => self.take_undecided(path, *branch, role),
                    }),
            };
            match outcome {
                Ok(true) => {}
                Ok(false) => return false,
                Err(choice) => path.blocked.push((choice, goal, role)),
            }
        }
        true
    }

    /// Adds the goals for getting to the instruction `before` in `block`.
    fn enter(&mut self, path: &mut Path<'a>, block: BlockId, before: Value, role: Role) -> bool {
        let values = self.function.blocks[block].values.start..before;
        let first = self.assertions.partition_point(|&call| call < values.start);
        for &call in self.assertions[first..].iter().take_while(|call| values.contains(*call)) {
            let Op::Call(written) = self.op(call) else { continue };
            let goal = match (self.summary_at(call), written.argument(0)) {
                (Some((_, summary)), _) if summary.is_assertion => Goal::Choose(Choice::Case(call)),
                (None, Some(condition))
                    if self.callees(call).and_then(|it| it.builtin).is_some_and(|it| it.behaviour.asserts) =>
                {
                    Goal::Holds(Branch { condition: self.site(condition), holds: true })
                }
                _ => return false,
            };
            // Whoever writes an assertion expects it to pass.
            path.goals.push((goal, Role::Evidence));
        }
        let extent = path.extent(block);
        path.extend_to(block, before);
        if extent.is_some() {
            return true;
        }
        let dominator = self.control.dominator(block);
        let previous = match self.control.arrival(block) {
            Arrival::Entry => return block == Function::ENTRY,
            Arrival::From(previous) => {
                if let Exit::Branch { condition, then, .. } = self.function.blocks[previous].exit {
                    let branch = Branch { condition: self.site(condition), holds: block == then };
                    path.goals.push((Goal::Holds(branch), role));
                }
                previous
            }
            Arrival::Exception => {
                let caught = self.function.blocks[block].values().find(|&value| matches!(self.op(value), Op::Caught));
                let branch = caught.map(|caught| Branch { condition: self.site(caught), holds: true });
                if branch.is_some_and(|branch| !self.take_undecided(path, branch, role)) {
                    return false;
                }
                dominator
            }
            Arrival::Join | Arrival::Loop(_) => {
                let is_simple_loop = self.control.predecessors(block).len() == 1;
                if !is_simple_loop && (!self.control.is_inevitable(block) || self.leaves_corridor(path, block)) {
                    path.goals.push((Goal::Choose(Choice::Edge(block)), role));
                }
                dominator
            }
        };
        path.goals.push((self.reach_end(previous), role));
        true
    }

    /// Adds a fact to the path condition. Returns `false` if it contradicts that, or is one assumption too many.
    pub fn add(&mut self, path: &mut Path<'a>, fact: Fact) -> bool {
        self.steps += path.facts.len() as u64 / 64;
        match self.verdict(path, fact.term, fact.constraint) {
            Verdict::Entailed => return true,
            Verdict::Contradicted => return false,
            Verdict::Open => path.facts.push(fact),
        }
        let Some(branch) = fact.branch else { return true };
        match self.terms.access_path(fact.term) {
            Some(_) if path.is_latent => path.facts.len() <= limits::REQUIREMENTS,
            Some(_) => fact.role == Role::Evidence || path.assume(branch),
            None => self.take_undecided(path, branch, fact.role),
        }
    }

    pub fn verdict(&self, path: &Path, term: TermId, constraint: Constraint) -> Verdict {
        let natural = self.terms.literal(term).map_or(Constraint::Is(self.natural_sorts(term)), Constraint::equals);
        constraint.given(path.constraints(term).chain([natural]))
    }

    /// The facts of a path that are about the function's inputs.
    pub fn requirements(&self, path: &Path) -> Vec<Requirement> {
        let requirement = |fact: &Fact| {
            Some(Requirement {
                path: self.terms.access_path(fact.term)?,
                constraint: fact.constraint,
                branch: fact.branch?,
            })
        };
        path.facts.iter().filter_map(requirement).collect()
    }
}

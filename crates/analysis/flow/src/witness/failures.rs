//! Looks at each use in a function, and at each need of its callees. A bad value with evidence makes a failure, and an
//! input makes a need of this function.

use std::ops::ControlFlow;
use std::rc::Rc;

use pellucid_ir::{BlockId, CallKind, FunctionId, Op, Value};
use pellucid_points_to::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::calls::Binding;
use super::control::Arrival;
use super::evaluate::{Origin, Symbol};
use super::evidence::{Branch, Cause, Evidence, Failure, Use};
use super::path::{Choice, Fact, Goal, LATER_ROUND, Path, Role};
use super::sorts::{Constraint, Sorts};
use super::summary::Need;
use super::terms::{Root, Term, TermId};
use super::uses::Test;
use crate::limits;

/// An instruction at which some value must be good.
#[derive(Clone, Copy)]
struct Demand<'a> {
    value: Value,
    at: Use,
    /// It is set if the use lies in a callee.
    callee: Option<(FunctionId, Binding, &'a Need)>,
    has_rivals: bool,
}

#[derive(Default)]
pub(super) struct Findings {
    pub failures: Vec<Failure>,
    pub needs: Vec<Need>,
    /// How often each input has been tried as a need. An unconditional need ends that.
    attempts: FxHashMap<(TermId, Sorts), usize>,
    /// The origins that have a failure with no assumption. Another would tell nothing new.
    settled: FxHashSet<Value>,
}

impl<'a> Body<'a> {
    pub fn find_failures(&mut self) -> Findings {
        let mut findings = Findings::default();
        for value in self.function.instructions.indices() {
            for at in self.uses_at(value) {
                self.check(Demand { value, at, callee: None, has_rivals: false }, &mut findings);
            }
            let Some(callees) = self.callees(value) else { continue };
            let needs = |callee| self.world.summary_for(self.id, callee).map_or(&[][..], |summary| &summary.needs);
            let demands: Vec<Demand> = (callees.functions.iter())
                .flat_map(|&callee| needs(callee).iter().map(move |need| (callee, need)))
                .map(|(callee, need)| {
                    let shares = |&other: &FunctionId| needs(other).iter().any(|it| it.path == need.path);
                    // Each callback that is passed gets the call that reports an error. Other calls often go by what
                    // kind of callback it is.
                    let is_report = callees.is_callback
                        && matches!(need.path.root, Root::Parameter(1))
                        && matches!(self.op(value), Op::Call(call) if call.arguments.len() <= 1);
                    let is_loose = callees.has_unknown && (callees.is_callback || need.path.root == Root::This);
                    let is_shared = !callees.has_native && callees.functions.iter().all(shares);
                    let has_others = is_loose || !is_report && !is_shared;
                    let has_rivals = need.has_rivals || has_others;
                    Demand { value, at: need.at, callee: Some((callee, callees.binding, need)), has_rivals }
                })
                .collect();
            for demand in demands {
                self.check(demand, &mut findings);
            }
        }
        findings
    }

    fn check(&mut self, demand: Demand<'a>, findings: &mut Findings) {
        let evaluate = move |body: &mut Body<'a>, path: &Path<'a>| match demand.callee {
            Some((callee, binding, need)) => {
                body.actual(path, demand.value, callee, binding, &need.path, limits::EVALUATION_DEPTH)
            }
            None => body.evaluate(path, demand.at.operand.value).map(Some),
        };
        let (path, mut count) = (self.start(self.world.tolerance), 0);
        _ = self.explore(path, &evaluate, &mut |body, path, symbol| {
            count += 1;
            if let Some(symbol) = symbol {
                body.judge(demand, &path, symbol, findings);
            }
            if count < limits::VALUES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
    }

    fn judge(&mut self, demand: Demand<'a>, path: &Path<'a>, symbol: Symbol, findings: &mut Findings) {
        let (term, rejected) = (symbol.term, demand.at.usage.rejects());
        let sorts = self.sorts(path, term);
        if !sorts.intersects(rejected) {
            return;
        }
        let is_made_here = rejected.contains(self.natural_sorts(term));
        let origin = match self.terms.get(term) {
            Term::Result(value) if is_made_here => symbol.origin.or(Some(Origin::Here(Cause::Literal, value))),
            _ => symbol.origin,
        };
        let bad = if is_made_here { sorts } else { sorts & rejected & Sorts::NULLISH };
        if let Some(origin) = origin.filter(|origin| !findings.settled.contains(&origin.value())) {
            let mut path = path.clone();
            path.goals.push((self.reach(origin.value()), Role::Evidence));
            if let Some(failure) = self.evidence(origin).and_then(|it| self.witness(demand, path, term, bad, it)) {
                findings
                    .settled
                    .extend((failure.assumptions.is_empty() && !failure.is_certain).then(|| origin.value()));
                findings.failures.push(failure);
            }
        }
        if is_made_here || bad.is_empty() {
            return;
        }
        let operand = demand.callee.is_none().then(|| self.likeness(demand.at.operand.value));
        let mut likenesses: Vec<_> = operand.into_iter().chain(self.likeness_of_term(term)).collect();
        likenesses.dedup();
        for likeness in likenesses {
            for test in self.tests_of(likeness, demand.value) {
                if !findings.settled.contains(&test.condition)
                    && let Some(failure) = self.witness_of_belief(demand, path, term, bad, test)
                {
                    findings.settled.extend(failure.assumptions.is_empty().then_some(test.condition));
                    findings.failures.push(failure);
                }
            }
        }
        // A caller may pass any value that will not do, so the need must have the guards against each of them.
        self.note_need(demand, path, term, sorts & rejected, findings);
    }

    /// Adds the goals for getting to the use with a bad `term`, and solves them.
    fn solve_for(&mut self, demand: Demand<'a>, mut path: Path<'a>, term: TermId, bad: Sorts) -> Option<Path<'a>> {
        if !self.add(&mut path, Fact { term, constraint: Constraint::Is(bad), role: Role::Evidence, branch: None }) {
            return None;
        }
        if let Some((callee, binding, need)) = demand.callee {
            for requirement in &need.requirements {
                path.goals.push((Goal::Meets(demand.value, callee, binding, requirement), Role::Guard));
            }
            let unsure = self.callees(demand.value).filter(|it| it.may_not_run).map(|_| self.site(demand.value));
            let runs = unsure.map(|condition| Branch { condition, holds: true });
            if !need.assumptions.iter().copied().chain(runs).all(|branch| path.assume(branch)) {
                return None;
            }
        }
        path.goals.push((self.reach(demand.value), Role::Guard));
        let path = self.first_solution(path, |body, path| !body.contradicts_uses(path))?;
        // An earlier use of the same variable would have failed first.
        let operand = self.function.unnarrowed(demand.at.operand.value.min(self.function.instructions.last_idx()));
        let is_repeated = demand.callee.is_none()
            && self
                .has_used(&path, self.likeness(operand), &mut |body, other| body.function.unnarrowed(other) == operand);
        (!is_repeated).then_some(path)
    }

    fn witness(
        &mut self,
        demand: Demand<'a>,
        path: Path<'a>,
        term: TermId,
        bad: Sorts,
        mut evidence: Evidence,
    ) -> Option<Failure> {
        let is_only_value = path.choices.iter().all(|&(choice, _)| self.is_formality(choice));
        let passes_loop = self.skips_loop(&path, demand.value);
        let is_written_here = evidence.cause == Cause::Literal && evidence.returns.is_empty();
        let is_undecided = path
            .undecided
            .is_some_and(|it| !is_written_here || matches!(self.world.program.op(it.condition), Op::Caught))
            && self.decides_value(&path, demand.value);
        let path = self.solve_for(demand, path, term, bad)?;
        if matches!(evidence.cause, Cause::Search | Cause::TableEntry) && self.has_looked(&path, &evidence) {
            return None;
        }
        if !is_only_value {
            evidence.is_by_default |= passes_loop || self.is_default_case(&path, evidence.cause);
            evidence.rests_on_state |= is_undecided || self.asks_of_own_values(&path);
            evidence.is_by_default |= !evidence.returns.is_empty() && self.has_looked(&path, &evidence);
        }
        let branches = path.branches(Role::Evidence).into_iter().filter(|it| it.condition.function == self.id);
        evidence.branches.extend(branches.filter(|it| !is_only_value && !self.controls(*it, demand.value)));
        let is_certain = is_only_value && self.terms.literal(term).is_some() || !bad.intersects(Sorts::NULLISH);
        Some(Failure {
            sorts: self.sorts(&path, term),
            calls: self.calls_of(demand),
            at: demand.at,
            is_certain: is_certain && is_only_value && path.assumptions.is_empty(),
            has_rivals: demand.has_rivals,
            assumptions: path.assumptions,
            evidence,
        })
    }

    /// Whether the path takes an undecided branch that the use at `value` does not lie under anyway.
    fn decides_value(&self, path: &Path, value: Value) -> bool {
        let is_own_choice = |branch: Branch| branch.condition.function != self.id || !self.controls(branch, value);
        let mut opaque = path.facts.iter().filter(|fact| self.terms.access_path(fact.term).is_none());
        path.undecided.is_some_and(is_own_choice) || opaque.any(|fact| fact.branch.is_some_and(is_own_choice))
    }

    /// Whether a callee gives nothing only for some arguments, and the caller has not been handed those but has made
    /// them.
    fn asks_of_own_values(&self, path: &Path) -> bool {
        let mut of_callees =
            path.facts.iter().filter(|it| it.branch.is_some_and(|it| it.condition.function != self.id));
        of_callees.any(|fact| self.terms.access_path(fact.term).is_none_or(|input| self.is_state(&input)))
    }

    /// Whether an input may differ from one call to the next, though the arguments are the same.
    pub fn is_state(&self, input: &super::terms::AccessPath) -> bool {
        match input.root {
            Root::Parameter(_) => false,
            Root::This => true,
            Root::Cell(cell) => {
                self.world.program.modules[self.id.module].code.cells[cell].is_reassigned || !input.names.is_empty()
            }
        }
    }

    /// Whether a choice has only one answer.
    fn is_formality(&self, choice: Choice) -> bool {
        matches!(choice, Choice::Case(call) if self.summary_at(call).is_some_and(|(_, it)| it.cases.len() == 1))
    }

    /// Whether every path to `value` takes this branch.
    fn controls(&self, branch: Branch, value: Value) -> bool {
        let mut conditions = self.function.conditions(value);
        conditions.any(|(condition, holds)| Branch { condition: self.site(condition), holds } == branch)
    }

    /// Whether the path gets past a loop before `value` with what a variable held ahead of that loop.
    pub fn skips_loop(&self, path: &Path, value: Value) -> bool {
        let block = self.function.block_of(value);
        path.choices.iter().any(|&(choice, answer)| {
            let Choice::Edge(header) = choice else { return false };
            answer != LATER_ROUND
                && matches!(self.control.arrival(header), Arrival::Loop(end) if !self.control.leads_to(block, end))
        })
    }

    /// Whether the value is what is left when a `switch` or a chain of comparisons has matched nothing.
    pub fn is_default_case(&self, path: &Path, cause: Cause) -> bool {
        let ends_loop = |it: Branch| !it.holds && matches!(self.world.program.op(it.condition), Op::HasNext(_));
        let mismatches = path.facts.iter().filter(|fact| {
            let is_unequal =
                matches!(self.terms.get(fact.term), Term::Relation(..)) && fact.constraint.sorts() == Sorts::FALSY;
            let is_other_type =
                matches!(fact.constraint, Constraint::Is(sorts) if sorts.contains(Sorts::SYMBOL | Sorts::NULLISH));
            fact.role == Role::Evidence
                && (is_unequal || is_other_type || matches!(fact.constraint, Constraint::Differs(_)))
        });
        mismatches.count() >= if cause == Cause::Literal { 2 } else { 1 }
            || path.facts.iter().any(|fact| fact.role == Role::Evidence && fact.branch.is_some_and(ends_loop))
    }

    fn calls_of(&self, demand: Demand) -> Vec<pellucid_ir::Site> {
        let Some((_, _, need)) = demand.callee else { return Vec::new() };
        std::iter::once(self.site(demand.value)).chain(need.calls.iter().copied()).collect()
    }

    /// Whether the path has asked about the collection or the key of a search, or has added to the collection.
    pub fn has_looked(&mut self, path: &Path, evidence: &Evidence) -> bool {
        let search = evidence.returns.last().copied().unwrap_or(evidence.origin).value;
        let subjects = self.operand_terms(path, search);
        let mut earlier: Vec<Value> = Vec::new();
        for fact in &path.facts {
            let mut term = fact.term;
            if let Term::Relation(_, left, right) = self.terms.get(term) {
                term = if self.terms.literal(left).is_some() { right } else { left };
            }
            match self.terms.get(term) {
                Term::Result(value) if value != search => earlier.push(value),
                _ if fact.branch.is_some() && self.terms.holder(term).is_some_and(|it| subjects.contains(&it)) => {
                    return true;
                }
                _ if term != fact.term && subjects.contains(&term) => return true,
                _ => {}
            }
        }
        let changes = self.effects.indirect().iter().filter(|&&effect| effect < search).rev();
        earlier.extend(
            changes.take(limits::SKIPPED_WRITES).filter(|&&it| self.callees(it).is_none_or(|it| it.builtin.is_some())),
        );
        earlier.into_iter().any(|value| self.operand_terms(path, value).iter().any(|term| subjects.contains(term)))
    }

    /// The terms of a call's receiver and arguments, or of the operands of another instruction. Constants are left out.
    fn operand_terms(&mut self, path: &Path, value: Value) -> Vec<TermId> {
        let mut operands = Vec::new();
        match self.op(value) {
            Op::Call(call) => operands.extend(call.arguments.iter().filter_map(|it| it.value()).chain(call.this)),
            op => op.for_each_operand(|operand| operands.push(operand)),
        }
        let terms: Vec<TermId> =
            operands.into_iter().filter_map(|it| Some(self.evaluate(path, it).ok()?.term)).collect();
        terms.into_iter().filter(|&term| !matches!(self.terms.get(term), Term::Literal(_) | Term::This)).collect()
    }

    /// Looks for a path from the branch where `test` finds `term` missing to the use.
    fn witness_of_belief(
        &mut self,
        demand: Demand<'a>,
        path: &Path<'a>,
        term: TermId,
        bad: Sorts,
        test: Test,
    ) -> Option<Failure> {
        let block = self.function.block_of(demand.value);
        let corridor = self.control.descendants(test.missing, block);
        if !corridor.contains(block.index()) || !self.evaluate(path, test.subject).is_ok_and(|it| it.term == term) {
            return None;
        }
        let mut path = Path { corridor: Some(Rc::new(corridor)), ..path.clone() };
        path.goals.push((Goal::Reach(test.missing, self.function.blocks[test.missing].values.start), Role::Evidence));
        let mut path = self.solve_for(demand, path, term, bad)?;
        if let Some(call) = self.unknown_call_in(&path, test.missing, demand.value)
            && !path.assume(Branch { condition: self.site(call), holds: true })
        {
            return None;
        }
        let is_dominated = self.control.dominates(test.missing, block);
        let origin = self.site(test.condition);
        Some(Failure {
            evidence: Evidence::new(Cause::Tested, origin),
            sorts: self.sorts(&path, term),
            calls: self.calls_of(demand),
            at: demand.at,
            is_certain: is_dominated && path.assumptions.is_empty(),
            has_rivals: demand.has_rivals,
            assumptions: path.assumptions,
        })
    }

    /// A call that only runs when the value is missing, and that may well be there to throw.
    fn unknown_call_in(&self, path: &Path, missing: BlockId, used: Value) -> Option<Value> {
        let is_only_for_missing = |call: Value| {
            let block = self.function.block_of(call);
            path.extent(block).is_some()
                && self.control.dominates(missing, block)
                && !self.control.dominates(missing, self.function.block_of(used))
        };
        let is_callback = |callee: Value| matches!(self.op(self.function.unnarrowed(callee)), Op::Parameter(_));
        let may_throw = |(call, callees): &&(Value, super::calls::Callees)| {
            callees.builtin.is_none()
                && matches!(self.op(*call), Op::Call(it) if !is_callback(it.callee) && it.kind == CallKind::Plain)
        };
        self.calls.iter().filter(may_throw).map(|&(call, _)| call).find(|&call| is_only_for_missing(call))
    }

    fn note_need(&mut self, demand: Demand<'a>, path: &Path<'a>, term: TermId, bad: Sorts, findings: &mut Findings) {
        let Some(input) = self.terms.access_path(term) else { return };
        let cells = &self.world.program.modules[self.id.module].code.cells;
        let is_local = matches!(input.root, Root::Cell(cell) if cells[cell].owner == self.id.index);
        let attempts = findings.attempts.entry((term, bad)).or_default();
        let depth = demand.callee.map_or(0, |(_, _, need)| need.calls.len());
        if is_local
            || *attempts >= limits::NEED_ATTEMPTS
            || findings.needs.len() >= limits::NEEDS
            || depth >= limits::NEED_DEPTH
        {
            return;
        }
        if !self.may_be_missing(demand, &input) {
            return;
        }
        *attempts += 1;
        let mut path = Path { is_latent: true, ..path.clone() };
        if path.undecided.is_some_and(|branch| !path.assume(branch)) {
            return;
        }
        let Some(path) = self.solve_for(demand, path, term, bad) else { return };
        let requirements = self.requirements(&path);
        if requirements.is_empty() && path.assumptions.is_empty() && !demand.has_rivals {
            findings.attempts.insert((term, bad), usize::MAX);
        }
        let (calls, assumptions) = (self.calls_of(demand), path.assumptions);
        findings.needs.push(Need {
            path: input,
            requirements,
            assumptions,
            calls,
            at: demand.at,
            has_rivals: demand.has_rivals,
        });
    }

    /// Leaves out the inputs for which no caller can have evidence: methods, and the constants of a module.
    fn may_be_missing(&self, demand: Demand, input: &super::terms::AccessPath) -> bool {
        let (facts, code) = (self.world.facts, &self.world.program.modules[self.id.module].code);
        let is_method = !input.names.is_empty()
            && demand.at.usage.rejects() == !Sorts::FUNCTION
            && !self.world.emptied.contains(&input.names[input.names.len() - 1]);
        let is_code = |token| facts.is_function(token) || matches!(facts.kind(token), Kind::Host(_) | Kind::Module(_));
        let is_constant = input.names.is_empty()
            && matches!(input.root, Root::Cell(cell) if !code.cells[cell].is_reassigned)
            && facts.tokens(demand.at.operand).into_iter().all(is_code);
        !is_method && !is_constant
    }
}

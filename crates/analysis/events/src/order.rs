//! What may have happened before each point of the skeleton.
//!
//! Nothing that has happened is ever undone, so two sets of marks a point are enough: `ahead` has those that may be
//! left from there until its function returns or awaits, and `before` those that may have been left when it is reached.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use pellucid_ir::{CallKind, Op, Program, Site};
use rustc_hash::FxHashSet;

use crate::event_loop::{Turn, unfold};
use crate::links::{Links, Manner};
use crate::once::sole_source;
use crate::skeleton::{PointId, Skeleton};
use crate::{OperationId, Operations, Policy, limits};

pub struct Order {
    skeleton: Skeleton,
    ahead: IndexVec<PointId, FixedBitSet>,
    before: IndexVec<PointId, FixedBitSet>,
    /// The listens and emits that may meet.
    heard: FxHashSet<(OperationId, OperationId)>,
}

impl Order {
    pub fn new(operations: &Operations, links: &Links, policy: Policy) -> Option<Order> {
        let skeleton = Skeleton::new(operations, links);
        if skeleton.points.len() * skeleton.tasks.len() > limits::BITS {
            return None;
        }
        let sets = index_vec![FixedBitSet::with_capacity(skeleton.tasks.len()); skeleton.points.len()];
        let mut order = Order { skeleton, ahead: sets.clone(), before: sets, heard: FxHashSet::default() };
        for round in 1.. {
            order.look_ahead();
            order.run_event_loop(policy);
            order.look_back();
            if !order.deliver(operations, links, round >= limits::ROUNDS) {
                break;
            }
        }
        Some(order)
    }

    /// The marks that passing a point may leave.
    fn effect(&self, point: PointId) -> FixedBitSet {
        let point = &self.skeleton.points[point];
        let mut marks = self.union_ahead(&point.callees);
        marks.extend(point.mark);
        marks
    }

    fn union_ahead(&self, points: &[PointId]) -> FixedBitSet {
        let mut marks = FixedBitSet::with_capacity(self.skeleton.tasks.len());
        for &point in points.iter() {
            marks.union_with(&self.ahead[point]);
        }
        marks
    }

    fn look_ahead(&mut self) {
        let points = &self.skeleton.points;
        let mut dependents: IndexVec<PointId, Vec<PointId>> =
            points.iter().map(|point| point.previous.clone()).collect();
        for (id, point) in points.iter_enumerated() {
            for &callee in point.callees.iter() {
                dependents[callee].push(id);
            }
            self.ahead[id].extend(point.mark);
        }
        let mut queue = Queue::of(points.indices().rev().filter(|&id| !self.ahead[id].is_clear()), points.len());
        while let Some(point) = queue.pop() {
            let marks = self.ahead[point].clone();
            for &dependent in dependents[point].iter() {
                queue.grow(&mut self.ahead, dependent, &marks);
            }
        }
    }

    fn run_event_loop(&mut self, policy: Policy) {
        let tasks = &self.skeleton.tasks;
        let turns: Vec<_> = tasks
            .iter()
            .map(|task| task.as_ref().map(|task| Turn { task, marks: self.union_ahead(&task.starts) }))
            .collect();
        for (task, happened) in tasks.iter().zip(unfold(&turns, &self.ahead[Skeleton::START], policy)) {
            for &start in task.iter().flat_map(|task| &task.starts) {
                self.before[start].union_with(&happened);
            }
        }
    }

    fn look_back(&mut self) {
        self.before[Skeleton::START].extend(self.skeleton.points[Skeleton::START].mark);
        let points = &self.skeleton.points;
        let mut queue = Queue::of(points.indices().filter(|&id| !self.before[id].is_clear()), points.len());
        while let Some(id) = queue.pop() {
            let (point, mut during) = (&points[id], self.before[id].clone());
            let after = &during | &self.effect(id);
            during.extend(point.mark);
            for &callee in &point.callees {
                let mut marks = if point.repeats { after.clone() } else { during.clone() };
                // Each import of a module looks like a call, and only the first one is.
                for &mark in self.skeleton.exclusive.get(&callee).into_iter().flatten() {
                    marks.remove(mark);
                }
                queue.grow(&mut self.before, callee, &marks);
            }
            for &next in point.next.iter() {
                queue.grow(&mut self.before, next, &after);
            }
        }
    }

    /// Lets the emits call the listeners that they may find. Returns whether that has changed the skeleton.
    fn deliver(&mut self, operations: &Operations, links: &Links, is_last_round: bool) -> bool {
        let mut has_changed = false;
        for delivery in std::mem::take(&mut self.skeleton.deliveries) {
            let (listen, emit) = (operations[delivery.listen].site, operations[delivery.emit].site);
            let is_in_history = || self.is_in_history(operations.program, links, listen, emit) != Some(false);
            if !(is_last_round || self.may_precede(listen, emit) && is_in_history()) {
                self.skeleton.deliveries.push(delivery);
                continue;
            }
            self.heard.insert((delivery.listen, delivery.emit));
            if !delivery.listeners.is_empty() {
                let point = &mut self.skeleton.points[self.skeleton.sites[&emit]];
                point.callees.extend(delivery.listeners);
                point.repeats |= point.callees.len() > 1 || sole_source(operations, links, listen).is_none();
                has_changed = true;
            }
        }
        has_changed
    }

    /// Whether `listen` may run between the making of the object and `emit`. A listener from before that is on another
    /// object. `None` unless the object has just been made.
    fn is_in_history(&self, program: &Program, links: &Links, listen: Site, emit: Site) -> Option<bool> {
        let mark = self.skeleton.ends[&listen];
        let Op::Call(call) = program.op(emit) else { return None };
        let receiver = program.definition(emit.function.at(call.this?));
        if receiver.function == emit.function && is_call(program, receiver, CallKind::New) {
            // The usual case needs no search, which would take quadratic time in a long function.
            let block_of = |site: Site| (site.function, program.function(site.function).block_of(site.value));
            if receiver < listen && listen < emit && [receiver, emit].map(block_of).contains(&block_of(listen)) {
                return Some(true);
            }
            return self.is_on_path(program, mark, emit, Some(receiver));
        }
        let is_this = |site: Site, value| {
            let this = program.definition(site.function.at(value));
            this.function == site.function
                && (matches!(program.op(this), Op::This) || is_call(program, this, CallKind::Super))
        };
        let (mut pending, mut seen) = (vec![emit], FxHashSet::default());
        while let Some(site) = pending.pop() {
            let Op::Call(call) = program.op(site) else { return None };
            let receiver = if program.function(site.function).method_name(site.value) == Some("call") {
                call.argument(0)
            } else {
                call.this
            };
            receiver.filter(|&receiver| is_this(site, receiver) && seen.len() < limits::CALLERS)?;
            if self.is_on_path(program, mark, site, None)? {
                return Some(true);
            }
            if program.function(site.function).kind.is_class() {
                continue;
            }
            let links = links.to(site.function);
            let is_constructor =
                links.iter().filter_map(|link| link.site).any(|site| is_call(program, site, CallKind::New));
            for link in links.iter().filter(|link| link.site.is_some() || !is_constructor) {
                let (Some(caller), Manner::Now { repeats: false }) = (link.site, link.manner) else { return None };
                pending.extend(
                    Some(caller).filter(|&caller| !is_call(program, caller, CallKind::New) && seen.insert(caller)),
                );
            }
        }
        Some(false)
    }

    /// Whether `mark` may be left between `from`, or else the start of the function, and `to`. `None` at an `await`.
    fn is_on_path(&self, program: &Program, mark: usize, to: Site, from: Option<Site>) -> Option<bool> {
        let points = &self.skeleton.points;
        let from = from.map(|from| (program.function(from.function).block_of(from.value), from.value));
        let (mut pending, mut seen) = (points[*self.skeleton.sites.get(&to)?].previous.clone(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let (_, block, value) = points[id].place?;
            if points[id].previous.is_empty() && id != self.skeleton.starts[&to.function] {
                return None;
            }
            let is_from = |is_reached: fn(_, _) -> bool| {
                from.is_some_and(|from| block == from.0 && is_reached(value, Some(from.1)))
            };
            let leaves_mark = points[id].mark == Some(mark)
                || points[id].callees.iter().any(|&callee| self.ahead[callee].contains(mark));
            if leaves_mark && !is_from(|here, from| here < from) {
                return Some(true);
            }
            if !is_from(|here, from| here <= from) {
                pending.extend(&points[id].previous);
            }
        }
        Some(false)
    }

    pub fn may_happen(&self, site: Site) -> bool {
        self.skeleton.sites.get(&site).is_none_or(|&point| !self.before[point].is_clear())
    }

    pub fn may_precede(&self, first: Site, second: Site) -> bool {
        let known = self.skeleton.ends.get(&first).zip(self.skeleton.sites.get(&second));
        known.is_none_or(|(&mark, &point)| self.before[point].contains(mark))
    }

    pub fn is_heard(&self, listen: OperationId, emit: OperationId) -> bool {
        self.heard.contains(&(listen, emit))
    }

    pub fn pending_call(&self, awaited: Site, during: Site) -> Option<Site> {
        let (end, tasks) = (*self.skeleton.ends.get(&awaited)?, &self.skeleton.tasks);
        let leads_to_end = |first: usize| {
            let (mut pending, mut seen) = (vec![first], FixedBitSet::with_capacity(tasks.len()));
            while let Some(mark) = pending.pop() {
                let task = tasks[mark].as_ref().filter(|task| task.is_one_shot);
                let marks = self.union_ahead(task.map_or(&[], |task| &task.starts));
                pending.extend(marks.ones().filter(|&mark| !seen.put(mark)));
            }
            seen.contains(end)
        };
        let first = self.before[*self.skeleton.sites.get(&during)?]
            .ones()
            .find(|&mark| tasks[mark].is_some() && leads_to_end(mark))?;
        tasks[first].as_ref()?.site
    }
}

fn is_call(program: &Program, site: Site, kind: CallKind) -> bool {
    matches!(program.op(site), Op::Call(call) if call.kind == kind)
}

/// The points whose sets have grown.
struct Queue {
    points: VecDeque<PointId>,
    is_queued: FixedBitSet,
}

impl Queue {
    fn of(points: impl Iterator<Item = PointId>, count: usize) -> Queue {
        let mut queue = Queue { points: points.collect(), is_queued: FixedBitSet::with_capacity(count) };
        queue.is_queued.extend(queue.points.iter().map(|point| point.index()));
        queue
    }

    fn pop(&mut self) -> Option<PointId> {
        self.points.pop_front().inspect(|point| self.is_queued.remove(point.index()))
    }

    fn grow(&mut self, sets: &mut IndexVec<PointId, FixedBitSet>, point: PointId, marks: &FixedBitSet) {
        if !marks.is_subset(&sets[point]) {
            sets[point].union_with(marks);
            if !self.is_queued.put(point.index()) {
                self.points.push_back(point);
            }
        }
    }
}

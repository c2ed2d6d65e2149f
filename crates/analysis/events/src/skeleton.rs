//! The control flow of the whole program, without what leads to no operation.

use index_vec::IndexVec;
use pellucid_hosts::FileAccess;
use pellucid_ir::{BlockId, FunctionId, ModuleFormat, Op, Program, Site, Value};
use pellucid_points_to::{Action, EventName, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::links::{Link, Links, Manner, Rank, is_left_to_the_loop};
use crate::once::sole_source;
use crate::{OperationId, Operations};

index_vec::define_index_type! { pub struct PointId = u32; }

/// The start of a block, or an instruction that matters.
#[derive(Default)]
pub struct Point {
    /// Its function, its block, and its instruction unless it starts the block or resumes it.
    pub place: Option<(FunctionId, BlockId, Option<Value>)>,
    /// Its bit in the sets of what has happened, if it is an operation or leaves a task to the event loop.
    pub mark: Option<usize>,
    pub next: Vec<PointId>,
    /// Empty at the start of a function, and after an `await`.
    pub previous: Vec<PointId>,
    /// The starts of the functions that it runs at once.
    pub callees: Vec<PointId>,
    /// One of them may run after another, or after itself.
    pub repeats: bool,
}

/// What the event loop may run, once the point with its mark has been passed.
pub struct Task {
    pub site: Option<Site>,
    pub starts: Vec<PointId>,
    pub rank: Rank,
    /// It runs at most once each time that it is scheduled...
    pub is_one_shot: bool,
    /// ...and it is scheduled at most once.
    pub is_single: bool,
    /// The mark of the first task for the same event.
    pub event: usize,
}

/// An emit calls a listener, if the listen has come before it.
pub struct Delivery {
    pub listen: OperationId,
    pub emit: OperationId,
    pub listeners: Vec<PointId>,
}

#[derive(Default)]
pub struct Skeleton {
    pub points: IndexVec<PointId, Point>,
    /// The task of each mark, if it has one.
    pub tasks: Vec<Option<Task>>,
    pub deliveries: Vec<Delivery>,
    pub starts: FxHashMap<FunctionId, PointId>,
    pub sites: FxHashMap<Site, PointId>,
    /// The mark that each operation leaves when it is over.
    pub ends: FxHashMap<Site, usize>,
    /// The marks that only the one run of a module's top level can leave, by its start.
    pub exclusive: FxHashMap<PointId, Vec<usize>>,
}

struct Builder<'a> {
    operations: &'a Operations<'a>,
    links: &'a Links,
    skeleton: Skeleton,
    /// The site of each mark.
    marked: Vec<Option<Site>>,
    events: FxHashMap<(Vec<Token>, Vec<EventName>), usize>,
}

impl Skeleton {
    pub const START: PointId = PointId::from_raw_unchecked(0);

    pub fn new(operations: &Operations, links: &Links) -> Skeleton {
        let mut functions: Vec<FunctionId> =
            operations.tracked().map(|(_, operation)| operation.site.function).collect();
        functions.dedup();
        let mut sites: FxHashSet<Site> = operations.tracked().map(|(_, operation)| operation.site).collect();
        let (mut seen, mut next) = (functions.iter().copied().collect::<FxHashSet<_>>(), 0);
        while let Some(&function) = functions.get(next) {
            for site in links.to(function).iter().filter_map(|link| link.site) {
                sites.insert(site);
                functions.extend(Some(site.function).filter(|&caller| seen.insert(caller)));
            }
            next += 1;
        }

        let mut builder = Builder {
            operations,
            links,
            skeleton: Skeleton::default(),
            marked: Vec::new(),
            events: FxHashMap::default(),
        };
        builder.skeleton.points.push(Point::default());
        builder.mark(Skeleton::START, None);
        let has_top_level_await = operations.program.modules.iter().any(|module| {
            module.code.format == ModuleFormat::Esm
                && module.code.functions[0].instructions.iter().any(|it| matches!(it.op, Op::Await(_)))
        });
        for &function in functions.iter() {
            builder.add_function(function, &sites, has_top_level_await);
        }
        builder.add_operations();
        for link in functions.iter().flat_map(|&function| links.to(function)) {
            builder.add_link(link);
        }
        builder.finish()
    }
}

impl Builder<'_> {
    fn add_function(&mut self, id: FunctionId, sites: &FxHashSet<Site>, has_top_level_await: bool) {
        let program = self.operations.program;
        let function = program.function(id);
        let first = self.skeleton.points.len_idx();
        self.skeleton.starts.insert(id, first);
        self.skeleton.points.extend(
            function.blocks.indices().map(|block| Point { place: Some((id, block, None)), ..Point::default() }),
        );
        for (index, block) in function.blocks.iter_enumerated() {
            let mut last = first + index.index();
            for value in block.values() {
                let site = id.at(value);
                let waits = match function.op(value) {
                    Op::Await(_) => true,
                    Op::Import(_) => sites.contains(&site) && (has_top_level_await || is_page(program, id)),
                    _ => false,
                };
                if waits || sites.contains(&site) {
                    let point =
                        self.skeleton.points.push(Point { place: Some((id, index, Some(value))), ..Point::default() });
                    self.skeleton.sites.insert(site, point);
                    self.connect(last, point);
                    if let Some(handler) = block.handler {
                        self.connect(last, first + handler.index());
                    }
                    last = point;
                }
                if waits {
                    let resumption =
                        self.skeleton.points.push(Point { place: Some((id, index, None)), ..Point::default() });
                    self.schedule(last, Some(site), resumption, Rank::Other, false);
                    last = resumption;
                }
            }
            for next in block.successors() {
                self.connect(last, first + next.index());
            }
        }
    }

    fn connect(&mut self, from: PointId, to: PointId) {
        self.skeleton.points[from].next.push(to);
        self.skeleton.points[to].previous.push(from);
    }

    fn mark(&mut self, point: PointId, site: Option<Site>) -> usize {
        *self.skeleton.points[point].mark.get_or_insert_with(|| {
            self.skeleton.tasks.push(None);
            self.marked.push(site);
            self.marked.len() - 1
        })
    }

    fn add_operations(&mut self) {
        let operations = self.operations;
        for (id, operation) in operations.tracked() {
            let (site, mut end) = (operation.site, self.skeleton.sites[&operation.site]);
            if let Action::File(FileAccess::Write { is_later: true }, _) = operation.action {
                let start = std::mem::replace(&mut end, self.skeleton.points.push(Point::default()));
                self.schedule(start, Some(site), end, Rank::Other, false);
            }
            let mark = self.mark(end, Some(site));
            self.skeleton.ends.insert(site, mark);
            if matches!(operation.action, Action::Listen { .. }) {
                let listeners: Vec<PointId> = operation
                    .functions
                    .iter()
                    .filter_map(|function| self.skeleton.starts.get(function).copied())
                    .collect();
                let emits = operations.partners(id).iter().filter(|&&emit| operations.is_ordered_pair(id, emit));
                self.skeleton.deliveries.extend(emits.map(|&emit| Delivery {
                    listen: id,
                    emit,
                    listeners: listeners.clone(),
                }));
            }
        }
    }

    fn add_link(&mut self, &Link { site, callee, manner, .. }: &Link) {
        let (from, start) =
            (site.map_or(Skeleton::START, |site| self.skeleton.sites[&site]), self.skeleton.starts[&callee]);
        let (now, later) = match manner {
            Manner::Now { repeats } => (Some(repeats), None),
            Manner::Later { rank, repeats } => (None, Some((rank, repeats))),
            Manner::AnyTime => (Some(true), Some((Rank::Other, true))),
            Manner::Emitted(_) => (None, None),
        };
        if let Some(repeats) = now {
            self.skeleton.points[from].callees.push(start);
            self.skeleton.points[from].repeats |= repeats;
        }
        if let Some((rank, repeats)) = later {
            self.schedule(from, site, start, rank, repeats);
        }
    }

    fn schedule(&mut self, from: PointId, site: Option<Site>, start: PointId, rank: Rank, repeats: bool) {
        let mark = self.mark(from, site);
        if let Some(task) = &mut self.skeleton.tasks[mark] {
            // With two callbacks, one may follow the other.
            task.starts.push(start);
            (task.is_single, task.is_one_shot) = (false, task.is_one_shot && !repeats);
            task.rank = if task.rank == rank { rank } else { Rank::Other };
            return;
        }
        let listen =
            site.and_then(|site| self.operations.at(site).find(|(_, it)| matches!(it.action, Action::Listen { .. })));
        let event = listen.map_or(mark, |(_, it)| {
            *self.events.entry((it.emitters.known.clone(), it.names.known.clone())).or_insert(mark)
        });
        let is_single = !repeats && site.is_some_and(|site| sole_source(self.operations, self.links, site).is_some());
        let is_one_shot =
            !repeats || site.is_some_and(|site| listen.is_none() && is_left_to_the_loop(self.operations.program, site));
        self.skeleton.tasks[mark] = Some(Task { site, starts: vec![start], rank, is_one_shot, is_single, event });
    }

    fn finish(mut self) -> Skeleton {
        // The order of several entries is not known.
        let start = &mut self.skeleton.points[Skeleton::START];
        start.repeats = start.callees.len() > 1;
        for (mark, site) in self.marked.into_iter().enumerate() {
            if let Some(module) = site.and_then(|site| sole_source(self.operations, self.links, site))
                && let Some(&start) = self.skeleton.starts.get(&FunctionId::top_level(module))
            {
                self.skeleton.exclusive.entry(start).or_default().push(mark);
            }
        }
        self.skeleton
    }
}

/// Between two scripts of a page, the browser may run whatever is waiting.
fn is_page(program: &Program, function: FunctionId) -> bool {
    program.pages.iter().any(|page| page.module == function.module)
}

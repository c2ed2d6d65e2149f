//! The way that a bad value came: where it arose, and through which calls.

use pellucid_flow::{Kinds, ObjectId, ObjectView, Place, Value};
use pellucid_ir::{Element, Exit, Key, Location, Op, Site, Span};
use pellucid_points_to::EdgeKind;
use rustc_hash::FxHashSet;

use crate::describe::PRIMITIVES;
use crate::step::{Fault, Step};
use crate::{Context, Related};

pub(crate) struct Trail {
    pub origin: Site,
    /// The places that the run has seen it at, from its use backwards.
    pub places: Vec<Place>,
    /// The calls that pass it on, each with the argument.
    pub handovers: Vec<(Site, pellucid_ir::Value)>,
    /// In the order in which the value passes them.
    stops: Vec<Related>,
}

const LONGEST: usize = 60;
/// More notes would bury the finding.
const MOST_STOPS: usize = 5;

impl Trail {
    pub fn new(step: &Step, fault: &Fault) -> Trail {
        let Step { run, context, .. } = step;
        let what = context.name_value(run, &fault.value);
        let carries = |place: &Place| overlaps(run.value(*place), &fault.value);
        let (mut places, mut stops) = (vec![fault.operand], Vec::new());
        let mut last = fault.operand;
        while let Some(source) =
            run.sources(last).into_iter().find(|source| carries(source) && !places.contains(source))
        {
            match run.op(last) {
                Op::Parameter(_) | Op::This => stops.extend(
                    run.callers(last.frame)
                        .find(|call| call.frame == source.frame)
                        .map(|call| (run.site(call), "it is passed here".to_owned())),
                ),
                Op::Call(_) => stops.push((run.site(last), "it is returned here".to_owned())),
                _ => {}
            }
            places.push(source);
            last = source;
            if places.len() > LONGEST {
                break;
            }
        }

        let mut way: FxHashSet<Site> = places.iter().map(|&place| run.site(place)).collect();
        let mut origin = run.site(last);
        let mut note = format!("{what} comes from here");
        let caller = run.callers(last.frame).find(|&call| !run.is_in_model(call)).map(|call| run.site(call));
        let made_at = fault.value.objects().iter().find_map(|&object| match run.view(object) {
            ObjectView::Ambient(token) => context.facts.origin(token),
            ObjectView::Local { origin, .. } => Some(origin),
        });
        match (made_at, run.op(last), caller) {
            (Some(site), ..) => {
                context.follow(origin, &fault.value, &mut stops, &mut way);
                origin = site;
            }
            (_, Op::Parameter(_) | Op::This, Some(call)) => origin = call,
            _ if run.value(last).kinds().contains(Kinds::INEXACT) => {
                origin = context.follow(origin, &fault.value, &mut stops, &mut way)
            }
            _ => {}
        }
        let mut handovers = Vec::new();
        for site in stops.iter().map(|&(site, _)| site).chain([origin]) {
            if let Op::Call(call) = context.op(site) {
                let passed = call.arguments.iter().filter_map(|argument| argument.value());
                handovers
                    .extend(passed.filter(|&it| way.contains(&site.function.at(it))).map(|argument| (site, argument)));
            }
        }

        let mut shown = context.head_of(origin);
        if fault.value.kinds() == Kinds::UNDEFINED {
            let is_input = matches!(run.op(last), Op::Parameter(_) | Op::This) && origin != run.site(last);
            match *context.op(origin) {
                Op::Call(_) if is_input && matches!(run.op(last), Op::This) => {
                    note = "this call gives no `this`".to_owned()
                }
                Op::Call(_) if is_input => note = "this call leaves the argument out".to_owned(),
                Op::Get { key: Key::Named(name), .. } => note = format!("`{name}` is not set here"),
                Op::Constant(_) if let Some(last) = context.last_before_end(origin) => {
                    (shown, note) = (last, "the function ends here without returning a value".to_owned());
                }
                Op::Constant(_) if context.is_result(origin) => note = "the function returns nothing here".to_owned(),
                _ => {}
            }
        }
        let passed = stops
            .into_iter()
            .take(MOST_STOPS - 1)
            .rev()
            .map(|(site, message)| Related { location: context.head_of(site), message });
        let stops = std::iter::once(Related { location: shown, message: note }).chain(passed).collect();
        Trail { origin, places, handovers, stops }
    }

    pub fn source(&self) -> Option<Related> {
        self.stops.first().cloned()
    }

    /// Leaves out what lies within `used`, which the finding shows anyway.
    pub fn notes(self, used: Location) -> Vec<Related> {
        let mut seen = FxHashSet::default();
        (self.stops.into_iter())
            .filter(|note| note.location.module != used.module || !used.span.contains_inclusive(note.location.span))
            .filter(|note| seen.insert(note.location))
            .collect()
    }
}

fn overlaps(value: &Value, bad: &Value) -> bool {
    value.kinds().intersects(bad.kinds() - Kinds::OBJECT)
        || bad.objects().iter().any(|object| value.objects().contains(object))
}

impl Context<'_> {
    /// Follows a value further back, through what points-to knows, and gives the last site on the way.
    fn follow(&self, mut site: Site, bad: &Value, stops: &mut Vec<(Site, String)>, seen: &mut FxHashSet<Site>) -> Site {
        let carries = |site: Site| {
            self.facts.tokens(site).into_iter().any(|token| {
                bad.objects().contains(&ObjectId(token.raw()))
                    || PRIMITIVES.iter().any(|&(of, kind)| bad.kinds().intersects(of) && kind == self.facts.kind(token))
            })
        };
        while let Some((source, call)) =
            self.sources(site).into_iter().find(|&(source, _)| carries(source) && seen.insert(source))
        {
            match call {
                Some(call) if call == site => stops.push((call, "it is returned here".to_owned())),
                Some(call) => stops.push((call, "it is passed here".to_owned())),
                None => {}
            }
            site = source;
            if seen.len() > LONGEST {
                break;
            }
        }
        let caller = || self.graph.edges_to(site.function).next().map(|edge| edge.site);
        // An argument that comes from nowhere was left out.
        if let Op::Parameter(_) | Op::This = self.op(site) { caller().unwrap_or(site) } else { site }
    }

    /// The instructions whose values `site` passes on unchanged, each with the call that they cross, if any.
    fn sources(&self, site: Site) -> Vec<(Site, Option<Site>)> {
        let here = |value| (site.function.at(value), None);
        let writes = |is_write: &dyn Fn(&Op) -> Option<pellucid_ir::Value>| {
            let functions = self.program.functions_of(site.function.module);
            let values = functions.flat_map(|(id, function)| {
                function.instructions.iter().filter_map(move |step| Some(id.at(is_write(&step.op)?)))
            });
            values.map(|value| (value, None)).collect()
        };
        match *self.op(site) {
            Op::Narrow { value, .. } | Op::Await(value) => vec![here(value)],
            Op::Phi(ref operands) => operands.iter().map(|&(_, operand)| here(operand)).collect(),
            Op::ReadCell(read) => writes(&|op| {
                if let Op::WriteCell(cell, value) = *op
                    && cell == read
                {
                    Some(value)
                } else {
                    None
                }
            }),
            Op::Get { key: read @ Key::Named(_), .. } => writes(&|op| match *op {
                Op::Set { key, value, .. } | Op::Define { key, value, .. } if key == read => Some(value),
                _ => None,
            }),
            Op::Parameter(position) => (self.graph.edges_to(site.function))
                .filter(|edge| edge.kind <= EdgeKind::New)
                .filter_map(|edge| match self.op(edge.site) {
                    Op::Call(call) if let Some(&Element::Single(value)) = call.arguments.get(position as usize) => {
                        Some((edge.site.function.at(value), Some(edge.site)))
                    }
                    _ => None,
                })
                .collect(),
            Op::Call(_) => (self.graph.edges_from(site.function).iter())
                .filter(|edge| edge.site == site && edge.kind == EdgeKind::Call)
                .flat_map(|edge| {
                    self.program.function(edge.callee).blocks.iter().filter_map(move |block| match block.exit {
                        Exit::Return(value) => Some((edge.callee.at(value), Some(site))),
                        _ => None,
                    })
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// If `site` is the `undefined` of a function that runs off its end, the function's last statement.
    pub fn last_before_end(&self, site: Site) -> Option<Location> {
        let (function, end) = (self.program.function(site.function), self.program.location(site));
        if !self.is_result(site) || end.span.end != function.span.end || end.span.size() > 1 {
            return None;
        }
        let body = self.text(Location { span: Span::new(function.span.start, end.span.start), ..end });
        let body = body.trim_end_matches(|last: char| last.is_whitespace() || last == ';');
        let last = function.span.start + body.len() as u32;
        // A statement that only names a variable has no instruction, and no more than its line.
        let line =
            function.span.start + body.rfind('\n').map_or(0, |at| body.len() - body[at..].trim_start().len()) as u32;
        let expressions =
            function.instructions.iter().map(|instruction| instruction.span).filter(|span| span.end == last);
        // After a block there is nothing to point at.
        let start = expressions.map(|span| span.start).min().or((!body.ends_with('}')).then_some(line))?;
        Some(self.first_line(Location { span: Span::new(start, last), ..end }))
    }

    fn is_result(&self, site: Site) -> bool {
        self.program.function(site.function).blocks.iter().any(|block| block.exit == Exit::Return(site.value))
    }

    /// The first line of an instruction; for a result that the source does not spell out, the function's name.
    pub fn head_of(&self, site: Site) -> Location {
        let location = self.program.location(site);
        let function = self.program.function(site.function);
        if location.span.is_empty() || location.span == function.span {
            return Location { span: function.head, ..location };
        }
        self.first_line(location)
    }
}

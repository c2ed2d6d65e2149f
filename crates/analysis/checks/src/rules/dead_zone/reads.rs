//! The variables with a dead zone that an instruction is certain to read, itself or in the functions that it calls.

use std::rc::Rc;

use pellucid_ir::{CellId, ExportSource, FunctionId, Key, ModuleId, Name, Op, Program, Site};
use pellucid_points_to::EdgeKind;
use rustc_hash::FxHashMap;

use crate::Context;

/// How many functions are looked into for one call.
const MOST_CALLEES: usize = 32;
/// How many modules an export is followed through.
const MOST_REEXPORTS: usize = 200;

#[derive(Clone, Copy)]
pub(super) struct Read {
    pub site: Site,
    /// The module that declares the variable.
    pub module: ModuleId,
    pub cell: CellId,
}

/// What a function does on every path, before it first waits.
#[derive(Default)]
struct Certain {
    reads: Vec<Read>,
    callees: Vec<FunctionId>,
}

pub(super) struct Reads<'a> {
    context: &'a Context<'a>,
    known: FxHashMap<FunctionId, Rc<Certain>>,
}

impl<'a> Reads<'a> {
    pub fn new(context: &'a Context<'a>) -> Reads<'a> {
        Reads { context, known: FxHashMap::default() }
    }

    pub fn at(&mut self, site: Site) -> Vec<Read> {
        let mut reads = Vec::from_iter(self.read_at(site));
        let (mut callees, mut next) = (Vec::from_iter(self.callee_at(site)), 0);
        while let Some(&callee) = callees.get(next).filter(|_| next < MOST_CALLEES) {
            let certain = self.certain_in(callee);
            // A callee's own variables are new in each call.
            let cells = |read: &Read| &self.context.program.modules[read.module].code.cells;
            let owner = |read: &Read| FunctionId { module: read.module, index: cells(read)[read.cell].owner };
            reads.extend(certain.reads.iter().filter(|read| !callees.contains(&owner(read))));
            for &further in certain.callees.iter().take(MOST_CALLEES) {
                if !callees.contains(&further) {
                    callees.push(further);
                }
            }
            next += 1;
        }
        reads
    }

    fn certain_in(&mut self, id: FunctionId) -> Rc<Certain> {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let (function, mut certain) = (self.context.program.function(id), Certain::default());
        // A call of a generator runs nothing of its body.
        if !function.is_generator {
            let waits_at = function.instructions.position(|instruction| matches!(instruction.op, Op::Await(_)));
            let values = function.certain_blocks().into_iter().flat_map(|block| function.blocks[block].values());
            for value in values.filter(|&value| waits_at.is_none_or(|wait| value < wait)) {
                certain.reads.extend(self.read_at(id.at(value)));
                certain.callees.extend(self.callee_at(id.at(value)));
            }
        }
        self.known.entry(id).or_insert(Rc::new(certain)).clone()
    }

    fn callee_at(&self, site: Site) -> Option<FunctionId> {
        let program = self.context.program;
        let Op::Call(call) = program.op(site) else { return None };
        if let Op::Closure(index) = *program.function(site.function).op(call.callee) {
            return Some(FunctionId { index, ..site.function });
        }
        let mut edges = self.context.graph.edges_at(site);
        let edge = edges.next().filter(|_| edges.len() == 0)?;
        matches!(edge.kind, EdgeKind::Call | EdgeKind::New).then_some(edge.callee)
    }

    fn read_at(&self, site: Site) -> Option<Read> {
        let program = self.context.program;
        let (module, cell) = match *program.op(site) {
            Op::ReadCell(cell) => (site.function.module, cell),
            Op::Get { object, key: Key::Named(name), .. } => {
                let file = &program.modules[site.function.module];
                let request = file.code.import_in(site.function.index, object)?;
                exported_cell(program, file.targets[request].module()?, name)?
            }
            _ => return None,
        };
        program.modules[module].code.cells[cell].has_dead_zone.then_some(Read { site, module, cell })
    }
}

fn exported_cell(program: &Program, module: ModuleId, name: Name) -> Option<(ModuleId, CellId)> {
    let mut pending = vec![(module, name)];
    for _ in 0..MOST_REEXPORTS {
        let (module, name) = pending.pop()?;
        let file = &program.modules[module];
        match file.code.exports.iter().find(|export| export.name == name).map(|export| export.source) {
            Some(ExportSource::Cell(cell)) => return Some((module, cell)),
            Some(ExportSource::Reexport { request, name }) => pending = vec![(file.targets[request].module()?, name)],
            Some(ExportSource::Namespace(_)) => return None,
            None => {
                let sources = file.code.star_exports.iter().filter_map(|&request| file.targets[request].module());
                pending.extend(sources.map(|source| (source, name)));
            }
        }
    }
    None
}

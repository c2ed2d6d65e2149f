//! From the places of a run to the functions and instructions of the IR.

use std::path::Path;

use pellucid_ir::{FunctionId, FunctionKind, Location, ModuleId, Op, Program, Site};
use pellucid_syntax::{Position, Span};
use rustc_hash::FxHashMap;

use crate::observations::Place;

pub(crate) struct Locator<'p> {
    program: &'p Program,
    modules: FxHashMap<&'p Path, ModuleId>,
    /// The calls and property accesses, by their place and by whether they are calls. A `finally` block stands more
    /// than once in the IR.
    operations: FxHashMap<(ModuleId, Span, bool), Vec<Site>>,
}

impl<'p> Locator<'p> {
    pub fn new(program: &'p Program) -> Locator<'p> {
        let modules = program.modules.iter_enumerated().map(|(id, module)| (module.source.path(), id)).collect();
        let mut operations: FxHashMap<_, Vec<Site>> = FxHashMap::default();
        for (id, function) in program.modules.indices().flat_map(|module| program.functions_of(module)) {
            for (value, instruction) in function.instructions.iter_enumerated() {
                let is_call = match instruction.op {
                    Op::Call(_) => true,
                    Op::Get { .. } | Op::Set { .. } => false,
                    _ => continue,
                };
                operations.entry((id.module, instruction.span, is_call)).or_default().push(id.at(value));
            }
        }
        Locator { program, modules, operations }
    }

    pub fn location(&self, place: &Place) -> Option<Location> {
        let module = *self.modules.get(&*place.file)?;
        let offset = |line, column| self.program.modules[module].source.offset(Position { line, column });
        let [line, column, end_line, end_column] = place.range;
        Some(Location { module, span: Span::new(offset(line, column)?, offset(end_line, end_column)?) })
    }

    pub fn function(&self, place: &Place) -> Option<FunctionId> {
        if place.kind == "script" {
            return self.modules.get(&*place.file).map(|&module| FunctionId::top_level(module));
        }
        let Location { module, span } = self.location(place)?;
        let is_written = |kind| !matches!(kind, FunctionKind::Module | FunctionKind::Initializer { .. });
        (self.program.functions_of(module))
            .filter(|(_, function)| function.span.end == span.end && is_written(function.kind))
            .min_by_key(|(_, function)| function.span.start.abs_diff(span.start))
            .map(|(id, _)| id)
    }

    /// The instructions that carry out the call or the property access at `place`.
    pub fn sites(&self, place: &Place) -> Vec<Site> {
        let find = |Location { module, span }| self.operations.get(&(module, span, place.kind == "call"));
        self.location(place).and_then(find).cloned().unwrap_or_default()
    }
}

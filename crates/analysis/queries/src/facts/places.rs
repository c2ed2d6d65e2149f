//! One range of numbers for functions and their values: each function is followed by its own.

use pellucid_ir::{FunctionId, Location, Ownership, Program, Site, Value};
use pellucid_rules::Datum;

pub struct Numbering<'p> {
    program: &'p Program,
    /// Ascending in both.
    pub functions: Vec<(FunctionId, usize)>,
}

impl<'p> Numbering<'p> {
    pub fn new(program: &'p Program) -> Numbering<'p> {
        let files = program.modules.indices().filter(|&id| program.modules[id].ownership != Ownership::Model);
        let numbered = files.flat_map(|id| program.functions_of(id)).scan(0, |next, (id, function)| {
            Some((id, std::mem::replace(next, *next + 1 + function.instructions.len())))
        });
        Numbering { program, functions: numbered.collect() }
    }

    fn number(&self, id: FunctionId, offset: usize) -> Datum {
        let at = self.functions.binary_search_by_key(&id, |&(id, _)| id);
        Datum::Number(at.map_or(-1, |at| (self.functions[at].1 + offset) as i32))
    }

    pub fn function(&self, id: FunctionId) -> Datum {
        self.number(id, 0)
    }

    pub fn value(&self, site: Site) -> Datum {
        self.number(site.function, 1 + site.value.index())
    }

    /// `None` for a number that a rule has made up.
    pub fn location(&self, place: &Datum) -> Option<Location> {
        let Datum::Number(number) = *place else { return None };
        let number = usize::try_from(number).ok()?;
        let (id, first) = *self.functions[..self.functions.partition_point(|&(_, first)| first <= number)].last()?;
        let function = self.program.function(id);
        let span = match (number - first).checked_sub(1) {
            Some(value) => function.instructions.get(Value::new(value))?.span,
            None => function.head,
        };
        Some(Location { module: id.module, span })
    }
}

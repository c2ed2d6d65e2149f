//! What a library builds while it loads, seen by loading it in the sandbox.

use pellucid_ir::{FunctionId, FunctionKind, ModuleId, Name, Program, Target};
use pellucid_sample::SnapshotValue;

use crate::Models;
use crate::libraries::runnable_library;

/// In bytes, with all that it requests.
const LARGEST: usize = 1_500_000;
/// A large library that gets only stand-ins for Node seldom builds enough to be worth its time.
const LARGEST_FOR_NODE: usize = 150_000;

/// The first object holds the exports, under the name `exports`.
pub type Built = Vec<BuiltObject>;

pub struct BuiltObject {
    pub is_function: bool,
    pub function: Option<FunctionId>,
    pub properties: Vec<(Name, SnapshotValue)>,
    pub prototype: Option<usize>,
}

impl Models {
    pub fn load_library(&self, program: &Program, module: ModuleId) -> Option<Built> {
        let (library, modules) = runnable_library(program, module, LARGEST)?;
        let needs_node = modules.iter().map(|&id| &program.modules[id]).any(|module| {
            module
                .code
                .requests
                .iter()
                .zip(&module.targets)
                .any(|(request, target)| matches!(target, Target::Builtin(_)) && !request.is_optional)
        });
        if needs_node && library.files.iter().map(|file| file.text.len()).sum::<usize>() > LARGEST_FOR_NODE {
            return None;
        }
        let snapshot = self.samplers.snapshot(&library)?;
        let offsets: Vec<Offsets> = modules.iter().map(|&id| Offsets::of(program.modules[id].source.text())).collect();
        let find = |(file, start, end): (usize, u32, u32)| {
            let (start, end) = (offsets.get(file)?.in_bytes(start), offsets[file].in_bytes(end));
            let is_written = |kind| !matches!(kind, FunctionKind::Module | FunctionKind::Initializer { .. });
            let ending = program
                .functions_of(modules[file])
                .filter(|(_, function)| function.span.end == end && is_written(function.kind));
            ending.min_by_key(|(_, function)| function.span.start.abs_diff(start)).map(|(id, _)| id)
        };
        let objects = snapshot.iter().map(|object| BuiltObject {
            is_function: object.source.is_some(),
            function: object.source.and_then(find),
            properties: object.properties.iter().map(|(name, value)| (Name::new(name), *value)).collect(),
            prototype: object.prototype,
        });
        Some(objects.collect())
    }
}

/// After each character that is not ASCII: its end in UTF-16 units, and how many more bytes than units there are so
/// far.
struct Offsets(Vec<(u32, u32)>);

impl Offsets {
    fn of(text: &str) -> Offsets {
        let mut surplus = 0;
        let wide = text.char_indices().filter(|(_, letter)| !letter.is_ascii()).map(|(at, letter)| {
            surplus += letter.len_utf8() - letter.len_utf16();
            ((at + letter.len_utf8() - surplus) as u32, surplus as u32)
        });
        Offsets(wide.collect())
    }

    fn in_bytes(&self, units: u32) -> u32 {
        units + self.0[..self.0.partition_point(|&(end, _)| end <= units)].last().map_or(0, |&(_, surplus)| surplus)
    }
}

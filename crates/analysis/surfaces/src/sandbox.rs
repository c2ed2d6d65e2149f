//! What a package shows when it runs in the sandbox.

use std::sync::Mutex;

use pellucid_ir::ModuleFormat;
use pellucid_sample::{Inventory, Library, LibraryFile, Operand, Sampler, Target, Trace};
use pellucid_syntax::{CommonJs, Tree, as_common_js, is_code, with_tree};
use pellucid_workspace::Resolution;
use rustc_hash::FxHashMap;

use crate::texts::{Reach, Text, WHOLE, occurrences};
use crate::{Package, PackageId, Surfaces, lock};

/// In bytes. A library is loaded again for each function that is watched.
const LARGEST_TRACED: usize = 600_000;

impl Surfaces {
    /// What a function passes to the callback among `operands`, if it calls that before it returns.
    pub fn trace(&self, id: PackageId, target: &Target, operands: &[Operand]) -> Option<Trace> {
        let start = || self.sampler(&self.pure_library(id, LARGEST_TRACED)?).map(Mutex::new);
        lock(self.packages[id.0].tracer.get_or_init(start).as_ref()?).trace(target, operands)
    }

    /// The package with all that it loads, unless that has more than `largest` bytes or needs a module of Node.
    pub fn pure_library(&self, id: PackageId, largest: usize) -> Option<Library> {
        let package = &self.packages[id.0];
        let fits = |reach: &Reach| {
            reach.texts.iter().map(|text| text.source.text().len()).sum::<usize>() <= largest && !self.needs_node(reach)
        };
        // The near files are at hand, and rule out most packages.
        (fits(self.near(package)) && fits(self.whole(package))).then(|| self.library(package))?
    }

    pub(crate) fn needs_node(&self, reach: &Reach) -> bool {
        reach.texts.iter().filter(|text| is_code(text.source.path())).any(|text| {
            self.texts.requests(text).iter().any(|(_, it)| matches!(it, Resolution::Builtin(_))) && !is_wrapped(text)
        })
    }

    pub(crate) fn inventory<'s>(&self, package: &'s Package) -> Option<&'s Inventory> {
        package.inventory.get_or_init(|| self.sampler(&self.library(package)?)?.inventory().ok()).as_ref()
    }

    pub(crate) fn whole<'s>(&self, package: &'s Package) -> &'s Reach {
        package.whole.get_or_init(|| self.texts.reach(&package.entry, WHOLE))
    }

    fn sampler(&self, library: &Library) -> Option<Sampler> {
        Some(Sampler::new(self.setup.engine.clone()?, library).with_cache(self.setup.cache.clone()))
    }

    fn library(&self, package: &Package) -> Option<Library> {
        let reach = Some(self.whole(package)).filter(|reach| reach.is_complete && self.setup.engine.is_some())?;
        let indexes: FxHashMap<_, _> = reach.texts.iter().map(|text| text.source.path()).zip(0..).collect();
        let file = |text: &Text| {
            let format = format_of(text)?;
            let requests = if format == ModuleFormat::Json { &[] } else { self.texts.requests(text) };
            let targets = requests.iter().filter_map(|(specifier, resolution)| match resolution {
                Resolution::File { path, .. } => Some((specifier.clone(), *indexes.get(path.as_path())?)),
                _ => None,
            });
            let CommonJs { prologue, text } = as_common_js(&text.source, format)?;
            Some(LibraryFile { prologue, text, is_module: format == ModuleFormat::Esm, targets: targets.collect() })
        };
        Some(Library { files: reach.texts.iter().map(|text| file(text)).collect::<Option<_>>()? })
    }
}

/// A file that asks which host it runs in may do without the modules that it names.
fn is_wrapped(text: &Text) -> bool {
    occurrences(text.source.text(), "typeof module").next().is_some()
}

fn format_of(text: &Text) -> Option<ModuleFormat> {
    if !is_code(text.source.path()) {
        return Some(ModuleFormat::Json);
    }
    let may_be_module = ["import", "export"].iter().any(|word| {
        occurrences(text.source.text(), word).any(|(before, _)| before.is_empty() || before.ends_with(['\n', ';', '}']))
    });
    if !may_be_module && !text.source.is_declared_module() {
        return Some(ModuleFormat::CommonJs);
    }
    let format = |tree: &Tree| if let Tree::Script { format, .. } = tree { *format } else { ModuleFormat::Json };
    with_tree(&mut Default::default(), &text.source, format).ok()
}

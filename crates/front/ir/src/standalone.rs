//! Files that join a program on their own, without the files that they request.

use oxc_allocator::Allocator;
use pellucid_syntax::{ParseError, SourceFile, with_tree};

use crate::{Host, Module, ModuleId, Name, Ownership, Program, Target, lower};

impl Program {
    /// Files that stand alone: nothing that they request is loaded. One that does not parse is left out.
    pub fn of_sources(sources: impl IntoIterator<Item = SourceFile>) -> Program {
        let mut program = Program::default();
        for source in sources {
            _ = program.add(source, Ownership::Project, |_| Target::Opaque);
        }
        program
    }

    /// Adds CommonJS that stands in for other code. Whatever it requests is taken to be a core module.
    pub fn add_model(&mut self, source: SourceFile) -> Result<ModuleId, ParseError> {
        self.add(source, Ownership::Model, Target::Builtin)
    }

    fn add(
        &mut self,
        source: SourceFile,
        ownership: Ownership,
        target: fn(Name) -> Target,
    ) -> Result<ModuleId, ParseError> {
        let code = with_tree(&mut Allocator::default(), &source, |tree| lower(&source, tree))?;
        let targets = code.requests.iter().map(|request| target(request.specifier)).collect();
        Ok(self.modules.push(Module {
            source,
            ownership,
            host: Host::Node,
            is_entry: false,
            is_public: false,
            code: code.into(),
            syntax_error: None,
            targets,
        }))
    }
}

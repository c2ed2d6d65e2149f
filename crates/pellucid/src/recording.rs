//! What `--trace` adds to a static analysis.

use std::path::{Path, PathBuf};

use pellucid_dynamic::{Analyses, BuiltIn, Observations, Replay, Verdict};
use pellucid_instrument::trace::Reader;
use pellucid_ir::Program;
use pellucid_models::RecordedCall;
use pellucid_points_to::EdgeKind;
use pellucid_syntax::relative_path;

use crate::console;
use crate::error::Error;

pub struct Recording {
    observations: Observations,
}

impl Recording {
    /// The files are looked for where they were, relative to the working folder. One that has changed since is left
    /// out.
    pub fn replay(path: &Path, working_dir: &Path) -> Result<Recording, Error> {
        let on_trace = |cause| Error::Trace(path.to_owned(), cause);
        let analyses = Analyses { built_ins: vec![BuiltIn::CallGraph], ..Analyses::default() };
        let Replay { mut trace, verdict, observations } =
            pellucid_dynamic::replay(Reader::open(path).map_err(on_trace)?, &analyses)?;
        let (Verdict::Finished { .. }, Some(mut observations)) = (verdict, observations) else {
            return Err(Error::Usage(format!("{}: it does not replay; `pellucid replay` says why", path.display())));
        };
        let mut moves = std::collections::BTreeMap::new();
        for sid in trace.sids() {
            let script = trace.script(sid).map_err(on_trace)?;
            let shown = relative_path(&script.file, &trace.header.working_dir);
            let now = [working_dir.join(&shown), script.file.clone()]
                .into_iter()
                .find_map(|file| pellucid_workspace::read_source(file).ok());
            match now.filter(|now| {
                now.text() == script.text.trim_start_matches('\u{feff}')
                    || pellucid_syntax::needs_translation(now.path())
            }) {
                Some(now) => _ = moves.insert(script.file, now.path().to_owned()),
                None if script.file == PathBuf::new() => {}
                None => console::remark(format_args!(
                    "remark: {shown} has changed since it was recorded; its calls are left out"
                )),
            }
        }
        observations.move_calls(&moves);
        Ok(Recording { observations })
    }

    pub fn files(&self) -> Vec<PathBuf> {
        self.observations.files()
    }

    pub fn calls(&self, program: &Program) -> Vec<RecordedCall> {
        let edges = pellucid_dynamic::call_graph(program, &self.observations)
            .edges
            .into_iter()
            .filter(|edge| edge.kind != EdgeKind::Implicit);
        edges
            .map(|edge| RecordedCall { site: edge.site, callee: edge.callee, is_direct: edge.kind <= EdgeKind::New })
            .collect()
    }
}

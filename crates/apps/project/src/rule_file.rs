//! A program in the rule language, in its file.

use std::path::{Path, PathBuf};

use pellucid_diagnostics::Finding;
use pellucid_points_to::Facts;
use pellucid_queries::facts::{self, Subject};
use pellucid_report::rules::Texts;
use pellucid_rules::{Database, Limits, Program, RelationId, Source, files};

use crate::Project;
use crate::error::{Error, read};

pub struct RuleFile {
    pub program: Program,
    pub texts: Texts,
    path: PathBuf,
    text: String,
}

impl RuleFile {
    pub fn load(path: &Path, has_schema: bool) -> Result<RuleFile, Error> {
        let text = read(path)?;
        let own = Source { name: path.display().to_string(), text: text.clone() };
        let sources: Vec<Source> = has_schema.then(facts::schema).into_iter().chain([own]).collect();
        let texts = Texts::new(&sources);
        let program = pellucid_rules::compile(&sources, &facts::EXTERNALS).map_err(|errors| shown(&texts, &errors))?;
        Ok(RuleFile { program, texts, path: path.to_owned(), text })
    }

    /// Loads the rules for a command that has no flag to say whether they are about a project.
    pub fn load_either_way(path: &Path) -> Result<RuleFile, Error> {
        RuleFile::load(path, false).or_else(|_| RuleFile::load(path, true))
    }

    /// Reads the `.input` relations from `folder`.
    pub fn read_inputs(&self, database: &mut Database, folder: &Path) -> Result<(), Error> {
        for (id, relation) in self.program.relations.iter_enumerated() {
            for channel in &relation.inputs {
                let path = folder.join(channel.file.as_deref().unwrap_or_default());
                files::read(database, id, channel, &read(&path)?)
                    .map_err(|bad| Error::Input(format!("{}:{}: {}", path.display(), bad.line, bad.message)))?;
            }
        }
        Ok(())
    }

    pub fn add_project(
        &self,
        database: &mut Database,
        wanted: &[RelationId],
        project: &Project,
        facts: &Facts,
    ) -> Result<(), Error> {
        let alone = facts::needs_libraries(&self.program, wanted)
            .then(|| project.loader.load_without_packages())
            .transpose()?;
        let facts_alone = alone.as_ref().map(Project::analyze_calls);
        let alone = alone.as_ref().map(|alone| &alone.program).zip(facts_alone.as_ref());
        facts::add_facts(
            database,
            wanted,
            &Subject { program: &project.program, facts, alone, working_dir: project.working_dir() },
        );
        Ok(())
    }

    pub fn solve(&self, database: &mut Database, wanted: &[RelationId]) -> Result<(), Error> {
        database.solve(wanted).map_err(|error| shown(&self.texts, &[error]))
    }

    /// The names of its findings are strings in its text.
    pub(crate) fn may_report(&self, rule: &str) -> bool {
        self.text.contains(&format!("\"{rule}\""))
    }

    /// The findings that the rules derive. Their input files lie beside the rule file.
    pub(crate) fn findings(&self, project: &Project, facts: &Facts) -> Result<Vec<Finding>, Error> {
        let (mut database, wanted) =
            (Database::new(&self.program, Limits::default(), false), facts::finding_relations(&self.program));
        self.read_inputs(&mut database, self.path.parent().unwrap_or(&self.path))?;
        self.add_project(&mut database, &wanted, project, facts)?;
        self.solve(&mut database, &wanted)?;
        Ok(facts::findings(&database, &project.program))
    }
}

fn shown(texts: &Texts, errors: &[pellucid_rules::Error]) -> Error {
    const MOST_ERRORS: usize = 20;
    let mut text = Vec::new();
    texts
        .write_errors(&mut text, &errors[..errors.len().min(MOST_ERRORS)])
        .map_or_else(|cause| Error::Input(cause.to_string()), |()| Error::Styled(text))
}

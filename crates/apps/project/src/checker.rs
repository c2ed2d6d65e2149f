//! The findings that a user wants to see: those of Pellucid's rules and of their own, less those that they have
//! silenced.

use std::path::PathBuf;

use pellucid_checks::{Options, RULES, Report};
use pellucid_diagnostics::{Finding, Severity};
use pellucid_ir::Location;
use pellucid_points_to::Facts;

use crate::error::no_such;
use crate::ignores::Ignores;
use crate::{Config, Error, Loader, Project, RuleFile};

pub struct Checker {
    options: Options,
    rule_files: Vec<RuleFile>,
}

impl Checker {
    /// `rule_files` come on top of those of `config`.
    pub fn new(options: Options, config: &Config, rule_files: &[PathBuf]) -> Result<Checker, Error> {
        let is_new = |path: &&PathBuf| path.canonicalize().ok().is_none_or(|path| !config.rules.contains(&path));
        let paths = config.rules.iter().chain(rule_files.iter().filter(is_new));
        let checker =
            Checker { options, rule_files: paths.map(|path| RuleFile::load(path, true)).collect::<Result<_, _>>()? };
        for (rule, setting) in &config.severities {
            if let Some(cause) = checker.complaint_about(rule) {
                return Err(Error::Input(format!("{}: {cause}", setting.address)));
            }
        }
        Ok(checker)
    }

    /// A user's rules may ask about the code of packages, so those are loaded if there are any.
    pub fn prepare(&self, loader: Loader) -> Loader {
        if self.rule_files.is_empty() { loader.with_surfaces() } else { loader }
    }

    fn complaint_about(&self, rule: &str) -> Option<String> {
        let is_known =
            RULES.iter().any(|known| known.name == rule) || self.rule_files.iter().any(|file| file.may_report(rule));
        (!is_known).then(|| no_such("rule", rule, RULES.map(|known| known.name)))
    }

    pub fn check(&self, project: &Project, facts: &Facts) -> Result<Report, Error> {
        let (program, config) = (&project.program, &project.loader.config);
        let is_raised =
            |rule: &str| config.severities.get(rule).and_then(|it| it.severity).is_some_and(|it| it < Severity::Note);
        let notes = self.options.notes || RULES.iter().any(|rule| rule.is_note && is_raised(rule.name));
        let mut report = pellucid_checks::check(program, facts, Options { notes, ..self.options });
        for file in &self.rule_files {
            report.add(program, file.findings(project, facts)?);
        }
        let suppressed = report.suppressed.map(|silenced| self.wanted(project, silenced));
        Ok(Report { findings: self.wanted(project, report.findings), suppressed, ..report })
    }

    /// The findings that are not silenced, with the severities that the user has set.
    pub fn wanted(&self, project: &Project, mut findings: Vec<Finding>) -> Vec<Finding> {
        let (program, config, ignores) = (&project.program, &project.loader.config, Ignores::new(&project.program));
        findings.retain_mut(|finding| {
            let source = &program.modules[finding.location.module].source;
            let severity = config.severities.get(finding.rule.name).map_or(Some(finding.severity), |it| it.severity);
            finding.severity = severity.unwrap_or(finding.severity);
            severity.is_some_and(|severity| self.options.notes || severity != Severity::Note)
                && !config.ignore.matches(source.path())
                && !ignores.covers(source, finding)
        });
        findings
    }

    /// The `pellucid-ignore` comments that seem to misspell a rule.
    pub fn stray_ignores(&self, project: &Project) -> Vec<(Location, String)> {
        let ignores = Ignores::new(&project.program);
        // Another run may have more rule files, so only a near miss is one for sure.
        let slips =
            ignores.rules().filter(|(_, rule)| pellucid_checks::nearest(rule, RULES.map(|known| known.name)).is_some());
        slips.filter_map(|(location, rule)| Some((location, self.complaint_about(rule)?))).collect()
    }
}

//! Whether a name that a package's type lacks is really not there.
//!
//! Declarations lag behind the code, code computes names, and plugins add them. So the cheap ways to doubt come first,
//! and only a name that survives them all makes the sandbox load the package.

use pellucid_hosts::is_member_name;
use pellucid_ir::{Name, Program, is_near};
use pellucid_syntax::installed_package;
use pellucid_workspace::{enclosing_package, read_manifest};
use rayon::prelude::*;
use serde_json::Value;

use crate::texts::{NEAR, Reach, Spelling};
use crate::{Package, PackageId, Surfaces, lock};

/// The conditions of `exports` that lead to no other build than the one that we read.
const PLAIN_CONDITIONS: [&str; 5] = ["default", "import", "node", "require", "types"];

impl Surfaces {
    /// For an object that the package has made. `known` are the names that it has.
    pub fn object_lacks(&self, program: &Program, package: PackageId, name: Name, known: &[&str]) -> bool {
        known.iter().any(|known| is_near(name.as_str(), known))
            && !self.may_be_the_projects(program, name)
            && !self.is_mentioned(name)
            && self.is_foreign_to(&self.packages[package.0], name, Spelling::Word)
    }

    /// For what `require` or `import *` gives.
    pub fn exports_lack(&self, program: &Program, id: PackageId, name: Name, known: &[&str]) -> bool {
        // Compilers and loaders ask every module for these.
        if [Name::DEFAULT, Name::ES_MODULE].contains(&name) || name.as_str() == "then" {
            return false;
        }
        if let Some(&is_denied) = lock(&self.denials).get(&(id, name)) {
            return is_denied;
        }
        let package = &self.packages[id.0];
        let is_denied = match self.exact_exports(package) {
            Some(names) => {
                !names.iter().any(|known| known == name.as_str())
                    && (!has_other_builds(package) || self.is_foreign_to(package, name, Spelling::Word))
            }
            None => !self.may_be_the_projects(program, name) && self.code_lacks(program, id, name, known),
        };
        lock(&self.denials).insert((id, name), is_denied);
        is_denied
    }

    fn code_lacks(&self, program: &Program, id: PackageId, name: Name, known: &[&str]) -> bool {
        let (package, text) = (&self.packages[id.0], name.as_str());
        if self.near(package).spells(text, Spelling::Written) {
            return false;
        }
        // A large package that needs Node is slow to load, and hardly ever shows all its exports.
        let is_suspect = known.iter().any(|known| is_near(text, known));
        if !is_suspect && !self.near(package).is_complete && self.needs_node(self.near(package))
            || self.whole(package).spells(text, Spelling::Written)
            || self.all_near().any(|reach| reach.spells(text, Spelling::Written))
            || has_other_builds(package) && !self.is_foreign_to(package, name, Spelling::Written)
        {
            return false;
        }
        let inventory = self.inventory(package);
        let seen = inventory.into_iter().flat_map(|it| &it.exports).map(String::as_str);
        let known: Vec<&str> = known.iter().copied().chain(seen).collect();
        // A plugin that is not installed may add any name, but hardly a misspelled one.
        let agrees = inventory.is_some_and(|it| it.is_complete)
            && !self.usage(program).effects.contains(&None)
            && !self.is_handed_on(program, id);
        // What it has copied from a module of Node is spelled nowhere.
        !known.contains(&text) && (agrees || !is_member_name(text) && self.object_lacks(program, id, name, &known))
    }

    /// Whether importing a name that it lacks fails before anything runs.
    pub fn is_es_module(&self, package: PackageId) -> bool {
        self.exact_exports(&self.packages[package.0]).is_some()
    }

    /// The names of its exports that `exports_lack` has come across.
    pub fn seen_exports(&self, package: PackageId) -> impl Iterator<Item = &str> {
        let Package { exact_exports, inventory, .. } = &self.packages[package.0];
        let seen = inventory.get().into_iter().flatten().flat_map(|inventory| &inventory.exports);
        exact_exports.get().into_iter().flatten().flatten().chain(seen).map(String::as_str)
    }

    /// Whether a package that the project imports spells the name, near its entry.
    pub fn is_mentioned(&self, name: Name) -> bool {
        if let Some(&is_mentioned) = lock(&self.mentions).get(&name) {
            return is_mentioned;
        }
        let is_mentioned = self.all_near().any(|reach| reach.spells(name.as_str(), Spelling::Word));
        lock(&self.mentions).insert(name, is_mentioned);
        is_mentioned
    }

    /// The project may hand a name to a package, as the key of a schema or the text of an option, and read it back.
    fn may_be_the_projects(&self, program: &Program, name: Name) -> bool {
        let usage = self.usage(program);
        usage.keys.contains(&name) || usage.strings.contains(&name)
    }

    fn is_foreign_to(&self, package: &Package, name: Name, spelling: Spelling) -> bool {
        let folder = package.folder.get_or_init(|| self.texts.folder(&package.entry));
        folder.is_complete && !folder.spells(name.as_str(), spelling)
    }

    fn exact_exports<'s>(&self, package: &'s Package) -> Option<&'s [String]> {
        package.exact_exports.get_or_init(|| self.types().exact_exports(&package.entry)).as_deref()
    }

    pub(crate) fn near<'s>(&self, package: &'s Package) -> &'s Reach {
        package.near.get_or_init(|| self.texts.reach(&package.entry, NEAR))
    }

    pub(crate) fn all_near(&self) -> impl Iterator<Item = &Reach> {
        if self.packages.iter().any(|package| package.near.get().is_none()) {
            self.packages.par_iter().for_each(|package| _ = self.near(package));
        }
        self.packages.iter().map(|package| self.near(package))
    }
}

/// Whether another host or a bundler gets another file.
fn has_other_builds(package: &Package) -> bool {
    fn is_conditional(exports: &Value) -> bool {
        exports.as_object().into_iter().flatten().any(|(key, inner)| {
            !key.starts_with('.') && !PLAIN_CONDITIONS.contains(&key.as_str()) || is_conditional(inner)
        })
    }
    let folder = installed_package(&package.entry).or_else(|| enclosing_package(&package.entry));
    folder.and_then(read_manifest).is_some_and(|it| !it["browser"].is_null() || is_conditional(&it["exports"]))
}

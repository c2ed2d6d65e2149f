//! Whether a package may add a name to a built-in, as those for assertions, colours and polyfills do.

use std::sync::{Arc, Mutex};

use pellucid_hosts::{Shape, global_object, is_member_name};
use pellucid_ir::{ModuleId, Name, Program, is_near};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::patches::{GLOBAL, may_patch, patches};
use crate::texts::Spelling;
use crate::{Package, PackageId, Surfaces, lock};

const OBJECT: &str = "Object.prototype";

/// A package that writes to a built-in, and the name, unless that is computed.
type Writers = Arc<[(PackageId, Option<String>)]>;

#[derive(Default)]
pub(crate) struct Extensions {
    writers: Mutex<FxHashMap<&'static str, Writers>>,
    answers: Mutex<FxHashMap<(&'static str, Name), bool>>,
}

impl Surfaces {
    /// `name` is no member of the shape.
    pub fn may_extend(&self, program: &Program, shape: &'static Shape, name: Name) -> bool {
        let path = if shape.path == "web:window" { GLOBAL } else { shape.path.trim_start_matches("web:") };
        if let Some(&answer) = lock(&self.extensions.answers).get(&(path, name)) {
            return answer;
        }
        let usage = self.usage(program);
        let answer = self.is_written(program, path, name)
            || match path {
                // Every object would lose its findings to a wider guess.
                OBJECT => {
                    let is_imported = usage.has_unread && usage.imported.contains(name.as_str());
                    usage.reads.contains(&name)
                        && (usage.namesakes.contains(name.as_str()) || is_imported && !usage.keys.contains(&name))
                }
                GLOBAL => {
                    self.types().declares_global(name.as_str()) || self.is_an_effect(program, path, name) == Some(true)
                }
                _ => self.is_an_effect(program, path, name).unwrap_or_else(|| self.is_plausible(program, shape, name)),
            };
        lock(&self.extensions.answers).insert((path, name), answer);
        answer
    }

    /// Whether a package may have defined a global variable that `module` reads.
    pub fn may_define_global(&self, program: &Program, module: ModuleId, name: Name) -> bool {
        // A file that imports nothing may be for a page, which loads a package as a script, under its own name.
        let is_script = program.modules[module].code.requests.is_empty();
        is_script && self.usage(program).imported.contains(name.as_str())
            || self.may_extend(program, global_object().get(), name)
    }

    /// Whether the code of some package shows the write.
    fn is_written(&self, program: &Program, path: &'static str, name: Name) -> bool {
        self.writers(path).iter().any(|(package, written)| match written {
            Some(written) => written == name.as_str(),
            // A common word is spelled in any package, and is more likely one of the project's.
            None if path == OBJECT && is_member_name(name.as_str()) => false,
            None if path == GLOBAL && !self.usage(program).effects.contains(&Some(*package)) => false,
            None => self.near(&self.packages[package.0]).spells(name.as_str(), Spelling::Property),
        })
    }

    fn writers(&self, path: &'static str) -> Writers {
        if let Some(writers) = lock(&self.extensions.writers).get(path) {
            return writers.clone();
        }
        let of_package = |(index, package): (usize, &Package)| {
            let texts = self.near(package).texts.iter().filter(|text| may_patch(text.source.text(), path));
            let all =
                texts.flat_map(|text| text.patches.get_or_init(|| self.disk.digest("patches", &text.source, patches)));
            all.filter(|patch| patch.path == path)
                .map(|patch| (PackageId(index), patch.name.clone()))
                .collect::<Vec<_>>()
        };
        let writers: Vec<_> = self.packages.par_iter().enumerate().flat_map_iter(of_package).collect();
        lock(&self.extensions.writers).entry(path).or_insert(writers.into()).clone()
    }

    /// Whether loading a package that is imported for its effect adds the name. `None` if one cannot be asked.
    fn is_an_effect(&self, program: &Program, path: &str, name: Name) -> Option<bool> {
        let usage = self.usage(program);
        // Packages extend these two even as they export something.
        let mut is_known = !(usage.has_unread && (path == "String.prototype" || is_assert(path)));
        for &package in &usage.effects {
            let Some(package) = package.map(|package| &self.packages[package.0]) else {
                is_known = false;
                continue;
            };
            let code = self.whole(package);
            if code.is_complete && !code.spells(name.as_str(), Spelling::Word) {
                continue;
            }
            match self.inventory(package) {
                Some(it) if it.additions.iter().any(|(to, added)| to == path && added == name.as_str()) => {
                    return Some(true);
                }
                // The sandbox has only ECMAScript's built-ins.
                Some(_) if !path.starts_with("node:") => {}
                _ => is_known = false,
            }
        }
        is_known.then_some(false)
    }

    /// What a package that we cannot see might add: no misspelled member, and none of another kind of object.
    fn is_plausible(&self, program: &Program, shape: &'static Shape, name: Name) -> bool {
        let is_misplaced = is_member_name(name.as_str()) || self.usage(program).keys.contains(&name);
        !shape.members.iter().any(|member| is_near(name.as_str(), member.name))
            && (!is_misplaced || is_assert(shape.path))
    }
}

fn is_assert(path: &str) -> bool {
    path.starts_with("node:assert")
}

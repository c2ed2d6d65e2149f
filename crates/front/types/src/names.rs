//! From a name to its declarations, through scopes, imports and merged declarations.

use std::path::{Path as FilePath, PathBuf};
use std::sync::Arc;

use pellucid_hosts::{Atom, core_module, shape_named};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::outline::{Declaration, Outline, ParameterIndex, Path, Root, ScopeIndex, ScopeKind, TermIndex};
use crate::{FileId, Files};

/// How many imports and re-exports may lead to a declaration.
const LONGEST_CHAIN: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(pub FileId, pub ScopeIndex);

/// One of the things that a name stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entity {
    Type(FileId, Vec<ParameterIndex>, TermIndex),
    Value(FileId, TermIndex),
    /// A module, or a part of a namespace.
    Scope(ScopeId),
    /// By its path in the host tables, which need not have it.
    Host(String),
}

/// A type, a value and a namespace may share a name, and do not hide one another.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Type,
    Value,
    Any,
}

impl Meaning {
    fn fits(self, entity: &Entity) -> bool {
        !matches!(
            (self, entity),
            (Meaning::Type, Entity::Value(..) | Entity::Scope(_)) | (Meaning::Value, Entity::Type(..))
        )
    }
}

pub(crate) struct Modules {
    source: Box<dyn Files>,
    files: Vec<(PathBuf, Arc<Outline>)>,
    /// `None` for one that cannot be read.
    ids: FxHashMap<PathBuf, Option<FileId>>,
    /// The scopes of `declare module` in files that are no modules, by specifier.
    ambient: FxHashMap<String, Vec<ScopeId>>,
    /// Those in files that are modules, by the file that they add to.
    augmentations: FxHashMap<PathBuf, Vec<ScopeId>>,
    globals: Vec<ScopeId>,
    /// An entry is empty while it is being looked for, which ends cycles.
    exports: FxHashMap<(ScopeId, String), Vec<Entity>>,
    targets: FxHashMap<(FileId, String), Option<FileId>>,
    depth: usize,
}

impl Modules {
    pub fn new(source: Box<dyn Files>) -> Modules {
        Modules {
            source,
            files: Vec::new(),
            ids: FxHashMap::default(),
            ambient: FxHashMap::default(),
            augmentations: FxHashMap::default(),
            globals: Vec::new(),
            exports: FxHashMap::default(),
            targets: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn outline(&self, file: FileId) -> Arc<Outline> {
        self.files[file.0].1.clone()
    }

    /// Reads a file, and those that it refers to for further declarations.
    pub fn open(&mut self, path: &FilePath) -> Option<FileId> {
        let mut pending = vec![path.to_owned()];
        while let Some(path) = pending.pop() {
            if self.ids.contains_key(&path) {
                continue;
            }
            let file = self.source.outline(&path).map(|outline| {
                pending.extend(outline.references.iter().rev().filter_map(|it| self.source.resolve(&path, it)));
                self.add(&path, outline)
            });
            self.ids.insert(path, file);
        }
        self.ids[path]
    }

    fn add(&mut self, path: &FilePath, outline: Arc<Outline>) -> FileId {
        let file = FileId(self.files.len());
        for (index, scope) in outline.scopes.iter().enumerate() {
            let id = ScopeId(file, index);
            match &scope.kind {
                ScopeKind::File if !outline.is_module => self.globals.push(id),
                ScopeKind::Global => self.globals.push(id),
                ScopeKind::Module(name) if !outline.is_module => self.ambient.entry(name.clone()).or_default().push(id),
                ScopeKind::Module(name) if let Some(target) = self.source.resolve(path, name) => {
                    self.augmentations.entry(target).or_default().push(id);
                }
                _ => {}
            }
        }
        self.files.push((path.to_owned(), outline));
        file
    }

    /// The scopes that make up what `specifier` names, which has led to `file`.
    fn scopes_of(&self, file: Option<FileId>, specifier: &str) -> Vec<ScopeId> {
        let own = match file.filter(|file| self.files[file.0].1.is_module) {
            Some(file) => vec![ScopeId(file, Outline::FILE)],
            None => self.ambient.get(specifier).cloned().unwrap_or_default(),
        };
        let added = file.and_then(|file| self.augmentations.get(&self.files[file.0].0));
        own.into_iter().chain(added.into_iter().flatten().copied()).collect()
    }

    fn target(&mut self, importer: FileId, specifier: &str) -> Option<FileId> {
        let key = (importer, specifier.to_owned());
        if let Some(&target) = self.targets.get(&key) {
            return target;
        }
        let target = self.source.resolve(&self.files[importer.0].0, specifier).and_then(|path| self.open(&path));
        self.targets.insert(key, target);
        target
    }

    /// What `require` gives.
    pub fn module(&mut self, file: Option<FileId>, specifier: &str) -> Vec<Entity> {
        let mut entities = Vec::new();
        for scope in self.scopes_of(file, specifier) {
            match &self.outline(scope.0).scopes[scope.1].assigned {
                Some(path) => entities.extend(self.find(scope.0, path, Meaning::Any)),
                None => entities.push(Entity::Scope(scope)),
            }
        }
        without_repeats(entities)
    }

    fn import(&mut self, importer: FileId, specifier: &str) -> Vec<Entity> {
        if let Some(shape) = core_module(specifier.trim_start_matches("node:")) {
            return vec![Entity::Host(shape.get().path.to_owned())];
        }
        let target = self.target(importer, specifier);
        self.module(target, specifier)
    }

    /// What `path` stands for. Its last steps may be members of a value, which is for [`crate::Types`] to follow.
    pub fn find(&mut self, file: FileId, path: &Path, meaning: Meaning) -> Vec<Entity> {
        let (entities, steps) = self.find_start(file, path, meaning);
        if steps.is_empty() { entities } else { Vec::new() }
    }

    /// As far as scopes lead, and the steps that are left.
    pub fn find_start<'p>(&mut self, file: FileId, path: &'p Path, meaning: Meaning) -> (Vec<Entity>, &'p [String]) {
        if self.depth >= LONGEST_CHAIN {
            return (Vec::new(), &[]);
        }
        self.depth += 1;
        let mut steps = &path.steps[..];
        let mut entities = match &path.root {
            Root::Module(specifier) => self.import(file, specifier),
            Root::Name(name) => {
                self.look_up(ScopeId(file, path.scope), name, if steps.is_empty() { meaning } else { Meaning::Any })
            }
        };
        while let [step, later @ ..] = steps {
            let found = self.member(&entities, step);
            // To an importer, CommonJS exports are the default export too.
            let is_whole = step == "default" && matches!(path.root, Root::Module(_));
            if found.is_empty() && !is_whole {
                break;
            }
            (entities, steps) = (if found.is_empty() { entities } else { found }, later);
        }
        self.depth -= 1;
        (entities, steps)
    }

    fn look_up(&mut self, mut scope: ScopeId, name: &str, meaning: Meaning) -> Vec<Entity> {
        let outline = self.outline(scope.0);
        loop {
            let mut found = self.declared(scope, name);
            for sibling in self.siblings(scope) {
                if sibling != scope {
                    found.extend(self.exported(sibling, name));
                }
            }
            // What others add to the module is added to the namespace that it exports.
            if outline.scopes[scope.1].assigned.as_ref().is_some_and(|path| *path == Path::name(scope.1, name)) {
                let added = self.augmentations.get(&self.files[scope.0.0].0);
                found.extend(added.into_iter().flatten().map(|&scope| Entity::Scope(scope)));
            }
            if found.iter().any(|entity| meaning.fits(entity)) {
                return without_repeats(found);
            }
            let Some(parent) = outline.scopes[scope.1].parent else { break };
            scope.1 = parent;
        }
        // What a package adds to one of the host's own types does not replace that.
        let is_of_host =
            name == "NodeJS" || ["", "web:"].iter().any(|it| shape_named(&format!("{it}{name}")).is_some());
        let mut found = if is_of_host { Vec::new() } else { self.global(name) };
        if !found.iter().any(|entity| meaning.fits(entity)) {
            found = vec![Entity::Host(name.to_owned())];
        }
        found
    }

    pub fn global(&mut self, name: &str) -> Vec<Entity> {
        self.globals.clone().into_iter().flat_map(|scope| self.declared(scope, name)).collect()
    }

    /// The scopes that `scope` is merged with.
    fn siblings(&mut self, scope: ScopeId) -> Vec<ScopeId> {
        let outline = self.outline(scope.0);
        let entities = match (&outline.scopes[scope.1].kind, outline.scopes[scope.1].parent) {
            (ScopeKind::Namespace(name), Some(parent)) => self.find(scope.0, &Path::name(parent, name), Meaning::Any),
            (ScopeKind::Module(name), _) if !outline.is_module => return self.ambient[name].clone(),
            (ScopeKind::Module(name), _) => self.find(scope.0, &Path::module(scope.1, name), Meaning::Any),
            (ScopeKind::File, _) if outline.scopes[scope.1].assigned.is_none() => {
                return self.augmentations.get(&self.files[scope.0.0].0).cloned().unwrap_or_default();
            }
            _ => Vec::new(),
        };
        entities.into_iter().filter_map(|it| if let Entity::Scope(scope) = it { Some(scope) } else { None }).collect()
    }

    /// The declarations in this very scope.
    fn declared(&mut self, ScopeId(file, scope): ScopeId, name: &str) -> Vec<Entity> {
        let mut entities = Vec::new();
        for declaration in self.outline(file).scopes[scope].symbols.get(name).into_iter().flatten() {
            match declaration {
                Declaration::Type { parameters, term } => entities.push(Entity::Type(file, parameters.clone(), *term)),
                Declaration::Value(term) => entities.push(Entity::Value(file, *term)),
                Declaration::Namespace(inner) => entities.push(Entity::Scope(ScopeId(file, *inner))),
                Declaration::Import(path) => entities.extend(self.or_unknown(file, path)),
            }
        }
        entities
    }

    /// An import that leads nowhere still hides what the name would mean without it.
    fn or_unknown(&mut self, file: FileId, path: &Path) -> Vec<Entity> {
        let found = self.find(file, path, Meaning::Any);
        let unknown = [Entity::Type(file, Vec::new(), Outline::UNKNOWN), Entity::Value(file, Outline::UNKNOWN)];
        if found.is_empty() { unknown.into() } else { found }
    }

    fn member(&mut self, entities: &[Entity], name: &str) -> Vec<Entity> {
        let mut found = Vec::new();
        for entity in entities {
            match entity {
                Entity::Scope(scope) => found.extend(self.exported(*scope, name)),
                Entity::Host(path) if name != "default" => found.push(Entity::Host(host_member(path, name))),
                _ => {}
            }
        }
        without_repeats(found)
    }

    pub fn exported(&mut self, id: ScopeId, name: &str) -> Vec<Entity> {
        let key = (id, name.to_owned());
        if let Some(known) = self.exports.get(&key) {
            return known.clone();
        }
        self.exports.insert(key.clone(), Vec::new());
        let outline = self.outline(id.0);
        let scope = &outline.scopes[id.1];
        let is_own = |all: &Vec<Declaration>| !scope.has_export_list && !matches!(all[0], Declaration::Import(_));
        let mut found = match scope.renamed.get(name) {
            Some(path) => self.or_unknown(id.0, path),
            None if scope.exported.contains(name) || scope.symbols.get(name).is_some_and(is_own) => {
                self.declared(id, name)
            }
            None => Vec::new(),
        };
        for star in &scope.stars {
            if found.is_empty() && name != "default" && self.depth < LONGEST_CHAIN {
                self.depth += 1;
                let module = self.import(id.0, star);
                // The host's modules seem to have every name.
                let scopes: Vec<_> = module.into_iter().filter(|it| matches!(it, Entity::Scope(_))).collect();
                found = self.member(&scopes, name);
                self.depth -= 1;
            }
        }
        self.exports.insert(key, found.clone());
        found
    }

    /// The names that a scope may export as values, and whether it has no others when it runs.
    pub fn names(&mut self, first: ScopeId) -> (Vec<String>, bool) {
        let (mut names, mut is_exact) = (Vec::new(), true);
        let (mut pending, mut seen) = (vec![first], FxHashSet::from_iter([first]));
        while let Some(id) = pending.pop() {
            let outline = self.outline(id.0);
            let scope = &outline.scopes[id.1];
            is_exact &= outline.is_exact;
            for (name, declarations) in &scope.symbols {
                let is_value =
                    declarations.iter().any(|it| matches!(it, Declaration::Value(_) | Declaration::Namespace(_)));
                if is_value && (!scope.has_export_list || scope.exported.contains(name)) {
                    names.push(name.clone());
                }
            }
            names.extend(scope.renamed.keys().filter(|name| id == first || *name != "default").cloned());
            for star in &scope.stars {
                let module = self.import(id.0, star);
                is_exact &= matches!(module[..], [Entity::Scope(_)]);
                for entity in module {
                    if let Entity::Scope(scope) = entity
                        && seen.insert(scope)
                    {
                        pending.push(scope);
                    }
                }
            }
        }
        (names, is_exact)
    }

    /// A namespace of mere types is not there when the program runs.
    pub fn has_values(&self, ScopeId(file, scope): ScopeId) -> bool {
        let scope = &self.files[file.0].1.scopes[scope];
        let is_value =
            |declaration: &Declaration| matches!(declaration, Declaration::Value(_) | Declaration::Namespace(_));
        !scope.renamed.is_empty() || !scope.stars.is_empty() || scope.symbols.values().flatten().any(is_value)
    }
}

fn host_member(path: &str, name: &str) -> String {
    match shape_named(path).and_then(|shape| shape.get().find(name)).map(|member| &member.ty[..]) {
        Some([Atom::Object(member)]) => member.get().path.to_owned(),
        _ => format!("{path}.{name}"),
    }
}

fn without_repeats(entities: Vec<Entity>) -> Vec<Entity> {
    let mut kept = Vec::new();
    for entity in entities {
        if !kept.contains(&entity) {
            kept.push(entity);
        }
    }
    kept
}

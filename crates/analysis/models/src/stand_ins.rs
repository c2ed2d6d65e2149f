//! Puts saved models in the place of the functions that they model.
//!
//! The requests for an opaque file are led to a *stand-in*: generated JavaScript that exports the models, and inherits
//! all else from the unknown exports. So the engines need to know nothing of saved models.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use pellucid_ir::{ModuleId, Program, RequestKind, Target};
use pellucid_syntax::{ParseError, SourceFile};
use pellucid_workspace::{Resolution, Resolver};
use serde_json::json;

use crate::saved::{BadModel, ModelsFolder, Saved, Subject, is_path};

/// The request of generated code for a module of the program, whose number follows.
const MODULE: &str = "pellucid:";

/// The models of a value and of its properties.
#[derive(Default)]
struct Holder {
    model: Option<ModuleId>,
    members: BTreeMap<String, Holder>,
}

pub fn add_saved_models(program: &mut Program, folders: &[ModelsFolder]) -> Result<(), BadModel> {
    folders.chunk_by(|a, b| a.root == b.root).try_for_each(|folders| add_models_of_root(program, folders))
}

/// The folders of one project may each model a part of a library.
fn add_models_of_root(program: &mut Program, folders: &[ModelsFolder]) -> Result<(), BadModel> {
    let mut libraries: BTreeMap<String, Holder> = BTreeMap::new();
    let saved = folders.iter().map(ModelsFolder::read).collect::<Result<Vec<_>, _>>()?;
    for Saved { subject, source } in saved.into_iter().flatten() {
        let model = program.add_model(source.clone()).map_err(|cause| bad_syntax(&source, &cause))?;
        if let Subject { module: Some(module), path } = subject {
            let library = libraries.entry(module).or_default();
            path.into_iter().fold(library, |holder, name| holder.members.entry(name).or_default()).model = Some(model);
        } else {
            let text = format!("module.exports = {{ {}: {} }};", json!(subject.to_string()), require(model));
            let table = add_generated(program, source.path(), text);
            program.builtin_models.push(table);
        }
    }
    if libraries.is_empty() {
        return Ok(());
    }
    let resolver = Resolver::default();
    let mut unread = Vec::new();
    for (importer, module) in program.modules.iter_enumerated() {
        for (id, request) in module.code.requests.iter_enumerated() {
            if matches!(module.targets[id], Target::Opaque | Target::Missing(_)) {
                let specifier = request.specifier.as_str();
                unread.push((
                    importer,
                    id,
                    specifier,
                    file_of(&resolver, module.source.path(), specifier, request.kind),
                ));
            }
        }
    }
    for (module, holder) in &libraries {
        let is_package = !is_path(module);
        let from_root = |kind| file_of(&resolver, &folders[0].root.join("index.js"), module, kind);
        let files = [RequestKind::Require, RequestKind::Import].map(from_root);
        for (importer, id, specifier, file) in &unread {
            if is_package && specifier == module || file.is_some() && files.contains(file) {
                let path = program.modules[*importer].source.path().to_owned();
                let stand_in = add_generated(program, &path, holder.module_text(specifier));
                program.modules[*importer].targets[*id] = Target::Module(stand_in);
            }
        }
    }
    Ok(())
}

fn file_of(resolver: &Resolver, importer: &Path, specifier: &str, kind: RequestKind) -> Option<PathBuf> {
    match resolver.resolve(importer, specifier, kind) {
        Resolution::File { path, .. } => Some(path),
        // A native add-on.
        Resolution::Opaque => {
            let path = importer.with_file_name(specifier);
            path.canonicalize().or_else(|_| path.with_added_extension("node").canonicalize()).ok()
        }
        Resolution::Builtin(_) | Resolution::Missing(_) => None,
    }
}

impl Holder {
    fn module_text(&self, specifier: &str) -> String {
        let mut text = format!("const original = require({});\n", json!(specifier));
        let exports = self.write("original", &mut text, true);
        text + &format!("module.exports = {exports};\n")
    }

    /// Adds statements to `text`, and gives the expression that stands in for `original`.
    fn write(&self, original: &str, text: &mut String, is_module: bool) -> String {
        if let (Some(model), true, false) = (self.model, self.members.is_empty(), is_module) {
            return require(model);
        }
        let mut members = String::new();
        for (name, member) in &self.members {
            let key = json!(name);
            members += &format!("{key}: {}, ", member.write(&format!("{original}[{key}]"), text, false));
        }
        let n = text.len();
        // The original may or may not be a function.
        let (callee, whole) = match self.model {
            Some(model) => (require(model), format!("callee{n}")),
            None => (
                format!("function (...all) {{ return {original}.apply(this, all); }}"),
                format!("($maybe ? holder{n} : callee{n})"),
            ),
        };
        *text += &format!("const callee{n} = {callee};\n");
        // An importer may take the exports for the default export.
        if is_module && !self.members.contains_key("default") {
            members += &format!("default: callee{n}");
        }
        *text +=
            &format!("const holder{n} = {{ __proto__: {original}, {members} }};\ncallee{n}.__proto__ = holder{n};\n");
        whole
    }
}

fn require(module: ModuleId) -> String {
    format!("require('{MODULE}{}')", module.index())
}

/// Its requests for anything but modules of the program are opaque. It lies beside `neighbour`, from where they start.
fn add_generated(program: &mut Program, neighbour: &Path, text: String) -> ModuleId {
    let id =
        program.add_model(SourceFile::new(neighbour.with_file_name("stand-in.cjs"), text)).expect("stand-ins parse");
    let module = &mut program.modules[id];
    for (request, target) in module.code.requests.iter().zip(&mut module.targets) {
        let number = request.specifier.as_str().strip_prefix(MODULE).and_then(|number| number.parse().ok());
        *target = number
            .filter(|&number| number < id.index())
            .map_or(Target::Opaque, |number| Target::Module(ModuleId::new(number)));
    }
    id
}

fn bad_syntax(source: &SourceFile, cause: &ParseError) -> BadModel {
    let cause = match cause {
        ParseError::Syntax(error) => format!("line {}: {}", source.position(error.span.start).line, error.message),
        ParseError::Limit(limit) => limit.to_string(),
    };
    BadModel { path: source.path().to_owned(), cause }
}

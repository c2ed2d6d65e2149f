//! CommonJS and ES modules, and how each sees the other.

use std::collections::BTreeSet;
use std::ffi::OsStr;

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{
    Constant, ExportSource, FunctionId, ModuleFormat, ModuleId, Name, Op, Ownership, Program, RequestId, RequestKind,
    Site, Target, Value,
};

use super::{Call, CallId, FrameId, Intrinsic, Place, Solver, account_of};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind, Text};
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};

#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub frame: FrameId,
    /// What `require` gives.
    pub exports: Term,
    /// What `import * as` gives; for CommonJS it is made on demand.
    namespace: Option<Term>,
}

pub(crate) struct Modules {
    pub instances: IndexVec<ModuleId, Option<Instance>>,
    /// What `module` is in each file of CommonJS.
    pub objects: Vec<(ModuleId, Token)>,
    pub computed_requests: BTreeSet<Site>,
    /// Use analysis follows, and needs a node for each opaque module.
    pub keeps_opaque: bool,
    /// Those nodes, each with its specifier and the module that requests it.
    pub(super) opaque: Vec<(ModuleId, RequestId, NodeId)>,
}

impl Modules {
    pub fn new(program: &Program) -> Modules {
        Modules {
            instances: index_vec![None; program.modules.len()],
            objects: Vec::new(),
            computed_requests: BTreeSet::new(),
            keeps_opaque: false,
            opaque: Vec::new(),
        }
    }
}

impl Solver<'_> {
    pub(super) fn evaluate(&mut self, id: ModuleId) -> Instance {
        if let Some(instance) = self.modules.instances[id] {
            return instance;
        }
        let module = &self.program.modules[id];
        let top_level = FunctionId::top_level(id);
        let frame = self.new_frame(top_level, None, Term::Nothing, Default::default(), None, account_of(id));
        self.frames.state_mut(top_level).is_called = true;
        let instance = if module.syntax_error.is_some() {
            Instance { frame, exports: Token::UNKNOWN.into(), namespace: Some(Token::UNKNOWN.into()) }
        } else if module.code.format == ModuleFormat::Esm {
            let namespace = self.heap.allocate(Class::Object, ObjectKind::Namespace(Some(id)), None).into();
            // A module can choose what `require` gives for it.
            let chosen = module.code.exports.iter().find(|export| export.name.as_str() == "module.exports");
            let exports = chosen.map_or(namespace, |export| self.load(namespace, Field::data(export.name)));
            let exports = self.with_lone_default(id, exports);
            Instance { frame, exports, namespace: Some(namespace) }
        } else if module.code.format == ModuleFormat::Script {
            let window = self.global_of(id);
            if let Some(this) = self.frames.all[frame].ports.this {
                self.network.flow(window, this);
            }
            self.share_declarations(id, frame);
            Instance { frame, exports: Token::UNKNOWN.into(), namespace: Some(Token::UNKNOWN.into()) }
        } else {
            Instance { frame, exports: self.wrap_common_js(id, frame), namespace: None }
        };
        self.modules.instances[id] = Some(instance);
        instance
    }

    /// Some compilers make `require` give the default export of a module that has no other.
    fn with_lone_default(&mut self, id: ModuleId, exports: Term) -> Term {
        let is_lone = matches!(&self.program.modules[id].code.exports[..], [only] if only.name == Name::DEFAULT);
        if !is_lone || !self.program.package_of(id).is_some_and(|package| package.is_compiled) {
            return exports;
        }
        let default = self.load(exports, Field::data(Name::DEFAULT));
        self.union([exports, default])
    }

    /// Passes `exports`, `require` and the rest, and gives `module.exports`.
    fn wrap_common_js(&mut self, id: ModuleId, frame: FrameId) -> Term {
        let exports = self.new_object(ObjectKind::Exports(id), None);
        let module = self.new_builtin(Class::Object, ObjectKind::Plain, "NodeJS.Module.prototype", None);
        self.modules.objects.push((id, module));
        let require = self.intrinsic(Intrinsic::Require);
        // A model always replaces its exports.
        if !self.is_model(FunctionId::top_level(id)) {
            self.define(module, Field::data(Name::EXPORTS), exports);
        }
        self.define(module, Field::data(Name::new("require")), require);
        // Programs reach for `Module` to use its internals, which are not declared.
        self.define(module, Field::data(Name::CONSTRUCTOR), Token::UNKNOWN);
        let ports = self.frames.all[frame].ports.clone();
        let passed = [exports, require, module, Token::STRING, Token::STRING];
        for (position, parameter) in ports.parameters {
            self.network.flow(passed[position as usize], parameter);
        }
        if let Some(this) = ports.this {
            self.network.flow(exports, this);
        }
        self.own(module, Field::data(Name::EXPORTS)).into()
    }

    /// Fills the namespace of an ES module. This waits for the module's turn to be generated, since a
    /// chain of re-exports would otherwise recurse as deep as it is long.
    pub(super) fn link_exports(&mut self, id: ModuleId, frame: FrameId) {
        let code = &self.program.modules[id].code;
        let Some(Instance { namespace: Some(Term::One(namespace)), .. }) = self.modules.instances[id] else { return };
        if code.format != ModuleFormat::Esm || !namespace.is(Filter::HEAP) {
            return;
        }
        for export in &code.exports {
            let value = match export.source {
                ExportSource::Cell(cell) => self.cell(frame, cell).into(),
                ExportSource::Namespace(request) => self.namespace(id, request),
                ExportSource::Reexport { request, name } => {
                    let source = self.namespace(id, request);
                    self.load(source, Field::named(name))
                }
            };
            self.write(namespace, Field::named(export.name), value);
        }
        for &request in &code.star_exports {
            let source = match self.program.modules[id].targets[request] {
                Target::Module(module) => self.evaluate(module).exports,
                _ => self.namespace(id, request),
            };
            self.store(namespace.into(), Field::Sources, source);
        }
    }

    pub(super) fn import(&mut self, place: Place, request: RequestId) -> Term {
        let importer = self.frames.all[place.frame].function.module;
        self.note_import(Some(place), &self.program.modules[importer].targets[request]);
        let namespace = self.namespace(importer, request);
        // Without `esModuleInterop`, TypeScript compiles `import * as f` to a plain `require`.
        let file = &self.program.modules[importer];
        if file
            .source
            .path()
            .extension()
            .is_some_and(|extension| ["ts", "tsx", "cts"].map(OsStr::new).contains(&extension))
        {
            let exports = self.exports(importer, request);
            let callable = self.network.filter(exports, Filter::FUNCTIONS);
            return self.union([namespace, callable]);
        }
        namespace
    }

    pub(super) fn dynamic_import(&mut self, place: Place, specifier: Value) -> Token {
        let function = self.function_of(place.frame);
        let importer = self.frames.all[place.frame].function.module;
        let request = match *function.op(specifier) {
            Op::Constant(Constant::String(specifier)) => self.find_request(importer, specifier, RequestKind::Import),
            _ => None,
        };
        if request.is_none() {
            self.modules.computed_requests.extend(self.origin(place));
        }
        let namespace = request.map_or(Token::UNKNOWN.into(), |request| self.import(place, request));
        self.new_promise(namespace, self.origin(place))
    }

    pub(super) fn require(&mut self, call: CallId, specifier: Token) {
        let exports = match (self.calls.all[call].place, self.heap.text(specifier)) {
            (Some(place), Some(Text::Exact(specifier))) => {
                let requirer = self.frames.all[place.frame].function.module;
                match self.find_request(requirer, specifier, RequestKind::Require) {
                    Some(request) => {
                        let target = &self.program.modules[requirer].targets[request];
                        self.note_import(Some(place), target);
                        self.exports(requirer, request)
                    }
                    None => self.core_module(specifier.as_str().trim_start_matches("node:")).into(),
                }
            }
            _ if specifier != Token::UNKNOWN && specifier.is(Filter::OPAQUE) => specifier.into(),
            _ => Token::UNKNOWN.into(),
        };
        if specifier.is(Filter::STRINGS | Filter::OPAQUE)
            && matches!(exports, Term::One(token) if token.is(Filter::OPAQUE))
            && self.heap.field_of(specifier).is_none()
        {
            self.modules.computed_requests.extend(self.origin_of_call(call));
        }
        self.give(call, exports);
    }

    fn find_request(&self, module: ModuleId, specifier: Name, kind: RequestKind) -> Option<RequestId> {
        self.program.modules[module]
            .code
            .requests
            .position(|request| request.specifier == specifier && request.kind == kind)
    }

    pub(super) fn note_import(&mut self, place: Option<Place>, target: &Target) {
        if let Target::Module(module) = *target {
            let frame = self.evaluate(module).frame;
            let call =
                self.calls.all.push(Call { source: self.source, ..Call::new(place, EdgeKind::Import, Term::Nothing) });
            self.calls.targets.push((call, frame));
        }
    }

    fn core_module(&mut self, name: &str) -> Token {
        pellucid_hosts::core_module(name).map_or(Token::UNKNOWN, |shape| self.host_object(shape))
    }

    fn exports(&mut self, importer: ModuleId, request: RequestId) -> Term {
        match self.program.modules[importer].targets[request] {
            Target::Module(module) => self.evaluate(module).exports,
            Target::Builtin(name) => self.core_module(name.as_str()).into(),
            Target::Opaque if let Some((exports, _)) = self.library(importer, request) => exports,
            Target::Opaque | Target::Missing(_) => self.opaque_module(importer, request),
        }
    }

    /// An unknown value, which use analysis can make a symbolic object later.
    fn opaque_module(&mut self, importer: ModuleId, request: RequestId) -> Term {
        let module = &self.program.modules[importer];
        if !self.modules.keeps_opaque || module.ownership == Ownership::Dependency {
            return Token::UNKNOWN.into();
        }
        let node = self.network.node();
        self.network.flow(Token::UNKNOWN, node);
        self.modules.opaque.push((importer, request, node));
        node.into()
    }

    fn namespace(&mut self, importer: ModuleId, request: RequestId) -> Term {
        if let Some((_, namespace)) = self.library(importer, request) {
            return namespace;
        }
        let target = &self.program.modules[importer].targets[request];
        let Target::Module(module) = *target else {
            let exports = self.exports(importer, request);
            return if !matches!(exports, Term::One(token) if token.is(Filter::HEAP)) {
                exports
            } else {
                self.wrap_exports(exports)
            };
        };
        let instance = self.evaluate(module);
        let namespace = instance.namespace.unwrap_or_else(|| self.wrap_exports(instance.exports));
        self.modules.instances[module] = Some(Instance { namespace: Some(namespace), ..instance });
        namespace
    }

    /// The namespace of CommonJS exports. To Node, `default` is the exports; to compilers and
    /// bundlers it is their `default` property, if they have one. Here it is both.
    pub(super) fn wrap_exports(&mut self, exports: Term) -> Term {
        let namespace = self.heap.allocate(Class::Object, ObjectKind::Namespace(None), None);
        self.watch(exports, super::Rule::Inherit(namespace));
        self.write(namespace, Field::data(Name::DEFAULT), exports);
        namespace.into()
    }
}

//! The questions that a finished analysis answers.

use std::borrow::Cow;
use std::sync::OnceLock;

use pellucid_dom::Document;
use pellucid_hosts::{Shape, ShapeId};
use pellucid_ir::{FunctionId, Host, ModuleId, Name, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::{Field, Object, ObjectKind, Property, Text};
use crate::network::TokenSet;
use crate::solver::{Place, Solver};
use crate::symbolic::Guesses;
use crate::token::{BASIC_TOKENS, Class, Filter, Token};
use crate::{CallGraph, EdgeKind, limits};

pub struct Facts<'p> {
    solver: Solver<'p>,
    guesses: Guesses,
    graph: CallGraph,
    accessor_sites: FxHashSet<Site>,
    /// Filled as they are asked for: for primitives and for each class of object, by the token's index.
    providers: [Vec<OnceLock<Box<Providers>>>; 3],
    /// For each function with many frames: the tokens of each instruction in all of them, once they are asked for.
    merged: FxHashMap<FunctionId, OnceLock<Vec<TokenSet>>>,
}

/// The objects and host shapes in which a property of some token may be found.
type Providers = (Vec<Token>, Vec<&'static Shape>);

/// With more frames than this, it pays to merge a function's values once.
const FEW_FRAMES: usize = 4;

/// What a token stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Any value at all.
    Unknown,
    Undefined,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    Symbol,
    /// One of the program's functions or classes.
    Function(FunctionId),
    /// A bound function, or one that a built-in made.
    OtherFunction,
    Array,
    Promise,
    /// Made by `new`, or by the host. The token of a constructor or a host prototype says of what.
    Instance(Token),
    /// The exports of a file.
    Module(ModuleId),
    Host(ShapeId),
    Object,
}

/// Whether an object has a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// The host declares it, or some code writes it.
    Present,
    /// Nothing that we can see gives it one, but something that we cannot see might.
    Unknown,
    Absent,
}

impl<'p> Facts<'p> {
    pub(crate) fn new(solver: Solver<'p>, guesses: Guesses) -> Facts<'p> {
        let graph = CallGraph::of(&solver);
        let accessor_sites =
            graph.edges.iter().filter(|edge| edge.kind == EdgeKind::Accessor).map(|edge| edge.site).collect();
        let providers = [Class::Basic, Class::Function, Class::Object].map(|class| {
            let count = if class == Class::Basic { BASIC_TOKENS as usize } else { solver.heap.count(class) };
            vec![OnceLock::new(); count]
        });
        let functions = solver.frames.all.iter().map(|frame| frame.function);
        let merged = functions.filter(|&function| solver.frames.state(function).frames.len() > FEW_FRAMES);
        let merged = merged.map(|function| (function, OnceLock::new())).collect();
        Facts { solver, guesses, graph, accessor_sites, providers, merged }
    }

    fn providers_of(&self, token: Token) -> &Providers {
        let (table, token) = match token.class() {
            Class::Basic => (0, token),
            Class::Text => (0, Token::STRING),
            Class::Symbol => (0, Token::SYMBOL),
            Class::Function => (1, token),
            Class::Object => (2, token),
        };
        self.providers[table][token.index()].get_or_init(|| Box::new(self.solver.providers(token)))
    }

    pub fn program(&self) -> &'p pellucid_ir::Program {
        self.solver.program
    }

    pub fn call_graph(&self) -> &CallGraph {
        &self.graph
    }

    pub fn models(&self) -> &'p pellucid_models::Models {
        self.solver.models
    }

    /// The symbolic object of a token, with the path that leads to it from its origin.
    pub fn symbolic(&self, token: Token) -> Option<(&crate::Symbolic, Vec<crate::Segment>)> {
        Some((self.guesses.symbolics.get(&token)?, self.guesses.path_of(token)))
    }

    /// The symbolic object that answers for this property of `object`, since nothing known has it.
    pub fn symbolic_holder(&self, object: Token, name: Name) -> Option<Token> {
        let holder =
            self.providers_of(object).0.iter().copied().find(|holder| self.guesses.symbolics.contains_key(holder))?;
        let is_host_member = self.shapes(holder).iter().any(|shape| shape.member(name.as_str()).is_some());
        (!is_host_member
            && (holder == object && self.guesses.symbolics[&holder].unified.is_empty()
                || !self.is_own_property(object, name)))
        .then_some(holder)
    }

    /// Whether the program gives the object, or one that it inherits from, a property of that name.
    pub fn is_own_property(&self, object: Token, name: Name) -> bool {
        let is_made =
            |object: &Token| !matches!(self.solver.heap[*object].kind, ObjectKind::Host(_) | ObjectKind::HostValue);
        let mut objects = self.providers_of(object).0.iter().copied().filter(is_made);
        objects.any(|object| self.solver.heap.find_slot(object, Field::data(name)).is_some_and(|slot| slot.is_written))
    }

    /// The name of its declared type, if that has one.
    pub fn declared_name(&self, symbolic: &crate::Symbolic) -> Option<String> {
        let (object, mut types) = (symbolic.declared?, self.models().surfaces.types());
        let name = types.name(object)?;
        Some(if types.is_function(object) { format!("typeof {name}") } else { name })
    }

    pub fn declared_members(&self, symbolic: &crate::Symbolic) -> Vec<String> {
        symbolic.declared.map(|object| self.models().surfaces.types().member_names(object)).unwrap_or_default()
    }

    pub fn is_declared_function(&self, symbolic: &crate::Symbolic) -> bool {
        symbolic.declared.is_some_and(|object| self.models().surfaces.types().is_function(object))
    }

    /// A value of a package in words, such as "the package `axios`". `None` for any other token.
    pub fn describe_library(&self, token: Token) -> Option<String> {
        self.solver.describe_library(token)
    }

    /// Whether the token is the namespace of a package that is an ES module.
    pub fn is_es_package(&self, token: Token) -> bool {
        self.solver.is_es_package(token)
    }

    /// How many arguments the declarations of a package's function allow, if they set a limit.
    pub fn most_arguments(&self, function: Token) -> Option<usize> {
        self.solver.most_arguments(function)
    }

    /// Whether an imported package spells the name, so that a value of which we know nothing may well have it.
    pub fn is_spelled_by_package(&self, name: Name) -> bool {
        self.models().surfaces.is_mentioned(name)
    }

    /// Whether an imported package may define a global variable of that name.
    pub fn is_global_of_package(&self, module: ModuleId, name: Name) -> bool {
        self.models().surfaces.may_define_global(self.solver.program, module, name)
    }

    /// Whether a call of the project had a known callee before use analysis.
    pub fn was_resolved_unguessed(&self, call: Site) -> bool {
        self.guesses.resolved_before.contains(&call)
    }

    /// Whether a property access may run a getter or a setter.
    pub fn runs_accessor(&self, site: Site) -> bool {
        self.accessor_sites.contains(&site)
    }

    /// Whether the function was analyzed at all.
    pub fn is_analyzed(&self, function: FunctionId) -> bool {
        !self.solver.frames.state(function).frames.is_empty()
    }

    /// Whether code that we cannot see may call the function.
    pub fn has_escaped(&self, function: FunctionId) -> bool {
        self.solver
            .frames
            .state(function)
            .closures
            .iter()
            .any(|&closure| self.solver.heap[closure].has_escaped || self.solver.heap[closure].is_lost)
    }

    /// What an instruction may give, in any frame.
    pub fn tokens(&self, site: Site) -> Vec<Token> {
        real(&self.token_set(site))
    }

    /// The same, with what outside callers pass as an unknown value.
    pub fn all_tokens(&self, site: Site) -> Vec<Token> {
        self.token_set(site).iter().collect()
    }

    fn token_set(&self, site: Site) -> Cow<'_, TokenSet> {
        let Solver { frames, network, program, .. } = &self.solver;
        let all = &frames.state(site.function).frames;
        let in_frame = |frame| network.tokens_of(frames.value(Place { frame, value: site.value }));
        let Some(merged) = self.merged.get(&site.function) else {
            let mut sets = all.iter().map(|&frame| in_frame(frame));
            let mut tokens = sets.next().unwrap_or_default();
            for set in sets {
                tokens.to_mut().union_with(&set);
            }
            return tokens;
        };
        let merged = merged.get_or_init(|| {
            let mut merged = vec![TokenSet::default(); program.function(site.function).instructions.len()];
            for frame in all.iter().map(|&frame| &frames.all[frame]) {
                for (tokens, &term) in merged[frame.first_value..].iter_mut().zip(&frame.values) {
                    tokens.union_with(&network.tokens_of(term));
                }
            }
            merged
        });
        Cow::Borrowed(&merged[site.value.index()])
    }

    /// What reading a property of one object may give, if the analysis has seen such a read.
    pub fn property(&self, object: Token, name: Name) -> Option<Vec<Token>> {
        let slot = self.solver.heap.find_slot(object, Field::named(name)).filter(|slot| slot.is_read)?;
        Some(real(self.solver.network.tokens(slot.node)))
    }

    /// What the program puts under a name, on the object or on those that it inherits from.
    pub fn stored(&self, object: Token, name: Name) -> Vec<Token> {
        let slots =
            self.providers_of(object).0.iter().filter_map(|&it| self.solver.heap.find_slot(it, Field::data(name)));
        slots.flat_map(|slot| real(self.solver.network.tokens(slot.node))).collect()
    }

    /// What the program puts into an array.
    pub fn elements(&self, array: Token) -> Vec<Token> {
        let slots = self.solver.heap.slots_of(array);
        let written =
            slots.filter(|slot| matches!(slot.field, Field::Position(_) | Field::AnyPosition | Field::AnyName));
        written.flat_map(|slot| self.solver.network.tokens(slot.node).iter()).collect()
    }

    /// Whether the object, or one that it inherits from, has a getter of that name, and none has a setter.
    pub fn has_only_getter(&self, object: Token, name: Name) -> bool {
        let has = |field: Field| {
            let slots = self.providers(object).into_iter().filter_map(|it| self.solver.heap.find_slot(it, field));
            slots.flat_map(|slot| self.solver.network.tokens(slot.node).iter()).any(|it| self.may_be_callable(it))
        };
        has(Field::Getter(Property::Name(name))) && !has(Field::Setter(Property::Name(name)))
    }

    /// Whether the program puts something under a symbol, on the object or on those that it inherits from.
    pub fn has_symbol_keys(&self, object: Token) -> bool {
        let mut slots = self.providers(object).into_iter().flat_map(|it| self.solver.heap.slots_of(it));
        slots.any(|slot| match slot.field {
            Field::Data(Property::Symbol(_)) | Field::Getter(Property::Symbol(_)) => slot.is_written || slot.is_defined,
            _ => false,
        })
    }

    /// What a function returns, in any frame.
    pub fn results(&self, function: FunctionId) -> Vec<Token> {
        let Solver { frames, network, .. } = &self.solver;
        let results = frames.state(function).frames.iter().map(|&frame| frames.all[frame].ports.result);
        results.flat_map(|result| real(&network.tokens_of(result))).collect()
    }

    /// The object, and those that it inherits from or copies.
    pub fn providers(&self, object: Token) -> Vec<Token> {
        self.providers_of(object).0.clone()
    }

    /// The built-in with this path in the host tables, if the program has met it.
    pub fn builtin(&self, path: &str) -> Option<Token> {
        self.solver.host.find(pellucid_hosts::shape_named(path)?)
    }

    /// The function of the models that stands in for a built-in.
    pub fn model(&self, path: &str) -> Option<FunctionId> {
        match self.solver.heap[*self.solver.host.models.get(path)?].kind {
            ObjectKind::Closure { function, .. } => Some(function),
            _ => None,
        }
    }

    /// The text of a string token, if it is known.
    pub fn text(&self, token: Token) -> Option<Name> {
        if let Some(Text::Exact(text)) = self.solver.heap.text(token) { Some(text) } else { None }
    }

    pub fn is_function(&self, token: Token) -> bool {
        token.is(Filter::FUNCTIONS)
    }

    pub fn global_object(&self, module: ModuleId) -> Option<Token> {
        let is_browser = self.solver.program.modules[module].host == Host::Browser;
        self.solver.host.find(if is_browser { pellucid_hosts::window() } else { pellucid_hosts::global_object() })
    }

    pub fn document(&self) -> &Document {
        &self.solver.web.document
    }

    /// Whether `module` is a handler attribute that finds `name` on its element, its form or the document.
    pub fn is_in_handler_scope(&self, module: ModuleId, name: Name) -> bool {
        self.solver.web.scope_of(module, name).is_some()
    }

    /// Whether `module` is an attribute that only looks like a handler, so that a browser never runs it.
    pub fn is_idle_attribute(&self, module: ModuleId) -> bool {
        self.solver.web.event_of(module).is_some_and(|event| !pellucid_hosts::is_web_event(event))
    }

    /// For a declaration at the top level of a classic script: whether other code may read it, and whether it may write
    /// it.
    pub fn uses_of_page_global(&self, name: Name) -> (bool, bool) {
        let Solver { heap, host, web, .. } = &self.solver;
        let slot = |field| heap.find_slot(host.find(pellucid_hosts::window())?, field);
        let is_anything = web.document.has_unseen_code || slot(Field::AnyName).is_some_and(|slot| slot.is_written);
        let is_written = is_anything
            || web.declarations.get(&name) > Some(&1)
            || web.loose_names.contains(&name)
            || slot(Field::data(name)).is_some_and(|slot| slot.is_written);
        (
            is_written || slot(Field::Values).is_some() || slot(Field::data(name)).is_some_and(|slot| slot.is_read),
            is_written,
        )
    }

    /// Whether code that we cannot see, or have lost track of, may hold the object.
    pub fn is_exposed(&self, object: Token) -> bool {
        self.solver.heap[object].has_escaped || self.solver.heap[object].is_lost
    }

    /// The host's prototypes that the token inherits from, or the host object that it is.
    pub fn shapes(&self, token: Token) -> Vec<&'static Shape> {
        self.providers_of(token).1.clone()
    }

    pub fn kind(&self, token: Token) -> Kind {
        match token {
            Token::UNDEFINED => Kind::Undefined,
            Token::NULL => Kind::Null,
            Token::BOOLEAN => Kind::Boolean,
            Token::NUMBER => Kind::Number,
            Token::BIGINT => Kind::BigInt,
            _ if token.is(Filter::STRINGS) => Kind::String,
            _ if token.is(Filter::SYMBOLS) => Kind::Symbol,
            _ if token.is(Filter::OPAQUE) => Kind::Unknown,
            _ => match self.solver.heap[token].kind {
                ObjectKind::Closure { function, .. } if !self.solver.is_model(function) => Kind::Function(function),
                ObjectKind::Host(shape) => Kind::Host(shape),
                _ if token.class() == Class::Function => Kind::OtherFunction,
                ObjectKind::Array => Kind::Array,
                ObjectKind::Promise => Kind::Promise,
                ObjectKind::Instance(constructor) => Kind::Instance(constructor),
                ObjectKind::HostValue | ObjectKind::Library => Kind::Instance(self.solver.heap[token].prototypes[0]),
                ObjectKind::Exports(module) | ObjectKind::Namespace(Some(module)) => Kind::Module(module),
                _ => Kind::Object,
            },
        }
    }

    pub fn may_be_callable(&self, token: Token) -> bool {
        // A declared type may be that of a function with properties.
        token.is(Filter::FUNCTIONS | Filter::OPAQUE)
            || token.is(Filter::HEAP) && self.solver.heap[token].kind == ObjectKind::Library
            || token.is(Filter::HEAP)
                && self.solver.heap[token].kind == ObjectKind::HostValue
                && !self.solver.host.declared[&token].get().is_web()
    }

    /// The instruction that makes an object.
    pub fn origin(&self, token: Token) -> Option<Site> {
        self.solver.heap[Some(token).filter(|token| token.is(Filter::HEAP))?].origin
    }

    pub fn presence(&self, token: Token, name: Name) -> Presence {
        self.look_for(token, name, true)
    }

    /// The same, if code that merely holds an object is trusted to add nothing to it.
    pub fn written_presence(&self, token: Token, name: Name) -> Presence {
        self.look_for(token, name, false)
    }

    fn look_for(&self, token: Token, name: Name, may_holders_write: bool) -> Presence {
        let heap = &self.solver.heap;
        let mut presence = if token.is(Filter::OPAQUE) { Presence::Unknown } else { Presence::Absent };
        let (objects, shapes) = self.providers_of(token);
        if objects.len() > limits::PROVIDERS {
            return Presence::Unknown;
        }
        for &object in objects {
            let is_written =
                |field| heap.find_slot(object, field).is_some_and(|slot| slot.is_written || slot.is_defined);
            let is_implied = name == Name::PROTOTYPE && object.is(Filter::FUNCTIONS);
            if is_written(Field::data(name)) || is_implied {
                return Presence::Present;
            }
            let is_reachable = heap[object].is_lost && self.solver.lost.is_written(Field::data(name));
            if may_holders_write && heap[object].is_open || is_reachable || is_written(Field::AnyName) {
                presence = Presence::Unknown;
            }
        }
        if shapes.first().is_some_and(|shape| shape.is_web() && self.solver.web.may_have(shape, name)) {
            presence = Presence::Unknown;
        }
        for shape in shapes {
            if shape.member(name.as_str()).is_some() {
                return Presence::Present;
            }
            if !shape.lists_all_members() || !shape.is_complete && name.as_str().starts_with('_') {
                presence = Presence::Unknown;
            }
        }
        self.solver.presence_with_packages(token, name, presence, (objects, shapes))
    }

    /// Whether the object inherits or copies a property, whatever is written to the object itself.
    pub fn inherited(&self, object: Token, name: Name) -> Presence {
        if !object.is(Filter::HEAP) || self.has_unnamed_properties(object) {
            return Presence::Unknown;
        }
        let Object { prototypes, sources, .. } = &self.solver.heap[object];
        let presences = || prototypes.iter().chain(sources).map(|&provider| self.presence(provider, name));
        let found =
            [Presence::Present, Presence::Unknown].into_iter().find(|&wanted| presences().any(|it| it == wanted));
        found.unwrap_or(Presence::Absent)
    }

    /// Whether the program gives the object properties whose names we do not know.
    pub fn has_unnamed_properties(&self, object: Token) -> bool {
        self.solver.heap.find_slot(object, Field::AnyName).is_some_and(|slot| slot.is_written)
    }

    /// Whether neither the object nor those that it inherits from get any, and it copies none.
    pub fn has_only_named_properties(&self, object: Token) -> bool {
        let objects = &self.providers_of(object).0;
        objects.len() <= limits::PROVIDERS
            && objects
                .iter()
                .all(|&object| !self.has_unnamed_properties(object) && self.solver.heap[object].sources.is_empty())
    }

    /// Whether the program writes a property of that name to a value of which we know nothing.
    pub fn is_written_blindly(&self, name: Name) -> bool {
        self.solver.web.loose_names.contains(&name)
    }

    /// Whether the program reads properties of the object whose names we do not know.
    pub fn is_read_by_key(&self, object: Token) -> bool {
        self.solver.heap.find_slot(object, Field::Values).is_some()
    }

    /// The names of the properties that the token is known to have, own ones first.
    pub fn property_names(&self, token: Token) -> Vec<&'static str> {
        let (objects, shapes) = self.providers_of(token);
        let written =
            objects.iter().flat_map(|&object| self.own_names(object).chain(self.solver.library_names(object)));
        let declared = shapes.iter().flat_map(|shape| &shape.members).map(|member| member.name);
        written.chain(declared.filter(|name| !name.starts_with("@@"))).collect()
    }

    /// The names of the properties that the program gives the object itself.
    pub fn own_names(&self, object: Token) -> impl Iterator<Item = &'static str> {
        let slots = object.is(Filter::HEAP).then(|| self.solver.heap.slots_of(object));
        slots.into_iter().flatten().filter_map(|slot| match slot.field {
            Field::Data(Property::Name(name)) if slot.is_written => Some(name.spelling()),
            _ => None,
        })
    }
}

/// Leaves out what uncalled functions and outside callers pass, since the program's own calls are
/// contexts enough. Beside mere primitives they stay: those may be no more than defaults for what they pass.
fn real(tokens: &TokenSet) -> Vec<Token> {
    let passed = Filter::of(Token::PLACEHOLDER) | Filter::of(Token::EXTERNAL);
    let has_others = tokens.count(Filter::HEAP) > 0;
    tokens.iter().filter(|&token| !(has_others && token.is(passed))).collect()
}

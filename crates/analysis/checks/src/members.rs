//! Who gives which members to which objects, over the whole program.

use std::sync::OnceLock;

use pellucid_hosts::{Atom, Shape};
use pellucid_ir::{
    CallKind, CellId, Function, FunctionId, FunctionKind, ModuleId, Name, Op, Ownership, Program, Site, Value,
};
use pellucid_points_to::{Facts, Kind, Token};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) struct Members<'a> {
    program: &'a Program,
    facts: &'a Facts<'a>,
    index: OnceLock<Index>,
}

#[derive(Default)]
struct Index {
    /// For each name, the program's objects that are given it, and the program's objects that those inherit from.
    families: FxHashMap<Name, FxHashSet<Token>>,
    /// The names that are written on values of which too little is known.
    blind: FxHashSet<Name>,
    /// The objects that are handed to unknown code in a way that mixins and `inherits` have.
    extended: FxHashSet<Token>,
    /// The classes that others extend.
    bases: FxHashSet<Token>,
    /// The objects that have each function as a method.
    homes: FxHashMap<FunctionId, Vec<Token>>,
    /// For each `this`, the reads and writes of its properties, also those through a variable such as `self`.
    through_this: FxHashMap<Site, Vec<Site>>,
    /// For each plain function that has a `this`, the instructions that take it as an operand, with that operand.
    closure_users: FxHashMap<FunctionId, Vec<(Site, Value)>>,
    /// The names that are read from each receiver.
    peers: FxHashMap<Receiver, Vec<Name>>,
}

/// Expressions with one key most likely have one type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Receiver {
    Field(Name),
    Cell(ModuleId, CellId),
    Value(Site),
}

impl<'a> Members<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts<'a>) -> Members<'a> {
        Members { program, facts, index: OnceLock::new() }
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = Index::default();
            let mut providers: FxHashMap<Token, Vec<Token>> = FxHashMap::default();
            let modules = self.program.modules.iter_enumerated().filter(|(_, it)| it.ownership != Ownership::Model);
            for (id, function) in modules.flat_map(|(module, _)| self.program.functions_of(module)) {
                for value in function.instructions.indices() {
                    self.add(&mut index, &mut providers, id.at(value));
                    self.add_receivers(&mut index, id.at(value));
                }
            }
            index
        })
    }

    fn add(&self, index: &mut Index, providers: &mut FxHashMap<Token, Vec<Token>>, site: Site) {
        let (facts, at) = (self.facts, |value| site.function.at(value));
        match *self.program.op(site) {
            Op::Get { object, key, .. } if let Some(name) = key.name() => {
                let peers = index.peers.entry(self.receiver(at(object))).or_default();
                if peers.len() < crate::spelling::MOST_COMPARED && !peers.contains(&name) {
                    peers.push(name);
                }
            }
            Op::Set { object, key, value } | Op::Define { object, key, value, .. } if let Some(name) = key.name() => {
                if let Op::Closure(method) = *self.program.op(at(value)) {
                    index.homes.insert(FunctionId { index: method, ..site.function }, facts.tokens(at(object)));
                }
                let objects = facts.all_tokens(at(object));
                let is_known = |&token: &Token| facts.kind(token) != Kind::Unknown;
                let is_this = matches!(self.program.op(self.program.definition(at(object))), Op::This);
                let is_blind = if is_this {
                    !objects.iter().any(is_known)
                } else {
                    objects.is_empty() || !objects.iter().all(is_known)
                };
                index.blind.extend((is_blind && matches!(self.program.op(site), Op::Set { .. })).then_some(name));
                for object in objects.into_iter().filter(is_known) {
                    let family = providers.entry(object).or_insert_with(|| self.own_providers(object));
                    if family.len() > 1 {
                        index.families.entry(name).or_default().extend(&family[1..]);
                    }
                }
            }
            Op::NewClass { heritage: Some(heritage), .. } => index.bases.extend(facts.tokens(at(heritage))),
            Op::Call(ref call) if call.kind != CallKind::New && self.runs_unknown_code(site, call) => {
                for (position, argument) in call.arguments.iter().filter_map(|it| it.value()).enumerate() {
                    let is_this = matches!(self.program.op(self.program.definition(at(argument))), Op::This);
                    let is_prototype =
                        self.program.access(at(argument)).is_some_and(|(_, name)| name == Name::PROTOTYPE);
                    for token in facts.tokens(at(argument)) {
                        let is_plain = facts.kind(token) == Kind::Object;
                        let is_instance = matches!(facts.kind(token), Kind::Instance(_));
                        // A class gets its mixins in the file that makes it.
                        let is_at_home =
                            facts.origin(token).is_none_or(|it| it.function.module == site.function.module);
                        let is_first = position == 0 && (is_this || is_plain || !is_instance && is_at_home);
                        if is_prototype || is_first || is_plain && is_at_home {
                            index.extended.insert(token);
                            index.extended.extend(facts.stored(token, Name::PROTOTYPE));
                        }
                    }
                }
            }
            _ => {}
        }
    }

    fn add_receivers(&self, index: &mut Index, site: Site) {
        let program = self.program;
        if let Some((object, _)) = program.access(site)
            && let this = program.definition(object)
            && matches!(program.op(this), Op::This)
        {
            index.through_this.entry(this).or_default().push(site);
        }
        program.op(site).for_each_operand(|operand| {
            if let Op::Closure(closure) = *program.op(program.definition(site.function.at(operand)))
                && let id = (FunctionId { index: closure, ..site.function })
                && program.function(id).kind == FunctionKind::Plain
            {
                index.closure_users.entry(id).or_default().push((site, operand));
            }
        });
    }

    pub fn accesses_through(&self, this: Site) -> &[Site] {
        self.index().through_this.get(&this).map_or(&[], Vec::as_slice)
    }

    pub fn users_of_closure(&self, function: FunctionId) -> &[(Site, Value)] {
        self.index().closure_users.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn is_method(&self, function: FunctionId) -> bool {
        self.index().homes.contains_key(&function)
    }

    /// The objects that have the function as a method.
    pub fn receivers(&self, method: FunctionId) -> Vec<Token> {
        let homes = self.index().homes.get(&method).into_iter().flatten().copied();
        homes.filter(|&home| self.facts.kind(home) != Kind::Unknown).collect()
    }

    /// Whether `token` inherits from one of `objects`, or from something of the program that they inherit from.
    pub fn are_kin(&self, objects: &[Token], token: Token) -> bool {
        let own = self.own_providers(token);
        objects.iter().any(|&object| self.own_providers(object).iter().any(|it| own.contains(it)))
    }

    /// The names that a method, and the other methods and constructors of its file, use through their `this`.
    pub fn names_used_beside(&self, method: FunctionId) -> impl Iterator<Item = Name> {
        let is_peer = move |&(id, function): &(FunctionId, &Function)| {
            id == method
                || self.is_method(id) && self.index().homes[&id] == self.receivers(method)
                || function.kind.is_class()
        };
        let receivers = self.program.functions_of(method.module).filter(is_peer).flat_map(|(id, function)| {
            function.blocks[Function::ENTRY]
                .values()
                .filter(|&it| matches!(function.op(it), Op::This))
                .map(move |it| id.at(it))
        });
        receivers
            .flat_map(|this| self.accesses_through(this))
            .filter_map(|&access| Some(self.program.access(access)?.1))
    }

    /// Whether nothing tells what the call does with its arguments. It looks through `call` and `apply`.
    fn runs_unknown_code(&self, site: Site, call: &pellucid_ir::Call) -> bool {
        let is_forwarded =
            matches!(self.program.function(site.function).method_name(site.value), Some("call" | "apply"));
        let callee = call.this.filter(|_| is_forwarded).unwrap_or(call.callee);
        !self.facts.tokens(site.function.at(callee)).into_iter().any(|token| match self.facts.kind(token) {
            Kind::Function(_) => true,
            Kind::Host(shape) => !shape.get().behaviour.evaluates_code,
            _ => false,
        })
    }

    /// The object, and the program's objects that it inherits from or copies.
    fn own_providers(&self, object: Token) -> Vec<Token> {
        self.facts.providers(object).into_iter().filter(|&it| !matches!(self.facts.kind(it), Kind::Host(_))).collect()
    }

    fn receiver(&self, object: Site) -> Receiver {
        let object = object.function.at(self.program.function(object.function).unnarrowed(object.value));
        match *self.program.op(object) {
            Op::Get { key, .. } if let Some(name) = key.name() => Receiver::Field(name),
            Op::ReadGlobal { name, .. } => Receiver::Field(name),
            Op::ReadCell(cell) => Receiver::Cell(object.function.module, cell),
            _ => Receiver::Value(object),
        }
    }

    /// Whether the name is given to another instance of the receiver's class, or of a subclass. For `this`, that is the
    /// class of the method in which `object` stands.
    pub fn is_in_family(&self, object: Site, receiver: Token, name: Name) -> bool {
        let (index, object) = (self.index(), self.program.definition(object));
        let Some(family) = index.families.get(&name) else { return false };
        let has_it = |token: Token| {
            let is_instance = matches!(self.facts.kind(token), Kind::Instance(_));
            family.contains(&token)
                || is_instance && self.own_providers(token).get(1).is_some_and(|it| family.contains(it))
        };
        match (self.program.op(object), index.homes.get(&object.function)) {
            (Op::This, Some(homes)) => has_it(receiver) || homes.iter().copied().any(has_it),
            (Op::This, None) => self.own_providers(receiver).iter().any(|it| family.contains(it)),
            _ => has_it(receiver),
        }
    }

    pub fn is_written_blindly(&self, name: Name) -> bool {
        self.index().blind.contains(&name) || self.facts.is_written_blindly(name)
    }

    /// Whether unknown code may have been asked to add members to the object, or to one that it inherits from.
    pub fn is_extended_unseen(&self, object: Token) -> bool {
        !self.is_builtin(object) && self.own_providers(object).iter().any(|it| self.index().extended.contains(it))
    }

    pub fn has_subclass(&self, class: Token) -> bool {
        self.index().bases.contains(&class)
    }

    /// Whether it is a primitive, an object of the host, or an instance of one of the host's classes.
    pub fn is_builtin(&self, token: Token) -> bool {
        match self.facts.kind(token) {
            Kind::Instance(class) => matches!(self.facts.kind(class), Kind::Host(_)),
            Kind::Object | Kind::Function(_) | Kind::OtherFunction | Kind::Module(_) => false,
            _ => true,
        }
    }

    /// The names that are read from this receiver, and from others of its kind.
    pub fn peers(&self, object: Site) -> &[Name] {
        self.index().peers.get(&self.receiver(object)).map_or(&[], Vec::as_slice)
    }

    /// Whether all that is read from the property `name`, on whatever object, is also read from the property `other`.
    pub fn is_used_like(&self, name: Name, other: Name) -> bool {
        let [own, others] = [name, other].map(|field| self.index().peers.get(&Receiver::Field(field)));
        own.zip(others).is_some_and(|(own, others)| own.iter().all(|member| others.contains(member)))
    }

    /// The host's types that fit what else is done with a value: they have all its other members, or they are what the
    /// method that gives it returns.
    pub fn inferred_types(&self, object: Site, except: Name) -> Vec<&'static Shape> {
        /// Fewer members than this say too little, and more types than this say nothing.
        const ENOUGH: usize = 2;
        const MOST_TYPES: usize = 12;
        let function = self.program.function(object.function);
        if let Some(method) = function.method_name(function.unnarrowed(object.value)) {
            let owners = pellucid_hosts::owners_of(method, false);
            let returns_text = |owner: &pellucid_hosts::ShapeId| {
                let member = pellucid_hosts::shape_named(&format!("{}.{method}", owner.get().path));
                member.and_then(|it| it.get().call.as_ref()).is_some_and(|call| call.returns == [Atom::String])
            };
            let is_text = !owners.is_empty() && owners.iter().all(returns_text);
            return pellucid_hosts::shape_named("String.prototype")
                .filter(|_| is_text)
                .map(|it| it.get())
                .into_iter()
                .collect();
        }
        let others: Vec<&str> = self.peers(object).iter().filter(|&&it| it != except).map(|it| it.as_str()).collect();
        if others.len() < ENOUGH || !others.iter().all(|other| pellucid_hosts::is_member_name(other)) {
            return Vec::new();
        }
        let owners = pellucid_hosts::owners_of(others[0], false).into_iter().map(|owner| owner.get());
        let fitting: Vec<&Shape> =
            owners.filter(|shape| others.iter().all(|other| shape.find(other).is_some())).collect();
        if fitting.len() <= MOST_TYPES { fitting } else { Vec::new() }
    }
}

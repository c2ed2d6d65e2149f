//! What the specification calls references: things that can be read, assigned or called.

use oxc_ast::ast::{Expression, IdentifierReference, MemberExpression, SimpleAssignmentTarget};
use oxc_semantic::{SymbolFlags, SymbolId};
use oxc_span::GetSpan;

use super::Lowerer;
use super::variables::Binding;
use crate::ssa::{Paths, VariableId};
use crate::{Constant, Key, Name, Op, Span, Test, Value};

/// A reference whose object and key have been evaluated.
#[derive(Clone, Copy)]
pub(super) struct Place {
    target: Target,
    /// The `with` object that has the name, or `undefined` if none does; and that name.
    with: Option<(Value, Name)>,
    span: Span,
}

#[derive(Clone, Copy)]
enum Target {
    Bound(Binding),
    Global(Name),
    Property {
        object: Value,
        key: Key,
        receiver: Option<Value>,
    },
    /// Assigning has no effect.
    Fixed(Value),
}

impl Place {
    fn new(target: Target, span: Span) -> Place {
        Place { target, with: None, span }
    }

    /// The `this` of a call of what it holds.
    pub fn receiver(&self) -> Option<Value> {
        match self.target {
            Target::Property { object, receiver, .. } => receiver.or(Some(object)),
            _ => self.with.map(|(holder, _)| holder),
        }
    }
}

impl Lowerer<'_> {
    /// `None`, with nothing evaluated, if the expression is no reference.
    pub(super) fn place(&mut self, expression: &Expression) -> Option<Place> {
        match expression.get_inner_expression() {
            Expression::Identifier(identifier) => Some(self.identifier_place(identifier)),
            inner => inner.as_member_expression().map(|member| self.member_place(member)),
        }
    }

    pub(super) fn target_place(&mut self, target: &SimpleAssignmentTarget) -> Place {
        let place = match target {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(identifier) => {
                let place = self.identifier_place(identifier);
                let is_own_name = |symbol| self.scoping.symbol_flags(symbol).contains(SymbolFlags::FunctionExpression);
                if self.symbol_of(identifier).is_some_and(is_own_name) {
                    return Place { target: Target::Fixed(self.load_target(place, false)), ..place };
                }
                Some(place)
            }
            _ => match target.as_member_expression() {
                Some(member) => Some(self.member_place(member)),
                None => target.get_expression().and_then(|cast| self.place(cast)),
            },
        };
        place.unwrap_or_else(|| Place::new(Target::Fixed(self.emit(Op::Unknown, target.span())), target.span()))
    }

    pub(super) fn symbol_of(&self, identifier: &IdentifierReference) -> Option<SymbolId> {
        self.scoping.get_reference(identifier.reference_id.get()?).symbol_id()
    }

    pub(super) fn identifier_place(&mut self, identifier: &IdentifierReference) -> Place {
        match self.symbol_of(identifier) {
            Some(symbol) if !self.is_hidden_by_arguments(symbol) => {
                // Such a use throws, so no value comes of it that could cause another finding.
                if self.check_reference(identifier, symbol) {
                    return Place::new(Target::Fixed(self.emit(Op::Unknown, identifier.span)), identifier.span);
                }
                self.symbol_place(symbol, identifier.span)
            }
            _ => self.free_place(&identifier.name, identifier.span),
        }
    }

    pub(super) fn symbol_place(&mut self, symbol: SymbolId, span: Span) -> Place {
        let name = self.scoping.symbol_name(symbol);
        match self.texts.leaked.get(&symbol) {
            Some(&Some(outer)) => return self.symbol_place(outer, span),
            Some(None) => return self.free_place(name, span),
            None => {}
        }
        let (Some(binding), Some(scope)) = (self.binding(symbol), self.scope_of(symbol)) else {
            return self.free_place(name, span);
        };
        Place { target: Target::Bound(binding), with: self.search_with_objects(scope.with_depth, name, span), span }
    }

    /// A name that the file does not declare.
    pub(super) fn free_place(&mut self, name: &str, span: Span) -> Place {
        let target = match name {
            "undefined" => Target::Fixed(self.constant(Constant::Undefined, span)),
            "NaN" => Target::Fixed(self.constant(Constant::Number(f64::NAN), span)),
            "Infinity" => Target::Fixed(self.constant(Constant::Number(f64::INFINITY), span)),
            _ => match self.implicit_named(name) {
                Some(implicit) => Target::Bound(Binding::Variable(self.implicit(implicit))),
                None => {
                    let name = self.name(name);
                    self.namespaces.member_in_scope(name).map_or(Target::Global(name), Target::Bound)
                }
            },
        };
        Place { target, with: self.search_with_objects(0, name, span), span }
    }

    /// Asks the `with` objects from `depth` on for `name`, the innermost first.
    fn search_with_objects(&mut self, depth: usize, name: &str, span: Span) -> Option<(Value, Name)> {
        let objects: Vec<VariableId> = self.with_objects.get(depth..).filter(|objects| !objects.is_empty())?.to_vec();
        let name = self.name(name);
        let key = Key::Named(name);
        let mut found = Paths::default();
        for &object in objects.iter().rev() {
            let object = self.read(object, span);
            let has = self.emit(Op::Has { object, key }, span);
            let fork = self.draft().branch_on_test(has, object, Test::Has(key));
            found.add(fork.yes);
            self.draft().resume(fork.no);
        }
        let undefined = self.constant(Constant::Undefined, span);
        Some((self.meet(found, undefined, span), name))
    }

    pub(super) fn member_place(&mut self, member: &MemberExpression) -> Place {
        let (object, receiver) = match member.object() {
            Expression::Super(keyword) => (self.super_object(keyword.span), Some(self.this(keyword.span))),
            object => (self.expression(object), None),
        };
        let object = if member.optional() { self.short_circuit(object, member.object().span()) } else { object };
        let key = match member {
            MemberExpression::StaticMemberExpression(member) => Key::Named(self.name(&member.property.name)),
            MemberExpression::PrivateFieldExpression(member) => Key::Named(self.private_name(&member.field.name)),
            MemberExpression::ComputedMemberExpression(member) => self.computed_key(&member.expression),
        };
        Place::new(Target::Property { object, key, receiver }, member.span())
    }

    pub(super) fn identifier(&mut self, identifier: &IdentifierReference) -> Value {
        let place = self.identifier_place(identifier);
        self.load(place)
    }

    pub(super) fn load_symbol(&mut self, symbol: SymbolId, span: Span) -> Value {
        let place = self.symbol_place(symbol, span);
        self.load(place)
    }

    pub(super) fn load(&mut self, place: Place) -> Value {
        self.load_or_probe(place, false)
    }

    pub(super) fn load_or_probe(&mut self, place: Place, probing: bool) -> Value {
        let value = self.access(place, |this, place| this.load_target(place, probing));
        self.observe(value, place.span)
    }

    fn load_target(&mut self, Place { target, with, span }: Place, probing: bool) -> Value {
        match target {
            Target::Bound(Binding::Variable(variable)) => self.read(variable, span),
            Target::Bound(Binding::Member { object, name }) => {
                let object = self.read(object, span);
                self.emit(Op::Get { object, key: Key::Named(name), receiver: None }, span)
            }
            Target::Global(name) => self.emit(Op::ReadGlobal { name, probing: probing || with.is_some() }, span),
            Target::Property { object, key, receiver } => self.emit(Op::Get { object, key, receiver }, span),
            Target::Fixed(value) => value,
        }
    }

    /// Gives the value of the assignment, in a form that lets a test of it narrow the variable.
    pub(super) fn store(&mut self, place: Place, value: Value) -> Value {
        self.observe_assigned(value, place.span);
        self.access(place, |this, Place { target, span, .. }| {
            let op = match target {
                Target::Bound(Binding::Variable(variable)) => {
                    let write = this.write(variable, value, span);
                    return this.watch_write(write);
                }
                Target::Bound(Binding::Member { object, name }) => {
                    Op::Set { object: this.read(object, span), key: Key::Named(name), value }
                }
                Target::Global(name) => Op::WriteGlobal(name, value),
                Target::Property { object, key, .. } => Op::Set { object, key, value },
                Target::Fixed(_) => return value,
            };
            this.emit(op, span);
            value
        })
    }

    /// Assigns to a declared name.
    pub(super) fn initialize(&mut self, symbol: SymbolId, value: Value, span: Span) {
        let place = self.symbol_place(symbol, span);
        self.excusing_writes(true, |this| this.store(Place { with: None, ..place }, value));
    }

    pub(super) fn delete(&mut self, place: Place) -> Value {
        self.access(place, |this, Place { target, span, .. }| match target {
            Target::Property { object, key, .. } => this.emit(Op::Delete { object, key }, span),
            Target::Global(_) => this.emit(Op::Unknown, span),
            Target::Bound(_) | Target::Fixed(_) => this.constant(Constant::Boolean(false), span),
        })
    }

    /// Applies `operation` to the property of the `with` object if one has the name, and else to the target.
    fn access(&mut self, place: Place, operation: impl Fn(&mut Self, Place) -> Value) -> Value {
        let Some((holder, name)) = place.with else { return operation(self, place) };
        let span = place.span;
        let fork = self.branch_on_nullish(holder, span);
        let object = self.draft().join(fork.no, span);
        let value =
            operation(self, Place::new(Target::Property { object, key: Key::Named(name), receiver: None }, span));
        let found = self.draft().leave_with(value);
        self.draft().resume(fork.yes);
        let value = operation(self, place);
        self.meet(found, value, span)
    }
}

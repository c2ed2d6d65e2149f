//! Classes, `super`, private names and decorators.

use std::hash::BuildHasher;

use oxc_ast::ast::{
    self, Class, ClassElement, Decorator, Expression, MethodDefinition, MethodDefinitionKind, PropertyKey, StaticBlock,
};
use oxc_semantic::SymbolId;
use oxc_span::GetSpan;
use rustc_hash::FxBuildHasher;

use super::Lowerer;
use super::calls::Callee;
use super::functions::Member;
use super::naming::Label;
use super::variables::Implicit;
use crate::ssa::VariableId;
use crate::{CallKind, Element, FunctionIndex, FunctionKind, Key, Name, Op, Role, Span, Value, Walk};

/// What a constructor does to `this` as soon as it has one.
#[derive(Clone, Default)]
pub(super) struct InstanceSetup {
    /// TypeScript's parameter properties.
    properties: Vec<(SymbolId, Span)>,
    /// Holds the function that defines the fields.
    initializer: Option<VariableId>,
}

/// A class whose members are being lowered.
struct Definition<'t> {
    class: &'t Class<'t>,
    label: Option<Label>,
    instance: Side<'t>,
    statics: Side<'t>,
    /// The decorators of the members, which are called once all members exist.
    decorators: Vec<Callee>,
}

/// The prototype or the constructor, as a holder of members.
struct Side<'t> {
    home: VariableId,
    steps: Vec<InitializerStep<'t>>,
}

enum InitializerStep<'t> {
    Field(Field<'t>, FieldKey),
    Block(&'t StaticBlock<'t>),
}

/// A field. One marked `accessor` behaves the same.
#[derive(Clone, Copy)]
struct Field<'t> {
    key: &'t PropertyKey<'t>,
    value: Option<&'t Expression<'t>>,
    decorators: &'t [Decorator<'t>],
    span: Span,
}

/// A computed key is evaluated with the class, not with the field.
#[derive(Clone, Copy)]
enum FieldKey {
    Named(Name),
    Kept(VariableId),
}

impl Lowerer<'_> {
    pub(super) fn class(&mut self, class: &Class, context: Option<Label>) -> Value {
        let span = class.span;
        let decorators = self.decorators(&class.decorators);
        self.open_scope(class.scope_id());
        let heritage = class.heritage_expression().map(|heritage| self.expression(heritage));
        self.declare_private_names(class);

        let label = self.best_label(class.id.as_ref(), context);
        let [instance, statics] = [(); 2].map(|()| Side { home: self.temporary("<home>", span), steps: Vec::new() });
        let mut definition = Definition { class, label, instance, statics, decorators: Vec::new() };
        let has_fields = class.body.body.iter().any(|member| !member.r#static() && as_field(member).is_some());
        let initializer = has_fields.then(|| self.temporary("<fields>", span));

        let constructor = self.constructor(&definition, initializer);
        let mut value = self.emit(Op::NewClass { constructor, heritage }, span);
        let prototype = self.get(value, "prototype", span);
        self.write(definition.statics.home, value, span);
        self.write(definition.instance.home, prototype, span);
        for member in class.body.body.iter() {
            self.class_member(&mut definition, member);
        }
        if let Some(variable) = initializer {
            let closure = self.initializer(&definition, false);
            self.write(variable, closure, span);
        }

        let undecorated = value;
        self.apply_decorators(&definition.decorators, &[]);
        self.apply_decorators(&decorators, &[Element::Single(value)]);
        value = self.perhaps_replaced(value, &class.decorators);
        if let Some(id) = &class.id {
            self.initialize(id.symbol_id(), value, id.span);
        }
        if !definition.statics.steps.is_empty() {
            let closure = self.initializer(&definition, true);
            self.run_initializer(closure, undecorated, span);
        }
        self.private_names.pop();
        self.observe(value, span)
    }

    fn constructor(&mut self, definition: &Definition, initializer: Option<VariableId>) -> FunctionIndex {
        let &Definition { class, label, .. } = definition;
        let is_derived = class.heritage.is_some();
        let kind = if is_derived { FunctionKind::DerivedConstructor } else { FunctionKind::Constructor };
        let head = label.map_or_else(|| self.first_token(class.span), |label| label.span);
        self.enter_function(kind, label, class.span, head);
        self.frame.home = Some(definition.instance.home);
        self.frame.setup.initializer = initializer;
        let start = Span::empty(class.span.start);
        match class.body.body.iter().find_map(as_constructor) {
            Some(function) => self.explicit_constructor(function, is_derived),
            None => {
                self.inherit_flags(class.scope_id());
                if is_derived {
                    self.super_call(head, start, start, |this| {
                        let arguments = this.draft().emit_on_entry(Op::Rest(0), start);
                        Box::new([Element::Spread(this.emit(Op::Iterate(arguments, Walk::Values), start))])
                    });
                } else {
                    self.set_up_instance(start);
                }
            }
        }
        self.leave_function()
    }

    fn explicit_constructor(&mut self, function: &ast::Function, is_derived: bool) {
        self.open_function_scope(function.scope_id());
        let properties = function.params.items.iter().filter(|parameter| parameter.has_modifier());
        let names = properties.filter_map(|parameter| parameter.pattern.get_binding_identifier());
        self.frame.setup.properties = names.map(|id| (id.symbol_id(), id.span)).collect();
        // Fields come before default values, unless they may use parameter properties.
        let has_properties = !self.frame.setup.properties.is_empty();
        if !is_derived && !has_properties {
            self.set_up_instance(function.params.span);
        }
        self.parameters(&function.params);
        if !is_derived && has_properties {
            self.set_up_instance(function.params.span);
        }
        self.function_body(function);
    }

    fn set_up_instance(&mut self, span: Span) {
        let InstanceSetup { properties, initializer } = self.this_frame().setup.clone();
        for (symbol, span) in properties {
            let (object, value) = (self.this(span), self.load_symbol(symbol, span));
            let key = Key::Named(self.name(self.scoping.symbol_name(symbol)));
            self.define_field(object, key, value, span);
        }
        if let Some(initializer) = initializer {
            let (closure, object) = (self.read(initializer, span), self.this(span));
            self.run_initializer(closure, object, span);
        }
    }

    fn run_initializer(&mut self, function: Value, object: Value, span: Span) {
        let callee = Callee { function, this: Some(object), span };
        self.emit(callee.call(CallKind::Initializer, Box::default(), span), span);
    }

    pub(super) fn super_call(
        &mut self,
        keyword: Span,
        span: Span,
        site: Span,
        arguments: impl FnOnce(&mut Self) -> Box<[Element]>,
    ) -> Value {
        let class = self.read_implicit(Implicit::Callee, keyword);
        let function = self.emit(Op::PrototypeOf(class), keyword);
        let arguments = arguments(self);
        let this = self.implicit(Implicit::This);
        let callee = Callee { function, this: Some(self.read(this, keyword)), span: keyword };
        let object = self.emit(callee.call(CallKind::Super, arguments, site), span);
        self.write(this, object, span);
        self.set_up_instance(span);
        object
    }

    /// Where `super.key` starts to look.
    pub(super) fn super_object(&mut self, span: Span) -> Value {
        let Some(home) = self.this_frame().home else { return self.emit(Op::Unknown, span) };
        let home = self.read(home, span);
        self.emit(Op::PrototypeOf(home), span)
    }

    fn class_member<'t>(&mut self, definition: &mut Definition<'t>, member: &'t ClassElement<'t>) {
        match member {
            ClassElement::MethodDefinition(method) if method.value.body.is_some() => {
                self.class_method(definition, method)
            }
            ClassElement::StaticBlock(block) => definition.statics.steps.push(InitializerStep::Block(block)),
            _ => {
                let Some(field) = as_field(member) else { return };
                definition.decorators.extend(self.decorators(field.decorators));
                let key = match self.property_key(field.key) {
                    Key::Named(name) => FieldKey::Named(name),
                    Key::Computed(key) => FieldKey::Kept(self.keep("<key>", key, field.key.span())),
                };
                let side = if member.r#static() { &mut definition.statics } else { &mut definition.instance };
                side.steps.push(InitializerStep::Field(field, key));
            }
        }
    }

    fn class_method(&mut self, definition: &mut Definition, method: &MethodDefinition) {
        definition.decorators.extend(self.decorators(&method.decorators));
        for parameter in &method.value.params.items {
            definition.decorators.extend(self.decorators(&parameter.decorators));
        }
        let (kind, role) = match method.kind {
            MethodDefinitionKind::Constructor => return,
            MethodDefinitionKind::Method => (FunctionKind::Method, Role::Method),
            MethodDefinitionKind::Get => (FunctionKind::Getter, Role::Getter),
            MethodDefinitionKind::Set => (FunctionKind::Setter, Role::Setter),
        };
        let (key, head) = (self.property_key(&method.key), method.key.span());
        let label = self.member_label(definition.label, key, head);
        let (home, span) = match method.r#static {
            true => (definition.statics.home, Span::new(head.start, method.span.end)),
            false => (definition.instance.home, method.span),
        };
        let closure = self.method(&method.value, Member { kind, label, span, head, home: Some(home) });
        let value = self.perhaps_replaced(closure, &method.decorators);
        let object = self.read(home, method.span);
        self.emit(Op::Define { object, key, value, role }, method.span);
    }

    fn initializer(&mut self, definition: &Definition, is_static: bool) -> Value {
        let side = if is_static { &definition.statics } else { &definition.instance };
        let span = definition.class.body.span;
        self.enter_function(FunctionKind::Initializer { is_static }, definition.label, span, self.first_token(span));
        self.inherit_flags(definition.class.scope_id());
        self.frame.home = Some(side.home);
        for step in &side.steps {
            match *step {
                InitializerStep::Field(field, key) => self.field(definition.label, field, key),
                InitializerStep::Block(block) => {
                    self.open_scope(block.scope_id());
                    self.body(&block.body, block.scope_id());
                }
            }
        }
        let index = self.leave_function();
        self.emit(Op::Closure(index), span)
    }

    fn field(&mut self, class: Option<Label>, field: Field, key: FieldKey) {
        if field.value.is_none() && !field.key.is_private_identifier() && self.source.assigns_class_fields() {
            // Something else sets it: a superclass, a decorator or a framework.
            return;
        }
        let key = match key {
            FieldKey::Named(name) => Key::Named(name),
            FieldKey::Kept(variable) => Key::Computed(self.read(variable, field.key.span())),
        };
        let value = match field.value {
            Some(value) => self.labeled_expression(value, |this| this.member_label(class, key, field.key.span())),
            None => self.expression_or_undefined(None, field.span),
        };
        let value = self.perhaps_replaced(value, field.decorators);
        self.observe(value, field.span);
        let object = self.this(field.span);
        self.define_field(object, key, value, field.span);
    }

    fn decorators(&mut self, decorators: &[Decorator]) -> Vec<Callee> {
        decorators.iter().map(|decorator| self.callee(&decorator.expression)).collect()
    }

    fn apply_decorators(&mut self, decorators: &[Callee], arguments: &[Element]) {
        for decorator in decorators.iter().rev() {
            let site = Span::new(decorator.span.start.saturating_sub(1), decorator.span.end);
            self.emit(decorator.call(CallKind::Decorator, arguments.into(), site), site);
        }
    }

    /// `value`, or whatever its decorators put in its place.
    fn perhaps_replaced(&mut self, value: Value, decorators: &[Decorator]) -> Value {
        let Some(decorator) = decorators.first() else { return value };
        let replacement = self.emit(Op::Unknown, decorator.span);
        self.or_else(replacement, decorator.span, |_| value)
    }

    fn declare_private_names(&mut self, class: &Class) {
        let members = class.body.body.iter().filter_map(|member| member.property_key()?.private_name());
        let identity = (self.source.path(), class.span.start);
        let names =
            members.map(|member| (self.name(&member), Name::private(&member, FxBuildHasher.hash_one(identity))));
        let names = names.collect();
        self.private_names.push(names);
    }

    pub(super) fn private_name(&mut self, member: &str) -> Name {
        let name = self.name(member);
        let declared = self.private_names.iter().rev().find_map(|class| class.get(&name).copied());
        declared.unwrap_or_else(|| Name::private(member, 0))
    }
}

fn as_constructor<'t>(member: &'t ClassElement<'t>) -> Option<&'t ast::Function<'t>> {
    let ClassElement::MethodDefinition(method) = member else { return None };
    (method.kind.is_constructor() && method.value.body.is_some()).then_some(&method.value)
}

fn as_field<'t>(member: &'t ClassElement<'t>) -> Option<Field<'t>> {
    let (key, value, decorators) = match member {
        _ if member.is_abstract() => return None,
        ClassElement::PropertyDefinition(field) if !field.declare => (&field.key, &field.value, &field.decorators),
        ClassElement::AccessorProperty(field) => (&field.key, &field.value, &field.decorators),
        _ => return None,
    };
    Some(Field { key, value: value.as_ref(), decorators, span: member.span() })
}

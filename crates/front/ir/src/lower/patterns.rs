//! Destructuring, the same for declarations and for assignments.

use oxc_ast::ast::{
    AssignmentTarget, AssignmentTargetMaybeDefault, AssignmentTargetProperty, BindingPattern, BindingProperty,
    Expression, IdentifierReference, PropertyKey,
};
use oxc_span::GetSpan;

use super::Lowerer;
use super::naming::Label;
use super::places::Place;
use crate::{Constant, Element, Key, Op, Span, Value, Walk};

#[derive(Clone, Copy)]
pub(super) enum Pattern<'t> {
    Binding(&'t BindingPattern<'t>),
    Assignment(&'t AssignmentTarget<'t>),
    /// The `a` of `({ a } = value)`.
    Shorthand(&'t IdentifierReference<'t>),
}

/// A pattern within another, and its default value.
type Part<'t> = (Pattern<'t>, Option<&'t Expression<'t>>);

/// A property of an object pattern. A shorthand assignment has no key node.
type Property<'t> = (Option<&'t PropertyKey<'t>>, Part<'t>);

impl Pattern<'_> {
    fn span(self) -> Span {
        match self {
            Pattern::Binding(pattern) => pattern.span(),
            Pattern::Assignment(target) => target.span(),
            Pattern::Shorthand(identifier) => identifier.span,
        }
    }

    /// The other parts may be there only to be left out of the rest.
    fn has_rest(self) -> bool {
        match self {
            Pattern::Binding(BindingPattern::ObjectPattern(object)) => object.rest.is_some(),
            Pattern::Binding(BindingPattern::ArrayPattern(array)) => array.rest.is_some(),
            Pattern::Assignment(AssignmentTarget::ObjectAssignmentTarget(object)) => object.rest.is_some(),
            Pattern::Assignment(AssignmentTarget::ArrayAssignmentTarget(array)) => array.rest.is_some(),
            _ => false,
        }
    }
}

impl Lowerer<'_> {
    /// Assigns to `pattern` what `fetch` gives. As in the language, a plain target is evaluated first.
    pub(super) fn bind(
        &mut self,
        pattern: Pattern,
        default: Option<&Expression>,
        fetch: impl FnOnce(&mut Self) -> Value,
    ) {
        let place = self.pattern_place(pattern);
        let mut value = fetch(self);
        if let Some(default) = default {
            value = self.apply_default(value, pattern, default);
        }
        match place {
            Some(place) => _ = self.store(place, value),
            None => {
                self.excusing_writes(pattern.has_rest(), |this| this.destructure(pattern, value));
                self.observe(value, pattern.span());
            }
        }
    }

    /// Binds a value that the code is handed whether it wants it or not: an argument, an exception, the item of a loop.
    pub(super) fn receive(&mut self, pattern: Pattern, default: Option<&Expression>, value: Value) {
        self.excusing_writes(true, |this| this.bind(pattern, default, |_| value));
    }

    pub(super) fn pattern_label(&mut self, pattern: Pattern) -> Option<Label> {
        match pattern {
            Pattern::Binding(pattern) => pattern.get_binding_identifier().map(|id| self.label(&id.name, id.span)),
            Pattern::Assignment(target) => self.target_label(target),
            Pattern::Shorthand(identifier) => Some(self.label(&identifier.name, identifier.span)),
        }
    }

    fn pattern_place(&mut self, pattern: Pattern) -> Option<Place> {
        match pattern {
            Pattern::Binding(BindingPattern::BindingIdentifier(id)) => Some(self.symbol_place(id.symbol_id(), id.span)),
            Pattern::Binding(_) => None,
            Pattern::Assignment(target) => target.as_simple_assignment_target().map(|target| self.target_place(target)),
            Pattern::Shorthand(identifier) => Some(self.identifier_place(identifier)),
        }
    }

    fn apply_default(&mut self, value: Value, pattern: Pattern, default: &Expression) -> Value {
        let span = pattern.span().merge(default.span());
        let undefined = self.constant(Constant::Undefined, span);
        let is_missing = self.branch_on_equal(value, undefined, span);
        self.draft().resume(is_missing.yes);
        let default = self.labeled_expression(default, |this| this.pattern_label(pattern));
        self.meet(is_missing.no, default, span)
    }

    fn destructure(&mut self, pattern: Pattern, value: Value) {
        let span = pattern.span();
        match pattern {
            Pattern::Binding(BindingPattern::ObjectPattern(object)) => {
                let rest = object.rest.as_ref().map(|rest| Pattern::Binding(&rest.argument));
                self.destructure_object(value, object.properties.iter().map(binding_property), rest);
            }
            Pattern::Assignment(AssignmentTarget::ObjectAssignmentTarget(object)) => {
                let rest = object.rest.as_ref().map(|rest| Pattern::Assignment(&rest.target));
                self.destructure_object(value, object.properties.iter().map(assignment_property), rest);
            }
            Pattern::Binding(BindingPattern::ArrayPattern(array)) => {
                let parts = array.elements.iter().map(|element| element.as_ref().map(binding_part));
                let rest = array.rest.as_ref().map(|rest| Pattern::Binding(&rest.argument));
                self.destructure_array(value, parts, rest, span);
            }
            Pattern::Assignment(AssignmentTarget::ArrayAssignmentTarget(array)) => {
                let parts = array.elements.iter().map(|element| element.as_ref().map(assignment_part));
                let rest = array.rest.as_ref().map(|rest| Pattern::Assignment(&rest.target));
                self.destructure_array(value, parts, rest, span);
            }
            // These are places, or stand only within other patterns.
            Pattern::Binding(_) | Pattern::Assignment(_) | Pattern::Shorthand(_) => {}
        }
    }

    fn destructure_object<'t>(
        &mut self,
        object: Value,
        properties: impl Iterator<Item = Property<'t>>,
        rest: Option<Pattern>,
    ) {
        let mut taken = Vec::new();
        for (key, (pattern, default)) in properties {
            let (key, span) = match (key, pattern) {
                (Some(key), _) => (self.property_key(key), key.span()),
                (None, Pattern::Shorthand(identifier)) => (Key::Named(self.name(&identifier.name)), identifier.span),
                (None, _) => continue,
            };
            if let (Key::Named(name), Some(_)) = (key, rest) {
                taken.push(name);
            }
            self.bind(pattern, default, |this| {
                let value = this.emit(Op::Get { object, key, receiver: None }, span);
                this.observe(value, span)
            });
        }
        if let Some(rest) = rest {
            self.bind(rest, None, |this| {
                let target = this.emit(Op::NewObject, rest.span());
                this.emit(Op::CopyProperties { target, source: object, except: taken.into() }, rest.span());
                target
            });
        }
    }

    fn destructure_array<'t>(
        &mut self,
        source: Value,
        parts: impl Iterator<Item = Option<Part<'t>>>,
        rest: Option<Pattern>,
        span: Span,
    ) {
        let walk = self.emit(Op::Iterate(source, Walk::Values), span);
        for (position, part) in (0..).zip(parts) {
            let next = Op::Next { walk, position: Some(position) };
            match part {
                Some((pattern, default)) => self.bind(pattern, default, |this| this.emit(next, pattern.span())),
                None => _ = self.emit(next, span),
            }
        }
        if let Some(rest) = rest {
            self.bind(rest, None, |this| this.emit(Op::NewArray(Box::new([Element::Spread(walk)])), rest.span()));
        }
    }
}

fn binding_part<'t>(pattern: &'t BindingPattern<'t>) -> Part<'t> {
    match pattern {
        BindingPattern::AssignmentPattern(pattern) => (Pattern::Binding(&pattern.left), Some(&pattern.right)),
        _ => (Pattern::Binding(pattern), None),
    }
}

fn assignment_part<'t>(target: &'t AssignmentTargetMaybeDefault<'t>) -> Part<'t> {
    match target {
        AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(target) => {
            (Pattern::Assignment(&target.binding), Some(&target.init))
        }
        _ => (Pattern::Assignment(target.to_assignment_target()), None),
    }
}

fn binding_property<'t>(property: &'t BindingProperty<'t>) -> Property<'t> {
    (Some(&property.key), binding_part(&property.value))
}

fn assignment_property<'t>(property: &'t AssignmentTargetProperty<'t>) -> Property<'t> {
    match property {
        AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(property) => {
            (None, (Pattern::Shorthand(&property.binding), property.init.as_ref()))
        }
        AssignmentTargetProperty::AssignmentTargetPropertyProperty(property) => {
            (Some(&property.name), assignment_part(&property.binding))
        }
    }
}

//! Classes. In a replay, each derived one extends the player, which makes the call of `super`.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::GetSpan;

use super::{Context, Rewriter, Role, TAPE};
use crate::sites::quote;

pub(super) struct OpenClass {
    slot: String,
    start: u32,
    is_derived: bool,
    /// Where the value of the first instance field that has one starts. It is the first code to see an instance.
    first_value: Option<u32>,
    /// The private names of the class, each with whether it is a method.
    privates: Vec<(String, bool)>,
}

impl Rewriter<'_> {
    /// Writes the class up to its first element.
    pub(in crate::rewrite) fn open_class(&mut self, class: &Class) {
        let heritage = class.heritage.as_ref().map(|heritage| &heritage.expression);
        match heritage {
            Some(parent) if self.is_replay() => self.wrap("", parent, &format!(",{TAPE}.Super")),
            _ => {
                if let Some(parent) = heritage {
                    self.visit_expression(parent);
                }
            }
        }
        if !self.is_taped() {
            return;
        }
        let mut open = OpenClass {
            slot: self.slot(),
            start: class.span.start,
            is_derived: heritage.is_some(),
            first_value: None,
            privates: Vec::new(),
        };
        let mut has_constructor = false;
        for element in &class.body.body {
            let mut is_method = false;
            match element {
                ClassElement::MethodDefinition(method) => {
                    self.taping.selves.insert(method.value.span.start, open.slot.clone());
                    has_constructor |= method.kind.is_constructor();
                    is_method = method.kind.is_method();
                }
                ClassElement::PropertyDefinition(field) if !field.r#static => {
                    open.first_value = open.first_value.or(field.value.as_ref().map(|value| value.span().start));
                }
                _ => {}
            }
            open.privates.extend(
                element.property_key().and_then(PropertyKey::private_name).map(|name| (name.to_string(), is_method)),
            );
        }
        self.out.copy_to(class.body.span.start + 1);
        self.out.put(format!(
            "static{{{}={}this,{})}}",
            open.slot,
            self.operation_start("class", open.start),
            open.is_derived
        ));
        self.taping.classes.push(open);
        if !has_constructor {
            self.default_constructor();
        }
    }

    pub(in crate::rewrite) fn close_class(&mut self) {
        self.taping.classes.pop();
    }

    pub(in crate::rewrite) fn constructor_role(&self, class: &Class) -> Role {
        match self.taping.classes.last() {
            _ if class.heritage.is_some() => Role::DerivedConstructor,
            Some(OpenClass { first_value: Some(_), .. }) => Role::LateConstructor,
            _ => Role::BaseConstructor,
        }
    }

    fn default_constructor(&mut self) {
        let Some(OpenClass { slot, start, is_derived, first_value, .. }) = self.taping.classes.last() else { return };
        let (start, entry) = (*start, self.entry_test(*start, 0, slot, "void 0", "arguments", true));
        let work = match (is_derived, first_value) {
            (false, Some(_)) => return,
            (false, None) => format!("{}this,new.target)", self.operation_start("instance", start)),
            (true, _) => {
                let (before, last, after) = self.around_super_call();
                format!("{before}super(...arguments,{last}){after}")
            }
        };
        self.in_context(Context::default(), |this| {
            this.out.put(format!("constructor(){{if(!{entry})return;try{{{work}{}}}", this.guard_end(start)));
        });
    }

    /// What goes before `super(...)`, after its arguments, and after it.
    fn around_super_call(&self) -> (String, String, &'static str) {
        let Some(OpenClass { slot, start, first_value, .. }) = self.taping.classes.last() else {
            return Default::default();
        };
        let last = format!("...{}{slot},new.target)", self.operation_start("forward", *start));
        match self.is_replay() || first_value.is_some() {
            true => (String::new(), last, ""),
            false => (self.operation_start("derived", *start), last, ")"),
        }
    }

    pub(in crate::rewrite) fn taped_super_call(&mut self, call: &CallExpression) {
        let (before, last, after) = self.around_super_call();
        self.replace(call.span, |this| {
            this.out.put(before);
            this.out.copy_to(call.span.start + "super".len() as u32);
            for argument in &call.arguments {
                this.visit_argument(argument);
            }
            let end = call.arguments.last().map(|argument| argument.span().end);
            this.out.copy_to(end.unwrap_or(call.span.end - 1));
            this.out.put(format!("{}{last}){after}", if end.is_some() { "," } else { "" }));
        });
    }

    pub(super) fn holder_of_private_method(&self, name: &str) -> Option<&str> {
        let mut all = self
            .taping
            .classes
            .iter()
            .rev()
            .flat_map(|class| class.privates.iter().map(move |private| (class, private)));
        all.find(|(_, (own, _))| own == name)
            .filter(|(_, (_, is_method))| *is_method)
            .map(|(class, _)| class.slot.as_str())
    }

    /// Writes the value of a field by `write`.
    pub(in crate::rewrite) fn field_initializer(
        &mut self,
        field: &PropertyDefinition,
        value: &Expression,
        write: impl FnOnce(&mut Self),
    ) {
        let Some(class) = self.taping.classes.last() else { return write(self) };
        let first = match class.is_derived {
            _ if class.first_value != Some(value.span().start) => String::new(),
            true if self.is_replay() => String::new(),
            true => format!("{}this),", self.operation_start("derived", class.start)),
            false => format!("{}{},this),", self.operation_start("fields", class.start), class.slot),
        };
        let key = if !field.computed { field.key.static_name() } else { None };
        self.out.copy_to(value.span().start);
        self.out.put(format!(
            "({first}{}",
            key.map_or("(".to_owned(), |key| format!("{TAPE}.field(this,{},", quote(&key)))
        ));
        self.in_class_code(write);
        self.out.copy_to(value.span().end);
        self.out.put("))");
    }

    /// Writes the value of a field, or a static block.
    pub(in crate::rewrite) fn in_class_code(&mut self, write: impl FnOnce(&mut Self)) {
        self.in_context(Context { has_this: true, ..Context::default() }, write);
    }
}

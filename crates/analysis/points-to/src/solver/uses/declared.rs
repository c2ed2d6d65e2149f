//! Partial inference: a symbolic object of a package with `.d.ts` files has the type that they give it.

use std::sync::Arc;

use pellucid_ir::{ModuleId, Name};
use pellucid_models::{Declarations, Declared};

use super::UseAnalysis;
use crate::token::Token;
use crate::{Origin, Segment};

impl UseAnalysis<'_, '_> {
    pub(super) fn module_root(&mut self, specifier: Name, importer: ModuleId) -> Token {
        let root = self.new_symbolic(Origin::Module(specifier), None);
        if let Some(declarations) =
            self.solver.models.declarations(self.solver.program.modules[importer].source.path(), specifier.as_str())
        {
            self.guesses.declarations.insert(specifier, Arc::new(declarations));
            self.guesses.symbolics.entry(root).or_default().declared = Some(Declarations::MODULE.to_owned());
        }
        root
    }

    pub(super) fn declarations_of(&self, symbolic: Token) -> Option<Arc<Declarations>> {
        if let Origin::Module(specifier) = self.guesses.symbolics[&symbolic].origin {
            self.guesses.declarations.get(&specifier).cloned()
        } else {
            None
        }
    }

    /// Gives `child` the type that `step` has on that of `parent`, or else gives the value to use in its place.
    pub(super) fn declare(&mut self, child: Token, parent: Token, step: Segment) -> Token {
        let Some((all, of)) = self.declarations_of(parent).zip(self.guesses.symbolics[&parent].declared.clone()) else {
            return child;
        };
        let calls = |name: &str| all.chain(name).into_iter().flat_map(|interface| &interface.calls).collect::<Vec<_>>();
        let is_known = |declared: &&Declared| {
            if let Declared::Named(name) = declared {
                all.interfaces.contains_key(name)
            } else {
                **declared != Declared::Unknown
            }
        };
        let declared = match step {
            Segment::Member(name) => all.member(&of, name.as_str()),
            Segment::Result => calls(&of).into_iter().map(|call| &call.returns).find(is_known),
            Segment::Instance => all.chain(&of).into_iter().find_map(|interface| interface.instance.as_ref()),
            Segment::Argument { callback, parameter } => calls(&of).into_iter().find_map(|call| {
                let Declared::Named(function) = call.parameters.get(usize::from(callback))? else { return None };
                calls(function).first()?.parameters.get(usize::from(parameter))
            }),
            Segment::Element | Segment::Fulfilment => None,
        };
        let receiver = self.guesses.symbolics[&parent].parent.map(|(receiver, _)| receiver);
        match (declared, receiver) {
            (Some(Declared::This), Some(receiver)) => receiver,
            (Some(declared), _) => self.value_of_declared(child, declared, &all),
            (None, _) => child,
        }
    }

    fn value_of_declared(&mut self, symbolic: Token, declared: &Declared, all: &Declarations) -> Token {
        match declared {
            Declared::String => Token::STRING,
            Declared::Number => Token::NUMBER,
            Declared::Boolean => Token::BOOLEAN,
            Declared::Array(inner) | Declared::Promise(inner) => {
                let (origin, is_array) =
                    (self.guesses.symbolics[&symbolic].origin, matches!(declared, Declared::Array(_)));
                let part = self.new_symbolic(
                    origin,
                    Some((symbolic, if is_array { Segment::Element } else { Segment::Fulfilment })),
                );
                let part = self.value_of_declared(part, inner, all).into();
                if is_array { self.solver.new_array(part, None) } else { self.solver.new_promise(part, None) }
            }
            Declared::Named(name) if all.interfaces.contains_key(name) => {
                self.guesses.symbolics.entry(symbolic).or_default().declared = Some(name.clone());
                symbolic
            }
            _ => symbolic,
        }
    }
}

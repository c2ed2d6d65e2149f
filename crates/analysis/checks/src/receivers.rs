//! Reasons to doubt that a receiver really lacks a name.

use pellucid_ir::{Code, Host, Name, Op, Site};
use pellucid_points_to::{EdgeKind, Kind, Token};

use crate::Context;

impl Context<'_> {
    /// Whether something that we cannot see most likely adds the name to all kinds of object. The program never defines
    /// it, and uses it too often for a mistake to have gone unnoticed.
    pub fn is_supplied_unseen(&self, name: Name) -> bool {
        const MANY_READS: usize = 10;
        self.vocabulary.reads(name).len() >= MANY_READS
            && self.vocabulary.writes(name).is_empty()
            && !pellucid_hosts::is_member_name(name.as_str())
    }

    /// Whether the known values of a receiver are likely not the ones that it has in a run.
    pub fn is_guessed_receiver(&self, object: Site, name: Name) -> bool {
        let values = self.known_values(object);
        let is_primitive = |&it: &Token| matches!(self.facts.kind(it), Kind::String | Kind::Number | Kind::Boolean);
        let is_primitive = !values.is_empty() && values.iter().all(is_primitive);
        let is_doubtful = |root: Site| match self.op(root) {
            // A primitive that comes from afar is often one that a test on the way has turned away.
            Op::Parameter(_) => is_primitive && self.has_unseen_callers(root),
            Op::Await(_) => is_primitive,
            Op::This => is_primitive && self.vocabulary.is_defined(name) && !self.is_closed(object),
            // A shell gives a script its command line there.
            Op::Arguments => root.function.index == Code::TOP_LEVEL,
            Op::Call(call) => self.is_constructor_property(root.function.at(call.callee)),
            Op::ReadGlobal { .. } => {
                self.program.modules[root.function.module].host == Host::Browser
                    && self.facts.document().has_unseen_script()
                    && values.iter().any(|&it| self.facts.kind(it) == Kind::Object)
            }
            _ => false,
        };
        // A method of a mixin may be called on an instance of any class.
        let holders = std::iter::successors(Some(object), |&read| Some(self.program.access(read)?.0));
        holders.take(2).any(|it| self.is_constructor_property(it))
            && values.iter().any(|&it| self.members.is_builtin(it))
            || self.may_be_stubbed(object)
            || self.roots(object).into_iter().any(is_doubtful)
    }

    /// Whether the value is a method that the program also names in a call, as `stub(mailer, 'send')` does.
    pub fn may_be_stubbed(&self, method: Site) -> bool {
        let read = self.program.access(self.program.definition(method));
        read.is_some_and(|(_, name)| self.vocabulary.is_named_in_call(name))
            && self.known_values(method).into_iter().any(|token| self.facts.is_function(token))
    }

    fn has_unseen_callers(&self, parameter: Site) -> bool {
        let id = parameter.function;
        id.index != Code::TOP_LEVEL
            && (self.facts.has_escaped(id) || self.graph.edges_to(id).any(|edge| edge.kind == EdgeKind::Host))
    }

    fn is_constructor_property(&self, read: Site) -> bool {
        self.program.access(read).is_some_and(|(_, name)| name == Name::CONSTRUCTOR)
    }
}

//! The shape of each opaque library, as far as the program uses it.

use std::collections::BTreeMap;

use pellucid_ir::{CallKind, Key, Op, Program};
use pellucid_points_to::{Facts, Kind, Origin, Segment, Token};

use super::members::instructions;

#[derive(Default)]
pub struct Stubs {
    pub modules: BTreeMap<&'static str, Stub>,
    pub globals: BTreeMap<&'static str, Stub>,
}

#[derive(Default, PartialEq)]
pub struct Stub {
    pub members: BTreeMap<&'static str, Stub>,
    pub result: Option<Box<Stub>>,
    pub instance: Option<Box<Stub>>,
    pub element: Option<Box<Stub>>,
    /// The arguments of callbacks, by the position of the callback and then that of its parameter.
    pub callbacks: BTreeMap<u8, BTreeMap<u8, Stub>>,
    /// The prototypes of ECMAScript that it is taken to have, such as `String`.
    pub bases: Vec<&'static str>,
}

impl Stubs {
    /// Makes the stub of a symbolic object, and those on the way to it.
    fn at(&mut self, facts: &Facts, token: Token, last: Option<Segment>) -> Option<()> {
        let (symbolic, steps) = facts.symbolic(token)?;
        let mut stub = match symbolic.origin {
            Origin::Module(name) => self.modules.entry(name.as_str()).or_default(),
            Origin::Global(name) => self.globals.entry(name.as_str()).or_default(),
            Origin::Unnamed => return None,
        };
        let is_root = steps.is_empty();
        stub = steps.into_iter().fold(stub, Stub::step);
        for &object in &symbolic.unified {
            match facts.kind(object) {
                Kind::Host(shape) if shape.get().is_complete => {
                    stub.bases.push(shape.get().path.trim_end_matches(".prototype"))
                }
                _ => {
                    for name in &symbolic.reads {
                        stub.members.entry(name.as_str()).or_default();
                    }
                }
            }
        }
        stub.bases.sort_unstable();
        stub.bases.dedup();
        last.into_iter()
            .filter(|&step| !is_root || step != Segment::Member(pellucid_ir::Name::DEFAULT))
            .fold(stub, Stub::step);
        Some(())
    }
}

impl Stub {
    fn step(&mut self, step: Segment) -> &mut Stub {
        match step {
            Segment::Member(pellucid_ir::Name::PROTOTYPE) | Segment::Instance => self.instance.get_or_insert_default(),
            Segment::Member(name) => self.members.entry(name.as_str()).or_default(),
            Segment::Result => self.result.get_or_insert_default(),
            Segment::Element => self.element.get_or_insert_default(),
            // `await` takes any value.
            Segment::Fulfilment => self,
            Segment::Argument { callback, parameter } => {
                self.callbacks.entry(callback).or_default().entry(parameter).or_default()
            }
        }
    }
}

/// `facts` are those of [`pellucid_points_to::analyze_calls`].
pub fn stubs(program: &Program, facts: &Facts) -> Stubs {
    let mut stubs = Stubs::default();
    for (site, op) in instructions(program, facts) {
        let (operand, step) = match *op {
            Op::Get { object, key: Key::Named(name), .. } | Op::Set { object, key: Key::Named(name), .. }
                if !name.is_private() =>
            {
                (
                    object,
                    Some(if name.as_str().parse::<u32>().is_ok() { Segment::Element } else { Segment::Member(name) }),
                )
            }
            Op::Get { object, .. } | Op::Set { object, .. } | Op::Iterate(object, _) => {
                (object, Some(Segment::Element))
            }
            Op::Call(ref call) => {
                (call.callee, Some(if call.kind == CallKind::Plain { Segment::Result } else { Segment::Instance }))
            }
            Op::NewClass { heritage: Some(base), .. } => (base, Some(Segment::Instance)),
            _ => (site.value, None),
        };
        for token in facts.tokens(site.function.at(operand)) {
            let holder =
                if let Some(Segment::Member(name)) = step { facts.symbolic_holder(token, name) } else { Some(token) };
            stubs.at(facts, holder.unwrap_or(token), holder.and(step));
        }
        for token in facts.tokens(site) {
            stubs.at(facts, token, None);
        }
    }
    stubs
}

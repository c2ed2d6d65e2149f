//! What an instruction uses, and where a block leads.

use crate::{Block, BlockId, Call, Element, Exit, Key, Op, Test, Value};

/// This one traversal serves both shared and mutable references.
macro_rules! visit_operands {
    (@elements $elements:expr, $visit:expr) => {
        for element in $elements {
            if let Element::Single(value) | Element::Spread(value) = element {
                $visit(value);
            }
        }
    };
    ($op:expr, $visit:expr $(, $mutable:tt)?) => {
        match $op {
            Op::Constant(_)
            | Op::Unknown
            | Op::Parameter(_)
            | Op::Rest(_)
            | Op::Arguments
            | Op::This
            | Op::NewTarget
            | Op::Callee
            | Op::Caught
            | Op::ReadCell(_)
            | Op::ReadGlobal { .. }
            | Op::NewObject
            | Op::NewRegExp { .. }
            | Op::Closure(_)
            | Op::NewClass { heritage: None, .. }
            | Op::Import(_) => {}
            Op::WriteCell(_, value)
            | Op::WriteGlobal(_, value)
            | Op::NewClass { heritage: Some(value), .. }
            | Op::PrototypeOf(value)
            | Op::Unary(_, value)
            | Op::Iterate(value, _)
            | Op::HasNext(value)
            | Op::Next { walk: value, .. }
            | Op::Await(value)
            | Op::Yield(value)
            | Op::DynamicImport(value) => $visit(value),
            Op::Binary(_, first, second)
            | Op::CopyProperties { target: first, source: second, .. }
            | Op::SetPrototype { object: first, prototype: second } => {
                $visit(first);
                $visit(second);
            }
            Op::Phi(operands) => {
                for (_, value) in operands {
                    $visit(value);
                }
            }
            Op::Template(parts) => {
                for part in parts {
                    $visit(part);
                }
            }
            Op::Narrow { value, test, .. } => {
                $visit(value);
                match test {
                    Test::Truthy | Test::Nullish | Test::TypeOf(_) | Test::Has(Key::Named(_)) => {}
                    Test::StrictEquals(other)
                    | Test::InstanceOf(other)
                    | Test::Has(Key::Computed(other))
                    | Test::Predicate(other) => $visit(other),
                }
            }
            Op::Get { object, key, receiver: None } | Op::Delete { object, key } | Op::Has { object, key } => {
                $visit(object);
                if let Key::Computed(key) = key {
                    $visit(key);
                }
            }
            Op::Get { object, key, receiver: Some(value) }
            | Op::Set { object, key, value }
            | Op::Define { object, key, value, .. } => {
                $visit(object);
                if let Key::Computed(key) = key {
                    $visit(key);
                }
                $visit(value);
            }
            Op::NewArray(elements) => visit_operands!(@elements elements, $visit),
            Op::Call(call) => {
                let Call { callee, this, arguments, .. } = &$($mutable)? **call;
                $visit(callee);
                if let Some(this) = this {
                    $visit(this);
                }
                visit_operands!(@elements arguments, $visit);
            }
        }
    };
}

impl Op {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        let mut visit = |value: &Value| visit(*value);
        visit_operands!(self, visit)
    }

    pub(crate) fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        visit_operands!(self, visit, mut)
    }
}

impl Exit {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let targets = match *self {
            Exit::Jump(target) => [Some(target), None],
            Exit::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Exit::Return(_) | Exit::Throw(_) => [None, None],
        };
        targets.into_iter().flatten()
    }

    /// The condition, or what is returned or thrown.
    pub fn operand(&self) -> Option<Value> {
        let mut exit = *self;
        exit.operand_mut().copied()
    }

    pub(crate) fn operand_mut(&mut self) -> Option<&mut Value> {
        match self {
            Exit::Jump(_) => None,
            Exit::Branch { condition: value, .. } | Exit::Return(value) | Exit::Throw(value) => Some(value),
        }
    }
}

impl Block {
    /// The targets of its exit, then its handler.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        self.exit.successors().chain(self.handler)
    }
}

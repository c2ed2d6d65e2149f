//! The instruction set.

use crate::{BlockId, CellId, FunctionIndex, Name, RequestId, Span, Value};

/// One step of a function. Its place in [`crate::Function::instructions`] is the [`Value`] that it gives.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    /// The whole expression, pattern or member that it comes from.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Op {
    Constant(Constant),
    /// A value that the source does not determine, such as `import.meta` or what a decorator returns.
    Unknown,

    // What a call hands over. Each stands at most once in a function, in its entry block. Arrow
    // functions have only the first two, and reach the others through cells.
    Parameter(u32),
    /// A new array of the arguments from this position on.
    Rest(u32),
    Arguments,
    /// The receiver as passed: sloppy functions still have to replace `undefined` by the global object.
    This,
    NewTarget,
    /// The running function itself.
    Callee,

    /// One operand for each predecessor of the block. Phis come first in their block.
    Phi(Box<[(BlockId, Value)]>),
    /// `value` again, where a branch has shown that `test` gives `holds` for it.
    Narrow {
        value: Value,
        test: Test,
        holds: bool,
    },
    /// What was thrown. It follows the phis of a handler block.
    Caught,

    ReadCell(CellId),
    WriteCell(CellId, Value),
    /// `probing` marks a name that may be undeclared: the operand of `typeof`, or one that a `with` object may have.
    ReadGlobal {
        name: Name,
        probing: bool,
    },
    WriteGlobal(Name, Value),

    NewObject,
    NewArray(Box<[Element]>),
    NewRegExp {
        pattern: Name,
        flags: Name,
    },
    /// A function, with a fresh `prototype` object if its kind has one.
    Closure(FunctionIndex),
    /// A constructor and its `prototype` object, both linked to those of `heritage`.
    NewClass {
        constructor: FunctionIndex,
        heritage: Option<Value>,
    },

    /// `object.key`. For `super.key`, accessors get `receiver` as `this`.
    Get {
        object: Value,
        key: Key,
        receiver: Option<Value>,
    },
    /// `object.key = value`.
    Set {
        object: Value,
        key: Key,
        value: Value,
    },
    /// An own property of a literal or a class: no setter runs.
    Define {
        object: Value,
        key: Key,
        value: Value,
        role: Role,
    },
    Delete {
        object: Value,
        key: Key,
    },
    /// `key in object`.
    Has {
        object: Value,
        key: Key,
    },
    /// `{...source}`, or an object rest pattern that has already taken the keys in `except`.
    CopyProperties {
        target: Value,
        source: Value,
        except: Box<[Name]>,
    },
    PrototypeOf(Value),
    /// `{__proto__: prototype}`.
    SetPrototype {
        object: Value,
        prototype: Value,
    },

    Call(Box<Call>),
    Unary(UnaryOp, Value),
    Binary(BinaryOp, Value, Value),
    /// A template literal: the parts as strings, joined.
    Template(Box<[Value]>),

    /// Starts a walk. Only `HasNext`, `Next` and `Element::Spread` take the result.
    Iterate(Value, Walk),
    HasNext(Value),
    /// The next item of a walk. An array pattern knows the `position` that it takes.
    Next {
        walk: Value,
        position: Option<u32>,
    },

    Await(Value),
    /// Gives what the caller passes to `next`. `yield*` is a loop around it.
    Yield(Value),

    /// Evaluates a module, unless that has happened, and gives its namespace object.
    /// An imported binding is a `Get` on that object at each use, which keeps it live.
    Import(RequestId),
    /// `import(specifier)`: a promise of the namespace. A constant specifier is among the module's requests.
    DynamicImport(Value),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constant {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    /// The value is written in decimal digits.
    BigInt(Name),
    String(Name),
    /// A string with a lone surrogate, which a [`Name`] cannot hold.
    IllFormedString,
}

/// A literal key is a name in every spelling: `o.a`, `o['a']`, `o[0]` and `o.#a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Named(Name),
    Computed(Value),
}

/// What a [`Op::Define`] makes of its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An enumerable property: a member of an object literal, or a class field.
    Field,
    /// A method of a class, which is not enumerable.
    Method,
    Getter,
    Setter,
}

/// A member of an array literal or of an argument list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Single(Value),
    /// All that is left of a walk (see [`Op::Iterate`]).
    Spread(Value),
    Hole,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub kind: CallKind,
    pub callee: Value,
    /// The receiver. For [`CallKind::Super`] it is the object under construction.
    pub this: Option<Value>,
    pub arguments: Box<[Element]>,
    /// The callee as written, for messages.
    pub callee_span: Span,
    /// The range under which a call graph lists this call: see docs/manual/graph.md.
    pub site: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    Plain,
    New,
    /// `super(...)`. `new` allocates for derived classes too, so this passes `this` on, and gives
    /// the object that is `this` from then on.
    Super,
    /// `<Callee {...props}/>`: the framework calls or constructs the component, if it is one.
    Jsx,
    /// `@callee`: called with unknown arguments, whichever of the two conventions is in use.
    Decorator,
    /// Runs a [`crate::FunctionKind::Initializer`]. The source shows no call.
    Initializer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// `for (x of value)`, spread and array patterns.
    Values,
    /// `for await (x of value)`. The items are awaited by an [`Op::Await`] of their own.
    AsyncValues,
    /// `for (x in value)`.
    Keys,
}

/// What a branch has asked about a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Truthy,
    /// `== null`, `??` and `?.`.
    Nullish,
    StrictEquals(Value),
    TypeOf(Name),
    InstanceOf(Value),
    /// `key in value`.
    Has(Key),
    /// The value was the first argument of this call, as in `Array.isArray(value)`.
    Predicate(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    Negate,
    Plus,
    BitNot,
    TypeOf,
    IsNullish,
    /// The conversion that `++` and `--` start with: a bigint stays one.
    ToNumeric,
    Increment,
    Decrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    StrictEqual,
    StrictNotEqual,
    InstanceOf,
}

/// How a block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Jump(BlockId),
    /// Branches on the truthiness of `condition`. Each target has this block as its only predecessor.
    Branch {
        condition: Value,
        then: BlockId,
        otherwise: BlockId,
    },
    /// A constructor gives `this` unless the value is an object; a derived one returns its `this` explicitly.
    Return(Value),
    Throw(Value),
}

impl Call {
    /// The argument at `position`, if the source shows which that is.
    pub fn argument(&self, position: usize) -> Option<Value> {
        let singles = self
            .arguments
            .iter()
            .map_while(|element| if let Element::Single(value) = *element { Some(value) } else { None });
        singles.into_iter().nth(position)
    }
}

impl Key {
    pub fn name(self) -> Option<Name> {
        if let Key::Named(name) = self { Some(name) } else { None }
    }
}

impl Element {
    pub fn value(self) -> Option<Value> {
        match self {
            Element::Single(value) | Element::Spread(value) => Some(value),
            Element::Hole => None,
        }
    }
}

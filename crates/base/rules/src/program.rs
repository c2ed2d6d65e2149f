//! A program that has been checked: what the solver and the verifier work on.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::types::{BOOL, Shape, Type, Types};
use crate::values::{Values, Word};
use crate::{External, Source, Span};

index_vec::define_index_type! {
    pub struct RelationId = u32;
}

/// The place of a variable in the frame of its rule or function.
pub type Slot = usize;
pub type Slots = BTreeSet<Slot>;

#[derive(Default)]
pub struct Program {
    pub(crate) sources: Vec<Source>,
    pub(crate) types: Types,
    pub(crate) values: Values,
    pub(crate) lattices: FxHashMap<Type, Lattice>,
    pub(crate) functions: Vec<Function>,
    pub relations: IndexVec<RelationId, Relation>,
    pub(crate) rules: Vec<Rule>,
    /// Each depends only on itself and on earlier ones.
    pub(crate) strata: Vec<Vec<RelationId>>,
    /// What recursive rules apply to values that may still rise.
    pub(crate) transfers: Vec<Transfer>,
}

pub struct Relation {
    pub name: String,
    pub span: Span,
    pub columns: Vec<String>,
    pub(crate) types: Vec<Type>,
    /// The last column is a lattice, with one value for each row of the others.
    pub has_cell: bool,
    pub inputs: Vec<Channel>,
    pub outputs: Vec<Channel>,
    pub prints_size: bool,
}

/// Where the rows of a relation come from, or go.
pub struct Channel {
    /// An output that has no file goes to the standard output.
    pub file: Option<String>,
    pub delimiter: String,
    pub has_headers: bool,
}

/// The operations are functions.
pub struct Lattice {
    pub span: Span,
    pub bottom: usize,
    pub below: usize,
    pub join: usize,
    pub meet: Option<usize>,
    pub normalize: Option<usize>,
    pub height: Option<usize>,
}

pub struct Function {
    /// A lambda has no name.
    pub name: Option<String>,
    pub span: Span,
    pub parameters: Vec<Expr>,
    /// A lambda has the slots of the function around it, and takes these along.
    pub captures: Vec<Slot>,
    pub slots: usize,
    pub body: Expr,
    pub is_monotone: bool,
    pub is_distributive: bool,
}

/// An expression that has to be monotone in the `rising` variables, each in its own lattice.
pub struct Transfer {
    pub expr: Expr,
    pub rising: BTreeMap<Slot, Type>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub parts: Vec<Expr>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Constant(Word),
    Variable(Slot),
    /// A variable in a pattern, which matches anything.
    Bind(Slot),
    Tag(Word),
    Tuple,
    Set,
    Map,
    /// Unless `is_exact` is set, the result wraps around as it does in Soufflé.
    Arithmetic {
        operator: Arithmetic,
        is_exact: bool,
    },
    Equal,
    Less,
    Not,
    If,
    /// The subject; then a pattern, a guard and a result for each arm.
    Match,
    Call(usize),
    Closure(usize),
    Apply,
    External(&'static External),
    Below,
    Join,
    Meet,
    Bottom,
    Normalize,
    In,
    Builtin(Builtin),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Cat,
    Length,
    Substring,
    Ordinal,
    ToNumber,
    ToString,
    Contains,
    Matches,
    Least,
    Greatest,
    Size,
    Get,
    Fold,
    /// A range of numbers. It occurs only as what [`Literal::Each`] walks over.
    Range,
}

pub struct Rule {
    pub relation: RelationId,
    pub head: Vec<Expr>,
    /// The literals are ordered so that each variable has a value before it is needed.
    pub body: Vec<Literal>,
    pub slots: usize,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Literal {
    /// The cell, if there is one, has a variable of its own.
    Atom {
        relation: RelationId,
        slots: Vec<Slot>,
        span: Span,
    },
    /// Either side may be a pattern.
    Equal(Expr, Expr),
    Test(Expr),
    /// The items of a set or a range, or the keys and values of a map. The variables are its own.
    Each {
        item: Slot,
        value: Option<Slot>,
        of: Expr,
    },
    /// The left side is below the right one. Checking turns it into other literals.
    Below(Expr, Expr),
    Query(Box<Query>),
}

/// A body of its own, over complete relations.
#[derive(Clone, Debug)]
pub struct Query {
    pub kind: QueryKind,
    pub body: Vec<Literal>,
    /// What is added or compared.
    pub target: Expr,
    pub result: Slot,
    /// The variables that the query shares with the rule around it.
    pub inputs: Slots,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QueryKind {
    Absent,
    Sum,
    Min,
    Max,
}

impl Relation {
    pub fn key_width(&self) -> usize {
        self.columns.len() - usize::from(self.has_cell)
    }

    pub(crate) fn cell_type(&self) -> Option<Type> {
        if self.has_cell { self.types.last().copied() } else { None }
    }
}

impl Program {
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// For each relation, whether one of the `wanted` depends on it.
    pub fn needed_for(&self, wanted: &[RelationId]) -> IndexVec<RelationId, bool> {
        let mut used: IndexVec<RelationId, Vec<RelationId>> = self.relations.iter().map(|_| Vec::new()).collect();
        for rule in &self.rules {
            used[rule.relation].extend(rule.body.iter().flat_map(Literal::relations).map(|(id, ..)| id));
        }
        let (mut is_needed, mut pending) = (index_vec::index_vec![false; used.len()], wanted.to_vec());
        while let Some(id) = pending.pop() {
            is_needed[id] = true;
            pending.append(&mut used[id]);
        }
        is_needed
    }

    pub(crate) fn excerpt(&self, span: Span) -> String {
        self.sources[span.source].text[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn user_lattice(&self, ty: Type) -> Option<&Lattice> {
        self.lattices.get(&self.types.resolve(ty))
    }

    pub(crate) fn is_lattice(&self, ty: Type) -> bool {
        self.has_operation(ty, &|_| true)
    }

    /// Whether it is a lattice, and each user's lattice in it `has` something.
    pub(crate) fn has_operation(&self, ty: Type, has: &dyn Fn(&Lattice) -> bool) -> bool {
        match self.types.shape(ty) {
            _ if let Some(lattice) = self.user_lattice(ty) => has(lattice),
            Shape::Bool | Shape::Set(_) => true,
            Shape::Tuple(parts) => parts.iter().all(|&part| self.has_operation(part, has)),
            Shape::Map(_, values) => self.has_operation(*values, has),
            _ => false,
        }
    }
}

impl Op {
    pub fn of(self, parts: impl Into<Vec<Expr>>, ty: Type, span: Span) -> Expr {
        Expr { op: self, parts: parts.into(), ty, span }
    }

    /// Builds the expression that compares `left` with `right`.
    pub fn test(self, left: Expr, right: Expr) -> Expr {
        let span = left.span;
        self.of([left, right], BOOL, span)
    }
}

impl Expr {
    pub fn truth(value: bool, span: Span) -> Expr {
        Op::Constant(value.into()).of([], BOOL, span)
    }

    pub fn negated(self) -> Expr {
        let span = self.span;
        Op::Not.of([self], BOOL, span)
    }

    pub fn and(self, other: Expr) -> Expr {
        let span = self.span;
        Op::If.of([self, other, Expr::truth(false, span)], BOOL, span)
    }

    pub fn or(self, other: Expr) -> Expr {
        let span = self.span;
        Op::If.of([self, Expr::truth(true, span), other], BOOL, span)
    }

    pub fn slot(&self) -> Option<Slot> {
        if let Op::Variable(slot) = self.op { Some(slot) } else { None }
    }

    /// This expression and all its parts, parents first.
    pub fn nodes(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.parts.iter().rev())))
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.nodes().filter_map(Expr::slot)
    }

    pub fn is_known(&self, bound: &Slots) -> bool {
        self.slots().all(|slot| bound.contains(&slot))
    }

    /// Whether matching a value against it gives values to its variables.
    pub fn is_destructurable(&self) -> bool {
        matches!((self.op, self.parts.len()), (Op::Tag(_) | Op::Tuple, _) | (Op::Set, 1) | (Op::Map, 2))
    }

    /// Turns the expression into a pattern, if it can be one. The pattern binds the variables that are not yet in
    /// `bound`, and they are added to it.
    pub fn as_pattern(&self, bound: &mut Slots) -> Option<Expr> {
        match self.op {
            _ if self.is_known(bound) => Some(self.clone()),
            Op::Variable(slot) => bound.insert(slot).then(|| Op::Bind(slot).of([], self.ty, self.span)),
            op if self.is_destructurable() => {
                let parts: Option<Vec<Expr>> = self.parts.iter().map(|part| part.as_pattern(bound)).collect();
                Some(op.of(parts?, self.ty, self.span))
            }
            _ => None,
        }
    }

    pub fn rename(&mut self, new: &mut dyn FnMut(Slot) -> Slot) {
        if let Op::Variable(slot) = &mut self.op {
            *slot = new(*slot);
        }
        for part in &mut self.parts {
            part.rename(new);
        }
    }
}

impl Literal {
    /// Each mention, as the literals beside it see them.
    pub fn slots(&self) -> Vec<Slot> {
        match self {
            Literal::Atom { slots, .. } => slots.clone(),
            Literal::Equal(a, b) | Literal::Below(a, b) => a.slots().chain(b.slots()).collect(),
            Literal::Test(test) => test.slots().collect(),
            Literal::Each { item, value, of } => of.slots().chain([*item]).chain(*value).collect(),
            Literal::Query(query) => query.inputs.iter().copied().chain([query.result]).collect(),
        }
    }

    /// Whether it can be evaluated once these variables have values. Afterwards, all of its own have.
    pub fn is_ready(&self, bound: &Slots) -> bool {
        match self {
            Literal::Atom { .. } => true,
            Literal::Equal(a, b) => oriented(a, b, bound).is_some(),
            Literal::Test(expr) | Literal::Each { of: expr, .. } => expr.is_known(bound),
            Literal::Below(a, b) => a.is_known(bound) && b.is_known(bound),
            Literal::Query(query) => query.inputs.is_subset(bound),
        }
    }

    /// The relations that the literal mentions, each with whether a query asks for it.
    pub fn relations(&self) -> Vec<(RelationId, bool, Span)> {
        match self {
            &Literal::Atom { relation, span, .. } => vec![(relation, false, span)],
            Literal::Query(query) => {
                query.body.iter().flat_map(Literal::relations).map(|(id, _, span)| (id, true, span)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn rename(&mut self, new: &mut dyn FnMut(Slot) -> Slot) {
        match self {
            Literal::Atom { slots, .. } => {
                for slot in slots.iter_mut() {
                    *slot = new(*slot);
                }
            }
            Literal::Equal(a, b) | Literal::Below(a, b) => {
                for side in [a, b] {
                    side.rename(new);
                }
            }
            Literal::Test(test) => test.rename(new),
            Literal::Each { item, value, of } => {
                (*item, *value) = (new(*item), value.map(&mut *new));
                of.rename(new);
            }
            Literal::Query(query) => {
                for literal in &mut query.body {
                    literal.rename(new);
                }
                query.target.rename(new);
                (query.result, query.inputs) =
                    (new(query.result), query.inputs.iter().map(|&slot| new(slot)).collect());
            }
        }
    }
}

/// The sides of an equation as a pattern and a value.
pub fn oriented<'e>(a: &'e Expr, b: &'e Expr, bound: &Slots) -> Option<(Expr, &'e Expr)> {
    let (pattern, value) = if b.is_known(bound) { (a, b) } else { (b, Some(a).filter(|a| a.is_known(bound))?) };
    Some((pattern.as_pattern(&mut bound.clone())?, value))
}

//! A path through a function, as far as the search has fixed it, and its condition.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use pellucid_ir::{BlockId, FunctionId, Value};
use rustc_hash::FxHashMap;

use super::calls::Binding;
use super::evidence::Branch;
use super::sorts::Constraint;
use super::summary::Requirement;
use super::terms::TermId;

/// A question whose answer the search must pick before it can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    /// Where does control come from when it gets to this block?
    Edge(BlockId),
    /// Which case of its callee's summary does this call take?
    Case(Value),
}

/// The answer to a [`Choice::Edge`] at the header of a loop that is not in its first round.
pub(super) const LATER_ROUND: usize = usize::MAX;

/// Why a goal must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// It is part of how the bad value arises. Unknown input may take any branch, so this is free.
    Evidence,
    /// It stands between the value and its use. Whatever is not entailed here is an assumption.
    Guard,
}

#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// Control gets to this block, and through its instructions up to the given one.
    Reach(BlockId, Value),
    Holds(Branch),
    Choose(Choice),
    /// The operands of this call meet a requirement of its callee.
    Meets(Value, FunctionId, Binding, &'a Requirement),
}

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub term: TermId,
    pub constraint: Constraint,
    pub role: Role,
    /// It is `None` for what follows from other facts.
    pub branch: Option<Branch>,
}

#[derive(Clone)]
pub(super) struct Path<'a> {
    pub choices: Vec<(Choice, usize)>,
    /// The path condition, which is their conjunction.
    pub facts: Vec<Fact>,
    pub goals: Vec<(Goal<'a>, Role)>,
    /// The goals that wait for a choice.
    pub blocked: Vec<(Choice, Goal<'a>, Role)>,
    /// The blocks that are known to lie on it, each with the first instruction that it does not get past.
    pub blocks: FxHashMap<BlockId, Value>,
    /// It must stay among these blocks back to the first of them, where the program has found a value missing.
    pub corridor: Option<Rc<FixedBitSet>>,
    pub assumptions: Vec<Branch>,
    /// Some branch that it takes and that depends on more than the function's inputs.
    pub undecided: Option<Branch>,
    /// How many assumptions it may make.
    pub tolerance: usize,
    /// Facts about inputs are requirements for a caller to meet, and all others are assumptions.
    pub is_latent: bool,
}

impl<'a> Path<'a> {
    pub fn new(tolerance: usize) -> Path<'a> {
        Path {
            choices: Vec::new(),
            facts: Vec::new(),
            goals: Vec::new(),
            blocked: Vec::new(),
            blocks: FxHashMap::default(),
            undecided: None,
            corridor: None,
            assumptions: Vec::new(),
            tolerance,
            is_latent: false,
        }
    }

    pub fn answer(&self, choice: Choice) -> Result<usize, Choice> {
        self.choices.iter().find(|&&(asked, _)| asked == choice).map(|&(_, answer)| answer).ok_or(choice)
    }

    /// Whether any number of assumptions will do, as when all the ways to return are listed.
    pub fn is_open_ended(&self) -> bool {
        self.tolerance == usize::MAX
    }

    /// How far the path gets in a block. Gives `None` if the block is not known to lie on it.
    pub fn extent(&self, block: BlockId) -> Option<Value> {
        self.blocks.get(&block).copied()
    }

    pub fn extend_to(&mut self, block: BlockId, before: Value) {
        let extent = self.blocks.entry(block).or_insert(before);
        *extent = before.max(*extent);
    }

    pub fn constraints(&self, term: TermId) -> impl Iterator<Item = Constraint> {
        self.facts.iter().filter(move |fact| fact.term == term).map(|fact| fact.constraint)
    }

    /// Returns `false` if the path has made too many.
    pub fn assume(&mut self, branch: Branch) -> bool {
        if !self.assumptions.contains(&branch) {
            self.assumptions.push(branch);
        }
        self.assumptions.len() <= self.tolerance
    }

    pub fn branches(&self, role: Role) -> Vec<Branch> {
        let mut branches: Vec<Branch> =
            self.facts.iter().filter(|fact| fact.role == role).filter_map(|fact| fact.branch).collect();
        branches.sort_by_key(|branch| branch.condition);
        branches.dedup();
        branches
    }
}

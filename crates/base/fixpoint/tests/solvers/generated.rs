//! Holds the sparse solver equal to the dense one on generated programs.
//!
//! Bit `i` of a value is both a pointer to address `i` and a reference to function `i`.

use std::collections::BTreeMap;
use std::sync::Arc;

use pellucid_fixpoint::{Graph, Node, Point, ProcedureId};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{AnySolver, Bits, dense_and_sparse};

const ADDRESSES: u32 = 8;
const EXITS: [Node; 2] = [1, 2];

#[derive(Clone, Copy, Debug)]
enum Operation {
    Set { to: u32, value: u32 },
    Copy { to: u32, from: u32 },
    Load { to: u32, pointer: u32 },
    Store { pointer: u32, from: u32 },
    Narrow(Test),
}

#[derive(Clone, Copy, Debug)]
struct Test {
    address: u32,
    mask: u32,
}

#[derive(Clone, Copy, Debug)]
enum Callee {
    /// The callee lies this many functions further on, which makes for long chains of calls.
    Ahead(usize),
    At(u32),
}

/// Three nodes: the operations and the call, then a landing for each exit. The first landing takes the branches.
#[derive(Clone, Debug)]
struct Block {
    operations: [Vec<Operation>; 2],
    call: Option<Callee>,
    may_skip_call: bool,
    /// Besides these, a block goes on to the next, or at the end to the first exit.
    branches: Vec<(usize, Option<Test>)>,
    handler: usize,
}

#[derive(Clone, Debug)]
struct Function {
    /// The operations of the entry and of the two exits.
    operations: [Vec<Operation>; 3],
    blocks: Vec<Block>,
}

fn operations() -> impl Strategy<Value = Vec<Operation>> {
    let pair = || (0..ADDRESSES, 0..ADDRESSES);
    let set = |(to, bit): (u32, u32)| Operation::Set { to, value: 1 << bit | 1 << (bit % ADDRESSES) };
    let operation = prop_oneof![
        10 => (0..ADDRESSES, 0..20u32).prop_map(set),
        6 => pair().prop_map(|(to, from)| Operation::Copy { to, from }),
        2 => pair().prop_map(|(to, pointer)| Operation::Load { to, pointer }),
        2 => pair().prop_map(|(pointer, from)| Operation::Store { pointer, from }),
        1 => test().prop_map(Operation::Narrow),
    ];
    prop_oneof![3 => Just(Vec::new()), 1 => vec(operation, 1..4)]
}

fn test() -> impl Strategy<Value = Test> {
    (0..ADDRESSES, any::<u32>()).prop_map(|(address, mask)| Test { address, mask })
}

fn function() -> impl Strategy<Value = Function> {
    let callee = prop_oneof![5 => (1..4usize).prop_map(Callee::Ahead), 1 => (0..ADDRESSES).prop_map(Callee::At)];
    let branches = vec((0..64usize, weighted(0.8, test())), 0..3);
    let block = ([operations(), operations()], weighted(0.35, callee), prop::bool::weighted(0.2), branches, 0..64usize)
        .prop_map(|(operations, call, may_skip_call, branches, handler)| Block {
            operations,
            call,
            may_skip_call,
            branches,
            handler,
        });
    ([operations(), operations(), operations()], vec(block, 1..7), any::<bool>()).prop_map(
        |(operations, mut blocks, is_acyclic)| {
            if is_acyclic {
                aim_forward(&mut blocks);
            }
            Function { operations, blocks }
        },
    )
}

fn aim_forward(blocks: &mut [Block]) {
    let end = blocks.len() + EXITS.len();
    for (next, block) in (1..).zip(blocks) {
        for target in block.branches.iter_mut().map(|(target, _)| target).chain([&mut block.handler]) {
            *target = next + *target % (end - next);
        }
    }
}

impl Function {
    /// The first node of a block. The exits count as the two blocks after the last.
    fn node(&self, block: usize) -> Node {
        let block = block % (self.blocks.len() + EXITS.len());
        block.checked_sub(self.blocks.len()).map_or(3 + 3 * block as Node, |exit| EXITS[exit])
    }

    fn node_count(&self) -> u32 {
        3 + 3 * self.blocks.len() as u32
    }

    fn graph(&self) -> Graph {
        let mut edges = vec![(0, self.node(0))];
        for (index, block) in self.blocks.iter().enumerate() {
            let node = self.node(index);
            edges.extend([(node, node + 1), (node, node + 2)]);
            edges.extend([(node + 1, self.node(index + 1)), (node + 2, self.node(block.handler))]);
            edges.extend(block.branches.iter().map(|&(target, _)| (node + 1, self.node(target))));
        }
        Graph::new(self.node_count(), &edges)
    }
}

/// Every value that was read, by function, node and address.
type Reads = BTreeMap<(usize, Node, u32), u32>;

struct Analysis<'a> {
    program: &'a [Function],
    solver: Box<AnySolver>,
    /// The function of each procedure. They are added when first called.
    functions: Vec<usize>,
    current: (usize, Node),
    reads: Reads,
}

fn members(value: u32) -> impl Iterator<Item = u32> {
    (0..ADDRESSES).filter(move |bit| value >> bit & 1 == 1)
}

impl Analysis<'_> {
    fn procedure(&mut self, function: usize) -> ProcedureId {
        let function = function % self.program.len();
        self.functions.iter().position(|&known| known == function).map(ProcedureId::new).unwrap_or_else(|| {
            self.functions.push(function);
            self.solver.add_procedure(Arc::new(self.program[function].graph()))
        })
    }

    fn read(&mut self, address: u32) -> u32 {
        let value = self.solver.read(address).0;
        *self.reads.entry((self.current.0, self.current.1, address)).or_default() |= value;
        value
    }

    /// Carries out the operation, and gives `None` if it fails.
    fn apply(&mut self, operation: Operation) -> Option<()> {
        let (to, value) = match operation {
            Operation::Set { to, value } => (to, value),
            Operation::Copy { to, from } => (to, self.read(from)),
            Operation::Narrow(Test { address, mask }) => (address, self.read(address) & mask),
            Operation::Load { to, pointer } => (to, members(self.read(pointer)).fold(0, |all, at| all | self.read(at))),
            Operation::Store { pointer, from } => {
                let (targets, value) = (Vec::from_iter(members(self.read(pointer))), self.read(from));
                for &target in &targets {
                    let kept = if targets.len() == 1 { 0 } else { self.read(target) };
                    self.solver.write(target, Bits(value | kept));
                }
                return (!targets.is_empty()).then_some(());
            }
        };
        (value != 0).then(|| self.solver.write(to, Bits(value)))
    }

    fn transfer(&mut self) -> Option<()> {
        let (index, node) = self.current;
        let function = &self.program[index];
        let Some(number) = (node as usize / 3).checked_sub(1) else {
            // An exit completes whatever happens, so it keeps to the operations that cannot fail.
            let cannot_fail =
                |operation: &&Operation| matches!(operation, Operation::Set { .. } | Operation::Copy { .. });
            for &it in function.operations[node as usize].iter().filter(cannot_fail) {
                self.apply(it)?;
            }
            return (node == 0).then(|| self.solver.continue_to(function.node(0)));
        };
        let block = &function.blocks[number];
        for &it in block.operations.get(node as usize % 3).into_iter().flatten() {
            self.apply(it)?;
        }
        match node % 3 {
            0 => self.call(block),
            1 => {
                self.solver.continue_to(function.node(number + 1));
                for &(target, test) in &block.branches {
                    if test.is_none_or(|test| self.read(test.address) & test.mask != 0) {
                        self.solver.continue_to(function.node(target));
                    }
                }
            }
            _ => self.solver.continue_to(function.node(block.handler)),
        }
        Some(())
    }

    fn call(&mut self, block: &Block) {
        let (function, node) = self.current;
        let callees = match block.call {
            Some(Callee::Ahead(distance)) if function + distance < self.program.len() => vec![function + distance],
            Some(Callee::At(address)) => members(self.read(address)).map(|bit| bit as usize).collect(),
            _ => return self.solver.continue_to(node + 1),
        };
        for callee in callees {
            let callee = self.procedure(callee);
            self.solver.call(callee);
            for exit in EXITS {
                self.solver.return_through(callee, exit, node + exit);
            }
        }
        if block.may_skip_call {
            self.solver.continue_to(node + 1);
        }
    }

    /// Mentions other addresses between ours, so that ours do not all share one word of the solver's bit sets.
    fn spread_addresses(&mut self) {
        for address in 0..ADDRESSES {
            for other in 0..24 {
                self.solver.read(address + other * ADDRESSES);
            }
        }
    }

    fn solve(&mut self, also_read: &[u32]) {
        while let Some(Point { procedure, node }) = self.solver.next() {
            self.current = (self.functions[procedure.index()], node);
            if self.current == (0, 0) {
                self.spread_addresses();
            }
            for &address in also_read.iter() {
                self.read(address);
            }
            self.transfer();
        }
    }
}

/// The reads of the program itself, and then the whole state at each reached point.
fn analyze(program: &[Function], roots: &[usize], solver: Box<AnySolver>) -> [Reads; 2] {
    let mut analysis = Analysis { program, solver, functions: Vec::new(), current: (0, 0), reads: Reads::new() };
    for &root in [0].iter().chain(roots) {
        let root = analysis.procedure(root);
        analysis.solver.start(root);
        analysis.solve(&[]);
    }
    let own_reads = std::mem::take(&mut analysis.reads);
    for (procedure, &function) in analysis.functions.iter().enumerate() {
        for node in 0..program[function].node_count() {
            analysis.solver.revisit(Point { procedure: ProcedureId::new(procedure), node });
        }
    }
    analysis.solve(&Vec::from_iter(0..ADDRESSES));
    [own_reads, analysis.reads]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn sparse_equals_dense(program in vec(function(), 1..12), roots in vec(0..12usize, 0..2)) {
        let [dense, sparse] = dense_and_sparse().map(|solver| analyze(&program, &roots, solver));
        prop_assert_eq!(dense, sparse);
    }
}

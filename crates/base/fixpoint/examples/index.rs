//! Compares ways to find the nearest dominating definition, in nanoseconds per definition or lookup.

#[path = "../src/sparse/index.rs"]
mod index;

use std::ops::Range;
use std::time::Instant;

use rustc_hash::FxHashSet;

const NODES: u32 = 1 << 13;
const LOOKUPS_PER_DEFINITION: usize = 4;

/// A dominator tree in which each node's number is its discovery time.
struct Tree {
    parents: Vec<u32>,
    exits: Vec<u32>,
}

fn random(state: &mut u64, bound: u32) -> u32 {
    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*state >> 33) as u32 % bound
}

impl Tree {
    /// Mostly straight lines, with a branch ending after one node in four.
    fn generate(state: &mut u64) -> Tree {
        let mut tree = Tree { parents: vec![0; NODES as usize], exits: vec![NODES; NODES as usize] };
        let mut spine = vec![0];
        for node in 1..NODES {
            let ended = if random(state, 4) == 0 { 1 + random(state, 4) as usize } else { 0 };
            for finished in spine.drain(spine.len().saturating_sub(ended).max(1)..) {
                tree.exits[finished as usize] = node;
            }
            tree.parents[node as usize] = spine[spine.len() - 1];
            spine.push(node);
        }
        tree
    }

    fn span(&self, node: u32) -> Range<u32> {
        node..self.exits[node as usize]
    }
}

trait Definitions: Default {
    fn add(&mut self, span: Range<u32>);
    fn find(&self, tree: &Tree, node: u32) -> Option<u32>;
}

impl Definitions for index::Index<u32> {
    fn add(&mut self, span: Range<u32>) {
        self.insert(span.clone(), span.start);
    }

    fn find(&self, _: &Tree, node: u32) -> Option<u32> {
        self.nearest(node)
    }
}

#[derive(Default)]
struct Walk(FxHashSet<u32>);

impl Definitions for Walk {
    fn add(&mut self, span: Range<u32>) {
        self.0.insert(span.start);
    }

    fn find(&self, tree: &Tree, node: u32) -> Option<u32> {
        let mut spine = std::iter::successors(Some(node), |&node| (node != 0).then(|| tree.parents[node as usize]));
        spine.find(|node| self.0.contains(node))
    }
}

#[derive(Default)]
struct Scan(Vec<Range<u32>>);

impl Definitions for Scan {
    fn add(&mut self, span: Range<u32>) {
        self.0.push(span);
    }

    fn find(&self, _: &Tree, node: u32) -> Option<u32> {
        self.0.iter().filter(|span| span.contains(&node)).map(|span| span.start).max()
    }
}

/// Holds the point (discovery, last descendant) of each definition. A leaf splits when it has more than eight.
#[derive(Default)]
struct Quadtree {
    leaf: Scan,
    quadrants: Option<Box<[Quadtree; 4]>>,
}

impl Quadtree {
    fn add_within(&mut self, span: Range<u32>, half: u32) {
        if let Some(quadrants) = &mut self.quadrants {
            let quadrant = 2 * usize::from(span.start & half != 0) + usize::from((span.end - 1) & half != 0);
            return quadrants[quadrant].add_within(span, half / 2);
        }
        self.leaf.add(span);
        if self.leaf.0.len() > 8 {
            self.quadrants = Some(Box::default());
            for span in std::mem::take(&mut self.leaf.0) {
                self.add_within(span, half);
            }
        }
    }

    fn find_within(&self, tree: &Tree, node: u32, (x, y): (u32, u32), half: u32) -> Option<u32> {
        let Some(quadrants) = &self.quadrants else { return self.leaf.find(tree, node) };
        let search = |column: u32, row: u32| {
            let corner = (x + column * half, y + row * half);
            let may_dominate = corner.0 <= node && node < corner.1 + half;
            may_dominate.then(|| quadrants[(2 * column + row) as usize].find_within(tree, node, corner, half / 2))?
        };
        search(1, 0).max(search(1, 1)).or_else(|| search(0, 0).max(search(0, 1)))
    }
}

impl Definitions for Quadtree {
    fn add(&mut self, span: Range<u32>) {
        self.add_within(span, NODES / 2);
    }

    fn find(&self, tree: &Tree, node: u32) -> Option<u32> {
        self.find_within(tree, node, (0, 0), NODES / 2)
    }
}

/// One definition, and the lookups that follow it.
type Round = (u32, [u32; LOOKUPS_PER_DEFINITION]);

/// The best time of five, and a checksum of the answers.
fn measure<D: Definitions>(tree: &Tree, addresses: &[Vec<Round>]) -> (f64, u64) {
    let operations = addresses.len() * addresses[0].len() * (1 + LOOKUPS_PER_DEFINITION);
    let run = |_| {
        let (start, mut checksum) = (Instant::now(), 0);
        for steps in addresses {
            let mut definitions = D::default();
            for &(node, lookups) in steps {
                definitions.add(tree.span(node));
                checksum += lookups.iter().filter_map(|&at| definitions.find(tree, at)).map(u64::from).sum::<u64>();
            }
        }
        (start.elapsed().as_nanos() as f64 / operations as f64, checksum)
    };
    (0..5).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are five runs")
}

fn main() {
    let state = &mut 1;
    let tree = Tree::generate(state);
    println!("definitions     runs quadtree     walk     scan");
    for count in [2, 16, 128, 1024, 4096] {
        let mut address = || {
            // An odd stride visits the nodes in a scattered order without repeating one.
            let (first, stride) = (random(state, NODES), random(state, NODES) | 1);
            let step = |index| ((first + index * stride) % NODES, std::array::from_fn(|_| random(state, NODES)));
            Vec::from_iter((0..count).map(step))
        };
        let addresses = Vec::from_iter((0..16384 / count).map(|_| address()));
        let measures = [measure::<index::Index<u32>>, measure::<Quadtree>, measure::<Walk>, measure::<Scan>];
        let results = measures.map(|measure| measure(&tree, &addresses));
        assert!(results.iter().all(|result| result.1 == results[0].1), "the answers differ");
        println!("{count:11}{}", results.map(|(time, _)| format!("{time:9.0}")).concat());
    }
}

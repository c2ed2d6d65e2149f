use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const NODES: usize = 12;
const ROOMY: Capacity = Capacity { texts: 1000, functions: 1000, objects: 1000 };

fn token() -> impl Strategy<Value = Token> + Clone {
    let classes = [Class::Text, Class::Symbol, Class::Function, Class::Object];
    prop_oneof![(0..9u32).prop_map(Token), (0..4usize, 0..200usize).prop_map(move |(c, i)| Token::new(classes[c], i))]
}

fn filter() -> impl Strategy<Value = Filter> + Clone {
    prop_oneof![6 => Just(Filter::ALL), 1 => Just(Filter::HEAP), 1 => Just(!Filter::NULLISH), 1 => Just(Filter::STRINGS)]
}

#[derive(Clone, Debug)]
enum Action {
    Add(Token, usize),
    Connect(usize, usize, Filter),
    Watch(usize),
    Advance,
    Collapse,
}

fn step() -> impl Strategy<Value = Action> {
    prop_oneof![
        3 => (token(), 0..NODES).prop_map(|(token, node)| Action::Add(token, node)),
        4 => (0..NODES, 0..NODES, filter()).prop_map(|(from, to, filter)| Action::Connect(from, to, filter)),
        1 => (0..NODES).prop_map(Action::Watch),
        2 => Just(Action::Advance),
        1 => Just(Action::Collapse),
    ]
}

fn solve_naively(steps: &[Action]) -> Vec<BTreeSet<Token>> {
    let mut sets = vec![BTreeSet::new(); NODES];
    for step in steps.iter().cycle().take(steps.len() * (NODES + 1)) {
        match *step {
            Action::Add(token, node) => _ = sets[node].insert(token),
            Action::Connect(from, to, filter) => {
                let passing: Vec<Token> = sets[from].iter().copied().filter(|token| token.is(filter)).collect();
                sets[to].extend(passing);
            }
            _ => {}
        }
    }
    sets
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn sets_agree_with_ordered_sets(a in vec(token(), 0..60), b in vec(token(), 0..60), filter in filter()) {
        let (mut left, right): (TokenSet, TokenSet) = (a.iter().copied().collect(), b.iter().copied().collect());
        let (a, b): (BTreeSet<Token>, BTreeSet<Token>) = (a.into_iter().collect(), b.into_iter().collect());
        prop_assert!(left.minus(&right, filter).iter().eq(a.difference(&b).copied().filter(|token| token.is(filter))));
        prop_assert_eq!(left.count(filter) as usize, a.iter().filter(|token| token.is(filter)).count());
        left.union_with(&right);
        prop_assert!(left.iter().eq(a.union(&b).copied()));
    }

    #[test]
    fn finds_the_least_solution_and_tells_each_watcher_once(steps in vec(step(), 0..90)) {
        let mut network = Network::new(ROOMY);
        let nodes: Vec<NodeId> = (0..NODES).map(|_| network.node()).collect();
        let mut watchers: IndexVec<WatcherId, (usize, Vec<Token>)> = IndexVec::new();
        let advance = |network: &mut Network, watchers: &mut IndexVec<WatcherId, (usize, Vec<Token>)>| {
            let notice = network.next_notice()?;
            notice.watchers.iter().for_each(|&watcher| watchers[watcher].1.extend(notice.tokens.iter()));
            Some(())
        };
        for step in &steps {
            match *step {
                Action::Add(token, node) => network.flow(token, nodes[node]),
                Action::Connect(from, to, filter) => network.flow_only(nodes[from], nodes[to], filter),
                Action::Watch(node) => network.watch(nodes[node].into(), watchers.push((node, Vec::new()))),
                Action::Advance => _ = advance(&mut network, &mut watchers),
                Action::Collapse => network.collapse_cycles(),
            }
        }
        while advance(&mut network, &mut watchers).is_some() {}

        let expected = solve_naively(&steps);
        for (node, expected) in nodes.iter().zip(&expected) {
            prop_assert!(network.tokens(*node).iter().eq(expected.iter().copied()));
        }
        for (node, mut seen) in watchers {
            seen.sort();
            prop_assert!(seen.iter().eq(&expected[node]));
        }
    }
}

#[test]
fn a_cycle_becomes_one_node() {
    let mut network = Network::new(ROOMY);
    let [a, b, c, outside] = [(); 4].map(|()| network.node());
    for (from, to) in [(a, b), (b, c), (c, a), (c, outside)] {
        network.flow(from, to);
    }
    network.collapse_cycles();
    assert_eq!([a, b, c, outside].map(|node| network.leaders[node]), [a, a, a, outside]);
}

#[test]
fn a_full_node_sums_up_what_it_turns_away() {
    let mut network = Network::new(Capacity { texts: 1, functions: 1, objects: 1 });
    let node = network.node();
    let [texts, objects] = [Class::Text, Class::Object].map(|class| [0, 1].map(|index| Token::new(class, index)));
    texts.into_iter().chain(objects).for_each(|token| network.flow(token, node));
    assert!(network.tokens(node).iter().eq([Token::STRING, Token::UNTRACKED, texts[0], objects[0]]));
    assert_eq!(network.lost(), TokenSet::of(objects[1]));
}

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const NODES: usize = 12;
const ROOMY: Capacity = Capacity { keys: 255, functions: 255, objects: 255 };
const TIGHT: Capacity = Capacity { keys: 1, functions: 1, objects: 1 };
const NO_BOUNDS: Bounds = Bounds { functions: 255, objects: 255, large_set: 255, spread: 1, spread_away_from_home: 1 };

/// A network with one account for each allowance, each in a group of its own.
fn network(bounds: Bounds, allowances: &[u64]) -> Network {
    let mut accounts = Accounts::default();
    for &allowance in allowances {
        let group = accounts.add_group(u64::MAX, &[ROOMY, TIGHT]);
        accounts.add(allowance, group);
    }
    Network::new(bounds, accounts)
}

fn objects<const N: usize>() -> [Token; N] {
    std::array::from_fn(|index| Token::new(Class::Object, index))
}

fn token() -> impl Strategy<Value = Token> + Clone {
    let classes = [Class::Text, Class::Symbol, Class::Function, Class::Object];
    prop_oneof![(0..9u32).prop_map(Token), (0..4usize, 0..200usize).prop_map(move |(c, i)| Token::new(classes[c], i))]
}

fn filter() -> impl Strategy<Value = Filter> + Clone {
    prop_oneof![
        6 => Just(Filter::ALL),
        1 => Just(Filter::HEAP),
        1 => Just(!Filter::NULLISH),
        1 => Just(Filter::STRINGS),
    ]
}

#[derive(Clone, Debug)]
enum Action {
    Add(Token, usize),
    Connect(usize, usize, Filter),
    Watch(usize),
    Advance,
}

fn action() -> impl Strategy<Value = Action> {
    prop_oneof![
        3 => (token(), 0..NODES).prop_map(|(token, node)| Action::Add(token, node)),
        4 => (0..NODES, 0..NODES, filter()).prop_map(|(from, to, filter)| Action::Connect(from, to, filter)),
        1 => (0..NODES).prop_map(Action::Watch),
        2 => Just(Action::Advance),
    ]
}

fn solve_naively(actions: &[Action]) -> Vec<BTreeSet<Token>> {
    let mut sets = vec![BTreeSet::new(); NODES];
    for action in actions.iter().cycle().take(actions.len() * (NODES + 1)) {
        match *action {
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
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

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
    fn finds_the_least_solution_and_tells_each_watcher_once(actions in vec(action(), 0..90)) {
        let mut network = network(NO_BOUNDS, &[u64::MAX]);
        let (nodes, watchers) = run(&mut network, &actions);
        let expected = solve_naively(&actions);
        for (node, expected) in nodes.iter().zip(&expected) {
            prop_assert!(network.tokens(*node).iter().eq(expected.iter().copied()));
        }
        for (node, mut seen) in watchers {
            seen.sort();
            prop_assert!(seen.iter().eq(&expected[node]));
        }
    }

    #[test]
    fn every_object_that_a_bound_holds_back_is_lost(actions in vec(action(), 0..90), allowance in 0..40u64) {
        let bounds = Bounds { functions: 3, objects: 3, large_set: 2, spread: 3, spread_away_from_home: 1 };
        let mut network = network(bounds, &[allowance]);
        let (nodes, watchers) = run(&mut network, &actions);
        let expected = solve_naively(&actions);
        let held = nodes.iter().enumerate().map(|(index, &node)| (index, network.tokens(node).iter().collect()));
        for (node, seen) in watchers.into_iter().chain(held) {
            for token in expected[node].iter().filter(|token| token.is(Filter::HEAP) && !seen.contains(token)) {
                prop_assert!(network.tokens(network.lost).contains(*token));
            }
        }
    }
}

/// Each watcher's node, and what it was told.
type Watchers = IndexVec<WatcherId, (usize, Vec<Token>)>;

fn run(network: &mut Network, actions: &[Action]) -> (Vec<NodeId>, Watchers) {
    let nodes: Vec<NodeId> = (0..NODES).map(|_| network.node()).collect();
    let mut watchers = Watchers::new();
    let advance = |network: &mut Network, watchers: &mut Watchers| {
        let notice = network.next_notice()?;
        watchers[notice.watcher].1.extend(notice.tokens.iter());
        Some(())
    };
    for action in actions {
        match *action {
            Action::Add(token, node) => network.flow(token, nodes[node]),
            Action::Connect(from, to, filter) => network.flow_only(nodes[from], nodes[to], filter),
            Action::Watch(node) => network.watch(nodes[node].into(), watchers.push((node, Vec::new())), Filter::ALL),
            Action::Advance => _ = advance(network, &mut watchers),
        }
    }
    while advance(network, &mut watchers).is_some() {}
    (nodes, watchers)
}

#[test]
fn a_full_node_sums_up_what_it_turns_away() {
    let mut network = network(Bounds { objects: 1, ..NO_BOUNDS }, &[u64::MAX]);
    let (node, [first, second]) = (network.node(), objects());
    network.flow(first, node);
    network.flow(second, node);
    assert!(network.tokens(node).iter().eq([Token::UNTRACKED, first]));
    assert_eq!(*network.tokens(network.lost), TokenSet::of(second));
}

#[test]
fn an_overdrawn_account_cuts_only_its_own_edges() {
    let mut network = network(NO_BOUNDS, &[u64::MAX, 0]);
    let [source, of_solvent, of_overdrawn] = [(); 3].map(|()| network.node());
    for object in objects::<2>() {
        network.flow(object, source);
    }
    network.flow(source, of_solvent);
    network.payer = AccountId::new(1);
    network.flow(source, of_overdrawn);
    assert!(network.next_notice().is_none());
    assert!(network.tokens(of_solvent).iter().eq(objects::<2>()));
    assert!(network.tokens(of_overdrawn).iter().eq([Token::UNTRACKED]));
}

#[test]
fn an_object_that_has_spread_far_joins_only_small_sets() {
    let mut network = network(Bounds { large_set: 1, ..NO_BOUNDS }, &[u64::MAX]);
    let ([first, second, alone], [common, wanderer]) = ([(); 3].map(|()| network.node()), objects());
    for node in [first, second] {
        network.flow(common, node);
        network.flow(wanderer, node);
    }
    network.flow(wanderer, alone);
    assert_eq!([first, second, alone].map(|node| network.tokens(node).contains(wanderer)), [true, false, true]);
}

#[test]
fn a_sink_takes_only_objects() {
    let mut network = network(NO_BOUNDS, &[u64::MAX]);
    let (sink, [object]) = (network.sink(), objects());
    for token in [Token::NUMBER, Token::new(Class::Text, 7), object] {
        network.flow(token, sink);
    }
    assert_eq!(*network.tokens(sink), TokenSet::of(object));
}

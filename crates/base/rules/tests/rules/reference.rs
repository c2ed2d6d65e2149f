//! The solver against a naive evaluator, on generated programs. That one tries every valuation in every round.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

const DOMAIN: usize = 4;
const VARIABLES: [&str; 3] = ["x", "y", "z"];
/// Two relations for each stratum: a plain one with two columns, and one with a key and a set.
const STRATA: usize = 3;

#[derive(Clone, Copy)]
enum Term {
    Variable(usize),
    Constant(usize),
    Next(usize),
}

enum Literal {
    Plain(usize, [Term; 2]),
    /// The items are in the set, and distinct.
    Items(usize, Term, Vec<Term>),
    /// The variable `s` is below the set.
    Whole(usize, Term),
    Not(Box<Literal>),
    Less(Term, Term),
    /// The second term is how many rows have the first in their first column.
    Count(usize, Term, Term),
    Either(Box<[Literal; 2]>),
}

#[derive(Clone, Default, PartialEq)]
struct State {
    plain: BTreeSet<(usize, usize, usize)>,
    sets: BTreeMap<(usize, usize), BTreeSet<usize>>,
}

impl Term {
    fn text(self) -> String {
        match self {
            Term::Variable(at) => VARIABLES[at].to_owned(),
            Term::Constant(number) => number.to_string(),
            Term::Next(at) => format!("({} + 1) % {DOMAIN}", VARIABLES[at]),
        }
    }

    fn value(self, valuation: [usize; 3]) -> usize {
        match self {
            Term::Variable(at) => valuation[at],
            Term::Constant(number) => number,
            Term::Next(at) => (valuation[at] + 1) % DOMAIN,
        }
    }
}

impl Literal {
    fn text(&self) -> String {
        match self {
            Literal::Plain(id, [a, b]) => format!("p{id}({}, {})", a.text(), b.text()),
            Literal::Items(id, key, items) => format!(
                "s{id}({}; {{{}}})",
                key.text(),
                items.iter().map(|it| it.text()).collect::<Vec<_>>().join(", ")
            ),
            Literal::Whole(id, key) => format!("s{id}({}; s)", key.text()),
            Literal::Not(inner) => format!("!{}", inner.text()),
            Literal::Less(a, b) => format!("{} < {}", a.text(), b.text()),
            Literal::Count(id, key, count) => format!("{} = count : p{id}({}, _)", count.text(), key.text()),
            Literal::Either(both) => format!("({}; {})", both[0].text(), both[1].text()),
        }
    }

    fn holds(&self, state: &State, at: [usize; 3], whole: &mut BTreeSet<usize>) -> bool {
        match self {
            Literal::Plain(id, [a, b]) => state.plain.contains(&(*id, a.value(at), b.value(at))),
            Literal::Items(id, key, items) => {
                let values: BTreeSet<usize> = items.iter().map(|it| it.value(at)).collect();
                values.len() == items.len()
                    && state.sets.get(&(*id, key.value(at))).is_some_and(|set| values.is_subset(set))
            }
            Literal::Whole(id, key) => {
                state.sets.get(&(*id, key.value(at))).map(|set| whole.retain(|it| set.contains(it))).is_some()
            }
            Literal::Not(inner) => !inner.holds(state, at, whole),
            Literal::Less(a, b) => a.value(at) < b.value(at),
            Literal::Count(id, key, count) => {
                state.plain.iter().filter(|row| (row.0, row.1) == (*id, key.value(at))).count() == count.value(at)
            }
            Literal::Either(both) => both.iter().any(|it| it.holds(state, at, whole)),
        }
    }
}

fn term(rng: &mut Rng) -> Term {
    match rng.usize(..8) {
        0 => Term::Constant(rng.usize(..DOMAIN)),
        1 => Term::Next(rng.usize(..3)),
        _ => Term::Variable(rng.usize(..3)),
    }
}

fn atom(rng: &mut Rng, stratum: usize) -> Literal {
    let id = rng.usize(..=stratum).max(rng.usize(..=stratum));
    if rng.bool() {
        Literal::Plain(id, [term(rng), term(rng)])
    } else {
        Literal::Items(id, term(rng), (0..1 + rng.usize(..4) / 3).map(|_| term(rng)).collect())
    }
}

fn rule(rng: &mut Rng, stratum: usize) -> (Literal, Vec<Literal>) {
    let mut body: Vec<Literal> = (0..rng.usize(1..4))
        .map(|_| match rng.usize(..9) {
            0 if stratum > 0 => Literal::Not(Box::new(atom(rng, stratum - 1))),
            1 if stratum > 0 => Literal::Count(stratum - 1, term(rng), term(rng)),
            2 => Literal::Less(term(rng), term(rng)),
            3 => Literal::Either(Box::new([atom(rng, stratum), atom(rng, stratum)])),
            _ => atom(rng, stratum),
        })
        .collect();
    let head = match rng.usize(..3) {
        0 => Literal::Plain(stratum, [term(rng), term(rng)]),
        1 => Literal::Items(stratum, term(rng), vec![term(rng)]),
        _ => {
            body.extend((0..rng.usize(1..3)).map(|_| Literal::Whole(rng.usize(..=stratum), term(rng))));
            Literal::Whole(stratum, term(rng))
        }
    };
    (head, body)
}

fn apply(state: &mut State, head: &Literal, body: &[Literal]) {
    for at in (0..DOMAIN.pow(3)).map(|code| [code % DOMAIN, code / DOMAIN % DOMAIN, code / DOMAIN / DOMAIN]) {
        let mut whole = (0..DOMAIN).collect();
        if body.iter().all(|literal| literal.holds(state, at, &mut whole)) {
            match head {
                Literal::Plain(id, [a, b]) => _ = state.plain.insert((*id, a.value(at), b.value(at))),
                Literal::Items(id, key, items) => {
                    _ = state.sets.entry((*id, key.value(at))).or_default().insert(items[0].value(at))
                }
                Literal::Whole(id, key) if !whole.is_empty() => {
                    state.sets.entry((*id, key.value(at))).or_default().extend(whole)
                }
                _ => {}
            }
        }
    }
}

#[test]
fn the_solver_agrees_with_naive_evaluation() {
    let mut derived = 0;
    for seed in 0..400 {
        let (rng, mut state) = (&mut Rng::with_seed(seed), State::default());
        let mut text = format!(".decl d(n: number) d(range(0, {DOMAIN})).\n");
        text += ".decl p0, p1, p2(a: number, b: number) .decl s0, s1, s2(k: number; all: {number}) \
            .output p0, p1, p2, s0, s1, s2\n";
        for stratum in 0..STRATA {
            let constant = |rng: &mut Rng| Term::Constant(rng.usize(..DOMAIN));
            let mut rules: Vec<_> = (0..rng.usize(2..6)).map(|_| rule(rng, stratum)).collect();
            rules.extend((0..2).map(|_| (Literal::Plain(stratum, [constant(rng), constant(rng)]), Vec::new())));
            rules.extend((0..2).map(|_| (Literal::Items(stratum, constant(rng), vec![constant(rng)]), Vec::new())));
            for (head, body) in &rules {
                let mut parts: Vec<String> =
                    body.iter().map(Literal::text).chain(VARIABLES.map(|name| format!("d({name})"))).collect();
                rng.shuffle(&mut parts);
                text += &format!("{} :- {}.\n", head.text(), parts.join(", "));
            }
            while let before = state.clone()
                && {
                    for (head, body) in rules.iter() {
                        apply(&mut state, head, body);
                    }
                    state != before
                }
            {
                derived += 1;
            }
        }
        let plain = state.plain.iter().map(|(id, a, b)| format!("p{id} {a} {b}"));
        let expected: Vec<String> =
            plain.chain(state.sets.iter().map(|((id, key), set)| format!("s{id} {key} {set:?}"))).collect();
        assert_eq!(crate::solve(&text), expected.join("; "), "{text}");
    }
    assert!(derived > 3 * 400 * STRATA / 2, "many strata need several rounds: {derived}");
}

#[test]
fn work_that_is_shared_among_threads_gives_the_whole_result() {
    let text = ".decl e, p(a: number, b: number) .decl n(count: number) .output n
        e(x, (x * 7 + 1) % 150), e(x, (x + 1) % 150) :- x = range(0, 150).
        p(x, y) :- e(x, y); p(x, z), p(z, y), z % 16 = 0; p(x, z), e(z, y).
        n(count : p(_, _)).";
    assert_eq!(crate::solve(text), "n 22500");
}

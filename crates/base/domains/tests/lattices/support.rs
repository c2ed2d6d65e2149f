//! An interner, generators, and the laws that every lattice obeys.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::Mutex;

use pellucid_domains::{Arithmetic, Number, StringDomain, Text};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

pub type Value = pellucid_domains::Value<Name>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(&'static str);

impl Text for Name {
    fn new(text: &str) -> Self {
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let mut names = NAMES.lock().unwrap();
        let name = names.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
        names.insert(name);
        Self(name)
    }

    fn as_str(self) -> &'static str {
        self.0
    }
}

pub const OPERATORS: [(Arithmetic, &str); 12] = [
    (Arithmetic::Add, "+"),
    (Arithmetic::Subtract, "-"),
    (Arithmetic::Multiply, "*"),
    (Arithmetic::Divide, "/"),
    (Arithmetic::Remainder, "%"),
    (Arithmetic::Power, "**"),
    (Arithmetic::ShiftLeft, "<<"),
    (Arithmetic::ShiftRight, ">>"),
    (Arithmetic::ShiftRightUnsigned, ">>>"),
    (Arithmetic::BitAnd, "&"),
    (Arithmetic::BitOr, "|"),
    (Arithmetic::BitXor, "^"),
];

#[rustfmt::skip]
pub const EDGE_NUMBERS: [f64; 20] = [
    0.0, -0.0, 1.0, -1.0, 2.0, 3.0, -7.0, 10.0, 33.0, 0.5, -2.5, 1e21, 2147483648.0, -4294967297.0, 5e-324,
    -1.2345678901234567e-6, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN,
];

pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

pub fn double() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![4 => select(&EDGE_NUMBERS), 1 => any::<u64>().prop_map(f64::from_bits)]
}

pub fn text() -> impl Strategy<Value = String> + Clone {
    let word =
        vec(select(&['a', 'b', 'A', '_', '1', '-', 'é', '\u{7f}', '😀', '😁']), 0..4).prop_map(String::from_iter);
    prop_oneof![
        6 => word.clone(),
        2 => select(&["", "0", "NaN", "Infinity", "object", "undefined", "un", "defined"]).prop_map(String::from),
        1 => (word, 10..70usize).prop_map(|(word, count)| word.repeat(count)),
    ]
}

pub fn string(text: &str, domain: StringDomain) -> Value {
    Value::string(Name::new(text), domain)
}

pub fn exact(n: f64) -> Value {
    Value::number(Number::Exact(n))
}

pub fn join(a: &Value, b: &Value) -> Value {
    let mut joined = a.clone();
    let changed = joined.join_with(b);
    assert_eq!(changed, joined != *a, "joining {b:?} into {a:?} misreports the change");
    joined
}

#[track_caller]
pub fn assert_covers(wide: &Value, narrow: &Value) {
    assert_eq!(join(wide, narrow), *wide, "{narrow:?} is not covered");
}

#[track_caller]
pub fn assert_join_laws<L: PartialEq + Debug>([a, b, c]: [&L; 3], join: impl Fn(&L, &L) -> L) {
    assert_eq!(join(a, a), *a, "not idempotent");
    assert_eq!(join(a, b), join(b, a), "not commutative");
    assert_eq!(join(&join(a, b), c), join(a, &join(b, c)), "not associative");
}

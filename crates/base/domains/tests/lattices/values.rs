use pellucid_domains::StringDomain::{self, Hybrid};
use pellucid_domains::{Arithmetic, Kinds, Number, ObjectId, Text};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

fn value(domain: StringDomain) -> impl Strategy<Value = Value> {
    let member = prop_oneof![
        4 => select(Kinds::all().iter().collect::<Vec<_>>()).prop_map(Value::of),
        3 => double().prop_map(exact),
        5 => text().prop_map(move |text| string(&text, domain)),
        1 => vec(text(), 2..7).prop_map(move |texts| union(texts.iter().map(|text| string(text, domain)))),
        1 => (0..3u32).prop_map(|id| Value::symbol(ObjectId(id))),
        2 => vec((0..8u32).prop_map(ObjectId), 1..4).prop_map(Value::objects_of),
    ];
    vec(member, 0..4).prop_map(union)
}

fn three_values() -> impl Strategy<Value = (StringDomain, Value, Value, Value)> {
    select(&StringDomain::ALL).prop_flat_map(|domain| (Just(domain), value(domain), value(domain), value(domain)))
}

fn union(values: impl IntoIterator<Item = Value>) -> Value {
    values.into_iter().fold(Value::default(), |all, value| join(&all, &value))
}

fn is_singleton(id: ObjectId) -> bool {
    id.0 != 0
}

fn unary_results(a: &Value, domain: StringDomain) -> [Value; 5] {
    let number = a.to_number().map(Value::number).unwrap_or_default();
    [a.truthy(), a.falsy(), Value::of(a.truthiness()), number, a.to_text(domain)]
}

fn binary_results(a: &Value, b: &Value, domain: StringDomain) -> Vec<Value> {
    let tests = [
        a.strict_equals(b, is_singleton),
        a.loose_equals(b, is_singleton),
        a.less_than(b, false),
        a.less_than(b, true),
    ];
    let others = [a.meet_equal(b), a.minus_equal(b, is_singleton), a.add(b, domain), a.concat(b, domain)];
    tests.map(Value::of).into_iter().chain(others).chain(OPERATORS.map(|(op, _)| a.arithmetic(op, b))).collect()
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn values_are_a_lattice_with_strict_monotone_operations((domain, a, b, c) in three_values()) {
        assert_join_laws([&a, &b, &c], join);
        let bottom = Value::default();
        prop_assert_eq!(&join(&a, &bottom), &a);
        prop_assert_eq!(&join(&a.only(b.kinds()), &a.only(!b.kinds())), &a);
        prop_assert_eq!(a.truthiness(), [(a.truthy(), Kinds::TRUE), (a.falsy(), Kinds::FALSE)]
            .into_iter().filter(|(part, _)| !part.is_bottom()).map(|(_, outcome)| outcome).collect());

        let results = |x: &Value| {
            [unary_results(x, domain).into(), binary_results(x, &c, domain), binary_results(&c, x, domain)].concat()
        };
        prop_assert!(results(&bottom).iter().all(Value::is_bottom));
        for (wide, narrow) in results(&join(&a, &b)).iter().zip(results(&a)) {
            assert_covers(wide, &narrow);
        }
    }
}

#[test]
fn a_value_is_small_and_crosses_threads() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    struct Index(u32);

    impl Text for Index {
        fn new(_: &str) -> Self {
            Self(0)
        }

        fn as_str(self) -> &'static str {
            ""
        }
    }

    fn size<V: Send + Sync>() -> usize {
        size_of::<V>()
    }
    assert!(size::<pellucid_domains::Value<Index>>() <= 56);
}

#[test]
fn unknown_stands_beside_what_is_known() {
    let (unknown, a) = (Value::of(Kinds::UNKNOWN), string("a", Hybrid));
    assert_eq!(join(&unknown, &a).exact_string(), Some(Name::new("a")));
    assert_eq!(unknown.add(&exact(1.0), Hybrid), unknown);
    assert_eq!(unknown.add(&a, Hybrid).kinds(), Kinds::STRING);
    assert_eq!(unknown.arithmetic(Arithmetic::Multiply, &exact(2.0)), Value::of(Kinds::NUMBER));
    assert_eq!(unknown.meet_equal(&a), a);
    assert_eq!(unknown.meet_equal(&Value::object(ObjectId(1))), unknown);
    assert_eq!(unknown.strict_equals(&a, is_singleton), Kinds::BOOLEAN);
}

#[test]
fn inexact_values_decide_nothing() {
    let (inexact, one) = (Value::of(Kinds::INEXACT), exact(1.0));
    let about_one = join(&one, &inexact);
    assert_eq!(inexact.add(&Value::of(Kinds::UNKNOWN), Hybrid), inexact);
    assert_eq!(about_one.add(&one, Hybrid), Value::of(Kinds::NUMBER | Kinds::INEXACT));
    assert_eq!(about_one.concat(&one, Hybrid), Value::of(Kinds::STRING | Kinds::INEXACT));
    assert_eq!(about_one.strict_equals(&one, is_singleton), Kinds::BOOLEAN);
    assert_eq!(about_one.falsy(), inexact);
    assert_eq!(about_one.minus_equal(&one, is_singleton), inexact);
}

#[test]
fn tests_narrow() {
    let [empty, a, b] = ["", "a", "b"].map(|text| string(text, Hybrid));
    let either = join(&a, &b);
    assert_eq!(either.minus_equal(&a, is_singleton), b);
    assert_eq!(Value::of(Kinds::STRING | Kinds::NULL).meet_equal(&either), either);
    assert_eq!(join(&empty, &a).with(Kinds::NULLISH).truthy(), a);
    assert_eq!(Value::number(Number::Natural).with(Kinds::STRING).falsy(), join(&exact(0.0), &empty));

    let [summary, single] = [0, 1].map(|id| Value::object(ObjectId(id)));
    assert_eq!(single.strict_equals(&single, is_singleton), Kinds::TRUE);
    assert_eq!(summary.strict_equals(&summary, is_singleton), Kinds::BOOLEAN);
    assert_eq!(join(&summary, &single).minus_equal(&single, is_singleton), summary);
    assert_eq!(summary.minus_equal(&summary, is_singleton), summary);
}

#[test]
fn constants_outlive_any_domain_until_they_grow_long() {
    for domain in StringDomain::ALL {
        let half = string(&"é".repeat(100), domain);
        let whole = half.add(&half, domain);
        assert_eq!(whole.exact_string(), Some(Name::new(&"é".repeat(200))));
        assert_eq!(whole.add(&half, domain).string_constants(), None);
    }
    let keys = union(["b", "", "a"].map(|text| string(text, Hybrid)));
    assert_eq!(*keys.string_constants().unwrap(), ["", "a", "b"].map(Name::new));
}

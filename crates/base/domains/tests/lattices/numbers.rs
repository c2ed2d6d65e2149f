use pellucid_domains::{Arithmetic, Kinds, Number};

use crate::support::{EDGE_NUMBERS, OPERATORS, assert_join_laws};

fn numbers() -> impl Iterator<Item = Number> {
    EDGE_NUMBERS.into_iter().map(Number::Exact).chain([Number::Natural, Number::NotNaN, Number::Any])
}

fn covers(wide: Number, narrow: Number) -> bool {
    wide.join(narrow) == wide
}

#[test]
fn numbers_are_a_lattice_with_monotone_operations() {
    for (a, b, c) in numbers().flat_map(|a| numbers().flat_map(move |b| numbers().map(move |c| (a, b, c)))) {
        assert_join_laws([&a, &b, &c], |a, b| a.join(*b));
        let wider = a.join(b);
        assert!(covers(wider.negate(), a.negate()));
        for ((x, y), (wide_x, wide_y)) in [((a, c), (wider, c)), ((c, a), (c, wider))] {
            let case = || format!("{x:?} and {y:?} in {wide_x:?} and {wide_y:?}");
            for (op, _) in OPERATORS {
                assert!(covers(Number::binary(op, wide_x, wide_y), Number::binary(op, x, y)), "{op:?} of {}", case());
            }
            assert!(wide_x.equals(wide_y).contains(x.equals(y)), "{}", case());
            for or_equal in [false, true] {
                assert!(wide_x.less_than(wide_y, or_equal).contains(x.less_than(y, or_equal)), "{}", case());
            }
        }
    }
}

#[test]
fn counters_stay_natural() {
    let one = Number::Exact(1.0);
    assert_eq!(Number::Exact(0.0).join(one), Number::Natural);
    assert_eq!(Number::binary(Arithmetic::Add, Number::Natural, one), Number::Natural);
    assert_eq!(Number::Natural.less_than(Number::Exact(0.0), false), Kinds::FALSE);
}

#[test]
fn nan_is_one_contagious_constant_and_zero_is_two() {
    let nan = Number::Exact(f64::NAN);
    assert_eq!(Number::binary(Arithmetic::Multiply, Number::Any, nan.negate()), nan);
    assert_eq!(Number::Exact(0.0).join(Number::Exact(-0.0)), Number::NotNaN);
}

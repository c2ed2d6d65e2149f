use pellucid_domains::StringDomain::{self, *};
use pellucid_domains::{AbstractString, Number};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{assert_join_laws, config, double, text};

/// A way to make a string, which can be followed concretely or in any domain.
#[derive(Clone, Debug)]
enum Recipe {
    Constant(String),
    AnyNumber(f64),
    Any(String),
    Join(Vec<Recipe>),
    Concat(Box<Recipe>, Box<Recipe>),
}

impl Recipe {
    fn members(&self) -> Vec<String> {
        match self {
            Self::Constant(text) | Self::Any(text) => vec![text.clone()],
            Self::AnyNumber(n) => vec![Number::format(*n)],
            Self::Join(parts) => parts.iter().flat_map(Self::members).collect(),
            Self::Concat(a, b) => {
                let rights = b.members();
                a.members().iter().flat_map(|a| rights.iter().map(move |b| format!("{a}{b}"))).take(20).collect()
            }
        }
    }

    fn abstraction(&self, domain: StringDomain) -> AbstractString {
        match self {
            Self::Constant(text) => domain.of(text),
            Self::AnyNumber(_) => domain.any_number(),
            Self::Any(_) => domain.any(),
            Self::Join(parts) => parts.iter().map(|part| part.abstraction(domain)).reduce(|a, b| a.join(&b)).unwrap(),
            Self::Concat(a, b) => a.abstraction(domain).concat(&b.abstraction(domain)),
        }
    }
}

fn recipe() -> impl Strategy<Value = Recipe> {
    let leaf = prop_oneof![
        14 => text().prop_map(Recipe::Constant),
        1 => double().prop_map(Recipe::AnyNumber),
        1 => text().prop_map(Recipe::Any),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            vec(inner.clone(), 2..4).prop_map(Recipe::Join),
            (inner.clone(), inner).prop_map(|(a, b)| Recipe::Concat(a.into(), b.into())),
        ]
    })
}

fn covers(wide: &AbstractString, narrow: &AbstractString) -> bool {
    wide.join(narrow) == *wide
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn every_domain_is_a_lattice_with_monotone_operations(a in recipe(), b in recipe(), c in recipe()) {
        for domain in StringDomain::ALL {
            let [a, b, c] = [&a, &b, &c].map(|recipe| recipe.abstraction(domain));
            assert_join_laws([&a, &b, &c], AbstractString::join);
            prop_assert!(a.join(&domain.any()).is_any(), "{a:?}");
            let wider = a.join(&b);
            prop_assert!(covers(&wider.concat(&c), &a.concat(&c)), "{a:?} + {c:?}");
            prop_assert!(covers(&c.concat(&wider), &c.concat(&a)), "{c:?} + {a:?}");
            prop_assert!(wider.may_equal(&c) || !a.may_equal(&c), "{a:?} = {c:?}");
            prop_assert_eq!(a.may_equal(&c), c.may_equal(&a));
        }
    }

    #[test]
    fn every_domain_keeps_every_member(recipe in recipe(), other in recipe(), stranger in text()) {
        for domain in StringDomain::ALL {
            let (strings, other) = (recipe.abstraction(domain), other.abstraction(domain));
            for member in recipe.members() {
                prop_assert!(strings.may_be(&member), "{strings:?} lacks {member:?}");
                prop_assert!(covers(&strings, &domain.of(&member)), "{strings:?} lacks {member:?}");
                prop_assert!(strings.may_equal(&other.join(&domain.of(&member))), "{strings:?} lacks {member:?}");
                prop_assert!(strings.constants().is_none_or(|constants| constants.contains(&&*member)));
            }
            prop_assert_eq!(strings.may_be(&stranger), covers(&strings, &domain.of(&stranger)), "{:?}", strings);
        }
    }

    #[test]
    fn concatenation_in_a_loop_converges_quickly(start in text(), piece in text()) {
        for domain in StringDomain::ALL {
            let piece = domain.of(&piece);
            let append = |s: &AbstractString| s.join(&s.concat(&piece));
            let prepend = |s: &AbstractString| s.join(&piece.concat(s));
            for step in [&append as &dyn Fn(&_) -> _, &prepend] {
                let last = (0..8).fold(domain.of(&start), |s, _| step(&s));
                prop_assert_eq!(step(&last), last);
            }
        }
    }
}

fn one_of(domain: StringDomain, texts: &[&str]) -> AbstractString {
    texts.iter().map(|text| domain.of(text)).reduce(|a, b| a.join(&b)).unwrap()
}

#[test]
fn every_domain_rules_something_out() {
    let cases: [(StringDomain, &[&str], &str); 13] = [
        (Constant, &["p"], "q"),
        (Set, &["a", "b", "c", "d"], "e"),
        (LengthInterval, &["ab", "abcd"], "😀😀a"),
        (LengthHash, &["abc", "abcdef"], "abcd"),
        (PrefixSuffix, &["<a>", "<div>"], "<p"),
        (CharacterInclusion, &["", "foo", "moo"], "for"),
        (IndexPredicate, &["getX", "setValue"], "length"),
        (SlidingIndexPredicate, &["__proto__", "__defineGetter__"], "_private__"),
        (PrefixSuffixInclusion, &["width", "left", "top"], "prototype"),
        (StringHash, &["The", "quick", "brown", "fox"], "foo"),
        (NumberStrings, &["0", "17", "NaN"], "017"),
        (TypeStrings, &["string", "function"], "object"),
        (Hybrid, &["top", "left", "right", "bottom", "width"], "toString"),
    ];
    assert_eq!(cases.map(|(domain, ..)| domain), StringDomain::ALL);
    for (domain, members, stranger) in cases {
        assert!(!one_of(domain, members).may_be(stranger), "{domain:?}");
    }
}

#[test]
fn concatenation_keeps_what_the_domain_can_say() {
    for domain in [PrefixSuffix, CharacterInclusion, PrefixSuffixInclusion, SlidingIndexPredicate, Hybrid] {
        assert!(!domain.of("on").concat(&domain.any()).may_be("valueOf"), "{domain:?}");
    }
    for domain in StringDomain::ALL.into_iter().filter(|domain| ![NumberStrings, TypeStrings].contains(domain)) {
        assert_eq!(domain.of("get").concat(&domain.of("tHat😀")), domain.of("gettHat😀"));
    }
    let accessors = one_of(Hybrid, &["get", "set"]).concat(&one_of(Hybrid, &["X", "Y"]));
    assert_eq!(accessors.constants().unwrap(), ["getX", "getY", "setX", "setY"]);
    assert!(!Hybrid.any_number().may_be("length"));
}

#[test]
fn domains_are_chosen_by_name() {
    for domain in StringDomain::ALL {
        assert_eq!(domain.name().parse::<StringDomain>().unwrap(), domain);
    }
    assert_eq!(StringDomain::default(), Hybrid);
    assert!("bricks".parse::<StringDomain>().unwrap_err().to_string().contains("constant, set, length-interval"));
}

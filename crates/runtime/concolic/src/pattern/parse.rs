use oxc_allocator::Allocator;
use oxc_regular_expression::ast::{
    BoundaryAssertionKind, CharacterClass, CharacterClassContents, CharacterClassEscapeKind as Escape, Disjunction,
    LookAroundAssertionKind as Look, Term, UnicodePropertyEscape,
};
use oxc_regular_expression::{LiteralParser, Options};

use super::{Pattern, Ranges};

const LAST: u32 = 0xffff;
const MOST_GROUPS: usize = 500;
const DIGITS: &[(u32, u32)] = &[(48, 57)];
const LETTERS: &[(u32, u32)] = &[(65, 90), (97, 122)];
const SPACES: &[(u32, u32)] = &[(9, 13), (32, 32), (0xa0, 0xa0), (0x2028, 0x2029), (0xfeff, 0xfeff)];
const LINE_ENDS: &[(u32, u32)] = &[(10, 10), (13, 13), (0x2028, 0x2029)];

pub fn parse(source: &str, flags: &str) -> Option<Pattern> {
    let allocator = Allocator::default();
    // The parser recurses on groups.
    let parser = (source.matches('(').count() <= MOST_GROUPS)
        .then(|| LiteralParser::new(&allocator, source, Some(flags), Options::default()))?;
    let whole = Reader { flags, groups: 0 }.disjunction(&parser.parse().ok()?.body);
    Some(if flags.contains('y') { Pattern::Sequence(vec![Pattern::Start, whole]) } else { whole })
}

struct Reader<'f> {
    flags: &'f str,
    groups: usize,
}

fn complement(mut ranges: Ranges) -> Ranges {
    ranges.sort_unstable();
    let (mut gaps, mut next) = (Vec::new(), 0);
    for (first, last) in ranges.into_iter().filter(|range| range.0 <= LAST).chain([(LAST + 1, LAST + 1)]) {
        gaps.extend((next < first).then(|| (next, first - 1)));
        next = next.max(last + 1);
    }
    gaps
}

fn unless(is_negative: bool, ranges: Ranges) -> Ranges {
    if is_negative { complement(ranges) } else { ranges }
}

fn escape(kind: Escape) -> Ranges {
    let ranges = match kind {
        Escape::D | Escape::NegativeD => DIGITS.to_vec(),
        Escape::S | Escape::NegativeS => SPACES.to_vec(),
        Escape::W | Escape::NegativeW => [DIGITS, LETTERS, &[(95, 95)]].concat(),
    };
    unless(matches!(kind, Escape::NegativeD | Escape::NegativeS | Escape::NegativeW), ranges)
}

/// Some of the ASCII characters that have this Unicode property.
fn property(escape: &UnicodePropertyEscape) -> Ranges {
    unless(escape.negative, if escape.name.starts_with('N') { DIGITS } else { LETTERS }.to_vec())
}

impl Reader<'_> {
    fn disjunction(&mut self, all: &Disjunction) -> Pattern {
        Pattern::Either(
            all.body.iter().map(|it| Pattern::Sequence(it.body.iter().map(|term| self.term(term)).collect())).collect(),
        )
    }

    fn term(&mut self, term: &Term) -> Pattern {
        let nothing = Pattern::Sequence(Vec::new());
        match term {
            Term::BoundaryAssertion(it) if it.kind == BoundaryAssertionKind::Start => Pattern::Start,
            Term::BoundaryAssertion(it) if it.kind == BoundaryAssertionKind::End => Pattern::End,
            Term::LookAroundAssertion(it) => match (it.kind, Box::new(self.disjunction(&it.body))) {
                (kind @ (Look::Lookahead | Look::NegativeLookahead), body) => {
                    Pattern::Ahead { body, is_negative: kind == Look::NegativeLookahead }
                }
                _ => nothing,
            },
            Term::Quantifier(it) => {
                Pattern::Repeat { body: Box::new(self.term(&it.body)), least: it.min, most: it.max }
            }
            Term::Character(it) => Pattern::Set(self.in_each_case(vec![(it.value, it.value)])),
            Term::Dot(_) => {
                Pattern::Set(complement(if self.flags.contains('s') { Vec::new() } else { LINE_ENDS.to_vec() }))
            }
            Term::CharacterClassEscape(it) => Pattern::Set(escape(it.kind)),
            Term::UnicodePropertyEscape(it) => Pattern::Set(property(it)),
            Term::CharacterClass(it) => Pattern::Set(self.class(it)),
            Term::CapturingGroup(it) => {
                self.groups += 1;
                Pattern::Group(self.groups, Box::new(self.disjunction(&it.body)))
            }
            Term::IgnoreGroup(it) => self.disjunction(&it.body),
            Term::BoundaryAssertion(_) | Term::IndexedReference(_) | Term::NamedReference(_) => nothing,
        }
    }

    fn class(&self, class: &CharacterClass) -> Ranges {
        let member = |contents: &CharacterClassContents| match contents {
            CharacterClassContents::CharacterClassRange(it) => vec![(it.min.value, it.max.value)],
            CharacterClassContents::CharacterClassEscape(it) => escape(it.kind),
            CharacterClassContents::UnicodePropertyEscape(it) => property(it),
            CharacterClassContents::Character(it) => vec![(it.value, it.value)],
            CharacterClassContents::NestedCharacterClass(it) => self.class(it),
            CharacterClassContents::ClassStringDisjunction(_) => Vec::new(),
        };
        unless(class.negative, self.in_each_case(class.body.iter().flat_map(member).collect()))
    }

    /// Adds the other case of each ASCII letter.
    fn in_each_case(&self, mut ranges: Ranges) -> Ranges {
        let has = |letter: &u32| {
            self.flags.contains('i') && ranges.iter().any(|&(first, last)| (first..=last).contains(letter))
        };
        let others: Ranges = LETTERS
            .iter()
            .flat_map(|&(first, last)| first..=last)
            .filter(has)
            .map(|letter| (letter ^ 32, letter ^ 32))
            .collect();
        ranges.extend(others);
        complement(complement(ranges))
    }
}

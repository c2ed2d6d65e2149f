//! Sets of tokens, as sparse bitmaps.

use smallvec::SmallVec;

use crate::token::{Class, Filter, Token};

/// Most sets hold a token or two and need no allocation. In large ones, tokens made at about the
/// same time share a word.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TokenSet {
    /// Sorted, and none is zero.
    words: SmallVec<[Word; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Word {
    /// The token of the lowest bit.
    first: Token,
    bits: u32,
}

impl TokenSet {
    #[inline]
    pub fn of(token: Token) -> TokenSet {
        let word = Word { first: Token(token.0 & !31), bits: 1 << (token.0 & 31) };
        TokenSet { words: SmallVec::from_buf_and_len([word; 2], 1) }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn contains_basic(&self, token: Token) -> bool {
        self.words.first().is_some_and(|word| word.first.0 == 0 && word.bits >> token.0 & 1 == 1)
    }

    pub fn contains(&self, token: Token) -> bool {
        let word = self.words.binary_search_by_key(&Token(token.0 & !31), |word| word.first);
        word.is_ok_and(|index| self.words[index].bits >> (token.0 & 31) & 1 == 1)
    }

    #[inline]
    pub fn count(&self, filter: Filter) -> u32 {
        self.words.iter().map(|word| (word.bits & filter.mask(word.first)).count_ones()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = Token> + '_ {
        self.words.iter().flat_map(|&Word { first, mut bits }| {
            std::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| Token(first.0 + bits.trailing_zeros()));
                bits &= bits.wrapping_sub(1);
                lowest
            })
        })
    }

    /// The tokens that pass `filter` and that `other` lacks.
    #[inline]
    pub fn minus(&self, other: &TokenSet, filter: Filter) -> TokenSet {
        let mut words = SmallVec::new();
        let mut rest = other.words.as_slice();
        for word in self.words.as_slice() {
            let mut bits = word.bits & filter.mask(word.first);
            if bits == 0 {
                continue;
            }
            rest = &rest[seek(rest, word.first)..];
            if let Some(known) = rest.first()
                && known.first == word.first
            {
                bits &= !known.bits;
            }
            if bits != 0 {
                words.push(Word { bits, ..*word });
            }
        }
        TokenSet { words }
    }

    /// With [`Token::STRING`] in place of the texts, if there are any.
    pub fn without_texts(&self) -> Option<TokenSet> {
        self.words.iter().any(|word| word.first.class() == Class::Text).then(|| {
            let mut plain = self.only(!Filter::class(Class::Text));
            plain.union_with(&TokenSet::of(Token::STRING));
            plain
        })
    }

    /// How many tokens there are of each class.
    #[inline]
    pub fn census(&self) -> [u32; Class::COUNT] {
        let mut counts = [0; Class::COUNT];
        for word in &self.words {
            counts[word.first.class() as usize] += word.bits.count_ones();
        }
        counts
    }

    /// The narrowest filter that all the tokens pass.
    #[inline]
    pub fn classes(&self) -> Filter {
        self.words.iter().fold(Filter::NONE, |filter, word| filter | Filter::of_word(word.first, word.bits))
    }

    /// Removes the tokens that pass `filter`, and adds `summary` unless `known` has it.
    pub fn replace(&mut self, filter: Filter, summary: Token, known: &TokenSet) {
        *self = self.only(!filter);
        if !known.contains_basic(summary) {
            self.union_with(&TokenSet::of(summary));
        }
    }

    #[inline]
    pub fn only(&self, filter: Filter) -> TokenSet {
        self.minus(&TokenSet::default(), filter)
    }

    pub fn union_with(&mut self, other: &TokenSet) {
        if self.words.is_empty() {
            return self.words.extend_from_slice(&other.words);
        }
        let (mut at, mut missing, words) = (0, 0, self.words.as_mut_slice());
        for word in &other.words {
            at += seek(&words[at..], word.first);
            match words.get_mut(at) {
                Some(known) if known.first == word.first => known.bits |= word.bits,
                _ => missing += 1,
            }
        }
        if missing == 0 {
            return;
        }
        // Merge from the back, so that each word moves once.
        let mut unmoved = self.words.len();
        self.words.resize(unmoved + missing, other.words[0]);
        let words = self.words.as_mut_slice();
        for word in other.words.iter().rev() {
            while unmoved > 0 && words[unmoved - 1].first > word.first {
                unmoved -= 1;
                words[unmoved + missing] = words[unmoved];
            }
            if unmoved == 0 || words[unmoved - 1].first != word.first {
                missing -= 1;
                words[unmoved + missing] = *word;
                if missing == 0 {
                    break;
                }
            }
        }
    }
}

/// The place of the first word that does not come before `first`. It is usually near.
#[inline]
fn seek(words: &[Word], first: Token) -> usize {
    const NEAR: usize = 8;
    let (mut low, mut high) = (0, words.len());
    if high > NEAR && words[NEAR].first.0 < first.0 {
        while high - low > NEAR {
            let middle = (low + high) / 2;
            if words[middle].first.0 < first.0 { low = middle } else { high = middle }
        }
    }
    while low < high && words[low].first.0 < first.0 {
        low += 1;
    }
    low
}

impl FromIterator<Token> for TokenSet {
    fn from_iter<I: IntoIterator<Item = Token>>(tokens: I) -> TokenSet {
        let mut set = TokenSet::default();
        for token in tokens {
            set.union_with(&TokenSet::of(token));
        }
        set
    }
}

//! Lays segments of traces side by side. Each becomes a list of tokens, and those lists are merged into a short list of
//! items of which each is a part. The rounds of a loop are then the segments of its body.

use std::collections::VecDeque;
use std::ops::Range;

use super::loops::{Patterns, symbol};
use super::{LabelledEvent, Loops, Reading, Walk};

const DEEPEST_LOOP: usize = 3;

/// Some of the steps of a walk.
#[derive(Clone)]
pub struct Segment {
    pub walk: usize,
    pub steps: Range<usize>,
}

pub enum Item {
    /// For each segment, the position of its step.
    Step(Vec<Option<usize>>),
    Loop(Loop),
}

pub struct Loop {
    pub stride: i32,
    /// For each segment, which of the `rounds` are its own.
    pub runs: Vec<Range<usize>>,
    pub rounds: Vec<Segment>,
    pub body: Vec<Item>,
}

/// The structure of all walks. Its segments are the whole walks.
pub struct Structure {
    pub items: Vec<Item>,
    /// For each walk, whether it fits in more than one way.
    pub is_ambiguous: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Step(usize),
    Loop(usize),
}

struct Token {
    kind: Kind,
    /// Where each round, or the step, starts; and where the last ends.
    bounds: Vec<usize>,
    is_ambiguous: bool,
}

struct Aligner<'a> {
    walks: &'a [Walk<'a>],
    reading: Reading,
    is_ambiguous: Vec<bool>,
}

impl Item {
    pub fn is_in(&self, segment: usize) -> bool {
        match self {
            Item::Step(positions) => positions[segment].is_some(),
            Item::Loop(Loop { runs, .. }) => !runs[segment].is_empty(),
        }
    }

    fn size(&self) -> usize {
        match self {
            Item::Step(positions) => 1 + usize::from(positions.contains(&None)),
            Item::Loop(Loop { body, .. }) => 1 + body.iter().map(Item::size).sum::<usize>(),
        }
    }

    fn outline(&self) -> String {
        match self {
            Item::Step(positions) => format!("{} ", positions.iter().flatten().count()),
            Item::Loop(Loop { body, .. }) => format!("({})", body.iter().map(Item::outline).collect::<String>()),
        }
    }
}

impl Structure {
    pub fn of(walks: &[Walk], reading: Reading) -> Structure {
        let mut aligner = Aligner { walks, reading, is_ambiguous: vec![false; walks.len()] };
        let segments: Vec<Segment> =
            walks.iter().enumerate().map(|(walk, it)| Segment { walk, steps: 0..it.steps.len() }).collect();
        Structure { items: aligner.align(&segments, 0), is_ambiguous: aligner.is_ambiguous }
    }

    /// About as many statements as a program needs.
    pub fn size(&self) -> usize {
        self.items.iter().map(Item::size).sum()
    }

    /// Differs between structures of the same cases that differ. A loop is in parentheses.
    pub fn outline(&self) -> String {
        self.items.iter().map(Item::outline).collect()
    }
}

impl<'a> Aligner<'a> {
    fn steps(&self, segment: &Segment) -> &'a [LabelledEvent] {
        &self.walks[segment.walk].steps[segment.steps.clone()]
    }

    fn step_token(&self, segment: &Segment, position: usize, depth: usize) -> Token {
        let head = if depth > 0 && self.reading.tells_keys_apart { self.steps(segment).first() } else { None };
        Token {
            kind: Kind::Step(symbol(&self.walks[segment.walk].steps[position], head)),
            bounds: vec![position, position + 1],
            is_ambiguous: false,
        }
    }

    fn tokens(&self, segment: &Segment, patterns: &Patterns, depth: usize) -> VecDeque<Token> {
        let (mut tokens, mut position) = (VecDeque::new(), segment.steps.start);
        while position < segment.steps.end {
            // The head of a round belongs to the outer loop.
            let is_head = depth > 0 && position == segment.steps.start;
            let token = match patterns.claim(&self.walks[segment.walk].steps[position..segment.steps.end]) {
                Some(claim) if !is_head => {
                    let bounds = [0].into_iter().chain(claim.ends).map(|end| position + end).collect();
                    Token { kind: Kind::Loop(claim.pattern), bounds, is_ambiguous: claim.is_ambiguous }
                }
                _ => self.step_token(segment, position, depth),
            };
            position = token.bounds[token.bounds.len() - 1];
            tokens.push_back(token);
        }
        tokens
    }

    fn align(&mut self, segments: &[Segment], depth: usize) -> Vec<Item> {
        let may_loop = depth < DEEPEST_LOOP && self.reading.loops != Loops::None;
        let searched: Vec<&[LabelledEvent]> =
            if may_loop { segments.iter().map(|segment| self.steps(segment)).collect() } else { Vec::new() };
        let patterns = Patterns::find(&searched, self.reading.tells_keys_apart);
        let mut lists: Vec<VecDeque<Token>> =
            segments.iter().map(|segment| self.tokens(segment, &patterns, depth)).collect();
        let mut items = Vec::new();
        while let Some(kind) = next_kind(&lists) {
            let taken: Vec<Option<Token>> =
                lists.iter_mut().map(|list| list.pop_front_if(|token| token.kind == kind)).collect();
            let mut counts = taken.iter().flatten().map(|token| token.bounds.len());
            let first = counts.next();
            match kind {
                Kind::Step(_) => {
                    items.push(Item::Step(taken.iter().map(|token| Some(token.as_ref()?.bounds[0])).collect()))
                }
                Kind::Loop(pattern) if counts.any(|count| Some(count) != first) => {
                    items.push(self.repeat(segments, &taken, patterns.list[pattern].stride, depth))
                }
                // A repetition that always has the same number of rounds is not a loop.
                Kind::Loop(_) => {
                    for ((list, segment), token) in lists.iter_mut().zip(segments).zip(taken) {
                        let positions =
                            token.map_or(0..0, |token| token.bounds[0]..token.bounds[token.bounds.len() - 1]);
                        for position in positions.rev() {
                            list.push_front(self.step_token(segment, position, depth));
                        }
                    }
                }
            }
        }
        items
    }

    fn repeat(&mut self, segments: &[Segment], tokens: &[Option<Token>], stride: i32, depth: usize) -> Item {
        let (mut runs, mut rounds) = (Vec::new(), Vec::new());
        for (&Segment { walk, .. }, token) in segments.iter().zip(tokens) {
            let first = rounds.len();
            rounds.extend(
                token
                    .iter()
                    .flat_map(|token| token.bounds.windows(2))
                    .map(|pair| Segment { walk, steps: pair[0]..pair[1] }),
            );
            runs.push(first..rounds.len());
            self.is_ambiguous[walk] |= token.as_ref().is_some_and(|token| token.is_ambiguous);
        }
        Item::Loop(Loop { stride, runs, body: self.align(&rounds, depth + 1), rounds })
    }
}

/// Among the kinds of the first tokens, the one that the fewest other lists need later. A tie goes to the most common.
fn next_kind(lists: &[VecDeque<Token>]) -> Option<Kind> {
    let mut kinds: Vec<Kind> = Vec::new();
    for token in lists.iter().filter_map(VecDeque::front) {
        kinds.extend((!kinds.contains(&token.kind)).then_some(token.kind));
    }
    kinds.into_iter().min_by_key(|&kind| {
        let (starting, others): (Vec<_>, Vec<_>) =
            lists.iter().partition(|list| list.front().is_some_and(|token| token.kind == kind));
        (others.iter().filter(|list| list.iter().any(|token| token.kind == kind)).count(), usize::MAX - starting.len())
    })
}

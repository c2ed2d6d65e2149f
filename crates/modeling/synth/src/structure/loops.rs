//! Finds loops. A round starts with a *head*: a step whose label returns, with its index moved by a constant stride.
//! What a round holds is summed up as a mask. Masks that follow one another in both orders belong to one loop.

use std::collections::{BTreeMap, BTreeSet};

use super::steps::{Label, LabelledEvent};

type Mask = u128;

pub struct Pattern {
    head: Label,
    /// 0 if the head has no index.
    pub stride: i32,
    masks: BTreeSet<Mask>,
    all: Mask,
    /// The steps of inner loops.
    repeating: Mask,
}

pub struct Patterns {
    pub list: Vec<Pattern>,
    tells_keys_apart: bool,
}

/// The rounds of a loop at the start of some steps.
pub struct Claim {
    pub pattern: usize,
    /// Where each round ends.
    pub ends: Vec<usize>,
    /// Another loop explains them as well.
    pub is_ambiguous: bool,
}

/// Tells apart the steps of a round.
pub fn symbol(step: &LabelledEvent, head: Option<&LabelledEvent>) -> usize {
    2 * step.label
        + usize::from(head.is_some_and(|head| {
            step.index().is_some() && head.object() == step.object() && head.index() == step.index()
        }))
}

fn follows(next: &LabelledEvent, head: &LabelledEvent, stride: i32) -> bool {
    next.label == head.label
        && (stride == 0
            || next.object() == head.object() && next.index() == head.index().map(|index| index + f64::from(stride)))
}

impl Patterns {
    pub fn find(segments: &[&[LabelledEvent]], tells_keys_apart: bool) -> Patterns {
        let mut patterns = Patterns { list: Vec::new(), tells_keys_apart };
        // For each head and stride: which mask is followed by which, with the steps that repeat within the first.
        type Graph = BTreeMap<(Mask, Mask), Mask>;
        let mut graphs: BTreeMap<(Label, i32, bool), Graph> = BTreeMap::new();
        for steps in segments {
            for (start, head) in steps.iter().enumerate() {
                for &stride in if head.index().is_some() { &[1, -1, 2, -2][..] } else { &[0] } {
                    if let Some((first, repeating, length)) = patterns.closed_round(&steps[start..], stride)
                        && let Some((second, ..)) = patterns.closed_round(&steps[start + length..], stride)
                    {
                        *graphs
                            .entry((head.label, stride.abs(), stride < 0))
                            .or_default()
                            .entry((first, second))
                            .or_default() |= repeating;
                    }
                }
            }
        }
        for ((head, stride, is_down), edges) in graphs {
            for masks in cycles(&edges.keys().copied().collect::<Vec<_>>()) {
                let repeating =
                    edges.iter().filter(|(edge, _)| masks.contains(&edge.0)).fold(0, |all, (_, mask)| all | mask);
                let all = masks.iter().fold(0, |all, mask| all | mask);
                patterns.list.push(Pattern {
                    head,
                    stride: if is_down { -stride } else { stride },
                    masks,
                    all,
                    repeating,
                });
            }
        }
        patterns
    }

    /// The bits of a step: the first for a `has` that says no, the second for any other.
    fn bits(&self, step: &LabelledEvent, head: &LabelledEvent) -> (Mask, Mask) {
        let both = 3 << (2 * symbol(step, self.tells_keys_apart.then_some(head)) % Mask::BITS as usize);
        let says_no = matches!(step.event.action, crate::case::Action::Has | crate::case::Action::HasOwn)
            && !step.event.result.is_truthy();
        (both & if says_no { both >> 1 } else { both << 1 }, both)
    }

    /// The mask, the repeating steps and the length of a round that another follows.
    fn closed_round(&self, steps: &[LabelledEvent], stride: i32) -> Option<(Mask, Mask, usize)> {
        let head = &steps[0];
        // A round may look at one other place in the same way, as when it swaps two.
        let alike = steps.iter().enumerate().skip(1).filter(|(_, step)| step.label == head.label);
        let (length, _) =
            alike.take(if stride.abs() == 1 { 2 } else { 1 }).filter(|(_, step)| follows(step, head, stride)).last()?;
        let (mut mask, mut repeating) = (0, 0);
        for (bit, both) in steps[..length].iter().map(|step| self.bits(step, head)) {
            repeating |= if mask & both != 0 { both } else { 0 };
            mask |= bit;
        }
        Some((mask, repeating, length))
    }

    /// The length of the longest round of a known mask, and that of the longest with only known steps.
    fn round(&self, pattern: &Pattern, steps: &[LabelledEvent]) -> (Option<usize>, usize) {
        let (mut mask, mut known, mut length) = (0, None, 0);
        for (bit, both) in steps.iter().map(|step| self.bits(step, &steps[0])) {
            if pattern.all & both == 0 || mask & both & !pattern.repeating != 0 {
                break;
            }
            mask |= bit;
            length += 1;
            if pattern.masks.contains(&mask) {
                known = Some(length);
            }
        }
        (known, length)
    }

    fn rounds(&self, pattern: &Pattern, steps: &[LabelledEvent]) -> Vec<usize> {
        let (mut ends, mut start) = (Vec::new(), 0);
        while steps[start].label == pattern.head {
            let rest = &steps[start..];
            let is_followed =
                |length: usize| rest.get(length).is_some_and(|next| follows(next, &rest[0], pattern.stride));
            let (known, longest) = self.round(pattern, rest);
            let mut rivals =
                self.list.iter().filter(|other| (other.head, other.stride) == (pattern.head, pattern.stride));
            if longest == 0 || rivals.any(|rival| self.round(rival, rest).0 > known) {
                break;
            }
            let length = match known {
                Some(length) if is_followed(length) || !is_followed(longest) => length,
                // A rare round, or one that is left early.
                _ if known.is_some() || start > 0 || longest == rest.len() => longest,
                _ => break,
            };
            start += length;
            ends.push(start);
            if !is_followed(length) {
                break;
            }
        }
        ends
    }

    /// The loop that explains the most of the steps.
    pub fn claim(&self, steps: &[LabelledEvent]) -> Option<Claim> {
        let claims = self.list.iter().map(|pattern| self.rounds(pattern, steps)).enumerate();
        let mut claims: Vec<(usize, Vec<usize>)> = claims.filter(|(_, ends)| !ends.is_empty()).collect();
        claims.sort_by_key(|(_, ends)| std::cmp::Reverse((ends.last().copied(), ends.len())));
        let is_ambiguous = matches!(&claims[..], [first, second, ..] if first.1 == second.1);
        claims.into_iter().next().map(|(pattern, ends)| Claim { pattern, ends, is_ambiguous })
    }
}

/// The strongly connected parts of a small graph that have a cycle.
fn cycles(edges: &[(Mask, Mask)]) -> BTreeSet<BTreeSet<Mask>> {
    let reach = |from: Mask| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(mask) = pending.pop() {
            pending.extend(edges.iter().filter(|edge| edge.0 == mask && reached.insert(edge.1)).map(|edge| edge.1));
        }
        reached
    };
    let sources: BTreeSet<Mask> = edges.iter().map(|edge| edge.0).collect();
    let reached: BTreeMap<Mask, BTreeSet<Mask>> = sources.into_iter().map(|mask| (mask, reach(mask))).collect();
    let part = |(mask, ahead): (&Mask, &BTreeSet<Mask>)| -> BTreeSet<Mask> {
        ahead.iter().copied().filter(|other| reached.get(other).is_some_and(|back| back.contains(mask))).collect()
    };
    reached.iter().map(part).filter(|part| !part.is_empty()).collect()
}

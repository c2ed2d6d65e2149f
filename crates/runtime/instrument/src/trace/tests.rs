use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Chunk, Ending, Header, Plan, Reader, Writer};

fn written(chunks: &[Chunk]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::new(Box::new(file.reopen().unwrap()), Header::default());
    for chunk in chunks.iter() {
        writer.add_chunk(chunk.clone());
    }
    writer.finish(Ending::Exited(0)).unwrap();
    file
}

fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.chunks_exact(8).map(|number| f64::from_le_bytes(number.try_into().unwrap()))
}

/// Each makes some objects, and mentions some of all so far. Two of the large ones fill a frame.
fn chunks() -> impl Strategy<Value = Vec<Chunk>> {
    let one = (1..9u64, prop::collection::vec(any::<u64>(), 0..9), prop::sample::select(vec![1, 70_000]));
    prop::collection::vec(one, 0..9).prop_map(|all| {
        let mut last_id = 0;
        let chunk = |(made, picks, size): (u64, Vec<u64>, usize)| {
            last_id += made;
            Chunk::new(last_id, picks.iter().map(|pick| 1 + pick % last_id), vec![7; size])
        };
        all.into_iter().map(chunk).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_plan_keeps_just_what_is_mentioned_until_its_last_mention(chunks in chunks()) {
        let mut trace = Reader::open(written(&chunks).path()).unwrap();
        let mut plan = Plan::new(&mut trace).unwrap();
        let all: Vec<u64> = chunks.iter().flat_map(Chunk::references).collect();

        let batches = std::iter::from_fn(|| Some(plan.next_mentioned().unwrap()).filter(|ids| !ids.is_empty()));
        let mentioned: Vec<u64> = numbers(&batches.collect::<Vec<_>>().concat()).map(|id| id as u64).collect();
        prop_assert_eq!(mentioned, Vec::from_iter(BTreeSet::from_iter(all.iter().copied())));

        let pieces = std::iter::repeat_with(|| plan.next_piece(&mut trace).unwrap());
        let pieces = pieces.take_while(|piece| !piece.is_empty());
        let references = |piece: Vec<u8>| {
            numbers(&piece).skip(3).take(numbers(&piece).nth(1).unwrap() as usize).collect::<Vec<_>>()
        };
        let signed = |(index, &id): (usize, &u64)| {
            if all[index + 1..].contains(&id) { id as f64 } else { -(id as f64) }
        };
        let expected: Vec<f64> = all.iter().enumerate().map(signed).collect();
        prop_assert_eq!(pieces.flat_map(references).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn no_cut_and_no_changed_byte_passes() {
    let file = written(&[Chunk::new(3, [1, 3], vec![1, 2, 3])]);
    let whole = std::fs::read(file.path()).unwrap();
    for at in 0..whole.len() {
        for bytes in [whole[..at].to_vec(), [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat()] {
            std::fs::write(file.path(), bytes).unwrap();
            assert!(Reader::open(file.path()).is_err(), "at {at}");
        }
    }
}

//! Traces whose checksums are right, and whose content is not.

use std::fs;

use crate::sandbox::Sandbox;

/// The signature and the version.
const HEAD: usize = 20;

fn frames(mut bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    while let Some((size, rest)) = bytes.split_first_chunk() {
        let (frame, rest) = rest.split_at(u32::from_le_bytes(*size) as usize);
        all.push(zstd::decode_all(frame).unwrap());
        bytes = rest;
    }
    all
}

fn damage(frames: &mut Vec<Vec<u8>>, rng: &mut fastrand::Rng) {
    let (which, other) = (rng.usize(..frames.len()), rng.usize(..frames.len()));
    let (frame, copy) = (frames[other].clone(), &mut frames[which]);
    // A script's numbers are at its two ends.
    let length = copy.len();
    let at =
        [rng.usize(..length), rng.usize(..length.min(8)), length - 1 - rng.usize(..length.min(40))][rng.usize(..3)];
    match rng.u8(..8) {
        0 => _ = frames.remove(which),
        1 => frames.insert(which, frame),
        2 => _ = copy.splice(at..at, [0xff; 4]),
        3 => copy[at] ^= 1,
        _ => copy[at] = rng.u8(..),
    }
}

/// `FUZZ=N` tries more. The program has no loop, so that no change of its text can make it run for ever.
#[test]
fn no_damaged_trace_panics() {
    let main = "const none: any = require('./lib').find(Math.random(), new Date(), 'é');
        setTimeout(() => eval('Promise.resolve([1.5])').then((list: number[]) => none.x(list)));";
    let sandbox = Sandbox::new(&[("main.ts", main), ("lib.js", "exports.find = () => JSON.parse('{\"a\":null}').a;")]);
    sandbox.pellucid(&["record", "-o", "whole.trace", "main.ts"]);
    let whole = fs::read(sandbox.path().join("whole.trace")).unwrap();
    let rounds = std::env::var("FUZZ").map_or(16, |count| count.parse().unwrap());
    let replay = |seed: u64| {
        let (mut frames, mut bytes) = (frames(&whole[HEAD..]), whole[..HEAD].to_vec());
        damage(&mut frames, &mut fastrand::Rng::with_seed(seed));
        for packed in frames.iter().map(|frame| zstd::bulk::compress(frame, 1).unwrap()) {
            bytes.extend((packed.len() as u32).to_le_bytes().into_iter().chain(packed));
        }
        fs::write(sandbox.path().join("damaged.trace"), bytes).unwrap();
        let run = sandbox.pellucid(&[
            "replay",
            "--analysis=null-origin",
            "--analysis=call-graph",
            "--analysis=coverage",
            "damaged.trace",
        ]);
        assert!(matches!(run.status, Some(0..=2)) && !run.stderr.contains("panicked"), "seed {seed}: {run:?}");
        run.status == Some(2)
    };
    assert!((1..rounds as usize).contains(&(0..rounds).filter(|&seed| replay(seed)).count()));
}

//! What must hold for every stage in the registry.

use super::registry::STAGES;
use super::stage::{Parts, StageRole, Transform};
use super::stream::Stream;
use super::testing::samples;

fn transforms() -> impl Iterator<Item = (&'static str, &'static dyn Transform)> {
    STAGES
        .iter()
        .filter_map(|&(name, role)| Some((name, role.transform()?)))
}

/// Alphabets take bytes only.
fn inputs(name: &str) -> impl Iterator<Item = Stream<'static>> {
    let is_alphabet = matches!(
        super::registry::stage(name),
        Some((_, StageRole::Alphabet(_)))
    );
    samples().filter_map(move |input| match is_alphabet {
        true => Some(Stream::new(input.into_narrow()?, 256)),
        false => Some(input),
    })
}

#[test]
fn every_transform_is_undone_by_its_inverse() {
    for (name, transform) in transforms() {
        let mut applied = 0;
        for input in inputs(name) {
            if let Some(parts) = transform.forward(&input) {
                let restored = transform.inverse(parts, input.shape());
                assert!(
                    restored.as_ref() == Ok(&input),
                    "{name} on {:?}",
                    input.shape()
                );
                applied += 1;
            }
        }
        assert!(applied > 0 || name == "bytes", "{name} declined everything");
    }
}

/// A stream with one symbol changed, the end cut off or another alphabet.
fn spoil(stream: &Stream, rng: &mut fastrand::Rng) -> Stream<'static> {
    let (mut symbols, mut alphabet) = (stream.wide().into_owned(), stream.alphabet());
    let at = rng.usize(..=symbols.len());
    match (rng.u8(..4), symbols.get_mut(at)) {
        (0, _) => symbols.truncate(at),
        (1, Some(symbol)) => (*symbol, alphabet) = (alphabet + 299, alphabet + 300),
        (_, Some(symbol)) => *symbol = rng.u32(..alphabet),
        (_, None) => symbols.push(0),
    }
    Stream::new(symbols, alphabet)
}

#[test]
fn every_inverse_fails_or_keeps_its_shape_on_spoiled_parts() {
    let mut rng = fastrand::Rng::with_seed(6);
    for (name, transform) in transforms() {
        for input in inputs(name).filter(|input| input.len() <= 2500) {
            let Some(parts) = transform.forward(&input) else {
                continue;
            };
            for _ in 0..8 {
                let mut spoiled = Parts {
                    main: parts.main.clone(),
                    side: parts.side.clone(),
                    note: parts.note.clone(),
                };
                match (
                    rng.u8(..3),
                    rng.choice(&mut spoiled.side),
                    rng.choice(&mut spoiled.note),
                ) {
                    (0, Some(side), _) => *side = spoil(side, &mut rng),
                    (1, _, Some(byte)) => *byte = rng.u8(..),
                    _ => spoiled.main = spoil(&parts.main, &mut rng),
                }
                if let Ok(stream) = transform.inverse(spoiled, input.shape()) {
                    assert_eq!(stream.shape(), input.shape(), "{name}");
                }
            }
        }
    }
}

#[test]
fn every_coder_decodes_what_it_encoded_and_survives_damage() {
    let mut rng = fastrand::Rng::with_seed(7);
    for &(name, role) in STAGES {
        let StageRole::Coder(coder) = role else {
            continue;
        };
        for input in samples().filter(|input| input.alphabet() > 1) {
            let mut coded = coder.encode(&input);
            assert!(
                coder.decode(&coded, input.shape()).as_ref() == Ok(&input),
                "{name} on {:?}",
                input.shape()
            );
            for round in 0..4 {
                let at = rng.usize(..=coded.len());
                match coded.get_mut(at) {
                    Some(byte) if round < 3 => *byte = rng.u8(..),
                    _ => coded.truncate(at),
                }
                if let Ok(stream) = coder.decode(&coded, input.shape()) {
                    assert_eq!(stream.shape(), input.shape(), "{name}");
                }
            }
        }
    }
}

#[test]
fn names_are_distinct() {
    let presets = super::registry::PRESETS.iter().map(|preset| preset.name);
    let mut names: Vec<_> = STAGES.iter().map(|stage| stage.0).chain(presets).collect();
    names.sort_unstable();
    assert!(names.is_sorted_by(|a, b| a < b));
}

//! Lists under every layout, against plain vectors.

use std::collections::BTreeSet;

use turnaj_codecs::codes::Codec;
use turnaj_codecs::packing::{Packed, pack};

use super::score::Saturation;
use super::*;
use crate::Profile;
use crate::store::section::Section;

const DOCUMENTS: u32 = 9000;

fn subset(random: &mut fastrand::Rng, count: u32, below: u32) -> Vec<u32> {
    let mut chosen = BTreeSet::new();
    while chosen.len() < count as usize {
        chosen.insert(random.u32(..below));
    }
    chosen.into_iter().collect()
}

fn check(layout: Layout, lengths: Lengths<'_>, count: u32, random: &mut fastrand::Rng) {
    let below = [DOCUMENTS, (count + count / 8).min(DOCUMENTS)][random.usize(..2)];
    let docs = DocId::of_numbers(&subset(random, count, below)).to_vec();
    let most = [1, 3, 60][random.usize(..3)];
    let positions: Vec<Vec<u32>> = (docs.iter())
        .map(|&doc| {
            let frequency = random.u32(1..=most.min(lengths.of(doc)));
            subset(random, frequency, lengths.of(doc))
        })
        .collect();
    let saturation = Saturation::new(40, 1);
    let (mut writer, mut bytes) = (ListWriter::new(&layout), Vec::new());
    writer.begin(count, saturation, count >= layout.positions_from);
    for (&doc, own) in docs.iter().zip(&positions) {
        own.iter().for_each(|&position| writer.position(position));
        writer.posting(doc, own.len() as u32, lengths.of(doc));
    }
    writer.finish(&mut bytes);

    let range = 0..bytes.len();
    let source = ListSource::new(Section::from_vec(bytes), layout);
    let mut list = Postings::open(&source, range, lengths).unwrap();
    assert_eq!(list.has_positions(), count >= source.layout.positions_from);
    let mut frequencies = [0; BLOCK];
    for (block, expected) in docs.chunks(BLOCK).enumerate().rev() {
        assert_eq!(list.docs(block).unwrap(), expected);
        list.frequencies(block, &mut frequencies).unwrap();
        for (index, &doc) in expected.iter().enumerate() {
            assert_eq!(
                frequencies[index] as usize,
                positions[block * BLOCK + index].len()
            );
            let score = saturation.of(frequencies[index] as f32, lengths.of(doc) as f32);
            assert!(score <= saturation.bound(saturation, list.levels()[block]));
        }
    }
    for _ in 0..4 {
        let probes = subset(random, BLOCK as u32, (below + 200).min(DOCUMENTS));
        let probes = DocId::of_numbers(&probes);
        let mut matches = Matches::default();
        list.intersect(probes, true, &mut matches).unwrap();
        let found =
            (0..matches.len).map(|i| (probes[matches.indexes[i] as usize], matches.ranks[i]));
        let expected = probes
            .iter()
            .filter_map(|&doc| Some((doc, docs.binary_search(&doc).ok()? as u32)));
        assert!(found.clone().eq(expected));
        for (doc, rank) in found.chain([(docs[0], 0)]) {
            let own = &positions[rank as usize];
            let rank = PostingRank(rank);
            assert_eq!(list.frequency(rank).unwrap() as usize, own.len());
            if list.has_positions() {
                let mut read = Vec::new();
                list.positions(rank, doc, usize::MAX, &mut read).unwrap();
                assert_eq!(&read, own);
            } else {
                let mut stretches = Vec::new();
                list.stretches(rank, &mut stretches).unwrap();
                let is_held = |position| stretches.iter().any(|stretch| stretch.contains(position));
                assert!(own.iter().all(is_held));
                assert!(
                    stretches
                        .iter()
                        .all(|stretch| own.iter().any(|position| stretch.contains(position)))
                );
            }
        }
    }
    if list.has_spots() {
        // Against itself at a distance, a list gives the number of its pairs at that distance.
        for step in [1, 5, 40] {
            let ranks = Vec::from_iter((0..docs.len()).step_by(step).take(BLOCK));
            let chosen = Vec::from_iter(ranks.iter().map(|&rank| docs[rank]));
            let (mut spots, distance) = (vec![Spot::default(); 2 * ranks.len()], random.u32(..4));
            let offsets = [[0, distance], [distance, 0]][random.usize(..2)];
            for (column, offset) in offsets.into_iter().enumerate() {
                list.spots(
                    &chosen,
                    offset,
                    &mut Matches::default(),
                    spots.iter_mut().skip(column).step_by(2),
                )
                .unwrap();
            }
            for (pair, own) in spots
                .chunks(2)
                .zip(ranks.iter().map(|&rank| &positions[rank]))
            {
                let expected = own
                    .iter()
                    .filter(|&start| own.contains(&(start + distance)))
                    .count();
                assert_eq!(count_sequences(pair, true, &mut Vec::new()), expected);
                assert_eq!(
                    count_sequences(pair, false, &mut Vec::new()) > 0,
                    expected > 0
                );
            }
        }
    }
}

#[test]
fn every_layout_gives_back_what_was_written() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut bytes = Vec::new();
    pack(
        (0..DOCUMENTS).map(|_| 1 + (random.u64(..1 << 14) >> random.u32(..15))),
        15,
        &mut bytes,
    );
    let lengths = Lengths {
        values: Packed::new(&bytes, 15),
        first: DocId::FIRST,
    };
    let profiles =
        [Profile::Fast, Profile::Balanced, Profile::Small].map(|profile| (profile, None));
    let codecs = Codec::all().map(|codec| (Profile::Balanced, Some(codec)));
    for (profile, codec) in profiles.into_iter().cycle().take(12).chain(codecs) {
        for count in [1, 1, 1, 2, 9, 127, 128, 129, 256, 700, 3000] {
            check(
                Layout::new(
                    profile,
                    codec,
                    SegmentSize {
                        documents: DOCUMENTS,
                        bytes: [1 << 26, 1 << 28][random.usize(..2)],
                        blocks: 1 << 14,
                    },
                ),
                lengths,
                count,
                &mut random,
            );
        }
    }
}

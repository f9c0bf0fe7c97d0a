//! Both codes of forms, against the forms that were written.

use turnaj_codecs::packing::Packed;

use super::{FormFilter, FormWriter};
use crate::postings::score::Saturation;
use crate::postings::{BLOCK, Layout, Lengths, ListSource, ListWriter, Postings, SegmentSize};
use crate::store::section::Section;
use crate::{DocId, PostingRank, Profile};

/// The length of every document.
const LENGTH: u32 = 511;

/// A list with the forms of `postings`, and the number of bytes that those take.
fn store(postings: &[Vec<u32>], counts: &[u64], is_ordered: bool) -> (ListSource, usize) {
    let size = SegmentSize {
        documents: postings.len() as u32,
        bytes: 1,
        blocks: 1,
    };
    let layout = Layout::new(Profile::Balanced, None, size);
    let (mut list, mut forms) = (ListWriter::new(&layout), FormWriter::default());
    list.begin(size.documents, Saturation::new(1, 1), is_ordered);
    forms.begin(counts.iter().copied(), is_ordered);
    for (posting, doc) in postings.iter().zip(0..) {
        for (&form, position) in posting.iter().zip(0..) {
            list.position(position);
            forms.occurrence(form);
        }
        list.posting(DocId(doc), posting.len() as u32, LENGTH);
        forms.posting();
    }
    let mut bytes = Vec::new();
    list.finish(&mut bytes);
    let streams = bytes.len();
    forms.finish(&mut bytes);
    let form_bytes = bytes.len() - streams;
    (
        ListSource::new(Section::from_vec(bytes), layout),
        form_bytes,
    )
}

#[test]
fn a_filter_finds_the_forms_that_were_written() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..300 {
        let forms = random.u32(2..14);
        let (most, is_ordered) = ([2, 5, 300][random.usize(..3)], random.bool());
        let mut postings = vec![Vec::from_iter(0..forms)];
        for _ in 0..[0, 3, 127, 128, 300][random.usize(..5)] {
            let skewed = |_| random.u32(..forms).min(random.u32(..forms));
            postings.push((0..1 + postings.len() * 7 % most).map(skewed).collect());
        }
        let mut counts = vec![0; forms as usize];
        for &form in postings.iter().flatten() {
            counts[form as usize] += 1;
        }
        let (source, form_bytes) = store(&postings, &counts, is_ordered);
        let lengths = Lengths {
            values: Packed::new(&[u8::MAX; 400], LENGTH.count_ones()),
            first: DocId::FIRST,
        };
        let mut list = Postings::open(&source, 0..source.section.len(), lengths).unwrap();

        let rarity = random.u8(1..8);
        let wanted = Vec::from_iter((0..forms).map(|_| random.u8(..rarity) == 0));
        let mut filter =
            FormFilter::new(&list, form_bytes, counts.into_iter(), |form| wanted[form]).unwrap();
        for _ in 0..30 {
            let rank = PostingRank(random.u32(..postings.len() as u32));
            let own = &postings[rank.0 as usize];
            let mut positions = Vec::from_iter(0..own.len() as u32);
            let mut expected = positions.clone();
            expected.retain(|&position| wanted[own[position as usize] as usize]);
            if is_ordered && random.bool() {
                let kept = filter.keep(&mut list, rank, &mut positions).unwrap();
                assert_eq!(positions[..kept], expected);
            } else if random.bool() {
                let (block, mut all) = (rank.block(), [0; BLOCK]);
                filter.frequencies(&mut list, block, &mut all).unwrap();
                assert_eq!(all[rank.in_block()] as usize, expected.len());
            } else {
                let frequency = filter.frequency(&mut list, rank).unwrap();
                assert_eq!(frequency as usize, expected.len());
            }
        }
    }
}

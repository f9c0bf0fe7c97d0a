//! The documented bound on a decoder's memory, under a counting allocator.

use crate::counting::{alone, peak_of};
use turnaj_codecs::pipeline::{Options, Pipeline, catalogue, decompress};

fn number(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 128 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    [bytes, vec![value as u8]].concat()
}

#[test]
fn headers_cannot_claim_more_than_the_limit() {
    const LEN: usize = 100_000;
    let _alone = alone();
    let catalogue = catalogue();
    for coder in catalogue.lines().last().unwrap().split_whitespace().skip(1) {
        let pipeline: Pipeline = format!("words,{coder}").parse().unwrap();
        // The largest shape allowed, and then ones beyond it.
        for (len, alphabet) in [
            (LEN + LEN / 4 + 1024, LEN + (1 << 17)),
            (1 << 31, 9),
            (9, 1 << 31),
        ] {
            let stream = [number(len), number(alphabet - 1)].concat();
            let coded = [8, 1, 0xf0, 1, 0x55];
            let side = [&stream[..], &coded].concat();
            let block = [&[1, 8], &stream[..], &[0], &side.repeat(3), &coded].concat();
            let (outcome, peak) = peak_of(|| pipeline.decode(&block, LEN));
            assert!(outcome.is_err());
            assert!(peak < 200 * LEN + (128 << 20), "{coder} took {peak} bytes");
        }
    }

    let header = b"\x89TNJ\x01\x04best";
    for claim in [60u32 << 20, 500 << 20, u32::MAX] {
        let fields = [crc32fast::hash(header), claim, claim, 0].map(u32::to_le_bytes);
        let container = [header, fields.as_flattened()].concat();
        let (outcome, peak) =
            peak_of(|| decompress(&container[..], std::io::sink(), &Options::default()));
        assert!(outcome.is_err());
        assert!(peak < 4 << 20, "a claim of {claim} took {peak} bytes");
    }
}

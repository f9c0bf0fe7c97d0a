//! The published examples and figures of the integer codes, and their byte formats.

use fastrand::Rng;
use turnaj_codecs::bits::{LsbReader, Reader};
use turnaj_codecs::codes::{Codec, Signed};

fn encoded(codec: Codec, values: &[u32]) -> Vec<u8> {
    let mut bytes = Vec::new();
    codec.encode(values, &mut bytes);
    let mut decoded = vec![0; values.len()];
    assert_eq!(codec.decode(&bytes, &mut decoded), Ok(bytes.len()));
    assert_eq!(decoded, values);
    bytes
}

/// Checks that `bytes` are the bits `expected`, padded with zeros.
#[track_caller]
fn assert_bits<const LSB: bool>(bytes: &[u8], expected: &str) {
    let mut reader = Reader::<LSB>::new(bytes);
    let found: String = (0..8 * bytes.len())
        .map(|_| reader.read(1).to_string())
        .collect();
    let expected = expected.replace(' ', "");
    assert_eq!(
        found,
        format!("{expected:0<0$}", expected.len().next_multiple_of(8))
    );
}

#[test]
fn fibonacci_of_one_to_ten() {
    assert_bits::<true>(
        &encoded(Codec::FIBONACCI, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]),
        "11 011 0011 1011 00011 10011 01011 000011 100011 010011",
    );
}

#[test]
fn semi_fixed_codes_of_zero_to_five() {
    for (codec, header, bits) in [
        (Codec::FIXED, 3, "000 001 010 011 100 101"),
        (Codec::LOW_SHORT, 5, "10 11 000 001 010 011"),
        (Codec::HIGH_SHORT, 5, "000 001 010 011 10 11"),
        (Codec::MID_SHORT, 5, "000 001 10 11 010 011"),
        (Codec::MID_LONG, 5, "10 000 001 010 011 11"),
    ] {
        let bytes = encoded(codec, &[0, 1, 2, 3, 4, 5]);
        assert_eq!(bytes[0], header);
        assert_bits::<false>(&bytes[1..], bits);
        assert_eq!(
            encoded(codec, &[0; 99]),
            [0],
            "one possible value takes no bits"
        );
    }
}

#[test]
fn basic_tournament_of_the_thesis_example() {
    assert_bits::<false>(
        &encoded(Codec::TOURNAMENT_BASIC, &[4, 2, 0, 3, 5, 1, 2, 3]),
        "00011 10 0 10 1 011 1 01 1 00 0 001 1 10 0",
    );
}

#[test]
fn final_tournament_of_every_match_won_by_three() {
    // Below the final, a player against zero is outcome 0 in low-short; zero's match is free.
    let first_round = ["", "1", "01", "11"];
    for (left, right, bits) in [
        (3, 0, "000"),
        (0, 3, "001"),
        (3, 1, "010"),
        (1, 3, "011"),
        (3, 2, "100"),
        (2, 3, "101"),
        (3, 3, "11"),
    ] {
        let rest = [left, right]
            .map(|player| first_round[player as usize])
            .concat();
        let bytes = encoded(Codec::TOURNAMENT_FINAL, &[left, 0, right, 0]);
        assert_bits::<false>(&bytes, &format!("0011 {bits} {rest}"));
    }
}

#[test]
fn tournament_reproduces_the_published_sizes_of_uniform_values() {
    let mut random = Rng::with_seed(7);
    for (range, published) in [(100, 7.062), (1000, 10.403), (10_000, 13.759)] {
        let values: Vec<u32> = (0..100_000).map(|_| random.u32(..=range)).collect();
        let reference = encoded(Codec::TOURNAMENT_FINAL, &values).len();
        let bits = 8.0 * reference as f64 / 1e5;
        assert!(
            (bits - published).abs() < 0.02,
            "{bits} against {published}"
        );
    }
}

#[test]
fn the_fast_tournament_costs_what_the_reference_form_does() {
    let mut random = Rng::with_seed(8);
    for power in 1..=15 {
        let values: Vec<u32> = (0..1 << power)
            .map(|_| random.u32(..4000) >> random.u32(..13))
            .collect();
        let [fast, reference] =
            [Codec::TOURNAMENT, Codec::TOURNAMENT_FINAL].map(|codec| encoded(codec, &values).len());
        assert!(
            fast.abs_diff(reference) <= 1,
            "only the winners' codes differ: {fast}, {reference}"
        );
    }
}

#[test]
fn statistical_codes_come_near_the_entropy_with_their_models() {
    let mut random = Rng::with_seed(9);
    let values: Vec<u32> = (0..100_000).map(|_| random.u32(..=100)).collect();
    let bits = |codec| 8.0 * encoded(codec, &values).len() as f64 / 1e5;
    assert!(bits(Codec::ARITHMETIC) < 101f64.log2() + 0.01);
    assert!(bits(Codec::HUFFMAN) < 6.74);
}

#[test]
fn fibonacci_is_back_in_step_after_any_flipped_bit() {
    let mut random = Rng::with_seed(10);
    // Without zeros: theirs is the code `11`, and a run of it keeps a decoder one bit out of step.
    let values: Vec<u32> = (0..100).map(|_| random.u32(1..300)).collect();
    let bytes = encoded(Codec::FIBONACCI, &values);
    let ends = |bytes: &[u8]| {
        let mut reader = LsbReader::new(bytes);
        let mut count = 0;
        while !reader.overran() {
            let closes = reader.peek(2) == 0b11;
            reader.skip(1 + u32::from(closes));
            count += usize::from(closes);
        }
        count
    };
    for bit in 0..8 * (bytes.len() - 1) {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let mut decoded = vec![0; ends(&damaged)];
        Codec::FIBONACCI.decode(&damaged, &mut decoded).unwrap();
        let pairs = || decoded.iter().zip(&values);
        let before = pairs().take_while(|(a, b)| a == b).count();
        let after = decoded
            .iter()
            .rev()
            .zip(values.iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        assert!(
            before + after + 3 >= values.len(),
            "bit {bit} spoils more than three values"
        );
    }
}

#[test]
fn signed_values_round_trip_over_all_of_i32() {
    let samples: [&[i32]; 4] = [&[], &[-7], &[3, -4, 0, 9, -1], &[i32::MAX, i32::MIN, 0, -1]];
    for codec in Codec::all() {
        for mapping in [Signed::Zigzag, Signed::Shift] {
            for values in samples {
                let (mut bytes, mut decoded) = (Vec::new(), vec![0; values.len()]);
                codec.encode_signed(values, mapping, &mut bytes);
                assert_eq!(
                    codec.decode_signed(&bytes, mapping, &mut decoded),
                    Ok(bytes.len())
                );
                assert_eq!(decoded, values, "{codec}");
            }
        }
    }
}

/// Files hold these bytes under these ids for good. A new codec adds a line; none may change.
#[test]
fn formats_and_ids_stay_as_they_are() {
    let scatter = |i: u32| {
        i.wrapping_mul(0x9E37_79B9)
            .rotate_left(13)
            .wrapping_mul(0x85EB_CA6B)
    };
    let checksum = |codec: Codec| {
        let mut bytes = Vec::new();
        for len in [1, 2, 3, 7, 20, 128, 300] {
            for shift in [0, 14, 26, 31] {
                let values: Vec<u32> = (1..=len).map(|i| scatter(i) >> shift >> (i % 3)).collect();
                codec.encode(&values, &mut bytes);
                let mut list = values;
                list.sort_unstable();
                list.dedup();
                codec.encode_sorted(&list, 0, u32::MAX >> shift, &mut bytes);
            }
        }
        format!("{} {codec} {:08x}\n", codec.id(), crc32fast::hash(&bytes))
    };
    let found: String = Codec::all().map(checksum).collect();
    assert_eq!(found, include_str!("../codes_formats.txt"));
}

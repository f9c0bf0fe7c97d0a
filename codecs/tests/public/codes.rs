//! What every codec in the registry promises.

use fastrand::Rng;
use turnaj_codecs::codes::{Codec, DecodeError};

fn lengths() -> impl Iterator<Item = usize> {
    (0..=34).chain([63, 64, 65, 100, 127, 128, 129, 255, 256, 257, 385, 1000])
}

/// Sequences of the shapes that codes treat differently.
fn sequences(random: &mut Rng, len: usize) -> Vec<Vec<u32>> {
    let shift = random.u32(..32);
    let shapes: [&dyn Fn(&mut Rng) -> u32; 9] = [
        &|_| 0,
        &|_| u32::MAX,
        &|random| random.u32(..),
        &|random| random.u32(..3),
        &|random| random.u32(..) >> shift,
        &|random| random.u32(..) >> random.u32(..32),
        &|random| random.u32(..1 << 17) >> random.u32(..18),
        &|random| (1u64 << random.u32(..=32)).saturating_sub(random.u64(1..3)) as u32,
        &|random| {
            if random.u8(..20) == 0 {
                u32::MAX
            } else {
                random.u32(..9)
            }
        },
    ];
    shapes
        .map(|shape| (0..len).map(|_| shape(random)).collect())
        .into()
}

/// Sorted lists with their bounds: tight, loose, and at both ends of `u32`.
fn lists(random: &mut Rng, len: usize) -> Vec<(Vec<u32>, u32, u32)> {
    let mut lists = Vec::new();
    for gaps in sequences(random, len) {
        let widest = u32::MAX / len.max(1) as u32;
        let mut next = 0u32;
        let step = |gap: &u32| {
            next += gap % widest + 1;
            next - 1
        };
        let values: Vec<u32> = gaps.iter().map(step).collect();
        let last = values.last().copied().unwrap_or(0);
        let at_top: Vec<u32> = values.iter().map(|v| v + (u32::MAX - last)).collect();
        lists.push((values.clone(), 0, last.saturating_add(random.u32(..50))));
        lists.push((values, 0, u32::MAX));
        lists.push((at_top, u32::MAX - last, u32::MAX));
    }
    lists
}

/// Checks the round trip, the bound on size, and that bytes before and after do not matter.
fn check(
    label: &str,
    values: &[u32],
    encode: impl Fn(&mut Vec<u8>),
    decode: impl Fn(&[u8], &mut [u32]) -> Result<usize, DecodeError>,
) {
    let mut bytes = vec![0x5A];
    encode(&mut bytes);
    let size = bytes.len() - 1;
    assert_eq!(bytes[0], 0x5A, "{label}");
    assert!(
        size <= 10 * values.len() + 16,
        "{label}: {size} bytes for {values:?}"
    );
    bytes.extend([0xFF; 40]);
    for input in [&bytes[1..=size], &bytes[1..]] {
        let mut decoded = vec![0xDEAD; values.len()];
        assert_eq!(decode(input, &mut decoded), Ok(size), "{label}: {values:?}");
        assert_eq!(decoded, values, "{label}");
    }
    if size > 0 {
        for cut in [0, size / 2, size - 1] {
            let outcome = decode(&bytes[1..=cut], &mut vec![0; values.len()]);
            assert!(
                outcome.is_err(),
                "{label}: {cut} of {size} bytes of {values:?}"
            );
        }
    }
}

fn check_all(random: &mut Rng, len: usize) {
    let (sequences, lists) = (sequences(random, len), lists(random, len));
    for codec in Codec::all() {
        for values in &sequences {
            let encode = |out: &mut Vec<u8>| codec.encode(values, out);
            check(codec.name(), values, encode, |input, out| {
                codec.decode(input, out)
            });
        }
        for &(ref values, low, high) in &lists {
            check(
                &format!("{codec} within {low}..={high}"),
                values,
                |out| codec.encode_sorted(values, low, high, out),
                |input, out| codec.decode_sorted(input, low, high, out),
            );
        }
    }
}

#[test]
fn every_codec_round_trips_and_notices_truncation() {
    let mut random = Rng::with_seed(3);
    lengths().for_each(|len| check_all(&mut random, len));
}

#[test]
fn every_codec_round_trips_blocks_of_blocks() {
    check_all(&mut Rng::with_seed(4), 128 * 128);
}

#[test]
fn random_and_damaged_bytes_never_panic() {
    let mut random = Rng::with_seed(5);
    for codec in Codec::all() {
        for round in 0..3000 {
            let longest = if round % 7 == 0 { 300 } else { 20 };
            let mut out = vec![0; random.usize(1..longest)];
            let low = random.u32(..) >> random.u32(..32);
            let high = low.saturating_add(random.u32(..) >> random.u32(..32));
            let mut bytes = Vec::new();
            if round % 2 == 0 {
                codec.encode(
                    &sequences(&mut random, out.len())[round / 2 % 9],
                    &mut bytes,
                );
                let at = random.usize(..bytes.len());
                bytes[at] ^= 1 << random.u8(..8);
            } else {
                let (and, or) = [(0xFF, 0), (0x11, 0), (0xFF, 0xEE), (0, 0), (0, 0xFF)][round % 5];
                bytes.extend((0..random.usize(..6 * longest)).map(|_| random.u8(..) & and | or));
            }
            if let Ok(used) = codec.decode(&bytes, &mut out) {
                assert!(used <= bytes.len(), "{codec}");
            }
            if let Ok(used) = codec.decode_sorted(&bytes, low, high, &mut out) {
                assert!(used <= bytes.len(), "{codec}");
                assert!(out.is_sorted_by(|a, b| a < b), "{codec}");
                assert!(low <= out[0] && out[out.len() - 1] <= high, "{codec}");
            }
        }
    }
}

#[test]
fn codecs_are_found_by_name_and_id() {
    for codec in Codec::all() {
        assert_eq!(codec.name().parse(), Ok(codec));
        assert_eq!(Codec::by_id(codec.id()), Some(codec));
    }
    assert_eq!(Codec::by_id(u8::MAX), None);
    let named = [
        Codec::TOURNAMENT,
        Codec::FIBONACCI,
        Codec::INTERPOLATIVE,
        Codec::VBYTE,
    ];
    assert_eq!(
        named.map(Codec::name),
        ["tournament", "fibonacci", "interpolative", "vbyte"]
    );
    let message = "zip".parse::<Codec>().unwrap_err().to_string();
    assert!(
        message.contains("`zip`") && message.contains("tournament, fibonacci"),
        "{message}"
    );
}

#[test]
#[should_panic(expected = "strictly increasing")]
fn unsorted_values_are_refused() {
    Codec::INTERPOLATIVE.encode_sorted(&[1, 5, 5], 0, 9, &mut Vec::new());
}

//! Tournament coding needs next to no memory beyond its input and output.

use crate::counting::{alone, peak_of};
use turnaj_codecs::codes::Codec;

fn round_trips_in_little_memory(count: usize) {
    let _alone = alone();
    let mut random = fastrand::Rng::with_seed(11);
    let values: Vec<u32> = (0..count).map(|_| random.u32(..=1_000_000)).collect();
    let (mut bytes, mut decoded) = (Vec::with_capacity(3 * count), vec![0; count]);
    for codec in [
        Codec::TOURNAMENT,
        Codec::TOURNAMENT_FINAL,
        Codec::TOURNAMENT_BASIC,
    ] {
        bytes.clear();
        decoded.fill(0);
        let (used, peak) = peak_of(|| {
            codec.encode(&values, &mut bytes);
            codec.decode(&bytes, &mut decoded)
        });
        assert_eq!(used, Ok(bytes.len()));
        let share = peak as f64 / (4 * count + bytes.len()) as f64;
        println!("{codec}: {:.2}% beyond input and output", 100.0 * share);
        assert!(decoded == values && share < 0.02, "{codec}: {share}");
    }
}

#[test]
fn a_million_values() {
    round_trips_in_little_memory(1_000_000);
}

#[test]
#[ignore = "needs 1.1 GB and a release build"]
fn a_hundred_million_values() {
    round_trips_in_little_memory(100_000_000);
}

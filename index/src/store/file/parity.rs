//! Reed-Solomon parity over one group of pages: with `m` pages of it, any `m` may be lost.
//!
//! The code is the high-rate one of Leopard-RS, over GF(2^16). The library's vector engines first
//! fill 8 MiB of tables, which only a large file repays.

use reed_solomon_simd::engine::{DefaultEngine, Engine, Naive};
use reed_solomon_simd::rate::{HighRateDecoder, HighRateEncoder, RateDecoder, RateEncoder};

use crate::store::section::PAGE;

const SUPPORTED: &str = "a frame keeps its groups within the code's limits";

/// One full group of pages. Smaller files, as most commits write, are spared the tables.
const LARGE_FILE: usize = 4 << 20;

/// The `count` parity pages of `body`, which is whole pages of a file of `file_bytes`.
pub fn encode(body: &[u8], count: usize, file_bytes: usize) -> Vec<u8> {
    if file_bytes < LARGE_FILE {
        encode_with(Naive::new(), body, count)
    } else {
        encode_with(DefaultEngine::new(), body, count)
    }
}

fn encode_with(engine: impl Engine, body: &[u8], count: usize) -> Vec<u8> {
    let mut encoder =
        HighRateEncoder::new(body.len() / PAGE, count, PAGE, engine, None).expect(SUPPORTED);
    for page in body.chunks(PAGE) {
        encoder.add_original_shard(page).expect(SUPPORTED);
    }
    let parity = encoder.encode().expect(SUPPORTED);
    Vec::from_iter(parity.recovery_iter()).concat()
}

/// Fills in the `lost` pages of `group`, which is `count` pages of parity and then the body's.
/// Returns `None` if too many are lost.
pub fn decode(group: &mut [u8], count: usize, lost: &[usize]) -> Option<()> {
    let body_pages = group.len() / PAGE - count;
    let mut decoder = HighRateDecoder::new(body_pages, count, PAGE, Naive::new(), None).ok()?;
    for (index, page) in group.chunks(PAGE).enumerate() {
        match index.checked_sub(count) {
            _ if lost.contains(&index) => {}
            None => decoder.add_recovery_shard(index, page).ok()?,
            Some(index) => decoder.add_original_shard(index, page).ok()?,
        }
    }
    let (parity, body) = group.split_at_mut(count * PAGE);
    for (index, page) in decoder.decode().ok()?.restored_original_iter() {
        body[index * PAGE..][..PAGE].copy_from_slice(page);
    }
    if lost.iter().any(|&index| index < count) {
        parity.copy_from_slice(&encode_with(Naive::new(), body, count));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_file_gets_the_parity_that_a_small_one_does() {
        let mut body = vec![0; 37 * PAGE];
        fastrand::Rng::with_seed(1).fill(&mut body);
        for count in [1, 2, 11] {
            assert!(encode(&body, count, LARGE_FILE) == encode(&body, count, 0));
        }
    }
}

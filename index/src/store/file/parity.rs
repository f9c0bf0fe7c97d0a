//! Reed-Solomon parity over one group of pages: with `m` pages of it, any `m` may be lost.
//!
//! The code is the high-rate one of Leopard-RS, over GF(2^16). The library's plain engine does
//! the sums: its vector engines first fill 8 MiB of tables, which every small commit would pay.

use reed_solomon_simd::engine::Naive;
use reed_solomon_simd::rate::{HighRateDecoder, HighRateEncoder, RateDecoder, RateEncoder};

use crate::store::section::PAGE;

const SUPPORTED: &str = "a frame keeps its groups within the code's limits";

/// The `count` parity pages of `body`, which is whole pages.
pub fn encode(body: &[u8], count: usize) -> Vec<u8> {
    let mut encoder =
        HighRateEncoder::new(body.len() / PAGE, count, PAGE, Naive::new(), None).expect(SUPPORTED);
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
        parity.copy_from_slice(&encode(body, count));
    }
    Some(())
}

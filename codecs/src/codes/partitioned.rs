//! Partitioned Elias-Fano: a sorted list cut into parts, each coded within its own bounds.
//!
//! Plain Elias-Fano pays for the mean gap everywhere. Here a cluster gets a part of its own, and so
//! few low bits: a dense part has none, which makes it a bitmap, and a run takes no bits at all.
//! `0 1 2 ... 99` and `5000 9000` are two parts, of which only the second has any bits.
//!
//! A list is the number of cuts in Elias's gamma; two Elias-Fano lists with the index and the value
//! that end each part but the last; and then the other values of each part. An unsorted sequence is
//! a set bit, its sum and the list of its running sums, or a zero byte and plain Elias-Fano if
//! those outgrow `u32`.

use super::code::{
    Code, DecodeError, Decoded, add_up, bit_width, fill_gaps, finish, is_sorted_within, narrow,
    slack, sum, with_scratch,
};
use super::elias::{read_delta, read_gamma, write_delta, write_gamma};
use super::elias_fano::{self, EliasFano, low_width};
use crate::bits::{LsbReader, LsbWriter};
use crate::cpu::accelerated;

pub(super) struct PartitionedEliasFano;

/// A shorter list could hardly repay a cut, so it has none and does not say so.
const SHORTEST_CUT: usize = 8;

/// The search for cuts tries, from each value, the longest part within each of these multiples of
/// a cut's cost. They rise by about 1.3, which bounds what a missed length can lose; past the last,
/// one more cut adds 3% at most.
const BUDGETS_IN_TENTHS: [u64; 14] = [10, 13, 17, 22, 29, 37, 48, 63, 82, 106, 138, 179, 233, 333];

/// About the bits of `count` values that leave out `slack` numbers.
fn bits_of_part(count: usize, slack: u32) -> u64 {
    if count == 0 || slack == 0 {
        return 0;
    }
    let width = low_width(slack.into(), count);
    count as u64 * u64::from(width + 1) + u64::from(slack >> width)
}

/// The index of the last value of every part but the last: a shortest path over the values, on
/// which each step is a part.
fn choose_cuts(values: &[u32], low: u32, high: u32) -> Vec<u32> {
    let count = values.len();
    // An index and a value in the two lists, if parts have some eight values or more.
    let cut_bits = u64::from(bit_width(high - low).saturating_sub(bit_width(count as u32))) + 12;
    let bits = |start: usize, end: usize| {
        let floor = if start == 0 {
            low
        } else {
            values[start - 1] + 1
        };
        if end == count {
            return bits_of_part(end - start, slack(end - start, floor, high));
        }
        cut_bits + bits_of_part(end - start - 1, slack(end - start, floor, values[end - 1]))
    };
    // For each end of a part, the fewest bits up to there, and where that part starts.
    let mut best = vec![(u64::MAX, 0); count + 1];
    best[0].0 = 0;
    let mut ends = [0; BUDGETS_IN_TENTHS.len()];
    for start in 0..count {
        let (before, _) = best[start];
        let mut reach = |end: usize| {
            let own = bits(start, end);
            best[end] = best[end].min((before + own, start));
            own
        };
        reach(count);
        for (end, tenths) in ends.iter_mut().zip(BUDGETS_IN_TENTHS) {
            *end = (*end).max(start + 1);
            while 10 * reach(*end) <= tenths * cut_bits && *end < count {
                *end += 1;
            }
        }
    }
    let mut cuts = Vec::new();
    let mut start = best[count].1;
    while start > 0 {
        cuts.push(start as u32 - 1);
        start = best[start].1;
    }
    cuts.reverse();
    cuts
}

/// Writes sorted `values` from `low` on and below `end`; nothing if they fill that range.
fn write_part(writer: &mut LsbWriter, values: &[u32], low: u64, end: u64) {
    if !values.is_empty() && end - low > values.len() as u64 {
        elias_fano::write_sorted(writer, values, low as u32, (end - 1) as u32);
    }
}

fn read_part(
    reader: &mut LsbReader,
    low: u64,
    end: u64,
    out: &mut [u32],
) -> Result<(), DecodeError> {
    let slack = end.checked_sub(low + out.len() as u64);
    if slack.ok_or(DecodeError::Invalid)? == 0 || out.is_empty() {
        for (slot, value) in out.iter_mut().zip(low..) {
            *slot = value as u32;
        }
        return Ok(());
    }
    accelerated(
        #[inline(always)]
        || elias_fano::read_sorted(reader, low as u32, (end - 1) as u32, out),
    )
}

fn write_list(writer: &mut LsbWriter, values: &[u32], low: u32, high: u32) {
    let (mut start, mut floor) = (0, u64::from(low));
    if values.len() >= SHORTEST_CUT {
        let cuts = choose_cuts(values, low, high);
        let lasts = Vec::from_iter(cuts.iter().map(|&cut| values[cut as usize]));
        write_gamma(writer, cuts.len() as u32);
        write_part(writer, &cuts, 0, values.len() as u64 - 1);
        write_part(writer, &lasts, floor, high.into());
        for (cut, last) in cuts.into_iter().zip(lasts) {
            write_part(writer, &values[start..cut as usize], floor, last.into());
            (start, floor) = (cut as usize + 1, u64::from(last) + 1);
        }
    }
    write_part(writer, &values[start..], floor, u64::from(high) + 1);
}

fn read_list(
    reader: &mut LsbReader,
    low: u32,
    high: u32,
    out: &mut [u32],
) -> Result<(), DecodeError> {
    let (mut start, mut floor) = (0, u64::from(low));
    let count = match out.len() {
        ..SHORTEST_CUT => 0,
        _ => read_gamma(reader)? as usize,
    };
    if count >= out.len() {
        return Err(DecodeError::Invalid);
    }
    if count > 0 {
        with_scratch(2 * count, |table| {
            let (cuts, lasts) = table.split_at_mut(count);
            read_part(reader, 0, out.len() as u64 - 1, cuts)?;
            read_part(reader, floor, high.into(), lasts)?;
            for (&cut, &last) in cuts.iter().zip(&*lasts) {
                read_part(reader, floor, last.into(), &mut out[start..cut as usize])?;
                out[cut as usize] = last;
                (start, floor) = (cut as usize + 1, u64::from(last) + 1);
            }
            Ok(())
        })?;
    }
    read_part(reader, floor, u64::from(high) + 1, &mut out[start..])
}

impl Code for PartitionedEliasFano {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        // As gaps, the values make a sorted list that ends on this.
        let Ok(last) = u32::try_from(sum(values) + values.len() as u64 - 1) else {
            out.push(0);
            return EliasFano.encode(values, out);
        };
        let mut writer = LsbWriter::new(out);
        writer.write_bit(true);
        write_delta(&mut writer, slack(values.len(), 0, last));
        if values.len() > 1 {
            let mut sorted = values[..values.len() - 1].to_vec();
            add_up(&mut sorted, 0);
            write_list(&mut writer, &sorted, 0, last - 1);
        }
    }

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded {
        let mut reader = LsbReader::new(input);
        if !reader.read_bit() {
            let rest = input.get(1..).ok_or(DecodeError::Truncated)?;
            return Ok(1 + EliasFano.decode(rest, out)?);
        }
        let others = out.len() - 1;
        let last = narrow(u64::from(read_delta(&mut reader)?) + others as u64)?;
        with_scratch(out.len(), |sorted| {
            if others > 0 {
                read_list(&mut reader, 0, last - 1, &mut sorted[..others])?;
            }
            sorted[others] = last;
            debug_assert!(is_sorted_within(sorted, 0, last));
            fill_gaps(sorted, 0, out);
            finish(reader)
        })
    }

    fn encode_sorted(&self, values: &[u32], low: u32, high: u32, out: &mut Vec<u8>) {
        write_list(&mut LsbWriter::new(out), values, low, high);
    }

    fn decode_sorted(&self, input: &[u8], low: u32, high: u32, out: &mut [u32]) -> Decoded {
        let mut reader = LsbReader::new(input);
        read_list(&mut reader, low, high, out)?;
        finish(reader)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(code: &dyn Code, values: &[u32], high: u32) -> usize {
        let mut bytes = Vec::new();
        code.encode_sorted(values, 0, high, &mut bytes);
        bytes.len()
    }

    #[test]
    fn a_run_gets_a_part_that_costs_nothing() {
        let values = Vec::from_iter((0..100).chain([5000, 9000]));
        assert_eq!(choose_cuts(&values, 0, 9999), [99]);
        assert!(size(&PartitionedEliasFano, &values, 9999) <= 7);
    }

    #[test]
    fn clusters_gain_and_even_lists_lose_little() {
        let mut random = fastrand::Rng::with_seed(1);
        let even = Vec::from_iter((0..100_000).filter(|_| random.u8(..50) == 0));
        let in_cluster = |value: &u32| (value / 500).is_multiple_of(25) && random.bool();
        let clustered = Vec::from_iter((0..100_000).filter(in_cluster));
        let share = |values: &[u32]| {
            size(&PartitionedEliasFano, values, 99_999) as f64
                / size(&EliasFano, values, 99_999) as f64
        };
        assert!(share(&even) < 1.01, "{}", share(&even));
        assert!(share(&clustered) < 0.35, "{}", share(&clustered));
    }
}

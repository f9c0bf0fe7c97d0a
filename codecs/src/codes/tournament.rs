//! Tournament coding, in its fast block form.
//!
//! Neighbours play in pairs, the larger goes on to the next round, and the overall winner is
//! written first. Then, from the final down, a winner M bounds its match: the pair (L, R) is one
//! of 2M + 1 outcomes, numbered 2R if L >= R and 2L + 1 otherwise. So `4 2 0 3` is the winner 4,
//! outcome 6 of 9 for (4, 3), and then 4 of 9 for (4, 2) and 1 of 7 for (0, 3).
//!
//! Every match costs what it does in `tournament-final`; [`tree`] orders the bits for speed.

use std::hint::select_unpredictable;

use super::code::{
    Code, DecodeError, Decoded, bit_width, check_end, finish, max, slack, with_gaps,
};
use super::elias::{read_delta, write_delta, write_gamma};
use super::tree::{self, Rule};
use crate::bits::{LsbReader, LsbWriter, low_bits};
use crate::cpu::accelerated;

pub(super) struct Tournament;

/// The number of the outcome (`left`, `right`) among those with the same winner.
#[inline(always)]
pub(super) fn outcome(left: u32, right: u32) -> u64 {
    2 * u64::from(left.min(right)) + u64::from(left < right)
}

/// Undoes [`outcome`].
#[inline(always)]
pub(super) fn players(winner: u32, outcome: u64) -> (u32, u32) {
    let loser = (outcome / 2) as u32;
    let left = select_unpredictable(outcome % 2 == 1, loser, winner);
    (left, left ^ winner ^ loser)
}

/// The first round favours low outcomes; later ones are between local maxima, so high ones.
impl Rule for Tournament {
    #[inline(always)]
    fn parent(left: u32, right: u32) -> u32 {
        left.max(right)
    }

    #[inline(always)]
    fn last_rank(winner: u32) -> u64 {
        2 * u64::from(winner)
    }

    #[inline(always)]
    fn rank(left: u32, right: u32, last: u64, leaves: bool) -> u64 {
        if leaves {
            outcome(left, right)
        } else {
            last - outcome(left, right)
        }
    }

    #[inline(always)]
    fn children(winner: u32, rank: u64, last: u64, leaves: bool) -> (u32, u32) {
        players(winner, if leaves { rank } else { last - rank })
    }
}

/// Writes a winner that is at most `limit`: how much shorter it is, then its lower bits.
#[inline(always)]
fn write_bounded(writer: &mut LsbWriter, winner: u32, limit: u32) {
    let width = bit_width(winner);
    write_gamma(writer, bit_width(limit) - width);
    let rest = width.saturating_sub(1);
    writer.write(low_bits(winner.into(), rest), rest);
}

#[inline(always)]
fn read_bounded(reader: &mut LsbReader, limit: u32) -> Result<u32, DecodeError> {
    // The difference is 32 at most, so its gamma code and the bits after it fit one window.
    let window = reader.window();
    let zeros = (window | 1 << 6).trailing_zeros();
    let shorter = (1 << zeros | low_bits(window >> 1 >> zeros, zeros)) as u32 - 1;
    let width = bit_width(limit)
        .checked_sub(shorter)
        .ok_or(DecodeError::Invalid)?;
    let rest = width.saturating_sub(1);
    reader.skip(2 * zeros + 1 + rest);
    Ok((1 << width >> 1 | low_bits(window >> (2 * zeros + 1), rest)) as u32)
}

/// Most lists are so short that a call, or a branch on their length, would cost more than this.
#[inline(always)]
fn fill_with_zeros(out: &mut [u32]) {
    const SHORT: usize = 8;
    if (1..=SHORT).contains(&out.len()) {
        for at in 0..SHORT {
            out[at.min(out.len() - 1)] = 0;
        }
    } else {
        out.fill(0);
    }
}

#[inline(always)]
fn read_all(input: &[u8], out: &mut [u32]) -> Decoded {
    accelerated(
        #[inline(always)]
        move || {
            let mut reader = LsbReader::new(input);
            let winner = read_delta(&mut reader)?;
            tree::decode::<Tournament>(&mut reader, winner, out);
            finish(reader)
        },
    )
}

impl Code for Tournament {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        accelerated(
            #[inline(always)]
            move || {
                let winner = max(values);
                let mut writer = LsbWriter::new(out);
                write_delta(&mut writer, winner);
                if winner > 0 {
                    tree::encode::<Self>(&mut writer, values);
                }
            },
        );
    }

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded {
        // Most blocks of frequencies are all zeros, which is this one byte.
        if input.first() == Some(&1) {
            fill_with_zeros(out);
            return Ok(1);
        }
        // Half of all lists have one posting.
        if let [only] = out {
            let mut reader = LsbReader::new(input);
            *only = read_delta(&mut reader)?;
            return finish(reader);
        }
        read_all(input, out)
    }

    fn encode_sorted(&self, values: &[u32], low: u32, high: u32, out: &mut Vec<u8>) {
        accelerated(
            #[inline(always)]
            move || {
                with_gaps(
                    values,
                    low,
                    #[inline(always)]
                    |gaps| {
                        let winner = max(gaps);
                        let mut writer = LsbWriter::new(out);
                        write_bounded(&mut writer, winner, slack(values.len(), low, high));
                        tree::encode::<Self>(&mut writer, gaps);
                    },
                );
            },
        );
    }

    fn decode_sorted(&self, input: &[u8], low: u32, high: u32, out: &mut [u32]) -> Decoded {
        let mut reader = LsbReader::new(input);
        let winner = read_bounded(&mut reader, slack(out.len(), low, high))?;
        let next = tree::decode_gaps::<Self>(&mut reader, winner, out.len(), low, out);
        let used = finish(reader)?;
        check_end(next, high)?;
        Ok(used)
    }
}

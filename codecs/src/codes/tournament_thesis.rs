//! Tournament coding bit for bit as the Czech bachelor thesis on it lays it out: the reference for the fast form.
//!
//! The overall winner comes first, in Fibonacci, then every match breadth first, most significant
//! bit first. An odd player out meets a zero, and a match won by zero takes no bits. In the basic
//! form `4 2 0 3` is `1011`, then the losers 3, 2 and 0 with their sides: `10 1`, `01 1`, `00 0`.
//!
//! That thesis has no code for a winner of zero; here it takes the code of 2^32.

use super::code::{Code, DecodeError, Decoded, finish, max};
use super::fibonacci;
use super::semi_fixed::{Assignment, SemiFixed};
use super::tournament::{outcome, players};
use super::tree::depth;
use crate::bits::{BitReader, BitWriter};
use crate::cpu::accelerated;

/// Each loser in high-short, then a bit that is one if it stood on the right.
pub(super) struct Basic;

/// Each match's [`outcome`]: low-short in the first round, high-short in the others.
pub(super) struct Final;

/// How a match with a winner above zero is written.
trait Form: Sync {
    fn write(writer: &mut BitWriter, left: u32, right: u32, first_round: bool);

    fn read(reader: &mut BitReader, winner: u32, first_round: bool) -> (u32, u32);
}

impl Form for Basic {
    #[inline(always)]
    fn write(writer: &mut BitWriter, left: u32, right: u32, _: bool) {
        let losers = SemiFixed::new(Assignment::HighShort, left.max(right).into());
        losers.write(writer, left.min(right).into());
        writer.write_bit(left >= right);
    }

    #[inline(always)]
    fn read(reader: &mut BitReader, winner: u32, _: bool) -> (u32, u32) {
        let loser = SemiFixed::new(Assignment::HighShort, winner.into()).read(reader);
        players(winner, 2 * loser + u64::from(!reader.read_bit()))
    }
}

#[inline(always)]
fn outcomes(winner: u32, first_round: bool) -> SemiFixed {
    let assignment = if first_round {
        Assignment::LowShort
    } else {
        Assignment::HighShort
    };
    SemiFixed::new(assignment, 2 * u64::from(winner))
}

impl Form for Final {
    #[inline(always)]
    fn write(writer: &mut BitWriter, left: u32, right: u32, first_round: bool) {
        outcomes(left.max(right), first_round).write(writer, outcome(left, right));
    }

    #[inline(always)]
    fn read(reader: &mut BitReader, winner: u32, first_round: bool) -> (u32, u32) {
        players(winner, outcomes(winner, first_round).read(reader))
    }
}

/// The encoder keeps the winners of this round alone, and replays the others from it or from the
/// values. So it needs a 64th of its input's memory.
const KEPT_ROUND: u32 = 6;

/// Writes the matches between the winners of each `span` of `players`.
#[inline(always)]
fn write_round<F: Form>(writer: &mut BitWriter, players: &[u32], span: usize, first_round: bool) {
    for both in players.chunks(2 * span) {
        let (left, right) = both.split_at(span.min(both.len()));
        let (left, right) = (max(left), max(right));
        if left.max(right) > 0 {
            F::write(writer, left, right, first_round);
        }
    }
}

fn read_winner(reader: &mut BitReader) -> Result<u32, DecodeError> {
    let (value, length) = fibonacci::parse(reader.window().reverse_bits());
    reader.skip(length);
    finish(*reader)?;
    Ok(value?.wrapping_add(1))
}

impl<F: Form> Code for F {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        accelerated(
            #[inline(always)]
            || {
                let mut writer = BitWriter::new(out);
                let (bits, length) =
                    fibonacci::codeword(u64::from(max(values).wrapping_sub(1)) + 1);
                writer.write(bits.reverse_bits() >> (u64::BITS - length), length);
                let rounds = depth(values.len());
                if rounds > KEPT_ROUND {
                    let kept: Vec<u32> = values.chunks(1 << KEPT_ROUND).map(max).collect();
                    for round in (0..rounds - KEPT_ROUND).rev() {
                        write_round::<F>(&mut writer, &kept, 1 << round, false);
                    }
                }
                for round in (0..rounds.min(KEPT_ROUND)).rev() {
                    write_round::<F>(&mut writer, values, 1 << round, round == 0);
                }
            },
        );
    }

    /// Works in place: a winner waits in the first slot of the span that it won.
    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded {
        let mut reader = BitReader::new(input);
        out[0] = read_winner(&mut reader)?;
        accelerated(
            #[inline(always)]
            move || {
                for round in (0..depth(out.len())).rev() {
                    for both in out.chunks_mut(2 << round) {
                        let (left, right) = match both[0] {
                            0 => (0, 0),
                            winner => F::read(&mut reader, winner, round == 0),
                        };
                        both[0] = left;
                        if let Some(slot) = both.get_mut(1 << round) {
                            *slot = right;
                        }
                    }
                }
                finish(reader)
            },
        )
    }
}

//! `arith-static`: the textbook's integer arithmetic coder, under counts that are stored first.
//!
//! Each symbol narrows an interval to its share. An interval within one half of the range gives
//! a bit and doubles; one around the middle doubles and owes the opposite of the next bit.

use super::integer::read_numbers;
use crate::bits::{BitReader, BitWriter};
use crate::codes::Codec;
use crate::pipeline::error::{Result, ensure};
use crate::pipeline::stage::Coder;
use crate::pipeline::stream::{Shape, Stream, starts};
use crate::pipeline::wire::{Unread, put_bytes};

/// Wide enough that rounding wastes nothing, with counts of 31 bits.
const WIDTH: u32 = 48;

pub struct StaticArith;

struct Interval {
    low: u64,
    size: u64,
    quarter: u64,
    /// Where each symbol's share starts, and then the total.
    starts: Vec<u32>,
}

impl Interval {
    fn new(mut counts: Vec<u32>, width: u32) -> Self {
        counts.push(0);
        Self {
            low: 0,
            size: 1 << width,
            quarter: 1 << (width - 2),
            starts: starts(counts),
        }
    }

    fn unit(&self) -> u64 {
        self.size / u64::from(self.starts[self.starts.len() - 1])
    }

    fn narrow(&mut self, symbol: usize) {
        let unit = self.unit();
        self.low += unit * u64::from(self.starts[symbol]);
        self.size = unit * u64::from(self.starts[symbol + 1] - self.starts[symbol]);
    }

    /// Doubles the lower, middle or upper half if it holds the interval, and returns 0, 1 or 2.
    fn widen(&mut self) -> Option<u64> {
        let holds = |&half: &u64| {
            self.low >= half * self.quarter && self.low + self.size <= (half + 2) * self.quarter
        };
        let half = [0, 2, 1].into_iter().find(holds)?;
        self.low = 2 * (self.low - half * self.quarter);
        self.size *= 2;
        Some(half)
    }
}

fn write(symbols: &[u32], mut interval: Interval, out: &mut Vec<u8>) {
    let mut bits = BitWriter::new(out);
    let mut owed = 0;
    for &symbol in symbols {
        interval.narrow(symbol as usize);
        while let Some(half) = interval.widen() {
            if half == 1 {
                owed += 1;
            } else {
                bits.write_bit(half == 2);
                (0..std::mem::take(&mut owed)).for_each(|_: u64| bits.write_bit(half == 0));
            }
        }
    }
    // The middle of the range is always inside, and the decoder supplies the zeros.
    if interval.low > 0 || owed > 0 {
        bits.write_bit(true);
    }
}

impl Coder for StaticArith {
    fn encode(&self, input: &Stream) -> Vec<u8> {
        let counts = input.counts();
        let (mut model, mut out) = (Vec::new(), Vec::new());
        Codec::TOURNAMENT.encode(&counts, &mut model);
        put_bytes(&mut out, &model);
        write(&input.wide(), Interval::new(counts, WIDTH), &mut out);
        out
    }

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>> {
        let mut reader = Unread(input);
        let counts = read_numbers(Codec::TOURNAMENT, reader.bytes()?, shape.alphabet as usize)?;
        let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        ensure(total == shape.len as u64, "the counts do not add up")?;
        let mut interval = Interval::new(counts, WIDTH);
        let mut bits = BitReader::new(reader.0);
        let mut value = bits.read(WIDTH);
        let mut symbols = vec![0; shape.len];
        for slot in &mut symbols {
            let point = (value - interval.low) / interval.unit();
            ensure(point < total, "a code is outside its interval")?;
            let symbol = interval
                .starts
                .partition_point(|&start| u64::from(start) <= point)
                - 1;
            *slot = symbol as u32;
            interval.narrow(symbol);
            while let Some(half) = interval.widen() {
                value = 2 * (value - half * interval.quarter) + bits.read(1);
            }
        }
        Stream::checked(symbols, shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn baacb_in_a_six_bit_interval() {
        let mut out = Vec::new();
        write(&[1, 0, 0, 2, 1], Interval::new(vec![2, 2, 1], 6), &mut out);
        assert_eq!(out, [0b0110_1100]);
    }
}

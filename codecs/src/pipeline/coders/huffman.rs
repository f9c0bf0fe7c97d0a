//! `huffman` and `huffman-multi`: canonical Huffman codes, with one table or several.
//!
//! As in bzip2, each group of symbols names the table that suits it best. The tables are found
//! like clusters: groups pick the cheapest table, tables are rebuilt for their groups, and again.

use super::arith::Arith;
use super::canonical::{MAX_LENGTH, Table, codes};
use super::code_lengths::code_lengths;
use crate::bits::{BitReader, BitWriter};
use crate::cpu::accelerated;
use crate::pipeline::block::Stages;
use crate::pipeline::error::{Result, ensure};
use crate::pipeline::rank::mtf::MoveToFront;
use crate::pipeline::stage::Coder;
use crate::pipeline::stream::{Shape, Stream, Symbol, restore, with_symbols};
use crate::pipeline::wire::{Unread, put_bytes, put_number};

const GROUP: usize = 32;
const MAX_TABLES: usize = 8;
const ROUNDS: usize = 4;
/// How the groups' choices are stored.
const CHOICES: Stages = Stages {
    transforms: &[&MoveToFront::Always],
    coder: &Arith,
};
/// Lengths are stored as their difference from the one before, folded into this alphabet.
const STEPS: u32 = 2 * MAX_LENGTH as u32 + 1;

pub struct Huffman {
    pub max_tables: usize,
}

/// The tables, as code lengths of the symbols in `used`, and each group's choice among them.
struct Tables {
    used: Vec<u32>,
    lengths: Vec<Vec<u8>>,
    choices: Vec<u8>,
}

impl Tables {
    fn fit<S: Symbol>(symbols: &[S], counts: &[u32], max_tables: usize) -> Self {
        let used: Vec<u32> = (0..)
            .zip(counts)
            .filter(|(_, count)| **count > 0)
            .map(|(symbol, _)| symbol)
            .collect();
        let lengths_for = |counts: &[u32]| {
            let counts: Vec<u32> = used
                .iter()
                .map(|&symbol| (2 * counts[symbol as usize]).max(1))
                .collect();
            code_lengths(&counts, MAX_LENGTH as u8)
        };
        // Another table has to repay its lengths.
        let count = (symbols.len() / (12 * used.len()))
            .isqrt()
            .clamp(1, max_tables);
        let mut lengths = vec![lengths_for(counts)];
        let mut choices = vec![0; symbols.len().div_ceil(GROUP)];
        if count > 1 {
            let mut costs = vec![[0; MAX_TABLES]; counts.len()];
            spread(&used, &lengths, &mut costs);
            // At first the tables share out the groups by how dear they are.
            let dearness: Vec<u16> = symbols
                .chunks(GROUP)
                .map(|group| group_costs(group, &costs)[0])
                .collect();
            let mut sorted = dearness.clone();
            sorted.sort_unstable();
            let bounds: Vec<u16> = (1..count)
                .map(|table| sorted[table * sorted.len() / count])
                .collect();
            for (choice, dearness) in choices.iter_mut().zip(dearness) {
                *choice = bounds.iter().filter(|&&bound| bound <= dearness).count() as u8;
            }
            // A sample of the groups shapes the tables as well as all of them would.
            for round in 1..=ROUNDS {
                let every = if round == ROUNDS {
                    1
                } else {
                    1 + choices.len() / 4096
                };
                let mut tallies = vec![vec![0; counts.len()]; count];
                let mut previous = 0;
                for (group, choice) in symbols.chunks(GROUP).zip(&mut choices).step_by(every) {
                    if round > 1 {
                        *choice = cheapest(group_costs(group, &costs), count, previous);
                    }
                    previous = *choice;
                    let tally = &mut tallies[usize::from(*choice)];
                    group.iter().for_each(|symbol| tally[symbol.index()] += 1);
                }
                lengths = tallies.iter().map(|tally| lengths_for(tally)).collect();
                spread(&used, &lengths, &mut costs);
            }
        }
        Self {
            used,
            lengths,
            choices,
        }
    }

    fn write(&self, alphabet: u32, out: &mut Vec<u8>) {
        let mut unused = vec![1u8; alphabet as usize];
        self.used
            .iter()
            .for_each(|&symbol| unused[symbol as usize] = 0);
        put_bytes(out, &Arith.encode(&Stream::new(unused, 2)));

        put_number(out, self.lengths.len());
        let mut previous = 0;
        let steps = self.lengths.iter().flatten().map(|&length| {
            let before = std::mem::replace(&mut previous, length);
            2 * length.abs_diff(before) - u8::from(length > before)
        });
        put_bytes(
            out,
            &Arith.encode(&Stream::new::<u8>(steps.collect(), STEPS)),
        );

        let mut choices = Vec::new();
        CHOICES.encode(
            Stream::new(self.choices.clone(), self.lengths.len() as u32),
            &mut choices,
        );
        put_bytes(out, &choices);
    }

    fn read(reader: &mut Unread, shape: Shape) -> Result<Self> {
        let bytes = |stream: Stream| stream.into_narrow().unwrap_or_default();
        let unused = bytes(Arith.decode(
            reader.bytes()?,
            Shape {
                len: shape.alphabet as usize,
                alphabet: 2,
            },
        )?);
        let used: Vec<u32> = (0..)
            .zip(unused)
            .filter(|&(_, unused)| unused == 0)
            .map(|(symbol, _)| symbol)
            .collect();

        let count = reader.number(MAX_TABLES)?;
        ensure(count > 0 && !used.is_empty(), "a code has no table")?;
        let mut lengths = bytes(Arith.decode(
            reader.bytes()?,
            Shape {
                len: count * used.len(),
                alphabet: STEPS,
            },
        )?);
        let mut length = 0u8;
        for step in &mut lengths {
            length = if *step % 2 == 1 {
                length + step.div_ceil(2)
            } else {
                length.wrapping_sub(*step / 2)
            };
            ensure(usize::from(length) <= MAX_LENGTH, "a code is too long")?;
            *step = length;
        }

        let choices = Shape {
            len: shape.len.div_ceil(GROUP),
            alphabet: count as u32,
        };
        Ok(Self {
            lengths: lengths.chunks(used.len()).map(<[u8]>::to_vec).collect(),
            choices: bytes(CHOICES.decode(reader.bytes()?, choices)?),
            used,
        })
    }
}

/// A cost under each table, side by side, so that one vector addition serves them all.
type Costs = [u16; MAX_TABLES];

fn spread(used: &[u32], lengths: &[Vec<u8>], costs: &mut [Costs]) {
    for (table, lengths) in lengths.iter().enumerate() {
        for (&symbol, &length) in used.iter().zip(lengths) {
            costs[symbol as usize][table] = length.into();
        }
    }
}

#[inline(always)]
fn group_costs<S: Symbol>(group: &[S], costs: &[Costs]) -> Costs {
    group.iter().fold([0; MAX_TABLES], |sum, symbol| {
        let cost = &costs[symbol.index()];
        std::array::from_fn(|table| sum[table] + cost[table])
    })
}

/// The best of the first `count` tables, given that naming another than `previous` costs more.
#[inline(always)]
fn cheapest(costs: Costs, count: usize, previous: u8) -> u8 {
    let ranked = (0..)
        .zip(&costs[..count])
        .map(|(table, cost)| (cost + 2 * u16::from(table != previous)) << 3 | u16::from(table));
    ranked.fold(u16::MAX, u16::min) as u8 & 7
}

impl Coder for Huffman {
    fn encode(&self, input: &Stream) -> Vec<u8> {
        with_symbols!(input, symbols => accelerated(
            #[inline(always)]
            || write(symbols, &Tables::fit(symbols, &input.counts(), self.max_tables), input.alphabet())
        ))
    }

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>> {
        let mut reader = Unread(input);
        let Tables {
            used,
            lengths,
            choices,
        } = Tables::read(&mut reader, shape)?;
        let tables = lengths.iter().map(|lengths| Table::new(lengths, &used));
        let tables = tables.collect::<Result<Vec<_>>>()?;
        restore!(shape, S => accelerated(
            #[inline(always)]
            || read(reader.0, &tables, &choices, shape.len)
        )?)
    }
}

#[inline(always)]
fn write<S: Symbol>(symbols: &[S], tables: &Tables, alphabet: u32) -> Vec<u8> {
    let by_symbol = tables.lengths.iter().map(|lengths| {
        let mut by_symbol = vec![(0, 0); alphabet as usize];
        for (&symbol, code) in tables.used.iter().zip(codes(lengths)) {
            by_symbol[symbol as usize] = code;
        }
        by_symbol
    });
    let by_symbol: Vec<_> = by_symbol.collect();
    let mut out = Vec::with_capacity(symbols.len() / 2);
    tables.write(alphabet, &mut out);
    let mut bits = BitWriter::new(&mut out);
    for (group, &choice) in symbols.chunks(GROUP).zip(&tables.choices) {
        let codes = &by_symbol[usize::from(choice)];
        for symbol in group {
            let (code, length) = codes[symbol.index()];
            bits.write(code.into(), length);
        }
    }
    bits.finish();
    out
}

#[inline(always)]
fn read<S: Symbol>(input: &[u8], tables: &[Table], choices: &[u8], len: usize) -> Result<Vec<S>> {
    let mut bits = BitReader::new(input);
    let mut symbols = vec![S::default(); len];
    for (group, &choice) in symbols.chunks_mut(GROUP).zip(choices) {
        let table = &tables[usize::from(choice)];
        // One load of 57 bits usually serves four codes.
        for few in group.chunks_mut(4) {
            let (mut window, mut spent) = (bits.window(), 0);
            for slot in few {
                if spent > 57 - MAX_LENGTH as u32 {
                    bits.skip(std::mem::take(&mut spent));
                    window = bits.window();
                }
                let (symbol, length) = table.decode(window)?;
                *slot = S::of(symbol);
                window <<= length;
                spent += length;
            }
            bits.skip(spent);
        }
    }
    ensure(
        bits.finish() == Some(input.len()),
        "a stream has the wrong length",
    )?;
    Ok(symbols)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_tables_follow_a_changing_source() {
        let mut rng = fastrand::Rng::with_seed(4);
        let symbols = (0..50_000).map(|at| {
            if at / 500 % 2 == 0 {
                rng.u8(..2)
            } else {
                rng.u8(2..18)
            }
        });
        let input = Stream::new::<u8>(symbols.collect(), 18);
        let [one, several] = [1, 8].map(|max_tables| Huffman { max_tables }.encode(&input).len());
        assert!(several < one * 9 / 10, "{several} against {one}");
    }
}

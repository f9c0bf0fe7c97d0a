//! `bwt`: the Burrows-Wheeler transform.
//!
//! Sort all rotations of the block and keep the last symbol of each: `barbara` gives `rbbraaa`.
//! The block is first turned to its least rotation, whose suffixes sort just as its rotations
//! do, so a linear-time suffix sort does the work and no end marker is needed. The note holds
//! that turn and the rows of evenly spaced positions, from which the inverse starts its cursors.

use libsais::bwt::AuxIndicesSamplingRate;
use libsais::{BwtConstruction, SuffixArrayConstruction};

use super::unbwt;
use crate::pipeline::error::Result;
use crate::pipeline::pages;
use crate::pipeline::stage::{Parts, Transform};
use crate::pipeline::stream::{Shape, Stream, Symbol, Symbols, with_symbols};
use crate::pipeline::wire::{Unread, note_of};

pub struct Bwt;

/// The distance between the positions whose rows are noted.
fn stride(len: usize) -> usize {
    let cursors = if len > 1 << 23 { 128 } else { 16 };
    (len.next_power_of_two() / cursors).max(1 << 13)
}

impl Transform for Bwt {
    fn forward(&self, input: &Stream) -> Option<Parts> {
        let turn = with_symbols!(input, text => least_rotation(text));
        let (last, rows) = match input.symbols() {
            Symbols::Narrow(text) => sort_narrow(text, turn, input.alphabet())?,
            Symbols::Wide(text) => sort_wide(text, turn, input.alphabet())?,
        };
        // The least rotation itself is in row 0.
        let note = note_of([turn].into_iter().chain(rows.into_iter().skip(1)));
        Some(Parts::new(last).with_note(note))
    }

    fn inverse(&self, parts: Parts, shape: Shape) -> Result<Stream<'static>> {
        parts.expect_shape(shape)?;
        let mut note = Unread(&parts.note);
        let turn = note.number(shape.len - 1)?;
        let stride = stride(shape.len);
        let mut rows = vec![0];
        for _ in 1..shape.len.div_ceil(stride) {
            rows.push(note.number(shape.len - 1)? as u32);
        }
        Ok(with_symbols!(parts.main, last => {
            let mut text = unbwt::invert(last, shape.alphabet, &rows, stride);
            text.rotate_right(turn);
            Stream::new(text, shape.alphabet)
        }))
    }
}

/// Where the least rotation starts. Each comparison rules out as many starts as it took steps.
fn least_rotation<S: Symbol>(text: &[S]) -> usize {
    let len = text.len();
    let least = text.iter().copied().fold(text[0], S::min);
    let candidate = |from: usize| {
        let rest = text.get(from..).unwrap_or_default();
        rest.iter()
            .position(|&symbol| symbol == least)
            .map_or(len, |at| from + at)
    };
    let at = |position: usize| {
        text[if position < len {
            position
        } else {
            position - len
        }]
    };
    let mut best = candidate(0);
    let mut rival = candidate(best + 1);
    while rival < len {
        let Some(same) = (0..len).find(|&k| at(best + k) != at(rival + k)) else {
            break;
        };
        if at(best + same) < at(rival + same) {
            rival = candidate(rival + same + 1);
        } else {
            best = candidate(rival.max(best + same + 1));
            rival = candidate(best + 1);
        }
    }
    best
}

fn sort_narrow(text: &[u8], turn: usize, alphabet: u32) -> Option<(Stream<'static>, Vec<usize>)> {
    let mut turned = pages::zeroed(text.len());
    let (head, tail) = turned.split_at_mut(text.len() - turn);
    head.copy_from_slice(&text[turn..]);
    tail.copy_from_slice(&text[..turn]);
    // The spare room lets the sort keep its buckets inside the buffer.
    let mut work = pages::zeroed::<i32>(text.len() + 6000);
    let sorted = BwtConstruction::replace_text(&mut turned)
        .with_borrowed_temporary_array_buffer(&mut work)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::from(stride(text.len()) as i32))
        .run()
        .ok()?;
    let rows = sorted
        .aux_indices()
        .iter()
        .map(|&row| row as usize - 1)
        .collect();
    Some((Stream::new(turned, alphabet), rows))
}

fn sort_wide(text: &[u32], turn: usize, alphabet: u32) -> Option<(Stream<'static>, Vec<usize>)> {
    let len = text.len();
    let turned = text[turn..].iter().chain(&text[..turn]);
    let mut turned: Vec<i32> = turned.map(|&symbol| symbol as i32).collect();
    let mut suffixes = pages::zeroed::<i32>(len + 6 * (alphabet as usize).min(len));
    SuffixArrayConstruction::for_text_mut(&mut turned)
        .in_borrowed_buffer(&mut suffixes)
        .single_threaded()
        .run()
        .ok()?;
    let stride = stride(len);
    let mut rows = vec![0; len.div_ceil(stride)];
    let last = suffixes[..len].iter().enumerate().map(|(row, &start)| {
        let start = start as usize;
        if start & (stride - 1) == 0 {
            rows[start / stride] = row;
        }
        turned[start.checked_sub(1).unwrap_or(len - 1)] as u32
    });
    Some((Stream::new(last.collect(), alphabet), rows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::testing::{letters, samples};

    fn by_sorting_rotations(text: &[u32]) -> Vec<u32> {
        let twice = text.repeat(2);
        let mut rotations: Vec<_> = twice.windows(text.len()).skip(1).collect();
        rotations.sort();
        rotations
            .iter()
            .map(|rotation| rotation[text.len() - 1])
            .collect()
    }

    #[test]
    fn published_examples() {
        // `~` stands for the `$` that sorts last.
        for (text, last, row) in [("barbara", "rbbraaa", 4), ("BANANA~", "BNN~AAA", 3)] {
            let parts = Bwt.forward(&Stream::of_bytes(text.as_bytes())).unwrap();
            assert_eq!(parts.main.narrow().unwrap(), last.as_bytes());
            assert_eq!(
                unbwt::invert(last.as_bytes(), 256, &[row], 8),
                text.as_bytes()
            );
        }
    }

    #[test]
    fn equals_sorted_rotations() {
        let periodic = ["abab", "baba", "aabaabaab", "aaaa"].map(|text| letters(text, 300));
        for input in samples().filter(|input| input.len() < 3000).chain(periodic) {
            let parts = Bwt.forward(&input).unwrap();
            assert_eq!(parts.main.wide(), by_sorting_rotations(&input.wide()));
            assert_eq!(Bwt.inverse(parts, input.shape()).unwrap(), input);
        }
    }

    #[test]
    fn long_periodic_blocks_come_back() {
        for period in [&b"a"[..], b"ba", b"cabca"] {
            let text = period.repeat(100_000);
            let input = Stream::of_bytes(&text);
            let parts = Bwt.forward(&input).unwrap();
            assert!(Bwt.inverse(parts, input.shape()).unwrap() == input);
        }
    }
}

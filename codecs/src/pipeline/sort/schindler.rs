//! `st1` to `st8`: Schindler's sort transform.
//!
//! Like the Burrows-Wheeler transform, but rotations are compared by their first few symbols
//! only, and ties keep the order of the text. Order 1 turns `barbara` into `bbraraa`.

use crate::pipeline::error::{DecodeError, Result};
use crate::pipeline::stage::{Parts, Transform};
use crate::pipeline::stream::{Shape, Stream, Symbol, histogram, starts, with_symbols};
use crate::pipeline::wire::{Unread, note_of};

/// The transform of the given order.
pub struct Schindler(pub usize);

impl Transform for Schindler {
    fn forward(&self, input: &Stream) -> Option<Parts> {
        let (last, row) = with_symbols!(input, text => sort(text, input.alphabet(), self.0));
        let note = note_of([row]);
        Some(Parts::new(last).with_note(note))
    }

    fn inverse(&self, parts: Parts, shape: Shape) -> Result<Stream<'static>> {
        parts.expect_shape(shape)?;
        let row = Unread(&parts.note).number(shape.len - 1)?;
        with_symbols!(parts.main, last => Stream::checked(unsort(last, shape.alphabet, self.0, row)?, shape))
    }
}

/// A radix sort from the last symbol of the context to the first. Also returns the text's row.
fn sort<S: Symbol>(text: &[S], alphabet: u32, order: usize) -> (Stream<'static>, usize) {
    let len = text.len();
    let before = |position: u32| position.checked_sub(1).unwrap_or(len as u32 - 1);
    let starts = starts(histogram(text, alphabet));
    // Each pass moves every position one back and sorts by the symbol there.
    let mut positions: Vec<u32> = (0..len as u32).collect();
    positions.rotate_left(order % len);
    let mut sorted = vec![0; len];
    for _ in 0..order {
        let mut next = starts.clone();
        for position in positions.iter().map(|&position| before(position)) {
            let row = &mut next[text[position as usize].index()];
            sorted[*row as usize] = position;
            *row += 1;
        }
        std::mem::swap(&mut positions, &mut sorted);
    }
    let last = positions
        .iter()
        .map(|&position| text[before(position) as usize]);
    let row = positions
        .iter()
        .take_while(|&&position| position != 0)
        .count();
    (Stream::new(last.collect(), alphabet), row)
}

fn unsort<S: Symbol>(last: &[S], alphabet: u32, order: usize, mut row: usize) -> Result<Vec<S>> {
    let starts = starts(histogram(last, alphabet));
    // Rows with one context form a group. Putting a row's last symbol in front gives a context
    // one longer, so each pass finds the groups of the next order; `groups` holds their ends.
    let mut groups = vec![0u32; last.len()];
    let mut targets = vec![0u32; last.len()];
    for _ in 0..order {
        let mut next: Vec<u32> = starts[1..]
            .iter()
            .copied()
            .chain([last.len() as u32])
            .collect();
        let mut open = vec![(u32::MAX, 0); alphabet as usize];
        let mut longer = vec![0; last.len()];
        for (row, symbol) in last.iter().enumerate().rev() {
            let (next, (source, end)) = (&mut next[symbol.index()], &mut open[symbol.index()]);
            *next -= 1;
            if *source != groups[row] {
                (*source, *end) = (groups[row], *next);
            }
            longer[*next as usize] = *end;
            targets[row] = *end;
        }
        groups = longer;
    }
    // Walking the text backwards meets the rows of each group from its end.
    let mut visits = groups;
    visits.fill(0);
    let mut text = vec![S::default(); last.len()];
    for symbol in text.iter_mut().rev() {
        *symbol = last[row];
        let end = targets[row] as usize;
        row = end
            .checked_sub(visits[end] as usize)
            .ok_or(DecodeError("a context occurs too often"))?;
        visits[end] += 1;
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::testing::{main_of, samples};

    #[test]
    fn equals_a_stable_sort_by_context() {
        for (input, order) in samples().zip([1, 2, 3, 4, 6, 7, 8].into_iter().cycle()) {
            let text = input.wide();
            let cyclic = |position: usize| text[position % text.len()];
            let mut rows: Vec<usize> = (0..text.len()).collect();
            rows.sort_by_cached_key(|&row| (row..row + order).map(cyclic).collect::<Vec<_>>());
            let last: Vec<u32> = rows
                .iter()
                .map(|row| cyclic(row + text.len() - 1))
                .collect();
            assert_eq!(main_of(&Schindler(order), &input), last);
        }
    }
}

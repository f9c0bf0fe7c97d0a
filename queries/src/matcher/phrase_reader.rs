//! Counts a phrase in a document by reading it, where the lists lack some positions.

use std::ops::Range;

use turnaj_index::DocId;

use super::word::WordMatcher;
use super::{Compiler, Score};
use crate::error::Result;
use crate::plan::Phrase;
use crate::rereading::{Rereader, drop_passed};
use crate::{proximity, stretches};

/// Reads for one phrase in the documents of one segment.
pub struct PhraseReader<'a> {
    phrase: &'a Phrase<'a>,
    rereader: Rereader<'a>,
    /// The positions that have been read of each word.
    lists: Vec<Vec<u32>>,
}

impl<'a> PhraseReader<'a> {
    pub fn new(compiler: Compiler<'a>, phrase: &'a Phrase<'a>) -> Self {
        let (field, words) = (phrase.field.name, phrase.words.iter().collect());
        PhraseReader {
            phrase,
            rereader: Rereader::new(compiler.snapshot, compiler.segment, field, words),
            lists: Vec::new(),
        }
    }

    /// Announces that `doc`, which has `length` words, will be searched `within` some stretches.
    /// Returns what to read for them.
    pub fn announce(
        &mut self,
        doc: DocId,
        length: u32,
        mut within: Vec<Range<u32>>,
    ) -> Result<Vec<Range<u32>>> {
        // Reading stops at a word's last occurrence, but only if it has met all the earlier ones.
        stretches::close_gaps(&mut within);
        if let [earlier @ .., last] = &within[..] {
            self.rereader.expect(doc, earlier)?;
            // On average that is halfway through the last stretch.
            let half = last.start..last.start.midpoint(last.end.min(length));
            self.rereader.expect(doc, &[half])?;
        }
        Ok(within)
    }

    /// The phrase's frequency `within` some stretches of `doc`, where its `rarest` word has that
    /// index. Reading stops once the score cannot reach `floor`, or without scores at the first match.
    pub fn frequency(
        &mut self,
        doc: DocId,
        within: &[Range<u32>],
        (index, rarest): (usize, &mut WordMatcher<'_>),
        floor: Score,
    ) -> Result<f32> {
        let PhraseReader {
            phrase,
            rereader,
            lists,
        } = self;
        lists.resize(phrase.words.len(), Vec::new());
        let frequency =
            |lists: &[Vec<u32>]| proximity::frequency(lists, &phrase.offsets, phrase.slop);
        let Some(reach) = phrase.exact_reach() else {
            rereader.positions(doc, within, lists, &mut |_, _| true)?;
            return Ok(frequency(lists));
        };
        // Each further match takes one of the rarest word's occurrences.
        let mut unspent = rarest.frequency(doc)? as usize;
        let mut found = 0.0;
        rereader.positions(doc, within, lists, &mut |end, lists| {
            if lists.iter().all(|list| !list.is_empty()) {
                found += frequency(lists);
            }
            unspent = unspent.saturating_sub(drop_passed(&mut lists[index], end, reach));
            for list in lists {
                drop_passed(list, end, reach);
            }
            let matters = if rarest.scorer.is_on() {
                rarest.scorer.score(found + unspent as f32, doc) >= floor
            } else {
                found == 0.0
            };
            matters && unspent > 0
        })?;
        Ok(found)
    }
}

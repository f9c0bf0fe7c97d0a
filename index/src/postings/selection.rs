//! A list, narrowed to some of its stem's forms or not, read without a thought of blocks.

use std::ops::Range;

use turnaj_codecs::cpu::accelerated;

use super::forms::FormFilter;
use super::{BLOCK, Matches, Postings, ranked};
use crate::store::Checked;
use crate::{DocId, DocSet, PostingRank};

/// A posting list of one segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListId(pub(crate) u32);

/// Tells whether a document has one of the forms of a [`Selection`]. It needs no filter if the
/// selection has no others.
pub struct FormTest<'a>(pub(crate) Option<Box<FormFilter<'a>>>);

/// The occurrences of some or all of the forms in one list.
#[derive(Clone)]
pub struct Selection<'a> {
    /// The list of all the forms. Its frequencies and its levels bound those of the selection.
    pub list: Box<Postings<'a>>,
    pub(crate) id: ListId,
    pub(crate) most_documents: u32,
    pub(crate) filter: Option<Box<FormFilter<'a>>>,
}

impl Selection<'_> {
    /// Whether every form is selected.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.filter.is_none()
    }

    /// No more documents have one of its forms.
    pub fn most_documents(&self) -> u32 {
        self.most_documents
    }

    /// The frequency in the posting at `rank`; zero if that has only other forms.
    #[inline]
    pub fn frequency(&mut self, rank: PostingRank) -> Checked<u32> {
        match &mut self.filter {
            Some(filter) => filter.frequency(&mut self.list, rank),
            None => self.list.frequency(rank),
        }
    }

    /// Whether any `doc` has the form of `test`, which was made for this selection.
    pub fn has_form(&mut self, test: &mut FormTest<'_>, doc: DocId) -> Checked<bool> {
        let frequency = match (self.list.rank(doc)?, &mut test.0) {
            (None, _) => 0,
            (Some(rank), Some(filter)) => filter.frequency(&mut self.list, rank)?,
            (Some(rank), None) => self.frequency(rank)?,
        };
        Ok(frequency > 0)
    }

    /// The frequency in any `doc`.
    pub fn frequency_in(&mut self, doc: DocId) -> Checked<u32> {
        match self.list.rank(doc)? {
            Some(rank) => self.frequency(rank),
            None => Ok(0),
        }
    }

    /// Appends the positions in any `doc`: all, or at least the first `most`. Returns false if it
    /// has some that are not stored.
    pub fn positions_in(&mut self, doc: DocId, most: usize, out: &mut Vec<u32>) -> Checked<bool> {
        let Some(rank) = self.list.rank(doc)? else {
            return Ok(true);
        };
        if !self.list.has_positions() {
            return Ok(self.frequency(rank)? == 0);
        }
        let start = out.len();
        self.list.positions(
            rank,
            doc,
            if self.is_whole() { most } else { usize::MAX },
            out,
        )?;
        if let Some(filter) = &mut self.filter {
            let kept = filter.keep(&mut self.list, rank, &mut out[start..])?;
            out.truncate(start + kept);
        }
        Ok(true)
    }

    /// Appends stretches of positions that hold all those in any `doc`, as narrow as they are known.
    pub fn stretches_in(&mut self, doc: DocId, out: &mut Vec<Range<u32>>) -> Checked<()> {
        let mut positions = Vec::new();
        if self.positions_in(doc, usize::MAX, &mut positions)? {
            out.extend(
                positions
                    .into_iter()
                    .map(|position| position..position.saturating_add(1)),
            );
        } else if let Some(rank) = self.list.rank(doc)? {
            self.list.stretches(rank, out)?;
        }
        Ok(())
    }

    /// Adds the frequency in each of at most [`BLOCK`] increasing `docs` to its entry of `sums`.
    /// Unless `exact`, any number above zero may stand for one.
    #[inline(always)]
    pub fn add_frequencies(
        &mut self,
        docs: &[DocId],
        exact: bool,
        sums: &mut [u32; BLOCK],
    ) -> Checked<()> {
        let exact = exact || !self.is_whole();
        let mut found = Matches::default();
        accelerated(
            #[inline(always)]
            || self.list.intersect(docs, exact, &mut found),
        )?;
        for (index, rank) in ranked(&found) {
            let frequency = if exact { self.frequency(rank)? } else { 1 };
            let sum = &mut sums[index];
            *sum = sum.saturating_add(frequency);
        }
        Ok(())
    }

    /// Calls `visit` with each document in order, and the frequency in it.
    #[inline]
    pub fn for_each(&mut self, mut visit: impl FnMut(DocId, u32)) -> Checked<()> {
        let mut frequencies = [0; BLOCK];
        for block in 0..self.list.blocks() {
            match &mut self.filter {
                Some(filter) => {
                    if !filter.frequencies(&mut self.list, block, &mut frequencies)? {
                        continue;
                    }
                }
                None => self.list.frequencies(block, &mut frequencies)?,
            }
            for (&doc, &frequency) in self.list.docs(block)?.iter().zip(&frequencies) {
                if frequency > 0 {
                    visit(doc, frequency);
                }
            }
        }
        Ok(())
    }

    /// Adds the documents to `set`.
    pub fn mark(&mut self, set: &mut DocSet) -> Checked<()> {
        if !self.is_whole() {
            return self.for_each(|doc, _| set.insert(doc));
        }
        accelerated(
            #[inline(always)]
            || {
                if let Some(bitmap) = self.list.bitmap() {
                    for (word, own) in set.words_mut().iter_mut().zip(bitmap) {
                        *word |= u64::from_le_bytes(*own);
                    }
                    return Ok(());
                }
                self.list.for_each_batch(
                    #[inline(always)]
                    |docs| {
                        set.insert_sorted(docs);
                        Ok(())
                    },
                )
            },
        )
    }
}

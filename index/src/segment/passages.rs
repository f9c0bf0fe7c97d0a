//! Reads a document's body by positions, and decodes only the passages that hold them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{DocumentReader, Segment, part};
use crate::DocId;
use crate::archive::{Coded, Side};
use crate::lists::TermId;
use crate::store::Checked;

/// One spelling of a word in one segment. A word has several: with a space before it or without,
/// in each case, and for each way in which the sources write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

/// A stretch of a document's text.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    /// Whole words, with what follows each up to the next.
    pub text: String,
    /// The position of its first word. If that is zero, it starts where the document does.
    pub first: u32,
    /// The bytes of each word in `text`.
    pub words: Vec<Range<usize>>,
    /// Whether it ends where the document does.
    pub is_last: bool,
}

/// A quick test that some terms pass, and few others do. It is indexed as the known terms of symbols
/// are: by one more than the term, and zero for a symbol that has yet to be looked up.
pub struct TermSieve([bool; TermSieve::SLOTS]);

impl TermSieve {
    /// A word has a few dozen terms.
    const SLOTS: usize = 1 << 12;

    /// The sieve that `terms` pass.
    pub fn of(terms: impl IntoIterator<Item = TermId>) -> TermSieve {
        let mut slots = [false; TermSieve::SLOTS];
        slots[0] = true;
        for term in terms {
            slots[(term.0 as usize + 1) % TermSieve::SLOTS] = true;
        }
        TermSieve(slots)
    }

    #[inline(always)]
    fn bit(&self, known: u32) -> u64 {
        self.0[known as usize % TermSieve::SLOTS].into()
    }
}

/// Reads passages, fastest in increasing order.
pub struct PassageReader<'a> {
    documents: DocumentReader<'a>,
    tokens: Vec<Coded>,
    spelled: Vec<u8>,
    known_terms: &'a [AtomicU32],
    terms: Vec<u32>,
}

impl Segment {
    /// Whether each word of a body can be read by its position. That needs format version 2, the
    /// word model, and an index of words found by a built-in analyzer.
    pub fn has_passages(&self) -> Checked<bool> {
        Ok(part(&self.archive)?.has_text() && self.provenance()?.has_whole_words)
    }

    /// A reader of passages, if the segment [has them](Self::has_passages).
    pub fn passages(&self) -> Checked<Option<PassageReader<'_>>> {
        if !self.has_passages()? {
            return Ok(None);
        }
        Ok(Some(PassageReader {
            documents: self.reader()?,
            tokens: Vec::new(),
            spelled: Vec::new(),
            known_terms: &[],
            terms: Vec::new(),
        }))
    }

    /// The text of `doc` at `positions`, which may reach past its end. Neighbouring ranges join
    /// without a gap. A segment that has no passages reads the whole document for it.
    pub fn text_at(&self, doc: DocId, positions: Range<u32>) -> Checked<String> {
        if positions.is_empty() {
            return Ok(String::new());
        }
        if let Some(mut passages) = self.passages()? {
            let mut excerpt = Excerpt::default();
            passages.excerpt(doc, positions, &mut excerpt)?;
            return Ok(excerpt.text);
        }
        let text = self.reader()?.text(doc)?;
        let mut start = if positions.start == 0 { 0 } else { text.len() };
        let mut end = text.len();
        self.analyzer().for_each(&text, |token| {
            if token.position >= positions.start {
                start = start.min(token.start);
            }
            if token.position >= positions.end {
                end = end.min(token.start);
            }
        });
        Ok(text.get(start..end).unwrap_or_default().to_owned())
    }
}

impl<'a> PassageReader<'a> {
    /// The reader of whole documents that it shares its decoded passage with.
    pub fn documents(&mut self) -> &mut DocumentReader<'a> {
        &mut self.documents
    }

    /// Announces that `positions` of `doc` will be read, after those announced so far. Passages
    /// that are known in advance decode faster.
    pub fn expect(&mut self, doc: DocId, positions: Range<u32>) -> Checked<()> {
        let entry = self.documents.catalogue.entry(doc)?;
        self.documents.archive.expect_words(entry, positions)
    }

    /// Writes the text of `doc` at `positions` over `out`. They may reach past its end.
    pub fn excerpt(&mut self, doc: DocId, positions: Range<u32>, out: &mut Excerpt) -> Checked<()> {
        out.first = positions.start;
        self.tokens.clear();
        let entry = self.documents.catalogue.entry(doc)?;
        let keep = |tokens: &[Coded]| self.tokens.extend_from_slice(tokens);
        out.is_last = self.documents.archive.tokens(entry, positions, keep)?;
        out.words.clear();
        self.spelled.clear();
        let speller = self.documents.archive.speller()?;
        speller.spell_each(
            &self.tokens,
            Side::Text,
            &mut self.spelled,
            |token, bytes| {
                if token.is_word() {
                    out.words.push(bytes);
                }
            },
        )?;
        self.documents
            .utf8(&self.spelled)?
            .clone_into(&mut out.text);
        for word in &mut out.words {
            let own = out.text.get(word.clone());
            let own = own.ok_or_else(|| self.documents.catalogue.damage("a word is not UTF-8"))?;
            word.start += usize::from(own.starts_with(' '));
        }
        Ok(())
    }

    /// Appends the symbols of the words of `doc` at `positions`, which may reach past its end.
    pub fn symbols(
        &mut self,
        doc: DocId,
        positions: Range<u32>,
        out: &mut Vec<Symbol>,
    ) -> Checked<()> {
        let entry = self.documents.catalogue.entry(doc)?;
        let keep_words = |tokens: &[Coded]| {
            let start = out.len();
            out.resize(start + tokens.len(), Symbol(0));
            let (room, mut words) = (&mut out[start..], 0);
            // Separators are overwritten, not jumped over: nobody could predict that branch.
            for token in tokens {
                room[words] = Symbol(token.symbol());
                words += usize::from(token.is_word());
            }
            out.truncate(start + words);
        };
        let archive = &mut self.documents.archive;
        archive.tokens(entry, positions, keep_words).map(drop)
    }

    /// One more than the highest symbol.
    pub fn symbol_count(&mut self) -> Checked<usize> {
        Ok(self.documents.archive.speller()?.symbols())
    }

    /// The word as the text has it.
    pub fn word(&mut self, symbol: Symbol) -> Checked<String> {
        self.documents.archive.speller()?.word(symbol.0)
    }

    /// Calls `visit` with each term of the word: its normal form, then any aliases. An over-long
    /// word has none.
    #[inline(always)]
    pub fn terms(&mut self, symbol: Symbol, mut visit: impl FnMut(TermId)) -> Checked<()> {
        let known = self
            .known_terms
            .get(symbol.0 as usize)
            .map_or(0, |term| term.load(Relaxed));
        match known.checked_sub(1) {
            Some(term) => visit(TermId(term)),
            None => self
                .look_up(symbol)?
                .iter()
                .for_each(|&term| visit(TermId(term))),
        }
        Ok(())
    }

    /// Calls `visit` with the index of each of `symbols` and those of its terms that may be wanted.
    /// It passes over most terms that are not in `sieve`.
    #[inline(always)]
    pub fn sift(
        &mut self,
        symbols: &[Symbol],
        sieve: &TermSieve,
        mut visit: impl FnMut(usize, TermId),
    ) -> Checked<()> {
        for (chunk, symbols) in symbols.chunks(u64::BITS as usize).enumerate() {
            // With no branch between them, the look-ups of rare words miss the cache together.
            let mut passed = 0u64;
            for symbol in symbols.iter().rev() {
                let known = self.known_terms.get(symbol.0 as usize);
                passed = 2 * passed + sieve.bit(known.map_or(0, |term| term.load(Relaxed)));
            }
            while passed != 0 {
                let index = passed.trailing_zeros() as usize;
                passed &= passed - 1;
                let place = chunk * u64::BITS as usize + index;
                self.terms(symbols[index], |term| visit(place, term))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn look_up(&mut self, symbol: Symbol) -> Checked<&[u32]> {
        let analyzer = self.documents.segment.analyzer();
        let speller = self.documents.archive.speller()?;
        self.known_terms = speller.known_terms();
        speller.terms(symbol.0, analyzer, &mut self.terms)?;
        Ok(&self.terms)
    }
}

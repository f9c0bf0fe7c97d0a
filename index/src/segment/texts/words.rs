//! The words of documents without annotations, read from the passages of the archive.
//!
//! Nothing is stored for it. A type is a symbol of the word model, and rare types are found
//! through the postings of their terms.

use std::ops::Range;
use std::sync::OnceLock;

use crate::analysis::MAX_TOKEN_BYTES;
use crate::layers::{Layer, Strings, Text, TokenReader, TypeSet, WORD, cached, find_among};
use crate::lists::TermId;
use crate::lists::keys::BODY;
use crate::segment::{Excerpt, PassageReader, Segment, Symbol};
use crate::store::Checked;
use crate::{Damage, DocId};

/// The words that are decoded on each side of one that is asked for: a concordance line's worth.
const MARGIN: u32 = 16;

/// The most words that are decoded at once.
const STRETCH: u32 = 1 << 13;

/// Reaching one word's passage costs about as much as reading so many words in a row.
const WORDS_A_JUMP: u64 = 200;

/// So few tokens are quick to reach in a text of any size.
const FEW_TOKENS: u64 = 16;

/// With more types than these, opening their lists takes longer than reading the text.
const MOST_LISTED_TYPES: u32 = 20_000;

/// What a segment keeps of its plain text.
#[derive(Default)]
pub(super) struct PlainText {
    starts: Vec<u32>,
    symbols: u32,
    spellings: OnceLock<Checked<[Layer; 1]>>,
}

impl PlainText {
    pub fn new(starts: Vec<u32>, segment: &Segment) -> Checked<PlainText> {
        Ok(PlainText {
            starts,
            symbols: passages(segment)?.symbol_count()? as u32,
            spellings: OnceLock::new(),
        })
    }
}

fn mismatch(segment: &Segment) -> Damage {
    match segment.catalogue() {
        Ok(catalogue) => catalogue.damage("the passages do not have the words of the postings"),
        Err(damage) => damage,
    }
}

fn passages(segment: &Segment) -> Checked<PassageReader<'_>> {
    segment.passages()?.ok_or_else(|| mismatch(segment))
}

/// The segment is this text itself, since the text is made of the segment's own parts.
impl Text for Segment {
    fn starts(&self) -> &[u32] {
        &self.texts.words().starts
    }

    fn types(&self) -> u32 {
        self.texts.words().symbols
    }

    fn layers(&self) -> Checked<&[Layer]> {
        let layers = cached(&self.texts.words().spellings, || {
            let mut passages = passages(self)?;
            let mut spellings = Strings::default();
            for symbol in 0..self.types() {
                spellings.push(&passages.word(Symbol(symbol))?);
            }
            Ok([Layer::new(WORD, spellings, (0..self.types()).collect())])
        });
        Ok(layers?)
    }

    fn frequencies(&self) -> Checked<Option<&[u32]>> {
        Ok(None)
    }

    /// Symbols are numbered from the commonest, so Zipf's law tells about how often each occurs:
    /// the first in a tenth of the text, the second in a twentieth, and so on.
    fn estimate(&self, types: &TypeSet) -> Checked<u64> {
        let words = self.starts().last().copied().unwrap_or(0);
        let of_symbol = |symbol| 1 + u64::from(words) / 10 / (u64::from(symbol) + 1);
        Ok(types.iter().map(of_symbol).sum())
    }

    fn token_reader(&self) -> Checked<Box<dyn TokenReader + '_>> {
        Ok(Box::new(Reader {
            segment: self,
            starts: self.starts(),
            passages: passages(self)?,
            symbols: Vec::new(),
            tokens: Vec::new(),
            loaded: 0..0,
            excerpt: Excerpt::default(),
            spelled: 0..0,
            wanted: TypeSet::default(),
            candidates: None,
        }))
    }
}

struct Reader<'a> {
    segment: &'a Segment,
    starts: &'a [u32],
    passages: PassageReader<'a>,
    symbols: Vec<Symbol>,
    /// The types at the positions `loaded`.
    tokens: Vec<u32>,
    loaded: Range<u32>,
    /// The text at the positions `spelled`.
    excerpt: Excerpt,
    spelled: Range<u32>,
    wanted: TypeSet,
    /// The sorted stretches outside which no wanted type occurs, if the postings tell them.
    candidates: Option<Vec<Range<u32>>>,
}

impl Reader<'_> {
    /// The document of `position`, and as much of `around` as lies in it, counted from its start.
    fn within_document(&self, position: u32, around: Range<u32>) -> (DocId, Range<u32>) {
        let doc = self.starts.partition_point(|&start| start <= position) - 1;
        let (first, end) = (self.starts[doc], self.starts[doc + 1]);
        let own = around.start.max(first) - first..around.end.min(end) - first;
        (DocId(doc as u32), own)
    }

    /// Decodes as much of `around` as lies in the document of `position`.
    fn load(&mut self, position: u32, around: Range<u32>) -> Checked<()> {
        let (doc, own) = self.within_document(position, around);
        self.loaded = 0..0;
        self.symbols.clear();
        self.passages.expect(doc, own.clone())?;
        self.passages.symbols(doc, own.clone(), &mut self.symbols)?;
        self.tokens.clear();
        self.tokens
            .extend(self.symbols.iter().map(|symbol| symbol.0));
        let largest = self.tokens.iter().copied().max().unwrap_or(0);
        if self.tokens.len() != own.len() || largest >= self.segment.types() {
            return Err(mismatch(self.segment));
        }
        let first = self.starts[doc.index()];
        self.loaded = first + own.start..first + own.end;
        Ok(())
    }

    /// The terms whose postings have every token of `types`, if each of those has a term.
    fn terms_of(&mut self, types: &TypeSet) -> Checked<Option<Vec<TermId>>> {
        let of_body = self.segment.lists()?.words(BODY, "")?;
        let mut terms = Vec::new();
        for symbol in types.iter().map(Symbol) {
            let mut normal_form = None;
            self.passages.terms(symbol, |term| {
                normal_form.get_or_insert(term);
            })?;
            match normal_form {
                Some(term) if of_body.contains(&term.0) => terms.push(term),
                Some(_) => {}
                // It is a separator, or else a word too long to be indexed, which the archive may
                // even have left empty. Normalising can make a word three times as long.
                None => {
                    let length = self.passages.word(symbol)?.len();
                    if length == 0 || length > MAX_TOKEN_BYTES / 3 {
                        return Ok(None);
                    }
                }
            }
        }
        terms.sort_unstable();
        terms.dedup();
        Ok(Some(terms))
    }

    /// Where `terms` occur: single positions, or passages where those are not stored.
    fn places_of(&self, terms: &[TermId]) -> Checked<Vec<Range<u32>>> {
        let lists = self.segment.lists()?;
        let body = lists.field(BODY).ok_or_else(|| mismatch(self.segment))?;
        let (mut places, mut stretches) = (Vec::new(), Vec::new());
        for choice in lists.choose(BODY, terms)? {
            let mut docs = Vec::new();
            let open = || lists.select(&choice, lists.lengths(body)?);
            open()?.for_each(|doc, _| docs.push(doc))?;
            let mut selection = open()?;
            for doc in docs {
                let Some(&[start, end]) = self.starts.get(doc.index()..doc.index() + 2) else {
                    return Err(mismatch(self.segment));
                };
                stretches.clear();
                selection.stretches_in(doc, &mut stretches)?;
                let in_text = |position: u32| start.saturating_add(position).min(end);
                let own = stretches
                    .iter()
                    .map(|own| in_text(own.start)..in_text(own.end));
                places.extend(own.filter(|place| !place.is_empty()));
            }
        }
        places.sort_unstable_by_key(|place| place.start);
        places.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Ok(places)
    }
}

impl TokenReader for Reader<'_> {
    #[inline]
    fn at(&mut self, position: u32) -> Checked<u32> {
        if !self.loaded.contains(&position) {
            // A reader that runs off the end of what it has will probably go on.
            let ahead = if position == self.loaded.end {
                (2 * self.loaded.len() as u32).clamp(MARGIN, STRETCH)
            } else {
                MARGIN
            };
            let around = position.saturating_sub(MARGIN)..position.saturating_add(ahead);
            self.load(position, around)?;
        }
        Ok(self.tokens[(position - self.loaded.start) as usize])
    }

    fn read(&mut self, mut positions: Range<u32>, out: &mut Vec<u32>) -> Checked<()> {
        while !positions.is_empty() {
            self.load(positions.start, positions.clone())?;
            out.extend_from_slice(&self.tokens);
            positions.start = self.loaded.end;
        }
        Ok(())
    }

    fn look_for(&mut self, types: &TypeSet) -> Checked<()> {
        self.wanted = types.clone();
        self.candidates = None;
        let words = u64::from(self.starts.last().copied().unwrap_or(0));
        let is_rare = self.segment.estimate(types)? <= (words / WORDS_A_JUMP).max(FEW_TOKENS);
        if is_rare
            && types.count() <= MOST_LISTED_TYPES
            && let Some(terms) = self.terms_of(types)?
        {
            self.candidates = Some(self.places_of(&terms)?);
        }
        Ok(())
    }

    fn find(&mut self, from: u32, out: &mut Vec<u32>) -> Checked<u32> {
        let end_of_text = self.starts[self.starts.len() - 1];
        let mut stretch = from..end_of_text;
        if let Some(candidates) = &self.candidates {
            match candidates.get(candidates.partition_point(|place| place.end <= from)) {
                Some(place) => stretch = from.max(place.start)..place.end,
                None => return Ok(end_of_text),
            }
        }
        // The margins are for the matcher, which goes on to the neighbours of what is found.
        let end = stretch.end.min(stretch.start.saturating_add(STRETCH));
        let around = stretch.start.saturating_sub(MARGIN)..end.saturating_add(MARGIN);
        self.load(stretch.start, around)?;
        let end = end.min(self.loaded.end);
        let own = (stretch.start - self.loaded.start) as usize..(end - self.loaded.start) as usize;
        find_among(&self.tokens[own], stretch.start, &self.wanted, out);
        Ok(end)
    }

    fn gap(&mut self, position: u32, out: &mut String) -> Checked<()> {
        if !self.spelled.contains(&position) {
            let around = position.saturating_sub(MARGIN)..position.saturating_add(2 * MARGIN);
            let (doc, own) = self.within_document(position, around);
            self.spelled = 0..0;
            self.passages.excerpt(doc, own.clone(), &mut self.excerpt)?;
            if self.excerpt.words.len() != own.len() {
                return Err(mismatch(self.segment));
            }
            // The space before a word belongs to it, so the last word's gap is not whole.
            let first = self.starts[doc.index()];
            let ends_document = first + own.end == self.starts[doc.index() + 1];
            self.spelled = first + own.start..first + own.end - u32::from(!ends_document);
        }
        let Excerpt { text, words, .. } = &self.excerpt;
        let index = (position - self.spelled.start) as usize;
        let end = words.get(index + 1).map_or(text.len(), |next| next.start);
        out.push_str(text.get(words[index].end..end).unwrap_or(" "));
        Ok(())
    }
}

//! The words of documents without annotations, found by reading and tokenising them all.
//!
//! This is for segments without passages: those of format version 1, of `--pipeline`, and of
//! syllables or characters. It takes eight bytes of memory a word.

use std::ops::Range;

use crate::DocId;
use crate::analysis::{Analyzer, Unit};
use crate::layers::{Layer, Strings, Text, TokenReader, TypeSet, WORD, find_among};
use crate::segment::Segment;
use crate::store::Checked;
use crate::store::interner::Interner;

/// The tokens that one call of `find` searches.
const STRETCH: u32 = 1 << 14;

/// A text whose tokens are words. Punctuation lies in the gaps between them.
pub struct Tokenised {
    starts: Vec<u32>,
    words: [Layer; 1],
    frequencies: Vec<u32>,
    tokens: Vec<u32>,
    gaps: Strings,
    gap_after: Vec<u32>,
}

impl Tokenised {
    /// Reads those documents of `segment` that `is_plain` accepts.
    pub(crate) fn read(segment: &Segment, is_plain: impl Fn(DocId) -> bool) -> Checked<Tokenised> {
        let analyzer = segment.analyzer();
        let analyzer = match analyzer.unit() {
            Unit::Word => analyzer.clone(),
            _ => Analyzer::new(analyzer.lang(), Unit::Word),
        };
        let (mut words, mut gaps) = (Interner::default(), Interner::default());
        let (mut tokens, mut gap_after) = (Vec::new(), Vec::new());
        let mut starts = vec![0];
        let mut reader = segment.reader()?;
        for doc in segment.docs() {
            if is_plain(doc) {
                let body = reader.document(doc)?.body;
                let mut intern_gap =
                    |bytes: Range<usize>| gaps.intern(body.get(bytes).unwrap_or(" ").as_bytes());
                let mut last_end = None;
                analyzer.for_each(&body, |token| {
                    if let Some(end) = last_end.replace(token.end) {
                        gap_after.push(intern_gap(end..token.start));
                    }
                    let spelling = body.get(token.start..token.end).unwrap_or(token.text);
                    tokens.push(words.intern(spelling.as_bytes()));
                });
                gap_after.extend(last_end.map(|end| intern_gap(end..body.len())));
            }
            starts.push(tokens.len() as u32);
        }
        let mut frequencies = vec![0; words.len()];
        for &token in &tokens {
            frequencies[token as usize] += 1;
        }
        let numbers = Vec::from_iter(0..words.len() as u32);
        Ok(Tokenised {
            starts,
            words: [Layer::new(WORD, Strings::of(&words), numbers)],
            frequencies,
            tokens,
            gaps: Strings::of(&gaps),
            gap_after,
        })
    }
}

impl Text for Tokenised {
    fn starts(&self) -> &[u32] {
        &self.starts
    }

    fn types(&self) -> u32 {
        self.frequencies.len() as u32
    }

    fn layers(&self) -> Checked<&[Layer]> {
        Ok(&self.words)
    }

    fn frequencies(&self) -> Checked<Option<&[u32]>> {
        Ok(Some(&self.frequencies))
    }

    fn token_reader(&self) -> Checked<Box<dyn TokenReader + '_>> {
        Ok(Box::new(Reader {
            text: self,
            wanted: TypeSet::default(),
        }))
    }
}

struct Reader<'a> {
    text: &'a Tokenised,
    wanted: TypeSet,
}

impl TokenReader for Reader<'_> {
    fn at(&mut self, position: u32) -> Checked<u32> {
        Ok(self.text.tokens[position as usize])
    }

    fn look_for(&mut self, types: &TypeSet) -> Checked<()> {
        self.wanted = types.clone();
        Ok(())
    }

    fn find(&mut self, from: u32, out: &mut Vec<u32>) -> Checked<u32> {
        let end = from
            .saturating_add(STRETCH)
            .min(self.text.tokens.len() as u32);
        let tokens = &self.text.tokens[from as usize..end as usize];
        find_among(tokens, from, &self.wanted, out);
        Ok(end)
    }

    fn gap(&mut self, position: u32, out: &mut String) -> Checked<()> {
        out.push_str(self.text.gaps.get(self.text.gap_after[position as usize]));
        Ok(())
    }
}

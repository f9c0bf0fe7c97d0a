//! Words in sequence, or near each other.
//!
//! A phrase is at most as frequent as its rarest word, so a document's frequencies show whether
//! it can reach the floor before a position is read. An exact phrase is then checked a batch at a
//! time, in each word's main list. Anything else is checked a document at a time, and where a word
//! has no stored positions, in the archive.

use std::cmp::Reverse;
use std::ops::Range;

use turnaj_codecs::cpu::accelerated;
use turnaj_index::DocId;
use turnaj_index::postings::{BLOCK, Matches, Spot, count_sequences};

use super::phrase_reader::PhraseReader;
use super::word::WordMatcher;
use super::{Compiler, DocBatch, Matcher, Score, Sink};
use crate::error::Result;
use crate::plan::Phrase;
use crate::proximity;
use crate::stretches::{self, ONE_PASSAGE};

/// A word of the phrase.
struct Member<'a> {
    word: WordMatcher<'a>,
    /// Its index in the phrase.
    index: usize,
}

/// What is known of the phrase in a document that has all its words.
enum Finding {
    Frequency(f32),
    /// The archive has to be read within these stretches.
    Within(Vec<Range<u32>>),
}

/// All of a phrase but the scan of its rarest word.
struct Verifier<'a> {
    compiler: Compiler<'a>,
    phrase: &'a Phrase<'a>,
    /// Rarest first.
    members: Vec<Member<'a>>,
    /// The members that the check by batches covers, and their offsets in the phrase.
    spotted: Vec<(usize, u32)>,
    /// For each document of a batch, a spot for each of those.
    spots: Vec<Spot<'a>>,
    starts: Vec<u32>,
    unusual: Vec<DocId>,
    /// By index in the phrase.
    lists: Vec<Vec<u32>>,
    reader: PhraseReader<'a>,
    found: Matches,
}

/// Lowers a floor to cover rounding, which could put a lower frequency a bit above a higher.
fn loosened(floor: Score) -> Score {
    floor - (floor >> 20)
}

impl Verifier<'_> {
    /// Leaves the documents that match and reach `floor`, with their scores. The first `known`
    /// members are in all of them.
    fn verify(&mut self, batch: &mut DocBatch, known: usize, floor: Score) -> Result<()> {
        for member in &mut self.members[known..] {
            member
                .word
                .find(batch, &mut self.found, floor > 0, |_, own| own)?;
            batch.keep(&self.found);
            batch.prune(loosened(floor));
            if batch.len == 0 {
                return Ok(());
            }
        }
        let mut unusual = self.take_unusual(batch)?;
        // The two rarest words settle most documents.
        if self.spotted.len() > 2 {
            self.keep_sequences(batch, 2)?;
        }
        if self.spotted.len() > 1 {
            self.keep_sequences(batch, self.spotted.len())?;
        }
        let scorer = self.members[0].word.scorer;
        let score = |frequency: f32, doc| {
            if scorer.is_on() {
                scorer.score(frequency, doc)
            } else {
                0
            }
        };
        // All documents are looked up before any is read, so that the archive can read ahead.
        let mut findings = Vec::new();
        if self.spotted.len() < self.members.len() {
            for &doc in batch.docs() {
                findings.push(self.look_up(doc)?);
            }
        }
        let mut kept = 0;
        for index in 0..batch.len {
            let doc = batch.docs[index];
            let frequency = match findings.get(index) {
                Some(finding) => self.frequency(doc, finding, floor)?,
                None => batch.scores[index] as f32,
            };
            batch.docs[kept] = doc;
            batch.scores[kept] = score(frequency, doc);
            kept += (frequency > 0.0) as usize;
        }
        batch.len = kept;
        for doc in unusual.drain(..) {
            let finding = self.look_up(doc)?;
            let frequency = self.frequency(doc, &finding, floor)?;
            if frequency > 0.0 {
                batch.insert(doc, score(frequency, doc));
            }
        }
        self.unusual = unusual;
        Ok(())
    }

    /// Takes the documents out of `batch` in which a spotted word is not all in its main list.
    fn take_unusual(&mut self, batch: &mut DocBatch) -> Result<Vec<DocId>> {
        let mut unusual = std::mem::take(&mut self.unusual);
        for &(member, _) in &self.spotted {
            let word = &mut self.members[member].word;
            if word.others_may_have_any(batch.docs())? {
                let sums = word.other_frequencies(batch.docs(), false)?;
                let docs = batch.docs().iter().zip(sums);
                unusual.extend(docs.filter(|&(_, sum)| sum > 0).map(|(&doc, _)| doc));
                batch.retain(|index, _, _| sums[index] == 0);
            }
        }
        unusual.sort_unstable();
        Ok(unusual)
    }

    /// Leaves the documents where the first `words` of the spotted members stand as in the
    /// phrase, and puts how often in place of their scores.
    fn keep_sequences(&mut self, batch: &mut DocBatch, words: usize) -> Result<()> {
        let Verifier {
            members,
            spotted,
            spots,
            starts,
            found,
            ..
        } = self;
        let (spotted, all) = (&spotted[..words], members[0].word.scorer.is_on());
        spots.resize(spots.len().max(batch.len * words), Spot::default());
        accelerated(
            #[inline(always)]
            || {
                for (column, &(member, offset)) in spotted.iter().enumerate() {
                    members[member].word.main.list.spots(
                        batch.docs(),
                        offset,
                        found,
                        spots.iter_mut().skip(column).step_by(words),
                    )?;
                }
                let mut kept = 0;
                for (index, spots) in spots.chunks_exact(words).enumerate().take(batch.len) {
                    // Most checks are of two words, and that case is compiled without loops.
                    let count = match spots.as_array::<2>() {
                        Some(pair) => count_sequences(pair, all, starts),
                        None => count_sequences(spots, all, starts),
                    };
                    batch.docs[kept % BLOCK] = batch.docs[index];
                    batch.scores[kept % BLOCK] = count as Score;
                    kept += (count > 0) as usize;
                }
                batch.len = kept;
                Ok(())
            },
        )
    }

    /// What the lists tell of `doc`, which has all the words.
    fn look_up(&mut self, doc: DocId) -> Result<Finding> {
        let Verifier {
            compiler, phrase, ..
        } = *self;
        compiler.deadline.check()?;
        let (mut all_stored, mut first) = (true, None);
        for member in &mut self.members {
            if !member
                .word
                .positions(doc, usize::MAX, &mut self.lists[member.index])?
            {
                all_stored = false;
                continue;
            }
            let (own, offset) = (&self.lists[member.index], phrase.offsets[member.index]);
            match first {
                _ if phrase.slop > 0 => continue,
                None => self.starts.clone_from(own),
                Some(first) => self.starts.retain(|start| {
                    own.binary_search(&start.wrapping_add(offset).wrapping_sub(first))
                        .is_ok()
                }),
            }
            first = first.or(Some(offset));
            if self.starts.is_empty() {
                return Ok(Finding::Frequency(0.0));
            }
        }
        Ok(match (all_stored, phrase.slop) {
            (true, 0) => Finding::Frequency(self.starts.len() as f32),
            (true, slop) => {
                Finding::Frequency(proximity::frequency(&self.lists, &phrase.offsets, slop))
            }
            (false, _) => {
                let words = self.members.iter_mut().map(|member| &mut member.word);
                let within = stretches::of_clause(words, Some(phrase), doc)?;
                let length = self.members[0].word.length(doc);
                Finding::Within(self.reader.announce(doc, length, within)?)
            }
        })
    }

    /// The phrase's frequency in `doc`. It may be understated if it stays below `floor` anyway, or if
    /// no score is wanted and it stays above zero.
    fn frequency(&mut self, doc: DocId, finding: &Finding, floor: Score) -> Result<f32> {
        match finding {
            Finding::Frequency(frequency) => Ok(*frequency),
            Finding::Within(within) => {
                self.compiler.deadline.check()?;
                let Member { word, index } = &mut self.members[0];
                let floor = loosened(floor);
                self.reader.frequency(doc, within, (*index, word), floor)
            }
        }
    }

    /// Whether scoring a document means reading much of the archive.
    fn is_dear(&self) -> bool {
        let lacks_positions = |member: &Member<'_>| !member.word.main.list.has_positions();
        self.members[0].word.scorer.is_on()
            && self.phrase.field.average_length > ONE_PASSAGE as f32
            && self.members.iter().any(lacks_positions)
    }
}

struct Verified<'v, 'a>(&'v mut Verifier<'a>, &'v mut dyn Sink);

impl Sink for Verified<'_, '_> {
    fn floor(&self) -> Score {
        loosened(self.1.floor())
    }

    fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
        if !self.0.is_dear() {
            return self.pass_on(batch);
        }
        // One at a time and the likeliest first, each raises the floor for the next.
        let bounds = batch.scores.into_iter().map(Reverse);
        let mut candidates = Vec::from_iter(bounds.zip(batch.docs().iter().copied()));
        candidates.sort_unstable();
        for (Reverse(bound), doc) in candidates {
            if bound < self.floor() {
                break;
            }
            batch.set(&[doc]);
            batch.scores[0] = bound;
            self.pass_on(batch)?;
        }
        Ok(())
    }
}

impl Verified<'_, '_> {
    fn pass_on(&mut self, batch: &mut DocBatch) -> Result<()> {
        self.0.verify(batch, 1, self.1.floor())?;
        if batch.len > 0 {
            self.1.accept(batch)
        } else {
            Ok(())
        }
    }
}

pub struct PhraseMatcher<'a> {
    /// The rarest word again. Every word has the phrase's weight, so its scores are bounds.
    lead: WordMatcher<'a>,
    verifier: Verifier<'a>,
}

impl<'a> PhraseMatcher<'a> {
    /// `None` if the segment lacks one of the words.
    pub fn new(compiler: Compiler<'a>, phrase: &'a Phrase<'a>) -> Result<Option<Self>> {
        let mut members = Vec::with_capacity(phrase.words.len());
        for (index, meaning) in phrase.words.iter().enumerate() {
            let choices = meaning.choices(compiler.segment);
            let Some(word) = WordMatcher::new(compiler, phrase.field, choices, phrase.weight)?
            else {
                return Ok(None);
            };
            members.push(Member { word, index });
        }
        members.sort_by_cached_key(|member| member.word.cost());
        let can_spot = |member: &Member<'_>| {
            phrase.slop == 0 && member.word.main.is_whole() && member.word.main.list.has_spots()
        };
        let spotted = members
            .iter()
            .enumerate()
            .filter(|(_, member)| can_spot(member));
        let spotted = spotted
            .map(|(place, member)| (place, phrase.offsets[member.index]))
            .collect();
        // Decoded before the copy, a short list is decoded once.
        let rarest = &mut members[0].word;
        rarest.main.list.decode_if_short()?;
        let (lead, lists) = (rarest.clone(), vec![Vec::new(); members.len()]);
        let verifier = Verifier {
            compiler,
            phrase,
            members,
            spotted,
            spots: Vec::new(),
            starts: Vec::new(),
            lists,
            unusual: Vec::new(),
            reader: PhraseReader::new(compiler, phrase),
            found: Matches::default(),
        };
        Ok(Some(PhraseMatcher { lead, verifier }))
    }
}

impl Matcher for PhraseMatcher<'_> {
    fn cost(&self) -> u64 {
        self.lead.cost()
    }

    fn bound(&self) -> Score {
        self.lead.bound()
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.lead.scan(&mut Verified(&mut self.verifier, sink))
    }

    fn probe(&mut self, batch: &mut DocBatch, found: &mut Matches) -> Result<()> {
        let mut own = DocBatch::of(batch.docs());
        self.verifier.verify(&mut own, 0, 0)?;
        batch.credit(&own, found);
        Ok(())
    }
}

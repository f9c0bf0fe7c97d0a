//! The parts of a bonus, and how each is read from a segment.
//!
//! The factors were fitted on half of the topics of LibreOffice's Czech help and of Cranfield, and
//! chosen among a few round numbers.

use rayon::prelude::*;
use turnaj_index::DocId;
use turnaj_index::lists::keys::BODY;
use turnaj_index::postings::score::idf;
use turnaj_index::postings::{BLOCK, Matches};

use super::cues::{Cue, Cues};
use super::places::{self, Trace};
use super::{Candidate, SHARED_NAME, TITLE};
use crate::error::Result;
use crate::matcher::{Compiler, DocBatch, OneForm, Score, WordMatcher, scale, to_float};
use crate::plan::{Meaning, Plan};
use crate::rereading::Rereader;
use crate::stretches::{self, ONE_PASSAGE, Spread, WHOLE};

const EARLY: f32 = 0.5;
const NEAR: f32 = 0.5;
const IN_ORDER: f32 = 0.5;
const PASSAGE: f32 = 0.25;
const AS_TYPED: f32 = 0.1;
/// More than BM25 can give, so that one occurrence of the phrase outweighs any number of its words.
const PHRASE: f32 = 1.0;

/// Further occurrences in a document count only for the commonest of several words there.
const MAX_POSITIONS: usize = 512;

/// What a match in the window gets beyond its first score.
#[derive(Default)]
pub(crate) struct Bonus {
    early: Score,
    near: Score,
    in_order: Score,
    passage: Score,
    as_typed: Score,
    own_title: Score,
    phrase: Score,
    phrase_as_typed: Score,
}

impl Bonus {
    /// Each part, with what it is given for.
    pub fn parts(&self) -> [(&'static str, Score); 8] {
        [
            ("words early in the text", self.early),
            ("words near each other", self.near),
            ("words in the order typed", self.in_order),
            ("the words of its best passage", self.passage),
            ("words in the form typed", self.as_typed),
            ("a title that few other documents have", self.own_title),
            ("the whole query as a phrase", self.phrase),
            ("that phrase in the forms typed", self.phrase_as_typed),
        ]
    }

    pub fn total(&self) -> Score {
        self.parts().iter().map(|(_, score)| score).sum()
    }
}

fn fixed(amount: f32) -> Score {
    scale(amount) as Score
}

/// The lists of a word of the query, unless the segment lacks it.
type Opened<'a> = Option<WordMatcher<'a>>;

/// Gives the commonest of the `words` in `doc` all its positions that matter, and the others their
/// first. `traces` have either what [`stretches::of_meetings`] holds, or the first of each word.
fn settle(
    words: &mut [Opened<'_>],
    doc: DocId,
    traces: &mut [Trace],
    are_stored: bool,
) -> Result<()> {
    let mut counts = Vec::with_capacity(words.len());
    for word in &mut *words {
        counts.push(word.as_mut().map_or(Ok(0), |word| word.frequency(doc))? as usize);
    }
    let commonest = stretches::commonest(counts).unwrap_or(0);
    if are_stored && let Some(word) = &mut words[commonest] {
        word.positions(doc, usize::MAX, &mut traces[commonest].positions)?;
    }
    for (index, trace) in traces.iter_mut().enumerate() {
        if index != commonest {
            trace.positions.truncate(MAX_POSITIONS);
        }
    }
    places::thin_out(traces, commonest);
    Ok(())
}

/// Gives bonuses to candidates of one segment, which come in increasing order.
pub struct Judge<'a> {
    pub compiler: Compiler<'a>,
    pub cues: Cues<'a>,
}

impl<'a> Judge<'a> {
    /// The lists of `cue` and the form that was typed, as far as the segment has them.
    fn open(&self, cue: &Cue<'_>) -> Result<(Opened<'a>, Option<OneForm<'a>>)> {
        let choices = cue.meaning().choices(self.compiler.segment);
        let Some(matcher) = WordMatcher::new(self.compiler, cue.field(), choices, 0.0)? else {
            return Ok((None, None));
        };
        let lists = self.compiler.live().segment.lists()?;
        let form = match lists.word(BODY, &cue.typed.form)? {
            Some(term) => matcher.form(lists, term)?,
            None => None,
        };
        Ok((Some(matcher), form))
    }

    /// The parts that depend on where the words stand, and on their forms.
    pub fn words(&self, candidates: &mut [Candidate]) -> Result<()> {
        /// Each task opens the lists anew, and documents differ much in what is read of them.
        const CANDIDATES_A_TASK: usize = 4;
        let layout = self.compiler.live().segment.lists()?.layout();
        // Without positions, several words send a reader through much of each long document.
        if layout.has_no_positions() && self.cues.telling().count() > 1 {
            let tasks = candidates.par_chunks_mut(CANDIDATES_A_TASK);
            return tasks.try_for_each(|own| self.words_in_turn(own));
        }
        self.words_in_turn(candidates)
    }

    fn words_in_turn(&self, candidates: &mut [Candidate]) -> Result<()> {
        let (mut words, mut forms, mut traces) = (Vec::new(), Vec::new(), Vec::new());
        for cue in self.cues.telling() {
            let (word, form) = self.open(cue)?;
            words.push(word);
            forms.push(form);
            traces.push(Trace {
                weight: cue.weight(),
                place: cue.place,
                positions: Vec::new(),
            });
        }
        let is_alone = traces.len() == 1;
        let most = if is_alone { 1 } else { MAX_POSITIONS };
        let Compiler {
            snapshot, segment, ..
        } = self.compiler;
        let meanings = self.cues.telling().map(Cue::meaning).collect();
        let mut rereader = Rereader::new(snapshot, segment, BODY, meanings);
        let mut cursors = Vec::new();
        for Candidate { address, bonus, .. } in candidates {
            self.compiler.deadline.check()?;
            let mut are_stored = true;
            for ((word, form), trace) in words.iter_mut().zip(&mut forms).zip(&mut traces) {
                let Some(matcher) = word else {
                    continue;
                };
                are_stored &= matcher.positions(address.doc, most, &mut trace.positions)?;
                if let Some(form) = form
                    && matcher.has_form(form, address.doc)?
                {
                    bonus.as_typed += fixed(AS_TYPED * trace.weight);
                }
            }
            if !are_stored {
                self.reread(&mut rereader, &mut words, address.doc, &mut traces)?;
            }
            let is_full = |trace: &Trace| trace.positions.len() >= MAX_POSITIONS;
            if !is_alone && traces.iter().any(is_full) {
                settle(&mut words, address.doc, &mut traces, are_stored)?;
            }
            bonus.early = fixed(EARLY * places::earliness(&traces));
            if !is_alone {
                let (near, in_order) = places::closeness(&traces);
                bonus.near = fixed(NEAR * near);
                bonus.in_order = fixed(IN_ORDER * in_order);
                bonus.passage = fixed(PASSAGE * places::best_passage(&traces, &mut cursors));
            }
        }
        Ok(())
    }

    /// Fills `traces` with the positions of the `words` that matter, from the text of `doc`.
    fn reread(
        &self,
        rereader: &mut Rereader<'a>,
        words: &mut [Opened<'a>],
        doc: DocId,
        traces: &mut [Trace],
    ) -> Result<()> {
        let is_short = |word: &WordMatcher<'_>| word.length(doc) <= ONE_PASSAGE;
        let within = if words.iter().flatten().any(is_short) {
            vec![WHOLE]
        } else {
            let spreads = words.iter_mut().map(|word| Spread::of(word, doc));
            let spreads = spreads.collect::<Result<Vec<_>>>()?;
            stretches::of_meetings(&spreads, places::REACH, MAX_POSITIONS)
        };
        // A lone word stands in its first stretch.
        if traces.len() > 1 {
            rereader.expect(doc, &within)?;
        }
        let mut lists = vec![Vec::new(); traces.len()];
        let mut goes_on = |_, lists: &mut [Vec<u32>]| !matches!(lists, [only] if !only.is_empty());
        rereader.positions(doc, &within, &mut lists, &mut goes_on)?;
        for (trace, positions) in traces.iter_mut().zip(lists) {
            trace.positions = positions;
        }
        Ok(())
    }

    /// Calls `visit` with each of `candidates` that `plan` matches, and its score there.
    fn probe(
        &self,
        plan: &Plan<'_>,
        candidates: &mut [&mut Candidate],
        mut visit: impl FnMut(&mut Bonus, Score),
    ) -> Result<()> {
        let compiler: Compiler<'_> = self.compiler;
        let Some(mut matcher) = compiler.compile(plan)? else {
            return Ok(());
        };
        let mut found = Matches::default();
        for chunk in candidates.chunks_mut(BLOCK) {
            let mut batch = DocBatch::of(&Vec::from_iter(chunk.iter().map(|own| own.address.doc)));
            matcher.probe(&mut batch, &mut found)?;
            for &index in &found.indexes[..found.len] {
                let index = usize::from(index);
                visit(&mut chunk[index].bonus, batch.scores[index]);
            }
        }
        Ok(())
    }

    /// What the first stage held back of the title's score, divided among all that have this title.
    pub fn title(&self, candidates: &mut [Candidate]) -> Result<()> {
        if self.cues.titles.is_empty() {
            return Ok(());
        }
        let mut candidates = Vec::from_iter(candidates);
        for plan in &self.cues.titles {
            self.probe(plan, &mut candidates, |bonus, score| {
                bonus.own_title += score
            })?;
        }
        candidates.retain(|candidate| candidate.bonus.own_title > 0);
        if candidates.is_empty() {
            return Ok(());
        }
        let mut reader = self.compiler.live().segment.reader()?;
        for Candidate { address, bonus, .. } in candidates {
            self.compiler.deadline.check()?;
            let fields = reader.details(address.doc)?.fields;
            let sharers = match fields.iter().find(|(name, _)| name == TITLE) {
                Some((_, title)) => self.documents_with_title(title)?.max(1),
                None => 1,
            };
            let withheld = to_float(bonus.own_title) * (1.0 / SHARED_NAME - 1.0);
            bonus.own_title = fixed(withheld / sharers as f32);
        }
        Ok(())
    }

    fn documents_with_title(&self, title: &str) -> Result<u64> {
        let mut documents = 0;
        for live in self.compiler.snapshot.segments() {
            let lists = live.segment.lists()?;
            if let Some(term) = lists.value(TITLE, title)? {
                documents += u64::from(lists.document_count(lists.value_list(term))?);
            }
        }
        Ok(documents)
    }

    /// The parts for a query that may be a remembered line.
    pub fn phrase(&self, candidates: &mut [Candidate]) -> Result<()> {
        let Some(phrase) = self.cues.phrase() else {
            return Ok(());
        };
        // Words that every book has weigh nothing in the body, but much in the few titles that have
        // them. So the phrase also weighs what a word of a single document does.
        let rarity = idf(1, self.cues.words[0].field().documents);
        let weights: f32 = self.cues.words.iter().map(Cue::weight).sum();
        let amount = fixed(PHRASE * (weights + rarity));
        let mut candidates = Vec::from_iter(candidates);
        self.probe(&phrase, &mut candidates, |bonus, _| bonus.phrase = amount)?;
        candidates.retain(|candidate| candidate.bonus.phrase > 0);
        if candidates.is_empty() {
            return Ok(());
        }
        let forms = self.cues.words.iter().map(|cue| self.form(cue));
        let as_typed = self.cues.phrase_of(forms.collect::<Result<_>>()?);
        self.probe(&as_typed, &mut candidates, |bonus, _| {
            bonus.phrase_as_typed = amount
        })
    }

    /// The very form that was typed.
    fn form(&self, cue: &Cue<'_>) -> Result<Meaning> {
        let lists = self.compiler.live().segment.lists()?;
        Ok(Meaning::of_form(
            lists,
            self.compiler.segment,
            BODY,
            &cue.typed.form,
        )?)
    }
}

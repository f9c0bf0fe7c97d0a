//! What a bonus looks for: the query's single words in their order, and its clauses on the title.

use turnaj_index::lists::keys::BODY;

use super::TITLE;
use crate::plan::{Meaning, Phrase, Plan, PlannedField, Typed, Word};

/// Further words count only in the first stage, which bounds the work on a pasted page.
const MAX_WORDS: usize = 64;

/// Fewer words are a topic or a name rather than a line that somebody remembers.
const REMEMBERED_WORDS: usize = 3;

/// In documents this long on average, holding all words of a query is no longer a rarity. In
/// shorter ones a bonus for the whole phrase does harm (0.005 of nDCG@10 on LibreOffice's help).
const LONG_DOCUMENT: f32 = 1000.0;

/// A word that the query looks for in the body.
pub struct Cue<'p> {
    /// The likely sense, and perhaps the same word with other accents.
    senses: &'p [Word<'p>],
    pub typed: &'p Typed,
    /// Its position in the query.
    pub place: u32,
}

impl<'p> Cue<'p> {
    pub fn field(&self) -> PlannedField<'p> {
        self.senses[0].field
    }

    pub fn meaning(&self) -> &'p Meaning {
        &self.senses[0].meaning
    }

    pub fn weight(&self) -> f32 {
        self.senses[0].weight
    }
}

pub struct Cues<'p> {
    pub words: Vec<Cue<'p>>,
    pub titles: Vec<&'p Plan<'p>>,
    /// Whether the query asks the body for nothing but those words.
    is_whole: bool,
}

impl<'p> Cues<'p> {
    /// Whether `plan` can earn a bonus.
    pub fn are_in(plan: &Plan<'_>) -> bool {
        match plan {
            Plan::All { .. } | Plan::Listed { .. } | Plan::Layer { .. } => false,
            Plan::Word(_) | Plan::Fallback(_) => {
                let word = &plan.words()[0];
                word.typed.is_some() || word.field.name == TITLE
            }
            Plan::Phrase(phrase) => phrase.field.name == TITLE,
            Plan::Set(set) => set.field.name == TITLE && set.weight > 0.0,
            Plan::Bool { must, should, .. } => must.iter().chain(should).any(Cues::are_in),
        }
    }

    pub fn of(plan: &'p Plan<'p>) -> Self {
        let leaves = plan.leaves(BODY);
        let mut words = Vec::with_capacity(leaves.len());
        let mut place = 0;
        for leaf in &leaves {
            let senses = leaf.words();
            if let Some(typed) = senses.first().and_then(|word| word.typed.as_ref()) {
                words.push(Cue {
                    senses,
                    typed,
                    place,
                });
            }
            place += match leaf {
                Plan::Phrase(phrase) => phrase.words.len() as u32,
                _ => 1,
            };
        }
        words.truncate(MAX_WORDS);
        Cues {
            is_whole: words.len() == leaves.len(),
            words,
            titles: plan.leaves(TITLE),
        }
    }

    /// The words that say what the query is about: all but stop words, unless it has no others.
    pub fn telling(&self) -> impl Iterator<Item = &Cue<'p>> + Clone {
        let has_others = self.words.iter().any(|cue| !cue.typed.is_stop_word);
        self.words
            .iter()
            .filter(move |cue| !(has_others && cue.typed.is_stop_word))
    }

    /// Whether the query may be a line from one of some long documents.
    pub fn may_be_remembered(&self) -> bool {
        self.is_whole
            && self.words.len() >= REMEMBERED_WORDS
            && self.words[0].field().average_length >= LONG_DOCUMENT
    }

    /// The query as a phrase that scores nothing, if it [may be remembered](Self::may_be_remembered).
    pub fn phrase(&self) -> Option<Plan<'p>> {
        let any_sense = |cue: &Cue<'p>| {
            let meanings = cue.senses.iter().map(|word| word.meaning.clone());
            meanings.fold(Meaning::default(), Meaning::join)
        };
        self.may_be_remembered()
            .then(|| self.phrase_of(self.words.iter().map(any_sense).collect()))
    }

    /// A phrase that scores nothing, with one of `words` in the place of each cue.
    pub fn phrase_of(&self, words: Vec<Meaning>) -> Plan<'p> {
        Plan::Phrase(Box::new(Phrase {
            field: self.words[0].field(),
            words,
            offsets: self.words.iter().map(|cue| cue.place).collect(),
            slop: 0,
            weight: 0.0,
        }))
    }
}

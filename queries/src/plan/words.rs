//! Finds what a word of a query stands for.
//!
//! A word with accents means its stem and, less likely, the same word written without them. A word
//! without accents means every stem that some spelling of it has. Neither depends on what else the
//! index holds, so taking the accents out of a word never loses a document.

use smallvec::SmallVec;
use turnaj_index::analysis::{Analyzer, fold, has_accents};
use turnaj_index::lists::{Choice, Lists, Stem, StemKey};
use turnaj_index::{Checked, SegmentId};

use super::statistics::{Holders, Weigher};
use super::{Family, ListPart, ListParts, Meaning};

/// What a word most likely means, and what else it may.
#[derive(Default)]
pub struct Senses {
    pub likely: Meaning,
    pub other: Meaning,
    /// Set if the two together are exactly one family of one segment.
    pub family: Option<Family>,
}

/// The lists of one sense, and the documents of each stem in them.
#[derive(Default)]
struct Gathered {
    parts: ListParts,
    counts: SmallVec<[Holders; 2]>,
}

impl Gathered {
    fn add_stem(&mut self, lists: &Lists, segment: SegmentId, stem: Stem) -> Checked<()> {
        let whole = |list| ListPart {
            segment,
            choice: Choice { list, forms: None },
        };
        let documents = lists.lists_of(stem, |list| self.parts.push(whole(list)))?;
        self.counts.push(Holders {
            identity: stem.identity,
            documents: documents as u64,
        });
        Ok(())
    }
}

/// Looks up words of one field in all segments.
pub struct Resolver<'r, 'a> {
    pub lists: &'r [&'r Lists],
    pub analyzer: &'r Analyzer,
    pub field: &'r str,
    pub weigher: &'r mut Weigher<'a>,
}

/// The stems found so far for one word.
#[derive(Default)]
struct Found {
    likely: Gathered,
    other: Gathered,
    /// The families that had a stem to give, and the last if it gave all that it has.
    families: usize,
    whole_family: Option<Family>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Likely,
    Other,
    Unrelated,
}

/// Stems from the stemmer's word lists end in a full stop, which is no letter of theirs.
fn letters(stem: &StemKey) -> &[u8] {
    stem.family().strip_suffix(b".").unwrap_or(stem.family())
}

impl Resolver<'_, '_> {
    /// The one form `word`.
    pub fn exact(&mut self, word: &str) -> Checked<Meaning> {
        let mut parts = ListParts::new();
        let documents = self.add_form(word, &mut parts)?;
        let counts = &mut [Holders {
            identity: 0,
            documents,
        }];
        let documents = self.weigher.commonest(["form", self.field, word], counts);
        Ok(Meaning::new(parts, documents))
    }

    /// Appends the lists of the one form `word`, and returns its number of documents.
    fn add_form(&self, word: &str, parts: &mut ListParts) -> Checked<u64> {
        let mut documents = 0;
        for (lists, segment) in self.lists.iter().zip(SegmentId::all()) {
            let Some(term) = lists.word(self.field, word)? else {
                continue;
            };
            let choice = lists.choose_one(self.field, term)?;
            documents += lists.documents_with(term, &choice)? as u64;
            parts.push(ListPart { segment, choice });
        }
        Ok(documents)
    }

    /// All forms of `word`.
    pub fn senses(&mut self, word: &str) -> Checked<Senses> {
        let has_accents = has_accents(word);
        let mut found = Found::default();
        if has_accents {
            self.find_accented(word, &mut found)?;
        } else {
            self.find_bare(word, &mut found)?;
        }
        let mut weigh = |sense, mut gathered: Gathered| {
            let documents = self
                .weigher
                .commonest([sense, self.field, word], &mut gathered.counts);
            Meaning::new(gathered.parts, documents)
        };
        let likely = weigh("likely", found.likely);
        let other = weigh("other", found.other);
        let family = found.whole_family.filter(|_| found.families == 1);
        if has_accents && likely.documents + other.documents == 0 {
            // No such word is known, so its accents may be a slip.
            return self.senses(&fold(word));
        }
        // No accents may mean that none were typed, unless the word is the commoner as it stands.
        if has_accents || likely.documents >= other.documents {
            return Ok(Senses {
                likely,
                other,
                family,
            });
        }
        Ok(Senses {
            likely: likely.join(other),
            other: Meaning::default(),
            family,
        })
    }

    fn find_bare(&self, word: &str, found: &mut Found) -> Checked<()> {
        let mut outcome = Ok(());
        let own = self.analyzer.stem_and_families(word, |family| {
            if outcome.is_ok() {
                outcome = self.add_family(&StemKey::of(family), &|_| Verdict::Other, found);
            }
        });
        outcome?;
        let judge = |stem: Stem| match stem {
            Stem { is_own: true, .. } => Verdict::Likely,
            _ => Verdict::Other,
        };
        self.add_family(&StemKey::of(&own), &judge, found)
    }

    fn find_accented(&self, word: &str, found: &mut Found) -> Checked<()> {
        let judge = |stem: Stem, is_in_family: bool| match stem {
            Stem { is_own: true, .. } => Verdict::Likely,
            Stem { is_bare: true, .. } if is_in_family => Verdict::Other,
            _ => Verdict::Unrelated,
        };
        let (stem, ignores_accents) = self.analyzer.stem_of_accented(word);
        let own = StemKey::of(&stem);
        if ignores_accents {
            return self.add_family(&own, &|stem| judge(stem, true), found);
        }
        let bare = &*fold(word);
        let of_bare = StemKey::of(&self.analyzer.stem(bare));
        let is_in_family = of_bare.is_bare() && of_bare.family() == own.family();
        self.add_family(&own, &|stem| judge(stem, is_in_family), found)?;
        if is_in_family || of_bare == own {
            return Ok(());
        }
        if letters(&of_bare) == letters(&own) {
            let judge = |stem: Stem| match stem {
                Stem { is_own: true, .. } => Verdict::Other,
                _ => Verdict::Unrelated,
            };
            return self.add_family(&of_bare, &judge, found);
        }
        // Without its accents the word has the stem of another (`muz`, `muzeum`), so only that
        // very spelling counts.
        let documents = self.add_form(bare, &mut found.other.parts)?;
        if documents > 0 {
            found.other.counts.push(Holders {
                identity: 0,
                documents,
            });
            found.families += 1;
            found.whole_family = None;
        }
        Ok(())
    }

    fn add_family(
        &self,
        own: &StemKey,
        judge: &dyn Fn(Stem) -> Verdict,
        found: &mut Found,
    ) -> Checked<()> {
        for (lists, segment) in self.lists.iter().zip(SegmentId::all()) {
            let mut first = None;
            let (mut gave_any, mut gave_all) = (false, true);
            lists.family(self.field, own, |stem| {
                first = first.or(Some(stem));
                let gathered = match judge(stem) {
                    Verdict::Likely => &mut found.likely,
                    Verdict::Other => &mut found.other,
                    Verdict::Unrelated => {
                        gave_all = false;
                        return Ok(());
                    }
                };
                gave_any = true;
                gathered.add_stem(lists, segment, stem)
            })?;
            if gave_any {
                found.families += 1;
                found.whole_family = first.filter(|_| gave_all).map(|first| Family { first });
            }
        }
        Ok(())
    }
}

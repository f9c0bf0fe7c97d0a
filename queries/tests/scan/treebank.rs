//! The stemmers against the lemmas of treebanks. `--nocapture` shows docs/languages.md's figures.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use turnaj_index::Profile;
use turnaj_index::analysis::{Analyzer, Lang, Unit, fold};

use crate::corpus::Corpus;

pub const CZECH: &str = "pud/cs_pud-ud-test.conllu";
pub const SLOVAK: &str = "slovak/sk_snk-ud-dev.conllu";

pub fn read(name: &str) -> String {
    let corpora = std::env::var_os("TURNAJ_CORPORA");
    let path =
        PathBuf::from(corpora.expect("set TURNAJ_CORPORA to the corpora's folder")).join(name);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

#[derive(Default)]
struct Treebank {
    lemmas_of_form: BTreeMap<String, BTreeSet<String>>,
    /// For the lemma of each noun and adjective, how often each of its other forms occurs.
    inflections: BTreeMap<String, BTreeMap<String, usize>>,
}

impl Treebank {
    fn read(name: &str) -> Self {
        let analyzer = Analyzer::new(Lang::Unicode, Unit::Word);
        let is_word = |text: &str| text.chars().all(char::is_alphabetic);
        let mut treebank = Self::default();
        for line in read(name).lines() {
            if let [id, form, lemma, tag, ..] = Vec::from_iter(line.split('\t'))[..]
                && id.parse::<u32>().is_ok()
                && is_word(form)
                && is_word(lemma)
            {
                let (form, lemma) = (analyzer.normalize(form), analyzer.normalize(lemma));
                if matches!(tag, "NOUN" | "ADJ") {
                    let inflections = treebank.inflections.entry(lemma.clone()).or_default();
                    if form != lemma {
                        *inflections.entry(form.clone()).or_default() += 1;
                    }
                }
                treebank
                    .lemmas_of_form
                    .entry(form)
                    .or_default()
                    .insert(lemma);
            }
        }
        treebank
    }

    /// Indexes each form as a document and searches for each lemma, with accents and without.
    /// Both pass through `filter` first. Returns the percentages of occurrences found.
    fn measure(&self, label: &str, lang: Lang, filter: impl Fn(&str) -> String) -> [f64; 2] {
        let forms = Vec::from_iter(self.lemmas_of_form.keys());
        let rows = Vec::from_iter(forms.iter().map(|form| (String::new(), filter(form))));
        let corpus = Corpus::build(
            &rows,
            &crate::options(lang, Profile::Balanced, None),
            &[],
            0,
        );
        let inflected: usize = self.inflections.values().flat_map(BTreeMap::values).sum();
        let lemmas = self.inflections.len();
        [true, false].map(|accents| {
            let (mut found, mut straying) = (0, 0);
            for (lemma, inflections) in &self.inflections {
                let typed = if accents { lemma.into() } else { fold(lemma) };
                let hits = corpus.matching(&filter(&typed));
                let mut hits = hits.iter().map(|&doc| forms[doc]);
                found += hits
                    .clone()
                    .filter_map(|form| inflections.get(form))
                    .sum::<usize>();
                straying +=
                    usize::from(hits.any(|form| !self.lemmas_of_form[form].contains(lemma)));
            }
            let (found, straying) = (percent(found, inflected), percent(straying, lemmas));
            println!(
                "{label}, accents {accents}: {found:.1}% of {inflected} occurrences are found; \
                 {straying:.1}% of {lemmas} lemmas find another's form"
            );
            assert!(straying < 20.0, "{label}");
            found
        })
    }
}

#[test]
#[ignore = "needs the corpora"]
fn a_czech_lemma_finds_more_of_its_forms_than_with_snowball() {
    let treebank = Treebank::read(CZECH);
    let ours = treebank.measure("Czech", Lang::Cs, str::to_owned);
    let stemmer = frostem::Stemmer::new(frostem::Algorithm::Czech);
    let stem_and_fold = |form: &str| fold(&stemmer.stem(form)).into_owned();
    let snowball = treebank.measure("Snowball", Lang::Plain, stem_and_fold);
    assert!(ours[0] >= 97.0 && ours[1] >= ours[0]);
    assert!(ours[0] > snowball[0] && ours[1] > snowball[1]);
}

#[test]
#[ignore = "needs the corpora"]
fn a_slovak_lemma_finds_its_forms() {
    let treebank = Treebank::read(SLOVAK);
    let [with, without] = treebank.measure("Slovak", Lang::Sk, str::to_owned);
    assert!(with >= 90.0 && without >= with);
    let [as_czech, _] = treebank.measure("Slovak as Czech", Lang::Cs, str::to_owned);
    assert!(as_czech < with);
}

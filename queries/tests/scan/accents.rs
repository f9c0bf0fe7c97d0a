//! The two rules for accents, whatever else an index or a segment holds.
//!
//! 1. Taking the accents out of a query word never loses a document.
//! 2. A word without accents finds what its spellings find, and no more.

use std::collections::BTreeSet;

use turnaj_index::Profile;
use turnaj_index::analysis::{Analyzer, Lang, Unit, fold};

use crate::corpus::Corpus;
use crate::treebank;

/// Model-written, to be rich in words that differ only in accents and in irregular stems.
const CZECH: &str = "úspěch úspěchu přítel přátelé měl mít mel Paříž Paříži Třebíč Třebíči řidič \
    řidiči rodič rodiče rodina hasičů klíč klíče klika kliky voliči byt bytu bytem bytů být byl \
    budu byť bytí žena ženám zen muž může muzeum kůň koně kón koš koše kos kosa čeští český Češi \
    Čech cesta cest čest cti věc věci věk věku moře moři mor moru nebo nebe podle podlý náš nás naše \
    práce prací prak dům domů dóm stůl stolu štola stěna štěně kůra kuře péče pec rok roce let léto \
    rada řada řádek rád pás pas paša vidět viděl kostel dělat dělal dráha drahý dražší malý málo \
    menší nejrychlejší rychlý vkládání vkládaný Müller Gödel café Łódź Petrović";

const SLOVAK: &str = "žena žien ženám mesto miest miesto kôň koňa kon súd sud súdu byt bytu byť bol \
    bôľ vojak vojaci kľúč kľúče dieťa deťom ľudia malý málo mal novší nový vec vek pôda pod úrad \
    úrade päť pat srdce sŕdc Bratislave";

/// One more would be merged as it is written.
const SEGMENTS: usize = 5;

fn index(lang: Lang, texts: &[String], segments: usize) -> Corpus {
    let rows = Vec::from_iter(texts.iter().map(|text| (String::new(), text.clone())));
    let cuts = Vec::from_iter((1..segments).map(|cut| cut * rows.len() / segments));
    Corpus::build(
        &rows,
        &crate::options(lang, Profile::Balanced, None),
        &cuts,
        0,
    )
}

/// Whether `test` holds for a spelling of `bare`. Its last letters get every Czech and Slovak
/// accent, and all of its letters those that they have anywhere in `model`.
fn any_spelling(bare: &str, model: &str, test: &dyn Fn(&str) -> bool) -> bool {
    fn extend(start: &str, letters: &[Vec<char>], test: &dyn Fn(&str) -> bool) -> bool {
        match letters.split_first() {
            None => test(start),
            Some((options, rest)) => options
                .iter()
                .any(|c| extend(&format!("{start}{c}"), rest, test)),
        }
    }
    const LAST_LETTERS: usize = 8;
    let length = bare.chars().count();
    let options = |(place, letter): (usize, char)| {
        let own = if place + LAST_LETTERS >= length {
            "áäčďéěíľĺňóôřŕšťúůýž"
        } else {
            ""
        };
        let accented = model.chars().chain(own.chars());
        let same = accented.filter(|c| fold(&c.to_string()).starts_with(letter));
        Vec::from_iter(BTreeSet::from_iter(same.chain([letter])))
    };
    extend(
        "",
        &Vec::from_iter(bare.chars().enumerate().map(options)),
        test,
    )
}

/// Checks both rules for `queries` on an index with one of `words` in each document.
///
/// Returns the bare words that find a stem which only an accent tells from one of their own.
fn check(lang: Lang, words: &[String], queries: &[String], segments: usize) -> Vec<String> {
    let analyzer = Analyzer::new(lang, Unit::Word);
    let corpus = index(lang, words, segments);
    let mut loose = Vec::new();
    for word in queries {
        let bare = fold(word);
        let found = corpus.matching(&bare);
        for doc in corpus.matching(word) {
            assert!(
                found.contains(&doc),
                "{word} finds {}, {bare} does not",
                words[doc]
            );
        }
        let stems = found.iter().map(|&doc| analyzer.stem(&words[doc]));
        for stem in BTreeSet::from_iter(stems) {
            let model = format!("{stem}{word}");
            if !any_spelling(&bare, &model, &|spelling| analyzer.stem(spelling) == stem) {
                let is_alike = |spelling: &str| fold(&analyzer.stem(spelling)) == fold(&stem);
                assert!(
                    any_spelling(&bare, &model, &is_alike),
                    "{bare} finds {stem}"
                );
                loose.push(bare.clone().into_owned());
            }
        }
    }
    loose.dedup();
    loose
}

/// A word is found without its accents even where no other spelling or form of it is indexed.
fn check_alone(lang: Lang, sentence: &[String], queries: &[String]) {
    let corpus = index(lang, &[sentence.join(" ")], 1);
    for word in sentence {
        assert_eq!(corpus.matching(word), [0], "{word}");
    }
    for word in sentence.iter().chain(queries) {
        let bare = fold(word);
        assert!(
            corpus.matching(&bare).len() >= corpus.matching(word).len(),
            "{word}: {sentence:?}"
        );
    }
}

#[test]
fn both_rules_hold_in_one_sentence_and_in_many_segments() {
    let mut random = fastrand::Rng::with_seed(11);
    for (lang, list) in [(Lang::Cs, CZECH), (Lang::Sk, SLOVAK)] {
        let mut words = Vec::from_iter(list.split(' ').map(str::to_lowercase));
        for segments in [1, SEGMENTS] {
            random.shuffle(&mut words);
            assert_eq!(check(lang, &words, &words, segments), [""; 0]);
        }
        for sentence in words.chunks(10) {
            check_alone(lang, sentence, &words);
        }
    }
}

#[test]
fn a_bare_word_finds_inflected_forms_and_no_unrelated_word() {
    let texts = [
        "Bydlím v Paříži.",
        "Byl jsem doma a budu zase.",
        "Pronájem bytů.",
        "Ve věku tří let.",
    ];
    let corpus = index(Lang::Cs, &texts.map(String::from), 2);
    assert_eq!(corpus.matching("pariz"), [0]);
    assert_eq!(corpus.matching("byt"), [1, 2]);
    assert_eq!(corpus.matching("bytu"), [2]);
    assert_eq!(corpus.matching("veci"), [0; 0]);
}

#[test]
#[ignore = "needs the corpora"]
fn both_rules_hold_for_the_words_of_real_texts() {
    /// How many words of each text are searched for, and how many of its sentences are indexed.
    const QUERIES: usize = 3000;
    const SENTENCES: usize = 50;
    let mut random = fastrand::Rng::with_seed(12);
    for (lang, name) in [
        (Lang::Cs, treebank::CZECH),
        (Lang::Cs, "eltec.jsonl"),
        (Lang::Sk, treebank::SLOVAK),
    ] {
        let text = treebank::read(name);
        let mut words = BTreeSet::new();
        Analyzer::new(lang, Unit::Word).for_each(&text, |token| {
            if token.text.chars().all(char::is_alphabetic) && !words.contains(token.text) {
                words.insert(token.text.to_owned());
            }
        });
        let mut words = Vec::from_iter(words);
        random.shuffle(&mut words);
        let loose = check(lang, &words, &words[..QUERIES], SEGMENTS);
        println!(
            "{name}: {} words; of {QUERIES}, these are loose: {loose:?}",
            words.len()
        );
        assert!(loose.len() < QUERIES / 50);
        for sentence in words.chunks(20).take(SENTENCES) {
            check_alone(lang, sentence, &[]);
        }
    }
}

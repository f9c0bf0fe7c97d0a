//! Queries against a plain scan of the documents.

mod accents;
mod books;
mod corpus;
mod cql;
mod czech;
mod model;
mod ranking;
mod showing;
mod treebank;

use std::collections::BTreeMap;

use corpus::{Corpus, random_rows, word};
use model::Node;
use turnaj_codecs::codes::Codec;
use turnaj_index::analysis::{Lang, Unit};
use turnaj_index::{Options, Profile};

fn options(lang: Lang, profile: Profile, codec: Option<Codec>) -> Options {
    let mut options = Options::default();
    (options.lang, options.profile, options.codec) = (Some(lang), Some(profile), codec);
    options
}

fn layouts(lang: Lang) -> Vec<Options> {
    let profiles =
        [Profile::Balanced, Profile::Fast, Profile::Small].map(|profile| (profile, None));
    let codecs = [Codec::TOURNAMENT, Codec::FIBONACCI, Codec::INTERPOLATIVE]
        .map(|codec| (Profile::Balanced, Some(codec)));
    profiles
        .into_iter()
        .chain(codecs)
        .map(|(profile, codec)| options(lang, profile, codec))
        .collect()
}

#[test]
fn matches_and_scores_equal_a_plain_scan() {
    compare_with_the_model(100);
}

#[test]
#[ignore = "long"]
fn many_matches_and_scores_equal_a_plain_scan() {
    compare_with_the_model(1000);
}

fn compare_with_the_model(queries: usize) {
    let mut random = fastrand::Rng::with_seed(1);
    let rows = random_rows(&mut random, 2500);
    let corpus = Corpus::build(
        &rows,
        &options(Lang::Plain, Profile::Balanced, None),
        &[900, 2300],
        17,
    );
    let model = model::Model::new(&rows);
    for _ in 0..queries {
        let node = Node::random(&mut random, 2, &rows);
        let query = node.to_string();
        let mut expected = model.scores(&node);
        expected.retain(|doc, _| doc % 17 != 0);
        let found: BTreeMap<_, _> = corpus.top(&query, usize::MAX).into_iter().collect();
        assert!(found.keys().eq(expected.keys()), "{query}");
        assert_eq!(
            corpus.search(&query).count().unwrap(),
            expected.len() as u64,
            "{query}"
        );
        let marked: u32 = corpus
            .search(&query)
            .matches()
            .unwrap()
            .iter()
            .map(|(_, set)| set.count())
            .sum();
        assert_eq!(marked as usize, expected.len(), "{query}");
        if node.has_plain_score() {
            for (score, plain) in found.values().zip(expected.values()) {
                assert!(
                    (*score as f64 - plain).abs() <= 1e-5 * plain + 1e-8,
                    "{query}: {score} is not {plain}"
                );
            }
        }
    }
}

#[test]
fn pruning_layouts_and_segments_change_no_id_and_no_score() {
    compare_layouts(&[Lang::Cs], 25);
}

#[test]
#[ignore = "long"]
fn pruning_layouts_and_segments_change_no_answer_to_many_queries() {
    compare_layouts(&[Lang::Plain, Lang::Cs], 400);
}

fn compare_layouts(langs: &[Lang], queries: usize) {
    let mut random = fastrand::Rng::with_seed(2);
    let rows = random_rows(&mut random, 6000);
    for &lang in langs {
        let cuts = [&[][..], &[300, 4000], &[], &[5000], &[], &[]];
        let corpora = Vec::from_iter(
            layouts(lang)
                .iter()
                .zip(cuts)
                .map(|(options, cuts)| Corpus::build(&rows, options, cuts, 0)),
        );
        let with_deletions = Corpus::build(&rows, &layouts(lang)[0], &[2000], 3);
        for _ in 0..queries {
            let (query, limit) = (
                Node::random(&mut random, 2, &rows).to_string(),
                [1, 10, 10, 150][random.usize(..4)],
            );
            let exhaustive = |corpus: &Corpus| {
                corpus.numbered(corpus.search(&query).top_exhaustive(limit).unwrap())
            };
            let (expected, count) = (
                exhaustive(&corpora[0]),
                corpora[0].search(&query).count().unwrap(),
            );
            for corpus in &corpora {
                assert_eq!(corpus.top(&query, limit), expected, "{query}");
                assert_eq!(corpus.search(&query).count().unwrap(), count, "{query}");
            }
            assert_eq!(
                with_deletions.top(&query, limit),
                exhaustive(&with_deletions),
                "{query}"
            );
        }
    }
}

#[test]
fn ties_go_to_the_earlier_document() {
    let rows = vec![(String::new(), "stejný text".to_owned()); 700];
    let corpus = Corpus::build(
        &rows,
        &options(Lang::Plain, Profile::Balanced, None),
        &[300],
        0,
    );
    for query in ["text", "stejný text", "\"stejný text\"", "te*"] {
        assert!(
            corpus.top(query, 5).iter().map(|hit| hit.0).eq(0..5),
            "{query}"
        );
    }
}

#[test]
#[ignore = "long"]
fn a_rare_word_spares_most_blocks_of_a_common_one() {
    let text = |doc: usize| {
        format!(
            "{} {} x",
            ["common", ""][(doc % 3 == 2) as usize],
            ["", "rare"][(doc % 6000 == 7) as usize]
        )
    };
    let rows = Vec::from_iter((0..30_000).map(|doc| (String::new(), text(doc))));
    let common_blocks = 20_000 / 128;
    for options in layouts(Lang::Plain) {
        let corpus = Corpus::build(&rows, &options, &[], 0);
        let decoded = || {
            corpus.snapshot.segments()[0]
                .segment
                .lists()
                .unwrap()
                .decoded_blocks()
        };
        let before = decoded();
        assert_eq!(corpus.top("+rare +common", 10).len(), 5);
        assert!(
            (1..=6).contains(&(decoded() - before)),
            "{} blocks",
            decoded() - before
        );
        let before = decoded();
        corpus.search("common").top_exhaustive(10).unwrap();
        assert!(decoded() - before >= common_blocks);
    }
}

#[test]
fn syllables_and_characters_match_their_runs_inside_words() {
    let mut random = fastrand::Rng::with_seed(3);
    let rows = random_rows(&mut random, 500);
    for unit in [Unit::Syllable, Unit::Char] {
        let mut options = options(Lang::Cs, Profile::Balanced, None);
        options.unit = Some(unit);
        let corpus = Corpus::build(&rows, &options, &[200], 0);
        let units = |word: &str| {
            let mut units = Vec::new();
            corpus
                .snapshot
                .analyzer()
                .for_each(word, |token| units.push(token.text.to_owned()));
            units
        };
        let split = Vec::from_iter(
            rows.iter()
                .map(|row| Vec::from_iter(row.1.split(' ').map(units))),
        );
        let mut matched = 0;
        for _ in 0..150 {
            let letters = Vec::from_iter(word(&mut random).chars());
            let part = String::from_iter(&letters[random.usize(..letters.len())..]);
            let run = units(&part);
            let has = |doc: &usize| match unit {
                Unit::Char => rows[*doc].1.contains(&part),
                _ => split[*doc]
                    .iter()
                    .any(|word| word.windows(run.len()).any(|window| window == run)),
            };
            let expected = Vec::from_iter((0..rows.len()).filter(has));
            assert_eq!(corpus.matching(&format!("text:{part}")), expected, "{part}");
            matched += !expected.is_empty() as usize;
        }
        assert!(matched > 75);
    }
}

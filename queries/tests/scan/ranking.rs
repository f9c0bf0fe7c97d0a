//! The ranking `best`.

use turnaj_index::Profile;
use turnaj_index::analysis::Lang;
use turnaj_queries::syntax::parse;
use turnaj_queries::{Choices, Deadline, Explanation, Rank, Search, WINDOW};

use crate::corpus::{Corpus, Row, random_rows, word};
use crate::options;

fn corpus(lang: Lang, rows: &[(&str, &str)]) -> Corpus {
    let rows = Vec::from_iter(rows.iter().map(|row| (row.0.to_owned(), row.1.to_owned())));
    Corpus::build(&rows, &options(lang, Profile::Balanced, None), &[], 0)
}

fn order(corpus: &Corpus, query: &str, rank: Rank) -> Vec<usize> {
    let choices = Choices {
        rank: Some(rank),
        ..Choices::default()
    };
    let tree = parse(query, &|name| name == "title").unwrap();
    let search = Search::of_tree(&corpus.snapshot, &tree, &choices, Deadline::default()).unwrap();
    let hits = corpus.numbered(search.top(usize::MAX).unwrap());
    hits.into_iter().map(|hit| hit.0).collect()
}

#[test]
fn each_part_of_the_bonus_breaks_a_tie_of_bm25() {
    let gap = "a a a a a a a a a a";
    for (query, worse, better) in [
        ("most", "a a a most".to_owned(), "most a a a".to_owned()),
        ("mostem", "most".to_owned(), "mostem".to_owned()),
        (
            "starý most",
            format!("{gap} most starý"),
            format!("{gap} starý most"),
        ),
        (
            "starý most",
            format!("{gap} {gap} starý {gap} most"),
            format!("{gap} {gap} {gap} most starý"),
        ),
    ] {
        let corpus = corpus(Lang::Cs, &[("", &worse), ("", &better), ("", "nic")]);
        assert_eq!(order(&corpus, query, Rank::Bm25), [0, 1], "{query}");
        assert_eq!(order(&corpus, query, Rank::Best), [1, 0], "{query}");
    }
}

#[test]
fn a_shared_title_weighs_less_than_an_own_one() {
    let mut rows = vec![("Karel a Marie", "pak tam přišel Karel")];
    rows.extend([("Karel a Marie", "nic"); 4]);
    rows.push(("Praha", "pak přešel most Karlův"));
    rows.push(("Karel", "pak tam přišel Karel"));
    rows.extend([("Praha", "jiný most přes řeku"); 30]);
    rows.extend([("Praha", "nic"); 30]);
    let corpus = corpus(Lang::Cs, &rows);
    assert_eq!(order(&corpus, "karlův most", Rank::Bm25)[..3], [6, 0, 5]);
    let best = order(&corpus, "karlův most", Rank::Best);
    let place = |row| best.iter().position(|&other| other == row);
    assert!(place(5) < place(0) && place(6) < place(0), "{best:?}");
}

#[test]
fn english_stop_words_match_but_weigh_little() {
    let rows = [
        ("", "there"),
        ("", "a wing and a tail"),
        ("", "wing"),
        ("", "nose"),
    ];
    let corpus = corpus(Lang::En, &rows);
    assert_eq!(order(&corpus, "there wing", Rank::Bm25), [0, 2, 1]);
    assert_eq!(order(&corpus, "there wing", Rank::Best), [2, 1, 0]);
}

/// More long documents than the window holds, which all have every common word many times.
fn books(random: &mut fastrand::Rng) -> Vec<Row> {
    let book = |_| {
        let words = Vec::from_iter((0..1100).map(|_| word(random)));
        (String::new(), words.join(" "))
    };
    (0..WINDOW + 15).map(book).collect()
}

#[test]
fn a_remembered_line_finds_its_book() {
    let mut rows = books(&mut fastrand::Rng::with_seed(3));
    for row in &mut rows {
        row.1.insert_str(0, "voda voda a teče teče a dolů dolů ");
    }
    rows[20].1 = rows[20]
        .1
        .replacen("voda voda a teče teče a dolů dolů ", "", 1)
        + " vody teče dolů";
    rows[40].1 = rows[40]
        .1
        .replacen("voda voda a teče teče a dolů dolů ", "", 1)
        + " voda teče dolů";
    rows[0].0 = "Dolů".to_owned();
    for (profile, cuts) in [(Profile::Balanced, &[][..]), (Profile::Small, &[25])] {
        let corpus = Corpus::build(&rows, &options(Lang::Cs, profile, None), cuts, 0);
        assert!(!order(&corpus, "voda teče dolů", Rank::Bm25)[..WINDOW].contains(&40));
        assert_eq!(order(&corpus, "voda teče dolů", Rank::Best)[0], 40);
        assert_eq!(order(&corpus, "vody teče dolů", Rank::Best)[0], 20);
    }
}

fn sum_of_leaves(explanation: &Explanation) -> f32 {
    match &explanation.parts[..] {
        [] => explanation.score.unwrap(),
        parts => parts.iter().map(sum_of_leaves).sum(),
    }
}

#[test]
fn one_order_holds_for_all_pages_profiles_and_segments() {
    let mut random = fastrand::Rng::with_seed(4);
    for rows in [random_rows(&mut random, 400), books(&mut random)] {
        let build = |profile, cuts: &[usize]| {
            Corpus::build(&rows, &options(Lang::Cs, profile, None), cuts, 7)
        };
        let whole = build(Profile::Balanced, &[]);
        let others = [build(Profile::Small, &[]), build(Profile::Fast, &[9, 30])];
        for _ in 0..30 {
            let words = (0..random.usize(1..5)).map(|_| {
                let sign = ["", "", "", "", "+", "=", "title:"][random.usize(..7)];
                format!("{sign}{}", word(&mut random))
            });
            let query = Vec::from_iter(words).join(" ");
            let search = whole.search(&query);
            let all = search.top_exhaustive(usize::MAX).unwrap();
            assert_eq!(all.len() as u64, search.count().unwrap(), "{query}");
            for limit in [1, 10, WINDOW, WINDOW + 5] {
                let first = &all[..limit.min(all.len())];
                assert_eq!(search.top(limit).unwrap(), first, "{query}");
                for other in &others {
                    assert_eq!(
                        other.top(&query, limit),
                        whole.numbered(first.to_vec()),
                        "{query}"
                    );
                }
            }
            let (addresses, scores): (Vec<_>, Vec<_>) = all.iter().copied().unzip();
            assert_eq!(search.scores(&addresses).unwrap(), scores, "{query}");
            for &(address, score) in all.iter().step_by(WINDOW) {
                let explanation = search.explain(Some(address)).unwrap();
                assert_eq!(explanation.score, Some(score), "{query}");
                assert!(
                    (sum_of_leaves(&explanation) - score).abs() < 1e-4,
                    "{query}"
                );
            }
        }
    }
}

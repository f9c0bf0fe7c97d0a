//! Long documents under the small profile, which reads only parts of them.

use turnaj_index::analysis::Lang;
use turnaj_index::{Profile, SegmentId};
use turnaj_queries::Search;

use crate::corpus::{Corpus, Row, word};
use crate::options;

/// In the longest, three words have more positions than the bonus and the snippet take of each.
fn books(random: &mut fastrand::Rng) -> Vec<Row> {
    let book = |length| {
        let words = Vec::from_iter((0..length).map(|_| word(random)));
        (String::new(), words.join(" "))
    };
    [16_000, 9000, 300, 5000, 7000].map(book).into()
}

/// Some words, common or rare, or a phrase that a book has.
fn query(random: &mut fastrand::Rng, books: &[Row]) -> String {
    let words = Vec::from_iter(books[random.usize(..books.len())].1.split(' '));
    let line = &words[random.usize(..words.len() - 4)..][..random.usize(2..4)];
    let phrase = format!("\"{}\"", line.join(" "));
    let clause = |random: &mut fastrand::Rng| {
        let sign = ["", "", "", "+", "="][random.usize(..5)];
        let common = ["a", "že", "na"][random.usize(..3)];
        let any = words[random.usize(..words.len())];
        format!("{sign}{}", [common, any, any][random.usize(..3)])
    };
    match random.u32(..8) {
        0 | 1 => phrase,
        2 => format!("{phrase} {}", clause(random)),
        3 => format!("{phrase}~2"),
        _ => Vec::from_iter((0..random.usize(1..4)).map(|_| clause(random))).join(" "),
    }
}

fn snippets(search: &Search<'_>, chars: usize) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    let mut viewer = search.viewer(SegmentId(0)).unwrap();
    let docs = search.snapshot().segments()[0].segment.docs();
    let shown = docs.map(|doc| viewer.show(doc, chars).unwrap().snippet);
    Vec::from_iter(shown.map(|snippet| (snippet.text, snippet.highlights)))
}

fn compare_with_stored_positions(queries: usize) {
    let mut random = fastrand::Rng::with_seed(5);
    let books = books(&mut random);
    let [stored, small] = [Profile::Balanced, Profile::Small]
        .map(|profile| Corpus::build(&books, &options(Lang::Cs, profile, None), &[], 0));
    for _ in 0..queries {
        let query = query(&mut random, &books);
        let (expected, found) = (stored.search(&query), small.search(&query));
        assert_eq!(found.count().unwrap(), expected.count().unwrap(), "{query}");
        let limit = [1, 2, 10][random.usize(..3)];
        let best = expected.top_exhaustive(limit).unwrap();
        assert_eq!(found.top(limit).unwrap(), best, "{query}");
        let chars = [60, 220, 1500][random.usize(..3)];
        assert_eq!(
            snippets(&found, chars),
            snippets(&expected, chars),
            "{query}"
        );
    }
}

#[test]
fn reading_parts_gives_the_hits_and_snippets_of_stored_positions() {
    compare_with_stored_positions(25);
}

#[test]
#[ignore = "long"]
fn reading_parts_gives_the_same_for_many_queries() {
    compare_with_stored_positions(600);
}

#[test]
fn words_that_meet_late_in_a_book_still_earn_their_bonus() {
    let (start, rest) = ("voda a les. ".repeat(600), "pole ".repeat(30));
    let books = [
        format!("{start}voda {rest}teče"),
        format!("{start}{rest}voda teče"),
    ];
    let rows = books.map(|text| (String::new(), text));
    for profile in [Profile::Balanced, Profile::Small] {
        let corpus = Corpus::build(&rows, &options(Lang::Cs, profile, None), &[], 0);
        assert_eq!(corpus.top("voda teče", 1)[0].0, 1);
    }
}

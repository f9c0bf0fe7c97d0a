//! The quality of ranking, on test collections and on whole novels.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;

use turnaj::{Analyzer, Index, Lang, Unit};
use turnaj_index::analysis::fold;

use crate::corpus;
use crate::support::Scratch;

const DEPTH: usize = 10;

fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().map(|line| line.split_whitespace().collect())
}

/// The mean nDCG@10 of a TREC `run`, with binary relevance: of the half of the topics that the
/// ranking was fitted on, and of the other.
fn ndcg(topics: &str, judgments: &str, run: &str) -> [f64; 2] {
    let mut relevant = BTreeMap::<&str, BTreeSet<&str>>::new();
    for row in rows(judgments).filter(|row| row[3].parse::<i32>().unwrap() > 0) {
        relevant.entry(row[0]).or_default().insert(row[2]);
    }
    let gain = |rank: usize| 1.0 / (rank as f64 + 1.0).log2();
    let mut by_topic = BTreeMap::<&str, f64>::new();
    for row in rows(run) {
        let (wanted, rank) = (&relevant[row[0]], row[3].parse().unwrap());
        if rank <= DEPTH && wanted.contains(row[2]) {
            let ideal: f64 = (1..=wanted.len().min(DEPTH)).map(gain).sum();
            *by_topic.entry(row[0]).or_default() += gain(rank) / ideal;
        }
    }
    [0, 1].map(|half| {
        let own = rows(topics).skip(half).step_by(2);
        let scores = Vec::from_iter(own.map(|row| by_topic.get(row[0]).copied().unwrap_or(0.0)));
        scores.iter().sum::<f64>() / scores.len() as f64
    })
}

/// Prints the figures of both rankings for `topics`, and returns that of the default.
fn evaluate(scratch: &Scratch, label: &str, topics: &str, judgments: &str) -> f64 {
    let judgments = fs::read_to_string(corpus(judgments)).unwrap();
    scratch.write("topics.tsv", topics);
    let [best, _] = ["", "--rank bm25"].map(|flag| {
        let run = scratch.ok(&format!("run idx topics.tsv --limit {DEPTH} {flag}"));
        let [fitted, others] = ndcg(topics, &judgments, &run.out);
        let mean = (fitted + others) / 2.0;
        println!("{label} {flag}: nDCG@10 {mean:.4}; fitted half {fitted:.4}, other {others:.4}");
        mean
    });
    best
}

fn indexed(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.ok(&format!("index idx '{}'", corpus(name)));
    scratch
}

#[test]
#[ignore = "needs the corpora"]
fn cranfield_reaches_its_target() {
    let scratch = indexed("cranfield/cran.all.1400.xml");
    let topics = fs::read_to_string(corpus("cranfield/topics.tsv")).unwrap();
    assert!(
        evaluate(
            &scratch,
            "Cranfield",
            &topics,
            "cranfield/cranqrel.trec.txt"
        ) >= 0.395
    );
}

#[test]
#[ignore = "needs the corpora"]
fn the_czech_help_reaches_its_targets() {
    let scratch = indexed("lo-topics/docs.jsonl");
    let topics = fs::read_to_string(corpus("lo-topics/topics.tsv")).unwrap();
    assert!(evaluate(&scratch, "with accents", &topics, "lo-topics/qrels.txt") >= 0.63);
    assert!(evaluate(&scratch, "without", &fold(&topics), "lo-topics/qrels.txt") >= 0.62);
}

/// Random runs of three or four words that occur once in `books`, each with its book.
fn unique_lines(books: &[Vec<String>], count: usize) -> Vec<(&[String], usize)> {
    let mut random = fastrand::Rng::with_seed(14);
    let mut drawn = Vec::new();
    for _ in 0..count {
        let book = random.usize(..books.len());
        let length = random.usize(3..=4);
        drawn.push((random.choice(books[book].windows(length)).unwrap(), book));
    }
    let mut occurrences = HashMap::<_, u32>::from_iter(drawn.iter().map(|(line, _)| (*line, 0)));
    for line in books
        .iter()
        .flat_map(|book| book.windows(3).chain(book.windows(4)))
    {
        if let Some(count) = occurrences.get_mut(line) {
            *count += 1;
        }
    }
    drawn.retain(|(line, _)| occurrences[line] == 1);
    drawn
}

#[test]
#[ignore = "needs the corpora"]
fn a_remembered_line_finds_its_novel() {
    let scratch = indexed("eltec");
    let index = Index::open(scratch.path("idx")).unwrap();
    let analyzer = Analyzer::new(Lang::Cs, Unit::Word);
    let words = |text: &str| {
        let mut words = Vec::new();
        analyzer.for_each(text, |token| words.push(token.text.to_owned()));
        words
    };
    let everything = index.query("*").unwrap();
    let novels = everything.top(usize::MAX).unwrap();
    let books = Vec::from_iter(
        novels
            .iter()
            .map(|novel| words(&novel.document().unwrap().text)),
    );
    let lines = unique_lines(&books, 400);
    let (mut first, mut shown) = (0, 0);
    for &(line, book) in &lines {
        let hits = index.query(&line.join(" ")).unwrap().hits(0..1).unwrap();
        if hits[0].id == novels[book].id().unwrap() {
            first += 1;
            shown += usize::from(
                words(&hits[0].snippet)
                    .windows(line.len())
                    .any(|run| run == line),
            );
        }
    }
    println!(
        "of {} lines, {first} put their novel first, and {shown} are in its snippet",
        lines.len()
    );
    assert!(shown * 10 >= lines.len() * 9);
}

//! The queries: read from a file, or drawn from the corpus.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::corpus::{Corpus, for_each_row};

/// How many single words are drawn, and how many queries of each other kind.
const TERMS: usize = 100;
const RUNS: usize = 300;
/// The most words of a drawn query.
const MOST_WORDS: usize = 4;
/// tantivy's default tokenizer drops a word of this many bytes.
pub const TOO_LONG: usize = 40;

/// The queries of one kind, each with the count that the file expects.
pub struct Kind {
    pub name: String,
    pub queries: Vec<(String, Option<u64>)>,
}

pub fn read(path: &Path) -> Result<Vec<Kind>> {
    let text =
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut kinds: Vec<Kind> = Vec::new();
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.is_empty()) {
        let place = || {
            format!(
                "{}:{number}: write KIND<TAB>QUERY, or KIND<TAB>QUERY<TAB>COUNT",
                path.display()
            )
        };
        let mut cells = line.split('\t');
        let (name, query) = cells.next().zip(cells.next()).with_context(place)?;
        let count = cells.next().map(str::parse).transpose();
        let query = (query.to_owned(), count.with_context(place)?);
        match kinds.iter_mut().find(|kind| kind.name == name) {
            Some(kind) => kind.queries.push(query),
            None => kinds.push(Kind {
                name: name.to_owned(),
                queries: vec![query],
            }),
        }
    }
    ensure!(!kinds.is_empty(), "{} has no queries", path.display());
    Ok(kinds)
}

/// Words, conjunctions, disjunctions and phrases, from runs of neighbouring words in random
/// documents. Words are therefore as common in the queries as they are in the text.
pub fn draw(corpus: &Corpus) -> Result<Vec<Kind>> {
    let mut random = fastrand::Rng::with_seed(0);
    // More than are needed, since a document may have no run of words.
    let mut wanted = BTreeMap::<usize, usize>::new();
    for _ in 0..4 * (TERMS + RUNS) {
        *wanted.entry(random.usize(..corpus.ids.len())).or_default() += 1;
    }
    let (mut runs, mut number) = (Vec::new(), 0);
    for_each_row(&corpus.path, |row| {
        for _ in 0..wanted.get(&number).copied().unwrap_or(0) {
            runs.extend(draw_run(&row.text, &mut random));
        }
        number += 1;
        Ok(())
    })?;
    ensure!(
        runs.len() > TERMS,
        "the corpus has too few words to draw queries from; give a file of queries"
    );
    random.shuffle(&mut runs);
    runs.truncate(TERMS + RUNS);
    let (terms, runs) = runs.split_at(TERMS);
    let kind = |name: &str, runs: &[Vec<String>], write: fn(&[String]) -> String| Kind {
        name: name.to_owned(),
        queries: runs.iter().map(|run| (write(run), None)).collect(),
    };
    Ok(vec![
        kind("term", terms, |run| run[0].clone()),
        kind("and", runs, |run| format!("+{}", run.join(" +"))),
        kind("or", runs, |run| run.join(" ")),
        kind("phrase", runs, |run| format!("\"{}\"", run.join(" "))),
    ])
}

fn draw_run(text: &str, random: &mut fastrand::Rng) -> Option<Vec<String>> {
    let words = text.split(|c: char| !c.is_alphanumeric());
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let length = random.usize(2..=MOST_WORDS);
    let run = random.choice(words.windows(length))?;
    let lower = |word: &&str| String::from_iter(word.chars().flat_map(char::to_lowercase));
    let run = Vec::from_iter(run.iter().map(lower));
    let is_usable = |word: &String| word.len() < TOO_LONG && word.chars().all(char::is_alphabetic);
    run.iter().all(is_usable).then_some(run)
}

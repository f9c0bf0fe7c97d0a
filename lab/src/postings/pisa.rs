//! PISA's binary collections: `NAME.docs` and `NAME.freqs`.
//!
//! Both are sequences, each a count and that many numbers, all little-endian `u32`. The first
//! sequence of `NAME.docs` is the number of documents alone.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::corpus::{Corpus, Selection};

/// The collection's `NAME.docs`, if `source` is `NAME` or one of its files.
pub fn find(source: &Path) -> Option<PathBuf> {
    if !source.exists() {
        return Some(source.with_added_extension("docs")).filter(|docs| docs.is_file());
    }
    let is_part = ["docs", "freqs", "sizes"].contains(&source.extension()?.to_str()?);
    (is_part && source.is_file()).then(|| source.with_extension("docs"))
}

struct Sequences {
    path: PathBuf,
    input: BufReader<File>,
    /// Where the last sequence read starts, and where it ends.
    span: (u64, u64),
}

impl Sequences {
    fn open(path: PathBuf) -> Result<Self> {
        let file = File::open(&path).with_context(|| {
            format!(
                "cannot read {} (a PISA collection is NAME.docs and NAME.freqs)",
                path.display()
            )
        })?;
        Ok(Self {
            path,
            input: BufReader::new(file),
            span: (0, 0),
        })
    }

    fn problem(&self, problem: &str) -> String {
        let (path, offset) = (self.path.display(), self.span.0);
        format!(
            "{path}: the sequence at byte {offset} {problem}; copy or make the PISA collection again"
        )
    }

    fn next(&mut self) -> Result<Option<Vec<u32>>> {
        self.span.0 = self.span.1;
        if self.input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let count = self.numbers(1)?[0];
        self.numbers(count).map(Some)
    }

    /// The buffer grows with what is really there, so a false count allocates nothing.
    fn numbers(&mut self, count: u32) -> Result<Vec<u32>> {
        let (mut bytes, length) = (Vec::new(), 4 * u64::from(count));
        self.input.by_ref().take(length).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 == length, self.problem("is cut short"));
        self.span.1 += length;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&number| u32::from_le_bytes(number))
            .collect())
    }
}

pub fn read(docs: PathBuf, selection: Selection) -> Result<Corpus> {
    let mut freqs = Sequences::open(docs.with_extension("freqs"))?;
    let mut docs = Sequences::open(docs)?;
    let size = docs.next()?.filter(|first| first.len() == 1);
    let size = size.with_context(|| docs.problem("is not the number of documents"))?[0];
    let mut corpus = Corpus::new(size, selection);
    while let Some(documents) = docs.next()? {
        ensure!(
            documents.is_sorted_by(|a, b| a < b),
            docs.problem("has documents out of order")
        );
        let within = documents.last().is_none_or(|&last| last < size);
        ensure!(
            within,
            docs.problem("names a document beyond the collection")
        );
        let frequencies = freqs.next()?.filter(|list| list.len() == documents.len());
        let frequencies =
            frequencies.with_context(|| freqs.problem("does not match its documents"))?;
        corpus.offer(&documents, &frequencies, &[]);
    }
    ensure!(
        freqs.next()?.is_none(),
        freqs.problem("has no documents to match")
    );
    Ok(corpus)
}

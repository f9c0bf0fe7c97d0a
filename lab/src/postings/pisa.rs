//! PISA's binary collections: `NAME.docs` and `NAME.freqs`.
//!
//! Both are sequences, each a count and that many numbers, all little-endian `u32`. The first
//! sequence of `NAME.docs` is the number of documents alone.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::{Collection, Design};
use crate::error::{Error, Result};

/// The `NAME.docs` of a PISA binary collection, if `source` is `NAME` or one of its files.
pub fn find_pisa(source: &Path) -> Option<PathBuf> {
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
        let file = File::open(&path).map_err(|cause| {
            let advice = format!("{cause} (a PISA collection is NAME.docs and NAME.freqs)");
            Error::read(&path, std::io::Error::new(cause.kind(), advice))
        })?;
        Ok(Self {
            path,
            input: BufReader::new(file),
            span: (0, 0),
        })
    }

    fn problem(&self, problem: &str) -> Error {
        let (path, offset) = (self.path.display(), self.span.0);
        Error::Input(format!(
            "{path}: the sequence at byte {offset} {problem}; copy or make the PISA collection again"
        ))
    }

    fn next(&mut self) -> Result<Option<Vec<u32>>> {
        self.span.0 = self.span.1;
        let ahead = self.input.fill_buf().map_err(Error::reading(&self.path))?;
        if ahead.is_empty() {
            return Ok(None);
        }
        let count = self.numbers(1)?[0];
        self.numbers(count).map(Some)
    }

    /// The buffer grows with what is really there, so a false count allocates nothing.
    fn numbers(&mut self, count: u32) -> Result<Vec<u32>> {
        let (mut bytes, length) = (Vec::new(), 4 * u64::from(count));
        let read = self.input.by_ref().take(length).read_to_end(&mut bytes);
        if read.map_err(Error::reading(&self.path))? as u64 != length {
            return Err(self.problem("is cut short"));
        }
        self.span.1 += length;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&number| u32::from_le_bytes(number))
            .collect())
    }
}

impl Collection {
    /// Reads the PISA binary collection whose documents are in the file `docs`, a `NAME.docs`.
    pub fn of_pisa(docs: &Path, design: Design) -> Result<Self> {
        let mut freqs = Sequences::open(docs.with_extension("freqs"))?;
        let mut docs = Sequences::open(docs.to_owned())?;
        let Some(&[size]) = docs.next()?.as_deref() else {
            return Err(docs.problem("is not the number of documents"));
        };
        let mut collection = Self::new(size, design);
        collection.set_origin("PISA");
        while let Some(documents) = docs.next()? {
            if !documents.is_sorted_by(|a, b| a < b) {
                return Err(docs.problem("has documents out of order"));
            }
            if documents.last() >= Some(&size) {
                return Err(docs.problem("names a document beyond the collection"));
            }
            let frequencies = freqs.next()?.filter(|list| list.len() == documents.len());
            let Some(frequencies) = frequencies else {
                return Err(freqs.problem("does not match its documents"));
            };
            collection.add(&documents, &frequencies, &[])?;
        }
        match freqs.next()? {
            Some(_) => Err(freqs.problem("has no documents to match")),
            None => Ok(collection),
        }
    }
}

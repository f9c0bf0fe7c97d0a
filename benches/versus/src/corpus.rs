//! The documents that both engines index.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Row<'a> {
    #[serde(borrow)]
    pub id: Cow<'a, str>,
    #[serde(borrow)]
    pub text: Cow<'a, str>,
}

fn for_each_line(path: &Path, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    for (line, number) in BufReader::with_capacity(1 << 20, file).lines().zip(1..) {
        let place = || format!("{}:{number}", path.display());
        let line = line.with_context(place)?;
        if !line.trim().is_empty() {
            visit(&line).with_context(place)?;
        }
    }
    Ok(())
}

pub fn for_each_row(corpus: &Path, mut visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
    for_each_line(corpus, |line| visit(serde_json::from_str(line)?))
}

/// JSON Lines in which each row has a unique `id`, a `text` and nothing else.
pub struct Corpus {
    pub path: PathBuf,
    pub ids: Vec<String>,
}

impl Corpus {
    /// Any other JSON Lines are rewritten in `scratch`, so that both engines get the same work: the
    /// rows are numbered, and all strings of a row make its text.
    pub fn open(path: &Path, scratch: &Path) -> Result<Corpus> {
        let corpus = Self::read(path).or_else(|_| {
            let copy = scratch.join("corpus.jsonl");
            rewrite(path, &copy)?;
            eprintln!("The rows are not just `id` and `text`; each row's strings are its text.");
            Self::read(&copy)
        })?;
        ensure!(
            !corpus.ids.is_empty(),
            "{} has no documents",
            path.display()
        );
        Ok(corpus)
    }

    fn read(path: &Path) -> Result<Corpus> {
        let mut ids = Vec::new();
        for_each_row(path, |row| {
            ids.push(row.id.into_owned());
            Ok(())
        })?;
        let distinct = std::collections::HashSet::<&String>::from_iter(&ids);
        ensure!(distinct.len() == ids.len(), "ids are repeated");
        Ok(Corpus {
            path: path.to_owned(),
            ids,
        })
    }
}

fn rewrite(from: &Path, to: &Path) -> Result<()> {
    let mut out = BufWriter::new(File::create(to)?);
    let mut number = 0u64;
    for_each_line(from, |line| {
        let object: Map<String, Value> =
            serde_json::from_str(line).context("each line must be a JSON object")?;
        let values = object.iter().filter(|(key, _)| *key != "id");
        let strings = Vec::from_iter(values.filter_map(|(_, value)| value.as_str()));
        number += 1;
        let row = Row {
            id: number.to_string().into(),
            text: strings.join("\n").into(),
        };
        serde_json::to_writer(&mut out, &row)?;
        Ok(out.write_all(b"\n")?)
    })?;
    Ok(out.flush()?)
}

//! The answers to corpus queries. Each table also comes as CSV.

use std::str::FromStr;

use axum::Json;
use axum::response::IntoResponse;
use serde::Serialize;
use turnaj::corpus::{
    Collocate, CollocationOptions, Concordance, ConcordanceOptions, Frequencies, Keyword, Matches,
    Ngram,
};
use turnaj::{Index, SearchError};

use super::api::Answer;
use super::engine::{Commit, Lane};
use super::failure::Failure;
use super::params::Params;
use super::routes::Route;
use crate::cli::corpus::table::{self, Table};

const DEFAULT_ROWS: usize = 100;
const MAX_ROWS: usize = 1000;
const MAX_CSV_ROWS: usize = 50_000;
const MAX_OFFSET: usize = 10_000_000;
const MAX_WIDTH: usize = 200;
const MAX_SAMPLE: usize = 1_000_000;
const MAX_WINDOW: usize = 100;
const MAX_N: usize = 20;
const MAX_NUMBER: usize = i32::MAX as usize;

/// The most parts of the corpus that a frequency table lists; a plot over time needs them all.
const MAX_PARTS: usize = 10_000;

pub static ROUTES: [Route; 11] = [
    Route {
        path: "/api/corpus/annotations",
        parameters: &[],
        answer: annotations,
        lane: Lane::Common,
    },
    Route {
        path: "/api/corpus/concordance",
        parameters: &[
            "q", "syntax", "keep", "width", "sort", "sample", "seed", "show", "layer", "limit",
            "offset",
        ],
        answer: concordance,
        lane: Lane::Common,
    },
    Route {
        path: "/api/corpus/concordance.csv",
        parameters: &[
            "q", "syntax", "keep", "width", "sort", "sample", "seed", "show", "limit",
        ],
        answer: concordance_csv,
        lane: Lane::Single,
    },
    Route {
        path: "/api/corpus/frequencies",
        parameters: &["q", "syntax", "keep", "by", "at", "limit", "offset"],
        answer: frequencies,
        lane: Lane::Common,
    },
    Route {
        path: "/api/corpus/frequencies.csv",
        parameters: &["q", "syntax", "keep", "by", "at", "limit"],
        answer: frequencies_csv,
        lane: Lane::Single,
    },
    Route {
        path: "/api/corpus/collocations",
        parameters: &[
            "q", "syntax", "keep", "by", "window", "measure", "min", "limit", "offset",
        ],
        answer: collocations,
        lane: Lane::Common,
    },
    Route {
        path: "/api/corpus/collocations.csv",
        parameters: &[
            "q", "syntax", "keep", "by", "window", "measure", "min", "limit",
        ],
        answer: collocations_csv,
        lane: Lane::Single,
    },
    Route {
        path: "/api/corpus/keywords",
        parameters: &["q", "syntax", "keep", "by", "min", "limit", "offset"],
        answer: keywords,
        lane: Lane::Common,
    },
    Route {
        path: "/api/corpus/keywords.csv",
        parameters: &["q", "syntax", "keep", "by", "min", "limit"],
        answer: keywords_csv,
        lane: Lane::Single,
    },
    Route {
        path: "/api/corpus/ngrams",
        parameters: &["by", "n", "min", "limit"],
        answer: ngrams,
        lane: Lane::Single,
    },
    Route {
        path: "/api/corpus/ngrams.csv",
        parameters: &["by", "n", "min", "limit"],
        answer: ngrams_csv,
        lane: Lane::Single,
    },
];

/// Some rows of a table.
#[derive(Serialize)]
struct Page<R> {
    /// The number of all its rows.
    total: usize,
    rows: Vec<R>,
}

impl<R> Page<R> {
    fn of(rows: Vec<R>, params: &Params, most: usize) -> Result<Page<R>, Failure> {
        let limit = params.number("limit", DEFAULT_ROWS, 1..=most)?;
        let offset = params.number("offset", 0, 0..=MAX_OFFSET)?;
        Ok(Page {
            total: rows.len(),
            rows: rows.into_iter().skip(offset).take(limit).collect(),
        })
    }
}

fn csv_limit(params: &Params) -> Result<usize, Failure> {
    params.number("limit", MAX_CSV_ROWS, 1..=MAX_CSV_ROWS)
}

/// `table` as a file; `total` is the number of rows that it was cut from.
fn csv_reply(table: &Table<'_>, total: u64) -> Answer {
    let mut bytes = Vec::new();
    let written = table.write_csv(&mut bytes);
    written.map_err(|error| Failure::internal(&error))?;
    let headers = [
        ("content-type", "text/csv; charset=utf-8"),
        ("content-disposition", "attachment"),
        ("turnaj-lines", &table.rows.len().to_string()),
        (
            "turnaj-more",
            &(total > table.rows.len() as u64).to_string(),
        ),
    ];
    Ok((headers, bytes).into_response())
}

fn first<'r, R>(rows: &'r [R], params: &Params) -> Result<&'r [R], Failure> {
    Ok(&rows[..rows.len().min(csv_limit(params)?)])
}

fn named<T: FromStr<Err = SearchError> + Default>(
    params: &Params,
    name: &str,
) -> Result<T, Failure> {
    let parsed = params.optional(name)?.map(str::parse).transpose()?;
    Ok(parsed.unwrap_or_default())
}

fn names(params: &Params, name: &str) -> Result<Vec<String>, Failure> {
    Ok(params
        .repeated(name)?
        .into_iter()
        .map(str::to_owned)
        .collect())
}

fn layer(params: &Params) -> Result<&str, Failure> {
    Ok(params.optional("by")?.unwrap_or("word"))
}

fn min(params: &Params, default: usize) -> Result<u64, Failure> {
    Ok(params.number("min", default, 1..=MAX_NUMBER)? as u64)
}

/// The matches of `q`, narrowed by each `keep`.
fn matches<'a>(index: &'a Index, params: &Params) -> Result<Matches<'a>, Failure> {
    let query = params.required("q")?;
    let mut matches = match params.optional("syntax")? {
        None | Some("cql") => index.cql(query)?,
        Some("keywords") => index.query(query)?.matches()?,
        Some(_) => return Err(Failure::bad_request("\"syntax\" must be cql or keywords")),
    };
    for keep in params.repeated("keep")? {
        let malformed = || {
            Failure::bad_request(format!(
                "write \"{keep}\" as NAME=VALUE, LAYER@OFFSET=VALUE or LAYER~WINDOW=VALUE"
            ))
        };
        let (name, value) = keep.split_once('=').ok_or_else(malformed)?;
        matches = if let Some((layer, window)) = name.split_once('~') {
            matches.near(layer, window.parse().map_err(|_| malformed())?, value)?
        } else if let Some((layer, at)) = name.split_once('@') {
            matches.having(layer, Some(at.parse().map_err(|_| malformed())?), value)?
        } else {
            matches.having(name, None, value)?
        };
    }
    Ok(matches)
}

fn annotations(commit: &Commit, _: &Params) -> Answer {
    Ok(Json(commit.index.annotations()?).into_response())
}

fn concordance_options(params: &Params) -> Result<ConcordanceOptions, Failure> {
    let mut options = ConcordanceOptions::default();
    options.width = params.number("width", 40, 0..=MAX_WIDTH)?;
    options.sort = named(params, "sort")?;
    let sample = params.number("sample", 0, 0..=MAX_SAMPLE)? as u64;
    options.sample = (sample > 0).then_some(sample);
    options.seed = params.number("seed", 0, 0..=MAX_NUMBER)? as u64;
    options.show = names(params, "show")?;
    Ok(options)
}

fn concordance(commit: &Commit, params: &Params) -> Answer {
    #[derive(Serialize)]
    struct Lines {
        #[serde(flatten)]
        concordance: Concordance,
        tokens: u64,
    }
    let mut options = concordance_options(params)?;
    options.limit = params.number("limit", DEFAULT_ROWS, 1..=MAX_ROWS)?;
    options.offset = params.number("offset", 0, 0..=MAX_OFFSET)?;
    options.word_layers = names(params, "layer")?;
    let matches = matches(&commit.index, params)?;
    let lines = Lines {
        concordance: matches.concordance(&options)?,
        tokens: matches.tokens(),
    };
    Ok(Json(lines).into_response())
}

fn concordance_csv(commit: &Commit, params: &Params) -> Answer {
    let mut options = concordance_options(params)?;
    options.limit = csv_limit(params)?;
    let Concordance { total, lines, .. } = matches(&commit.index, params)?.concordance(&options)?;
    let table = table::of_occurrences(&lines, &options.show);
    csv_reply(&table, total.min(options.sample.unwrap_or(total)))
}

fn frequency_table(index: &Index, params: &Params) -> Result<Frequencies, Failure> {
    let mut by = params.repeated("by")?;
    if by.is_empty() {
        by.push("word");
    }
    let at = params.optional("at")?.map(str::parse).transpose();
    let at = at.map_err(|_| Failure::bad_request("\"at\" must be a whole number, such as -1"))?;
    Ok(matches(index, params)?.frequencies(&by, at)?)
}

fn frequencies(commit: &Commit, params: &Params) -> Answer {
    #[derive(Serialize)]
    struct Rows {
        #[serde(flatten)]
        table: Frequencies,
        total: usize,
        matches: u64,
    }
    let mut table = frequency_table(&commit.index, params)?;
    let matches = table.rows.iter().map(|row| row.frequency).sum();
    let page = Page::of(std::mem::take(&mut table.rows), params, MAX_PARTS)?;
    table.rows = page.rows;
    if table.parts.len() > MAX_PARTS {
        table.parts.clear();
    }
    let rows = Rows {
        table,
        total: page.total,
        matches,
    };
    Ok(Json(rows).into_response())
}

fn frequencies_csv(commit: &Commit, params: &Params) -> Answer {
    let table = frequency_table(&commit.index, params)?;
    let rows = first(&table.rows, params)?;
    csv_reply(
        &table::of_frequencies(&table, rows),
        table.rows.len() as u64,
    )
}

fn collocates(index: &Index, params: &Params) -> Result<Vec<Collocate>, Failure> {
    let mut options = CollocationOptions::default();
    options.by = layer(params)?.to_owned();
    options.window = params.number("window", options.window as usize, 1..=MAX_WINDOW)? as u32;
    options.min = min(params, options.min as usize)?;
    options.measure = named(params, "measure")?;
    Ok(matches(index, params)?.collocations(&options)?)
}

fn collocations(commit: &Commit, params: &Params) -> Answer {
    let page = Page::of(collocates(&commit.index, params)?, params, MAX_ROWS)?;
    Ok(Json(page).into_response())
}

fn collocations_csv(commit: &Commit, params: &Params) -> Answer {
    let rows = collocates(&commit.index, params)?;
    let table = table::of_collocates(layer(params)?, first(&rows, params)?);
    csv_reply(&table, rows.len() as u64)
}

fn keyword_rows(index: &Index, params: &Params) -> Result<Vec<Keyword>, Failure> {
    Ok(matches(index, params)?.keywords(layer(params)?, min(params, 1)?)?)
}

fn keywords(commit: &Commit, params: &Params) -> Answer {
    let page = Page::of(keyword_rows(&commit.index, params)?, params, MAX_ROWS)?;
    Ok(Json(page).into_response())
}

fn keywords_csv(commit: &Commit, params: &Params) -> Answer {
    let rows = keyword_rows(&commit.index, params)?;
    let table = table::of_keywords(layer(params)?, first(&rows, params)?);
    csv_reply(&table, rows.len() as u64)
}

fn ngram_rows(
    index: &Index,
    params: &Params,
    limit: usize,
) -> Result<(usize, Vec<Ngram>), Failure> {
    let n = params.number("n", 2, 1..=MAX_N)?;
    Ok((n, index.ngrams(layer(params)?, n, min(params, 2)?, limit)?))
}

fn ngrams(commit: &Commit, params: &Params) -> Answer {
    let limit = params.number("limit", DEFAULT_ROWS, 1..=MAX_ROWS)?;
    let (_, rows) = ngram_rows(&commit.index, params, limit)?;
    Ok(Json(serde_json::json!({ "rows": rows })).into_response())
}

fn ngrams_csv(commit: &Commit, params: &Params) -> Answer {
    // One more than is wanted shows whether any follow.
    let (n, rows) = ngram_rows(&commit.index, params, csv_limit(params)? + 1)?;
    let table = table::of_ngrams(layer(params)?, n, first(&rows, params)?);
    csv_reply(&table, rows.len() as u64)
}

//! The answers of the API. Each runs on a thread that may block.

use std::collections::BTreeMap;
use std::ops::Range;

use axum::Json;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::json;
use turnaj::{
    Document, FacetRange, FacetValue, Group, Hit, Index, Line, Order, Request, SearchError,
    in_characters,
};

use super::engine::Commit;
use super::failure::Failure;
use super::params::Params;
use turnaj::lab::text::csv_cell;

pub type Answer = Result<Response, Failure>;

const MAX_HITS: usize = 100;
const MAX_OFFSET: usize = 10_000;
const MAX_FACET_VALUES: usize = 1000;
const MAX_LINES: usize = 1000;
const MAX_CSV_LINES: usize = 50_000;
const MAX_WIDTH: usize = 200;
const MAX_TERMS: usize = 100;
const MAX_DOCUMENT_CHARS: usize = 1_000_000;
const MAX_PASSAGE_WORDS: usize = 150_000;

/// So many words on each side of a passage are searched with it, for a match across its edge.
const PASSAGE_MARGIN: u32 = 256;

fn reply(body: impl Serialize) -> Answer {
    Ok(Json(body).into_response())
}

/// The query `q`, narrowed by each `filter` and `range`.
pub fn request(index: &Index, params: &Params) -> Result<Request, Failure> {
    let mut request = Request::new(params.required("q")?);
    for filter in params.repeated("filter")? {
        let (field, value) = filter.split_once(':').ok_or_else(|| {
            Failure::bad_request(format!("write the filter \"{filter}\" as FIELD:VALUE"))
        })?;
        request = request.within(field, value);
    }
    for range in params.repeated("range")? {
        let parts = range.split_once(':');
        let Some((field, bounds)) = parts.filter(|(_, bounds)| bounds.starts_with(['[', '{']))
        else {
            let message = format!("write the range \"{range}\" as FIELD:[LOW TO HIGH]");
            return Err(Failure::bad_request(message));
        };
        // Not every field's name can be typed in a query.
        request = request.filter(index.parse(bounds)?.in_field(field));
    }
    Ok(request)
}

pub fn search(commit: &Commit, params: &Params) -> Answer {
    #[derive(Serialize)]
    struct Page<'a> {
        total: u64,
        hits: &'a [Hit],
        facets: BTreeMap<&'a str, &'a [FacetValue]>,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        ranges: BTreeMap<&'a str, &'a [FacetRange]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        groups: Option<&'a [Group]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        total_groups: Option<u64>,
        suggestion: Option<String>,
    }
    let mut request = request(&commit.index, params)?
        .limit(params.number("limit", 10, 0..=MAX_HITS)?)
        .offset(params.number("offset", 0, 0..=MAX_OFFSET)?)
        .facet_limit(params.number("facet_limit", 10, 1..=MAX_FACET_VALUES)?);
    for field in params.repeated("facet")? {
        request = request.facet(field);
    }
    if let Some(sort) = params.optional("sort")? {
        request = request.sort(sort.parse()?);
    }
    if let Some(field) = params.optional("group")? {
        request = request.group(field);
    }
    let mut index = commit.index.clone();
    if let Some(rank) = params.optional("rank")? {
        index = index.with_rank(rank.parse()?);
    }
    let results = index.search(&request)?;
    let suggestion = match results.total {
        0 => match commit.index.suggest(params.required("q")?) {
            // The answer stands without one.
            Err(SearchError::Query(_) | SearchError::Timeout) => None,
            suggestion => suggestion?,
        },
        _ => None,
    };
    let facets = results.facets.iter();
    let with_ranges = facets.clone().filter(|facet| !facet.ranges.is_empty());
    reply(Page {
        total: results.total,
        hits: &results.hits,
        facets: facets
            .map(|facet| (&*facet.field, &*facet.values))
            .collect(),
        ranges: with_ranges
            .map(|facet| (&*facet.field, &*facet.ranges))
            .collect(),
        groups: results.total_groups.map(|_| &*results.groups),
        total_groups: results.total_groups,
        suggestion,
    })
}

#[derive(Serialize)]
struct Concordance {
    lines: Vec<Line>,
    /// Whether any follow.
    more: bool,
}

fn lines(
    index: &Index,
    params: &Params,
    offset: usize,
    limit: usize,
) -> Result<Concordance, Failure> {
    let width = params.number("width", 40, 0..=MAX_WIDTH)?;
    let order = match params.optional("sort")? {
        None | Some("text") => Order::Text,
        Some("left") => Order::Left,
        Some("right") => Order::Right,
        Some(_) => return Err(Failure::bad_request("\"sort\" must be text, left or right")),
    };
    let query = index.prepare(&request(index, params)?)?;
    let lines = query.concordance(width, order, offset + limit + 1)?;
    Ok(Concordance {
        more: lines.len() > offset + limit,
        lines: lines.into_iter().skip(offset).take(limit).collect(),
    })
}

pub fn concordance(commit: &Commit, params: &Params) -> Answer {
    let limit = params.number("limit", 100, 1..=MAX_LINES)?;
    let offset = params.number("offset", 0, 0..=MAX_OFFSET)?;
    reply(lines(&commit.index, params, offset, limit)?)
}

pub fn concordance_csv(commit: &Commit, params: &Params) -> Answer {
    fn table(lines: &[Line]) -> csv::Result<Vec<u8>> {
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(["id", "left", "keyword", "right"])?;
        for line in lines {
            let cells = [&line.id, &line.left, &line.keyword, &line.right];
            table.write_record(cells.map(|cell| csv_cell(cell)))?;
        }
        Ok(table.into_inner().map_err(|error| error.into_error())?)
    }
    let limit = params.number("limit", MAX_CSV_LINES, 1..=MAX_CSV_LINES)?;
    let Concordance { lines, more } = lines(&commit.index, params, 0, limit)?;
    let headers = [
        ("content-type", "text/csv; charset=utf-8"),
        ("content-disposition", "attachment"),
        ("turnaj-lines", &lines.len().to_string()),
        ("turnaj-more", &more.to_string()),
    ];
    let table = table(&lines).map_err(|error| Failure::internal(&error))?;
    Ok((headers, table).into_response())
}

/// The matches of `q` in the `part` of `text`, in characters from the start of the part.
fn highlights(
    index: &Index,
    params: &Params,
    text: &str,
    part: Range<usize>,
) -> Result<Vec<[usize; 2]>, Failure> {
    let Some(query) = params.optional("q")? else {
        return Ok(Vec::new());
    };
    let matches = index.query(query)?.highlights(text)?;
    let within = |at: usize| at.clamp(part.start, part.end) - part.start;
    let matches = matches.iter().map(|m| within(m.start)..within(m.end));
    let matches = Vec::from_iter(matches.filter(|range| !range.is_empty()));
    Ok(in_characters(&text[part], &matches))
}

pub fn passage(commit: &Commit, params: &Params) -> Answer {
    #[derive(Serialize)]
    struct Passage {
        #[serde(flatten)]
        document: Document,
        highlights: Vec<[usize; 2]>,
        /// Whether the text goes on.
        more: bool,
    }
    let (index, id) = (&commit.index, params.required("id")?);
    let limit = params.number("limit", MAX_PASSAGE_WORDS, 1..=MAX_PASSAGE_WORDS)? as u32;
    let start = params.number("offset", 0, 0..=i32::MAX as usize)? as u32;
    let end = start + limit;
    let before = index.passage(id, start.saturating_sub(PASSAGE_MARGIN)..start)?;
    let document = index.passage(id, start..end)?;
    let after = index.passage(id, end..end + PASSAGE_MARGIN)?;
    let part = before.text.len()..before.text.len() + document.text.len();
    let text = before.text + &document.text + &after.text;
    reply(Passage {
        highlights: highlights(index, params, &text, part)?,
        more: !after.text.is_empty(),
        document,
    })
}

pub fn document(commit: &Commit, params: &Params) -> Answer {
    #[derive(Serialize)]
    struct Part {
        #[serde(flatten)]
        document: Document,
        highlights: Vec<[usize; 2]>,
        characters: usize,
    }
    let limit = params.number("limit", MAX_DOCUMENT_CHARS, 0..=MAX_DOCUMENT_CHARS)?;
    let offset = params.number("offset", 0, 0..=i32::MAX as usize)?;
    let mut document = commit.index.document(params.required("id")?)?;
    let text = std::mem::take(&mut document.text);
    let bytes = |text: &str, chars| text.char_indices().nth(chars).map_or(text.len(), |c| c.0);
    let start = bytes(&text, offset);
    let end = start + bytes(&text[start..], limit);
    document.text = text[start..end].to_owned();
    reply(Part {
        highlights: highlights(&commit.index, params, &text, start..end)?,
        characters: text.chars().count(),
        document,
    })
}

/// A source may be a web page, which no browser must render as ours.
pub fn source(commit: &Commit, params: &Params) -> Answer {
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::CONTENT_DISPOSITION, "attachment"),
    ];
    Ok((headers, commit.index.get(params.required("id")?)?).into_response())
}

pub fn terms(commit: &Commit, params: &Params) -> Answer {
    let limit = params.number("limit", 10, 1..=MAX_TERMS)?;
    let field = params.optional("field")?.unwrap_or("text");
    let terms = commit
        .index
        .complete(field, params.required("prefix")?, limit)?;
    let terms = terms.iter().map(|term| {
        json!({ "term": term.term, "documents": term.documents, "occurrences": term.occurrences })
    });
    reply(json!({ "terms": Vec::from_iter(terms) }))
}

pub fn index(commit: &Commit, _: &Params) -> Answer {
    reply(json!({
        "name": commit.name(),
        "documents": commit.index.documents(),
        "fields": commit.index.fields()?,
        "lang": commit.index.settings().lang,
    }))
}

pub fn stats(commit: &Commit, _: &Params) -> Answer {
    reply(&*commit.stats()?)
}

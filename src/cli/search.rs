//! `turnaj search`.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;
use turnaj::{Explanation, FacetValue, Hit, Index, Query, Ranked};

use super::corpus::hint_at_cql;
use super::output::{one_line, print, print_json};
use super::report::thousands;
use super::terminal::{Paint, counted, note};

/// The values of a facet that people are shown, unless they ask for another number.
const FACET_VALUES: usize = 10;

/// The characters in a line of a snippet on a terminal.
const LINE: usize = 72;

/// Find documents, best first
#[derive(clap::Args)]
#[command(after_help = "\
Queries:
  a b   +a -b   a AND (b OR c)   \"a phrase\"   \"near by\"~3   =exact   word^2
  author:name   date:[1850 TO 1870]   pra*   *ovat   p?s   /regex/   slovo~1

Examples:
  turnaj search idx '\"zlatá praha\" OR vltava'
  turnaj search idx 'author:jirásek +hrad' --facet title
  turnaj search idx žena --json --limit 100")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// The query, as one argument: put it in single quotes
    #[arg(allow_hyphen_values = true)]
    query: String,
    /// Read the query as CQL, and rank the documents by their numbers of matches
    #[arg(long, conflicts_with_all = ["explain", "facets"])]
    cql: bool,
    /// Show at most this many hits
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    /// Leave out this many of the best hits
    #[arg(long, value_name = "N", default_value_t = 0)]
    offset: usize,
    /// Print only the number of matching documents
    #[arg(long, conflicts_with_all = ["explain", "facets"])]
    count: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Show how the query was understood, and how each score came about
    #[arg(long)]
    explain: bool,
    /// Count all matches by the values of this field; may be repeated
    #[arg(long = "facet", value_name = "FIELD")]
    facets: Vec<String>,
    /// Show at most this many values of a facet [default: 10, and all in JSON]
    #[arg(long, value_name = "N", requires = "facets")]
    facet_limit: Option<usize>,
}

#[derive(Serialize)]
struct Answer<'a> {
    total: u64,
    hits: Vec<Hit>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    facets: BTreeMap<&'a str, Facet>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explain: Option<Explained>,
}

#[derive(Serialize)]
#[serde(transparent)]
struct Facet {
    values: Vec<Value>,
    #[serde(skip)]
    left_out: usize,
}

#[derive(Serialize)]
struct Value {
    value: String,
    count: u64,
}

#[derive(Serialize)]
struct Explained {
    query: Clause,
    hits: Vec<Clause>,
}

#[derive(Serialize)]
struct Clause {
    description: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f32>,
    parts: Vec<Clause>,
}

impl From<Explanation> for Clause {
    fn from(explanation: Explanation) -> Clause {
        Clause {
            description: explanation.description,
            score: explanation.score,
            parts: explanation.parts.into_iter().map(Clause::from).collect(),
        }
    }
}

impl Facet {
    fn new(all: Vec<FacetValue>, limit: usize) -> Facet {
        let value = |FacetValue { value, count, .. }| Value { value, count };
        Facet {
            left_out: all.len().saturating_sub(limit),
            values: all.into_iter().take(limit).map(value).collect(),
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.index)?;
    if args.count {
        let count = if args.cql {
            index.cql(&args.query)?.documents(0..0)?.0
        } else {
            index.query(&args.query)?.count()?
        };
        return print(|out| Ok(writeln!(out, "{count}")?));
    }
    let answer = if args.cql {
        let ranks = args.offset..args.offset.saturating_add(args.limit);
        let (total, hits) = index.cql(&args.query)?.documents(ranks)?;
        Answer {
            total,
            hits,
            facets: BTreeMap::new(),
            explain: None,
        }
    } else {
        hint_at_cql(&args.query);
        answer(&index.query(&args.query)?, &args)?
    };
    if args.json {
        print_json(&answer)?;
    } else {
        print(|out| Ok(write_answer(out, &answer, args.offset)?))?;
        let (shown, all) = (
            answer.hits.len(),
            counted(answer.total, "matching document"),
        );
        match shown {
            _ if answer.total == 0 => note("No matching document."),
            _ if shown == 0 || shown as u64 == answer.total => note(format_args!("{all}.")),
            _ => note(format_args!(
                "{}–{} of {all}.",
                args.offset + 1,
                args.offset + shown
            )),
        }
    }
    if answer.total == 0 && !args.cql {
        suggest(&index, &args.query);
    }
    Ok(())
}

/// Offers another spelling of a query that matches nothing.
pub fn suggest(index: &Index, query: &str) {
    if let Ok(Some(better)) = index.suggest(query) {
        note(format_args!("Did you mean: {}", one_line(&better)));
    }
}

fn answer<'a>(query: &Query<'_>, args: &'a Args) -> Result<Answer<'a>> {
    let values = if args.json { usize::MAX } else { FACET_VALUES };
    let mut facets = BTreeMap::new();
    for field in &args.facets {
        let facet = Facet::new(query.facet(field)?, args.facet_limit.unwrap_or(values));
        facets.insert(field.as_str(), facet);
    }
    let end = args.offset.saturating_add(args.limit);
    let top = query.top(end)?;
    let total = if top.len() < end {
        top.len() as u64
    } else {
        query.count()?
    };
    let page = top.get(args.offset..).unwrap_or_default();
    let hits = page.iter().map(Ranked::hit);
    Ok(Answer {
        total,
        hits: hits.collect::<Result<_, _>>()?,
        facets,
        explain: args.explain.then(|| explain(query, page)).transpose()?,
    })
}

fn explain(query: &Query<'_>, page: &[Ranked<'_>]) -> Result<Explained> {
    let hits = page.iter().map(|ranked| ranked.explain().map(Clause::from));
    Ok(Explained {
        query: query.explain()?.into(),
        hits: hits.collect::<Result<_, _>>()?,
    })
}

fn write_answer(out: &mut dyn Write, answer: &Answer<'_>, offset: usize) -> io::Result<()> {
    let paint = Paint::stdout();
    let line = if io::stdout().is_terminal() {
        LINE
    } else {
        usize::MAX
    };
    if let Some(explained) = &answer.explain {
        writeln!(out, "{}", paint.strong("Query"))?;
        write_clause(out, &explained.query, 1)?;
        writeln!(out)?;
    }
    for (index, hit) in answer.hits.iter().enumerate() {
        let score = paint.faint(&format!("{:.2}", hit.score));
        writeln!(
            out,
            "{:>2}. {}  {score}",
            offset + index + 1,
            paint.strong(&hit.id)
        )?;
        let about = ["title", "author", "date"].map(|name| hit.fields.get(name));
        let about = Vec::from_iter(about.into_iter().flatten().map(shortened)).join(" · ");
        for range in lines(&about, line) {
            writeln!(out, "    {}", paint.faint(&about[range]))?;
        }
        for range in lines(&hit.snippet, line) {
            writeln!(out, "    {}", highlighted(hit, range, paint))?;
        }
        if let Some(explained) = &answer.explain {
            write_clause(out, &explained.hits[index], 2)?;
        }
        writeln!(out)?;
    }
    for (field, facet) in &answer.facets {
        writeln!(out, "{}", paint.strong(field))?;
        for Value { value, count } in &facet.values {
            writeln!(out, "{:>9}  {}", thousands(*count), one_line(value))?;
        }
        if facet.left_out > 0 {
            writeln!(
                out,
                "{:9}  and {} more",
                "",
                thousands(facet.left_out as u64)
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_clause(out: &mut dyn Write, clause: &Clause, depth: usize) -> io::Result<()> {
    let score = clause
        .score
        .map(|score| format!("{score:.3} = "))
        .unwrap_or_default();
    writeln!(
        out,
        "{}{score}{}",
        "  ".repeat(depth),
        one_line(&clause.description)
    )?;
    let mut parts = clause.parts.iter();
    parts.try_for_each(|part| write_clause(out, part, depth + 1))
}

fn shortened(value: &str) -> String {
    match value.char_indices().nth(LINE) {
        Some((end, _)) => format!("{}…", &value[..end]),
        None => value.to_owned(),
    }
}

/// Breaks `text` at spaces into lines of `width` characters; a longer word has its own.
fn lines(text: &str, width: usize) -> Vec<Range<usize>> {
    let mut lines = Vec::<Range<usize>>::new();
    let mut start = 0;
    for word in text.split_terminator(' ') {
        let end = start + word.len();
        match lines.last_mut() {
            Some(line) if text[line.start..end].chars().count() <= width => line.end = end,
            _ => lines.push(start..end),
        }
        start = end + 1;
    }
    lines
}

/// One `line` of a hit's snippet, with its matches marked.
fn highlighted(hit: &Hit, line: Range<usize>, paint: Paint) -> String {
    let (mut text, mut done) = (String::new(), line.start);
    for highlight in &hit.highlights {
        let (start, end) = (highlight.start.max(done), highlight.end.min(line.end));
        if start < end {
            text += &one_line(&hit.snippet[done..start]);
            text += &paint.matched(&hit.snippet[start..end]);
            done = end;
        }
    }
    text + &one_line(&hit.snippet[done..line.end])
}

#[cfg(test)]
mod tests {
    use super::lines;

    #[test]
    fn lines_break_at_spaces_and_count_characters() {
        let text = "žluťoučký kůň úpěl nejneobhospodařovávatelnější ó dy";
        let broken = Vec::from_iter(lines(text, 13).into_iter().map(|line| &text[line]));
        assert_eq!(
            broken,
            [
                "žluťoučký kůň",
                "úpěl",
                "nejneobhospodařovávatelnější",
                "ó dy"
            ]
        );
        assert!(lines("", 13).is_empty());
    }
}

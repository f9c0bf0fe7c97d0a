//! `turnaj search`.

mod json;
mod listing;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use turnaj::{Index, Request, Results, Sort};

use super::corpus::hint_at_cql;
use super::output::{one_line, print, print_json};
use super::ranking::RankFlag;
use super::terminal::{counted, note};

/// The values of a facet that people are shown, unless they ask for another number.
const FACET_VALUES: usize = 10;

/// Find documents, best first
#[derive(clap::Args)]
#[command(after_help = "\
Queries:
  a b   +a -b   a AND (b OR c)   \"a phrase\"   \"near by\"~3   =exact   word^2
  author:name   date:[1850 TO 1870]   pra*   *ovat   p?s   /regex/   slovo~1

Examples:
  turnaj search idx '\"zlatá praha\" OR vltava'
  turnaj search idx 'author:jirásek +hrad' --facet title
  turnaj search idx praha --sort date:desc --group author
  turnaj search idx žena --json --limit 100")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// The query, as one argument: put it in single quotes
    #[arg(allow_hyphen_values = true)]
    query: String,
    /// Read the query as CQL, and rank the documents by their numbers of matches
    #[arg(long, conflicts_with_all = ["explain", "facets", "sort", "group", "rank"])]
    cql: bool,
    /// Show at most this many hits
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    /// Leave out this many of the best hits
    #[arg(long, value_name = "N", default_value_t = 0)]
    offset: usize,
    /// Print only the number of matching documents
    #[arg(long, conflicts_with_all = ["explain", "facets", "sort", "group"])]
    count: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Show how the query was understood, and how each score came about
    #[arg(long)]
    explain: bool,
    /// Order the hits by a field's numbers, dates or text; those without it come last
    #[arg(long, value_name = "FIELD[:desc]")]
    sort: Option<Sort>,
    /// Show only the first hit for each value of this field, and how many it has
    #[arg(long, value_name = "FIELD")]
    group: Option<String>,
    /// Count all matches by the values of this field; may be repeated
    #[arg(long = "facet", value_name = "FIELD")]
    facets: Vec<String>,
    /// Show at most this many values of a facet [default: 10, and all in JSON]
    #[arg(long, value_name = "N", requires = "facets")]
    facet_limit: Option<usize>,
    #[command(flatten)]
    ranking: RankFlag,
}

impl Args {
    fn request(&self) -> Request {
        let values = if self.json { usize::MAX } else { FACET_VALUES };
        let mut request = Request::new(&self.query)
            .offset(self.offset)
            .limit(self.limit)
            .facet_limit(self.facet_limit.unwrap_or(values));
        for field in BTreeSet::from_iter(&self.facets) {
            request = request.facet(field);
        }
        if let Some(sort) = &self.sort {
            request = request.sort(sort.clone());
        }
        if let Some(field) = &self.group {
            request = request.group(field);
        }
        if self.explain {
            request = request.explain();
        }
        request
    }
}

pub fn run(args: Args) -> Result<()> {
    let index = args.ranking.open(&args.index)?;
    if args.count {
        let count = if args.cql {
            index.cql(&args.query)?.documents(0..0)?.0
        } else {
            index.query(&args.query)?.count()?
        };
        return print(|out| Ok(writeln!(out, "{count}")?));
    }
    let mut results = Results::default();
    if args.cql {
        let ranks = args.offset..args.offset.saturating_add(args.limit);
        (results.total, results.hits) = index.cql(&args.query)?.documents(ranks)?;
    } else {
        hint_at_cql(&args.query);
        results = index.search(&args.request())?;
    }
    let understood = args.explain.then(|| index.query(&args.query)?.explain());
    let understood = understood.transpose()?;
    if args.json {
        print_json(&json::Answer::new(&results, understood.as_ref()))?;
    } else {
        print(|out| Ok(listing::write(out, &results, understood.as_ref(), &args)?))?;
        note(summary(&results, args.offset));
    }
    if results.total == 0 && !args.cql {
        suggest(&index, &args.query);
    }
    Ok(())
}

/// Which of how many are shown.
fn summary(results: &Results, offset: usize) -> String {
    let documents = counted(results.total, "matching document");
    let all = match results.total_groups {
        Some(groups) => format!("{} of {documents}", counted(groups, "group")),
        None => documents,
    };
    let shown = results.hits.len();
    if results.total == 0 {
        "No matching document.".to_owned()
    } else if shown == 0 || shown as u64 == results.total_groups.unwrap_or(results.total) {
        format!("{all}.")
    } else {
        format!("{}–{} of {all}.", offset + 1, offset + shown)
    }
}

/// Offers another spelling of a query that matches nothing.
pub fn suggest(index: &Index, query: &str) {
    if let Ok(Some(better)) = index.suggest(query) {
        note(format_args!("Did you mean: {}", one_line(&better)));
    }
}

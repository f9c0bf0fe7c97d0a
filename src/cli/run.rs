//! `turnaj run`.

mod topics;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result};

use super::output::{harmless, print};
use super::ranking::RankFlag;
use super::terminal::warn;
use topics::{Part, Topic};

/// Rank documents for a file of topics, as a TREC run
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj run idx topics.tsv > turnaj.run
  turnaj run idx topics.301-350 --parts title,desc --limit 100 --tag baseline")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// TREC <top> topics or lines of ID<TAB>free text; - is standard input
    topics: PathBuf,
    /// The parts of a TREC topic to search for [default: title, or else desc]
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    parts: Vec<Part>,
    /// Rank this many documents for each topic
    #[arg(long, value_name = "N", default_value_t = 1000)]
    limit: usize,
    /// The run's name, in the last column
    #[arg(long, value_name = "NAME", default_value = "turnaj", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    tag: String,
    #[command(flatten)]
    ranking: RankFlag,
}

/// White space separates the columns of a run, so inside one it is percent-encoded.
fn column(text: &str) -> String {
    let mut column = String::new();
    for c in harmless(text).chars() {
        if c.is_whitespace() {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(column, "%{byte:02X}");
            }
        } else {
            column.push(c);
        }
    }
    column
}

pub fn run(args: Args) -> Result<()> {
    let index = args.ranking.open(&args.index)?;
    let (name, content) = if args.topics == Path::new("-") {
        ("standard input".to_owned(), io::read_to_string(io::stdin()))
    } else {
        (
            args.topics.display().to_string(),
            fs::read_to_string(&args.topics),
        )
    };
    let content = content.with_context(|| format!("cannot read {name} as UTF-8 text"))?;
    if !args.parts.is_empty() && !topics::is_trec(&content) {
        warn(
            "warning",
            format_args!("--parts has no effect, as {name} has no <top> topics"),
        );
    }
    let (topics, tag) = (
        topics::parse(&name, &content, &args.parts)?,
        column(&args.tag),
    );
    print(|out| {
        for Topic { line, id, text } in topics {
            let query = index
                .query_words(&text)
                .with_context(|| format!("{name}:{line}"))?;
            let topic = column(&id);
            for (ranked, rank) in query.top(args.limit)?.iter().zip(1u64..) {
                let (document, score) = (column(&ranked.id()?), ranked.score());
                writeln!(out, "{topic} Q0 {document} {rank} {score} {tag}")?;
            }
        }
        Ok(())
    })
}

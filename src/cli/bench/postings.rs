//! `turnaj bench postings`.

#[path = "../../../lab/src/postings/corpus.rs"]
mod corpus;
#[path = "../../../lab/src/postings/measure.rs"]
mod measure;
#[path = "../../../lab/src/postings/pisa.rs"]
mod pisa;
#[path = "../../../lab/src/postings/source.rs"]
mod source;
#[path = "../../../lab/src/postings/tables.rs"]
mod tables;
#[path = "../../../lab/src/postings/trial.rs"]
pub(super) mod trial;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::cli::index::IndexingFlags;
use crate::cli::report::{self, Report, thousands};
use corpus::{Corpus, Selection};
use measure::Workload;

const EXAMPLES: &str = "\
Examples:
  turnaj bench postings novels.idx
  turnaj bench postings novels/ --record p --unit syllable --html codes.html
  turnaj bench postings robust04.ciff.gz --min-length 128 --csv
  turnaj bench postings gov2.docs --codec tournament,interpolative,vbyte --every 10";

/// Measure posting codes on a collection: size, speed, seeks and AND queries
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An index, a CIFF file, a PISA binary collection, or files and folders of documents
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    trial: trial::Flags,
    #[command(flatten)]
    selection: Selection,
    /// How many AND queries to time
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u16).range(1..))]
    queries: u16,
    #[command(flatten)]
    output: report::Flags,
    #[command(flatten, next_help_heading = "When SOURCE is documents")]
    indexing: IndexingFlags,
}

pub fn run(args: Args) -> Result<()> {
    args.output.check()?;
    let names: Vec<_> = args
        .sources
        .iter()
        .map(|source| source.to_string_lossy())
        .collect();
    let name = match &names[..] {
        [first, _, _, _, ..] => format!("{first} and {} more", names.len() - 1),
        few => few.join(", "),
    };
    let (corpus, kind) = source::read(&args)?;
    ensure!(corpus.offered > 0, "{name} has no postings to measure");
    ensure!(
        !corpus.lists.is_empty(),
        "no list of {name} is left; relax --min-length, --max-length or --every"
    );
    let workload = Workload::draw(&corpus, args.queries.into(), args.trial.seed);
    let outcomes = measure::run(&corpus, &workload, &args.trial)?;

    let mut report = Report::new(format!("Posting codes on {name}"));
    report.fact("corpus", format!("{name} ({kind})"));
    report.fact("contents", contents(&corpus));
    let frequencies = if corpus.zero_frequency {
        "as they are"
    } else {
        "less one"
    };
    let block = args.selection.block;
    report.fact(
        "coding",
        format!("blocks of {block} postings; gaps less one, frequencies {frequencies}"),
    );
    report.fact("method", args.trial.method());
    tables::fill(&mut report, &corpus, &workload, &outcomes);
    args.output.print(&report)
}

fn contents(corpus: &Corpus) -> String {
    let mut lists = thousands(corpus.lists.len() as u64);
    if corpus.offered > corpus.lists.len() as u64 {
        lists += &format!(" of {}", thousands(corpus.offered));
    }
    let count = |stream: usize| {
        corpus
            .streams()
            .get(stream)
            .map(|stream| thousands(stream.values.len() as u64))
    };
    format!(
        "{} documents, {lists} lists, {} postings, {} positions",
        thousands(corpus.documents.into()),
        count(0).unwrap_or_default(),
        count(2).as_deref().unwrap_or("no"),
    )
}

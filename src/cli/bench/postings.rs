//! `turnaj bench postings`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use turnaj::lab::postings::{Design, Order};

use super::{source, trial};
use crate::cli::index::IndexingFlags;
use crate::cli::report;

const EXAMPLES: &str = "\
Examples:
  turnaj bench postings novels.idx
  turnaj bench postings novels/ --record p --unit syllable --html codes.html
  turnaj bench postings novels.idx --order bisection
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
    /// Postings in a block
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = clap::value_parser!(u32).range(1..))]
    block: u32,
    /// Leave out lists with fewer postings
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_length: usize,
    /// Leave out lists with more postings
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Take only every Nth list, to fit a large collection in time and memory
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    every: u64,
    /// Number the documents as they came, at random, or by recursive graph bisection
    #[arg(long, value_name = "HOW", default_value = "input", value_parser = order_parser())]
    order: Order,
    /// How many AND queries to time
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u16).range(1..))]
    queries: u16,
    #[command(flatten)]
    output: report::Flags,
    #[command(flatten, next_help_heading = "When SOURCE is documents")]
    indexing: IndexingFlags,
}

fn order_parser() -> impl TypedValueParser<Value = Order> {
    let orders = || Order::ALL.iter().copied();
    PossibleValuesParser::new(orders().map(Order::name))
        .try_map(move |name| orders().find(|order| order.name() == name).ok_or("unknown"))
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
    let mut design = Design::default();
    design.block = args.block;
    design.min_length = args.min_length;
    design.max_length = args.max_length;
    design.every = args.every;
    design.order = args.order;
    design.queries = args.queries;
    let collection = source::read(&args.sources, args.indexing.options()?, design)?;
    let report = args.trial.run(|trial| collection.measure(&name, trial))?;
    args.output.print(&report)
}

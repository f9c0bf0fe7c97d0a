//! `turnaj collocations`.

use anyhow::Result;
use turnaj::Index;
use turnaj::corpus::{CollocationOptions, Measure};

use super::QueryFlags;
use super::table::{of_collocates, print_table};
use crate::cli::output::ListFlags;
use crate::cli::terminal::{counted, note};

/// List what stands near the occurrences of a query, most typical first
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj collocations idx srdce --by lc --limit 20
  turnaj collocations idx --cql '[lemma=\"srdce\"]' --by lemma --window 3 --measure ll --csv")]
pub struct Args {
    #[command(flatten)]
    query: QueryFlags,
    /// Tokens on each side of an occurrence
    #[arg(long, value_name = "N", default_value_t = CollocationOptions::default().window)]
    window: u32,
    /// The collocates' layer: word, lc, stem, or one of the corpus such as lemma
    #[arg(long, value_name = "LAYER", default_value_t = CollocationOptions::default().by)]
    by: String,
    /// Rank by logdice, mi, t or ll
    #[arg(long, default_value = "logdice")]
    measure: Measure,
    /// Leave out what stands there fewer times than this
    #[arg(long, value_name = "N", default_value_t = CollocationOptions::default().min)]
    min: u64,
    #[command(flatten)]
    list: ListFlags,
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.query.index)?;
    let matches = args.query.matches(&index)?;
    let mut options = CollocationOptions::default();
    options.by = args.by;
    options.window = args.window;
    options.min = args.min;
    options.measure = args.measure;
    let collocates = matches.collocations(&options)?;
    print_table(&collocates, &args.list, |rows| {
        of_collocates(&options.by, rows)
    })?;
    if collocates.is_empty() {
        match matches.count()? {
            0 => args.query.explain_nothing(&index)?,
            total => note(format_args!(
                "Nothing stands {} near the {}; lower --min or widen --window.",
                counted(options.min, "time"),
                counted(total, "occurrence")
            )),
        }
    }
    Ok(())
}

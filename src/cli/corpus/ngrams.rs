//! `turnaj ngrams`.

use std::path::PathBuf;

use anyhow::Result;
use turnaj::Index;

use super::table::{of_ngrams, print_table};
use crate::cli::output::ListFlags;
use crate::cli::terminal::{counted, note};

/// List the commonest sequences of tokens
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj ngrams idx --limit 20
  turnaj ngrams idx -n 3 --by lemma --min 50 --csv > trigrams.csv")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// The tokens in a sequence
    #[arg(short, value_name = "N", default_value_t = 2)]
    n: usize,
    /// The layer: word, lc, stem, or one of the corpus such as lemma
    #[arg(long, value_name = "LAYER", default_value = "word")]
    by: String,
    /// Leave out what occurs fewer times than this
    #[arg(long, value_name = "N", default_value_t = 2)]
    min: u64,
    #[command(flatten)]
    list: ListFlags,
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.index)?;
    let ngrams = index.ngrams(&args.by, args.n, args.min, args.list.limit())?;
    print_table(&ngrams, &args.list, |rows| {
        of_ngrams(&args.by, args.n, rows)
    })?;
    if ngrams.is_empty() && args.list.limit() > 0 {
        let times = counted(args.min, "time");
        note(format_args!(
            "No sequence occurs {times}; lower --min or -n."
        ));
    }
    Ok(())
}

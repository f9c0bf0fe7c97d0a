//! `turnaj keywords`.

use anyhow::Result;
use turnaj::Index;

use super::QueryFlags;
use super::table::{of_keywords, print_table};
use crate::cli::output::ListFlags;
use crate::cli::terminal::{note, warn};

/// List the words that set the matching documents apart from the rest
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj keywords idx author:mácha --by lemma --limit 20
  turnaj keywords idx --cql '<doc year<\"1850\"/>' --by lc --min 10 --csv")]
pub struct Args {
    #[command(flatten)]
    query: QueryFlags,
    /// The keywords' layer: word, lc, stem, or one of the corpus such as lemma
    #[arg(long, value_name = "LAYER", default_value = "word")]
    by: String,
    /// Leave out what the documents have fewer times than this
    #[arg(long, value_name = "N", default_value_t = 1)]
    min: u64,
    #[command(flatten)]
    list: ListFlags,
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.query.index)?;
    let keywords = args.query.matches(&index)?.keywords(&args.by, args.min)?;
    print_table(&keywords, &args.list, |rows| of_keywords(&args.by, rows))?;
    if keywords.is_empty() {
        note("No document matches, or none has a word often enough.");
    } else if keywords.iter().all(|row| row.rest_frequency == 0) {
        let problem = "no other document has any of these words; keywords need a query that \
                       matches some documents and not all, and --record makes smaller ones";
        warn("warning", problem);
    }
    Ok(())
}

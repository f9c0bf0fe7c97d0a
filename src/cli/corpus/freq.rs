//! `turnaj freq`.

use anyhow::Result;
use turnaj::Index;

use super::QueryFlags;
use super::table::{of_frequencies, print_table};
use crate::cli::output::ListFlags;
use crate::cli::terminal::{counted, note, warn};

/// Count the occurrences of a query by their words, lemmas, tags or fields
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj freq idx žena
  turnaj freq idx --cql '[lemma=\"srdce\"]' --by lemma --at -1 --limit 20
  turnaj freq idx --cql '[lemma=\"vlast\"]' --by year --csv > vlast.csv")]
pub struct Args {
    #[command(flatten)]
    query: QueryFlags,
    /// Count by these: word, lc, stem, another layer, a field, or an attribute such as u.who
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "word"
    )]
    by: Vec<String>,
    /// Read the layers at one token: -1 is before the match, 0 its first, 1 after it
    /// [default: the whole match]
    #[arg(long, value_name = "OFFSET", allow_negative_numbers = true)]
    at: Option<i32>,
    #[command(flatten)]
    list: ListFlags,
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.query.index)?;
    let matches = args.query.matches(&index)?;
    let by = Vec::from_iter(args.by.iter().map(|name| name.trim()));
    let mut table = matches.frequencies(&by, args.at)?;
    if args.at.is_some() && table.fields.len() == by.len() {
        warn(
            "warning",
            "--at has no effect on fields; add a layer to --by",
        );
        table = matches.frequencies(&by, None)?;
    }
    print_table(&table.rows, &args.list, |rows| of_frequencies(&table, rows))?;
    match table.rows.iter().map(|row| row.frequency).sum() {
        0 => args.query.explain_nothing(&index)?,
        _ if args.list.csv || args.list.json => {}
        total => note(format_args!(
            "{} in {}; {}.",
            counted(total, "occurrence"),
            counted(table.tokens, "token"),
            counted(table.rows.len() as u64, "row")
        )),
    }
    Ok(())
}

//! `turnaj export-ciff`.

use std::path::PathBuf;

use anyhow::Result;
use turnaj::{Index, lab};

use super::output;
use super::report::thousands;

const EXAMPLES: &str = "\
Examples:
  turnaj export-ciff novels.idx novels.ciff
  turnaj export-ciff novels.idx titles.ciff --field title
  turnaj export-ciff novels.idx - | gzip > novels.ciff.gz";

/// Write the postings and exact document lengths as CIFF, for other search engines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// The file to write, or - for standard output
    file: PathBuf,
    /// The field to export; the body is `text`
    #[arg(long, value_name = "NAME", default_value = "text")]
    field: String,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<()> {
    let index = Index::open(&args.index)?;
    let documents = index.lists(&args.field)?.documents();
    let terms = output::write_file(&args.file, args.force, |out| {
        Ok(lab::write_ciff(&index, &args.field, out)?)
    })?;
    eprintln!(
        "terms: {}, documents: {}",
        thousands(terms),
        thousands(documents.into())
    );
    Ok(())
}

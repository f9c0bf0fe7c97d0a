//! `turnaj merge`.

use std::path::PathBuf;

use anyhow::Result;
use turnaj::{Index, Options, Writer};

use super::index::Resources;
use super::progress::Activity;
use super::summary;
use super::terminal::{counted, note, warn};

/// Compact an index, or add other indexes to it
///
/// Compacting frees what was deleted, rebuilds the postings from the archive, and upgrades an index
/// of an older format.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj merge idx
  turnaj merge all shard-1 shard-2 --no-compact")]
pub struct Args {
    /// The index folder; if it is new, it gets the settings of the first OTHER
    index: PathBuf,
    /// Indexes to add, in this order; they are only read
    #[arg(value_name = "OTHER")]
    others: Vec<PathBuf>,
    /// Keep the others' segments as they are: a copy, far faster
    #[arg(long, requires = "others")]
    no_compact: bool,
    /// Give up the documents that a damaged archive cannot give back, and keep the rest
    #[arg(long, conflicts_with = "others")]
    drop_damaged: bool,
    /// Parity for the merged archive, in percent of its size [default: as before]
    #[arg(long, value_name = "PERCENT", conflicts_with = "no_compact")]
    parity: Option<f32>,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let mut options = Options::default();
    args.resources.apply(&mut options);
    options.parity = args.parity;
    let model = args.others.first().unwrap_or(&args.index);
    // A mistyped name is better found before the work than in the middle of it.
    for folder in args.others.iter().chain([model]) {
        Index::open(folder)?;
    }
    let activity = Activity::start("Copying");
    let mut writer = Writer::open_like(&args.index, model, &options)?;
    args.others
        .iter()
        .try_for_each(|other| writer.absorb(other))?;
    if args.drop_damaged {
        activity.next("Repairing");
        writer.repair()?;
    } else if !args.no_compact {
        activity.next("Merging");
        writer.compact()?;
    }
    let added = writer.commit()?;
    drop(activity);
    summary::list_warnings(&added);
    if added.failed > 0 {
        warn("lost", "the files below lack what the damage took");
        summary::list_errors(&added);
    }
    if !args.others.is_empty() {
        let documents = counted(added.documents, "document");
        note(format_args!(
            "Added {documents} from {}",
            summary::files(&added)
        ));
    }
    summary::describe(&args.index, &Index::open(&args.index)?);
    Ok(())
}

//! `turnaj restore`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use turnaj::Restored;

use super::check::finding;
use super::progress::spin;
use super::terminal::{counted, note, size, warn};

/// Write every source file back, byte for byte
///
/// Files get their times and permissions. Damage that parity covers costs nothing, and the index is
/// only read.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj restore idx novels-again
  turnaj restore idx novels --force")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    /// The folder to write into
    dir: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// Restore without the manifest, if that is lost; deleted files may come back
    #[arg(long)]
    salvage: bool,
}

pub fn run(args: Args) -> Result<()> {
    let restored = spin("Restoring", || {
        if args.salvage {
            Restored::salvage(&args.index, &args.dir, args.force)
        } else {
            Restored::from_index(&args.index, &args.dir, args.force)
        }
    })?;
    if restored.met_damage && restored.lost.is_empty() {
        let advice = "the index is damaged, though no file was lost; run `turnaj repair`";
        warn("warning", advice);
    }
    for lost in &restored.lost {
        warn(
            "not restored",
            format_args!("{}: {}", lost.name, finding(&lost.error)),
        );
    }
    note(format_args!(
        "Restored {} ({}) into {}",
        counted(restored.files, "file"),
        size(restored.bytes),
        args.dir.display()
    ));
    ensure!(
        restored.lost.is_empty(),
        "the files listed above were not restored; the others are whole"
    );
    Ok(())
}

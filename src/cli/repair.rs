//! `turnaj repair`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use turnaj::{Options, Repaired};

use super::check::{BEYOND_REPAIR, line};
use super::index::Resources;
use super::output::one_line;
use super::progress::spin;
use super::terminal::{counted, note, warn};

/// Mend a damaged index from its parity, and rebuild what is derived
///
/// It never gives anything up: what it cannot mend stays as it is. A sound index is not changed.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj check idx || turnaj repair idx")]
pub struct Args {
    /// The index folder
    index: PathBuf,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let mut options = Options::default();
    args.resources.apply(&mut options);
    let repaired = spin("Repairing", || Repaired::repair(&args.index, &options))?;
    for path in &repaired.mended {
        note(format_args!(
            "Mended {}",
            one_line(&path.display().to_string())
        ));
    }
    if repaired.rebuilt > 0 {
        let segments = counted(repaired.rebuilt, "segment");
        note(format_args!("Rebuilt {segments} from the archive"));
    }
    for finding in &repaired.remaining {
        warn("not mended", one_line(&line(finding)));
    }
    let name = args.index.display().to_string();
    if !repaired.remaining.is_empty() {
        bail!("{} is still damaged.\n{BEYOND_REPAIR}", one_line(&name));
    }
    note(format_args!("{} is sound", one_line(&name)));
    Ok(())
}

//! `turnaj decompress`.

use super::compress::Files;

/// Restore each FILE.tnj to FILE, or standard input to standard output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj decompress novels.xml.tnj
  turnaj decompress -c site.tar.tnj | tar x
  turnaj decompress -t novels.xml.tnj letters.xml.tnj && echo sound")]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Changes nothing; tar passes it
    #[arg(short = 'd', long = "decompress", hide = true)]
    _decompress: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    args.files.decompress()
}

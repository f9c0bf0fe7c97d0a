//! `turnaj decompress`.

use turnaj::pipeline;

use super::compress::Files;
use super::size::parse_size;

/// Restore a file that `turnaj compress` wrote
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj decompress novels.xml.tnj -o novels.xml
  turnaj decompress site.tar.tnj -o - | tar x
  turnaj decompress novels.xml.tnj -o /dev/null && echo sound")]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Refuse larger blocks, and so bound the memory that a file can claim [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_block_size: Option<usize>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut options = args.files.options();
    options.max_block_size = args.max_block_size.unwrap_or(options.max_block_size);
    args.files.convert("decompress", |input, output| {
        pipeline::decompress(input, output, &options)
    })
}

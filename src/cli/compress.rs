//! `turnaj compress`.

mod files;

use anyhow::Result;
use turnaj::pipeline::{self, Error, Pipeline};

use super::size::parse_size;
pub use files::Files;

const EXAMPLES: &str = "\
Examples:
  turnaj compress novels.xml letters.xml
  turnaj compress -d novels.xml.tnj
  turnaj compress novels.xml -o small.tnj --pipeline max
  turnaj compress novels.xml -c --pipeline syllables,bwt,mtf,rle2,arith | wc -c
  tar -I 'turnaj compress' -cf site.tar.tnj site";

/// Compress each FILE to FILE.tnj, or standard input to standard output
#[derive(clap::Args)]
#[command(after_help = format!("Presets and stages:\n{}\n\n{EXAMPLES}", pipeline::catalogue()))]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Decompress instead; a file names its own pipeline
    #[arg(short, long)]
    decompress: bool,
    /// A preset, or stages separated by commas
    #[arg(long, value_name = "SPEC", default_value = "best")]
    pipeline: Pipeline,
    /// Compress this much at a time, such as 8M; larger blocks shrink more and need more memory
    /// [default: 64M for best and max, 2M for fast]
    #[arg(long, value_name = "SIZE", value_parser = parse_block_size)]
    block_size: Option<usize>,
}

pub fn run(args: Args) -> Result<()> {
    // tar adds -d to the flags that it compresses with, so those must not be refused here.
    if args.decompress || args.files.test {
        args.files.decompress()
    } else {
        args.files.compress(&args.pipeline, args.block_size)
    }
}

pub fn parse_block_size(text: &str) -> Result<usize, String> {
    match parse_size(text)? {
        size @ ..=pipeline::MAX_BLOCK_SIZE => Ok(size),
        _ => Err(Error::BlockSize.to_string()),
    }
}

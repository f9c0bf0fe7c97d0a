//! `turnaj bench archive`: pipelines and other compressors on the user's files.

use std::path::PathBuf;

use anyhow::Result;
use turnaj::lab::archive::{Experiment, Matrix};
use turnaj::pipeline::{self, Pipeline};

use super::trial::with_progress;
use crate::cli::compress::parse_block_size;
use crate::cli::size::parse_size;
use crate::cli::{output, report};

/// Measure compression pipelines, beside other compressors
///
/// Without --pipeline or --presets this runs the XBW thesis's matrix: 336 pipelines of the form
/// ALPHABET,bwt,MTF,RLE,LZ,arith, which takes about a minute a megabyte. gzip, bzip2, xz, zstd
/// and bzip3 are measured too where they are installed. Every round trip is verified.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj bench archive novels/ --presets
  turnaj bench archive novels/ --concat --limit 1M --html matrix.html
  turnaj bench archive calgary/ --alphabet bytes,words --lz off
  turnaj bench archive a.xml --pipeline best --pipeline words,bwt,mtf,tournament --json")]
pub struct Args {
    /// Files or folders; each file is compressed alone and the sizes are added
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Measure this preset or list of stages; may be repeated
    #[arg(long, value_name = "SPEC", conflicts_with = "MatrixFlags")]
    pipeline: Vec<Pipeline>,
    /// Measure every preset
    #[arg(long, conflicts_with = "MatrixFlags")]
    presets: bool,
    /// Join the files into one, each folder's in name order
    #[arg(long)]
    concat: bool,
    /// Stop reading after this much input, such as 4M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    limit: Option<usize>,
    /// Compress this much at a time [default: the pipeline's own]
    #[arg(long, value_name = "SIZE", value_parser = parse_block_size)]
    block_size: Option<usize>,
    /// Threads for the pipelines; the other programs always use one
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// Time everything this often, and report the median
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Leave out the other programs
    #[arg(long)]
    no_programs: bool,
    #[command(flatten)]
    matrix: MatrixFlags,
    #[command(flatten)]
    report: report::Flags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Part of the matrix (lists separated by commas)")]
struct MatrixFlags {
    /// Only these alphabets
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = Matrix::ALPHABETS)]
    alphabet: Vec<String>,
    /// Only these move-to-front variants
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = Matrix::MTF)]
    mtf: Vec<String>,
    /// Only these run-length variants
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = Matrix::RLE)]
    rle: Vec<String>,
    /// Only these dictionary stages
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = Matrix::LZ)]
    lz: Vec<String>,
}

pub fn run(args: Args) -> Result<()> {
    args.report.check()?;
    let mut experiment = Experiment::default();
    experiment.pipelines = args.pipeline;
    if args.presets {
        experiment.pipelines.extend(pipeline::presets());
    }
    experiment.matrix.alphabet = args.matrix.alphabet;
    experiment.matrix.mtf = args.matrix.mtf;
    experiment.matrix.rle = args.matrix.rle;
    experiment.matrix.lz = args.matrix.lz;
    experiment.concat = args.concat;
    experiment.limit = args.limit;
    experiment.block_size = args.block_size;
    experiment.threads = args.threads.into();
    experiment.runs = args.runs;
    experiment.programs = !args.no_programs;
    let report = with_progress(|progress| experiment.run(&args.paths, progress))?;
    for warning in report.warnings() {
        eprintln!("turnaj: {}", output::harmless(warning));
    }
    args.report.print(&report)
}

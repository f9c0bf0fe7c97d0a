//! `turnaj bench archive`: pipelines and other compressors on the user's files.

#[path = "../../../lab/src/archive/corpus.rs"]
mod corpus;
#[path = "../../../lab/src/archive/matrix.rs"]
mod matrix;
#[path = "../../../lab/src/archive/measure.rs"]
mod measure;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use turnaj_codecs::pipeline::{self, Options, Pipeline};

use crate::cli::compress::parse_block_size;
use crate::cli::output;
use crate::cli::report::{self, Cell, Plot, Report, Table};
use crate::cli::size::parse_size;
use corpus::Corpus;
use matrix::Matrix;
use measure::{Outcome, PEERS};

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
    #[arg(long, value_name = "SPEC", conflicts_with = "Matrix")]
    pipeline: Vec<Pipeline>,
    /// Measure every preset
    #[arg(long, conflicts_with = "Matrix")]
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
    matrix: Matrix,
    #[command(flatten)]
    report: report::Flags,
}

struct Row {
    name: String,
    /// The mean number of different symbols in a file; none for another program.
    alphabet: Option<f64>,
    outcome: Outcome,
}

pub fn run(args: Args) -> Result<()> {
    args.report.check()?;
    let corpus = Corpus::read(&args.paths, args.concat, args.limit)?;
    let mut pipelines = args.pipeline.clone();
    if args.presets {
        pipelines.extend(pipeline::presets());
    }
    let is_matrix = pipelines.is_empty();
    if is_matrix {
        pipelines = args.matrix.pipelines()?;
    }
    let mut rows = measure_all(&args, &pipelines, &corpus)?;
    rows.sort_by_key(|row| row.outcome.size);

    let mut report = Report::new("Compression pipelines");
    let paths: Vec<_> = args
        .paths
        .iter()
        .map(|path| path.to_string_lossy())
        .collect();
    report.fact("corpus", paths.join(" "));
    report.fact("input", corpus.describe());
    report.fact("threads", args.threads);
    report.fact("runs", args.runs);
    report.tables.push(table(&rows, &corpus));
    if is_matrix {
        let ours = rows.iter().filter(|row| row.alphabet.is_some());
        let results: Vec<_> = ours
            .map(|row| (row.name.as_str(), corpus.bits_per_byte(row.outcome.size)))
            .collect();
        report.tables.push(args.matrix.best_by_variant(&results));
    }
    report.plots.extend(plots(&rows, &corpus));
    args.report.print(&report)
}

fn measure_all(args: &Args, pipelines: &[Pipeline], corpus: &Corpus) -> Result<Vec<Row>> {
    let mut options = Options::default();
    options.threads = args.threads.into();
    options.block_size = args.block_size;
    options.max_block_size = usize::MAX;
    let peers = if args.no_programs { &[][..] } else { &PEERS };
    let progress = ProgressBar::new((pipelines.len() + peers.len()) as u64)
        .with_style(ProgressStyle::with_template(
            "{bar:20} {pos}/{len}, {eta} left: {msg}",
        )?)
        .with_finish(ProgressFinish::AndClear);

    let mut rows = Vec::new();
    let mut alphabets = HashMap::new();
    for pipeline in pipelines {
        let name = pipeline.to_string();
        progress.set_message(name.clone());
        let outcome = measure::pipeline(pipeline, &options, corpus, args.runs.into());
        let outcome = outcome.with_context(|| format!("{name} failed"))?;
        let first_stage = name.split(',').next().map(str::to_owned);
        let alphabet = *alphabets.entry(first_stage).or_insert_with(|| {
            let sizes = corpus
                .files
                .iter()
                .map(|file| pipeline::alphabet_size(pipeline, file));
            sizes.sum::<usize>() as f64 / corpus.files.len() as f64
        });
        rows.push(Row {
            name,
            alphabet: Some(alphabet),
            outcome,
        });
        progress.inc(1);
    }
    for peer in peers {
        progress.set_message(peer.name());
        match peer.measure(corpus, args.runs.into()) {
            Ok(outcome) => rows.extend(outcome.map(|outcome| Row {
                name: peer.name(),
                alphabet: None,
                outcome,
            })),
            Err(error) => progress.suspend(|| {
                eprintln!(
                    "turnaj: {} is left out: {}",
                    peer.name(),
                    output::harmless(&format!("{error:#}"))
                );
            }),
        }
        progress.inc(1);
    }
    Ok(rows)
}

fn table(rows: &[Row], corpus: &Corpus) -> Table {
    let mut table = Table::new("pipelines", "Size and speed, the smallest first")
        .column("pipeline", "pipeline or program", 0)
        .column("bytes", "bytes", 0)
        .column("bits_per_byte", "bits/byte", 3)
        .column("alphabet", "alphabet", 0)
        .column("compress_mb_per_s", "compress MB/s", 1)
        .column("decompress_mb_per_s", "decompress MB/s", 1)
        .column("round_trip", "round trip", 0)
        .note(
            "Sizes include the container and any dictionary. The alphabet is the mean number of \
             different symbols in a file. Other programs run through pipes, once for each file.",
        );
    for Row {
        name,
        alphabet,
        outcome,
    } in rows
    {
        table.row([
            name.as_str().into(),
            outcome.size.into(),
            corpus.bits_per_byte(outcome.size).into(),
            (*alphabet).into(),
            outcome.compress.rate(corpus.megabytes()).into(),
            outcome.decompress.rate(corpus.megabytes()).into(),
            Cell::from("verified"),
        ]);
    }
    table
}

fn plots(rows: &[Row], corpus: &Corpus) -> [Plot; 2] {
    let mut plots =
        ["Compression", "Decompression"].map(|title| Plot::new(title, "bits per byte", "MB/s"));
    for Row { name, outcome, .. } in rows {
        for (plot, seconds) in plots.iter_mut().zip([outcome.compress, outcome.decompress]) {
            plot.point(
                name,
                corpus.bits_per_byte(outcome.size),
                seconds.rate(corpus.megabytes()).median,
            );
        }
    }
    plots
}

//! Compression pipelines, and other compressors, on files.

mod corpus;
mod matrix;
mod measure;

use std::collections::HashMap;
use std::path::PathBuf;

use turnaj_codecs::pipeline::{self, Options, Pipeline};

use crate::Step;
use crate::error::{Error, Result};
use crate::report::{Cell, Plot, Report, Table};
use corpus::Corpus;
pub use matrix::Matrix;
use measure::{Outcome, PEERS};

/// What to compress files with, and how. Every round trip is verified.
///
/// ```
/// use turnaj_lab::archive::Experiment;
///
/// let mut experiment = Experiment::default();
/// experiment.pipelines = vec!["fast".parse()?];
/// let report = experiment.run(&["LICENSE-APACHE".into()], &|_| {})?;
/// assert!(report.figure("pipelines", "fast", "bits_per_byte") < Some(4.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Experiment {
    /// The pipelines; if there are none, those of `matrix`.
    pub pipelines: Vec<Pipeline>,
    /// What is measured without `pipelines`.
    pub matrix: Matrix,
    /// Whether the files are joined, each folder's in name order, or compressed one by one.
    pub concat: bool,
    /// The most bytes to read.
    pub limit: Option<usize>,
    /// How many bytes are compressed together; by default what suits each pipeline.
    pub block_size: Option<usize>,
    /// The threads of a pipeline; zero counts as one. Other programs always have one.
    pub threads: usize,
    /// How often each timing is repeated; zero counts as one.
    pub runs: u16,
    /// Whether gzip, bzip2, xz, zstd and bzip3 are run too, where they are installed.
    pub programs: bool,
}

struct Row {
    name: String,
    /// The mean number of different symbols in a file; none for another program.
    alphabet: Option<f64>,
    outcome: Outcome,
}

impl Experiment {
    /// Measures the files at or below `paths`, and tells `progress` of each step as it begins.
    pub fn run(&self, paths: &[PathBuf], progress: &dyn Fn(Step)) -> Result<Report> {
        let corpus = Corpus::read(paths, self.concat, self.limit)?;
        let is_matrix = self.pipelines.is_empty();
        let pipelines = if is_matrix {
            &self.matrix.pipelines()?
        } else {
            &self.pipelines
        };
        let peers = if self.programs { &PEERS[..] } else { &[] };
        let total = pipelines.len() + peers.len();
        let begin = |name: &str, done| progress(Step { name, done, total });

        let mut report = Report::new("Compression pipelines");
        let mut rows = self.measure(pipelines, &corpus, &begin)?;
        for (peer, done) in peers.iter().zip(pipelines.len()..) {
            let name = peer.name();
            begin(&name, done);
            match peer.measure(&corpus, self.runs.into()) {
                Ok(Some(outcome)) => rows.push(Row {
                    name,
                    alphabet: None,
                    outcome,
                }),
                Ok(None) => {}
                Err(error) => report.warnings.push(format!("{name} is left out: {error}")),
            }
        }
        rows.sort_by_key(|row| row.outcome.size);

        let names = Vec::from_iter(paths.iter().map(|path| path.to_string_lossy()));
        report.fact("corpus", names.join(" "));
        report.fact("input", corpus.describe());
        report.fact("threads", self.threads.max(1));
        report.fact("runs", self.runs.max(1));
        report.tables.push(table(&rows, &corpus));
        if is_matrix {
            let ours = rows.iter().filter(|row| row.alphabet.is_some());
            let results: Vec<_> = ours
                .map(|row| (row.name.as_str(), corpus.bits_per_byte(row.outcome.size)))
                .collect();
            report.tables.push(self.matrix.best_by_variant(&results));
        }
        report.plots.extend(plots(&rows, &corpus));
        Ok(report)
    }

    fn measure(
        &self,
        pipelines: &[Pipeline],
        corpus: &Corpus,
        begin: &dyn Fn(&str, usize),
    ) -> Result<Vec<Row>> {
        let mut options = Options::default();
        options.threads = self.threads.max(1);
        options.block_size = self.block_size;
        options.max_block_size = usize::MAX;
        let mut rows = Vec::new();
        let mut alphabets = HashMap::new();
        for pipeline in pipelines {
            let name = pipeline.to_string();
            begin(&name, rows.len());
            let outcome = measure::pipeline(pipeline, &options, corpus, self.runs.into())
                .map_err(|error| Error::wrong(&name, format!("failed: {error}")))?;
            let first_stage = name.split(',').next().map(str::to_owned);
            let alphabet = *alphabets.entry(first_stage).or_insert_with(|| {
                let size = |file: &Vec<u8>| pipeline::alphabet_size(pipeline, file);
                corpus.files.iter().map(size).sum::<usize>() as f64 / corpus.files.len() as f64
            });
            rows.push(Row {
                name,
                alphabet: Some(alphabet),
                outcome,
            });
        }
        Ok(rows)
    }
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

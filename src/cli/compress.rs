//! `turnaj compress`, and what it shares with `decompress`.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use indicatif::{HumanBytes, ProgressBar, ProgressFinish, ProgressStyle};
use turnaj::pipeline::{self, Error, Options, Pipeline, Summary};

use super::output;
use super::size::parse_size;

const EXAMPLES: &str = "\
Examples:
  turnaj compress novels.xml -o novels.xml.tnj
  turnaj compress novels.xml -o novels.xml.tnj --pipeline syllables,bwt,mtf,rle2,arith
  tar c site | turnaj compress - -o site.tar.tnj --pipeline fast";

/// Compress a file
#[derive(clap::Args)]
#[command(after_help = format!("Presets and stages:\n{}\n\n{EXAMPLES}", pipeline::catalogue()))]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// A preset, or stages separated by commas
    #[arg(long, value_name = "SPEC", default_value = "best")]
    pipeline: Pipeline,
    /// Compress this much at a time, such as 8M; larger blocks shrink more and need more memory
    /// [default: 64M for best, 2M for fast]
    #[arg(long, value_name = "SIZE", value_parser = parse_block_size)]
    block_size: Option<usize>,
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        args.files.output != Path::new("-") || args.files.force || !io::stdout().is_terminal(),
        "compressed data would garble the terminal; redirect it, or name a file with -o"
    );
    let mut options = args.files.options();
    options.block_size = args.block_size;
    args.files.convert("compress", |input, output| {
        pipeline::compress(input, output, &args.pipeline, &options)
    })
}

/// Where to read and write.
#[derive(clap::Args)]
pub struct Files {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Files {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.threads.map_or(0, usize::from);
        options
    }

    /// Runs `work` from the input to the output, which appears only if it succeeds.
    pub fn convert(
        &self,
        verb: &str,
        work: impl FnOnce(&mut dyn Read, &mut dyn Write) -> Result<Summary, Error>,
    ) -> Result<()> {
        let source = shown(&self.input, "standard input");
        let (input, metadata): (Box<dyn Read>, _) = if self.input == Path::new("-") {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(&self.input).with_context(|| format!("cannot read {source}"))?;
            let metadata = file.metadata().ok();
            ensure!(
                !metadata.as_ref().is_some_and(fs::Metadata::is_dir),
                "{source} is a folder; name a file, or pipe the folder through tar"
            );
            (Box::new(file), metadata.filter(fs::Metadata::is_file))
        };

        let to_file = self.output != Path::new("-");
        let progress = if to_file {
            ProgressBar::no_length()
        } else {
            ProgressBar::hidden()
        };
        let progress = progress
            .with_style(ProgressStyle::with_template(
                "{spinner} {bytes} read in {elapsed}",
            )?)
            .with_finish(ProgressFinish::AndClear);
        if !progress.is_hidden() {
            progress.enable_steady_tick(std::time::Duration::from_millis(200));
        }
        let sizes = output::write_file(&self.output, self.force, |output| {
            work(&mut progress.wrap_read(input), output).map_err(|error| self.explain(verb, error))
        })?;
        progress.finish_and_clear();

        if to_file && let Some(metadata) = metadata {
            keep_private(&metadata, &self.output);
        }
        if !progress.is_hidden() {
            let (original, compressed) = (HumanBytes(sizes.original), HumanBytes(sizes.compressed));
            eprintln!("{original} original, {compressed} compressed");
        }
        Ok(())
    }

    fn explain(&self, verb: &str, error: Error) -> anyhow::Error {
        let source = shown(&self.input, "standard input");
        match error {
            Error::Read(cause) => anyhow!(cause).context(format!("cannot read {source}")),
            Error::Write(cause) => anyhow!(cause).context(format!(
                "cannot write {}",
                shown(&self.output, "standard output")
            )),
            Error::BlockTooLarge { size, .. } => anyhow!(
                "cannot {verb} {source}: {error}; if you trust it, pass --max-block-size {}M",
                size.div_ceil(1 << 20)
            ),
            _ => anyhow!(error).context(format!("cannot {verb} {source}")),
        }
    }
}

fn shown(path: &Path, dash: &str) -> String {
    if path == Path::new("-") {
        dash.to_owned()
    } else {
        path.display().to_string()
    }
}

/// Denies other users what the input denied them, where the file system allows.
#[cfg(unix)]
fn keep_private(input: &fs::Metadata, output: &Path) {
    use std::os::unix::fs::PermissionsExt;
    if let Some(written) = output.symlink_metadata().ok().filter(fs::Metadata::is_file) {
        let mode = written.permissions().mode() & (input.permissions().mode() | 0o700);
        fs::set_permissions(output, fs::Permissions::from_mode(mode)).ok();
    }
}

#[cfg(not(unix))]
fn keep_private(_: &fs::Metadata, _: &Path) {}

pub fn parse_block_size(text: &str) -> Result<usize, String> {
    match parse_size(text)? {
        size @ ..=pipeline::MAX_BLOCK_SIZE => Ok(size),
        _ => Err(Error::BlockSize.to_string()),
    }
}

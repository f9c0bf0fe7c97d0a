//! Which files `compress` and `decompress` read and write. Neither ever removes an input.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use indicatif::{HumanBytes, ProgressBar, ProgressFinish, ProgressStyle};
use turnaj::pipeline::{self, Error, Options, Pipeline, Summary};

use crate::cli::size::parse_size;
use crate::cli::{Usage, is_closed_pipe, output, terminal};

/// What a compressed file's name ends in.
const EXTENSION: &str = "tnj";

/// The name of standard input and of standard output.
const STANDARD: &str = "-";

/// Where to read and write.
#[derive(clap::Args)]
pub struct Files {
    /// The files to read; with none, or -, standard input
    #[arg(value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Check compressed files, and write nothing
    #[arg(short, long, conflicts_with_all = ["output", "stdout"])]
    pub(super) test: bool,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
    /// Keep the input, as is always done; for scripts written for gzip
    #[arg(short = 'k', long = "keep")]
    _keep: bool,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Refuse to decompress larger blocks, and so bound the memory that a file can claim
    /// [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_block_size: Option<usize>,
}

type Work<'a> = &'a dyn Fn(&mut dyn Read, &mut dyn Write) -> Result<Summary, Error>;

impl Files {
    pub fn compress(&self, pipeline: &Pipeline, block_size: Option<usize>) -> Result<()> {
        let mut options = self.options();
        options.block_size = block_size;
        self.for_each_input(&|input| {
            let output = match self.chosen_output(input) {
                Some(output) => output.to_owned(),
                None if is_compressed(input) && !self.force => bail!(
                    "{} ends in .{EXTENSION} already; pass --force to compress it again",
                    input.display()
                ),
                None => input.with_added_extension(EXTENSION),
            };
            ensure!(
                output != *STANDARD || self.force || !io::stdout().is_terminal(),
                "compressed data would garble the terminal; redirect it, or name a file"
            );
            self.convert("compress", input, Some(&output), &|input, output| {
                pipeline::compress(input, output, pipeline, &options)
            })
        })
    }

    pub fn decompress(&self) -> Result<()> {
        let options = self.options();
        let work: Work = &|input, output| pipeline::decompress(input, output, &options);
        self.for_each_input(&|input| {
            ensure!(
                input != STANDARD || self.force || !io::stdin().is_terminal(),
                "compressed data cannot be typed; name a file, or pipe one in"
            );
            if self.test {
                return self.convert("decompress", input, None, work);
            }
            let output = match self.chosen_output(input) {
                Some(output) => output.to_owned(),
                None if is_compressed(input) => input.with_extension(""),
                None => bail!(
                    "{} does not end in .{EXTENSION}; name the output with -o, or pass -c",
                    input.display()
                ),
            };
            self.convert("decompress", input, Some(&output), work)
        })
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.threads.map_or(0, usize::from);
        options.max_block_size = self.max_block_size.unwrap_or(options.max_block_size);
        options
    }

    /// Where `input` goes, unless that follows from its name.
    fn chosen_output(&self, input: &Path) -> Option<&Path> {
        let is_piped = self.stdout || input == STANDARD;
        self.output
            .as_deref()
            .or(is_piped.then_some(Path::new(STANDARD)))
    }

    /// Goes on past a file that fails, and then fails as a whole.
    fn for_each_input(&self, handle: &dyn Fn(&Path) -> Result<()>) -> Result<()> {
        let inputs = match &self.inputs[..] {
            [] => return handle(Path::new(STANDARD)),
            [only] => return handle(only),
            several => several,
        };
        if self
            .output
            .as_ref()
            .is_some_and(|output| output != STANDARD)
        {
            let problem = "-o names the output of one file; leave it out, or join them with -c";
            bail!(Usage(problem.to_owned()));
        }
        let mut failed = 0;
        for input in inputs {
            match handle(input) {
                Ok(()) => {}
                Err(error) if is_closed_pipe(&error) => return Err(error),
                Err(error) => {
                    terminal::note(format_args!("turnaj: {error:#}"));
                    failed += 1;
                }
            }
        }
        ensure!(failed == 0, "{failed} of {} files failed", inputs.len());
        Ok(())
    }

    /// Runs `work` from `input` to `output`, which appears only if it succeeds.
    fn convert(&self, verb: &str, input: &Path, output: Option<&Path>, work: Work) -> Result<()> {
        let (reader, metadata) = open(input)?;
        let file = output.filter(|&output| output != STANDARD);
        let is_demanded = self.force && self.output.is_some();
        if let Some(file) = file.filter(|_| !is_demanded) {
            self.refuse_to_replace_an_input(file)?;
        }
        let progress = spinner(file == output)?;
        let mut reader = progress.wrap_read(reader);
        let mut run = |writer: &mut dyn Write| {
            work(&mut reader, writer).map_err(|error| explain(verb, input, output, error))
        };
        let sizes = match output {
            Some(output) => output::write_file(output, self.force, |writer| run(writer))?,
            None => run(&mut io::sink())?,
        };
        progress.finish_and_clear();

        if let Some((file, metadata)) = file.zip(metadata) {
            keep_time(&metadata, file);
            keep_private(&metadata, file);
        }
        if !progress.is_hidden() {
            let (original, compressed) = (HumanBytes(sizes.original), HumanBytes(sizes.compressed));
            let name = shown(input, "standard input");
            terminal::note(format_args!(
                "{name}: {original} original, {compressed} compressed"
            ));
        }
        Ok(())
    }

    fn refuse_to_replace_an_input(&self, output: &Path) -> Result<()> {
        let Some(existing) = output.canonicalize().ok().filter(|path| path.is_file()) else {
            return Ok(());
        };
        let is_same = |input: &PathBuf| input.canonicalize().is_ok_and(|path| path == existing);
        ensure!(
            !self.inputs.iter().any(is_same),
            "{} is also an input; name another output with -o",
            output.display()
        );
        Ok(())
    }
}

fn is_compressed(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == EXTENSION)
}

/// The input, and its metadata if it is a regular file.
fn open(input: &Path) -> Result<(Box<dyn Read>, Option<fs::Metadata>)> {
    if input == STANDARD {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(input).with_context(|| format!("cannot read {}", input.display()))?;
    let metadata = file.metadata().ok();
    ensure!(
        !metadata.as_ref().is_some_and(fs::Metadata::is_dir),
        "{} is a folder; name a file, or pipe the folder through tar",
        input.display()
    );
    Ok((Box::new(file), metadata.filter(fs::Metadata::is_file)))
}

/// A sign of life on a terminal, if it is `wanted`; a filter shows none.
fn spinner(wanted: bool) -> Result<ProgressBar> {
    if !wanted {
        return Ok(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("{spinner} {bytes} read in {elapsed}")?;
    let progress = ProgressBar::no_length()
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    if !progress.is_hidden() {
        progress.enable_steady_tick(Duration::from_millis(200));
    }
    Ok(progress)
}

fn explain(verb: &str, input: &Path, output: Option<&Path>, error: Error) -> anyhow::Error {
    let source = shown(input, "standard input");
    match (error, output) {
        (Error::Read(cause), _) => anyhow!(cause).context(format!("cannot read {source}")),
        (Error::Write(cause), Some(output)) => {
            anyhow!(cause).context(format!("cannot write {}", shown(output, "standard output")))
        }
        (error @ Error::BlockTooLarge { size, .. }, _) => anyhow!(
            "cannot {verb} {source}: {error}; if you trust it, pass --max-block-size {}M",
            size.div_ceil(1 << 20)
        ),
        (error, _) => anyhow!(error).context(format!("cannot {verb} {source}")),
    }
}

fn shown(path: &Path, standard: &str) -> String {
    if path == STANDARD {
        standard.to_owned()
    } else {
        path.display().to_string()
    }
}

/// Gives the output the input's modification time, where the file system allows.
fn keep_time(input: &fs::Metadata, output: &Path) {
    if output.symlink_metadata().is_ok_and(|found| found.is_file())
        && let Ok(time) = input.modified()
        && let Ok(file) = File::options().write(true).open(output)
    {
        file.set_modified(time).ok();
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

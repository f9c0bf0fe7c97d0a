//! The command line: one module a subcommand, and a few that they share.

mod analyze;
mod batch;
mod bench;
mod check;
mod completions;
mod compress;
pub(crate) mod corpus;
mod decompress;
mod delete;
mod demo;
mod export_ciff;
mod get;
mod index;
mod kwic;
mod man;
mod merge;
mod repair;
mod restore;
mod run;
mod search;
mod stats;
mod terms;

mod output;
mod progress;
mod ranking;
mod report;
mod size;
mod summary;
mod terminal;

use std::ffi::OsString;
use std::{fmt, io};

use anyhow::Result;
use clap::{Parser, Subcommand};
use turnaj::Error;

/// A search engine that is also a lossless archive
#[derive(Parser)]
#[command(
    name = "turnaj",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  turnaj demo
  turnaj index idx documents
  turnaj search idx '\"zlatá praha\" OR vltava'
  turnaj restore idx documents-again

Exit status: 0 on success (also with no hits), 1 on failure, 2 on wrong usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Index(index::Args),
    Search(search::Args),
    Kwic(kwic::Args),
    Freq(corpus::freq::Args),
    Collocations(corpus::collocations::Args),
    Keywords(corpus::keywords::Args),
    Ngrams(corpus::ngrams::Args),
    Terms(terms::Args),
    Get(get::Args),
    Restore(restore::Args),
    Delete(delete::Args),
    Merge(merge::Args),
    Check(check::Args),
    Repair(repair::Args),
    Stats(stats::Args),
    #[cfg(feature = "server")]
    Serve(crate::server::Args),
    Run(run::Args),
    Batch(batch::Args),
    Analyze(analyze::Args),
    Compress(compress::Args),
    Decompress(decompress::Args),
    #[command(after_help = "\
Examples:
  turnaj bench postings idx
  turnaj bench synthetic
  turnaj bench archive novels --presets")]
    Bench(bench::Args),
    ExportCiff(export_ciff::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Command::Demo(args) => demo::run(args),
            Command::Index(args) => index::run(args),
            Command::Search(args) => search::run(args),
            Command::Kwic(args) => kwic::run(args),
            Command::Freq(args) => corpus::freq::run(args),
            Command::Collocations(args) => corpus::collocations::run(args),
            Command::Keywords(args) => corpus::keywords::run(args),
            Command::Ngrams(args) => corpus::ngrams::run(args),
            Command::Terms(args) => terms::run(args),
            Command::Get(args) => get::run(args),
            Command::Restore(args) => restore::run(args),
            Command::Delete(args) => delete::run(args),
            Command::Merge(args) => merge::run(args),
            Command::Check(args) => check::run(args),
            Command::Repair(args) => repair::run(args),
            Command::Stats(args) => stats::run(args),
            #[cfg(feature = "server")]
            Command::Serve(args) => crate::server::run(args),
            Command::Run(args) => run::run(args),
            Command::Batch(args) => batch::run(args),
            Command::Analyze(args) => analyze::run(args),
            Command::Compress(args) => compress::run(args),
            Command::Decompress(args) => decompress::run(args),
            Command::Bench(args) => bench::run(args),
            Command::ExportCiff(args) => export_ciff::run(args),
            Command::Completions(args) => completions::run(args),
            Command::Man(args) => man::run(args),
        }
    }
}

/// Wrong usage that the parser of the arguments cannot see.
#[derive(Debug)]
struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Runs the command in `arguments`, which start with the program's name, and returns its exit
/// status. A request for help, or arguments that do not parse, end the process.
pub fn main(arguments: Vec<OsString>) -> u8 {
    match Cli::parse_from(arguments).command.run() {
        Ok(()) => 0,
        Err(error) if is_closed_pipe(&error) => 0,
        Err(error) => {
            terminal::note(format_args!("turnaj: {error:#}"));
            if is_wrong_usage(&error) { 2 } else { 1 }
        }
    }
}

fn is_wrong_usage(error: &anyhow::Error) -> bool {
    match error.downcast_ref() {
        // These two are faults of a file or an index, not of the arguments.
        Some(Error::Setting { setting, .. }) => !["tokenizer", "--hyphenation"].contains(setting),
        _ => error.is::<Usage>(),
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let kind = if let Some(Error::Io { cause, .. }) = cause.downcast_ref() {
            Some(cause.kind())
        } else if let Some(csv::ErrorKind::Io(cause)) = cause.downcast_ref().map(csv::Error::kind) {
            Some(cause.kind())
        } else if let Some(cause) = cause.downcast_ref::<serde_json::Error>() {
            cause.io_error_kind()
        } else {
            cause.downcast_ref().map(io::Error::kind)
        };
        kind == Some(io::ErrorKind::BrokenPipe)
    })
}

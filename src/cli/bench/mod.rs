//! `turnaj bench`.

mod archive;
mod postings;
mod source;
mod synthetic;
mod trial;

/// Measure posting codes and compression pipelines
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    subject: Subject,
}

#[derive(clap::Subcommand)]
enum Subject {
    Postings(postings::Args),
    Synthetic(synthetic::Args),
    Archive(archive::Args),
}

pub fn run(args: Args) -> anyhow::Result<()> {
    match args.subject {
        Subject::Postings(args) => postings::run(args),
        Subject::Synthetic(args) => synthetic::run(args),
        Subject::Archive(args) => archive::run(args),
    }
}

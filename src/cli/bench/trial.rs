//! What the benchmarks' commands share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use turnaj::codes::Codec;
use turnaj::lab::{Step, Trial};

/// Which codecs to try, and how.
#[derive(clap::Args)]
#[group(id = "trial")]
pub struct Flags {
    /// The codecs to measure, with commas between [default: all]
    #[arg(
        long = "codec",
        value_name = "NAMES",
        value_delimiter = ',',
        value_parser = PossibleValuesParser::new(Codec::all().map(Codec::name))
            .try_map(|name| name.parse::<Codec>()),
    )]
    codecs: Vec<Codec>,
    /// How often to repeat each timing
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// The seed of all that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Flags {
    /// Runs `work` on the codecs asked for, each once.
    pub fn run<T>(&self, work: impl FnOnce(&Trial) -> T) -> T {
        let wanted = |codec: &Codec| self.codecs.is_empty() || self.codecs.contains(codec);
        with_progress(|progress| {
            let mut trial = Trial::of(Codec::all().filter(wanted));
            trial.runs = self.runs;
            trial.seed = self.seed;
            trial.progress = Some(progress);
            work(&trial)
        })
    }
}

/// Shows the steps of `work` as a bar on standard error, if that is a terminal.
pub fn with_progress<T>(work: impl FnOnce(&dyn Fn(Step)) -> T) -> T {
    let style = ProgressStyle::with_template("{bar:20} {pos}/{len}, {eta} left: {msg}");
    let bar = ProgressBar::no_length()
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    work(&|step| {
        bar.set_length(step.total as u64);
        bar.set_position(step.done as u64);
        bar.set_message(step.name.to_owned());
    })
}

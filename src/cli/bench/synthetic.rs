//! `turnaj bench synthetic`.

use anyhow::Result;
use turnaj::lab::synthetic::{self, Experiment, MAX_SCALE};

use super::trial;
use crate::cli::report;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Distribution {
    /// From 0 to the range
    Uniform,
    /// Around 0; the scale is the standard deviation
    Normal,
    /// From 0; the scale is the mean before rounding down
    Exponential,
    /// Around 0; the scale is the mean distance from it
    Laplace,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mapping {
    /// Subtract the minimum, as the tournament thesis does
    Shift,
    /// 0, -1, 1, -2, ... become 0, 1, 2, 3, ...
    Zigzag,
}

const EXAMPLES: &str = "\
Examples:
  turnaj bench synthetic --range 1000 --count 1e7
  turnaj bench synthetic --distribution normal,laplace --entropy 9 --html codes.html
  turnaj bench synthetic --count 1e8 --codec tournament,fibonacci --runs 1
  turnaj bench synthetic --thesis --count 1e3,1e5";

/// Measure integer codes on random sequences
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to draw from, with commas between [default: uniform; all with --scale or --thesis]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', ignore_case = true)]
    distribution: Vec<Distribution>,
    /// How many values, such as 1000, 1e6 or 10^8, with commas between [default: 1e6]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = count)]
    count: Vec<usize>,
    /// The largest uniform value [default: 1000]
    #[arg(long, value_name = "N", value_parser = range)]
    range: Option<u32>,
    /// The scale of the other distributions [default: 100]
    #[arg(long, value_name = "X", value_parser = scale)]
    scale: Option<f64>,
    /// Choose the range or scale that gives this entropy
    #[arg(long, value_name = "BITS", value_parser = entropy, conflicts_with_all = ["range", "scale"])]
    entropy: Option<f64>,
    /// How to make signed values unsigned
    #[arg(long, value_name = "HOW", default_value = "shift")]
    signed: Mapping,
    /// Repeat the tournament thesis's tables beside its figures; --distribution and --count pick rows
    #[arg(long, conflicts_with_all = ["range", "scale", "entropy", "signed", "codecs"])]
    thesis: bool,
    #[command(flatten)]
    trial: trial::Flags,
    #[command(flatten)]
    output: report::Flags,
}

/// Reads `1000`, `1_000`, `1e3` or `10^3`.
fn number(text: &str, least: f64, most: f64, whole: bool) -> Result<f64, String> {
    let plain = text
        .strip_prefix("10^")
        .map_or(text.replace('_', ""), |power| format!("1e{power}"));
    let fits = |number: &f64| (least..=most).contains(number) && (!whole || number.fract() == 0.0);
    let kind = if whole { "whole number" } else { "number" };
    plain
        .parse()
        .ok()
        .filter(fits)
        .ok_or(format!("give a {kind} from {least} to {most}"))
}

fn count(text: &str) -> Result<usize, String> {
    Ok(number(text, 1.0, 1e9, true)? as usize)
}

fn range(text: &str) -> Result<u32, String> {
    Ok(number(text, 0.0, u32::MAX.into(), true)? as u32)
}

fn scale(text: &str) -> Result<f64, String> {
    number(text, 0.0, MAX_SCALE, false)
}

fn entropy(text: &str) -> Result<f64, String> {
    number(text, 0.1, 27.0, false)
}

pub fn run(args: Args) -> Result<()> {
    args.output.check()?;
    let distributions = Vec::from_iter(args.distribution.iter().map(|chosen| match chosen {
        Distribution::Uniform => synthetic::Distribution::Uniform,
        Distribution::Normal => synthetic::Distribution::Normal,
        Distribution::Exponential => synthetic::Distribution::Exponential,
        Distribution::Laplace => synthetic::Distribution::Laplace,
    }));
    let report = args.trial.run(|trial| {
        if args.thesis {
            return synthetic::repeat_thesis(&distributions, &args.count, trial);
        }
        let mut experiment = Experiment::default();
        experiment.distributions = distributions;
        experiment.counts = args.count;
        experiment.range = args.range;
        experiment.scale = args.scale;
        experiment.entropy = args.entropy;
        experiment.mapping = match args.signed {
            Mapping::Shift => synthetic::Mapping::Shift,
            Mapping::Zigzag => synthetic::Mapping::Zigzag,
        };
        experiment.run(trial)
    })?;
    args.output.print(&report)
}

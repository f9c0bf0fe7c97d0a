//! `turnaj bench synthetic`.

#[path = "../../../lab/src/synthetic/published.rs"]
mod published;
#[path = "../../../lab/src/synthetic/sample.rs"]
mod sample;
#[path = "../../../lab/src/synthetic/thesis.rs"]
mod thesis;

use anyhow::{Context, Result, ensure};
use turnaj_codecs::codes::Codec;

use super::postings::trial;
use crate::cli::report::{self, Measured, Plot, Report, Table, thousands, time};
use sample::{Distribution, MAX_SCALE, Mapping, Recipe};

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
    let report = if args.thesis {
        thesis::run(&args)?
    } else {
        experiments(&args)?
    };
    args.output.print(&report)
}

fn experiments(args: &Args) -> Result<Report> {
    use Distribution::*;
    let distributions = match (&args.distribution[..], args.scale) {
        ([], None) => &[Uniform][..],
        ([], Some(_)) => &[Uniform, Normal, Exponential, Laplace],
        (chosen, _) => chosen,
    };
    ensure!(
        args.range.is_none() || distributions.contains(&Uniform),
        "--range is for the uniform distribution; give the others --scale or --entropy"
    );
    ensure!(
        args.scale.is_none() || distributions.iter().any(|&chosen| chosen != Uniform),
        "--scale is not for the uniform distribution; give it --range or --entropy"
    );
    let counts = if args.count.is_empty() {
        &[1_000_000][..]
    } else {
        &args.count
    };

    let mut report = Report::new("Integer codes on random sequences");
    report.fact("corpus", "random integers, each sequence coded whole");
    report.fact("method", args.trial.method());
    let mut bench = Bench::default();
    for &distribution in distributions {
        for &count in counts {
            let parameter = match distribution {
                Uniform => args.range.unwrap_or(1000).into(),
                _ => args.scale.unwrap_or(100.0),
            };
            let mut recipe = Recipe {
                distribution,
                count,
                parameter,
                mapping: args.signed,
                seed: args.trial.seed,
            };
            bench.reserve(count)?;
            if let Some(target) = args.entropy {
                recipe.solve(target, |recipe| bench.entropy_of(recipe))?;
            }
            experiment(&mut report, &mut bench, &recipe, &args.trial)?;
        }
    }
    Ok(report)
}

fn experiment(
    report: &mut Report,
    bench: &mut Bench,
    recipe: &Recipe,
    flags: &trial::Flags,
) -> Result<()> {
    let (name, count) = (recipe.distribution.name(), recipe.count);
    let parameter = match (recipe.distribution, recipe.mapping) {
        (Distribution::Uniform, _) => format!("from 0 to {}", thousands(recipe.parameter as u64)),
        (Distribution::Exponential, _) => format!("of scale {:.2}", recipe.parameter),
        (_, Mapping::Shift) => {
            format!("of scale {:.2}, shifted by their minimum", recipe.parameter)
        }
        (_, Mapping::Zigzag) => format!("of scale {:.2}, zigzagged", recipe.parameter),
    };
    let title = format!("{} {name} values {parameter}", thousands(count as u64));
    let mut plot = Plot::new(&title, "bits a value", "million values decoded a second");
    let mut table = Table::new(format!("{name}_{count}"), title)
        .column("codec", "codec", 0)
        .column("bits", "bits a value", 3)
        .column("encode", "encode, M/s", 0)
        .column("decode", "decode, M/s", 0);
    table.row(["entropy".into(), bench.entropy_of(recipe).into()]);
    let progress = trial::progress(flags.codecs().len());
    for codec in flags.codecs() {
        progress.set_message(codec.name());
        let bits = bench.bits(codec)?;
        let [encode, decode] = bench
            .times(codec, flags.runs)
            .map(|time| time.rate(count as f64 / 1e6));
        table.row([
            codec.name().into(),
            bits.into(),
            encode.into(),
            decode.into(),
        ]);
        plot.point(codec.name(), bits, decode.median);
        progress.inc(1);
    }
    report.tables.push(table);
    report.plots.push(plot);
    Ok(())
}

/// A sequence, its code and its decoded copy: all the memory that an experiment takes.
#[derive(Default)]
struct Bench {
    values: Vec<u32>,
    bytes: Vec<u8>,
    decoded: Vec<u32>,
}

impl Bench {
    fn reserve(&mut self, count: usize) -> Result<()> {
        for buffer in [&mut self.values, &mut self.decoded] {
            buffer.clear();
            buffer
                .try_reserve_exact(count)
                .context("cannot hold so many values; lower --count")?;
        }
        Ok(())
    }

    /// Draws a new sequence, and gives its entropy.
    fn entropy_of(&mut self, recipe: &Recipe) -> f64 {
        recipe.draw(&mut self.values);
        sample::entropy(&self.values, &mut self.decoded)
    }

    fn encode(&mut self, codec: Codec) {
        self.bytes.clear();
        codec.encode(&self.values, &mut self.bytes);
    }

    /// The bits a value that `codec` takes, once it has given the sequence back.
    fn bits(&mut self, codec: Codec) -> Result<f64> {
        self.encode(codec);
        self.decoded.clear();
        self.decoded.resize(self.values.len(), u32::MAX);
        ensure!(
            codec.decode(&self.bytes, &mut self.decoded) == Ok(self.bytes.len())
                && self.decoded == self.values,
            "{codec} did not give back the values it was given; please report this bug"
        );
        Ok(8.0 * self.bytes.len() as f64 / self.values.len() as f64)
    }

    /// The seconds to encode and to decode, after [`bits`](Self::bits).
    fn times(&mut self, codec: Codec, runs: u16) -> [Measured; 2] {
        [
            time(runs.into(), || self.encode(codec)),
            time(runs.into(), || codec.decode(&self.bytes, &mut self.decoded)),
        ]
    }
}

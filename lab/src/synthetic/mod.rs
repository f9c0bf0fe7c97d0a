//! Integer codes on seeded random sequences, each coded whole.

mod published;
mod sample;
mod thesis;

use crate::error::{Error, Result};
use crate::report::{Measured, Plot, Report, Table, time};
use crate::text::thousands;
use crate::{PostingCode, Trial};
use sample::Recipe;
pub use sample::{Distribution, MAX_SCALE, Mapping};
pub use thesis::repeat_thesis;

/// The sequences to draw: one for each distribution and count.
///
/// ```
/// use turnaj_codecs::codes::Codec;
/// use turnaj_lab::Trial;
/// use turnaj_lab::synthetic::Experiment;
///
/// let mut experiment = Experiment::default();
/// experiment.counts = vec![500];
/// experiment.range = Some(100);
/// let report = experiment.run(&Trial::of([Codec::VBYTE]))?;
/// assert_eq!(report.figure("uniform_500", "vbyte", "bits"), Some(8.0));
/// # Ok::<(), turnaj_lab::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Experiment {
    /// If empty, the uniform one; or all four, if there is a `scale`.
    pub distributions: Vec<Distribution>,
    /// How many values; if empty, a million.
    pub counts: Vec<usize>,
    /// The largest uniform value; 1,000 by default.
    pub range: Option<u32>,
    /// The scale of the other distributions, up to [`MAX_SCALE`]; 100 by default.
    pub scale: Option<f64>,
    /// The entropy in bits to solve for, in place of the range and the scale.
    pub entropy: Option<f64>,
    /// How signed values become unsigned.
    pub mapping: Mapping,
}

impl Experiment {
    /// Draws the sequences, and codes, checks and times each with every code.
    pub fn run(&self, trial: &Trial) -> Result<Report> {
        use Distribution::*;
        let distributions = match (&self.distributions[..], self.scale) {
            ([], None) => &[Uniform][..],
            ([], Some(_)) => &[Uniform, Normal, Exponential, Laplace],
            (chosen, _) => chosen,
        };
        if let Some(problem) = self.objection(distributions) {
            return Err(Error::Setting(problem.to_owned()));
        }
        let counts = match &self.counts[..] {
            [] => &[1_000_000],
            chosen => chosen,
        };

        let mut report = Report::new("Integer codes on random sequences");
        report.fact("corpus", "random integers, each sequence coded whole");
        report.fact("method", trial.method());
        let mut bench = Bench::default();
        for &distribution in distributions {
            for &count in counts {
                let parameter = match distribution {
                    Uniform => self.range.unwrap_or(1000).into(),
                    _ => self.scale.unwrap_or(100.0),
                };
                let mut recipe = Recipe {
                    distribution,
                    count,
                    parameter,
                    mapping: self.mapping,
                    seed: trial.seed,
                };
                bench.reserve(count)?;
                if let Some(target) = self.entropy {
                    recipe.solve(target, |recipe| bench.entropy_of(recipe))?;
                }
                measure(&mut report, &mut bench, &recipe, trial)?;
            }
        }
        Ok(report)
    }

    fn objection(&self, distributions: &[Distribution]) -> Option<&'static str> {
        let is_uniform = |&chosen: &Distribution| chosen == Distribution::Uniform;
        if self.range.is_some() && !distributions.iter().any(is_uniform) {
            Some("--range is for the uniform distribution; give the others --scale or --entropy")
        } else if self.scale.is_some() && distributions.iter().all(is_uniform) {
            Some("--scale is not for the uniform distribution; give it --range or --entropy")
        } else if self.counts.contains(&0) {
            Some("--count must be above zero")
        } else if !(0.0..=MAX_SCALE).contains(&self.scale.unwrap_or(0.0)) {
            Some("--scale must be from 0 to 5e7")
        } else if self.entropy.is_some_and(|bits| bits.is_nan() || bits < 0.0) {
            Some("--entropy must be a number of bits")
        } else {
            None
        }
    }
}

fn measure(report: &mut Report, bench: &mut Bench, recipe: &Recipe, trial: &Trial) -> Result<()> {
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
    for (done, code) in trial.codes.iter().enumerate() {
        let code = &**code;
        trial.begin(code.name(), done, trial.codes.len());
        let bits = bench.bits(code)?;
        let [encode, decode] = bench
            .times(code, trial.runs())
            .map(|time| time.rate(count as f64 / 1e6));
        table.row([
            code.name().into(),
            bits.into(),
            encode.into(),
            decode.into(),
        ]);
        plot.point(code.name(), bits, decode.median);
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
                .map_err(|_| Error::Setting("cannot hold so many values; lower --count".into()))?;
        }
        Ok(())
    }

    /// Draws a new sequence, and gives its entropy.
    fn entropy_of(&mut self, recipe: &Recipe) -> f64 {
        recipe.draw(&mut self.values);
        sample::entropy(&self.values, &mut self.decoded)
    }

    fn encode(&mut self, code: &dyn PostingCode) {
        self.bytes.clear();
        code.encode(&self.values, &mut self.bytes);
    }

    /// The bits a value that `code` takes, once it has given the sequence back.
    fn bits(&mut self, code: &dyn PostingCode) -> Result<f64> {
        self.encode(code);
        self.decoded.clear();
        self.decoded.resize(self.values.len(), u32::MAX);
        let used = code.decode(&self.bytes, &mut self.decoded);
        if used != Ok(self.bytes.len()) || self.decoded != self.values {
            let problem = "did not give back the values that it was given";
            return Err(Error::wrong(code.name(), problem));
        }
        Ok(8.0 * self.bytes.len() as f64 / self.values.len() as f64)
    }

    /// The seconds to encode and to decode, after [`bits`](Self::bits).
    fn times(&mut self, code: &dyn PostingCode, runs: usize) -> [Measured; 2] {
        [
            time(runs, || self.encode(code)),
            time(runs, || code.decode(&self.bytes, &mut self.decoded)),
        ]
    }
}

//! What the posting and the synthetic benchmarks share.

use std::collections::HashMap;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use turnaj_codecs::codes::Codec;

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
    pub codecs: Vec<Codec>,
    /// How often to repeat each timing
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    pub runs: u16,
    /// The seed of all that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
}

impl Flags {
    /// The codecs asked for, each once.
    pub fn codecs(&self) -> Vec<Codec> {
        let wanted = |codec: &Codec| self.codecs.is_empty() || self.codecs.contains(codec);
        Codec::all().filter(wanted).collect()
    }

    /// How the speeds came about, for a report.
    pub fn method(&self) -> String {
        let timing = match self.runs {
            1 => "one run".to_owned(),
            runs => format!("median of {runs} runs ± half the interquartile range"),
        };
        format!("one thread; {timing}; seed {}", self.seed)
    }
}

/// A bar on standard error, if that is a terminal, which goes away when dropped.
pub fn progress(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}");
    ProgressBar::new(steps as u64)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear)
}

/// The order-0 entropy of `values` in bits a value; not a number if there are none.
pub fn entropy(values: impl IntoIterator<Item = u32>) -> f64 {
    const TABLED: usize = 1 << 22;
    let (mut small, mut large) = (Vec::new(), HashMap::new());
    for value in values {
        let index = value as usize;
        if index >= TABLED {
            *large.entry(value).or_insert(0) += 1;
            continue;
        }
        if index >= small.len() {
            small.resize(index + 1, 0u64);
        }
        small[index] += 1;
    }
    // Sorted, so that the rounding of the sum does not depend on the order of a hash table.
    let mut counts: Vec<u64> = large.into_values().collect();
    counts.sort_unstable();
    entropy_of_counts(small.into_iter().chain(counts))
}

/// The order-0 entropy of values that occur so many times each.
pub fn entropy_of_counts(counts: impl Iterator<Item = u64>) -> f64 {
    let (mut total, mut weighted) = (0.0, 0.0);
    for count in counts.filter(|&count| count > 0).map(|count| count as f64) {
        total += count;
        weighted += count * count.log2();
    }
    (total.log2() - weighted / total).abs()
}

#[cfg(test)]
mod tests {
    #[test]
    fn entropy_of_the_thesis_example() {
        assert_eq!(super::entropy([0, 1, u32::MAX, 3, 4, 0, 1, u32::MAX]), 2.25);
        assert_eq!(super::entropy([7; 4]), 0.0);
        assert!(super::entropy([]).is_nan());
    }
}

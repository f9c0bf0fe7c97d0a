//! Which codes a benchmark measures, and how often.

use turnaj_codecs::codes::Codec;

use crate::PostingCode;

/// The codes to measure, and how. The default has every [`Codec`], five runs and the seed 1.
///
/// ```
/// use turnaj_codecs::codes::Codec;
/// use turnaj_lab::Trial;
///
/// let mut trial = Trial::of([Codec::TOURNAMENT]).with(Codec::VBYTE);
/// trial.runs = 9;
/// assert_eq!(trial.codes[1].name(), "vbyte");
/// ```
#[non_exhaustive]
pub struct Trial<'a> {
    /// The codes, in the order of a report's rows.
    pub codes: Vec<Box<dyn PostingCode + 'a>>,
    /// How often each timing is repeated; zero counts as one.
    pub runs: u16,
    /// The seed of all that is random.
    pub seed: u64,
    /// Is told of each step as it begins.
    pub progress: Option<&'a dyn Fn(Step)>,
}

/// How far a benchmark has come.
///
/// ```
/// use turnaj_lab::{Step, Trial};
///
/// let show = |step: Step| eprintln!("{} of {}: {}", step.done, step.total, step.name);
/// let mut trial = Trial::default();
/// trial.progress = Some(&show);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// What is measured next.
    pub name: &'a str,
    /// The steps before this one.
    pub done: usize,
    /// All the steps.
    pub total: usize,
}

impl Default for Trial<'_> {
    fn default() -> Self {
        Self::of(Codec::all())
    }
}

impl<'a> Trial<'a> {
    /// A trial of just these codecs.
    pub fn of(codecs: impl IntoIterator<Item = Codec>) -> Self {
        let empty = Self {
            codes: Vec::new(),
            runs: 5,
            seed: 1,
            progress: None,
        };
        codecs.into_iter().fold(empty, Self::with)
    }

    /// Adds a code, such as one of your own.
    #[must_use]
    pub fn with(mut self, code: impl PostingCode + 'a) -> Self {
        self.codes.push(Box::new(code));
        self
    }

    pub(crate) fn runs(&self) -> usize {
        self.runs.max(1).into()
    }

    pub(crate) fn begin(&self, name: &str, done: usize, total: usize) {
        if let Some(progress) = self.progress {
            progress(Step { name, done, total });
        }
    }

    /// How the speeds came about, for a report.
    pub(crate) fn method(&self) -> String {
        let timing = match self.runs() {
            1 => "one run".to_owned(),
            runs => format!("median of {runs} runs ± half the interquartile range"),
        };
        format!("one thread; {timing}; seed {}", self.seed)
    }
}

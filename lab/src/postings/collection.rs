//! The lists that a benchmark is given, and what it does with them.

use super::corpus::ChosenLists;
use super::measure::{self, Workload};
use super::order::{self, Held, Order};
use super::tables;
use crate::error::{Error, Result};
use crate::text::thousands;
use crate::{Report, Trial};

/// Which lists are measured, how they are cut, and how the documents are numbered.
///
/// ```
/// use turnaj_lab::postings::{Design, Order};
///
/// let mut design = Design::default();
/// design.min_length = 128;
/// design.order = Order::Bisection;
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Design {
    /// The postings in a block; 128 by default. Zero counts as one, as for the other numbers.
    pub block: u32,
    /// Lists with fewer postings are left out.
    pub min_length: usize,
    /// Lists with more postings are left out.
    pub max_length: Option<usize>,
    /// Only one list in so many is taken, to fit a large collection in time and memory.
    pub every: u64,
    /// How the documents are numbered.
    pub order: Order,
    /// How many AND queries are timed; 200 by default.
    pub queries: u16,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            block: 128,
            min_length: 1,
            max_length: None,
            every: 1,
            order: Order::Input,
            queries: 200,
        }
    }
}

/// Posting lists in memory, ready to be measured.
///
/// ```
/// use turnaj_codecs::codes::Codec;
/// use turnaj_lab::Trial;
/// use turnaj_lab::postings::{Collection, Design};
///
/// let mut collection = Collection::new(10, Design::default());
/// // Once in document 2, at position 7, and twice in document 5.
/// collection.add(&[2, 5], &[1, 2], &[7, 0, 3])?;
/// let report = collection.measure("one list", &Trial::of([Codec::VBYTE]))?;
/// assert_eq!(report.figure("size", "vbyte", "positions_bits"), Some(8.0));
/// # Ok::<(), turnaj_lab::Error>(())
/// ```
pub struct Collection {
    design: Design,
    /// The chosen lists in the order of the input.
    corpus: ChosenLists,
    /// What another order needs of the lists.
    held: Vec<Held>,
    /// The number of lists, chosen or not.
    offered: u64,
    /// Whether the lists have positions, once one has told.
    positional: Option<bool>,
    origin: Option<String>,
}

impl Collection {
    /// An empty collection of so many `documents`, which are numbered from zero.
    pub fn new(documents: u32, design: Design) -> Self {
        Self {
            design,
            corpus: ChosenLists::new(documents, design.block.max(1) as usize),
            held: Vec::new(),
            offered: 0,
            positional: None,
            origin: None,
        }
    }

    /// Notes for the report what the lists come from, such as `CIFF`.
    pub fn set_origin(&mut self, origin: impl Into<String>) {
        self.origin = Some(origin.into());
    }

    /// Adds a term's list: its increasing `documents`, how often each has the term, and the
    /// increasing `positions` of each in turn. Either all lists have positions, or none.
    pub fn add(&mut self, documents: &[u32], frequencies: &[u32], positions: &[u32]) -> Result<()> {
        if let Some(problem) = self.objection(documents, frequencies, positions) {
            return Err(Error::Input(format!("list {} {problem}", self.offered)));
        }
        let design = self.design;
        let lengths = design.min_length.max(1)..=design.max_length.unwrap_or(usize::MAX);
        let chosen =
            self.offered.is_multiple_of(design.every.max(1)) && lengths.contains(&documents.len());
        self.offered += 1;
        match design.order {
            Order::Input if chosen => self.corpus.add(documents, frequencies, positions),
            Order::Random | Order::Bisection if chosen => {
                self.corpus.add(documents, frequencies, &[]);
                self.held
                    .push(Held::measured(documents, frequencies, positions));
            }
            // An order fitted to the measured lists alone would flatter them.
            Order::Bisection if documents.len() > 1 => self.held.push(Held::guiding(documents)),
            _ => {}
        }
        Ok(())
    }

    fn objection(
        &mut self,
        documents: &[u32],
        frequencies: &[u32],
        mut positions: &[u32],
    ) -> Option<&'static str> {
        let increases = |numbers: &[u32]| numbers.is_sorted_by(|a, b| a < b);
        if !increases(documents) {
            return Some("has documents out of order");
        }
        if documents.last() >= Some(&self.corpus.documents) {
            return Some("names a document beyond the collection");
        }
        if frequencies.len() != documents.len() {
            return Some("needs one frequency for each document");
        }
        if documents.is_empty() {
            return None;
        }
        let positional = !positions.is_empty();
        if *self.positional.get_or_insert(positional) != positional {
            return Some("differs from the first: give positions with all lists, or with none");
        }
        if !positional {
            return None;
        }
        let each_fits = frequencies.iter().all(|&frequency| {
            positions
                .split_off(..frequency as usize)
                .is_some_and(increases)
        });
        (!each_fits || !positions.is_empty())
            .then_some("needs for each document as many increasing positions as its frequency")
    }

    /// Codes, checks and times the lists with each code. The report calls the collection `name`.
    pub fn measure(self, name: &str, trial: &Trial) -> Result<Report> {
        if self.offered == 0 {
            return Err(Error::Input(format!("{name} has no postings to measure")));
        }
        if self.corpus.lists.is_empty() {
            return Err(Error::Setting(format!(
                "no list of {name} is left; relax --min-length, --max-length or --every"
            )));
        }
        let Design { order, queries, .. } = self.design;
        let mut corpus = self.corpus;
        let mut input_bytes = None;
        if order != Order::Input {
            trial.begin("ordering the documents", 0, 1);
            input_bytes = Some(measure::bytes_by_code(&corpus, trial)?);
            corpus = order::rearranged(corpus, self.held, order, trial.seed)?;
        }
        let workload = Workload::draw(&corpus, queries.max(1).into(), trial.seed);
        let outcomes = measure::run(&corpus, &workload, trial)?;

        let mut report = Report::new(format!("Posting codes on {name}"));
        match self.origin {
            Some(origin) => report.fact("corpus", format!("{name} ({origin})")),
            None => report.fact("corpus", name),
        }
        report.fact("contents", contents(&corpus, self.offered));
        report.fact("order", order.name());
        report.fact("coding", coding(&corpus));
        report.fact("method", trial.method());
        tables::fill(&mut report, &corpus, &workload, &outcomes);
        if let Some(input_bytes) = input_bytes {
            let gains = tables::reordering(&corpus, &input_bytes, &outcomes);
            report.tables.push(gains);
        }
        Ok(report)
    }
}

fn contents(corpus: &ChosenLists, offered: u64) -> String {
    let mut lists = thousands(corpus.lists.len() as u64);
    if offered > corpus.lists.len() as u64 {
        lists += &format!(" of {}", thousands(offered));
    }
    let count = |stream: usize| match corpus.streams().get(stream) {
        Some(stream) => thousands(stream.values.len() as u64),
        None => "no".to_owned(),
    };
    format!(
        "{} documents, {lists} lists, {} postings, {} positions",
        thousands(corpus.documents.into()),
        count(0),
        count(2),
    )
}

fn coding(corpus: &ChosenLists) -> String {
    let frequencies = if corpus.zero_frequency {
        "as they are"
    } else {
        "less one"
    };
    let block = corpus.block;
    format!("blocks of {block} postings; gaps less one, frequencies {frequencies}")
}

#[cfg(test)]
mod tests {
    use turnaj_codecs::codes::{Codec, DecodeError};

    use super::*;
    use crate::PostingCode;

    #[test]
    fn malformed_lists_are_refused() {
        let mut collection = Collection::new(10, Design::default());
        collection.add(&[1], &[1], &[4]).unwrap();
        let mut refuses = |documents: &[u32], frequencies: &[u32], positions: &[u32], why: &str| {
            let error = collection.add(documents, frequencies, positions);
            assert!(error.unwrap_err().to_string().contains(why), "{why}");
        };
        refuses(&[2, 2], &[1, 1], &[0, 0], "out of order");
        refuses(&[10], &[1], &[0], "beyond");
        refuses(&[1, 2], &[1], &[0], "one frequency");
        refuses(&[1], &[1], &[], "all lists");
        refuses(&[1], &[2], &[0], "as many");
        refuses(&[1], &[1], &[0, 1], "as many");
        refuses(&[1], &[2], &[3, 3], "increasing");
    }

    /// Keeps only the lowest byte of each value.
    struct Lossy;

    impl PostingCode for Lossy {
        fn name(&self) -> &str {
            "lossy"
        }

        fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
            out.extend(values.iter().map(|&value| value as u8));
        }

        fn decode(&self, input: &[u8], out: &mut [u32]) -> Result<usize, DecodeError> {
            for (value, &byte) in out.iter_mut().zip(input) {
                *value = byte.into();
            }
            Ok(out.len())
        }
    }

    #[test]
    fn a_code_that_loses_values_gets_no_figures() {
        let mut collection = Collection::new(1000, Design::default());
        collection.add(&[1, 900], &[1, 1], &[]).unwrap();
        let outcome = collection.measure("", &Trial::of([Codec::VBYTE]).with(Lossy));
        assert!(matches!(outcome, Err(Error::Wrong { name, .. }) if name == "lossy"));
    }
}

//! Gives the documents new numbers.

use super::bisection;
use super::corpus::ChosenLists;
use crate::error::{Error, Result};

/// How the documents are numbered, which decides the gaps in every list.
///
/// ```
/// use turnaj_codecs::codes::Codec;
/// use turnaj_lab::Trial;
/// use turnaj_lab::postings::{Collection, Design, Order};
///
/// let mut design = Design::default();
/// design.order = Order::Random;
/// let mut collection = Collection::new(1000, design);
/// collection.add(&Vec::from_iter(0..100), &[1; 100], &[])?;
/// let report = collection.measure("a run", &Trial::of([Codec::GAMMA]))?;
/// let bits = |key| report.figure("order", "gamma", key).unwrap();
/// assert!(bits("input_bits") < 1.1 && bits("ordered_bits") > 4.0);
/// # Ok::<(), turnaj_lab::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Order {
    /// As they came.
    Input,
    /// Shuffled, so that no list has clusters.
    Random,
    /// By recursive graph bisection, which brings documents with the same terms together.
    Bisection,
}

impl Order {
    /// Every order.
    pub const ALL: &[Self] = &[Self::Input, Self::Random, Self::Bisection];

    /// The name that `--order` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Random => "random",
            Self::Bisection => "bisection",
        }
    }
}

/// A list that waits for the new numbers.
pub struct Held {
    documents: Box<[u32]>,
    /// Empty if the list only guides the order, and is not measured.
    frequencies: Box<[u32]>,
    positions: Box<[u32]>,
}

impl Held {
    pub fn measured(documents: &[u32], frequencies: &[u32], positions: &[u32]) -> Self {
        Self {
            documents: documents.into(),
            frequencies: frequencies.into(),
            positions: positions.into(),
        }
    }

    pub fn guiding(documents: &[u32]) -> Self {
        Self::measured(documents, &[], &[])
    }

    /// Adds the list to `corpus`, with each document under its number in `numbers`.
    fn add_to(&self, corpus: &mut ChosenLists, numbers: &[u32]) {
        let mut rest = &self.positions[..];
        let mut postings = Vec::with_capacity(self.documents.len());
        for (&document, &frequency) in self.documents.iter().zip(&self.frequencies) {
            let positions = rest.split_off(..frequency as usize).unwrap_or_default();
            postings.push((numbers[document as usize], frequency, positions));
        }
        postings.sort_unstable_by_key(|&(number, ..)| number);
        let (mut documents, mut frequencies, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        for (number, frequency, own) in postings {
            documents.push(number);
            frequencies.push(frequency);
            positions.extend_from_slice(own);
        }
        corpus.add(&documents, &frequencies, &positions);
    }
}

/// A file's header can claim any number of documents, and ordering takes memory for each. So
/// beyond this many, there must be a posting held for every [`DOCUMENTS_A_POSTING`].
const FEW_DOCUMENTS: usize = 1 << 24;
const DOCUMENTS_A_POSTING: usize = 16;

/// The measured ones of `lists` in `order`, cut as `input` is.
pub fn rearranged(
    input: ChosenLists,
    lists: Vec<Held>,
    order: Order,
    seed: u64,
) -> Result<ChosenLists> {
    let count = input.documents;
    let mut corpus = ChosenLists::new(count, input.block);
    drop(input);
    let postings: usize = lists.iter().map(|list| list.documents.len()).sum();
    if count as usize > FEW_DOCUMENTS.max(postings.saturating_mul(DOCUMENTS_A_POSTING)) {
        return Err(Error::Setting(format!(
            "{postings} postings are too few to order {count} documents; take more lists, or \
             leave out --order"
        )));
    }
    let mut sequence = Vec::from_iter(0..count);
    match order {
        Order::Input => {}
        Order::Random => fastrand::Rng::with_seed(seed).shuffle(&mut sequence),
        Order::Bisection => {
            let terms = Vec::from_iter(lists.iter().map(|list| &list.documents[..]));
            bisection::arrange(&mut sequence, &terms);
        }
    }
    let mut numbers = vec![0; sequence.len()];
    for (number, document) in (0..).zip(sequence) {
        numbers[document as usize] = number;
    }
    for list in lists
        .into_iter()
        .filter(|list| !list.frequencies.is_empty())
    {
        list.add_to(&mut corpus, &numbers);
    }
    Ok(corpus)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frequencies_and_positions_move_with_their_documents() {
        let mut corpus = ChosenLists::new(3, 128);
        Held::measured(&[0, 2], &[2, 1], &[5, 8, 3]).add_to(&mut corpus, &[2, 0, 1]);
        let values = Vec::from_iter(corpus.streams().iter().map(|stream| &stream.values[..]));
        assert_eq!(values, [&[1, 2][..], &[0, 1], &[3, 5, 2]]);
    }

    #[test]
    fn a_claim_of_billions_of_documents_is_refused() {
        let lists = vec![Held::measured(&[7], &[1], &[])];
        assert!(rearranged(ChosenLists::new(u32::MAX, 128), lists, Order::Random, 1).is_err());
    }
}

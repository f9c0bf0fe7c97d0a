//! Recursive graph bisection: an order of documents that makes the gaps in lists small.
//!
//! Cut the documents into two halves. A term that is in d of a half's n documents has gaps of
//! about log2(n / (d + 1)) bits there, so it is cheapest when all of it is on one side. Work out
//! what each document would save by changing sides, swap the best pairs, and repeat. Then do the
//! same within each half. So the documents `a b a b` become `a a b b`.

use std::thread;

/// Fewer documents than this are left as they are: their order hardly changes a gap.
const SMALLEST_PART: usize = 32;

/// The most rounds of swaps in one part.
const ROUNDS: usize = 20;

/// Some documents and their terms, both numbered from zero within this part.
struct Part {
    /// Where each document's terms start, and the last one's end.
    starts: Vec<usize>,
    terms: Vec<u32>,
    term_count: usize,
}

impl Part {
    /// Turns lists of documents into lists of terms.
    fn of(documents: usize, lists: &[&[u32]]) -> Self {
        let mut starts = vec![0; documents + 1];
        for &document in lists.iter().copied().flatten() {
            starts[document as usize + 1] += 1;
        }
        for document in 0..documents {
            starts[document + 1] += starts[document];
        }
        let mut terms = vec![0; starts[documents]];
        let mut free = starts.clone();
        for (term, list) in (0..).zip(lists) {
            for &document in *list {
                terms[free[document as usize]] = term;
                free[document as usize] += 1;
            }
        }
        Self {
            starts,
            terms,
            term_count: lists.len(),
        }
    }

    fn terms_of(&self, document: u32) -> &[u32] {
        &self.terms[self.starts[document as usize]..self.starts[document as usize + 1]]
    }

    /// For each term, how many of `documents` have it.
    fn degrees(&self, documents: &[u32]) -> Vec<u32> {
        let mut degrees = vec![0; self.term_count];
        for &document in documents {
            for &term in self.terms_of(document) {
                degrees[term as usize] += 1;
            }
        }
        degrees
    }

    /// The part with just `documents`. A term that only one of them has costs the same anywhere,
    /// and is dropped; so the tables shrink with the parts, and stay in the cache.
    fn narrowed(&self, documents: &[u32]) -> Self {
        let mut term_count = 0;
        let mut numbers = Vec::with_capacity(self.term_count);
        for degree in self.degrees(documents) {
            numbers.push((degree > 1).then_some(term_count));
            term_count += u32::from(degree > 1);
        }
        let (mut starts, mut terms) = (vec![0], Vec::new());
        for &document in documents {
            let own = self.terms_of(document).iter();
            terms.extend(own.filter_map(|&term| numbers[term as usize]));
            starts.push(terms.len());
        }
        Self {
            starts,
            terms,
            term_count: term_count as usize,
        }
    }
}

/// One half of a part.
struct Half {
    documents: Vec<u32>,
    degrees: Vec<u32>,
}

impl Half {
    fn new(part: &Part, documents: Vec<u32>) -> Self {
        Self {
            degrees: part.degrees(&documents),
            documents,
        }
    }

    /// The bits that each document would save in `other`, and its place here; the best first.
    ///
    /// With equal halves, a term's bits are a constant less d log2(d + 1) for each half. `rises`
    /// has how much that grows from d to d + 1.
    fn gains(&self, other: &Half, part: &Part, rises: &[f32]) -> Vec<(f32, usize)> {
        let degrees = self.degrees.iter().zip(&other.degrees);
        let by_term =
            Vec::from_iter(degrees.map(|(&here, &there)| {
                rises[there as usize] - rises[here.saturating_sub(1) as usize]
            }));
        let gain = |&document: &u32| -> f32 {
            let terms = part.terms_of(document).iter();
            terms.map(|&term| by_term[term as usize]).sum()
        };
        let mut gains = Vec::from_iter(self.documents.iter().map(gain).zip(0..));
        gains.sort_by(|a, b| b.0.total_cmp(&a.0));
        gains
    }

    fn replace(&mut self, place: usize, document: u32, part: &Part) {
        for &term in part.terms_of(self.documents[place]) {
            self.degrees[term as usize] -= 1;
        }
        for &term in part.terms_of(document) {
            self.degrees[term as usize] += 1;
        }
        self.documents[place] = document;
    }
}

/// Cuts the `count` documents of `part` in two. Each half keeps the order of the input.
fn bisect(part: &Part, count: u32, rises: &[f32]) -> [Vec<u32>; 2] {
    let mut left = Half::new(part, Vec::from_iter(0..count / 2));
    let mut right = Half::new(part, Vec::from_iter(count / 2..count));
    for round in 0..ROUNDS {
        // All gains of a round are reckoned before any swap, so like documents can change places
        // for ever. Asking one bit more of each round ends that.
        let least_gain = round as f32;
        let to_right = left.gains(&right, part, rises);
        let to_left = right.gains(&left, part, rises);
        let pairs = to_right.into_iter().zip(to_left);
        let mut swapped = false;
        for ((_, from_left), (_, from_right)) in pairs.take_while(|(a, b)| a.0 + b.0 > least_gain) {
            let leaving = left.documents[from_left];
            left.replace(from_left, right.documents[from_right], part);
            right.replace(from_right, leaving, part);
            swapped = true;
        }
        if !swapped {
            break;
        }
    }
    [left.documents, right.documents].map(|mut documents| {
        documents.sort_unstable();
        documents
    })
}

/// Orders `sequence`, which names the documents of `part`.
fn arrange_part(sequence: &mut [u32], part: Part, rises: &[f32], threads: usize) {
    if sequence.len() < SMALLEST_PART {
        return;
    }
    let [left, right] = bisect(&part, sequence.len() as u32, rises);
    let names = sequence.to_vec();
    for (slot, &document) in sequence.iter_mut().zip(left.iter().chain(&right)) {
        *slot = names[document as usize];
    }
    let (front, back) = sequence.split_at_mut(left.len());
    let (left, right) = (part.narrowed(&left), part.narrowed(&right));
    drop(part);
    if threads > 1 {
        thread::scope(|scope| {
            scope.spawn(|| arrange_part(front, left, rises, threads / 2));
            arrange_part(back, right, rises, threads.div_ceil(2));
        });
    } else {
        arrange_part(front, left, rises, 1);
        arrange_part(back, right, rises, 1);
    }
}

/// Orders `sequence`, the numbers of all documents from zero up, for the gaps in `lists`.
/// It uses every core, and the outcome does not depend on how many there are.
pub fn arrange(sequence: &mut [u32], lists: &[&[u32]]) {
    let saved = |degree: usize| degree as f64 * (degree as f64 + 1.0).log2();
    let rise = |degree| (saved(degree + 1) - saved(degree)) as f32;
    let rises = Vec::from_iter((0..=sequence.len().div_ceil(2)).map(rise));
    let part = Part::of(sequence.len(), lists);
    let threads = thread::available_parallelism().map_or(1, usize::from);
    arrange_part(sequence, part, &rises, threads);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn documents_of_one_topic_come_together() {
        const DOCUMENTS: u32 = 1001;
        let mut random = fastrand::Rng::with_seed(1);
        let topics = Vec::from_iter((0..DOCUMENTS).map(|_| random.u32(..4)));
        let lists = Vec::from_iter((0..200).map(|term| {
            let has_term =
                |&document: &u32| topics[document as usize] == term % 4 && random.u8(..4) == 0;
            Vec::from_iter((0..DOCUMENTS).filter(has_term))
        }));
        let mut sequence = Vec::from_iter(0..DOCUMENTS);
        arrange(
            &mut sequence,
            &Vec::from_iter(lists.iter().map(|list| &list[..])),
        );

        // In the input, the topic changes after three documents in four.
        let runs = sequence.chunk_by(|&a, &b| topics[a as usize] == topics[b as usize]);
        assert!(runs.clone().count() < 100, "{}", runs.count());
        sequence.sort_unstable();
        assert!(sequence.into_iter().eq(0..DOCUMENTS));
    }
}

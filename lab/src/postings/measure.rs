//! Codes a corpus, checks the outcome, and times it.

use std::ops::Range;

use turnaj_codecs::codes::DecodeError;

use super::corpus::{Block, CLASSES, ChosenLists, Kind, Stream};
use crate::error::{Error, Result};
use crate::report::{Measured, time};
use crate::{PostingCode, Trial};

/// One codec's figures. Times are seconds for a whole stream, or for one seek or query.
pub struct Figures {
    pub name: String,
    /// In the order of [`ChosenLists::streams`].
    pub streams: Vec<StreamOutcome>,
    pub seek: Samples,
    pub and: Samples,
}

#[derive(Default)]
pub struct StreamOutcome {
    pub bytes_by_class: [u64; CLASSES],
    pub encode: Samples,
    pub decode: Samples,
}

impl StreamOutcome {
    pub fn bytes(&self) -> u64 {
        self.bytes_by_class.iter().sum()
    }
}

/// The seconds of each run.
#[derive(Default)]
pub struct Samples(Vec<f64>);

impl Samples {
    fn take<T>(&mut self, steps: usize, work: impl FnMut() -> T) {
        self.0.push(time(1, work).median / steps as f64);
    }

    pub fn measured(&self) -> Measured {
        Measured::of(self.0.clone())
    }
}

/// A stream in one code.
struct Coded<'a> {
    code: &'a dyn PostingCode,
    stream: &'a Stream,
    bytes: Vec<u8>,
    /// Where each block starts, and the last ends.
    offsets: Vec<usize>,
}

impl<'a> Coded<'a> {
    fn new(code: &'a dyn PostingCode, stream: &'a Stream) -> Self {
        let mut coded = Self {
            code,
            stream,
            bytes: Vec::new(),
            offsets: vec![0],
        };
        coded.encode();
        coded
    }

    fn encode(&mut self) {
        self.bytes.clear();
        self.offsets.truncate(1);
        for block in &self.stream.blocks {
            let values = self.stream.values(block);
            match self.stream.kind {
                Kind::Documents => {
                    self.code
                        .encode_sorted(values, block.low, block.high, &mut self.bytes)
                }
                _ if values.is_empty() => {}
                _ => self.code.encode(values, &mut self.bytes),
            }
            self.offsets.push(self.bytes.len());
        }
    }

    #[inline(always)]
    fn decode(
        &self,
        block: &Block,
        offset: usize,
        buffer: &mut [u32],
    ) -> Result<usize, DecodeError> {
        let (input, out) = (&self.bytes[offset..], &mut buffer[..block.len as usize]);
        match self.stream.kind {
            Kind::Documents => self.code.decode_sorted(input, block.low, block.high, out),
            _ if out.is_empty() => Ok(0),
            _ => self.code.decode(input, out),
        }
    }

    fn decode_all(&self, buffer: &mut [u32]) -> Result<usize, DecodeError> {
        let mut blocks = self.stream.blocks.iter();
        blocks.try_fold(0, |offset, block| {
            Ok(offset + self.decode(block, offset, buffer)?)
        })
    }

    /// Compares every block with its source, and adds up their sizes.
    fn verify(&self, buffer: &mut [u32]) -> Result<[u64; CLASSES]> {
        let mut bytes = [0; CLASSES];
        for (block, span) in self.stream.blocks.iter().zip(self.offsets.windows(2)) {
            let (size, values) = (span[1] - span[0], self.stream.values(block));
            // What the block before left in the buffer must not pass for this one.
            for (slot, value) in buffer.iter_mut().zip(values) {
                *slot = !value;
            }
            if self.decode(block, span[0], buffer) != Ok(size) || !buffer.starts_with(values) {
                let kind = self.stream.kind.name();
                let problem = format!("did not give back the {kind} that it was given");
                return Err(Error::wrong(self.code.name(), problem));
            }
            bytes[usize::from(block.class)] += size as u64;
        }
        Ok(bytes)
    }
}

/// Walks one coded list of documents, decoding only the blocks that it lands on.
struct Cursor<'a> {
    coded: &'a Coded<'a>,
    /// The blocks after the one in `buffer`.
    ahead: Range<usize>,
    buffer: &'a mut [u32],
    unread: Range<usize>,
}

impl<'a> Cursor<'a> {
    fn new(coded: &'a Coded, list: &Range<usize>, buffer: &'a mut [u32]) -> Self {
        Self {
            coded,
            ahead: list.clone(),
            buffer,
            unread: 0..0,
        }
    }

    /// The first document from `target` on. Targets must not decrease.
    #[inline]
    fn seek(&mut self, target: u32) -> Option<u32> {
        if self.unread.is_empty() || self.buffer[self.unread.end - 1] < target {
            let highs = &self.coded.stream.highs[self.ahead.clone()];
            let index = self.ahead.start + highs.partition_point(|&high| high < target);
            let block = self.coded.stream.blocks[..self.ahead.end].get(index)?;
            self.coded
                .decode(block, self.coded.offsets[index], self.buffer)
                .ok()?;
            (self.ahead.start, self.unread) = (index + 1, 0..block.len as usize);
        }
        // Counting eight at a time finds a near target with few branches.
        for group in self.buffer[self.unread.clone()].chunks(8) {
            let below = group.iter().filter(|&&document| document < target).count();
            self.unread.start += below;
            if below < group.len() {
                return Some(group[below]);
            }
        }
        None
    }
}

/// Seeks and two-term AND queries. Terms are drawn in proportion to their lists' lengths, as
/// words drawn from the documents would be.
pub struct Workload {
    pub seeks: Vec<(Range<usize>, u32)>,
    /// The shorter list first.
    pub pairs: Vec<[Range<usize>; 2]>,
}

impl Workload {
    pub fn draw(corpus: &ChosenLists, queries: usize, seed: u64) -> Self {
        let (mut random, stream) = (fastrand::Rng::with_seed(seed), &corpus.streams()[0]);
        let list = |random: &mut fastrand::Rng| {
            let posting = random.u64(..stream.values.len() as u64) as usize;
            let after = corpus
                .lists
                .partition_point(|list| stream.blocks[list.start].start <= posting);
            corpus.lists[after - 1].clone()
        };
        // A seek is far briefer than a query, unless its block is long.
        const SEEKS_A_QUERY: usize = 50;
        let seeks = (SEEKS_A_QUERY * queries * 128 / corpus.block.max(128)).max(queries);
        let seeks = (0..seeks)
            .map(|_| (list(&mut random), random.u32(..corpus.documents)))
            .collect();
        let pair = |_| {
            let mut pair = [list(&mut random), list(&mut random)];
            pair.sort_by_key(|list| corpus.list(list).len());
            pair
        };
        Self {
            seeks,
            pairs: (0..queries).map(pair).collect(),
        }
    }

    /// The sums that [`seek`](Self::seek) and [`intersect`](Self::intersect) must come to.
    fn answers(&self, corpus: &ChosenLists) -> (u64, u64) {
        let found = self.seeks.iter().filter_map(|(list, target)| {
            let list = corpus.list(list);
            list.get(list.partition_point(|document| document < target))
        });
        let shared = self.pairs.iter().flat_map(|[short, long]| {
            let long = corpus.list(long);
            corpus
                .list(short)
                .iter()
                .filter(|document| long.binary_search(document).is_ok())
        });
        let count = |&document: &u32| u64::from(document) + 1;
        (found.map(count).sum(), shared.map(count).sum())
    }

    fn seek(&self, coded: &Coded, buffer: &mut [u32]) -> u64 {
        let found = self
            .seeks
            .iter()
            .filter_map(|(list, target)| Cursor::new(coded, list, buffer).seek(*target));
        found.map(|document| u64::from(document) + 1).sum()
    }

    fn intersect(&self, coded: &Coded, [first, second]: &mut [Vec<u32>; 2]) -> u64 {
        let mut sum = 0;
        for [short, long] in &self.pairs {
            let (mut short, mut long) = (
                Cursor::new(coded, short, first),
                Cursor::new(coded, long, second),
            );
            let mut target = 0;
            while let Some(candidate) = short.seek(target)
                && let Some(found) = long.seek(candidate)
            {
                target = found + u32::from(found == candidate);
                sum += if found == candidate {
                    u64::from(target)
                } else {
                    0
                };
            }
        }
        sum
    }
}

/// Room for the longest block.
fn buffer_for(corpus: &ChosenLists) -> Vec<u32> {
    let blocks = corpus.streams().iter().flat_map(|stream| &stream.blocks);
    vec![0; blocks.map(|block| block.len as usize).max().unwrap_or(0)]
}

/// The bytes of the documents and of the frequencies in each code, with nothing timed.
pub fn bytes_by_code(corpus: &ChosenLists, trial: &Trial) -> Result<Vec<[u64; 2]>> {
    let mut buffer = buffer_for(corpus);
    let mut sizes = Vec::new();
    for code in &trial.codes {
        let mut bytes = [0; 2];
        for (size, stream) in bytes.iter_mut().zip(corpus.streams()) {
            let by_class = Coded::new(&**code, stream).verify(&mut buffer)?;
            *size = by_class.iter().sum();
        }
        sizes.push(bytes);
    }
    Ok(sizes)
}

/// Each run takes every code in turn, so that a slow spell of the machine falls on all alike.
pub fn run(corpus: &ChosenLists, workload: &Workload, trial: &Trial) -> Result<Vec<Figures>> {
    let mut outcomes = Vec::from_iter(trial.codes.iter().map(|code| Figures {
        name: code.name().to_owned(),
        streams: Vec::from_iter(corpus.streams().iter().map(|_| StreamOutcome::default())),
        seek: Samples::default(),
        and: Samples::default(),
    }));
    let mut buffers = [buffer_for(corpus), buffer_for(corpus)];
    let answers = workload.answers(corpus);
    let codes = trial.codes.len();
    for run in 0..trial.runs() {
        for (index, (code, outcome)) in trial.codes.iter().zip(&mut outcomes).enumerate() {
            trial.begin(code.name(), run * codes + index, trial.runs() * codes);
            for (stream, own) in corpus.streams().iter().zip(&mut outcome.streams) {
                let mut coded = Coded::new(&**code, stream);
                if run == 0 {
                    own.bytes_by_class = coded.verify(&mut buffers[0])?;
                }
                own.encode.take(1, || coded.encode());
                own.decode.take(1, || coded.decode_all(&mut buffers[0]));
                if stream.kind != Kind::Documents {
                    continue;
                }
                let (mut sought, mut shared) = (0, 0);
                outcome.seek.take(workload.seeks.len(), || {
                    sought = workload.seek(&coded, &mut buffers[0]);
                });
                outcome.and.take(workload.pairs.len(), || {
                    shared = workload.intersect(&coded, &mut buffers);
                });
                if (sought, shared) != answers {
                    return Err(Error::wrong(code.name(), "answered a query wrongly"));
                }
            }
        }
    }
    Ok(outcomes)
}

//! Posting lists in memory, cut into the blocks that the codecs get.

use std::ops::Range;

/// The three kinds of number in an index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Documents,
    Frequencies,
    Positions,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Documents => "documents",
            Self::Frequencies => "frequencies",
            Self::Positions => "positions",
        }
    }
}

/// The values of one call to a codec. Only blocks of documents have bounds.
#[derive(Clone, Copy)]
pub struct Block {
    pub start: usize,
    pub len: u32,
    pub low: u32,
    pub high: u32,
    /// Its list's length class: see [`class_name`].
    pub class: u8,
}

/// The numbers of one kind from every list.
pub struct Stream {
    pub kind: Kind,
    pub values: Vec<u32>,
    pub blocks: Vec<Block>,
    /// The blocks' upper bounds once more, packed as in a skip table.
    pub highs: Vec<u32>,
}

impl Stream {
    pub fn values(&self, block: &Block) -> &[u32] {
        &self.values[block.start..][..block.len as usize]
    }

    /// The numbers that a gap code sees in the lists of `class`, or in all.
    pub fn gaps(&self, class: Option<u8>) -> impl Iterator<Item = u32> {
        let blocks = self
            .blocks
            .iter()
            .filter(move |block| class.is_none_or(|class| block.class == class));
        blocks.flat_map(|block| {
            self.values(block).iter().scan(block.low, |next, &value| {
                let gap = value - *next;
                if self.kind == Kind::Documents {
                    *next = value + 1;
                }
                Some(gap)
            })
        })
    }

    fn push(&mut self, values: impl Iterator<Item = u32>, low: u32, high: u32, class: u8) {
        let start = self.values.len();
        self.values.extend(values);
        let len = (self.values.len() - start) as u32;
        self.highs.push(high);
        self.blocks.push(Block {
            start,
            len,
            low,
            high,
            class,
        });
    }
}

/// Lists fall into classes by length: 1, 2 to 7, 8 to 31, and so on by fours.
pub const CLASSES: usize = 17;

pub fn class_name(class: u8) -> String {
    match class {
        0 => "1".to_owned(),
        _ => format!(
            "{}-{}",
            1u64 << (2 * class - 1),
            (1u64 << (2 * class + 1)) - 1
        ),
    }
}

/// The chosen lists of a collection.
pub struct ChosenLists {
    /// The postings in a block.
    pub block: usize,
    /// The size of the collection.
    pub documents: u32,
    /// Each list's blocks, which have the same numbers in every stream.
    pub lists: Vec<Range<usize>>,
    streams: [Stream; 3],
    /// Whether a frequency of zero was seen, so that none can be stored less one.
    pub zero_frequency: bool,
}

impl ChosenLists {
    pub fn new(documents: u32, block: usize) -> Self {
        let streams = [Kind::Documents, Kind::Frequencies, Kind::Positions];
        let streams = streams.map(|kind| Stream {
            kind,
            values: Vec::new(),
            blocks: Vec::new(),
            highs: Vec::new(),
        });
        Self {
            block,
            documents,
            lists: Vec::new(),
            streams,
            zero_frequency: false,
        }
    }

    /// Takes a list that is not empty. `documents` increase and are in the collection;
    /// `positions` are each document's in turn, increasing, or none at all.
    pub fn add(&mut self, documents: &[u32], frequencies: &[u32], mut positions: &[u32]) {
        let [document_stream, frequency_stream, position_stream] = &mut self.streams;
        if !self.zero_frequency && frequencies.contains(&0) {
            self.zero_frequency = true;
            frequency_stream
                .values
                .iter_mut()
                .for_each(|value| *value += 1);
        }
        let class = documents.len().ilog2().div_ceil(2) as u8;
        let least = u32::from(!self.zero_frequency);
        let (first, mut low) = (document_stream.blocks.len(), 0);
        let mut blocks = documents
            .chunks(self.block)
            .zip(frequencies.chunks(self.block));
        while let Some((documents, frequencies)) = blocks.next() {
            // A skip table has the last document of every block but the last.
            let high = if blocks.len() == 0 {
                self.documents - 1
            } else {
                documents[documents.len() - 1]
            };
            document_stream.push(documents.iter().copied(), low, high, class);
            low = high + 1;
            frequency_stream.push(
                frequencies.iter().map(|frequency| frequency - least),
                0,
                0,
                class,
            );
            if !positions.is_empty() {
                let gaps = frequencies.iter().flat_map(|&frequency| {
                    let own = positions
                        .split_off(..frequency as usize)
                        .unwrap_or_default();
                    own.iter().scan(0, |next: &mut u32, &position| {
                        Some(
                            position
                                .wrapping_sub(std::mem::replace(next, position.wrapping_add(1))),
                        )
                    })
                });
                position_stream.push(gaps, 0, 0, class);
            }
        }
        self.lists.push(first..document_stream.blocks.len());
    }

    /// Documents and frequencies, then positions if the source has them.
    pub fn streams(&self) -> &[Stream] {
        &self.streams[..if self.streams[2].values.is_empty() {
            2
        } else {
            3
        }]
    }

    /// The documents of the list of `blocks`.
    pub fn list(&self, blocks: &Range<usize>) -> &[u32] {
        let stream = &self.streams[0];
        let (first, last) = (stream.blocks[blocks.start], stream.blocks[blocks.end - 1]);
        &stream.values[first.start..last.start + last.len as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_become_blocks_of_gaps() {
        let mut corpus = ChosenLists::new(20, 2);
        corpus.add(&[3, 4, 10], &[2, 1, 1], &[5, 8, 0, 7]);
        let gaps = |stream: &Stream| stream.gaps(None).collect::<Vec<_>>();
        let streams: Vec<_> = corpus.streams().iter().map(gaps).collect();
        assert_eq!(streams, [vec![3, 0, 5], vec![1, 0, 0], vec![5, 2, 0, 7]]);
        let bounds: Vec<_> = corpus.streams[0]
            .blocks
            .iter()
            .map(|block| (block.low, block.high))
            .collect();
        assert_eq!(bounds, [(0, 4), (5, 19)]);
        assert_eq!(class_name(corpus.streams[0].blocks[0].class), "2-7");

        corpus.add(&[1, 2], &[0, 3], &[]);
        assert_eq!(gaps(&corpus.streams[1]), [2, 1, 1, 0, 3]);
    }
}

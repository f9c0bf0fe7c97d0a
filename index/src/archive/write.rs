//! Gathers the drafts of a segment and writes its archive.

use std::ops::Range;

use rayon::prelude::*;
use turnaj_codecs::pipeline::Pipeline;

use super::SectionNames;
use super::draft::{Draft, DraftBlock};
use super::train::{Alphabet, CodedAlphabet, Seat, Terms};
use crate::Result;
use crate::store::column::{ColumnWriter, write_blob};
use crate::store::disk::Spill;
use crate::store::file::SectionWriter;
use crate::store::interner::{Interner, reserve_a_mapping};
use crate::workers::Workers;

/// The codes are fitted to about this many drafts, evenly spread.
const SAMPLED_DRAFTS: usize = 24;

/// What finishing adds for each symbol: 64 bytes in the tables that sort and seat it, and 40 in the
/// one that finds its term.
const FINISHING_BYTES: usize = 64 + 40;

/// A draft that waits on disk.
struct Spilled {
    blocks: Vec<DraftBlock>,
    bytes: Range<u64>,
    /// The segment's id of each of its tokens.
    ids: Range<u64>,
}

pub struct ArchiveWriter {
    pipeline: Option<Pipeline>,
    spill: Spill,
    drafts: Vec<Spilled>,
    vocabulary: Interner,
    counts: Vec<u64>,
}

/// Each block with its part of the draft's `items`.
fn cut<'a, T>(
    blocks: &'a [DraftBlock],
    items: &'a [T],
) -> impl Iterator<Item = (&'a DraftBlock, &'a [T])> {
    blocks.iter().scan(0, |start, block| {
        Some((
            block,
            &items[std::mem::replace(start, block.end)..block.end],
        ))
    })
}

impl ArchiveWriter {
    pub fn new(spill: Spill, pipeline: Option<Pipeline>) -> Self {
        ArchiveWriter {
            pipeline,
            spill,
            drafts: Vec::new(),
            vocabulary: Interner::default(),
            counts: Vec::new(),
        }
    }

    /// The most bytes that [`finish`](Self::finish) would now need.
    pub fn memory(&self) -> usize {
        self.vocabulary.memory() + self.vocabulary.len() * FINISHING_BYTES
    }

    /// The number of blocks so far.
    pub fn blocks(&self) -> u64 {
        self.drafts
            .iter()
            .map(|draft| draft.blocks.len() as u64)
            .sum()
    }

    pub fn push(&mut self, draft: Draft) -> Result<()> {
        if self.drafts.len() == 1 {
            self.vocabulary.settle();
            reserve_a_mapping(&mut self.counts);
        }
        let mut ids = Vec::with_capacity(draft.counts.len());
        let mut numbering = self.vocabulary.numbering(&mut ids);
        for local in 0..draft.counts.len() as u32 {
            numbering.push(draft.vocabulary.tag(local), draft.vocabulary.headed(local));
        }
        drop(numbering);
        self.counts.resize(self.vocabulary.len(), 0);
        for (&id, &count) in ids.iter().zip(&draft.counts) {
            self.counts[id as usize] += count as u64;
        }
        let ids = Vec::from_iter(ids.into_iter().map(u32::to_le_bytes)).into_flattened();
        let (bytes, ids) = (self.spill.push(&draft.bytes)?, self.spill.push(&ids)?);
        self.drafts.push(Spilled {
            // Where they lie, they would break up the worker's free memory.
            blocks: draft.blocks.clone(),
            bytes,
            ids,
        });
        Ok(())
    }

    /// A draft's items, and the seat of each of its tokens.
    fn load(&self, draft: &Spilled, alphabet: &Alphabet) -> Result<(Vec<u8>, Vec<Seat>)> {
        let (mut items, mut ids) = (Vec::new(), Vec::new());
        self.spill.read(draft.bytes.clone(), &mut items)?;
        self.spill.read(draft.ids.clone(), &mut ids)?;
        let seat = |id: &[u8; 4]| {
            alphabet
                .seats
                .get(u32::from_le_bytes(*id) as usize)
                .copied()
        };
        let seats: Option<_> = ids.as_chunks().0.iter().map(seat).collect();
        Ok((items, seats.ok_or_else(|| self.spill.garbled())?))
    }

    fn train(&self, terms: Terms<'_>) -> Result<CodedAlphabet> {
        let alphabet = Alphabet::new(&self.vocabulary, &self.counts, terms)?;
        let step = self.drafts.len().div_ceil(SAMPLED_DRAFTS).max(1);
        let count = |draft: &Spilled| {
            let (items, seats) = self.load(draft, &alphabet)?;
            let mut counts = vec![0u32; alphabet.cells()];
            for (_, items) in cut(&draft.blocks, items.as_chunks().0) {
                alphabet
                    .walk(items, &seats, |cell, _, _| counts[cell] += 1)
                    .ok_or_else(|| self.spill.garbled())?;
            }
            Ok::<_, crate::Error>(counts)
        };
        let add = |a: Vec<u32>, b: Vec<u32>| {
            Ok(a.iter().zip(b).map(|(a, b)| a.saturating_add(b)).collect())
        };
        let none = || vec![0; alphabet.cells()];
        let mut counts = self
            .drafts
            .par_iter()
            .step_by(step)
            .map(count)
            .try_reduce(none, add)?;
        if step > 1 {
            // What the sample has not seen needs a code too.
            counts
                .iter_mut()
                .for_each(|count| *count = count.saturating_mul(4).max(1));
        }
        Ok(CodedAlphabet::new(alphabet, &counts))
    }

    /// The final bytes of a draft, and where each block ends in them.
    fn encode(
        &self,
        draft: &Spilled,
        encoder: Option<&CodedAlphabet>,
    ) -> Result<(Vec<u8>, Vec<DraftBlock>)> {
        let mut out = Vec::new();
        let Some(encoder) = encoder else {
            self.spill.read(draft.bytes.clone(), &mut out)?;
            return Ok((out, draft.blocks.clone()));
        };
        let (items, seats) = self.load(draft, &encoder.alphabet)?;
        let mut blocks = Vec::new();
        for (block, items) in cut(&draft.blocks, items.as_chunks().0) {
            encoder
                .encode(block, items, &seats, &mut out)
                .ok_or_else(|| self.spill.garbled())?;
            blocks.push(DraftBlock {
                end: out.len(),
                ..*block
            });
        }
        Ok((out, blocks))
    }

    /// Writes the model, if there is one, the blocks and their table.
    pub fn finish(
        self,
        names: &SectionNames,
        terms: Terms<'_>,
        workers: &Workers,
        file: &mut SectionWriter,
    ) -> Result<()> {
        let mut encoder = None;
        if self.pipeline.is_none() {
            let trained = workers.install(|| self.train(terms))?;
            file.section(names.model, &trained.model())?;
            encoder = Some(trained);
        }

        let [mut starts, mut keys, mut words_before]: [ColumnWriter; 3] = Default::default();
        let mut entries = 0;
        starts.push(0);
        file.begin(names.blocks)?;
        let encode = |draft| self.encode(draft, encoder.as_ref());
        workers.in_order(&self.drafts, encode, |(bytes, blocks)| {
            for block in blocks {
                starts.push(file.position() + block.end as u64);
                keys.push(2 * entries + block.inside as u64);
                words_before.push(block.words_before as u64);
                entries += block.entries;
            }
            file.write(&bytes)
        })?;
        file.end()?;

        let pipeline = self.pipeline.as_ref().map(Pipeline::to_string);
        let mut table = Vec::new();
        write_blob(pipeline.unwrap_or_default().as_bytes(), &mut table);
        starts.finish(&mut table);
        keys.finish(&mut table);
        words_before.finish(&mut table);
        file.section(names.table, &table)
    }
}

//! Opens a list and reads its documents, a block at a time and only on demand.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use turnaj_codecs::codes::Codec;
use turnaj_codecs::cpu::accelerated;
use turnaj_codecs::packing::{Packed, width_of};

use super::bitmap::Bitmap;
use super::coarse::CoarseState;
use super::patched::PatchedBlock;
use super::positions::PositionState;
use super::{BLOCK, DocCode, HAS_FREQUENCIES, HAS_POSITIONS, Layout, Lengths, tiny};
use crate::store::section::Section;
use crate::store::{Checked, varint};
use crate::{Damage, DocId};

/// No block has this number.
pub(super) const NO_BLOCK: usize = usize::MAX;

/// The longest that the varints at the start of a list can be.
const MAX_HEADER: usize = 40;

/// What all the lists of a segment share.
pub struct ListSource {
    pub section: Section,
    pub layout: Layout,
    /// The blocks of documents decoded so far. Only builds with debug assertions count them.
    pub decoded: AtomicU64,
}

impl ListSource {
    pub fn new(section: Section, layout: Layout) -> ListSource {
        ListSource {
            section,
            layout,
            decoded: AtomicU64::new(0),
        }
    }
}

/// The number of documents in the list at `range`.
#[inline]
pub fn document_count(source: &ListSource, range: Range<usize>) -> Checked<u32> {
    if range.len() <= source.layout.tiny_bytes as usize {
        return Ok(1);
    }
    let mut bytes = source
        .section
        .get(range.start..range.end.min(range.start + 5))?;
    let count = varint::take(&mut bytes).and_then(|first| u32::try_from(first >> 2).ok());
    count.ok_or_else(|| source.section.damage(range.start, "a list is malformed"))
}

/// The bytes of a list, by purpose.
#[derive(Clone, Copy, Debug)]
pub struct StreamBytes {
    /// The header and the skip entries.
    pub skips: usize,
    /// The documents.
    pub documents: usize,
    /// The frequencies.
    pub frequencies: usize,
    /// The positions, and the forms after them.
    pub positions: usize,
}

/// An open list. A posting is addressed by its rank, its index in the whole list.
///
/// Reads may come in any order; the last block of each stream stays decoded.
#[derive(Clone)]
pub struct Postings<'a> {
    pub(super) source: &'a ListSource,
    pub(super) lengths: Lengths<'a>,
    range: Range<usize>,
    count: u32,
    pub(super) flags: u64,
    code: DocCode,
    pub(super) frequency_codec: Option<Codec>,

    top_level: u8,
    levels: &'a [u8],
    pub(super) last_docs: Packed<'a>,
    /// Where each block ends in each stream.
    ends: [Packed<'a>; 3],
    /// Where each stream starts in the section.
    pub(super) starts: [usize; 3],
    pub(super) bitmap: Option<Bitmap<'a>>,

    pub(super) doc_block: usize,
    /// The documents that `doc_block` answers for.
    pub(super) covered: Range<u32>,
    /// Padded with `u32::MAX`.
    pub(super) docs: [u32; BLOCK],
    pub(super) frequency_block: usize,
    /// Each less one: where they lie if each can be read alone, or else decoded.
    pub(super) packed_frequencies: Option<Packed<'a>>,
    pub(super) decoded_frequencies: [u32; BLOCK],
    pub(super) position_state: PositionState<'a>,
    pub(super) coarse_state: CoarseState,
    /// The postings in a group of positions.
    pub(super) group: usize,
}

impl<'a> Postings<'a> {
    pub(crate) fn open(
        source: &'a ListSource,
        range: Range<usize>,
        lengths: Lengths<'a>,
    ) -> Checked<Box<Self>> {
        let ListSource {
            section, layout, ..
        } = source;
        let malformed = || section.damage(range.start, "a list is malformed");
        let head = section.get(range.start..range.end.min(range.start + MAX_HEADER))?;
        let mut rest = head;
        let mut only_doc = None;
        let first = if range.len() <= layout.tiny_bytes as usize {
            let (doc, is_exact) = tiny::read(layout, head).ok_or_else(malformed)?;
            only_doc = Some(doc);
            1 << 2 | (u64::from(is_exact) * HAS_POSITIONS)
        } else {
            varint::take(&mut rest).ok_or_else(malformed)?
        };
        if !(1..=layout.documents as u64).contains(&(first >> 2)) {
            return Err(malformed());
        }
        let count = (first >> 2) as u32;
        // Its buffers make it dear to move, so it is built where it stays.
        let mut list = Box::new(Postings {
            source,
            lengths,
            range: range.clone(),
            count,
            flags: first & 3,
            code: layout.doc_code(count),
            frequency_codec: layout
                .frequency_codec(count)
                .filter(|_| first & HAS_FREQUENCIES != 0),
            top_level: u8::MAX,
            levels: &[u8::MAX],
            last_docs: Packed::default(),
            ends: Default::default(),
            starts: [range.start + head.len() - rest.len(); 3],
            bitmap: None,
            doc_block: NO_BLOCK,
            covered: 0..0,
            docs: [u32::MAX; BLOCK],
            frequency_block: NO_BLOCK,
            packed_frequencies: None,
            coarse_state: CoarseState::default(),
            decoded_frequencies: [0; BLOCK],
            position_state: PositionState::default(),
            group: layout.group(count),
        });
        if let Some(doc) = only_doc {
            list.docs[0] = doc;
            list.doc_block = 0;
            list.covered = 0..u32::MAX;
        }
        let blocks = list.blocks();
        if blocks == 1 {
            return Ok(list);
        }
        let mut size = || {
            varint::take(&mut rest)
                .filter(|&size| size <= range.len() as u64)
                .ok_or_else(malformed)
        };
        let sizes = [size()?, size()?, size()?];
        let widths = [layout.documents as u64, sizes[0], sizes[1], sizes[2]].map(width_of);
        let lens = widths.map(|width| (blocks * width as usize).div_ceil(8));
        let skips = range.start + head.len() - rest.len();
        let docs = skips + 1 + blocks + lens.iter().sum::<usize>();
        let sizes = sizes.map(|size| size as usize);
        list.starts = [docs, docs + sizes[0], docs + sizes[0] + sizes[1]];
        if list.starts[2] + sizes[2] > range.end {
            return Err(malformed());
        }
        let mut bytes = section.get_padded(skips..docs)?;
        (list.top_level, list.levels, bytes) = (bytes[0], &bytes[1..=blocks], &bytes[1 + blocks..]);
        let [last_docs, ends @ ..] = std::array::from_fn::<_, 4, _>(|part| {
            let fields = Packed::new(bytes, widths[part]);
            bytes = &bytes[lens[part]..];
            fields
        });
        (list.last_docs, list.ends) = (last_docs, ends);
        if list.code == DocCode::Bitmap {
            let bytes = section.get(docs..list.starts[1])?;
            list.bitmap = Some(Bitmap::new(bytes, layout.documents).ok_or_else(malformed)?);
        }
        Ok(list)
    }

    /// The number of documents.
    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.count
    }

    /// The number of blocks.
    #[inline(always)]
    pub fn blocks(&self) -> usize {
        (self.count as usize).div_ceil(BLOCK)
    }

    /// The lengths of the list's field.
    #[inline(always)]
    pub fn lengths(&self) -> Lengths<'a> {
        self.lengths
    }

    /// Whether positions are stored.
    #[inline(always)]
    pub fn has_positions(&self) -> bool {
        self.flags & HAS_POSITIONS != 0
    }

    /// A bound on the scores in each block; see [`Saturation::bound`](super::score::Saturation::bound).
    pub fn levels(&self) -> &'a [u8] {
        self.levels
    }

    /// The highest of the levels.
    pub fn top_level(&self) -> u8 {
        self.top_level
    }

    /// The little-endian words of a list that is stored as a bitmap.
    #[inline(always)]
    pub fn bitmap(&self) -> Option<&'a [[u8; 8]]> {
        self.bitmap.map(|bitmap| bitmap.words)
    }

    /// The last `len` bytes, which follow the streams, and some more for wide loads.
    pub(crate) fn last_bytes(&self, len: usize) -> Checked<&'a [u8]> {
        let start = self
            .range
            .end
            .checked_sub(len)
            .ok_or_else(|| self.malformed())?;
        self.source.section.get_padded(start..self.range.end)
    }

    /// Decodes the documents now if they are one block, so that clones need not.
    pub fn decode_if_short(&mut self) -> Checked<()> {
        if self.blocks() == 1 {
            self.docs(0)?;
        }
        Ok(())
    }

    /// Where the list's bytes go.
    pub fn stream_bytes(&mut self) -> Checked<StreamBytes> {
        if self.blocks() == 1 {
            self.load_frequencies(0)?;
        }
        let [docs, frequencies, positions] = self.starts;
        Ok(StreamBytes {
            skips: docs - self.range.start,
            documents: frequencies - docs,
            frequencies: positions - frequencies,
            positions: self.range.end.saturating_sub(positions),
        })
    }

    #[cold]
    pub(crate) fn malformed(&self) -> Damage {
        self.source
            .section
            .damage(self.range.start, "a list is malformed")
    }

    #[inline(always)]
    pub(super) fn block_len(&self, block: usize) -> usize {
        (self.count as usize)
            .saturating_sub(block * BLOCK)
            .min(BLOCK)
    }

    /// The bytes of `block` in `stream`. A lone block's stream ends only where its decoder stops.
    #[inline(always)]
    pub(super) fn stream(&self, stream: usize, block: usize) -> Checked<&'a [u8]> {
        let start = self.starts[stream];
        if self.blocks() == 1 {
            return self.source.section.get_padded(start..self.range.end);
        }
        let end = start + self.ends[stream].get(block) as usize;
        self.source
            .section
            .get_padded(self.start_of(stream, block)..end)
    }

    /// Where `block` starts in `stream`, in a list of several.
    #[inline(always)]
    pub(super) fn start_of(&self, stream: usize, block: usize) -> usize {
        let before = block
            .checked_sub(1)
            .map(|previous| self.ends[stream].get(previous));
        self.starts[stream] + before.unwrap_or(0) as usize
    }

    /// The documents of `block`.
    #[inline(always)]
    pub fn docs(&mut self, block: usize) -> Checked<&[DocId]> {
        if block != self.doc_block {
            self.load_docs(block)?;
        }
        Ok(DocId::of_numbers(&self.docs[..self.block_len(block)]))
    }

    #[inline(never)]
    fn load_docs(&mut self, block: usize) -> Checked<()> {
        accelerated(
            #[inline(always)]
            || self.decode_docs(block),
        )
    }

    #[inline(always)]
    fn decode_docs(&mut self, block: usize) -> Checked<()> {
        self.doc_block = NO_BLOCK;
        self.covered = 0..0;
        if cfg!(debug_assertions) {
            self.source.decoded.fetch_add(1, Relaxed);
        }
        let (len, lone) = (self.block_len(block), self.blocks() == 1);
        let documents = self.source.layout.documents;
        let low = block.checked_sub(1).map_or(0, |previous| {
            (self.last_docs.get(previous) as u32).wrapping_add(1)
        });
        let last = self.last_doc(block);
        if len == 0 || last >= documents || low as u64 + len as u64 > last as u64 + 1 {
            return Err(self.malformed());
        }
        let used = match (self.bitmap, self.code) {
            (Some(bitmap), _) => bitmap.read(low, &mut self.docs[..len]).map(|()| 0),
            (None, DocCode::Coded(codec)) => {
                let bytes = self.stream(0, block)?;
                self.docs[len - 1] = last;
                match (lone, len) {
                    (true, _) => codec
                        .decode_sorted(bytes, 0, last, &mut self.docs[..len])
                        .ok(),
                    (false, 1) => Some(0),
                    (false, _) => codec
                        .decode_sorted(bytes, low, last - 1, &mut self.docs[..len - 1])
                        .ok(),
                }
            }
            (None, _) => {
                let gaps = PatchedBlock::open(self.stream(0, block)?, len);
                let gaps = gaps.ok_or_else(|| self.malformed())?;
                gaps.read_gaps(low, &mut self.docs);
                Some(gaps.size)
            }
        };
        let Some(used) = used.filter(|_| self.docs[len - 1] <= last) else {
            return Err(self.malformed());
        };
        if len < BLOCK {
            self.docs[len..].fill(u32::MAX);
        }
        if lone {
            self.starts[1] = self.starts[0] + used;
        }
        let end = if block + 1 == self.blocks() {
            u32::MAX
        } else {
            last + 1
        };
        self.doc_block = block;
        self.covered = low..end;
        Ok(())
    }

    /// No document of `block` is later.
    #[inline(always)]
    pub(super) fn last_doc(&self, block: usize) -> u32 {
        if self.blocks() == 1 {
            self.source.layout.documents - 1
        } else {
            self.last_docs.get(block) as u32
        }
    }
}

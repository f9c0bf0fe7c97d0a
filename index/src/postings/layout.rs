//! Which code a list gets.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use turnaj_codecs::codes::Codec;

use super::{BLOCK, tiny};
use crate::settings::{Profile, by_name};

/// In the small profile, a word has no positions if its documents hold about this much text or
/// less, which is then the most that a phrase must read in their place. A quarter of this makes
/// phrases in statutes twice as fast, and their index 7% larger.
const CHECKED_BYTES: u64 = 48 << 20;

/// In the small profile, sources of this average size are too long for positions to pay: nearly
/// every word is in enough text to get them, and passages narrow the reading instead.
const LONG_SOURCE_BYTES: u64 = 8 << 10;

/// A passage of the small profile has from 1,024 to 8,192 positions. The least takes a quarter off a
/// search of novels, against 2,048, and adds 3% to their index, which has little more room below
/// their tar.gz.
const PASSAGE_SHIFTS: RangeInclusive<u32> = 10..=13;

/// A word takes about so many bytes of a source.
const BYTES_A_POSITION: u64 = 8;

/// The size of a segment.
#[derive(Clone, Copy)]
pub struct SegmentSize {
    pub documents: u32,
    /// Of its sources.
    pub bytes: u64,
    /// Of its archive.
    pub blocks: u64,
}

impl SegmentSize {
    fn has_long_sources(self) -> bool {
        self.bytes / self.documents.max(1) as u64 >= LONG_SOURCE_BYTES
    }

    /// A passage is from half a block to a whole one. A block is decoded from its start, so shorter
    /// ones would spare little.
    fn passage_shift(self) -> u8 {
        let block_positions = self.bytes / self.blocks.max(1) / BYTES_A_POSITION;
        let shift = block_positions.max(1).ilog2();
        shift.clamp(*PASSAGE_SHIFTS.start(), *PASSAGE_SHIFTS.end()) as u8
    }
}

/// A list with a header and positions has at least about five bytes, so hardly any is padded.
const TINY_BYTES: u8 = 4;

/// Patches slow the decoding of a block, so they must save more than so many bytes.
const PATCH_SAVING: usize = 6;

/// The same among lists by stem, which a query finds longer, and often several for a word. On Czech
/// novels this adds 1% to the index and takes 2% off its queries.
const PATCH_SAVING_BY_STEM: usize = 20;

/// How a list's documents are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DocCode {
    /// One bit a document of the segment.
    Bitmap,
    /// Gaps in fixed-width fields, a width a block.
    Packed,
    /// Each block through a codec.
    Coded(Codec),
}

impl DocCode {
    /// The name under which statistics list it.
    pub fn name(self) -> &'static str {
        match self {
            DocCode::Bitmap => "ranked bitmap",
            DocCode::Packed => "packed",
            DocCode::Coded(codec) => codec.name(),
        }
    }
}

/// The thresholds by which a segment's lists were coded. The segment stores them, so that
/// profiles can be retuned without changing the format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    /// The number of documents in the segment.
    pub documents: u32,
    /// The one codec of every stream, if one was asked for.
    #[serde(with = "by_name")]
    pub codec: Option<Codec>,
    /// Lists up to this long are coded for size.
    pub compact_up_to: u32,
    /// Lists at least this long are bitmaps.
    pub bitmap_from: u32,
    /// Shorter lists have no positions; phrases with them are checked against the archive.
    pub positions_from: u32,
    /// The positions of every `1 << group_shift` postings can be found without those before.
    pub group_shift: u8,
    /// The same for lists of one block, if it differs.
    #[serde(default)]
    pub short_group_shift: Option<u8>,
    /// A packed block gets patches if they save more than so many bytes. Readers need not know.
    #[serde(skip)]
    pub patch_saving: Option<usize>,
    /// A list of at most so many bytes is one occurrence, with no header.
    #[serde(default)]
    pub tiny_bytes: u8,
    /// If set, a list without positions has the passages of `1 << passage_shift` that hold them.
    #[serde(default)]
    pub passage_shift: Option<u8>,
}

/// What a profile decides about lists.
struct Thresholds {
    compact_up_to: u32,
    /// A list is a bitmap if one document in so many has it.
    bitmap_from_one_in: u32,
    group_shift: u8,
    short_group_shift: u8,
}

/// A codec decodes a group whole, and gains little on fewer than 16 postings.
const LEAST_CODED_GROUP_SHIFT: u8 = 4;

impl Thresholds {
    fn of(profile: Profile) -> Thresholds {
        match profile {
            Profile::Fast => Thresholds {
                // Packing is smaller than its own width byte only above this.
                compact_up_to: 4,
                // Four times the bytes of packed gaps, at worst.
                bitmap_from_one_in: 64,
                group_shift: 2,
                short_group_shift: 2,
            },
            Profile::Balanced => Thresholds {
                // One block decodes in about a microsecond, and such lists hold half the bytes.
                compact_up_to: BLOCK as u32,
                // Three times the bytes at worst, for the lists that most queries probe.
                bitmap_from_one_in: 20,
                // An offset for every 8 postings takes a tenth of the positions' bytes.
                group_shift: 3,
                // A short list is read from its start anyway.
                short_group_shift: 7,
            },
            Profile::Small => Thresholds {
                compact_up_to: u32::MAX,
                // From here on a bitmap is hardly larger than the interpolative code.
                bitmap_from_one_in: 5,
                group_shift: 6,
                short_group_shift: 7,
            },
        }
    }
}

impl Layout {
    /// Most bytes sit in short lists, and most time goes to a few long ones.
    pub(crate) fn new(profile: Profile, codec: Option<Codec>, size: SegmentSize) -> Layout {
        let SegmentSize {
            documents, bytes, ..
        } = size;
        let Thresholds {
            compact_up_to,
            bitmap_from_one_in,
            group_shift,
            short_group_shift,
        } = Thresholds::of(profile);
        let positions_from = match profile {
            Profile::Small if size.has_long_sources() => u32::MAX,
            Profile::Small => {
                // A word that most documents have leaves a phrase all of them to read.
                let most = documents as u64 * 3 / 4;
                (CHECKED_BYTES * documents as u64 / bytes.max(1)).min(most) as u32
            }
            _ => 0,
        };
        Layout {
            documents,
            codec,
            compact_up_to,
            bitmap_from: (documents / bitmap_from_one_in).max(BLOCK as u32 + 1),
            positions_from,
            group_shift: codec.map_or(group_shift, |_| group_shift.max(LEAST_CODED_GROUP_SHIFT)),
            patch_saving: (profile != Profile::Fast).then_some(PATCH_SAVING),
            tiny_bytes: match (codec, profile) {
                (Some(_), _) => 0,
                (None, Profile::Small) => tiny::least_bytes(documents),
                (None, _) => TINY_BYTES,
            },
            passage_shift: (profile == Profile::Small).then(|| size.passage_shift()),
            short_group_shift: codec.is_none().then_some(short_group_shift),
        }
    }

    /// The same for a segment whose lists are by stem.
    pub(crate) fn by_stem(mut self) -> Layout {
        self.patch_saving = self.patch_saving.and(Some(PATCH_SAVING_BY_STEM));
        self
    }

    /// Whether even the commonest words have only passages, as in a small index of long sources.
    pub fn has_no_positions(&self) -> bool {
        self.positions_from == u32::MAX
    }

    /// The code of the documents of a list of `count`.
    #[inline]
    pub fn doc_code(&self, count: u32) -> DocCode {
        match self.codec {
            Some(codec) => DocCode::Coded(codec),
            None if count >= self.bitmap_from && count as usize > BLOCK => DocCode::Bitmap,
            None if count <= self.compact_up_to => DocCode::Coded(Codec::INTERPOLATIVE),
            None => DocCode::Packed,
        }
    }

    /// The codec of the frequencies of a list of `count`; without one they are packed.
    #[inline]
    pub fn frequency_codec(&self, count: u32) -> Option<Codec> {
        self.codec
            .or((count <= self.compact_up_to).then_some(Codec::TOURNAMENT))
    }

    /// The postings in a group of positions, in a list of `count`.
    #[inline(always)]
    pub(super) fn group(&self, count: u32) -> usize {
        let short = self.short_group_shift.filter(|_| count as usize <= BLOCK);
        1 << (short.unwrap_or(self.group_shift) & 7)
    }
}

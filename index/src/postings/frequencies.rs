//! Reads a list's frequencies: single ones where they lie, or a whole block.

use turnaj_codecs::packing::Packed;

use super::list::{NO_BLOCK, Postings};
use super::patched::PatchedBlock;
use super::{BLOCK, HAS_FREQUENCIES};
use crate::PostingRank;
use crate::store::Checked;

impl Postings<'_> {
    /// The frequency of the posting at `rank`.
    #[inline(always)]
    pub fn frequency(&mut self, rank: PostingRank) -> Checked<u32> {
        self.load_frequencies(rank.block())?;
        Ok(self.loaded_frequency(rank.in_block()))
    }

    /// The frequencies of `block`, at the start of `out`.
    #[inline(always)]
    pub fn frequencies(&mut self, block: usize, out: &mut [u32; BLOCK]) -> Checked<()> {
        if self.flags & HAS_FREQUENCIES == 0 {
            *out = [1; BLOCK];
        } else if self.frequency_codec.is_some() || self.blocks() == 1 {
            self.load_frequencies(block)?;
            *out = match self.packed_frequencies {
                Some(packed) => {
                    std::array::from_fn(|index| (packed.get(index) as u32).wrapping_add(1))
                }
                None => self.decoded_frequencies.map(|more| more.wrapping_add(1)),
            };
        } else {
            let stored = PatchedBlock::open(self.stream(1, block)?, self.block_len(block));
            stored.ok_or_else(|| self.malformed())?.read(1, out);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn loaded_frequency(&self, index: usize) -> u32 {
        let more = match self.packed_frequencies {
            Some(packed) => packed.get(index) as u32,
            None => self.decoded_frequencies[index % BLOCK],
        };
        more.wrapping_add(1)
    }

    #[inline(always)]
    pub(super) fn load_frequencies(&mut self, block: usize) -> Checked<()> {
        if block == self.frequency_block {
            Ok(())
        } else {
            self.decode_frequencies(block)
        }
    }

    #[inline(never)]
    fn decode_frequencies(&mut self, block: usize) -> Checked<()> {
        self.frequency_block = NO_BLOCK;
        let (len, lone) = (self.block_len(block), self.blocks() == 1);
        if lone {
            self.docs(0)?;
        }
        let used = if self.flags & HAS_FREQUENCIES == 0 {
            self.packed_frequencies = Some(Packed::new(&[0; 8], 0));
            Some(0)
        } else if let Some(codec) = self.frequency_codec {
            codec
                .decode(self.stream(1, block)?, &mut self.decoded_frequencies[..len])
                .ok()
        } else {
            PatchedBlock::open(self.stream(1, block)?, len).map(|stored| {
                self.packed_frequencies = stored.unpatched();
                if self.packed_frequencies.is_none() {
                    stored.read(0, &mut self.decoded_frequencies);
                }
                stored.size
            })
        };
        let used = used.ok_or_else(|| self.malformed())?;
        if lone {
            self.starts[2] = self.starts[1] + used;
        }
        self.frequency_block = block;
        Ok(())
    }
}

//! The documents of a dense list: a bit each, then the number of ones before every 256 bits.

use crate::DocId;

use turnaj_codecs::packing::mask;

const LINE: usize = 32;

/// Appends the bitmap that has `words`.
pub fn write(words: &[u64], out: &mut Vec<u8>) {
    out.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    let mut ones = 0u32;
    for line in words.chunks(LINE / 8) {
        out.extend(ones.to_le_bytes());
        ones += line.iter().map(|word| word.count_ones()).sum::<u32>();
    }
}

/// The number of words in a bitmap over `documents`.
pub fn words(documents: u32) -> usize {
    documents.div_ceil(256) as usize * 4
}

#[derive(Clone, Copy)]
pub struct Bitmap<'a> {
    pub words: &'a [[u8; 8]],
    ranks: &'a [[u8; 4]],
}

impl<'a> Bitmap<'a> {
    pub fn new(bytes: &'a [u8], documents: u32) -> Option<Bitmap<'a>> {
        let count = words(documents);
        let (words, rest) = bytes.split_at_checked(count * 8)?;
        Some(Bitmap {
            words: words.as_chunks().0,
            ranks: rest.get(..count)?.as_chunks().0,
        })
    }

    #[inline(always)]
    fn word(&self, index: usize) -> u64 {
        self.words
            .get(index)
            .map_or(0, |word| u64::from_le_bytes(*word))
    }

    #[inline(always)]
    pub fn contains(&self, DocId(doc): DocId) -> bool {
        self.word(doc as usize / 64) >> (doc % 64) & 1 == 1
    }

    /// The number of documents before `doc`.
    #[inline(always)]
    pub fn rank(&self, DocId(doc): DocId) -> u32 {
        let (line, within) = (doc as usize / 256, doc as usize / 64 % 4);
        let (Some(words), Some(before)) = (
            self.words.as_chunks::<4>().0.get(line),
            self.ranks.get(line),
        ) else {
            return 0;
        };
        let ones = |i: usize| u64::from_le_bytes(words[i]).count_ones();
        // Byte `i` holds the ones in the words before word `i`, which are at most 192.
        let sums = (ones(0) << 8 | ones(1) << 16 | ones(2) << 24).wrapping_mul(0x0001_0101);
        let partial = (u64::from_le_bytes(words[within]) & mask(doc % 64)).count_ones();
        u32::from_le_bytes(*before).wrapping_add((sums >> (8 * within) & 0xff) + partial)
    }

    /// Fills `out` with the documents from `low` up, or fails if there are too few.
    #[inline(always)]
    pub fn read(&self, low: u32, out: &mut [u32]) -> Option<()> {
        let mut index = low as usize / 64;
        let mut word = self.word(index) & !mask(low % 64);
        let mut filled = 0;
        // Eight at a time whether or not there are eight: the surplus is overwritten, and the
        // loop's length no longer depends on every bit.
        while filled + 64 <= out.len() || filled + (word.count_ones() as usize + 8) <= out.len() {
            let end = filled + word.count_ones() as usize;
            let mut at = filled;
            loop {
                for slot in out.get_mut(at..at + 8)? {
                    *slot = (index as u32 * 64).wrapping_add(word.trailing_zeros());
                    word &= word.wrapping_sub(1);
                }
                at += 8;
                if at >= end {
                    break;
                }
            }
            filled = end;
            if filled == out.len() {
                return Some(());
            }
            index += 1;
            word = u64::from_le_bytes(*self.words.get(index)?);
        }
        for slot in &mut out[filled..] {
            while word == 0 {
                index += 1;
                word = u64::from_le_bytes(*self.words.get(index)?);
            }
            *slot = index as u32 * 64 + word.trailing_zeros();
            word &= word - 1;
        }
        Some(())
    }

    /// The documents before `doc`, nearest first.
    #[inline(always)]
    pub fn before(self, DocId(doc): DocId) -> impl Iterator<Item = DocId> + 'a {
        let mut index = doc as usize / 64;
        let mut word = self.word(index) & mask(doc % 64);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while word == 0 {
                    index = index.checked_sub(1)?;
                    word = self.word(index);
                }
                let bit = word.ilog2();
                word ^= 1 << bit;
                Some(DocId(index as u32 * 64 + bit))
            },
        )
    }
}

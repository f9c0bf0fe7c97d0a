//! Reads and searches the sequence.

use std::ops::Range;

use memchr::memchr_iter;
use turnaj_codecs::packing::{Packed, bits_at, mask};

use super::{BLOCK, GROUPS, Group, Plan};
use crate::layers::numbers::Numbers;
use crate::layers::{TokenReader, TypeSet, find_among};
use crate::store::Checked;
use crate::store::column::Parts;
use crate::store::section::Section;

/// Decoding a whole block costs about as much as reading so many of its tokens one by one.
const READS_A_DECODING: usize = 256;

/// Picking one group's tokens out of a block costs about as much as decoding so many tokens.
const TOKENS_A_PICKING: u64 = 128;

pub struct Sequence {
    section: Section,
    plan: Plan,
    types: u32,
    /// The bitmap of the tokens that no space follows, up to the last of them.
    glued: Range<usize>,
    bytes: Range<usize>,
    counts: Range<usize>,
    lists: Range<usize>,
}

impl Sequence {
    pub fn open(parts: &mut Parts, types: u32, tokens: u32) -> Checked<Sequence> {
        let glued = parts.blob()?;
        let stored_widths = Numbers::open(parts)?;
        let (widths, sizes) = (stored_widths.read()?, Numbers::open(parts)?.read()?);
        let is_sound = widths.len() <= GROUPS
            && widths.len() == sizes.len()
            && widths.iter().all(|&width| width < u32::BITS)
            && (1..=tokens).contains(&types);
        if !is_sound {
            return Err(stored_widths.damage());
        }
        let plan = Plan::new(&widths, &sizes);
        Ok(Sequence {
            section: parts.section.clone(),
            types,
            glued,
            bytes: parts.skip(tokens as usize)?,
            counts: parts.skip(plan.count_bytes(tokens as usize))?,
            lists: parts.skip(plan.list_bytes)?,
            plan,
        })
    }

    /// A reader. `frequencies` has those of the types.
    pub fn reader<'a>(&'a self, frequencies: &'a [u32]) -> Checked<SequenceReader<'a>> {
        let counts = self.section.get(self.counts.clone())?;
        Ok(SequenceReader {
            sequence: self,
            frequencies,
            counts: Packed::new(counts, self.plan.count_width),
            lists: self.section.get(self.lists.clone())?,
            decoded_from: 0,
            decoded: Vec::new(),
            visited_block: 0,
            visits: 0,
            wanted: TypeSet::default(),
            wanted_groups: None,
            places: Vec::new(),
        })
    }
}

pub struct SequenceReader<'a> {
    sequence: &'a Sequence,
    frequencies: &'a [u32],
    counts: Packed<'a>,
    lists: &'a [u8],
    /// The types of one block, and its first position.
    decoded: Vec<u32>,
    decoded_from: u32,
    /// The block in which single tokens were last read, and how many.
    visited_block: usize,
    visits: usize,
    wanted: TypeSet,
    /// The groups of the wanted types; `None` if decoding every token is the faster way.
    wanted_groups: Option<Vec<u8>>,
    places: Vec<usize>,
}

impl<'a> SequenceReader<'a> {
    fn block_bytes(&self, block: usize) -> Checked<&'a [u8]> {
        let Sequence { section, bytes, .. } = self.sequence;
        let start = bytes.start + block * BLOCK;
        section.get(start..bytes.end.min(start + BLOCK))
    }

    /// How many tokens `group` has before `block`, if it has a list.
    #[inline]
    fn count_before(&self, block: usize, group: u8) -> usize {
        let counted = &self.sequence.plan.counted;
        match usize::from(group).checked_sub(counted.start) {
            Some(column) => self.counts.get(block * counted.len() + column) as usize,
            None => 0,
        }
    }

    /// The type whose member starts at `bit` of the lists.
    #[inline(always)]
    fn type_at_bit(&self, group: &Group, bit: usize) -> u32 {
        let member = (bits_at(self.lists, bit) & mask(group.width)) as u32;
        // Only damage gives a type that is too large.
        (group.first_type.wrapping_add(member)).min(self.sequence.types - 1)
    }

    /// The type of the token of `group` that has `rank` others of that group before it.
    #[inline(always)]
    fn member(&self, group: &Group, rank: usize) -> u32 {
        self.type_at_bit(group, group.list + rank * group.width as usize)
    }

    fn decode(&mut self, block: usize) -> Checked<()> {
        let first = (block * BLOCK) as u32;
        if self.decoded_from == first && !self.decoded.is_empty() {
            return Ok(());
        }
        let groups = &*self.sequence.plan.groups;
        let mut next_bits: [usize; GROUPS] = std::array::from_fn(|index| {
            let group = &groups[index];
            group.list + self.count_before(block, index as u8) * group.width as usize
        });
        let bytes = self.block_bytes(block)?;
        let mut decoded = std::mem::take(&mut self.decoded);
        decoded.resize(bytes.len(), 0);
        turnaj_codecs::cpu::accelerated(
            #[inline(always)]
            || {
                for (token, &byte) in decoded.iter_mut().zip(bytes) {
                    let group = &groups[usize::from(byte)];
                    let bit = &mut next_bits[usize::from(byte)];
                    *token = self.type_at_bit(group, *bit);
                    *bit += group.width as usize;
                }
            },
        );
        self.decoded = decoded;
        self.decoded_from = first;
        Ok(())
    }

    /// The type at `position`, without decoding its neighbours.
    fn read_one(&self, position: usize) -> Checked<u32> {
        let (block, offset) = (position / BLOCK, position % BLOCK);
        let bytes = self.block_bytes(block)?;
        let byte = bytes[offset];
        let group = &self.sequence.plan.groups[usize::from(byte)];
        let rank = if group.width == 0 {
            0
        } else if offset < bytes.len() / 2 {
            self.count_before(block, byte) + memchr_iter(byte, &bytes[..offset]).count()
        } else {
            let later = memchr_iter(byte, &bytes[offset..]).count();
            self.count_before(block + 1, byte).saturating_sub(later)
        };
        Ok(self.member(group, rank))
    }

    /// Appends the positions of the wanted tokens that `byte`'s group has in `block`.
    fn pick(&mut self, block: usize, byte: u8, out: &mut Vec<u32>) -> Checked<()> {
        let group = &self.sequence.plan.groups[usize::from(byte)];
        let position = |offset: usize| (block * BLOCK + offset) as u32;
        if group.width == 0 {
            out.extend(memchr_iter(byte, self.block_bytes(block)?).map(position));
            return Ok(());
        }
        let first = self.count_before(block, byte);
        let tokens = self.count_before(block + 1, byte).saturating_sub(first);
        self.places.clear();
        for place in 0..tokens.min(BLOCK) {
            if self.wanted.contains(self.member(group, first + place)) {
                self.places.push(place);
            }
        }
        if !self.places.is_empty() {
            let mut offsets = memchr_iter(byte, self.block_bytes(block)?).enumerate();
            for &wanted in &self.places {
                let found = offsets.find(|&(place, _)| place == wanted);
                out.extend(found.map(|(_, offset)| position(offset)));
            }
        }
        Ok(())
    }
}

impl TokenReader for SequenceReader<'_> {
    #[inline]
    fn at(&mut self, position: u32) -> Checked<u32> {
        let offset = position.wrapping_sub(self.decoded_from);
        if let Some(&token) = self.decoded.get(offset as usize) {
            return Ok(token);
        }
        let block = position as usize / BLOCK;
        if block != self.visited_block {
            self.visited_block = block;
            self.visits = 0;
        }
        self.visits += 1;
        if self.visits > READS_A_DECODING {
            self.visits = 0;
            self.decode(block)?;
        }
        self.read_one(position as usize)
    }

    fn read(&mut self, mut positions: Range<u32>, out: &mut Vec<u32>) -> Checked<()> {
        while positions.len() > READS_A_DECODING / 2 {
            self.decode(positions.start as usize / BLOCK)?;
            let tokens = &self.decoded[(positions.start - self.decoded_from) as usize..];
            let taken = tokens.len().min(positions.len());
            out.extend_from_slice(&tokens[..taken]);
            positions.start += taken as u32;
        }
        for position in positions {
            out.push(self.at(position)?);
        }
        Ok(())
    }

    fn look_for(&mut self, types: &TypeSet) -> Checked<()> {
        let plan = &self.sequence.plan;
        let mut hits = [0u64; GROUPS];
        let mut group = 0;
        for id in types.iter().take_while(|&id| id < self.sequence.types) {
            while group + 1 < plan.counted.end && plan.groups[group + 1].first_type <= id {
                group += 1;
            }
            hits[group] += u64::from(self.frequencies[id as usize]);
        }
        let groups = Vec::from_iter((0..=u8::MAX).filter(|&group| hits[usize::from(group)] > 0));
        let tokens = self.sequence.bytes.len() as u64;
        let blocks = tokens.div_ceil(BLOCK as u64);
        let cost_of_picking = |&group: &u8| {
            let listed = u64::from(plan.groups[usize::from(group)].tokens);
            let hits = hits[usize::from(group)];
            // Sorting a hit among those of the other groups costs about four decodings.
            listed / 2 + hits.min(blocks) * TOKENS_A_PICKING + 4 * hits
        };
        let is_faster = groups.iter().map(cost_of_picking).sum::<u64>() < tokens;
        self.wanted_groups = is_faster.then_some(groups);
        self.wanted = types.clone();
        Ok(())
    }

    fn find(&mut self, from: u32, out: &mut Vec<u32>) -> Checked<u32> {
        let block = from as usize / BLOCK;
        let known = out.len();
        if let Some(groups) = self.wanted_groups.take() {
            let picked = groups
                .iter()
                .try_for_each(|&group| self.pick(block, group, out));
            self.wanted_groups = Some(groups);
            picked?;
            out[known..].sort_unstable();
        } else {
            self.decode(block)?;
            find_among(&self.decoded, self.decoded_from, &self.wanted, out);
        }
        let too_early = out[known..].partition_point(|&position| position < from);
        out.drain(known..known + too_early);
        Ok(self.sequence.bytes.len().min((block + 1) * BLOCK) as u32)
    }

    fn gap(&mut self, position: u32, out: &mut String) -> Checked<()> {
        let Sequence { section, glued, .. } = self.sequence;
        let at = glued.start + position as usize / 8;
        let is_glued = at < glued.end && section.get(at..at + 1)?[0] >> (position % 8) & 1 == 1;
        if !is_glued {
            out.push(' ');
        }
        Ok(())
    }
}

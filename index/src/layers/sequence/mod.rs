//! The type of every token, in little more than its entropy, and its own index.
//!
//! This is a wavelet tree of two levels. The types, commonest first, are cut into at most 256
//! *groups* that have about equally many tokens: a common type is a group of its own, and the
//! rarest lie thousands to a group. A token is one byte, its group. Each group has a list of its
//! tokens' *members*, their types counted from the group's first, in as few bits as those need.
//!
//! With the groups {0} and {1, 2}, the types `0 2 0 1` are the bytes `0 1 0 1`, and the second
//! group's list is `1 0`. To read a token, count the bytes like it before it, which gives its place
//! in the list. To find a type, scan its group's list, and count that many bytes of the group.
//! How many tokens each group has had is stored for every block, so no count goes further.
//!
//! Stored are: each group's width, each group's number of tokens, the bytes, the counts, the lists.

mod read;

use turnaj_codecs::packing::{Packer, width_of};

pub use read::Sequence;

use super::numbers;
use crate::Result;

const GROUPS: usize = 256;

/// The tokens in a block. The counts of one take about 0.4 bits a token, and reading one token
/// scans a quarter of a block on average.
const BLOCK: usize = 8192;

#[derive(Clone, Copy, Default)]
struct Group {
    first_type: u32,
    /// The bits of a member. The group has two to this power types.
    width: u32,
    tokens: u32,
    /// The bit at which its list starts.
    list: usize,
}

/// The groups, and what follows from them.
struct Plan {
    groups: Box<[Group; GROUPS]>,
    /// The groups that have lists, and so need counts. Single types come before them.
    counted: std::ops::Range<usize>,
    count_width: u32,
    list_bytes: usize,
}

impl Plan {
    fn new(widths: &[u32], tokens: &[u32]) -> Plan {
        let mut groups = Box::new([Group::default(); GROUPS]);
        let (mut first_type, mut list) = (0u32, 0);
        for (group, (&width, &tokens)) in groups.iter_mut().zip(widths.iter().zip(tokens)) {
            *group = Group {
                first_type,
                width,
                tokens,
                list,
            };
            first_type = first_type.saturating_add(1 << width);
            list += tokens as usize * width as usize;
        }
        let singles = widths.iter().take_while(|&&width| width == 0).count();
        let most = tokens[singles..].iter().copied().max().unwrap_or(0);
        Plan {
            groups,
            counted: singles..widths.len(),
            count_width: width_of(most.into()),
            list_bytes: list.div_ceil(8),
        }
    }

    /// The bytes of the counts: a row before each block, and one after the last.
    fn count_bytes(&self, tokens: usize) -> usize {
        let rows = tokens.div_ceil(BLOCK) + 1;
        (rows * self.counted.len() * self.count_width as usize).div_ceil(8)
    }
}

/// The widths and the tokens of groups that are as large as they can be with `most` tokens.
/// `before` has the number of tokens before each type, and after the last.
fn cut_into_groups(before: &[u32], most: u32) -> (Vec<u32>, Vec<u32>) {
    let types = before.len() - 1;
    let (mut widths, mut tokens) = (Vec::new(), Vec::new());
    let mut first = 0;
    while first < types && widths.len() <= GROUPS {
        let tokens_of = |width: u32| before[types.min(first + (1 << width))] - before[first];
        let mut width = 0;
        while first + (1 << width) < types && tokens_of(width + 1) <= most {
            width += 1;
        }
        widths.push(width);
        tokens.push(tokens_of(width));
        first += 1 << width;
    }
    (widths, tokens)
}

pub struct SequenceWriter {
    plan: Plan,
    group_of_type: Vec<u8>,
    tokens: usize,
    /// The tokens that each group has had.
    seen: [u32; GROUPS],
    counts: Vec<u32>,
    lists: Vec<u8>,
}

impl SequenceWriter {
    /// Plans for types with these descending `frequencies`, and appends the plan to `out`.
    pub fn new(frequencies: &[u32], out: &mut Vec<u8>) -> SequenceWriter {
        let mut before = vec![0];
        for (index, frequency) in frequencies.iter().enumerate() {
            before.push(before[index] + frequency);
        }
        // Bisect for the smallest groups of which there are not too many.
        let (mut low, mut high) = (0, before[frequencies.len()]);
        while low < high {
            let middle = low + (high - low) / 2;
            if cut_into_groups(&before, middle).0.len() <= GROUPS {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        let (widths, tokens) = cut_into_groups(&before, high);
        numbers::write(&widths, out);
        numbers::write(&tokens, out);
        let plan = Plan::new(&widths, &tokens);
        let mut group_of_type = Vec::with_capacity(frequencies.len());
        for (width, group) in widths.iter().zip(0..=u8::MAX) {
            group_of_type.extend(std::iter::repeat_n(group, 1 << width));
        }
        SequenceWriter {
            // A member is written as a whole word, which may reach past the end.
            lists: vec![0; plan.list_bytes + size_of::<u64>()],
            plan,
            group_of_type,
            tokens: 0,
            seen: [0; GROUPS],
            counts: Vec::new(),
        }
    }

    /// Adds a token of type `id`, and appends its byte to `out`.
    #[inline]
    pub fn push(&mut self, id: u32, out: &mut Vec<u8>) {
        if self.tokens.is_multiple_of(BLOCK) {
            self.note_counts();
        }
        let byte = self.group_of_type[id as usize];
        let group = self.plan.groups[usize::from(byte)];
        let seen = &mut self.seen[usize::from(byte)];
        let bit = group.list + *seen as usize * group.width as usize;
        if let Some(word) = self
            .lists
            .get_mut(bit / 8..)
            .and_then(<[u8]>::first_chunk_mut)
        {
            let member = u64::from(id - group.first_type) << (bit % 8);
            *word = (u64::from_le_bytes(*word) | member).to_le_bytes();
        }
        *seen += 1;
        self.tokens += 1;
        out.push(byte);
    }

    fn note_counts(&mut self) {
        self.counts.extend(&self.seen[self.plan.counted.clone()]);
    }

    /// Gives `write` what follows the bytes.
    pub fn finish(mut self, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.note_counts();
        let mut packed = Vec::new();
        let mut packer = Packer::new(&mut packed);
        for &count in &self.counts {
            packer.put(count.into(), self.plan.count_width);
        }
        drop(packer);
        write(&packed)?;
        write(&self.lists[..self.plan.list_bytes])
    }
}

//! The form of each occurrence, as a wavelet tree in the shape of Huffman's code.
//!
//! A node has a bit for each occurrence that reaches it, which sends that left or right. If `a` is
//! commoner than `b` and `c`, then `a b a c a` is `1 0 1 0 1` at the root and `0 1` below it. So the
//! occurrences before a posting are passed by counting ones, and none of them is decoded.

use std::ops::Range;

use turnaj_codecs::packing::{MAX_WIDTH, Packer, bits_at, mask};

/// Where a bit leads.
#[derive(Clone, Copy)]
enum Branch {
    Form(u32),
    Node(u32),
}

/// The nodes of the tree of two or more forms that occur `counts` times, the last joined first.
/// So the root is the first, and the nodes above common forms come early.
fn shape(counts: impl Iterator<Item = u64>) -> Vec<[Branch; 2]> {
    let mut forms = Vec::from_iter(counts.zip(0..));
    forms.sort_unstable();
    let count = forms.len().saturating_sub(1);
    let mut nodes = vec![[Branch::Form(0); 2]; count];
    let mut weights = vec![0u64; count];
    // The forms before the first, and the nodes from the second on, have a parent.
    let (mut next_form, mut joined_from) = (0, count);
    for node in (0..count).rev() {
        for side in &mut nodes[node] {
            let lightest_node = Some(joined_from - 1).filter(|&other| other > node);
            let (weight, branch) = match forms.get(next_form) {
                Some(&(weight, form)) if lightest_node.is_none_or(|n| weight <= weights[n]) => {
                    next_form += 1;
                    (weight, Branch::Form(form))
                }
                _ => {
                    joined_from -= 1;
                    (weights[joined_from], Branch::Node(joined_from as u32))
                }
            };
            weights[node] += weight;
            *side = branch;
        }
    }
    nodes
}

/// A node as a writer needs it. Its forms are numbered from left to right, as *leaves*.
#[derive(Clone, Default)]
struct Fork {
    leaves: u32,
    first_leaf: u32,
    first_right_leaf: u32,
    /// Where the occurrences that reach it lie among those of the block.
    occurrences: Range<usize>,
}

/// Codes the occurrences of a block.
#[derive(Default)]
pub struct TreeWriter {
    shape: Vec<[Branch; 2]>,
    forks: Vec<Fork>,
    leaf_of_form: Vec<u32>,
    leaves: Vec<u32>,
    scratch: Vec<u32>,
}

impl TreeWriter {
    /// Starts a list whose forms occur `counts` times.
    pub fn begin(&mut self, counts: impl Iterator<Item = u64>) {
        self.shape = shape(counts);
        self.forks.resize(self.shape.len(), Fork::default());
        self.leaf_of_form.resize(self.shape.len() + 1, 0);
        let leaves_of = |forks: &[Fork], branch| match branch {
            Branch::Form(_) => 1,
            Branch::Node(node) => forks[node as usize].leaves,
        };
        for (node, &[left, right]) in self.shape.iter().enumerate().rev() {
            self.forks[node].leaves = leaves_of(&self.forks, left) + leaves_of(&self.forks, right);
        }
        self.forks[0].first_leaf = 0;
        for (node, &[left, right]) in self.shape.iter().enumerate() {
            let first = self.forks[node].first_leaf;
            let first_right = first + leaves_of(&self.forks, left);
            self.forks[node].first_right_leaf = first_right;
            for (branch, leaf) in [(left, first), (right, first_right)] {
                match branch {
                    Branch::Form(form) => self.leaf_of_form[form as usize] = leaf,
                    Branch::Node(node) => self.forks[node as usize].first_leaf = leaf,
                }
            }
        }
    }

    /// Adds the next occurrence.
    #[inline(always)]
    pub fn push(&mut self, form: u32) {
        self.leaves.push(self.leaf_of_form[form as usize]);
    }

    /// Appends the block, and starts another.
    pub fn end_block(&mut self, out: &mut Vec<u8>) {
        let mut packer = Packer::new(out);
        self.scratch.resize(self.leaves.len(), 0);
        self.forks[0].occurrences = 0..self.leaves.len();
        for (node, branches) in self.shape.iter().enumerate() {
            let Range { start, end } = self.forks[node].occurrences;
            let first_right = self.forks[node].first_right_leaf;
            let own = &mut self.leaves[start..end];
            for chunk in own.chunks(u32::BITS as usize) {
                let mut bits = 0;
                for (index, &leaf) in chunk.iter().enumerate() {
                    bits |= u32::from(leaf >= first_right) << index;
                }
                packer.put(bits.into(), chunk.len() as u32);
            }
            if let [Branch::Form(_), Branch::Form(_)] = branches {
                continue;
            }
            let middle = start + partition(own, first_right, &mut self.scratch);
            for (&branch, part) in branches.iter().zip([start..middle, middle..end]) {
                if let Branch::Node(child) = branch {
                    self.forks[child as usize].occurrences = part;
                }
            }
        }
        self.leaves.clear();
    }
}

/// Moves the `leaves` below `bound` to the front, keeps both parts in order, and returns the
/// length of the first.
fn partition(leaves: &mut [u32], bound: u32, scratch: &mut [u32]) -> usize {
    let mut below = 0;
    // Each is written to both parts, since no processor could predict which it belongs to.
    for index in 0..leaves.len() {
        let leaf = leaves[index];
        leaves[below] = leaf;
        scratch[index - below] = leaf;
        below += usize::from(leaf < bound);
    }
    let others = &mut leaves[below..];
    others.copy_from_slice(&scratch[..others.len()]);
    below
}

/// Which of the forms below a branch are wanted.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    None,
    All,
    Some,
}

/// A node as a reader needs it.
#[derive(Clone)]
struct Node {
    branches: [Branch; 2],
    wanted: [Wanted; 2],
    /// Its first bit in the block, and the next to be read.
    start: usize,
    next: usize,
    /// The occurrences that its parent has just passed on to it.
    arrivals: usize,
}

impl Node {
    fn wanted(&self) -> Wanted {
        match self.wanted {
            [left, right] if left == right => left,
            _ => Wanted::Some,
        }
    }
}

/// Finds the occurrences of some forms in a block, fastest in increasing order.
#[derive(Clone)]
pub struct TreeReader<'a> {
    nodes: Vec<Node>,
    /// The later nodes have only wanted forms below them, or none, and are never read.
    reach: usize,
    bytes: &'a [u8],
}

#[inline(always)]
fn ones(bytes: &[u8], Range { mut start, end }: Range<usize>) -> usize {
    let mut ones = 0;
    loop {
        let width = (end - start).min(MAX_WIDTH as usize);
        ones += (bits_at(bytes, start) & mask(width as u32)).count_ones() as usize;
        start += width;
        if start == end {
            return ones;
        }
    }
}

impl<'a> TreeReader<'a> {
    /// For a list whose two or more forms occur `counts` times.
    pub fn new(counts: impl Iterator<Item = u64>, is_wanted: impl Fn(usize) -> bool) -> Self {
        let node = |branches| Node {
            branches,
            wanted: [Wanted::None; 2],
            start: 0,
            next: 0,
            arrivals: 0,
        };
        let mut nodes = Vec::from_iter(shape(counts).into_iter().map(node));
        for node in (0..nodes.len()).rev() {
            nodes[node].wanted = nodes[node].branches.map(|branch| match branch {
                Branch::Form(form) if is_wanted(form as usize) => Wanted::All,
                Branch::Form(_) => Wanted::None,
                Branch::Node(child) => nodes[child as usize].wanted(),
            });
        }
        let last_mixed = nodes.iter().rposition(|node| node.wanted() == Wanted::Some);
        TreeReader {
            reach: last_mixed.unwrap_or(0) + 1,
            nodes,
            bytes: &[],
        }
    }

    /// Starts on the `bytes` of a block of so many `occurrences`, and tells whether any is wanted.
    #[inline(always)]
    pub fn enter(&mut self, bytes: &'a [u8], occurrences: u32) -> Option<bool> {
        self.bytes = bytes;
        self.nodes.first_mut()?.arrivals = occurrences as usize;
        let (mut start, mut has_wanted) = (0, false);
        for index in 0..self.reach {
            let node = &mut self.nodes[index];
            let size = std::mem::take(&mut node.arrivals);
            if start + size > 8 * bytes.len() {
                return None;
            }
            node.start = start;
            node.next = start;
            let right = ones(bytes, start..start + size);
            let (branches, wanted) = (node.branches, node.wanted);
            for (side, count) in [size - right, right].into_iter().enumerate() {
                has_wanted |= wanted[side] == Wanted::All && count > 0;
                if let Branch::Node(child) = branches[side] {
                    self.nodes[child as usize].arrivals = count;
                }
            }
            start += size;
        }
        Some(has_wanted)
    }

    /// Goes to the occurrence numbered `first` in the block.
    #[inline(always)]
    pub fn seek(&mut self, first: u32) {
        if (first as usize) < self.nodes[0].next {
            for node in &mut self.nodes[..self.reach] {
                node.next = node.start;
            }
        }
        let skipped = first - self.nodes[0].next as u32;
        if skipped > 0 {
            self.pass(skipped);
        }
    }

    /// Passes so many `occurrences`, and returns how many of them are wanted.
    #[inline(always)]
    pub fn pass(&mut self, occurrences: u32) -> u32 {
        self.nodes[0].arrivals = occurrences as usize;
        let mut kept = 0;
        for index in 0..self.reach {
            let node = &mut self.nodes[index];
            let size = std::mem::take(&mut node.arrivals);
            if size == 0 {
                continue;
            }
            let right = ones(self.bytes, node.next..node.next + size);
            node.next += size;
            let (branches, wanted) = (node.branches, node.wanted);
            for (side, count) in [size - right, right].into_iter().enumerate() {
                match (wanted[side], branches[side]) {
                    (Wanted::All, _) => kept += count as u32,
                    (Wanted::Some, Branch::Node(child)) => {
                        self.nodes[child as usize].arrivals = count;
                    }
                    _ => {}
                }
            }
        }
        kept
    }

    /// Passes one occurrence, and tells whether it is wanted.
    #[inline(always)]
    pub fn next_is_wanted(&mut self) -> bool {
        let mut node = &mut self.nodes[0];
        loop {
            let side = (bits_at(self.bytes, node.next) & 1) as usize;
            node.next += 1;
            match (node.wanted[side], node.branches[side]) {
                (Wanted::Some, Branch::Node(child)) => node = &mut self.nodes[child as usize],
                (wanted, _) => return wanted == Wanted::All,
            }
        }
    }
}

//! Bounds on memory, under a counting allocator.

mod codes;
mod counting;
mod pipeline;

//! The codes and pipelines, through the public interface.

mod codes;
mod codes_vectors;
mod pipeline;

//! The source readers, through their public interface.

mod corpora;
mod encodings;
mod formats;
mod properties;
mod rows;
mod samples;
mod support;
mod xml;

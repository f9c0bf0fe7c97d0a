//! The source readers, through their public interface.

mod corpora;
mod editions;
mod encodings;
mod formats;
mod properties;
mod rows;
mod samples;
mod specifications;
mod support;
mod warnings;
mod xml;

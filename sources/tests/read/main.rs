//! The source readers, through their public interface.

mod corpora;
mod editions;
mod encodings;
mod formats;
#[cfg(feature = "documents")]
mod mail;
#[cfg(feature = "documents")]
mod office;
#[cfg(feature = "documents")]
mod packed_samples;
#[cfg(feature = "documents")]
mod pages;
mod properties;
mod rows;
mod samples;
mod specifications;
mod support;
mod warnings;
mod xml;

//! The laboratory of turnaj: benchmarks of posting codes and compression pipelines.
//!
//! This crate is a part of `turnaj`, whose module `lab` is the stable way to use it. It knows
//! nothing of indexes, and takes posting lists as plain numbers.

pub mod archive;
pub mod ciff;
mod code;
mod entropy;
mod error;
pub mod postings;
mod report;
pub mod synthetic;
#[doc(hidden)]
pub mod text;
mod trial;

pub use code::PostingCode;
pub use error::Error;
pub use report::Report;
pub use trial::{Step, Trial};

//! Posting codes on the lists of a collection: size, speed, seeks and AND queries.
//!
//! ```
//! use turnaj_codecs::codes::Codec;
//! use turnaj_lab::Trial;
//! use turnaj_lab::postings::{Collection, Design};
//!
//! let mut collection = Collection::new(1000, Design::default());
//! collection.add(&[3, 4, 900], &[1, 2, 1], &[])?;
//! let report = collection.measure("three postings", &Trial::of([Codec::VBYTE]))?;
//! // The gap before 900 takes two bytes, and the five other numbers one each.
//! assert_eq!(report.figure("size", "vbyte", "bytes"), Some(7.0));
//! # Ok::<(), turnaj_lab::Error>(())
//! ```

mod bisection;
mod collection;
mod corpus;
mod measure;
mod order;
mod pisa;
mod tables;

pub use collection::{Collection, Design};
pub use order::Order;
pub use pisa::find_pisa;

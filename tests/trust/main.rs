//! An index as the only copy: updates, failures, kills and damage. See `docs/durability.md`.
//!
//! The ignored tests are longer runs of the others.

mod damage;
mod documents;
mod failures;
mod folders;
mod model;
mod parity;
mod power;
mod recovery;
mod selection;
mod sequences;
mod support;
mod updates;
mod upgrades;

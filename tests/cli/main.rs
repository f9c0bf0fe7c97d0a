//! The commands that build, search and maintain an index, through the binary.
#![cfg(feature = "cli")]

mod cases;
mod compress;
mod corpus;
mod documents;
mod errors;
mod lab;
mod reading;
mod readme;
mod searching;
mod support;
mod updates;
mod usage;
mod words;

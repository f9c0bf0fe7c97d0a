//! The native part of the Python package: a thin layer over the public library.
//!
//! What users call is in `turnaj/`, with its docstrings and keyword arguments. Here a hit is an
//! object, because a query must stay cheap, and anything larger or rarer crosses as JSON.

mod calls;
mod codes;
mod corpus;
mod errors;
mod forks;
mod hit;
mod index;
mod text;
mod writer;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| turnaj::run_command(arguments))
}

/// Panics, so that the tests can see what becomes of a fault of the engine.
#[pyfunction]
fn panic_for_test(py: Python<'_>, on_thread: bool) -> PyResult<()> {
    let work = || -> errors::Outcome<()> { panic!("a panic on request") };
    if on_thread {
        calls::abandonable(py, work)
    } else {
        calls::direct(py, work)
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        codes::{codecs, compress, decode, decompress, encode},
        command,
        corpus::{
            add_frequencies, annotations, collocations, frequencies, keywords, kwic, ngrams,
            occurrences,
        },
        hit::Hit,
        index::{Documents, Index, add_statistics},
        panic_for_test,
        text::{Analyzer, detect, escape, facet_ranges, sort_key},
        writer::Writer,
    };

    #[pymodule_export]
    const WINDOW: usize = turnaj::Index::WINDOW;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

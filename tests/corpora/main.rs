//! Whole corpora through the binary.
//!
//! `TURNAJ_CORPORA` names the folder of the corpora, and `TURNAJ_QUERIES` that of the query files,
//! whose lines are `KIND<TAB>QUERY<TAB>COUNT`.
#![cfg(feature = "cli")]

mod counts;
mod cql;
mod ranking;
mod round_trips;
#[allow(dead_code, reason = "shared with the other tests of the command line")]
#[path = "../cli/support.rs"]
mod support;

use std::path::Path;

/// The absolute path of `name` in the folder that `variable` names.
fn locate(variable: &str, name: &str) -> String {
    let folder = std::env::var_os(variable)
        .unwrap_or_else(|| panic!("set {variable} to the folder that holds {name}"));
    let path = Path::new(&folder).join(name).canonicalize();
    let path = path.unwrap_or_else(|error| panic!("{variable} has no {name}: {error}"));
    path.display().to_string()
}

fn corpus(name: &str) -> String {
    locate("TURNAJ_CORPORA", name)
}

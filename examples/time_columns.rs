//! Times facets, sorts and groups by a field, beside a count and a ranked page.
//!
//! `cargo run --release --example time_columns -- INDEX QUERIES FIELD`
//!
//! The queries are lines of `KIND<TAB>QUERY`. It prints the mean microseconds of each kind.

use std::collections::BTreeMap;
use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use turnaj::{Index, Request, SearchError, Sort};

const ROUNDS: usize = 7;
const NAMES: [&str; 5] = ["count", "facet", "ranked", "sorted", "grouped"];

/// In the order of [`NAMES`]. The last three also read their first hit with its snippet.
fn requests(query: &str, field: &str) -> [Request; 5] {
    let page = Request::new(query).limit(1);
    let count = page.clone().limit(0);
    let sorted = page.clone().sort(Sort::descending(field));
    let grouped = page.clone().group(field);
    [count.clone(), count.facet(field), page, sorted, grouped]
}

/// The mean time of each of the five requests. They take turns, and the median round counts.
fn times(index: &Index, queries: &[[Request; 5]]) -> Result<[f64; 5], SearchError> {
    let mut rounds = NAMES.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (which, times) in rounds.iter_mut().enumerate() {
            let start = Instant::now();
            for requests in queries {
                black_box(index.search(&requests[which])?);
            }
            times.push(start.elapsed());
        }
    }
    Ok(rounds.map(|mut times| {
        times.sort();
        times[ROUNDS / 2].as_secs_f64() * 1e6 / queries.len() as f64
    }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [folder, queries, field] = &arguments[..] else {
        return Err("give an index, a file of queries and a field".into());
    };
    let index = Index::open(folder)?;
    let lines = std::fs::read_to_string(queries)?;
    let mut by_kind = BTreeMap::<_, Vec<_>>::new();
    for line in lines.lines() {
        let [kind, query, ..] = Vec::from_iter(line.split('\t'))[..] else {
            return Err(format!("{queries}: write \"{line}\" as KIND<TAB>QUERY").into());
        };
        by_kind
            .entry(kind)
            .or_default()
            .push(requests(query, field));
    }
    println!("kind\t{}", NAMES.join("\t"));
    for (kind, queries) in by_kind {
        let cells = times(&index, &queries)?.map(|time| format!("{time:.1}"));
        println!("{kind}\t{}", cells.join("\t"));
    }
    Ok(())
}

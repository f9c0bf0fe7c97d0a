//! Times a query as a Rust program makes it; `python/benches/overhead.py` compares Python with it.
//!
//! `cargo run --release --example time_search -- INDEX QUERY`

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use turnaj::{Index, Request, SearchError};

const ROUNDS: usize = 500;

/// The median time of `call`, in microseconds.
fn median<T>(call: impl Fn() -> Result<T, SearchError>) -> Result<f64, SearchError> {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        black_box(call()?);
        times.push(start.elapsed());
    }
    times.sort();
    Ok(times[ROUNDS / 2].as_secs_f64() * 1e6)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [folder, query] = &arguments[..] else {
        return Err("give an index and a query".into());
    };
    let index = Index::open(folder)?;
    println!("count {:.2}", median(|| index.query(query)?.count())?);
    println!(
        "search {:.2}",
        median(|| index.search(&Request::new(query)))?
    );
    Ok(())
}

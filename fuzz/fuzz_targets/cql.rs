//! The CQL parser, and running what it accepts on annotated and plain text.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use turnaj::corpus::{CollocationOptions, ConcordanceOptions, Sort};
use turnaj::{Index, SearchError};
use turnaj_fuzz::collection::{CORPUS_QUERIES, add_poems, build};
use turnaj_fuzz::mutate_or_seed;

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let folder = build("cql", 40, |_| {});
    add_poems(&folder);
    let index = Index::open(folder).unwrap();
    index.with_time_limit(Duration::from_secs(1))
});

fn run(text: &str) -> Result<(), SearchError> {
    let matches = INDEX.cql(text)?;
    let count = matches.count()?;
    let table = matches.frequencies(&["lemma", "author"], None)?;
    assert_eq!(
        table.rows.iter().map(|row| row.frequency).sum::<u64>(),
        count
    );
    let mut options = ConcordanceOptions::default();
    options.sort = Sort::Left;
    options.limit = 5;
    assert_eq!(
        matches.concordance(&options)?.lines.len() as u64,
        count.min(5)
    );
    let collocates = matches.collocations(&CollocationOptions::default())?;
    assert!(collocates.iter().all(|collocate| collocate.ll.is_finite()));
    Ok(())
}

fuzz_target!(|input: &[u8]| {
    match run(&String::from_utf8_lossy(input)) {
        // Only the query may be at fault.
        Err(SearchError::Query(_) | SearchError::Timeout) => {}
        outcome => outcome.unwrap(),
    }
});

fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    mutate_or_seed(data, size, max, seed, |random| {
        CORPUS_QUERIES[random.usize(..CORPUS_QUERIES.len())].into()
    })
});

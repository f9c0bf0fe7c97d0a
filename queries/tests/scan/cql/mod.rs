//! Random CQL queries against a plain backtracking matcher.

mod documents;
mod patterns;

use std::io::Cursor;

use documents::Document;
use fastrand::Rng;
use patterns::Query;
use turnaj_index::analysis::Lang;
use turnaj_index::{Profile, Snapshot, Writer};
use turnaj_queries::corpus::{Corpus, LineOptions, Prepared, Sort};
use turnaj_queries::{Deadline, SearchError};

/// An index of `documents`, with a commit after every `per_commit`, less those `deleted`.
fn build(
    documents: &[Document],
    profile: Profile,
    per_commit: usize,
    deleted: impl Fn(usize) -> bool,
) -> (tempfile::TempDir, Snapshot) {
    let folder = tempfile::tempdir().unwrap();
    let options = crate::options(Lang::Plain, profile, None);
    let mut writer = Writer::open(folder.path(), &options).unwrap();
    for (index, document) in documents.iter().enumerate() {
        let content = Cursor::new(document.source());
        writer.add(&document.name, content).unwrap();
        if (index + 1) % per_commit == 0 {
            writer.commit().unwrap();
        }
    }
    writer.commit().unwrap();
    for index in (0..documents.len()).filter(|&index| deleted(index)) {
        writer.delete(&documents[index].name).unwrap();
    }
    writer.commit().unwrap();
    let snapshot = Snapshot::open(folder.path(), None).unwrap();
    (folder, snapshot)
}

fn prepare<'a>(snapshot: &'a Snapshot, query: &str) -> Result<Prepared<'a>, SearchError> {
    Prepared::of_cql(Corpus::new(snapshot, Deadline::default())?, query)
}

/// Each match as its document's id, its start and its end.
fn listed(matches: &Prepared<'_>) -> Vec<(String, usize, usize)> {
    let (total, hits) = matches.select(Sort::Text, None, 0..usize::MAX).unwrap();
    assert_eq!(total, hits.len() as u64);
    let layout = LineOptions {
        width: 0,
        properties: &[],
        layers: &[],
    };
    let mut found = Vec::new();
    let listed = matches.excerpts(&hits, &layout, &mut |_, line| {
        let start = line.position as usize;
        found.push((line.id, start, start + line.matched.len()));
    });
    listed.unwrap();
    found
}

#[test]
fn matches_equal_a_plain_matcher() {
    compare_with_a_plain_matcher(60);
}

#[test]
#[ignore = "long"]
fn many_matches_equal_a_plain_matcher() {
    compare_with_a_plain_matcher(500);
}

/// Asks each of four indexes so many `queries`.
fn compare_with_a_plain_matcher(queries: usize) {
    let mut random = Rng::with_seed(1);
    let mut with_matches = 0;
    // The profile, the documents in a commit, and which of every so many is plain or deleted.
    for (profile, per_commit, plain, deleted) in [
        (Profile::Balanced, 99, 99, 99),
        (Profile::Balanced, 7, 3, 5),
        (Profile::Fast, 99, 2, 99),
        (Profile::Small, 11, 4, 3),
    ] {
        let document = |index: usize| Document::random(&mut random, index, index % plain == 1);
        let mut documents = Vec::from_iter((0..24).map(document));
        let is_deleted = |index: usize| (index + 1).is_multiple_of(deleted);
        let (_folder, snapshot) = build(&documents, profile, per_commit, is_deleted);
        documents.retain(|document| !is_deleted(document.number));
        for _ in 0..queries {
            let query = Query::random(&mut random, 2);
            let text = query.to_string();
            let mut expected = Vec::new();
            for document in &documents {
                let spans = query.spans(document).into_iter();
                expected.extend(spans.map(|(start, end)| (document.name.clone(), start, end)));
            }
            let matches = prepare(&snapshot, &text).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(listed(&matches), expected, "{text}");
            with_matches += usize::from(!expected.is_empty());
        }
    }
    assert!(with_matches > 2 * queries, "{with_matches}");
}

#[test]
fn nested_repeats_are_answered_unless_they_unroll_too_far() {
    let (_folder, snapshot) = build(&[Document::uniform(60)], Profile::Balanced, 1, |_| false);
    let nested = prepare(&snapshot, r#"((("a"+)* "a"?)+)* "a""#).unwrap();
    assert_eq!(nested.count().unwrap(), 60 * 61 / 2);
    let unrolled = prepare(&snapshot, "(([] []){200}){200}").err().unwrap();
    assert!(unrolled.to_string().contains("limit of 10000 parts"));
}

#[test]
#[ignore = "long"]
fn endless_work_is_refused() {
    let (_folder, snapshot) = build(&[Document::uniform(20_000)], Profile::Balanced, 1, |_| {
        false
    });
    let endless = prepare(&snapshot, "[]+").unwrap().count().unwrap_err();
    assert!(endless.to_string().contains("limit of 20 million steps"));
}

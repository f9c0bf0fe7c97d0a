//! Real collections, read with no options.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::support::{Outcome, read};

fn corpus(name: &str, words: &str) -> Vec<Outcome> {
    let root =
        std::env::var_os("TURNAJ_CORPORA").expect("set TURNAJ_CORPORA to the corpora's folder");
    let entries = walkdir::WalkDir::new(PathBuf::from(root).join(name)).sort_by_file_name();
    let files = entries
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file());
    files
        .map(|file| {
            read(
                &file.path().to_string_lossy(),
                std::fs::read(file.path()).unwrap(),
                words,
            )
        })
        .collect()
}

#[test]
#[ignore = "needs the corpora"]
fn each_corpus_is_read_without_errors_false_warnings_or_shared_ids() {
    for (name, count) in [
        ("eltec", 100),
        ("lo-help", 2560),
        ("czedracor", 11),
        ("parczech", 16),
        ("pud", 2),
        ("cranfield", 1627),
    ] {
        let documents: Vec<_> = corpus(name, "")
            .into_iter()
            .flat_map(|file| file.documents)
            .collect();
        assert_eq!(documents.len(), count, "{name}");
        let warnings = documents.iter().flat_map(|document| &document.warnings);
        let warnings = Vec::from_iter(warnings.filter(|warning| !warning.contains("--columns")));
        // ParCzech's two root files hold only a header and XIncludes.
        let wordless = if name == "parczech" { 2 } else { 0 };
        assert_eq!(warnings.len(), wordless, "{name}: {warnings:?}");
        assert!(
            warnings
                .iter()
                .all(|warning| warning.contains("almost no words"))
        );
        let mut seen = HashSet::new();
        assert!(
            documents
                .iter()
                .flat_map(|document| &document.id)
                .all(|id| seen.insert(id)),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs the corpora"]
#[cfg(feature = "documents")]
fn manuals_in_pdf_have_their_pages_and_their_accents() {
    let manuals = corpus("pdfs", "");
    let pages = manuals.iter().map(|file| file.documents[0].pages.len());
    assert_eq!(Vec::from_iter(pages), [38, 114, 118, 166, 24, 47, 26]);
    for file in &manuals {
        assert!(file.bodies()[0].contains("který"));
        assert_eq!(file.all_warnings(), [""; 0]);
    }
    // Only the encodings inside its compact fonts name these letters.
    assert!(manuals[6].bodies()[0].contains("1. července 2008"));
}

#[test]
#[ignore = "needs the corpora"]
fn eltec_paragraphs_have_the_words_that_another_parser_found() {
    let (novels, rows) = (corpus("eltec", "record p"), corpus("eltec.jsonl", ""));
    assert!(novels[0].fields(0).ends_with("|date=1855"));
    let ours: Vec<_> = novels.iter().flat_map(Outcome::bodies).collect();
    assert_eq!(ours.len(), rows[0].documents.len());
    for (ours, theirs) in ours.into_iter().zip(rows[0].bodies()) {
        let theirs = theirs.replace('\u{AD}', "");
        assert!(
            ours.split_whitespace().eq(theirs.split_whitespace()),
            "{ours}\n{theirs}"
        );
    }
}

//! Small inputs with their right counts, from `tests/cases`.
//!
//! A case is a folder with `in/` and `expect.tsv`. That file holds a comment that says what is
//! right, `flags<TAB>flags of index`, and lines of `COUNT<TAB>QUERY`. COUNT may also be `error`, or
//! `N or warning` where a warning while indexing will do. The cases are model-written.

use std::fs;
use std::path::Path;

use crate::support::Scratch;

/// What is wrong with the answers for the case in `folder`.
fn faults(folder: &Path) -> Vec<String> {
    let expected = fs::read_to_string(folder.join("expect.tsv")).unwrap();
    let lines = expected.lines().filter(|line| !line.starts_with('#'));
    let mut rows = lines.map(|line| line.split_once('\t').unwrap());
    let (_, flags) = rows.next().unwrap();
    let scratch = Scratch::new();
    let given = scratch.tree(folder.join("in").to_str().unwrap());
    for (name, bytes) in &given {
        scratch.write(&format!("in/{}", name.display()), bytes);
    }
    let built = scratch.feed(&format!("index idx in {flags}"), "");
    if built.code != Some(0) {
        return vec![format!("refused: {}", built.err)];
    }
    let mut faults = Vec::new();
    for (wanted, query) in rows {
        let output = scratch
            .command("search idx --count --")
            .arg(query)
            .output()
            .unwrap();
        let found = match output.status.code() {
            Some(1 | 2) => "error",
            _ => str::from_utf8(&output.stdout).unwrap().trim(),
        };
        let count = wanted.trim_end_matches(" or warning");
        let is_excused = count != wanted && built.err.contains("warning");
        if found != count && !is_excused {
            faults.push(format!("{query} gives {found}, not {wanted}"));
        }
    }
    scratch.ok("restore idx back");
    let restored = scratch.tree("back");
    for (name, bytes) in &given {
        // A compressed source comes back unpacked, under another name.
        let is_compressed = name.extension().is_some_and(|extension| extension == "gz");
        if !is_compressed && restored.get(name) != Some(bytes) {
            faults.push(format!("{} is not restored", name.display()));
        }
    }
    faults
}

#[test]
fn every_case_gives_its_counts_and_is_restored() {
    let cases = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap();
    let cases = Vec::from_iter(cases.map(|entry| entry.unwrap().path()));
    assert!(!cases.is_empty());
    let mut failures = Vec::new();
    for case in cases {
        let name = case.file_name().unwrap().display();
        failures.extend(faults(&case).iter().map(|fault| format!("{name}: {fault}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

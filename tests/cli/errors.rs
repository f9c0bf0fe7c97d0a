//! Bad input and damage: a message with the place, and nothing lost.

use std::fs;

use crate::support::{Scratch, assert_has, books};

const READERS: [&str; 10] = [
    "search {} a",
    "kwic {} a",
    "terms {}",
    "batch {}",
    "get {} a",
    "restore {} out",
    "stats {}",
    "check {}",
    "delete {} a",
    "merge {}",
];

#[test]
fn bad_input_is_placed_and_changes_nothing() {
    let books = books();
    let before = books.tree("idx");
    books.write("good.txt", "text");
    books.write("bad.xml", "<a>\n<b>text</c>\n</a>");
    books.write("bad.jsonl", "{\"text\":\"ok\"}\n\n{\"text\": oops}\n");
    for (path, place) in [
        ("bad.xml", "bad.xml:2:"),
        ("bad.jsonl", "bad.jsonl:3:"),
        ("absent", "absent"),
    ] {
        for index in ["idx", "new"] {
            assert_has(
                &books
                    .exits(1, &format!("index {index} good.txt {path}"))
                    .err,
                &[place],
            );
        }
        assert!(books.tree("idx") == before, "{path}");
        assert!(!books.path("new").exists(), "{path}");
    }
}

#[test]
fn skipped_errors_are_listed_and_still_archived() {
    let scratch = Scratch::new();
    scratch.write(
        "docs/a.jsonl",
        "{\"id\":1,\"text\":\"a\"}\n{oops\n{\"id\":3,\"text\":\"a\"}\n",
    );
    assert_has(
        &scratch.ok("index idx docs --skip-errors").err,
        &["1 error", "a.jsonl:2"],
    );
    assert_eq!(scratch.ids("a"), ["1", "3"]);
    scratch.assert_restores("docs");
}

#[test]
fn a_duplicate_id_names_both_claims() {
    let scratch = Scratch::new();
    scratch.write("one/same.txt", "a");
    scratch.write("two/same.txt", "b");
    assert_has(
        &scratch.exits(1, "index idx one two").err,
        &["one", "two", "\"same.txt\""],
    );
    scratch.write("a.jsonl", "{\"id\":\"x\",\"text\":\"a\"}\n");
    scratch.write("b.csv", "id,text\ny,b\nx,c\n");
    assert_has(
        &scratch.exits(1, "index idx a.jsonl b.csv").err,
        &["a.jsonl:1", "b.csv:3", "\"x\""],
    );
}

#[test]
fn nothing_to_index_says_why_and_leaves_no_folder() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("empty")).unwrap();
    scratch.write("a.bin", [0; 8]);
    scratch.write("a.xml", "<a>text</a>");
    scratch.write("a.csv", "id,text\n");
    scratch.write("a.jsonl", "{oops\n");
    for (arguments, reason) in [
        ("empty", "no files"),
        ("a.bin", "not text"),
        ("a.xml --record p", "no <p> element"),
        ("a.csv", "no row"),
        ("a.jsonl --skip-errors", "a.jsonl:1"),
    ] {
        assert_has(
            &scratch.exits(1, &format!("index idx {arguments}")).err,
            &["nothing to index", reason],
        );
        assert!(!scratch.path("idx").exists(), "{arguments}");
    }
}

#[test]
fn what_is_no_index_is_refused_and_left_alone() {
    let books = books();
    let before = books.tree("");
    for path in ["docs", "docs/books.jsonl", "absent"] {
        for line in READERS.iter().chain(&["merge new idx {}"]) {
            let err = books.exits(1, &line.replace("{}", path)).err;
            assert_has(&err, &[&format!("{path} is not an index")]);
        }
    }
    assert_has(
        &books.exits(1, "index docs idx").err,
        &["docs is not an index"],
    );
    assert!(books.tree("") == before);
    assert!(!books.path("absent").exists() && !books.path("new").exists());
}

/// Changes a byte in the middle of the first file of `idx` that has `extension`, and names it.
fn damage(scratch: &Scratch, extension: &str) -> String {
    let mut files = scratch.tree("idx").into_iter();
    let (name, mut bytes) = files
        .find(|file| file.0.extension().is_some_and(|own| own == extension))
        .unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 0x10;
    let name = name.display().to_string();
    scratch.write(&format!("idx/{name}"), bytes);
    name
}

#[test]
fn repair_and_merge_mend_damaged_postings() {
    for command in ["repair idx", "merge idx"] {
        let books = books();
        let name = damage(&books, "postings");
        let checked = books.exits(1, "check idx");
        assert_has(&checked.out, &[&name, "at byte"]);
        assert_has(&checked.err, &["`turnaj repair` will mend all"]);
        assert_has(&books.exits(1, "search idx praha").err, &[&name, "at byte"]);
        books.ok(command);
        assert_eq!(books.ids("praha"), ["a", "b"]);
        books.assert_restores("docs");
    }
}

#[test]
fn restore_lists_what_is_lost_and_recovers_the_rest() {
    let books = books();
    books.ok("merge idx --parity 0");
    books.write("later/safe.txt", "jiný segment");
    books.ok("index idx later");
    let name = damage(&books, "archive");
    let before = books.tree("idx");
    assert_has(
        &books.exits(1, "restore idx out").err,
        &["not restored:", &name, "Restored 1 file"],
    );
    assert_eq!(books.tree("out"), books.tree("later"));
    assert_has(&books.exits(1, "merge idx").err, &[&name]);
    assert!(books.tree("idx") == before);
}

#[test]
fn salvage_restores_without_a_manifest() {
    let books = books();
    fs::remove_file(books.path("idx/manifest.turnaj")).unwrap();
    books.exits(1, "restore idx out");
    books.ok("restore idx out --salvage");
    assert_eq!(books.tree("out"), books.tree("docs"));
}

#[test]
fn dropping_the_damaged_records_saves_the_others() {
    // Few words in random order: the archive is nearly all coded text, so the damage falls there.
    let mut random = fastrand::Rng::with_seed(1);
    let mut row = |_| {
        let words = String::from_iter((0..100).map(|_| format!("{} ", random.lowercase())));
        format!("{{\"text\":\"{words}\"}}\n")
    };
    let rows = String::from_iter((0..3000).map(&mut row));
    let scratch = Scratch::indexed(&[("rows.jsonl", &rows)], "--lang plain --parity 0");
    damage(&scratch, "archive");
    assert_has(
        &scratch.exits(1, "check idx").out,
        &["\"rows.jsonl\" cannot be read"],
    );
    let report = scratch.ok("merge idx --drop-damaged").err;
    let kept = rows
        .split_inclusive('\n')
        .zip(1..)
        .filter(|(_, n)| !report.contains(&format!("#{n}\"")));
    let kept = Vec::from_iter(kept.map(|row| row.0));
    assert!((1000..3000).contains(&kept.len()), "{report}");
    scratch.write("expected/rows.jsonl", kept.concat());
    scratch.assert_restores("expected");
}

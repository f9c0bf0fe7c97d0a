//! JSON and tables.

use crate::samples::{CSV, JSON, JSONL};
use crate::support::{attempt, read, read_with};

#[test]
fn json_lines_give_exact_bodies_and_flat_fields() {
    for name in ["a.jsonl", "a.NDJSON", "a.json", "-"] {
        let file = read(name, JSONL, "");
        assert_eq!(file.bodies(), [" Šťastná\nřeka ", "žár", "Jan\nBrno"]);
        assert_eq!(file.ids(), ["a", "1.10", "-"]);
        assert_eq!(file.places, [(1, 1), (2, 3), (3, 4)]);
        assert_eq!(
            file.fields(1),
            "rok_vydání=1855|ok=true|tags=x|tags=y|by.name=Eva"
        );
        assert!(file.pieces[1].ends_with(b"}\r\n"));
    }
}

#[test]
fn options_pick_the_id_the_body_and_fields() {
    let row = r#"{"id": 1, "url": "u", "body": "b", "by": {"name": "Eva"}}"#;
    let file = read(
        "a.jsonl",
        row,
        "id url field text=body field author=by/name",
    );
    assert_eq!((file.ids(), file.bodies()), (vec!["u"], vec!["b"]));
    assert_eq!(file.fields(0), "id=1|url=u|by.name=Eva|author=Eva");
    let file = read("a.tsv", "7\tsome words\n8\tmore\n", "id 1 field text=2");
    assert_eq!(
        (file.ids(), file.bodies()),
        (vec!["7", "8"], vec!["some words", "more"])
    );
}

#[test]
fn odd_json_texts_are_read() {
    let file = read(
        "a.jsonl",
        "{\"text\": [\"a\", \"b\"]}\n{\"text\": 5}\n{\"text\": \"a\\ud83d b\"}",
        "",
    );
    assert_eq!(file.bodies()[..2], ["a\nb", "5"]);
    assert!(file.bodies()[2].ends_with("\u{FFFD} b") && file.documents[2].warnings.len() == 1);
}

#[test]
fn reading_resumes_after_a_bad_line() {
    let long = format!("{{\"text\": \"{}\"}}", "x".repeat(200_000));
    for (bad, error) in [
        ("{\"ž\": 1,}", "2:9: malformed JSON: trailing comma"),
        ("{\"text\": \"a", "2:11: malformed JSON: the line ends"),
        ("[1", "2:2: malformed JSON: the line ends"),
        (&long, "2:1: a document is larger"),
    ] {
        let rows = format!("{{\"text\": \"a\"}}\n{bad}\n{{\"text\": \"b\"}}\n");
        let file = read_with("a.jsonl", rows.as_bytes(), "", 1000, 77).unwrap();
        file.assert_error(error);
        assert_eq!(
            (file.bodies(), file.places.last()),
            (vec!["a", "b"], Some(&(3, 3)))
        );
    }
}

#[test]
fn json_files_are_arrays_of_rows_or_one_document() {
    for name in ["a.json", "a.jsonl", "-"] {
        let file = read(name, JSON, "");
        assert_eq!(
            (file.ids(), file.bodies()),
            (vec!["a", "-"], vec!["}\" žár", "Šťastná"])
        );
    }
    attempt("a.json", "[{\"text\": 1},\n{\"a\":\n x}]", "").assert_error("3:2: malformed JSON");
    attempt("a.json", "[{\"text\": 1}", "").assert_error("1:13: malformed JSON: the array");
    let file = read(
        "a.json",
        r#"{"id": 1, "title": "T", "a": [{"b": "\u017eena"}]}"#,
        "",
    );
    assert_eq!(
        (file.ids(), file.bodies(), file.fields(0)),
        (vec!["-"], vec!["1\nT\nžena"], "title=T".into())
    );
    assert_eq!(
        read("a.json", "// note\n{}", "").documents[0]
            .warnings
            .len(),
        1
    );
}

#[test]
fn a_spreadsheet_with_a_title_row_is_read() {
    let file = read("a.csv", CSV, "");
    assert_eq!(
        (file.ids(), file.bodies()),
        (vec!["a", "b"], vec!["Šťastná\r\nřeka, 1,5", "žár"])
    );
    assert_eq!(file.fields(0), "název_díla=Řeka; \"Vltava\"");
    assert_eq!(file.places, [(1, 4), (2, 7)]);
}

#[test]
fn the_delimiter_and_the_header_are_found() {
    for table in [
        "jméno,město\nJan,Brno\n",
        "jméno, město\r\"Jan\", \"Brno\"\r",
        "\u{FEFF}sep=|\njméno|město\nJan|Brno",
        "Lidé, rok 2020\n\nJméno;Město\nJan;Brno\n",
        "Lidé;\nJméno;Město;\nJan;Brno;;\n",
        "jméno\tměsto\nJan\tBrno\n",
    ] {
        let file = read("a.csv", table, "");
        assert_eq!(
            (file.bodies(), file.fields(0)),
            (vec!["Jan\nBrno"], "jméno=Jan|město=Brno".into()),
            "{table}"
        );
    }
    assert_eq!(
        read("a.csv", "text\na, b\nc, d\n", "").bodies(),
        ["a, b", "c, d"]
    );
    assert_eq!(read("a.csv", "id,text\n", "").documents, []);
    assert_eq!(read("-", "id;text\n1;a\n", "").ids(), ["1"]);
}

#[test]
fn a_table_without_a_header_loses_no_row() {
    let file = read(
        "a.tsv",
        "1\t\"open quote\n2\ttext\n3\tclosing\" quote\n",
        "",
    );
    assert_eq!(
        file.bodies(),
        ["1\n\"open quote", "2\ntext", "3\nclosing\" quote"]
    );
    assert_eq!((file.ids(), file.fields(0)), (vec!["-"; 3], String::new()));
}

#[test]
fn reading_resumes_after_a_bad_row() {
    for (bad, error) in [
        ("2,\"open", "3:3: malformed table: this quotation mark"),
        (
            "2,x,y",
            "3:5: malformed table: the row has 3 cells but the header has 2",
        ),
    ] {
        let file = attempt("a.csv", format!("id,text\n1,a\n{bad}\n3,\"b\"\n"), "");
        file.assert_error(error);
        assert_eq!(file.bodies(), ["a", "b"]);
    }
}

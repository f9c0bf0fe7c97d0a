//! Guesses and empty results are never silent, and flags settle them.

use crate::support::{attempt, read};

#[track_caller]
fn assert_warns(name: &str, text: &str, words: &str, expected: &[&str]) {
    let warnings = read(name, text, words).all_warnings();
    let fits = |(warning, part): (&String, &&str)| warning.contains(part);
    assert!(
        warnings.len() == expected.len() && warnings.iter().zip(expected).all(fits),
        "{warnings:?}"
    );
}

#[test]
fn a_guessed_header_warns_and_a_flag_settles_it() {
    let table = "Novák,Brno\nMalá,Cheb\n";
    assert_warns(
        "a.csv",
        table,
        "",
        &["`Novák, Brno` was taken for the names"],
    );
    assert_warns("a.csv", table, "header yes", &[]);
    assert_warns("a.csv", "id,text\n1,a\n", "", &[]);
    assert_warns("a.csv", "Lidé\nid,text\n1,a\n", "", &["from `Lidé` on"]);
    assert_eq!(
        read("a.csv", table, "header no").bodies(),
        ["Novák\nBrno", "Malá\nCheb"]
    );
    assert_eq!(
        read("a.csv", "1,2\na,b\n", "header yes").fields(0),
        "1=a|2=b"
    );
}

#[test]
fn stray_quotation_marks_swallow_no_rows_of_a_tsv() {
    for rows_before in [0, 300] {
        let start = format!("id\ttext\n{}", "0\tx\n".repeat(rows_before));
        let last = |rest: &str, words| {
            read("a.tsv", format!("{start}{rest}"), words).bodies()[rows_before..].join("|")
        };
        let paired = "1\t\"a\n2\tb\n3\tc\"\n";
        assert_eq!(last(paired, ""), "\"a|b|c\"");
        assert_eq!(last(paired, "quotes yes"), "a\n2\tb\n3\tc");
        assert_eq!(last("1\t\"a\n2\tb\n", ""), "\"a|b");
        assert_eq!(last("1\t\"a\nb\"\n2\t\"c\"\n", ""), "a\nb|c");
        assert_warns("a.tsv", &format!("{start}{paired}"), "", &["--quotes yes"]);
        assert_warns("a.tsv", &format!("{start}{paired}"), "quotes no", &[]);
    }
    let table = "id,text\n1,\"a\n2,b\"\n";
    assert_warns("a.csv", table, "", &["look like rows"]);
    assert_eq!(read("a.csv", table, "quotes no").bodies(), ["\"a", "b\""]);
    attempt("a.tsv", "id\ttext\n1\t\"a\n", "quotes yes").assert_error("2:3: malformed table");
}

#[test]
fn a_flag_that_matched_nothing_warns() {
    let xml = "<r><p n='1'>a</p></r>";
    assert_warns("a.xml", xml, "record p id n field k=@n encoding utf-8", &[]);
    assert_warns(
        "a.xml",
        xml,
        "record q",
        &["no `q` for --record", "--record matched nothing"],
    );
    assert_warns(
        "a.xml",
        xml,
        "field a=p field b=q",
        &["--field b=q matched nothing"],
    );
    assert_warns(
        "a.txt",
        "\u{FEFF}a",
        "record p id n encoding cp1250 header no quotes no",
        &["--record", "--id", "--encoding", "--header", "--quotes"],
    );
    assert_warns("a.jsonl", "{\"a\": 1}\n{\"b\": 2}", "field c=b", &[]);
}

#[test]
fn a_file_that_gives_almost_nothing_warns() {
    let messages = format!("<r>{}</r>", "<sms body='Přijdu večer domů'/>".repeat(100));
    assert_warns("a.xml", &messages, "", &["almost no words"]);
    assert_warns("a.xml", &messages, "field text=sms/@body", &[]);
    assert_warns(
        "a.html",
        &format!("<script>{}</script>Načítám", "f();".repeat(999)),
        "",
        &["almost no words"],
    );
    assert_warns("a.trec", "no records here", "", &["holds no document"]);
}

#[test]
fn a_collection_in_one_file_earns_a_hint() {
    let collection = format!("<r>{}</r>", "<doc><text>a</text></doc>".repeat(10));
    assert_warns("a.xml", &collection, "", &["--record doc"]);
    assert_warns("a.xml", &collection, "record doc", &[]);
}

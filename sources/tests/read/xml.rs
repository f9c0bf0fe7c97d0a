//! XML: text, metadata, records, faults and limits.

use crate::samples::TEI;
use crate::support::{attempt, read, read_with};

const HEADER: &str = "title=Šťastná řeka|author=Jana Malá|date=1855";

#[test]
fn a_tei_file_is_one_document_whose_header_is_metadata() {
    let file = read("A.XML", TEI, "");
    assert_eq!(
        file.bodies(),
        ["Jaro\nZlatá Praha\nŽenám\npozn.\n</p> & žák"]
    );
    assert_eq!((file.ids(), file.fields(0)), (vec!["-"], HEADER.into()));
}

#[test]
fn records_skip_the_header_nest_and_inherit() {
    let file = read("a.xml", TEI, "record p");
    assert_eq!(file.bodies(), ["Zlatá Praha", "Ženám\npozn.", "</p> & žák"]);
    assert_eq!(file.ids(), ["a", "-", "-"]);
    assert_eq!(file.places, [(1, 11), (2, 13), (3, 14)]);
    assert_eq!(file.fields(0), format!("who=Eva|n=a>b|{HEADER}"));
    assert_eq!(read("a.xml", TEI, "record nothing").documents, []);
    assert_eq!(read("a.txt", "<p>a</p>", "record p").bodies(), ["<p>a</p>"]);
}

#[test]
fn paths_reach_into_the_record_its_ancestors_and_the_header() {
    let words = "record p id n field Part=div/@n field head=div/head field by=teiHeader//publisher field note=note";
    let file = read("a.xml", TEI, words);
    assert_eq!(file.ids(), ["a>b", "-", "-"]);
    assert!(file.documents[1].warnings[0].contains("no `n` for --id"));
    assert_eq!(
        file.fields(1),
        format!("note=pozn.|{HEADER}|part=1|head=Jaro|by=Lípa")
    );
    assert_eq!(file.fields(2), format!("{HEADER}|part=2|by=Lípa"));
    let data = "<r><x:článek><kód>7</kód><title>T</title><obsah>a</obsah></x:článek></r>";
    let file = read("a.xml", data, "record článek id kód field text=obsah");
    assert_eq!(
        (file.ids(), file.bodies(), file.fields(0)),
        (vec!["7"], vec!["a"], "title=T".into())
    );
}

#[test]
fn each_text_of_a_corpus_has_its_own_header() {
    let header = |title| {
        format!(
            "<teiHeader><fileDesc><titleStmt><title>{title}</title></titleStmt></fileDesc></teiHeader>"
        )
    };
    let (all, a, b) = (header("all"), header("a"), header("b"));
    let corpus =
        format!("<teiCorpus>{all}<TEI>{a}<p>1</p></TEI><TEI>{b}<p>2</p></TEI></teiCorpus>");
    for words in ["record p", "record TEI"] {
        let file = read("a.xml", &corpus, words);
        assert_eq!([file.fields(0), file.fields(1)], ["title=a", "title=b"]);
        assert_eq!(file.bodies(), ["1", "2"]);
    }
    assert_eq!(read("a.xml", &corpus, "").fields(0), "title=all");
}

#[test]
fn markup_separates_words_only_where_a_reader_would() {
    for (xml, text) in [
        ("<p><hi>P</hi>raha</p>", "Praha"),
        ("<p><hi>Pra</hi><hi>ha</hi></p>", "Praha"),
        ("<p>Pra<lb break=\"no\"/>ha</p>", "Praha"),
        ("<p>Pra-\n <lb break='no'/>\n ha</p>", "Praha"),
        (
            "<p>Pra\u{AD}ha Pra&shy;ha Pra&#173;<lb/>ha</p>",
            "Praha Praha Praha",
        ),
        ("<p>a<lb/>b<pb n='2'/>c</p>", "a b c"),
        ("<lg><l>a</l><l>b</l></lg>", "a\nb"),
        ("<s><w>a</w><w>b</w><pc>,</pc> <w>c</w></s>", "a b, c"),
        (
            "<s><w join='right'>a</w><w join='right'>b</w>\n<pc>/</pc></s>",
            "a b/",
        ),
        (
            "<s><w join='right'>a</w><pc join='right'>.</pc><w>b</w></s>",
            "a. b",
        ),
        (
            "<u><seg><s><name><w>a</w></name><w>aby<w/><w/></w></s><s><w>c</w></s></seg></u>",
            "a aby c",
        ),
        ("<row><a>1</a><b>2</b><jméno>Jan</jméno></row>", "1\n2\nJan"),
        (
            "<x><init>P</init>raha<pozn>Hlavní</pozn></x>",
            "Praha Hlavní",
        ),
        ("<p>a<script>ne</script> <?pi ne?>b</p><p>c</p>", "a b\nc"),
        ("<t:p xmlns:t='u'><t:hi>P</t:hi>raha</t:p>", "Praha"),
    ] {
        assert_eq!(read("a.xml", xml, "").bodies(), [text], "{xml}");
    }
}

#[test]
fn external_entities_separate_words_and_warn_once() {
    let xml = "<!DOCTYPE a [<!ENTITY x SYSTEM 'other.xml'>]><a>b&x;c&x;d&hellip;</a>";
    for words in ["", "record a"] {
        let file = read("a.xml", xml, words);
        assert_eq!(file.bodies(), ["b c d…"]);
        assert_eq!(file.documents[0].warnings.len(), 1);
    }
}

#[test]
fn faults_have_a_place() {
    for (xml, error) in [
        (
            "<a>\nžár</b>",
            "2:4: malformed XML: expected </a> but found </b>",
        ),
        ("<a>\n<b>", "2:4: malformed XML: <b> is never closed"),
        ("<a>R & D</a>", "1:6: malformed XML: this `&`"),
        ("<a>R & D; x</a>", "1:6: malformed XML: this `&`"),
        ("<a>1 < 2</a>", "1:6: malformed XML: this `<`"),
        (
            "<a><b n=\"1>x</b><b n=\"2>y</b></a>",
            "1:4: malformed XML: this `<`",
        ),
        (
            "<a>&#xD800;</a>",
            "1:4: malformed XML: &#xD800; is no character",
        ),
        ("<a><!-- x", "1:4: malformed XML: comment not closed"),
        ("just words", "1:1: malformed XML: there is no element"),
    ] {
        attempt("a.xml", xml, "").assert_error(error);
    }
}

#[test]
fn reading_resumes_after_a_bad_record() {
    for (bad, error) in [
        ("<p>x<b></p>", "2:8: malformed XML: expected </b>"),
        ("<p>x", "2:1: malformed XML: <p> is never closed"),
        ("</q>", "2:1: malformed XML: expected </r> but found </q>"),
        ("<teiHeader>\n&</teiHeader>", "3:1: malformed XML: this `&`"),
    ] {
        let file = attempt(
            "a.xml",
            format!("<r><p>a</p>\n{bad}<p>b</p></r>"),
            "record p",
        );
        file.assert_error(error);
        assert_eq!(file.bodies(), ["a", "b"]);
    }
    let cut_short = attempt("a.xml", "<r><p>a</p>\n", "record p");
    cut_short.assert_error("2:1: malformed XML: <r> is never closed");
}

#[test]
fn limits_are_enforced() {
    let nested = |depth| format!("<p>{}x{}</p>", "<a>".repeat(depth), "</a>".repeat(depth));
    for words in ["", "record p"] {
        assert_eq!(read("a.xml", nested(1023), words).bodies(), ["x"]);
        attempt("a.xml", nested(5000), words).assert_error("1:3073: the nesting of XML elements");
    }
    let level = |n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10));
    let levels: String = (1..12).map(level).collect();
    let laughs = format!("<!DOCTYPE a [<!ENTITY e0 ''>{levels}]>\n<a>&e11;</a>");
    attempt("a.xml", laughs, "").assert_error("2:4: the number of bytes that entities expand to");
    let cycle = "<!DOCTYPE a [<!ENTITY e '&e;'>]>\n<a n='&e;'>&e;</a>";
    attempt("a.xml", cycle, "record a").assert_error("2:12: the nesting of entities");

    let xml = format!("<r><p>{}<p>in</p></p><p>b</p></r>", "x".repeat(200_000));
    let file = read_with("a.xml", xml.as_bytes(), "record p", 1000, 999).unwrap();
    file.assert_error("1:4: a document is larger than the limit of 1000 bytes");
    assert_eq!(
        (file.bodies(), &file.places[..]),
        (vec!["b"], &[(2, 1)][..])
    );
    let whole = read_with("a.xml", xml.as_bytes(), "", 1000, 999).unwrap();
    assert!(whole.errors[0].contains("--record"));
}

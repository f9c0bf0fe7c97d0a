//! What the standards of the formats ask for, beyond the common case.

use std::io::{Cursor, Read, Write};

use encoding_rs::WINDOWS_1250;
use turnaj_sources::{Context, decompressed, extract};

use crate::support::read;

#[test]
fn a_doctype_gives_entities_and_defaults() {
    let xml = r#"<!DOCTYPE d [<!ENTITY % in "&#60;!ENTITY a 'x'>"><!ENTITY % out "&#37;in;">%out;
        <!-- <!ENTITY b 'no'> --><!ENTITY b "&#60;hi>&a;&#60;/hi>y"><!ENTITY less "&#60;"><!ENTITY br "&#60;br>">
        <!ATTLIST r id ID #IMPLIED kind ( a | b ) "b" lang CDATA #FIXED 'cs'><!ATTLIST rr no CDATA "1">]>
        <d><r n="a	b&#10;c">&b; &less; &br;</r><r kind="a">z</r></d>"#;
    let file = read("a.xml", xml, "record r");
    assert_eq!(file.bodies(), ["xy < <br>", "z"]);
    assert_eq!(
        [file.fields(0), file.fields(1)],
        ["n=a b\nc|kind=b|lang=cs", "kind=a|lang=cs"]
    );
    assert_eq!(read("a.xml", xml, "field k=r/@kind").fields(0), "k=b|k=a");
}

#[test]
fn what_the_first_reader_accepted_is_never_an_error() {
    let first_version = Context::from_bytes(b"\x0A\x03xml").unwrap();
    let xml = b"<!DOCTYPE d [<!ENTITY e '&#38;e;'>]><d>slovo &e;</d>";
    assert!(extract(xml, &first_version).unwrap().body.contains("slovo"));
}

#[test]
fn only_code_and_encoded_files_are_hidden_in_xml() {
    let base64 = "QUJD0abc".repeat(10) + "\n";
    for (xml, text) in [
        (
            "<r><script>Latn</script><style>gotika</style></r>".into(),
            "Latn\ngotika",
        ),
        (
            "<r><t><style face='a'>Bob</style><style face='b'>ři</style></t></r>".into(),
            "Bobři",
        ),
        (
            "<r><svg><defs><style>a{}</style></defs><text>b</text></svg></r>".into(),
            "b",
        ),
        (
            "<r><style type='text/css'>a{}</style><x encoding='base64'>QUJD</x>b</r>".into(),
            "b",
        ),
        (
            format!("<r><data>\n{}</data><x>b</x></r>", base64.repeat(4)),
            "b",
        ),
    ] {
        assert_eq!(read("a.xml", &xml, "").bodies(), [text], "{xml}");
    }
}

#[test]
fn the_charset_is_found_as_browsers_find_it() {
    for head in [
        "<meta name=description content='charset=koi8-r'><meta charset=cp1250>",
        "<link title='<meta charset=koi8-r>'><meta charset=nonsense><META CHARSET = \"CP1250\">",
        "<meta content='text/html; charset = windows-1250' http-equiv='Content-Type'>",
    ] {
        let file = read("a.html", WINDOWS_1250.encode(&format!("{head}<p>ß")).0, "");
        assert_eq!(
            (file.bodies(), file.documents[0].warnings.len()),
            (vec!["ß"], 0),
            "{head}"
        );
    }
}

#[test]
fn the_code_pages_of_dos_are_detected_and_named() {
    let text = "Příliš žlutý kůň pěl ódy o čápech";
    for (bytes, label) in [
        (
            &b"P\xFD\xA1li\xE7 \xA7lut\xEC k\x85\xE5 p\xD8l \xA2dy o \x9F\xA0pech"[..],
            "cp852",
        ),
        (
            b"P\xA9\xA1li\xA8 \x91lut\x98 k\x96\xA4 p\x88l \xA2dy o \x87\xA0pech",
            "kamenicky",
        ),
    ] {
        assert_eq!(read("a.txt", bytes, "").bodies(), [text]);
        assert_eq!(
            read("a.txt", bytes, &format!("encoding {label}")).bodies(),
            [text]
        );
    }
    let english = "“It’s £5 – or so…” ‘he’ said\u{A0}© then";
    assert_eq!(
        read("a.txt", encoding_rs::WINDOWS_1252.encode(english).0, "").bodies(),
        [english]
    );
}

#[test]
fn a_page_is_its_main_content_or_the_chosen_elements() {
    let page = "<title>T</title><nav>menu</nav><div role=main id=m><nav>crumbs</nav><div>a</div>\
        <p class='x y'>b<p>c</div><footer><p>foot</footer>";
    for (words, text) in [
        ("", "a\nb\nc"),
        ("field text=p", "b\nc\nfoot"),
        ("field text=#m/p.y", "b"),
        ("field text=body", "a\nb\nc"),
    ] {
        assert_eq!(read("a.html", page, words).bodies(), [text], "{words}");
    }
    assert_eq!(
        read("a.html", page, "field foot=footer").fields(0),
        "title=T|foot=foot"
    );
    assert_eq!(read("a.html", "<main></main><p>a", "").bodies(), ["a"]);
    let templates =
        "<template><template shadowrootmode=open>no</template></template><ins>a</ins><del>b</del>";
    assert_eq!(read("a.html", templates, "").bodies(), ["a b"]);
    let hidden = read(
        "a.html",
        "<meta name=ROBOTS content='nofollow,NOINDEX'><p>a",
        "",
    );
    assert!(hidden.documents.is_empty() && hidden.warnings[0].contains("noindex"));
}

#[test]
fn attachments_and_summaries_stand_beside_an_items_text() {
    let feed = "<feed><entry><content type='image/png'>QUJD</content><summary>a</summary></entry>\
        <entry><summary>b</summary><content>c</content><m:content url='u'>d</m:content></entry>\
        <entry><media:group><media:description>e</media:description></media:group></entry></feed>";
    let file = read("a.atom", feed, "");
    assert_eq!(file.bodies(), ["a", "c", "e"]);
    assert_eq!(
        [file.fields(0), file.fields(1)],
        ["", "summary=b|attachment=d"]
    );
}

#[test]
fn wikitext_gives_cells_and_literal_text() {
    for (markup, text) in [
        (
            "{| class=a\n|+ style=b | Popis\n! x !! scope=col | y\n|- id=r\n|a||-1||[[b|c]]\n|}\nz",
            "Popis\nx\ny\na\n-1\nc\nz",
        ),
        ("{{T|a=\n{|\n| k=v | b\n|}\n|c=d}}", "b\nd"),
        (
            "<nowiki>[[a|b]] <!-- c</nowiki> d <!-- {{ --> e",
            "[[a|b]] <!-- c d e",
        ),
        (
            "[[les]]<nowiki/>y <style> a <math>x|y}}</math> __TOC__ __init__",
            "lesy <style> a x|y}} __init__",
        ),
    ] {
        let xml = format!("<mediawiki><page><text><![CDATA[{markup}]]></text></page></mediawiki>");
        assert_eq!(read("a.xml", xml, "").bodies(), [text], "{markup}");
    }
}

#[test]
fn trec_stories_and_pages_keep_their_text() {
    let story = "<DOC><DOCNO>1</DOCNO><BODY><HEADLINE>H</HEADLINE><LEADPARA>a</LEADPARA><TEXT>b</TEXT></BODY></DOC>";
    let file = read("a", story, "");
    assert_eq!(
        (file.bodies(), file.fields(0)),
        (vec!["a\nb"], "headline=H|title=H".into())
    );
    let page = "<DOC><DOCNO>1</DOCNO><DOCHDR>u</DOCHDR><title>T</title>a<script>no</script> <text>b</text></DOC>";
    let file = read("a", page, "");
    assert_eq!(
        (file.bodies(), file.fields(0)),
        (vec!["a b"], "title=T|dochdr=u".into())
    );
}

#[test]
fn all_valid_json_is_read() {
    let mixed = r#"[null, {"text": "a"}, "b]", 1e999, ["c", {"d": "]"}], null, true]"#;
    assert_eq!(
        read("a.json", mixed, "").bodies(),
        ["a", "b]", "1e999", "c", "true"]
    );
    assert_eq!(
        read("a.jsonl", "{}\nnull\n[1]\n\"a\"", "").bodies(),
        ["", "1", "a"]
    );
    let deep = format!(
        "{{\"a\": {}{{\"k\": \"v\\\"\"}}, 7{}}}",
        "[".repeat(5000),
        "]".repeat(5000)
    );
    for name in ["a.json", "a.jsonl"] {
        assert_eq!(read(name, &deep, "").bodies(), ["v\"\n7"]);
        let file = read(name, r#"{"a": {"\udc00": "b"}}"#, "");
        assert_eq!(
            (file.bodies(), file.documents[0].warnings.len()),
            (vec!["b"], 1)
        );
    }
}

#[test]
fn front_matter_is_yaml_toml_or_bare_lines() {
    for (text, fields) in [
        (
            "---\nv: 1.10\nby: &e {name: Eva}\ned: *e\n\"q r\": 'no'\n---\nb",
            "v=1.10|by.name=Eva|ed.name=Eva|q_r=no",
        ),
        ("---\ntitle: A: B\ntags:\n- x\n---\nb", "title=A: B|tags=x"),
        (
            "+++\nz = \"\"\"\na\"\"\"\nday = 2020-01-02\n[[by]]\nname = 'Eva' # c\n+++\nb",
            "z=a|day=2020-01-02|by.name=Eva",
        ),
        (
            "Title: A\n    B\nTags: x, y\n\nb",
            "title=A B|tags=x|tags=y",
        ),
    ] {
        for ending in ["\n", "\r\n", "\r"] {
            let file = read("a.md", text.replace('\n', ending), "");
            assert_eq!(
                (file.bodies(), &*file.fields(0)),
                (vec!["b"], fields),
                "{text}"
            );
        }
    }
    assert_eq!(
        read("a.md", "Pozor: pes\n\nb", "").bodies(),
        ["Pozor: pes\nb"]
    );
}

#[test]
fn lines_may_end_in_carriage_returns() {
    for &(name, text, words) in crate::samples::ALL {
        let words_of = |text: &str| {
            read(name, text, words)
                .bodies()
                .join("|")
                .replace(['\r', '\n'], " ")
        };
        let text = text.replace("\r\n", "\n");
        assert_eq!(
            words_of(&text.replace('\n', "\r")),
            words_of(&text),
            "{name} {words}"
        );
    }
    assert_eq!(
        read("a.tsv", "id\ttext\r1\t\"a\nb\nc\"\r2\td", "").bodies(),
        ["a\nb\nc", "d"]
    );
}

#[test]
fn zeros_may_pad_compressed_members_but_nothing_else_may() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(b"ab").unwrap();
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    bzip2.write_all(b"ab").unwrap();
    for (name, member) in [
        ("a.gz", gzip.finish().unwrap()),
        ("a.bz2", bzip2.finish().unwrap()),
    ] {
        let unpack = |parts: &[&[u8]]| {
            let mut text = String::new();
            let mut input = decompressed(name, Box::new(Cursor::new(parts.concat())))
                .unwrap()
                .1;
            input.read_to_string(&mut text).map(|_| text).ok()
        };
        assert_eq!(
            unpack(&[&member, &[0; 3], &member, &[0; 70_000]]).unwrap(),
            "abab"
        );
        assert_eq!(unpack(&[&member, b"\0\0 and then text"]), None);
    }
}

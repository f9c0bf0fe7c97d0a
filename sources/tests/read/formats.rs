//! The other formats, compression, options and the stored context.

use std::io::{Cursor, Read, Write};
use std::sync::Arc;

use turnaj_sources::{Context, Format, RawPiece, ReadOptions, Splitter, decompressed};

use crate::samples::*;
use crate::support::{attempt, options, read, read_with};

#[test]
fn trec_is_read_as_xml_or_as_sgml() {
    for (name, words) in [
        ("a.xml", ""),
        ("a.txt", ""),
        ("fr940104.0", ""),
        ("a.xml", "record DOC id docno"),
    ] {
        let file = read(name, TREC, words);
        assert_eq!(file.ids(), ["A-1", "A-2"]);
        assert_eq!(file.bodies(), ["Šťastná řeka", "R&D a < b žár"]);
        assert_eq!(file.fields(0), "headline=Mosty|title=Mosty");
    }
    let page = "<DOC><DOCNO>1</DOCNO><DOCHDR>ne</DOCHDR><html><p>a<p>b</html></DOC>";
    assert_eq!(read("a", page, "").bodies(), ["a\nb"]);
    let file = attempt("a", format!("<doc><docno>0</docno>\n{TREC}"), "");
    file.assert_error("1:1: malformed TREC: this <doc> is never closed");
    assert_eq!(file.ids(), ["A-1", "A-2"]);
}

#[test]
fn a_wiki_page_is_its_last_revision_without_markup() {
    let file = read("a.xml", WIKI, "");
    assert_eq!(
        file.bodies(),
        ["430 km\nTok\nVltava teče Prahou a lesy. Šťastný zdroj"]
    );
    assert_eq!(file.ids(), ["Řeka"]);
    assert_eq!(
        file.fields(0),
        "title=Řeka|author=Bot|date=2020-01-02T03:04:05Z|ns=0"
    );
    assert_eq!(read("a.xml", WIKI, "id id").ids(), ["7"]);
}

#[test]
fn feeds_give_their_items() {
    let rss = read("a.xml", RSS, "");
    assert_eq!(
        (rss.ids(), rss.bodies()),
        (vec!["g1"], vec!["Nový most\nstojí"])
    );
    assert_eq!(
        rss.fields(0),
        "title=Šťastný most|date=2002-09-07|feed=Zprávy"
    );
    let atom = read("a.atom", ATOM, "");
    assert_eq!((atom.ids(), atom.bodies()), (vec!["e1"], vec!["a\nb"]));
    assert_eq!(
        atom.fields(0),
        "title=Žár|date=2020-01-02|link=/1|feed=Deník|author=Eva"
    );
}

#[test]
fn html_gives_what_a_browser_shows() {
    for name in ["a.HTM", "a.php", "-"] {
        let file = read(name, HTML, "record p");
        assert_eq!(
            file.bodies(),
            ["Nadpis\nPraha\u{A0}& Brno\nž\nb\nc\nd\ne\nf"]
        );
        assert_eq!(file.fields(0), "author=Eva|title=Šťastná řeka");
    }
}

#[test]
fn markdown_front_matter_gives_fields() {
    let file = read("a.md", MARKDOWN, "");
    assert_eq!(file.bodies(), ["Nadpis\nPraha a odkaz dál\n3. bod"]);
    assert_eq!(
        file.fields(0),
        "title=Šťastná \"řeka\"|publication_date=2004-02-19|tags=a|tags=b, c|authors=Eva|authors=Jan|\
         place.city=Brno|note=dlouhá věta|author=Eva|date=2004-02-19"
    );
    assert_eq!(
        read(
            "a.md",
            "+++\ndate = 2020\n[x]\ny = 'z'\n+++\n# A *b*\n# C",
            ""
        )
        .fields(0),
        "date=2020|x.y=z|title=A b"
    );
    assert_eq!(
        read("a.md", "---\nJen věta.\n\n---\ndál", "").bodies(),
        ["Jen věta.\ndál"]
    );
}

#[test]
fn vertical_tokens_are_joined() {
    for name in ["a.vert", "-"] {
        assert_eq!(
            read(name, VERTICAL, "").bodies(),
            ["Ahoj, česko-německý žár < &\nDvě"]
        );
    }
    assert_eq!(read("a.vert", VERTICAL, "record doc").ids(), ["d1", "d2"]);
    let sentences = read("a.vert", VERTICAL, "record s");
    assert_eq!(sentences.ids(), ["-"; 3]);
    assert_eq!(
        [sentences.fields(1), sentences.fields(2)],
        ["id=2|doc=d1|title=Šťastná řeka", "id=1|doc=d2"]
    );
    assert_eq!(
        read("a.vert", "# note\na\t1\n\nb\t2\n", "record s").bodies(),
        ["a\nb"]
    );
}

#[test]
fn conllu_gives_surface_forms() {
    for (name, words) in [("a.conllu", ""), ("-", ""), ("a.conllu", "record p")] {
        assert_eq!(read(name, CONLLU, words).bodies(), ["Šel, aby\nŽár\nKonec"]);
    }
    assert_eq!(
        read("a.conllu", CONLLU, "record s").ids(),
        ["s1", "s2", "s3"]
    );
    let texts = read("a.conllu", CONLLU, "record doc");
    assert_eq!(
        (texts.ids(), texts.bodies()),
        (vec!["d1", "d2"], vec!["Šel, aby\nŽár", "Konec"])
    );
    attempt("a.conllu", "# a\nb c\n", "").assert_error("2:1: malformed CoNLL-U");
}

#[test]
fn an_empty_file_is_a_document_and_a_binary_one_is_none() {
    for format in Format::all() {
        assert_eq!(
            read("a", "", &format!("format {format} record p")).bodies(),
            [""]
        );
    }
    for bytes in [
        &b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR"[..],
        b"PK\x03\x04\0\0",
        &[0; 100],
    ] {
        assert_eq!(read_with("a.dat", bytes, "", 1000, 10), None);
    }
    assert_eq!(
        read("chat.log", "<eva> ahoj\n", "").bodies(),
        ["<eva> ahoj\n"]
    );
}

fn unpack(name: &str, bytes: &[u8]) -> (String, std::io::Result<Vec<u8>>) {
    let (name, mut input) = decompressed(name, Box::new(Cursor::new(bytes.to_vec()))).unwrap();
    let mut out = Vec::new();
    (name, input.read_to_end(&mut out).map(|_| out))
}

#[test]
fn compressed_sources_are_unpacked() {
    let text = TEI.as_bytes();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(text).unwrap();
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    bzip2.write_all(text).unwrap();
    for (suffix, packed) in [
        ("gz", gzip.finish().unwrap()),
        ("BZ2", bzip2.finish().unwrap()),
        ("xz", liblzma::encode_all(text, 1).unwrap()),
        ("Zst", zstd::encode_all(text, 1).unwrap()),
    ] {
        let file = format!("d/a.xml.{suffix}");
        for (name, stem) in [(&*file, "d/a.xml"), ("-", "-")] {
            let (name, bytes) = unpack(name, &packed.repeat(2));
            assert_eq!((&*name, bytes.unwrap()), (stem, text.repeat(2)));
        }
        let error = unpack(&file, &packed[..packed.len() - 9]).1.unwrap_err();
        assert!(error.to_string().contains("damaged or cut short"));
        assert_eq!(unpack("blob", &packed).1.unwrap(), packed);
        assert_eq!(unpack(&file, text).1.unwrap(), text);
    }
}

#[test]
fn bad_options_are_refused_with_the_choices() {
    assert!(
        "doc"
            .parse::<Format>()
            .unwrap_err()
            .to_string()
            .contains("jsonl, json, csv")
    );
    for words in [
        "encoding klingon",
        "record <p>",
        "field =a",
        "field a=",
        "field a=b[@c]",
    ] {
        assert!(options(words).validate().is_err(), "{words}");
    }
    let good = options("format md encoding Win-1250 record tei:p field a=b/@c");
    good.validate().unwrap();
    let json = serde_json::to_string(&good).unwrap();
    assert!(json.contains("\"markdown\""));
    assert_eq!(serde_json::from_str::<ReadOptions>(&json).unwrap(), good);
}

#[test]
fn a_context_is_shared_and_its_stored_form_is_fixed() {
    let input = Box::new(&b"id;text\n1;\xE8\n2;b\n"[..]);
    let mut splitter = Splitter::open("a.csv", input, &options("encoding cp1250"), 99)
        .unwrap()
        .unwrap();
    let contexts: Vec<_> = std::iter::from_fn(|| splitter.next(&mut Vec::new()).unwrap())
        .filter_map(|piece| match piece {
            RawPiece::Record { context, .. } => Some(context),
            _ => None,
        })
        .collect();
    assert!(Arc::ptr_eq(&contexts[0], &contexts[1]));
    assert_eq!(
        contexts[0].to_bytes(),
        b"\x0A\x03csv\x12\x0Cwindows-1250\x4A\x02id\x4A\x04text\x50;\x60\x02"
    );
    assert!(Context::from_bytes(b"\x0A\x03cs").is_err());
}

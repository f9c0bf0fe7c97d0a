//! PDF, OCR pages and subtitles.

use crate::office::assert_warns;
use crate::packed_samples::{FONT, pdf, stream};
use crate::samples::{ALTO, HOCR, SRT, VTT};
use crate::support::{Outcome, read};

fn read_pdf(pages: &[&str], font: &str, objects: &[String]) -> Outcome {
    let pages = Vec::from_iter(
        pages
            .iter()
            .map(|page| format!("BT/F 10 Tf 12 TL {page} ET")),
    );
    read(
        "a.pdf",
        pdf(
            &Vec::from_iter(pages.iter().map(String::as_str)),
            font,
            objects,
            "",
        ),
        "",
    )
}

/// The text of each page.
fn pages(file: &Outcome) -> Vec<&str> {
    let (body, starts) = (&file.documents[0].body, &file.documents[0].pages);
    let ends = starts.iter().copied().skip(1).chain([body.len()]);
    starts
        .iter()
        .zip(ends)
        .map(|(&start, end)| body[start..end].trim())
        .collect()
}

#[test]
fn glyphs_become_words_and_lines() {
    for (content, text) in [
        (
            r"[(\201e)-50(ka)-250(te\200e)]TJ (\202ivot)'",
            "řeka teče\nživot",
        ),
        (r"(de\204nice)Tj 42 0 Td(a)Tj 9 0 Td(b)Tj", "definicea b"),
        (r"[(\203)600(cas a)-0(z)600(\203)]TJ", "čas až"),
        (
            r"(hrad)Tj/F 6 Tf 4 Ts(12)Tj/F 10 Tf 0 Ts( a m)Tj/F 6 Tf 4 Ts(2)Tj",
            "hrad a m2",
        ),
        (r"(H)Tj/F 6 Tf -3 Ts(2)Tj/F 10 Tf 0 Ts(O)Tj", "H2O"),
        (r"0 1 -1 0 50 50 Tm(ab)Tj(cd)Tj T*(ef)Tj", "abcd\nef"),
        (r"3 Tc(spread)Tj 0 Tc( a)Tj 4 Tc(bc)Tj", "spread ab c"),
        (r"(a)Tj .2 0 Td(a)Tj(l)Tj(l)Tj", "all"),
        (r"/Span<</ActualText(ck)>>BDC(k-k)Tj EMC(y)Tj", "cky"),
        (r"(page)Tj ET/X Do BT", "page\nform"),
    ] {
        assert_eq!(
            read_pdf(&[content], FONT, &[]).bodies(),
            [text],
            "{content}"
        );
    }
}

#[test]
fn a_pdf_has_properties_and_pages() {
    let file = read_pdf(&["(a)Tj", "", "(b)Tj(c)'"], FONT, &[]);
    assert_eq!(pages(&file), ["a", "", "b\nc"]);
    assert_eq!(file.fields(0), "title=Řeka|author=Eva ž|date=2020-01-02");
    assert_eq!(file.all_warnings(), [""; 0]);
}

#[test]
fn fonts_name_their_characters_in_several_ways() {
    let composite = "<</Subtype/Type0/Encoding/Identity-H/ToUnicode 6 0 R/DescendantFonts[<</W[1[400]2 3 500]>>]>>";
    let map = "begincmap 1 begincodespacerange <0000> <ffff> endcodespacerange \
        1 beginbfchar <0001> <0159> endbfchar 1 beginbfrange <0002> <0003> <0061> endbfrange endcmap";
    let file = read_pdf(
        &["<00010002>Tj 9 0 Td<0003>Tj 8 0 Td<0002>Tj"],
        composite,
        &[stream("", map)],
    );
    assert_eq!(file.bodies(), ["řab a"]);
    let embedded = "<</Subtype/Type1/FontDescriptor<</FontFile 6 0 R>>>>";
    let program = stream(
        "",
        "/Encoding 256 array dup 232 /ccaron put dup 8#101/Aacute put eexec",
    );
    assert_eq!(
        read_pdf(&[r"(A\350)Tj"], embedded, &[program]).bodies(),
        ["Áč"]
    );
}

#[test]
fn scans_garbled_text_and_passwords_are_named() {
    assert_warns(
        &read_pdf(&["ET/I Do BT", "ET/I Do BT(2)Tj"], FONT, &[]),
        "is a scan",
    );
    let western = "<</Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>";
    assert_warns(
        &read_pdf(&[r"(\350ervence nov\375 \370\341dek)Tj"], western, &[]),
        "garbled",
    );
    assert_eq!(
        read_pdf(&[r"(tr\350s bl\345 \370l \354)Tj"], western, &[]).all_warnings(),
        [""; 0]
    );
    assert_warns(
        &read_pdf(
            &["<00010002>Tj"],
            "<</Subtype/Type0/Encoding/Identity-H>>",
            &[],
        ),
        "garbled",
    );
    let key = "0123456789abcdef".repeat(4);
    let encryption = format!("<</Filter/Standard/V 1/R 2/P -1/O<{key}>/U<{key}>>>");
    let locked = pdf(
        &["BT ET"],
        FONT,
        &[encryption],
        "/Encrypt 6 0 R/ID[<00><00>]",
    );
    assert_warns(&read("a.pdf", locked, ""), "is encrypted");
}

#[test]
fn ocr_gives_words_and_pages() {
    assert_eq!(
        pages(&read("a.xml", ALTO, "")),
        ["Šťastná řeka te-\nče", "dál"]
    );
    let file = read("a.html", HOCR, "");
    assert_eq!(
        (pages(&file), file.fields(0)),
        (vec!["Šťastná ře-\nka", "dál"], "title=Sken".into())
    );
    assert_warns(&read("a.xml", "<alto><Page/></alto>", ""), "no words");
}

#[test]
fn subtitles_are_what_is_said() {
    for name in ["a.srt", "a.txt", "-"] {
        assert_eq!(
            read(name, SRT, "").bodies(),
            ["Šťastná 1918 řeka a < b dál"]
        );
    }
    let file = read("-", VTT, "");
    assert_eq!(
        (file.bodies(), file.fields(0)),
        (vec!["Šťastná & řeka"], "speaker=Eva".into())
    );
}

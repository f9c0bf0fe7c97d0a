//! Word processors' files, workbooks and e-books, and what holds for every packed format.

use fastrand::Rng;

use crate::packed_samples::*;
use crate::support::{Outcome, read, read_with};

const FIELDS: &str = "title=Řeka|author=Eva|date=2020-01-02";

#[track_caller]
pub fn assert_warns(file: &Outcome, cause: &str) {
    let warnings = file.all_warnings();
    assert!(
        warnings.len() == 1 && warnings[0].contains(cause),
        "{warnings:?}"
    );
}

#[test]
fn each_format_gives_its_text_and_properties() {
    for (bytes, body, fields) in [
        (
            docx(DOCX_BODY),
            "Šťastná řeka teče\nrámec\nPozn.",
            format!("variant=ný|{FIELDS}"),
        ),
        (
            zip(ODT),
            "Šťastná\nřeka teče\nPozn.\nano",
            format!("variant=stará|{FIELDS}"),
        ),
        (zip(EPUB), "Šťastná\u{A0}řeka\nteče", FIELDS.into()),
        (
            zip(XLSX),
            "Šťastná řeka\t2020-01-02\n0.3\tteče",
            format!("sheet=Toky|{FIELDS}"),
        ),
        (
            RTF.into(),
            "Šťastná řeka teče\nи 😀 {a}\nHlava\nPozn.",
            FIELDS.into(),
        ),
    ] {
        let file = read("-", bytes, "");
        assert_eq!(
            (file.bodies(), file.fields(0), file.all_warnings()),
            (vec![body], fields, vec![])
        );
    }
}

#[test]
fn content_outranks_a_wrong_name() {
    for (name, bytes) in all() {
        assert_eq!(
            read("a.doc", &bytes, "").documents,
            read(name, &bytes, "").documents,
            "{name}"
        );
    }
    assert_eq!(
        read("a.pdf", "<html><p>Nenalezeno", "").bodies(),
        ["Nenalezeno"]
    );
    assert_eq!(
        read("a.docx", zip(ODT), "").fields(0),
        read("a.odt", zip(ODT), "").fields(0)
    );
    assert_eq!(
        read_with("a.zip", &zip(&[("a.txt", "a")]), "", 999, 99),
        None
    );
}

#[test]
fn encrypted_files_say_so() {
    let mut wrapped = b"\xD0\xCF\x11\xE0\0\0\0\0".to_vec();
    wrapped.extend(crate::support::utf16("EncryptedPackage", false));
    let manifest = (
        "META-INF/manifest.xml",
        "<m><manifest:encryption-data/></m>",
    );
    let encryption = |url| format!("<e><CipherReference URI='{url}'/></e>");
    let book = |url| zip(&[EPUB, &[("META-INF/encryption.xml", &encryption(url))]].concat());
    for (name, bytes) in [
        ("a.docx", wrapped),
        ("a.odt", zip(&[ODT, &[manifest]].concat())),
        ("a.epub", book("b.html")),
    ] {
        let file = read(name, bytes, "");
        assert_warns(&file, "is encrypted");
        assert_eq!(file.bodies(), [""]);
    }
    assert_eq!(read("a.epub", book("font.otf"), "").all_warnings(), [""; 0]);
}

#[test]
fn a_file_may_not_expand_beyond_the_limit() {
    let limited = |name, bytes: &[u8]| read_with(name, bytes, "", 20_000, usize::MAX).unwrap();
    assert_warns(
        &limited("a.docx", &docx(&" ".repeat(30_000))),
        "more than the limit of 20000 bytes",
    );
    let strings = format!("<sst><si><t>{}</t></si></sst>", "a".repeat(1000));
    let sheet = format!("<row>{}</row>", "<c t='s'><v>0</v></c>".repeat(30));
    let workbook = zip(&[
        XLSX[0],
        XLSX[1],
        ("xl/t.xml", &strings),
        ("xl/s/1.xml", &sheet),
    ]);
    assert_warns(&limited("a.xlsx", &workbook), "more than the limit");
    let large = limited("a.pdf", &pdf(&[&" ".repeat(200_000)], FONT, &[], ""));
    assert_warns(&large, "larger than the limit");
    assert_eq!((large.documents.len(), large.errors.len()), (0, 0));
}

#[test]
fn a_file_that_is_cut_short_or_wordless_warns() {
    for (name, bytes) in all()
        .into_iter()
        .filter(|(name, _)| !["a.eml", "a.mbox"].contains(name))
    {
        let warnings = read(name, &bytes[..bytes.len() * 2 / 3], "").all_warnings();
        assert!(
            warnings
                .iter()
                .any(|warning| warning.contains("is damaged")),
            "{name}: {warnings:?}"
        );
    }
    assert_warns(
        &read(
            "a.docx",
            zip(&[("word/document.xml", "<d><drawing/></d>")]),
            "",
        ),
        "no words",
    );
}

#[test]
fn damage_is_never_an_error_nor_a_crash() {
    let samples = all();
    let rounds = std::env::var("TURNAJ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let (name, mut bytes) = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.usize(1..5) {
            let (from, to) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            bytes[to] = if random.bool() {
                bytes[from]
            } else {
                random.u8(..)
            };
        }
        let Some(file) = read_with(name, &bytes, &format!("format {}", &name[2..]), 1 << 20, 99)
        else {
            panic!("seed {seed} is taken for a binary file");
        };
        assert_eq!(file.errors, [""; 0], "seed {seed}");
        assert!(
            !file.all_warnings().concat().contains("its parser"),
            "seed {seed}"
        );
    }
}

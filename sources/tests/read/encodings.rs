//! Marks, declarations, detection and invalid bytes.

use encoding_rs::{ISO_8859_2, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::samples::ALL;
use crate::support::{Outcome, attempt, read, utf16};

#[test]
fn every_format_reads_alike_in_every_encoding() {
    let content = |mut outcome: Outcome| {
        outcome
            .documents
            .iter_mut()
            .for_each(|document| document.warnings.clear());
        (outcome.documents, outcome.places)
    };
    for &(name, text, words) in ALL {
        let marked = format!("\u{FEFF}{text}");
        let expected = content(read(name, text, words));
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, false),
            utf16(&marked, true),
            utf16(text, false),
            WINDOWS_1250.encode(text).0.into(),
            ISO_8859_2.encode(text).0.into(),
        ] {
            assert_eq!(
                content(read(name, &bytes, words)),
                expected,
                "{name} {words} {:?}",
                &bytes[..4]
            );
        }
    }
}

#[test]
fn carriage_returns_change_no_word() {
    let words_of = |outcome: Outcome| {
        outcome
            .bodies()
            .join(" | ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    for &(name, text, words) in ALL {
        let windows = text.replace("\r\n", "\n").replace('\n', "\r\n");
        assert_eq!(
            words_of(read(name, windows, words)),
            words_of(read(name, text, words)),
            "{name}"
        );
    }
}

#[test]
fn short_czech_and_slovak_texts_are_told_apart() {
    let texts = "žena|šest|Šumava|Žatec|chuť|muž|už|může|možná|každý|život|MUŽ|VÝŠE|PÍŠE|ťukat|náš pes|\
        Příliš žluťoučký kůň|ľudia|veľmi|učiteľ|koľko|Ľubica|ťažký deň|kôň a žaba|päť|voľný čas|až zajtra";
    for text in texts.split('|') {
        for encoding in [WINDOWS_1250, ISO_8859_2] {
            let file = read("a.txt", encoding.encode(text).0, "");
            assert_eq!(file.bodies(), [text], "{}", encoding.name());
            assert!(file.documents[0].warnings[0].contains("guessed"));
        }
        assert_eq!(read("a.txt", text, "").bodies(), [text]);
    }
    for (text, encoding) in [
        ("© 2020 Dům knihy", WINDOWS_1250),
        ("řekl »ano« a „ne“", WINDOWS_1250),
        ("Linux® je systém", WINDOWS_1250),
        (
            "Le garçon est allé à la fenêtre, où sa mère était déjà.",
            WINDOWS_1252,
        ),
        ("Старый мост стоит над широкой рекой.", WINDOWS_1251),
    ] {
        assert_eq!(read("a.txt", encoding.encode(text).0, "").bodies(), [text]);
    }
}

#[test]
fn a_long_ascii_beginning_decides_nothing() {
    let filler = "{\"text\": \"plain words\"}\n".repeat(10_000);
    let text = format!("{filler}{{\"text\": \"léto\"}}\n{filler}{{\"text\": \"šťastná žena\"}}\n");
    for bytes in [
        text.as_bytes(),
        &WINDOWS_1250.encode(&text).0,
        &ISO_8859_2.encode(&text).0,
    ] {
        let file = read("a.jsonl", bytes, "");
        assert_eq!(
            [file.bodies()[10_000], file.bodies()[20_001]],
            ["léto", "šťastná žena"]
        );
        assert!(read("a.txt", bytes, "").bodies()[0] == text);
    }
}

#[test]
fn declarations_hold_unless_the_bytes_contradict_them() {
    let xml = |label| format!("<?xml version='1.0' encoding='{label}'?><p>ľš</p>");
    assert_eq!(
        read("a.xml", ISO_8859_2.encode(&xml("ISO-8859-2")).0, "").bodies(),
        ["ľš"]
    );
    assert_eq!(
        read("a.xml", WINDOWS_1250.encode(&xml("ISO-8859-2")).0, "").bodies(),
        ["ľš"]
    );
    assert_eq!(read("a.xml", xml("windows-1250"), "").bodies(), ["ľš"]);
    assert_eq!(read("a.xml", xml("UTF-16"), "").bodies(), ["ľš"]);
    let page = b"<META http-equiv=Content-Type content='text/html; charset=windows-1251'>\xE8";
    assert_eq!(read("a.html", page, "").bodies(), ["и"]);
    assert_eq!(read("a.html", page, "encoding cp1250").bodies(), ["č"]);
}

#[test]
fn invalid_bytes_are_never_passed_over_in_silence() {
    let xml = b"<?xml version='1.0' encoding='utf-8'?>\n<p>\x9Eena</p>";
    attempt("a.xml", xml, "record p").assert_error("2:4: the bytes here are not valid UTF-8");
    let stray = ["{\"text\": \"příliš žluťoučký ".as_bytes(), b"\xFF\"}"].concat();
    attempt("a.jsonl", &stray, "").assert_error("1:28: the bytes here are not valid UTF-8");
    let text = read("a.txt", &stray, "");
    assert!(
        text.bodies()[0].contains("ký \u{FFFD}")
            && text.documents[0].warnings[0].contains("not valid")
    );
    assert!(
        read("a.txt", "žena", "encoding cp1250").documents[0].warnings[0]
            .contains("looks like UTF-8")
    );
    attempt("a.txt", b"\xFF\xFE\0\0a\0\0\0", "").assert_error("0:0: UTF-32 is not supported");
}

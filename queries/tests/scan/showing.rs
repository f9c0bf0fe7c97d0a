//! Concordances and snippets read by positions, against a plain scan of the text.

use std::io::Cursor;

use turnaj_index::analysis::{Lang, Unit};
use turnaj_index::{DocId, Options, Profile, SegmentId, Snapshot, Writer};
use turnaj_queries::excerpt::concordance_line;
use turnaj_queries::{Deadline, Search};

use crate::corpus::{Row, word};
use crate::model::Node;

/// Paragraphs with capitals, punctuation, glued words and words divided at a line's end.
fn paragraphs(random: &mut fastrand::Rng, words: usize) -> Vec<String> {
    const SEPARATORS: [&str; 12] = [
        " ", " ", " ", " ", " ", " ", ", ", ". ", " – ", ".", "-\n", "  ",
    ];
    let mut paragraphs = vec![String::new()];
    for _ in 0..words {
        let last = paragraphs.last_mut().unwrap();
        let word = word(random);
        *last += &if random.u32(..9) == 0 {
            word.to_uppercase()
        } else {
            word
        };
        *last += SEPARATORS[random.usize(..SEPARATORS.len())];
        if random.u32(..40) == 0 {
            paragraphs.push(String::new());
        }
    }
    paragraphs
}

fn escaped(text: &str, escape: fn(u32) -> String) -> String {
    let letter = |c: char| {
        if c.is_ascii() && c != '\n' {
            c.to_string()
        } else {
            escape(c.into())
        }
    };
    text.chars().map(letter).collect()
}

fn windows_1250(text: &str) -> Vec<u8> {
    let others = [
        ('á', 0xe1),
        ('Á', 0xc1),
        ('í', 0xed),
        ('Í', 0xcd),
        ('ý', 0xfd),
        ('Ý', 0xdd),
        ('ř', 0xf8),
        ('Ř', 0xd8),
        ('š', 0x9a),
        ('Š', 0x8a),
        ('ž', 0x9e),
        ('Ž', 0x8e),
        ('–', 0x96),
    ];
    let byte = |c: char| {
        others
            .iter()
            .find(|other| other.0 == c)
            .map_or(c as u8, |other| other.1)
    };
    text.chars().map(byte).collect()
}

/// A document of about `words` in each format and encoding.
fn files(random: &mut fastrand::Rng, words: usize) -> Vec<(&'static str, Vec<u8>)> {
    let mut joined = |separator: &str| paragraphs(random, words).join(separator);
    let xml = |body: String| format!("<TEI><text><body><p>{body}</p></body></text></TEI>");
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let vertical = |text: String| {
        String::from_iter(
            text.split_whitespace()
                .map(|word| format!("{word}\tlemma\tN\n")),
        )
    };
    vec![
        ("a.txt", joined("\r\n").into()),
        ("b.txt", utf16(format!("\u{feff}{}", joined("\n")))),
        (
            "a.md",
            format!("---\ntitle: Na\n---\n# {}", joined("\n\n**a** ")).into(),
        ),
        (
            "a.html",
            format!("<html><body><p>{}", joined("<br><b>ná</b>ti<p class='a'>")).into(),
        ),
        ("a.xml", xml(joined("<note>cho vlk</note></p>\n<p>")).into()),
        (
            "b.xml",
            xml(escaped(&joined(" "), |code| format!("&#x{code:x};"))).into(),
        ),
        (
            "c.xml",
            windows_1250(&format!(
                "<?xml version='1.0' encoding='windows-1250'?>{}",
                xml(joined("</p><p>"))
            )),
        ),
        (
            "a.jsonl",
            format!(
                "{{\"text\": \"{}\"}}\n",
                escaped(&joined("\n"), |code| format!("\\u{code:04x}"))
            )
            .into(),
        ),
        (
            "a.csv",
            format!("id,text\n{words},\"{}\"\n", joined("\"\"")).into(),
        ),
        (
            "a.vert",
            format!("<doc>\n{}</doc>\n", vertical(joined(" "))).into(),
        ),
    ]
}

fn settings() -> Vec<Options> {
    let mut all = Vec::new();
    for lang in [Lang::Cs, Lang::Plain] {
        all.extend(
            [Profile::Balanced, Profile::Small].map(|profile| crate::options(lang, profile, None)),
        );
    }
    for unit in [Unit::Syllable, Unit::Char] {
        all.push(crate::options(Lang::Cs, Profile::Balanced, None));
        all.last_mut().unwrap().unit = Some(unit);
    }
    all.push(crate::options(Lang::Cs, Profile::Small, None));
    all.last_mut().unwrap().pipeline = Some("fast".parse().unwrap());
    all
}

fn check(search: &Search<'_>, query: &str, texts: &[String], width: usize) -> usize {
    let mut viewer = search.viewer(SegmentId(0)).unwrap();
    let mut lines = 0;
    for (text, doc) in texts.iter().zip((0..).map(DocId)) {
        let scanned = search.occurrences("text", text).unwrap();
        let expected = Vec::from_iter(
            scanned
                .iter()
                .map(|found| concordance_line(text, found.clone(), width)),
        );
        let mut found = Vec::new();
        let line = |text: &str, bytes| {
            found.push(concordance_line(text, bytes, width));
            Ok(true)
        };
        viewer.for_each_match(doc, width, line).unwrap();
        assert_eq!(found, expected, "{query} in {doc:?}");
        lines += found.len();

        let snippet = viewer.show(doc, 220).unwrap().snippet;
        let whole = Vec::from_iter(text.split_whitespace()).join(" ");
        assert!(
            whole.contains(snippet.text.trim_matches('…')),
            "{query} in {doc:?}"
        );
        assert!(snippet.text.starts_with('…') || whole.starts_with(snippet.text.trim_matches('…')));
        assert!(snippet.text.ends_with('…') || whole.ends_with(snippet.text.trim_matches('…')));
        assert_eq!(
            snippet.highlights.is_empty(),
            expected.is_empty(),
            "{query} in {doc:?}"
        );
        let marked = String::from_iter(expected.iter().map(|line| &line.1[..]));
        for highlight in snippet.highlights {
            assert!(
                marked.contains(&snippet.text[highlight]),
                "{query} in {doc:?}"
            );
        }
    }
    lines
}

#[test]
fn lines_and_snippets_equal_a_scan_in_every_format_and_encoding() {
    compare_with_a_scan([crate::options(Lang::Cs, Profile::Balanced, None)]);
}

#[test]
#[ignore = "long"]
fn lines_and_snippets_equal_a_scan_in_every_profile_and_unit() {
    compare_with_a_scan(settings());
}

fn compare_with_a_scan(settings: impl IntoIterator<Item = Options>) {
    let mut random = fastrand::Rng::with_seed(4);
    for options in settings {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Writer::open(folder.path(), &options).unwrap();
        let longest = if options.profile == Some(Profile::Small) {
            4500
        } else {
            1100
        };
        for words in [40, longest] {
            for (name, bytes) in files(&mut random, words) {
                writer
                    .add(&format!("{words}/{name}"), Cursor::new(bytes))
                    .unwrap();
            }
        }
        writer.commit().unwrap();
        let snapshot = Snapshot::open(folder.path(), None).unwrap();
        let segment = &snapshot.segments()[0].segment;
        let mut reader = segment.reader().unwrap();
        let texts = Vec::from_iter(
            segment
                .docs()
                .map(|doc| reader.document(doc).unwrap().body.into_owned()),
        );
        assert_eq!(texts.len(), 20);
        for (doc, text) in segment.docs().zip(&texts) {
            let mut edges = [0, 1, random.u32(..60), random.u32(..2000), u32::MAX];
            edges.sort();
            let part = |edges: &[u32]| segment.text_at(doc, edges[0]..edges[1]).unwrap();
            assert_eq!(String::from_iter(edges.windows(2).map(part)), *text);
        }

        let letters = |text: &String| text.replace(|c: char| !c.is_alphabetic(), " ");
        let rows: Vec<Row> = texts
            .iter()
            .map(|text| (String::new(), letters(text)))
            .collect();
        let mut lines = 0;
        for round in 0..14 {
            let query = match round % 7 {
                0 => format!("={}", word(&mut random)),
                1 => format!("\"{} ž*\"", word(&mut random)),
                _ => Node::random(&mut random, 1, &rows).to_string(),
            };
            let search = Search::new(&snapshot, &query, Deadline::default()).unwrap();
            lines += check(&search, &query, &texts, [0, 7, 30, 90][round % 4]);
        }
        assert!(lines > 100);
    }
}

#[test]
fn the_snippet_of_a_long_document_shows_its_words_together() {
    let filler = "les a pole, most a potok. ".repeat(500);
    let text = format!("Starý pán. {filler} Tam starý most stál. {filler} Dům stál. {filler}");
    for profile in [Profile::Balanced, Profile::Small] {
        let corpus = crate::Corpus::build(
            &[(String::new(), text.clone())],
            &crate::options(Lang::Cs, profile, None),
            &[],
            0,
        );
        let search = corpus.search("starý most stál");
        let snippet = search
            .viewer(SegmentId(0))
            .unwrap()
            .show(DocId::FIRST, 220)
            .unwrap()
            .snippet;
        assert!(
            snippet.text.contains("Tam starý most stál."),
            "{}",
            snippet.text
        );
    }
}

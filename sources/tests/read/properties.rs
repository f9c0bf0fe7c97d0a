//! What holds for any input. [`read_with`] itself checks that the pieces add up to the source,
//! that an error appends nothing and that reading ends.

use fastrand::Rng;
use turnaj_sources::Format;

use crate::samples::{ALL, CONLLU, TREC, VERTICAL};
use crate::support::{read, read_with, utf16};

const FRAGMENTS: &str = "<|>|</p>|<p>|<p/>|\"|'|&|;|\n|\r|\t|,|{|}|[|]|[[|{{|\\|<!--|]]>|<![CDATA[|<?|\
    ž|\u{FEFF}|\u{AD}|😀|<doc>|</doc>|=|:|---\n|- |#|<teiHeader>|\0| ";

fn mutated(text: &str, random: &mut Rng) -> Vec<u8> {
    let fragments: Vec<_> = FRAGMENTS.split('|').chain(["|"]).collect();
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.usize(1..6) {
        let at = random.usize(..=bytes.len());
        let end = bytes.len().min(at + random.usize(..30));
        match random.u8(..12) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, random.u8(..)),
            2 | 3 => drop(bytes.drain(at..end)),
            4 => bytes.extend_from_within(at..),
            _ => drop(bytes.splice(at..at, fragments[random.usize(..fragments.len())].bytes())),
        }
    }
    if random.u8(..8) == 0 {
        bytes = utf16(
            &format!("\u{FEFF}{}", String::from_utf8_lossy(&bytes)),
            random.bool(),
        );
        bytes.truncate(bytes.len() - random.usize(..2));
    }
    bytes
}

#[test]
fn damaged_sources_lose_no_byte_under_any_chunking() {
    let formats: Vec<_> = Format::all().collect();
    let rounds = std::env::var("TURNAJ_ROUNDS").map_or(5000, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let (name, text, words) = ALL[random.usize(..ALL.len())];
        let bytes = mutated(text, &mut random);
        let words = match random.u8(..5) {
            0 => format!("{words} format {}", formats[random.usize(..formats.len())]),
            _ => words.into(),
        };
        let limit = if random.u8(..4) == 0 {
            random.usize(..200)
        } else {
            usize::MAX
        };
        let read = |chunk| read_with(name, &bytes, &words, limit, chunk);
        assert_eq!(read(random.usize(1..9)), read(usize::MAX), "seed {seed}");
    }
}

#[test]
fn records_are_whole_where_the_buffer_ends() {
    read_across_buffers(&[(0, false)]);
}

#[test]
#[ignore = "long"]
fn records_are_whole_wherever_the_buffer_ends() {
    read_across_buffers(&[(5, false), (10, false), (15, true)]);
}

/// Each of `starts` is a number of empty lines that shift the records, and whether it is UTF-16.
fn read_across_buffers(starts: &[(usize, bool)]) {
    for (name, head, unit, tail, words) in [
        (
            "a.xml",
            "<r>",
            "<!-- <p> --><div n='>'><p a='😀'>ž<![CDATA[</p>]]></p></div>",
            "</r>",
            "record p field n=div/@n",
        ),
        ("a.xml", "", TREC, "", ""),
        ("a.jsonl", "", "{\"text\": \"ž😀\"}\r\n", "", ""),
        ("a.json", "[", "{\"text\": \"\\\"ž}\"},", "]", ""),
        ("a.csv", "id,text\r\n", "1,\"ž\"\"\r\n\"\"\"\r\n", "", ""),
        ("a.vert", "", VERTICAL, "", "record s"),
        ("a.conllu", "", CONLLU, "", "record doc"),
    ] {
        let once = read(name, format!("{head}{unit}{tail}"), words).documents;
        let count = 300_000 / unit.len();
        for &(shift, is_utf16) in starts {
            let text = format!(
                "\u{FEFF}{}{head}{}{tail}",
                "\n".repeat(shift),
                unit.repeat(count)
            );
            let bytes = if is_utf16 {
                utf16(&text, true)
            } else {
                text.into_bytes()
            };
            let all = read(name, bytes, words).documents;
            assert_eq!(all.len(), count * once.len(), "{name}");
            assert!(all.chunks(once.len()).all(|chunk| chunk == once), "{name}");
        }
    }
}

#[test]
fn an_endless_source_is_read_only_as_far_as_asked() {
    use std::io::{Read, repeat};
    use turnaj_sources::{RawPiece, Splitter};

    for (name, head, words) in [
        ("a.xml", "<r>", "record p"),
        ("a.jsonl", "{}", ""),
        ("a.csv", "a,\"", ""),
        ("a.txt", "a", ""),
    ] {
        let input = Box::new(head.as_bytes().chain(repeat(b'x')));
        let options = crate::support::options(words);
        let mut splitter = Splitter::open(name, input, &options, 100_000)
            .unwrap()
            .unwrap();
        for _ in 0..100 {
            let mut out = Vec::new();
            let piece = splitter.next(&mut out);
            assert!(matches!(piece, Ok(Some(RawPiece::Gap)) | Err(_)) && out.len() <= 256 << 10);
        }
    }
}

//! Any entries come back as they went in: their sources, their text, and their words by position.

use std::sync::Arc;

use turnaj_codecs::packing::{bits_at, mask};
use turnaj_codecs::pipeline::Pipeline;
use turnaj_sources::{Context, RawPiece, ReadOptions, Splitter, extract};

use super::blocks::Blocks;
use super::decoding::{Decoding, Goal};
use super::model::{Codes, DISTANCE_CONTEXT, LENGTH_BUCKETS, Model};
use super::symbols::Symbols;
use super::*;
use crate::Profile;
use crate::analysis::{Analyzer, Lang, Unit};
use crate::store::column::{Aim, Parts};
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::disk::Disk;
use crate::store::file::{FileKind, SectionWriter, SegmentFile};
use crate::store::section::Section;
use crate::store::varint;
use crate::workers::Workers;

const TERMS: [&str; 6] = ["a", "praha", "straße", "ľad", "žena", "мир"];

const PIECES: [&str; 18] = [
    "Žena", "ŽENA", "žEna", "Ľad", "Мир", "STRASSE", "İ", " ", " ", "  ", ", ", "„", "1234567",
    "\r\n", "<p>", "</p>\n", "&#382;", "\\u017e",
];

/// Stands for the id of every document. Some sources have it in their markup, some in a word.
const ID: &str = "p";

fn analyzer() -> Analyzer {
    Analyzer::new(Lang::Cs, Unit::Word)
}

fn words(text: &str) -> Vec<Span> {
    let mut words = Vec::new();
    analyzer().for_each_word(text, |word| words.push(Span::of(word)));
    words
}

/// The first document of a file called `name`, as its source and its context.
pub(super) fn split(name: &str, bytes: &[u8]) -> (Vec<u8>, Arc<Context>) {
    let input = Box::new(std::io::Cursor::new(bytes.to_vec()));
    let mut splitter = Splitter::open(name, input, &ReadOptions::default(), 1 << 24)
        .unwrap()
        .unwrap();
    loop {
        let mut source = Vec::new();
        match splitter.next(&mut source).unwrap().unwrap() {
            RawPiece::Whole { context } | RawPiece::Record { context, .. } => {
                return (source, context);
            }
            RawPiece::Gap => {}
        }
    }
}

/// A source, and a text that has more or less to do with it.
fn entry(random: &mut fastrand::Rng) -> (Vec<u8>, String) {
    let (mut source, mut text) = (Vec::new(), String::new());
    match random.u32(..60) {
        0 => text = "x".repeat(300_000),
        1 => text = "a b ".repeat(90_000),
        2 => source.extend((0..60_000).map(|_| random.u8(..))),
        _ => {}
    }
    source.extend(text.bytes());
    let longest = [1, 60, 120, 3000][random.usize(..4)];
    let disagreement = [0, 2, 30][random.usize(..3)];
    for _ in 0..random.usize(..longest) {
        let piece = match random.u32(..8) {
            0..3 => TERMS[random.usize(..TERMS.len())],
            _ => PIECES[random.usize(..PIECES.len())],
        };
        match (random.u32(..100) < disagreement).then(|| random.u32(..3)) {
            Some(0) => source.push([0xc2, 0xe2, 0xff, 0, random.u8(..)][random.usize(..5)]),
            Some(1) => source.extend(piece.bytes()),
            Some(_) => text.push_str(piece),
            None => {
                source.extend(piece.bytes());
                text.push_str(match piece {
                    "<p>" => "",
                    "</p>\n" => "\n",
                    "&#382;" | "\\u017e" => "ž",
                    other => other,
                });
            }
        }
    }
    (source, text)
}

fn store(drafts: Vec<Draft>, pipeline: Option<Pipeline>) -> Archive {
    let (file, terms) = write(drafts, pipeline);
    Archive::open(&file, &MAIN, Ok(terms)).unwrap()
}

fn write(drafts: Vec<Draft>, pipeline: Option<Pipeline>) -> (SegmentFile, Arc<Dictionary>) {
    let mut writer = DictionaryWriter::default();
    TERMS.iter().for_each(|term| writer.push(term.as_bytes()));
    let mut parts = Parts::new(Section::from_vec(writer.in_pieces(2)));
    let terms = Arc::new(Dictionary::open_in_pieces(&mut parts).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let disk = Disk::new(folder.path());
    let mut writer = ArchiveWriter::new(disk.spill().unwrap(), pipeline);
    drafts
        .into_iter()
        .for_each(|draft| writer.push(draft).unwrap());
    let mut file = SectionWriter::create(&disk, FileKind::Archive, 1, 0.0).unwrap();
    let spelling = Terms {
        dictionary: &terms,
        analyzer: &analyzer(),
        aim: Aim::Size,
    };
    writer
        .finish(&MAIN, spelling, &Workers::new(2).unwrap(), &mut file)
        .unwrap();
    let file =
        SegmentFile::open(folder.path(), FileKind::Archive, 1, file.finish().unwrap()).unwrap();
    (file, terms)
}

fn read(reader: &mut ArchiveReader<'_>, entry: usize, side: Side) -> Vec<u8> {
    let mut bytes = Vec::new();
    if side == Side::Text {
        reader.text(entry as u64, &mut bytes).unwrap();
    } else if let Some(place) = reader.source(entry as u64, &mut bytes).unwrap() {
        bytes.splice(place..place, ID.bytes());
    }
    bytes
}

#[test]
fn sources_texts_and_stretches_come_back_in_any_order() {
    store_and_read_back(&[(1, 1), (30, 20), (30, 5)]);
}

#[test]
#[ignore = "long"]
fn many_sources_texts_and_stretches_come_back_in_any_order() {
    store_and_read_back(&[(1, 1), (120, 70), (150, 5)]);
}

/// Each of `archives` is a number of entries, and how many make a batch.
fn store_and_read_back(archives: &[(usize, usize)]) {
    let mut random = fastrand::Rng::with_seed(8);
    let context = split("a.txt", b"a").1;
    for &(count, batch) in archives {
        let entries: Vec<_> = (0..count).map(|_| entry(&mut random)).collect();
        let draft = |batch: &[(Vec<u8>, String)]| {
            let mut symbols = Symbols::new(0);
            for (source, text) in batch {
                symbols.push_document(source, text, &words(text), &context, Some(ID));
            }
            Draft::of_symbols(symbols, Profile::Fast)
        };
        let archive = store(entries.chunks(batch).map(draft).collect(), None);
        let mut reader = archive.reader();
        reader.expect_entries(0..count as u64);
        let shuffled = Vec::from_iter((0..count).map(|_| random.usize(..count)));
        for index in (0..count).chain(shuffled) {
            let (source, text) = &entries[index];
            assert!(
                read(&mut reader, index, Side::Source) == *source,
                "source {index}"
            );
            assert!(
                read(&mut reader, index, Side::Text) == text.as_bytes(),
                "text {index}"
            );
            let words = words(text);
            // A stretch starts and ends with the space before a word, if that belongs to it.
            let edge = |word: usize| {
                words
                    .get(word)
                    .map_or(text.len(), |word| word.bytes().start)
            };
            for _ in 0..6 {
                let start = random.usize(..words.len().max(1));
                let end = start + 1 + [0, 5, 700][random.usize(..3)];
                let (mut tokens, mut spelled) = (Vec::new(), Vec::new());
                // What is announced need not be what is read.
                for _ in 0..random.usize(..3) {
                    let entry = (index + random.usize(..3)).min(count - 1) as u64;
                    let from = random.u32(..2000) >> random.u32(..12);
                    let announced = from..from + (1 << random.u32(..16));
                    reader.expect_words(entry, announced).unwrap();
                }
                let keep = |own: &[Coded]| tokens.extend_from_slice(own);
                let positions = start as u32..end as u32;
                let is_last = reader.tokens(index as u64, positions, keep).unwrap();
                reader
                    .speller()
                    .unwrap()
                    .spell(&tokens, Side::Text, &mut spelled)
                    .unwrap();
                let expected = &text[if start == 0 { 0 } else { edge(start) }..edge(end)];
                assert!(
                    str::from_utf8(&spelled).unwrap().trim_matches(' ')
                        == expected.trim_matches(' ')
                );
                assert_eq!(is_last, end >= words.len());
            }
        }
        assert!(reader.source(count as u64, &mut Vec::new()).is_err());
    }
}

/// The tokens of a block, one item and one token at a time; `None` if it is malformed.
fn decode_plainly(mut block: &[u8], codes: Codes<'_>) -> Option<Vec<Coded>> {
    let total = varint::take(&mut block).filter(|&total| total <= MAX_BLOCK_TOKENS as u64)?;
    let (mut tokens, mut bit) = (Vec::<Coded>::new(), 0);
    while tokens.len() < total as usize {
        let context = tokens.last().unwrap_or(&Coded::START).context();
        let (bucket, length) = codes.number(context, bits_at(block, bit))?;
        bit += length as usize;
        let token = codes.first_of(bucket)?.member(bits_at(block, bit));
        bit += token.width() as usize;
        if bucket >= LENGTH_BUCKETS {
            tokens.push(token);
            continue;
        }
        let (width, length) = codes.number(DISTANCE_CONTEXT, bits_at(block, bit))?;
        bit += length as usize;
        let distance =
            1usize.checked_shl(width as u32)? | (bits_at(block, bit) & mask(width as u32)) as usize;
        bit += width;
        for _ in 0..token.symbol() as usize + MIN_MATCH {
            tokens.push(tokens[tokens.len().checked_sub(distance)?]);
        }
    }
    (tokens.len() == total as usize && bit <= 8 * block.len()).then_some(tokens)
}

#[test]
fn blocks_decode_by_turns_as_they_do_plainly_even_when_damaged() {
    let mut random = fastrand::Rng::with_seed(10);
    let (context, mut symbols) = (split("a.txt", b"a").1, Symbols::new(0));
    for _ in 0..300 {
        let piece = |_| PIECES[random.usize(..PIECES.len())].repeat(1 << random.u32(..5));
        let text = String::from_iter((0..12).map(piece)).repeat(random.usize(..3));
        symbols.push_document(text.as_bytes(), &text, &words(&text), &context, None);
    }
    let draft = Draft::of_symbols(symbols, Profile::Fast);
    let count = draft.blocks.len();
    let (file, _) = write(vec![draft], None);
    let model = Model::open(file.section(MAIN.model).unwrap(), file.version()).unwrap();
    let codes = model.codes().unwrap();
    let mut table = Parts::new(file.section(MAIN.table).unwrap());
    table.blob().unwrap();
    let stored = Blocks::open(
        file.section(MAIN.blocks).unwrap(),
        &mut table,
        file.version(),
    )
    .unwrap();

    let (mut sound, mut malformed) = (0, 0);
    for _ in 0..200 {
        let blocks = [(); 3].map(|()| {
            let mut bytes = stored.bytes(random.usize(..count)).unwrap().to_vec();
            let at = random.usize(..bytes.len());
            bytes[at] ^= random.u8(..) * u8::from(random.bool());
            bytes
        });
        let mut decodings = blocks.each_ref().map(|bytes| {
            let mut decoding = Decoding::default();
            decoding.start(bytes);
            decoding
        });
        let early = Goal {
            entry: random.usize(..4),
            tokens: random.usize(..50),
        };
        for goal in [early, Goal::WHOLE_BLOCK] {
            decodings.iter_mut().for_each(|own| *own.goal_mut() = goal);
            loop {
                let mut busy = decodings.iter_mut().filter(|own| own.is_busy());
                let Some(first) = busy.next() else { break };
                first.advance([busy.next(), busy.next()], codes);
            }
        }
        for (decoding, bytes) in decodings.iter().zip(&blocks) {
            let expected = decode_plainly(bytes, codes);
            assert_eq!(decoding.is_malformed(), expected.is_none());
            let Some(expected) = expected else {
                malformed += 1;
                continue;
            };
            let entries = expected.split(|token| token.symbol() == codes.end_symbol);
            let found = (0..).map_while(|index| decoding.entry(index));
            assert!(found.map(|(tokens, _)| tokens).eq(entries));
            sound += 1;
        }
    }
    assert!(sound > 100 && malformed > 20, "{sound} and {malformed}");
}

#[test]
fn entries_come_back_through_a_pipeline() {
    let mut random = fastrand::Rng::with_seed(9);
    let pipeline = "bytes,bwt,mtf,rle0,arith".parse().unwrap();
    let entries: Vec<_> = (0..120).map(|_| entry(&mut random).0).collect();
    let draft = |batch: &[Vec<u8>]| {
        Draft::through(&pipeline, batch.iter().map(|entry| &entry[..]), 1 << 14)
    };
    let archive = store(
        entries.chunks(50).map(draft).collect(),
        Some(pipeline.clone()),
    );
    let mut reader = archive.reader();
    for index in (0..120).chain((0..120).map(|_| random.usize(..120))) {
        assert!(
            read(&mut reader, index, Side::Source) == entries[index],
            "entry {index}"
        );
    }
}

#[test]
fn words_are_stored_once_however_their_source_writes_them() {
    let sentence = "Příliš žluťoučký kůň a „pes“ úpěli ódy.";
    let escaped = |escape: fn(u32) -> String| -> String {
        sentence
            .chars()
            .map(|c| {
                if c.is_ascii() {
                    c.to_string()
                } else {
                    escape(c.into())
                }
            })
            .collect()
    };
    let json = escaped(|code| format!("\\u{code:04x}"));
    let references = escaped(|code| format!("&#{code};"));
    let utf16 = "\u{feff}"
        .encode_utf16()
        .chain(sentence.encode_utf16())
        .flat_map(u16::to_le_bytes);
    let script = "var a = kůň; ".repeat(900);
    let files = [
        (
            "a.jsonl",
            format!(r#"{{"id": "a", "text": "{json}\n\"{json}\""}}"#).into_bytes(),
        ),
        (
            "a.xml",
            format!("<a>\n <p n='a'>{references}</p>\n <p>a <i>{sentence}</i></p></a>")
                .into_bytes(),
        ),
        (
            "a.html",
            format!("<html><script>{script}</script><p>{sentence}<p>{sentence}").into_bytes(),
        ),
        (
            "a.md",
            format!("# Kůň\n\n**{sentence}**\n\n| a | [pes](pes.md) |\n| - | - |\n| 1 | 2 |")
                .into_bytes(),
        ),
        (
            "a.vert",
            "<doc>\nKoně\tkůň\tNNMP1\na\ta\tJ^\npsi\tpes\tNNMP1\n</doc>\n".into(),
        ),
        (
            "a.txt",
            b"P\xf8\xedli\x9a \x9elu\x9dou\xe8k\xfd k\xf9\xf2 \xfap\xecl \xef\xe1belsk\xe9 \xf3dy."
                .into(),
        ),
        ("b.txt", utf16.collect()),
    ];
    for (name, bytes) in files {
        let (source, context) = split(name, &bytes);
        let text = extract(&source, &context).unwrap().body;
        let words = words(&text);
        let mut aligner = align::Aligner::new(&source, &text, &words, &context);
        let missed = (0..words.len()).filter(|&word| aligner.find(word).is_none());
        assert_eq!((words.len() >= 3, missed.count()), (true, 0), "{name}");
    }
}

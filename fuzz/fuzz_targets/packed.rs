//! The packed formats: PDF, DOCX, ODT, EPUB, XLSX, RTF, mail and mailboxes. An input is a byte that
//! picks the format, and the content. For a zip file that is its parts, each a name, a line feed
//! and its text, with zero bytes between them, since no mutation would survive the checksums.

#![no_main]

#[path = "../../sources/tests/read/packed_samples.rs"]
mod samples;

use std::io::Cursor;
use std::panic;

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use turnaj_fuzz::mutate_or_seed;
use turnaj_sources::{RawPiece, ReadOptions, Splitter, extract};

const NAMES: [&str; 8] = [
    "a.pdf", "a.docx", "a.odt", "a.epub", "a.xlsx", "a.rtf", "a.eml", "a.mbox",
];

fn pick(choice: u8) -> &'static str {
    NAMES[usize::from(choice) % NAMES.len()]
}

/// The parts of the sample of this name, if it is a zip file.
fn parts(name: &str) -> Option<Vec<String>> {
    let listed = |parts: &[(&str, &str)]| {
        Vec::from_iter(parts.iter().map(|(name, text)| format!("{name}\n{text}")))
    };
    match name {
        "a.docx" => {
            let parts = samples::docx_parts(samples::DOCX_BODY).into_iter();
            Some(
                parts
                    .map(|(name, text)| format!("{name}\n{text}"))
                    .collect(),
            )
        }
        "a.odt" => Some(listed(samples::ODT)),
        "a.epub" => Some(listed(samples::EPUB)),
        "a.xlsx" => Some(listed(samples::XLSX)),
        _ => None,
    }
}

fn sample(choice: u8) -> Vec<u8> {
    let name = pick(choice);
    let content = match parts(name) {
        Some(parts) => parts.join("\0").into_bytes(),
        None => {
            samples::all()
                .into_iter()
                .find(|sample| sample.0 == name)
                .unwrap()
                .1
        }
    };
    [&[choice], &content[..]].concat()
}

fn zipped(content: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(content);
    let parts = text.split('\0').filter_map(|part| part.split_once('\n'));
    samples::zip(&Vec::from_iter(parts.filter(|(name, _)| {
        (1..200).contains(&name.len()) && !name.ends_with(['/', '\\'])
    })))
}

/// No input is an error, and the pages of a document lie in order within its body.
fn read(name: &str, content: Vec<u8>) {
    let options = ReadOptions {
        format: name[2..].parse().ok(),
        ..ReadOptions::default()
    };
    let source = Box::new(Cursor::new(content.clone()));
    let mut splitter = Splitter::open(name, source, &options, 1 << 20)
        .unwrap()
        .unwrap();
    let (mut pieces, mut start) = (Vec::new(), 0);
    while let Some(piece) = splitter.next(&mut pieces).unwrap() {
        if let RawPiece::Whole { context } | RawPiece::Record { context, .. } = piece {
            let document = extract(&pieces[start..], &context).unwrap();
            assert!(document.pages.is_sorted());
            assert!(
                document
                    .pages
                    .iter()
                    .all(|&page| document.body.is_char_boundary(page))
            );
        }
        start = pieces.len();
    }
    assert_eq!(pieces, content);
}

/// Lets a panic in another project's parser unwind, since turnaj contains those and they cost only
/// one file's text. A panic in turnaj's own code still ends the run.
fn tolerate_foreign_panics() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |place| place.file());
        if !file.contains("/registry/") {
            abort(panic);
        }
    }));
}

fuzz_target!(init: tolerate_foreign_panics(), |input: &[u8]| {
    if let [choice, content @ ..] = input {
        let name = pick(*choice);
        let content = match parts(name) {
            Some(_) => zipped(content),
            None => content.to_vec(),
        };
        let _ = panic::catch_unwind(|| read(name, content));
    }
});

fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    mutate_or_seed(data, size, max, seed, |random| sample(random.u8(..)))
});

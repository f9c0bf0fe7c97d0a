//! Any entries come back as they went in.

use std::sync::Arc;

use super::*;
use crate::Profile;
use crate::store::column::Parts;
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::disk::Disk;
use crate::store::file::v1::POSTINGS;
use crate::store::file::{FileKind, SegmentFile};
use crate::store::section::Section;
use crate::workers::Workers;

const TERMS: [&str; 6] = ["a", "praha", "straße", "ľad", "žena", "мир"];

fn entry(random: &mut fastrand::Rng) -> Vec<u8> {
    let pieces = [
        "Žena", "ŽENA", "žEna", "Ľad", "Мир", "STRASSE", "İ", " ", " ", "  ", ", ", "„", "1234567",
        "\r\n",
    ];
    let mut bytes = Vec::new();
    match random.u32(..60) {
        0 => bytes.resize(300_000, b'x'),
        1 => bytes = b"a b ".repeat(90_000),
        2 => bytes.extend((0..60_000).map(|_| random.u8(..))),
        _ => {}
    }
    for _ in 0..random.usize(..3) * random.usize(..60) {
        match random.u32(..8) {
            0 => bytes.push([0xc2, 0xe2, 0xff, 0, random.u8(..)][random.usize(..5)]),
            1..4 => bytes.extend(TERMS[random.usize(..TERMS.len())].bytes()),
            _ => bytes.extend(pieces[random.usize(..pieces.len())].bytes()),
        }
    }
    bytes
}

#[test]
fn entries_come_back_in_any_order() {
    let mut random = fastrand::Rng::with_seed(8);
    let (mut writer, mut bytes) = (DictionaryWriter::default(), Vec::new());
    TERMS.iter().for_each(|term| writer.push(term.as_bytes()));
    writer.finish(&mut bytes);
    let terms = Arc::new(Dictionary::open(&mut Parts::new(Section::from_vec(bytes))).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let disk = Disk::new(folder.path());
    let workers = Workers::new(2).unwrap();
    let cases = [
        (1, 1, None),
        (200, 70, None),
        (300, 5, None),
        (120, 50, Some("bytes,bwt,mtf,rle0,arith")),
    ];
    for (number, (count, batch, pipeline)) in (0..).zip(cases) {
        let pipeline = pipeline.map(|name| name.parse().unwrap());
        let entries: Vec<_> = (0..count).map(|_| entry(&mut random)).collect();
        let mut writer = ArchiveWriter::new(disk.spill().unwrap(), pipeline.clone());
        for batch in entries.chunks(batch) {
            writer
                .push(Draft::new(
                    batch.iter().map(|entry| &entry[..]),
                    Profile::Fast,
                    pipeline.as_ref(),
                ))
                .unwrap();
        }
        let mut file = POSTINGS.create(&disk, number).unwrap();
        writer.finish(&terms, &workers, &mut file).unwrap();
        let stamp = file.finish().unwrap();
        let file = SegmentFile::open(folder.path(), FileKind::Postings, number, stamp).unwrap();
        let [model, table, blocks] = POSTINGS.sections.map(|name| file.section(name).unwrap());
        let archive = Archive::open(Ok(terms.clone()), model, blocks, table).unwrap();
        let mut reader = archive.reader();
        for index in (0..count).chain((0..count).map(|_| random.usize(..count))) {
            let mut read = Vec::new();
            reader.read(index as u64, &mut read).unwrap();
            assert!(read == entries[index], "entry {index} of case {number}");
        }
        assert!(reader.read(count as u64, &mut Vec::new()).is_err());
    }
}

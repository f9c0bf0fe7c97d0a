use std::fmt::Write;

use turnaj_sources::{RawPiece, ReadOptions, Splitter};

use super::{Layers, LayersDraft, LayersWriter, Text, TypeSet};
use crate::store::disk::Disk;
use crate::store::section::Section;

/// The section of a segment that has each of `files` for a document and a batch.
fn section_of(files: &[String]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let disk = Disk::new(folder.path());
    let mut writer = LayersWriter::default();
    for file in files {
        let input = Box::new(std::io::Cursor::new(file.clone()));
        let splitter = Splitter::open("a.vert", input, &ReadOptions::default(), 1 << 24);
        let mut raw = Vec::new();
        let piece = splitter.unwrap().unwrap().next(&mut raw).unwrap();
        let Some(RawPiece::Whole { context }) = piece else {
            panic!("the file is not one document");
        };
        let mut draft = LayersDraft::default();
        draft.add(&raw, &context);
        writer.push(draft, &disk).unwrap();
    }
    let mut bytes = Vec::new();
    let mut write = |part: &[u8]| {
        bytes.extend(part);
        Ok(())
    };
    writer.finish(&mut write).unwrap();
    bytes
}

/// Words with about the skew of real ones: each power of two is as likely as another.
fn random_words(random: &mut fastrand::Rng, count: usize, bits: u32) -> Vec<String> {
    let mut word = || {
        let bound = 1u32 << random.u32(..=bits);
        format!("w{}", random.u32(..bound))
    };
    Vec::from_iter((0..count).map(|_| word()))
}

#[test]
fn reading_and_finding_agree_with_a_vector() {
    let mut random = fastrand::Rng::with_seed(1);
    for (count, bits) in [(1, 0), (300, 4), (8192, 12), (8193, 12), (30_000, 18)] {
        let words = random_words(&mut random, count, bits);
        let files = Vec::from_iter(words.chunks(7000).map(|part| part.join("\n")));
        let section = Section::from_vec(section_of(&files));
        let text = Layers::open(section, files.len() as u32).unwrap();
        text.check().unwrap();
        let layer = &text.layers().unwrap()[0];
        let (values, numbers) = (layer.values().unwrap(), layer.numbers().unwrap());
        let mut tokens = Vec::new();
        let mut reader = text.token_reader().unwrap();
        reader.read(0..count as u32, &mut tokens).unwrap();
        let spelled = tokens.iter().map(|&id| values.get(numbers[id as usize]));
        assert!(spelled.eq(&words));

        for _ in 0..200 {
            let position = random.usize(..count);
            let found = text.token_reader().unwrap().at(position as u32).unwrap();
            assert_eq!(found, tokens[position]);
        }
        // Few types are picked out of their groups, and many are found by decoding.
        for wanted in [0, 1, 1, 1, 3, 10, 3000] {
            let mut types = TypeSet::new(text.types());
            (0..wanted).for_each(|_| types.insert(random.u32(..text.types())));
            let first = random.u32(..count as u32) / 4;
            let (mut from, mut found) = (first, Vec::new());
            reader.look_for(&types).unwrap();
            while from < count as u32 {
                from = reader.find(from, &mut found).unwrap();
            }
            let is_wanted = |&position: &u32| types.contains(tokens[position as usize]);
            assert_eq!(found, Vec::from_iter((first..from).filter(is_wanted)));
        }
    }
}

#[test]
fn structures_nest_and_unclosed_ones_end_at_the_next() {
    let file = "<s>\na\n<n x=\"1\">\n<n>\nb\n</n>\nc\n</n>\n<s>\nd\n<e>\n</e>\n</p>\n";
    let bytes = section_of(&[file.to_owned(), file.to_owned()]);
    let text = Layers::open(Section::from_vec(bytes), 2).unwrap();
    let structures = text.structures().iter();
    let found = structures.map(|kind| format!("{} {:?}", kind.name(), kind.spans().unwrap()));
    assert_eq!(
        Vec::from_iter(found),
        [
            "doc [0..4, 4..8]",
            "n [1..3, 1..2, 5..7, 5..6]",
            "s [0..3, 3..4, 4..7, 7..8]"
        ]
    );
    let attribute = &text.structures()[1].attributes()[0];
    assert_eq!(attribute.numbers().unwrap(), [1, 0, 1, 0]);
}

#[test]
fn plain_documents_leave_no_bytes() {
    assert!(section_of(&[String::new()]).is_empty());
}

#[test]
fn damaged_bytes_cause_no_panic() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut file = String::new();
    for (index, word) in random_words(&mut random, 900, 30).iter().enumerate() {
        let markup = ["<s n=\"1\">\n", "<g/>\n", "", "", ""][index % 5];
        writeln!(file, "{markup}{word}\t{}", index % 3).unwrap();
    }
    let sound = section_of(&[file]);
    let mut noticed = 0;
    for _ in 0..1000 {
        let mut bytes = sound.clone();
        bytes[random.usize(..sound.len())] ^= 1 << random.u8(..8);
        let outcome = Layers::open(Section::from_vec(bytes), 1).and_then(|text| {
            let mut types = TypeSet::new(text.types());
            types.insert(text.types() - 1);
            let mut reader = text.token_reader()?;
            reader.look_for(&types)?;
            reader.find(0, &mut Vec::new())?;
            reader.gap(0, &mut String::new())?;
            text.check()
        });
        noticed += usize::from(outcome.is_err());
    }
    assert!(noticed > 100, "{noticed}");
}

//! Reads any bytes as a source. An input is a byte that picks a sample's name and options, a
//! byte that may lower the document limit, and the content.

#[path = "../../sources/tests/read/samples.rs"]
mod samples;

use std::io::Cursor;

use fastrand::Rng;
use turnaj_sources::{Context, RawPiece, ReadOptions, Splitter, extract};

/// The samples of the formats with these endings, the first of which gets half of the runs.
pub struct Readers(pub &'static [&'static str]);

impl Readers {
    fn pick(&self, choice: u8) -> (&'static str, &'static str, &'static str) {
        let endings = if choice < 128 { &self.0[..1] } else { self.0 };
        let fits = |name: &str| endings.iter().any(|ending| name.ends_with(ending));
        let fitting = samples::ALL.iter().filter(|sample| fits(sample.0));
        *fitting.cycle().nth(usize::from(choice & 31)).unwrap()
    }

    /// A valid input.
    pub fn sample(&self, random: &mut Rng) -> Vec<u8> {
        let choice = random.u8(..);
        let (text, mut input) = (self.pick(choice).1, vec![choice, 0]);
        if random.u8(..8) == 0 {
            let units = [0xFEFF].into_iter().chain(text.encode_utf16());
            input.extend(units.flat_map(u16::to_le_bytes));
        } else {
            input.extend(text.bytes());
        }
        input
    }

    /// The pieces must add up to the source, and a document must read the same from the archive.
    pub fn read(&self, input: &[u8]) {
        let [choice, limit, content @ ..] = input else {
            return;
        };
        let (name, _, words) = self.pick(*choice);
        let limit = if *limit < 192 {
            1 << 20
        } else {
            usize::from(*limit)
        };
        let source = Box::new(Cursor::new(content.to_vec()));
        let Ok(Some(mut splitter)) = Splitter::open(name, source, &options(words), limit) else {
            return;
        };
        let mut pieces = Vec::new();
        for _ in 0..4 * content.len() + 8 {
            let start = pieces.len();
            match splitter.next(&mut pieces) {
                Ok(None) => return assert_eq!(pieces, content),
                Ok(Some(RawPiece::Gap)) => {}
                Ok(Some(RawPiece::Whole { context } | RawPiece::Record { context, .. })) => {
                    let stored = Context::from_bytes(&context.to_bytes()).unwrap();
                    let [now, later] =
                        [&*context, &stored].map(|context| extract(&pieces[start..], context).ok());
                    assert_eq!(now, later);
                }
                Err(_) => assert_eq!(pieces.len(), start),
            }
        }
        panic!("the reading does not end");
    }
}

fn options(words: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    for pair in Vec::from_iter(words.split_whitespace()).chunks(2) {
        match (pair[0], pair[1].split_once('=')) {
            ("record", _) => options.record = Some(pair[1].into()),
            ("id", _) => options.id = Some(pair[1].into()),
            ("field", Some((name, path))) => options.fields.push((name.into(), path.into())),
            _ => panic!("unknown option in `{words}`"),
        }
    }
    options
}

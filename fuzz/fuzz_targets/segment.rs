//! The segment reader. Checksums are off under `cfg(fuzzing)`, so changed bytes reach the decoders.
//!
//! An input is a byte that picks an index, one that picks what to do with it, and edits of four
//! bytes each: a place in the index's files and a mask to flip there.

#![no_main]

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use turnaj::codes::Codec;
use turnaj::corpus::{CollocationOptions, ConcordanceOptions};
use turnaj::{Checkup, Index, Order, Profile, Request, SearchError, Sort};
use turnaj_fuzz::collection::{CORPUS_QUERIES, QUERIES, add_book, add_poems, build};
use turnaj_fuzz::mutate_or_seed;

struct Victim {
    folder: PathBuf,
    /// Each with its length.
    files: Vec<(File, u64)>,
}

impl Victim {
    fn new(folder: PathBuf) -> Victim {
        let mut paths = Vec::from_iter(
            fs::read_dir(&folder)
                .unwrap()
                .map(|entry| entry.unwrap().path()),
        );
        paths.sort();
        let open = |path: &PathBuf| {
            let file = File::options().read(true).write(true).open(path).unwrap();
            (file, path.metadata().unwrap().len())
        };
        let files = paths.iter().map(open).collect();
        Victim { folder, files }
    }

    /// Makes the edits, or takes them back.
    fn flip(&self, edits: &[[u8; 4]]) {
        let total: u64 = self.files.iter().map(|file| file.1).sum();
        for &[a, b, c, mask] in edits {
            let mut at = u64::from(u32::from_le_bytes([a, b, c, 0])) % total;
            for (file, length) in &self.files {
                if at < *length {
                    let mut byte = [0];
                    file.read_exact_at(&mut byte, at).unwrap();
                    file.write_all_at(&[byte[0] ^ mask], at).unwrap();
                    break;
                }
                at -= length;
            }
        }
    }
}

static VICTIMS: LazyLock<Vec<Victim>> = LazyLock::new(|| {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
    pool.use_current_thread().build_global().unwrap();
    // Without parity and with few rows, most edits land in the sections that are added.
    let sparse = |name: &str, profile: Profile, add: fn(&Path)| {
        let folder = build(name, 4, |options| {
            options.profile = Some(profile);
            options.parity = Some(0.0);
        });
        add(&folder);
        folder
    };
    let folders = [
        sparse("segment-layers", Profile::Balanced, add_poems),
        sparse("segment-book", Profile::Balanced, add_book),
        sparse("segment-passages", Profile::Small, add_book),
        build("segment-balanced", 400, |_| {}),
        build("segment-fast", 400, |options| {
            options.profile = Some(Profile::Fast)
        }),
        build("segment-small", 2100, |options| {
            options.profile = Some(Profile::Small)
        }),
        build("segment-chosen", 300, |options| {
            options.codec = Some(Codec::TOURNAMENT);
            options.pipeline = "zip-like".parse().ok();
        }),
    ];
    folders.into_iter().map(Victim::new).collect()
});

fn search(index: &Index, text: &str) -> Result<(), SearchError> {
    let query = index.query(text)?;
    let _ = query.count();
    let _ = query.facet("date");
    let _ = query.concordance(9, Order::Text, 2);
    for ranked in query.top(2)? {
        let _ = (ranked.hit(), ranked.explain());
    }
    Ok(())
}

fn arrange(index: &Index) {
    let all = || Request::new("*").limit(3);
    let _ = index.search(&all().sort(Sort::descending("date")));
    let _ = index.search(&all().group("author").facet("title"));
}

fn search_corpus(index: &Index, text: &str) -> Result<(), SearchError> {
    let matches = index.cql(text)?;
    let _ = matches.frequencies(&["word", "author"], None);
    let mut options = ConcordanceOptions::default();
    options.limit = 5;
    let _ = matches.concordance(&options);
    let _ = matches.collocations(&CollocationOptions::default());
    Ok(())
}

fn exercise(index: &Index, folder: &Path, choice: u8) {
    match choice % 16 {
        0 => drop(index.check()),
        1 => drop(index.stats()),
        2 => drop((index.terms(""), index.suggest("prha"))),
        3 => drop(index.write_file("first.jsonl", std::io::sink())),
        4 => drop(Checkup::of(folder)),
        5 => arrange(index),
        6..8 => {
            for text in CORPUS_QUERIES.iter().chain(&[r#""most" [lc="a"]"#]) {
                let _ = search_corpus(index, text);
            }
        }
        8..10 => {
            let rows = ["r0", "r177", "r299", "r405", "none"];
            let others = ["page.html", "book.txt", "letter.rtf", "note"];
            for id in rows.into_iter().chain(others) {
                let _ = (index.get(id), index.document(id));
            }
        }
        _ => {
            for text in QUERIES.iter().skip(usize::from(choice >> 6)).step_by(4) {
                let _ = search(index, text);
            }
        }
    }
}

fuzz_target!(|input: &[u8]| {
    let [victim, choice, edits @ ..] = input else {
        return;
    };
    let victim = &VICTIMS[usize::from(*victim) % VICTIMS.len()];
    victim.flip(edits.as_chunks().0);
    if let Ok(index) = Index::open(&victim.folder) {
        exercise(&index, &victim.folder, *choice);
    }
    victim.flip(edits.as_chunks().0);
});

fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    // Many edits at once would stop at the first header that they break.
    mutate_or_seed(data, size, max.min(2 + 4 * 12), seed, |random| {
        Vec::from_iter((0..2 + 4 * random.usize(1..4)).map(|_| random.u8(..)))
    })
});

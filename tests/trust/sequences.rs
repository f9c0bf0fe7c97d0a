//! Random sequences of changes, against the model.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use turnaj::{Error, Index, Lang, Options, Profile, Writer};

use crate::model::{Entry, File, Model};
use crate::support::*;

/// In the order in which a folder is walked.
const NAMES: [&str; 8] = [
    "a.txt",
    "b.jsonl",
    "c/d.jsonl",
    "c/e/f.txt",
    "g.jsonl",
    "h.txt",
    "i.jsonl",
    "ž.txt",
];

struct Run {
    random: Rng,
    scratch: Scratch,
    options: Options,
    /// How many files are yet to span segments.
    large: u32,
    folder: BTreeMap<String, File>,
    shards: u32,
    committed: Model,
    pending: Model,
    /// Readers of earlier commits.
    held: Vec<(Index, Model)>,
}

impl Run {
    fn file(&mut self, name: &str, messy: bool) -> File {
        let random = &mut self.random;
        let document = |id: String, text: &str, bytes: String| Entry {
            id: Some(id),
            words: format!(" {text} "),
            bytes,
        };
        let gap = |bytes: &str| Entry {
            id: None,
            words: String::new(),
            bytes: bytes.into(),
        };
        let mut entries = Vec::new();
        if name.ends_with(".txt") {
            let count = random.usize(..12);
            let text = words(random, count, 32);
            let bytes = format!("{text}{}", "\r\n".repeat(random.usize(..3)));
            entries.push(document(name.into(), &text, bytes));
        } else {
            let large = self.large > 0 && random.bool();
            self.large -= large as u32;
            let rows = if large {
                100
            } else {
                [1, 3, 8, 40][random.usize(..4)]
            };
            for number in 0..rows {
                let id = match messy && random.u8(..4) == 0 {
                    true => format!("shared-{}", random.u8(..12)),
                    false => format!("{name}-{number}"),
                };
                let count = random.usize(1..12);
                let mut text = words(random, count, 32);
                if large {
                    text = format!("{text} {}", rare_words(random, 2400));
                }
                entries.push(document(id.clone(), &text, row(&id, &text)));
                match random.u8(..10) {
                    0 => entries.push(gap("\n")),
                    1 if messy => entries.push(gap("{\"id\": \"bad\", \"text\": \"w3\n")),
                    _ => {}
                }
            }
        }
        File {
            name: name.into(),
            entries,
            from_folder: false,
        }
    }

    fn add(&mut self, writer: &mut Writer) {
        let name = NAMES[self.random.usize(..NAMES.len())];
        let file = self.file(name, self.options.skip_errors);
        assert_eq!(
            writer.has_file(name).unwrap(),
            self.pending.file(name).is_some()
        );
        writer.add(name, Cursor::new(file.bytes())).unwrap();
        if self.options.skip_errors {
            // Settles which ids were taken before a later file frees any.
            writer.summary().unwrap();
        }
        self.pending.add(file);
    }

    fn delete(&mut self, writer: &mut Writer) {
        let ids = Vec::from_iter(self.pending.documents().map(|(id, _)| id.to_owned()));
        let start = self.random.usize(..=ids.len());
        let ids = match self.random.u8(..4) {
            0 => Vec::from_iter(
                self.random
                    .choice(&self.pending.files)
                    .map(|file| file.name.clone()),
            ),
            1 => Vec::from_iter(ids.into_iter().skip(start).take(60)),
            _ => Vec::from_iter(ids.into_iter().nth(start)),
        };
        for id in ids {
            writer.delete(&id).unwrap();
            self.pending.delete(&id);
            assert!(
                matches!(writer.delete(&id), Err(Error::NoSuchDocument { .. })),
                "{id}"
            );
        }
    }

    fn update(&mut self, writer: &mut Writer) {
        for name in NAMES {
            match self.random.u8(..6) {
                0 => drop(self.folder.remove(name)),
                // A text might come out the same as one that was added.
                1 | 2 => {
                    let mut file = self.file(name, self.options.skip_errors);
                    file.from_folder = true;
                    if name.ends_with(".txt") {
                        file.entries[0].bytes.push(' ');
                    } else {
                        file.entries[0].bytes.insert(1, ' ');
                    }
                    self.folder.insert(name.into(), file);
                }
                _ => {}
            }
        }
        let files = self
            .folder
            .iter()
            .map(|(name, file)| (name.clone(), file.bytes()));
        let (path, sync) = (
            self.scratch.lay_out("sources", &files.collect()),
            self.random.bool(),
        );
        writer.update(&[path], sync, None).unwrap();
        if self.options.skip_errors {
            writer.summary().unwrap();
        }
        self.pending
            .update(&Vec::from_iter(self.folder.values().cloned()), sync);
    }

    /// The shard has a deletion, and may have settings of its own.
    fn absorb(&mut self, writer: &mut Writer) {
        self.shards += 1;
        let shard = format!("shard{}", self.shards);
        let files = ["x.jsonl", "y.txt", "z.jsonl"]
            .map(|name| self.file(&format!("{shard}/{name}"), false));
        let (path, doomed) = (self.scratch.at(&shard), format!("{shard}/z.jsonl-0"));
        let mut options = options();
        options.lang = self.random.choice([Lang::Plain, Lang::Plain, Lang::Cs]);
        change(&path, &options, |shard| {
            for file in files {
                shard.add(&file.name, Cursor::new(file.bytes()))?;
                self.pending.add(file);
            }
            shard.delete(&doomed)
        })
        .unwrap();
        self.pending.delete(&doomed);
        writer.absorb(&path).unwrap();
        std::fs::remove_dir_all(path).unwrap();
    }

    fn commit(&mut self, writer: &mut Writer) -> Index {
        writer.commit().unwrap();
        self.committed = self.pending.clone();
        let index = sound(&self.scratch.at("index"));
        self.committed.assert_is(&index);
        assert_tidy(&self.scratch.at("index"));
        if self.random.u8(..6) == 0 {
            self.held.push((
                Index::open(self.scratch.at("index")).unwrap(),
                self.committed.clone(),
            ));
        }
        index
    }

    fn compact(&mut self, writer: &mut Writer) {
        writer.compact().unwrap();
        let index = self.commit(writer);
        let fresh = Scratch::new();
        let mut options = options();
        options.memory = None;
        change(&fresh.at("index"), &options, |writer| {
            for mut file in self.committed.files.clone() {
                file.entries.retain(|entry| entry.id.is_some());
                if !file.entries.is_empty() {
                    writer.add(&file.name, Cursor::new(file.bytes()))?;
                }
            }
            Ok(())
        })
        .unwrap();
        let fresh = Index::open(fresh.at("index")).unwrap();
        for query in ["*", "w0", "w1 w5 w17", "+w0 w3", "\"w0 w1\""] {
            for limit in [3, 1000] {
                assert_eq!(
                    ranking(&index, query, limit),
                    ranking(&fresh, query, limit),
                    "{query}"
                );
            }
        }
        assert_eq!(index.stats().unwrap().deleted, 0);
    }
}

fn run(seeds: Range<u64>, steps: usize, large: u32) {
    for seed in seeds {
        println!("seed {seed}");
        let mut options = if seed % 2 == 1 { skipping() } else { options() };
        options.profile =
            Some([Profile::Balanced, Profile::Fast, Profile::Small][seed as usize % 3]);
        options.pipeline = (seed % 5 == 4).then(|| "zip-like".parse().unwrap());
        let mut run = Run {
            random: Rng::with_seed(seed),
            scratch: Scratch::new(),
            options,
            large,
            folder: BTreeMap::new(),
            shards: 0,
            committed: Model::default(),
            pending: Model::default(),
            held: Vec::new(),
        };
        let path = run.scratch.at("index");
        let mut writer = Writer::open(&path, &run.options).unwrap();
        run.commit(&mut writer);
        for _ in 0..steps {
            match run.random.u8(..24) {
                0..6 => run.add(&mut writer),
                6..11 => run.delete(&mut writer),
                11..14 => run.update(&mut writer),
                14 => run.absorb(&mut writer),
                15 => run.compact(&mut writer),
                16..22 => drop(run.commit(&mut writer)),
                _ => {
                    run.committed.assert_is(&Index::open(&path).unwrap());
                    drop(writer);
                    assert_tidy(&path);
                    run.pending = run.committed.clone();
                    writer = Writer::open(&path, &run.options).unwrap();
                }
            }
        }
        run.commit(&mut writer);
        run.compact(&mut writer);
        run.held
            .iter()
            .for_each(|(index, model)| model.assert_is(index));
    }
}

#[test]
fn random_changes_agree_with_the_model() {
    run(0..3, 50, 0);
}

#[test]
#[ignore = "long"]
fn many_random_changes_agree_with_the_model() {
    run(3..50, 100, 0);
}

#[test]
#[ignore = "long"]
fn random_changes_to_files_that_span_segments_agree_with_the_model() {
    run(100..104, 30, 1);
}

#[test]
fn a_reader_that_opens_during_commits_sees_one_of_them() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    let commit = |round: u32| {
        let text = format!("round{round}");
        let new = files([("a.txt", &text), (&format!("{round}.txt"), "w0")]);
        change(&path, &options(), |writer| {
            add_all(writer, &new)?;
            if round.is_multiple_of(3) {
                writer.compact()
            } else {
                Ok(())
            }
        })
    };
    commit(1).unwrap();
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut last = 0;
            while last == 0 || !done.load(Relaxed) {
                let index = sound(&path);
                let round = matches(&index, "w0").len();
                assert!(round >= last);
                assert_eq!(
                    index.get("a.txt").unwrap(),
                    format!("round{round}").as_bytes()
                );
                last = round;
            }
        });
        let outcome = (2..40).try_for_each(|round| commit(round).map(drop));
        done.store(true, Relaxed);
        outcome.unwrap();
    });
}

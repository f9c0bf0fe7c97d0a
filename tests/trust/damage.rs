//! Changed bytes and truncations all over an index: each is found, and none gives a wrong answer.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use turnaj::{Index, Lang, Order, Writer};

use crate::support::*;

const QUERIES: [&str; 7] = [
    "w0",
    "w3 w77 w900",
    "+w1 +w2 -w9",
    "\"w0 w1\"",
    "w12*",
    "ženám",
    "year:[1 TO 3]",
];

/// An index of three segments, whose files are named `1/…` to `3/…` after them.
struct Victim {
    scratch: Scratch,
    path: PathBuf,
    stored: Files,
    sources: Files,
    ids: Vec<String>,
}

impl Victim {
    fn new(pipeline: Option<&str>) -> Victim {
        let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(3));
        let (path, mut ids) = (scratch.at("index"), Vec::new());
        let mut options = without_parity();
        options.lang = Some(Lang::Cs);
        options.pipeline = pipeline.map(|name| name.parse().unwrap());
        // The first has several pages in its larger sections.
        for (segment, rows) in [(1, 200), (2, 20), (3, 4)] {
            let mut sources = files([(&format!("{segment}/note.txt"), "Žena a ženy")]);
            for file in 0..4 {
                let mut text = String::new();
                for _ in 0..rows {
                    let (id, year) = (format!("{:x}z", random.u64(..)), random.u8(..9));
                    let body = format!("{} {}y", words(random, 12, 4096), rare_words(random, 2));
                    text +=
                        &format!("{{\"id\": \"{id}\", \"text\": \"{body}\", \"year\": {year}}}\n");
                    ids.push(id);
                }
                sources.insert(format!("{segment}/{file}.jsonl"), text.into());
            }
            change(&path, &options, |writer| add_all(writer, &sources)).unwrap();
        }
        change(&path, &options, |writer| writer.delete(&ids[0])).unwrap();
        let mut stored = files_in(&path);
        stored.retain(|_, bytes| !bytes.is_empty());
        assert_eq!(segments(&path), 3);
        Victim {
            sources: restored(&sound(&path)),
            ids: ids.into_iter().step_by(97).collect(),
            scratch,
            path,
            stored,
        }
    }

    /// Damages one file of an otherwise sound index. Gives its name, and whether it was cut.
    fn harm(&self, trial: usize, random: &mut Rng) -> (&str, bool) {
        // Half of the trials go round the files, and half pick any byte of the index.
        let mut byte = random.usize(..self.stored.values().map(Vec::len).sum::<usize>());
        let found = match trial % 2 {
            0 => self.stored.iter().cycle().nth(trial / 2),
            _ => self.stored.iter().find(|(_, bytes)| {
                byte.checked_sub(bytes.len())
                    .map(|rest| byte = rest)
                    .is_none()
            }),
        };
        let (name, mut bytes) = found.map(|(name, bytes)| (name, bytes.clone())).unwrap();
        let at = match random.u8(..8) {
            0 => random.usize(..bytes.len().min(64)),
            1 => bytes.len() - 1 - random.usize(..bytes.len().min(64)),
            _ => random.usize(..bytes.len()),
        };
        let cut = random.u8(..5) == 0;
        match cut {
            true => bytes.truncate(at),
            false => bytes[at] ^= random.u8(1..),
        }
        println!("{name}: {} at {at}", if cut { "cut" } else { "changed" });
        fs::write(self.path.join(name), bytes).unwrap();
        (name, cut)
    }

    fn mend(&self, name: &str) {
        fs::write(self.path.join(name), &self.stored[name]).unwrap();
    }

    /// Every kind of answer as text, or `None` where damage was reported.
    fn answers(&self, index: &Index) -> Vec<Option<String>> {
        fn shown<T: std::fmt::Debug, E: ToString>(outcome: Result<T, E>) -> Option<String> {
            match outcome.map_err(|error| error.to_string()) {
                Err(message) if message.contains("is damaged at byte") => None,
                outcome => Some(format!("{outcome:?}")),
            }
        }
        let mut answers = vec![shown(index.terms("w10*")), shown(index.fields())];
        answers.push(shown(
            index
                .stats()
                .map(|stats| (stats.documents, stats.postings, stats.source_bytes)),
        ));
        for text in QUERIES {
            answers.push(shown(index.query(text).and_then(|query| query.count())));
            answers.push(shown(index.query(text).and_then(|query| query.hits(0..2))));
        }
        answers.push(shown(
            index.query("w5").and_then(|query| query.facet("year")),
        ));
        answers.push(shown(
            index
                .query("w40")
                .and_then(|query| query.concordance(9, Order::Text, 3)),
        ));
        answers.extend(self.ids.iter().map(|id| shown(index.get(id))));
        answers
    }

    /// `out` must hold only true files, and all that damage to `harmed` cannot have touched.
    /// Returns the missing ones.
    fn assert_restored(&self, out: &Path, harmed: &str) -> Vec<&str> {
        let found = files_in(out);
        let _ = fs::remove_dir_all(out);
        assert!(
            found
                .iter()
                .all(|(name, bytes)| self.sources.get(name) == Some(bytes))
        );
        let names = self.sources.keys().map(String::as_str);
        let missing = Vec::from_iter(names.filter(|&name| !found.contains_key(name)));
        for name in &missing {
            assert_eq!(format!("segment-00000{}.archive", &name[..1]), harmed);
        }
        missing
    }
}

fn through_the_library(pipeline: Option<&str>, trials: usize) {
    let (victim, random) = (Victim::new(pipeline), &mut Rng::with_seed(trials as u64));
    let expected = victim.answers(&sound(&victim.path));
    assert!(expected.iter().all(Option::is_some));
    for trial in 0..trials {
        let (name, cut) = victim.harm(trial, random);
        let Ok(index) = Index::open(&victim.path) else {
            assert!(name == MANIFEST && cut);
            victim.mend(name);
            continue;
        };
        for (found, expected) in victim.answers(&index).iter().zip(&expected) {
            assert!(
                found.is_none() || found == expected,
                "{found:?} in place of {expected:?}"
            );
        }
        let findings = Vec::from_iter(index.check().iter().map(ToString::to_string));
        assert!(
            !findings.is_empty() && findings.iter().all(|finding| finding.contains(name)),
            "{findings:?}"
        );

        let out = victim.scratch.at("out");
        let lost = index.restore(&out, false).unwrap().lost;
        let missing = victim.assert_restored(&out, name);
        assert_eq!(lost.is_empty(), missing.is_empty());
        for file in missing {
            assert!(
                lost.iter()
                    .any(|lost| lost.name == file || lost.name.contains("of segment"))
            );
        }
        drop(index);

        if !name.ends_with(".archive") && random.u8(..10) == 0 {
            let copy = victim.scratch.lay_out("copy", &files_in(&victim.path));
            change(&copy, &Default::default(), Writer::compact).unwrap();
            assert!(restored(&sound(&copy)) == victim.sources);
        }
        victim.mend(name);
    }
}

#[test]
fn damage_to_a_word_model_index_is_found_and_contained() {
    through_the_library(None, 25);
}

#[test]
fn damage_to_a_pipeline_index_is_found_and_contained() {
    through_the_library(Some("zip-like"), 15);
}

#[test]
#[ignore = "long"]
fn a_thousand_damages_are_found_and_contained() {
    through_the_library(None, 800);
    through_the_library(Some("zip-like"), 400);
}

#[test]
fn no_command_succeeds_with_a_wrong_answer() {
    let (victim, random) = (Victim::new(None), &mut Rng::with_seed(5));
    let commands: [&[&str]; 4] = [
        &["search", "index", "w3 \"w0 w1\"", "--json"],
        &["search", "index", "w1*", "--count"],
        &["get", "index", &victim.ids[3]],
        &["get", "index", "2/note.txt"],
    ];
    let expected = commands.map(|arguments| victim.scratch.run(arguments));
    assert!(expected.iter().all(|output| output.status.success()));
    for trial in 0..24 {
        let (name, cut) = victim.harm(trial, random);
        let checked = victim.scratch.run(&["check", "index"]);
        assert!(!checked.status.success());
        assert!(String::from_utf8_lossy(&[checked.stdout, checked.stderr].concat()).contains(name));
        for (arguments, expected) in commands.iter().zip(&expected) {
            let output = victim.scratch.run(arguments);
            assert!(
                !output.status.success() || output.stdout == expected.stdout,
                "{arguments:?}"
            );
        }
        victim.scratch.run(&["stats", "index"]);
        let succeeded = victim
            .scratch
            .run(&["restore", "index", "out"])
            .status
            .success();
        if succeeded || !(name == MANIFEST && cut) {
            assert_eq!(
                victim
                    .assert_restored(&victim.scratch.at("out"), name)
                    .is_empty(),
                succeeded
            );
        }
        victim.mend(name);
    }
}

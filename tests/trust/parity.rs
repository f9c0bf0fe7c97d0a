//! Lost pages, bursts and cuts that parity covers cost nothing, and `check` knows which those are.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use turnaj::{Checkup, Index, Repaired, Restored, Writer};

use crate::support::*;

const PAGE: usize = 4096;
const ARCHIVE: &str = "segment-000001.archive";

/// Overwrites what the file has of `range` with zeros, and tells whether that changed it.
pub fn zero(path: &Path, range: Range<usize>) -> bool {
    let mut bytes = fs::read(path).unwrap();
    let end = range.end.min(bytes.len());
    let changes = bytes[range.start..end].iter().any(|&byte| byte != 0);
    bytes[range.start..end].fill(0);
    fs::write(path, bytes).unwrap();
    changes
}

struct Patient {
    scratch: Scratch,
    path: PathBuf,
    stored: Files,
    sources: Files,
}

impl Patient {
    /// An index of twelve files and a deleted one.
    fn small(parity: Option<f32>) -> Patient {
        let random = &mut Rng::with_seed(4);
        let mut file = |number| {
            let text = format!("{} {}", words(random, 1500, 512), rare_words(random, 150));
            (format!("{number}.txt"), text.into())
        };
        Patient::new(&Files::from_iter((0..13).map(&mut file)), parity)
    }

    fn new(sources: &Files, parity: Option<f32>) -> Patient {
        let (scratch, mut options) = (Scratch::new(), options());
        (options.parity, options.keep_binary, options.memory) = (parity, true, None);
        let path = scratch.at("index");
        change(&path, &options, |writer| {
            add_all(writer, sources)?;
            writer.delete("0.txt")
        })
        .unwrap();
        Patient {
            stored: files_in(&path),
            sources: restored(&sound(&path)),
            scratch,
            path,
        }
    }

    fn reset(&self) {
        self.scratch.lay_out("index", &self.stored);
    }

    /// `restore` gives everything and changes nothing, `check` promises a repair, and that works.
    fn assert_heals(&self, what: &str) {
        let (damaged, out) = (files_in(&self.path), self.scratch.at("out"));
        let outcome = Restored::from_index(&self.path, &out, true).unwrap();
        assert!(
            outcome.lost.is_empty() && files_in(&out) == self.sources,
            "{what}"
        );
        fs::remove_dir_all(out).unwrap();
        let checkup = Checkup::of(&self.path).unwrap();
        assert!(
            !checkup.findings.is_empty() && checkup.repairable,
            "{what}: {checkup:?}"
        );
        assert!(files_in(&self.path) == damaged, "{what}");

        let repaired = Repaired::repair(&self.path, &options()).unwrap();
        assert!(repaired.remaining.is_empty(), "{what}: {repaired:?}");
        let index = sound(&self.path);
        if repaired.rebuilt == 0 {
            assert!(
                files_in(&self.path)[ARCHIVE] == self.stored[ARCHIVE],
                "{what}"
            );
        } else {
            assert!(restored(&index) == self.sources, "{what}");
        }
        assert_tidy(&self.path);
    }
}

#[test]
fn any_page_of_any_file_and_any_two_neighbours_cost_nothing() {
    let patient = Patient::small(None);
    assert!(patient.stored[ARCHIVE].len() > 10 * PAGE);
    for (name, bytes) in &patient.stored {
        for (start, pages) in (0..bytes.len())
            .step_by(PAGE)
            .flat_map(|at| [(at, 1), (at, 2)])
        {
            // Any damage to postings has the same cure, which is slow.
            if pages == 2 && name.ends_with(".postings") {
                continue;
            }
            patient.reset();
            if zero(&patient.path.join(name), start..start + pages * PAGE) {
                patient.assert_heals(&format!("{pages} pages at {start} of {name}"));
            }
        }
    }
}

#[test]
fn a_changed_byte_a_short_cut_and_a_longer_file_cost_nothing() {
    let (patient, mut random) = (Patient::small(None), Rng::with_seed(6));
    let whole = &patient.stored[ARCHIVE];
    let cuts = [1, 33, PAGE].map(|cut| whole[..whole.len() - cut].to_vec());
    let places = [8, 20, 40, PAGE - 1, whole.len() - 1, whole.len() - 40];
    let changed = places.map(|at| {
        let mut bytes = whole.clone();
        // The first of them makes the file claim version 1.
        bytes[at] ^= if at == 8 { 3 } else { random.u8(1..) };
        bytes
    });
    let longer = [&whole[..], b"more"].concat();
    for (number, bytes) in cuts.iter().chain(&changed).chain([&longer]).enumerate() {
        patient.reset();
        fs::write(patient.path.join(ARCHIVE), bytes).unwrap();
        patient.assert_heals(&format!("case {number}"));
    }
}

#[test]
#[ignore = "long"]
fn parity_is_a_hundredth_of_a_large_archive_and_mends_a_burst_nearly_as_long() {
    let mut noise = vec![0; 5 << 20];
    Rng::with_seed(1).fill(&mut noise);
    let sources = Files::from([("0.txt".into(), "w0".into()), ("noise.bin".into(), noise)]);
    let [bare, patient] = [Some(0.0), None].map(|parity| Patient::new(&sources, parity));
    let (bare_len, len) = (bare.stored[ARCHIVE].len(), patient.stored[ARCHIVE].len());
    assert!((bare_len * 9 / 1000..bare_len * 11 / 1000).contains(&(len - bare_len)));
    let burst = bare_len * 7 / 1000 / PAGE * PAGE;
    for start in [0, len / 2 / PAGE * PAGE] {
        patient.reset();
        zero(&patient.path.join(ARCHIVE), start..start + burst);
        patient.assert_heals(&format!("a burst at {start}"));
    }
}

#[test]
fn more_parity_mends_more_and_what_is_beyond_it_is_left_untouched() {
    let burst = 6 * PAGE;
    let harm = |patient: &Patient| {
        let start = (patient.stored[ARCHIVE].len() - burst) / PAGE * PAGE;
        zero(&patient.path.join(ARCHIVE), start..start + burst);
    };
    let generous = Patient::small(Some(80.0));
    harm(&generous);
    generous.assert_heals("80 percent");

    let patient = Patient::small(None);
    harm(&patient);
    let damaged = files_in(&patient.path);
    assert!(!Checkup::of(&patient.path).unwrap().repairable);
    for command in ["check", "repair"] {
        let output = patient.scratch.run(&[command, "index"]);
        assert!(!output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("--drop-damaged"));
    }
    assert!(files_in(&patient.path) == damaged);
}

#[test]
fn merges_give_up_nothing_that_parity_has() {
    let patient = Patient::small(None);
    for merge in [Writer::compact, Writer::repair] {
        for start in [0, 3 * PAGE, 9 * PAGE] {
            patient.reset();
            zero(&patient.path.join(ARCHIVE), start..start + PAGE);
            assert_eq!(change(&patient.path, &options(), merge).unwrap().failed, 0);
            assert!(restored(&sound(&patient.path)) == patient.sources);
        }
    }
}

#[test]
fn the_commands_tell_of_damage_and_mend_it() {
    let patient = Patient::small(None);
    let run = |arguments: &[&str]| {
        let output = patient.scratch.run(arguments);
        (
            output.status.success(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    assert!(run(&["repair", "index"]).0 && files_in(&patient.path) == patient.stored);
    zero(&patient.path.join(ARCHIVE), 5 * PAGE..6 * PAGE);
    for (arguments, succeeds, says) in [
        (
            &["check", "index"][..],
            false,
            "`turnaj repair` will mend all",
        ),
        (&["restore", "index", "out"], true, "no file was lost"),
        (
            &["repair", "index"],
            true,
            "Mended index/segment-000001.archive",
        ),
        (&["repair", "absent"], false, "does not exist"),
    ] {
        let (succeeded, said) = run(arguments);
        assert!(succeeded == succeeds && said.contains(says), "{said}");
    }
    assert!(files_in(&patient.path) == patient.stored);
}

/// Reading the map of such a file would end the process.
#[test]
#[cfg(unix)]
fn a_file_that_shrinks_while_the_index_is_open_is_reported() {
    let patient = Patient::small(None);
    let index = Index::open(&patient.path).unwrap();
    let file = fs::File::options()
        .write(true)
        .open(patient.path.join(ARCHIVE));
    file.unwrap().set_len(100).unwrap();
    assert!(index.check()[0].to_string().contains("cut short"));
    assert!(
        !index
            .restore(patient.scratch.at("out"), false)
            .unwrap()
            .lost
            .is_empty()
    );
    assert!(
        !Repaired::repair(&patient.path, &options())
            .unwrap()
            .remaining
            .is_empty()
    );
}

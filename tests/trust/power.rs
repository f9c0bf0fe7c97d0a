//! Power cuts: after each operation of a commit, whatever was not synced is dropped or kept at
//! random, a name or a sector at a time, and what is left must be the old state or the new one.

#![cfg(unix)]

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use turnaj::{Options, Repaired};

use crate::failures::{CHANGES, Change, Scene};
use crate::support::*;

/// What a disk writes whole or not at all.
const SECTOR: usize = 512;

/// A file, whatever names it has.
struct Inode {
    /// Held open, so that its number is not used again.
    file: File,
    synced: Vec<u8>,
}

impl Inode {
    fn present(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.file.metadata().unwrap().len() as usize];
        // Another thread may be writing; what it has not done yet is not there.
        let _ = self.file.read_exact_at(&mut bytes, 0);
        bytes
    }
}

/// Follows what a folder would be sure to hold after a power cut.
struct Platter {
    folder: PathBuf,
    inodes: BTreeMap<u64, Inode>,
    synced_names: BTreeMap<String, u64>,
    random: Rng,
    /// How many outcomes to draw after each operation.
    draws: usize,
    /// All different outcomes so far.
    outcomes: BTreeSet<Files>,
}

impl Platter {
    /// Takes all that `folder` holds now for synced.
    fn new(folder: &Path, draws: usize) -> Platter {
        let mut platter = Platter {
            folder: folder.to_owned(),
            inodes: BTreeMap::new(),
            synced_names: BTreeMap::new(),
            random: Rng::with_seed(draws as u64),
            draws,
            outcomes: BTreeSet::new(),
        };
        platter.synced_names = platter.present_names();
        for inode in platter.inodes.values_mut() {
            inode.synced = inode.present();
        }
        platter
    }

    fn present_names(&mut self) -> BTreeMap<String, u64> {
        let mut names = BTreeMap::new();
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let Ok(file) = File::open(entry.path()) else {
                continue;
            };
            let (number, synced) = (file.metadata().unwrap().ino(), Vec::new());
            self.inodes.entry(number).or_insert(Inode { file, synced });
            names.insert(entry.file_name().into_string().unwrap(), number);
        }
        names
    }

    fn observe(&mut self, action: &str, path: &Path) {
        let names = self.present_names();
        if action == "sync" && path == self.folder {
            self.synced_names = names.clone();
        } else if action == "sync" {
            let inode = self
                .inodes
                .get_mut(&path.metadata().unwrap().ino())
                .unwrap();
            inode.synced = inode.present();
        }
        for _ in 0..self.draws {
            let outcome = self.cut(&names);
            self.outcomes.insert(outcome);
        }
    }

    /// What the folder might hold if the power went now.
    fn cut(&mut self, present_names: &BTreeMap<String, u64>) -> Files {
        let mut files = Files::new();
        for name in BTreeSet::from_iter(present_names.keys().chain(self.synced_names.keys())) {
            let names = [&self.synced_names, present_names][self.random.usize(..2)];
            let Some(inode) = names.get(name).map(|number| &self.inodes[number]) else {
                continue;
            };
            let (present, mut bytes) = (inode.present(), inode.synced.clone());
            match self.random.u8(..3) {
                0 => {}
                1 => bytes = present,
                _ => {
                    bytes.resize(self.random.usize(bytes.len()..=present.len()), 0);
                    for (old, new) in bytes.chunks_mut(SECTOR).zip(present.chunks(SECTOR)) {
                        if self.random.bool() {
                            old.copy_from_slice(&new[..old.len()]);
                        }
                    }
                }
            }
            files.insert(name.clone(), bytes);
        }
        files
    }
}

/// What cuts during `work` might leave in `folder`, and what one after it might.
fn outcomes(folder: &Path, draws: usize, work: impl FnOnce(&Options)) -> [BTreeSet<Files>; 2] {
    let (platter, mut options) = (Arc::new(Mutex::new(Platter::new(folder, draws))), options());
    let shared = platter.clone();
    options.observer = Some(Arc::new(move |action, path| {
        shared.lock().unwrap().observe(action, path)
    }));
    work(&options);
    let mut platter = platter.lock().unwrap();
    let during = std::mem::take(&mut platter.outcomes);
    platter.draws = draws.max(8);
    platter.observe("nothing", folder);
    [during, std::mem::take(&mut platter.outcomes)]
}

fn cut_commits(changes: &[Change], draws: usize) {
    let scene = Scene::new(3);
    for &change in changes {
        scene.reset(change);
        let old = scene.state();
        let make = |options: &Options| scene.make(change, options).unwrap();
        let [during, after] = outcomes(&scene.scratch.at("index"), draws, make);
        let (new, mut seen) = (scene.state(), HashSet::new());
        println!("{change:?}: {} outcomes", during.len() + after.len());
        for files in during.union(&after) {
            scene.scratch.lay_out("index", files);
            let found = scene.state();
            assert!(
                found == new || (found == old && !after.contains(files)),
                "{change:?}"
            );
            scene.assert_recovers(change, found == new, &new);
            seen.insert(found == new);
        }
        assert_eq!(seen.len(), 2, "{change:?}");
    }
}

#[test]
fn a_power_cut_leaves_the_old_or_the_new_state() {
    cut_commits(&[Change::Update], 1);
}

#[test]
#[ignore = "long"]
fn many_power_cuts_leave_the_old_or_the_new_state() {
    cut_commits(&CHANGES, 12);
}

#[test]
fn a_power_cut_during_a_repair_loses_nothing() {
    let (scratch, sources) = (Scratch::new(), files([("a.txt", "w0"), ("b.txt", "w1")]));
    let path = scratch.at("index");
    for (name, bytes) in &sources {
        add(&path, &[(name.clone(), bytes.clone())].into());
    }
    crate::parity::zero(&path.join("segment-000001.archive"), 0..4096);
    fs::remove_file(path.join("segment-000002.postings")).unwrap();
    let repair = |options: &Options| {
        assert!(
            Repaired::repair(&path, options)
                .unwrap()
                .remaining
                .is_empty()
        );
    };
    let [during, after] = outcomes(&path, 2, repair);
    for files in during.union(&after) {
        scratch.lay_out("index", files);
        if !after.contains(files) {
            repair(&options());
        }
        assert_eq!(restored(&sound(&path)), sources);
    }
}

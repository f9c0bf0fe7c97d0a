//! Failed operations, a full disk and kills: each leaves the old state or the new one, whole.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use fastrand::Rng;
use turnaj::{Error, Index, Options, Writer};

use crate::support::*;

#[derive(Debug, PartialEq)]
pub struct State {
    files: Files,
    ranking: Vec<(String, f32)>,
    segments: usize,
}

/// `None` where there is no index yet.
pub fn state(folder: &Path) -> Option<State> {
    if let Err(Error::NotAnIndex { .. }) = Index::open(folder) {
        return None;
    }
    let index = sound(folder);
    Some(State {
        files: restored(&index),
        ranking: ranking(&index, "w0 w5", 20),
        segments: segments(folder),
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    FirstBuild,
    /// It replaces, adds and drops, and its segment completes a tier.
    Update,
    Delete,
    Merge,
    Absorb,
}

pub const CHANGES: [Change; 5] = [
    Change::FirstBuild,
    Change::Update,
    Change::Delete,
    Change::Merge,
    Change::Absorb,
];

/// An index of five segments, a changed folder of its sources, and another index.
pub struct Scene {
    pub scratch: Scratch,
    index: Files,
}

impl Scene {
    pub fn new(rows: usize) -> Scene {
        let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(7));
        let mut file = |name: &str| {
            let rows =
                (0..rows).map(|number| row(&format!("{name}{number}"), &words(random, 20, 4096)));
            files([
                (&format!("{name}.jsonl"), &String::from_iter(rows)),
                (&format!("{name}.txt"), "w0"),
            ])
        };
        let (path, mut sources) = (scratch.at("index"), Files::new());
        for name in ["a", "b", "c", "d", "e"] {
            sources.extend(file(name));
            let folder = scratch.lay_out("sources", &sources);
            change(&path, &options(), |writer| {
                writer.update(&[folder], false, None)
            })
            .unwrap();
        }
        sources.remove("a.txt");
        sources.extend(file("f"));
        sources.extend(files([("b.txt", "w5 w5")]));
        scratch.lay_out("sources", &sources);
        add(&scratch.at("other"), &file("g"));
        Scene {
            index: files_in(&path),
            scratch,
        }
    }

    pub fn reset(&self, change: Change) {
        let path = self.scratch.lay_out("index", &self.index);
        if change == Change::FirstBuild {
            std::fs::remove_dir_all(path).unwrap();
        }
    }

    pub fn state(&self) -> Option<State> {
        state(&self.scratch.at("index"))
    }

    /// Makes the change, failing the operations whose numbers `fails` picks. Lists the operations.
    fn apply(
        &self,
        kind: Change,
        fails: impl Fn(usize) -> bool + Send + Sync + 'static,
    ) -> (Result<(), Error>, Vec<&'static str>) {
        let (mut options, log) = (options(), Arc::new(Mutex::new(Vec::new())));
        let shared = log.clone();
        options.fault = Some(Arc::new(move |action| {
            let mut log = shared.lock().unwrap();
            log.push(action);
            match fails(log.len() - 1) {
                true => Err(io::ErrorKind::StorageFull.into()),
                false => Ok(()),
            }
        }));
        let outcome = self.make(kind, &options);
        (outcome, log.lock().unwrap().clone())
    }

    pub fn make(&self, kind: Change, options: &Options) -> Result<(), Error> {
        let outcome = change(&self.scratch.at("index"), options, |writer| match kind {
            Change::FirstBuild | Change::Update => {
                writer.update(&[self.scratch.at("sources")], true, None)
            }
            Change::Delete => writer.delete("a.jsonl").and_then(|()| writer.delete("b0")),
            Change::Merge => writer.compact(),
            Change::Absorb => writer.absorb(self.scratch.at("other")),
        });
        outcome.map(drop)
    }

    fn arguments(change: Change) -> &'static [&'static str] {
        match change {
            Change::FirstBuild | Change::Update => {
                &["index", "index", "sources", "--sync", "--lang", "plain"]
            }
            Change::Delete => &["delete", "index", "a.jsonl", "b0"],
            Change::Merge => &["merge", "index"],
            Change::Absorb => &["merge", "index", "other", "--no-compact"],
        }
    }

    /// The next writer must clear up, and reach the new state if that is still to do.
    pub fn assert_recovers(&self, change: Change, is_new: bool, new: &Option<State>) {
        let path = self.scratch.at("index");
        match is_new {
            true => drop(Writer::open(&path, &options()).unwrap()),
            false => self.apply(change, |_| false).0.unwrap(),
        }
        assert!(self.state() == *new);
        assert_tidy(&path);
    }
}

fn fail_every_operation(change: Change) {
    let scene = Scene::new(3);
    scene.reset(change);
    let old = scene.state();
    let (outcome, log) = scene.apply(change, |_| false);
    outcome.unwrap();
    let new = scene.state();
    assert_ne!(old, new);

    // A power cut must find the manifest and the folder synced before the rename, and the
    // rename synced before anything is removed.
    let commit = log.iter().rposition(|&action| action == "replace").unwrap();
    assert_eq!(
        log[commit - 3..commit + 2],
        ["write to", "sync", "sync", "replace", "sync"]
    );
    assert!(!log[..commit].contains(&"remove"));
    println!("{change:?}: {} operations", log.len());

    for (at, lasting) in (0..log.len()).flat_map(|at| [(at, false), (at, true)]) {
        scene.reset(change);
        let (outcome, _) = scene.apply(change, move |number| {
            number == at || (lasting && number > at)
        });
        let context = format!("operation {at} of {log:?}, lasting: {lasting}");
        assert_eq!(outcome.is_ok(), at > commit + 1, "{context}");
        if let Err(error) = outcome {
            assert!(error.to_string().contains("free some space"), "{error}");
        }
        assert_eq!(
            &scene.state(),
            if at > commit { &new } else { &old },
            "{context}"
        );
        scene.assert_recovers(change, at > commit, &new);
    }
}

#[test]
fn a_first_build_may_fail_anywhere() {
    fail_every_operation(Change::FirstBuild);
}

#[test]
#[ignore = "long"]
fn an_update_may_fail_anywhere() {
    fail_every_operation(Change::Update);
}

#[test]
#[ignore = "long"]
fn a_deletion_may_fail_anywhere() {
    fail_every_operation(Change::Delete);
}

#[test]
#[ignore = "long"]
fn a_merge_may_fail_anywhere() {
    fail_every_operation(Change::Merge);
}

#[test]
#[ignore = "long"]
fn absorbing_may_fail_anywhere() {
    fail_every_operation(Change::Absorb);
}

/// As on Windows, while a reader has the merged segments mapped.
#[test]
fn segments_that_cannot_be_removed_block_no_writer() {
    let (scene, mut options) = (Scene::new(3), options());
    options.fault = Some(Arc::new(|action| match action {
        "remove" => Err(io::ErrorKind::PermissionDenied.into()),
        _ => Ok(()),
    }));
    for change in [Change::Merge, Change::Update, Change::Merge] {
        scene.make(change, &options).unwrap();
    }
    let state = scene.state();
    assert!(state.as_ref().unwrap().files == files_in(&scene.scratch.at("sources")));
    scene.assert_recovers(Change::Merge, true, &state);
}

#[test]
fn a_writer_that_is_stopped_changes_nothing() {
    let scene = Scene::new(3);
    for change in CHANGES {
        scene.reset(change);
        let before = files_in(&scene.scratch.at("index"));
        let (mut options, stop) = (options(), Arc::new(AtomicBool::new(false)));
        options.stop = Some(stop.clone());
        options.observer = Some(Arc::new(move |action, path| {
            if action == "create" && path.extension().is_some() {
                stop.store(true, Relaxed);
            }
        }));
        let outcome = scene.make(change, &options);
        assert!(
            matches!(outcome, Err(Error::Interrupted { .. })),
            "{change:?}"
        );
        assert!(files_in(&scene.scratch.at("index")) == before, "{change:?}");
    }
}

/// A limit on the size of files makes real writes stop halfway, as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_old_state() {
    let scene = Scene::new(100);
    for change in CHANGES {
        for blocks in [0, 1] {
            scene.reset(change);
            let before = files_in(&scene.scratch.at("index"));
            let output = std::process::Command::new("sh")
                .args([
                    "-c",
                    &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\""),
                    "sh",
                ])
                .arg(env!("CARGO_BIN_EXE_turnaj"))
                .args(Scene::arguments(change))
                .current_dir(scene.scratch.at(""))
                .output()
                .unwrap();
            assert_eq!(output.status.code(), Some(1), "{change:?}: {output:?}");
            assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write to"));
            assert!(files_in(&scene.scratch.at("index")) == before, "{change:?}");
        }
    }
}

/// Counts only the kills that found the process still running.
fn kill(each: usize) {
    let (scene, mut random) = (Scene::new(60), Rng::with_seed(each as u64));
    for change in CHANGES {
        scene.reset(change);
        let (old, start) = (scene.state(), Instant::now());
        assert!(scene.scratch.run(Scene::arguments(change)).status.success());
        let (mut span, new) = (start.elapsed(), scene.state());
        let (mut killed, mut committed) = (0, 0);
        while killed < each {
            scene.reset(change);
            let mut child = scene
                .scratch
                .command(Scene::arguments(change))
                .spawn()
                .unwrap();
            std::thread::sleep(span.mul_f64(random.f64()));
            child.kill().unwrap();
            let finished = child.wait().unwrap().success();
            let found = scene.state();
            assert!(found == new || (found == old && !finished), "{change:?}");
            scene.assert_recovers(change, found == new, &new);
            // Keeps the kills spread over the whole run, however busy the machine is.
            span = span.mul_f64(if finished { 0.8 } else { 1.05 });
            killed += !finished as usize;
            committed += (!finished && found == new) as usize;
        }
        println!("{change:?}: {committed} of {killed} kills came after the commit");
    }
}

#[test]
fn a_kill_leaves_the_old_or_the_new_state() {
    kill(1);
}

#[test]
#[ignore = "long"]
fn two_hundred_kills_leave_the_old_or_the_new_state() {
    kill(40);
}

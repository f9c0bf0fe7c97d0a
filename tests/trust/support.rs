//! Sources to index, and ways to see what an index holds.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use fastrand::Rng;
use turnaj::{Error, Index, Lang, Options, Summary, Writer};

pub type Files = BTreeMap<String, Vec<u8>>;

pub const MANIFEST: &str = "manifest.turnaj";

/// A temporary folder.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        // Thousands of commits would spend most of their time waiting for a disk.
        let in_memory = match std::env::var_os("TMPDIR") {
            None => tempfile::tempdir_in("/dev/shm").ok(),
            Some(_) => None,
        };
        Scratch(in_memory.unwrap_or_else(|| tempfile::tempdir().unwrap()))
    }

    pub fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Makes the folder `name` hold exactly `files`.
    pub fn lay_out(&self, name: &str, files: &Files) -> PathBuf {
        let folder = self.at(name);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir(&folder).unwrap();
        for (name, bytes) in files {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
        folder
    }

    /// The binary, to be run in this folder.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_turnaj"));
        command.args(arguments).current_dir(self.0.path());
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs the binary, which must end in success or an orderly failure.
    pub fn run(&self, arguments: &[&str]) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert!(
            matches!(output.status.code(), Some(0 | 1)),
            "{arguments:?}: {output:?}"
        );
        output
    }
}

pub fn files<const N: usize>(files: [(&str, &str); N]) -> Files {
    files.map(|(name, text)| (name.into(), text.into())).into()
}

/// Every file below `folder`, if that exists.
pub fn files_in(folder: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let entry = entry.unwrap();
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() {
            let below = files_in(&path).into_iter();
            files.extend(below.map(|(rest, bytes)| (format!("{name}/{rest}"), bytes)));
        } else {
            files.insert(name, fs::read(path).unwrap());
        }
    }
    files
}

/// The least memory, so that [`rare_words`] fill a segment.
pub fn options() -> Options {
    let mut options = Options::default();
    options.lang = Some(Lang::Plain);
    (options.memory, options.threads) = (Some(16 << 20), Some(2));
    options
}

/// For tests of what damage costs when nothing mends it.
pub fn without_parity() -> Options {
    let mut options = options();
    options.parity = Some(0.0);
    options
}

pub fn skipping() -> Options {
    let mut options = options();
    options.skip_errors = true;
    options
}

/// Opens a writer, lets it `work` and commits.
pub fn change(
    folder: &Path,
    options: &Options,
    work: impl FnOnce(&mut Writer) -> Result<(), Error>,
) -> Result<Summary, Error> {
    let mut writer = Writer::open(folder, options)?;
    work(&mut writer)?;
    writer.commit()
}

pub fn add_all(writer: &mut Writer, files: &Files) -> Result<(), Error> {
    files
        .iter()
        .try_for_each(|(name, bytes)| writer.add(name, Cursor::new(bytes.clone())))
}

pub fn add(folder: &Path, files: &Files) -> Summary {
    change(folder, &options(), |writer| add_all(writer, files)).unwrap()
}

/// Words from `w0` up to a bound, the first ones commonest.
pub fn words(random: &mut Rng, count: usize, bound: u32) -> String {
    let mut word = || {
        let bound = bound >> random.u32(..bound.ilog2());
        format!("w{}", random.u32(..bound))
    };
    Vec::from_iter((0..count).map(|_| word())).join(" ")
}

/// Words that hardly ever repeat. About 80,000 of them end a segment.
pub fn rare_words(random: &mut Rng, count: usize) -> String {
    let mut word = || String::from_iter((0..6).map(|_| random.char('a'..='v')));
    Vec::from_iter((0..count).map(|_| word())).join(" ")
}

pub fn row(id: &str, text: &str) -> String {
    format!("{{\"id\": \"{id}\", \"text\": \"{text}\"}}\n")
}

/// A file of rows `big-0`, `big-1`, … that takes at least three segments.
pub fn big_file(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    (0..240)
        .map(|number| row(&format!("big-{number}"), &rare_words(random, 1000)))
        .collect()
}

pub fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    !bytes
        .iter()
        .fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

/// The best `limit` ids with their scores.
pub fn ranking(index: &Index, query: &str, limit: usize) -> Vec<(String, f32)> {
    let query = index.query(query).unwrap();
    let top = query.top(limit).unwrap();
    Vec::from_iter(
        top.iter()
            .map(|ranked| (ranked.id().unwrap(), ranked.score())),
    )
}

/// The ids of all matches, sorted.
pub fn matches(index: &Index, query: &str) -> Vec<String> {
    let mut ids = Vec::from_iter(ranking(index, query, 100_000).into_iter().map(|hit| hit.0));
    ids.sort();
    assert_eq!(
        index.query(query).unwrap().count().unwrap(),
        ids.len() as u64
    );
    ids
}

/// What `restore` writes, which must be everything.
pub fn restored(index: &Index) -> Files {
    let scratch = Scratch::new();
    let outcome = index.restore(scratch.at("out"), false).unwrap();
    assert!(outcome.lost.is_empty(), "{:?}", outcome.lost);
    let files = files_in(&scratch.at("out"));
    assert_eq!(outcome.files, files.len() as u64);
    assert_eq!(
        outcome.bytes,
        files.values().map(|bytes| bytes.len() as u64).sum::<u64>()
    );
    files
}

/// Opens an index, which must pass its check.
pub fn sound(folder: &Path) -> Index {
    let index = Index::open(folder).unwrap();
    let findings = index.check();
    assert!(findings.is_empty(), "{findings:?}");
    index
}

pub fn segments(folder: &Path) -> usize {
    Index::open(folder).unwrap().stats().unwrap().segments as usize
}

/// The folder must hold the manifest, the lock and the listed segments, and nothing else.
pub fn assert_tidy(folder: &Path) {
    let names = Vec::from_iter(
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().file_name()),
    );
    let is_forms = |name: &&OsString| name.to_string_lossy().ends_with(".forms");
    let expected = 2 + 2 * segments(folder) + names.iter().filter(is_forms).count();
    assert_eq!(names.len(), expected, "{names:?}");
}

//! The lock, other people's files, later formats, and where `restore` writes.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use turnaj::{Error, Index, Writer};

use crate::support::*;

#[test]
fn a_second_writer_is_refused_until_the_first_has_gone() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    let mut first = Writer::open(&path, &options()).unwrap();
    for _ in 0..2 {
        assert!(matches!(
            Writer::open(&path, &options()),
            Err(Error::Locked { .. })
        ));
        first.add("a.txt", &b"w0"[..]).unwrap();
        first.commit().unwrap();
    }
    drop(first);
    add(&path, &files([("b.txt", "w0")]));
    assert_eq!(matches(&sound(&path), "w0"), ["a.txt", "b.txt"]);
}

#[test]
fn the_lock_dies_with_its_process() {
    let scratch = Scratch::new();
    let (path, sources) = (scratch.at("index"), files([("a.txt", "w0")]));
    add(&path, &sources);
    let mut child = scratch
        .command(&["index", "index", "-"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // More than a pipe holds, so the child is reading, and has the lock.
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(&b"w1 ".repeat(1 << 19))
        .unwrap();
    let second = scratch.run(&["delete", "index", "a.txt"]);
    let reader = scratch.run(&["get", "index", "a.txt"]);
    child.kill().unwrap();
    child.wait().unwrap();

    assert!(!second.status.success());
    assert!(String::from_utf8_lossy(&second.stderr).contains("another process is writing"));
    assert_eq!(reader.stdout, b"w0");
    change(&path, &options(), Writer::compact).unwrap();
    assert_eq!(restored(&sound(&path)), sources);
}

#[test]
fn only_our_own_leftovers_are_removed() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    add(&path, &files([("a.txt", "w0")]));
    let foreign = files([
        ("notes.txt", "mine"),
        ("segment-000002.archive", "mine"),
        ("segment-000001.archive.bak", "turnaj-a"),
        ("segment-3.forms", "turnaj-f"),
        ("manifest.turnaj.old", "turnaj-m"),
        (".tmp123456", ""),
    ]);
    let leftovers = files([
        ("segment-000003.archive", ""),
        ("segment-000009.postings", "turnaj-p"),
        ("manifest.turnaj.new", "\0\0\0\0\0\0\0\0"),
    ]);
    for (name, bytes) in foreign.iter().chain(&leftovers) {
        fs::write(path.join(name), bytes).unwrap();
    }
    add(&path, &files([("b.txt", "w0")]));
    change(&path, &options(), Writer::compact).unwrap();
    for (name, bytes) in &foreign {
        assert_eq!(&fs::read(path.join(name)).unwrap(), bytes);
        fs::remove_file(path.join(name)).unwrap();
    }
    assert_tidy(&path);
    assert_eq!(sound(&path).documents(), 2);
}

#[test]
fn a_folder_that_is_no_index_is_refused_and_left_alone() {
    let scratch = Scratch::new();
    for name in [
        "notes.txt",
        "sub/a",
        "lock.turnaj",
        "manifest.turnaj.new",
        MANIFEST,
        "segment-000001.archive",
    ] {
        let content = files([(name, "turnip")]);
        let folder = scratch.lay_out("folder", &content);
        assert!(Writer::open(&folder, &options()).is_err(), "{name}");
        assert_eq!(files_in(&folder), content);
    }
}

#[test]
fn an_index_inside_the_indexed_folder_is_not_indexed() {
    let (scratch, sources) = (Scratch::new(), files([("a.txt", "w0")]));
    let folder = scratch.lay_out("sources", &sources);
    let path = folder.join("index");
    for _ in 0..2 {
        let summary = change(&path, &options(), |writer| {
            writer.update(&[&folder], true, None)
        })
        .unwrap();
        assert_eq!(summary.skipped, 0);
        assert_eq!(restored(&sound(&path)), sources);
    }
}

/// Edits both copies in the manifest and gives them valid checksums.
fn rewrite_manifest(folder: &std::path::Path, edit: impl FnOnce(&mut [u8])) {
    let mut copy = fs::read(folder.join(MANIFEST)).unwrap();
    let length = |at: usize| u32::from_le_bytes(*copy[at..].first_chunk().unwrap()) as usize;
    copy.truncate(20 + length(12) + length(16));
    edit(&mut copy);
    copy.extend(crc32(&copy).to_le_bytes());
    fs::write(folder.join(MANIFEST), copy.repeat(2)).unwrap();
}

#[test]
fn a_newer_format_is_refused_naming_both_versions() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    add(&path, &files([("a.txt", "w0")]));
    let version = sound(&path).stats().unwrap().format_version;
    rewrite_manifest(&path, |copy| {
        copy[8..12].copy_from_slice(&77u32.to_le_bytes())
    });
    let before = files_in(&path);
    for error in [
        Index::open(&path).err(),
        Writer::open(&path, &options()).err(),
    ] {
        let message = error.unwrap().to_string();
        assert!(
            message.contains("version 77") && message.contains(&format!("version {version};")),
            "{message}"
        );
    }
    assert_eq!(files_in(&path), before);
}

#[test]
fn a_setting_from_a_later_release_is_not_called_damage() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    add(&path, &files([("a.txt", "w0")]));
    rewrite_manifest(&path, |copy| {
        let at = copy
            .windows(8)
            .position(|word| word == b"balanced")
            .unwrap();
        copy[at..at + 8].copy_from_slice(b"splendid");
    });
    let message = Index::open(&path).err().unwrap().to_string();
    assert!(
        message.contains("splendid") && message.contains("upgrade"),
        "{message}"
    );
}

#[test]
fn a_name_that_restore_could_not_write_is_refused() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    for name in [
        "../a",
        "/a",
        "a/../../b",
        "a//b",
        "./a",
        "a/",
        "",
        "a\0",
        "...gz",
    ] {
        let outcome = change(&path, &options(), |writer| writer.add(name, &b"w0"[..]));
        assert!(matches!(outcome, Err(Error::Input { .. })), "{name}");
    }
    let folder = scratch.lay_out("sources", &files([("...gz", "w0")]));
    let outcome = change(&path, &options(), |writer| {
        writer.update(&[folder], false, None)
    });
    assert!(matches!(outcome, Err(Error::Input { .. })));
    assert!(!path.exists());
}

#[test]
fn restore_replaces_nothing_unless_asked() {
    let scratch = Scratch::new();
    let (sources, mine) = (
        files([("a.txt", "w0"), ("b.txt", "w1")]),
        files([("b.txt", "mine")]),
    );
    add(&scratch.at("index"), &sources);
    let (index, out) = (sound(&scratch.at("index")), scratch.lay_out("out", &mine));
    assert!(index.restore(&out, false).is_err());
    assert_eq!(files_in(&out), mine);
    index.restore(&out, true).unwrap();
    assert_eq!(files_in(&out), sources);
}

#[test]
#[cfg(unix)]
fn restore_writes_through_no_link() {
    use std::os::unix::fs::symlink;
    let scratch = Scratch::new();
    add(
        &scratch.at("index"),
        &files([("a.txt", "w0"), ("sub/b.txt", "w1")]),
    );
    let mine = files([("a.txt", "mine")]);
    let (outside, out) = (
        scratch.lay_out("outside", &mine),
        scratch.lay_out("out", &files([])),
    );
    symlink(outside.join("a.txt"), out.join("a.txt")).unwrap();
    symlink(&outside, out.join("sub")).unwrap();
    let outcome = sound(&scratch.at("index")).restore(&out, true).unwrap();
    assert_eq!((outcome.files, &*outcome.lost[0].name), (1, "sub/b.txt"));
    assert_eq!(files_in(&outside), mine);
    assert_eq!(fs::read(out.join("a.txt")).unwrap(), b"w0");
}

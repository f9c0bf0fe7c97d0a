//! The ways from a damaged index back to a sound one.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use turnaj::{Error, Index, Restored, Writer};

use crate::support::*;

const ARCHIVE: &str = "segment-000001.archive";

/// Changes a byte among the blocks, which are most of an archive of few distinct words.
fn harm_a_block(index: &Path) {
    let mut bytes = fs::read(index.join(ARCHIVE)).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(index.join(ARCHIVE), bytes).unwrap();
}

/// Forty files, indexed from `sources` and then damaged, and those that `check` names.
fn damaged(scratch: &Scratch) -> (PathBuf, Files, Vec<String>) {
    let random = &mut Rng::with_seed(1);
    let file = |number| (format!("{number}.txt"), words(random, 3000, 64).into());
    let (path, sources) = (scratch.at("index"), Files::from_iter((0..40).map(file)));
    let folder = scratch.lay_out("sources", &sources);
    change(&path, &without_parity(), |writer| {
        writer.update(&[folder], false, None)
    })
    .unwrap();
    harm_a_block(&path);
    let index = Index::open(&path).unwrap();
    let affected = Vec::from_iter(index.check().iter().filter_map(|finding| match finding {
        Error::Damaged(damage) => damage.affected().map(str::to_owned),
        _ => None,
    }));
    assert!((1..10).contains(&affected.len()), "{affected:?}");
    (path, sources, affected)
}

#[test]
fn a_damaged_block_costs_the_files_that_check_names() {
    let scratch = Scratch::new();
    let (path, mut sources, affected) = damaged(&scratch);
    let lost = Index::open(&path)
        .unwrap()
        .restore(scratch.at("out"), false)
        .unwrap()
        .lost;
    assert_eq!(
        Vec::from_iter(lost.into_iter().map(|lost| lost.name)),
        affected
    );
    sources.retain(|name, _| !affected.contains(name));
    assert!(files_in(&scratch.at("out")) == sources);

    let before = files_in(&path);
    let message = change(&path, &options(), Writer::compact)
        .unwrap_err()
        .to_string();
    assert!(
        message.contains(&format!("\"{}\"", affected[0])),
        "{message}"
    );
    assert!(files_in(&path) == before);

    for name in &affected {
        change(&path, &options(), |writer| writer.delete(name)).unwrap();
    }
    change(&path, &options(), Writer::compact).unwrap();
    assert!(restored(&sound(&path)) == sources);
}

#[test]
fn indexing_again_takes_in_the_damaged_files() {
    let scratch = Scratch::new();
    let (path, sources, affected) = damaged(&scratch);
    let update = |writer: &mut Writer| writer.update(&[scratch.at("sources")], false, None);
    assert_eq!(
        change(&path, &options(), update).unwrap().replaced,
        affected.len() as u64
    );
    change(&path, &options(), Writer::compact).unwrap();
    assert!(restored(&sound(&path)) == sources);
}

#[test]
fn a_damaged_segment_does_not_stop_commits() {
    let scratch = Scratch::new();
    let (path, mut sources, affected) = damaged(&scratch);
    let mut warnings = Vec::new();
    for round in 0..7 {
        let new = files([(&format!("new{round}.txt"), "w0")]);
        warnings.extend(add(&path, &new).warnings.into_keys());
        sources.extend(new);
    }
    assert!(warnings[0].contains("left unmerged") && warnings[0].contains(&affected[0]));
    let summary = change(&path, &options(), Writer::repair).unwrap();
    assert_eq!(summary.failed, affected.len() as u64);
    sources.retain(|name, _| !affected.contains(name));
    assert!(restored(&sound(&path)) == sources);
    assert_tidy(&path);
}

#[test]
fn repair_saves_the_other_records_of_a_damaged_file() {
    let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(2));
    let path = scratch.at("index");
    let rows =
        Vec::from_iter((0..600).map(|number| row(&format!("r{number}"), &words(random, 200, 64))));
    let sources = files([("rows.jsonl", &rows.join("\n"))]);
    change(&path, &without_parity(), |writer| add_all(writer, &sources)).unwrap();
    harm_a_block(&path);
    let summary = change(&path, &options(), Writer::repair).unwrap();
    let losses = String::from_iter(summary.errors.iter().map(ToString::to_string));
    assert!((1..150).contains(&summary.deleted) && losses.contains("outside its documents"));

    let kept = (0..600).filter(|number| !losses.contains(&format!("\"r{number}\"")));
    let kept = Vec::from_iter(kept.map(|number| rows[number].trim_end()));
    let index = sound(&path);
    assert_eq!(index.documents(), kept.len() as u64);
    let text = String::from_utf8(restored(&index).remove("rows.jsonl").unwrap()).unwrap();
    assert!(text.lines().filter(|line| !line.is_empty()).eq(kept));
}

#[test]
fn missing_postings_are_rebuilt() {
    let (scratch, sources) = (Scratch::new(), files([("a.txt", "w0 w1"), ("b.txt", "w1")]));
    let path = scratch.at("index");
    add(&path, &sources);
    let expected = ranking(&sound(&path), "w0 w1", 9);
    fs::remove_file(path.join(ARCHIVE).with_extension("postings")).unwrap();
    let index = Index::open(&path).unwrap();
    assert!(
        index
            .check()
            .iter()
            .any(|finding| finding.to_string().contains("`turnaj merge` rebuilds"))
    );
    assert_eq!(restored(&index), sources);
    change(&scratch.at("copy"), &options(), |writer| {
        writer.absorb(&path)
    })
    .unwrap();
    change(&path, &options(), Writer::compact).unwrap();
    for folder in [path, scratch.at("copy")] {
        assert_eq!(ranking(&sound(&folder), "w0 w1", 9), expected);
    }
}

#[test]
fn the_sources_outlive_the_manifest() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    let (mut sources, later) = (
        files([("a.txt", "old"), ("b/c.txt", "w1")]),
        files([("a.txt", "new")]),
    );
    add(&path, &sources);
    add(&path, &later);
    sources.extend(later);
    fs::write(path.join(MANIFEST), "").unwrap();
    for out in ["emptied", "removed"] {
        for error in [
            Index::open(&path).err(),
            Writer::open(&path, &options()).err(),
        ] {
            assert!(error.unwrap().to_string().contains("salvage"));
        }
        assert!(
            Restored::salvage(&path, scratch.at(out), false)
                .unwrap()
                .lost
                .is_empty()
        );
        assert_eq!(files_in(&scratch.at(out)), sources);
        let _ = fs::remove_file(path.join(MANIFEST));
    }
}

#[test]
fn an_archive_cut_short_keeps_the_files_before_the_cut() {
    let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(2));
    let file = |number| (format!("{number:02}.txt"), words(random, 3000, 64).into());
    let (path, sources) = (scratch.at("index"), Files::from_iter((0..40).map(file)));
    change(&path, &without_parity(), |writer| add_all(writer, &sources)).unwrap();
    let bytes = fs::read(path.join(ARCHIVE)).unwrap();
    for (kept, least) in [(bytes.len() - 1, 37), (bytes.len() / 2, 15)] {
        fs::write(path.join(ARCHIVE), &bytes[..kept]).unwrap();
        let (index, out) = (Index::open(&path).unwrap(), scratch.at(&kept.to_string()));
        assert!(!index.check().is_empty());
        let lost = index.restore(&out, false).unwrap().lost.len();
        assert!((1..=40 - least).contains(&lost), "{lost}");
        assert!(
            files_in(&out)
                .into_iter()
                .eq(sources.clone().into_iter().take(40 - lost))
        );
    }
}

//! Files written by released versions still open, search and restore.
//!
//! `v1` and `v2` hold what those versions wrote from the model-written `sources` and from [`rows`].
//! None of them may ever change. A new codec or stage fails these tests until it has its file in
//! `v2`: `TURNAJ_ADD_FIXTURES=1 cargo test --test compatibility` writes those that are missing.

mod archived_text;
mod release_api;
mod sections;

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use turnaj::codes::Codec;
use turnaj::pipeline::{self, Pipeline};
use turnaj::{Index, Lang, Options, Profile, Unit, Writer};

/// The row that every index has had deleted.
const DELETED: usize = 46;

/// Codecs are numbered in the order of their arrival, and version 1 had so many.
const VERSION_1_CODECS: usize = 23;

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/compatibility")
        .join(path)
}

/// Whether `path` is missing and may be written.
fn is_to_add(path: &Path) -> bool {
    let may_add = std::env::var_os("TURNAJ_ADD_FIXTURES").is_some();
    assert!(
        path.exists() || may_add,
        "{} is missing; see the top of this file",
        path.display()
    );
    !path.exists()
}

/// Each phrase stands in the rows whose number it divides, so lists come in every length.
const PHRASES: [(usize, &str); 5] = [
    (2, "Žena"),
    (3, "dala ženám"),
    (23, "zlatá Praha"),
    (40, "kůň a kůň"),
    (97, "ach ach ach ach ach jo"),
];

fn rows(numbers: impl Iterator<Item = usize>) -> String {
    let row = |number: usize| {
        let phrases = Vec::from_iter(
            PHRASES
                .iter()
                .filter(|phrase| number.is_multiple_of(phrase.0))
                .map(|phrase| phrase.1),
        );
        format!(
            "{{\"id\": \"r{number}\", \"text\": \"Řádek: {}.\", \"kind\": \"k{}\"}}\n",
            phrases.join(", "),
            number % 2
        )
    };
    numbers.map(row).collect()
}

/// Each index's name, its options and its number of rows, for a version that had so many `codecs`.
fn variants(codecs: usize) -> Vec<(String, Options, usize)> {
    let variant = |name: String, rows: usize, set: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        (options.lang, options.record) = (Some(Lang::Cs), Some("p".to_owned()));
        set(&mut options);
        (name, options, rows)
    };
    let profiles = [Profile::Fast, Profile::Balanced, Profile::Small];
    let mut variants = Vec::from_iter(profiles.map(|profile| {
        variant(format!("profile-{profile}"), 3200, &|o| {
            o.profile = Some(profile)
        })
    }));
    variants.extend(
        Codec::all()
            .take(codecs)
            .map(|codec| variant(format!("codec-{codec}"), 300, &|o| o.codec = Some(codec))),
    );
    variants.extend(
        [Unit::Syllable, Unit::Char]
            .map(|unit| variant(format!("unit-{unit}"), 300, &|o| o.unit = Some(unit))),
    );
    variants.push(variant("pipeline-best".to_owned(), 300, &|o| {
        o.pipeline = "best".parse().ok()
    }));
    variants
}

fn write_index(folder: &Path, options: &Options, count: usize) {
    let mut writer = Writer::open(folder, options).unwrap();
    writer.update(&[here("sources")], false, None).unwrap();
    writer
        .add("rows.jsonl", Cursor::new(rows(0..count)))
        .unwrap();
    writer.delete(&format!("r{DELETED}")).unwrap();
    writer.commit().unwrap();
    drop(writer);
    fs::remove_file(folder.join("lock.turnaj")).unwrap();
}

fn assert_whole(folder: &Path, count: usize) {
    let index = Index::open(folder).unwrap();
    assert!(index.check().is_empty(), "{}", folder.display());
    let found = |query: &str| {
        let query = index.query(query).unwrap();
        let mut ids = Vec::from_iter(
            query
                .top(usize::MAX)
                .unwrap()
                .iter()
                .map(|hit| hit.id().unwrap()),
        );
        assert_eq!(query.count().unwrap(), ids.len() as u64);
        ids.sort();
        ids
    };
    let live = || (0..count).filter(|&number| number != DELETED);
    let mut by_divisor = vec![
        ("řádek", &[1][..]),
        ("\"zlatá praha\"", &[23]),
        ("+kůň +zlatá", &[920]),
        ("\"ach ach jo\"", &[97]),
        ("\"dala ženám\"", &[3]),
        ("kind:k0", &[2]),
    ];
    if index.settings().unit == Unit::Word {
        by_divisor.extend([("zena", &[2, 3][..]), ("=žena", &[2]), ("praze", &[23])]);
    }
    for (query, divisors) in by_divisor {
        let matching = live().filter(|number| {
            divisors
                .iter()
                .any(|divisor| number.is_multiple_of(*divisor))
        });
        let mut expected = Vec::from_iter(matching.map(|number| format!("r{number}")));
        expected.sort();
        assert_eq!(found(query), expected, "{query} in {}", folder.display());
    }
    let documents = [
        (
            "+vltava +date:[1860 TO 1870]",
            "prvni",
            "Pod mostem teče Vltava.",
        ),
        ("řetězový", "kniha.xml#2", "ŘETĚZOVÝ most se houpal."),
        ("+tržiště +výška:44", "v1", "Šikmá věž u tržiště"),
        ("title:jízdní", "parnik.html", "Parník odplouvá v"),
        ("kaštany", "denik.md", "Kvetou kaštany."),
        ("prší", "veta.vert", "Prší."),
        ("adresy", "dopis.txt", "Dopis bez adresy."),
    ];
    for (query, id, text) in documents {
        assert_eq!(found(query), [id], "{query} in {}", folder.display());
        assert!(
            index.document(id).unwrap().text.contains(text),
            "{id} in {}",
            folder.display()
        );
    }

    let restored = tempfile::tempdir().unwrap();
    assert!(
        index
            .restore(restored.path(), false)
            .unwrap()
            .lost
            .is_empty()
    );
    assert_eq!(
        fs::read_to_string(restored.path().join("rows.jsonl")).unwrap(),
        rows(live())
    );
    for source in fs::read_dir(here("sources")).unwrap().map(Result::unwrap) {
        assert_eq!(
            fs::read(restored.path().join(source.file_name())).unwrap(),
            fs::read(source.path()).unwrap()
        );
    }
}

fn copy_of(folder: &Path) -> tempfile::TempDir {
    let copy = tempfile::tempdir().unwrap();
    for file in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
    }
    copy
}

fn assert_whole_before_and_after_an_update(folder: &Path, options: &Options, count: usize) {
    assert_whole(folder, count);
    let copy = copy_of(folder);
    let mut writer = Writer::open(copy.path(), options).unwrap();
    writer.add("new.txt", &b"dodatek"[..]).unwrap();
    writer.compact().unwrap();
    writer.commit().unwrap();
    assert_whole(copy.path(), count);
    assert_eq!(
        Index::open(copy.path()).unwrap().get("new.txt").unwrap(),
        b"dodatek"
    );
}

#[test]
fn version_1_indexes_search_restore_and_take_updates() {
    for (name, options, count) in variants(VERSION_1_CODECS) {
        let folder = here(&format!("v1/indexes/{name}"));
        assert_whole_before_and_after_an_update(&folder, &options, count);
    }
}

#[test]
fn version_2_indexes_search_restore_and_take_updates() {
    for (name, options, count) in variants(Codec::all().count()) {
        let folder = here(&format!("v2/indexes/{name}"));
        if is_to_add(&folder) {
            write_index(&folder, &options, count);
        }
        // An update reads only the archive, which no codec changes.
        match options.codec {
            Some(_) => assert_whole(&folder, count),
            None => assert_whole_before_and_after_an_update(&folder, &options, count),
        }
    }
}

/// The presets and stages that version 1 lacked.
const SINCE_VERSION_2: [&str; 2] = ["max", "cm-text"];

/// Each preset and stage, with a pipeline that has it.
fn pipelines() -> Vec<(String, Pipeline)> {
    let mut pipelines = Vec::new();
    for line in turnaj_codecs::pipeline::catalogue().lines() {
        let mut words = line.split_whitespace();
        let (before, after) = match words.next().unwrap() {
            "presets" => ("", ""),
            "alphabet" => ("", ",bwt,mtf,arith"),
            "sort" => ("bytes,", ",mtf,arith"),
            "rank" => ("bytes,bwt,", ",arith"),
            "dictionary" => ("bytes,", ",arith"),
            "coder" => ("bytes,bwt,mtf,rle0,", ""),
            _ => ("bytes,bwt,", ",mtf,arith"),
        };
        for name in words {
            let specs = [
                format!("{before}{name}{after}"),
                format!("bytes,bwt,mtf,{name},arith"),
                format!("bytes,{name},bwt,mtf,arith"),
            ];
            pipelines.push((
                name.to_owned(),
                specs.iter().find_map(|spec| spec.parse().ok()).expect(name),
            ));
        }
    }
    pipelines
}

#[test]
fn compressed_files_of_every_version_decompress() {
    let sources = ["kniha.xml", "veze.csv", "dopis.txt"]
        .map(|name| fs::read(here("sources").join(name)).unwrap());
    let original = [sources.concat(), rows(0..120).into_bytes()].concat();
    let options = pipeline::Options::default();
    for (name, pipeline) in pipelines() {
        let version = if SINCE_VERSION_2.contains(&name.as_str()) {
            2
        } else {
            1
        };
        let path = here(&format!("v{version}/compressed/{name}.tj"));
        if is_to_add(&path) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            pipeline::compress(
                &original[..],
                fs::File::create(&path).unwrap(),
                &pipeline,
                &options,
            )
            .unwrap();
        }
        let (compressed, mut restored) = (fs::read(&path).unwrap(), Vec::new());
        // A block that was stored as it is would test no decoder.
        assert!(compressed.len() < original.len(), "{name}");
        pipeline::decompress(&compressed[..], &mut restored, &options).unwrap();
        assert!(restored == original, "{name}");
    }
}

//! Indexes with all that version 2 brought: passages, packed sources, layers, columns and added
//! documents, in two segments. `v2/sources` is model-written, and may never change either.

use std::fs;
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use turnaj::{Index, Lang, Options, Profile, Repaired, Request, Sort, Writer};

use crate::{copy_of, here, is_to_add};

/// In a small archive, it follows a page of header and checksums and two pages of parity.
const FIRST_PAGE_OF_BODY: Range<usize> = 3 * 4096..4 * 4096;

/// Long enough that the index's documents average more than 8 KiB.
fn novel() -> String {
    let sentence = |number| match number {
        1500 => "Na konci aleje stál bílý jelen.\n".to_owned(),
        _ if number % 3 == 0 => format!("Ženy šly k řece, bylo jich {}.\n", number % 50),
        _ => format!("Žena dala ženám {} jablek. The horses ran.\n", number % 70),
    };
    (0..2500).map(sentence).collect()
}

fn write_index(folder: &Path, options: &Options) {
    let mut writer = Writer::open(folder, options).unwrap();
    writer.update(&[here("v2/sources")], false, None).unwrap();
    writer.add("roman.txt", Cursor::new(novel())).unwrap();
    writer.add("koncept.txt", &b"prvni verze"[..]).unwrap();
    writer.add_document("lístek", "omyl", &[]).unwrap();
    writer
        .add_document("lístek", "oprava lístku", &[("year", "1850")])
        .unwrap();
    writer.commit().unwrap();
    writer.add("koncept.txt", &b"druha verze"[..]).unwrap();
    writer.commit().unwrap();
    drop(writer);
    fs::remove_file(folder.join("lock.turnaj")).unwrap();
}

fn assert_answers(index: &Index, lang: Lang) {
    let found = |request: Request| {
        let hits = index.search(&request).unwrap().hits;
        Vec::from_iter(hits.into_iter().map(|hit| hit.id))
    };
    let count = |query: &str| index.query(query).unwrap().count().unwrap();
    assert_eq!(found(Request::new("výstavu")), ["pozvanka.rtf"]);
    assert_eq!(found(Request::new("lemma:sníh")), ["zima"]);
    assert_eq!(found(Request::new("verze")), ["koncept.txt"]);
    assert_eq!(found(Request::new("roman")), ["roman.txt"]);
    assert_eq!(count("omyl prvni \"jelen bílý\""), 0);
    assert_eq!(count("jelenem"), u64::from(lang == Lang::Cs));
    assert_eq!(count("horse"), u64::from(lang == Lang::En));
    let by_year = Request::new("year:>1800").sort(Sort::descending("year"));
    assert_eq!(found(by_year), ["zima", "jaro", "lístek"]);

    let first = |query: &str| index.search(&Request::new(query)).unwrap().hits.remove(0);
    assert!(first("\"bílý jelen\"").snippet.contains("stál bílý jelen"));
    assert_eq!(first("podzimu").page, Some(2));

    let matches = |query: &str| index.cql(query).unwrap().count().unwrap();
    assert_eq!(matches(r#"[tag="AA"] [lemma="město"]"#), 2);
    assert_eq!(matches(r#"[tag="NN"] within <doc author="Ctirad"/>"#), 2);
    assert_eq!(
        matches(r#""ženám""#),
        novel().matches("ženám").count() as u64
    );
}

fn assert_restores(index: &Index) {
    let restored = tempfile::tempdir().unwrap();
    let outcome = index.restore(restored.path(), false).unwrap();
    assert!(outcome.lost.is_empty());
    let read = |name: &str| fs::read(restored.path().join(name)).unwrap();
    for name in ["basne.vert", "pozvanka.rtf", "razitko.bin", "zprava.pdf"] {
        assert_eq!(read(name), fs::read(here("v2/sources").join(name)).unwrap());
    }
    assert!(read("roman.txt") == novel().into_bytes());
    assert_eq!(read("koncept.txt"), b"druha verze");
    let added: serde_json::Value = serde_json::from_slice(&read("added-documents.jsonl")).unwrap();
    assert_eq!(added["text"], "oprava lístku");
}

fn assert_whole(folder: &Path, lang: Lang) {
    let index = Index::open(folder).unwrap();
    assert!(index.check().is_empty(), "{}", folder.display());
    assert_answers(&index, lang);
    assert_restores(&index);
}

#[test]
fn every_section_of_version_2_is_read_mended_and_merged() {
    for (lang, profile) in [
        (Lang::Cs, Profile::Balanced),
        (Lang::Cs, Profile::Small),
        (Lang::En, Profile::Fast),
        (Lang::Plain, Profile::Balanced),
    ] {
        let mut options = Options::default();
        options.lang = Some(lang);
        options.profile = Some(profile);
        options.record = Some("doc".to_owned());
        options.columns = ["word", "lemma", "tag"].map(str::to_owned).to_vec();
        options.keep_binary = true;
        let folder = here(&format!("v2/indexes/sections-{lang}-{profile}"));
        if is_to_add(&folder) {
            write_index(&folder, &options);
        }
        assert_whole(&folder, lang);

        let copy = copy_of(&folder);
        let path = copy.path().join("segment-000001.archive");
        let sound = fs::read(&path).unwrap();
        let mut damaged = sound.clone();
        damaged[FIRST_PAGE_OF_BODY].fill(0);
        assert!(damaged != sound);
        fs::write(&path, damaged).unwrap();
        Repaired::repair(copy.path(), &options).unwrap();
        assert!(fs::read(&path).unwrap() == sound);

        let mut writer = Writer::open(copy.path(), &options).unwrap();
        writer.compact().unwrap();
        writer.commit().unwrap();
        assert_whole(copy.path(), lang);
    }
}

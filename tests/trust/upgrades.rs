//! Indexes that today's defaults did not build: of version 1, or with a custom tokenizer.

use std::path::Path;

use turnaj::{Analyzer, Checkup, Index, Lang, Options, Repaired, Unit, Writer};

use crate::support::*;

fn version_1(scratch: &Scratch) -> std::path::PathBuf {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compatibility/v1/indexes");
    scratch.lay_out("index", &files_in(&fixtures.join("codec-vbyte")))
}

#[test]
fn an_update_mixes_the_versions_and_a_merge_upgrades_even_a_lone_segment() {
    for updates in [false, true] {
        let (scratch, options) = (Scratch::new(), Options::default());
        let path = version_1(&scratch);
        if updates {
            change(&path, &options, |writer| {
                writer.delete("r7")?;
                writer.add_document("r8", "náhrada", &[])
            })
            .unwrap();
        }
        let old = sound(&path);
        assert_eq!(old.stats().unwrap().format_version, 1);
        change(&path, &options, Writer::compact).unwrap();
        let new = sound(&path);
        assert_eq!(new.stats().unwrap().format_version, 2);
        assert_eq!(matches(&new, "*"), matches(&old, "*"));
        assert!(restored(&new) == restored(&old));
        assert_tidy(&path);
    }
}

#[test]
fn repair_rebuilds_a_lost_file_of_version_1() {
    let scratch = Scratch::new();
    let path = version_1(&scratch);
    let sources = restored(&sound(&path));
    std::fs::remove_file(path.join("segment-000001.forms")).unwrap();
    let checkup = Checkup::of(&path).unwrap();
    assert!(checkup.findings.len() == 1 && checkup.repairable);
    assert_eq!(
        Repaired::repair(&path, &Options::default())
            .unwrap()
            .rebuilt,
        1
    );
    assert!(restored(&sound(&path)) == sources);
}

#[test]
fn a_custom_tokenizer_is_needed_only_to_rebuild_postings() {
    for tokenizer in [
        Analyzer::new(Lang::Cs, Unit::Syllable),
        Analyzer::new(Lang::Cs, Unit::Word),
    ] {
        let (scratch, mut custom) = (Scratch::new(), Options::default());
        custom.tokenizer = Some(tokenizer);
        let (path, sources) = (
            scratch.at("index"),
            files([("a.txt", "Ženy a žena, J.K.Tyl")]),
        );
        change(&path, &custom, |writer| add_all(writer, &sources)).unwrap();
        assert!(Index::open(&path).is_err());
        crate::parity::zero(&path.join("segment-000001.archive"), 0..4096);
        for arguments in [
            &["restore", "index", "out"][..],
            &["repair", "index"],
            &["check", "index"],
        ] {
            let output = scratch.run(arguments);
            assert!(output.status.success(), "{output:?}");
        }
        assert_eq!(files_in(&scratch.at("out")), sources);

        std::fs::remove_file(path.join("segment-000001.postings")).unwrap();
        assert!(!Checkup::of(&path).unwrap().repairable);
        assert!(!scratch.run(&["repair", "index"]).status.success());
        assert_eq!(Repaired::repair(&path, &custom).unwrap().rebuilt, 1);
        assert!(Checkup::of(&path).unwrap().findings.is_empty());
    }
}

//! Particular updates that could lose or misreport data.

use std::io::Cursor;

use turnaj::{Error, Index, Writer};

use crate::support::*;

/// A gzip file of stored blocks.
pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut out = vec![0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3];
    for block in bytes.chunks(0xFFFF) {
        let length = block.len() as u16;
        out.extend(
            [
                &[0][..],
                &length.to_le_bytes(),
                &(!length).to_le_bytes(),
                block,
            ]
            .concat(),
        );
    }
    out.extend([1, 0, 0, 0xFF, 0xFF]);
    out.extend(
        [crc32(bytes), bytes.len() as u32]
            .map(u32::to_le_bytes)
            .as_flattened(),
    );
    out
}

/// Rows, and a gzip file of them that fails after many have been read.
fn truncated() -> (String, Vec<u8>) {
    let rows: String = (0..9000)
        .map(|number| row(&format!("r{number}"), "w0 w1"))
        .collect();
    let mut packed = gzip(rows.as_bytes());
    packed.truncate(packed.len() - 1000);
    (rows, packed)
}

fn warns(summary: &turnaj::Summary, part: &str) -> bool {
    summary
        .warnings
        .keys()
        .any(|warning| warning.contains(part))
}

#[test]
#[ignore = "long"]
fn a_file_that_spans_segments_survives_merges_of_its_parts() {
    let (scratch, big) = (Scratch::new(), big_file(1));
    let path = scratch.at("index");
    let mut sources = files([("a.txt", "w0"), ("big.jsonl", &big), ("z.txt", "w1")]);
    let folder = scratch.lay_out("sources", &sources);
    let update = || {
        change(&path, &options(), |writer| {
            writer.update(&[&folder], true, None)
        })
        .unwrap()
    };
    update();
    assert!(segments(&path) >= 3);
    assert_eq!(update().unchanged, 3);

    // The middle is merged for being mostly deleted, which gives it the highest number.
    let doomed = 60..200;
    let delete = |writer: &mut Writer| {
        doomed
            .clone()
            .try_for_each(|row| writer.delete(&format!("big-{row}")))
    };
    assert_eq!(change(&path, &options(), delete).unwrap().deleted, 140);
    assert!(Index::open(&path).unwrap().stats().unwrap().deleted < 140);
    let kept = big
        .split_inclusive('\n')
        .enumerate()
        .filter(|(row, _)| !doomed.contains(row));
    sources.insert(
        "big.jsonl".into(),
        String::from_iter(kept.map(|row| row.1)).into(),
    );
    assert!(restored(&sound(&path)) == sources);

    let out = scratch.at("salvaged");
    let salvaged = turnaj::Restored::salvage(&path, &out, false).unwrap();
    assert_eq!(salvaged.lost[0].name, "big.jsonl");
    assert_eq!(files_in(&out), files([("a.txt", "w0"), ("z.txt", "w1")]));

    change(&path, &options(), |writer| writer.delete("big.jsonl")).unwrap();
    assert_eq!(restored(&sound(&path)), files_in(&out));
    assert_tidy(&path);
}

#[test]
fn small_commits_merge_into_few_segments_in_order() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    let names = Vec::from_iter((0..45).rev().map(|number| format!("{number}.txt")));
    for name in &names {
        add(&path, &files([(name, "w0")]));
        assert!(segments(&path) <= 10);
    }
    let ranked = ranking(&sound(&path), "w0", 100)
        .into_iter()
        .map(|hit| hit.0);
    assert_eq!(Vec::from_iter(ranked), names);
}

#[test]
fn deleting_a_document_that_ends_a_batch_leaves_no_empty_file() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    add(
        &path,
        &files([("long.txt", &"w0 ".repeat(200_000)), ("short.txt", "w1")]),
    );
    let summary = change(&path, &options(), |writer| writer.delete("long.txt")).unwrap();
    assert_eq!((summary.deleted, summary.removed), (1, 1));
    assert_eq!(restored(&sound(&path)), files([("short.txt", "w1")]));
}

#[test]
fn a_record_named_like_its_file_leaves_the_other_records() {
    let (scratch, other) = (Scratch::new(), row("other", "w1"));
    let path = scratch.at("index");
    add(
        &path,
        &files([("a.jsonl", &(row("a.jsonl", "w0") + &other))]),
    );
    change(&path, &options(), |writer| writer.delete("a.jsonl")).unwrap();
    assert_eq!(restored(&sound(&path)), files([("a.jsonl", &other)]));
}

#[test]
fn bad_rows_fail_the_whole_update_or_are_listed_and_archived() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    let old = files([("old.jsonl", &row("taken", "w0"))]);
    add(&path, &old);
    let rows = [
        &row("a", "w1"),
        "{\"id\": oops\n",
        &row("taken", "w2"),
        &row("a", "w3"),
        "{",
    ];
    let mut new = files([("new.jsonl", &rows.concat())]);

    let mut writer = Writer::open(&path, &options()).unwrap();
    assert!(
        add_all(&mut writer, &new)
            .and_then(|()| writer.commit())
            .is_err()
    );
    assert!(matches!(writer.commit(), Err(Error::Abandoned { .. })));
    drop(writer);
    assert_eq!(restored(&sound(&path)), old);

    let summary = change(&path, &skipping(), |writer| add_all(writer, &new)).unwrap();
    assert_eq!((summary.documents, summary.failed), (1, 4));
    for line in 2..=5 {
        let place = format!("new.jsonl:{line}");
        assert!(
            summary
                .errors
                .iter()
                .any(|error| error.to_string().starts_with(&place))
        );
    }
    change(&path, &options(), Writer::compact).unwrap();
    new.extend(old);
    assert_eq!(restored(&sound(&path)), new);
    assert_eq!(matches(&sound(&path), "*"), ["a", "taken"]);
}

#[test]
fn half_of_a_new_file_is_neither_kept_nor_counted() {
    let scratch = Scratch::new();
    let mut sources = files([("z.txt", "w0")]);
    sources.insert("rows.jsonl.gz".into(), truncated().1);
    let summary = change(&scratch.at("index"), &skipping(), |writer| {
        add_all(writer, &sources)
    })
    .unwrap();
    assert_eq!(
        (
            summary.documents,
            summary.added,
            summary.bytes,
            summary.failed
        ),
        (1, 1, 2, 1)
    );
    assert_eq!(
        restored(&sound(&scratch.at("index"))),
        files([("z.txt", "w0")])
    );
}

#[test]
fn half_of_a_new_version_never_costs_the_old_one() {
    let (scratch, (rows, cut)) = (Scratch::new(), truncated());
    let (path, name) = (scratch.at("index"), "rows.jsonl.gz");
    let mut sources = files([("gone.txt", "w2")]);
    sources.insert(name.into(), gzip(rows.as_bytes()));
    let folder = scratch.lay_out("sources", &sources);
    let sync = |writer: &mut Writer| writer.update(&[&folder], true, None);
    change(&path, &skipping(), sync).unwrap();

    scratch.lay_out("sources", &[(name.into(), cut.clone())].into());
    let summary = change(&path, &skipping(), sync).unwrap();
    assert!(summary.failed == 1 && warns(&summary, "dropped nothing"));
    let error = change(&path, &skipping(), |writer| {
        writer.add(name, Cursor::new(cut))
    })
    .unwrap_err();
    assert!(error.to_string().contains("cut short"), "{error}");
    assert!(restored(&sound(&path)) == files([("gone.txt", "w2"), ("rows.jsonl", &rows)]));
}

#[test]
fn a_file_that_became_binary_keeps_its_old_version() {
    let scratch = Scratch::new();
    let (path, folder) = (
        scratch.at("index"),
        scratch.lay_out("sources", &files([("a", "w0")])),
    );
    let sync = || {
        change(&path, &options(), |writer| {
            writer.update(&[&folder], true, None)
        })
        .unwrap()
    };
    sync();
    scratch.lay_out(
        "sources",
        &files([("a", "\u{7F}ELF\0\0\0\u{1}\0\0\0\0\u{2}")]),
    );
    assert_eq!(sync().skipped, 1);
    assert_eq!(restored(&sound(&path)), files([("a", "w0")]));
}

#[test]
fn sync_follows_a_moved_folder_but_spares_the_files_of_others() {
    let scratch = Scratch::new();
    let path = scratch.at("index");
    let sync =
        |paths: &[_]| change(&path, &options(), |writer| writer.update(paths, true, None)).unwrap();
    let first = scratch.lay_out("first", &files([("index.txt", "w0"), ("a.txt", "w1")]));
    sync(&[first]);
    let mut second = files([("index.txt", "w2"), ("b.txt", "w3"), ("c.txt", "w4")]);
    let summary = sync(&[scratch.lay_out("second", &second)]);
    assert_eq!(summary.removed, 0);
    assert!(warns(&summary, "came from another path") && warns(&summary, "--sync kept"));

    // Files given one by one say nothing about the rest of their folder.
    assert_eq!(
        sync(&[scratch.at("second/b.txt"), scratch.at("second/c.txt")]).removed,
        0
    );

    second.remove("c.txt");
    assert_eq!(sync(&[scratch.lay_out("moved", &second)]).removed, 1);
    second.extend(files([("a.txt", "w1")]));
    assert_eq!(restored(&sound(&path)), second);
}

#[test]
fn an_index_that_shares_an_id_or_a_name_is_not_absorbed() {
    let scratch = Scratch::new();
    let (path, own) = (scratch.at("index"), files([("a.jsonl", &row("x", "w0"))]));
    add(&path, &own);
    for (name, id) in [("a.jsonl", "y"), ("b.jsonl", "x")] {
        add(&scratch.at(name), &files([(name, &row(id, "w1"))]));
        let outcome = change(&path, &skipping(), |writer| writer.absorb(scratch.at(name)));
        assert!(matches!(outcome, Err(Error::DuplicateId { .. })));
    }
    assert!(change(&path, &options(), |writer| writer.absorb(&path)).is_err());
    assert_eq!(restored(&sound(&path)), own);
}

#[test]
fn too_many_fields_for_one_segment_do_not_stop_commits() {
    let scratch = Scratch::new();
    for round in 0..7 {
        let fields: String = (0..200)
            .map(|field| format!(", \"f{round}x{field}\": 1"))
            .collect();
        let row = format!("{{\"text\": \"w0\"{fields}}}\n");
        add(
            &scratch.at("index"),
            &files([(&format!("{round}.jsonl"), &row)]),
        );
    }
    assert_eq!(matches(&sound(&scratch.at("index")), "w0").len(), 7);
    assert_tidy(&scratch.at("index"));
}

#[test]
fn a_language_that_is_detected_late_serves_all_that_has_letters() {
    let (scratch, mut options) = (Scratch::new(), options());
    options.lang = None;
    let czech = "Když jsme byli v Praze, ženy nám řekly, že už je příliš pozdě na návštěvu.";
    let sources = files([("1.txt", &"12 345 ".repeat(40_000)), ("2.txt", czech)]);
    change(&scratch.at("index"), &options, |writer| {
        add_all(writer, &sources)
    })
    .unwrap();
    let index = sound(&scratch.at("index"));
    assert_eq!(index.settings().lang, Some(turnaj::Lang::Cs));
    assert_eq!(matches(&index, "345 žena"), ["1.txt", "2.txt"]);
    assert!(restored(&index) == sources);
}

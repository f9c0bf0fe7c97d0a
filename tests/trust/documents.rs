//! Documents that are added, replaced and deleted one by one.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};
use turnaj::{Error, Index, Writer};

use crate::support::*;

const FILE: &str = "added-documents.jsonl";

/// The objects that `restore` gives back.
fn lines(index: &Index) -> Vec<Value> {
    let file = restored(index).remove(FILE).unwrap_or_default();
    let lines = str::from_utf8(&file).unwrap().lines();
    Vec::from_iter(lines.map(|line| serde_json::from_str(line).unwrap()))
}

#[test]
fn a_document_is_found_read_and_restored_as_it_was_given() {
    let (scratch, mut options) = (Scratch::new(), options());
    // These are for files.
    options.id = Some("tag".into());
    options.fields = vec![("text".into(), "author".into())];
    let (path, text) = (scratch.at("index"), " \"w0\"\n\\ \0 ž ");
    let fields = [("tag", "a"), ("Author", "Eva"), ("tag", "b")];
    change(&path, &options, |writer| {
        writer.add_document("one", text, &fields)?;
        writer.add_document("empty", "", &[("note", "w0")])
    })
    .unwrap();
    let index = sound(&path);
    assert_eq!(matches(&index, "w0"), ["one"]);
    assert_eq!(matches(&index, "+tag:b +author:eva"), ["one"]);
    let document = index.document("one").unwrap();
    assert_eq!((&*document.text, &*document.source), (text, FILE));
    let expected = json!({"id": "one", "tag": ["a", "b"], "Author": "Eva", "text": text});
    assert_eq!(lines(&index)[0], expected);
}

#[test]
fn a_refused_document_leaves_the_writer_usable() {
    let scratch = Scratch::new();
    let mut writer = Writer::open(scratch.at("index"), &options()).unwrap();
    let (long_id, long_text) = ("a".repeat(5000), "w0 ".repeat(1 << 20));
    for (id, text, field) in [
        ("", "", "a"),
        (" a", "", "a"),
        (&long_id, "", "a"),
        ("a", &long_text, "a"),
        ("a", "", "id"),
        ("a", "", "Text"),
        ("a", "", " ID "),
    ] {
        let outcome = writer.add_document(id, text, &[(field, "value")]);
        assert!(matches!(outcome, Err(Error::Input { .. })), "{field}");
    }
    writer
        .add_document("a", "w0", &[("text_2", "value")])
        .unwrap();
    assert_eq!(writer.commit().unwrap().documents, 1);
}

#[test]
fn random_changes_agree_with_a_map_and_make_one_segment_a_commit() {
    let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(1));
    let path = scratch.at("index");
    let mut writer = Writer::open(&path, &options()).unwrap();
    let mut model = BTreeMap::new();
    for commit in 1..=8 {
        for step in 0..300 {
            let (id, word) = (
                format!("d{}", random.u8(..120)),
                format!("s{commit}x{step}"),
            );
            match random.u8(..20) {
                0..5 => assert_eq!(writer.delete(&id).is_ok(), model.remove(&id).is_some()),
                // These pass the waiting documents on, into the segment being built.
                5 => add_all(&mut writer, &files([("note.txt", "w0")])).unwrap(),
                6 => drop(writer.summary().unwrap()),
                _ => {
                    writer.add_document(&id, &word, &[]).unwrap();
                    model.insert(id, word);
                }
            }
        }
        if commit == 7 {
            writer.compact().unwrap();
        }
        writer.commit().unwrap();
        assert!(segments(&path) <= commit);
        let index = sound(&path);
        let mut found = lines(&index);
        found.sort_by_key(|line| line["id"].as_str().unwrap().to_owned());
        let expected = model
            .iter()
            .map(|(id, text)| json!({"id": id, "text": text}));
        assert_eq!(found, Vec::from_iter(expected));
        assert_eq!(matches(&index, "w0"), ["note.txt"]);
        for (id, word) in model.iter().step_by(7) {
            assert_eq!(matches(&index, word), [id.as_str()]);
        }
    }
}

#[test]
fn a_document_replaces_a_record_or_a_whole_file_of_its_id() {
    for commits_between in [false, true] {
        let scratch = Scratch::new();
        let (path, kept) = (scratch.at("index"), row("kept", "w0"));
        let sources = files([("a.txt", "w0"), ("b.jsonl", &(row("r", "w0") + &kept))]);
        change(&path, &options(), |writer| {
            add_all(writer, &sources)?;
            if commits_between {
                writer.commit()?;
            }
            writer.add_document("a.txt", "w1", &[])?;
            writer.add_document("r", "w1", &[])
        })
        .unwrap();
        let index = sound(&path);
        assert_eq!(matches(&index, "w1"), ["a.txt", "r"]);
        let mut files_left = restored(&index);
        files_left.remove(FILE).unwrap();
        assert_eq!(files_left, files([("b.jsonl", &kept)]));
    }
}

#[test]
fn their_file_neither_replaces_nor_is_replaced_by_an_ordinary_one() {
    let (scratch, ordinary) = (Scratch::new(), files([(FILE, &row("r", "w0"))]));
    let add_one = |name: &str, id: &str| {
        change(&scratch.at(name), &options(), |writer| {
            writer.add_document(id, "w1", &[])
        })
        .unwrap()
    };
    add(&scratch.at("first"), &ordinary);
    add_one("first", "a");
    let names = restored(&sound(&scratch.at("first"))).into_keys();
    assert!(names.eq(["added-documents-2.jsonl", FILE]));

    add_one("second", "a");
    add_one("third", "b");
    let second = scratch.at("second");
    assert!(change(&second, &options(), |writer| add_all(writer, &ordinary)).is_err());
    change(&second, &options(), |writer| {
        writer.absorb(scratch.at("third"))
    })
    .unwrap();
    assert_eq!(lines(&sound(&second)).len(), 2);

    change(&second, &options(), |writer| {
        writer.add_document("c", "w1", &[])?;
        writer.delete(FILE)?;
        writer.add_document("d", "w1", &[])
    })
    .unwrap();
    assert_eq!(lines(&sound(&second)), [json!({"id": "d", "text": "w1"})]);
}

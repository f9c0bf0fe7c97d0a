//! A merge needs no parser for the text that the archive has. `.ci/outside-crate` also runs this
//! in a program that is built with none.

use std::fs;
use std::path::Path;

use turnaj::{Index, Options, Request, Writer};

#[test]
fn a_merge_keeps_the_text_and_the_pages_of_packed_files() {
    let fixture = "tests/compatibility/v2/indexes/sections-cs-balanced";
    let folder = tempfile::tempdir().unwrap();
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture)).unwrap() {
        let file = file.unwrap();
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let shown = |query: &str| {
        let results = Index::open(&folder).unwrap().search(&Request::new(query));
        let hit = results.unwrap().hits.remove(0);
        (hit.id, hit.page, hit.snippet, hit.fields)
    };
    let queries = ["podzimu", "výstavu"];
    let before = queries.map(shown);
    assert_eq!((&*before[0].0, before[0].1), ("zprava.pdf", Some(2)));

    let mut writer = Writer::open(&folder, &Options::default()).unwrap();
    writer.compact().unwrap();
    writer.commit().unwrap();
    assert_eq!(queries.map(shown), before);
}

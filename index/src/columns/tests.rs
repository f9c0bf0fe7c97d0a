use std::path::Path;

use super::*;
use crate::{DocId, DocSet, Options, Snapshot, Writer};

/// Values in their Czech order.
const ORDERED: [&str; 17] = [
    "-1e3",
    "-0.5",
    "9",
    "10",
    "1 200,5",
    "1855",
    "ca. 1855",
    "3. 2. 1855",
    "1855-11-01",
    "1992-12-03T10:00+02:00",
    "1992-12-03T09:00Z",
    "9007199254740992",
    "9007199254740993",
    "Cimrman",
    "Čapek",
    "Hálek",
    "Chelčický",
];
const QUANTITIES: usize = 13;

#[test]
fn the_order_is_the_stored_one() {
    // If this has to change, so does ORDER_VERSION.
    let sorted = |direction| {
        let mut values = Vec::from_iter(ORDERED.map(Some).into_iter().chain([None]).rev());
        values.sort_by_key(|value| value_key(*value, Lang::Cs, direction));
        assert_eq!(values.pop(), Some(None));
        Vec::from_iter(values.into_iter().flatten())
    };
    assert_eq!(sorted(Direction::Ascending), ORDERED);
    let mut expected = ORDERED;
    expected[..QUANTITIES].reverse();
    expected[QUANTITIES..].reverse();
    assert_eq!(sorted(Direction::Descending), expected);
}

#[test]
fn the_quick_reading_of_a_day_is_the_plain_one() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let (year, month, day) = (rng.u32(..10_000), rng.u32(..14), rng.u32(..33));
        let text = format!("{year:04}-{month:02}-{day:02}");
        assert_eq!(Period::parse_iso_day(&text), Period::parse(&text), "{text}");
    }
}

/// An index whose documents have the field `tag` in runs, and the indexes of their values.
fn tagged(folder: &Path, seed: u64) -> (Snapshot, Vec<Vec<usize>>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut model = Vec::new();
    while model.len() < 300 {
        let mut set = Vec::from_iter((0..rng.usize(..3)).map(|_| rng.usize(..ORDERED.len())));
        set.sort();
        set.dedup();
        let run = [1, 1, 2, 63, 130][rng.usize(..5).min(rng.usize(..5))];
        model.extend(vec![set; run]);
    }
    let rows = String::from_iter(model.iter().map(|set| {
        let tags = Vec::from_iter(set.iter().map(|&index| ORDERED[index]));
        format!("{}\n", serde_json::json!({"text": "a", "tag": tags}))
    }));
    let options = Options {
        lang: Some(Lang::Cs),
        ..Options::default()
    };
    let mut writer = Writer::open(folder, &options).unwrap();
    writer
        .add("rows.jsonl", std::io::Cursor::new(rows))
        .unwrap();
    writer.commit().unwrap();
    (Snapshot::open(folder, None).unwrap(), model)
}

/// The section that a segment of so many `tokens` would have.
fn section(lists: &Lists, lang: Lang, tokens: u64) -> Option<Vec<u8>> {
    let mut writer = ColumnsWriter::new(derive::documents(lists), tokens, lang);
    let push = |value: &str, term| {
        let mut list = lists.postings(lists.value_list(term), Default::default())?;
        let blocks = (0..list.blocks()).map(|block| list.docs(block).unwrap().to_vec());
        writer.push("tag", value, &Vec::from_iter(blocks).concat());
        Checked::Ok(())
    };
    lists.for_each_value("tag", push).unwrap();
    writer.finish()
}

fn stored(bytes: Vec<u8>, lang: Lang) -> Columns {
    Columns::new(Some(Ok(Section::from_vec(bytes))), lang)
}

#[test]
fn stored_and_derived_columns_hold_the_values_of_each_document() {
    for seed in 0..4 {
        let folder = tempfile::tempdir().unwrap();
        let (snapshot, model) = tagged(folder.path(), seed);
        let lists = snapshot.segments()[0].segment.lists().unwrap();
        let bytes = section(lists, Lang::Cs, 1 << 30).unwrap();
        assert!(section(lists, Lang::Cs, 5000).is_none());
        let in_english = section(lists, Lang::En, 1 << 30).unwrap();
        let all = [bytes, in_english].map(|bytes| stored(bytes, Lang::Cs));
        for columns in all.into_iter().chain([Columns::new(None, Lang::Cs)]) {
            columns.verify(lists).unwrap();
            assert_eq!(
                columns.get(lists, "colour").unwrap().ranks_of(DocId(7)),
                [0u32; 0]
            );
            let column = columns.get(lists, "tag").unwrap();
            for (set, doc) in model.iter().zip((0..).map(DocId)) {
                let expected = Vec::from_iter(set.iter().map(|&index| ORDERED[index]));
                assert_eq!(column.texts(lists, column.ranks_of(doc)).unwrap(), expected);
            }
        }
    }
}

#[test]
fn tallies_and_orders_equal_those_of_the_documents_one_by_one() {
    let mut rng = fastrand::Rng::with_seed(2);
    for seed in 0..6 {
        let folder = tempfile::tempdir().unwrap();
        let (snapshot, model) = tagged(folder.path(), seed);
        let column = snapshot.segments()[0].segment.column("tag").unwrap();
        for one_in in [1, 2, 30, 200, 10_000] {
            let mut docs = DocSet::new(model.len() as u32);
            for doc in (0..model.len() as u32).filter(|_| rng.u32(..one_in) == 0) {
                docs.insert(DocId(doc));
            }
            for (count, code) in column.tally(&docs, docs.count()).into_iter().zip(0..) {
                let has_code = |&doc: &DocId| column.ranks_of(doc) == column.ranks(SetCode(code));
                assert_eq!(count as usize, docs.iter().filter(has_code).count());
            }
            for direction in [Direction::Ascending, Direction::Descending] {
                let key = |value| value_key(value, Lang::Cs, direction);
                let mut expected = Vec::from_iter(docs.iter());
                expected.sort_by_cached_key(|doc| {
                    let values = model[doc.index()].iter().map(|&index| Some(ORDERED[index]));
                    values.chain([None]).map(key).min()
                });
                for limit in [0, 1, 7, usize::MAX] {
                    let first = column.first(&docs, docs.count(), direction, limit);
                    assert_eq!(first, expected[..limit.min(expected.len())]);
                }
            }
        }
    }
}

#[test]
fn a_changed_byte_is_found_and_never_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let (snapshot, model) = tagged(folder.path(), 9);
    let lists = snapshot.segments()[0].segment.lists().unwrap();
    let sound = section(lists, Lang::Cs, 1 << 30).unwrap();
    let read = |columns: &Columns| -> Checked<Vec<Vec<String>>> {
        let column = columns.get(lists, "tag")?;
        let docs = (0..model.len() as u32).step_by(7).map(DocId);
        docs.map(|doc| column.texts(lists, column.ranks_of(doc)))
            .collect()
    };
    let expected = read(&stored(sound.clone(), Lang::Cs)).unwrap();
    for at in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[at] ^= 1 << (at % 8);
        let columns = stored(bytes, Lang::Cs);
        let is_right = read(&columns).is_ok_and(|found| found == expected);
        assert!(is_right || columns.verify(lists).is_err(), "byte {at}");
    }
}

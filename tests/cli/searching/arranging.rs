//! Sorting, groups, facets and filters, against a plain model and through the binary.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use serde_json::json;
use turnaj::{Clause, Hit, Index, Lang, Options, Rank, Request, SearchError, Sort, Writer};

use crate::support::{Scratch, assert_has, books};

/// In their order, the first four being numbers or dates.
const VALUES: [&str; 8] = [
    "9",
    "10",
    "1855",
    "3. 2. 1855",
    "Cimrman",
    "Čapek",
    "Hálek",
    "Chelčický",
];
const QUANTITIES: usize = 4;

/// 400 documents in `segments`, less some deleted ones. Long ones make their columns stored.
fn tagged(scratch: &Scratch, segments: usize, padding: usize) -> Index {
    let (folder, mut rng) = (scratch.path("idx"), fastrand::Rng::with_seed(1));
    let (mut rows, mut tags) = (Vec::new(), Vec::new());
    for id in 0..400 {
        if rng.u8(..3) == 0 {
            tags = Vec::from_iter((0..rng.usize(..3)).map(|_| VALUES[rng.usize(..VALUES.len())]));
        }
        let words = (0..rng.usize(1..9)).map(|_| ["most ", "hrad ", "věž "][rng.usize(..3)]);
        let text = String::from_iter(words) + &"a ".repeat(padding);
        rows.push(format!(
            "{}\n",
            json!({"id": id, "text": text, "tag": tags})
        ));
    }
    let mut options = Options::default();
    options.lang = Some(Lang::Cs);
    let mut writer = Writer::open(&folder, &options).unwrap();
    for (number, part) in rows.chunks(rows.len().div_ceil(segments)).enumerate() {
        writer
            .add(&format!("{number}.jsonl"), Cursor::new(part.concat()))
            .unwrap();
        writer.commit().unwrap();
    }
    for id in (0..400).step_by(37) {
        writer.delete(&id.to_string()).unwrap();
    }
    writer.commit().unwrap();
    Index::open(folder).unwrap()
}

/// The indexes of a hit's values.
fn tags(hit: &Hit) -> BTreeSet<usize> {
    let values = hit.fields.iter().filter(|(name, _)| *name == "tag");
    values
        .map(|(_, value)| VALUES.iter().position(|known| *known == value).unwrap())
        .collect()
}

fn sorted(mut hits: Vec<Hit>, is_descending: bool) -> Vec<Hit> {
    let place = |tag: usize| {
        (
            tag >= QUANTITIES,
            if is_descending {
                VALUES.len() - tag
            } else {
                tag
            },
        )
    };
    hits.sort_by_key(|hit| {
        let first = tags(hit).into_iter().map(place).min();
        (first.is_none(), first, hit.id.parse::<u32>().unwrap())
    });
    hits
}

/// Each group's value, count and first hit.
fn grouped(hits: &[Hit]) -> Vec<(Option<&str>, u64, &Hit)> {
    let mut groups = Vec::<(Option<&str>, u64, &Hit)>::new();
    for hit in hits {
        let mut values = Vec::from_iter(tags(hit).into_iter().map(|tag| Some(VALUES[tag])));
        values.resize(values.len().max(1), None);
        for value in values {
            match groups.iter_mut().find(|group| group.0 == value) {
                Some(group) => group.1 += 1,
                None => groups.push((value, 1, hit)),
            }
        }
    }
    groups
}

fn assert_like_the_model(index: &Index, query: &str) {
    let ranked = index.query(query).unwrap().hits(0..1000).unwrap();
    let orders = [
        (Request::new(query), ranked.clone()),
        (
            Request::new(query).sort(Sort::ascending("tag")),
            sorted(ranked.clone(), false),
        ),
        (
            Request::new(query).sort(Sort::descending("TAG")),
            sorted(ranked.clone(), true),
        ),
    ];
    for (request, hits) in orders {
        for (offset, limit) in [(0, 1), (3, 4), (hits.len() - 2, 5)] {
            let request = request.clone().offset(offset).limit(limit);
            let results = index.search(&request).unwrap();
            assert_eq!(results.total, hits.len() as u64);
            assert!(
                results.hits.iter().eq(hits.iter().skip(offset).take(limit)),
                "{request:?}"
            );

            let (results, all) = (index.search(&request.group("tag")).unwrap(), grouped(&hits));
            let found = results.groups.iter().zip(&results.hits);
            let found = found.map(|(group, hit)| (group.value.as_deref(), group.count, hit));
            assert_eq!(results.total_groups, Some(all.len() as u64));
            assert!(
                found.eq(all.into_iter().skip(offset).take(limit)),
                "{query} from {offset}"
            );
        }
    }

    let mut counts = BTreeMap::<usize, u64>::new();
    for tag in ranked.iter().flat_map(tags) {
        *counts.entry(tag).or_default() += 1;
    }
    let mut expected = Vec::from_iter(counts.into_iter().map(|(tag, count)| (VALUES[tag], count)));
    expected.sort_by_key(|value| Reverse(value.1));
    let request = Request::new(query).limit(0).facet("tag").facet_limit(5);
    let facet = index.search(&request).unwrap().facets.remove(0);
    assert_eq!(facet.distinct, expected.len() as u64);
    let found = facet
        .values
        .iter()
        .map(|value| (value.value.as_str(), value.count));
    assert!(found.eq(expected.into_iter().take(5)), "{query}");

    // Under the default ranking, other matches would get the bonus of the best.
    let index = &index.clone().with_rank(Rank::Bm25);
    let ranked = index.query(query).unwrap().hits(0..1000).unwrap();
    let small = Request::new(query)
        .filter(Clause::range("tag", ..=10))
        .limit(1000);
    let expected = ranked
        .iter()
        .filter(|hit| tags(hit).first().is_some_and(|&tag| tag < 2));
    assert!(
        index.search(&small).unwrap().hits.iter().eq(expected),
        "{query}"
    );
    assert_eq!(
        index.matches(&Request::new(query)).unwrap().len(),
        ranked.len()
    );
}

#[test]
fn every_arrangement_is_that_of_a_plain_model() {
    for (segments, padding) in [(1, 0), (3, 0), (1, 150)] {
        let scratch = Scratch::new();
        let index = tagged(&scratch, segments, padding);
        let stats = index.stats().unwrap();
        let is_stored = |part: &turnaj::Component| part.name == "columns" && part.bytes > 0;
        assert_eq!(stats.segments, segments as u64);
        assert_eq!(stats.components.iter().any(is_stored), padding > 0);
        assert!(index.check().is_empty());
        for query in ["most hrad", "\"věž věž věž\""] {
            assert_like_the_model(&index, query);
        }
    }
}

#[test]
fn clauses_find_what_their_syntax_finds() {
    let scratch = books();
    let index = Index::open(scratch.path("idx")).unwrap();
    let word = Clause::word;
    for (clause, typed) in [
        (Clause::any_word("žena -vltava*"), "žena vltava"),
        (word("ženám").exact().boost(2.0), "=ženám^2"),
        (Clause::near("praha mostů", 2), "\"praha mostů\"~2"),
        (
            Clause::regex("vlt.+").or(Clause::fuzzy("prahy", 1)),
            "/vlt.+/ prahy~1",
        ),
        (
            word("první").in_field("Author").preferring(word("hrad")),
            "+author:první hrad",
        ),
        (
            Clause::range("date", 1870..).without(word("vltava")),
            "+date:>=1870 -vltava",
        ),
        (Clause::all_of([]), "*"),
    ] {
        let expected = index.search(&Request::new(typed)).unwrap();
        assert!(expected.total > 0, "{typed}");
        for clause in [clause, index.parse(typed).unwrap()] {
            assert_eq!(
                index.search(&Request::new(clause)).unwrap(),
                expected,
                "{typed}"
            );
        }
    }
    let count = |clause: Clause| index.query_clause(&clause)?.count();
    assert_eq!(count(word("praha").and(Clause::any_of([]))).unwrap(), 0);
    let nested = (0..200).fold(word("a"), |clause, _| clause.boost(1.0));
    let long = (0..2000).fold(word("a"), |clause, _| clause.or(word("b")));
    for wrong in [
        nested,
        long,
        word("a").boost(f32::NAN),
        Clause::range("year", 1..2),
    ] {
        assert!(matches!(count(wrong), Err(SearchError::Query(_))));
    }
    let empty = Request::new("").filter(word("praha"));
    assert_eq!(index.search(&empty).unwrap().total, 0);
}

#[test]
fn the_command_sorts_and_groups() {
    let scratch = books();
    let answer = scratch.json("search idx * --sort date:desc --group author");
    assert_eq!(
        (&answer["total"], &answer["total_groups"]),
        (&json!(4), &json!(2))
    );
    assert_eq!(
        (&answer["hits"][0]["id"], &answer["hits"][1]["id"]),
        (&json!("-d"), &json!("b"))
    );
    assert_eq!(answer["groups"][0], json!({"value": "První", "count": 3}));
    let ran = scratch.ok("search idx * --sort title --group author --limit 1");
    assert_has(&ran.out, &[" 1. -d", "3 documents with author První"]);
    assert_has(&ran.err, &["1–1 of 2 groups of 4 matching documents"]);
    assert_has(
        &scratch.exits(1, "search idx a --sort rok").err,
        &["to sort by; choose from author"],
    );
    assert_has(
        &scratch.exits(2, "search idx a --sort date:up").err,
        &["FIELD:desc"],
    );
}

#[test]
fn many_dates_are_shown_in_ranges() {
    let rows = String::from_iter((0..30).map(|n| format!("most,{}-05-01\n", 1850 + n)));
    let scratch = Scratch::indexed(&[("a.csv", &format!("text,date\n{rows}"))], "");
    assert_has(
        &scratch.ok("search idx most --facet date").out,
        &["5  1850–1854\n", "5  1875–1879\n"],
    );
    assert_has(
        &scratch
            .ok("search idx most --facet date --facet-limit 1")
            .out,
        &["1850-05-01", "and 29 more"],
    );
    let answer = scratch.json("search idx most --facet date");
    assert_eq!(answer["facets"]["date"].as_array().unwrap().len(), 30);
    let first = json!({"label": "1850–1854", "range": "[1850 TO 1854]", "count": 5});
    assert_eq!(answer["ranges"]["date"][0], first);
}

#[test]
fn what_people_type_is_understood_or_refused() {
    let scratch = books();
    assert_eq!(scratch.ids("title: trh"), ["b"]);
    assert_eq!(scratch.ids("+praha -title: \"trh\""), ["a"]);
    assert_eq!(scratch.ids("\"zlatá pra* m?ch*\" \"zlatá pra*\""), ["a"]);
    assert_eq!(scratch.ids("title:[R TO S]"), ["c"]);
    for range in ["rok:[1850 TO 1870]", "most OR rok:>1850"] {
        let ran = scratch.exits(1, &format!("search idx '{range}'"));
        assert_has(&ran.err, &["no field \"rok\"; choose from author, date"]);
    }
}

#[test]
fn every_command_ranks_as_it_is_told() {
    let rows = "id,text\napart,most a pak jeden dva tři čtyři pět šest sedm osm Karlův\n\
        together,a pak jeden dva tři čtyři pět šest sedm osm Karlův most\n";
    let scratch = Scratch::indexed(&[("a.csv", rows)], "--lang cs");
    for (flag, first) in [
        ("", "together"),
        ("--rank best", "together"),
        ("--rank bm25", "apart"),
    ] {
        assert_eq!(
            scratch.json(&format!("search idx 'karlův most' {flag}"))["hits"][0]["id"],
            first
        );
        let run = scratch
            .feed(&format!("run idx - {flag}"), "1\tkarlův most")
            .out;
        assert!(run.starts_with(&format!("1 Q0 {first} 1 ")), "{run}");
        assert_eq!(
            scratch
                .feed(&format!("batch idx {flag}"), "TOP_1_COUNT\tmost")
                .out,
            "2\n"
        );
    }
    assert_has(
        &scratch.exits(2, "search idx a --rank worst").err,
        &["bm25"],
    );
}

//! `search`, `batch`, `run`, `get` and `stats`.

mod arranging;

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::support::{BOOKS, NONE, Scratch, assert_has, books};

#[test]
fn json_has_the_promised_shape_and_counts_characters() {
    let mut answer = books().json("search idx =ženám");
    assert!(answer["hits"][0]["score"].take().as_f64().unwrap() > 0.0);
    let hit = json!({
        "id": "b", "score": null, "source": "books.jsonl",
        "fields": {"title": "Trh", "author": "Druhý", "date": "1870"},
        "snippet": "Ženám v Praze se na trhu dařilo.", "highlights": [[0, 5]],
    });
    assert_eq!(answer, json!({"total": 1, "hits": [hit]}));
}

#[test]
fn the_syntax_reaches_the_engine() {
    let books = books();
    for (query, expected) in [
        ("vltava", &["c", "-d"][..]),
        ("praha", &["a", "b"]),
        ("zena", &["-d", "b"]),
        ("\"zlatá praha\"", &["a"]),
        ("\"praha zlatá\"", &[]),
        ("+praha -most", &["b"]),
        ("řeka", &["c"]),
        ("author:druhý", &["b"]),
        ("date:[1860 TO 1890]", &["b", "c"]),
        ("vlt*", &["c", "-d"]),
        ("hledá~1", &["-d"]),
        ("", &[]),
    ] {
        assert_eq!(books.ids(query), expected, "{query}");
    }
}

#[test]
fn pages_keep_the_total() {
    let books = books();
    for (flags, ids) in [
        ("--limit 2", &["a", "b"][..]),
        ("--offset 1 --limit 2", &["b", "c"]),
        ("--offset 3", &["-d"]),
        ("--offset 9", &[]),
        ("--limit 0", &[]),
        ("--offset 18446744073709551615", &[]),
    ] {
        let answer = books.json(&format!("search idx * {flags}"));
        let hits = answer["hits"].as_array().unwrap().iter();
        assert_eq!(
            Vec::from_iter(hits.map(|hit| hit["id"].as_str().unwrap())),
            ids,
            "{flags}"
        );
        assert_eq!(answer["total"], 4, "{flags}");
    }
}

#[test]
fn queries_and_ids_may_start_with_a_hyphen() {
    let books = books();
    assert_eq!(books.ok("search idx -hrad --count").out, "3\n");
    assert_eq!(books.ok("search --count idx '-hrad -trh'").out, "2\n");
    assert_eq!(books.ok("search idx --count -- -h").out, "4\n");
    assert_eq!(
        books.ok("get idx -d --text").out,
        "Žena hledí z hradu na Vltavu.\n"
    );
    books.ok("delete idx -d a");
    assert_eq!(books.ids("*"), ["b", "c"]);
}

#[test]
fn highlights_show_with_and_without_colour() {
    let books = books();
    let shown = |variables: &[(&str, &str)]| {
        let output = books
            .command("search idx =praze")
            .envs(variables.iter().copied())
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    let plain = shown(&[]);
    assert_has(
        &plain,
        &[" 1. b", "Trh · Druhý · 1870", "Ženám v [Praze] se"],
    );
    assert!(!plain.contains('\x1b'));
    assert_has(
        &shown(&[("CLICOLOR_FORCE", "1")]),
        &["\x1b[31mPraze\x1b[0m"],
    );
    assert_eq!(shown(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]), plain);
}

#[test]
fn no_hit_is_a_success_with_a_suggestion() {
    let ran = books().ok("search idx vlatva");
    assert_eq!(ran.out, "");
    assert_has(&ran.err, &["No matching document", "Did you mean: vltava"]);
}

#[test]
fn facets_count_all_matches() {
    let books = books();
    let answer = books.json("search idx * --limit 1 --facet author");
    let values = json!([{"value": "První", "count": 3}, {"value": "Druhý", "count": 1}]);
    assert_eq!(answer["facets"], json!({"author": values}));
    let shown = books.ok("search idx * --facet author --facet-limit 1").out;
    assert_has(&shown, &["3  První", "and 1 more"]);
    assert_has(
        &books.exits(1, "search idx * --facet year").err,
        &["year", "author, date"],
    );
}

#[test]
fn explanations_add_up_to_the_score() {
    let books = books();
    let answer = books.json("search idx 'praha most' --explain");
    let explained = &answer["explain"]["hits"][0];
    assert_eq!(explained["score"], answer["hits"][0]["score"]);
    let parts = explained["parts"].as_array().unwrap().iter();
    let sum: f64 = parts.map(|part| part["score"].as_f64().unwrap()).sum();
    assert!((sum - explained["score"].as_f64().unwrap()).abs() < 1e-3);
    assert_has(
        &books.ok("search idx praha --explain").out,
        &["text:praha|praze"],
    );
}

#[test]
fn batch_gives_every_line_one_answer() {
    let deep = "(".repeat(100) + "a";
    let lines = format!(
        "COUNT\tpraha\nTOP_10\tpraha\nTOP_1_COUNT\tvltava\r\n\nCOUNT\nTOP_x\ta\nSUM\ta\nCOUNT\t{deep}\n"
    );
    let input = [lines.as_bytes(), b"COUNT\t\xff\nCOUNT\tnic"].concat();
    let ran = books().feed("batch idx", input);
    assert_eq!(ran.code, Some(0));
    assert_eq!(
        ran.out,
        format!("2\n1\n2\n{}0\n", "UNSUPPORTED\n".repeat(6))
    );
    assert_has(&ran.err, &["line 8"]);
}

#[test]
fn batch_answers_before_the_next_line_comes() {
    let books = books();
    let mut child = books.command("batch idx").spawn().unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "COUNT\tpraha").unwrap();
    let mut answer = String::new();
    BufReader::new(child.stdout.as_mut().unwrap())
        .read_line(&mut answer)
        .unwrap();
    assert_eq!(answer, "2\n");
    assert!(child.wait().unwrap().success());
}

#[test]
fn run_writes_six_columns_and_reads_no_syntax() {
    let scratch = Scratch::indexed(
        &[("a b.txt", "wing wing flutter"), ("c.txt", "wing tip")],
        "--lang en",
    );
    scratch.write(
        "topics.tsv",
        "\u{feff}7\t-wings \"flutter\r\n\r\n8\tnothing\n9\ttip:\n",
    );
    let run = scratch.ok("run idx topics.tsv --tag mine").out;
    let rows = Vec::from_iter(run.lines().map(|line| {
        let mut cells = Vec::from_iter(line.split(' '));
        assert!(cells.remove(4).parse::<f32>().unwrap() > 0.0);
        cells.join(" ")
    }));
    assert_eq!(
        rows,
        [
            "7 Q0 a%20b.txt 1 mine",
            "7 Q0 c.txt 2 mine",
            "9 Q0 c.txt 1 mine"
        ]
    );
    assert_eq!(
        scratch
            .feed("run idx - --limit 1", "1\twing")
            .out
            .lines()
            .count(),
        1
    );

    for (topics, message) in [
        ("1\twing\n2 wing\n", "topics.tsv:2"),
        ("1\ta\n1\tb\n", "line 1"),
        ("", "no topics"),
    ] {
        scratch.write("topics.tsv", topics);
        let ran = scratch.exits(1, "run idx topics.tsv");
        assert_has(&ran.err, &[message]);
        assert_eq!(ran.out, "");
    }
}

#[test]
fn english_topics_lose_their_stop_words_if_others_remain() {
    for (lang, topic, hits) in [
        ("en", "The wing", 1),
        ("en", "to be", 1),
        ("plain", "The wing", 2),
    ] {
        let scratch = Scratch::indexed(
            &[("a.txt", "wing"), ("b.txt", "to the end")],
            &format!("--lang {lang}"),
        );
        let run = scratch.feed("run idx -", format!("1\t{topic}")).out;
        assert_eq!(run.lines().count(), hits, "{lang} {topic}");
    }
}

#[test]
fn get_gives_a_record_its_text_or_its_file() {
    let scratch = Scratch::indexed(
        &[("a.xml", "<r><p>Je<hi>dna</hi></p><p>Dvě</p></r>")],
        "--record p",
    );
    assert_eq!(scratch.ok("get idx a.xml#1").out, "<p>Je<hi>dna</hi></p>");
    assert_eq!(scratch.ok("get idx a.xml#1 --text").out, "Jedna\n");
    assert_eq!(
        scratch.ok("get idx a.xml").bytes,
        scratch.tree("docs").into_values().next().unwrap()
    );
    assert_has(
        &scratch.exits(1, "get idx a.xml --text").err,
        &["is a file"],
    );
    assert_has(
        &scratch.exits(1, "get idx a.xml#3").err,
        &["no document \"a.xml#3\""],
    );
}

#[test]
fn stats_account_for_every_byte() {
    let books = books();
    let stats = books.json("stats idx");
    let on_disk: usize = books.tree("idx").values().map(Vec::len).sum();
    let parts = stats["components"].as_array().unwrap().iter();
    assert_eq!(
        parts
            .map(|part| part["bytes"].as_u64().unwrap())
            .sum::<u64>(),
        on_disk as u64
    );
    assert_eq!(stats["index_bytes"], on_disk);
    assert_eq!(stats["source_bytes"], BOOKS.len());
    assert_has(
        &books.ok("stats idx").out,
        &["documents    4", "language     cs", "archive", "100.0%"],
    );
}

#[test]
fn every_profile_codec_and_pipeline_gives_the_same_answers() {
    let line = "search idx '\"zlatá praha\" vltava zena'";
    let expected = books().json(line);
    for flags in [
        "--profile fast",
        "--profile small",
        "--codec tournament",
        "--codec fibonacci",
        "--codec interpolative",
        "--pipeline words,bwt,mtf,rle2,arith",
        "--threads 1 --memory 16M",
    ] {
        let scratch = Scratch::indexed(&[("books.jsonl", BOOKS)], &format!("--lang cs {flags}"));
        assert_eq!(scratch.json(line), expected, "{flags}");
        scratch.assert_restores("docs");
    }
}

#[test]
fn smaller_units_search_inside_words() {
    let files = [("a.txt", "Vodopád padá"), ("b.txt", "Kolo do vody")];
    let syllables = Scratch::indexed(&files, "--lang cs --unit syllable");
    assert_eq!(syllables.ids("dopád"), ["a.txt"]);
    let characters = Scratch::indexed(&files, "--lang cs --unit char");
    assert_eq!(characters.ids("odo"), ["a.txt"]);
    assert_eq!(characters.ids("lodo"), NONE);
}

//! What each route answers.

use serde_json::{Value, json};
use turnaj::Index;

use crate::support::{LETTER, Server, add, each, encoded, sample};

#[test]
fn pages_of_hits_are_the_ranking_of_the_library() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let index = Index::open(index).unwrap();
    let expected = index.query("reka most").unwrap().hits(0..100).unwrap();
    assert_eq!(expected.len(), 25);
    for (page, expected) in expected.chunks(10).chain([&[][..]]).enumerate() {
        let answer = server.json(&format!("/api/search?q=reka+most&offset={}", page * 10));
        let ids = Value::from_iter(expected.iter().map(|hit| hit.id.as_str()));
        assert_eq!(answer["total"], 25);
        assert_eq!(each(&answer["hits"], "id"), ids);
    }
}

#[test]
fn highlights_count_characters() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let hit = &server.json("/api/search?q=zitra")["hits"][0];
    assert_eq!(hit["snippet"], LETTER);
    assert_eq!(hit["highlights"], json!([[2, 7]]));

    let whole = server.json("/api/document?id=dopis&q=praha");
    assert_eq!(whole["text"], LETTER);
    assert_eq!(whole["highlights"], json!([[17, 22], [33, 38]]));
    let part = server.json("/api/document?id=dopis&q=praha&offset=19&limit=16");
    assert_eq!(part["text"], "aze, ve zlaté Pr");
    assert_eq!(part["highlights"], json!([[0, 3], [14, 16]]));
    assert_eq!(part["characters"], 39);
    assert_eq!(server.json("/api/document?id=dopis&offset=99")["text"], "");

    let passage = |range: &str| {
        let phrase = encoded("\"v praze\"");
        server.json(&format!("/api/passage?id=dopis&q={phrase}&{range}"))
    };
    let (first, rest) = (passage("limit=3"), passage("offset=3"));
    assert_eq!(first["text"], "😀 Zítra budeme v");
    assert_eq!(
        (&first["more"], &rest["more"]),
        (&json!(true), &json!(false))
    );
    assert_eq!(first["highlights"], json!([[15, 16]]));
    assert_eq!(rest["text"], " Praze, ve zlaté Praze.");
    assert_eq!(rest["highlights"], json!([[0, 6]]));
}

#[test]
fn a_filter_keeps_what_its_facet_counted() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let all = server.json("/api/search?q=praha&facet=author");
    let values = all["facets"]["author"].as_array().unwrap();
    assert_eq!(values.len(), 4);
    for value in values {
        let filter = encoded(&format!("author:{}", value["value"].as_str().unwrap()));
        let narrowed = server.json(&format!("/api/search?q=praha&filter={filter}"));
        assert_eq!(narrowed["total"], value["count"], "{value}");
        let hit = &narrowed["hits"][0];
        assert!(all["hits"].as_array().unwrap().contains(hit), "{hit}");
    }
    let total = |rest: &str| server.json(&format!("/api/search?q={rest}"))["total"].clone();
    assert_eq!(total("Kde+je+Praha?&filter=author:Neruda"), 1);
    assert_eq!(total("praha&filter=author:neruda"), 0);
    let top = server.json("/api/search?q=-praha&filter=author:Neruda&facet=author&facet_limit=1");
    assert_eq!(top["total"], 25);
    assert_eq!(each(&top["facets"]["author"], "count"), json!([25]));
    server.get("/api/search?q=a&filter=author").error(400);
    for wrong in ["filter=colour:red", "facet=colour"] {
        let error = server.get(&format!("/api/search?q=a&{wrong}")).error(400);
        assert!(error.contains("choose from author, date"), "{error}");
    }
}

#[test]
fn a_misspelt_query_gets_a_suggestion() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    assert_eq!(server.json("/api/search?q=brmo")["suggestion"], "brno");
    assert_eq!(server.json("/api/search?q=brno")["suggestion"], Value::Null);
    assert_eq!(server.json("/api/search?q=")["total"], 0);
    assert!(server.get("/api/search?q=most~7").error(400).contains('2'));
}

#[test]
fn concordances_sort_and_page() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let lines = |rest: &str| server.json(&format!("/api/concordance?q=praha&{rest}"));
    let first = lines("limit=3");
    assert_eq!(
        each(&first["lines"], "id"),
        json!(["dopis", "dopis", "=1+1"])
    );
    assert_eq!(first["more"], true);
    let last = lines("limit=1&offset=3");
    assert_eq!(each(&last["lines"], "left"), json!(["Brno a "]));
    assert_eq!(last["more"], false);
    assert_eq!(lines("sort=left")["lines"][0]["left"], "Brno a ");
    assert_eq!(
        lines("sort=right")["lines"][3]["right"],
        ", ve zlaté Praze."
    );
    assert_eq!(lines("width=0")["lines"][0]["left"], "");
}

#[test]
fn csv_cells_stay_text_and_a_cut_is_told() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let table = server.get("/api/concordance.csv?q=praha");
    let rows = Vec::from_iter(table.body.lines());
    assert_eq!(rows[0], "id,left,keyword,right");
    assert_eq!(rows[3], r#"'=1+1,'@SUM(A1) ,Praha," ""a"", b""#);
    assert_eq!(table.headers["turnaj-more"], "false");
    let cut = server.get("/api/concordance.csv?q=praha&limit=2");
    assert_eq!(cut.body.lines().count(), 3);
    assert_eq!(cut.headers["turnaj-lines"], "2");
    assert_eq!(cut.headers["turnaj-more"], "true");
}

#[test]
fn documents_are_found_by_any_id_and_sources_are_downloads() {
    let (scratch, index) = sample();
    let page = "<!doctype html><title>T</title><p>Ahoj<script>alert(1)</script>";
    add(&index, "page.html", page);
    let server = Server::start(&index, &[]);
    let document = server.json(&format!("/api/document?id={}", encoded("a/../b?c&d#e")));
    assert_eq!(document["fields"]["author"], json!(["Čapek", "Neruda"]));
    assert_eq!(document["source"], "rows.jsonl");

    let source = server.get("/api/source?id=page.html");
    assert_eq!(source.body, page);
    assert_eq!(source.headers["content-type"], "application/octet-stream");
    assert_eq!(source.headers["content-disposition"], "attachment");
    for route in ["document", "source"] {
        let error = server.get(&format!("/api/{route}?id=nic")).error(404);
        assert!(error.contains("\"nic\""), "{error}");
        assert!(!error.contains(scratch.path().to_str().unwrap()), "{error}");
    }
}

#[test]
fn words_are_completed_commonest_first() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let terms = |rest: &str| each(&server.json(&format!("/api/terms?{rest}"))["terms"], "term");
    assert_eq!(terms("prefix=Pra"), json!(["praha", "praze"]));
    assert_eq!(terms("prefix=b&limit=1"), json!(["b"]));
    assert_eq!(terms("prefix=cap&field=Author"), json!(["čapek"]));
    for no_word in ["", "*", "a+b", "/./", "author:n"] {
        assert_eq!(terms(&format!("prefix={no_word}")), json!([]));
    }
    server.get("/api/terms?prefix=a&field=colour").error(400);
}

#[test]
fn the_index_describes_itself() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    assert_eq!(
        server.json("/api/index"),
        json!({"name": "sample", "documents": 28, "fields": ["author", "date", "text"], "lang": "cs"})
    );
    let stats = Index::open(index).unwrap().stats().unwrap();
    assert_eq!(server.json("/api/stats"), json!(stats));
}

#[test]
fn hits_are_sorted_and_grouped() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let search = |rest: &str| server.json(&format!("/api/search?q=praha&{rest}"));
    let ids = |rest: &str| each(&search(rest)["hits"], "id");
    assert_eq!(ids("sort=author"), json!(["=1+1", "a/../b?c&d#e", "dopis"]));
    assert_eq!(ids("sort=author:desc&offset=1"), json!(["dopis", "=1+1"]));
    let grouped = search("group=date&sort=date");
    let groups = json!([{"value": "1920", "count": 1}, {"value": null, "count": 2}]);
    assert_eq!(grouped["groups"], groups);
    assert_eq!(
        (&grouped["total"], &grouped["total_groups"]),
        (&json!(3), &json!(2))
    );
    for wrong in [
        "sort=colour",
        "sort=date:up",
        "group=text",
        "range=date",
        "range=date:[1",
        "range=colour:[1+TO+2]",
    ] {
        server.get(&format!("/api/search?q=a&{wrong}")).error(400);
    }
}

#[test]
fn a_range_keeps_what_its_facet_counted() {
    let (_scratch, index) = sample();
    let rows = String::from_iter((0..40).map(|n| format!("Praha,{}-01-31\n", 1850 + 2 * n)));
    add(&index, "years.csv", &format!("text,date\n{rows}"));
    let server = Server::start(&index, &[]);
    let all = server.json("/api/search?q=praha&rank=bm25&facet=date&facet=author&limit=100");
    assert_eq!(all["ranges"].as_object().unwrap().len(), 1);
    let ranges = all["ranges"]["date"].as_array().unwrap();
    assert_eq!(
        (ranges.len(), &ranges[0]["label"]),
        (8, &json!("1850–1859"))
    );
    for range in ranges {
        let own = encoded(&format!("date:{}", range["range"].as_str().unwrap()));
        let narrowed = server.json(&format!("/api/search?q=praha&rank=bm25&range={own}"));
        assert_eq!(narrowed["total"], range["count"], "{range}");
        assert!(
            all["hits"]
                .as_array()
                .unwrap()
                .contains(&narrowed["hits"][0])
        );
    }
}

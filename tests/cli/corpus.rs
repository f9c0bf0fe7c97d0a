//! Corpus queries, from annotated files to tables.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{Scratch, assert_has, books};

const POEMS: &str = "<doc id=\"a\" author=\"Eva\" year=\"1850\">\n<l>\nVěrné\tvěrný\tAA\n\
srdce\tsrdce\tNN\n<g/>\n,\t,\tZ:\n</l>\n<l>\nžena\thnát\tVe\n=1\t=1\tC=\n</l>\n</doc>\n\
<doc id=\"b\" author=\"Jan\" year=\"1900\">\n<l>\nChladným\tchladný\tAA\nsrdcem\tsrdce\tNN\n\
žena\tžena\tNN\nženy\tžena\tNN\n</l>\n</doc>\n";

fn poems() -> Scratch {
    Scratch::indexed(&[("poems.vert", POEMS)], "--record doc --lang cs")
}

#[track_caller]
fn count(scratch: &Scratch, query: &str) -> u64 {
    let ran = scratch.ok(&format!("kwic idx --cql '{query}' --count"));
    ran.out.trim().parse().unwrap()
}

#[test]
fn a_concordance_shows_layers_and_fields() {
    let scratch = poems();
    let query = r#"kwic idx --cql '[tag="A.*"][lemma="srdce"]' --width 7"#;
    assert_eq!(
        scratch.ok(&format!("{query} --show lemma,author")).out,
        "[Věrné srdce], žena     věrný srdce    Eva  a\n\
         [Chladným srdcem] žena  chladný srdce  Jan  b\n"
    );
    assert_eq!(
        scratch
            .ok(&format!("{query} --show tag --sort match --csv"))
            .out,
        "id,left,keyword,right,tag\nb,,Chladným srdcem, žena,AA NN\na,,Věrné srdce,\", žena\",AA NN\n"
    );
    assert_eq!(
        scratch.json(r#"kwic idx --cql '"=1"' --width 5"#),
        json!([{"id": "a", "left": "žena ", "keyword": "=1", "right": "", "position": 4}])
    );
    assert_has(&scratch.ok("freq idx --cql [] --csv").out, &["\n'=1,1,"]);
}

#[test]
fn a_sample_depends_only_on_its_seed() {
    let scratch = poems();
    let sample = |flags: &str| {
        scratch
            .ok(&format!("kwic idx --cql [] --sample {flags}"))
            .out
    };
    assert_eq!(sample("3").lines().count(), 3);
    assert_eq!(sample("3"), sample("3 --seed 0"));
    assert!((1..9).any(|seed| sample(&format!("3 --seed {seed}")) != sample("3")));
    assert_eq!(sample("99"), scratch.ok("kwic idx --cql []").out);
    assert_eq!(
        scratch.ok("kwic idx srdce --sample 1").out.lines().count(),
        1
    );
}

#[test]
fn keyword_queries_reach_layers() {
    let scratch = poems();
    assert_eq!(scratch.ids("lemma:HNÁT"), ["a"]);
    assert_eq!(scratch.ids("+lemma:srd* -tag:ve"), ["b"]);
    assert_eq!(scratch.ids("lemma:\"věrný srdce\""), ["a"]);
    assert_has(&scratch.ok("search idx lemma:chladný").out, &["[Chladným]"]);
    // The verb `žena` is not marked, though the noun has that form too.
    assert_eq!(scratch.ok("kwic idx 'lemma:žena věrné' --count").out, "3\n");
    assert_eq!(
        scratch
            .ok("kwic idx 'lemma:žena věrné'")
            .out
            .lines()
            .count(),
        3
    );
    let tags = scratch.json("freq idx žena --by tag");
    assert_eq!(
        [&tags[0]["values"], &tags[1]["values"]],
        [&json!(["NN"]), &json!(["Ve"])]
    );
    assert_eq!(
        scratch.json("freq idx '\"srdce žena\"'")[1]["values"],
        json!(["srdcem žena"])
    );
}

#[test]
fn search_and_batch_take_cql() {
    let scratch = poems();
    let answer = scratch.json(r#"search idx --cql '[tag="NN"]'"#);
    assert_eq!(
        (&answer["total"], &answer["hits"][0]["id"]),
        (&json!(2), &json!("b"))
    );
    assert_eq!(answer["hits"][0]["highlights"], json!([[9, 15]]));
    assert_eq!(
        scratch.ok(r#"search idx --cql '"ženy"' --count"#).out,
        "1\n"
    );
    let ran = scratch.feed("batch idx", "CQL\t[tag=\"NN\"]+\nCQL\t[\nCOUNT\tsrdce\n");
    assert_eq!(ran.out, "7\nUNSUPPORTED\n2\n");
    assert_has(&scratch.ok(r#"kwic idx '[tag="NN"]'"#).err, &["add --cql"]);
}

#[test]
fn plain_text_has_words_and_fields() {
    let scratch = books();
    assert_eq!(count(&scratch, r#"[stem="žena"]"#), 2);
    assert_eq!(count(&scratch, r#""Vltava" [lc="vltava"]"#), 1);
    assert_eq!(
        count(&scratch, r#"[] within <doc author="Dr.*" | id="c"/>"#),
        12
    );
    assert_eq!(count(&scratch, r#"<doc date>="1890"> []"#), 2);
    let line = &scratch.json(r#"kwic idx --cql '"Vltava"{2} | "mostů"' --width 6"#);
    assert_eq!([&line[0]["left"], &line[0]["right"]], ["mnoho ", "."]);
    assert_eq!(line[1]["keyword"], "Vltava, Vltava");
    assert_eq!(scratch.ok("kwic idx vltava --count").out, "4\n");
    assert_eq!(
        scratch.json("freq idx vltava --by title")[0]["frequency"],
        3
    );
    assert!(!scratch.ok("stats idx").out.contains("layers"));
}

#[test]
fn the_texts_of_one_document_keep_their_own_attributes() {
    let poems = POEMS.replace(" author=\"Jan\"", "").repeat(5);
    let scratch = Scratch::new();
    scratch.write("a.vert", poems);
    assert_has(&scratch.ok("index idx a.vert").err, &["--record doc"]);
    assert_eq!(count(&scratch, r#"<doc author="Eva"/>"#), 5);
    let authors = scratch.json("freq idx --cql <doc/> --by author");
    assert_eq!([&authors[0]["tokens"], &authors[1]["tokens"]], [20, 25]);
}

#[test]
fn conllu_and_tei_give_their_syntactic_words() {
    let conllu = "# sent_id = s1\n1-2\tAby\t_\t_\t_\t_\t_\t_\t_\t_\n\
        1\tAby\taby\tSCONJ\tJ,\t_\t3\tmark\t_\t_\n2\tby\tbýt\tAUX\tVc\tMood=Cnd\t3\taux\t_\t_\n\
        3\tšel\tjít\tVERB\tVp\t_\t0\troot\t_\tSpaceAfter=No\n4\t.\t.\tPUNCT\tZ:\t_\t3\tpunct\t_\t_\n";
    let tei = r##"<TEI><teiHeader><w>ne</w></teiHeader><text><u who="#Eva"><note>Poznámka</note><s>
        <w>Aby<w lemma="aby" norm="Aby"/><w lemma="být" pos="AUX" norm="by"/></w>
        <choice><sic><w>šle</w></sic><corr><w xml:id="w1" lemma="jít">šel</w></corr></choice><pc>.</pc>
        </s></u></text></TEI>"##;
    let plain = "<TEI><text><p>Slovo <w lemma=\"být\">je</w> tu jen zmíněno.</p></text></TEI>";
    let files = [("a.conllu", conllu), ("b.xml", tei), ("c.xml", plain)];
    let scratch = Scratch::indexed(&files, "");
    let sentences = scratch.json("freq idx --cql <s/> --by word,lemma");
    assert_eq!(
        sentences[0]["values"],
        json!(["Aby by šel .", "aby být jít "])
    );
    assert_eq!(
        sentences[1]["values"],
        json!(["Aby by šel .", "aby být jít ."])
    );
    assert_eq!(
        scratch.json("kwic idx --cql <s/>")[1]["keyword"],
        "Aby by šel."
    );
    let auxiliary = r#"[upos="AUX" & xpos="Vc" & feats="Mood.*" & deprel="aux"]"#;
    assert_eq!(
        count(&scratch, &format!("{auxiliary} within <s id=\"s1\"/>")),
        1
    );
    assert_eq!(
        count(&scratch, r##"[pos="AUX"] within <u who="#Eva"/>"##),
        1
    );
    assert_eq!(
        (count(&scratch, "[]"), count(&scratch, r#""Slovo" "je""#)),
        (13, 1)
    );
}

#[test]
fn columns_are_guessed_named_or_declared() {
    let scratch = Scratch::new();
    scratch.write(
        "docs/a.vert",
        "Ženy\tNN\tžena\njdou\tVB\tjít\ndomů\tDb\tdomů\n",
    );
    assert_has(
        &scratch.ok("index idx docs").err,
        &["guessed to be word,tag,lemma"],
    );
    assert_eq!(count(&scratch, r#"[lemma="žena"]"#), 1);
    assert!(
        !scratch
            .ok("index idx docs --columns tag,-,word")
            .err
            .contains("guessed")
    );
    assert_eq!(count(&scratch, r#"[word="jít" & tag="jdou"]"#), 1);
    scratch.write(
        "docs/b.conllup",
        "# global.columns = ID UPOS FORM\n1\tNOUN\tKočka\n",
    );
    scratch.ok("index idx docs");
    scratch.ok("merge idx");
    assert_eq!(
        (scratch.ids("kočka").len(), scratch.ids("noun").len()),
        (1, 0)
    );
    assert_eq!(count(&scratch, r#"[word="jít" | upos="NOUN"]"#), 2);
    scratch.assert_restores("docs");
    assert_has(
        &scratch.exits(2, "index idx docs --columns a,a").err,
        &["--columns"],
    );
}

#[test]
fn faults_are_told_with_their_places() {
    let scratch = Scratch::new();
    scratch.write(
        "a.vert",
        POEMS.replace("\tVe", "").replace("ženy\t", "ženy\tx\t"),
    );
    let ran = scratch.ok("index idx a.vert --record doc");
    assert_has(
        &ran.err,
        &["a.vert:9: the token line `žena hnát` has 2 columns where 3"],
    );
    assert_has(
        &ran.err,
        &["a.vert:18: the token line `ženy x žena NN` has 4 columns"],
    );
    let ran = scratch.exits(1, r#"freq idx --cql '[] [pos="N"]'"#);
    let expected = "it has word, lemma, tag, lc, stem\n  [] [pos=\"N\"]\n      ^\n";
    assert!(ran.err.ends_with(expected), "{}", ran.err);
    assert_has(
        &scratch.exits(1, "freq idx srdce --by pos").err,
        &["lemma", "doc.author"],
    );
    assert_has(
        &scratch.exits(1, "kwic idx --cql []*").err,
        &["no token at all"],
    );
}

/// A document's author, and the lemma and tag of each of its tokens.
type Poem = (String, Vec<[String; 2]>);

/// An index of random poems in two segments, and those of them that are not deleted.
fn random_poems() -> (Scratch, Vec<Poem>) {
    let mut random = fastrand::Rng::with_seed(1);
    let (scratch, mut poems) = (Scratch::new(), Vec::new());
    for file in 0..2 {
        let mut vertical = String::new();
        for _ in 0..20 {
            let author = format!("a{}", random.u8(..3));
            writeln!(vertical, "<doc id=\"{}\" author=\"{author}\">", poems.len()).unwrap();
            let mut tokens = Vec::new();
            for _ in 0..random.usize(1..30) {
                let lemma = format!("l{}", random.u8(..12).min(random.u8(..12)));
                let tag = format!("T{}", random.u8(..3));
                writeln!(vertical, "{lemma}{tag}\t{lemma}\t{tag}").unwrap();
                tokens.push([lemma, tag]);
            }
            poems.push((author, tokens));
        }
        scratch.write(&format!("{file}.vert"), vertical);
        scratch.ok(&format!(
            "index idx {file}.vert --record doc --columns word,lemma,tag"
        ));
    }
    scratch.ok("delete idx 3");
    poems.remove(3);
    (scratch, poems)
}

fn tally<K: Ord>(keys: impl IntoIterator<Item = K>) -> BTreeMap<K, f64> {
    let mut counts = BTreeMap::new();
    for key in keys {
        *counts.entry(key).or_default() += 1.0;
    }
    counts
}

/// Asserts that `rows` are `count` many, descend by their first measure, and have those `expected`.
#[track_caller]
fn assert_rows(rows: &Value, count: usize, expected: impl Fn(&str) -> Vec<(&'static str, f64)>) {
    let rows = rows.as_array().unwrap();
    assert!(
        count > 0 && rows.len() == count,
        "{} rows for {count}",
        rows.len()
    );
    let mut ranks = Vec::new();
    for row in rows {
        let values = row["values"]
            .as_array()
            .cloned()
            .unwrap_or(vec![row["value"].clone()]);
        let key = Vec::from_iter(values.iter().map(|value| value.as_str().unwrap())).join(" ");
        let measures = expected(&key);
        for (name, value) in &measures {
            assert!(
                (row[name].as_f64().unwrap() - value).abs() < 1e-6,
                "{name} {value} {row}"
            );
        }
        ranks.push(row[measures[0].0].as_f64().unwrap());
    }
    assert!(ranks.is_sorted_by(|a, b| a >= b));
}

#[test]
fn every_statistic_equals_a_direct_computation() {
    let (scratch, poems) = random_poems();
    // Each token as its poem and its place there, in the order of the corpus.
    let places = poems
        .iter()
        .flat_map(|poem| (0..poem.1.len()).map(move |at| (poem, at)));
    let places = Vec::from_iter(places);
    let lemma = |&(poem, at): &(&Poem, usize)| poem.1[at][0].clone();
    let n = places.len() as f64;
    let everywhere = tally(places.iter().map(lemma));
    let hits = Vec::from_iter(places.iter().filter(|place| lemma(place) == "l3"));
    let ask = |command: &str, flags: &str| {
        scratch.json(&format!("{command} idx --cql '[lemma=\"l3\"]' {flags}"))
    };

    assert_rows(
        &scratch.json("freq idx --cql [] --by lemma"),
        everywhere.len(),
        |key| {
            let own = Vec::from_iter((0..places.len()).filter(|&at| lemma(&places[at]) == key));
            let f = own.len() as f64;
            let next = own.iter().skip(1).copied().chain([own[0] + places.len()]);
            let gaps = own.iter().zip(next).map(|(at, next)| (next - at) as f64);
            let arf = gaps.map(|gap| (gap / (n / f)).min(1.0)).sum();
            let has = |poem: &&Poem| poem.1.iter().any(|token| token[0] == key);
            let documents = poems.iter().filter(has).count() as f64;
            vec![
                ("frequency", f),
                ("ipm", 1e6 * f / n),
                ("arf", arf),
                ("documents", documents),
            ]
        },
    );

    let sizes = tally(places.iter().map(|(poem, _)| &poem.0[..]));
    let preceded = hits.iter().filter(|(_, at)| *at > 0);
    let before = tally(preceded.map(|(poem, at)| format!("{} {}", poem.0, poem.1[at - 1][1])));
    assert_rows(
        &ask("freq", "--by author,tag --at -1"),
        before.len(),
        |key| {
            vec![
                ("frequency", before[key]),
                ("ipm", 1e6 * before[key] / sizes[&key[..2]]),
            ]
        },
    );

    let mut near = tally(hits.iter().flat_map(|&&(poem, at)| {
        let window = at.saturating_sub(2)..poem.1.len().min(at + 3);
        window
            .filter(move |&other| other != at)
            .map(move |other| lemma(&(poem, other)))
    }));
    near.retain(|_, f| *f >= 4.0);
    let collocates = ask("collocations", "--by lemma --window 2 --min 4 --measure t");
    assert_rows(&collocates, near.len(), |key| {
        let (f, a, b) = (near[key], hits.len() as f64, everywhere[key]);
        let x = |v: f64| if v > 0.0 { v * v.ln() } else { 0.0 };
        let cells = x(f) + x(a - f) + x(b - f) + x(n + f - a - b) + x(n);
        vec![
            ("t", (f - a * b / n) / f.sqrt()),
            ("logdice", 14.0 + (2.0 * f / (a + b)).log2()),
            ("mi", (f * n / (a * b)).log2()),
            ("ll", 2.0 * (cells - x(a) - x(b) - x(n - a) - x(n - b))),
        ]
    });

    let focus = tally(places.iter().filter(|(poem, _)| poem.0 == "a1").map(lemma));
    assert_rows(
        &scratch.json("keywords idx author:a1 --by lemma"),
        focus.len(),
        |key| {
            let ipm = 1e6 * focus[key] / sizes["a1"];
            let rest_ipm = 1e6 * (everywhere[key] - focus[key]) / (n - sizes["a1"]);
            vec![
                ("keyness", (ipm + 1.0) / (rest_ipm + 1.0)),
                ("rest_ipm", rest_ipm),
            ]
        },
    );

    let triples = poems.iter().flat_map(|poem| poem.1.windows(3));
    let mut ngrams = tally(triples.map(|t| format!("{} {} {}", t[0][0], t[1][0], t[2][0])));
    ngrams.retain(|_, f| *f >= 2.0);
    let all = scratch.json("ngrams idx -n 3 --by lemma");
    assert_rows(&all, ngrams.len(), |key| vec![("frequency", ngrams[key])]);
    let first = scratch.json("ngrams idx -n 3 --by lemma --limit 7");
    assert_eq!(first.as_array().unwrap()[..], all.as_array().unwrap()[..7]);
}

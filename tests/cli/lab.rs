//! `turnaj bench postings`, `bench synthetic` and `export-ciff`, through the binary.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use turnaj::codes::Codec;
use turnaj::lab::ciff;

/// Flags that keep a benchmark brief.
const BRIEF: &str = "--runs 1 --queries 5 --codec tournament,vbyte";

struct Lab(TempDir);

impl Lab {
    /// A folder with `docs/0.txt` to `docs/5.txt`.
    fn new() -> Self {
        let lab = Self(TempDir::new().unwrap());
        fs::create_dir(lab.path("docs")).unwrap();
        (0..6).for_each(|n| fs::write(lab.path(&format!("docs/{n}.txt")), text(n)).unwrap());
        lab
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs `line`, checks its exit code, and gives its output, or its errors if it fails.
    #[track_caller]
    fn run(&self, code: i32, line: &str) -> String {
        let mut turnaj = Command::new(env!("CARGO_BIN_EXE_turnaj"));
        let done = turnaj
            .current_dir(&self.0)
            .args(line.split(' '))
            .output()
            .unwrap();
        let errors = String::from_utf8(done.stderr).unwrap();
        assert_eq!(done.status.code(), Some(code), "{line}: {errors}");
        if code == 0 {
            String::from_utf8(done.stdout).unwrap()
        } else {
            errors
        }
    }

    #[track_caller]
    fn refuses(&self, code: i32, line: &str, message: &str) {
        let errors = self.run(code, line);
        assert!(errors.contains(message), "{line}: {errors}");
    }

    #[track_caller]
    fn report(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(0, &format!("bench {line} --json"))).unwrap()
    }

    fn write_numbers(&self, name: &str, numbers: &[u32]) {
        let bytes: Vec<u8> = numbers
            .iter()
            .flat_map(|number| number.to_le_bytes())
            .collect();
        fs::write(self.path(name), bytes).unwrap();
    }
}

fn text(n: usize) -> String {
    format!("{}voda jen{n} slovo{}", "žena ".repeat(n * 60), n % 2)
}

fn rows<'a>(report: &'a Value, table: &str) -> &'a [Value] {
    let mut tables = report["tables"].as_array().unwrap().iter();
    tables.find(|found| found["name"] == table).unwrap()["rows"]
        .as_array()
        .unwrap()
}

fn figure(report: &Value, table: &str, codec: &str, key: &str) -> f64 {
    let row = rows(report, table).iter().find(|row| row["codec"] == codec);
    row.unwrap()[key].as_f64().unwrap()
}

#[test]
fn documents_their_index_and_its_export_measure_alike() {
    let lab = Lab::new();
    lab.run(0, "index idx docs --lang plain");
    lab.run(0, "export-ciff idx out.ciff");
    let [documents, index, exported] = ["docs --lang plain", "idx", "out.ciff"]
        .map(|source| lab.report(&format!("postings {source} {BRIEF}")));
    assert_eq!(
        documents["facts"]["contents"],
        "6 documents, 10 lists, 23 postings, 918 positions"
    );
    assert_eq!(rows(&documents, "size"), rows(&index, "size"));
    for table in ["documents_by_length", "frequencies_by_length"] {
        assert_eq!(rows(&index, table), rows(&exported, table));
    }
    // Three frequencies and nine first positions are above 127.
    assert_eq!(
        figure(&exported, "size", "vbyte", "bytes"),
        (23 + 23 + 3) as f64
    );
    assert_eq!(
        figure(&index, "size", "vbyte", "bytes"),
        (49 + 918 + 9) as f64
    );

    let by_char = lab.report(&format!("postings docs --lang plain --unit char {BRIEF}"));
    assert!(
        by_char["facts"]["corpus"]
            .as_str()
            .unwrap()
            .contains("--unit char")
    );
    assert!(
        by_char["facts"]["contents"]
            .as_str()
            .unwrap()
            .contains(" 3,684 positions")
    );
    lab.refuses(1, "bench postings idx --unit char", "cannot apply");
    lab.refuses(1, "bench postings docs idx", "only SOURCE");
    lab.refuses(
        1,
        "bench postings idx --min-length 99",
        "relax --min-length",
    );
    lab.refuses(1, "bench postings nowhere", "nowhere");
    lab.refuses(2, "bench postings idx --codec zip", "elias-fano");
}

#[test]
fn every_codec_is_measured_in_small_blocks_and_drawn() {
    let lab = Lab::new();
    let report = lab.report("postings docs --block 2 --runs 1 --html page.html");
    assert_eq!(rows(&report, "queries").len(), Codec::all().count());
    assert!(
        rows(&report, "speed")
            .iter()
            .all(|row| row["positions_decode"].as_f64() > Some(0.0))
    );
    let page = fs::read_to_string(lab.path("page.html")).unwrap();
    assert_eq!(page.matches("<circle").count(), 3 * Codec::all().count());
    assert!(page.contains("Pareto") && !page.contains("src=") && !page.contains("href="));

    lab.refuses(1, "bench postings docs --html page.html", "--force");
    lab.refuses(1, "bench postings docs --html no/page.html", "folder");
    let csv = lab.run(
        0,
        &format!("bench postings docs {BRIEF} --csv --html page.html --force"),
    );
    assert!(csv.starts_with("table,codec,documents_bits,"), "{csv}");
}

#[test]
fn bisection_shrinks_the_gaps_of_mixed_topics() {
    let lab = Lab::new();
    let mut random = fastrand::Rng::with_seed(1);
    let mut rows = String::new();
    for _ in 0..512 {
        let topic = random.u8(..8);
        let words = Vec::from_iter((0..8).map(|_| format!("t{topic}w{}", random.u8(..12))));
        rows += &format!("{{\"text\": \"{}\"}}\n", words.join(" "));
    }
    fs::write(lab.path("rows.jsonl"), rows).unwrap();
    let [input, random, bisection] = ["input", "random", "bisection"].map(|order| {
        lab.report(&format!(
            "postings rows.jsonl --lang plain --runs 1 --codec gamma --order {order}"
        ))
    });
    let bits = |report| figure(report, "size", "gamma", "documents_bits");
    assert!(bits(&bisection) < 0.6 * bits(&input));
    assert!((bits(&random) / bits(&input) - 1.0).abs() < 0.05);
    assert_eq!(
        figure(&bisection, "order", "gamma", "input_bits"),
        bits(&input)
    );
    assert_eq!(
        figure(&bisection, "order", "gamma", "ordered_bits"),
        bits(&bisection)
    );
    assert_eq!(bisection["facts"]["contents"], input["facts"]["contents"]);
    lab.refuses(2, "bench postings docs --order url", "bisection");
}

#[test]
fn an_export_joins_segments_and_drops_deleted_documents() {
    let lab = Lab::new();
    lab.run(0, "index idx docs/0.txt docs/1.txt docs/2.txt --lang plain");
    lab.run(0, "index idx docs/3.txt docs/4.txt docs/5.txt");
    let mut writer = turnaj::Writer::open(lab.path("idx"), &Default::default()).unwrap();
    writer.delete("1.txt").unwrap();
    writer.commit().unwrap();
    lab.run(0, "export-ciff idx out.ciff");

    let live = [0, 2, 3, 4, 5];
    let mut expected: BTreeMap<String, BTreeMap<u32, u32>> = BTreeMap::new();
    for (number, n) in (0..).zip(live) {
        for word in text(n).split(' ') {
            *expected
                .entry(word.to_owned())
                .or_default()
                .entry(number)
                .or_default() += 1;
        }
    }
    let bytes = fs::read(lab.path("out.ciff")).unwrap();
    let mut reader = ciff::Reader::new(&bytes[..]).unwrap();
    for (term, postings) in expected {
        let (documents, frequencies) = postings.into_iter().unzip();
        assert_eq!(
            reader.next_list().unwrap(),
            Some(ciff::List {
                term,
                documents,
                frequencies
            })
        );
    }
    assert_eq!(reader.next_list().unwrap(), None);
    for n in live {
        assert_eq!(
            reader.next_document().unwrap(),
            Some((format!("{n}.txt"), 60 * n as u32 + 3))
        );
    }

    lab.refuses(1, "export-ciff idx out.ciff", "--force");
    lab.refuses(
        1,
        "export-ciff idx new.ciff --field colour",
        "no field `colour`",
    );
    fs::write(lab.path("cut.ciff"), &bytes[..bytes.len() - 1]).unwrap();
    lab.refuses(
        1,
        "bench postings cut.ciff",
        "cut.ciff: it ends within the message at byte",
    );
    fs::write(lab.path("text.ciff"), "žena").unwrap();
    lab.refuses(1, "bench postings text.ciff", "CIFF header");
}

#[test]
fn pisa_collections_are_read_and_checked() {
    let lab = Lab::new();
    lab.write_numbers("c.docs", &[1, 500, 2, 3, 400, 0, 1, 7]);
    lab.refuses(1, "bench postings c", "c.freqs");
    lab.write_numbers("c.freqs", &[2, 1, 9, 0, 1, 1]);
    for source in ["c", "c.docs", "c.freqs"] {
        let report = lab.report(&format!("postings {source} {BRIEF}"));
        assert_eq!(figure(&report, "size", "vbyte", "bytes"), 7.0);
    }
    for (numbers, message) in [
        (
            &[1, 500, 2, 400, 3][..],
            "at byte 8 has documents out of order",
        ),
        (&[1, 500, 2, 3, 500], "beyond the collection"),
        (&[1, 500, u32::MAX, 3], "cut short"),
        (&[1, 500, 1, 3], "does not match"),
        (&[1, 500], "no documents to match"),
        (&[], "number of documents"),
    ] {
        lab.write_numbers("c.docs", numbers);
        lab.refuses(1, "bench postings c", message);
    }
}

#[test]
fn synthetic_sequences_follow_their_flags_and_seed() {
    let lab = Lab::new();
    let bits = |flags: &str, table: &str, codec: &str| {
        let report = lab.report(&format!(
            "synthetic --count 10^4 --runs 1 --codec fixed,rice {flags}"
        ));
        figure(&report, &format!("{table}_10000"), codec, "bits")
    };
    assert_eq!(bits("--range 255", "uniform", "fixed"), 8.0008);
    assert!((bits("--distribution normal --entropy 7", "normal", "entropy") - 7.0).abs() < 0.01);
    let laplace = |flags| {
        bits(
            &format!("--distribution laplace {flags}"),
            "laplace",
            "rice",
        )
    };
    assert_eq!(laplace("--seed 2"), laplace("--seed 2"));
    assert_ne!(laplace("--seed 2"), laplace("--seed 3"));
    assert!(laplace("--signed zigzag") < laplace("--signed shift"));

    lab.refuses(2, "bench synthetic --count 0", "whole number from 1");
    lab.refuses(
        1,
        "bench synthetic --count 1000 --entropy 12",
        "raise --count",
    );
    lab.refuses(
        1,
        "bench synthetic --distribution normal --range 5",
        "--scale",
    );
    lab.refuses(1, "bench synthetic --thesis --count 77", "no such rows");
}

/// Checks the tournament column of table 3.3, and that the other columns are no worse.
fn reproduces_the_uniform_table(count: &str) {
    let report = Lab::new().report(&format!(
        "synthetic --thesis --distribution uniform --runs 1 --count {count}"
    ));
    assert_eq!(rows(&report, "uniform").len(), 3);
    assert_eq!(rows(&report, "decode").len(), 3);
    for row in rows(&report, "uniform") {
        let excess = |name: &str| {
            let bits = |suffix: &str| row[format!("{name}_bits{suffix}")].as_f64().unwrap();
            bits("") - bits("_thesis")
        };
        assert!(
            excess("tournament").abs() < 0.02 && excess("entropy").abs() < 0.01,
            "{row}"
        );
        assert!(
            excess("huffman") < 0.001 && excess("arithmetic") < 0.0,
            "{row}"
        );
    }
}

#[test]
fn the_thesis_is_reproduced_on_a_hundred_thousand_values() {
    reproduces_the_uniform_table("1e5");
}

#[test]
#[ignore = "needs a release build"]
fn the_thesis_is_reproduced_on_ten_million_values() {
    reproduces_the_uniform_table("1e7");
}

#[test]
#[ignore = "needs the corpora"]
fn the_shared_corpora_have_their_known_postings() {
    let corpora =
        std::env::var_os("TURNAJ_CORPORA").expect("set TURNAJ_CORPORA to the corpora's folder");
    let lab = Lab::new();
    for name in ["eltec.jsonl", "ciff/toy-complete-20200309.ciff"] {
        let source = PathBuf::from(&corpora).join(name);
        fs::copy(&source, lab.0.path().join(source.file_name().unwrap())).unwrap();
    }
    let toy = lab.report(&format!("postings toy-complete-20200309.ciff {BRIEF}"));
    assert_eq!(
        toy["facts"]["contents"],
        "3 documents, 9 lists, 14 postings, no positions"
    );

    let eltec = lab.report("postings eltec.jsonl --lang plain --runs 1");
    let contents = "140,054 documents, 287,837 lists, 4,720,503 postings, 5,496,669 positions";
    assert_eq!(eltec["facts"]["contents"], contents);
    assert!((figure(&eltec, "size", "vbyte", "documents_bits") - 11.99).abs() < 0.005);
    assert!(figure(&eltec, "size", "tournament", "documents_bits") < 9.70);
}

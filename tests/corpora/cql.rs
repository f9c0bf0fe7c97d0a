//! Corpus queries against counts that a plain scan gives.

use std::fs;

use crate::support::Scratch;
use crate::{corpus, locate};

fn counts(scratch: &Scratch, queries: &[&str]) -> Vec<usize> {
    let lines = queries.iter().map(|query| format!("CQL\t{query}\n"));
    let ran = scratch.feed("batch idx", String::from_iter(lines));
    let count = |line: &str| line.parse().unwrap_or_else(|_| panic!("{}", ran.err));
    ran.out.lines().map(count).collect()
}

fn indexed(paths: &[String], flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.ok(&format!("index idx '{}' {flags}", paths.join("' '")));
    scratch
}

/// The files of parczech whose names end so, and their content joined.
fn parczech(ending: &str) -> (Vec<String>, String) {
    let entries = fs::read_dir(corpus("parczech")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path().display().to_string());
    let paths =
        Vec::from_iter(paths.filter(|path| path.contains("/ps20") && path.ends_with(ending)));
    let content = paths.iter().map(|path| fs::read_to_string(path).unwrap());
    let content = content.collect();
    (paths, content)
}

#[test]
#[ignore = "needs the corpora"]
fn verse_has_the_counts_of_manatee() {
    let table = fs::read_to_string(locate("TURNAJ_QUERIES", "verse.tsv")).unwrap();
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split('\t'))));
    let queries = Vec::from_iter(rows.iter().map(|row| row[1]));
    let expected = Vec::from_iter(rows.iter().map(|row| row[2].parse::<usize>().unwrap()));
    assert!(!expected.is_empty());
    for flags in ["--columns word,lemma,tag", "--memory 64M"] {
        let scratch = indexed(&[corpus("verse.vert")], &format!("--record doc {flags}"));
        assert_eq!(counts(&scratch, &queries), expected, "{flags}");
    }
}

#[test]
#[ignore = "needs the corpora"]
fn pud_and_parczech_give_their_layers_with_no_flags() {
    let path = corpus("pud/cs_pud-ud-test.conllu");
    let text = fs::read_to_string(&path).unwrap();
    let rows = text.lines().map(|line| Vec::from_iter(line.split('\t')));
    let words = Vec::from_iter(rows.filter(|row| row[0].parse::<u32>().is_ok()));
    let having = |column: usize, value| words.iter().filter(|row| row[column] == value).count();
    let queries = [
        "[]",
        "<s/>",
        r#"[lemma="být"]"#,
        r#"[upos="ADJ"]"#,
        r#"[deprel="obj"]"#,
    ];
    assert_eq!(
        counts(&indexed(&[path], ""), &queries),
        [
            words.len(),
            1000,
            having(2, "být"),
            having(3, "ADJ"),
            having(7, "obj")
        ]
    );

    let (paths, text) = parczech(".ana.xml");
    let marks = [" lemma=", " lemma=\"vláda\"", " pos=\"NOUN\"", "<s "];
    let queries = ["[]", r#"[lemma="vláda"]"#, r#"[pos="NOUN"]"#, "<s/>"];
    let expected = marks.map(|mark| text.matches(mark).count());
    assert_eq!(counts(&indexed(&paths, ""), &queries), expected);

    let (paths, text) = parczech(".vert");
    let expected = ["\t", "\nvlády\t", ".w1\n"].map(|mark| text.matches(mark).count());
    let queries = ["[]", r#""vlády""#, r#"[id=".*\.w1"]"#];
    assert_eq!(counts(&indexed(&paths, ""), &queries), expected);
}

#[test]
#[ignore = "needs the corpora"]
fn the_words_of_eltec_are_those_of_keyword_queries() {
    let scratch = indexed(&[corpus("eltec")], "--lang cs");
    let occurrences = |query: &str| {
        let ran = scratch.ok(&format!("kwic idx '{query}'"));
        ran.out.lines().count()
    };
    let queries = [r#"[lc="srdce"]"#, r#""(?i)na" [lc="zemi"]"#];
    let expected = ["=srdce", "=\"na zemi\""].map(occurrences);
    assert_eq!(counts(&scratch, &queries), expected);
    // A keyword also finds words with other accents, which have other stems.
    let of_own_stem = &scratch.json("freq idx žena --by stem")[0]["frequency"];
    assert_eq!(*of_own_stem, counts(&scratch, &[r#"[stem="ženám"]"#])[0]);
}

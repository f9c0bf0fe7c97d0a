//! The analyzers on real text. Run with `--nocapture` to see the figures of docs/languages.md.

use std::path::PathBuf;

use turnaj_index::analysis::{Analyzer, Lang, Unit, detect, fold};

fn read(name: &str) -> String {
    let corpora = std::env::var_os("TURNAJ_CORPORA");
    let path =
        PathBuf::from(corpora.expect("set TURNAJ_CORPORA to the corpora's folder")).join(name);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

#[test]
#[ignore = "needs the corpora"]
fn single_sentences_are_recognised() {
    let pud = read("pud/cs_pud-ud-test.conllu");
    let snk = read("slovak/sk_snk-ud-dev.conllu");
    for (name, treebank, label, accents, lang, least) in [
        ("Czech", &pud, "# text = ", true, Lang::Cs, 95.0),
        ("accentless Czech", &pud, "# text = ", false, Lang::Cs, 95.0),
        ("English", &pud, "# text_en = ", true, Lang::En, 95.0),
        ("Slovak", &snk, "# text = ", true, Lang::Sk, 75.0),
    ] {
        let sentences = || treebank.lines().filter_map(|line| line.strip_prefix(label));
        let guess = |text: &str| detect(&if accents { text.into() } else { fold(text) });
        let right = sentences().filter(|text| guess(text) == lang).count();
        let right = percent(right, sentences().count());
        println!("{name}: {right:.1}% of {} sentences", sentences().count());
        assert!(right >= least, "{name}");
    }
}

#[test]
#[ignore = "needs the corpora"]
fn the_novels_have_the_known_words() {
    let plain = Analyzer::new(Lang::Plain, Unit::Word);
    let czech = Analyzer::new(Lang::Cs, Unit::Word);
    let (mut tokens, mut with_form) = (0, 0);
    for line in read("eltec.jsonl").lines() {
        let record: serde_json::Value = serde_json::from_str(line).unwrap();
        let text = record["text"].as_str().unwrap();
        tokens += plain.for_each(text, |_| {});
        let mut has_form = false;
        czech.for_each(text, |token| has_form |= token.text == "ženám");
        with_form += usize::from(has_form);
    }
    assert_eq!((tokens, with_form), (5_496_669, 76));
}

//! What the columns of a vertical or CoNLL-U file are called: as declared, or by their looks.

use std::collections::{BTreeMap, BTreeSet};

use super::{MAX_LAYERS, WORD};
use crate::document::field_name;

/// A guess looks at this many tokens.
const SAMPLE: usize = 2000;

/// With fewer tokens, that no two share a value does not show a column to hold ids.
const TOKENS_TO_TELL_IDS: usize = 20;

/// The parts of speech of Universal Dependencies.
const UNIVERSAL_TAGS: [&str; 17] = [
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN",
    "PUNCT", "SCONJ", "SYM", "VERB", "X",
];

/// The names that a comment at the top of `head` declares, in Korp's way or CoNLL-U Plus's.
pub fn declared(head: &str) -> Option<Vec<&str>> {
    let lines = head.split(['\n', '\r']).map(str::trim);
    let mut comments = lines.take_while(|line| line.is_empty() || line.starts_with(['#', '<']));
    comments.find_map(|line| {
        let names = match line.strip_prefix("<!--") {
            Some(comment) => {
                let (key, names) = comment.strip_suffix("-->")?.split_once(':')?;
                let key = key.to_lowercase().replace('-', " ");
                key.ends_with("positional attributes").then_some(names)?
            }
            None => {
                let (key, names) = line.strip_prefix('#')?.split_once('=')?;
                (key.trim() == "global.columns").then_some(names)?
            }
        };
        let names = Vec::from_iter(names.split_whitespace());
        (!names.is_empty()).then_some(names)
    })
}

/// `names` as a query can have them, one of them `word`. A column that is to be left out, as `-`
/// and `_` ask, gets an empty name.
pub fn typeable(names: &[impl AsRef<str>]) -> Vec<String> {
    let mut layers: Vec<String> = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let name = layer_name(name.as_ref());
        if name == "_" || index >= MAX_LAYERS || layers.contains(&name) {
            layers.push(String::new());
        } else {
            layers.push(name);
        }
    }
    let place_of = |wanted: &str| layers.iter().position(|name| name == wanted);
    let word = [WORD, "form", "token"].into_iter().find_map(place_of);
    let first_named = || layers.iter().position(|name| !name.is_empty());
    let word = word.or_else(first_named).unwrap_or(0);
    if let Some(name) = layers.get_mut(word) {
        *name = WORD.to_owned();
    }
    layers
}

/// What is wrong with `names`, which the user gave.
pub fn fault(names: &[String]) -> Option<String> {
    let mut layers = Vec::from_iter(names.iter().map(|name| layer_name(name)));
    layers.retain(|name| !name.is_empty() && name != "_");
    layers.sort();
    if let Some(twice) = layers.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(format!("`{}` is there twice", twice[0]))
    } else if layers.is_empty() && !names.is_empty() {
        Some("one column must hold the words".to_owned())
    } else {
        (names.len() > MAX_LAYERS).then(|| format!("at most {MAX_LAYERS} of them"))
    }
}

/// A full stop parts a structure from its attribute in queries, so no layer's name has one.
pub fn layer_name(name: &str) -> String {
    field_name(name).replace(['.', '-'], "_")
}

/// The names as `--columns` takes them.
pub fn listed(names: &[String]) -> String {
    let names = names
        .iter()
        .map(|name| if name.is_empty() { "-" } else { name });
    Vec::from_iter(names).join(",")
}

/// Names for the columns of these token lines. A column that looks like nothing known is called
/// by its number, such as `col4`.
pub fn guess<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<String> {
    let cells = |line: &'a str| Vec::from_iter(line.split('\t'));
    let mut rows = Vec::from_iter(lines.take(SAMPLE).map(cells));
    let mut widths = BTreeMap::<usize, usize>::new();
    for row in &rows {
        *widths.entry(row.len()).or_default() += 1;
    }
    let commonest = widths.into_iter().max_by_key(|&(_, rows)| rows);
    let width = commonest.map_or(1, |(width, _)| width);
    rows.retain(|row| row.len() == width);
    let column = |index: usize| Vec::from_iter(rows.iter().map(|row| row[index]));

    let word_column = usize::from(width > 1 && counts_tokens(&column(0)));
    let words = column(word_column);
    let mut names: Vec<String> = Vec::new();
    for index in 0..width {
        let candidates = match index {
            _ if index == word_column => &[WORD],
            0 => &["n"],
            _ => names_by_looks(&column(index), &words),
        };
        let is_free = |name: &&&str| !names.iter().any(|taken| taken == **name);
        names.push(match candidates.iter().find(is_free) {
            Some(name) => (*name).to_owned(),
            None => format!("col{}", index + 1),
        });
    }
    if !names.iter().any(|name| name == "tag")
        && let Some(only_tag) = names.iter_mut().find(|name| *name == "upos")
    {
        *only_tag = "tag".to_owned();
    }
    typeable(&names)
}

/// Whether `values` number the tokens of each sentence.
fn counts_tokens(values: &[&str]) -> bool {
    let follows = |pair: &&[&str]| match (pair[0].parse::<u32>(), pair[1].parse::<u32>()) {
        (Ok(before), Ok(number)) => number == 1 || number.checked_sub(1) == Some(before),
        _ => false,
    };
    2 * values.windows(2).filter(follows).count() > values.len()
}

/// What a column with these `values` may be called, the likeliest name first.
fn names_by_looks(values: &[&str], words: &[&str]) -> &'static [&'static str] {
    let mostly = |test: &dyn Fn(&str, &str) -> bool| {
        let pairs = values.iter().zip(words);
        2 * pairs.filter(|(value, word)| test(value, word)).count() > values.len()
    };
    // An inflected form keeps the beginning of its lemma, with few exceptions.
    let beginning = |text: &str| String::from_iter(text.to_lowercase().chars().take(2));
    let has_suffix = |value: &str| matches!(value.as_bytes(), [_, .., b'-', b'a'..=b'z']);
    let is_lower_case = |(value, word): (&&str, &&str)| *value == word.to_lowercase();
    let enough = values.len() >= TOKENS_TO_TELL_IDS;
    if values.iter().all(|value| ["", "_", "-"].contains(value)) {
        &[]
    } else if enough && values.iter().zip(words).all(is_lower_case) {
        &["lc"]
    } else if mostly(&|value, word| beginning(value).starts_with(&beginning(word))) {
        if mostly(&|value, _| has_suffix(value)) {
            &["lempos"]
        } else {
            &["lemma"]
        }
    } else if enough && BTreeSet::from_iter(values).len() == values.len() {
        &["id"]
    } else if mostly(&|value, _| value.parse::<f64>().is_ok()) {
        &[]
    } else if mostly(&|value, _| UNIVERSAL_TAGS.contains(&value)) {
        &["upos"]
    } else if mostly(&|value, _| value == "_" || value.contains('=')) {
        &["feats"]
    } else {
        &["tag"]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SENTENCE: [[&str; 4]; 4] = [
        ["Kočky", "kočka", "NNFP1", "NOUN"],
        ["jsou", "být", "VB-P-", "AUX"],
        ["doma", "doma", "Db---", "ADV"],
        [".", ".", "Z:---", "PUNCT"],
    ];

    fn guessed(line: impl Fn(usize, [&str; 4]) -> String) -> String {
        let lines = Vec::from_iter((0..40).map(|index| line(index, SENTENCE[index % 4])));
        listed(&guess(lines.iter().map(String::as_str)))
    }

    #[test]
    fn columns_are_known_by_their_looks_in_any_order() {
        let usual = guessed(|_, [word, lemma, tag, _]| format!("{word}\t{lemma}\t{tag}"));
        assert_eq!(usual, "word,lemma,tag");
        let tagger = guessed(|_, [word, lemma, _, upos]| format!("{word}\t{upos}\t{lemma}"));
        assert_eq!(tagger, "word,tag,lemma");
        let numbered = guessed(|index, [word, lemma, tag, upos]| {
            format!("{}\t{word}\t{lemma}\t{upos}\t{tag}\t0", index % 4 + 1)
        });
        assert_eq!(numbered, "n,word,lemma,upos,tag,col6");
        let aligned = guessed(|index, [word, ..]| format!("{word}\tu1.w{index}"));
        assert_eq!(aligned, "word,id");
        let lowered =
            guessed(|_, [word, lemma, ..]| format!("{word}\t{}\t{lemma}-n", word.to_lowercase()));
        assert_eq!(lowered, "word,lc,lempos");
        assert_eq!(listed(&guess([].into_iter())), "word");
    }

    #[test]
    fn declared_names_become_typeable() {
        let korp = "<!-- #vrt positional-attributes: ref word lemma lex/ -->\n<text>\n";
        let names = typeable(&declared(korp).unwrap());
        assert_eq!(listed(&names), "ref,word,lemma,lex");
        let plus = "# global.columns = ID FORM _ PARSEME:MWE ID\n";
        let names = typeable(&declared(plus).unwrap());
        assert_eq!(listed(&names), "id,word,-,parseme_mwe,-");
        assert_eq!(declared("a\tb\n# global.columns = ID\n"), None);
    }
}

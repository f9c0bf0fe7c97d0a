use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::*;

type Owned = (String, u32, usize, usize);

fn tokens(analyzer: &Analyzer, text: &str) -> Vec<Owned> {
    let mut found = Vec::new();
    let used = analyzer.for_each(text, |t| {
        found.push((t.text.to_owned(), t.position, t.start, t.end))
    });
    assert!(found.is_sorted_by(|a, b| a.1 < b.1), "{text}");
    assert!(
        found
            .iter()
            .all(|t| t.1 < used && text.get(t.2..t.3).is_some()),
        "{text}"
    );
    found
}

fn joined(analyzer: &Analyzer, text: &str) -> String {
    let forms: Vec<_> = tokens(analyzer, text).into_iter().map(|t| t.0).collect();
    forms.join("|")
}

fn random_text(rng: &mut fastrand::Rng) -> String {
    let common: Vec<char> =
        "aZ7žŘs  .,:;'_+#¬\u{200b}\"-\r\n„“’–…§\u{a0}\u{ad}\u{301}\u{200d}ßİжאカ語😀\u{93e}"
            .chars()
            .collect();
    let pick = |rng: &mut fastrand::Rng| match rng.u8(..10) {
        0 => rng.char('\0'..'\u{250}'),
        1 => rng.char('\u{2000}'..'\u{2070}'),
        2..5 => rng.alphanumeric(),
        _ => common[rng.usize(..common.len())],
    };
    (0..rng.usize(..16)).map(|_| pick(rng)).collect()
}

fn joined_pieces(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let (mut start, mut end, mut goes_on) = (0, 0, false);
    for piece in text.split(joins::is_separator).flat_map(str::unicode_words) {
        let offset = piece.as_ptr().addr() - text.as_ptr().addr();
        if offset < end {
            // The piece is a clitic; what UAX #29 attaches to it is not.
            let rest = &text[end..end.max(offset + piece.len())];
            assert!(!rest.contains(char::is_alphanumeric), "{text:?}");
            continue;
        }
        if !goes_on {
            start = offset;
        }
        end = offset + piece.len();
        goes_on = joins::gap(&text[start..end], &text[end..]).is_some();
        if !goes_on {
            end += joins::suffix(&text[start..end], &text[end..]);
            words.push(&text[start..end]);
        }
    }
    words
}

/// The tokens that the definition of the rules gives, with no tables.
fn by_definition(rules: Rules, text: &str) -> Vec<Owned> {
    let words: Vec<&str> = match rules {
        Rules::Plain => text.split(|c: char| !c.is_alphanumeric()).collect(),
        Rules::Version1 => text.unicode_words().collect(),
        Rules::Version2 => joined_pieces(text),
    };
    let describe = |(word, position): (&str, u32)| {
        let mut form = String::new();
        let is_kept = |c: &char| rules != Rules::Version2 || !joins::is_division(*c);
        rules.push_normal_by_standard(&String::from_iter(word.chars().filter(is_kept)), &mut form);
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        (form, position, start, start + word.len())
    };
    words
        .into_iter()
        .filter(|word| !word.is_empty())
        .zip(0..)
        .map(describe)
        .filter(|token| token.0.len() <= MAX_TOKEN_BYTES)
        .collect()
}

#[test]
fn table_driven_words_equal_the_definitions() {
    compare_with_the_definitions(2000, 300);
}

#[test]
#[ignore = "long"]
fn table_driven_words_equal_the_definitions_in_many_texts() {
    compare_with_the_definitions(20_000, 3000);
}

fn compare_with_the_definitions(short_texts: usize, long_texts: usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    let every_letter = ('\0'..'\u{250}').chain('\u{2000}'..'\u{2070}');
    let mut texts: Vec<_> = every_letter
        .map(|c| format!("{c}a{c}b 1{c}2 a.{c} {c}"))
        .collect();
    texts.extend((0..short_texts).map(|_| random_text(&mut rng)));
    // Long texts put words, gaps and odd characters across the edges of blocks.
    for _ in 0..long_texts {
        let pieces = [
            "žluť",
            "Kůň",
            "a",
            " ",
            " ",
            ", ",
            ".",
            "7",
            "-\n",
            "++",
            "'s ",
            &"é".repeat(40),
            &" ".repeat(70),
        ];
        let piece = |_| match pieces.get(rng.usize(..=pieces.len())) {
            Some(piece) => (*piece).to_owned(),
            None => random_text(&mut rng),
        };
        texts.push((0..30).map(piece).collect());
    }
    for (lang, version) in [(Lang::Plain, 2), (Lang::Unicode, 1), (Lang::Unicode, 2)] {
        let analyzer = Analyzer::new(lang, Unit::Word).of_version(version);
        for text in &texts {
            let expected = by_definition(analyzer.rules(), text);
            assert_eq!(tokens(&analyzer, text), expected, "{text:?}");
            let (mut by_word, mut position) = (Vec::new(), 0);
            analyzer.for_each_word(text, |range| {
                if let Some(form) = terms(&analyzer, &text[range.clone()]).into_iter().next() {
                    by_word.push((form, position, range.start, range.end));
                }
                position += 1;
            });
            assert_eq!(by_word, expected, "{text:?}");
        }
    }
}

fn terms(analyzer: &Analyzer, word: &str) -> Vec<String> {
    let mut terms = Vec::new();
    analyzer.terms_of(word, |term| terms.push(term.to_owned()));
    terms
}

/// The words of `text` with `|` between them, and each alias after a `=`.
fn with_aliases(analyzer: &Analyzer, text: &str) -> String {
    let mut words = Vec::new();
    analyzer.for_each_word(text, |range| {
        words.push(terms(analyzer, &text[range]).join("="))
    });
    let mut by_term: Vec<String> = Vec::new();
    analyzer.for_each_term(text, |token| {
        match by_term.get_mut(token.position as usize) {
            Some(word) => *word += &format!("={}", token.text),
            None => by_term.push(token.text.to_owned()),
        }
    });
    assert_eq!(by_term, words);
    words.join("|")
}

#[test]
fn punctuation_hides_no_word() {
    let czech = Analyzer::new(Lang::Cs, Unit::Word);
    for (text, words) in [
        (
            "J.K.Tyl konec.Potom Autor:Neruda",
            "j|k|tyl|konec|potom|autor|neruda",
        ),
        (
            "_zlatá Praha_ snake_case я.ты",
            "zlatá|praha|snake|case|я|ты",
        ),
        (
            "17.11.1989 3,14 1;2 v\u{202f}Praze",
            "17|11|1989|3,14|1|2|v|praze",
        ),
        (
            "d'Artagnan l’homme řek' 'ano'",
            "d|artagnan|l|homme|řek|ano",
        ),
        ("McDonald’s don't", "mcdonald's=mcdonald|don't"),
        (
            "C++, C#. C++17 a++b x#1 ab# 1++",
            "c++=c|c#=c|c++=c|17|a|b|x|1|ab|1",
        ),
        ("hrad¹", "hrad|¹"),
    ] {
        assert_eq!(with_aliases(&czech, text), words);
    }
    let english = Analyzer::new(Lang::En, Unit::Word);
    assert_eq!(
        with_aliases(&english, "O'Brien's isn’t John'll shouldn't've"),
        "o|brien's|isn't|john'll=john|shouldn't've"
    );
}

#[test]
fn a_divided_word_is_whole_and_a_compound_keeps_its_parts() {
    let czech = Analyzer::new(Lang::Cs, Unit::Word);
    for (text, words) in [
        ("obyva-\ntel", "obyvatel=obyva=tel"),
        ("OBYVA- \r\n  TEL", "obyvatel=obyva=tel"),
        ("oby\u{2010}\rva-\ntel", "obyvatel=oby=va=tel"),
        ("ma-\nma", "mama=ma"),
        ("hrad-\nem", "hradem=em"),
        (
            "hvěz¬\ndách před\u{ad}\nnáška rad\u{ad} nice",
            "hvězdách|přednáška|radnice",
        ),
        (
            "Česko-\n-slovenský Rakousko-\nUhersko",
            "česko|slovenský|rakousko|uhersko",
        ),
        (
            "je-li dvou- nebo e-\nmail 1914-\n1918",
            "je|li|dvou|nebo|e|mail|1914|1918",
        ),
        (
            "konec-\n\nnový slovo -\njiné p¬q",
            "konec|nový|slovo|jiné|p|q",
        ),
        (
            "filo\u{200b}zof mate\u{200d}ma\u{200c}tik",
            "filozof=filo=zof|matematik",
        ),
        ("אב\u{200b}גד می\u{200c}رود", "אב|גד|می\u{200c}رود"),
    ] {
        assert_eq!(with_aliases(&czech, text), words);
    }
}

#[test]
fn version_1_and_plain_keep_their_words() {
    let text = "J.K.Tyl oby-\nvatel C++ a\u{200d}b";
    let first = Analyzer::new(Lang::Cs, Unit::Word).of_version(1);
    assert_eq!(with_aliases(&first, text), "j.k.tyl|oby|vatel|c|a\u{200d}b");
    let plain = Analyzer::new(Lang::Plain, Unit::Word);
    assert_eq!(with_aliases(&plain, text), "j|k|tyl|oby|vatel|c|a|b");
}

#[test]
fn decomposed_text_and_soft_hyphens_change_no_token() {
    let text = "Příliš žluťoučký KŮŇ úpěl, don't";
    let decomposed: String = text.nfd().collect();
    for unit in [Unit::Word, Unit::Syllable, Unit::Char] {
        let analyzer = Analyzer::new(Lang::Cs, unit);
        for variant in [
            &decomposed,
            "Pří\u{ad}liš žlu\u{ad}ťoučký KŮŇ úpěl\u{ad}, don’t",
        ] {
            assert_eq!(joined(&analyzer, variant), joined(&analyzer, text));
        }
    }
}

#[test]
fn a_long_token_is_skipped_but_takes_a_position() {
    let text = format!("{} {} c", "a".repeat(255), "B".repeat(256));
    let found = tokens(&Analyzer::new(Lang::Plain, Unit::Word), &text);
    assert_eq!(found.iter().map(|t| t.1).collect::<Vec<_>>(), [0, 2]);
}

#[test]
fn units_keep_their_places_and_leave_a_gap_between_words() {
    let found = tokens(
        &Analyzer::new(Lang::Cs, Unit::Syllable),
        "Z\u{30c}e\u{ad}na, oko",
    );
    let expected = [
        ("že", 0, 0, 4),
        ("na", 1, 6, 8),
        ("o", 3, 10, 11),
        ("ko", 4, 11, 13),
    ];
    assert_eq!(
        found,
        expected.map(|(form, p, s, e)| (form.to_owned(), p, s, e))
    );
    let right = Analyzer::new(Lang::Cs, Unit::Syllable).with_division(Division::Right);
    assert_eq!(joined(&right, "Ostrava"), "o|stra|va");
    assert_eq!(
        joined(&Analyzer::new(Lang::Sk, Unit::Syllable), "piatok"),
        "pia|tok"
    );
    assert_eq!(
        joined(&Analyzer::new(Lang::En, Unit::Syllable), "Hyphenation"),
        "hy|phen|a|tion"
    );
    assert_eq!(
        joined(&Analyzer::new(Lang::Cs, Unit::Char), "Čaj q\u{301}"),
        "č|a|j|q\u{301}"
    );
}

#[test]
fn the_units_of_a_word_spell_it() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..3000 {
        let text = random_text(&mut rng);
        let lang = [Lang::Plain, Lang::Cs, Lang::Sk, Lang::En][rng.usize(..4)];
        let spelling = |unit| -> String {
            joined(&Analyzer::new(lang, unit), &text)
                .replace(['|', '+', '#'], "")
                .nfc()
                .collect()
        };
        assert_eq!(spelling(Unit::Syllable), spelling(Unit::Word), "{text:?}");
        assert_eq!(spelling(Unit::Char), spelling(Unit::Word), "{text:?}");
    }
}

#[test]
fn tex_patterns_divide_words() {
    let load =
        |file: &str| Analyzer::new(Lang::Cs, Unit::Syllable).with_hyphenation(file.as_bytes());
    assert_eq!(
        joined(&load("1d\n1ž\n2dk").unwrap(), "voda lože vodka ad"),
        "vo|da|lo|že|vodka|ad"
    );
    let file = "% note\n\\message{x}\n\\patterns{ % more\n1d 1n}\n\\hyphenation{vod-ník}";
    assert_eq!(joined(&load(file).unwrap(), "voda vodník"), "vo|da|vod|ník");
    assert_eq!(
        load("just words").unwrap_err(),
        HyphenationError::NoPatterns
    );
    assert!(
        load("a1b\n<p>")
            .unwrap_err()
            .to_string()
            .starts_with("line 2: `<p>`")
    );
    let huge_length = "\0\0\0\0\x7f\x7f\x7f\x7f\x7f\x7f\x7f\x7f";
    assert_eq!(load(huge_length).unwrap_err(), HyphenationError::Unreadable);
}

#[test]
fn tokens_survive_a_round_trip_through_tantivys_interface() {
    let ours = Analyzer::new(Lang::Cs, Unit::Syllable);
    let text = "Žena a MOUCHA";
    assert_eq!(
        tokens(&Analyzer::from_tokenizer(ours.clone()), text),
        tokens(&ours, text)
    );
}

#[test]
fn folding_by_table_equals_the_definition() {
    assert_eq!(fold("příliš ľúbozvučný łódź"), "prilis lubozvucny lodz");
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..5000 {
        let text = random_text(&mut rng);
        assert_eq!(
            fold(&text),
            letters::without_accents(text.chars()).collect::<String>()
        );
    }
}

#[test]
fn one_sentence_gives_the_language_away() {
    for (lang, sentence) in [
        (Lang::Cs, "Příliš žluťoučký kůň úpěl ďábelské ódy."),
        (Lang::Cs, "Vcera jsem byl v Praze a koupil si novou knihu."),
        (Lang::Cs, "Praha je hlavní město."),
        (Lang::Sk, "Včera som bol v Bratislave a kúpil som si knihu."),
        (Lang::En, "The quick brown fox jumps over the lazy dog."),
        (Lang::De, "Der Hund läuft über die Straße und bellt."),
        (
            Lang::Fr,
            "Le chien est dans la rue et il aboie quand les enfants reviennent de l'école.",
        ),
        (
            Lang::Pl,
            "Wczoraj byłem w Warszawie i kupiłem książkę, której nie było w naszym mieście.",
        ),
        (Lang::El, "Ο σκύλος τρέχει στον δρόμο."),
        (Lang::Unicode, "犬が道を走っている。"),
        (Lang::Unicode, "12 34"),
    ] {
        assert_eq!(detect(sentence), lang, "{sentence}");
    }
}

#[test]
fn alphabetical_order() {
    for (lang, sorted) in [
        (
            Lang::Cs,
            "7,a b,ab,cena,cukr,čaj,dal,dál,ďas,děd,hora,Hora,chata,Chrudim,ich,rys,řád,žal",
        ),
        (Lang::Sk, "azda,äa,hora,chata,ozvena,ôsmy"),
        (Lang::En, "čaj,cena,chata,Eagle,école,hora"),
    ] {
        let keys: Vec<_> = sorted.split(',').map(|word| sort_key(lang, word)).collect();
        assert!(keys.is_sorted_by(|a, b| a < b), "{sorted}");
    }
}

#[test]
fn the_start_of_a_key_is_that_of_the_whole_key() {
    let mut random = fastrand::Rng::with_seed(8);
    let letters = Vec::from_iter("aácčchchhzž7äôßøЖ-A".chars());
    for lang in [Lang::Cs, Lang::Sk, Lang::En] {
        let starts = KeyStarts::new(lang);
        for _ in 0..3000 {
            let (length, kinds) = (random.usize(..22), random.usize(1..=letters.len()));
            let text = String::from_iter((0..length).map(|_| letters[random.usize(..kinds)]));
            let mut key = sort_key(lang, &text);
            key.resize(16, 0);
            assert_eq!(starts.of(&text)[..], key, "{text}");
        }
    }
}

#[test]
fn settings_are_known_by_name() {
    assert_eq!("CS".parse(), Ok(Lang::Cs));
    assert_eq!(Division::default().to_string(), "middle-left");
    assert_eq!(serde_json::to_string(&Unit::Char).unwrap(), "\"char\"");
    let error = "letter".parse::<Unit>().unwrap_err().to_string();
    assert_eq!(
        error,
        "unknown unit `letter`; choose one of: word, syllable, char"
    );
}

#[test]
fn the_shortcuts_past_normalizing_equal_its_definition() {
    for c in ('\0'..'\u{250}').chain('\u{2000}'..'\u{2070}') {
        let text = format!("ž{c}a{c}");
        let is_normal = text.chars().all(letters::is_normal);
        assert_eq!(is_own_term(text.as_bytes()), is_normal, "{text}");
        for rules in [Rules::Plain, Rules::Version1, Rules::Version2] {
            let (mut found, mut expected) = (String::new(), String::new());
            rules.push_normal(&text, &mut found);
            rules.push_normal_by_standard(&text, &mut expected);
            assert_eq!(found, expected);
        }
    }
}

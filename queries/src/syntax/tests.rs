use super::*;

fn parsed(input: &str) -> Query {
    parse(input, &|name| matches!(name, "title" | "date" | "název")).unwrap()
}

#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    for (input, expected) in cases {
        assert_eq!(parsed(input).to_string(), *expected, "{input}");
    }
}

#[test]
fn operators_and_brackets() {
    assert_prints(&[
        ("", "()"),
        ("a b", "(a b)"),
        ("+a", "a"),
        ("-a", "(-a)"),
        ("b +a -c !d", "(+a b -c -d)"),
        ("a OR b AND c", "(a (+b +c))"),
        ("a && b || c", "((+a +b) c)"),
        ("a AND NOT b", "(+a -b)"),
        ("a NOT b", "(a -b)"),
        ("a OR b NOT c", "(a b -c)"),
        ("a OR NOT b", "(a (-b))"),
        ("NOT NOT a", "a"),
        ("NOT(a b)", "(-(a b))"),
        ("(a OR b) AND c", "(+(a b) +c)"),
        ("a and b", "(a and b)"),
        ("* -a", "(*:* -a)"),
        ("* OR a", "(*:* a)"),
        ("(a b)^2 c^0.5", "((a b)^2 c^0.5)"),
    ]);
}

#[test]
fn fields_phrases_and_ranges() {
    assert_prints(&[
        ("NÁZEV:a", "název:a"),
        ("title:(a date:b)", "(title:a date:b)"),
        ("-title:=\"a b\"~3^2", "(-title:=\"a b\"~3^2)"),
        ("=(a b)", "(=a =b)"),
        ("„a b“ “c d” »e f«", "(\"a b\" \"c d\" \"e f\")"),
        ("date:[1850 TO 1870]", "date:[1850 TO 1870]"),
        ("date:{ 3. 12. 1992  to * ]", "date:{\"3. 12. 1992\" TO *]"),
        (
            "date:[\"[1855]\" TO \"a b\"}",
            "date:[\"[1855]\" TO \"a b\"}",
        ),
        (
            "date:>=1850 date:<1870",
            "(date:[1850 TO *] date:[* TO 1870})",
        ),
    ]);
}

#[test]
fn white_space_may_follow_the_colon_of_a_field() {
    assert_prints(&[
        ("title: a b", "(title:a b)"),
        ("a -Title:\t\"b c\"", "(a -title:\"b c\")"),
        ("title: (a b)", "(title:a title:b)"),
        ("date: >=1850", "date:[1850 TO *]"),
        ("title: AND a", "(+title\\: +a)"),
        ("(a title: )", "(a title\\:)"),
    ]);
}

#[test]
fn a_range_keeps_a_field_that_is_unknown() {
    assert_prints(&[
        ("Year:[1 TO 2]", "year:[1 TO 2]"),
        ("year: {a to b}", "year:{a TO b}"),
        ("year:<=1850", "year:[* TO 1850]"),
    ]);
}

#[test]
fn a_phrase_may_hold_wildcards() {
    let expected = Query::Phrase {
        field: Some("title".to_owned()),
        parts: vec![
            PhrasePart::Text("zlatá".to_owned()),
            PhrasePart::Wildcard("pra*".to_owned()),
            PhrasePart::Wildcard("s?í".to_owned()),
        ],
        exact: false,
        slop: 2,
    };
    assert_eq!(parsed("title:„zlatá pra*, s?í?“~2"), expected);
    assert_eq!(parsed("\"pra*\""), parsed("pra*"));
    for text in [r#""Kde je Praha?""#, r#""5 * 3""#, r#""zlatá pra\*""#] {
        assert!(matches!(parsed(text), Query::Text { .. }), "{text}");
    }
}

#[test]
fn patterns() {
    let wildcard = |text: &str| PatternSpec::Wildcard(text.to_owned());
    let fuzzy = |distance| PatternSpec::Fuzzy {
        word: "být".to_owned(),
        distance,
    };
    for (input, pattern) in [
        ("pra*", wildcard("pra*")),
        ("*ovat", wildcard("*ovat")),
        ("p?s", wildcard("p?s")),
        ("žen?", wildcard("žen?")),
        (
            "/p(e|a)s\\/?/",
            PatternSpec::Regex("p(e|a)s\\/?".to_owned()),
        ),
        ("být~", fuzzy(2)),
        ("být~1", fuzzy(1)),
    ] {
        assert_eq!(
            parsed(input),
            Query::Pattern {
                field: None,
                pattern
            }
        );
    }
    assert_prints(&[("a AND žen?", "(+a +(žen?))"), ("title:*", "title:*")]);
}

#[test]
fn pasted_text_is_text() {
    for input in [
        "https://example.cz/wiki/Praha_(město)?a=1&b=*",
        "note: note:a title:",
        "Warning: >5 note:<b> note:[a]",
        "\"open quote",
        "[open bracket {too",
        "[go to bed]",
        "C++ C# --force a-b",
        "AND a OR",
        "a NOT",
        "Kde je Praha?",
        "Proč? Proto.",
        "5 * 3 / 2 / 1 == 7 - x",
        "/usr/bin ~/notes C:\\Users\\jan",
        "jan@example.cz f(x) a~b 2^x",
    ] {
        let words = input.split(' ').map(|text| Query::Text {
            field: None,
            text: text.to_owned(),
            quoted: false,
            exact: false,
            slop: 0,
        });
        let mut should: Vec<_> = words.collect();
        let expected = match should.len() {
            1 => should.remove(0),
            _ => Query::Bool {
                must: vec![],
                should,
                must_not: vec![],
            },
        };
        assert_eq!(parsed(input), expected);
    }
    assert_prints(&[
        ("(a b", "(a b)"),
        ("a) b", "(a b)"),
        ("note:\"a b\"", "(note\\: \"a b\")"),
    ]);
}

#[test]
fn limits_name_the_place() {
    let error = |input: String| parse(&input, &|_| false).err();
    assert_eq!(error("(".repeat(MAX_DEPTH)), None);
    assert_eq!(
        error(format!("ž {}", "(".repeat(99))),
        Some(SyntaxError::TooDeep { place: 35 })
    );
    assert_eq!(error("ž ".repeat(MAX_CLAUSES)), None);
    assert_eq!(
        error("ž ".repeat(2000)),
        Some(SyntaxError::TooManyClauses { place: 2049 })
    );
    assert_eq!(
        error("a".repeat(40_000)),
        Some(SyntaxError::TooLong { bytes: 40_000 })
    );
}

#[test]
fn any_input_parses_and_prints_as_an_equal_query() {
    let pieces: Vec<_> =
        "a|Ž|1|.| | | |\u{a0}|AND|OR|NOT| AND | OR |NOT | TO |&&|(|)|[|]|{|}|\"|„|“|+|-|!|=\
                          |*|?|~|^|^2|/|\\|:|title:|<|>|*:*"
            .split('|')
            .collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100_000 {
        let input: String = (0..rng.usize(..12))
            .map(|_| pieces[rng.usize(..pieces.len())])
            .collect();
        let query = parsed(&input);
        assert_eq!(
            parsed(&query.to_string()),
            query,
            "{input:?} printed as {query}"
        );
    }
}

fn strictly(input: &str) -> Result<Query, SyntaxError> {
    let no_patterns = |leaf: &Query| matches!(leaf, Query::Pattern { .. }).then(String::new);
    parse_strictly(input, &|name| name == "title", &no_patterns)
}

#[test]
fn a_strict_reading_names_the_place_of_a_fault() {
    for (input, place) in [
        ("žena \"zlatá praha", 6),
        ("a (b (c) d", 3),
        ("a b) c", 4),
        ("a AND", 3),
        ("OR a", 1),
        ("a + b", 3),
        ("a autor:čapek", 3),
        ("a title:", 3),
        ("title:[1 2]", 7),
        ("ž^x", 2),
        ("a /b", 3),
        ("a +pra*", 4),
    ] {
        assert_eq!(
            strictly(input).map_err(|e| e.place()),
            Err(place),
            "{input}"
        );
    }
    let sound = "+(a OR b)^2 -title:„c d“~1 NOT e-mail title:[1 TO 2} C++ ";
    assert_eq!(strictly(sound), Ok(parsed(sound)));
}

#[test]
fn escaped_text_is_its_words() {
    let pieces = Vec::from_iter(
        "a,Ž,1, , ,AND,NOT,TO,&&,||,(,),[,],{,},\",„,“,»,‚,+,-,!,=,*,?,~,^2,/,\\,:,title:,<,>"
            .split(','),
    );
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..20_000 {
        let text =
            String::from_iter((0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]));
        let leaves = match strictly(&escape(&text)).expect(&text) {
            Query::Bool { should, .. } => should,
            leaf => vec![leaf],
        };
        let words = leaves.iter().map(|leaf| match leaf {
            Query::Text {
                field: None,
                text,
                exact: false,
                ..
            } => text.as_str(),
            _ => panic!("{text:?} gave {leaf}"),
        });
        assert!(words.eq(text.split_whitespace()), "{text:?}");
    }
}

#[test]
fn a_lone_word_parses_as_it_does_between_spaces() {
    for word in ["žena", "AND", "NOT", "OR", "TO", "1850", "Мир", "a×b"] {
        assert!(leaves::is_lone_word(word), "{word}");
        assert_eq!(
            parse(word, &|_| true),
            parse(&format!(" {word} "), &|_| true)
        );
    }
}

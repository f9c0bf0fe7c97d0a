use super::parse;
use crate::corpus::Names;

fn refusal(query: &str) -> String {
    let mut names = Names::default();
    names.layers = ["word", "lemma", "lc"].map(String::from).into();
    names.structures.insert("s".into(), ["id".into()].into());
    let error = parse(query, &names).err();
    error.map_or_else(String::new, |error| error.to_string())
}

#[test]
fn every_form_of_the_language_parses() {
    for query in [
        r#"[lemma="a" & !(word="b" | lc!="c")] 'd'%c [word=="."] [LEMMA!=="\""]"#,
        r#"[]{2} []{1,} []{,3} ("a" | "b" "c")+?"#,
        r#"<s id="1"> [] </s> within <s id>="1" id<"9"/> !containing "x" not within "y" []"#,
        r#"(1:[] 2:"a" within <s/>) & 1.lemma != 2.word"#,
    ] {
        assert_eq!(refusal(query), "", "{query}");
    }
}

#[test]
fn an_error_has_its_caret_under_the_place() {
    // `¦` marks the place.
    for (marked, beginning) in [
        ("¦", "the query ends too soon"),
        ("¦srdce", "expected a token"),
        (r#"[lemma="žár"¦"#, "the query ends too soon"),
        (r#"[lemma=¦"žár]"#, "this quotation mark is never closed"),
        ("[lemma=¦„žár“]", "expected a value in straight"),
        (r#"[lemma="žá¦(r"]"#, "unclosed group"),
        (
            r#"[¦tag="N"]"#,
            "the corpus has no layer \"tag\"; it has word, lemma, lc",
        ),
        (
            "[] within <¦p/>",
            "the corpus has no structure \"p\"; it has s",
        ),
        (r#"<s ¦n="1"/>"#, "<s> has no attribute \"n\"; it has id"),
        ("[] within ¦<s>", "this matches no token; write <s/>"),
        ("¦[]*", "this can match no token at all"),
        (
            r#""a" (¦"b"? within <s/>)"#,
            "this can match no token at all",
        ),
        ("[]{¦3,1}", "the smaller number"),
        ("[]{¦99999999999}", "this number is too large"),
        ("1:[] & 1.word=¦2.word", "no token has this label"),
        ("[] ¦)", "expected another token"),
    ] {
        let query = marked.replace('¦', "");
        let indent = " ".repeat(marked.chars().take_while(|&c| c != '¦').count());
        let error = refusal(&query);
        assert!(error.starts_with(beginning), "{error}");
        assert!(
            error.ends_with(&format!("\n  {query}\n  {indent}^")),
            "{error}"
        );
    }
}

#[test]
fn a_query_past_a_limit_is_refused_in_a_few_lines() {
    for (query, part) in [
        ("(".repeat(9000), "nests deeper"),
        (format!("[{}", "!".repeat(9000)), "nests deeper"),
        (format!("[]{}", "+".repeat(9000)), "nests deeper"),
        ("[]".repeat(9000), "more than 256"),
        ("ž".repeat(20_000), "longer than"),
        (r#""((\\w{99}){99}){99}""#.to_owned(), "too complex"),
    ] {
        let error = refusal(&query);
        assert!(error.contains(part) && error.len() < 600, "{error}");
    }
}

//! The types that the inner crates define, each with an example through this crate.

/// A doctest of `$line`s, which have an `index` of three bridges in `folder`.
macro_rules! example {
    ($($line:literal),+ $(,)?) => {
        concat!(
            "```\n",
            "# use turnaj::*;\n",
            "# let folder = tempfile::tempdir()?;\n",
            "# let mut options = Options::default();\n",
            "# options.lang = Some(Lang::Cs);\n",
            "# let mut writer = Writer::open(&folder, &options)?;\n",
            "# let rows = \"id,text,city,date\\n\\\n",
            "# a,Karlův most,Praha,1357\\nb,Kamenný most,Písek,1290\\nc,Čechův most,Praha,1908\\n\";\n",
            "# writer.add(\"bridges.csv\", rows.as_bytes())?;\n",
            "# writer.commit()?;\n",
            "# drop(writer);\n",
            "# let index = Index::open(&folder)?;\n",
            "// The index has three bridges: two in Praha, of 1357 and 1908, and one in Písek.\n",
            $($line, "\n",)+
            "# Ok::<(), Box<dyn std::error::Error>>(())\n",
            "```\n",
        )
    };
}
pub(crate) use example;

#[doc = example!(
    r#"let words = Analyzer::new(Lang::Cs, Unit::Word);"#,
    r#"assert_eq!(words.stem("mostem"), index.analyzer().stem("mosty"));"#,
)]
pub use turnaj_index::analysis::Analyzer;
/// ```
/// use turnaj::{Analyzer, Division, Lang, Unit};
///
/// let analyzer = Analyzer::new(Lang::Cs, Unit::Syllable).with_division(Division::Right);
/// let mut syllables = Vec::new();
/// analyzer.for_each("sestra", |token| syllables.push(token.text.to_owned()));
/// assert_eq!(syllables, ["se", "stra"]);
/// ```
pub use turnaj_index::analysis::Division;
/// ```
/// use turnaj::{Analyzer, HyphenationError, Lang, Unit};
///
/// let refused = Analyzer::new(Lang::Cs, Unit::Syllable).with_hyphenation(b"#!").err();
/// assert!(matches!(refused, Some(HyphenationError::BadPattern { line: 1, .. })));
/// ```
pub use turnaj_index::analysis::HyphenationError;
/// ```
/// assert_eq!("cs".parse(), Ok(turnaj::Lang::Cs));
/// ```
pub use turnaj_index::analysis::Lang;
#[doc = example!(
    r#"let (text, mut starts) = ("Karlův most", Vec::new());"#,
    "index.analyzer().for_each(text, |token: Token<'_>| starts.push(token.start));",
    r#"assert_eq!(&text[starts[1]..], "most");"#,
)]
pub use turnaj_index::analysis::Token;
/// ```
/// assert_eq!("syllable".parse(), Ok(turnaj::Unit::Syllable));
/// ```
pub use turnaj_index::analysis::Unit;
/// ```
/// let error: turnaj::UnknownName = "line".parse::<turnaj::Unit>().unwrap_err();
/// assert!(error.to_string().contains("syllable"));
/// ```
pub use turnaj_index::analysis::UnknownName;

#[doc = example!(
    "let stats = index.stats()?;",
    "let sizes = stats.components.iter().map(|part: &Component| part.bytes);",
    "assert_eq!(sizes.sum::<u64>(), stats.index_bytes);",
)]
pub use turnaj_index::Component;
#[doc = example!(
    "for finding in index.check() {",
    "    if let Error::Damaged(damage) = finding {",
    r#"        println!("{}, byte {}", damage.path().display(), damage.offset());"#,
    "    }",
    "}",
    "# assert!(index.check().is_empty());",
)]
pub use turnaj_index::Damage;
#[doc = example!(r#"assert!(matches!(index.get("z"), Err(Error::NoSuchDocument { .. })));"#)]
pub use turnaj_index::Error;
#[doc = example!(
    "let mut writer = Writer::open(&folder, &Options::default())?;",
    r#"let added = writer.add("rows.jsonl", "{}\n{broken\n".as_bytes());"#,
    "let Err(Error::Input { place, .. }) = added.and_then(|()| writer.commit()) else { panic!() };",
    r#"assert_eq!((&*place.file, place.line), ("rows.jsonl", Some(2)));"#,
)]
pub use turnaj_index::Place;
#[doc = example!("assert_eq!(index.settings().profile, Profile::Balanced);")]
pub use turnaj_index::Profile;
#[doc = example!("assert_eq!(index.settings().lang, Some(Lang::Cs));")]
pub use turnaj_index::Settings;
#[doc = example!("let stats = index.stats()?;", "assert_eq!((stats.documents, stats.tokens), (3, 6));")]
pub use turnaj_index::Stats;

#[doc = example!(
    r#"let query = index.query("karlův most")?;"#,
    "let best = query.top(1)?[0];",
    "assert_eq!(best.explain()?.score, Some(best.score()));",
)]
pub use turnaj_queries::Explanation;
#[doc = example!(
    r#"let facet = index.search(&Request::new("most").facet("city"))?.facets.remove(0);"#,
    r#"assert_eq!((facet.distinct, &*facet.values[0].value), (2, "Praha"));"#,
)]
pub use turnaj_queries::Facet;
#[doc = example!(
    r#"let ranges = index.search(&Request::new("most").facet("date"))?.facets.remove(0).ranges;"#,
    r#"assert_eq!((&*ranges[0].label, ranges[0].count), ("1200–1299", 1));"#,
    r#"assert_eq!(index.query(&format!("date:{}", ranges[0].range))?.count()?, 1);"#,
)]
pub use turnaj_queries::FacetRange;
#[doc = example!(
    r#"let commonest = index.query("most")?.facet("city")?.remove(0);"#,
    r#"assert_eq!((&*commonest.value, commonest.count), ("Praha", 2));"#,
)]
pub use turnaj_queries::FacetValue;
#[doc = example!(
    r#"let group = index.search(&Request::new("karlův most").group("city"))?.groups.remove(0);"#,
    r#"assert_eq!((group.value.as_deref(), group.count), (Some("Praha"), 2));"#,
)]
pub use turnaj_queries::Group;
#[doc = example!(r#"assert!(matches!(index.query("year:[1 TO 2]"), Err(SearchError::Query(_))));"#)]
pub use turnaj_queries::SearchError;
#[doc = example!(
    r#"let (request, mut sum) = (Request::new("most"), Statistics::default());"#,
    "sum.add(&index.statistics(&request)?); // and those of the other shards",
    "assert_eq!(index.clone().with_statistics(sum).search(&request)?, index.search(&request)?);",
)]
pub use turnaj_queries::Statistics;
#[doc = example!(
    r#"let commonest = index.terms("")?.remove(0);"#,
    r#"assert_eq!((&*commonest.term, commonest.documents), ("most", 3));"#,
)]
pub use turnaj_queries::TermCount;
#[doc = example!(
    r#"let Err(SearchError::Syntax(error)) = index.parse("most (karlův") else { panic!() };"#,
    "assert_eq!(error.place(), 6);",
)]
pub use turnaj_queries::syntax::SyntaxError;
/// ```
/// assert_eq!("csv".parse::<turnaj::Format>().unwrap().name(), "csv");
/// ```
pub use turnaj_sources::Format;

//! Corpus queries: CQL, concordances, frequencies, collocations, keywords and n-grams.
//!
//! [`Index::cql`] and [`Query::matches`] give [`Matches`], and those give the tables.
//!
//! ```
//! use turnaj::{Index, Options, Writer};
//!
//! # let folder = tempfile::tempdir()?;
//! let mut options = Options::default();
//! options.columns = ["word", "lemma", "tag"].map(String::from).into();
//! let mut writer = Writer::open(&folder, &options)?;
//! writer.add("verse.vert", "Věrným\tvěrný\tA\nsrdcem\tsrdce\tN\n".as_bytes())?;
//! writer.commit()?;
//!
//! let index = Index::open(&folder)?;
//! let matches = index.cql(r#"[tag="A.*"] [lemma="srdce"]"#)?;
//! assert_eq!(matches.count()?, 1);
//! assert_eq!(matches.frequencies(&["lemma"], None)?.rows[0].values, ["věrný srdce"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// A doctest of `$body`, in which `index` holds two tiny poems.
macro_rules! example {
    ($($body:literal),+ $(,)?) => {
        concat!(
            "```\n",
            "# let folder = tempfile::tempdir()?;\n",
            "# let mut writer = turnaj::Writer::open(&folder, &Default::default())?;\n",
            r#"# let eva = "<doc author='Eva'>\nVěrné\tvěrný\tA\nsrdce\tsrdce\tN\nbije\tbít\tV\n";"#,
            "\n",
            r#"# let jan = "<doc author='Jan'>\nVěrným\tvěrný\tA\nsrdcem\tsrdce\tN\n";"#,
            "\n",
            "# writer.add(\"eva.vert\", eva.as_bytes())?;\n",
            "# writer.add(\"jan.vert\", jan.as_bytes())?;\n",
            "# writer.commit()?;\n",
            "# let index = turnaj::Index::open(&folder)?;\n",
            "// Eva wrote \"Věrné srdce bije\", and Jan \"Věrným srdcem\".\n",
            $($body, "\n",)+
            "# Ok::<(), Box<dyn std::error::Error>>(())\n",
            "```",
        )
    };
}

mod collocations;
mod concordance;
mod frequencies;
mod wordlists;

use std::collections::BTreeMap;

use serde::Serialize;
use turnaj_queries::corpus::{self as engine, Corpus, Focus, Names};

pub use collocations::{Collocate, CollocationOptions, Measure};
pub use concordance::{Concordance, ConcordanceOptions, Occurrence, Sort, Word};
pub use frequencies::{Frequencies, Frequency, Part};
pub use wordlists::{Keyword, Ngram};

use crate::{Index, Query, SearchError};

/// The widest window around a match, in tokens on each side.
const MAX_WINDOW: u32 = 100;

/// What a corpus query may name.
///
#[doc = example!(
    "let annotations = index.annotations()?;",
    r#"assert_eq!(annotations.layers, ["word", "lemma", "tag", "lc", "stem"]);"#,
    r#"assert_eq!(annotations.structures["doc"], ["author", "id"]);"#,
)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Annotations {
    /// The layers: `word`, those of the files, `lc` and `stem`.
    pub layers: Vec<String>,
    /// The structures with their attributes. Those of `doc` include the documents' fields.
    pub structures: BTreeMap<String, Vec<String>>,
}

/// The stretches of tokens that a query matches. Each question runs the query again.
///
#[doc = example!(
    r#"let matches = index.cql("[lemma='srdce']")?;"#,
    "assert_eq!((matches.count()?, matches.tokens()), (2, 5));",
    r#"assert_eq!(matches.having("author", None, "Jan")?.count()?, 1);"#,
)]
pub struct Matches<'a>(engine::Prepared<'a>);

impl Index {
    /// The layers and structures that corpus queries may name.
    pub fn annotations(&self) -> Result<Annotations, SearchError> {
        let names = Names::of(&self.snapshot)?;
        let listed = |(name, attributes)| (name, Vec::from_iter(attributes));
        Ok(Annotations {
            layers: names.layers,
            structures: names.structures.into_iter().map(listed).collect(),
        })
    }

    /// Parses a query in CQL, the language of KonText and Sketch Engine.
    ///
    /// The message of a malformed query has three lines, the last a caret under the place.
    pub fn cql(&self, text: &str) -> Result<Matches<'_>, SearchError> {
        let corpus = Corpus::new(&self.snapshot, self.deadline())?;
        engine::Prepared::of_cql(corpus, text).map(Matches)
    }
}

impl<'a> Query<'a> {
    /// The tokens that the query marks in the text of its documents.
    pub fn matches(&self) -> Result<Matches<'a>, SearchError> {
        engine::Prepared::of_search(&self.0).map(Matches)
    }

    /// The number of lines in its [`concordance`](Self::concordance), which reads no text.
    pub fn count_occurrences(&self) -> Result<u64, SearchError> {
        self.0.count_occurrences()
    }
}

impl Matches<'_> {
    /// The exact number of matches.
    pub fn count(&self) -> Result<u64, SearchError> {
        self.0.count()
    }

    /// The number of tokens in the whole corpus.
    pub fn tokens(&self) -> u64 {
        self.0.corpus().tokens()
    }

    /// Keeps the matches that [`frequencies`](Self::frequencies) by `name` and `at` counts under
    /// `value`.
    pub fn having(mut self, name: &str, at: Option<i32>, value: &str) -> Result<Self, SearchError> {
        self.0.restrict(name, vec![place(at)], value)?;
        Ok(self)
    }

    /// Keeps the matches that have `value` in `layer` within `window` tokens on either side.
    pub fn near(mut self, layer: &str, window: u32, value: &str) -> Result<Self, SearchError> {
        let distances = 1..=checked_window(window)? as i32;
        let places = distances.flat_map(|distance| [Focus::At(-distance), Focus::At(distance)]);
        self.0.restrict(layer, places.collect(), value)?;
        Ok(self)
    }
}

fn place(at: Option<i32>) -> Focus {
    at.map_or(Focus::Whole, Focus::At)
}

fn checked_window(window: u32) -> Result<u32, SearchError> {
    if !(1..=MAX_WINDOW).contains(&window) {
        return Err(SearchError::Query(format!(
            "a window has from 1 to {MAX_WINDOW} tokens on each side, not {window}"
        )));
    }
    Ok(window)
}

/// Instances per million: `frequency` among a million of `tokens`.
fn ipm(frequency: u64, tokens: u64) -> f64 {
    1e6 * frequency as f64 / tokens.max(1) as f64
}

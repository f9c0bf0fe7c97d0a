//! A match as a list of results shows it.

use std::ops::Range;

use turnaj_index::Address;
use turnaj_queries::Search;

use crate::{Fields, SearchError};

/// The length of a hit's snippet, in characters.
const SNIPPET_CHARS: usize = 220;

/// A match with what a list of results shows.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// writer.add("dopis.txt", "Zítra budeme v Praze.".as_bytes())?;
/// # writer.commit()?;
/// # let index = turnaj::Index::open(scratch.path())?;
/// let hit = index.query("praha")?.hits(0..1)?.remove(0);
/// assert_eq!(&hit.snippet[hit.highlights[0].clone()], "Praze");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The document's id.
    pub id: String,
    /// Its score.
    pub score: f32,
    /// The file that it came from.
    pub source: String,
    /// Its metadata.
    pub fields: Fields,
    /// The best stretch of its text, on one line.
    pub snippet: String,
    /// The bytes of the snippet that the query matches.
    pub highlights: Vec<Range<usize>>,
    /// The page of the snippet, from 1, in a format that has pages.
    pub page: Option<u32>,
}

impl Hit {
    pub(crate) fn read(
        search: &Search<'_>,
        address: Address,
        score: f32,
    ) -> Result<Hit, SearchError> {
        let snapshot = search.snapshot();
        let shown = search
            .viewer(address.segment)?
            .show(address.doc, SNIPPET_CHARS)?;
        Ok(Hit {
            id: snapshot.segment(address).catalogue()?.id(address.doc)?,
            score,
            source: snapshot.source(address)?.name,
            fields: Fields(shown.fields),
            snippet: shown.snippet.text,
            highlights: shown.snippet.highlights,
            page: shown.page,
        })
    }
}

//! A document as people read it.

use std::ops::Range;

use serde::{Serialize, Serializer};
use turnaj_index::{Address, Damage, Snapshot};

/// A document's text and fields, without markup.
///
#[doc = crate::reexports::example!(
    r#"let document = index.document("a")?;"#,
    r#"assert_eq!((&*document.text, &*document.source), ("Karlův most", "bridges.csv"));"#,
)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Document {
    /// Its id.
    pub id: String,
    /// The file that it came from.
    pub source: String,
    /// Its metadata.
    pub fields: Fields,
    /// Its body.
    pub text: String,
}

impl Document {
    pub(crate) fn read(snapshot: &Snapshot, address: Address) -> Result<Document, Damage> {
        let segment = snapshot.segment(address);
        let mut reader = segment.reader()?;
        let stored = reader.document(address.doc)?;
        let fields = stored
            .fields
            .into_iter()
            .map(|(name, value)| (name.into_owned(), value.into_owned()));
        Ok(Document {
            id: segment.catalogue()?.id(address.doc)?,
            source: snapshot.source(address)?.name,
            fields: Fields(fields.collect()),
            text: stored.body.into_owned(),
        })
    }

    /// The document with only the `words` of its text.
    pub(crate) fn read_passage(
        snapshot: &Snapshot,
        address: Address,
        words: Range<u32>,
    ) -> Result<Document, Damage> {
        let segment = snapshot.segment(address);
        Ok(Document {
            id: segment.catalogue()?.id(address.doc)?,
            source: snapshot.source(address)?.name,
            fields: Fields(segment.reader()?.details(address.doc)?.fields),
            text: segment.text_at(address.doc, words)?,
        })
    }
}

/// Named values in the order of the source; a name may repeat.
///
/// It serializes as a map from each name to its value, or to the list of its several values.
///
#[doc = crate::reexports::example!(
    r#"assert_eq!(index.document("b")?.fields.get("city"), Some("Písek"));"#,
)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fields(pub(crate) Vec<(String, String)>);

impl Fields {
    /// The first value of the field called `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter()
            .find(|field| field.0 == name)
            .map(|field| field.1)
    }

    /// Every name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(untagged)]
        enum Values<'a> {
            One(&'a str),
            Several(Vec<&'a str>),
        }
        let mut fields = Vec::from_iter(self.iter());
        fields.sort_by_key(|field| field.0);
        serializer.collect_map(fields.chunk_by(|a, b| a.0 == b.0).map(|same| match same {
            [(name, value)] => (*name, Values::One(value)),
            _ => (
                same[0].0,
                Values::Several(same.iter().map(|field| field.1).collect()),
            ),
        }))
    }
}

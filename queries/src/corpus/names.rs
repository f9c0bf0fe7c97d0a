//! The layers, structures and attributes that a corpus has, and what a name means among them.

use std::collections::{BTreeMap, BTreeSet};

use turnaj_index::Snapshot;
use turnaj_index::layers::{DOC, WORD};
use turnaj_index::lists::keys::BODY;

use crate::error::{Result, SearchError};

/// The layer of the words in lower case, which every corpus has.
pub const LOWER_CASE: &str = "lc";
/// The layer of their stems, which every corpus has.
pub const STEM: &str = "stem";
/// The attribute of `doc` that a document's id stands in for.
pub const ID: &str = "id";

/// The most names that an error lists.
const MAX_LISTED: usize = 60;

/// What a query may name.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// The layers: `word`, those of the files, `lc` and `stem`.
    pub layers: Vec<String>,
    /// The structures and their attributes. Those of `doc` include the documents' fields.
    pub structures: BTreeMap<String, BTreeSet<String>>,
    /// The attributes that the files give to `doc` itself.
    of_doc: BTreeSet<String>,
}

/// What matches can be counted by.
pub enum Property {
    Layer(String),
    Attribute { structure: String, name: String },
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let mut names = Vec::from_iter(names.into_iter().map(String::as_str));
    if names.len() > MAX_LISTED {
        names.truncate(MAX_LISTED);
        names.push("…");
    }
    if names.is_empty() {
        return "none".to_owned();
    }
    names.join(", ")
}

/// The one of `known` that is `name`, if need be in another case.
fn find<'a>(known: impl IntoIterator<Item = &'a String> + Copy, name: &str) -> Option<String> {
    let lower = name.to_lowercase();
    let exact = known.into_iter().find(|known| *known == name);
    let alike = || {
        known
            .into_iter()
            .find(|known| known.to_lowercase() == lower)
    };
    exact.or_else(alike).cloned()
}

impl Names {
    /// Those of `snapshot`.
    pub fn of(snapshot: &Snapshot) -> Result<Names> {
        let mut names = Names::default();
        names.add_layer(WORD);
        for live in snapshot.segments() {
            let Some(text) = live.segment.annotated_text()? else {
                continue;
            };
            for layer in text.layers()? {
                names.add_layer(layer.name());
            }
            for structure in text.structures() {
                let known = names.structures.entry(structure.name().to_owned());
                let attributes = structure.attributes().iter();
                known
                    .or_default()
                    .extend(attributes.map(|attribute| attribute.name().to_owned()));
            }
        }
        names.add_layer(LOWER_CASE);
        names.add_layer(STEM);
        let of_doc = names.structures.entry(DOC.to_owned()).or_default();
        names.of_doc = of_doc.clone();
        let fields = snapshot.fields()?.into_iter().filter(|name| *name != BODY);
        of_doc.extend(fields.chain([ID]).map(str::to_owned));
        Ok(names)
    }

    fn add_layer(&mut self, name: &str) {
        if !self.layers.iter().any(|known| known == name) {
            self.layers.push(name.to_owned());
        }
    }

    pub(super) fn layer(&self, name: &str) -> Result<String, String> {
        find(&self.layers, name).ok_or_else(|| {
            let known = listed(&self.layers);
            format!("the corpus has no layer \"{name}\"; it has {known}")
        })
    }

    pub(super) fn structure(&self, name: &str) -> Result<String, String> {
        let known = Vec::from_iter(self.structures.keys().cloned());
        find(&known, name).ok_or_else(|| {
            let known = listed(&known);
            format!("the corpus has no structure \"{name}\"; it has {known}")
        })
    }

    /// `structure` must be one of the corpus.
    pub(super) fn attribute(&self, structure: &str, name: &str) -> Result<String, String> {
        let known = &self.structures[structure];
        find(known, name).ok_or_else(|| {
            let known = listed(known);
            format!("<{structure}> has no attribute \"{name}\"; it has {known}")
        })
    }

    /// What `name` means: a layer, `structure.attribute`, or an attribute alone.
    pub(super) fn property(&self, name: &str) -> Result<Property> {
        if let Ok(layer) = self.layer(name) {
            return Ok(Property::Layer(layer));
        }
        let within = |structure: &str, name: &str| {
            let structure = self.structure(structure).ok()?;
            let name = self.attribute(&structure, name).ok()?;
            Some(Property::Attribute { structure, name })
        };
        // A file of many `text`s that is one document has the first one's attributes for fields.
        let is_of_texts = find(&self.of_doc, name).is_none() && name != ID;
        let qualified = name.split_once('.');
        let found = qualified
            .and_then(|(structure, name)| within(structure, name))
            .or_else(|| within("text", name).filter(|_| is_of_texts))
            .or_else(|| within(DOC, name))
            .or_else(|| self.structures.keys().find_map(|any| within(any, name)));
        found.ok_or_else(|| {
            let (layers, attributes) = (listed(&self.layers), listed(&self.attributes()));
            SearchError::Query(format!(
                "the corpus has no layer or field \"{name}\"; its layers are {layers}, and its \
                 fields {attributes}"
            ))
        })
    }

    /// Every attribute as `structure.attribute`, those of `doc` first.
    fn attributes(&self) -> Vec<String> {
        let mut structures = Vec::from_iter(&self.structures);
        structures.sort_by_key(|(structure, _)| *structure != DOC);
        let mut qualified = Vec::new();
        for (structure, names) in structures {
            qualified.extend(names.iter().map(|name| format!("{structure}.{name}")));
        }
        qualified
    }
}

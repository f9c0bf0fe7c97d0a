//! The file that pieces come from.

use unicode_normalization::UnicodeNormalization;

use crate::segment::sources::{FileMetadata, Source, SourceKind};

/// What the catalogue will say of a file, but for its content. See [`Source`].
#[derive(Default)]
pub struct Origin {
    /// Its name in the index.
    pub name: String,
    /// Its name in messages.
    pub shown: String,
    pub kind: SourceKind,
    pub metadata: FileMetadata,
    pub root: u64,
    pub reading: u64,
}

impl Origin {
    /// The origin of what a merge takes from `source`.
    pub fn of(source: &Source) -> Origin {
        Origin {
            name: source.name.clone(),
            shown: source.name.clone(),
            kind: source.kind,
            metadata: source.metadata,
            root: source.root,
            reading: source.reading,
        }
    }
}

/// The words by which a file is found: its name without the folders and the ending, with a space
/// for each sign that joins them.
pub fn name_words(name: &str) -> String {
    let bare = name.rsplit('/').next().unwrap_or(name);
    let stem = match bare.rsplit_once('.') {
        Some((stem, _)) if !stem.is_empty() => stem,
        _ => bare,
    };
    let spaced = |c: char| if c.is_ascii_punctuation() { ' ' } else { c };
    stem.nfc().map(spaced).collect()
}

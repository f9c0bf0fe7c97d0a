//! What the user may say about how to read.

use serde::{Deserialize, Serialize};

use super::document::field_name;
use super::error::Problem;
use super::{Format, ReadError, encoding};

/// How to read sources. The default detects everything.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReadOptions {
    /// The format of every source, whatever its name.
    pub format: Option<Format>,
    /// The encoding of every source that has no byte-order mark, by a label such as `cp1250`.
    pub encoding: Option<String>,
    /// The local name of the XML element that makes a document.
    pub record: Option<String>,
    /// The attribute, child, key or column that holds a record's id.
    pub id: Option<String>,
    /// More fields, each a name and the path of its values. The name `text` picks the body.
    pub fields: Vec<(String, String)>,
}

impl ReadOptions {
    /// Refuses options that no source could satisfy.
    pub fn validate(&self) -> Result<(), ReadError> {
        let refuse = |message| Err(Problem::Option(message).into());
        if let Some(label) = &self.encoding {
            encoding::named(label)?;
        }
        if let Some(record) = &self.record
            && (record.is_empty() || record.contains(|c: char| " <>/@[]\"'".contains(c)))
        {
            return refuse(format!(
                "--record takes the bare name of an element, such as p, not `{record}`"
            ));
        }
        if self.id.as_ref().is_some_and(|id| id.trim().is_empty()) {
            return refuse("--id takes the name of an attribute, child, key or column".into());
        }
        for (name, path) in &self.fields {
            if field_name(name).is_empty() || path.trim_matches(['/', '@', ' ']).is_empty() {
                return refuse(format!(
                    "--field takes NAME=PATH, such as who=sp/@who, not `{name}={path}`"
                ));
            }
            if path.contains("[@") {
                return refuse(format!(
                    "--field paths have no conditions, so `{path}` finds nothing; \
                     use element names, `/`, `//` and a final `@attribute`"
                ));
            }
        }
        Ok(())
    }
}

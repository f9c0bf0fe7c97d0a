//! What the user may say about how to read.

use serde::{Deserialize, Serialize};

use super::annotated::columns;
use super::document::field_name;
use super::error::Problem;
use super::{FlagUse, Format, ReadError, encoding, flags};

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
    /// Whether tables begin with the names of their columns.
    #[serde(default)]
    pub header: Option<bool>,
    /// Whether quotation marks can enclose the cells of tables.
    #[serde(default)]
    pub quotes: Option<bool>,
    /// The names of the columns of vertical files.
    #[serde(default)]
    pub columns: Vec<String>,
    /// Which of these had an effect so far. Clones of the options share it.
    #[serde(skip)]
    pub used: FlagUse,
}

impl ReadOptions {
    /// A warning for each option that had no effect on the sources read and extracted so far.
    pub fn unused_flags(&self) -> Vec<String> {
        if !self.used.has(flags::ANY_SOURCE) {
            return Vec::new();
        }
        let flags = [
            (
                "--record",
                self.record.is_some(),
                "no file has an element or structure of that name",
            ),
            (
                "--id",
                self.id.is_some(),
                "no record has an attribute, child, key or column of that name",
            ),
            (
                "--encoding",
                self.encoding.is_some(),
                "every file marks its own encoding",
            ),
            (
                "--header",
                self.header.is_some(),
                "no file is a CSV or TSV table",
            ),
            (
                "--quotes",
                self.quotes.is_some(),
                "no file is a CSV or TSV table",
            ),
            (
                "--columns",
                !self.columns.is_empty(),
                "no file is a vertical one",
            ),
        ];
        let mut warnings = Vec::new();
        for (flag, is_given, cause) in flags {
            if is_given && !self.used.has(flag) {
                warnings.push(format!("{flag} matched nothing: {cause}"));
            }
        }
        for (index, (name, path)) in self.fields.iter().enumerate() {
            if !self.used.has_field(index) {
                warnings.push(format!(
                    "--field {name}={path} matched nothing: no document has a value there"
                ));
            }
        }
        warnings
    }

    /// Refuses options that no source could satisfy.
    pub fn validate(&self) -> Result<(), ReadError> {
        let refuse = |message| Err(Problem::Option(message).into());
        if let Some(format) = self.format.filter(|format| !format.is_available()) {
            return Err(Problem::LeftOut(format.name()).into());
        }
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
        if let Some(problem) = columns::fault(&self.columns) {
            return refuse(format!(
                "--columns takes names such as word,lemma,tag, and {problem}"
            ));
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

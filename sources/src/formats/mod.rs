//! The registry of input formats. A new one is a file here and a line in [`READERS`].

#[cfg(feature = "documents")]
mod alto;
pub(crate) mod conllu;
mod feed;
mod flat_json;
mod front_matter;
#[cfg(feature = "documents")]
mod hocr;
mod html;
mod json;
mod jsonl;
mod markdown;
mod mediawiki;
mod row;
#[cfg(feature = "documents")]
mod subtitles;
mod table;
mod text;
mod trec;
pub(crate) mod vertical;
mod xml;

use std::str::FromStr;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use super::error::{Problem, shown};
use super::splitter::Cutter;
use super::window::SourceWindow;
use super::{Context, Document, ReadError, ReadOptions, markup};

/// The formats that are text. Where two recognise a file, the earlier wins.
static READERS: &[FormatReader] = &[
    text::READER,
    jsonl::READER,
    json::READER,
    table::CSV,
    table::TSV,
    trec::READER,
    mediawiki::READER,
    feed::READER,
    #[cfg(feature = "documents")]
    alto::READER,
    #[cfg(feature = "documents")]
    hocr::READER,
    #[cfg(feature = "documents")]
    subtitles::SRT,
    #[cfg(feature = "documents")]
    subtitles::VTT,
    html::READER,
    conllu::READER,
    vertical::READER,
    xml::READER,
    markdown::READER,
];

/// The formats whose text is compressed or encoded, which `packed` reads.
pub(super) const PACKED: &[&str] = &["pdf", "docx", "odt", "epub", "xlsx", "rtf", "mbox", "eml"];

/// The readers of text that this build lacks. Their names may still stand in an index.
const LEFT_OUT: &[&str] = if cfg!(feature = "documents") {
    &[]
} else {
    &["alto", "hocr", "srt", "vtt"]
};

/// How one format is recognised, cut and read.
pub(super) struct FormatReader {
    /// For `--format`, and stored in indexes.
    pub name: &'static str,
    /// Extensions that mean this format, unless some format recognises the content.
    pub extensions: &'static [&'static str],
    pub recognises: fn(&Clues) -> bool,
    /// The label of the encoding that a file's beginning declares.
    pub declared: fn(&[u8]) -> Option<String>,
    /// Whether invalid bytes are an error rather than a warning.
    pub strict: bool,
    pub open: fn(&mut SourceWindow, &ReadOptions, &mut Context) -> Opened,
    pub extract: for<'a> fn(&'a str, &'a Context) -> Result<Document<'a>, ReadError>,
}

type Opened = io::Result<Box<dyn Cutter>>;

/// What a format is recognised by.
pub(super) struct Clues<'a> {
    /// In lower case; empty if the name has none.
    extension: &'a str,
    /// The format that `--format` or else the extension names.
    named: Option<&'static str>,
    /// The beginning of the file, without a byte-order mark and leading white space.
    head: &'a [u8],
    options: &'a ReadOptions,
}

impl Clues<'_> {
    /// Whether the name allows for XML or its kin.
    fn may_be_markup(&self) -> bool {
        matches!(self.named, None | Some("xml"))
    }

    /// Whether `--record`, if given, names one of these.
    fn allows_record(&self, names: &[&str]) -> bool {
        let record = self.options.record.as_deref();
        record.is_none_or(|record| names.contains(&record))
    }

    /// The local name of the first element, if the file begins with markup.
    fn root(&self) -> Option<&[u8]> {
        let first = markup::scan::start_tags(self.head).next();
        first.filter(|_| self.head.starts_with(b"<"))
    }

    /// The first few lines that are not blank.
    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        let lines = self
            .head
            .split(|&byte| byte == b'\n' || byte == b'\r')
            .map(<[u8]>::trim_ascii);
        lines.filter(|line| !line.is_empty()).take(40)
    }
}

/// An input format, named as for `--format`: `"jsonl".parse()`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Format(usize);

impl Format {
    pub(super) const TEXT: Self = Self(0);

    /// Every format that this build reads.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::named().filter(|format| format.is_available())
    }

    /// Every format that has a name: those of [`READERS`], [`PACKED`] and [`LEFT_OUT`] in turn.
    fn named() -> impl Iterator<Item = Self> {
        (0..READERS.len() + PACKED.len() + LEFT_OUT.len()).map(Self)
    }

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self.0.checked_sub(READERS.len()) {
            None => READERS[self.0].name,
            Some(index) if index < PACKED.len() => PACKED[index],
            Some(index) => LEFT_OUT[index - PACKED.len()],
        }
    }

    /// `None` for a format that is packed or left out.
    pub(super) fn reader(self) -> Option<&'static FormatReader> {
        READERS.get(self.0)
    }

    /// Whether the text is compressed or encoded within the file.
    pub(super) fn is_packed(self) -> bool {
        (READERS.len()..READERS.len() + PACKED.len()).contains(&self.0)
    }

    pub(super) fn is_available(self) -> bool {
        cfg!(feature = "documents") || self.reader().is_some()
    }

    /// Whether `--record` can name a part of such a file.
    pub(super) fn has_structures(self) -> bool {
        ["xml", "trec", "mediawiki", "feed", "vertical", "conllu"].contains(&self.name())
    }

    /// Whether a line ending may be part of a value, which must then stay as it is.
    pub(super) fn keeps_line_endings(self) -> bool {
        ["text", "jsonl", "json", "csv", "tsv"].contains(&self.name())
    }

    fn by_extension(extension: &str) -> Option<Self> {
        READERS
            .iter()
            .position(|reader| reader.extensions.contains(&extension))
            .map(Self)
    }
}

/// A name's extension in lower case, or nothing.
pub(super) fn extension(name: &str) -> String {
    let extension = std::path::Path::new(name).extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

/// Whether an extension is that of some format of text.
pub(super) fn is_known_extension(extension: &str) -> bool {
    Format::by_extension(extension).is_some()
}

/// The format of a file with this name and beginning.
pub(super) fn recognise(name: &str, head: &[u8], options: &ReadOptions) -> Format {
    // `--format xml` still leaves the vocabulary to be found.
    if let Some(format) = options.format.filter(|format| format.name() != "xml") {
        return format;
    }
    let extension = extension(name);
    let named = options.format.or_else(|| Format::by_extension(&extension));
    let clues = Clues {
        extension: &extension,
        named: named.map(Format::name),
        head: head.trim_ascii_start(),
        options,
    };
    let found = READERS
        .iter()
        .position(|reader| (reader.recognises)(&clues))
        .map(Format);
    found.or(named).unwrap_or(Format::TEXT)
}

impl FromStr for Format {
    type Err = ReadError;

    fn from_str(name: &str) -> Result<Self, ReadError> {
        let found = Self::named().find(|format| format.name().eq_ignore_ascii_case(name));
        let found = found.or_else(|| Self::by_extension(&name.to_ascii_lowercase()));
        found.ok_or_else(|| {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            let (name, names) = (shown(name), names.join(", "));
            Problem::Option(format!("unknown format `{name}`; choose one of {names}")).into()
        })
    }
}

impl TryFrom<String> for Format {
    type Error = ReadError;

    fn try_from(name: String) -> Result<Self, ReadError> {
        name.parse()
    }
}

impl From<Format> for String {
    fn from(format: Format) -> Self {
        format.name().into()
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

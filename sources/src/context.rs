//! All that a piece needs from the rest of its file.

use std::sync::Arc;

use prost::Message;

use super::document::field_name;
use super::encoding::Charset;
use super::error::Problem;
use super::{Document, FlagUse, Format, READER_VERSION, ReadError, ReadOptions};

/// Names with their values, in order.
pub(super) type Pairs = Vec<(String, String)>;

/// What [`extract`](super::extract) must know besides a piece's bytes: the format, the encoding,
/// what stood in the file's header, and the options. It holds no file name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Context {
    pub(super) format: Format,
    pub(super) encoding: Charset,
    /// Nothing named the encoding and the bytes were not UTF-8.
    pub(super) guessed: bool,
    /// The element or structure that a piece is; `None` for whole files and rows.
    pub(super) record: Option<String>,
    pub(super) id: Option<String>,
    /// The `--field` options, their names made typeable.
    pub(super) fields: Pairs,
    pub(super) inherited: Pairs,
    pub(super) entities: Pairs,
    /// A table's column names; empty if it has no header.
    pub(super) columns: Vec<String>,
    pub(super) delimiter: u8,
    /// Quotation marks in a table are ordinary characters.
    pub(super) unquoted: bool,
    /// The [`READER_VERSION`] that cut the piece.
    pub(super) reader: u32,
    /// The defaults that a DOCTYPE gives to attributes.
    pub(super) defaults: Pairs,
    /// How many bytes a packed file may expand to.
    pub(super) limit: u64,
    /// Nothing named the columns of a vertical file.
    pub(super) columns_guessed: bool,
    /// Not stored.
    pub(super) used: FlagUse,
}

/// The stored form, a Protocol Buffers message. A tag never changes its meaning.
#[derive(Message)]
struct Stored {
    #[prost(string, tag = "1")]
    format: String,
    /// Absent for UTF-8.
    #[prost(string, optional, tag = "2")]
    encoding: Option<String>,
    #[prost(bool, tag = "3")]
    guessed: bool,
    #[prost(string, optional, tag = "4")]
    record: Option<String>,
    #[prost(string, optional, tag = "5")]
    id: Option<String>,
    #[prost(string, repeated, tag = "6")]
    fields: Vec<String>,
    #[prost(string, repeated, tag = "7")]
    inherited: Vec<String>,
    #[prost(string, repeated, tag = "8")]
    entities: Vec<String>,
    #[prost(string, repeated, tag = "9")]
    columns: Vec<String>,
    #[prost(uint32, tag = "10")]
    delimiter: u32,
    #[prost(bool, tag = "11")]
    unquoted: bool,
    /// Absent for 1.
    #[prost(uint32, optional, tag = "12")]
    reader: Option<u32>,
    #[prost(string, repeated, tag = "13")]
    defaults: Vec<String>,
    #[prost(uint64, tag = "14")]
    limit: u64,
    #[prost(bool, tag = "20")]
    columns_guessed: bool,
}

impl Context {
    pub(super) fn new(format: Format, options: &ReadOptions) -> Self {
        let typeable = |(name, path): &(String, String)| (field_name(name).into(), path.clone());
        Self {
            format,
            encoding: Charset::UTF_8,
            guessed: false,
            record: None,
            id: options.id.clone(),
            fields: options.fields.iter().map(typeable).collect(),
            inherited: Vec::new(),
            entities: Vec::new(),
            columns: Vec::new(),
            delimiter: 0,
            unquoted: false,
            reader: READER_VERSION,
            defaults: Vec::new(),
            limit: 0,
            columns_guessed: false,
            used: options.used.clone(),
        }
    }

    /// Lets the next records inherit the fields of `file`. An unchanged context stays shared.
    pub(super) fn inherit(this: &mut Arc<Self>, file: Document) {
        let fields = file.fields.into_iter();
        let fields: Pairs = fields
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        if this.inherited != fields {
            Arc::make_mut(this).inherited = fields;
        }
    }

    /// The format of the pieces.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether the body cannot be found in the source's bytes, because the format packs it.
    pub fn is_packed(&self) -> bool {
        self.format.is_packed()
    }

    /// Whether the source is in UTF-8.
    pub fn is_utf8(&self) -> bool {
        self.encoding == Charset::UTF_8
    }

    /// Appends the bytes of `c` in the source's encoding. If it has none, appends nothing and
    /// gives `false`.
    pub fn encode_char(&self, c: char, out: &mut Vec<u8>) -> bool {
        self.encoding.encode_char(c, out)
    }

    /// Whether a record's id is only known to be unique within its file, or not even there, as
    /// with `xml:id`, `sent_id` and a feed's `guid`. Such an id, if taken, is to be qualified by
    /// the file's name and is no error.
    pub fn has_local_ids(&self) -> bool {
        let names = ["xml", "feed", "vertical", "conllu", "mbox"];
        self.id.is_none() && names.contains(&self.format.name())
    }

    /// A compact form that every later version reads.
    pub fn to_bytes(&self) -> Vec<u8> {
        let flat = |pairs: &Pairs| pairs.iter().cloned().flat_map(<[_; 2]>::from).collect();
        Stored {
            format: self.format.to_string(),
            encoding: (!self.is_utf8()).then(|| self.encoding.name().into()),
            guessed: self.guessed,
            record: self.record.clone(),
            id: self.id.clone(),
            fields: flat(&self.fields),
            inherited: flat(&self.inherited),
            entities: flat(&self.entities),
            columns: self.columns.clone(),
            delimiter: self.delimiter.into(),
            unquoted: self.unquoted,
            reader: (self.reader != 1).then_some(self.reader),
            defaults: flat(&self.defaults),
            limit: self.limit,
            columns_guessed: self.columns_guessed,
        }
        .encode_to_vec()
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        let stored = Stored::decode(bytes).ok();
        Ok(stored.and_then(Self::restored).ok_or(Problem::Context)?)
    }

    fn restored(stored: Stored) -> Option<Self> {
        Some(Self {
            format: stored.format.parse().ok()?,
            encoding: match stored.encoding {
                Some(name) => Charset::for_label(&name)?,
                None => Charset::UTF_8,
            },
            guessed: stored.guessed,
            record: stored.record,
            id: stored.id,
            fields: paired(stored.fields)?,
            inherited: paired(stored.inherited)?,
            entities: paired(stored.entities)?,
            columns: stored.columns,
            delimiter: u8::try_from(stored.delimiter).ok().filter(u8::is_ascii)?,
            unquoted: stored.unquoted,
            reader: stored.reader.unwrap_or(1),
            defaults: paired(stored.defaults)?,
            limit: stored.limit,
            columns_guessed: stored.columns_guessed,
            used: FlagUse::default(),
        })
    }
}

fn paired(flat: Vec<String>) -> Option<Pairs> {
    let mut flat = flat.into_iter();
    let mut pairs = Vec::with_capacity(flat.len() / 2);
    while let Some(name) = flat.next() {
        pairs.push((name, flat.next()?));
    }
    Some(pairs)
}

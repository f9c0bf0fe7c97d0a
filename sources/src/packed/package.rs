//! The zip file that holds the parts of an office document or an e-book.

use std::collections::BTreeMap;
use std::io::Read;

use flate2::bufread::DeflateDecoder;
use memchr::memmem;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use super::{Limits, Unreadable, day};
use crate::context::Pairs;
use crate::error::shown;
use crate::markup::path;
use crate::markup::tree::{Element, Tree};
use crate::{Document, ReadError, encoding};

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// Where the name of a zip file's first part begins.
const FIRST_NAME: usize = 30;
/// Office 97's container, in which later versions wrap an encrypted package.
const COMPOUND_MAGIC: &[u8] = b"\xD0\xCF\x11\xE0";

/// Whether a file has one of `extensions` and is no text. It may be damaged or encrypted.
pub fn is_named(head: &[u8], extension: &str, extensions: &[&str]) -> bool {
    extensions.contains(&extension)
        && (head.starts_with(ZIP_MAGIC) || encoding::is_binary(head, false))
}

/// Whether a package begins by stating a media type that starts so, as ODF and EPUB do.
pub fn states_type(head: &[u8], media_type: &str) -> bool {
    let stated = head
        .get(FIRST_NAME..)
        .and_then(|rest| rest.strip_prefix(b"mimetype"));
    head.starts_with(ZIP_MAGIC)
        && stated.is_some_and(|rest| rest.starts_with(media_type.as_bytes()))
}

/// Whether a package is one of Office's and has a part whose name starts so.
pub fn has_office_part(head: &[u8], part: &str) -> bool {
    let first = head.get(FIRST_NAME..).unwrap_or_default();
    let usual = ["[Content_Types]", "_rels/", "docProps/", "word/", "xl/"];
    head.starts_with(ZIP_MAGIC)
        && usual.iter().any(|name| first.starts_with(name.as_bytes()))
        && memmem::find(head, part.as_bytes()).is_some()
}

/// Parses a part. None declares entities.
pub fn parse(xml: &str) -> Result<Tree<'_>, ReadError> {
    static NO_ENTITIES: Pairs = Pairs::new();
    Tree::parse(xml, &NO_ENTITIES)
}

struct Entry {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
}

pub struct Package<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    /// By their names in lower case.
    entries: BTreeMap<String, Entry>,
    /// How many more bytes may be unpacked.
    budget: usize,
}

/// A part that another refers to.
pub struct Relationship {
    pub id: String,
    /// The last step of its type, such as `footnotes`.
    pub kind: String,
    pub part: String,
}

impl<'a> Package<'a> {
    pub fn open(raw: &'a [u8], limits: Limits) -> Result<Self, Unreadable> {
        if raw.starts_with(COMPOUND_MAGIC) {
            let marker =
                Vec::from_iter("EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes));
            return Err(match memmem::find(raw, &marker) {
                Some(_) => Unreadable::Encrypted,
                None => Unreadable::damaged("it is in the format of Office 97"),
            });
        }
        let broken = |_| Unreadable::damaged("its zip directory is missing or broken");
        let archive = ZipArchive::from_slice(raw).map_err(broken)?;
        let mut entries = BTreeMap::new();
        let mut listed = archive.entries();
        while let Some(entry) = listed.next_entry().map_err(broken)? {
            let name = String::from_utf8_lossy(entry.file_path().as_ref()).replace('\\', "/");
            let entry = Entry {
                place: entry.wayfinder(),
                method: entry.compression_method(),
                is_encrypted: entry.flags().is_encrypted(),
            };
            entries.insert(name.trim_start_matches('/').to_lowercase(), entry);
        }
        Ok(Self {
            archive,
            entries,
            budget: limits.bytes,
        })
    }

    /// The text of a part that must be there.
    pub fn required(&mut self, name: &str) -> Result<String, Unreadable> {
        let missing = || Unreadable::damaged(format!("it has no {}", shown(name)));
        self.optional(name)?.ok_or_else(missing)
    }

    /// The text of a part, if there is one of this name.
    pub fn optional(&mut self, name: &str) -> Result<Option<String>, Unreadable> {
        let Some(entry) = self.entries.get(&name.to_lowercase()) else {
            return Ok(None);
        };
        let broken = || Unreadable::damaged(format!("{} cannot be unpacked", shown(name)));
        let stored = self.archive.get_entry(entry.place).map_err(|_| broken())?;
        let unpacked: Box<dyn Read> = match entry.method {
            _ if entry.is_encrypted => return Err(Unreadable::Encrypted),
            CompressionMethod::STORE => Box::new(stored.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(stored.data())),
            _ => return Err(broken()),
        };
        let mut bytes = Vec::new();
        let mut checked = stored
            .verifying_reader(unpacked)
            .take((self.budget as u64).saturating_add(1));
        checked.read_to_end(&mut bytes).map_err(|_| broken())?;
        self.budget = self
            .budget
            .checked_sub(bytes.len())
            .ok_or(Unreadable::TooLarge)?;
        let label = encoding::declared(&bytes, true);
        Ok(Some(encoding::decode_alone(bytes, label.as_deref())))
    }

    /// What an Office part refers to; the empty name stands for the package.
    pub fn relationships(&mut self, part: &str) -> Result<Vec<Relationship>, Unreadable> {
        let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
        let xml = self
            .optional(&format!("{folder}_rels/{name}.rels"))?
            .unwrap_or_default();
        let relationship = |element: Element| {
            Some(Relationship {
                id: element.attribute("Id")?.into(),
                kind: element.attribute("Type")?.rsplit('/').next()?.into(),
                part: resolve(part, &element.attribute("Target")?),
            })
        };
        Ok(parse(&xml)?
            .first()
            .elements()
            .filter_map(relationship)
            .collect())
    }

    /// The name of an Office package's main part.
    pub fn main_part(&mut self, usual: &str) -> Result<String, Unreadable> {
        let main = self
            .relationships("")?
            .into_iter()
            .find(|found| found.kind == "officeDocument");
        Ok(main.map_or(usual.into(), |main| main.part))
    }

    /// Adds an Office package's properties to `document`.
    pub fn describe_office(&mut self, document: &mut Document) -> Result<(), Unreadable> {
        let xml = self.optional("docProps/core.xml")?.unwrap_or_default();
        if let Ok(tree) = parse(&xml) {
            describe(tree.root(), document);
        }
        Ok(())
    }
}

/// Adds the Dublin Core properties below `element`, as Office, ODF and EPUB name them.
pub fn describe(element: Element, document: &mut Document) {
    let fields: [(&str, &[&str]); 5] = [
        ("title", &["title"]),
        // In ODF, `creator` and `date` tell of the last change.
        ("author", &["initial-creator", "creator"]),
        ("date", &["created", "creation-date", "date"]),
        ("description", &["description"]),
        ("keywords", &["keywords", "keyword", "subject"]),
    ];
    for (field, names) in fields {
        let mut found = names.iter().map(|name| path::values(element, name));
        for value in found
            .find(|values| values.iter().any(|value| !value.is_empty()))
            .unwrap_or_default()
        {
            document.add(
                field,
                if field == "date" { day(&value) } else { &value }.to_owned(),
            );
        }
    }
}

/// The part that a relative URL in the part `from` names.
pub fn resolve(from: &str, url: &str) -> String {
    let mut steps = Vec::from_iter(from.split('/'));
    steps.pop();
    if url.starts_with('/') {
        steps.clear();
    }
    let url = unescape_url(url.split('#').next().unwrap_or(url));
    for step in url.split('/') {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

fn unescape_url(url: &str) -> String {
    let mut parts = url.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
        {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

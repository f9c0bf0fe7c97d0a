//! The stems of a segment, each with its forms and their counts.
//!
//! A stem's key is its field's prefix, its *family* (the stem without accents), and after a zero
//! byte the accents: `žen` is `zen 00 01 ž`. So the stems that a word typed without accents may
//! mean are neighbours, and one search finds them all. A stem's number is that of its list.

use smallvec::SmallVec;
use turnaj_codecs::packing::{Packer, width_of};

use super::{ListId, TermId, keys};
use crate::analysis::{Analyzer, bare_ascii, fold};
use crate::store::Checked;
use crate::store::bits::{BitReader, put_gamma};
use crate::store::column::Parts;
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::section::Section;
use crate::store::table::{Table, TableWriter};

/// Ends the family in a key. No word has this byte.
const ACCENTS_MARK: u8 = 0;

/// Stands for the places of the accents where the whole stem follows.
const WHOLE_STEM: u8 = u8::MAX;

/// The bytes of a key, which hardly ever need the heap.
pub(crate) type KeyBytes = SmallVec<[u8; SHORT_KEY]>;
const SHORT_KEY: usize = 48;

/// The key of a stem, without its field's prefix.
#[derive(PartialEq)]
pub struct StemKey {
    bytes: KeyBytes,
    family: usize,
}

impl StemKey {
    /// The key of `stem`.
    #[inline]
    pub fn of(stem: &str) -> StemKey {
        if stem.is_ascii() {
            let (bytes, family) = (KeyBytes::from_slice(stem.as_bytes()), stem.len());
            return StemKey { bytes, family };
        }
        StemKey::by_table(stem).unwrap_or_else(|| StemKey::by_folding(stem))
    }

    /// A shortcut for a short stem of Latin letters, some with accents.
    fn by_table(stem: &str) -> Option<StemKey> {
        // An accented letter takes two bytes in the stem, and four in the key.
        if 2 * stem.len() >= SHORT_KEY {
            return None;
        }
        let mut bytes = [ACCENTS_MARK; SHORT_KEY];
        let family = stem
            .bytes()
            .filter(|byte| !matches!(byte, 0x80..0xc0))
            .count();
        let mut len = family + 1;
        for ((offset, own), place) in stem.char_indices().zip(1..) {
            bytes[usize::from(place) - 1] = bare_ascii(own)?;
            if !own.is_ascii() {
                bytes[len] = place;
                bytes[len + 1..len + 3].copy_from_slice(&stem.as_bytes()[offset..offset + 2]);
                len += 3;
            }
        }
        let bytes = KeyBytes::from_buf_and_len(bytes, len);
        Some(StemKey { bytes, family })
    }

    fn by_folding(stem: &str) -> StemKey {
        let family = fold(stem);
        let mut bytes = KeyBytes::from_slice(family.as_bytes());
        let letters = stem.chars().count();
        if family != stem {
            bytes.push(ACCENTS_MARK);
            if letters != family.chars().count() || letters >= WHOLE_STEM as usize {
                bytes.push(WHOLE_STEM);
                bytes.extend_from_slice(stem.as_bytes());
            } else {
                for ((own, bare), place) in stem.chars().zip(family.chars()).zip(1..WHOLE_STEM) {
                    if own != bare {
                        bytes.push(place);
                        bytes.extend(own.encode_utf8(&mut [0; 4]).bytes());
                    }
                }
            }
        }
        let family = family.len();
        StemKey { bytes, family }
    }

    /// The stem without accents, in UTF-8.
    #[inline]
    pub fn family(&self) -> &[u8] {
        &self.bytes[..self.family]
    }

    /// What follows the family in the key.
    #[inline]
    pub(crate) fn accents(&self) -> &[u8] {
        &self.bytes[self.family..]
    }

    /// Whether the stem has no accents.
    pub fn is_bare(&self) -> bool {
        self.family == self.bytes.len()
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// The part of a stem's `key` that its whole family shares.
pub(crate) fn family_of(key: &[u8]) -> &[u8] {
    &key[..memchr::memchr(ACCENTS_MARK, key).unwrap_or(key.len())]
}

/// Whether [`family_of`] `key` is `family`.
#[inline]
pub(crate) fn is_in_family(key: &[u8], family: &[u8]) -> bool {
    matches!(key.get(family.len()), None | Some(&ACCENTS_MARK)) && key.starts_with(family)
}

/// One form of a stem, counted over all documents, deleted ones included.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// Its term.
    pub term: TermId,
    /// The documents that have it.
    pub documents: u32,
    /// Its occurrences in all of them.
    pub occurrences: u64,
}

/// What is stored of a stem beside its key and its list.
#[derive(Default)]
pub(crate) struct StemRow {
    /// For the first of a family of several, the documents that have any of them; else zero.
    pub family_documents: u32,
    /// In the order of their terms.
    pub forms: Vec<Form>,
    /// The bytes at the end of its list that tell the forms apart.
    pub form_bytes: usize,
}

impl StemRow {
    fn write(&self, term_width: u32, out: &mut Vec<u8>) {
        let out = &mut Packer::new(out);
        put_gamma(self.family_documents as u64 + 1, out);
        put_gamma(self.forms.len() as u64, out);
        let mut previous = None;
        for form in &self.forms {
            match previous.replace(form.term.0) {
                None => out.put(form.term.0 as u64, term_width),
                Some(previous) => put_gamma((form.term.0 - previous) as u64, out),
            }
            put_gamma(form.documents as u64, out);
            put_gamma(form.occurrences - form.documents as u64 + 1, out);
        }
        if self.forms.len() > 1 {
            put_gamma(self.form_bytes as u64 + 1, out);
        }
    }

    fn read(&mut self, bytes: &[u8], term_width: u32) -> Option<()> {
        let mut bits = BitReader::at(bytes, 0);
        self.family_documents = bits.gamma_u32()? - 1;
        let count = bits.gamma()?;
        self.forms.clear();
        // A form takes more than a bit, whatever a damaged row claims.
        self.forms.reserve(bytes.len().min(count as usize));
        for _ in 0..count {
            let term = match self.forms.last() {
                None => bits.take(term_width) as u32,
                Some(previous) => previous.term.0.checked_add(bits.gamma_u32()?)?,
            };
            let documents = bits.gamma_u32()?;
            let occurrences = documents as u64 + bits.gamma()? - 1;
            self.forms.push(Form {
                term: TermId(term),
                documents,
                occurrences,
            });
        }
        self.form_bytes = if self.forms.len() > 1 {
            bits.gamma()? as usize - 1
        } else {
            0
        };
        Some(())
    }
}

/// Collects the rows, in the order of the keys.
pub(crate) struct RowWriter {
    term_width: u32,
    rows: TableWriter,
    bytes: Vec<u8>,
}

impl RowWriter {
    /// For a dictionary of `terms`.
    pub fn new(terms: u32) -> RowWriter {
        RowWriter {
            term_width: width_of(terms as u64),
            rows: TableWriter::default(),
            bytes: Vec::new(),
        }
    }

    pub fn push(&mut self, row: &StemRow) {
        self.bytes.clear();
        row.write(self.term_width, &mut self.bytes);
        self.rows.push(&self.bytes);
    }

    pub fn finish(self) -> Vec<u8> {
        let mut out = Vec::new();
        self.rows.finish(&mut out);
        out
    }
}

/// The stored stems.
pub(crate) struct Stems {
    pub keys: Dictionary,
    rows: Table,
    term_width: u32,
}

impl Stems {
    pub fn open(keys: Section, rows: Section, terms: &Dictionary) -> Checked<Stems> {
        Ok(Stems {
            keys: Dictionary::open_in_pieces(&mut Parts::new(keys))?,
            rows: Table::open(&mut Parts::new(rows))?,
            term_width: width_of(terms.count() as u64),
        })
    }

    /// Groups the words of a segment that has a list for each form, as version 1 has. The rows
    /// only name the forms: their lists have the counts.
    pub fn of_forms(terms: &Dictionary, analyzer: &Analyzer) -> Checked<Stems> {
        let mut cursor = terms.cursor();
        let mut members = Vec::new();
        for ordinal in 0..terms.rank(&[keys::VALUES])? {
            let term = cursor.key(ordinal)?;
            let (prefix, form) = term.split_at(keys::field_of(term).map_or(0, |field| field.1));
            let stem = StemKey::of(&analyzer.stem(&String::from_utf8_lossy(form)));
            members.push(([prefix, stem.bytes()].concat(), TermId(ordinal)));
        }
        members.sort_unstable();
        let mut keys = DictionaryWriter::default();
        let mut rows = RowWriter::new(terms.count());
        for stem in members.chunk_by(|a, b| a.0 == b.0) {
            keys.push(&stem[0].0);
            let forms = stem.iter().map(|&(_, term)| Form {
                term,
                documents: 1,
                occurrences: 1,
            });
            rows.push(&StemRow {
                forms: forms.collect(),
                ..StemRow::default()
            });
        }
        let mut bytes = Vec::new();
        keys.finish(&mut bytes);
        Ok(Stems {
            keys: Dictionary::open(&mut Parts::new(Section::from_vec(bytes)))?,
            rows: Table::open(&mut Parts::new(Section::from_vec(rows.finish())))?,
            term_width: width_of(terms.count() as u64),
        })
    }

    /// Reads the row of `stem` over `row`.
    pub fn read(&self, stem: ListId, row: &mut StemRow) -> Checked<()> {
        self.rows
            .read_padded(stem.0 as usize, |bytes| row.read(bytes, self.term_width))
    }

    /// The first field of the row of `stem`.
    pub fn family_documents(&self, stem: ListId) -> Checked<u32> {
        self.rows.read_padded(stem.0 as usize, |bytes| {
            Some(BitReader::at(bytes, 0).gamma_u32()? - 1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcuts_to_a_key_equal_its_definition() {
        assert_eq!(StemKey::of("žen").bytes(), "zen\0\x01ž".as_bytes());
        let letters = Vec::from_iter("aez7.žěůłßж\u{301}".chars());
        let mut random = fastrand::Rng::with_seed(16);
        for _ in 0..3000 {
            let (length, kinds) = (
                [3, 9, 25, 300][random.usize(..4)],
                random.usize(1..=letters.len()),
            );
            let stem = (0..random.usize(..length)).map(|_| letters[random.usize(..kinds)]);
            let stem = String::from_iter(stem);
            assert!(StemKey::of(&stem) == StemKey::by_folding(&stem), "{stem}");
        }
    }
}

//! The laboratory: benchmarks of posting codes and compression pipelines, and CIFF files.
//!
//! A code of your own is measured beside turnaj's, on the lists of any index:
//!
//! ```
//! use turnaj::codes::{Codec, DecodeError};
//! use turnaj::lab::postings::Design;
//! use turnaj::lab::{self, PostingCode, Trial};
//!
//! /// As many bytes of 255 as fit in a value, and then the rest.
//! struct Bytes;
//!
//! impl PostingCode for Bytes {
//!     fn name(&self) -> &str {
//!         "bytes"
//!     }
//!
//!     fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
//!         for value in values {
//!             out.resize(out.len() + (value / 255) as usize, 255);
//!             out.push((value % 255) as u8);
//!         }
//!     }
//!
//!     fn decode(&self, input: &[u8], out: &mut [u32]) -> Result<usize, DecodeError> {
//!         let mut used = 0;
//!         for value in out {
//!             let full = input[used..].iter().position(|&byte| byte < 255);
//!             let full = full.ok_or(DecodeError::Truncated)?;
//!             *value = 255 * full as u32 + u32::from(input[used + full]);
//!             used += full + 1;
//!         }
//!         Ok(used)
//!     }
//! }
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! # let mut writer = turnaj::Writer::open(folder, &Default::default())?;
//! # writer.add("a.txt", "Byl pozdní večer, první máj, večerní máj.".as_bytes())?;
//! # writer.commit()?;
//! let index = turnaj::Index::open(folder)?;
//! let collection = lab::read_index(&index, "text", Design::default())?;
//! let report = collection.measure("my index", &Trial::of([Codec::TOURNAMENT]).with(Bytes))?;
//! assert_eq!(report.figure("size", "bytes", "documents_bits"), Some(8.0));
//! report.write_text(&mut std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::Path;

use ciff::CiffError;
use postings::{Collection, Design};
#[doc(hidden)]
pub use turnaj_lab::text;
pub use turnaj_lab::{Error, PostingCode, Report, Step, Trial, archive, ciff, postings, synthetic};

use crate::{Index, ListError};

/// Why lists could not pass between an index, a CIFF file and the laboratory.
///
/// ```
/// use turnaj::lab::{self, TransferError};
///
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// # writer.add("a.txt", "voda".as_bytes())?;
/// # writer.commit()?;
/// # let index = turnaj::Index::open(scratch.path())?;
/// let full = &mut [0; 4][..];
/// assert!(matches!(lab::write_ciff(&index, "text", full), Err(TransferError::Ciff(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TransferError {
    /// The index's lists could not be read.
    #[error(transparent)]
    Lists(#[from] ListError),
    /// The CIFF file could not be written.
    #[error(transparent)]
    Ciff(#[from] CiffError),
    /// The laboratory refused a list.
    #[error(transparent)]
    Lab(#[from] Error),
}

/// The lists of `field`, without deleted documents, and with positions if the index has them all.
pub fn read_index(index: &Index, field: &str, design: Design) -> Result<Collection, TransferError> {
    let lists = index.lists(field)?.with_positions();
    let mut collection = Collection::new(lists.documents(), design);
    let mut origin = format!("indexed with {}", analysis(index));
    if !lists.has_positions() {
        origin += "; its profile does not keep all positions";
    }
    collection.set_origin(origin);
    for list in lists {
        let list = list?;
        collection.add(&list.documents, &list.frequencies, &list.positions)?;
    }
    Ok(collection)
}

/// The lists of a CIFF file, which may be inside a `.gz`, `.bz2`, `.xz` or `.zst`.
pub fn read_ciff(path: &Path, design: Design) -> Result<Collection, Error> {
    let file = File::open(path).map_err(|cause| Error::read(path, cause))?;
    let (_, input) = turnaj_sources::decompressed(&path.to_string_lossy(), Box::new(file))
        .map_err(|cause| Error::read(path, cause))?;
    let unreadable = |cause: CiffError| Error::read(path, cause);
    let mut reader = ciff::Reader::new(BufReader::new(input)).map_err(unreadable)?;
    let mut collection = Collection::new(reader.documents(), design);
    collection.set_origin("CIFF");
    while let Some(list) = reader.next_list().map_err(unreadable)? {
        collection.add(&list.documents, &list.frequencies, &[])?;
    }
    while reader.next_document().map_err(unreadable)?.is_some() {}
    Ok(collection)
}

/// Writes the postings and exact lengths of `field` as CIFF, and returns the number of terms.
pub fn write_ciff(index: &Index, field: &str, out: impl Write) -> Result<u64, TransferError> {
    // The header comes first and has the totals, so everything is read twice.
    let (mut terms, mut tokens) = (0, 0);
    for list in index.lists(field)? {
        list?;
        terms += 1;
    }
    let mut lists = index.lists(field)?;
    for document in lists.lengths() {
        let (_, length) = document?;
        tokens += u64::from(length);
    }
    let version = env!("CARGO_PKG_VERSION");
    let description = format!(
        "turnaj {version}; field {field}; {}; not stemmed",
        analysis(index)
    );

    let mut writer = ciff::Writer::new(out, terms, lists.documents().into(), tokens, &description)?;
    for list in lists.by_ref() {
        let list = list?;
        writer.list(&ciff::List {
            term: list.term,
            documents: list.documents,
            frequencies: list.frequencies,
        })?;
    }
    for document in lists.lengths() {
        let (id, length) = document?;
        writer.document(&id, length)?;
    }
    Ok(terms)
}

/// The flags that give the index's terms.
fn analysis(index: &Index) -> String {
    let settings = index.settings();
    match settings.lang {
        Some(lang) => format!("--lang {lang} --unit {}", settings.unit),
        None => format!("--unit {}", settings.unit),
    }
}

//! The files that a segment's entries came from.

use std::fs::Metadata;
use std::ops::Range;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::store::column::{self, Integers, Parts};
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::table::{Table, TableWriter};
use crate::store::{Checked, varint};
use crate::{DocId, DocRange};

// The flags of a row. Version 1 has only the first two.
const CLOSES: u64 = 1;
const OPENS: u64 = 2;
/// The root, the time and the mode are given against those of the segment's first row, which
/// most files of a folder share or nearly so.
const RELATIVE: u64 = 4;
const HAS_TIME: u64 = 8;
const HAS_MODE: u64 = 16;
const BINARY: u64 = 32;
const ADDED: u64 = 64;
const HAS_NAMESAKE: u64 = 128;

const NANOSECONDS: u32 = 1_000_000_000;

/// What the file system said of a file. A stream has none of it, nor has a file of version 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileMetadata {
    /// Whole seconds since 1970, rounded down, and nanoseconds.
    time: Option<(i64, u32)>,
    mode: Option<u32>,
}

impl FileMetadata {
    pub(crate) fn of(metadata: &Metadata) -> FileMetadata {
        // Never the set-id bits: the owner of a restored file is whoever restores it.
        #[cfg(unix)]
        let mode = Some(std::os::unix::fs::MetadataExt::mode(metadata) & 0o777);
        #[cfg(not(unix))]
        let mode = None;
        let time = metadata.modified().ok().map(|time| {
            let since = match time.duration_since(SystemTime::UNIX_EPOCH) {
                Ok(after) => after.as_nanos() as i128,
                Err(before) => -(before.duration().as_nanos() as i128),
            };
            let second = i128::from(NANOSECONDS);
            (
                since.div_euclid(second) as i64,
                since.rem_euclid(second) as u32,
            )
        });
        FileMetadata { time, mode }
    }

    /// When the file was last changed.
    pub fn modified(&self) -> Option<SystemTime> {
        let (seconds, nanoseconds) = self.time?;
        let distance = Duration::from_secs(seconds.unsigned_abs());
        let whole = if seconds < 0 {
            SystemTime::UNIX_EPOCH.checked_sub(distance)
        } else {
            SystemTime::UNIX_EPOCH.checked_add(distance)
        };
        whole?.checked_add(Duration::from_nanos(nanoseconds.into()))
    }

    /// Its Unix permission bits.
    pub fn mode(&self) -> Option<u32> {
        self.mode.map(|mode| mode & 0o777)
    }
}

/// How a source came to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SourceKind {
    /// A file that was read for documents.
    #[default]
    Read,
    /// A file that is only archived.
    Binary,
    /// Documents that were added one by one, as JSON Lines. All such sources of one name are one
    /// file, wherever they lie, and none of them opens or closes it.
    Added,
}

/// A source file, or the part of it that lies in one segment.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The path that `restore` writes it to.
    pub name: String,
    /// Its documents.
    pub docs: DocRange,
    /// Its length in bytes.
    pub size: u64,
    pub(crate) kind: SourceKind,
    pub(crate) metadata: FileMetadata,
    pub(crate) entries: Range<u64>,
    /// XXH3 of its bytes.
    pub(crate) hash: u128,
    /// A hash of the path that was given to reach it, which tells `--sync` whose it is.
    pub(crate) root: u64,
    /// A hash of the format and the encoding that were asked for; zero for none.
    pub(crate) reading: u64,
    /// Whether the file starts in this segment.
    pub(crate) opens: bool,
    /// Whether it ends here.
    pub(crate) closes: bool,
}

/// What a relative row is given against.
#[derive(Clone, Copy, Default)]
struct Base {
    root: u64,
    seconds: i64,
    mode: u32,
}

impl Base {
    fn of(source: &Source) -> Base {
        Base {
            root: source.root,
            seconds: source.metadata.time.unwrap_or_default().0,
            mode: source.metadata.mode.unwrap_or_default(),
        }
    }
}

/// A source as it is stored: without its name and its first document.
struct Row {
    source: Source,
    /// The number of its name.
    ordinal: u32,
    /// The next source of the same name.
    namesake: Option<u32>,
}

impl Row {
    fn to_bytes(&self, base: Option<Base>) -> Vec<u8> {
        let Row { source, .. } = self;
        let FileMetadata { time, mode } = source.metadata;
        let flags = [
            (CLOSES, source.closes),
            (OPENS, source.opens),
            (RELATIVE, base.is_some()),
            (HAS_TIME, time.is_some()),
            (HAS_MODE, mode.is_some()),
            (BINARY, source.kind == SourceKind::Binary),
            (ADDED, source.kind == SourceKind::Added),
            (HAS_NAMESAKE, self.namesake.is_some()),
        ];
        let base = base.unwrap_or_default();
        let mut numbers = vec![
            self.ordinal.into(),
            source.docs.len() as u64,
            source.entries.start,
            source.entries.end - source.entries.start,
            source.size,
            source.root ^ base.root,
            source.reading,
            flags.iter().filter(|flag| flag.1).map(|flag| flag.0).sum(),
        ];
        if let Some((seconds, nanoseconds)) = time {
            let later = seconds.wrapping_sub(base.seconds);
            let zigzag = (later << 1 ^ later >> 63) as u64;
            numbers.extend([zigzag, nanoseconds.into()]);
        }
        numbers.extend(mode.map(|mode| u64::from(mode ^ base.mode)));
        numbers.extend(self.namesake.map(u64::from));
        let mut bytes = Vec::from(source.hash.to_le_bytes());
        for number in numbers {
            varint::put(&mut bytes, number);
        }
        bytes
    }

    fn parse(bytes: &[u8], first_doc: u32, first_row: Option<Base>) -> Option<Row> {
        let (hash, mut rest) = bytes.split_first_chunk()?;
        let ordinal = varint::take_u32(&mut rest)?;
        let end = first_doc.checked_add(varint::take_u32(&mut rest)?)?;
        let docs = DocRange {
            start: DocId(first_doc),
            end: DocId(end),
        };
        let mut next = || varint::take(&mut rest);
        let first_entry = next()?;
        let entries = first_entry..first_entry.checked_add(next()?)?;
        let (size, root, reading, flags) = (next()?, next()?, next()?, next()?);
        let has = |flag: u64| flags & flag != 0;
        let base = if has(RELATIVE) {
            first_row?
        } else {
            Base::default()
        };
        let (mut metadata, mut namesake) = (FileMetadata::default(), None);
        if has(HAS_TIME) {
            let zigzag = next()?;
            let later = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
            metadata.time = Some((base.seconds.wrapping_add(later), next()? as u32));
        }
        if has(HAS_MODE) {
            metadata.mode = Some(next()? as u32 ^ base.mode);
        }
        if has(HAS_NAMESAKE) {
            namesake = Some(next()? as u32);
        }
        let kind = match (has(BINARY), has(ADDED)) {
            (true, _) => SourceKind::Binary,
            (_, true) => SourceKind::Added,
            _ => SourceKind::Read,
        };
        let source = Source {
            name: String::new(),
            docs,
            size,
            kind,
            metadata,
            entries,
            hash: u128::from_le_bytes(*hash),
            root: root ^ base.root,
            reading,
            opens: has(OPENS),
            closes: has(CLOSES),
        };
        Some(Row {
            source,
            ordinal,
            namesake,
        })
    }
}

/// Appends the names, each name's first source, each source's first document, and their rows.
pub(crate) fn write(sources: &[Source], out: &mut Vec<u8>) {
    let mut by_name = Vec::from_iter(0..sources.len());
    by_name.sort_by_key(|&index| &sources[index].name);
    let (mut names, mut firsts) = (DictionaryWriter::default(), Vec::new());
    // For each source, its ordinal and its namesake.
    let mut links = vec![(0, None); sources.len()];
    for namesakes in by_name.chunk_by(|&a, &b| sources[a].name == sources[b].name) {
        for (position, &index) in namesakes.iter().enumerate() {
            let next = namesakes.get(position + 1).map(|&next| next as u32);
            links[index] = (firsts.len() as u32, next);
        }
        names.push(sources[namesakes[0]].name.as_bytes());
        firsts.push(namesakes[0] as u64);
    }
    names.finish(out);
    column::write(firsts, out);
    column::write(
        sources.iter().map(|source| u64::from(source.docs.start.0)),
        out,
    );
    let (mut rows, mut base) = (TableWriter::default(), None);
    for (source, (ordinal, namesake)) in sources.iter().zip(links) {
        let row = Row {
            source: source.clone(),
            ordinal,
            namesake,
        };
        rows.push(&row.to_bytes(base));
        base.get_or_insert(Base::of(source));
    }
    rows.finish(out);
}

/// The stored sources of a segment, numbered in the order of their entries.
pub struct Sources {
    names: Dictionary,
    by_name: Integers,
    first_docs: Integers,
    rows: Table,
    /// `None` if the first row is damaged, which costs only the relative ones.
    base: Option<Base>,
}

impl Sources {
    pub(crate) fn open(parts: &mut Parts) -> Checked<Sources> {
        let mut sources = Sources {
            names: Dictionary::open(parts)?,
            by_name: parts.column()?,
            first_docs: parts.column()?,
            rows: Table::open(parts)?,
            base: None,
        };
        sources.base = sources.row(0).ok().map(|first| Base::of(&first.source));
        Ok(sources)
    }

    /// How many there are.
    pub fn count(&self) -> u32 {
        self.rows.len() as u32
    }

    fn row(&self, index: u32) -> Checked<Row> {
        let first_doc = self.first_docs.get(index as usize)? as u32;
        self.rows.read(index as usize, |bytes| {
            // A namesake that is not later could lead in a circle.
            Row::parse(bytes, first_doc, self.base)
                .filter(|row| row.namesake.is_none_or(|namesake| namesake > index))
        })
    }

    /// The source numbered `index`.
    pub fn get(&self, index: u32) -> Checked<Source> {
        let row = self.row(index)?;
        Ok(Source {
            name: self.names.cursor().text(row.ordinal, 0)?.to_owned(),
            ..row.source
        })
    }

    /// The sources called `name`, with their numbers.
    pub fn named(&self, name: &str) -> Checked<Vec<(u32, Source)>> {
        let mut found = Vec::new();
        if let Some(ordinal) = self.names.find(name.as_bytes())? {
            self.for_namesakes(ordinal, |index, source| {
                let name = name.to_owned();
                found.push((index, Source { name, ..source }));
            })?;
        }
        Ok(found)
    }

    /// Calls `visit` with the documents of each source whose name is `wanted`.
    pub fn for_documents(
        &self,
        mut wanted: impl FnMut(&str) -> bool,
        mut visit: impl FnMut(DocRange),
    ) -> Checked<()> {
        let mut cursor = self.names.cursor();
        for ordinal in 0..self.by_name.len() as u32 {
            if wanted(cursor.text(ordinal, 0)?) {
                self.for_namesakes(ordinal, |_, source| visit(source.docs))?;
            }
        }
        Ok(())
    }

    /// Calls `visit` with the number and the row of each source that has the name `ordinal`.
    fn for_namesakes(&self, ordinal: u32, mut visit: impl FnMut(u32, Source)) -> Checked<()> {
        let mut next = Some(self.by_name.get(ordinal as usize)? as u32);
        while let Some(index) = next {
            let row = self.row(index)?;
            next = row.namesake;
            visit(index, row.source);
        }
        Ok(())
    }

    /// The number of the source that holds `doc`.
    pub fn of(&self, doc: DocId) -> Checked<u32> {
        Ok(self.first_docs.floor(u64::from(doc.0))? as u32)
    }
}

//! The source files of an index, each of which may lie in several segments.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::segment::sources::{FileMetadata, SourceKind};
use crate::segment::{DocumentReader, Source};
use crate::store::Checked;
use crate::{Damage, DocSet, Error, LiveSegment, Result, Snapshot};

/// What one segment has of a file.
#[derive(Clone)]
pub(crate) struct FilePart {
    /// The index of the segment.
    pub segment: usize,
    pub source: Source,
    /// The documents that have not been deleted.
    pub documents: u64,
}

/// A source file as `restore` would write it.
#[derive(Clone)]
pub struct StoredFile {
    /// At least one, in order.
    pub(crate) parts: Vec<FilePart>,
}

impl StoredFile {
    /// Its path below the folder that it is restored into.
    pub fn name(&self) -> &str {
        &self.parts[0].source.name
    }

    /// Its length in bytes; a deleted record counts until the next merge.
    pub fn size(&self) -> u64 {
        let sizes = self.parts.iter().map(|part| part.source.size);
        sizes.fold(0, u64::saturating_add)
    }

    /// The number of its documents that have not been deleted.
    pub fn documents(&self) -> u64 {
        self.parts.iter().map(|part| part.documents).sum()
    }

    /// Its time and permissions.
    pub fn metadata(&self) -> FileMetadata {
        self.parts[0].source.metadata
    }

    /// Fails if a segment that should have a part of it has none that can be read.
    pub(crate) fn require_all_parts(&self, index: &Path) -> Result<()> {
        let (first, last) = (&self.parts[0], &self.parts[self.parts.len() - 1]);
        let is_unbroken = last.segment - first.segment + 1 == self.parts.len();
        if first.source.kind == SourceKind::Added
            || (first.source.opens && last.source.closes && is_unbroken)
        {
            return Ok(());
        }
        let damage = Damage::new(index, 0, "a segment has lost its part of a file");
        Err(Error::from(damage).affecting(self.name()))
    }
}

/// Joins the sources of one segment after another into files.
#[derive(Default)]
pub(crate) struct FileList {
    pub files: Vec<StoredFile>,
    /// A description of what cannot even be named, and why.
    pub unnamed: Vec<(String, Damage)>,
    /// Where the files of added documents are in `files`.
    added: HashMap<String, usize>,
}

impl FileList {
    /// Takes in `live`, which has the index `segment`.
    pub fn add_segment(&mut self, segment: usize, live: &LiveSegment) {
        let number = live.entry.number;
        match live.sources() {
            Ok(sources) => sources.for_each(|source| match source {
                Ok(source) => self.add(segment, live, source),
                Err(damage) => {
                    let what = format!("a file of segment {number}");
                    self.unnamed.push((what, damage));
                }
            }),
            Err(damage) => {
                let what = format!("all {} files of segment {number}", live.live_files());
                self.unnamed.push((what, damage));
            }
        }
    }

    fn add(&mut self, segment: usize, live: &LiveSegment, source: Source) {
        let documents = live.count_live(source.docs.clone());
        let new = self.files.len();
        let is_last = |name| self.files.last().is_some_and(|file| file.name() == name);
        let index = match source.kind {
            SourceKind::Added if documents == 0 => return,
            SourceKind::Added => *self.added.entry(source.name.clone()).or_insert(new),
            _ if !source.opens && is_last(&source.name) => new - 1,
            _ => new,
        };
        if index == new {
            self.files.push(StoredFile { parts: Vec::new() });
        }
        self.files[index].parts.push(FilePart {
            segment,
            source,
            documents,
        });
    }
}

/// `name` in lower case and without accents.
fn folded(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    let letters = name.nfd().filter(|&c| !is_combining_mark(c));
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether the parts `wanted` follow one another in `name`, at its start if `anchored`. The last
/// may be the file's own name without its ending.
fn lies_under(name: &str, wanted: &[&str], anchored: bool) -> bool {
    let mut parts = Vec::from_iter(name.split('/'));
    let is_in = |parts: &[&str]| {
        if anchored {
            parts.starts_with(wanted)
        } else {
            parts.windows(wanted.len()).any(|window| window == wanted)
        }
    };
    if wanted.is_empty() || is_in(&parts) {
        return true;
    }
    if let Some(own) = parts.last_mut() {
        *own = own.rsplit_once('.').map_or(*own, |(stem, _)| stem);
    }
    is_in(&parts)
}

impl LiveSegment {
    /// The documents, deleted or not, of the files whose names are `wanted`.
    pub fn documents_named(&self, wanted: impl FnMut(&str) -> bool) -> Checked<DocSet> {
        let mut documents = DocSet::new(self.entry.documents);
        let sources = &self.segment.catalogue()?.sources;
        sources.for_documents(wanted, |docs| documents.insert_range(docs))?;
        Ok(documents)
    }

    /// The documents of the files in a folder called `path`, at any depth, and of a file so called.
    /// Case and accents do not count. A path that starts with `/` or `./` is sought only at the top.
    pub fn documents_under(&self, path: &str) -> Checked<DocSet> {
        let path = folded(path);
        let anchored = path.starts_with('/') || path.starts_with("./");
        let wanted = Vec::from_iter(path.split('/').filter(|part| !["", "."].contains(part)));
        self.documents_named(|name| lies_under(&folded(name), &wanted, anchored))
    }

    /// Writes `source` to `out`, which is called `path`, without its deleted records. It is
    /// compared with its hash only at the end. Returns the number of bytes.
    pub(crate) fn write_source(
        &self,
        reader: &mut DocumentReader<'_>,
        source: &Source,
        out: &mut dyn Write,
        path: &Path,
    ) -> Result<u64> {
        let mut written = 0;
        let outcome = reader.entries(source, |_, bytes, doc| {
            if doc.is_none_or(|doc| self.is_live(doc)) {
                out.write_all(bytes).map_err(Error::io("write", path))?;
                written += bytes.len() as u64;
            }
            Ok::<_, Error>(())
        });
        outcome.map_err(|error| error.affecting(&source.name))?;
        Ok(written)
    }
}

impl Snapshot {
    /// The source files, in the order of the input.
    pub fn files(&self) -> Checked<Vec<StoredFile>> {
        let mut list = FileList::default();
        for (segment, live) in self.segments.iter().enumerate() {
            list.add_segment(segment, live);
        }
        match list.unnamed.pop() {
            Some((_, damage)) => Err(damage),
            None => Ok(list.files),
        }
    }

    /// Writes the file called `name` to `out`, without its deleted records.
    pub fn write_file(&self, name: &str, out: &mut dyn Write) -> Result<()> {
        let (mut list, mut damage) = (FileList::default(), None);
        for (segment, live) in self.segments.iter().enumerate() {
            match live.sources_named(name) {
                Ok(found) => found
                    .into_iter()
                    .for_each(|(_, source)| list.add(segment, live, source)),
                Err(found) => damage = Some(found),
            }
        }
        // A damaged segment may hide a part, unless the parts found are evidently all.
        let is_all = |file: &StoredFile| {
            file.parts[0].source.opens && file.require_all_parts(&self.folder).is_ok()
        };
        if let Some(damage) = damage.filter(|_| !list.files.first().is_some_and(is_all)) {
            return Err(damage.into());
        }
        let file = list.files.first().ok_or_else(|| Error::NoSuchDocument {
            path: self.folder.clone(),
            id: name.to_owned(),
        })?;
        file.require_all_parts(&self.folder)?;
        for part in &file.parts {
            let live = &self.segments[part.segment];
            live.write_source(
                &mut live.segment.reader()?,
                &part.source,
                out,
                name.as_ref(),
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_whole_parts_of_a_name() {
        let name = &folded("Zápisy/2023/Květen.txt");
        for wanted in [&["zapisy"][..], &["2023"], &["zapisy", "2023"], &["kveten"]] {
            assert!(lies_under(name, wanted, false), "{wanted:?}");
        }
        for wanted in [&["zapis"][..], &["txt"], &["zapisy", "kveten.txt"]] {
            assert!(!lies_under(name, wanted, false), "{wanted:?}");
        }
        assert!(lies_under(name, &["zapisy"], true) && !lies_under(name, &["2023"], true));
    }
}

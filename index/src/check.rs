//! Verifies every checksum of an index, then decodes everything.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use crate::postings::{BLOCK, Postings};
use crate::segment::{Field, Segment, Source};
use crate::store::Checked;
use crate::store::file::SegmentFile;
use crate::{Error, LiveSegment, Snapshot};

/// More findings in one section than this tell nothing new.
const PAGES_LISTED: usize = 20;

impl Snapshot {
    /// Everything that is wrong with the index; nothing if it is sound.
    ///
    /// Each source file that cannot be given back has a finding of its own, which names it.
    pub fn check(&self) -> Vec<Error> {
        let mut findings = Vec::from_iter(self.manifest_damage.clone().map(Error::from));
        let pages = self.verify_pages();
        // Lists on bad pages would only repeat those.
        let segments = if pages.is_empty() {
            &self.segments[..]
        } else {
            &[]
        };
        let (lists, sources) = rayon::join(
            || {
                Vec::from_iter(
                    segments
                        .iter()
                        .filter_map(|live| check_segment(&live.segment).err()),
                )
            },
            || {
                let (mut lost, mut reading) = (Vec::new(), None);
                let files = self.files(&mut lost);
                let failed = files.iter().filter_map(|parts| {
                    self.write_parts(parts, Path::new(""), &mut io::sink(), &mut reading)
                        .err()
                });
                Vec::from_iter(lost.into_iter().map(|lost| lost.error).chain(failed))
            },
        );
        findings.extend(
            pages
                .into_iter()
                .chain(lists.into_iter().map(Error::from))
                .chain(sources),
        );
        let mut seen = HashSet::new();
        findings.retain(|finding| seen.insert(finding.to_string()));
        findings
    }

    /// The pages and headers of all segments that fail their checksums.
    pub(crate) fn verify_pages(&self) -> Vec<Error> {
        let mut findings: Vec<Error> = Vec::new();
        for live in &self.segments {
            for section in live.segment.files().sections() {
                match section {
                    Ok(section) => {
                        findings.extend(section.bad_pages().take(PAGES_LISTED).map(Error::from))
                    }
                    Err(damage) => findings.push(damage.into()),
                }
            }
        }
        findings
    }
}

impl LiveSegment {
    /// Whether every page of the archive file has its checksum.
    pub(crate) fn archive_is_sound(&self) -> bool {
        let archive = self.segment.files().archive.as_ref();
        archive.is_ok_and(SegmentFile::is_sound)
    }

    /// Decodes `source` and compares it with its hash.
    pub(crate) fn verify(&self, source: &Source) -> Checked<()> {
        self.segment.reader()?.entries(source, |_, _, _| Ok(()))
    }
}

fn check_segment(segment: &Segment) -> Checked<()> {
    let (catalogue, mut reader) = (segment.catalogue()?, segment.reader()?);
    for doc in 0..segment.documents() {
        reader.context(doc)?;
        if catalogue.find(&catalogue.id(doc)?)? != Some(doc) {
            return Err(catalogue.damage("an id does not lead to its document"));
        }
    }
    segment.forms()?.check()?;
    let mut previous: Option<Vec<u8>> = None;
    segment.lists()?.for_each(|key, field, list| {
        let in_order = previous
            .replace(key.to_vec())
            .is_none_or(|previous| &previous[..] < key);
        if in_order && is_sound(list, field)? {
            Ok(())
        } else {
            Err(list.malformed())
        }
    })
}

/// Whether documents and positions increase within their bounds, and no score beats its block's.
fn is_sound(list: &mut Postings<'_>, field: Option<&Field>) -> Checked<bool> {
    let (mut next, mut frequencies, mut positions) = (0, [0; BLOCK], Vec::new());
    for block in 0..list.blocks() {
        list.frequencies(block, &mut frequencies)?;
        for (index, doc) in list.docs(block)?.to_vec().into_iter().enumerate() {
            let (frequency, length) = (frequencies[index], list.lengths().of(doc));
            positions.clear();
            if list.has_positions() {
                list.positions((block * BLOCK + index) as u32, doc, &mut positions)?;
            }
            let bounded = field.map(Field::saturation).is_none_or(|saturation| {
                saturation.of(frequency as f32, length as f32)
                    <= saturation.bound(saturation, list.levels()[block])
            });
            let placed = positions.is_sorted_by(|a, b| a < b)
                && positions.last().is_none_or(|&last| last < length);
            if (doc as u64) < next || !bounded || !placed {
                return Ok(false);
            }
            next = doc as u64 + 1;
        }
    }
    Ok(true)
}

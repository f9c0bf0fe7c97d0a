//! Verifies every checksum of an index, then decodes everything.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use rayon::prelude::*;

use crate::files::FileList;
use crate::segment::Source;
use crate::store::Checked;
use crate::store::file::Inspected;
use crate::vault::{Loaded, Vault};
use crate::{Damage, Error, LiveSegment, Result, Snapshot};

/// More findings of one kind in a file or a section than this tell nothing new.
const PAGES_LISTED: usize = 20;

/// What a check of an index found.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// # let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// # writer.add("dopis.txt", "Zítra v Praze.".as_bytes())?;
/// # writer.commit()?;
/// # drop(writer);
/// assert!(turnaj::Checkup::of(&folder)?.findings.is_empty());
///
/// std::fs::remove_file(folder.join("segment-000001.postings"))?;
/// let checkup = turnaj::Checkup::of(&folder)?;
/// assert!(checkup.findings.len() == 1 && checkup.repairable);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Checkup {
    /// The number of documents that the index should hold.
    pub documents: u64,
    /// Everything that is wrong; nothing if the index is sound. Each source file that cannot be
    /// given back, even with parity, has a finding of its own, which names it.
    pub findings: Vec<Error>,
    /// Whether a repair would leave the index sound.
    pub repairable: bool,
}

impl Checkup {
    /// Verifies every checksum of the index in `folder`, and decodes everything.
    ///
    /// It needs no tokenizer, and reports a file that is unreadable or shrinks meanwhile.
    pub fn of(folder: impl AsRef<Path>) -> Result<Checkup> {
        Vault::open(folder.as_ref())?.check()
    }
}

impl Snapshot {
    /// Everything that is wrong with the index; see [`Checkup::findings`].
    pub fn check(&self) -> Vec<Error> {
        match Vault::of(self).check() {
            Ok(checkup) => checkup.findings,
            Err(error) => vec![error],
        }
    }
}

/// What is wrong with one segment.
pub(crate) struct Diagnosis {
    /// What rewriting the archive or rebuilding the segment would cure.
    pub curable: Vec<Damage>,
    /// What keeps its sources from being read.
    pub losses: Vec<Error>,
    /// Whether writing the mended archive is not enough.
    pub needs_rebuilding: bool,
}

impl Vault {
    pub(crate) fn check(&self) -> Result<Checkup> {
        let mut checkup = Checkup {
            repairable: true,
            ..Checkup::default()
        };
        let mut curable = Vec::from_iter(self.manifest_damage.clone());
        let (mut list, mut losses) = (FileList::default(), Vec::new());
        for segment in 0..self.segments.len() {
            let loaded = self.load(segment)?;
            let mut diagnosis = loaded.diagnose();
            list.add_segment(segment, &loaded.live);
            checkup.documents += u64::from(loaded.live.live_documents());
            checkup.repairable &= !(diagnosis.needs_rebuilding && self.lacks_tokenizer);
            curable.append(&mut diagnosis.curable);
            curable.extend(self.missing_files(segment));
            losses.append(&mut diagnosis.losses);
        }
        for file in &list.files {
            losses.extend(file.require_all_parts(&self.folder).err());
        }
        checkup.repairable &= losses.is_empty();
        let mut seen = HashSet::new();
        let findings = curable.into_iter().map(Error::from).chain(losses);
        checkup.findings = Vec::from_iter(findings.filter(|found| seen.insert(found.to_string())));
        Ok(checkup)
    }

    /// The files that the last commit needs and the folder lacks, even if they are still pinned.
    fn missing_files(&self, segment: usize) -> Vec<Damage> {
        let entry = &self.segments[segment].0;
        let names = crate::store::file::file_names(entry.number);
        let paths = names.iter().map(|name| self.folder.join(name));
        let missing = paths
            .take(entry.stamps.len())
            .filter(|path| !path.exists() && self.is_current());
        Vec::from_iter(missing.map(|path| Damage::new(&path, 0, "the file is missing")))
    }
}

impl Loaded {
    pub(crate) fn diagnose(&self) -> Diagnosis {
        let mut curable = bad_pages(&self.archive);
        curable.extend(self.derived.iter().flat_map(bad_pages));
        let is_whole = self.archive.is_whole && self.derived.iter().all(Inspected::is_flawless);
        // Lists on bad pages would only repeat those.
        let check_lists = || is_whole.then(|| self.live.segment.check().err()).flatten();
        let (bad_list, losses) = rayon::join(check_lists, || losses(&self.live));
        let needs_rebuilding = !is_whole || bad_list.is_some();
        curable.extend(bad_list);
        Diagnosis {
            curable,
            losses,
            needs_rebuilding,
        }
    }
}

/// What parity has mended of a file, and what is still wrong with its pages.
fn bad_pages(inspected: &Inspected) -> Vec<Damage> {
    let mut findings = Vec::from_iter(inspected.flaws.iter().take(PAGES_LISTED).cloned());
    match &inspected.file {
        _ if inspected.is_whole && inspected.file.is_ok() => {}
        Err(damage) => findings.push(damage.clone()),
        Ok(file) => file.sections().for_each(|section| match section {
            Ok(section) => findings.extend(section.bad_pages().take(PAGES_LISTED)),
            Err(damage) => findings.push(damage),
        }),
    }
    findings
}

/// Reads all that a merge would, and lists what fails.
pub(crate) fn losses(live: &LiveSegment) -> Vec<Error> {
    let sources = match live.sources() {
        Ok(sources) => Vec::from_iter(sources),
        Err(damage) => return vec![damage.into()],
    };
    let read = |reader: &mut Checked<_>, source: Checked<Source>| {
        let source = source?;
        let named = |damage: Damage| Error::from(damage).affecting(&source.name);
        let reader = reader.as_mut().map_err(|damage| named(damage.clone()))?;
        live.write_source(reader, &source, &mut io::sink(), Path::new(""))?;
        let catalogue = live.segment.catalogue()?;
        for doc in source.docs.clone().filter(|&doc| live.is_live(doc)) {
            reader.context(doc).map_err(named)?;
            let found = catalogue.id(doc).and_then(|id| catalogue.find(&id));
            if found.map_err(named)? != Some(doc) {
                return Err(named(
                    catalogue.damage("an id does not lead to its document"),
                ));
            }
        }
        Ok(())
    };
    let outcomes = sources
        .into_par_iter()
        .map_init(|| live.segment.reader(), read);
    outcomes.filter_map(Result::err).collect()
}

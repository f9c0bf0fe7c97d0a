//! Counts, and where the bytes go.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::lists::keys::BODY;
use crate::manifest;
use crate::store::FORMAT_VERSION;
use crate::{Result, Settings, Snapshot};

/// An index in numbers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The version of its files; the oldest, if they differ.
    pub format_version: u32,
    /// The segments that an earlier format, reader or analyzer built. A merge renews them, after
    /// which they are smaller, faster or find more.
    pub outdated_segments: u64,
    /// What it was made with.
    pub settings: Settings,
    /// Live documents.
    pub documents: u64,
    /// Deleted documents that no merge has removed yet.
    pub deleted: u64,
    /// Live source files.
    pub files: u64,
    /// Segments.
    pub segments: u64,
    /// The names of the fields, the body's among them.
    pub fields: Vec<String>,
    /// Distinct terms of the body, summed over segments.
    pub terms: u64,
    /// Pairs of such a term and a document.
    pub postings: u64,
    /// Positions in all bodies.
    pub tokens: u64,
    /// The bytes of the live files.
    pub source_bytes: u64,
    /// The bytes of the index's files.
    pub index_bytes: u64,
    /// What those are spent on; they add up to `index_bytes`.
    pub components: Vec<Component>,
}

/// Bytes spent on one purpose in one code.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Component {
    /// The purpose.
    pub name: String,
    /// The code, where there is a choice.
    pub codec: Option<String>,
    /// The bytes.
    pub bytes: u64,
}

impl Snapshot {
    /// Opens every list to count its bytes.
    pub fn stats(&self) -> Result<Stats> {
        let manifest_bytes = self
            .folder
            .join(manifest::NAME)
            .metadata()
            .map_or(0, |metadata| metadata.len());
        let mut stats = Stats {
            format_version: FORMAT_VERSION,
            outdated_segments: 0,
            settings: self.settings.clone(),
            documents: 0,
            deleted: 0,
            files: 0,
            segments: self.segments.len() as u64,
            fields: self.fields()?.into_iter().map(str::to_owned).collect(),
            terms: 0,
            postings: 0,
            tokens: 0,
            source_bytes: 0,
            index_bytes: manifest_bytes,
            components: Vec::new(),
        };
        let archive_codec = self
            .settings
            .pipeline
            .as_ref()
            .map_or("word model".to_owned(), ToString::to_string);
        let mut bytes: BTreeMap<(usize, Option<&str>), u64> = BTreeMap::new();
        let mut add = |name, codec, len: usize| {
            let index = COMPONENTS
                .iter()
                .position(|known| *known == name)
                .unwrap_or(COMPONENTS.len() - 1);
            *bytes.entry((index, codec)).or_default() += len as u64;
        };
        for file in self.files()? {
            stats.files += 1;
            stats.source_bytes = stats.source_bytes.saturating_add(file.size());
        }
        for live in &self.segments {
            let lists = live.segment.lists()?;
            stats.format_version = stats.format_version.min(live.entry.version);
            stats.outdated_segments += u64::from(live.segment.is_outdated());
            stats.documents += live.live_documents() as u64;
            stats.deleted += (live.entry.documents - live.live_documents()) as u64;
            stats.tokens = stats
                .tokens
                .saturating_add(lists.field(BODY).map_or(0, |body| body.positions));
            let layout = lists.layout();
            lists.for_each(|id, field, list| {
                let (count, streams) = (list.count(), list.stream_bytes()?);
                let mut form_bytes = 0;
                if let Some(field) = field {
                    let totals = lists.form_totals(id)?;
                    form_bytes = totals.bytes;
                    if field.name == BODY {
                        stats.terms += totals.forms;
                        stats.postings += totals.postings;
                    }
                }
                let form_code = if list.has_positions() {
                    "wavelet tree"
                } else {
                    "range coder"
                };
                add("forms", Some(form_code), form_bytes);
                add(
                    "documents",
                    Some(layout.doc_code(count).name()),
                    streams.documents,
                );
                add(
                    "frequencies",
                    Some(
                        layout
                            .frequency_codec(count)
                            .map_or("packed", |codec| codec.name()),
                    ),
                    streams.frequencies,
                );
                add(
                    "positions",
                    Some(layout.codec.map_or("fitted", |codec| codec.name())),
                    streams.positions.saturating_sub(form_bytes),
                );
                add("skips", None, streams.skips);
                Ok(())
            })?;
            for section in live.segment.files().sections() {
                let section = section?;
                match section.name() {
                    "postings" => {}
                    "archive blocks" | "block table" => {
                        add("archive", Some(&archive_codec), section.len())
                    }
                    "list table" => add("skips", None, section.len()),
                    "stems" | "stem rows" => add("form groups", None, section.len()),
                    "packed blocks" | "packed table" | "packed entries" => {
                        add("archive", Some("packed sources"), section.len())
                    }
                    "details" | "provenance" => add("catalogue", None, section.len()),
                    name => add(name, None, section.len()),
                }
                stats.index_bytes += section.len() as u64;
            }
            let files = live.segment.files();
            stats.index_bytes += files.overhead_bytes() + files.parity_bytes();
            add("parity", None, files.parity_bytes() as usize);
        }
        let listed: u64 = bytes.values().sum();
        bytes.insert(
            (COMPONENTS.len() - 1, None),
            stats.index_bytes.saturating_sub(listed),
        );
        stats.components = (bytes.into_iter().filter(|(_, bytes)| *bytes > 0))
            .map(|((index, codec), bytes)| Component {
                name: COMPONENTS[index].to_owned(),
                codec: codec.map(str::to_owned),
                bytes,
            })
            .collect();
        Ok(stats)
    }
}

/// In the order that they are shown; the last takes what is left.
const COMPONENTS: [&str; 15] = [
    "documents",
    "frequencies",
    "positions",
    "forms",
    "skips",
    "lengths",
    "terms",
    "form groups",
    "columns",
    "layers",
    "archive",
    "word model",
    "catalogue",
    "parity",
    "headers and checksums",
];

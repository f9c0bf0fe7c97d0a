//! Reads the lists of whatever SOURCE is.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use turnaj::lab::postings::{Collection, Design, find_pisa};
use turnaj::{Index, Options, Profile, lab};

use crate::cli::index;

/// The lists of `sources`, which are indexed with `options` if they are documents.
pub fn read(sources: &[PathBuf], mut options: Options, design: Design) -> Result<Collection> {
    let ready = sources
        .iter()
        .find_map(|source| Some((source, Ready::of(source)?)));
    let Some((source, ready)) = ready else {
        options.profile = Some(Profile::Fast);
        let scratch = tempfile::tempdir().context("cannot make a temporary folder; set TMPDIR")?;
        let folder = scratch.path().join("index");
        let summary = index::build(&folder, sources, &options, false)?;
        if summary.failed > 0 {
            eprintln!("turnaj: left out as unreadable: {}", summary.failed);
        }
        return Ok(lab::read_index(&Index::open(folder)?, "text", design)?);
    };
    let shown = source.display();
    ensure!(
        sources.len() == 1,
        "{shown} holds postings already; give it as the only SOURCE"
    );
    ensure!(
        !shapes_terms(&options),
        "{shown} holds postings already, so flags such as --unit and --lang cannot apply; \
         leave them out, or give the documents"
    );
    Ok(match ready {
        Ready::Index => lab::read_index(&Index::open(source)?, "text", design)?,
        Ready::Pisa(docs) => Collection::of_pisa(&docs, design)?,
        Ready::Ciff => lab::read_ciff(source, design)?,
    })
}

/// A source that needs no indexing.
enum Ready {
    Index,
    Ciff,
    Pisa(PathBuf),
}

impl Ready {
    fn of(source: &Path) -> Option<Self> {
        if source.is_dir() {
            let opened = Index::open(source);
            (!matches!(opened, Err(turnaj::Error::NotAnIndex { .. }))).then_some(Self::Index)
        } else if is_ciff(source) {
            Some(Self::Ciff)
        } else {
            find_pisa(source).map(Self::Pisa)
        }
    }
}

fn shapes_terms(options: &Options) -> bool {
    options.lang.is_some()
        || options.unit.is_some()
        || options.division.is_some()
        || options.hyphenation.is_some()
        || options.record.is_some()
        || options.format.is_some()
        || options.encoding.is_some()
}

/// CIFF has no magic number, so it is known by `.ciff`, perhaps before a compressor's suffix.
fn is_ciff(path: &Path) -> bool {
    let says_ciff = |path: &Path| {
        path.extension()
            .is_some_and(|suffix| suffix.eq_ignore_ascii_case("ciff"))
    };
    let is_packed = path.extension().is_some_and(|suffix| {
        ["gz", "bz2", "xz", "zst"]
            .iter()
            .any(|known| suffix == *known)
    });
    says_ciff(path) || is_packed && says_ciff(&path.with_extension(""))
}

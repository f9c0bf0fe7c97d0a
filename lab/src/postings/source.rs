//! Reads the lists of whatever SOURCE is.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use turnaj::{Options, Profile};
use turnaj_index::segment::keys::BODY;
use turnaj_index::{Snapshot, ciff};

use super::corpus::{Corpus, Selection};
use super::{Args, pisa};
use crate::cli::export_ciff::analysis;
use crate::cli::export_ciff::lists::Merged;
use crate::cli::index;

/// The lists, and what kind of source they came from.
pub fn read(args: &Args) -> Result<(Corpus, String)> {
    let mut options = args.indexing.options()?;
    let ready = args
        .sources
        .iter()
        .find_map(|source| Some((source, Ready::of(source)?)));
    let Some((source, ready)) = ready else {
        options.profile = Some(Profile::Fast);
        let scratch = tempfile::tempdir().context("cannot make a temporary folder; set TMPDIR")?;
        let folder = scratch.path().join("index");
        let summary = index::build(&folder, &args.sources, &options, false)?;
        if summary.failed > 0 {
            eprintln!("turnaj: left out as unreadable: {}", summary.failed);
        }
        return read_index(&folder, "documents", args.selection);
    };
    let shown = source.display();
    ensure!(
        args.sources.len() == 1,
        "{shown} holds postings already; give it as the only SOURCE"
    );
    ensure!(
        !shapes_terms(&options),
        "{shown} holds postings already, so flags such as --unit and --lang cannot apply; \
         leave them out, or give the documents"
    );
    Ok(match ready {
        Ready::Index => read_index(source, "index", args.selection)?,
        Ready::Pisa(docs) => (pisa::read(docs, args.selection)?, "PISA".to_owned()),
        Ready::Ciff => {
            let corpus = read_ciff(source, args.selection);
            (
                corpus.with_context(|| format!("cannot read {shown}"))?,
                "CIFF".to_owned(),
            )
        }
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
            let opened = Snapshot::open(source, None);
            (!matches!(opened, Err(turnaj::Error::NotAnIndex { .. }))).then_some(Self::Index)
        } else if is_ciff(source) {
            Some(Self::Ciff)
        } else {
            pisa::find(source).map(Self::Pisa)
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

fn read_index(folder: &Path, kind: &str, selection: Selection) -> Result<(Corpus, String)> {
    let snapshot = Snapshot::open(folder, None)?;
    let mut lists = Merged::new(&snapshot, BODY)?;
    let (mut corpus, mut positions) = (Corpus::new(lists.documents, selection), Vec::new());
    let positional = lists.has_positions();
    while let Some(list) = lists.next(positional.then_some(&mut positions))? {
        corpus.offer(&list.documents, &list.frequencies, &positions);
    }
    let caveat = if positional {
        ""
    } else {
        "; its profile keeps only some positions"
    };
    Ok((corpus, format!("{kind}, {}{caveat}", analysis(&snapshot))))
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

fn read_ciff(path: &Path, selection: Selection) -> Result<Corpus> {
    let (_, input) =
        turnaj_sources::decompressed(&path.to_string_lossy(), Box::new(File::open(path)?))?;
    let mut reader = ciff::Reader::new(BufReader::new(input))?;
    let mut corpus = Corpus::new(reader.documents(), selection);
    while let Some(list) = reader.next_list()? {
        corpus.offer(&list.documents, &list.frequencies, &[]);
    }
    while reader.next_document()?.is_some() {}
    Ok(corpus)
}

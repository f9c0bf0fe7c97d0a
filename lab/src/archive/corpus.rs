//! The files to compress, held in memory so that no timing includes the disk.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::text::thousands;

pub struct Corpus {
    pub files: Vec<Vec<u8>>,
    /// How many files were read, whether or not they were joined.
    sources: usize,
    bytes: usize,
}

impl Corpus {
    pub fn read(paths: &[PathBuf], concat: bool, limit: Option<usize>) -> Result<Self> {
        let mut sources = Vec::new();
        for path in paths {
            let start = sources.len();
            list(path, &mut sources)?;
            sources[start..].sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        }
        let mut corpus = Self {
            files: Vec::new(),
            sources: 0,
            bytes: 0,
        };
        for path in sources {
            let room = limit.unwrap_or(usize::MAX) - corpus.bytes;
            if room == 0 {
                break;
            }
            let mut bytes = Vec::new();
            let read =
                open(&path).and_then(|source| source.take(room as u64).read_to_end(&mut bytes));
            corpus.bytes += read.map_err(Error::reading(&path))?;
            corpus.sources += 1;
            match corpus.files.last_mut() {
                Some(joined) if concat => joined.append(&mut bytes),
                _ => corpus.files.push(bytes),
            }
        }
        if corpus.bytes == 0 {
            let problem = "there is nothing to compress; name a file that is not empty";
            return Err(Error::Input(problem.to_owned()));
        }
        Ok(corpus)
    }

    pub fn describe(&self) -> String {
        let files = match self.sources {
            1 => "1 file".to_owned(),
            count if self.files.len() == 1 => format!("{} files, joined", thousands(count as u64)),
            count => format!("{} files, each compressed alone", thousands(count as u64)),
        };
        format!("{} bytes of {files}", thousands(self.bytes as u64))
    }

    pub fn bits_per_byte(&self, compressed: usize) -> f64 {
        8.0 * compressed as f64 / self.bytes as f64
    }

    pub fn megabytes(&self) -> f64 {
        self.bytes as f64 / 1e6
    }
}

fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path)?)
    })
}

/// Adds `path`, or the regular files below it. Links inside a folder are not followed.
fn list(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let cannot_read = Error::reading(path);
    for entry in fs::read_dir(path).map_err(&cannot_read)? {
        let entry = entry.map_err(&cannot_read)?;
        let kind = entry.file_type().map_err(&cannot_read)?;
        if kind.is_dir() || kind.is_file() {
            list(&entry.path(), files)?;
        }
    }
    Ok(())
}

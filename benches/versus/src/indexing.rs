//! Builds each index in a process of its own, so that its peak memory is its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use tantivy::store::{Compressor, ZstdCompressor};
use turnaj::Lang;

use crate::engines::{Tantivy, turnaj_options};

/// The hidden flag that makes a process a builder.
pub const BUILD_FLAG: &str = "build-one";

#[derive(Deserialize, Serialize)]
pub enum Recipe {
    Turnaj { variant: String },
    Tantivy { lang: Lang, zstd: bool },
}

/// One index to build.
#[derive(Deserialize, Serialize)]
pub struct Job {
    pub recipe: Recipe,
    pub corpus: PathBuf,
    pub folder: PathBuf,
    pub threads: usize,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_megabytes: f64,
}

/// The peak resident memory of this process; not a number where the system does not tell.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    });
    kibibytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
}

impl Job {
    /// Builds the index and prints its cost. tantivy's final merge is not counted.
    pub fn run_here(&self, merge: bool) -> Result<()> {
        let start = Instant::now();
        let report = || println!("{} {}", start.elapsed().as_secs_f64(), peak_megabytes());
        match &self.recipe {
            Recipe::Turnaj { variant } => {
                let options = turnaj_options(variant, self.threads)?;
                let mut writer = turnaj::Writer::open(&self.folder, &options)?;
                writer.update(&[self.corpus.as_path()], false, None)?;
                writer.commit()?;
                report();
            }
            &Recipe::Tantivy { lang, zstd } => {
                let store = match zstd {
                    true => Compressor::Zstd(ZstdCompressor::default()),
                    false => Compressor::default(),
                };
                let writer = Tantivy::build(&self.corpus, &self.folder, self.threads, lang, store)?;
                report();
                if merge {
                    Tantivy::merge(writer)?;
                }
            }
        }
        Ok(())
    }

    /// Builds the index anew in a child process. Only the `last` build is made ready for queries.
    pub fn run(&self, last: bool) -> Result<Cost> {
        if self.folder.exists() {
            std::fs::remove_dir_all(&self.folder)?;
        }
        let output = Command::new(std::env::current_exe()?)
            .arg(&self.corpus)
            .arg(format!("--{BUILD_FLAG}"))
            .args([serde_json::to_string(self)?, last.to_string()])
            .stderr(Stdio::inherit())
            .output()?;
        let folder = self.folder.display();
        ensure!(output.status.success(), "building {folder} failed");
        let printed = String::from_utf8(output.stdout)?;
        let (seconds, megabytes) = printed
            .trim()
            .split_once(' ')
            .context("the builder printed no cost")?;
        Ok(Cost {
            seconds: seconds.parse()?,
            peak_megabytes: megabytes.parse()?,
        })
    }
}

/// The megabytes of all files in `folder`.
pub fn size(folder: &Path) -> Result<f64> {
    let mut megabytes = 0.0;
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        megabytes += match entry.metadata()? {
            metadata if metadata.is_dir() => size(&entry.path())?,
            metadata => metadata.len() as f64 / 1e6,
        };
    }
    Ok(megabytes)
}

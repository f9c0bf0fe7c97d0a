//! What a user waits for: whole runs of the `turnaj` program on a folder indexed with no flags.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::queries::Kind;
use crate::table::{median, print_header, print_row};

/// How many queries of each kind are run as processes.
const SEARCHES: usize = 25;

/// The release build of this checkout, or else the `turnaj` on the PATH.
pub fn find_program() -> Option<PathBuf> {
    let name = format!("turnaj{}", std::env::consts::EXE_SUFFIX);
    let built = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/release");
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = [built].into_iter().chain(std::env::split_paths(&path));
    folders
        .map(|folder| folder.join(&name))
        .find(|file| file.is_file())
}

/// The milliseconds from the start of a program to its end.
///
/// Its output is read through a pipe: grep stops at the first match if it writes to /dev/null.
fn time(program: impl AsRef<OsStr>, args: &[&OsStr]) -> Result<f64> {
    let mut command = Command::new(program);
    command.args(args).stdin(Stdio::null());
    let start = Instant::now();
    let output = command.output();
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    let output = output.with_context(|| format!("cannot run {command:?}"))?;
    // Both programs end with 1 when they find nothing.
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(
        matches!(output.status.code(), Some(0 | 1)),
        "{command:?} failed: {errors}"
    );
    Ok(milliseconds)
}

pub struct Processes<'a> {
    pub program: &'a Path,
    pub sources: &'a Path,
    pub index: &'a Path,
    pub rounds: u32,
}

impl Processes<'_> {
    pub fn build(&self) -> Result<()> {
        if self.index.exists() {
            std::fs::remove_dir_all(self.index)?;
        }
        let mut command = Command::new(self.program);
        command.arg("index").arg(self.index).arg(self.sources);
        let output = command
            .output()
            .with_context(|| format!("cannot run {command:?}"))?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{command:?} failed: {errors}");
        Ok(())
    }

    fn turnaj(&self, command: &str, query: &str) -> Result<f64> {
        time(
            self.program,
            &[command.as_ref(), self.index.as_ref(), query.as_ref()],
        )
    }

    /// The median times of two runs that take turns.
    fn race(&self, runs: [&dyn Fn() -> Result<f64>; 2]) -> Result<[f64; 2]> {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..self.rounds {
            for (run, times) in runs.iter().zip(&mut times) {
                times.push(run()?);
            }
        }
        Ok(times.map(median))
    }

    /// Prints `search` beside `--version`, and `kwic` of each of `words` beside grep.
    pub fn print(&self, kinds: &[Kind], words: &[String]) -> Result<()> {
        let name = self
            .sources
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let version = || time(self.program, &["--version".as_ref()]);
        let mut searches = Vec::new();
        for (query, _) in kinds
            .iter()
            .flat_map(|kind| kind.queries.iter().take(SEARCHES))
        {
            searches.push(self.race([&version, &|| self.turnaj("search", query)])?);
        }
        let idle = median(searches.iter().map(|[idle, _]| *idle));
        let mut busy = Vec::from_iter(searches.iter().map(|[_, busy]| *busy));
        busy.sort_by(f64::total_cmp);
        print_header(&format!("{name}, ten snippets"), &["--version", "search"]);
        print_row("median query, ms", &[idle, busy[busy.len() / 2]]);
        print_row("nine in ten within, ms", &[idle, busy[busy.len() * 9 / 10]]);

        print_header(&format!("{name}, every occurrence"), &["grep -rF", "kwic"]);
        for word in words {
            let grep = || {
                time(
                    "grep",
                    &["-rF".as_ref(), word.as_ref(), self.sources.as_ref()],
                )
            };
            let times = self.race([&grep, &|| self.turnaj("kwic", word)])?;
            print_row(&format!("{word}, ms"), &times);
        }
        Ok(())
    }
}

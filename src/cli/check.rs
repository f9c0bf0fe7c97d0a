//! `turnaj check`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use turnaj::{Checkup, Error};

use super::output::{one_line, print};
use super::progress::spin;
use super::terminal::counted;

/// What is left to do when a repair cannot make an index sound.
pub const BEYOND_REPAIR: &str = "\
If a source file cannot be read, index it again. Without another copy of it, `turnaj restore`
recovers the other files, and `turnaj merge --drop-damaged` its other records.
An index with a custom tokenizer is rebuilt by the program that made it.";

/// Verify every checksum of an index, and decode everything
///
/// If it finds damage, it says whether `turnaj repair` will mend all of it.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  turnaj check idx")]
pub struct Args {
    /// The index folder
    index: PathBuf,
}

/// An error as an item of a list: damage without its advice, which the list gives once.
pub fn finding(error: &Error) -> String {
    let Error::Damaged(damage) = error else {
        return error.to_string();
    };
    let (path, offset) = (damage.path().display(), damage.offset());
    format!("{path} is damaged at byte {offset}: {}", damage.problem())
}

/// A finding, with the source file that it costs.
pub fn line(error: &Error) -> String {
    let affected = match error {
        Error::Damaged(damage) => damage.affected(),
        _ => None,
    };
    let cost = affected.map(|name| format!(", so \"{name}\" cannot be read"));
    finding(error) + &cost.unwrap_or_default()
}

pub fn run(args: Args) -> Result<()> {
    let checkup = spin("Checking", || Checkup::of(&args.index))?;
    let findings = &checkup.findings;
    let name = args.index.display().to_string();
    let name = one_line(&name);
    if findings.is_empty() {
        let documents = counted(checkup.documents, "document");
        return print(|out| Ok(writeln!(out, "{name} is sound: {documents}")?));
    }
    // A closed pipe must not turn the verdict into a success.
    let _ = print(|out| {
        let mut lines = findings.iter().map(line);
        Ok(lines.try_for_each(|line| writeln!(out, "{}", one_line(&line)))?)
    });
    let faults = counted(findings.len() as u64, "fault");
    if checkup.repairable {
        bail!("{name} has {faults}. Nothing is lost: `turnaj repair` will mend all of it.");
    }
    bail!("{name} has {faults}, and `turnaj repair` cannot mend all of it.\n{BEYOND_REPAIR}")
}
